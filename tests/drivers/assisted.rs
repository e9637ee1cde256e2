//! GPU-assisted validation, which adds a check of the bounds to the shaders' accesses.

use vktess::glam::{DAffine3, DVec3};
use vktess::headless::{Camera, Context, Look, Offscreen};
use vktess::{Cull, Detail, HeightMap, Mesh, ModelOptions, Scene, SurfaceKind, Tessellator};

use super::{child, faults};

fn assisted(body: impl FnOnce()) {
    let variables = [
        ("VK_LAYER_PATH", &*child::installed("VKTESS_RECENT_LAYERS")),
        ("VK_LAYER_GPUAV_ENABLE", "1"),
        // Otherwise only some of a shader's accesses are checked.
        ("VK_LAYER_GPUAV_SAFE_MODE", "1"),
        // The other tests have the core checks, and the layer warns against having both kinds.
        ("VK_LAYER_VALIDATE_CORE", "0"),
        ("VK_LAYER_VALIDATE_SYNC", "0"),
        // That it enables features for itself, and that it makes shaders slow.
        ("VK_LAYER_MESSAGE_ID_FILTER", "WARNING-Setting-Limit-Adjusted,GPUAV-Compile-time-general-buffer"),
    ];
    child::run("VKTESS_RECENT_ICD", &variables, body);
}

#[test]
fn it_notices_a_read_past_the_end_of_a_buffer() {
    assisted(|| {
        let message = faults::complaint("words[0] = words[4 + gl_GlobalInvocationID.x];", false);
        assert!(message.contains("out of bounds"), "{message}");
    });
}

/// One for each tessellator, in the order of `Tessellator::ALL`. A later tessellator starts again from the first.
fn model(index: usize) -> (Mesh, SurfaceKind) {
    let sample = |name| Mesh::sample(name).unwrap();
    match index % 5 {
        0 => (sample("cube"), SurfaceKind::CatmullClark),
        1 => (sample("mixed"), SurfaceKind::Phong),
        2 => (sample("icosahedron"), SurfaceKind::Loop),
        3 => {
            let heights = (0..8 * 8).map(|texel| (texel * texel % 7) as f32 / 7.0).collect();
            (Mesh::terrain(HeightMap::new(8, 8, heights).unwrap()), SurfaceKind::Flat)
        }
        _ => (sample("vase"), SurfaceKind::Bezier),
    }
}

/// Two instances: whole, from close by with most of them culled, and with the budget run out. The three scenes share
/// their pipelines, which take far longer to compile than to run.
fn draw_three_scenes(context: &Context, tessellator: Tessellator) {
    println!("{tessellator}");
    let (mesh, kind) = model(tessellator as usize);
    let mut scene = Scene::from(mesh);
    scene.parts[0].transforms.push(DAffine3::from_translation(DVec3::X * 2.5));
    let mut options = ModelOptions::default();
    options.tessellator = tessellator;
    options.budget = 4000;
    let mut offscreen = Offscreen::new(context, &scene, &kind.into(), &options).unwrap();
    let mut look = Look::default();
    look.samples = 1;

    for (eye, tolerance, cull) in
        [([3.0, 4.0, 7.0], 0.5, Cull::None), ([0.3, 0.9, 1.4], 0.5, Cull::Frustum), ([1.0, 2.0, 4.0], 1e-3, Cull::None)]
    {
        let mut detail = Detail::new(Camera::new(eye.into(), DVec3::ZERO).view([48, 48], scene.bounds()).unwrap());
        detail.tolerance = Some(tolerance);
        detail.cull = cull;
        let (_, statistics) = offscreen.render(&detail, &look).unwrap();
        assert!(statistics.triangles > 0, "from {eye:?}");
        assert!(statistics.capped || tolerance > 0.1, "the last scene must run out of room");
    }
}

/// Every other tessellator, so that two tests share the work.
fn stay_in_bounds(first: usize) {
    assisted(|| {
        let context = faults::validated();
        for &tessellator in Tessellator::ALL.iter().skip(first).step_by(2) {
            draw_three_scenes(&context, tessellator);
        }
        context.close().unwrap();
    });
}

#[test]
fn the_even_tessellators_stay_in_bounds() {
    stay_in_bounds(0);
}

#[test]
fn the_odd_tessellators_stay_in_bounds() {
    stay_in_bounds(1);
}
