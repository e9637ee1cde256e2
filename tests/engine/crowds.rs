//! Many poses of one geometry, and frames whose contents change.

use vktess::ash::{self, vk};
use vktess::glam::{DVec3, Vec3};
use vktess::{Detail, Instance, Mesh, Model, ModelOptions, PipelineDesc, Surface, SurfaceKind, Tessellator};

use crate::example::gpu::Result;
use crate::host::*;
use crate::spy;

fn pooled(tessellator: Tessellator, max_instances: u32) -> ModelOptions {
    let mut options = options(tessellator, max_instances);
    options.keep_triangles = false;
    options
}

fn scaled(mesh: &Mesh, scale: f64) -> Vec<DVec3> {
    mesh.positions().iter().map(|point| point * scale).collect()
}

/// On a grid of four by four.
fn spread(models: &[Model]) -> Vec<Instance> {
    let place =
        |(index, &model)| placed(model, [f64::from(index % 4) * 3.0 - 4.5, f64::from(index / 4) * 3.0 - 4.5, 0.0]);
    (0..).zip(models).map(place).collect()
}

#[test]
fn poses_look_like_models_of_their_own_and_only_changed_ones_are_rebuilt() {
    let cage = Mesh::sample("torus").unwrap();
    let shape = |index: usize| scaled(&cage, 0.4 + 0.04 * index as f64);
    let detail = Detail::new(view_from(DVec3::new(0.0, 6.0, 16.0)));
    let desc = PipelineDesc::new(&[COLOR], DEPTH);
    with_host(spy::install, |engine| {
        let mut options = pooled(Tessellator::Auto, 1);
        options.budget = 4000;
        let mut crowd = vec![engine.upload(&torus(), &options)?];
        let mut loners = Vec::new();
        for index in 0..16 {
            if index > 0 {
                crowd.push(engine.renderer.add_pose(crowd[0])?);
            }
            loners.push(engine.upload(&torus(), &options)?);
            engine.renderer.set_points(loners[index], &shape(index))?;
        }
        // The even poses come from the CPU, and the odd ones from one buffer.
        let points: Vec<Vec3> = (0..16).flat_map(shape).map(|point| point.as_vec3()).collect();
        let buffer = engine.gpu.buffer(&points, vk::BufferUsageFlags::STORAGE_BUFFER)?.handle;
        let set_pose = |engine: &mut Engine, index: usize| match index % 2 {
            0 => engine.renderer.set_points(crowd[index], &shape(index)),
            // SAFETY: the buffer holds all the points, and lives as long as the device.
            _ => unsafe {
                engine.renderer.set_point_buffer(crowd[index], buffer, (12 * index * cage.positions().len()) as u64, 12)
            },
        };
        let expected = engine.picture(&desc, &detail, &spread(&loners))?;
        assert!(covered(&expected) > 1500);

        let mut work = |changed: usize| -> Result<_> {
            (0..changed).try_for_each(|index| set_pose(engine, index))?;
            spy::calls();
            spy::workgroups();
            assert_eq!(differences(&engine.picture(&desc, &detail, &spread(&crowd))?, &expected), 0);
            let passes = engine.statistics()?.passes;
            assert_eq!(passes.iter().any(|(name, _)| ["deform", "bounds"].contains(name)), changed > 0);
            Ok((spy::calls().into_iter().filter(|&call| call == "cmd_dispatch").count(), spy::workgroups()))
        };
        let (dispatches_for_all, groups_for_all) = work(16)?;
        let (dispatches_for_two, groups_for_two) = work(2)?;
        let (_, groups_for_none) = work(0)?;
        assert_eq!(dispatches_for_all, dispatches_for_two);
        assert!(5 * (groups_for_two - groups_for_none) < groups_for_all - groups_for_none);

        // The geometry stays for as long as any pose does.
        engine.renderer.remove(crowd[0]);
        crowd[0] = engine.renderer.add_pose(crowd[1])?;
        engine.renderer.set_points(crowd[0], &shape(0))?;
        assert_eq!(differences(&engine.picture(&desc, &detail, &spread(&crowd))?, &expected), 0);
        Ok(())
    });
}

#[test]
fn instances_that_come_and_go_do_not_restart_the_keys_of_others() {
    let mut detail = Detail::new(view_from(DVec3::new(0.0, 4.0, 7.0)));
    detail.tolerance = Some(0.1);
    with_engine(|engine| {
        let first = engine.upload(&torus(), &pooled(Tessellator::Bisect, 3))?;
        let second = engine.renderer.add_pose(first)?;
        // The instance behind the camera is culled, so its roots are at rest at once.
        let unseen = placed(first, [0.0, 0.0, 50.0]);
        let [left, right] = [placed(first, [-1.5, 0.0, 0.0]), placed(second, [1.5, 0.0, 0.0])];
        assert!(!engine.tessellate(&detail, &[left, right])?.settled);
        let at_rest = engine.settle(&detail, &[left, right])?;
        for instances in [&[left, unseen, right][..], &[right, left, unseen, unseen], &[left, right]] {
            let statistics = engine.tessellate(&detail, instances)?;
            assert_eq!((statistics.settled, statistics.triangles), (true, at_rest.triangles));
        }
        assert!(engine.tessellate(&detail, &[right])?.settled);
        Ok(())
    });
}

/// Records a frame into a command buffer that is never submitted, and takes it back.
fn drop_frame(engine: &mut Engine, detail: &Detail, instances: &[Instance]) -> Result<()> {
    let device = &engine.gpu.device;
    let pool = vk::CommandPoolCreateInfo::default().queue_family_index(engine.gpu.queue_family);
    engine.frames.wait()?;
    // SAFETY: every earlier frame is done, and this one is freed without having run.
    unsafe {
        let pool = engine.gpu.keep(device.create_command_pool(&pool, None)?, ash::Device::destroy_command_pool);
        let info = vk::CommandBufferAllocateInfo::default().command_pool(pool).command_buffer_count(1);
        let buffers = device.allocate_command_buffers(&info)?;
        device.begin_command_buffer(buffers[0], &Default::default())?;
        engine.renderer.tessellate(buffers[0], detail, instances)?;
        device.free_command_buffers(pool, &buffers);
        engine.renderer.discard_frame();
    }
    Ok(())
}

#[test]
fn a_command_buffer_that_is_dropped_loses_no_upload_no_pose_and_no_past() {
    let cage = Mesh::sample("cube").unwrap();
    let detail = Detail::new(view_from(DVec3::new(2.0, 3.0, 6.0)));
    with_engine(|engine| {
        let drawing = engine.target(&writing(FLOATS, 1, "out0 = vec4(vktess_motion(), vktess_position().z);"))?;
        for tessellator in [Tessellator::Auto, Tessellator::Bisect] {
            let mut options = pooled(tessellator, 2);
            options.motion = true;
            let mut run = |drops: bool| -> Result<Vec<Vec<Vec<[u32; 4]>>>> {
                let model = engine.upload(&Surface::new(&cage, SurfaceKind::Flat)?, &options)?;
                let mut frames = Vec::new();
                for scale in [Some(0.5), Some(1.25), None] {
                    scale.map_or(Ok(()), |scale| engine.renderer.set_points(model, &scaled(&cage, scale)))?;
                    for _ in 0..if drops { 3 } else { 0 } {
                        drop_frame(engine, &detail, &[alone(model)[0]; 2])?;
                    }
                    frames.push(engine.images(&drawing, &detail, &alone(model))?);
                }
                engine.renderer.remove(model);
                Ok(frames)
            };
            let with_drops = run(true)?;
            let expected = run(false)?;
            assert!(expected[0] != expected[1] && expected[1] != expected[2]);
            assert!(with_drops == expected, "{tessellator}");
        }
        Ok(())
    });
}

#[test]
fn the_scene_has_one_budget_and_the_statistics_name_who_lacks_room() {
    let mut detail = Detail::new(view_from(DVec3::new(0.0, 4.0, 7.0)));
    detail.tolerance = Some(0.02);
    with_engine(|engine| {
        engine.renderer.set_budget(Some(3000))?;
        let mut shared = ModelOptions::default();
        let first = engine.upload(&torus(), &shared)?;
        // Another recipe makes another batch.
        shared.keep_triangles = true;
        let second = engine.upload(&torus(), &shared)?;
        let own = engine.upload(&torus(), &pooled(Tessellator::Auto, 1))?;
        let instances = [first, second, own].map(|model| alone(model)[0]);
        let of =
            |statistics: &vktess::Statistics, model| *statistics.models.iter().find(|it| it.model == model).unwrap();

        let tight = engine.tessellate(&detail, &instances)?;
        let [a, b, c] = [first, second, own].map(|model| of(&tight, model));
        assert!((1500..=3000).contains(&(a.triangles + b.triangles)) && a.triangles == b.triangles, "{a:?} {b:?}");
        assert!(a.capped && a.starved && a.tolerance > 0.02 && !c.capped && !c.starved, "{a:?} {c:?}");

        engine.renderer.set_budget(Some(100_000))?;
        let roomy = engine.tessellate(&detail, &instances)?;
        assert!(!roomy.capped && roomy.models.iter().all(|model| model.triangles == c.triangles), "{roomy:?}");
        Ok(())
    });
}
