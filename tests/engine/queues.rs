//! Frames on a compute queue, and in a render graph.

use std::cell::{Cell, RefCell};

use vktess::ash::vk::{self, PipelineStageFlags as Stages};
use vktess::ash::{self, DeviceFnV1_0};
use vktess::glam::DVec3;
use vktess::{Config, Detail, Error, Host, PassAccess, PipelineDesc, Renderer, Tessellator};

use crate::example::frames::Commands;
use crate::example::gpu::Result;
use crate::host::*;
use crate::spy;

thread_local! {
    static REAL: RefCell<Option<DeviceFnV1_0>> = const { RefCell::new(None) };
    /// The stages before and after each barrier.
    static BARRIERS: RefCell<Vec<[Stages; 2]>> = const { RefCell::new(Vec::new()) };
    /// How many buffers and images were made for one family, and how many for both.
    static SHARING: Cell<[u32; 2]> = const { Cell::new([0; 2]) };
}

fn real() -> DeviceFnV1_0 {
    REAL.with_borrow(|real| real.clone().expect("the device is watched on this thread"))
}

unsafe extern "system" fn barrier(
    commands: vk::CommandBuffer,
    from: Stages,
    to: Stages,
    flags: vk::DependencyFlags,
    memory_count: u32,
    memory: *const vk::MemoryBarrier,
    buffer_count: u32,
    buffers: *const vk::BufferMemoryBarrier,
    image_count: u32,
    images: *const vk::ImageMemoryBarrier,
) {
    BARRIERS.with_borrow_mut(|barriers| barriers.push([from, to]));
    let real = real().cmd_pipeline_barrier;
    // SAFETY: the arguments are the caller's own.
    unsafe { real(commands, from, to, flags, memory_count, memory, buffer_count, buffers, image_count, images) }
}

/// Notes how an object is shared, and makes it for the one family that there really is.
macro_rules! unshared {
    ($name:ident, $info:ty, $made:ty) => {
        unsafe extern "system" fn $name(
            device: vk::Device,
            info: *const $info,
            callbacks: *const vk::AllocationCallbacks,
            made: *mut $made,
        ) -> vk::Result {
            // SAFETY: the arguments are the caller's own.
            unsafe {
                let info = *info;
                let is_shared = info.sharing_mode == vk::SharingMode::CONCURRENT
                    && std::slice::from_raw_parts(info.p_queue_family_indices, info.queue_family_index_count as usize)
                        == [0, 1];
                let mut counts = SHARING.get();
                counts[usize::from(is_shared)] += 1;
                SHARING.set(counts);
                (real().$name)(device, &info.sharing_mode(vk::SharingMode::EXCLUSIVE), callbacks, made)
            }
        }
    };
}

unshared!(create_buffer, vk::BufferCreateInfo, vk::Buffer);
unshared!(create_image, vk::ImageCreateInfo, vk::Image);

fn watch(host: &mut Host) {
    let device = &host.device;
    REAL.set(Some(device.fp_v1_0().clone()));
    let table = DeviceFnV1_0 { cmd_pipeline_barrier: barrier, create_buffer, create_image, ..real() };
    spy::replace_calls(host, table);
}

/// Software drivers have a single family, so the renderer is told of a second that only computes.
fn add_compute_family(host: &mut Host) {
    unsafe extern "system" fn families(_: vk::PhysicalDevice, count: *mut u32, found: *mut vk::QueueFamilyProperties) {
        let family = |queue_flags| vk::QueueFamilyProperties { queue_flags, queue_count: 1, ..Default::default() };
        let both = [vk::QueueFlags::GRAPHICS | vk::QueueFlags::COMPUTE, vk::QueueFlags::COMPUTE].map(family);
        // SAFETY: ash asks for the count, and then gives room for so many.
        unsafe {
            *count = 2;
            if !found.is_null() {
                found.copy_from(both.as_ptr(), 2);
            }
        }
    }
    let instance = &host.instance;
    let table =
        ash::InstanceFnV1_0 { get_physical_device_queue_family_properties: families, ..instance.fp_v1_0().clone() };
    host.instance =
        ash::Instance::from_parts_1_3(instance.handle(), table, instance.fp_v1_1().clone(), instance.fp_v1_3().clone());
    host.queue_family = 0;
    host.compute_family = Some(1);
    watch(host);
}

fn detail() -> Detail {
    Detail::new(view_from(DVec3::new(2.0, 3.0, 5.0)))
}

#[test]
fn a_compute_queue_is_given_no_stage_of_drawing_and_shares_all_memory() {
    let allowed =
        Stages::TRANSFER | Stages::COMPUTE_SHADER | Stages::DRAW_INDIRECT | Stages::HOST | Stages::ALL_COMMANDS;
    with_host(add_compute_family, |engine| {
        for tessellator in [Tessellator::Auto, Tessellator::Hardware] {
            let mut options = options(tessellator, 1);
            options.keep_triangles = false;
            let model = engine.upload(&cube(), &options)?;
            assert!(covered(&engine.picture(&PipelineDesc::new(&[COLOR], DEPTH), &detail(), &alone(model))?) > 2000);
        }
        let barriers = BARRIERS.take();
        assert!(
            barriers.len() > 10 && barriers.as_flattened().iter().all(|&stages| allowed.contains(stages)),
            "{barriers:?}"
        );
        assert!(matches!(SHARING.take(), [0, (10..)]));

        let captured = refusal(engine.upload(&cube(), &options(Tessellator::Hardware, 1)));
        assert!(matches!(captured, Error::Unsupported(_)), "{captured}");
        let mut host = engine.gpu.host();
        host.compute_family = Some(99);
        // SAFETY: the handles are valid.
        assert!(matches!(unsafe { Renderer::new(&host, &Config::default()) }, Err(Error::Invalid(_))));
        Ok(())
    });
}

/// What a graph would put between two nodes that use one resource.
fn order(commands: Commands, from: PassAccess, to: PassAccess) {
    let memory = vk::MemoryBarrier::default().src_access_mask(from.writes).dst_access_mask(to.reads | to.writes);
    // SAFETY: the buffer is recording outside a pass.
    unsafe {
        commands.device.cmd_pipeline_barrier(
            commands.handle,
            from.stages,
            to.stages,
            Default::default(),
            &[memory],
            &[],
            &[],
        )
    }
}

/// The layer's synchronisation checks judge whether the stated accesses are all there are.
#[test]
fn a_render_graph_needs_only_the_barriers_that_the_stated_accesses_call_for() {
    let mut config = Config::default();
    config.outer_barriers = false;
    let detail = detail();
    with_config(&config, watch, |engine| {
        let (pipeline, target) = engine.target(&PipelineDesc::new(&[], DEPTH))?;
        let mut instances = Vec::new();
        for (tessellator, kept) in
            [(Tessellator::Auto, false), (Tessellator::Bisect, false), (Tessellator::Hardware, true)]
        {
            let mut options = options(tessellator, 1);
            options.keep_triangles = kept;
            instances.push(alone(engine.upload(&cube(), &options)?)[0]);
        }
        // The first frame also uploads, and captures.
        for count in [3, 2, 2] {
            BARRIERS.take();
            engine.frames.record(|commands| -> Result<()> {
                order(commands, PassAccess::DRAW, PassAccess::TESSELLATE);
                order(commands, PassAccess::TESSELLATE, PassAccess::TESSELLATE);
                // SAFETY: `record` has waited for the frame two before, and the pass suits the pipeline.
                unsafe {
                    let frame = engine.renderer.tessellate(commands.handle, &detail, &instances[..count])?;
                    order(commands, PassAccess::TESSELLATE, PassAccess::DRAW);
                    Ok(commands
                        .pass(&target.pass(&detail.view), || frame.draw(commands.handle, pipeline, &detail.view))?)
                }
            })?;
        }
        let ours = PassAccess::TESSELLATE.stages | Stages::HOST;
        let barriers = BARRIERS.take();
        assert!(
            barriers.len() > 10 && barriers.as_flattened().iter().all(|&stages| ours.contains(stages)),
            "{barriers:?}"
        );
        assert!(engine.statistics()?.triangles >= 24);
        Ok(())
    });
}
