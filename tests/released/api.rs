//! Every public item of the release, with its exact type. Most of this file is checked by compiling it.
#![allow(clippy::type_complexity, reason = "the types are the point")]

use std::collections::BTreeMap;
use std::ffi::CStr;
use std::fmt::{Debug, Display};
use std::hash::Hash;
use std::io::{self, Write};
use std::panic::{RefUnwindSafe, UnwindSafe};
use std::path::{Path, PathBuf};
use std::str::FromStr;
use std::sync::{Arc, Mutex, MutexGuard};

use vktess::ash::{self, vk};
use vktess::formats::{self, check_image_extension, check_mesh_extension, write_whole};
use vktess::glam::{DAffine3, DVec3, Mat4, Vec2, Vec3, Vec4};
use vktess::gpu_allocator::AllocationError;
use vktess::gpu_allocator::vulkan::Allocator;
use vktess::headless::{Camera, Context, ContextOptions, DeviceInfo, Look, Offscreen, devices};
use vktess::{
    Config, Coordinates, Cull, CustomSurface, Detail, Displacement, Error, Filter, Fragment, Frame, HeightMap, Host,
    Instance, LoadOptions, Material, Mesh, Metric, Model, ModelOptions, Part, Pipeline, PipelineDesc, Progress,
    Renderer, Requirements, Result, SHADER_INCLUDES, Scene, Sectors, Shading, Spacing, Statistics, Summary, Surface,
    SurfaceKind, SurfaceOptions, Tessellator, Texture, TriangleBuffers, TriangleMesh, View, Weld, Wrap,
};

/// Each of the types has all the bounds.
macro_rules! implement {
    ([$($bounds:tt)+] $($type:ty),+) => {
        const _: () = {
            const fn check<T: $($bounds)+>() {}
            $(check::<$type>();)+
        };
    };
}

macro_rules! fields {
    ($type:ty { $($field:ident: $field_type:ty),+ $(,)? }) => {
        const _: fn($type) = |value| {
            $(let _: $field_type = value.$field;)+
        };
    };
}

implement!([Debug + Display] Error);
implement!([Clone + Debug + Default] LoadOptions, Progress, ContextOptions);
implement!(
    [Clone + Copy + Debug + Default + Display + PartialEq + Eq + Hash + FromStr<Err = Error>]
    Weld, Filter, Wrap, Metric, Sectors, Shading, Coordinates, SurfaceKind, Cull, Spacing, Tessellator
);
implement!([Clone + Debug + PartialEq] Displacement, HeightMap, Part, Scene, Texture, Detail, Fragment, PipelineDesc);
implement!(
    [Clone + Debug + Default + PartialEq]
    Material, Mesh, Summary, TriangleMesh, Config, Statistics, SurfaceOptions, ModelOptions, Look
);
implement!([Clone + Copy] Frame<'static>);
implement!([Clone + Copy + Debug + PartialEq] Instance, View, Camera);
implement!([Clone + Copy + Debug + PartialEq + Eq + PartialOrd + Ord + Hash] Model);
implement!([Clone + Copy + Debug + PartialEq + Eq + Hash] Pipeline);
implement!([Clone + Copy + Debug] Requirements, TriangleBuffers);
implement!([Clone + Debug] Surface, DeviceInfo);
implement!([Clone + Debug + PartialEq + Eq] CustomSurface);
implement!([Clone] Host);
implement!(
    [Send + Sync + Unpin + UnwindSafe + RefUnwindSafe]
    Error, Weld, Displacement, Filter, HeightMap, Material, Mesh, Part, Scene, Summary, Texture, TriangleMesh, Wrap,
    Metric, Sectors, Config, Detail, Fragment, Frame<'static>, Instance, Model, Pipeline, PipelineDesc, Renderer,
    Requirements, Shading, Statistics, TriangleBuffers, View, Coordinates, Surface, SurfaceKind, SurfaceOptions, Cull,
    CustomSurface, ModelOptions, Spacing, Tessellator, Host, Camera, Context, ContextOptions, DeviceInfo, Look,
    Offscreen<'static>
);
implement!([Send + Sync + Unpin] LoadOptions, Progress);
implement!([std::error::Error + From<vk::Result> + From<AllocationError>] Error);
implement!([From<Mesh>] Scene);
implement!([From<SurfaceKind>] SurfaceOptions);

fields!(LoadOptions { weld: Weld, surface: SurfaceKind, progress: Progress });
fields!(Displacement {
    map: Arc<HeightMap>,
    scale: Option<f32>,
    mid: f32,
    filter: Filter,
    wrap: Wrap,
});
fields!(Material {
    base_color: Option<Vec3>,
    texture: Option<Arc<Texture>>,
    displacement: Option<Displacement>,
});
fields!(Part {
    mesh: Mesh,
    transforms: Vec<DAffine3>,
});
fields!(Scene {
    parts: Vec<Part>,
    warnings: Vec<String>,
});
fields!(Summary {
    vertices: usize,
    faces: usize,
    faces_by_sides: BTreeMap<usize, usize>,
    boundary_edges: usize,
    non_manifold_edges: usize,
    creases: usize,
    corners: usize,
    holes: usize,
    instances: usize,
    materials: usize,
    textured_materials: usize,
    displaced_materials: usize,
    has_uvs: bool,
    has_normals: bool,
    bounds: [DVec3; 2],
});
fields!(TriangleMesh {
    positions: Vec<Vec3>,
    normals: Vec<Vec3>,
    uvs: Vec<Vec2>,
    triangles: Vec<[u32; 3]>,
});
fields!(Config { frames_in_flight: u32, timestamps: bool });
fields!(Detail {
    view: View,
    metric: Metric,
    tolerance: Option<f32>,
    max_level: u32,
    cull: Cull,
    splats: bool,
    origin: Option<DVec3>,
});
fields!(Instance { model: Model, transform: DAffine3 });
fields!(PipelineDesc {
    color_formats: Vec<vk::Format>,
    depth_format: vk::Format,
    stencil_format: vk::Format,
    samples: vk::SampleCountFlags,
    render_pass: Option<(vk::RenderPass, u32)>,
    depth_compare: vk::CompareOp,
    front_face: vk::FrontFace,
    cull_mode: vk::CullModeFlags,
    depth_bias: Option<[f32; 2]>,
    fragment: Fragment,
    set_layouts: Vec<vk::DescriptorSetLayout>,
    wireframe: bool,
});
fields!(Requirements { features: vk::PhysicalDeviceFeatures });
fields!(Statistics {
    faces: u64,
    visible_faces: u64,
    triangles: u64,
    draw_calls: u32,
    gpu_bytes: u64,
    capped: bool,
    starved: bool,
    settled: bool,
    passes: Vec<(&'static str, f64)>,
});
fields!(TriangleBuffers {
    positions: vk::Buffer,
    normals: vk::Buffer,
    uvs: vk::Buffer,
    indices: vk::Buffer,
    counts: vk::Buffer,
    draw_offset: vk::DeviceSize,
    build_range_offset: vk::DeviceSize,
    max_vertices: u32,
    max_triangles: u32,
});
fields!(View { view_from_world: DAffine3, projection: Mat4, size: [u32; 2], reversed_depth: bool });
fields!(SurfaceOptions {
    kind: SurfaceKind,
    crease_angle: Option<f32>,
    coordinates: Coordinates,
});
fields!(ModelOptions {
    tessellator: Tessellator,
    sectors: Sectors,
    spacing: Spacing,
    budget: u32,
    max_instances: u32,
    keep_triangles: bool,
    triangle_usage: vk::BufferUsageFlags,
    key_level: u32,
    custom_surface: Option<CustomSurface>,
});
fields!(Host {
    instance: ash::Instance,
    physical_device: vk::PhysicalDevice,
    device: ash::Device,
    queue_family: u32,
    features: vk::PhysicalDeviceFeatures,
    debug_utils: bool,
    allocator: Option<Arc<Mutex<Allocator>>>,
    pipeline_cache: vk::PipelineCache,
});
fields!(Camera {
    eye: DVec3,
    target: DVec3,
    up: DVec3,
    fov: f64,
    ortho: Option<f64>,
});
fields!(ContextOptions {
    device: Option<String>,
    validate: bool,
    instance_extensions: Vec<&'static CStr>,
    device_extensions: Vec<&'static CStr>,
});
fields!(DeviceInfo {
    name: String,
    kind: &'static str,
    version: [u32; 3],
    tessellators: Vec<Tessellator>,
    samples: Vec<u32>,
});
fields!(Look { shading: Shading, samples: u32, front_only: bool });

const _: &[(&str, &str)] = SHADER_INCLUDES;
const _: &[&str] = Mesh::SAMPLES;
const _: [(); 8] = [(); CustomSurface::PARAMETERS];
const _: fn(Result<u8>) -> std::result::Result<u8, Error> = |result| result;
const _: fn(Result<u8, ()>) -> std::result::Result<u8, ()> = |result| result;
const _: fn(formats::LoadOptions) -> LoadOptions = |options| options;
const _: fn(formats::Progress) -> Progress = |progress| progress;
const _: fn(formats::Weld) -> Weld = |weld| weld;

const _: [fn(String) -> Error; 4] = [Error::Invalid, Error::Unsupported, Error::NoDevice, Error::Validation];
const _: fn(vk::Result) -> [Error; 3] = |result| [Error::Vulkan(result), Error::OutOfMemory, Error::DeviceLost];
const _: fn(Error) -> Option<(PathBuf, String)> = |error| match error {
    Error::File { path, cause, .. } => Some((path, cause)),
    _ => None,
};
const _: fn(Shading, Vec<u32>) -> [Fragment; 3] =
    |shading, code| [Fragment::DepthOnly, Fragment::BuiltIn(shading), Fragment::Custom(code)];

const _: fn(Mesh, Vec<Vec2>) -> Result<Mesh> = Mesh::with_uvs;
const _: fn(Mesh, Vec<Vec3>) -> Result<Mesh> = Mesh::with_normals;
const _: fn(Mesh, Vec<([u32; 2], f32)>) -> Result<Mesh> = Mesh::with_creases;
const _: fn(Vec<DVec3>, Vec<[u32; 3]>) -> Result<Mesh> = Mesh::new;
const _: fn(Vec<DVec3>, std::slice::Iter<'static, Vec<u32>>) -> Result<Mesh> = Mesh::new;
const _: fn(&Mesh) -> &[DVec3] = Mesh::positions;
const _: fn(&Mesh) -> &[[u32; 16]] = Mesh::bezier_nets;
const _: fn(&Mesh) -> &[Vec2] = Mesh::uvs;
const _: fn(&Mesh) -> &[Vec3] = Mesh::normals;
const _: fn(&Mesh, usize) -> &Material = Mesh::material;
const _: fn(&mut Mesh) -> &mut [Material] = Mesh::materials_mut;
const _: fn(&Mesh) -> [DVec3; 2] = Mesh::bounds;
const _: fn(&str) -> Result<Mesh> = Mesh::sample;
const _: fn(HeightMap) -> Mesh = Mesh::terrain;
const _: fn(Arc<HeightMap>) -> Mesh = Mesh::terrain;
const _: fn(Scene) -> Result<Mesh> = Scene::into_mesh;
const _: fn(&Scene) -> Summary = Scene::summary;
const _: fn(&Scene) -> [DVec3; 2] = Scene::bounds;
const _: fn(HeightMap) -> Displacement = Displacement::new;
const _: fn(Arc<HeightMap>) -> Displacement = Displacement::new;
const _: fn(u32, u32, Vec<f32>) -> Result<HeightMap> = HeightMap::new;
const _: fn(&HeightMap) -> [u32; 2] = HeightMap::size;
const _: fn(&HeightMap) -> &[f32] = HeightMap::values;
const _: fn(&HeightMap) -> Option<&'static str> = HeightMap::warning;
const _: fn(u32, u32, Vec<[u8; 4]>) -> Result<Texture> = Texture::new;
const _: fn(&Texture) -> [u32; 2] = Texture::size;
const _: fn(&Texture) -> &[[u8; 4]] = Texture::texels;
const _: fn(Box<dyn Fn(f32) + Send + Sync>) -> Progress = Progress::new;

const _: fn(Metric, f32) -> f32 = Metric::default_tolerance;
const _: fn(SurfaceKind, &Mesh) -> SurfaceKind = SurfaceKind::resolve;
const _: fn(&Mesh, SurfaceKind) -> Result<Surface> = Surface::new;
const _: fn(&Mesh, SurfaceOptions) -> Result<Surface> = Surface::new;
const _: fn(&Surface) -> SurfaceKind = Surface::kind;
const _: unsafe fn(&[u32]) -> Result<CustomSurface> = CustomSurface::new;
const _: fn(&ModelOptions, &vk::PhysicalDeviceFeatures) -> Result<()> = ModelOptions::check;

const _: fn(&ash::Instance, vk::PhysicalDevice, &ash::Device, u32) -> Host = Host::new;
const _: unsafe fn(&ash::Instance, vk::PhysicalDevice) -> Requirements = Requirements::query;
const _: fn(Model, DAffine3) -> Instance = Instance::new;
const _: fn(DAffine3, Mat4, [u32; 2]) -> View = View::new;
const _: fn(View) -> Detail = Detail::new;
const _: fn(&[vk::Format], vk::Format) -> PipelineDesc = PipelineDesc::new;
const _: fn(&Pipeline) -> vk::PipelineLayout = Pipeline::layout;
const _: unsafe fn(&Host, &Config) -> Result<Renderer> = Renderer::new;
const _: fn(&Renderer, &Surface, &ModelOptions) -> Result<u64> = Renderer::memory_needed;
const _: unsafe fn(&mut Renderer, vk::CommandBuffer, &Surface, &ModelOptions) -> Result<Model> = Renderer::upload;
const _: unsafe fn(&mut Renderer, vk::CommandBuffer, Model, &ModelOptions) -> Result<()> = Renderer::reconfigure;
const _: fn(&mut Renderer, Model) = Renderer::remove;
const _: fn(&mut Renderer, Model, &[DVec3]) -> Result<()> = Renderer::set_points;
const _: unsafe fn(&mut Renderer, Model, vk::Buffer, u64, u32) -> Result<()> = Renderer::set_point_buffer;
const _: fn(&mut Renderer, Model, &[Vec4]) -> Result<()> = Renderer::set_parameters;
const _: unsafe fn(&mut Renderer, &PipelineDesc) -> Result<Pipeline> = Renderer::pipeline;
const _: for<'a> unsafe fn(&'a mut Renderer, vk::CommandBuffer, &Detail, &[Instance]) -> Result<Frame<'a>> =
    Renderer::tessellate;
const _: fn(&Renderer) -> Option<&Statistics> = Renderer::statistics;
const _: unsafe fn(&mut Renderer) -> Option<&Statistics> = Renderer::finish;
const _: unsafe fn(&Frame<'static>, vk::CommandBuffer, Pipeline, &View) -> Result<()> = Frame::draw;
const _: fn(&Frame<'static>) -> DVec3 = Frame::origin;
const _: fn(&Frame<'static>, Model) -> Option<TriangleBuffers> = Frame::triangles;

const _: fn() -> Result<Vec<DeviceInfo>> = devices;
const _: fn(DVec3, DVec3) -> Camera = Camera::new;
const _: fn(DVec3) -> Camera = Camera::three_quarters;
const _: fn(Camera, &Scene, [u32; 2]) -> Camera = Camera::framing;
const _: fn(&Camera, [u32; 2], [DVec3; 2]) -> Result<View> = Camera::view;
const _: fn(&ContextOptions) -> Result<Context> = Context::new;
const _: fn(&Context) -> &Host = Context::host;
const _: fn(&Context) -> &ash::Entry = Context::entry;
const _: fn(&Context) -> MutexGuard<'_, vk::Queue> = Context::queue;
const _: fn(&Context) -> &DeviceInfo = Context::device;
const _: fn(&Context) -> Result<()> = Context::check;
const _: fn(Context) -> Result<()> = Context::close;
const _: fn(&'static Context, &Scene, &SurfaceOptions, &ModelOptions) -> Result<Offscreen<'static>> = Offscreen::new;
const _: fn(&mut Offscreen<'static>, usize, &[DVec3]) -> Result<()> = Offscreen::set_points;
const _: fn(&mut Offscreen<'static>, usize, &[Vec4]) -> Result<()> = Offscreen::set_parameters;
const _: fn(&mut Offscreen<'static>, &Detail) -> Result<Statistics> = Offscreen::settle;
const _: fn(&mut Offscreen<'static>, &Detail, Option<&Look>) -> Result<Statistics> = Offscreen::frame;
const _: fn(&mut Offscreen<'static>, &Detail, &Look) -> Result<(Texture, Statistics)> = Offscreen::render;
const _: fn(&Offscreen<'static>) -> Result<Texture> = Offscreen::picture;
const _: fn(&mut Offscreen<'static>, &Detail) -> Result<(TriangleMesh, Statistics)> = Offscreen::export;
const _: fn(&Offscreen<'static>) -> Result<TriangleMesh> = Offscreen::triangles;

const _: fn(&Mesh) -> (usize, Option<&[u32]>) = |mesh| (mesh.faces().len(), mesh.faces().next());
const _: fn(&Offscreen) -> Vec<SurfaceKind> = |offscreen| offscreen.surfaces().collect();

#[allow(dead_code, reason = "compiling it is the check")]
fn any_path_will_do(path: impl AsRef<Path>, texture: &Texture, mesh: &TriangleMesh, options: &LoadOptions) {
    let _: Result<Mesh> = Mesh::load(&path);
    let _: Result<Scene> = Scene::load(&path, options);
    let _: Result<Scene> = Scene::load_with(&path, options, |file: &Path| std::fs::read(file));
    let _: Result<HeightMap> = HeightMap::load(&path);
    let _: Result<Texture> = Texture::load(&path);
    let _: Result<()> = texture.save(&path);
    let _: Result<()> = mesh.save(&path);
    let _: Result<()> = mesh.save_with_progress(&path, &Progress::default());
    let _: Result<()> = check_image_extension(&path);
    let _: Result<()> = check_mesh_extension(&path);
    let _: Result<()> = write_whole(&path, |out: &mut dyn Write| -> io::Result<()> { out.flush() });
}

/// The variants keep their spellings and their numbers, and the first stays the default. More may follow them.
macro_rules! variants {
    ($type:ident: $($variant:ident $name:literal),+) => {
        const _: &str = $type::ALL[0].name();
        let released = [$(($type::$variant, $name)),+];
        assert_eq!($type::default(), released[0].0);
        for (index, (variant, name)) in released.into_iter().enumerate() {
            assert_eq!($type::ALL[index], variant);
            assert_eq!(variant as usize, index, "{name}");
            assert_eq!(variant.name(), name);
            assert_eq!(variant.to_string(), name);
            assert_eq!(name.parse::<$type>().unwrap(), variant);
        }
    };
}

#[test]
fn option_enums_keep_their_variants() {
    variants!(Coordinates: Computed "computed", Texture "texture", Harmonic "harmonic");
    variants!(Cull: Frustum "frustum", None "none", Back "back");
    variants!(Filter: Linear "linear", Cubic "cubic");
    variants!(
        Metric: PixelError "pixel-error", Chord "chord", Uniform "uniform", Distance "distance",
        ScreenLength "screen-length", Silhouette "silhouette", Curvature "curvature", ViewCurvature "view-curvature",
        EdgeLength "edge-length", ArcLength "arc-length", Straightness "straightness", Tangent "tangent"
    );
    variants!(
        Sectors: Auto "auto", FanTriangles "fan-triangles", FanQuads "fan-quads",
        SymmetricTriangles "symmetric-triangles", SymmetricQuads "symmetric-quads"
    );
    variants!(
        Shading: Lit "lit", Normals "normals", Wireframe "wireframe", Levels "levels", Patches "patches",
        Order "order", Curvature "curvature", Zebra "zebra", Mask "mask"
    );
    variants!(Spacing: Equal "equal", FractionalOdd "fractional-odd", FractionalEven "fractional-even");
    variants!(
        SurfaceKind: Auto "auto", Flat "flat", Phong "phong", Pn "pn", Bezier "bezier", Gregory "gregory",
        CatmullClark "catmull-clark", Loop "loop"
    );
    variants!(
        Tessellator: Auto "auto", Hardware "hardware", Instanced "instanced", Bisect "bisect", Recursive "recursive"
    );
    variants!(Weld: Auto "auto", On "on", Off "off");
    variants!(Wrap: Repeat "repeat", Clamp "clamp");
}

#[test]
fn samples_and_include_files_keep_their_names() {
    for name in ["cube", "torus", "ball", "mixed", "icosahedron", "gear", "lattice", "vase", "rock", "terrain"] {
        assert!(Mesh::SAMPLES.contains(&name), "{name}");
    }
    for name in ["vktess/fragment.glsl", "vktess/fragment.slang", "vktess/surface.glsl", "vktess/surface.slang"] {
        assert!(SHADER_INCLUDES.iter().any(|(known, _)| *known == name), "{name}");
    }
}

#[test]
fn the_defaults_that_a_host_counts_on_stay() {
    let config = Config::default();
    assert_eq!((config.frames_in_flight, config.timestamps), (2, true));
    let options = ModelOptions::default();
    assert_eq!((options.budget, options.max_instances, options.keep_triangles), (1 << 20, 1, false));
    let detail = Detail::new(View::new(DAffine3::IDENTITY, Mat4::IDENTITY, [1, 1]));
    assert_eq!((detail.metric, detail.cull, detail.origin), (Metric::PixelError, Cull::Frustum, None));
    assert!(!detail.view.reversed_depth);
    assert_eq!(Metric::PixelError.default_tolerance(1.0), 0.5);
    let desc = PipelineDesc::new(&[], vk::Format::D32_SFLOAT);
    assert_eq!((desc.depth_compare, desc.cull_mode), (vk::CompareOp::LESS, vk::CullModeFlags::NONE));
    assert_eq!((desc.front_face, desc.fragment), (vk::FrontFace::COUNTER_CLOCKWISE, Fragment::DepthOnly));
}
