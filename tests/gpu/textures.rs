//! UVs, tangents and colours land where the mesh puts them, and each map is read by its own settings.

use std::sync::Arc;

use vktess::glam::{Affine2, DAffine3, DVec3, Vec2, Vec3, Vec3Swizzles, Vec4};
use vktess::{
    AddressMode, Cull, Displacement, LinearUvs, Material, Mesh, Metric, NormalMap, Sampling, Scene, Shading,
    SurfaceKind, Tessellator, TexelFilter, Texture, UvSet, Wrap,
};

use crate::audit::{self, assert_within};
use crate::cages::{Cage, height_map};
use crate::rig::{Device, Shot, look};

const RED: [u8; 4] = [255, 0, 0, 255];
const BLUE: [u8; 4] = [0, 0, 255, 255];
const CLEAR: [u8; 4] = [255, 0, 0, 0];
const CORNERS: [Vec2; 4] = [Vec2::ZERO, Vec2::X, Vec2::ONE, Vec2::Y];

/// A value for each corner, from its face and its position.
fn at_corners<T>(mesh: &Mesh, value: impl Fn(usize, Vec3) -> T) -> Vec<T> {
    let corners =
        mesh.faces().enumerate().flat_map(|(face, vertices)| vertices.iter().map(move |vertex| (face, vertex)));
    corners.map(|(face, &vertex)| value(face, mesh.positions()[vertex as usize].as_vec3())).collect()
}

/// Subdivision is linear, so values that are a linear function of the control points stay that function of the surface.
fn values_are_subdivided_like_the_points(tessellator: Tessellator) {
    const ISLAND: Vec2 = Vec2::new(100.0, 0.0);
    let color = |position: Vec3| (position / 8.0 + 0.5).extend(0.5 - position.x / 8.0);
    let cage = Mesh::sample("mixed").unwrap();
    let mut mesh = (cage.clone().with_uvs(at_corners(&cage, |_, position| position.xy())))
        .and_then(|mesh| mesh.with_second_uvs(at_corners(&cage, |face, at| at.yz() + ISLAND * (face % 2) as f32)))
        .and_then(|mesh| mesh.with_colors(at_corners(&cage, |_, position| color(position))))
        .unwrap();
    mesh.set_linear_uvs(LinearUvs::None);
    let device = Device::new();
    let mut offscreen = device.load_with(mesh, SurfaceKind::CatmullClark, |options| {
        options.tessellator = tessellator;
        options.tangents = true;
    });
    // The values belong to the rest pose, and a mirror turns the tangent frame with the surface.
    let moved: Vec<_> = cage.positions().iter().map(|&point| 2.0 * point).collect();
    offscreen.set_points(0, &moved).unwrap();
    offscreen.set_transforms(0, &[DAffine3::from_scale(DVec3::new(-1.0, 1.0, 1.0))]).unwrap();
    let (made, _) = offscreen.export(&Shot::new([0.0, 0.0, 12.0], [0.0; 3], 200).whole()).unwrap();

    let mut mirrored_vertices = 0;
    for (vertex, &position) in made.positions.iter().enumerate() {
        let rest = position * Vec3::new(-0.5, 0.5, 0.5);
        assert!(made.uvs[vertex].abs_diff_eq(rest.xy(), 1e-4), "UV {} at {rest}", made.uvs[vertex]);
        assert!(made.colors[vertex].abs_diff_eq(color(rest), 1e-3), "colour {} at {rest}", made.colors[vertex]);
        // Along the tangent only u changes, which runs against x.
        let normal = made.normals[vertex];
        if normal.z.abs() > 0.6 {
            let expected = Vec3::new(-1.0, 0.0, normal.x / normal.z).normalize();
            let tangent = made.tangents[vertex];
            assert!(tangent.truncate().abs_diff_eq(expected, 0.03), "tangent {tangent} for {expected}");
            // A face has one sign, and near the outline it reaches round to the other side.
            mirrored_vertices += usize::from(tangent.w == -normal.z.signum());
        }
    }
    let facing = made.normals.iter().filter(|normal| normal.z.abs() > 0.6).count();
    assert!(
        facing > 100 && mirrored_vertices * 100 >= facing * 95,
        "{mirrored_vertices} of {facing} have the right sign"
    );
    for triangle in &made.triangles {
        let [a, b, c] = triangle.map(|vertex| made.second_uvs[vertex as usize]);
        assert!(a.distance(b).max(a.distance(c)) < 10.0, "a triangle spans a seam: {a}, {b}, {c}");
    }
    assert!(made.second_uvs.iter().any(|uv| uv.x > 90.0) && made.second_uvs.iter().any(|uv| uv.x < 10.0));
}

mod smooth_values {
    // The others fill their buffers as one of these does.
    for_each_tessellator!(super::values_are_subdivided_like_the_points: auto Auto, hardware Hardware);
}

#[test]
fn a_displacement_follows_smooth_uvs_within_the_bound() {
    // An unevenly spaced plane, on which linear UVs would be far from its x and y.
    let even = Cage::sheet(4, |_, _| 0.0).mesh();
    let [low, high] = even.bounds();
    let plane = |point: &DVec3| {
        let unit = (*point - low) / (high - low).max_element();
        let [x, y] = [unit.x, unit.y + unit.z].map(|t| 0.3 * t + 0.7 * t * t * t);
        DVec3::new(x, y, 0.0)
    };
    let cage = Mesh::new(even.positions().iter().map(plane).collect(), even.faces()).unwrap();
    let mut mesh = cage.clone().with_uvs(at_corners(&cage, |_, position| position.xy())).unwrap();
    mesh.set_linear_uvs(LinearUvs::CornersOnly);
    let height = |x: f64| 0.02 * (20.0 * x.clamp(0.5 / 256.0, 255.5 / 256.0)).sin();
    let mut waves = Displacement::new(height_map(256, |x, _| height((f64::from(x) + 0.5) / 256.0)));
    waves.scale = Some(1.0);
    waves.mid = 0.0;
    waves.wrap = Wrap::Clamp;
    mesh.materials_mut()[0].displacement = Some(waves);
    let [a, b, c] = [0, 1, 2].map(|corner| mesh.positions()[mesh.faces().next().unwrap()[corner] as usize]);
    let up = (b - a).cross(c - a).z.signum();

    let device = Device::new();
    let shot = Shot::new([0.5, -0.6, 1.0], [0.5, 0.5, 0.0], 400);
    let (made, _) = device.load(mesh, SurfaceKind::CatmullClark, Tessellator::Auto).export(&shot.detail()).unwrap();
    assert_within(0.5, &made, &shot, "waves", |point, _| (point.z - up * height(point.x)).abs());
}

#[test]
fn the_bound_covers_the_slide_of_a_texture_on_a_flat_face() {
    let corners = [[-1.0, -1.0], [1.0, -1.0], [0.3, 1.0], [-0.3, 1.0]].map(|[x, y]| DVec3::new(x, y, 0.0));
    let bare = Mesh::new(corners.into(), [[0, 1, 2, 3]]).unwrap().with_uvs(CORNERS.into()).unwrap();
    let mut textured = bare.clone();
    textured.materials_mut()[0].texture = Some(strip(&[RED]));
    let device = Device::new();
    let shot = Shot::new([0.0, 0.0, 3.0], [0.0; 3], 500);
    let slide = |mesh: &Mesh, bound_uvs| {
        let mut offscreen = device.load_with(mesh.clone(), SurfaceKind::Flat, |options| options.bound_uvs = bound_uvs);
        let (made, _) = offscreen.export(&shot.detail()).unwrap();
        let in_uvs = made
            .triangles
            .iter()
            .map(|vertices| vertices.map(|vertex| made.uvs[vertex as usize].extend(0.0).as_dvec3()));
        let samples = audit::triangles(&made).flat_map(audit::samples).zip(in_uvs.flat_map(audit::samples));
        let home = |uv: DVec3| corners[0].lerp(corners[1], uv.x).lerp(corners[3].lerp(corners[2], uv.x), uv.y);
        samples.map(|(drawn, uv)| shot.project(drawn).distance(shot.project(home(uv)))).fold(0.0, f64::max)
    };
    assert!(slide(&bare, false) > 20.0, "a plane needs no triangles for its shape");
    for pixels in [slide(&textured, false), slide(&bare, true)] {
        assert!((0.1..=1.0).contains(&pixels), "{pixels} px");
    }
}

fn strip(texels: &[[u8; 4]]) -> Arc<Texture> {
    Arc::new(Texture::new(texels.len() as u32, 1, texels.to_vec()).unwrap())
}

/// A row of unit squares from x = 0 to 4 that face +z, with the materials in turn. The first UVs are x and y.
fn row(materials: Vec<Material>) -> Mesh {
    let positions =
        (0..4u8).flat_map(|square| CORNERS.map(|at| (at + Vec2::X * f32::from(square)).extend(0.0).as_dvec3()));
    let mesh = Mesh::new(positions.collect(), (0..4).map(|square| [0, 1, 2, 3].map(|i| 4 * square + i))).unwrap();
    let indices = (0..4).map(|square| square % materials.len() as u32).collect();
    (mesh.clone().with_uvs(at_corners(&mesh, |_, at| at.xy())))
        .and_then(|with_uvs| with_uvs.with_second_uvs(at_corners(&mesh, |_, at| Vec2::new(1.0 - at.x / 4.0, at.y))))
        .and_then(|mesh| mesh.with_materials(materials, indices))
        .unwrap()
}

fn textured(texture: Arc<Texture>, adjust: impl FnOnce(&mut Sampling)) -> Material {
    let mut material = Material::default();
    material.texture = Some(texture);
    adjust(&mut material.texture_sampling);
    material
}

/// The middle row of pixels of a picture of [`row`], from `side` along z. It is 64 long.
fn scan(device: &Device, scene: impl Into<Scene>, shading: Shading, side: f64) -> Vec<[u8; 4]> {
    let mut detail =
        Shot::new([2.0, 0.5, 5.0 * side], [2.0, 0.5, 0.0], 64).orthographic(4.0).rated_by(Metric::PixelError, None);
    detail.cull = Cull::Back;
    let mut offscreen = device.load_with(scene, SurfaceKind::Flat, |options| options.keep_triangles = false);
    offscreen.render(&detail, &look(shading)).unwrap().0.texels()[64 * 32..][..64].to_vec()
}

/// A letter for every `step`th pixel: red, blue, white, the background, or a mixture.
fn letters(pixels: &[[u8; 4]], step: usize) -> String {
    let letter = |&[red, green, blue, _]: &[u8; 4]| match [red, green, blue].map(|value| value > 90) {
        [true, false, false] => 'R',
        [false, false, true] => 'B',
        [true, true, true] => 'W',
        [false, false, false] => '.',
        _ => '?',
    };
    pixels.iter().skip(step / 2).step_by(step).map(letter).collect()
}

#[test]
fn each_colour_map_is_read_by_its_own_settings() {
    let halves = || strip(&[RED, RED, RED, RED, BLUE, BLUE, BLUE, BLUE]);
    let along_u = |mode| textured(halves(), |sampling| sampling.address_modes[0] = mode);
    let tiles = [(1001, strip(&[RED])), (1002, strip(&[BLUE, BLUE, BLUE, RED, RED, RED])), (1004, strip(&[BLUE; 2]))];
    let tiles = Arc::new(Texture::udim_set(tiles.map(|(number, tile)| (number, (*tile).clone()))).unwrap());
    let cases = [
        (vec![along_u(AddressMode::Repeat)], "RBRBRBRB"),
        (vec![along_u(AddressMode::Clamp)], "RBBBBBBB"),
        (vec![along_u(AddressMode::Mirror)], "RBBRRBBR"),
        (vec![along_u(AddressMode::Repeat), along_u(AddressMode::Clamp)], "RBBBRBBB"),
        (vec![textured(halves(), |sampling| sampling.uv_set = UvSet::Second)], "BBBBRRRR"),
        (vec![textured(halves(), |sampling| sampling.transform = Affine2::from_scale(Vec2::splat(0.5)))], "RRBBRRBB"),
        (vec![textured(tiles, |_| {})], "RRBRWWBB"),
    ];
    let device = Device::new();
    for (materials, expected) in cases {
        assert_eq!(letters(&scan(&device, row(materials), Shading::Lit, 1.0), 8), expected);
    }

    // The second material makes the array's layers a size that the first image does not divide.
    let first_square = |filter| {
        let materials = vec![
            textured(strip(&[RED, BLUE]), |sampling| sampling.filter = filter),
            textured(strip(&[RED; 3]), |_| {}),
        ];
        letters(&scan(&device, row(materials), Shading::Lit, 1.0)[..16], 1)
    };
    assert_eq!(first_square(TexelFilter::Nearest), "RRRRRRRRBBBBBBBB");
    assert!(first_square(TexelFilter::Linear).contains('?'));
}

#[test]
fn cut_outs_double_sides_and_the_colours_of_faces_are_drawn() {
    let device = Device::new();
    let mut leaf = textured(strip(&[RED, RED, CLEAR, CLEAR]), |_| {});
    let opaque = leaf.clone();
    leaf.alpha_cutoff = Some(0.5);
    leaf.double_sided = true;
    let both = || row(vec![leaf.clone(), opaque.clone()]);
    assert_eq!(letters(&scan(&device, both(), Shading::Lit, 1.0), 8), "R.RRR.RR");
    assert_eq!(letters(&scan(&device, both(), Shading::Mask, 1.0), 8), "W.WWW.WW");
    assert_eq!(letters(&scan(&device, both(), Shading::Lit, -1.0), 8), "...R...R");

    let mut faded = Material::default();
    faded.alpha_cutoff = Some(0.5);
    let plain = row(vec![faded]);
    let colors =
        [Vec4::new(1.0, 0.0, 0.0, 1.0), Vec4::new(0.0, 0.0, 1.0, 1.0), Vec4::ONE, Vec4::new(1.0, 0.0, 0.0, 0.4)];
    let painted = plain.clone().with_colors(at_corners(&plain, |face, _| colors[face])).unwrap();
    assert_eq!(letters(&scan(&device, painted, Shading::Lit, 1.0), 16), "RBW.");
}

#[test]
fn a_normal_map_turns_with_its_coordinates() {
    let tilted = |adjust: fn(&mut NormalMap)| {
        // Towards growing u by 0.48, and towards growing v by 0.6.
        let mut map = NormalMap::new(strip(&[[189, 204, 209, 255]]));
        adjust(&mut map);
        let mut material = Material::default();
        material.normal_map = Some(map);
        material
    };
    let materials = vec![
        tilted(|_| {}),
        // The second set runs against x.
        tilted(|map| map.sampling.uv_set = UvSet::Second),
        tilted(|map| map.sampling.transform = Affine2::from_angle(std::f32::consts::FRAC_PI_2)),
        tilted(|map| map.scale = 0.0),
    ];
    let pixels = scan(&Device::new(), row(materials), Shading::Normals, 1.0);
    let expected = [[0.48, 0.6, 0.64], [-0.48, 0.6, 0.64], [0.6, -0.48, 0.64], [0.0, 0.0, 1.0]];
    for (square, expected) in expected.into_iter().enumerate() {
        let found = Vec4::from(pixels[16 * square + 8].map(f32::from)).truncate() / 127.5 - 1.0;
        assert!(found.abs_diff_eq(expected.into(), 0.02), "square {square}: {found} for {expected:?}");
    }
}

#[test]
fn an_export_pads_what_only_some_parts_have() {
    let painted = row(vec![Material::default()]).with_colors(vec![Vec4::new(0.25, 0.5, 0.0, 1.0); 16]).unwrap();
    let bare = Mesh::new(CORNERS.map(|at| at.extend(1.0).as_dvec3()).into(), [[0, 1, 2, 3]]).unwrap();
    let device = Device::new();
    let detail = Shot::new([0.0, 0.0, 9.0], [0.0; 3], 64).whole();
    let (alone, _) = device.load(bare.clone(), SurfaceKind::Flat, Tessellator::Auto).export(&detail).unwrap();
    assert!(alone.colors.is_empty() && alone.second_uvs.is_empty() && alone.tangents.is_empty());

    let mut scene = Scene::from(bare);
    scene.parts.extend(Scene::from(painted).parts);
    let (made, _) = device.load(scene, SurfaceKind::Flat, Tessellator::Auto).export(&detail).unwrap();
    for (vertex, position) in made.positions.iter().enumerate() {
        let of_painted = (Vec4::new(0.25, 0.5, 0.0, 1.0), Vec2::new(1.0 - position.x / 4.0, position.y));
        let expected = if position.z == 0.0 { of_painted } else { (Vec4::ONE, Vec2::ZERO) };
        assert_eq!((made.colors[vertex], made.second_uvs[vertex]), expected);
    }
}
