// Boubekeur 2010: how fast the normal turns across the picture, ranked within the model by the pass `rings`. That ignores
// distance, so it scales a length on the screen: segments of `tolerance` pixels where the rank is highest.

float view_curvature_rate(Span span) { return span.ring * chord_pixels(span) / span.tolerance; }
