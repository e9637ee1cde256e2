//! What each binding is, and the descriptor sets that hold them.

use std::sync::Arc;

use ash::vk::{self, DescriptorType as Kind, ShaderStageFlags as Stages};

use super::host::HOST_LAYOUT;
use super::kernel::Kernels;
use super::layout::FrameBlock;
use crate::constants::*;
use crate::error::{Error, Result};
use crate::scene::{ColorMaps, Store, StoredMaps, Transfers};
use crate::vk::{Buffer, Descriptor, DescriptorPool, Gpu, Image};

/// The bindings that hold a buffer for storage, and hold it again as texels `AS_TEXELS` further on.
const BOTH_WAYS: std::ops::RangeInclusive<u32> = BINDING_POINTS..=BINDING_DEMANDS;

fn kind_of(binding: u32) -> Kind {
    match binding {
        BINDING_GEOMETRY | BINDING_INPUTS => Kind::UNIFORM_TEXEL_BUFFER,
        _ if BOTH_WAYS.contains(&binding.wrapping_sub(AS_TEXELS)) => Kind::UNIFORM_TEXEL_BUFFER,
        BINDING_FRAME => Kind::UNIFORM_BUFFER,
        BINDING_COLORS | BINDING_NORMAL_MAPS => Kind::COMBINED_IMAGE_SAMPLER,
        _ => Kind::STORAGE_BUFFER,
    }
}

/// A binding counts against a stage's limits only if that stage can see it. A fragment shader sees one storage buffer,
/// which leaves the rest to the host's.
fn stages_of(binding: u32) -> Stages {
    const ALL_BUT_FRAGMENT: Stages = Stages::from_raw(
        Stages::COMPUTE.as_raw()
            | Stages::VERTEX.as_raw()
            | Stages::TESSELLATION_CONTROL.as_raw()
            | Stages::TESSELLATION_EVALUATION.as_raw()
            | Stages::GEOMETRY.as_raw(),
    );
    match binding {
        BINDING_GEOMETRY | BINDING_GEOMETRY_STORAGE | BINDING_FRAME => Stages::ALL,
        BINDING_COLORS | BINDING_NORMAL_MAPS => Stages::FRAGMENT,
        BINDING_POSITIONS..=BINDING_INDICES => Stages::COMPUTE | Stages::GEOMETRY,
        BINDING_POINTS..=BINDING_BOUNDS | BINDING_FINDER..=BINDING_OUTCOMES => Stages::COMPUTE,
        _ if binding == BINDING_DEMANDS || binding == BINDING_DEMANDS + AS_TEXELS => Stages::COMPUTE,
        _ => ALL_BUT_FRAGMENT,
    }
}

/// A mesh shader, where the device has them, sees what a vertex shader does.
pub(super) fn batch_layout(mesh_shader: bool) -> Vec<(Kind, Stages)> {
    let with_mesh = |stages: Stages| {
        if mesh_shader && stages.contains(Stages::VERTEX) { stages | Stages::MESH_EXT } else { stages }
    };
    (0..BINDING_COUNT).map(|binding| (kind_of(binding), with_mesh(stages_of(binding)))).collect()
}

/// How the shaders use the buffer at `binding`.
pub(super) fn shader_usage(binding: u32) -> vk::BufferUsageFlags {
    match kind_of(binding) {
        Kind::UNIFORM_TEXEL_BUFFER => vk::BufferUsageFlags::UNIFORM_TEXEL_BUFFER,
        Kind::UNIFORM_BUFFER => vk::BufferUsageFlags::UNIFORM_BUFFER,
        _ if BOTH_WAYS.contains(&binding) => {
            vk::BufferUsageFlags::UNIFORM_TEXEL_BUFFER | vk::BufferUsageFlags::STORAGE_BUFFER
        }
        _ => vk::BufferUsageFlags::STORAGE_BUFFER,
    }
}

/// The most that the device lets a shader see of the buffer at `binding`.
pub(super) fn most_bytes(binding: u32, limits: &vk::PhysicalDeviceLimits) -> u64 {
    let kinds = [
        (vk::BufferUsageFlags::STORAGE_BUFFER, u64::from(limits.max_storage_buffer_range)),
        (vk::BufferUsageFlags::UNIFORM_TEXEL_BUFFER, 16 * u64::from(limits.max_texel_buffer_elements)),
    ];
    let used = kinds.into_iter().filter(|(usage, _)| shader_usage(binding).contains(*usage));
    Buffer::most_within(used.map(|(_, bytes)| bytes).min().unwrap_or(u64::MAX))
}

/// Says which of a device's limits is too low for our layouts, with `host_sets` more sets for drawing.
pub(crate) fn check_limits(properties: &vk::PhysicalDeviceProperties, host_sets: usize) -> Result<()> {
    let layout = batch_layout(false);
    let count = |kind| layout.iter().chain(&HOST_LAYOUT).filter(|binding| binding.0 == kind).count() as u32;
    let limits = &properties.limits;
    let images = count(Kind::UNIFORM_TEXEL_BUFFER) + count(Kind::SAMPLED_IMAGE) + count(Kind::COMBINED_IMAGE_SAMPLER);
    let needs = [
        ("storage buffers a stage", count(Kind::STORAGE_BUFFER), limits.max_per_stage_descriptor_storage_buffers),
        ("storage buffers in all", count(Kind::STORAGE_BUFFER), limits.max_descriptor_set_storage_buffers),
        ("sampled images a stage", images, limits.max_per_stage_descriptor_sampled_images),
        ("descriptor sets", 1 + host_sets.max(1) as u32, limits.max_bound_descriptor_sets),
    ];
    let Some((what, needed, allowed)) = needs.into_iter().find(|(_, needed, allowed)| needed > allowed) else {
        return Ok(());
    };
    let name = properties.device_name_as_c_str().unwrap_or_default().to_string_lossy();
    Err(Error::Unsupported(format!("{name} allows {allowed} {what}; vktess needs {needed}")))
}

/// What all of a renderer's sets share.
pub(crate) struct Fixtures {
    /// The account of the scene's budget.
    pub(super) scene_account: Arc<Buffer>,
    /// These stand at the bindings that a set has no use for. A shader names a buffer even where a constant turns it off.
    blank_buffer: Arc<Buffer>,
    blank_image: StoredMaps,
    pub bytes: u64,
}

impl Fixtures {
    const ACCOUNT_BYTES: u64 = 4 * ACCOUNT_WORDS as u64;
    const BLANK_BYTES: u64 = size_of::<FrameBlock>() as u64;

    pub fn bytes_needed(gpu: &Arc<Gpu>) -> Result<u64> {
        let image = Image::bytes_needed(gpu, "colours", ColorMaps::blank().shape(), ColorMaps::USAGE)?;
        Ok(Buffer::padded(Self::ACCOUNT_BYTES) + Buffer::padded(Self::BLANK_BYTES) + image)
    }

    pub fn new(gpu: &Arc<Gpu>, transfers: &mut Transfers) -> Result<Self> {
        let any_usage = shader_usage(BINDING_POINTS) | shader_usage(BINDING_FRAME);
        let scene_account = Buffer::on_device(gpu, "vktess scene", Self::ACCOUNT_BYTES, shader_usage(BINDING_SCENE))?;
        Ok(Self {
            scene_account: Arc::new(scene_account),
            blank_buffer: Arc::new(Buffer::on_device(gpu, "vktess blank", Self::BLANK_BYTES, any_usage)?),
            bytes: Self::bytes_needed(gpu)?,
            blank_image: StoredMaps::Own(transfers.upload_colors(gpu, &ColorMaps::blank())?),
        })
    }
}

/// What it takes to give a part of the scene its buffers and sets.
#[derive(Clone, Copy)]
pub(crate) struct Provision<'a> {
    pub kernels: &'a Kernels,
    pub store: &'a Store,
    pub fixtures: &'a Arc<Fixtures>,
    /// In flight.
    pub frames: u32,
}

/// Set 0, which keeps alive all that it names. When a buffer is replaced, so is the set.
pub(crate) struct BindingSet {
    pub handle: vk::DescriptorSet,
    _pool: DescriptorPool,
    buffers: Vec<(u32, Arc<Buffer>)>,
    _colors: Option<StoredMaps>,
    pub(super) fixtures: Arc<Fixtures>,
}

impl BindingSet {
    pub(super) fn new<'a>(
        kernels: &Kernels,
        fixtures: &Arc<Fixtures>,
        buffers: impl Iterator<Item = (u32, &'a Arc<Buffer>)>,
        colors: Option<&StoredMaps>,
    ) -> Result<Self> {
        let mut buffers: Vec<_> = buffers.map(|(binding, buffer)| (binding, Arc::clone(buffer))).collect();
        buffers.push((BINDING_SCENE, Arc::clone(&fixtures.scene_account)));
        let buffer_at = |binding| find(&buffers, binding).unwrap_or(&fixtures.blank_buffer);
        let whole =
            |binding| vk::DescriptorBufferInfo::default().buffer(buffer_at(binding).handle()).range(vk::WHOLE_SIZE);
        let image = colors.unwrap_or(&fixtures.blank_image);
        let descriptor = |binding: u32| match kind_of(binding) {
            Kind::UNIFORM_TEXEL_BUFFER => {
                let buffer = buffer_at(if binding < BINDING_POINTS { binding } else { binding - AS_TEXELS });
                Descriptor::Texels(**buffer.view.as_ref().expect("a buffer has the usage that its binding needs"))
            }
            Kind::UNIFORM_BUFFER => Descriptor::Uniform(whole(binding)),
            // Where shaders read the geometry as texels, it may be larger than a storage buffer can be.
            _ if binding == BINDING_GEOMETRY_STORAGE => {
                let most = u64::from(kernels.gpu.limits().max_storage_buffer_range);
                Descriptor::Storage(whole(BINDING_GEOMETRY).range(buffer_at(BINDING_GEOMETRY).size.min(most)))
            }
            Kind::STORAGE_BUFFER => Descriptor::Storage(whole(binding)),
            _ => Descriptor::Sampled(vk::DescriptorImageInfo {
                sampler: *kernels.sampler,
                image_view: if binding == BINDING_NORMAL_MAPS { image.normal_view() } else { image.color_view() },
                image_layout: vk::ImageLayout::SHADER_READ_ONLY_OPTIMAL,
            }),
        };
        let descriptors: Vec<_> = (0..BINDING_COUNT).map(|binding| (binding, descriptor(binding))).collect();
        let mut pool = DescriptorPool::new(&kernels.gpu, (0..BINDING_COUNT).map(kind_of), 1)?;
        // SAFETY: the layout was made from the same kinds, and the set keeps the resources.
        let handle = unsafe { pool.allocate(*kernels.batch_layout, &descriptors) }?;
        Ok(Self { handle, _pool: pool, buffers, _colors: colors.cloned(), fixtures: Arc::clone(fixtures) })
    }

    /// Whether it has these very buffers.
    pub(super) fn holds<'a>(&self, mut buffers: impl Iterator<Item = (u32, &'a Arc<Buffer>)>) -> bool {
        buffers.all(|(binding, buffer)| find(&self.buffers, binding).is_some_and(|held| Arc::ptr_eq(held, buffer)))
    }

    pub fn buffer(&self, binding: u32) -> &Buffer {
        find(&self.buffers, binding).expect("the set has a buffer at each binding that its steps use")
    }
}

fn find(buffers: &[(u32, Arc<Buffer>)], binding: u32) -> Option<&Arc<Buffer>> {
    buffers.iter().find(|(known, _)| *known == binding).map(|(_, buffer)| buffer)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_limits_in_the_manual_are_just_enough() {
        let stated = |row: &str| -> u32 {
            let line = include_str!("../../docs/embedding.md").lines().find(|line| line.starts_with(row)).unwrap();
            line.split('|').nth(2).unwrap().trim().parse().unwrap()
        };
        let passes = |buffers, images| {
            let limits = vk::PhysicalDeviceLimits::default()
                .max_per_stage_descriptor_storage_buffers(buffers)
                .max_descriptor_set_storage_buffers(buffers)
                .max_per_stage_descriptor_sampled_images(images)
                .max_bound_descriptor_sets(2);
            check_limits(&vk::PhysicalDeviceProperties::default().limits(limits), 0)
        };
        let (buffers, images) = (stated("| Storage buffers"), stated("| Sampled images"));
        passes(buffers, images).unwrap();
        assert!(passes(buffers - 1, images).is_err() && passes(buffers, images - 1).is_err());
    }
}
