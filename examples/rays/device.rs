//! A device with ray queries, and buffers and compute shaders that work by address. Nothing here knows of vktess.

use shaderc::{CompileOptions, Compiler, EnvVersion, ShaderKind, TargetEnv};
use vktess::ash::vk::{self, AccessFlags as Access, PipelineStageFlags as Stages};
use vktess::ash::{self, khr};
use vktess::gpu_allocator::vulkan::{
    Allocation, AllocationCreateDesc, AllocationScheme, Allocator, AllocatorCreateDesc,
};
use vktess::gpu_allocator::{AllocationSizes, MemoryLocation};

use super::frames::Commands;
use super::gpu::{Gpu, Result};

/// The other example's `Gpu`, with its logical device replaced by one that can trace rays.
pub fn open(validate: bool) -> Result<Gpu> {
    let mut gpu = Gpu::new(validate)?;
    let host = gpu.host();
    let extensions = [khr::acceleration_structure::NAME, khr::deferred_host_operations::NAME, khr::ray_query::NAME];
    // SAFETY: the physical device is the instance's.
    let offered = unsafe { host.instance.enumerate_device_extension_properties(host.physical_device) }?;
    for name in extensions {
        if !offered.iter().any(|extension| extension.extension_name_as_c_str() == Ok(name)) {
            let remedy = "for a lavapipe that has it, run `tools/setup.sh test` and `vktess_use_recent_driver`";
            return Err(format!("the device lacks {}; {remedy}", name.to_string_lossy()).into());
        }
    }

    let names = extensions.map(|name| name.as_ptr());
    let queues = [vk::DeviceQueueCreateInfo::default().queue_family_index(gpu.queue_family).queue_priorities(&[1.0])];
    let mut addresses = vk::PhysicalDeviceVulkan12Features::default().buffer_device_address(true);
    let mut rendering = vk::PhysicalDeviceVulkan13Features::default().dynamic_rendering(true);
    let mut structures = vk::PhysicalDeviceAccelerationStructureFeaturesKHR::default().acceleration_structure(true);
    let mut queries = vk::PhysicalDeviceRayQueryFeaturesKHR::default().ray_query(true);
    let info = vk::DeviceCreateInfo::default()
        .queue_create_infos(&queues)
        .enabled_extension_names(&names)
        .enabled_features(&host.features)
        .push_next(&mut addresses)
        .push_next(&mut rendering)
        .push_next(&mut structures)
        .push_next(&mut queries);
    // SAFETY: the extensions imply the features. Nothing but the cache has been made on the old device.
    unsafe {
        gpu.device = host.instance.create_device(host.physical_device, &info, None)?;
        gpu.queue = gpu.device.get_device_queue(gpu.queue_family, 0);
        gpu.pipeline_cache = gpu.device.create_pipeline_cache(&Default::default(), None)?;
        // vktess allocates from this too, which is what gives its triangle buffers addresses.
        *gpu.allocator.lock().expect("no thread has panicked") = Allocator::new(&AllocatorCreateDesc {
            instance: host.instance.clone(),
            device: gpu.device.clone(),
            physical_device: host.physical_device,
            debug_settings: Default::default(),
            buffer_device_address: true,
            allocation_sizes: AllocationSizes::default(),
        })?;
        host.device.destroy_pipeline_cache(host.pipeline_cache, None);
        host.device.destroy_device(None);
    }
    Ok(gpu)
}

/// Of a buffer with the usage `SHADER_DEVICE_ADDRESS`.
pub fn address_of(gpu: &Gpu, buffer: vk::Buffer) -> vk::DeviceAddress {
    // SAFETY: the device has the feature.
    unsafe { gpu.device.get_buffer_device_address(&vk::BufferDeviceAddressInfo::default().buffer(buffer)) }
}

/// Makes all earlier writes of `from` visible to all accesses of `to`.
pub fn barrier(commands: Commands, from: Stages, to: Stages) {
    let barrier = vk::MemoryBarrier::default()
        .src_access_mask(Access::MEMORY_WRITE)
        .dst_access_mask(Access::MEMORY_READ | Access::MEMORY_WRITE);
    // SAFETY: the buffer is recording outside a pass.
    unsafe { commands.device.cmd_pipeline_barrier(commands.handle, from, to, Default::default(), &[barrier], &[], &[]) }
}

/// A buffer in the device's own memory. Drop it only when the GPU has finished with it.
pub struct DeviceBuffer<'a> {
    /// The buffer.
    pub handle: vk::Buffer,
    allocation: Allocation,
    gpu: &'a Gpu,
}

impl<'a> DeviceBuffer<'a> {
    /// It has an address, at which an acceleration structure's scratch memory may start.
    pub fn new(gpu: &'a Gpu, size: u64, usage: vk::BufferUsageFlags) -> Result<Self> {
        // The most that Vulkan allows for `minAccelerationStructureScratchOffsetAlignment`.
        const ALIGNMENT: u64 = 256;
        let info =
            vk::BufferCreateInfo::default().size(size).usage(usage | vk::BufferUsageFlags::SHADER_DEVICE_ADDRESS);
        // SAFETY: the memory is allocated to the buffer's own requirements.
        unsafe {
            let handle = gpu.keep(gpu.device.create_buffer(&info, None)?, ash::Device::destroy_buffer);
            let mut requirements = gpu.device.get_buffer_memory_requirements(handle);
            requirements.alignment = requirements.alignment.max(ALIGNMENT);
            let allocation = gpu.allocator.lock().expect("no thread has panicked").allocate(&AllocationCreateDesc {
                name: "rays",
                requirements,
                location: MemoryLocation::GpuOnly,
                linear: true,
                allocation_scheme: AllocationScheme::GpuAllocatorManaged,
            })?;
            gpu.device.bind_buffer_memory(handle, allocation.memory(), allocation.offset())?;
            Ok(Self { handle, allocation, gpu })
        }
    }
}

impl Drop for DeviceBuffer<'_> {
    fn drop(&mut self) {
        // If this fails, `Gpu::close` reports the leak.
        let _ = self.gpu.allocator.lock().map(|mut allocator| allocator.free(std::mem::take(&mut self.allocation)));
    }
}

/// A compute shader whose arguments are push constants of eight bytes each.
pub struct Kernel {
    /// For binding descriptor sets.
    pub layout: vk::PipelineLayout,
    pipeline: vk::Pipeline,
}

impl Kernel {
    /// Compiles GLSL.
    pub fn new(gpu: &Gpu, name: &str, source: &str, sets: &[vk::DescriptorSetLayout]) -> Result<Self> {
        let mut options = CompileOptions::new()?;
        // For 1.3, the compiler would state the size of a group in a way that needs `maintenance4`.
        options.set_target_env(TargetEnv::Vulkan, EnvVersion::Vulkan1_2 as u32);
        let code = Compiler::new()?.compile_into_spirv(source, ShaderKind::Compute, name, "main", Some(&options))?;
        let compute = vk::ShaderStageFlags::COMPUTE;
        let constants = [vk::PushConstantRange::default().stage_flags(compute).size(128)];
        let layout = vk::PipelineLayoutCreateInfo::default().set_layouts(sets).push_constant_ranges(&constants);
        let device = &gpu.device;
        // SAFETY: the code is fresh from a compiler, and the descriptions are complete.
        unsafe {
            let layout = gpu.keep(device.create_pipeline_layout(&layout, None)?, ash::Device::destroy_pipeline_layout);
            let module =
                device.create_shader_module(&vk::ShaderModuleCreateInfo::default().code(code.as_binary()), None)?;
            let module = gpu.keep(module, ash::Device::destroy_shader_module);
            let stage = vk::PipelineShaderStageCreateInfo::default().stage(compute).module(module).name(c"main");
            let info = vk::ComputePipelineCreateInfo::default().stage(stage).layout(layout);
            let made =
                device.create_compute_pipelines(gpu.pipeline_cache, &[info], None).map_err(|(_, error)| error)?;
            Ok(Self { layout, pipeline: gpu.keep(made[0], ash::Device::destroy_pipeline) })
        }
    }

    /// # Safety
    /// The arguments must be the shader's, and its descriptor sets must be bound.
    pub unsafe fn dispatch(&self, commands: Commands, groups: u32, arguments: &[u64]) {
        let Commands { device, handle } = commands;
        // SAFETY: by the caller's promise.
        unsafe {
            device.cmd_bind_pipeline(handle, vk::PipelineBindPoint::COMPUTE, self.pipeline);
            device.cmd_push_constants(
                handle,
                self.layout,
                vk::ShaderStageFlags::COMPUTE,
                0,
                bytemuck::cast_slice(arguments),
            );
            device.cmd_dispatch(handle, groups, 1, 1);
        }
    }
}
