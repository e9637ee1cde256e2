//! The tags of GeoTIFF, and of GDAL, that give a grid's pixel size and units.

use glam::DVec2;
use tiff::tags::Tag;

use super::geography::{FOOT, Geography, SURVEY_FOOT, Unit};
use super::tiff_file::Decoder;

const GDAL_METADATA: Tag = Tag::Unknown(42_112);

// The keys of the GeoKey directory.
const MODEL_TYPE: u16 = 1024;
const GEOGRAPHIC_SYSTEM: u16 = 2048;
const ANGULAR_UNIT: u16 = 2054;
const PROJECTED_SYSTEM: u16 = 3072;
const LINEAR_UNIT: u16 = 3076;
const LINEAR_UNIT_SIZE: u16 = 3077;
const VERTICAL_SYSTEM: u16 = 4096;
const VERTICAL_UNIT: u16 = 4099;

const PROJECTED_MODEL: u16 = 1;
const GEOGRAPHIC_MODEL: u16 = 2;
/// EPSG's codes for Web Mercator, old and new, and for World Mercator.
const MERCATOR_SYSTEMS: [u16; 3] = [3785, 3857, 3395];
/// EPSG's codes for the heights of NGVD 29 and NAVD 88 that are in feet.
const VERTICAL_SYSTEMS_IN_FEET: [u16; 3] = [5702, 6360, 8228];

/// `None` for a plain image. A tag that cannot be read is as good as absent.
pub(super) fn geography(decoder: &mut Decoder, size: [u32; 2]) -> Option<Geography> {
    let middle = DVec2::from(size.map(f64::from)) / 2.0;
    let mut numbers = |tag| decoder.get_tag_f64_vec(tag).unwrap_or_default();
    let matrix = numbers(Tag::ModelTransformationTag);
    let tie_points = numbers(Tag::ModelTiepointTag);
    let doubles = numbers(Tag::GeoDoubleParamsTag);
    let (step, centre) = match (&numbers(Tag::ModelPixelScaleTag)[..], &matrix[..]) {
        (&[x, y, ..], _) => {
            let centre = tie_points.first_chunk().map(|&[column, row, _, east, north]| {
                DVec2::new(east, north) + (middle - DVec2::new(column, row)) * DVec2::new(x, -y)
            });
            (DVec2::new(x, y).abs(), centre)
        }
        (_, &[a, b, _, east, c, d, _, north, ..]) => {
            let along_row = DVec2::new(a, c);
            let along_column = DVec2::new(b, d);
            let centre = DVec2::new(east, north) + along_row * middle.x + along_column * middle.y;
            (DVec2::new(along_row.length(), along_column.length()), Some(centre))
        }
        _ => return None,
    };

    let keys = Keys {
        directory: decoder.get_tag_u16_vec(Tag::GeoKeyDirectoryTag).unwrap_or_default(),
        doubles,
        citations: decoder.get_tag_ascii_string(Tag::GeoAsciiParamsTag).unwrap_or_default(),
    };
    let metadata = decoder.get_tag_ascii_string(GDAL_METADATA).unwrap_or_default();
    Some(Geography {
        gain: band_item(&metadata, "scale").and_then(|gain| gain.parse().ok()).unwrap_or(1.0),
        height_unit: keys.height_unit().or_else(|| named_length(band_item(&metadata, "unittype")?)),
        ..Geography::new(step, centre, keys.unit())
    })
}

struct Keys {
    /// A header and then each key, in four numbers: its name, the tag that holds its value, a count, and the value
    /// itself or its place in that tag.
    directory: Vec<u16>,
    doubles: Vec<f64>,
    citations: String,
}

impl Keys {
    fn get(&self, key: u16) -> Option<u16> {
        self.directory.as_chunks::<4>().0.iter().skip(1).find(|entry| entry[0] == key).map(|entry| entry[3])
    }

    fn unit(&self) -> Unit {
        let projection = self.get(PROJECTED_SYSTEM);
        let size = self.get(LINEAR_UNIT_SIZE).and_then(|place| self.doubles.get(usize::from(place)).copied());
        let length = self.get(LINEAR_UNIT).and_then(coded_length).or(size);
        let is_geographic = match self.get(MODEL_TYPE) {
            Some(model) => model == GEOGRAPHIC_MODEL,
            None => projection.is_none() && self.get(GEOGRAPHIC_SYSTEM).is_some(),
        };
        if is_geographic {
            Unit::Angle(match self.get(ANGULAR_UNIT) {
                Some(9101) => 1f64.to_degrees(),
                Some(9103) => 1.0 / 60.0,
                Some(9104) => 1.0 / 3600.0,
                Some(9105 | 9106) => 0.9,
                _ => 1.0,
            })
        } else if projection.is_some_and(|system| MERCATOR_SYSTEMS.contains(&system)) {
            Unit::Mercator
        } else if length.is_some() || projection.is_some() || self.get(MODEL_TYPE) == Some(PROJECTED_MODEL) {
            Unit::Length(length.unwrap_or_else(|| self.cited_length()))
        } else {
            Unit::Unstated
        }
    }

    /// A file with a vertical system leaves the unit to the projection's code. EPSG's name for such a projection says
    /// if it is in feet, as in `NAD83 / California zone 3 (ftUS) + NAVD88 height`.
    fn cited_length(&self) -> f64 {
        match self.citations.split(" + ").next().unwrap_or_default() {
            name if name.contains("(ftUS)") => SURVEY_FOOT,
            name if name.contains("(ft)") => FOOT,
            _ => 1.0,
        }
    }

    fn height_unit(&self) -> Option<f64> {
        let of_system = |system: u16| if VERTICAL_SYSTEMS_IN_FEET.contains(&system) { SURVEY_FOOT } else { 1.0 };
        self.get(VERTICAL_UNIT).and_then(coded_length).or(self.get(VERTICAL_SYSTEM).map(of_system))
    }
}

/// In metres, by EPSG's code.
fn coded_length(code: u16) -> Option<f64> {
    match code {
        1025 => Some(0.001),
        1033 => Some(0.01),
        9001 => Some(1.0),
        9002 => Some(FOOT),
        9003 => Some(SURVEY_FOOT),
        9036 => Some(1000.0),
        _ => None,
    }
}

fn named_length(name: &str) -> Option<f64> {
    match name.to_ascii_lowercase().as_str() {
        "mm" => Some(0.001),
        "cm" => Some(0.01),
        "dm" => Some(0.1),
        "m" | "metre" | "metres" | "meter" | "meters" => Some(1.0),
        "km" => Some(1000.0),
        "ft" | "foot" | "feet" => Some(FOOT),
        "us survey foot" | "ftus" | "us-ft" => Some(SURVEY_FOOT),
        _ => None,
    }
}

/// The text of the first item such as `<Item name="SCALE" sample="0" role="scale">0.1</Item>`.
fn band_item<'a>(metadata: &'a str, role: &str) -> Option<&'a str> {
    let (_, item) = metadata.split_once(&format!("role=\"{role}\""))?;
    item.split(['>', '<']).nth(1).map(str::trim)
}
