//! vktess as an engine sees it. The engine is the example's, and every test runs under the validation layer.

#[path = "../../examples/engine.rs"]
#[allow(dead_code, reason = "its `main` is not run here")]
mod example;

mod conventions;
mod crowds;
#[path = "../drivers/mod.rs"]
mod drivers;
mod finishes;
mod fragments;
mod host;
mod instances;
mod listed;
mod manual;
mod materials;
mod memory;
mod misuse;
mod motion;
mod occlusion;
mod queues;
mod rays;
mod refusals;
#[path = "../released/api.rs"]
mod released_api;
#[path = "../released/shaders.rs"]
mod released_shaders;
mod spy;
mod state;
mod surfaces;
mod threads;

use example::Options;

#[test]
fn the_example_draws_one_scene_from_glsl_and_from_slang() {
    let run = |slang| example::run(&Options { size: [256, 144], frames: 3, slang, validate: true }).unwrap();
    let [glsl, slang] = [false, true].map(run);
    assert_eq!(glsl.statistics.models.len(), 26, "a lattice, a rope and the crowd");
    assert!(!glsl.statistics.capped);
    assert!(glsl.statistics.triangles.abs_diff(slang.statistics.triangles) < glsl.statistics.triangles / 100);

    // The two ropes differ a little, and all else moves alike.
    let moving = glsl.motion.iter().zip(&slang.motion).filter(|(motion, _)| motion.length() > 1e-3);
    let alike = moving.clone().filter(|(a, b)| a.abs_diff_eq(**b, 1e-5)).count();
    assert!(alike > 1500 && alike > moving.count() / 2, "{alike} pixels move alike");
    assert_eq!(glsl.motion[0].length(), 0.0);

    // Each team of the crowd has its colour from the push constants, and nothing else is teal or violet.
    for output in [&glsl, &slang] {
        let texels = || output.picture.texels().iter().map(|texel| texel.map(i32::from));
        let teal = texels().filter(|[red, green, blue, _]| *green > red + 50 && *blue > red + 50).count();
        let violet = texels().filter(|[red, green, blue, _]| *red > green + 15 && *blue > red + 30).count();
        assert!(teal > 200 && violet > 200, "{teal} and {violet} pixels");
    }

    let [glsl, slang] = [glsl.picture, slang.picture];
    // The ropes are orange, and nothing else is.
    let ropes = [&glsl, &slang].map(|picture| {
        let is_orange = |&[red, _, blue, _]: &[u8; 4]| u32::from(red) > 20 + 3 * u32::from(blue) / 2;
        picture.texels().iter().map(is_orange).collect::<Vec<_>>()
    });
    let count = |rule: fn(bool, bool) -> bool| ropes[0].iter().zip(&ropes[1]).filter(|(a, b)| rule(**a, **b)).count();
    let (both, either) = (count(|a, b| a && b), count(|a, b| a || b));
    assert!(both > 1000 && both > either * 3 / 4, "{both} of {either} pixels");
    assert_ne!(glsl.texels(), slang.texels(), "the two fragment shaders differ");
}
