// Segments of equal length in the domain. The tolerance is that length, as a fraction of an edge of the input.

float uniform_rate(Span span) { return span.extent / span.tolerance; }
