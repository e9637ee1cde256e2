//! Descriptor sets, which are written once and then never change.

use std::sync::Arc;

use ash::vk;

use super::device::{Gpu, Owned};
use crate::error::Result;

/// What one binding holds.
#[derive(Clone, Copy)]
pub(crate) enum Descriptor {
    Texels(vk::BufferView),
    Storage(vk::DescriptorBufferInfo),
    Uniform(vk::DescriptorBufferInfo),
    Sampled(vk::DescriptorImageInfo),
    /// Without a sampler.
    Image(vk::DescriptorImageInfo),
}

impl Descriptor {
    pub fn kind(&self) -> vk::DescriptorType {
        match self {
            Self::Texels(_) => vk::DescriptorType::UNIFORM_TEXEL_BUFFER,
            Self::Storage(_) => vk::DescriptorType::STORAGE_BUFFER,
            Self::Uniform(_) => vk::DescriptorType::UNIFORM_BUFFER,
            Self::Sampled(_) => vk::DescriptorType::COMBINED_IMAGE_SAMPLER,
            Self::Image(_) => vk::DescriptorType::SAMPLED_IMAGE,
        }
    }
}

/// Room for a number of sets of one layout. They die with the pool.
pub(crate) struct DescriptorPool {
    gpu: Arc<Gpu>,
    pool: Owned<vk::DescriptorPool>,
    pub capacity: usize,
}

impl DescriptorPool {
    pub fn new(gpu: &Arc<Gpu>, kinds: impl Iterator<Item = vk::DescriptorType>, capacity: usize) -> Result<Self> {
        let sizes: Vec<_> = kinds.map(|ty| vk::DescriptorPoolSize { ty, descriptor_count: capacity as u32 }).collect();
        let info = vk::DescriptorPoolCreateInfo::default().max_sets(capacity as u32).pool_sizes(&sizes);
        // SAFETY: the description is complete.
        let pool = gpu.own(unsafe { gpu.device.create_descriptor_pool(&info, None) }?, "vktess descriptors");
        Ok(Self { gpu: Arc::clone(gpu), pool, capacity })
    }

    /// A new set with these descriptors, by their bindings.
    ///
    /// # Safety
    /// Each must suit its binding in `layout`, and name a live resource that has the usage for it.
    pub unsafe fn allocate(
        &mut self,
        layout: vk::DescriptorSetLayout,
        descriptors: &[(u32, Descriptor)],
    ) -> Result<vk::DescriptorSet> {
        let layouts = [layout];
        let info = vk::DescriptorSetAllocateInfo::default().descriptor_pool(*self.pool).set_layouts(&layouts);
        // SAFETY: the pool is borrowed exclusively.
        let set = unsafe { self.gpu.device.allocate_descriptor_sets(&info) }?[0];
        let writes: Vec<_> = (descriptors.iter())
            .map(|(binding, descriptor)| {
                let write = vk::WriteDescriptorSet::default().dst_set(set).dst_binding(*binding);
                let write = write.descriptor_type(descriptor.kind());
                match descriptor {
                    Descriptor::Texels(view) => write.texel_buffer_view(std::slice::from_ref(view)),
                    Descriptor::Storage(info) | Descriptor::Uniform(info) => {
                        write.buffer_info(std::slice::from_ref(info))
                    }
                    Descriptor::Sampled(info) | Descriptor::Image(info) => write.image_info(std::slice::from_ref(info)),
                }
            })
            .collect();
        // SAFETY: the set is new, and the caller vouches for the descriptors.
        unsafe { self.gpu.device.update_descriptor_sets(&writes, &[]) };
        Ok(set)
    }

    /// Frees all its sets.
    ///
    /// # Safety
    /// The GPU must have finished with them.
    pub unsafe fn reset(&mut self) -> Result<()> {
        // SAFETY: by the caller's promise, and the pool is borrowed exclusively.
        Ok(unsafe { self.gpu.device.reset_descriptor_pool(*self.pool, Default::default()) }?)
    }
}
