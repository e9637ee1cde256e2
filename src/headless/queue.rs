//! Records, submits and waits.

use std::sync::Arc;

use ash::vk;

use super::Context;
use crate::error::Result;
use crate::vk::{Commands, Gpu, Owned};

pub(crate) struct Queue<'a> {
    pub context: &'a Context,
    pub gpu: Arc<Gpu>,
    command_buffer: vk::CommandBuffer,
    pool: Owned<vk::CommandPool>,
    fence: Owned<vk::Fence>,
}

impl<'a> Queue<'a> {
    /// `gpu` must be of the context's device.
    pub fn new(context: &'a Context, gpu: &Arc<Gpu>) -> Result<Self> {
        let info = vk::CommandPoolCreateInfo::default().queue_family_index(context.host().queue_family);
        // SAFETY: the descriptions are complete.
        unsafe {
            let pool = gpu.own(gpu.device.create_command_pool(&info, None)?, "vktess headless");
            let info = vk::CommandBufferAllocateInfo::default().command_pool(*pool).command_buffer_count(1);
            let command_buffer = gpu.device.allocate_command_buffers(&info)?[0];
            let fence = gpu.own(gpu.device.create_fence(&Default::default(), None)?, "vktess headless");
            Ok(Self { context, gpu: Arc::clone(gpu), command_buffer, pool, fence })
        }
    }

    /// Returns when what `record` recorded has run, and fails on any word from the validation layer. What was recorded
    /// runs even if `record` then fails, since the renderer counts on that.
    pub fn run<T>(&self, record: impl FnOnce(Commands) -> Result<T>) -> Result<T> {
        let (device, buffers) = (&self.gpu.device, [self.command_buffer]);
        // SAFETY: every earlier run was waited for, so the pool and the fence are idle. The queue is locked while it is
        // used, and the caller's objects outlive this call.
        let result = unsafe {
            device.reset_command_pool(*self.pool, Default::default())?;
            device.reset_fences(&[*self.fence])?;
            let begin = vk::CommandBufferBeginInfo::default().flags(vk::CommandBufferUsageFlags::ONE_TIME_SUBMIT);
            device.begin_command_buffer(self.command_buffer, &begin)?;
            let result = record(Commands::new(&self.gpu, self.command_buffer));
            device.end_command_buffer(self.command_buffer)?;
            device.queue_submit(
                *self.context.queue(),
                &[vk::SubmitInfo::default().command_buffers(&buffers)],
                *self.fence,
            )?;
            device.wait_for_fences(&[*self.fence], true, u64::MAX)?;
            result
        };
        self.context.check().and(result)
    }
}
