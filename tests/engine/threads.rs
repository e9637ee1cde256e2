//! No frame need hitch: compiling, preparing geometry and recording draws all go to other threads.

use std::sync::atomic::{AtomicU32, Ordering};
use std::sync::{Arc, Barrier, OnceLock};
use std::thread;

use vktess::ash::{self, DeviceFnV1_0, vk};
use vktess::glam::{DVec3, Vec3};
use vktess::{
    Detail, Geometry, Host, InstanceBuffer, Mesh, Metric, ModelOptions, PipelineDesc, Surface, SurfaceKind,
    Tessellator, Texture,
};

use crate::example::frames::Commands;
use crate::host::*;
use crate::spy;

/// Of the one test that counts, on all its threads.
static COMPILES: AtomicU32 = AtomicU32::new(0);
static CREATE_MODULE: OnceLock<vk::PFN_vkCreateShaderModule> = OnceLock::new();

/// Every pipeline makes its own shader modules.
fn count_compiles(host: &mut Host) {
    unsafe extern "system" fn create_shader_module(
        device: vk::Device,
        info: *const vk::ShaderModuleCreateInfo,
        callbacks: *const vk::AllocationCallbacks,
        made: *mut vk::ShaderModule,
    ) -> vk::Result {
        COMPILES.fetch_add(1, Ordering::Relaxed);
        // SAFETY: the arguments are the caller's own.
        unsafe { CREATE_MODULE.wait()(device, info, callbacks, made) }
    }
    let device = &host.device;
    CREATE_MODULE.get_or_init(|| device.fp_v1_0().create_shader_module);
    let table = DeviceFnV1_0 { create_shader_module, ..device.fp_v1_0().clone() };
    spy::replace_calls(host, table);
}

fn geometry(change: impl FnOnce(&mut Mesh)) -> vktess::Result<Geometry> {
    let mut mesh = Mesh::sample("cube")?;
    change(&mut mesh);
    Geometry::new(&Surface::new(&mesh, SurfaceKind::Flat)?, &ModelOptions::default())
}

#[test]
fn after_a_warm_up_on_another_thread_no_frame_compiles() {
    let mut wireframe = PipelineDesc::new(&[COLOR], DEPTH);
    wireframe.wireframe = true;
    let descs = [wireframe, writing(COLOR, 1, "out0 = vec4(1);")];
    with_host(count_compiles, |engine| {
        let plain = geometry(|_| {})?;
        let red = geometry(|mesh| mesh.materials_mut()[0].base_color = Some(Vec3::X))?;
        let white = Arc::new(Texture::new(1, 1, vec![[255; 4]])?);
        let textured = geometry(|mesh| mesh.materials_mut()[0].texture = Some(white))?;
        let points = engine.gpu.buffer(&[Vec3::X; 64], vk::BufferUsageFlags::STORAGE_BUFFER)?.handle;
        let no_instances = engine.gpu.buffer(&[0u32; 64], vk::BufferUsageFlags::STORAGE_BUFFER)?.handle;

        for tessellator in engine.tessellators() {
            let mut detail = Detail::new(view_from(DVec3::new(2.0, 3.0, 5.0)));
            detail.splats = tessellator == Tessellator::Recursive;
            if tessellator == Tessellator::Instanced {
                detail.metric = Metric::ViewCurvature;
            }
            let mut options = options(tessellator, 2);
            options.keep_triangles = tessellator == Tessellator::Hardware;
            options.motion = tessellator == Tessellator::Auto;
            let compiler = engine.renderer.compiler();
            let warm_up = || {
                // SAFETY: the descriptions are valid.
                let pipelines = descs.each_ref().map(|desc| unsafe { compiler.pipeline(desc) }.unwrap());
                for geometry in [&plain, &textured] {
                    compiler.warm_up(geometry, &options, &detail, &pipelines).unwrap();
                }
                pipelines
            };
            let pipelines = thread::scope(|scope| scope.spawn(warm_up).join()).unwrap();
            assert!(COMPILES.swap(0, Ordering::Relaxed) > 0);

            // The model changes its company, its pose, and where its points and its instances come from.
            let [first, second, third] = [&plain, &red, &textured].map(|it| engine.renderer.add(it, &options).unwrap());
            let mut listed = alone(first)[0];
            listed.buffer = Some(InstanceBuffer::new(no_instances, 0));
            let all = [first, second, third, third].map(|model| alone(model)[0]);
            for (desc, pipeline) in descs.iter().zip(pipelines) {
                let drawing = engine.target(desc)?;
                assert_eq!(drawing.0, pipeline);
                for instances in [&all[..1], &all[..], &[listed]] {
                    engine.draw(&drawing, &detail, instances)?;
                    // SAFETY: the buffer holds all the points, and lives as long as the device.
                    unsafe { engine.renderer.set_point_buffer(second, points, 0, 12) }?;
                }
            }
            assert_eq!(COMPILES.load(Ordering::Relaxed), 0, "{tessellator}");
        }
        Ok(())
    });
}

#[test]
fn several_threads_draw_one_frame_while_models_come_and_go() {
    const THREADS: usize = 3;
    let views: [_; THREADS] = [-3.0, 0.5, 4.0].map(|x| view_from(DVec3::new(x, 3.0, 5.0)));
    let mut detail = Detail::new(views[0]);
    detail.other_views = views[1..].to_vec();
    with_engine(|engine| {
        let desc = PipelineDesc::new(&[COLOR], DEPTH);
        let mut options = options(Tessellator::Auto, 1);
        options.keep_triangles = false;
        let model = engine.renderer.add(&geometry(|_| {})?, &options)?;
        let mut jobs = Vec::new();
        for view in &views {
            let pool = vk::CommandPoolCreateInfo::default().queue_family_index(engine.gpu.queue_family);
            // SAFETY: the descriptions are complete.
            let handle = unsafe {
                let device = &engine.gpu.device;
                let pool = engine.gpu.keep(device.create_command_pool(&pool, None)?, ash::Device::destroy_command_pool);
                let info = vk::CommandBufferAllocateInfo::default().command_pool(pool).command_buffer_count(1);
                device.allocate_command_buffers(&info)?[0]
            };
            jobs.push((view, handle, engine.target(&desc)?));
        }
        // SAFETY: it is the first frame.
        let shared = engine.frames.record(|commands| unsafe {
            Ok(engine.renderer.tessellate(commands.handle, &detail, &alone(model))?.share())
        })?;

        // All threads want the same pipeline at once, and it has not been compiled.
        let start = Barrier::new(THREADS + 1);
        let device = &engine.gpu.device;
        let successor = thread::scope(|scope| -> vktess::Result<_> {
            for &(view, handle, (pipeline, ref target)) in &jobs {
                let (shared, start) = (shared.clone(), &start);
                // SAFETY: each thread has a pool of its own, and the pass suits the pipeline.
                scope.spawn(move || unsafe {
                    start.wait();
                    device.begin_command_buffer(handle, &Default::default()).unwrap();
                    let draw = || shared.frame().draw(handle, pipeline, view);
                    Commands { device, handle }.pass(&target.pass(view), draw).unwrap();
                    device.end_command_buffer(handle).unwrap();
                });
            }
            let prepared = scope.spawn(|| geometry(|_| {}));
            start.wait();
            // These replace the pools and the workspace that the frame uses.
            let prepared = prepared.join().unwrap()?;
            let added = (0..8).map(|_| engine.renderer.add(&prepared, &options)).collect::<vktess::Result<Vec<_>>>()?;
            engine.renderer.remove(model);
            Ok(added[7])
        })?;
        let handles: Vec<_> = jobs.iter().map(|job| job.1).collect();
        let submission = vk::SubmitInfo::default().command_buffers(&handles);
        // SAFETY: the draws run after their frame, and before the next.
        unsafe { device.queue_submit(engine.gpu.queue, &[submission], vk::Fence::null()) }?;
        drop(shared);

        for (view, _, (pipeline, target)) in &jobs {
            let found = engine.frames.read_image::<[u8; 4]>(target.picture())?;
            // SAFETY: the pass suits the pipeline.
            let expected =
                engine.picture_of::<[u8; 4]>(target, (&detail, &alone(successor)), |commands, frame| unsafe {
                    frame.draw(commands.handle, *pipeline, view)
                })?;
            assert!(covered(&found) > 2000 && found == expected);
        }
        Ok(())
    });
}
