//! The shaders of `shaders/metric/` in f64, where a height map has no relief of its own to report.

use glam::{DMat4, DVec2, DVec3, DVec4, Vec4Swizzles};

use super::Metric;

/// `Span` in `interface.glsl`.
#[derive(Clone, Copy, Debug)]
pub(super) struct Span {
    pub extent: f64,
    pub size: f64,
    pub pixel: f64,
    pub bend: f64,
    pub turn: f64,
    pub ring: f64,
    pub points: [DVec3; 5],
    pub normals: [DVec3; 5],
}

/// What the metrics read of the frame's block, and of the pipeline's constants.
#[derive(Clone, Copy, Debug)]
pub(super) struct Frame {
    pub clip_from_world: DMat4,
    pub eye: DVec4,
    pub viewport: DVec2,
    pub pixel: f64,
    pub corner_cosine: f64,
    pub model_radius: f64,
    pub tolerance: f64,
    pub displaced: bool,
}

fn angle_between(a: DVec3, b: DVec3) -> f64 {
    a.cross(b).length().atan2(a.dot(b) + 1e-30)
}

impl Frame {
    /// The segments that a metric wants on a span.
    pub fn rate(&self, metric: Metric, span: &Span) -> f64 {
        let p = span.points;
        match metric {
            Metric::PixelError => self.pixel_error(span),
            Metric::Chord => (span.bend / self.tolerance).sqrt(),
            Metric::Uniform => span.extent / self.tolerance,
            Metric::Distance => self.chord_pixels(span) / self.tolerance,
            Metric::ScreenLength => self.projected_pixels(span) / self.tolerance,
            Metric::Silhouette => self.silhouette(span),
            Metric::Curvature => self.rate_for_angle(span, self.turning(span)),
            Metric::ViewCurvature => span.ring * self.chord_pixels(span) / self.tolerance,
            Metric::EdgeLength => p[0].distance(p[4]) / self.tolerance,
            Metric::ArcLength => {
                let across = (0..4).map(|i| (p[i + 1] - p[i]).reject_from_normalized(self.view_ray(p[2])).length());
                across.sum::<f64>() / self.pixel_at(p[2]) / self.tolerance
            }
            Metric::Straightness => {
                let bend = |at: usize, reach: usize| angle_between(p[at] - p[at - reach], p[at + reach] - p[at]);
                self.rate_for_angle(span, bend(2, 2).max(2.0 * bend(1, 1)).max(2.0 * bend(3, 1)))
            }
            Metric::Tangent => {
                let sine = |end| self.normal_at(span, end).dot((p[4] - p[0]).normalize_or_zero()).abs();
                self.rate_for_angle(span, sine(0).max(sine(4)).min(1.0).asin())
            }
        }
    }

    fn pixel_error(&self, span: &Span) -> f64 {
        const RADIANS_PER_PIXEL: f64 = 0.16;
        const UNSEEN_LENGTH: f64 = 12.0;
        let error = self.tolerance * span.pixel;
        let shading =
            (span.turn / (self.tolerance * RADIANS_PER_PIXEL)).sqrt().min(span.size / (UNSEEN_LENGTH * error));
        (span.bend / error).sqrt().max(shading)
    }

    fn projected_pixels(&self, span: &Span) -> f64 {
        let [a, b] = [0, 4].map(|end| self.clip_from_world * span.points[end].extend(1.0));
        let limit = self.chord_pixels(span) / self.corner_cosine.powi(2);
        if a.w.min(b.w) > 0.0 {
            ((a.xy() / a.w - b.xy() / b.w) * self.viewport / 2.0).length().min(limit)
        } else {
            limit
        }
    }

    fn silhouette(&self, span: &Span) -> f64 {
        const OUTLINE_BAND: f64 = 0.3;
        const LARGEST_FACET: f64 = 20f64.to_radians();
        let facings = [0, 1, 2, 3, 4].map(|i| self.normal_at(span, i).dot(self.view_ray(span.points[i])));
        let crosses = facings.iter().any(|facing| facing * facings[0] <= 0.0);
        let from_outline = if crosses { 0.0 } else { facings.map(f64::abs).into_iter().fold(1.0, f64::min) };
        let (angle, pixels) = (self.turning(span), self.chord_pixels(span));
        let nearness = (1.0 - from_outline / (OUTLINE_BAND + angle / 2.0)).max(0.0);
        (nearness * pixels / self.tolerance).max((angle / LARGEST_FACET).min(pixels))
    }

    fn turning(&self, span: &Span) -> f64 {
        (0..4).map(|i| angle_between(self.normal_at(span, i), self.normal_at(span, i + 1))).sum()
    }

    fn normal_at(&self, span: &Span, i: usize) -> DVec3 {
        let along = (span.points[(i + 1).min(4)] - span.points[i.saturating_sub(1)]).normalize_or_zero();
        let normal = span.normals[i];
        if self.displaced { (normal - along * normal.dot(along)).normalize_or(normal) } else { normal }
    }

    fn view_ray(&self, point: DVec3) -> DVec3 {
        (self.eye.xyz() - point * self.eye.w).normalize_or(DVec3::Z)
    }

    fn pixel_at(&self, point: DVec3) -> f64 {
        self.pixel
            * if self.eye.w == 0.0 { 1.0 } else { point.distance(self.eye.xyz()).max(self.model_radius / 4096.0) }
    }

    fn chord_pixels(&self, span: &Span) -> f64 {
        span.points[0].distance(span.points[4]) / self.pixel_at(span.points[2])
    }

    fn rate_for_angle(&self, span: &Span, angle: f64) -> f64 {
        (angle.to_degrees() / self.tolerance).min(self.chord_pixels(span).max(1.0))
    }
}
