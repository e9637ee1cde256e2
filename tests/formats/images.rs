//! Height maps, terrain and textures.

use std::io::Cursor;

use image::{DynamicImage, ImageBuffer, ImageFormat, Luma, Rgb};
use tiff::encoder::{TiffEncoder, colortype};
use vktess::glam::Vec2;
use vktess::{HeightMap, Texture, Wrap};

use super::*;

pub fn encode(image: impl Into<DynamicImage>, format: ImageFormat) -> Vec<u8> {
    let mut bytes = Cursor::new(Vec::new());
    image.into().write_to(&mut bytes, format).unwrap();
    bytes.into_inner()
}

/// One texel.
pub fn png(color: [u8; 3]) -> Vec<u8> {
    encode(ImageBuffer::from_pixel(1, 1, Rgb(color)), ImageFormat::Png)
}

/// Two texels, 0 and 1, of eight bits.
pub fn step_png() -> Vec<u8> {
    encode(ImageBuffer::from_fn(2, 1, |x, _| Luma([255 * x as u8])), ImageFormat::Png)
}

fn heights(name: &str, bytes: &[u8]) -> Result<HeightMap> {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join(name), bytes).unwrap();
    HeightMap::load(folder.path().join(name))
}

fn float_tiff(values: [f32; 2]) -> Vec<u8> {
    let mut bytes = Cursor::new(Vec::new());
    TiffEncoder::new(&mut bytes).unwrap().write_image::<colortype::Gray32Float>(2, 1, &values).unwrap();
    bytes.into_inner()
}

#[test]
fn sixteen_bits_arrive_whole_and_without_gamma() {
    for (name, format) in [("a.png", ImageFormat::Png), ("a.tif", ImageFormat::Tiff)] {
        let grey = encode(ImageBuffer::from_fn(2, 1, |x, _| Luma([30_000 + x as u16])), format);
        let color = encode(ImageBuffer::from_fn(2, 1, |x, _| Rgb([30_000 + x as u16, 0, 0])), format);
        for map in [grey, color].map(|bytes| heights(name, &bytes).unwrap()) {
            assert_eq!((map.values(), map.warning()), (&[30_000.0 / 65_535.0, 30_001.0 / 65_535.0][..], None));
        }
    }
}

#[test]
fn floats_arrive_as_they_are_from_one_channel_or_three() {
    use exr::prelude::{Image, SpecificChannels, Vec2, WritableImage};

    let values = [-2.5, 3776.24f32];
    let channel = SpecificChannels::build().with_channel("Y").with_pixel_fn(|at: Vec2<usize>| (values[at.x()],));
    let mut grey = Cursor::new(Vec::new());
    Image::from_channels((2, 1), channel).write().to_buffered(&mut grey).unwrap();
    let color = encode(ImageBuffer::from_fn(2, 1, |x, _| Rgb([values[x as usize], 0.0, 0.0])), ImageFormat::OpenExr);
    for (name, bytes) in [("a.exr", grey.into_inner()), ("a.exr", color), ("a.tif", float_tiff(values))] {
        assert_eq!(heights(name, &bytes).unwrap().values(), values);
    }
}

#[test]
fn a_height_map_is_a_terrain_with_its_first_row_at_minus_z() {
    let found = mesh("a.png", encode(ImageBuffer::from_pixel(128, 64, Luma([9u16])), ImageFormat::Png));
    assert_eq!(found.bounds(), [DVec3::new(-1.0, 0.0, -0.5), DVec3::new(1.0, 0.0, 0.5)]);
    assert_eq!((found.faces().len(), SurfaceKind::Auto.resolve(&found)), (8, SurfaceKind::Flat));
    for (point, uv) in polygons(&found).concat().iter().zip(found.uvs()) {
        assert_eq!(*uv, Vec2::new(0.5 + point.x as f32 / 2.0, 0.5 - point.z as f32));
    }
    assert!(polygons(&found).iter().all(|face| (face[1] - face[0]).cross(face[2] - face[1]).y > 0.0));
    let displacement = found.material(0).displacement.as_ref().unwrap();
    assert_eq!((displacement.scale, displacement.wrap), (Some(0.4), Wrap::Clamp));
}

#[test]
fn a_terrain_has_from_1_to_128_faces_a_side() {
    let faces = |width: u32| Mesh::terrain(HeightMap::new(width, 1, vec![0.0; width as usize]).unwrap()).faces().len();
    assert_eq!([1, 33, 4096, 16_384].map(faces), [1, 2, 128, 128]);
}

#[test]
fn eight_bits_are_warned_of() {
    assert_eq!(heights("a.png", &step_png()).unwrap().values(), [0.0, 1.0]);
    assert!(matches!(&scene("a.png", step_png()).warnings[..], [warning] if warning.contains("will show steps")));
}

#[test]
fn bad_images_are_refused() {
    assert_refused("a.tif", float_tiff([0.0, f32::NAN]), "texel 1,0: the height is not a finite number");
    assert_refused("a.png", &step_png()[..45], "cannot decode the image");
    assert_refused("a.png", "hello", "not a PNG");
    assert_refused("a.png", encode(ImageBuffer::from_pixel(16_385, 1, Luma([0u8])), ImageFormat::Png), "1 to 16384");
}

#[test]
fn a_saved_picture_reads_back_and_has_alpha_only_if_it_needs_it() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("a.PNG");
    for alpha in [255, 128] {
        let picture = Texture::new(1, 2, vec![[1, 2, 3, 255], [4, 5, 6, alpha]]).unwrap();
        picture.save(&path).unwrap();
        assert_eq!(Texture::load(&path).unwrap(), picture);
        assert_eq!(image::open(&path).unwrap().color().has_alpha(), alpha < 255);
        assert!(picture.save(path.with_extension("jpg")).unwrap_err().to_string().contains("use .png"));
    }
}
