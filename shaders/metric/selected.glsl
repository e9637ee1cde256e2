// The metric that the pipeline was made for. The compiler of the driver drops the others.
#ifndef METRIC_SELECTED_GLSL
#define METRIC_SELECTED_GLSL
#include "metric/interface.glsl"

#include "metric/chord.glsl"
#include "metric/pixel-error.glsl"
#include "metric/uniform.glsl"
#include "metric/distance.glsl"
#include "metric/screen-length.glsl"
#include "metric/silhouette.glsl"
#include "metric/curvature.glsl"
#include "metric/view-curvature.glsl"
#include "metric/edge-length.glsl"
#include "metric/arc-length.glsl"
#include "metric/straightness.glsl"
#include "metric/tangent.glsl"

bool metric_bounds_error() { return METRIC == METRIC_PIXEL_ERROR || METRIC == METRIC_CHORD; }

bool metric_takes_samples() { return !metric_bounds_error() && METRIC != METRIC_UNIFORM; }

bool metric_follows_view() {
    return METRIC != METRIC_CHORD && METRIC != METRIC_UNIFORM && METRIC != METRIC_CURVATURE &&
           METRIC != METRIC_EDGE_LENGTH && METRIC != METRIC_STRAIGHTNESS && METRIC != METRIC_TANGENT;
}

float metric_rate(Span span) {
    if (METRIC == METRIC_CHORD) return chord_rate(span);
    if (METRIC == METRIC_PIXEL_ERROR) return pixel_error_rate(span);
    if (METRIC == METRIC_UNIFORM) return uniform_rate(span);
    if (METRIC == METRIC_DISTANCE) return distance_rate(span);
    if (METRIC == METRIC_SCREEN_LENGTH) return screen_length_rate(span);
    if (METRIC == METRIC_SILHOUETTE) return silhouette_rate(span);
    if (METRIC == METRIC_CURVATURE) return curvature_rate(span);
    if (METRIC == METRIC_VIEW_CURVATURE) return view_curvature_rate(span);
    if (METRIC == METRIC_EDGE_LENGTH) return edge_length_rate(span);
    if (METRIC == METRIC_ARC_LENGTH) return arc_length_rate(span);
    if (METRIC == METRIC_STRAIGHTNESS) return straightness_rate(span);
    if (METRIC == METRIC_TANGENT) return tangent_rate(span);
    return 1;
}

#endif
