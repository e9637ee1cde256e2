//! The layouts that all shaders share, and the compute pipelines, each made when it is first needed.

use std::sync::{Arc, Mutex, PoisonError};

use ash::vk;
use rustc_hash::FxHashMap;

use super::Shape;
use crate::constants::*;
use crate::vk::{Gpu, Owned, Stage};
use crate::{Error, Result, shaders};

pub(super) const BINDING_COUNT: u32 = BINDING_COLORS + 1;

/// The specialisation constants of `shaders/common/frame.glsl`, in order.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, bytemuck::Pod, bytemuck::Zeroable)]
#[repr(C)]
pub(crate) struct Constants {
    pub tessellator: u32,
    pub metric: u32,
    pub shading: u32,
    pub sectors: u32,
    pub spacing: u32,
    pub displacement: u32,
    pub warped: u32,
    pub identified: u32,
    pub textured: u32,
    pub variant: u32,
    pub encodes_srgb: u32,
}

impl Constants {
    pub fn words(&self) -> &[u32] {
        bytemuck::cast_slice(std::slice::from_ref(self))
    }
}

pub(super) fn descriptor_kind(binding: u32) -> vk::DescriptorType {
    match binding {
        ..BINDING_POINTS => vk::DescriptorType::UNIFORM_TEXEL_BUFFER,
        _ if (BINDING_POINTS + TEXELS..BINDING_MATERIALS).contains(&binding) => {
            vk::DescriptorType::UNIFORM_TEXEL_BUFFER
        }
        BINDING_FRAME => vk::DescriptorType::UNIFORM_BUFFER,
        BINDING_HEIGHTS | BINDING_RELIEF => vk::DescriptorType::SAMPLED_IMAGE,
        BINDING_COLORS => vk::DescriptorType::COMBINED_IMAGE_SAMPLER,
        _ => vk::DescriptorType::STORAGE_BUFFER,
    }
}

/// How the shaders use the buffer at `binding`.
pub(super) fn shader_usage(binding: u32) -> vk::BufferUsageFlags {
    match binding {
        ..BINDING_POINTS => vk::BufferUsageFlags::UNIFORM_TEXEL_BUFFER,
        BINDING_POINTS..BINDING_MATERIALS => {
            vk::BufferUsageFlags::UNIFORM_TEXEL_BUFFER | vk::BufferUsageFlags::STORAGE_BUFFER
        }
        BINDING_FRAME => vk::BufferUsageFlags::UNIFORM_BUFFER,
        _ => vk::BufferUsageFlags::STORAGE_BUFFER,
    }
}

type Key = (&'static str, Shape, Constants);

pub(crate) struct Kernels {
    pipelines: Mutex<FxHashMap<Key, Owned<vk::Pipeline>>>,
    /// Set 0 is a model's, and set 1 is a host's buffer of control points.
    pub layout: Owned<vk::PipelineLayout>,
    pub model_layout: Owned<vk::DescriptorSetLayout>,
    pub source_layout: Owned<vk::DescriptorSetLayout>,
    pub sampler: Owned<vk::Sampler>,
    /// A pass with no attachment, for running the tessellation stage without drawing.
    pub empty_pass: Owned<vk::RenderPass>,
    pub empty_framebuffer: Owned<vk::Framebuffer>,
    pub gpu: Arc<Gpu>,
}

impl Kernels {
    pub fn new(gpu: &Arc<Gpu>) -> Result<Self> {
        let kinds: Vec<_> = (0..BINDING_COUNT).map(descriptor_kind).collect();
        let storage = kinds.iter().filter(|&&kind| kind == vk::DescriptorType::STORAGE_BUFFER).count() as u32 + 1;
        let allowed = gpu.limits().max_per_stage_descriptor_storage_buffers;
        if allowed < storage {
            return Err(Error::Unsupported(format!(
                "{} allows {allowed} storage buffers a stage; vktess needs {storage}",
                gpu.name()
            )));
        }
        let model_layout = gpu.set_layout("vktess model", &kinds)?;
        let source_layout = gpu.set_layout("vktess control points", &[vk::DescriptorType::STORAGE_BUFFER])?;
        let layout = gpu.pipeline_layout("vktess compute", &[*model_layout, *source_layout])?;
        let sampler = vk::SamplerCreateInfo::default()
            .mag_filter(vk::Filter::LINEAR)
            .min_filter(vk::Filter::LINEAR)
            .mipmap_mode(vk::SamplerMipmapMode::LINEAR)
            .max_lod(vk::LOD_CLAMP_NONE);
        let subpasses = [vk::SubpassDescription::default()];
        // SAFETY: the descriptions are complete, and need no optional feature.
        let (sampler, empty_pass, empty_framebuffer) = unsafe {
            let device = &gpu.device;
            let sampler = gpu.own(device.create_sampler(&sampler, None)?, "vktess colours");
            let pass = device.create_render_pass(&vk::RenderPassCreateInfo::default().subpasses(&subpasses), None)?;
            let pass = gpu.own(pass, "vktess capture");
            let info = vk::FramebufferCreateInfo::default().render_pass(*pass).width(1).height(1).layers(1);
            (sampler, pass, gpu.own(device.create_framebuffer(&info, None)?, "vktess capture"))
        };
        let (pipelines, gpu) = (Mutex::default(), Arc::clone(gpu));
        Ok(Self { pipelines, layout, model_layout, source_layout, sampler, empty_pass, empty_framebuffer, gpu })
    }

    pub fn compute(&self, shader: &'static str, shape: Shape, constants: Constants) -> Result<vk::Pipeline> {
        let shape = if shaders::depends_on_surface(shader) { shape } else { Shape::ANY };
        self.cached((shader, shape.clone(), constants), || {
            let code = shape.code(shader)?;
            let stage = Stage { kind: vk::ShaderStageFlags::COMPUTE, code: &code, constants: constants.words() };
            self.gpu.compute_pipeline(&format!("vktess {shader}"), *self.layout, stage)
        })
    }

    pub(super) fn cached(&self, key: Key, make: impl FnOnce() -> Result<Owned<vk::Pipeline>>) -> Result<vk::Pipeline> {
        let mut pipelines = self.pipelines.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(known) = pipelines.get(&key) {
            return Ok(**known);
        }
        Ok(**pipelines.entry(key).or_insert(make()?))
    }
}
