// No point of a triangle is further from the surface than the tolerance, in world units.

float rate_for_error(Span span, float error) {
    float smooth_rate = sqrt(span.bend / error);
    // The two errors add up, and so do the squares of the rates that would hold each alone.
    return DISPLACED ? length(vec2(smooth_rate, relief_rate(span.relief, span.texels, span.size, error))) : smooth_rate;
}

float chord_rate(Span span) { return rate_for_error(span, span.tolerance); }
