//! A device that notes what vktess calls on it, and can be told to fail.

use std::cell::{Cell, RefCell};

use vktess::Host;
use vktess::ash::{self, vk};

thread_local! {
    static REAL: RefCell<Option<ash::DeviceFnV1_0>> = const { RefCell::new(None) };
    static CALLS: RefCell<Vec<&'static str>> = const { RefCell::new(Vec::new()) };
    static CACHES: RefCell<Vec<vk::PipelineCache>> = const { RefCell::new(Vec::new()) };
    static DISPATCHED: Cell<u32> = const { Cell::new(0) };
    static FAILURE: Cell<Option<(usize, vk::Result)>> = const { Cell::new(None) };
}

/// The calls on this thread since the last time.
pub fn calls() -> Vec<&'static str> {
    CALLS.take()
}

/// The cache of each pipeline that has been made on this thread.
pub fn caches() -> Vec<vk::PipelineCache> {
    CACHES.take()
}

/// The workgroups of the direct dispatches on this thread since the last time.
pub fn workgroups() -> u32 {
    DISPATCHED.take()
}

fn note_workgroups(count: u32) -> Option<()> {
    DISPATCHED.set(DISPATCHED.get() + count);
    None
}

/// Lets so many more resources be made, and fails the next.
pub fn fail_after(successes: usize, result: vk::Result) {
    FAILURE.set(Some((successes, result)));
}

/// Calls off a failure that has not happened yet.
pub fn disarm() {
    FAILURE.set(None);
}

fn failure() -> Option<vk::Result> {
    let (successes, result) = FAILURE.take()?;
    FAILURE.set(successes.checked_sub(1).map(|fewer| (fewer, result)));
    (successes == 0).then_some(result)
}

fn note_cache(cache: vk::PipelineCache) -> Option<vk::Result> {
    CACHES.with_borrow_mut(|caches| caches.push(cache));
    None
}

/// Has the host's device go through another table for Vulkan 1.0.
pub fn replace_calls(host: &mut Host, table: ash::DeviceFnV1_0) {
    let device = &host.device;
    let (v1_1, v1_2, v1_3) = (device.fp_v1_1().clone(), device.fp_v1_2().clone(), device.fp_v1_3().clone());
    host.device = ash::Device::from_parts_1_3(device.handle(), table, v1_1, v1_2, v1_3);
}

macro_rules! watch {
    ($($name:ident($($argument:ident: $type:ty),*) -> $result:ty = $instead:expr;)*) => {
        /// Replaces the host's device, for this thread.
        pub fn install(host: &mut Host) {
            let device = &host.device;
            let mut table = device.fp_v1_0().clone();
            REAL.set(Some(table.clone()));
            $(
                unsafe extern "system" fn $name($($argument: $type),*) -> $result {
                    CALLS.with_borrow_mut(|calls| calls.push(stringify!($name)));
                    let real = REAL.with_borrow(|real| real.as_ref().expect("the spy is on this thread").$name);
                    let instead: Option<$result> = $instead;
                    // SAFETY: the arguments are the caller's own.
                    instead.unwrap_or_else(|| unsafe { real($($argument),*) })
                }
                table.$name = $name;
            )*
            replace_calls(host, table);
        }
    };
}

type Callbacks<'a> = *const vk::AllocationCallbacks<'a>;

watch! {
    allocate_memory(device: vk::Device, info: *const vk::MemoryAllocateInfo, callbacks: Callbacks, made: *mut vk::DeviceMemory)
        -> vk::Result = failure();
    create_buffer(device: vk::Device, info: *const vk::BufferCreateInfo, callbacks: Callbacks, made: *mut vk::Buffer)
        -> vk::Result = failure();
    create_image(device: vk::Device, info: *const vk::ImageCreateInfo, callbacks: Callbacks, made: *mut vk::Image)
        -> vk::Result = failure();
    allocate_descriptor_sets(device: vk::Device, info: *const vk::DescriptorSetAllocateInfo, made: *mut vk::DescriptorSet)
        -> vk::Result = failure();
    create_compute_pipelines(device: vk::Device, cache: vk::PipelineCache, count: u32,
        infos: *const vk::ComputePipelineCreateInfo, callbacks: Callbacks, made: *mut vk::Pipeline)
        -> vk::Result = note_cache(cache);
    create_graphics_pipelines(device: vk::Device, cache: vk::PipelineCache, count: u32,
        infos: *const vk::GraphicsPipelineCreateInfo, callbacks: Callbacks, made: *mut vk::Pipeline)
        -> vk::Result = note_cache(cache);
    queue_submit(queue: vk::Queue, count: u32, infos: *const vk::SubmitInfo, fence: vk::Fence) -> vk::Result = None;
    queue_wait_idle(queue: vk::Queue) -> vk::Result = None;
    device_wait_idle(device: vk::Device) -> vk::Result = None;
    wait_for_fences(device: vk::Device, count: u32, fences: *const vk::Fence, all: vk::Bool32, timeout: u64)
        -> vk::Result = None;
    cmd_dispatch(commands: vk::CommandBuffer, x: u32, y: u32, z: u32) -> () = note_workgroups(x * y * z);
    cmd_draw_indirect(commands: vk::CommandBuffer, buffer: vk::Buffer, offset: u64, count: u32, stride: u32) -> () = None;
    cmd_draw_indexed_indirect(commands: vk::CommandBuffer, buffer: vk::Buffer, offset: u64, count: u32, stride: u32)
        -> () = None;
}
