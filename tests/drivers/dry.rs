//! A device that compiles pipelines and pretends to do all else, for a driver that has no GPU behind it.
//!
//! The renderer records whole frames on it, so the pipelines are exactly those of a real frame.

use std::ffi::{CStr, c_char, c_void};
use std::mem::transmute;
use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{Mutex, OnceLock};

use vktess::Host;
use vktess::ash::vk::{self, Handle};
use vktess::ash::{self, khr};

/// The driver makes and destroys these. They are all that a pipeline refers to.
const REAL_OBJECTS: [&str; 6] =
    ["ShaderModule", "DescriptorSetLayout", "PipelineLayout", "Sampler", "RenderPass", "Pipeline"];

/// What the compiler says of one stage of a pipeline.
#[derive(Debug)]
pub struct Shader {
    pipeline: u64,
    pub name: String,
    pub figures: Vec<(String, u64)>,
}

struct Driver {
    device: ash::Device,
    executables: khr::pipeline_executable_properties::Device,
    look_up: vk::PFN_vkGetDeviceProcAddr,
}

static DRIVER: OnceLock<Driver> = OnceLock::new();
static SHADERS: Mutex<Vec<Shader>> = Mutex::new(Vec::new());
static HANDLES_MADE: AtomicU64 = AtomicU64::new(0);

/// The shaders that have been compiled since the last call.
pub fn take_shaders() -> Vec<Shader> {
    std::mem::take(&mut SHADERS.lock().unwrap())
}

/// Once in a process. The device must have `VK_KHR_pipeline_executable_properties` enabled.
pub fn host(real: &Host) -> Host {
    let mut functions = real.instance.fp_v1_0().clone();
    let executables = khr::pipeline_executable_properties::Device::new(&real.instance, &real.device);
    let driver = Driver { device: real.device.clone(), executables, look_up: functions.get_device_proc_addr };
    assert!(DRIVER.set(driver).is_ok());
    functions.get_device_proc_addr = look_up;
    functions.get_physical_device_memory_properties = memory_properties;

    let mut host = real.clone();
    // SAFETY: the handle is alive, and `look_up` answers as a driver does.
    host.device = unsafe { ash::Device::load(&functions, real.device.handle()) };
    let instance = &real.instance;
    host.instance = ash::Instance::from_parts_1_3(
        instance.handle(),
        functions,
        instance.fp_v1_1().clone(),
        instance.fp_v1_3().clone(),
    );
    host
}

fn driver() -> &'static Driver {
    DRIVER.get().unwrap()
}

unsafe extern "system" fn look_up(device: vk::Device, name: *const c_char) -> vk::PFN_vkVoidFunction {
    // SAFETY: Vulkan's names are C strings.
    let text = unsafe { CStr::from_ptr(name) }.to_str().unwrap();
    let object = text.strip_prefix("vkCreate").or(text.strip_prefix("vkDestroy"));
    let function = match text {
        // SAFETY: the arguments are the caller's.
        _ if object.is_some_and(|it| REAL_OBJECTS.contains(&it)) => return unsafe { (driver().look_up)(device, name) },
        "vkCreateComputePipelines" => create_compute_pipeline as *const (),
        "vkCreateGraphicsPipelines" => create_graphics_pipeline as *const (),
        "vkSetDebugUtilsObjectNameEXT" => set_name as *const (),
        "vkCreateBuffer" => create_buffer as *const (),
        "vkGetBufferMemoryRequirements" | "vkGetImageMemoryRequirements" => requirements as *const (),
        "vkAllocateMemory" => allocate_memory as *const (),
        "vkMapMemory" => map_memory as *const (),
        "vkAllocateDescriptorSets" => allocate_sets as *const (),
        _ if text.starts_with("vkCreate") => create as *const (),
        _ => succeed as *const (),
    };
    // SAFETY: each has the signature that goes with its name, but for `succeed`. That one ignores arguments, which
    // every 64-bit calling convention leaves to the caller to remove.
    Some(unsafe { transmute::<*const (), unsafe extern "system" fn()>(function) })
}

extern "system" fn succeed() -> vk::Result {
    vk::Result::SUCCESS
}

/// A handle holds its object's size in its low bits.
const SIZE_BITS: u32 = 40;

fn new_handle(size: u64) -> u64 {
    (HANDLES_MADE.fetch_add(1, Ordering::Relaxed) + 1) << SIZE_BITS | size
}

type Unused = *const c_void;

extern "system" fn create(_: Unused, _: Unused, _: Unused, made: &mut u64) -> vk::Result {
    *made = new_handle(1);
    vk::Result::SUCCESS
}

extern "system" fn create_buffer(_: Unused, info: &vk::BufferCreateInfo, _: Unused, made: &mut u64) -> vk::Result {
    *made = new_handle(info.size);
    vk::Result::SUCCESS
}

extern "system" fn requirements(_: Unused, handle: u64, needs: &mut vk::MemoryRequirements) {
    *needs = vk::MemoryRequirements { size: handle % (1 << SIZE_BITS), alignment: 256, memory_type_bits: 1 };
}

/// One heap, with one type that suits every use.
unsafe extern "system" fn memory_properties(_: vk::PhysicalDevice, out: *mut vk::PhysicalDeviceMemoryProperties) {
    use vk::MemoryPropertyFlags as Flags;
    let property_flags = Flags::DEVICE_LOCAL | Flags::HOST_VISIBLE | Flags::HOST_COHERENT | Flags::HOST_CACHED;
    let heap = vk::MemoryHeap { size: 1 << 34, flags: vk::MemoryHeapFlags::DEVICE_LOCAL };
    let properties = vk::PhysicalDeviceMemoryProperties::default()
        .memory_types(&[vk::MemoryType { property_flags, heap_index: 0 }])
        .memory_heaps(&[heap]);
    // SAFETY: the caller gives room for the answer.
    unsafe { out.write(properties) };
}

/// The handle is the address. The memory is never freed, and most of it is never touched.
extern "system" fn allocate_memory(_: Unused, info: &vk::MemoryAllocateInfo, _: Unused, made: &mut u64) -> vk::Result {
    let memory = vec![0u128; info.allocation_size.div_ceil(16) as usize].leak();
    *made = memory.as_mut_ptr() as u64;
    vk::Result::SUCCESS
}

extern "system" fn map_memory(_: Unused, memory: u64, offset: u64, _: u64, _: u32, address: &mut u64) -> vk::Result {
    *address = memory + offset;
    vk::Result::SUCCESS
}

unsafe extern "system" fn allocate_sets(_: Unused, info: &vk::DescriptorSetAllocateInfo, made: *mut u64) -> vk::Result {
    for index in 0..info.descriptor_set_count as usize {
        // SAFETY: the caller gives room for each set.
        unsafe { made.add(index).write(new_handle(0)) };
    }
    vk::Result::SUCCESS
}

macro_rules! create_pipeline {
    ($name:ident, $info:ty, $create:ident) => {
        unsafe extern "system" fn $name(
            _: Unused,
            cache: vk::PipelineCache,
            count: u32,
            info: &$info,
            _: Unused,
            made: *mut vk::Pipeline,
        ) -> vk::Result {
            assert_eq!(count, 1);
            let info = info.flags(info.flags | vk::PipelineCreateFlags::CAPTURE_STATISTICS_KHR);
            // SAFETY: the description is the caller's and refers only to real objects, and `made` has room for one.
            unsafe {
                let pipeline = driver().device.$create(cache, &[info], None).unwrap()[0];
                note_shaders(pipeline);
                made.write(pipeline);
            }
            vk::Result::SUCCESS
        }
    };
}

create_pipeline!(create_compute_pipeline, vk::ComputePipelineCreateInfo, create_compute_pipelines);
create_pipeline!(create_graphics_pipeline, vk::GraphicsPipelineCreateInfo, create_graphics_pipelines);

/// # Safety
/// The pipeline must be the driver's, and have been made to capture statistics.
unsafe fn note_shaders(pipeline: vk::Pipeline) {
    let executables = &driver().executables;
    let info = vk::PipelineInfoKHR::default().pipeline(pipeline);
    // SAFETY: the caller vouches for the pipeline.
    let stages = unsafe { executables.get_pipeline_executable_properties(&info) }.unwrap();
    for (index, stage) in (0..).zip(stages) {
        let info = vk::PipelineExecutableInfoKHR::default().pipeline(pipeline).executable_index(index);
        let mut figures = Vec::new();
        // SAFETY: the index is one of those listed.
        for figure in unsafe { executables.get_pipeline_executable_statistics(&info) }.unwrap() {
            if figure.format == vk::PipelineExecutableStatisticFormatKHR::UINT64 {
                let name = figure.name_as_c_str().unwrap().to_string_lossy().into_owned();
                // SAFETY: the format says which field of the union is set.
                figures.push((name, unsafe { figure.value.u64 }));
            }
        }
        let name = stage.name_as_c_str().unwrap().to_string_lossy().into_owned();
        SHADERS.lock().unwrap().push(Shader { pipeline: pipeline.as_raw(), name, figures });
    }
}

unsafe extern "system" fn set_name(_: Unused, info: &vk::DebugUtilsObjectNameInfoEXT) -> vk::Result {
    // SAFETY: the caller's name is a C string.
    let name = unsafe { info.object_name_as_c_str() }.unwrap_or_default().to_string_lossy();
    for shader in SHADERS.lock().unwrap().iter_mut().filter(|shader| shader.pipeline == info.object_handle) {
        shader.name = format!("{name} ({})", shader.name);
    }
    vk::Result::SUCCESS
}
