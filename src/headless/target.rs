//! An offscreen image with its depth, and the render pass that draws into it.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use ash::vk::{self, AttachmentStoreOp, ImageLayout, ImageUsageFlags as Usage};

use super::Context;
use super::queue::Queue;
use crate::error::{Error, Result};
use crate::mesh::Texture;
use crate::mesh::{MAX_IMAGE_SIDE, to_srgb};
use crate::renderer::PipelineDesc;
use crate::vk::{Buffer, Commands, Gpu, Image, ImageShape, Owned};

const DEPTH: vk::Format = vk::Format::D32_SFLOAT;

/// Vulkan promises only this or `X8_D24_UNORM_PACK32`. That one is no stand-in: a camera's depth is reversed and has no
/// far plane, so a whole scene lies within a few of its steps.
pub(super) fn check_depth_format(context: &Context) -> Result<()> {
    let host = context.host();
    // SAFETY: the physical device is the instance's.
    let properties = unsafe { host.instance.get_physical_device_format_properties(host.physical_device, DEPTH) };
    if properties.optimal_tiling_features.contains(vk::FormatFeatureFlags::DEPTH_STENCIL_ATTACHMENT) {
        return Ok(());
    }
    let name = &context.device().name;
    Err(Error::Unsupported(format!("{name} has no depth buffer of floats, which a picture needs; an export does not")))
}

/// Both hold sRGB. Only an sRGB format averages samples in linear light, but with one sample the shader may as well
/// encode, and lavapipe then draws about a tenth faster.
fn color_format(samples: u32) -> vk::Format {
    if samples > 1 { vk::Format::R8G8B8A8_SRGB } else { vk::Format::R8G8B8A8_UNORM }
}

fn is_software(gpu: &Gpu) -> bool {
    gpu.properties.device_type == vk::PhysicalDeviceType::CPU
}

pub(super) struct Target {
    pub size: [u32; 2],
    pub samples: u32,
    framebuffer: Owned<vk::Framebuffer>,
    /// Depth, then the multisampled colour if there is one, and last the picture.
    images: Vec<Image>,
    pass: vk::RenderPass,
    /// Until the pass has run once, the picture has neither contents nor the layout that `read` takes it from.
    drawn: AtomicBool,
}

/// It depends only on the samples, and outlives every pipeline that was made for it.
pub(super) fn render_pass(gpu: &Arc<Gpu>, samples: u32) -> Result<Owned<vk::RenderPass>> {
    let (count, format) = (vk::SampleCountFlags::from_raw(samples), color_format(samples));
    let attachment = |format, samples, layout| {
        let cleared = vk::AttachmentDescription::default().load_op(vk::AttachmentLoadOp::CLEAR).format(format);
        cleared.samples(samples).store_op(AttachmentStoreOp::DONT_CARE).final_layout(layout)
    };
    let (color_layout, depth_layout) =
        (ImageLayout::COLOR_ATTACHMENT_OPTIMAL, ImageLayout::DEPTH_STENCIL_ATTACHMENT_OPTIMAL);
    let picture = attachment(format, vk::SampleCountFlags::TYPE_1, color_layout).store_op(AttachmentStoreOp::STORE);
    let mut attachments = vec![attachment(DEPTH, count, depth_layout), picture];
    let reference = |attachment, layout| [vk::AttachmentReference { attachment, layout }];
    let (depth, color, resolve) = (reference(0, depth_layout), reference(1, color_layout), reference(2, color_layout));
    let mut subpass = [vk::SubpassDescription::default().color_attachments(&color).depth_stencil_attachment(&depth[0])];
    if samples > 1 {
        attachments
            .splice(1.., [attachment(format, count, color_layout), picture.load_op(vk::AttachmentLoadOp::DONT_CARE)]);
        subpass[0] = subpass[0].resolve_attachments(&resolve);
    }
    // A frame that was sliced for one pass may be drawn again in any other.
    let dependencies = Vec::from_iter(is_software(gpu).then_some(Commands::SELF_DEPENDENCY));
    let info = vk::RenderPassCreateInfo::default();
    let info = info.attachments(&attachments).subpasses(&subpass).dependencies(&dependencies);
    // SAFETY: the references are to the attachments above.
    Ok(gpu.own(unsafe { gpu.device.create_render_pass(&info, None) }?, "vktess picture"))
}

impl Target {
    pub fn new(gpu: &Arc<Gpu>, pass: vk::RenderPass, size: [u32; 2], samples: u32) -> Result<Self> {
        let ([width, height], limits) = (size, gpu.limits());
        if width == 0 || height == 0 {
            return Err(Error::Invalid(format!("a picture of {width} x {height} has no pixels")));
        }
        let most = MAX_IMAGE_SIDE.min(limits.max_framebuffer_width).min(limits.max_framebuffer_height);
        if width.max(height) > most {
            return Err(Error::Unsupported(format!(
                "a picture of {width} x {height} is past the limit of {most} a side"
            )));
        }
        let image = |name, format, samples, usage| {
            let samples = vk::SampleCountFlags::from_raw(samples);
            Image::new(
                gpu,
                name,
                ImageShape { format, second_format: None, size, layers: None, levels: 1, samples },
                usage,
            )
        };
        let mut images = vec![image("vktess depth", DEPTH, samples, Usage::DEPTH_STENCIL_ATTACHMENT)?];
        if samples > 1 {
            images.push(image("vktess samples", color_format(samples), samples, Usage::COLOR_ATTACHMENT)?);
        }
        images.push(image("vktess picture", color_format(samples), 1, Usage::COLOR_ATTACHMENT | Usage::TRANSFER_SRC)?);
        let views: Vec<_> = images.iter().map(|image| *image.view).collect();
        let info = vk::FramebufferCreateInfo::default()
            .render_pass(pass)
            .attachments(&views)
            .width(width)
            .height(height)
            .layers(1);
        // SAFETY: the views match the pass's attachments, in order.
        let framebuffer = gpu.own(unsafe { gpu.device.create_framebuffer(&info, None) }?, "vktess picture");
        Ok(Self { size, samples, framebuffer, images, pass, drawn: AtomicBool::new(false) })
    }

    /// The parts in which so many triangles should be drawn. Lavapipe bins triangles on one thread while others rasterise
    /// them. With several samples the binning runs far ahead, and holds 220 bytes a triangle until a barrier makes it wait.
    pub fn slices_for(&self, gpu: &Gpu, triangles: u64) -> u32 {
        /// A quarter of a gigabyte of bins. The rasteriser idles for about a sixth of the time that it takes to bin them.
        const TRIANGLES_PER_SLICE: u64 = 1 << 20;
        if is_software(gpu) && self.samples > 1 { triangles.div_ceil(TRIANGLES_PER_SLICE) as u32 } else { 1 }
    }

    pub fn pipeline_desc(&self, reversed_depth: bool) -> PipelineDesc {
        PipelineDesc {
            samples: vk::SampleCountFlags::from_raw(self.samples),
            render_pass: Some((self.pass, 0)),
            depth_compare: if reversed_depth { vk::CompareOp::GREATER_OR_EQUAL } else { vk::CompareOp::LESS_OR_EQUAL },
            ..PipelineDesc::new(&[color_format(self.samples)], DEPTH)
        }
    }

    /// Clears the target to `background`, in linear RGB, and brackets what `draw` records with the render pass.
    pub fn draw<T>(
        &self,
        commands: Commands,
        background: [f32; 3],
        reversed_depth: bool,
        draw: impl FnOnce() -> T,
    ) -> T {
        let depth_stencil = vk::ClearDepthStencilValue { depth: if reversed_depth { 0.0 } else { 1.0 }, stencil: 0 };
        let [red, green, blue] = if self.samples > 1 { background } else { background.map(to_srgb) };
        let color = vk::ClearColorValue { float32: [red, green, blue, 1.0] };
        let clears = [vk::ClearValue { depth_stencil }, vk::ClearValue { color }];
        let begin = vk::RenderPassBeginInfo::default()
            .render_pass(self.pass)
            .framebuffer(*self.framebuffer)
            .render_area(vk::Extent2D { width: self.size[0], height: self.size[1] }.into())
            .clear_values(&clears);
        self.drawn.store(true, Ordering::Relaxed);
        commands.in_render_pass(&begin, || {
            commands.set_viewport(self.size);
            draw()
        })
    }

    /// What was last drawn.
    pub fn read(&self, queue: &Queue) -> Result<Texture> {
        if !self.drawn.load(Ordering::Relaxed) {
            return Err(Error::Invalid("no frame has been drawn".into()));
        }
        let (picture, texels) = (&self.images[self.images.len() - 1], self.size[0] as usize * self.size[1] as usize);
        let buffer = Buffer::readback(&queue.gpu, "vktess picture", 4 * texels as u64)?;
        queue.run(|commands| {
            commands.transition([picture], ImageLayout::COLOR_ATTACHMENT_OPTIMAL, ImageLayout::TRANSFER_SRC_OPTIMAL);
            commands.copy_from_image(picture, &buffer, self.size);
            commands.host_barrier();
            commands.transition([picture], ImageLayout::TRANSFER_SRC_OPTIMAL, ImageLayout::COLOR_ATTACHMENT_OPTIMAL);
            Ok(())
        })?;
        Texture::new(self.size[0], self.size[1], buffer.read(texels))
    }
}
