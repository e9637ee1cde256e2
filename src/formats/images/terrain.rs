//! A height map that is given as the model.

use super::geography::Unit;
use super::grids;
use super::heights::{Channel, HeightEncoding};
use super::raster::Raster;
use crate::formats::draft::Draft;
use crate::formats::extension;
use crate::formats::source::Source;
use crate::formats::text::Parsed;
use crate::mesh::{Elevation, Mesh, TERRAIN_HEIGHT};

/// Heights that span more than this, with no pixel size to go by, make a needle five times as high as it is wide.
const NEEDLE_RANGE: f32 = 25.0;

pub(in crate::formats) fn read_terrain(bytes: &[u8], source: &mut Source) -> Parsed<Vec<Draft>> {
    let mut raster = Raster::read(bytes, &extension(source.path))?;
    locate(&mut raster, source);
    let heights = raster.heights(Channel::First, source.height_encoding)?;
    heights.warnings().for_each(|warning| source.warn(warning));

    let (sample_type, one) = raster.sample_type();
    let is_encoded = source.height_encoding != HeightEncoding::Grey;
    let stored_one = if is_encoded { 1.0 } else { one };
    let [low, high] = heights.map.range();
    let proportions = raster.geography.and_then(|geography| geography.proportions(|warning| source.warn(warning)));
    let stored = |value: f32| if stored_one == 1.0 { value.into() } else { (f64::from(value) * stored_one).round() };
    let mut elevation = Elevation {
        size: raster.size,
        sample_type,
        range: [low, high].map(stored),
        spacing: proportions.as_ref().map(|proportions| proportions.spacing.to_array()),
        voids: heights.voids,
        scale: None,
    };
    let mut mesh = match &proportions {
        Some(proportions) => {
            let extent = source.posts.extent(raster.size) * proportions.spacing;
            elevation.scale = Some((stored_one * proportions.height * 2.0 / extent.max_element()) as f32);
            Mesh::terrain_of_extent(heights.map.into(), source.posts, extent)
        }
        None => Mesh::terrain_with_posts(heights.map, source.posts),
    };
    let advice = "for true proportions, give 2 / its width in metres as --displacement-scale";
    if proportions.is_none() && is_encoded {
        elevation.scale = Some(TERRAIN_HEIGHT / (high - low).max(1.0));
        source.warn(format!("the file has no pixel size, so its relief is a fifth of its width; {advice}"));
    } else if proportions.is_none() && high - low > NEEDLE_RANGE {
        source.warn(format!("the heights run from {low} to {high}, and the file has no pixel size; {advice}"));
    }
    if let Some(displacement) = &mut mesh.materials[0].displacement {
        displacement.scale = elevation.scale.or(displacement.scale);
    }
    mesh.elevation = Some(elevation);
    Ok(vec![Draft::new(mesh)])
}

/// Adds what a grid keeps outside its file: in its name, or in a `.prj` file beside it.
fn locate(raster: &mut Raster, source: &Source) {
    let Some(geography) = &mut raster.geography else { return };
    match extension(source.path).as_str() {
        "hgt" => geography.centre = grids::srtm_centre(&source.path.file_name().unwrap_or_default().to_string_lossy()),
        "asc" => {
            if let Ok(text) = source.read_file(&source.path.with_extension("prj")) {
                geography.unit = Unit::from_well_known_text(&text);
            }
        }
        _ => {}
    }
}
