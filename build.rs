//! Compiles `shaders/` to SPIR-V, and gives the shaders and the Rust code each other's constants.
//!
//! A shader that includes `generated/surface.glsl` is compiled once for each file in `shaders/surface/`. All other
//! choices are specialisation constants. Nothing is optimised here: every driver does that itself, and the optimiser
//! would fuse arithmetic before it could be marked exact.

use std::cell::Cell;
use std::error::Error;
use std::fmt::Write;
use std::path::{Path, PathBuf};
use std::{env, fs};

use shaderc::{CompileOptions, Compiler, EnvVersion, ResolvedInclude, ShaderKind, TargetEnv};
use vktess_shaderc_link as _;

#[path = "src/vk/spirv.rs"]
#[allow(dead_code, reason = "the library uses the rest")]
mod spirv;
#[path = "src/tessellator/splits.rs"]
mod splits;

type Result<T> = std::result::Result<T, Box<dyn Error>>;

/// The files whose option enums the shaders may name.
const ENUM_SOURCES: [&str; 4] =
    ["src/patch/table.rs", "src/metric/mod.rs", "src/tessellator/options.rs", "src/renderer/shading.rs"];

fn main() {
    if let Err(error) = build() {
        eprintln!("{error}");
        std::process::exit(1);
    }
}

fn build() -> Result<()> {
    for path in ENUM_SOURCES.iter().chain(&["shaders"]) {
        println!("cargo::rerun-if-changed={path}");
    }
    let out = PathBuf::from(env::var("OUT_DIR")?);
    fs::write(out.join("constants.rs"), rust_constants(&fs::read_to_string("shaders/common/constants.glsl")?))?;

    let files = files_under(Path::new("shaders"))?;
    let surfaces: Vec<&str> = (files.iter())
        .filter_map(|file| file.strip_prefix("surface/")?.strip_suffix(".glsl"))
        .filter(|name| !name.contains('/') && *name != "interface")
        .collect();
    let (compiler, enums) = (Compiler::new()?, glsl_enums()?);
    let mut table = String::from("&[\n");
    for (file, kind) in files.iter().filter_map(|file| Some((file, stage_of(file)?))) {
        for surface in &surfaces {
            let (words, uses_surface) = compile(&compiler, file, kind, surface, &enums)?;
            let surface = if uses_surface { surface } else { "" };
            let path = out.join(format!("{}.{surface}.spv", file.replace('/', ".")));
            fs::write(&path, words.iter().flat_map(|word| word.to_le_bytes()).collect::<Vec<_>>())?;
            writeln!(table, "    ({file:?}, {surface:?}, include_bytes!({path:?})),")?;
            if !uses_surface {
                break;
            }
        }
    }
    Ok(fs::write(out.join("shaders.rs"), table + "]\n")?)
}

/// Relative to `folder`, with forward slashes, and sorted.
fn files_under(folder: &Path) -> Result<Vec<String>> {
    let mut files = Vec::new();
    for entry in fs::read_dir(folder)? {
        let entry = entry?;
        let name = entry.file_name().to_string_lossy().into_owned();
        if entry.path().is_dir() {
            files.extend(files_under(&entry.path())?.into_iter().map(|file| format!("{name}/{file}")));
        } else {
            files.push(name);
        }
    }
    files.sort();
    Ok(files)
}

fn stage_of(file: &str) -> Option<ShaderKind> {
    Some(match file.rsplit_once('.')?.1 {
        "comp" => ShaderKind::Compute,
        "vert" => ShaderKind::Vertex,
        "tesc" => ShaderKind::TessControl,
        "tese" => ShaderKind::TessEvaluation,
        "geom" => ShaderKind::Geometry,
        "frag" => ShaderKind::Fragment,
        _ => return None,
    })
}

/// The module, and whether it depends on the surface.
fn compile(compiler: &Compiler, file: &str, kind: ShaderKind, surface: &str, enums: &str) -> Result<(Vec<u32>, bool)> {
    let uses_surface = Cell::new(false);
    let mut options = CompileOptions::new()?;
    options.set_target_env(TargetEnv::Vulkan, EnvVersion::Vulkan1_1 as u32);
    options.set_warnings_as_errors();
    if kind == ShaderKind::Compute {
        options.add_macro_definition("STAGE_COMPUTE", None);
    }
    if env::var_os("CARGO_FEATURE_SHADER_SOURCE").is_some() {
        options.set_generate_debug_info();
    }
    options.set_include_callback(|name, _, _, _| {
        let content = match name {
            "generated/enums.glsl" => enums.to_owned(),
            "generated/splits.glsl" => splits::glsl(),
            "generated/surface.glsl" => {
                uses_surface.set(true);
                format!("#include \"surface/{surface}.glsl\"\n")
            }
            _ => fs::read_to_string(Path::new("shaders").join(name)).map_err(|error| format!("{name}: {error}"))?,
        };
        Ok(ResolvedInclude { resolved_name: name.to_owned(), content })
    });
    let source = format!("#version 460\n#line 1\n{}", fs::read_to_string(Path::new("shaders").join(file))?);
    let module = compiler.compile_into_spirv(&source, kind, file, "main", Some(&options))?;
    // Whatever evaluates a surface may position a shared vertex, or rate a shared side.
    let words = if uses_surface.get() { spirv::make_exact(module.as_binary()) } else { module.as_binary().to_vec() };
    Ok((words, uses_surface.get()))
}

fn rust_constants(glsl: &str) -> String {
    let lines = glsl.lines().filter_map(|line| line.strip_prefix("const uint ")?.split_once(" = "));
    lines.map(|(name, value)| format!("pub const {name}: u32 = {value}\n")).collect()
}

/// `pub enum Metric { PixelError = "pixel-error", … }` becomes `const uint METRIC_PIXEL_ERROR = 0; …`.
fn glsl_enums() -> Result<String> {
    let mut glsl = String::new();
    for path in ENUM_SOURCES {
        let (mut prefix, mut index) = (String::new(), 0);
        for line in fs::read_to_string(path)?.lines().map(str::trim) {
            if let Some(name) = line.strip_prefix("pub enum ") {
                (prefix, index) = (name.trim_end_matches(" {").to_uppercase(), 0);
            } else if let Some((_, name)) = line.strip_suffix("\",").and_then(|line| line.split_once(" = \"")) {
                writeln!(glsl, "const uint {prefix}_{} = {index};", name.replace('-', "_").to_uppercase())?;
                index += 1;
            }
        }
    }
    Ok(glsl)
}
