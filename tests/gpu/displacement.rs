//! Heights arrive at full precision, through the stated filter, and within the bound.

use vktess::glam::{DVec2, DVec3, Vec2};
use vktess::{Displacement, Filter, HeightMap, Mesh, SurfaceKind, Tessellator, Wrap};

use crate::audit::{assert_within, centre, points, triangles};
use crate::cages::{displaced, height_map, hills, noise, terrain};
use crate::nearest::{Tree, to_height_field};
use crate::rig::{Device, Shot};

/// The displacement at a UV, by convolution with the filter's kernel.
fn height_at(displacement: &Displacement, uv: DVec2) -> f64 {
    let kernel = |x: f64| match (displacement.filter, x.abs()) {
        (Filter::Linear, x) => (1.0 - x).max(0.0),
        (_, x @ ..1.0) => 1.5 * x * x * x - 2.5 * x * x + 1.0,
        (_, x) => -0.5 * x * x * x + 2.5 * x * x - 4.0 * x + 2.0,
    };
    let side = displacement.map.size()[0] as i32;
    let wrap = |at: i32| if displacement.wrap == Wrap::Clamp { at.clamp(0, side - 1) } else { at.rem_euclid(side) };
    let reach = if displacement.filter == Filter::Linear { 1 } else { 2 };
    let [x, y] = [uv.x, 1.0 - uv.y].map(|at| at * f64::from(side) - 0.5);
    let mut value = 0.0;
    for row in y.floor() as i32 + 1 - reach..=y.floor() as i32 + reach {
        for column in x.floor() as i32 + 1 - reach..=x.floor() as i32 + reach {
            let texel = displacement.map.values()[(wrap(row) * side + wrap(column)) as usize];
            value += f64::from(texel) * kernel(x - f64::from(column)) * kernel(y - f64::from(row));
        }
    }
    f64::from(displacement.scale.unwrap()) * (value - f64::from(displacement.mid))
}

/// The height over (x, z) of a square from -1 to 1 whose UVs reach `span` / 2 to either side of ½.
fn ground(mesh: &Mesh, span: f64) -> impl Fn(f64, f64) -> f64 + use<> {
    let displacement = mesh.material(0).displacement.clone().unwrap();
    move |x, z| height_at(&displacement, DVec2::new(x, -z) * span / 2.0 + 0.5)
}

fn assert_follows(device: &Device, mesh: &Mesh, span: f64, tessellator: Tessellator, shots: &[Shot]) {
    let (height, mut offscreen) = (ground(mesh, span), device.load(mesh.clone(), SurfaceKind::Flat, tessellator));
    let displacement = mesh.material(0).displacement.as_ref().unwrap();
    for shot in shots {
        let case = format!("{tessellator}, {}, {}", displacement.filter, displacement.wrap);
        let (mesh, statistics) = offscreen.export(&shot.detail()).unwrap();
        assert_eq!(points(&mesh).find(|at| (at.y - height(at.x, at.z)).abs() > 1e-5), None, "{case}");
        assert_within(0.5, &mesh, shot, &case, |point, pixel| to_height_field(point, 0.45 * pixel, &height));
        assert!(!statistics.capped, "{case} from {shot:?}");
    }
}

#[test]
fn each_filter_and_wrap_gives_its_own_surface_within_the_bound() {
    let corners = [[-1.0, 1.0], [1.0, 1.0], [1.0, -1.0], [-1.0, -1.0]];
    let square = Mesh::new(corners.map(|[x, z]| DVec3::new(x, 0.0, z)).to_vec(), [[0, 1, 2, 3]]).unwrap();
    let square = square.with_uvs(corners.map(|[x, z]| Vec2::new(x as f32, -z as f32) * 1.1 + 0.5).to_vec()).unwrap();
    let (device, mut mesh) = (Device::new(), displaced(square, noise(5, 4), -0.15, 0.4));
    for (&filter, &wrap) in Filter::ALL.iter().flat_map(|filter| Wrap::ALL.iter().map(move |wrap| (filter, wrap))) {
        let displacement = mesh.materials_mut()[0].displacement.as_mut().unwrap();
        (displacement.filter, displacement.wrap) = (filter, wrap);
        assert_follows(&device, &mesh, 2.2, Tessellator::Auto, &[Shot::new([0.5, 2.5, 2.5], DVec3::ZERO, 128)]);
    }
}

fn check_terrain(tessellator: Tessellator) {
    let device = Device::new();
    let shots = [Shot::new([0.5, 1.5, 2.5], DVec3::ZERO, 192), Shot::new([0.3, 0.35, 0.8], [0.0, 0.1, 0.0], 96)];
    let splits = !matches!(tessellator, Tessellator::Hardware | Tessellator::Instanced);
    assert_follows(&device, &hills(), 1.0, tessellator, &shots[..1 + usize::from(splits)]);
}

mod the_bound_holds_on_a_terrain {
    for_each_tessellator!(super::check_terrain);
}

#[test]
fn a_ramp_keeps_its_precision_as_sixteen_bits_and_as_floats() {
    // It rises by less than one step of eight bits.
    let level = |x: u32| 30_000 + 3 * x as u16;
    let folder = tempfile::tempdir().unwrap();
    let [png, exr] = ["ramp.png", "ramp.exr"].map(|name| folder.path().join(name));
    image::ImageBuffer::from_fn(64, 64, |x, _| image::Luma([level(x)])).save(&png).unwrap();
    image::ImageBuffer::from_fn(64, 64, |x, _| image::Rgb([f32::from(level(x)) / 65_535.0; 3])).save(&exr).unwrap();

    let device = Device::new();
    for path in [png, exr] {
        let mut mesh = terrain(HeightMap::load(&path).unwrap());
        let displacement = mesh.materials_mut()[0].displacement.as_mut().unwrap();
        (displacement.scale, displacement.mid) = (Some(65_535.0 / 192.0), 30_000.0 / 65_535.0);
        let detail = Shot::new([0.0, 3.0, 3.0], DVec3::ZERO, 256).whole();
        let (mesh, _) = device.load(mesh, SurfaceKind::Flat, Tessellator::Auto).export(&detail).unwrap();
        assert!(points(&mesh).any(|at| at.x.abs() < 0.9));
        for (at, normal) in points(&mesh).zip(&mesh.normals) {
            let expected = ((at.x + 1.0) * 32.0 - 0.5).clamp(0.0, 63.0) / 64.0;
            assert!((at.y - expected).abs() < 1e-4, "{path:?}: {at} is not at {expected}");
            let slope = -normal.x / normal.y;
            assert!(at.x.abs() > 0.9 || (slope - 0.5).abs() < 0.01, "{path:?}: the normal at {at} is {normal}");
        }
    }
}

const RIDGE_COLUMN: u32 = 77;
const RIDGE_X: f64 = (RIDGE_COLUMN as f64 + 0.5) / 64.0 - 1.0;

/// A plain of 4 x 4 faces with one raised column of texels, 0.04 high.
fn ridge() -> Mesh {
    terrain(height_map(128, |x, _| if x == RIDGE_COLUMN { 0.1 } else { 0.0 }))
}

#[test]
fn a_ridge_one_texel_wide_is_not_missed_and_the_plain_costs_nothing() {
    let (device, shot) = (Device::new(), Shot::new([0.4, 2.0, 2.6], DVec3::ZERO, 192));
    for tessellator in [Tessellator::Auto, Tessellator::Bisect, Tessellator::Recursive] {
        let (mesh, statistics) = device.load(ridge(), SurfaceKind::Flat, tessellator).export(&shot.whole()).unwrap();
        assert!(!statistics.capped, "{tessellator}");
        let drawn = Tree::new(&mesh);
        for crest in (-40..=40).map(|z| DVec3::new(RIDGE_X, 0.04, f64::from(z) / 41.0)).filter(|&at| shot.sees(at)) {
            let missed = drawn.distance(crest, 1.0) / shot.pixel_at(crest);
            assert!(missed <= 1.0, "{tessellator}: the crest at {crest} is {missed} pixels from the mesh");
        }
        // These four faces do not even touch one that the ridge crosses.
        let plain = triangles(&mesh).filter(|&triangle| centre(triangle).x < -0.5).count();
        assert!(
            plain <= if tessellator == Tessellator::Recursive { 8 } else { 48 },
            "{tessellator}: {plain} triangles"
        );
    }
}

#[test]
fn a_slow_approach_to_a_ridge_does_not_pop() {
    let (device, crest) = (Device::new(), DVec3::new(RIDGE_X, 0.04, 0.1));
    let shot = |frame: i32| Shot::new(crest + DVec3::new(-1.0, 0.7, 0.4) * 5.0 * 0.93f64.powi(frame), crest, 48);
    for tessellator in [Tessellator::Auto, Tessellator::Bisect] {
        let mut offscreen = device.load(ridge(), SurfaceKind::Flat, tessellator);
        let with_tree = |mesh| (Tree::new(&mesh), mesh);
        let mut before = with_tree(offscreen.export(&shot(0).whole()).unwrap().0);
        for frame in 1..24 {
            offscreen.frame(&shot(frame).whole(), None).unwrap();
            let (now, shot) = (with_tree(offscreen.triangles().unwrap()), shot(frame));
            for ((_, from), (to, _)) in [(&before, &now), (&now, &before)] {
                let jump = |at| to.distance(at, 2.0 * shot.pixel_at(at)) / shot.pixel_at(at);
                let jump = points(from).filter(|&at| shot.sees(at)).map(jump).fold(0.0, f64::max);
                assert!(jump <= 1.0, "{tessellator}: a jump of {jump} pixels in frame {frame}");
            }
            before = now;
        }
        assert!(points(&before.1).any(|at| at.y > 0.035), "{tessellator}: the ridge never came up");
    }
}
