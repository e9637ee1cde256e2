//! The manual's examples in GLSL. Those in Rust are documentation tests.

use shaderc::{EnvVersion, OptimizationLevel};

use crate::example::compile;

#[test]
fn every_shader_in_the_manual_compiles() {
    let blocks = include_str!("../../docs/embedding.md").split("```").filter_map(|block| block.strip_prefix("glsl\n"));
    assert_eq!(blocks.clone().count(), 3);
    for block in blocks {
        let is_whole = block.starts_with("#version");
        let source = if is_whole { block.to_owned() } else { format!("#version 460\n{block}void main() {{}}") };
        let name = if block.contains("surface.glsl") { "manual.vert" } else { "manual.frag" };
        compile::glsl(name, &source, EnvVersion::Vulkan1_1, OptimizationLevel::Performance).unwrap();
    }
}
