//! AMD's compiler. Mesa's RADV makes pipelines for a card that is not there, if `RADV_FORCE_FAMILY` names one.

use vktess::ash::khr;
use vktess::ash::vk::{self, Handle};
use vktess::glam::{DAffine3, DVec3};
use vktess::headless::{Camera, Context, ContextOptions};
use vktess::{
    Config, Detail, Displacement, Fragment, HeightMap, Instance, Mesh, Metric, ModelOptions, PipelineDesc, Renderer,
    Shading, Surface, SurfaceKind, Tessellator,
};

use super::{child, dry};
use crate::host::sphere;

/// With more, a SIMD of RDNA 2 holds fewer than half of its 16 waves, and so cannot hide a wait for memory.
const MOST_VECTOR_REGISTERS: u64 = 128;

/// All that decides a frame's pipelines.
#[derive(Clone, Debug, Default)]
struct Case {
    surface: SurfaceKind,
    displaced: bool,
    options: ModelOptions,
    metric: Metric,
    /// `None` is depth only.
    shading: Option<Shading>,
    splats: bool,
}

impl Case {
    fn mesh(&self) -> Mesh {
        let sample = match self.surface {
            SurfaceKind::Bezier => "vase",
            SurfaceKind::Loop => "icosahedron",
            _ => "mixed",
        };
        let mut mesh = Mesh::sample(sample).unwrap();
        if matches!(self.surface, SurfaceKind::CatmullClark | SurfaceKind::Loop) {
            let face = mesh.faces().next().unwrap().to_vec();
            mesh = mesh.with_creases([([face[0], face[1]], 2.5)]).unwrap();
        }
        if self.displaced {
            let heights = (0..64).map(|texel| (texel * texel % 7) as f32 / 7.0).collect();
            mesh.materials_mut()[0].displacement = Some(Displacement::new(HeightMap::new(8, 8, heights).unwrap()));
        }
        mesh
    }

    /// Records a first frame and its draw, and returns the shaders that no earlier case has needed.
    fn compile(&self, renderer: &mut Renderer) -> Vec<dry::Shader> {
        // If the driver crashes, this is the last that the child has said.
        println!("{self:?}");
        let surface = Surface::new(&self.mesh(), self.surface).unwrap();
        let view = Camera::new(DVec3::splat(3.0), DVec3::ZERO).view([640, 360], [DVec3::NEG_ONE, DVec3::ONE]).unwrap();
        let mut detail = Detail::new(view);
        detail.metric = self.metric;
        detail.splats = self.splats;
        let colors = self.shading.map(|_| vk::Format::B8G8R8A8_SRGB);
        let mut desc = PipelineDesc::new(colors.as_slice(), vk::Format::D32_SFLOAT);
        desc.fragment = self.shading.map_or(Fragment::DepthOnly, Fragment::BuiltIn);
        let commands = vk::CommandBuffer::from_raw(1);
        // SAFETY: the dry device drops every command, so no frame is ever in flight.
        unsafe {
            let model = renderer.upload(commands, &surface, &self.options).unwrap();
            let pipeline = renderer.pipeline(&desc).unwrap();
            let frame = renderer.tessellate(commands, &detail, &[Instance::new(model, DAffine3::IDENTITY)]).unwrap();
            frame.draw(commands, pipeline, &view).unwrap();
            renderer.remove(model);
        }
        dry::take_shaders()
    }
}

/// `body` gets a renderer, and the tessellators that the card can run.
fn on_radeon(family: &str, body: impl FnOnce(&mut Renderer, &[Tessellator])) {
    let variables = [("RADV_FORCE_FAMILY", family), ("MESA_SHADER_CACHE_DISABLE", "true")];
    child::run("VKTESS_RADEON_ICD", &variables, || {
        let mut options = ContextOptions::default();
        options.device_extensions.push(khr::pipeline_executable_properties::NAME);
        let context = Context::new(&options).unwrap();
        let mut config = Config::default();
        config.timestamps = false;
        // SAFETY: the context outlives the renderer.
        let mut renderer = unsafe { Renderer::new(&dry::host(context.host()), &config) }.unwrap();
        body(&mut renderer, &context.device().tessellators);
    });
}

/// Has every tessellator, surface and shading at least once, and splats. The shifts 0 and 5 together also have every
/// metric, and each tessellator both plain and displaced.
fn covering_cases(tessellators: &[Tessellator], shift: usize) -> Vec<Case> {
    let surfaces = &SurfaceKind::ALL[1..];
    let mut cases = Vec::new();
    for index in 0..surfaces.len().max(tessellators.len()) {
        let turn = index + shift;
        let mut case = Case {
            surface: surfaces[turn % surfaces.len()],
            displaced: turn.is_multiple_of(2),
            metric: Metric::ALL[turn % Metric::ALL.len()],
            shading: Some(Shading::ALL[turn % Shading::ALL.len()]),
            ..Case::default()
        };
        case.options.tessellator = tessellators[index % tessellators.len()];
        case.options.keep_triangles = case.options.tessellator == Tessellator::Hardware || turn.is_multiple_of(3);
        cases.push(case);
    }
    // These share their compute pipelines.
    for shading in Shading::ALL.iter().copied().map(Some).chain([None]) {
        let mut case = Case { surface: SurfaceKind::Flat, shading, splats: true, ..Case::default() };
        case.options.tessellator = Tessellator::Recursive;
        case.options.custom_surface = Some(sphere());
        cases.push(case);
    }
    cases
}

fn compiles_everything(family: &str, shift: usize) {
    on_radeon(family, |renderer, tessellators| {
        assert!(tessellators.starts_with(&Tessellator::ALL[..5]), "{tessellators:?}");
        for case in covering_cases(tessellators, shift) {
            assert!(!case.compile(renderer).is_empty(), "the case compiled nothing");
        }
    });
}

#[test]
fn polaris_compiles_every_tessellator_surface_and_shading() {
    compiles_everything("polaris10", 0);
}

#[test]
fn navi_compiles_every_tessellator_surface_and_shading() {
    compiles_everything("navi21", 5);
}

#[test]
fn no_shader_of_the_default_path_spills_or_takes_too_many_registers() {
    on_radeon("navi21", |renderer, _| {
        let mut heavy = Vec::new();
        // These two take the most registers, and each case takes RADV about 15 s to compile.
        for surface in [SurfaceKind::CatmullClark, SurfaceKind::Gregory] {
            for displaced in [false, true] {
                let shaders =
                    Case { surface, displaced, shading: Some(Shading::Lit), ..Case::default() }.compile(renderer);
                assert!(!shaders.is_empty());
                for shader in shaders {
                    let figure = |name: &str| shader.figures.iter().find(|(known, _)| known == name).expect(name).1;
                    let registers = figure("VGPRs");
                    let spilled = figure("Spilled VGPRs");
                    let scratch = figure("Scratch size");
                    if registers > MOST_VECTOR_REGISTERS || spilled > 0 || scratch > 0 {
                        heavy.push(format!(
                            "{surface}, displaced: {displaced}, {}: {registers} registers, {spilled} spilled, \
                             {scratch} B of scratch",
                            shader.name
                        ));
                    }
                }
            }
        }
        assert!(heavy.is_empty(), "{heavy:#?}");
    });
}
