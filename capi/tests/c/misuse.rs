//! A host's mistakes get a code and a message, and leave the renderer and the command buffer good.

use std::ffi::{CStr, c_char, c_void};
use std::mem::MaybeUninit;
use std::ptr::{null, null_mut};
use std::sync::atomic::{AtomicI32, Ordering::Relaxed};

use vktess::ash::vk;
use vktess::glam::{DAffine3, DMat4, DVec3};
use vktess::gpu_allocator::MemoryLocation;
use vktess::gpu_allocator::vulkan::{Allocation, AllocationCreateDesc, AllocationScheme};
use vktess_c::VktessResult::*;
use vktess_c::*;

use crate::gpu::Gpu;
use crate::host::*;

#[track_caller]
fn assert_fails(result: VktessResult, code: VktessResult, words: &str) {
    assert_eq!(result, code, "{}", last_error());
    assert!(last_error().contains(words), "{}", last_error());
}

#[test]
fn a_faulty_mesh_is_refused_with_its_fault() {
    let points = cube(0.0);
    let good = cube_desc(&points);
    let mut surface = MaybeUninit::uninit();
    let mut create = |desc| unsafe { vktess_surface_create(&desc, Some(&mut surface)) };
    let with_points = |points| VktessSurfaceDesc { points, ..good };
    let with_uvs = |uvs| VktessSurfaceDesc { uvs, ..good };
    let uvs = VktessChannel { values: [0.0; 8].as_ptr(), value_count: 4, indices: null() };
    let mut unknown_kind = good;
    unsafe { unknown_kind.kind.as_mut_ptr().cast::<u32>().write(99) };
    let mut material: VktessMaterial = defaults();
    material.texture.id = u64::MAX;

    for (desc, code, words) in [
        (VktessSurfaceDesc { struct_size: 0, ..good }, VktessErrorInvalid, "struct_size"),
        (VktessSurfaceDesc { struct_size: size_of_val(&good) + 8, ..good }, VktessErrorUnsupported, "newer"),
        (VktessSurfaceDesc { face_sizes: null(), ..good }, VktessErrorNull, "face_sizes"),
        (VktessSurfaceDesc { face_vertices: null(), ..good }, VktessErrorNull, "face_vertices"),
        (VktessSurfaceDesc { face_count: usize::MAX, ..good }, VktessErrorInvalid, "cannot have"),
        (VktessSurfaceDesc { face_count: 1, face_sizes: &u32::MAX, ..good }, VktessErrorInvalid, "face 0"),
        (VktessSurfaceDesc { face_count: 0, ..good }, VktessErrorInvalid, "0 faces"),
        (VktessSurfaceDesc { crease_count: 1, ..good }, VktessErrorNull, "crease_vertices"),
        (VktessSurfaceDesc { hole_count: 1, hole_faces: &6, ..good }, VktessErrorInvalid, "no face 6"),
        (VktessSurfaceDesc { material_count: 1, ..good }, VktessErrorNull, "materials"),
        (VktessSurfaceDesc { material_count: 1, materials: &material, ..good }, VktessErrorStaleHandle, "material 0"),
        (with_points(VktessPoints { data: null(), ..good.points }), VktessErrorNull, "points.data"),
        (with_points(VktessPoints { stride: 12, ..good.points }), VktessErrorInvalid, "12 bytes apart"),
        (with_points(VktessPoints { count: 7, ..good.points }), VktessErrorInvalid, "no vertex 7"),
        (with_uvs(uvs), VktessErrorInvalid, "4 values for 24 corners"),
        (with_uvs(VktessChannel { indices: good.face_vertices, ..uvs }), VktessErrorInvalid, "corner 4: no value 4"),
        (unknown_kind, VktessErrorInvalid, "`kind` is 99"),
    ] {
        assert_fails(create(desc), code, words);
    }
    unsafe {
        assert_eq!(surface.assume_init().id, 0);
        assert_fails(vktess_surface_create(null(), Some(&mut surface)), VktessErrorNull, "desc");
        assert_fails(vktess_surface_create(&good, None), VktessErrorNull, "surface");
    }
    ok(vktess_surface_destroy(VktessSurface::default()));
}

#[test]
fn warnings_reach_the_callback() {
    unsafe extern "C" fn keep(warnings: *mut c_void, message: *const c_char) {
        unsafe { (*warnings.cast::<Vec<String>>()).push(CStr::from_ptr(message).to_string_lossy().into()) }
    }
    let mut warnings = Vec::<String>::new();
    unsafe { vktess_set_warning_callback(Some(keep), (&raw mut warnings).cast()) };
    // The library warns in this way, but only of cages that are too large for a test.
    log::warn!("heard");
    log::info!("too slight");
    unsafe { vktess_set_warning_callback(None, null_mut()) };
    log::warn!("too late");
    assert_eq!(warnings, ["heard"]);
}

#[test]
fn refused_calls_leave_the_frame_as_it_would_be() {
    with_stage(|stage| unsafe {
        let [renderer, other] = [stage.c_renderer(), stage.c_renderer()];
        let geometry = c_geometry(&cube_desc(&cube(0.0)));
        let add = |renderer| made(|out| vktess_model_add(renderer, geometry, null(), out));
        let [model, removed, foreign] = [renderer, renderer, other].map(add);
        let [lit, foreign_lit] =
            [renderer, other].map(|owner| made(|out| vktess_pipeline_get(owner, &c_targets(), out)));
        ok(vktess_model_remove(renderer, removed));
        assert_fails(vktess_model_remove(renderer, removed), VktessErrorStaleHandle, "model");
        assert_fails(vktess_model_remove(renderer, foreign), VktessErrorStaleHandle, "another renderer");
        assert_fails(vktess_statistics(renderer, &mut defaults()), VktessErrorNotReady, "no frame");
        let place = |model| c_instance(model, DAffine3::IDENTITY);
        let expected = stage.c_picture(renderer, &[place(model)]);
        assert!(covered(&expected) > 10_000);

        let small = stage.gpu.buffer(&[0f32; 3], vk::BufferUsageFlags::STORAGE_BUFFER).unwrap().handle;
        let set_buffer = |buffer| vktess_model_set_point_buffer(renderer, model, buffer, 0, 1024);
        assert_fails(set_buffer(small), VktessErrorBufferTooSmall, "are needed");
        assert_fails(set_buffer(vk::Buffer::null()), VktessErrorNull, "buffer");
        assert_fails(vktess_model_set_points(renderer, model, None), VktessErrorNull, "points");
        assert_fails(
            vktess_model_set_points(renderer, model, Some(&points_of(&cube(1.0)[..7]))),
            VktessErrorInvalid,
            "7",
        );

        let view = c_camera();
        let detail = c_detail(&view);
        let in_rows = DMat4::from_translation(DVec3::X).transpose().to_cols_array();
        let tessellate = |commands| {
            let earlier = made(|out| vktess_tessellate(renderer, commands, &detail, &place(model), 1, out));
            let attempt = |commands, detail, instances: &[VktessInstance]| {
                let mut frame = MaybeUninit::uninit();
                vktess_tessellate(renderer, commands, detail, instances.as_ptr(), instances.len(), Some(&mut frame))
            };
            let frame = made(|out| vktess_tessellate(renderer, commands, &detail, &place(model), 1, out));
            assert_fails(attempt(vk::CommandBuffer::null(), &detail, &[]), VktessErrorNull, "command_buffer");
            assert_fails(attempt(commands, null(), &[]), VktessErrorNull, "detail");
            for (instances, code, words) in [
                (&[place(model), place(removed)][..], VktessErrorStaleHandle, "instance 1"),
                (&[place(foreign)], VktessErrorStaleHandle, "renderer"),
                (&[place(VktessModel::default())], VktessErrorNull, "model"),
                (&[place(model); 2], VktessErrorTooManyInstances, "max_instances"),
                (&[VktessInstance { transform: in_rows, ..place(model) }], VktessErrorInvalid, "column by column"),
            ] {
                assert_fails(attempt(commands, &detail, instances), code, words);
            }
            [earlier, frame]
        };
        let picture = stage.picture(tessellate, |commands, [earlier, frame]| {
            assert_fails(vktess_frame_draw(earlier, commands, lit, &view), VktessErrorStaleHandle, "frame");
            assert_fails(vktess_frame_draw(frame, commands, foreign_lit, &view), VktessErrorStaleHandle, "renderer");
            assert_fails(vktess_frame_draw(frame, commands, lit, null()), VktessErrorNull, "view");
            assert_fails(vktess_frame_triangles(frame, model, &mut defaults()), VktessErrorInvalid, "keep_triangles");
            ok(vktess_frame_draw(frame, commands, lit, &view));
        });
        assert!(picture == expected);

        ok(vktess_renderer_destroy(other));
        ok(vktess_renderer_destroy(renderer));
        assert_fails(vktess_renderer_destroy(renderer), VktessErrorStaleHandle, "renderer");
        assert_fails(vktess_model_shader_id(model, Some(&mut MaybeUninit::uninit())), VktessErrorStaleHandle, "model");
        assert_fails(vktess_pipeline_layout(lit, Some(&mut MaybeUninit::uninit())), VktessErrorStaleHandle, "pipeline");
    });
}

/// Lends parts of the engine's memory, as VMA would, until it has lent `allowance` blocks.
struct Lender<'a> {
    gpu: &'a Gpu,
    allowance: AtomicI32,
}

unsafe extern "C" fn lend(
    lender: *mut c_void,
    request: *const VktessMemoryRequest,
    block: *mut VktessMemoryBlock,
) -> vk::Result {
    let lender = unsafe { &*lender.cast::<Lender>() };
    let VktessMemoryRequest { requirements, required_flags, linear, .. } = unsafe { *request };
    if lender.allowance.fetch_sub(1, Relaxed) <= 0 {
        return vk::Result::ERROR_OUT_OF_DEVICE_MEMORY;
    }
    let location = if required_flags.is_empty() { MemoryLocation::GpuOnly } else { MemoryLocation::GpuToCpu };
    let allocation_scheme = AllocationScheme::GpuAllocatorManaged;
    let desc = AllocationCreateDesc { name: "lent", requirements, location, linear, allocation_scheme };
    let allocation = lender.gpu.allocator.lock().unwrap().allocate(&desc).unwrap();
    let block = unsafe { &mut *block };
    block.memory = unsafe { allocation.memory() };
    block.offset = allocation.offset();
    block.mapped = allocation.mapped_ptr().filter(|_| !required_flags.is_empty()).map_or(null_mut(), |at| at.as_ptr());
    block.allocation = Box::into_raw(Box::new(allocation)).cast();
    vk::Result::SUCCESS
}

unsafe extern "C" fn take_back(lender: *mut c_void, block: *const VktessMemoryBlock) {
    let allocation = unsafe { Box::from_raw((*block).allocation.cast::<Allocation>()) };
    unsafe { &*lender.cast::<Lender>() }.gpu.allocator.lock().unwrap().free(*allocation).unwrap();
}

/// The engine's allocator reports any block that does not come back.
#[test]
fn memory_callbacks_may_run_out_at_any_block() {
    with_stage(|stage| unsafe {
        let lender = Lender { gpu: stage.gpu, allowance: AtomicI32::new(0) };
        let mut desc = stage.renderer_desc();
        desc.allocate_memory = Some(lend);
        assert_fails(vktess_renderer_create(&desc, Some(&mut MaybeUninit::uninit())), VktessErrorNull, "free_memory");
        desc.free_memory = Some(take_back);
        desc.memory_user_data = (&raw const lender).cast_mut().cast();
        let renderer = made(|out| vktess_renderer_create(&desc, out));
        let geometry = c_geometry(&cube_desc(&cube(0.0)));
        let mut model = MaybeUninit::uninit();
        let refusals = (0..).take_while(|&allowance| {
            lender.allowance.store(allowance, Relaxed);
            vktess_model_add(renderer, geometry, null(), Some(&mut model)) == VktessErrorOutOfMemory
        });
        assert!(refusals.count() > 3);
        assert!(covered(&stage.c_picture(renderer, &[c_instance(model.assume_init(), DAffine3::IDENTITY)])) > 10_000);
        ok(vktess_renderer_destroy(renderer));
    });
}
