// Fung 2005: the two halves of each segment meet at no more than `tolerance` degrees.

float straightness_rate(Span span) {
    // The halves are tested too, because the middle of an S lies on its chord. They bend half as much as the whole.
    vec3 p[5] = span.points;
    float halves = max(angle_between(p[1] - p[0], p[2] - p[1]), angle_between(p[3] - p[2], p[4] - p[3]));
    return rate_for_angle(span, max(angle_between(p[2] - p[0], p[4] - p[2]), 2 * halves));
}
