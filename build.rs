//! Compiles `shaders/` to SPIR-V, and gives the shaders and the Rust code each other's constants.
//!
//! A shader that includes `generated/surface.glsl` is compiled once for each file in `shaders/surface/`. All other
//! choices are specialisation constants. Nothing is optimised here: every driver does that itself, and the optimiser
//! would fuse arithmetic before it could be marked exact.

use std::cell::Cell;
use std::collections::BTreeSet;
use std::fmt::Write;
use std::hash::{DefaultHasher, Hash, Hasher};
use std::path::{Path, PathBuf};
use std::{env, fs, thread};

use shaderc::{CompileOptions, Compiler, EnvVersion, Limit, ResolvedInclude, ShaderKind, SpirvVersion, TargetEnv};
use vktess_shaderc_link as _;

#[path = "src/vk/spirv.rs"]
#[allow(dead_code, reason = "the library uses the rest")]
mod spirv;
#[path = "src/tessellator/find/splits.rs"]
mod splits;

type Result<T> = std::result::Result<T, Box<dyn std::error::Error + Send + Sync>>;

/// The files whose option enums the shaders may name.
const ENUM_SOURCES: [&str; 4] =
    ["src/patch/table.rs", "src/metric/mod.rs", "src/tessellator/options.rs", "src/renderer/shading.rs"];

fn main() {
    if let Err(error) = build() {
        eprintln!("{error}");
        std::process::exit(1);
    }
}

/// What all compilations share.
struct Sources<'a> {
    surfaces: Vec<&'a str>,
    enums: String,
    /// The folder that the SPIR-V goes to.
    modules: PathBuf,
}

/// One shader, compiled for one surface or, if that is empty, for all.
struct Module<'a> {
    surface: &'a str,
    path: PathBuf,
    used_constants: u32,
}

fn build() -> Result<()> {
    for path in ENUM_SOURCES.iter().chain(&["shaders"]) {
        println!("cargo::rerun-if-changed={path}");
    }
    let out = PathBuf::from(env::var("OUT_DIR")?);
    fs::write(out.join("constants.rs"), rust_constants(&fs::read_to_string("shaders/common/constants.glsl")?))?;

    let files = files_under(Path::new("shaders"))?;
    let surfaces = (files.iter())
        .filter_map(|file| file.strip_prefix("surface/")?.strip_suffix(".glsl"))
        .filter(|name| !name.contains('/') && *name != "interface")
        .collect();
    // Each profile, target and set of features has an output folder of its own. They may share their modules.
    println!("cargo::rerun-if-env-changed=VKTESS_SPIRV_CACHE");
    let modules = env::var_os("VKTESS_SPIRV_CACHE").map_or_else(|| out.clone(), PathBuf::from);
    fs::create_dir_all(&modules)?;
    println!("cargo::rustc-env=SPIRV_FOLDER={}", std::path::absolute(&modules)?.display());
    let sources = Sources { surfaces, enums: glsl_enums()?, modules };
    let shaders: Vec<_> = files.iter().filter_map(|file| Some((file.as_str(), stage_of(file)?))).collect();
    let compiled = thread::scope(|scope| {
        let threads: Vec<_> = shaders.iter().map(|shader| scope.spawn(|| sources.modules(*shader))).collect();
        threads.into_iter().map(|thread| thread.join().expect("no compilation panics")).collect::<Vec<_>>()
    });
    let errors: BTreeSet<_> = compiled.iter().filter_map(|result| Some(result.as_ref().err()?.to_string())).collect();
    if !errors.is_empty() {
        return Err(Vec::from_iter(errors).concat().into());
    }

    let mut table = String::from("&[\n");
    let mut handles = String::new();
    for ((file, _), modules) in shaders.iter().zip(compiled.into_iter().flatten()) {
        for Module { surface, path, .. } in &modules {
            writeln!(table, "    ({file:?}, {surface:?}, include_bytes!({path:?})),")?;
        }
        let name = file.replace(['/', '.', '-'], "_").to_uppercase();
        let per_surface = !modules[0].surface.is_empty();
        let used_constants = modules.iter().fold(0, |used, module| used | module.used_constants);
        let fields = format!("path: {file:?}, per_surface: {per_surface}, used_constants: {used_constants:#x}");
        writeln!(handles, "#[allow(dead_code, reason = \"some are for tests, or for the viewer\")]")?;
        writeln!(handles, "pub(crate) const {name}: Shader = Shader {{ {fields} }};")?;
    }
    fs::write(out.join("shaders.rs"), table + "]\n")?;
    Ok(fs::write(out.join("handles.rs"), handles)?)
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
        "mesh" => ShaderKind::Mesh,
        "frag" => ShaderKind::Fragment,
        _ => return None,
    })
}

impl<'a> Sources<'a> {
    fn modules(&self, (file, kind): (&str, ShaderKind)) -> Result<Vec<Module<'a>>> {
        let compiler = Compiler::new()?;
        let mut modules = Vec::new();
        for surface in &self.surfaces {
            modules.push(self.module(&compiler, file, kind, surface)?);
            if modules[0].surface.is_empty() {
                break;
            }
        }
        Ok(modules)
    }

    /// Compiles the shader, unless its text with all that it includes is the same as in the build before.
    fn module(&self, compiler: &Compiler, file: &str, kind: ShaderKind, surface: &'a str) -> Result<Module<'a>> {
        let uses_surface = Cell::new(false);
        let mut options = CompileOptions::new()?;
        options.set_target_env(TargetEnv::Vulkan, EnvVersion::Vulkan1_1 as u32);
        options.set_warnings_as_errors();
        // The outputs of `shading/inputs.frag` become a user's inputs, and are never colour attachments.
        options.set_limit(Limit::MaxDrawBuffers, 32);
        if kind == ShaderKind::Compute {
            options.add_macro_definition("STAGE_COMPUTE", None);
        }
        if kind == ShaderKind::Mesh {
            options.set_target_env(TargetEnv::Vulkan, EnvVersion::Vulkan1_2 as u32);
            options.set_target_spirv(SpirvVersion::V1_4);
        }
        if env::var_os("CARGO_FEATURE_SHADER_SOURCE").is_some() {
            options.set_generate_debug_info();
        }
        options.set_include_callback(|name, _, _, _| {
            let content = match name {
                "generated/enums.glsl" => self.enums.clone(),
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

        let mut hasher = DefaultHasher::new();
        compiler.preprocess(&source, file, "main", Some(&options))?.as_text().hash(&mut hasher);
        env::var_os("CARGO_FEATURE_SHADER_SOURCE").hash(&mut hasher);
        let stamp = hasher.finish().to_string();
        let surface = if uses_surface.get() { surface } else { "" };
        let path = self.modules.join(format!("{}.{surface}.spv", file.replace('/', ".")));
        let stamp_path = path.with_extension("stamp");
        if fs::read_to_string(&stamp_path).ok().as_ref() != Some(&stamp) {
            let module = compiler.compile_into_spirv(&source, kind, file, "main", Some(&options))?;
            fs::write(&path, module.as_binary().iter().flat_map(|word| word.to_le_bytes()).collect::<Vec<_>>())?;
            fs::write(&stamp_path, stamp)?;
        }
        let words: Vec<u32> = fs::read(&path)?.as_chunks().0.iter().map(|&word| u32::from_le_bytes(word)).collect();
        Ok(Module { surface, path, used_constants: spirv::used_constants(&words) })
    }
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
