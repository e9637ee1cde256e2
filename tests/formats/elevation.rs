//! Elevation models: their proportions, their voids, and the files that they come in.

use image::{ImageBuffer, ImageFormat, Rgb};
use ruzstd::encoding::{CompressionLevel, compress_to_vec};
use vktess::{HeightEncoding, HeightMap, Posts};

use super::images::encode;
use super::*;

/// Neither side is a whole number of tiles.
const SIZE: [usize; 2] = [40, 20];
const TILE: usize = 16;
const UTM: [[u16; 2]; 2] = [[1024, 1], [3072, 32_632]];

/// A plane from 200 to 780 metres.
fn slope(x: usize, y: usize) -> f32 {
    (200 + 10 * x + 10 * y) as f32
}

/// A little-endian TIFF of tiles, which need not be a GeoTIFF.
struct Tiff {
    height: fn(usize, usize) -> f32,
    is_float: bool,
    /// With the predictor that suits the samples.
    is_zstd: bool,
    /// Each is a copy of the first.
    planes: usize,
    left_out: Option<usize>,
    /// A tag, its type, its count and its bytes.
    tags: Vec<(u16, u16, usize, Vec<u8>)>,
}

impl Tiff {
    fn new(height: fn(usize, usize) -> f32) -> Self {
        Self { height, is_float: true, is_zstd: false, planes: 1, left_out: None, tags: Vec::new() }
    }

    fn shorts(mut self, tag: u16, values: &[u16]) -> Self {
        self.tags.push((tag, 3, values.len(), values.iter().flat_map(|value| value.to_le_bytes()).collect()));
        self
    }

    fn longs(mut self, tag: u16, values: &[usize]) -> Self {
        self.tags.push((tag, 4, values.len(), values.iter().flat_map(|&value| (value as u32).to_le_bytes()).collect()));
        self
    }

    fn doubles(mut self, tag: u16, values: &[f64]) -> Self {
        self.tags.push((tag, 12, values.len(), values.iter().flat_map(|value| value.to_le_bytes()).collect()));
        self
    }

    fn text(mut self, tag: u16, text: &str) -> Self {
        self.tags.push((tag, 2, text.len() + 1, format!("{text}\0").into()));
        self
    }

    /// `north` is the coordinate of the first row.
    fn located(self, step: f64, north: f64, keys: &[[u16; 2]]) -> Self {
        let entries = keys.iter().flat_map(|&[key, value]| [key, 0, 1, value]);
        let directory: Vec<u16> = [1, 1, 0, keys.len() as u16].into_iter().chain(entries).collect();
        self.doubles(33_550, &[step, step, 0.0])
            .doubles(33_922, &[0.0, 0.0, 0.0, 7.0, north, 0.0])
            .shorts(34_735, &directory)
    }

    fn row(&self, left: usize, y: usize) -> Vec<u8> {
        let heights: Vec<f32> = (left..left + TILE).map(|x| (self.height)(x, y)).collect();
        let before = |x: usize| if self.is_zstd && x > 0 { heights[x - 1] } else { 0.0 };
        match (self.is_float, self.is_zstd) {
            (false, _) => (0..TILE).flat_map(|x| ((heights[x] - before(x)) as i16).to_le_bytes()).collect(),
            (true, false) => heights.iter().flat_map(|height| height.to_le_bytes()).collect(),
            (true, true) => {
                let bytes: Vec<u8> = (0..4 * TILE).map(|i| heights[i % TILE].to_be_bytes()[i / TILE]).collect();
                (0..bytes.len()).map(|i| bytes[i].wrapping_sub(if i > 0 { bytes[i - 1] } else { 0 })).collect()
            }
        }
    }

    fn bytes(self) -> Vec<u8> {
        let mut file = b"II*\0....".to_vec();
        let mut offsets = Vec::new();
        let mut lengths = Vec::new();
        let [across, down] = SIZE.map(|side| side.div_ceil(TILE));
        for tile in (0..across * down * self.planes).map(|tile| tile % (across * down)) {
            let rows: Vec<u8> =
                (0..TILE).flat_map(|y| self.row(tile % across * TILE, tile / across * TILE + y)).collect();
            let packed = if self.is_zstd { compress_to_vec(&rows[..], CompressionLevel::Fastest) } else { rows };
            offsets.push(file.len());
            lengths.push(if self.left_out == Some(tile) { 0 } else { packed.len() });
            file.extend(packed);
        }
        let (bits, format, predictor) = if self.is_float { (32, 3, 3) } else { (16, 2, 2) };
        let (compression, predictor) = if self.is_zstd { (50_000, predictor) } else { (1, 1) };
        let planes = self.planes;
        let numbers = [
            [256, SIZE[0]],
            [257, SIZE[1]],
            [259, compression],
            [262, 1],
            [277, planes],
            [284, planes.min(2)],
            [317, predictor],
            [322, TILE],
            [323, TILE],
        ];
        let whole = numbers.iter().fold(self, |tiff, &[tag, value]| tiff.shorts(tag as u16, &[value as u16]));
        let whole = whole.shorts(258, &vec![bits; planes]).shorts(339, &vec![format; planes]);
        let mut tags = whole.longs(324, &offsets).longs(325, &lengths).tags;
        tags.sort();
        let mut directory = (tags.len() as u16).to_le_bytes().to_vec();
        for (tag, kind, count, mut bytes) in tags {
            if bytes.len() > 4 {
                let offset = file.len() as u32;
                file.append(&mut bytes);
                bytes.extend(offset.to_le_bytes());
            }
            bytes.resize(4, 0);
            directory
                .extend([&tag.to_le_bytes()[..], &kind.to_le_bytes(), &(count as u32).to_le_bytes(), &bytes].concat());
        }
        let start = file.len() as u32;
        file[4..8].copy_from_slice(&start.to_le_bytes());
        [file, directory, vec![0; 4]].concat()
    }
}

fn map(scene: &Scene) -> &HeightMap {
    &scene.parts[0].mesh.material(0).displacement.as_ref().unwrap().map
}

/// The relief and the depth are in metres, on a terrain of this width.
#[track_caller]
fn assert_proportions(scene: &Scene, [width, relief, depth]: [f64; 3]) {
    let [low, high] = scene.bounds();
    let found = (high - low) / (high.x - low.x) * width;
    assert!((found / DVec3::new(width, relief, depth)).abs_diff_eq(DVec3::ONE, 3e-3), "{found}");
}

#[test]
fn every_kind_of_geotiff_has_the_same_heights_and_proportions() {
    for (is_float, is_zstd, planes) in
        [(true, false, 1), (true, true, 1), (false, false, 1), (false, true, 1), (true, false, 3), (false, true, 3)]
    {
        let found =
            scene("a.tif", Tiff { is_float, is_zstd, planes, ..Tiff::new(slope) }.located(30.0, 5e6, &UTM).bytes());
        assert_eq!(found.warnings, [""; 0]);
        assert_proportions(&found, [1200.0, 580.0, 600.0]);
        // A scale that the user gives still multiplies integers that were divided by their greatest value.
        let one = if is_float { 1.0 } else { 32_767.0 };
        let expected: Vec<f32> = (0..800).map(|i| slope(i % 40, i / 40) / one).collect();
        assert_eq!(map(&found).values(), expected);
        let elevation = found.parts[0].mesh.elevation().unwrap();
        assert_eq!((elevation.size, elevation.range, elevation.spacing), ([40, 20], [200.0, 780.0], Some([30.0; 2])));
    }
}

#[test]
fn units_and_latitude_set_the_proportions() {
    let load = |tiff: Tiff| scene("a.tif", tiff.bytes());
    // At 60 degrees, one degree is 55,800 m of longitude and 111,412 m of latitude.
    let degrees = Tiff::new(slope).located(0.001, 60.01, &[[1024, 2], [2048, 4326]]);
    assert_proportions(&load(degrees), [40.0 * 55.8, 580.0, 20.0 * 111.412]);
    let mercator = Tiff::new(slope).located(60.0, 8_400_338.0, &[[1024, 1], [3072, 3857]]);
    assert_proportions(&load(mercator), [1200.0, 580.0, 600.0]);
    let heights_in_feet = Tiff::new(slope).located(30.0, 5e6, &[UTM[0], UTM[1], [4096, 6360]]);
    assert_proportions(&load(heights_in_feet), [1200.0, 580.0 * 0.3048, 600.0]);
    let ground_in_feet = Tiff::new(slope).located(100.0, 2e6, &[[1024, 1], [3072, 2227], [4096, 5703]]);
    assert_proportions(&load(ground_in_feet.text(34_737, "Zone 3 (ftUS) + NAVD88 height|")), [1219.2, 580.0, 609.6]);
    let decimetres = Tiff::new(slope).located(30.0, 5e6, &UTM).text(42_112, r#"<Item role="scale">0.1</Item>"#);
    assert_proportions(&load(decimetres), [1200.0, 58.0, 600.0]);

    let feet = load(Tiff::new(slope).located(100.0, 2e6, &[[1024, 1], [3076, 9002]]));
    assert_proportions(&feet, [4000.0, 580.0, 2000.0]);
    assert!(matches!(&feet.warnings[..], [warning] if warning.contains("taken for feet")));
    assert!(load(Tiff::new(slope)).warnings[0].contains("no pixel size"));
    assert!(load(Tiff::new(slope).located(0.0, 5e6, &UTM)).warnings[0].contains("not a plausible length"));
}

#[test]
fn voids_are_filled_along_the_slope_around_them() {
    fn holed<const VOID: i32>(x: usize, y: usize) -> f32 {
        let void = if VOID == 0 { f32::NAN } else { VOID as f32 };
        if (10..18).contains(&x) && (6..12).contains(&y) { void } else { slope(x, y) }
    }
    for tiff in [Tiff::new(holed::<0>), Tiff::new(holed::<-9999>), Tiff::new(holed::<-5>).text(42_113, "-5")] {
        let found = scene("a.tif", tiff.located(30.0, 5e6, &UTM).bytes());
        assert_eq!(found.warnings, ["48 of 800 heights have no data, and are filled in from those around them"]);
        for (texel, height) in map(&found).values().iter().enumerate() {
            assert!((height - slope(texel % 40, texel / 40)).abs() < 1.0, "{height} at texel {texel}");
        }
    }
    for is_zstd in [false, true] {
        let sparse = scene("a.tif", Tiff { is_zstd, left_out: Some(1), ..Tiff::new(slope) }.bytes());
        let elevation = sparse.parts[0].mesh.elevation().unwrap();
        assert_eq!((elevation.voids, elevation.range), (256, [200.0, 780.0]));
        assert_eq!(map(&sparse).values()[799], 780.0);
    }
    assert_refused(
        "a.tif",
        Tiff::new(|_, _| 7.0).text(42_113, "7").bytes(),
        "every height is marked as having no data",
    );
}

#[test]
fn a_damaged_tiff_is_one_line_of_error_or_a_terrain() {
    let whole = Tiff { is_zstd: true, left_out: Some(1), ..Tiff::new(slope) }.located(30.0, 5e6, &UTM).bytes();
    for place in whole.len() - 400..whole.len() {
        let mut bytes = whole.clone();
        bytes[place] ^= 0x11;
        match load_files(&[("a.tif", &bytes)], &LoadOptions::default()) {
            Ok(scene) => assert!(scene.bounds().iter().all(|corner| corner.is_finite()), "byte {place}"),
            Err(error) => assert_eq!(error.to_string().lines().count(), 1, "byte {place}"),
        }
    }
}

#[test]
fn an_esri_grid_is_read_however_it_is_broken_into_lines() {
    let header = "NCOLS 3\r\nnrows\t2\r\nxllcenter 7\r\nyllcorner 60\r\ncellsize 0,001\r\nNODATA_value -1\r\n";
    let grid = format!("{header}100 110\r\n\r\n120 130 -1 150\r\n");
    let load =
        |prj: &str| load_files(&[("a.asc", grid.as_bytes()), ("a.prj", prj.as_bytes())], &LoadOptions::default());
    let found = load(r#"GEOGCS["WGS 84",UNIT["degree",0.0174]]"#).unwrap();
    assert_proportions(&found, [3.0 * 55.8, 50.0, 2.0 * 111.412]);
    assert_eq!((map(&found).values()[3], found.warnings.len()), (130.0, 1));
    let found = load(r#"PROJCS["a",GEOGCS["b",UNIT["degree",0.0174]],UNIT["km",1000]]"#).unwrap();
    assert_proportions(&found, [3.0, 50.0, 2.0]);
    assert!(scene("a.asc", &grid).warnings.iter().any(|warning| warning.contains("taken for degrees")));

    assert_refused("a.asc", format!("{header}1 2 3 4 5"), "has 5 heights, and its header promises 3 x 2");
    assert_refused("a.asc", format!("{header}1 2 3 4 5 6\n7"), "line 8: there are more heights");
    assert_refused("a.asc", format!("{header}1 2 3\n4 x 6"), "line 8: `x` is not a number");
    assert_refused("a.asc", "ncols 16000\nnrows 16000\n1 2", "cut short");
    assert_refused("a.asc", "0.1 0.2 0.3\n", "not an ESRI grid");
}

#[test]
fn srtm_is_big_endian_and_raw_squares_are_little_endian() {
    let tile: Vec<u8> = (0..9).flat_map(|post| (100 * post as i16).to_be_bytes()).collect();
    let mut options = LoadOptions::default();
    options.posts = Posts::Border;
    // At 60.5 degrees south.
    assert_proportions(&load_files(&[("s61w070.hgt", &tile)], &options).unwrap(), [54_955.0, 800.0, 111_421.0]);
    assert!(scene("tile.hgt", &tile).warnings[0].contains("no latitude"));
    assert_eq!(
        map(&scene("a.r16", [0, 0, 1, 0, 0, 1, 255, 255])).values(),
        [0.0, 1.0, 256.0, 65_535.0].map(|x| x / 65_535.0)
    );
    assert_refused("a.raw", [1; 10], "10 bytes are not a square");
}

#[test]
fn colours_are_decoded_to_metres_and_suspected_when_they_are_not() {
    let mapbox: fn(f32) -> f32 = |metres| (metres + 10_000.0) * 10.0;
    let terrarium: fn(f32) -> f32 = |metres| (metres + 32_768.0) * 256.0;
    for (encoding, code) in [(HeightEncoding::Mapbox, mapbox), (HeightEncoding::Terrarium, terrarium)] {
        let color = |x: u32, y: u32| {
            let [_, color @ ..] = (code(slope(x as usize, y as usize)) as u32).to_be_bytes();
            Rgb(color)
        };
        let file = encode(ImageBuffer::from_fn(40, 20, color), ImageFormat::Png);
        assert!(scene("a.png", &file).warnings[0].ends_with(&format!("--height-encoding {encoding}")));
        let mut options = LoadOptions::default();
        options.height_encoding = encoding;
        let found = load_files(&[("a.png", &file)], &options).unwrap();
        assert_eq!(map(&found).values()[..2], [200.0, 210.0]);
        assert_proportions(&found, [2.0, 0.4, 1.0]);
    }
}

#[test]
fn posts_on_the_border_put_the_outer_texels_centres_there() {
    let terrain = Mesh::terrain_with_posts(HeightMap::new(65, 33, vec![0.0; 65 * 33]).unwrap(), Posts::Border);
    assert_eq!(terrain.bounds(), [DVec3::new(-1.0, 0.0, -0.5), DVec3::new(1.0, 0.0, 0.5)]);
    for (point, uv) in polygons(&terrain).concat().iter().zip(terrain.uvs()) {
        let texel = [f64::from(uv.x) * 65.0 - 0.5, (1.0 - f64::from(uv.y)) * 33.0 - 0.5];
        assert!((texel[0] - 32.0 * (point.x + 1.0)).abs() + (texel[1] - 32.0 * (point.z + 0.5)).abs() < 1e-4);
    }
}
