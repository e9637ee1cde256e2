//! Images with their memory and one view of all of each.

use std::sync::Arc;

use ash::vk;
use gpu_allocator::MemoryLocation;

use super::device::{Gpu, Owned};
use super::memory::Memory;
use crate::error::{Error, Result};

#[derive(Clone, Copy, Debug)]
pub(crate) struct ImageShape {
    pub format: vk::Format,
    /// For another view of the same texels.
    pub second_format: Option<vk::Format>,
    pub size: [u32; 2],
    /// `None` for a plain image, or the length of an array.
    pub layers: Option<u32>,
    pub levels: u32,
    pub samples: vk::SampleCountFlags,
}

impl ImageShape {
    pub fn array(format: vk::Format, size: [u32; 2], layers: usize, levels: u32) -> Self {
        Self {
            format,
            second_format: None,
            size,
            layers: Some(layers.max(1) as u32),
            levels,
            samples: vk::SampleCountFlags::TYPE_1,
        }
    }
}

pub(crate) struct Image {
    pub view: Owned<vk::ImageView>,
    second_view: Option<Owned<vk::ImageView>>,
    pub handle: Owned<vk::Image>,
    _memory: Memory,
    pub range: vk::ImageSubresourceRange,
}

impl Image {
    pub fn new(gpu: &Arc<Gpu>, name: &str, shape: ImageShape, usage: vk::ImageUsageFlags) -> Result<Self> {
        let (handle, requirements) = Self::without_memory(gpu, name, shape, usage)?;
        let is_depth = usage.contains(vk::ImageUsageFlags::DEPTH_STENCIL_ATTACHMENT);
        let range = vk::ImageSubresourceRange::default()
            .aspect_mask(if is_depth { vk::ImageAspectFlags::DEPTH } else { vk::ImageAspectFlags::COLOR })
            .level_count(shape.levels)
            .layer_count(shape.layers.unwrap_or(1));
        let view = vk::ImageViewCreateInfo::default()
            .view_type(if shape.layers.is_some() {
                vk::ImageViewType::TYPE_2D_ARRAY
            } else {
                vk::ImageViewType::TYPE_2D
            })
            .subresource_range(range);
        // SAFETY: the memory is allocated to the new image's own requirements, and is bound before the view is made.
        unsafe {
            let memory = gpu.heap.allocate(name, requirements, MemoryLocation::GpuOnly, false)?;
            gpu.device.bind_image_memory(*handle, memory.block.memory, memory.block.offset)?;
            let view_as = |format| -> Result<_> {
                Ok(gpu.own(gpu.device.create_image_view(&view.image(*handle).format(format), None)?, name))
            };
            let second_view = shape.second_format.map(view_as).transpose()?;
            Ok(Self { view: view_as(shape.format)?, second_view, handle, _memory: memory, range })
        }
    }

    /// The view in the second format; without one, the first view.
    pub fn second_view(&self) -> vk::ImageView {
        **self.second_view.as_ref().unwrap_or(&self.view)
    }

    /// What [`Image::new`] would allocate.
    pub fn bytes_needed(gpu: &Arc<Gpu>, name: &str, shape: ImageShape, usage: vk::ImageUsageFlags) -> Result<u64> {
        Ok(Self::without_memory(gpu, name, shape, usage)?.1.size)
    }

    fn without_memory(
        gpu: &Arc<Gpu>,
        name: &str,
        shape: ImageShape,
        usage: vk::ImageUsageFlags,
    ) -> Result<(Owned<vk::Image>, vk::MemoryRequirements)> {
        let ([width, height], layers) = (shape.size, shape.layers.unwrap_or(1));
        let (widest, deepest) = (gpu.limits().max_image_dimension2_d, gpu.limits().max_image_array_layers);
        if width.max(height) > widest || layers > deepest {
            return Err(Error::Unsupported(format!(
                "{name}: {layers} of {width} x {height} is past this device's limit of {deepest} of {widest} x {widest}"
            )));
        }
        let flags = shape.second_format.map(|_| vk::ImageCreateFlags::MUTABLE_FORMAT).unwrap_or_default();
        let (sharing, families) = gpu.sharing();
        let info = vk::ImageCreateInfo::default()
            .flags(flags)
            .image_type(vk::ImageType::TYPE_2D)
            .format(shape.format)
            .extent(vk::Extent3D { width, height, depth: 1 })
            .mip_levels(shape.levels)
            .array_layers(layers)
            .samples(shape.samples)
            .sharing_mode(sharing)
            .queue_family_indices(families)
            .usage(usage);
        // SAFETY: the extent is within the limits.
        unsafe {
            let handle = gpu.own(gpu.device.create_image(&info, None)?, name);
            let requirements = gpu.device.get_image_memory_requirements(*handle);
            Ok((handle, requirements))
        }
    }
}
