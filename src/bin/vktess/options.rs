//! The options that the commands share, and what the library makes of them.

use std::fmt::Display;
use std::path::{Path, PathBuf};
use std::str::FromStr;

use anyhow::Context as _;
use clap::Args;
use clap::builder::{PossibleValuesParser, TypedValueParser};
use vktess::glam::{DAffine3, DQuat, DVec3};
use vktess::headless::{Camera, Context, ContextOptions, Look, Offscreen};
use vktess::*;

use crate::inputs::Inputs;
use crate::terminal;
use crate::usage::Usage;

/// Enough for any picture. Memory is taken only for the triangles that a frame needs.
const DEFAULT_BUDGET: u32 = 1 << 24;

#[derive(Args, Clone, Debug)]
pub struct Input {
    /// An .obj, .usd, .usda, .usdc, .usdz, .fbx, .gltf, .glb, .ply, .stl, .off or .bpt file, a height map (.png, .tif, .exr, .asc, .hgt, .r16, .raw), or sample:NAME
    pub model: PathBuf,
    /// The rule that makes the surface
    #[arg(long, help_heading = "Surface", default_value_t, value_parser = one_of(SurfaceKind::ALL))]
    pub surface: SurfaceKind,
    /// Join vertices at identical positions
    #[arg(long, help_heading = "Surface", default_value_t, value_parser = one_of(Weld::ALL))]
    pub weld: Weld,
    /// How a height map holds its heights; mapbox and terrarium are metres in colours
    #[arg(long, help_heading = "Displacement", value_name = "ENCODING", default_value_t, value_parser = one_of(HeightEncoding::ALL))]
    pub height_encoding: HeightEncoding,
    /// Where a terrain's outermost heights lie; with border, tiles that share them meet without a ledge
    #[arg(long, help_heading = "Displacement", default_value_t, value_parser = one_of(Posts::ALL))]
    pub posts: Posts,
    /// Pose an animated file, so long after the start of its clip
    #[arg(long, help_heading = "Animation", value_name = "SECONDS", default_value_t = 0.0, allow_hyphen_values = true, value_parser = within(-1e30, 1e30))]
    pub time: f64,
    /// The clip, by a name from `vktess inspect` or by its number [default: the first]
    #[arg(long, help_heading = "Animation", value_name = "NAME")]
    pub clip: Option<String>,
}

/// Everything that decides a picture or an export.
#[derive(Args, Clone, Debug)]
pub struct Options {
    #[command(flatten)]
    pub input: Input,
    /// Edges sharper than this are hard [default: 60 for phong and pn on files without normals]
    #[arg(long, help_heading = "Surface", value_name = "DEG", value_parser = within(0.0, 180.0))]
    pub crease_angle: Option<f64>,
    /// The coordinates on faces of five or more sides
    #[arg(long, help_heading = "Surface", default_value_t, value_parser = one_of(Coordinates::ALL))]
    pub coordinates: Coordinates,
    /// Where UVs stay linear on catmull-clark and loop [default: the file's own rule, else all]
    #[arg(long, help_heading = "Surface", value_name = "RULE", value_parser = one_of(LinearUvs::ALL))]
    pub linear_uvs: Option<LinearUvs>,
    /// Draw a grid of so many copies
    #[arg(long, help_heading = "Surface", value_name = "N", default_value_t = 1, value_parser = clap::value_parser!(u32).range(1..=1 << 20))]
    pub instances: u32,

    /// Move each point along the normal by scale x (value - mid)
    #[arg(long, help_heading = "Displacement", value_name = "IMAGE")]
    pub displacement: Option<PathBuf>,
    /// Move each point by scale x (RGB - mid)
    #[arg(long, help_heading = "Displacement", value_name = "IMAGE", conflicts_with = "displacement")]
    pub vector_displacement: Option<PathBuf>,
    /// The axes of a vector displacement [default: object]
    #[arg(long, help_heading = "Displacement", value_name = "SPACE", value_parser = one_of(VectorSpace::ALL))]
    pub vector_space: Option<VectorSpace>,
    /// The height of a value of 1, in model units [default: 2% of the model's diagonal; for a terrain, true proportions or 0.4]
    #[arg(long, help_heading = "Displacement", value_name = "X", allow_hyphen_values = true, value_parser = within(-1e30, 1e30))]
    pub displacement_scale: Option<f64>,
    /// The value that leaves the surface where it is [default: 0; 0.5 for vectors in unsigned integers]
    #[arg(long, help_heading = "Displacement", value_name = "X", allow_hyphen_values = true, value_parser = within(-1e30, 1e30))]
    pub displacement_mid: Option<f64>,
    /// How heights are interpolated between texels [default: linear]
    #[arg(long, help_heading = "Displacement", value_name = "FILTER", value_parser = one_of(Filter::ALL))]
    pub displacement_filter: Option<Filter>,
    /// What lies outside the map [default: repeat; clamp for a terrain]
    #[arg(long, help_heading = "Displacement", value_name = "WRAP", value_parser = one_of(Wrap::ALL))]
    pub displacement_wrap: Option<Wrap>,

    /// What decides the size of the triangles
    #[arg(long, help_heading = "Detail", default_value_t, value_parser = one_of(Metric::ALL))]
    pub metric: Metric,
    /// The metric's one knob; smaller is finer [default: 0.5 pixels for pixel-error]
    #[arg(long, help_heading = "Detail", value_name = "X", allow_hyphen_values = true, value_parser = within(1e-30, 1e30))]
    pub tolerance: Option<f64>,
    /// 2^N segments on every edge of the input; implies --metric uniform
    #[arg(long, help_heading = "Detail", value_name = "N", conflicts_with = "tolerance", value_parser = clap::value_parser!(u32).range(0..=16))]
    pub level: Option<u32>,
    /// At most 2^N segments on an edge of the input
    #[arg(long, help_heading = "Detail", value_name = "N", default_value_t = 16, value_parser = clap::value_parser!(u32).range(0..=31))]
    pub max_level: u32,
    /// At most so many triangles
    #[arg(long, help_heading = "Detail", value_name = "TRIANGLES", value_parser = clap::value_parser!(u64).range(1..))]
    pub budget: Option<u64>,
    /// Which faces get no triangles [default: frustum; none for export]
    #[arg(long, help_heading = "Detail", value_parser = one_of(Cull::ALL))]
    pub cull: Option<Cull>,

    /// How rates become triangles
    #[arg(long, help_heading = "Tessellator", default_value_t, value_parser = one_of(&[Tessellator::ALL, Tessellator::WITH_EXTENSIONS].concat()))]
    pub tessellator: Tessellator,
    /// How `hardware` cuts faces of five or more sides
    #[arg(long, help_heading = "Tessellator", default_value_t, value_parser = one_of(Sectors::ALL))]
    pub sectors: Sectors,
    /// How `hardware` spaces its vertices
    #[arg(long, help_heading = "Tessellator", default_value_t, value_parser = one_of(Spacing::ALL))]
    pub spacing: Spacing,
    /// Draw the leaves of `recursive` that are a few pixels wide as points
    #[arg(long, help_heading = "Tessellator")]
    pub splats: bool,

    /// Where the camera stands [default: a three-quarter view of the whole model]
    #[arg(long, help_heading = "Camera", value_name = "x,y,z", allow_hyphen_values = true, value_parser = point)]
    pub eye: Option<DVec3>,
    /// What it looks at [default: the model's centre]
    #[arg(long, help_heading = "Camera", value_name = "x,y,z", allow_hyphen_values = true, value_parser = point)]
    pub target: Option<DVec3>,
    /// What is upwards [default: 0,1,0, or a USD stage's up axis]
    #[arg(long, help_heading = "Camera", value_name = "x,y,z", allow_hyphen_values = true, value_parser = point)]
    pub up: Option<DVec3>,
    /// The vertical field of view
    #[arg(long, help_heading = "Camera", value_name = "DEG", default_value_t = 45.0, value_parser = within(1e-6, 179.0))]
    pub fov: f64,
    /// An orthographic camera that sees this height of the world
    #[arg(long, help_heading = "Camera", value_name = "HEIGHT", value_parser = within(1e-30, 1e30))]
    pub ortho: Option<f64>,
    /// In pixels
    #[arg(long, help_heading = "Camera", value_name = "WxH", default_value = "1920x1080", value_parser = size)]
    pub size: Size,

    /// How the surface is coloured
    #[arg(long, help_heading = "Picture", default_value_t, value_parser = one_of(Shading::ALL))]
    pub shading: Shading,
    /// The base colour, by the model's UVs. In the name of any map, <UDIM> stands for a tile's number
    #[arg(long, help_heading = "Picture", value_name = "IMAGE")]
    pub texture: Option<PathBuf>,
    /// Shading normals in tangent space, with green towards growing v
    #[arg(long, help_heading = "Picture", value_name = "IMAGE")]
    pub normal_map: Option<PathBuf>,
    /// Samples a pixel [default: 4; 1 for bench]
    #[arg(long, help_heading = "Picture", value_name = "N", value_parser = samples)]
    pub msaa: Option<u32>,
}

#[derive(Args, Clone, Debug)]
pub struct Device {
    /// A part of a name, or an index, from `vktess devices` [default: the best GPU, else a software driver]
    #[arg(long, help_heading = "Device", value_name = "NAME or INDEX", env = "VKTESS_DEVICE")]
    pub device: Option<String>,
    /// Run under the validation layer; any message fails the command
    #[arg(long, help_heading = "Device")]
    pub validate: bool,
}

pub type Size = [u32; 2];

fn one_of<T: Copy + Display + FromStr + Send + Sync + 'static>(all: &[T]) -> impl TypedValueParser<Value = T> + use<T>
where
    T::Err: std::error::Error + Send + Sync,
{
    let names = all.iter().map(|value| &*value.to_string().leak());
    PossibleValuesParser::new(names).try_map(|name| name.parse::<T>())
}

pub fn within(low: f64, high: f64) -> impl Fn(&str) -> Result<f64, String> + Clone {
    move |text| match text.trim().parse() {
        Ok(number) if (low..=high).contains(&number) => Ok(number),
        _ if high < 1e30 => Err(format!("give a number from {} to {high}", low.round())),
        _ if low == 0.0 => Err("give a finite number that is not negative".into()),
        _ => Err(format!("give a finite number{}", if low > 0.0 { " above zero" } else { "" })),
    }
}

fn point(text: &str) -> Result<DVec3, &'static str> {
    let numbers: Option<Vec<f64>> = text.split(',').map(|number| number.trim().parse().ok()).collect();
    let point = numbers.and_then(|numbers| <[f64; 3]>::try_from(numbers).ok()).map(DVec3::from);
    point.filter(|point| point.is_finite()).ok_or("give three numbers, such as 1,-2.5,3")
}

fn samples(text: &str) -> Result<u32, &'static str> {
    text.trim()
        .parse()
        .ok()
        .filter(|count: &u32| count.is_power_of_two() && *count <= 64)
        .ok_or("give 1, 2, 4, 8, 16, 32 or 64")
}

fn size(text: &str) -> Result<Size, &'static str> {
    let side = |text: &str| text.trim().parse().ok().filter(|side| (1..=16_384).contains(side));
    let sides = text.split_once(['x', 'X']).and_then(|(width, height)| Some([side(width)?, side(height)?]));
    sides.ok_or("give a width and a height from 1 to 16384, such as 1920x1080")
}

impl Input {
    /// The file as it is, with its warnings left in it.
    pub fn read(&self) -> anyhow::Result<Scene> {
        Ok(Scene::load(&self.model, &self.load_options())?)
    }

    fn load_options(&self) -> LoadOptions {
        let mut options = LoadOptions::default();
        (options.weld, options.surface, options.progress) = (self.weld, self.surface, terminal::progress("reading"));
        options.time = self.time;
        options.clip.clone_from(&self.clip);
        options.height_encoding = self.height_encoding;
        options.posts = self.posts;
        options
    }
}

/// Where compiled pipelines are kept: `VKTESS_CACHE`, nowhere if that is empty, and otherwise the system's usual place.
fn cache_folder() -> Option<PathBuf> {
    let named = |variable| std::env::var_os(variable).filter(|value| !value.is_empty()).map(PathBuf::from);
    if std::env::var_os("VKTESS_CACHE").is_some() {
        return named("VKTESS_CACHE");
    }
    let in_home = || Some(named("HOME")?.join(if cfg!(target_os = "macos") { "Library/Caches" } else { ".cache" }));
    Some(named("XDG_CACHE_HOME").or_else(|| named("LOCALAPPDATA")).or_else(in_home)?.join("vktess/pipelines"))
}

impl Device {
    pub fn context_options(&self) -> ContextOptions {
        let mut options = ContextOptions::default();
        options.device = self.device.clone();
        options.validate = self.validate;
        options.cache_folder = cache_folder();
        options
    }

    pub fn open(&self) -> anyhow::Result<Context> {
        Ok(Context::new(&self.context_options())?)
    }
}

impl Options {
    /// Refuses the combinations that no model and no device could serve.
    pub fn check(&self) -> Result<(), Usage> {
        Usage::require(
            !self.splats || self.tessellator == Tessellator::Recursive,
            "--splats needs --tessellator recursive",
        )?;
        Usage::require(
            self.level.is_none() || matches!(self.metric, Metric::Uniform | Metric::PixelError),
            format_args!("--level implies --metric uniform, and cannot go with --metric {}", self.metric),
        )?;
        Usage::require(
            self.eye.is_none() || self.eye != self.target,
            "--eye and --target must be two different points",
        )?;
        Usage::require(self.up.is_none_or(|up| up.length().is_normal()), "--up must be a direction, such as 0,0,1")?;
        let capable = ash::vk::PhysicalDeviceFeatures::default().tessellation_shader(true);
        self.model_options().check(&capable).map_err(Usage::new)
    }

    /// The model with its texture, its displacement and its copies. Its warnings are printed.
    #[cfg(feature = "viewer")]
    pub fn scene(&self) -> anyhow::Result<Scene> {
        self.scene_noting(&Inputs::default())
    }

    /// [`Options::scene`], which adds to `inputs` the files that the model names.
    pub fn scene_noting(&self, inputs: &Inputs) -> anyhow::Result<Scene> {
        self.check()?;
        let mut options = self.input.load_options();
        options.progress = inputs.follow(options.progress);
        options.ignore_smoothing_groups = self.crease_angle.is_some();
        let mut scene = Scene::load(&self.input.model, &options)?;
        for warning in &scene.warnings {
            terminal::complain("warning", format_args!("{}: {warning}", self.input.model.display()));
        }
        self.attach_images(&mut scene)?;
        self.adjust_maps(&mut scene);
        self.multiply(&mut scene);
        Ok(scene)
    }

    /// Lays the copies out in a square on the ground, round the original.
    fn multiply(&self, scene: &mut Scene) {
        if self.instances == 1 {
            return;
        }
        let ([low, high], columns) = (scene.bounds(), f64::from(self.instances).sqrt().ceil() as u32);
        let middle = DVec3::new(f64::from(columns - 1), 0.0, f64::from((self.instances - 1) / columns)) / 2.0;
        let pitch = 1.1 * (high - low).max_element();
        let shift = |copy: u32| (DVec3::new((copy % columns).into(), 0.0, (copy / columns).into()) - middle) * pitch;
        let to_ground = DQuat::from_rotation_arc(DVec3::Y, scene.up);
        let copies = (0..self.instances).map(|copy| DAffine3::from_translation(to_ground * shift(copy)));
        scene.repeat(&copies.collect::<Vec<_>>());
    }

    pub fn surface_options(&self) -> SurfaceOptions {
        let mut options = SurfaceOptions::from(self.input.surface);
        (options.crease_angle, options.coordinates) = (self.crease_angle.map(|angle| angle as f32), self.coordinates);
        options
    }

    pub fn model_options(&self) -> ModelOptions {
        let mut options = ModelOptions::default();
        (options.tessellator, options.sectors, options.spacing) = (self.tessellator, self.sectors, self.spacing);
        options.budget = self.budget.map_or(DEFAULT_BUDGET, |budget| budget.try_into().unwrap_or(u32::MAX));
        options.bound_uvs = self.shading == Shading::Checker;
        options
    }

    /// Builds the surfaces and uploads them. An `export` to a file keeps the triangles.
    pub fn upload<'a>(
        &self,
        context: &'a Context,
        scene: &Scene,
        export: Option<&Path>,
    ) -> anyhow::Result<Offscreen<'a>> {
        self.upload_poses(context, scene, export, 1)
    }

    pub fn upload_poses<'a>(
        &self,
        context: &'a Context,
        scene: &Scene,
        export: Option<&Path>,
        poses: usize,
    ) -> anyhow::Result<Offscreen<'a>> {
        let mut options = self.model_options();
        options.keep_triangles = export.is_some();
        // Only glTF has a place for tangents that other programs know.
        options.tangents = export.and_then(Path::extension).is_some_and(|ending| ending.eq_ignore_ascii_case("glb"));
        options.check(&context.host().features).with_context(|| context.device().name.clone())?;
        Offscreen::with_poses(context, scene, &self.surface_options(), &options, poses)
            .with_context(|| self.input.model.display().to_string())
    }

    pub fn upwards(&self, scene: &Scene) -> DVec3 {
        self.up.unwrap_or(scene.up)
    }

    pub fn camera(&self, scene: &Scene) -> Camera {
        let mut camera = Camera::three_quarters(self.upwards(scene));
        (camera.fov, camera.ortho) = (self.fov, self.ortho);
        let Some(eye) = self.eye else {
            let mut framed = camera.framing(scene, self.size);
            let shift = self.target.map_or(DVec3::ZERO, |target| target - framed.target);
            (framed.eye, framed.target) = (framed.eye + shift, framed.target + shift);
            return framed;
        };
        let centre = || scene.bounds().iter().sum::<DVec3>() / 2.0;
        (camera.eye, camera.target) = (eye, self.target.unwrap_or_else(centre));
        camera
    }

    /// With the tolerance filled in. `cull` is the command's default.
    pub fn detail(&self, scene: &Scene, cull: Cull) -> anyhow::Result<Detail> {
        let bounds = scene.bounds();
        let mut detail = Detail::new(self.camera(scene).view(self.size, bounds)?);
        detail.metric = if self.level.is_some() { Metric::Uniform } else { self.metric };
        let given =
            self.level.map(|level| 0.5f32.powi(level as i32)).or(self.tolerance.map(|tolerance| tolerance as f32));
        let diagonal = (bounds[0].distance(bounds[1]) as f32).max(1e-20);
        detail.tolerance = Some(given.unwrap_or_else(|| detail.metric.default_tolerance(diagonal)));
        (detail.max_level, detail.cull, detail.splats) = (self.max_level, self.cull.unwrap_or(cull), self.splats);
        Ok(detail)
    }

    /// `samples` is the command's default.
    pub fn look(&self, samples: u32) -> Look {
        let mut look = Look::default();
        (look.shading, look.samples) = (self.shading, self.msaa.unwrap_or(samples));
        look
    }
}
