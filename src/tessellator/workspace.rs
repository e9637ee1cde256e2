//! The buffers that a frame of one model works in, and the descriptor set that binds them with its geometry.

use std::sync::Arc;

use ash::vk::{self, BufferUsageFlags as Usage};

use super::kernels::{BINDING_COUNT, descriptor_kind, shader_usage};
use super::{Capacity, Geometry, Kernels, ModelOptions, Outcome, patterns};
use crate::Result;
use crate::constants::*;
use crate::vk::{Buffer, Commands, Owned};

pub(crate) struct Workspace {
    pub geometry: Arc<Geometry>,
    pub options: ModelOptions,
    pub capacity: Capacity,
    pub set: vk::DescriptorSet,
    /// For a host's control points: one for each frame in flight.
    pub(super) source_sets: Vec<vk::DescriptorSet>,
    /// One [`Outcome`] for each frame in flight.
    pub(super) outcomes: Buffer,
    pub(super) patterns: Option<Buffer>,
    buffers: Vec<(u32, Buffer)>,
    _pool: Owned<vk::DescriptorPool>,
}

impl Workspace {
    pub fn bytes_needed(capacity: &Capacity, options: &ModelOptions, frames: usize) -> u64 {
        let patterns =
            if options.draws_patterns() { Buffer::padded(size_of_val(&*patterns::indices()) as u64) } else { 0 };
        let outcomes = Buffer::padded((size_of::<Outcome>() * frames) as u64);
        capacity.buffers.iter().map(|&(.., bytes)| Buffer::padded(bytes)).sum::<u64>() + patterns + outcomes
    }

    pub fn new(
        kernels: &Kernels,
        commands: Commands,
        geometry: Arc<Geometry>,
        options: &ModelOptions,
        frames: u32,
    ) -> Result<Self> {
        let (gpu, options) = (&kernels.gpu, &options.resolved(geometry.census));
        let capacity = Capacity::new(geometry.census, options, gpu.limits())?;
        let buffer = |&(binding, name, bytes): &(u32, &str, u64)| {
            let usage = match binding {
                BINDING_STATE => Usage::INDIRECT_BUFFER | options.triangle_usage,
                BINDING_INDICES => Usage::INDEX_BUFFER | options.triangle_usage,
                BINDING_POSITIONS..=BINDING_DISPLACED_NORMALS => Usage::VERTEX_BUFFER | options.triangle_usage,
                _ => Usage::empty(),
            };
            Ok((binding, Buffer::on_device(gpu, &format!("vktess {name}"), bytes, usage | shader_usage(binding))?))
        };
        let buffers = capacity.buffers.iter().map(buffer).collect::<Result<_>>()?;
        let outcomes = Buffer::readback(gpu, "vktess statistics", size_of::<Outcome>() as u64 * u64::from(frames))?;

        let sizes: Vec<_> = (0..BINDING_COUNT)
            .map(|binding| (descriptor_kind(binding), 1))
            .chain([(vk::DescriptorType::STORAGE_BUFFER, frames)])
            .map(|(ty, descriptor_count)| vk::DescriptorPoolSize { ty, descriptor_count })
            .collect();
        let mut layouts = vec![*kernels.source_layout; frames as usize];
        layouts.push(*kernels.model_layout);
        // SAFETY: the pool is sized for exactly these sets.
        let (pool, mut source_sets) = unsafe {
            let info = vk::DescriptorPoolCreateInfo::default().max_sets(frames + 1).pool_sizes(&sizes);
            let pool = gpu.own(gpu.device.create_descriptor_pool(&info, None)?, "vktess model");
            let info = vk::DescriptorSetAllocateInfo::default().descriptor_pool(*pool).set_layouts(&layouts);
            (pool, gpu.device.allocate_descriptor_sets(&info)?)
        };
        let set = source_sets.remove(frames as usize);

        let patterns = options.draws_patterns().then(|| {
            let indices = patterns::indices();
            let buffer = Buffer::on_device(gpu, "vktess patterns", size_of_val(&*indices) as u64, Usage::INDEX_BUFFER);
            buffer.inspect(|buffer| commands.update(buffer, &indices))
        });
        let (options, patterns) = (options.clone(), patterns.transpose()?);
        let workspace =
            Self { geometry, options, capacity, set, source_sets, outcomes, patterns, buffers, _pool: pool };
        workspace.write_descriptors(kernels);
        Ok(workspace)
    }

    fn write_descriptors(&self, kernels: &Kernels) {
        let write = |binding| {
            vk::WriteDescriptorSet::default()
                .dst_set(self.set)
                .dst_binding(binding)
                .descriptor_type(descriptor_kind(binding))
        };
        let all = || self.buffers.iter().chain(&self.geometry.buffers);
        let texel_binding = |binding| if binding < BINDING_POINTS { binding } else { binding + TEXELS };
        let views: Vec<_> =
            all().filter_map(|(binding, buffer)| Some((texel_binding(*binding), [**buffer.view.as_ref()?]))).collect();
        let buffers: Vec<_> = (all().filter(|(binding, _)| *binding >= BINDING_POINTS))
            .map(|(binding, buffer)| {
                (*binding, [vk::DescriptorBufferInfo::default().buffer(buffer.handle()).range(vk::WHOLE_SIZE)])
            })
            .collect();
        let (sampler, image_layout) = (*kernels.sampler, vk::ImageLayout::SHADER_READ_ONLY_OPTIMAL);
        let images: Vec<_> = (BINDING_HEIGHTS..)
            .zip(&self.geometry.images)
            .map(|(binding, image)| {
                (binding, [vk::DescriptorImageInfo { sampler, image_view: *image.view, image_layout }])
            })
            .collect();
        let writes: Vec<_> = (buffers.iter().map(|(binding, info)| write(*binding).buffer_info(info)))
            .chain(views.iter().map(|(binding, view)| write(*binding).texel_buffer_view(view)))
            .chain(images.iter().map(|(binding, info)| write(*binding).image_info(info)))
            .collect();
        // SAFETY: the set is new, and each resource has the usage that its binding needs.
        unsafe { kernels.gpu.device.update_descriptor_sets(&writes, &[]) }
    }

    pub fn buffer(&self, binding: u32) -> &Buffer {
        &self.buffers.iter().find(|(known, _)| *known == binding).expect("the binding is one of the workspace's").1
    }

    /// The normals that a host gets: those after displacement.
    pub fn final_normals(&self) -> &Buffer {
        let apart = self.geometry.census.displaced && self.options.tessellator != super::Tessellator::Hardware;
        self.buffer(if apart { BINDING_DISPLACED_NORMALS } else { BINDING_NORMALS })
    }

    pub fn bytes(&self) -> u64 {
        self.geometry.bytes + Self::bytes_needed(&self.capacity, &self.options, self.source_sets.len())
    }

    /// Of the frame that last used `slot`, once that is done.
    pub fn outcome(&self, slot: usize) -> Outcome {
        self.outcomes.read(slot + 1)[slot]
    }
}
