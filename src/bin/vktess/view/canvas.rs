//! The viewport's own images. They outlast a frame, so the panel can change without the model being drawn again.

use anyhow::Result;
use vktess::Texture;
use vktess::ash::vk::{self, ImageLayout};

use super::gpu::{Buffer, Gpu, Image, extent};
use crate::options::Size;

pub const DEPTH_FORMAT: vk::Format = vk::Format::D32_SFLOAT;
const DRAWING: ImageLayout = ImageLayout::ATTACHMENT_OPTIMAL;
const RESTING: ImageLayout = ImageLayout::TRANSFER_SRC_OPTIMAL;

pub struct Canvas<'a> {
    gpu: &'a Gpu<'a>,
    pub size: Size,
    pub samples: u32,
    format: vk::Format,
    /// Colour and depth, with one sample. Between frames they can be copied from.
    resolved: [Image<'a>; 2],
    multisampled: Option<[Image<'a>; 2]>,
}

impl<'a> Canvas<'a> {
    /// It must be drawn before it is read.
    pub fn new(gpu: &'a Gpu<'a>, format: vk::Format, size: Size, samples: u32) -> Result<Self> {
        let pair = |samples| -> Result<_> {
            Ok([Image::new(gpu, format, size, samples)?, Image::new(gpu, DEPTH_FORMAT, size, samples)?])
        };
        let multisampled = (samples > 1).then(|| pair(samples)).transpose()?;
        Ok(Self { gpu, size, samples, format, resolved: pair(1)?, multisampled })
    }

    /// Clears it, for reversed depth, and brackets what `draw` records with a render pass.
    pub fn draw<T>(&self, commands: vk::CommandBuffer, background: [f32; 4], draw: impl FnOnce() -> T) -> T {
        let images = self.resolved.iter().chain(self.multisampled.iter().flatten());
        let discards: Vec<_> = images.map(|image| image.transition(ImageLayout::UNDEFINED, DRAWING)).collect();
        self.gpu.barrier(commands, &discards);

        let attachment = |index: usize, clear, mode| {
            let cleared = vk::RenderingAttachmentInfo::default().load_op(vk::AttachmentLoadOp::CLEAR);
            let (cleared, resolved) = (cleared.clear_value(clear).image_layout(DRAWING), *self.resolved[index].view);
            let Some(images) = &self.multisampled else { return cleared.image_view(resolved) };
            let sampled = cleared.image_view(*images[index].view).store_op(vk::AttachmentStoreOp::DONT_CARE);
            sampled.resolve_mode(mode).resolve_image_view(resolved).resolve_image_layout(DRAWING)
        };
        let clear = vk::ClearValue { color: vk::ClearColorValue { float32: background } };
        let color = [attachment(0, clear, vk::ResolveModeFlags::AVERAGE)];
        let depth = attachment(1, vk::ClearValue::default(), vk::ResolveModeFlags::SAMPLE_ZERO);
        let (device, area, [width, height]) = (self.gpu.device, extent(self.size).into(), self.size.map(|x| x as f32));
        let info = vk::RenderingInfo::default().render_area(area).layer_count(1);
        // SAFETY: the buffer is recording outside a render pass, and the images are in the layouts that are named.
        let result = unsafe {
            device.cmd_begin_rendering(commands, &info.color_attachments(&color).depth_attachment(&depth));
            device.cmd_set_viewport(
                commands,
                0,
                &[vk::Viewport { width, height, max_depth: 1.0, ..Default::default() }],
            );
            device.cmd_set_scissor(commands, 0, &[area]);
            let result = draw();
            device.cmd_end_rendering(commands);
            result
        };
        self.gpu.barrier(commands, &self.resolved.each_ref().map(|image| image.transition(DRAWING, RESTING)));
        result
    }

    /// Copies as much as fits to `corner` of an image of that size, which is ready to be copied to.
    pub fn copy_to(&self, commands: vk::CommandBuffer, image: vk::Image, corner: [u32; 2], size: Size) {
        let fitting = [0, 1].map(|axis| self.size[axis].min(size[axis].saturating_sub(corner[axis])));
        if fitting.contains(&0) {
            return;
        }
        let (picture, layers) = (*self.resolved[0].handle, layers(&self.resolved[0]));
        let region = vk::ImageCopy::default().src_subresource(layers).dst_subresource(layers);
        let region = region.dst_offset(offset(corner)).extent(extent(fitting).into());
        // SAFETY: the region is within both images, whose texels are of one size.
        unsafe {
            self.gpu.device.cmd_copy_image(
                commands,
                picture,
                RESTING,
                image,
                ImageLayout::TRANSFER_DST_OPTIMAL,
                &[region],
            );
        }
    }

    pub fn picture(&self) -> Result<Texture> {
        let mut texels = self.read(&self.resolved[0], [0, 0], self.size)?;
        if self.format == vk::Format::B8G8R8A8_SRGB {
            texels.iter_mut().for_each(|texel| texel.swap(0, 2));
        }
        Ok(Texture::new(self.size[0], self.size[1], texels)?)
    }

    /// `None` where nothing was drawn.
    pub fn depth_at(&self, pixel: [u32; 2]) -> Result<Option<f32>> {
        if pixel[0] >= self.size[0] || pixel[1] >= self.size[1] {
            return Ok(None);
        }
        Ok(Some(f32::from_ne_bytes(self.read(&self.resolved[1], pixel, [1, 1])?[0])).filter(|&depth| depth > 0.0))
    }

    fn read(&self, image: &Image, corner: [u32; 2], size: Size) -> Result<Vec<[u8; 4]>> {
        let bytes = 4 * size[0] as usize * size[1] as usize;
        let mut buffer = Buffer::new(self.gpu, bytes, vk::BufferUsageFlags::TRANSFER_DST)?;
        let region = vk::BufferImageCopy::default().image_subresource(layers(image));
        let region = region.image_offset(offset(corner)).image_extent(extent(size).into());
        self.gpu.run(|commands| {
            // SAFETY: the region is within the image and fits the buffer, which outlives the run.
            unsafe {
                self.gpu.device.cmd_copy_image_to_buffer(commands, *image.handle, RESTING, *buffer.handle, &[region])
            };
            self.gpu.barrier(commands, &[]);
            Ok(())
        })?;
        Ok(buffer.bytes()?[..bytes].as_chunks().0.to_vec())
    }
}

fn layers(image: &Image) -> vk::ImageSubresourceLayers {
    vk::ImageSubresourceLayers::default().aspect_mask(image.aspect).layer_count(1)
}

fn offset([x, y]: [u32; 2]) -> vk::Offset3D {
    vk::Offset3D { x: x as i32, y: y as i32, z: 0 }
}
