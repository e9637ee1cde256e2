//! The engine's command buffers, and its render passes. Nothing here knows of vktess.

use vktess::ash;
use vktess::ash::vk::{self, AccessFlags as Access, ImageLayout, PipelineStageFlags as Stages};

use super::gpu::{Gpu, Image, Result};

/// One command buffer for each frame in flight, used in turn. Dropping it waits for them all.
pub struct Frames<'a> {
    gpu: &'a Gpu,
    slots: Vec<(vk::CommandBuffer, vk::Fence)>,
}

/// A command buffer that is recording.
#[derive(Clone, Copy)]
pub struct Commands<'a> {
    /// Its device.
    pub device: &'a ash::Device,
    /// The command buffer.
    pub handle: vk::CommandBuffer,
}

/// What a pass clears and draws into.
pub struct Pass<'a> {
    /// The colour attachments.
    pub colors: &'a [Image],
    /// Where the samples of each go, if they have several.
    pub resolves: &'a [Image],
    /// With a stencil or without.
    pub depth: &'a Image,
    /// What depth is cleared to.
    pub far: f32,
    /// What the first colour attachment is cleared to. The others are cleared to zero.
    pub background: [f32; 4],
}

impl<'a> Frames<'a> {
    /// With `count` frames in flight.
    pub fn new(gpu: &'a Gpu, count: u32) -> Result<Self> {
        let pool = vk::CommandPoolCreateInfo::default()
            .flags(vk::CommandPoolCreateFlags::RESET_COMMAND_BUFFER)
            .queue_family_index(gpu.queue_family);
        let signalled = vk::FenceCreateInfo::default().flags(vk::FenceCreateFlags::SIGNALED);
        let mut slots = Vec::new();
        // SAFETY: the descriptions are complete.
        unsafe {
            let pool = gpu.keep(gpu.device.create_command_pool(&pool, None)?, ash::Device::destroy_command_pool);
            let info = vk::CommandBufferAllocateInfo::default().command_pool(pool).command_buffer_count(count);
            for buffer in gpu.device.allocate_command_buffers(&info)? {
                slots.push((buffer, gpu.keep(gpu.device.create_fence(&signalled, None)?, ash::Device::destroy_fence)));
            }
        }
        Ok(Self { gpu, slots })
    }

    /// Waits for the oldest frame, records a new one in its place, and submits that without waiting for it.
    pub fn record<T>(&mut self, record: impl FnOnce(Commands) -> Result<T>) -> Result<T> {
        self.slots.rotate_left(1);
        let (device, (handle, fence)) = (&self.gpu.device, self.slots[0]);
        let once = vk::CommandBufferBeginInfo::default().flags(vk::CommandBufferUsageFlags::ONE_TIME_SUBMIT);
        // SAFETY: the fence says when the command buffer is free again.
        unsafe {
            device.wait_for_fences(&[fence], true, u64::MAX)?;
            device.begin_command_buffer(handle, &once)?;
            let result = record(Commands { device, handle });
            device.end_command_buffer(handle)?;
            device.reset_fences(&[fence])?;
            device.queue_submit(self.gpu.queue, &[vk::SubmitInfo::default().command_buffers(&[handle])], fence)?;
            result
        }
    }

    /// Waits until every frame is done.
    pub fn wait(&self) -> Result<()> {
        let fences: Vec<_> = self.slots.iter().map(|&(_, fence)| fence).collect();
        // SAFETY: each fence is signalled or has been submitted.
        Ok(unsafe { self.gpu.device.wait_for_fences(&fences, true, u64::MAX) }?)
    }

    /// Waits for every frame, and gives the texels that a pass left in a colour attachment, layer by layer.
    pub fn read_image<T: bytemuck::Pod>(&mut self, image: &Image) -> Result<Vec<T>> {
        let count = (image.extent.width * image.extent.height * image.range.layer_count) as usize;
        let buffer = self.gpu.buffer(&vec![T::zeroed(); count], vk::BufferUsageFlags::TRANSFER_DST)?;
        let layers = vk::ImageSubresourceLayers::default().aspect_mask(vk::ImageAspectFlags::COLOR);
        let layers = layers.layer_count(image.range.layer_count);
        let region = vk::BufferImageCopy::default().image_subresource(layers).image_extent(image.extent.into());
        self.record(|commands| {
            let layout = ImageLayout::TRANSFER_SRC_OPTIMAL;
            commands.transition(image, ImageLayout::COLOR_ATTACHMENT_OPTIMAL, layout);
            // SAFETY: the buffer has room for the image.
            unsafe {
                commands.device.cmd_copy_image_to_buffer(
                    commands.handle,
                    image.handle,
                    layout,
                    buffer.handle,
                    &[region],
                )
            };
            commands.hand_to_cpu();
            Ok(())
        })?;
        self.wait()?;
        Ok(self.gpu.read(&buffer, count))
    }
}

impl Drop for Frames<'_> {
    fn drop(&mut self) {
        // This fails only if the device is lost, and then nothing is running.
        let _ = self.wait();
    }
}

impl Commands<'_> {
    /// Changes an image's layout, after all earlier work and before all later.
    pub fn transition(self, image: &Image, from: ImageLayout, to: ImageLayout) {
        let barrier = vk::ImageMemoryBarrier::default()
            .src_access_mask(Access::MEMORY_WRITE)
            .dst_access_mask(Access::MEMORY_READ | Access::MEMORY_WRITE)
            .old_layout(from)
            .new_layout(to)
            .image(image.handle)
            .subresource_range(image.range);
        let all = Stages::ALL_COMMANDS;
        // SAFETY: the buffer is recording, and the range is the image's own.
        unsafe { self.device.cmd_pipeline_barrier(self.handle, all, all, Default::default(), &[], &[], &[barrier]) }
    }

    /// After copies that the CPU is to read.
    pub fn hand_to_cpu(self) {
        let barrier =
            vk::MemoryBarrier::default().src_access_mask(Access::TRANSFER_WRITE).dst_access_mask(Access::HOST_READ);
        let (from, to) = (Stages::TRANSFER, Stages::HOST);
        // SAFETY: the buffer is recording.
        unsafe { self.device.cmd_pipeline_barrier(self.handle, from, to, Default::default(), &[barrier], &[], &[]) }
    }

    /// Sets the viewport and the scissor to a whole target.
    pub fn set_viewport(self, extent: vk::Extent2D) {
        let viewport = vk::Viewport::default().width(extent.width as f32).height(extent.height as f32).max_depth(1.0);
        // SAFETY: the buffer is recording.
        unsafe {
            self.device.cmd_set_viewport(self.handle, 0, &[viewport]);
            self.device.cmd_set_scissor(self.handle, 0, &[extent.into()]);
        }
    }

    /// Brackets what `draw` records with dynamic rendering. The images are left in the layouts for attachments. If
    /// they have several layers, each is a view of a multiview pass.
    pub fn pass<T>(self, pass: &Pass, draw: impl FnOnce() -> T) -> T {
        let attach = |image: &Image, layout, clear| {
            self.transition(image, ImageLayout::UNDEFINED, layout);
            let attachment = vk::RenderingAttachmentInfo::default().image_view(image.view).image_layout(layout);
            attachment.load_op(vk::AttachmentLoadOp::CLEAR).store_op(vk::AttachmentStoreOp::STORE).clear_value(clear)
        };
        let layout = ImageLayout::COLOR_ATTACHMENT_OPTIMAL;
        let backgrounds = [pass.background].into_iter().chain(std::iter::repeat([0.0; 4]));
        let clear_values = backgrounds.map(|float32| vk::ClearValue { color: vk::ClearColorValue { float32 } });
        let mut colors: Vec<_> =
            pass.colors.iter().zip(clear_values).map(|(image, clear)| attach(image, layout, clear)).collect();
        for (color, resolve) in colors.iter_mut().zip(pass.resolves) {
            self.transition(resolve, ImageLayout::UNDEFINED, layout);
            *color = color.resolve_image_view(resolve.view).resolve_image_layout(layout);
            color.resolve_mode = vk::ResolveModeFlags::AVERAGE;
        }
        let far = vk::ClearValue { depth_stencil: vk::ClearDepthStencilValue { depth: pass.far, stencil: 0 } };
        let depth = attach(pass.depth, ImageLayout::DEPTH_STENCIL_ATTACHMENT_OPTIMAL, far);
        let info = vk::RenderingInfo::default().render_area(pass.depth.extent.into()).layer_count(1);
        let mut info = info.color_attachments(&colors).depth_attachment(&depth);
        if pass.depth.range.layer_count > 1 {
            info.view_mask = (1 << pass.depth.range.layer_count) - 1;
        }
        if pass.depth.range.aspect_mask.contains(vk::ImageAspectFlags::STENCIL) {
            info = info.stencil_attachment(&depth);
        }
        // SAFETY: the buffer is recording, the images are in these layouts, and the pass is ended below.
        unsafe { self.device.cmd_begin_rendering(self.handle, &info) };
        self.set_viewport(pass.depth.extent);
        let result = draw();
        // SAFETY: it was begun above.
        unsafe { self.device.cmd_end_rendering(self.handle) };
        result
    }
}
