//! Each displacement is read with its own settings, from single images and UDIM sets, as heights and as vectors.

use vktess::glam::{Affine2, DVec2, DVec3, Vec2};
use vktess::{
    AddressMode, Cull, Displacement, HeightMap, Mesh, Sampling, SurfaceKind, Tessellator, TexelFilter, TriangleMesh,
    UvSet, VectorSpace,
};

use crate::audit::{assert_sealed, assert_within, points};
use crate::cages::{Cage, height_map, noise};
use crate::nearest::{Tree, to_height_field};
use crate::rig::{Device, Shot};

const CORNERS: [[f64; 2]; 4] = [[-1.0, 1.0], [1.0, 1.0], [1.0, -1.0], [-1.0, -1.0]];

/// From 0 to 1 over the square, with u along X and v along -Z.
fn uv_at(x: f64, z: f64) -> DVec2 {
    DVec2::new(x + 1.0, 1.0 - z) / 2.0
}

fn corner_uvs(transform: Affine2) -> Vec<Vec2> {
    CORNERS.map(|[x, z]| transform.transform_point2(uv_at(x, z).as_vec2())).to_vec()
}

/// One face that looks up, from -1 to 1 in X and Z.
fn square(uvs: Affine2, mut displacement: Displacement, scale: f32) -> Mesh {
    let mesh = Mesh::new(CORNERS.map(|[x, z]| DVec3::new(x, 0.0, z)).to_vec(), [[0, 1, 2, 3]]).unwrap();
    let mut mesh = mesh.with_uvs(corner_uvs(uvs)).unwrap();
    displacement.scale = Some(scale);
    mesh.materials_mut()[0].displacement = Some(displacement);
    mesh
}

fn shot() -> Shot {
    Shot::new([0.5, 2.5, 2.5], DVec3::ZERO, 128)
}

fn export(device: &Device, mesh: Mesh, tessellator: Tessellator) -> TriangleMesh {
    let (mesh, statistics) = device.load(mesh, SurfaceKind::Flat, tessellator).export(&shot().whole()).unwrap();
    assert!(!statistics.capped, "{tessellator}");
    mesh
}

/// A square map at a point of its own coordinates, by convolution with a tent.
fn bilinear(map: &HeightMap, modes: [AddressMode; 2], at: DVec2) -> f64 {
    let side = map.size()[0] as i32;
    let address = |mode, texel: i32| match mode {
        AddressMode::Clamp => texel.clamp(0, side - 1),
        AddressMode::Mirror if texel.div_euclid(side) % 2 != 0 => side - 1 - texel.rem_euclid(side),
        _ => texel.rem_euclid(side),
    };
    let place = DVec2::new(at.x, 1.0 - at.y) * f64::from(side) - 0.5;
    let term = |[dx, dy]: [f64; 2]| {
        let texel = place.floor() + DVec2::new(dx, dy);
        let index = address(modes[1], texel.y as i32) * side + address(modes[0], texel.x as i32);
        f64::from(map.values()[index as usize]) * (1.0 - (place - texel).abs()).element_product()
    };
    [[0.0, 0.0], [1.0, 0.0], [0.0, 1.0], [1.0, 1.0]].map(term).iter().sum()
}

#[test]
fn a_map_follows_its_own_uv_set_transform_and_address_modes() {
    let device = Device::new();
    let second_uvs = Affine2::from_scale(Vec2::new(0.7, 1.1));
    let mut sampling = Sampling::default();
    sampling.uv_set = UvSet::Second;
    sampling.transform = Affine2::from_scale_angle_translation(Vec2::new(2.5, 1.5), 0.5, Vec2::new(-0.4, -0.6));
    sampling.address_modes = [AddressMode::Mirror, AddressMode::Clamp];
    let mut displacement = Displacement::new(noise(5, 1));
    displacement.set_sampling(sampling);
    let mesh = square(Affine2::IDENTITY, displacement, 0.15).with_second_uvs(corner_uvs(second_uvs)).unwrap();

    let map = noise(5, 1);
    let to_map = (sampling.transform * second_uvs).as_daffine2();
    let height = |x, z| 0.15 * bilinear(&map, sampling.address_modes, to_map.transform_point2(uv_at(x, z)));
    for tessellator in [Tessellator::Auto, Tessellator::Recursive] {
        let drawn = export(&device, mesh.clone(), tessellator);
        assert_eq!(points(&drawn).find(|at| (at.y - height(at.x, at.z)).abs() > 1e-5), None, "{tessellator}");
        assert_within(0.5, &drawn, &shot(), tessellator.name(), |at, pixel| to_height_field(at, 0.45 * pixel, height));
    }
}

/// For a `height` that jumps. Each vertex has the height of a point right beside it, and the true surface is near the mesh.
fn assert_follows_steps(drawn: &TriangleMesh, height: impl Fn(f64, f64) -> f64) {
    let fits = |at: &DVec3| CORNERS.iter().any(|[x, z]| (at.y - height(at.x + 1e-5 * x, at.z + 1e-5 * z)).abs() < 1e-4);
    assert_eq!(points(drawn).find(|at| !fits(at)), None);
    let tree = Tree::new(drawn);
    for [x, z] in (0..10_000).map(|index| [index % 100, index / 100].map(|at| f64::from(at) / 50.0 - 0.993)) {
        let at = DVec3::new(x, height(x, z), z);
        let missed = tree.distance(at, 1.0) / shot().pixel_at(at);
        assert!(missed <= 0.5, "{at} is {missed} pixels from the mesh");
    }
}

#[test]
fn the_nearest_texel_gives_terraces_that_cost_along_their_rims() {
    let mut sampling = Sampling::default();
    sampling.filter = TexelFilter::Nearest;
    let level = |column: u32, row: u32| f64::from(u8::from(column > 20) + u8::from(row > 37));
    let mut displacement = Displacement::new(height_map(61, level));
    sampling.address_modes = [AddressMode::Clamp; 2];
    displacement.set_sampling(sampling);
    let drawn = export(&Device::new(), square(Affine2::IDENTITY, displacement, 0.2), Tessellator::Auto);
    let texel = |at: f64| ((at + 1.0) * 30.5) as u32;
    assert_follows_steps(&drawn, |x, z| 0.2 * level(texel(x), texel(z)));
    // All over the square, triangles of that size would be a quarter of a million.
    assert!(drawn.triangles.len() < 80_000, "{} triangles", drawn.triangles.len());
}

#[test]
fn each_udim_tile_has_its_own_size_and_a_missing_one_moves_nothing() {
    let tiles = [(1001, noise(3, 1)), (1002, noise(9, 2)), (1012, noise(5, 3))];
    let mut displacement = Displacement::new(HeightMap::udim_set(tiles.clone()).unwrap());
    displacement.mid = 0.5;
    let mesh = square(Affine2::from_scale(Vec2::splat(2.0)), displacement, 0.1);
    assert_follows_steps(&export(&Device::new(), mesh, Tessellator::Auto), |x, z| {
        let uv = 2.0 * uv_at(x, z);
        // The face ends on the borders of its tiles, and must not read those beyond.
        let tile = uv.floor().clamp(DVec2::ZERO, DVec2::ONE);
        let map = tiles.iter().find(|(number, _)| f64::from(*number) == 1001.0 + tile.x + 10.0 * tile.y);
        map.map_or(0.0, |(_, map)| 0.1 * (bilinear(map, [AddressMode::Clamp; 2], uv - tile) - 0.5))
    });
}

/// Red pulls the surface back over itself, so it overhangs.
fn wave() -> [HeightMap; 3] {
    let phase = |column: u32| f64::from(column) * std::f64::consts::TAU / 16.0;
    [
        height_map(16, |column, _| 0.5 * phase(column).sin()),
        height_map(16, |_, row| 0.1 * phase(row).sin()),
        height_map(16, |column, _| 0.4 * phase(column).cos()),
    ]
}

#[test]
fn vectors_overhang_within_the_bound_in_each_space() {
    const STEPS: u32 = 96;
    let device = Device::new();
    let mirror = Affine2::from_scale_angle_translation(Vec2::new(-1.0, 1.0), 0.0, Vec2::X);
    let cases = [
        (VectorSpace::Object, Affine2::IDENTITY, [DVec3::X, DVec3::Y, DVec3::Z]),
        (VectorSpace::Tangent, Affine2::IDENTITY, [DVec3::X, -DVec3::Z, DVec3::Y]),
        (VectorSpace::Tangent, mirror, [-DVec3::X, -DVec3::Z, DVec3::Y]),
        (VectorSpace::Mudbox, Affine2::IDENTITY, [DVec3::X, DVec3::Y, -DVec3::Z]),
    ];
    let channels = wave();
    for (space, uvs, axes) in cases {
        let surface = |uv: DVec2| {
            let on_square = uvs.as_daffine2().inverse().transform_point2(uv) * 2.0 - 1.0;
            let values = channels.iter().map(|channel| bilinear(channel, [AddressMode::Repeat; 2], uv));
            DVec3::new(on_square.x, 0.0, -on_square.y)
                + values.zip(axes).map(|(value, axis)| value * axis).sum::<DVec3>()
        };
        let mut truth = TriangleMesh::default();
        for [column, row] in (0..=STEPS).flat_map(|row| (0..=STEPS).map(move |column| [column, row])) {
            let here = truth.positions.len() as u32;
            truth.positions.push(surface(DVec2::new(column.into(), row.into()) / f64::from(STEPS)).as_vec3());
            if column < STEPS && row < STEPS {
                truth
                    .triangles
                    .extend([[here, here + 1, here + STEPS + 2], [here, here + STEPS + 2, here + STEPS + 1]]);
            }
        }
        let mesh = square(uvs, Displacement::vector(wave(), space).unwrap(), 1.0);
        let drawn = export(&device, mesh, Tessellator::Auto);
        for (at, uv) in points(&drawn).zip(&drawn.uvs) {
            assert!(at.distance(surface(uv.as_dvec2())) < 1e-4, "{space}: {at} at {uv}");
        }
        assert!(drawn.normals.iter().any(|normal| normal.y < -0.5), "{space}: no normal looks down");
        let tree = Tree::new(&truth);
        assert_within(0.5, &drawn, &shot(), space.name(), |at, pixel| tree.distance(at, pixel));
    }
}

#[test]
fn vectors_are_sealed_across_seams_and_creases() {
    let device = Device::new();
    let cage = Cage::random(7);
    let mut mesh = cage.mesh();
    let mut displacement = Displacement::vector(wave(), VectorSpace::Tangent).unwrap();
    displacement.scale = Some(0.02);
    mesh.materials_mut()[0].displacement = Some(displacement);
    let detail = Shot::new([1.0, 1.5, 3.0], DVec3::ZERO, 64).whole();
    let (drawn, _) = device.load(mesh, SurfaceKind::CatmullClark, Tessellator::Auto).export(&detail).unwrap();
    assert_sealed(&drawn, &cage, "tangent vectors");
}

#[test]
fn a_face_that_vectors_carry_into_view_is_not_culled() {
    let constant = |value| height_map(2, move |_, _| value);
    let displacement =
        Displacement::vector([constant(9.0), constant(0.0), constant(0.0)], VectorSpace::Object).unwrap();
    let device = Device::new();
    let mut offscreen = device.load(square(Affine2::IDENTITY, displacement, 1.0), SurfaceKind::Flat, Tessellator::Auto);
    let mut detail = Shot::new([9.0, 2.0, 0.1], [9.0, 0.0, 0.0], 32).detail();
    detail.cull = Cull::Back;
    let (drawn, _) = offscreen.export(&detail).unwrap();
    assert!(drawn.triangles.len() >= 2 && points(&drawn).all(|at| (8.0..=10.0).contains(&at.x)));
}

#[test]
fn a_cliff_costs_along_its_length() {
    // The map repeats, so it falls by its whole height within one texel, at a place where no vertex can lie.
    let ramp = Displacement::new(height_map(61, |column, _| f64::from(column) / 60.0));
    let device = Device::new();
    let mut offscreen = device.load(square(Affine2::IDENTITY, ramp, 0.5), SurfaceKind::Flat, Tessellator::Auto);
    let [coarse, fine] = [128, 512]
        .map(|pixels| offscreen.settle(&Shot::new([0.5, 2.5, 2.5], DVec3::ZERO, pixels).whole()).unwrap().triangles);
    // By area it would be sixteen times as many.
    assert!(fine < 6 * coarse && fine < 50_000, "{coarse} and {fine} triangles");
}

#[test]
fn a_gentle_relief_is_culled_from_behind_and_a_steep_one_is_not() {
    let device = Device::new();
    let mut detail = Shot::new([0.0, -6.0, 6.0], DVec3::ZERO, 64).detail();
    detail.cull = Cull::Back;
    let [gentle, steep] = [0.01, 0.5].map(|scale| {
        let mesh = square(Affine2::IDENTITY, Displacement::new(noise(8, 1)), scale);
        device.load(mesh, SurfaceKind::Flat, Tessellator::Auto).settle(&detail).unwrap()
    });
    assert_eq!((gentle.visible_faces, gentle.triangles), (0, 0));
    assert!(steep.visible_faces == 1 && steep.triangles > 0, "{steep:?}");
}
