//! How finely? Each metric is a shader of the same name in `shaders/metric/`, with one knob.
#![forbid(unsafe_code)]

#[cfg(test)]
mod tests;
#[cfg(test)]
mod twin;

use crate::named::named_enum;

named_enum! {
    /// What decides the size of the triangles. Each says what its tolerance means; a smaller one is always finer.
    pub enum Metric {
        /// No drawn point is further from the surface than so many pixels, and highlights keep their shape.
        PixelError = "pixel-error",
        /// No drawn point is further from the surface than so many world units, wherever the eye is.
        Chord = "chord",
        /// Each segment is this fraction of an edge of the input.
        Uniform = "uniform",
        /// Segments that would be so many pixels long if they faced the eye (Khoury et al. 2019).
        Distance = "distance",
        /// Segments so many pixels long in the picture (Hettinga et al. 2018).
        ScreenLength = "screen-length",
        /// Segments so many pixels long on the outline, and none away from it (Dyken et al. 2009).
        Silhouette = "silhouette",
        /// The normal turns by so many degrees along a segment.
        Curvature = "curvature",
        /// Segments so many pixels long where the normal turns fastest across the picture (Boubekeur 2010).
        ViewCurvature = "view-curvature",
        /// Segments so many world units long (Fung 2005).
        EdgeLength = "edge-length",
        /// Segments so many pixels long, measured along the curve (Fung 2005).
        ArcLength = "arc-length",
        /// The halves of a segment meet at so many degrees (Fung 2005).
        Straightness = "straightness",
        /// A segment leaves the tangent planes at its ends by so many degrees (Fung 2005).
        Tangent = "tangent",
    }
}

impl Metric {
    /// A tolerance that gives a good picture of a model whose bounds have this diagonal.
    pub fn default_tolerance(self, diagonal: f32) -> f32 {
        match self {
            Self::PixelError => 0.5,
            Self::Chord => diagonal / 4000.0,
            Self::Uniform => 0.125,
            Self::Distance => 12.0,
            Self::ScreenLength | Self::ArcLength => 10.0,
            Self::Silhouette | Self::ViewCurvature => 6.0,
            Self::Curvature => 6.0,
            Self::EdgeLength => diagonal / 100.0,
            Self::Straightness | Self::Tangent => 3.0,
        }
    }

    /// Whether rates come from the patches' bounds, which are measured in the warped domain.
    pub(crate) fn bounds_the_error(self) -> bool {
        matches!(self, Self::PixelError | Self::Chord)
    }

    /// Whether it looks at points of the surface, and not at the patches' bounds alone.
    pub(crate) fn takes_samples(self) -> bool {
        !self.bounds_the_error() && self != Self::Uniform
    }

    /// The tolerance that is met with `shortfall` times fewer segments than `tolerance` asks for. The distance of a chord
    /// from a curve grows with the square of its length, and what the other metrics measure grows in step with it.
    pub(crate) fn tolerance_reached(self, tolerance: f32, shortfall: f32) -> f32 {
        tolerance * if self.bounds_the_error() { shortfall * shortfall } else { shortfall }
    }
}
