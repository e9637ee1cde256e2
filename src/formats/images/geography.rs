//! Where an elevation model lies on the Earth, as far as that decides its proportions.

use glam::DVec2;

use crate::formats::text;

pub(super) const FOOT: f64 = 0.3048;
pub(super) const SURVEY_FOOT: f64 = 1200.0 / 3937.0;
/// WGS 84's radius at the equator, in metres, and the square of its eccentricity.
const EQUATOR_RADIUS: f64 = 6_378_137.0;
const ECCENTRICITY_SQUARED: f64 = 0.006_694_379_990_14;
/// In a file that names no unit, a step below this is taken for degrees. It admits grids of five minutes, while the
/// finest surveys in metres have steps of a decimetre.
const LARGEST_STEP_IN_DEGREES: f64 = 0.09;

/// What the coordinates on the ground are counted in.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Unit {
    Unstated,
    /// So many metres.
    Length(f64),
    /// So many degrees of longitude and latitude.
    Angle(f64),
    /// Mercator's metres, which are true only at the equator.
    Mercator,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Geography {
    /// From one column to the next, and from one row to the next.
    pub step: DVec2,
    /// The coordinates of the middle of the grid, where the file gives them.
    pub centre: Option<DVec2>,
    pub unit: Unit,
    /// What a stored 1 counts for, in the unit of heights.
    pub gain: f64,
    /// The unit of heights in metres, where the file states it.
    pub height_unit: Option<f64>,
}

/// In metres.
pub(super) struct Proportions {
    pub spacing: DVec2,
    /// Of a stored 1.
    pub height: f64,
}

impl Geography {
    pub fn new(step: DVec2, centre: Option<DVec2>, unit: Unit) -> Self {
        Self { step, centre, unit, gain: 1.0, height_unit: None }
    }

    /// `None` if the numbers make no sense. Whatever has to be assumed goes to `warn`.
    pub fn proportions(&self, mut warn: impl FnMut(&str)) -> Option<Proportions> {
        let is_on_globe = |centre: DVec2| centre.x.abs() <= 360.0 && centre.y.abs() < 90.0;
        let unit = match self.unit {
            Unit::Unstated if self.step.x < LARGEST_STEP_IN_DEGREES && self.centre.is_some_and(is_on_globe) => {
                warn("the file names no unit for its pixel size, which is taken for degrees");
                Unit::Angle(1.0)
            }
            unit => unit,
        };
        let mut height_unit = self.height_unit.unwrap_or(1.0);
        let spacing = match unit {
            Unit::Unstated => self.step * height_unit,
            Unit::Length(metres) => {
                if self.height_unit.is_none() && (metres / FOOT - 1.0).abs() < 1e-3 {
                    warn("the file names no unit for its heights, which are taken for feet, as its pixel size is");
                    height_unit = metres;
                }
                self.step * metres
            }
            Unit::Angle(degrees) => {
                if self.centre.is_none() {
                    warn("the file gives no latitude, so the terrain has the proportions that it would at the equator");
                }
                self.step * degrees * metres_per_degree(self.centre.map_or(0.0, |centre| centre.y * degrees))
            }
            Unit::Mercator => self.step / (self.centre.map_or(0.0, |centre| centre.y) / EQUATOR_RADIUS).cosh(),
        };
        let height = self.gain * height_unit;
        // Far beyond any survey, and narrow enough that no ratio of these overflows a 32-bit float.
        let is_sound = [spacing.x, spacing.y, height.abs()].iter().all(|length| (1e-9..1e9).contains(length));
        if !is_sound {
            warn("the file's pixel size is ignored: it is not a plausible length");
        }
        is_sound.then_some(Proportions { spacing, height })
    }
}

/// Of longitude and of latitude.
fn metres_per_degree(latitude: f64) -> DVec2 {
    let (sin, cos) = latitude.to_radians().sin_cos();
    let flattening = 1.0 - ECCENTRICITY_SQUARED * sin * sin;
    let across = EQUATOR_RADIUS / flattening.sqrt();
    let along = across * (1.0 - ECCENTRICITY_SQUARED) / flattening;
    DVec2::new(across * cos, along) * 1f64.to_radians()
}

impl Unit {
    /// From a coordinate system in well-known text, as a `.prj` file holds it.
    pub fn from_well_known_text(bytes: &[u8]) -> Self {
        let text = text::name(&text::decode(bytes)).to_ascii_uppercase();
        // A compound system ends with its vertical part.
        let text = ["VERTCS", "VERT_CS", "VERTCRS"]
            .iter()
            .fold(&*text, |text, word| text.split_once(word).map_or(text, |(horizontal, _)| horizontal));
        let words: Vec<&str> = text.split_whitespace().collect();
        if ["WEB_MERCATOR", "PSEUDO-MERCATOR", "PSEUDO_MERCATOR"].iter().any(|name| text.contains(name)) {
            Self::Mercator
        } else if text.contains("PROJCS") || text.contains("PROJCRS") {
            // The last unit is the projection's own: `UNIT["Foot_US",0.3048006096]`.
            let size = text.rsplit_once("UNIT[").and_then(|(_, unit)| unit.split([',', ']']).nth(1));
            Self::Length(size.and_then(|size| size.trim().parse().ok()).unwrap_or(1.0))
        } else if text.contains("GEOGC") || words.starts_with(&["PROJECTION", "GEOGRAPHIC"]) {
            Self::Angle(1.0)
        } else {
            Self::Unstated
        }
    }
}
