// Fung 2005: segments of `tolerance` world units.

float edge_length_rate(Span span) { return distance(span.points[0], span.points[4]) / span.tolerance; }
