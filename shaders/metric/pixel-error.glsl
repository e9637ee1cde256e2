// The chord's error in pixels, and a limit on the error of the normal: a highlight breaks before an outline does.

const float RADIANS_PER_PIXEL = 0.16;
// A wrong normal goes unseen on segments shorter than this many pixels for each pixel of tolerance.
const float UNSEEN_LENGTH = 12;

float pixel_error_rate(Span span) {
    float error = span.tolerance * span.pixel;
    float shading_rate =
        min(sqrt(span.turn / (span.tolerance * RADIANS_PER_PIXEL)), span.size / (UNSEEN_LENGTH * error));
    return max(rate_for_error(span, error), shading_rate);
}
