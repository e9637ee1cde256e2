//! An acceleration structure that is built again in each frame from the triangle buffers of vktess.
//!
//! Only the GPU knows how many triangles a frame has. A device with `accelerationStructureIndirectBuild` can read that
//! from `TriangleBuffers::counts`. This works on all others too, and reads nothing back: it builds from all the room that a
//! model has, after a small pass has made the unused triangles degenerate.

use vktess::TriangleBuffers;
use vktess::ash::vk::{self, BufferUsageFlags as Usage, PipelineStageFlags as Stages};
use vktess::ash::{self, khr};

use super::device::{DeviceBuffer, Kernel, address_of, barrier};
use super::frames::Commands;
use super::gpu::{Gpu, Result};

type Functions = khr::acceleration_structure::Device;

/// The structures, and a descriptor set with the top one at binding 0. Drop it only when the GPU has finished with it.
pub struct Accelerator<'a> {
    /// For fragment and compute shaders.
    pub set_layout: vk::DescriptorSetLayout,
    set: vk::DescriptorSet,
    pad: Kernel,
    /// Made in the first frame, which tells how much room the models have.
    levels: Option<Levels<'a>>,
    functions: Functions,
    gpu: &'a Gpu,
}

/// vktess has already placed all instances, so the bottom level holds every model, and the top level holds it once.
struct Levels<'a> {
    bottom: Structure<'a>,
    top: Structure<'a>,
    instance: vk::AccelerationStructureGeometryKHR<'static>,
}

impl<'a> Accelerator<'a> {
    /// For `ModelOptions::triangle_usage`.
    pub const TRIANGLE_USAGE: Usage = Usage::from_raw(
        Usage::SHADER_DEVICE_ADDRESS.as_raw() | Usage::ACCELERATION_STRUCTURE_BUILD_INPUT_READ_ONLY_KHR.as_raw(),
    );

    /// On a device from `device::open`.
    pub fn new(gpu: &'a Gpu) -> Result<Self> {
        let kind = vk::DescriptorType::ACCELERATION_STRUCTURE_KHR;
        let stages = vk::ShaderStageFlags::FRAGMENT | vk::ShaderStageFlags::COMPUTE;
        let bindings =
            [vk::DescriptorSetLayoutBinding::default().descriptor_type(kind).descriptor_count(1).stage_flags(stages)];
        let sizes = [vk::DescriptorPoolSize { ty: kind, descriptor_count: 1 }];
        let layout = vk::DescriptorSetLayoutCreateInfo::default().bindings(&bindings);
        let pool = vk::DescriptorPoolCreateInfo::default().max_sets(1).pool_sizes(&sizes);
        let device = &gpu.device;
        // SAFETY: the descriptions are complete, and the pool has room for the set.
        unsafe {
            let layouts = [gpu
                .keep(device.create_descriptor_set_layout(&layout, None)?, ash::Device::destroy_descriptor_set_layout)];
            let pool = gpu.keep(device.create_descriptor_pool(&pool, None)?, ash::Device::destroy_descriptor_pool);
            let set = vk::DescriptorSetAllocateInfo::default().descriptor_pool(pool).set_layouts(&layouts);
            Ok(Self {
                set_layout: layouts[0],
                set: device.allocate_descriptor_sets(&set)?[0],
                pad: Kernel::new(gpu, "pad.comp", include_str!("pad.comp"), &[])?,
                levels: None,
                functions: Functions::new(&gpu.host().instance, device),
                gpu,
            })
        }
    }

    /// Records the builds, after `tessellate`. Each frame must give the same models, with the same room.
    pub fn build(&mut self, commands: Commands, models: &[TriangleBuffers]) -> Result<()> {
        let geometries: Vec<_> = models.iter().map(|model| self.triangles(model)).collect();
        let rooms: Vec<_> = models.iter().map(|model| model.max_triangles).collect();
        if self.levels.is_none() {
            self.levels = Some(self.make_levels(&geometries, &rooms)?);
        }
        let Some(levels) = self.levels.as_ref().filter(|levels| levels.bottom.counts == rooms) else {
            return Err("the models' room has changed since the first frame".into());
        };

        // This also waits for the rays of the frame before, whose structures are about to be overwritten.
        barrier(commands, Stages::ALL_COMMANDS, Stages::COMPUTE_SHADER | Stages::ACCELERATION_STRUCTURE_BUILD_KHR);
        for model in models {
            let indices = address_of(self.gpu, model.indices);
            let build_range = address_of(self.gpu, model.counts) + model.build_range_offset;
            // SAFETY: these are the shader's arguments. It loops, so any number of groups will do.
            unsafe { self.pad.dispatch(commands, 64, &[indices, build_range, model.max_triangles.into()]) };
        }
        let build = Stages::ACCELERATION_STRUCTURE_BUILD_KHR;
        barrier(commands, Stages::COMPUTE_SHADER, build);
        levels.bottom.build(commands, &geometries);
        barrier(commands, build, build);
        levels.top.build(commands, &[levels.instance]);
        barrier(commands, build, Stages::FRAGMENT_SHADER | Stages::COMPUTE_SHADER);
        Ok(())
    }

    /// After `build`, as the set of that number in `layout`.
    pub fn bind(&self, commands: Commands, point: vk::PipelineBindPoint, layout: vk::PipelineLayout, number: u32) {
        // SAFETY: the buffer is recording, and the first build has written the set.
        unsafe { commands.device.cmd_bind_descriptor_sets(commands.handle, point, layout, number, &[self.set], &[]) }
    }

    fn triangles(&self, model: &TriangleBuffers) -> vk::AccelerationStructureGeometryKHR<'static> {
        let triangles = vk::AccelerationStructureGeometryTrianglesDataKHR::default()
            .vertex_format(vk::Format::R32G32B32_SFLOAT)
            .vertex_data(self.input(model.positions))
            .vertex_stride(16)
            .max_vertex(model.max_vertices - 1)
            .index_type(vk::IndexType::UINT32)
            .index_data(self.input(model.indices));
        vk::AccelerationStructureGeometryKHR::default()
            .geometry_type(vk::GeometryTypeKHR::TRIANGLES)
            .geometry(vk::AccelerationStructureGeometryDataKHR { triangles })
            .flags(vk::GeometryFlagsKHR::OPAQUE)
    }

    fn input(&self, buffer: vk::Buffer) -> vk::DeviceOrHostAddressConstKHR {
        vk::DeviceOrHostAddressConstKHR { device_address: address_of(self.gpu, buffer) }
    }

    fn make_levels(&self, geometries: &[vk::AccelerationStructureGeometryKHR], rooms: &[u32]) -> Result<Levels<'a>> {
        let bottom = Structure::new(self, vk::AccelerationStructureTypeKHR::BOTTOM_LEVEL, geometries, rooms)?;
        let asked = vk::AccelerationStructureDeviceAddressInfoKHR::default().acceleration_structure(bottom.handle);
        // SAFETY: the structure is bound to its buffer.
        let device_handle = unsafe { self.functions.get_acceleration_structure_device_address(&asked) };
        let placed = vk::AccelerationStructureInstanceKHR {
            transform: vk::TransformMatrixKHR { matrix: [1.0, 0.0, 0.0, 0.0, 0.0, 1.0, 0.0, 0.0, 0.0, 0.0, 1.0, 0.0] },
            instance_custom_index_and_mask: vk::Packed24_8::new(0, 0xff),
            instance_shader_binding_table_record_offset_and_flags: vk::Packed24_8::new(0, 0),
            acceleration_structure_reference: vk::AccelerationStructureReferenceKHR { device_handle },
        };
        // SAFETY: an instance is 64 bytes without padding.
        let words: [u64; 8] = unsafe { std::mem::transmute(placed) };
        let buffer = self.gpu.buffer(&words, Self::TRIANGLE_USAGE)?;
        let instances = vk::AccelerationStructureGeometryInstancesDataKHR::default().data(self.input(buffer.handle));
        let instance = vk::AccelerationStructureGeometryKHR::default()
            .geometry_type(vk::GeometryTypeKHR::INSTANCES)
            .geometry(vk::AccelerationStructureGeometryDataKHR { instances });
        let top = Structure::new(self, vk::AccelerationStructureTypeKHR::TOP_LEVEL, &[instance], &[1])?;

        let handles = [top.handle];
        let mut structures =
            vk::WriteDescriptorSetAccelerationStructureKHR::default().acceleration_structures(&handles);
        let write = vk::WriteDescriptorSet::default()
            .dst_set(self.set)
            .descriptor_type(vk::DescriptorType::ACCELERATION_STRUCTURE_KHR)
            .descriptor_count(1)
            .push_next(&mut structures);
        // SAFETY: the set has never been bound.
        unsafe { self.gpu.device.update_descriptor_sets(&[write], &[]) };
        Ok(Levels { bottom, top, instance })
    }
}

/// One level, with the memory to build it again and again.
struct Structure<'a> {
    handle: vk::AccelerationStructureKHR,
    /// All of a build but its geometries.
    info: vk::AccelerationStructureBuildGeometryInfoKHR<'static>,
    /// The primitives of each geometry.
    counts: Vec<u32>,
    functions: Functions,
    _buffers: [DeviceBuffer<'a>; 2],
}

impl<'a> Structure<'a> {
    fn new(
        accelerator: &Accelerator<'a>,
        level: vk::AccelerationStructureTypeKHR,
        geometries: &[vk::AccelerationStructureGeometryKHR],
        counts: &[u32],
    ) -> Result<Self> {
        let gpu = accelerator.gpu;
        let functions = accelerator.functions.clone();
        let info = vk::AccelerationStructureBuildGeometryInfoKHR::default()
            .ty(level)
            .flags(vk::BuildAccelerationStructureFlagsKHR::PREFER_FAST_BUILD);
        let on_device = vk::AccelerationStructureBuildTypeKHR::DEVICE;
        let mut sizes = vk::AccelerationStructureBuildSizesInfoKHR::default();
        // SAFETY: there is a count for each geometry.
        unsafe {
            functions.get_acceleration_structure_build_sizes(
                on_device,
                &info.geometries(geometries),
                counts,
                &mut sizes,
            )
        };
        let size = sizes.acceleration_structure_size;
        let storage = DeviceBuffer::new(gpu, size, Usage::ACCELERATION_STRUCTURE_STORAGE_KHR)?;
        let scratch = DeviceBuffer::new(gpu, sizes.build_scratch_size, Usage::STORAGE_BUFFER)?;
        let create = vk::AccelerationStructureCreateInfoKHR::default().ty(level).buffer(storage.handle).size(size);
        // SAFETY: the buffer has the size that the device asked for.
        let handle = unsafe { functions.create_acceleration_structure(&create, None) }?;
        let scratch_data = vk::DeviceOrHostAddressKHR { device_address: address_of(gpu, scratch.handle) };
        let info = info.dst_acceleration_structure(handle).scratch_data(scratch_data);
        Ok(Self { handle, info, counts: counts.to_vec(), functions, _buffers: [storage, scratch] })
    }

    fn build(&self, commands: Commands, geometries: &[vk::AccelerationStructureGeometryKHR]) {
        let range = |&count| vk::AccelerationStructureBuildRangeInfoKHR::default().primitive_count(count);
        let ranges: Vec<_> = self.counts.iter().map(range).collect();
        // SAFETY: the geometries are like those that the structure was made for.
        unsafe {
            self.functions.cmd_build_acceleration_structures(
                commands.handle,
                &[self.info.geometries(geometries)],
                &[&ranges],
            )
        }
    }
}

impl Drop for Structure<'_> {
    fn drop(&mut self) {
        // SAFETY: by `Accelerator`'s rule, the GPU has finished with it.
        unsafe { self.functions.destroy_acceleration_structure(self.handle, None) }
    }
}
