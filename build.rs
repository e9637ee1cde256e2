//! Compiles the shaders.

#[cfg(all(target_os = "linux", not(feature = "vulkan-sdk")))]
#[link(name = "glslang")]
#[link(name = "MachineIndependent")]
#[link(name = "OSDependent")]
#[link(name = "OGLCompiler")]
#[link(name = "GenericCodeGen")]
#[link(name = "SPIRV")]
#[link(name = "SPIRV-Tools-opt")]
#[link(name = "SPIRV-Tools")]
#[link(name = "stdc++")]
unsafe extern "C" {}

fn main() {
    shaderc::Compiler::new().unwrap();
}
