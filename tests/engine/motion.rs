//! Where each point of a surface was a frame ago, against closed forms.

use vktess::glam::{DAffine3, DQuat, DVec3, Vec4};
use vktess::{Detail, Instance, Mesh, Model, ModelOptions, Pipeline, Surface, SurfaceKind, Tessellator};

use crate::example::gpu::Result;
use crate::host::*;

const EYE: DVec3 = DVec3::new(1.0, 2.0, 4.5);

fn moving(tessellator: Tessellator) -> ModelOptions {
    let mut options = options(tessellator, 1);
    options.motion = true;
    options
}

fn motion_target(engine: &mut Engine) -> Result<(Pipeline, Target)> {
    engine.target(&writing(FLOATS, 2, "out0 = vec4(vktess_position(), 1); out1 = vec4(vktess_motion(), 0);"))
}

/// The position in the world and the motion, of each fragment of a frame and of each vertex that it keeps.
fn motions(
    engine: &mut Engine,
    drawing: &(Pipeline, Target),
    detail: &Detail,
    instance: Instance,
) -> Result<Vec<(DVec3, DVec3)>> {
    let images = engine.images::<Vec4>(drawing, detail, &[instance])?;
    let mut found: Vec<_> =
        images[0].iter().copied().zip(images[1].iter().copied()).filter(|(at, _)| at.w == 1.0).collect();
    assert!(found.len() > 300, "{} fragments", found.len());

    let triangles = engine.statistics()?.triangles as u32;
    let frame = engine.renderer.frame().ok_or("there is no frame")?;
    let origin = frame.origin();
    let kept = frame.triangles(instance.model).ok_or("no triangles are kept")?;
    let positions = engine.read_back::<Vec4>(kept.positions, kept.max_vertices)?;
    let motions = engine.read_back::<Vec4>(kept.motions, kept.max_vertices)?;
    let indices = engine.read_back::<u32>(kept.indices, 3 * triangles)?;
    found.extend(indices.into_iter().map(|index| (positions[index as usize], motions[index as usize])));
    Ok(found
        .into_iter()
        .map(|(at, motion)| (at.truncate().as_dvec3() + origin, motion.truncate().as_dvec3()))
        .collect())
}

/// `earlier` must be affine: it then holds between the vertices too.
#[track_caller]
fn assert_came_from(found: &[(DVec3, DVec3)], earlier: DAffine3, what: impl std::fmt::Display) {
    for &(position, motion) in found {
        let expected = earlier.transform_point3(position) - position;
        assert!(motion.abs_diff_eq(expected, 1e-4), "{what}: {motion} for {expected} at {position}");
    }
}

#[track_caller]
fn assert_still(found: &[(DVec3, DVec3)], what: impl std::fmt::Display) {
    assert_eq!(found.iter().find(|(_, motion)| *motion != DVec3::ZERO), None, "{what}");
}

fn moved(model: Model, now: DAffine3, before: DAffine3) -> Instance {
    let mut instance = Instance::new(model, now);
    instance.previous_transform = Some(before);
    instance
}

fn turn(angle: f64, scale: [f64; 3], shift: [f64; 3]) -> DAffine3 {
    DAffine3::from_scale_rotation_translation(scale.into(), DQuat::from_rotation_y(angle), shift.into())
}

/// A subdivision surface follows an affine map of its cage exactly.
#[test]
fn it_follows_the_transform_and_the_pose_and_is_exactly_zero_at_rest_on_every_tessellator() {
    let cage = Mesh::sample("torus").unwrap();
    let posed = |map: DAffine3| cage.positions().iter().map(|&point| map.transform_point3(point)).collect::<Vec<_>>();
    let now = turn(0.3, [1.0, 1.2, 0.9], [0.1, 0.0, 0.2]);
    let before = turn(0.1, [-1.0, 1.0, 1.0], [0.0, 0.3, 0.0]);
    let poses = [turn(0.2, [0.8, 1.5, 1.0], [0.0, 0.2, 0.0]), turn(-0.4, [1.1, 0.7, 0.9], [0.3, 0.0, 0.0])];
    let detail = Detail::new(view_from(EYE));
    with_engine(|engine| {
        let drawing = motion_target(engine)?;
        for tessellator in engine.tessellators() {
            let model = engine.upload(&Surface::new(&cage, SurfaceKind::CatmullClark)?, &moving(tessellator))?;
            let still = Instance::new(model, now);
            engine.renderer.set_points(model, &posed(poses[0]))?;
            assert_still(&motions(engine, &drawing, &detail, still)?, format!("{tessellator}, the first frame"));

            let found = motions(engine, &drawing, &detail, moved(model, now, before))?;
            assert_came_from(&found, before * now.inverse(), format!("{tessellator}, a transform"));

            // Points that no frame has drawn are nobody's past.
            engine.renderer.set_points(model, cage.positions())?;
            engine.renderer.set_points(model, &posed(poses[1]))?;
            let found = motions(engine, &drawing, &detail, moved(model, now, before))?;
            assert_came_from(&found, before * poses[0] * (now * poses[1]).inverse(), format!("{tessellator}, a pose"));

            // The camera moves, and the origin and the triangles with it. The same points again are no motion either.
            let mut counts = Vec::new();
            for (distance, sets_points) in [(0.6, false), (1.7, true)] {
                if sets_points {
                    engine.renderer.set_points(model, &posed(poses[1]))?;
                }
                let found = motions(engine, &drawing, &Detail::new(view_from(EYE * distance)), moved(model, now, now))?;
                assert_still(&found, format!("{tessellator}, at rest"));
                counts.push(engine.statistics()?.triangles);
            }
            assert_ne!(counts[0], counts[1], "{tessellator}");
        }
        Ok(())
    });
}

#[test]
fn it_follows_the_parameters_of_a_custom_surface_for_one_frame() {
    let detail = Detail::new(view_from(EYE));
    with_engine(|engine| {
        let drawing = motion_target(engine)?;
        // One makes its vertices in a compute shader, and the other while it draws.
        for tessellator in [Tessellator::Auto, Tessellator::Instanced] {
            let mut options = moving(tessellator);
            options.custom_surface = Some(sphere());
            let model = engine.upload(&cube(), &options)?;
            let [instance] = alone(model);
            engine.renderer.set_parameters(model, &[Vec4::X])?;
            assert_still(&motions(engine, &drawing, &detail, instance)?, tessellator);
            engine.renderer.set_parameters(model, &[Vec4::X * 1.25])?;
            let shrunk = DAffine3::from_scale(DVec3::splat(0.8));
            assert_came_from(&motions(engine, &drawing, &detail, instance)?, shrunk, tessellator);
            assert_still(&motions(engine, &drawing, &detail, instance)?, tessellator);
        }
        Ok(())
    });
}

#[test]
fn a_model_that_does_not_ask_has_none_and_less_memory() {
    let detail = Detail::new(view_from(EYE));
    with_engine(|engine| {
        let plain = options(Tessellator::Auto, 1);
        let needed = |options| engine.renderer.memory_needed(&cube(), options);
        assert!(needed(&plain)? < needed(&moving(Tessellator::Auto))?);

        let drawing = motion_target(engine)?;
        let model = engine.upload(&cube(), &plain)?;
        let instance = moved(model, DAffine3::IDENTITY, DAffine3::from_translation(DVec3::X));
        let images = engine.images::<Vec4>(&drawing, &detail, &[instance])?;
        assert!(images[0].iter().any(|at| at.w == 1.0) && images[1].iter().all(|&motion| motion == Vec4::ZERO));

        // It may ask later, and then its last pose is its past.
        // SAFETY: nothing is recorded.
        engine.frames.record(|commands| unsafe {
            Ok(engine.renderer.reconfigure(commands.handle, model, &moving(Tessellator::Auto))?)
        })?;
        let halved: Vec<_> = Mesh::sample("cube")?.positions().iter().map(|point| point / 2.0).collect();
        engine.renderer.set_points(model, &halved)?;
        let found = motions(engine, &drawing, &detail, alone(model)[0])?;
        assert_came_from(&found, DAffine3::from_scale(DVec3::splat(2.0)), "reconfigured");
        Ok(())
    });
}
