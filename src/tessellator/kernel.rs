//! The layouts that all shaders share, and the pipelines of the steps, each made when it is first needed.

use std::hash::Hash;
use std::sync::{Arc, Mutex, PoisonError, RwLock};
use std::thread;

use ash::vk;
use bytemuck::{Pod, Zeroable};
use rustc_hash::FxHashMap;

use super::bindings;
use super::custom::Shape;
use super::host::HOST_LAYOUT;
use crate::error::Result;
use crate::shaders::Shader;
use crate::vk::link::Module;
use crate::vk::{Gpu, Owned, Stage, spirv};

/// What a main thread has on Linux. Drivers' compilers recurse, and are tested with that much.
const COMPILER_STACK_BYTES: usize = 8 << 20;

/// The specialisation constants of `shaders/common/pipeline.glsl`, in order.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Pod, Zeroable)]
#[repr(C)]
pub(crate) struct Constants {
    pub metric: u32,
    pub shading: u32,
    pub sectors: u32,
    pub spacing: u32,
    pub displaced: vk::Bool32,
    pub displacement_flags: u32,
    pub warped: vk::Bool32,
    pub motion: vk::Bool32,
    pub several_cameras: vk::Bool32,
    pub kept: vk::Bool32,
    pub keeps_identities: vk::Bool32,
    pub tile_threads: u32,
    pub bounds_steps: u32,
    pub identified: vk::Bool32,
    pub finishes: u32,
    pub lines: vk::Bool32,
    pub encodes_srgb: vk::Bool32,
    pub host_fragment: vk::Bool32,
    pub attributes: u32,
    pub smooth_channels: u32,
    pub dropped_faces: u32,
    pub multiview: vk::Bool32,
    pub camera_space: vk::Bool32,
    pub kernel_step: u32,
    pub stores_demands: vk::Bool32,
    pub spares_helpers: vk::Bool32,
}

impl Constants {
    pub fn words(&self) -> &[u32] {
        bytemuck::cast_slice(std::slice::from_ref(self))
    }

    /// With zero for those that none of the shaders reads, so that they do not tell two pipelines apart.
    pub fn read_by(mut self, shaders: impl IntoIterator<Item = Shader>) -> Self {
        let used = shaders.into_iter().fold(0, |used, shader| used | shader.used_constants);
        let words: &mut [u32] = bytemuck::cast_slice_mut(std::slice::from_mut(&mut self));
        for (number, word) in words.iter_mut().enumerate() {
            *word *= used >> number & 1;
        }
        self
    }
}

/// Pipelines that any thread may ask for. No lock is held while one compiles.
pub(crate) struct PipelineCache<K>(RwLock<FxHashMap<K, Owned<vk::Pipeline>>>);

impl<K> Default for PipelineCache<K> {
    fn default() -> Self {
        Self(RwLock::default())
    }
}

impl<K: Eq + Hash> PipelineCache<K> {
    fn has(&self, key: &K) -> bool {
        self.0.read().unwrap_or_else(PoisonError::into_inner).contains_key(key)
    }

    /// If two threads make the same pipeline at once, the first to finish is kept.
    pub fn get_or_make(&self, key: K, make: impl FnOnce(&K) -> Result<Owned<vk::Pipeline>>) -> Result<vk::Pipeline> {
        if let Some(known) = self.0.read().unwrap_or_else(PoisonError::into_inner).get(&key) {
            return Ok(**known);
        }
        let made = make(&key)?;
        Ok(**self.0.write().unwrap_or_else(PoisonError::into_inner).entry(key).or_insert(made))
    }
}

type KernelKey = (&'static str, Shape, Constants);

fn key_of(shader: Shader, shape: &Shape, constants: Constants) -> KernelKey {
    (shader.path, if shader.per_surface { shape.clone() } else { Shape::ANY }, constants.read_by([shader]))
}

pub(crate) struct Kernels {
    /// By the path of the shader, or by the name of a program that captures.
    pub(super) pipelines: PipelineCache<KernelKey>,
    /// Set 0 is a batch's, and set 1 holds something of the host's.
    pub(super) layout: Owned<vk::PipelineLayout>,
    pub batch_layout: Owned<vk::DescriptorSetLayout>,
    pub(super) host_layout: Owned<vk::DescriptorSetLayout>,
    pub(super) sampler: Owned<vk::Sampler>,
    /// A pass with no attachment, for running the tessellation stage without drawing.
    pub(super) empty_pass: Owned<vk::RenderPass>,
    pub(super) empty_framebuffer: Owned<vk::Framebuffer>,
    /// Kernels take the shapes that suit a software driver. See `docs/profiling.md`.
    pub for_cpu: bool,
    pub gpu: Arc<Gpu>,
}

impl Kernels {
    pub fn new(gpu: &Arc<Gpu>) -> Result<Self> {
        bindings::check_limits(&gpu.properties, 0)?;
        let batch_layout = gpu.set_layout("vktess batch", &bindings::batch_layout(gpu.mesh_shading.is_some()))?;
        let host_layout = gpu.set_layout("vktess host", &HOST_LAYOUT)?;
        let layout = gpu.pipeline_layout("vktess compute", &[*batch_layout, *host_layout])?;
        let sampler = vk::SamplerCreateInfo::default()
            .mag_filter(vk::Filter::LINEAR)
            .min_filter(vk::Filter::LINEAR)
            .mipmap_mode(vk::SamplerMipmapMode::LINEAR)
            .max_lod(vk::LOD_CLAMP_NONE);
        // SAFETY: the description is complete, and needs no optional feature.
        let sampler = gpu.own(unsafe { gpu.device.create_sampler(&sampler, None) }?, "vktess colours");
        let subpasses = [vk::SubpassDescription::default()];
        let pass = vk::RenderPassCreateInfo::default().subpasses(&subpasses);
        // SAFETY: a subpass may have no attachment.
        let empty_pass = gpu.own(unsafe { gpu.device.create_render_pass(&pass, None) }?, "vktess capture");
        let framebuffer = vk::FramebufferCreateInfo::default().render_pass(*empty_pass).width(1).height(1).layers(1);
        // SAFETY: like its pass, it has no attachment.
        let empty_framebuffer =
            gpu.own(unsafe { gpu.device.create_framebuffer(&framebuffer, None) }?, "vktess capture");
        let wants_cpu_shapes = match std::env::var("VKTESS_KERNELS").as_deref() {
            Ok("gpu") => false,
            Ok("cpu") => true,
            // SwiftShader takes minutes to compile the other shape.
            _ => gpu.properties.device_type == vk::PhysicalDeviceType::CPU && !gpu.on_swiftshader,
        };
        Ok(Self {
            pipelines: PipelineCache::default(),
            layout,
            batch_layout,
            host_layout,
            sampler,
            empty_pass,
            empty_framebuffer,
            for_cpu: wants_cpu_shapes && gpu.has_subgroup_vote,
            gpu: Arc::clone(gpu),
        })
    }

    /// A shader's code for this device.
    pub fn code(&self, shader: Shader, shape: &Shape) -> Result<Vec<u32>> {
        let mut code = shader.code(shape.kind);
        if self.for_cpu {
            let mut module = Module::parse(&code).expect("our own modules are sound");
            module.retest_loops();
            code = module.assemble();
        }
        let code = shape.link_into(shader, code)?;
        Ok(if needs_exact_arithmetic(shader) && !self.gpu.on_metal { spirv::make_exact(&code) } else { code })
    }

    pub(super) fn compute(&self, shader: Shader, shape: &Shape, constants: Constants) -> Result<vk::Pipeline> {
        self.pipelines.get_or_make(key_of(shader, shape, constants), |(_, shape, constants)| {
            let code = self.code(shader, shape)?;
            let stage = Stage { kind: vk::ShaderStageFlags::COMPUTE, code: &code, constants: constants.words() };
            self.gpu.compute_pipeline(&format!("vktess {}", shader.path), *self.layout, stage)
        })
    }

    /// Makes those of these pipelines that do not exist yet, on all cores. One that fails is left for its first use to report.
    pub(super) fn compile_together<'a>(&self, wanted: impl Iterator<Item = (Shader, &'a Shape, Constants)>) {
        let keyed = wanted.map(|(shader, shape, constants)| (key_of(shader, shape, constants), shader));
        let missing: FxHashMap<_, _> = keyed.filter(|(key, _)| !self.pipelines.has(key)).collect();
        if missing.len() < 2 {
            return;
        }
        // The largest are taken first, so that the threads end together.
        let mut missing = Vec::from_iter(missing);
        missing.sort_by_cached_key(|((_, shape, _), shader)| shader.code(shape.kind).len());
        let threads = thread::available_parallelism().map_or(1, usize::from).min(missing.len());
        let missing = Mutex::new(missing);
        let take = || missing.lock().unwrap_or_else(PoisonError::into_inner).pop();
        let work = || {
            while let Some(((_, shape, constants), shader)) = take() {
                _ = self.compute(shader, &shape, constants);
            }
        };
        thread::scope(|scope| {
            for _ in 1..threads {
                // Without another thread it only takes longer.
                _ = thread::Builder::new().stack_size(COMPILER_STACK_BYTES).spawn_scoped(scope, work);
            }
            work();
        });
    }
}

/// A tessellator's shader that evaluates a surface may position a shared vertex or rate a shared side, and another
/// pipeline must get the same bits. What the shaders of a pose compute is stored once and then shared, so they may fuse.
///
/// On Metal nothing is marked: SPIRV-Cross turns each marked operation into a call that is not optimised.
pub(super) fn needs_exact_arithmetic(shader: Shader) -> bool {
    shader.per_surface && shader.path.starts_with("tessellator/")
}
