//! vktess as an engine sees it. The engine is the example's, and every test runs under the validation layer.

#[path = "../../examples/engine.rs"]
#[allow(dead_code, reason = "its `main` is not run here")]
mod example;

mod conventions;
#[path = "../drivers/mod.rs"]
mod drivers;
mod finishes;
mod fragments;
mod host;
mod instances;
mod memory;
mod misuse;
mod rays;
#[path = "../released/api.rs"]
mod released_api;
#[path = "../released/shaders.rs"]
mod released_shaders;
mod spy;
mod surfaces;

use example::Options;

#[test]
fn the_example_draws_one_scene_from_glsl_and_from_slang() {
    let run = |slang| example::run(&Options { size: [256, 144], frames: 3, slang, validate: true }).unwrap();
    let [(glsl, glsl_statistics), (slang, slang_statistics)] = [false, true].map(run);
    assert_eq!(glsl_statistics.draw_calls, 6, "three models in two views");
    assert!(!glsl_statistics.capped);
    assert!(glsl_statistics.triangles.abs_diff(slang_statistics.triangles) < glsl_statistics.triangles / 100);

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
