//! Compiles the engine's shaders against vktess's include files. A real engine would do this in its build.

use std::path::{Path, PathBuf};
use std::process::Command;
use std::{env, fs};

use shaderc::{CompileOptions, Compiler, EnvVersion, OptimizationLevel, ResolvedInclude, ShaderKind, TargetEnv};
use vktess::SHADER_INCLUDES;
use vktess_shaderc_link as _;

use super::gpu::Result;

fn path_of(name: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("examples/engine").join(name)
}

/// One of the files in this folder.
pub fn example(name: &str) -> Result<Vec<u32>> {
    if name.ends_with(".slang") {
        slang(&path_of(name))
    } else {
        glsl(name, &fs::read_to_string(path_of(name))?, EnvVersion::Vulkan1_3, OptimizationLevel::Performance)
    }
}

/// The name's extension says which stage it is. The includes are served from memory.
pub fn glsl(name: &str, source: &str, version: EnvVersion, level: OptimizationLevel) -> Result<Vec<u32>> {
    let mut options = CompileOptions::new()?;
    options.set_target_env(TargetEnv::Vulkan, version as u32);
    options.set_optimization_level(level);
    options.set_include_callback(|name, _, _, _| {
        let content = match SHADER_INCLUDES.iter().find(|(known, _)| *known == name) {
            Some((_, text)) => (*text).to_owned(),
            None => fs::read_to_string(path_of(name)).map_err(|error| format!("{name}: {error}"))?,
        };
        Ok(ResolvedInclude { resolved_name: name.to_owned(), content })
    });
    let kind = if name.ends_with(".frag") { ShaderKind::Fragment } else { ShaderKind::Vertex };
    Ok(Compiler::new()?.compile_into_spirv(source, kind, name, "main", Some(&options))?.as_binary().to_vec())
}

/// With debug information. The includes are written into a folder for `slangc`.
fn slang(source: &Path) -> Result<Vec<u32>> {
    let folder = tempfile::tempdir()?;
    fs::create_dir(folder.path().join("vktess"))?;
    for (name, text) in SHADER_INCLUDES {
        fs::write(folder.path().join(name), text)?;
    }
    let (slangc, output) = (env::var_os("SLANGC").unwrap_or("slangc".into()), folder.path().join("shader.spv"));
    let mut command = Command::new(&slangc);
    command
        .arg(source)
        .args(["-target", "spirv", "-entry", "main", "-O0", "-g2", "-I"])
        .arg(folder.path())
        .arg("-o")
        .arg(&output);
    let remedy = "set SLANGC, or run `tools/setup.sh test` and `source tools/environment.sh`";
    let run = command.output().map_err(|error| format!("cannot run {}: {error}; {remedy}", slangc.display()))?;
    if !run.status.success() {
        return Err(String::from_utf8_lossy(&run.stderr).into());
    }
    Ok(vktess::ash::util::read_spv(&mut fs::File::open(output)?)?)
}
