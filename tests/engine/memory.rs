//! What the renderer takes from its host, and when it gives it back.

use std::sync::Arc;

use vktess::ash::vk;
use vktess::glam::{DAffine3, DVec3};
use vktess::{Detail, Error, Instance, Mesh, PipelineDesc, Surface, SurfaceKind, Tessellator, Texture};

use crate::host::*;
use crate::spy;

/// The size of each of vktess's allocations in the shared allocator.
fn allocations(engine: &Engine) -> Vec<u64> {
    let report = engine.gpu.allocator.lock().unwrap().generate_report();
    report.allocations.iter().filter(|found| found.name != "engine").map(|found| found.size).collect()
}

fn detail() -> Detail {
    Detail::new(view_from(DVec3::new(1.0, 3.0, 4.0)))
}

#[test]
fn a_frame_only_records() {
    with_host(spy::install, |engine| {
        let model = engine.upload(&torus(), &options(Tessellator::Auto, 1))?;
        let drawing = engine.target(&PipelineDesc::new(&[COLOR], DEPTH))?;
        for _ in 0..3 {
            engine.draw(&drawing, &detail(), &alone(model))?;
        }
        let caches = spy::caches();
        assert!(caches.len() > 1 && caches.iter().all(|&cache| cache == engine.gpu.pipeline_cache));

        let (before, mesh) = (allocations(engine), Mesh::sample("torus")?);
        spy::calls();
        for step in 1..=4 {
            let moved: Vec<_> = mesh.positions().iter().map(|point| point * f64::from(step)).collect();
            engine.renderer.set_points(model, &moved)?;
            engine.draw(&drawing, &Detail::new(view_from(DVec3::splat(9.0 / f64::from(step)))), &alone(model))?;
            let besides_dispatches: Vec<_> = spy::calls().into_iter().filter(|call| *call != "cmd_dispatch").collect();
            assert_eq!(besides_dispatches, ["cmd_draw_indexed_indirect"]);
            assert_eq!(allocations(engine), before);
        }
        assert!(engine.renderer.statistics().is_some_and(|late| late.triangles > 0));
        Ok(())
    });
}

#[test]
fn memory_needed_is_what_stays_allocated() {
    let mut rock = Mesh::sample("rock").unwrap();
    rock.materials_mut()[0].texture = Some(Arc::new(Texture::new(37, 5, vec![[9; 4]; 185]).unwrap()));
    let surfaces = [torus(), Surface::new(&rock, SurfaceKind::Auto).unwrap()];
    with_engine(|engine| {
        let drawing = engine.target(&PipelineDesc::new(&[], DEPTH))?;
        let pass_time = |engine: &mut Engine| (0..3).try_for_each(|_| engine.draw(&drawing, &detail(), &[]));
        for (index, &tessellator) in Tessellator::ALL.iter().enumerate() {
            let (surface, options) = (&surfaces[index % 2], options(tessellator, 3));
            let needed = engine.renderer.memory_needed(surface, &options)?;
            assert!(allocations(engine).is_empty());
            let model = engine.upload(surface, &options)?;
            pass_time(engine)?;
            assert_eq!(allocations(engine).iter().sum::<u64>(), needed, "{tessellator}");
            engine.renderer.remove(model);
            pass_time(engine)?;
        }
        Ok(())
    });
}

#[test]
fn models_come_and_go_with_frames_in_flight() {
    with_engine(|engine| {
        let (surface, options, desc) = (torus(), options(Tessellator::Auto, 1), PipelineDesc::new(&[COLOR], DEPTH));
        let place = |model, x| Instance::new(model, DAffine3::from_translation(DVec3::X * x));
        let (drawing, first) = (engine.target(&desc)?, engine.upload(&surface, &options)?);
        let mut models = [first, engine.upload(&surface, &options)?];
        let expected = engine.picture(&desc, &detail(), &[place(models[0], -1.5), place(models[1], 1.5)])?;
        assert!(covered(&expected) > 2000);

        for _ in 0..6 {
            // The upload shares the frame's command buffer, and the model that goes is still being drawn.
            engine.renderer.remove(models[0]);
            // SAFETY: `record` has waited for the frame two before, and the pass suits the pipeline.
            engine.frames.record(|commands| unsafe {
                models = [models[1], engine.renderer.upload(commands.handle, &surface, &options)?];
                let instances = [place(models[0], -1.5), place(models[1], 1.5)];
                let (frame, view) =
                    (engine.renderer.tessellate(commands.handle, &detail(), &instances)?, detail().view);
                Ok(commands.pass(&drawing.1.pass(&view), || frame.draw(commands.handle, drawing.0, &view))?)
            })?;
        }
        assert_eq!(differences(&engine.frames.read_image(drawing.1.picture())?, &expected), 0);

        let refusal = engine.draw(&drawing, &detail(), &alone(first)).unwrap_err();
        assert!(refusal.to_string().contains("has been removed"), "{refusal}");
        models.into_iter().for_each(|model| engine.renderer.remove(model));
        assert!(!allocations(engine).is_empty(), "a frame in flight still uses them");
        (0..2).try_for_each(|_| engine.draw(&drawing, &detail(), &[]))?;
        assert!(allocations(engine).is_empty());
        Ok(())
    });
}

#[test]
fn running_out_of_memory_at_any_step_is_typed_and_harmless() {
    let own_allocator = |host: &mut vktess::Host| {
        host.allocator = None;
        spy::install(host);
    };
    with_host(own_allocator, |engine| {
        let (surface, options) = (torus(), options(Tessellator::Auto, 1));
        let mut addressed = options.clone();
        addressed.triangle_usage = vk::BufferUsageFlags::SHADER_DEVICE_ADDRESS;
        assert!(engine.upload(&surface, &addressed).unwrap_err().to_string().contains("share one"));

        spy::fail_after(0, vk::Result::ERROR_DEVICE_LOST);
        let lost = engine.upload(&surface, &options).unwrap_err();
        assert!(matches!(lost.downcast_ref(), Some(Error::DeviceLost)), "{lost}");

        let mut failures = 0;
        let model = loop {
            spy::fail_after(failures, vk::Result::ERROR_OUT_OF_DEVICE_MEMORY);
            match engine.upload(&surface, &options) {
                Ok(model) => break model,
                Err(error) => assert!(matches!(error.downcast_ref(), Some(Error::OutOfMemory)), "{error}"),
            }
            failures += 1;
        };
        spy::disarm();
        assert!(failures > 20 && spy::calls().contains(&"allocate_memory"));
        assert!(covered(&engine.picture(&PipelineDesc::new(&[COLOR], DEPTH), &detail(), &alone(model))?) > 2000);
        Ok(())
    });
}

#[test]
fn a_model_belongs_to_one_renderer() {
    with_engine(|first| {
        let foreign = first.upload(&torus(), &options(Tessellator::Auto, 1))?;
        with_engine(|second| {
            second.upload(&torus(), &options(Tessellator::Auto, 1))?;
            assert!(second.triangles(&detail(), &alone(foreign)).unwrap_err().to_string().contains("another renderer"));
            Ok(())
        });
        Ok(())
    });
}
