//! Records into a command buffer, with the barriers of core Vulkan 1.0, so that a host need enable nothing.

use std::ffi::CString;

use ash::vk::{self, AccessFlags as Access, PipelineStageFlags as Stages};

use super::{Buffer, Gpu, Image};

/// A command buffer that is known to be recording. The methods are safe by the promise made to [`Commands::new`].
#[derive(Clone, Copy)]
pub(crate) struct Commands<'a> {
    pub gpu: &'a Gpu,
    pub handle: vk::CommandBuffer,
}

impl<'a> Commands<'a> {
    /// Of the first subpass on itself. It orders execution only.
    pub const SELF_DEPENDENCY: vk::SubpassDependency = vk::SubpassDependency {
        src_subpass: 0,
        dst_subpass: 0,
        src_stage_mask: Stages::COLOR_ATTACHMENT_OUTPUT,
        dst_stage_mask: Stages::COLOR_ATTACHMENT_OUTPUT,
        src_access_mask: Access::empty(),
        dst_access_mask: Access::empty(),
        dependency_flags: vk::DependencyFlags::BY_REGION,
    };

    /// # Safety
    /// `handle` must be of this device and stay recording while the result lives. Everything that is recorded into it
    /// must be kept until it has run.
    pub unsafe fn new(gpu: &'a Gpu, handle: vk::CommandBuffer) -> Self {
        Self { gpu, handle }
    }

    /// Brackets what `record` records with a debug label.
    pub fn labelled<T>(self, label: &str, record: impl FnOnce() -> T) -> T {
        let (Some(debug), Ok(label)) = (&self.gpu.debug, CString::new(label)) else { return record() };
        // SAFETY: the buffer is recording, and the label is ended below.
        unsafe {
            debug.cmd_begin_debug_utils_label(self.handle, &vk::DebugUtilsLabelEXT::default().label_name(&label))
        };
        let result = record();
        // SAFETY: it was begun above.
        unsafe { debug.cmd_end_debug_utils_label(self.handle) };
        result
    }

    /// Between our work and whatever came before or comes after.
    pub fn full_barrier(self) {
        let access = Access::MEMORY_READ | Access::MEMORY_WRITE;
        self.barrier((Stages::ALL_COMMANDS, Access::MEMORY_WRITE), (Stages::ALL_COMMANDS, access));
    }

    /// Between two draws of a subpass that has [`Commands::SELF_DEPENDENCY`].
    pub fn barrier_in_subpass(self) {
        let vk::SubpassDependency { src_stage_mask, dst_stage_mask, dependency_flags, .. } = Self::SELF_DEPENDENCY;
        // SAFETY: the buffer is recording, and the barrier is within the subpass's dependency.
        unsafe {
            let device = &self.gpu.device;
            device.cmd_pipeline_barrier(self.handle, src_stage_mask, dst_stage_mask, dependency_flags, &[], &[], &[]);
        }
    }

    /// After a copy that the CPU is to read.
    pub fn host_barrier(self) {
        self.barrier((Stages::TRANSFER, Access::TRANSFER_WRITE), (Stages::HOST, Access::HOST_READ));
    }

    /// From the stages and accesses of earlier commands to those of later ones.
    pub fn barrier(self, from: (Stages, Access), to: (Stages, Access)) {
        let barrier = vk::MemoryBarrier::default().src_access_mask(from.1).dst_access_mask(to.1);
        // SAFETY: the buffer is recording, and each access belongs to its stages.
        unsafe {
            self.gpu.device.cmd_pipeline_barrier(self.handle, from.0, to.0, Default::default(), &[barrier], &[], &[])
        }
    }

    /// Changes the layout of whole images, after all earlier work and before all later.
    pub fn transition<'i>(
        self,
        images: impl IntoIterator<Item = &'i Image>,
        from: vk::ImageLayout,
        to: vk::ImageLayout,
    ) {
        let barrier = |image: &Image| {
            vk::ImageMemoryBarrier::default()
                .src_access_mask(Access::MEMORY_WRITE)
                .dst_access_mask(Access::MEMORY_READ | Access::MEMORY_WRITE)
                .old_layout(from)
                .new_layout(to)
                .src_queue_family_index(vk::QUEUE_FAMILY_IGNORED)
                .dst_queue_family_index(vk::QUEUE_FAMILY_IGNORED)
                .image(*image.handle)
                .subresource_range(image.range)
        };
        let barriers: Vec<_> = images.into_iter().map(barrier).collect();
        let all = Stages::ALL_COMMANDS;
        // SAFETY: the buffer is recording, and each range is its image's own.
        unsafe { self.gpu.device.cmd_pipeline_barrier(self.handle, all, all, Default::default(), &[], &[], &barriers) }
    }

    pub fn clear(self, buffer: &Buffer) {
        // SAFETY: the buffer is recording.
        unsafe { self.gpu.device.cmd_fill_buffer(self.handle, buffer.handle(), 0, vk::WHOLE_SIZE, 0) }
    }

    pub fn copy(self, from: &Buffer, src_offset: u64, to: &Buffer, dst_offset: u64, bytes: u64) {
        if bytes > 0 {
            self.copy_regions(from, to, &[vk::BufferCopy { src_offset, dst_offset, size: bytes }]);
        }
    }

    /// No region may be empty, and none may overlap another in `to`.
    pub fn copy_regions(self, from: &Buffer, to: &Buffer, regions: &[vk::BufferCopy]) {
        for region in regions {
            assert!(region.src_offset + region.size <= from.size && region.dst_offset + region.size <= to.size);
        }
        if !regions.is_empty() {
            // SAFETY: the buffer is recording, and the regions are within both.
            unsafe { self.gpu.device.cmd_copy_buffer(self.handle, from.handle(), to.handle(), regions) }
        }
    }

    /// Fills the top left corner of one level of one layer, which must be in the layout for transfers.
    pub fn copy_to_image(self, from: &Buffer, to: &Image, layer: u32, level: u32, size: [u32; 2]) {
        let layout = vk::ImageLayout::TRANSFER_DST_OPTIMAL;
        // SAFETY: the buffer is recording; the caller sized the staging buffer from the same `size`.
        unsafe {
            self.gpu.device.cmd_copy_buffer_to_image(
                self.handle,
                from.handle(),
                *to.handle,
                layout,
                &[region(layer, level, size)],
            )
        }
    }

    pub fn copy_from_image(self, from: &Image, to: &Buffer, size: [u32; 2]) {
        let layout = vk::ImageLayout::TRANSFER_SRC_OPTIMAL;
        // SAFETY: the buffer is recording; the caller sized the target from the same `size`.
        unsafe {
            self.gpu.device.cmd_copy_image_to_buffer(
                self.handle,
                *from.handle,
                layout,
                to.handle(),
                &[region(0, 0, size)],
            )
        }
    }

    pub fn bind_pipeline(self, point: vk::PipelineBindPoint, pipeline: vk::Pipeline) {
        // SAFETY: the buffer is recording.
        unsafe { self.gpu.device.cmd_bind_pipeline(self.handle, point, pipeline) }
    }

    pub fn bind_set(
        self,
        point: vk::PipelineBindPoint,
        layout: vk::PipelineLayout,
        index: u32,
        set: vk::DescriptorSet,
    ) {
        // SAFETY: the buffer is recording.
        unsafe { self.gpu.device.cmd_bind_descriptor_sets(self.handle, point, layout, index, &[set], &[]) }
    }

    /// Our layouts have one range of push constants, for all stages.
    pub fn push<T: bytemuck::Pod>(self, layout: vk::PipelineLayout, constants: &T) {
        let stages = vk::ShaderStageFlags::ALL;
        // SAFETY: the buffer is recording.
        unsafe { self.gpu.device.cmd_push_constants(self.handle, layout, stages, 0, bytemuck::bytes_of(constants)) }
    }

    pub fn dispatch(self, [x, y]: [u32; 2]) {
        // SAFETY: the buffer is recording, and the caller has bound a pipeline and its sets.
        unsafe { self.gpu.device.cmd_dispatch(self.handle, x, y, 1) }
    }

    pub fn dispatch_indirect(self, buffer: &Buffer, offset: usize) {
        // SAFETY: as for `dispatch`.
        unsafe { self.gpu.device.cmd_dispatch_indirect(self.handle, buffer.handle(), offset as u64) }
    }

    pub fn bind_vertices(self, buffers: &[vk::Buffer]) {
        // SAFETY: the buffer is recording.
        unsafe { self.gpu.device.cmd_bind_vertex_buffers(self.handle, 0, buffers, &vec![0; buffers.len()]) }
    }

    pub fn bind_indices(self, buffer: &Buffer, kind: vk::IndexType) {
        // SAFETY: the buffer is recording.
        unsafe { self.gpu.device.cmd_bind_index_buffer(self.handle, buffer.handle(), 0, kind) }
    }

    pub fn draw_indirect(self, buffer: &Buffer, offset: usize, indexed: bool) {
        let draw = if indexed { ash::Device::cmd_draw_indexed_indirect } else { ash::Device::cmd_draw_indirect };
        // SAFETY: the buffer is recording inside a render pass, and the caller has bound a pipeline and its inputs.
        unsafe { draw(&self.gpu.device, self.handle, buffer.handle(), offset as u64, 1, 0) }
    }

    pub fn draw_mesh_tasks_indirect(self, buffer: &Buffer, offset: usize) {
        let functions = &self.gpu.mesh_shading.as_ref().expect("a mesh pipeline is bound").functions;
        // SAFETY: the buffer is recording inside a render pass, and the caller has bound a mesh pipeline.
        unsafe { functions.cmd_draw_mesh_tasks_indirect(self.handle, buffer.handle(), offset as u64, 1, 0) }
    }

    /// Sets the viewport and the scissor to a whole target.
    pub fn set_viewport(self, [width, height]: [u32; 2]) {
        let viewport = vk::Viewport::default().width(width as f32).height(height as f32).max_depth(1.0);
        // SAFETY: the buffer is recording.
        unsafe {
            self.gpu.device.cmd_set_viewport(self.handle, 0, &[viewport]);
            self.gpu.device.cmd_set_scissor(self.handle, 0, &[vk::Extent2D { width, height }.into()]);
        }
    }

    /// Brackets what `record` records with a render pass.
    pub fn in_render_pass<T>(self, begin: &vk::RenderPassBeginInfo, record: impl FnOnce() -> T) -> T {
        // SAFETY: the buffer is recording, and the pass is ended below.
        unsafe { self.gpu.device.cmd_begin_render_pass(self.handle, begin, vk::SubpassContents::INLINE) };
        let result = record();
        // SAFETY: it was begun above.
        unsafe { self.gpu.device.cmd_end_render_pass(self.handle) };
        result
    }
}

fn region(layer: u32, level: u32, [width, height]: [u32; 2]) -> vk::BufferImageCopy {
    let aspect_mask = vk::ImageAspectFlags::COLOR;
    vk::BufferImageCopy::default()
        .image_subresource(vk::ImageSubresourceLayers {
            aspect_mask,
            mip_level: level,
            base_array_layer: layer,
            layer_count: 1,
        })
        .image_extent(vk::Extent3D { width, height, depth: 1 })
}
