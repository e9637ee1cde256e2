//! Instances that come from a buffer of the host's.

use bytemuck::{Pod, Zeroable};
use vktess::ash::vk;
use vktess::glam::{DAffine3, DMat4, DQuat, DVec3, Vec4};
use vktess::{Detail, Instance, InstanceBuffer, Mesh, Metric, Model, Surface, SurfaceKind, Tessellator};

use crate::example::gpu::Result;
use crate::host::*;

const MOST: u32 = 6;
/// Of the list in its buffer. No device lets a descriptor start there.
const OFFSET: u64 = 260;

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
struct Listed {
    rows: [[f32; 4]; 3],
    number: u32,
    user_data: u32,
    tolerance_scale: f32,
    unused: u32,
    previous_rows: [[f32; 4]; 3],
}

fn listed(number: u32, instance: &Instance) -> Listed {
    let rows = |transform| [0, 1, 2].map(|row| DMat4::from(transform).row(row).as_vec4().to_array());
    Listed {
        rows: rows(instance.transform),
        number,
        user_data: instance.user_data,
        tolerance_scale: instance.tolerance_scale,
        unused: 0,
        previous_rows: rows(instance.previous_transform.unwrap_or(instance.transform)),
    }
}

/// The GPU writes the list, with no barrier of the host's after it.
fn list(engine: &mut Engine, model: Model, motion: bool, count: u32, entries: &[Listed]) -> Result<Instance> {
    let stride = if motion { 28 } else { 16 };
    let mut words = vec![count, 0, 0, 0];
    words.extend(entries.iter().flat_map(|entry| bytemuck::cast::<_, [u32; 28]>(*entry).into_iter().take(stride)));
    let usage = vk::BufferUsageFlags::STORAGE_BUFFER | vk::BufferUsageFlags::TRANSFER_DST;
    let buffer = engine.gpu.buffer(&vec![u32::MAX; OFFSET as usize / 4 + 4 + stride * MOST as usize], usage)?.handle;
    engine.frames.record(|commands| {
        // SAFETY: the buffer has room for the most entries.
        unsafe { commands.device.cmd_update_buffer(commands.handle, buffer, OFFSET, bytemuck::cast_slice(&words)) };
        Ok(())
    })?;
    let mut instance = Instance::new(model, DAffine3::IDENTITY);
    instance.buffer = Some(InstanceBuffer::new(buffer, OFFSET));
    Ok(instance)
}

/// Turned, stretched, mirrored and moving, of a model whose middle is at `centre`.
fn three(model: Model, centre: DVec3) -> [Instance; 3] {
    let scales = [[0.7, 0.7, 0.7], [-0.5, 0.9, 0.6], [0.8, 0.4, 0.5]];
    [0, 1, 2].map(|index| {
        let turn = DQuat::from_rotation_x(0.5 * index as f64);
        let position = DVec3::X * (2.2 * index as f64 - 2.2);
        let transform = DAffine3::from_scale_rotation_translation(scales[index].into(), turn, position);
        let mut instance = Instance::new(model, transform * DAffine3::from_translation(-centre));
        instance.previous_transform = Some(DAffine3::from_rotation_z(0.1 * index as f64) * instance.transform);
        instance.tolerance_scale = [1.0, 0.25, 4.0][index];
        instance.user_data = 7 + index as u32;
        instance
    })
}

#[test]
fn a_list_draws_what_the_same_instances_draw_from_the_cpu() {
    let centre = DVec3::new(3.0, -2.0, 1.0);
    let cube = Mesh::sample("cube").unwrap();
    let cage = Mesh::new(cube.positions().iter().map(|point| point + centre).collect(), cube.faces()).unwrap();
    // So far from the origin that f32 could not tell the instances apart.
    let world = DAffine3::from_rotation_translation(DQuat::from_rotation_y(0.4), DVec3::splat(3e8));
    let mut view = view_from(DVec3::new(0.5, 2.0, 9.0));
    view.view_from_world *= world.inverse();
    let body = "out0 = vec4(vktess_normal(), 10 * vktess_user_data() + vktess_instance());
        out1 = vec4(vktess_motion(), gl_FrontFacing);";

    with_engine(|engine| {
        let drawing = engine.target(&writing(FLOATS, 2, body))?;
        for (motion, metric) in [(true, Metric::PixelError), (false, Metric::ViewCurvature)] {
            let mut detail = Detail::new(view);
            detail.metric = metric;
            let mut options = options(Tessellator::Auto, MOST);
            options.keep_triangles = false;
            options.motion = motion;
            // The listed model lies between two others of its batch.
            let before = engine.upload(&Surface::new(&cage, SurfaceKind::CatmullClark)?, &options)?;
            let model = engine.renderer.add_pose(before)?;
            let after = engine.renderer.add_pose(before)?;
            let others = [(before, 0.0), (after, 4.5)].map(|(model, y)| placed(model, [-3.0, y, -1.0]));
            let in_world = |mut instance: Instance| {
                instance.transform = world * instance.transform;
                instance.previous_transform = instance.previous_transform.map(|transform| world * transform);
                instance
            };

            let own = three(model, centre);
            let from_cpu: Vec<_> = others.into_iter().chain(own).map(in_world).collect();
            let expected = engine.images::<Vec4>(&drawing, &detail, &from_cpu)?;
            let expected_statistics = engine.statistics()?;

            // The entry past the count is not read.
            let entries = [listed(2, &own[2]), listed(0, &own[0]), listed(1, &own[1]), listed(3, &others[0])];
            let from_gpu = [others[0], list(engine, model, motion, 3, &entries)?, others[1]].map(in_world);
            let found = engine.images::<Vec4>(&drawing, &detail, &from_gpu)?;
            let statistics = engine.statistics()?;
            assert_eq!((statistics.capped, statistics.visible_faces), (false, expected_statistics.visible_faces));
            assert!(statistics.triangles.abs_diff(expected_statistics.triangles) <= statistics.triangles / 100);
            for (found, expected) in found.iter().zip(&expected) {
                assert!(expected.iter().filter(|texel| **texel != Vec4::ZERO).count() > 1000);
                let differing = found.iter().zip(expected).filter(|(a, b)| !a.abs_diff_eq(**b, 0.01)).count();
                assert!(differing <= 2, "{differing} pixels differ under {metric}");
            }
            // The first instance stands still.
            let mut first = found[0].iter().zip(&found[1]).filter(|(identity, _)| identity.w == 70.0).peekable();
            assert!(first.peek().is_some() && first.all(|(_, motion)| *motion == Vec4::W));
        }
        Ok(())
    });
}

#[test]
fn keys_stay_with_their_instance_however_the_list_changes() {
    let mut detail = Detail::new(view_from(DVec3::new(0.5, 4.0, 8.0)));
    detail.tolerance = Some(0.2);
    with_engine(|engine| {
        let mut options = options(Tessellator::Bisect, MOST);
        options.keep_triangles = false;
        let other = engine.upload(&torus(), &options)?;
        let model = engine.renderer.add_pose(other)?;
        let [a, b, c] = three(model, DVec3::ZERO);
        let entries = [listed(5, &a), listed(0, &b), listed(2, &c)];
        let first = list(engine, model, false, 3, &entries)?;
        assert!(!engine.tessellate(&detail, &[first])?.settled);
        let at_rest = engine.settle(&detail, &[first])?;

        // The order and the count change, and a model that comes before it moves all its items.
        let unseen = placed(other, [0.0, 0.0, 50.0]);
        let second = list(engine, model, false, 4, &[entries[2], listed(1, &unseen), entries[0], entries[1]])?;
        for instances in [&[second][..], &[unseen, second], &[first]] {
            let statistics = engine.tessellate(&detail, instances)?;
            assert_eq!((statistics.settled, statistics.triangles), (true, at_rest.triangles));
        }
        Ok(())
    });
}

#[test]
fn an_entry_that_makes_no_sense_is_left_out_and_reported() {
    let detail = Detail::new(view_from(DVec3::Z * 9.0));
    with_engine(|engine| {
        let model = engine.upload(&cube(), &options(Tessellator::Auto, MOST))?;
        let good = listed(0, &alone(model)[0]);
        let next = Listed { number: 1, ..good };
        let mut outcome = |count, entries: &[Listed]| -> Result<_> {
            let instance = list(engine, model, false, count, entries)?;
            let statistics = engine.tessellate(&detail, &[instance])?;
            Ok((statistics.visible_faces, statistics.capped))
        };
        assert_eq!(outcome(0, &[])?, (0, false));
        assert_eq!(outcome(2, &[good, next])?, (12, false));
        for bad in [
            good,
            Listed { number: MOST, ..good },
            Listed { tolerance_scale: 0.0, ..next },
            Listed { tolerance_scale: f32::NAN, ..next },
            Listed { rows: [[f32::NAN; 4]; 3], ..next },
            Listed { rows: [[1e30; 4]; 3], ..next },
        ] {
            assert_eq!(outcome(2, &[good, bad])?, (6, true));
        }
        let full: Vec<_> = (0..MOST).map(|number| Listed { number, ..good }).collect();
        assert_eq!(outcome(MOST, &full)?, (36, false));
        assert_eq!(outcome(u32::MAX, &full)?, (36, true));
        Ok(())
    });
}
