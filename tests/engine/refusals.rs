//! The renderer, misused. Each call gives a typed error, and leaves the renderer and the command buffer good.

use vktess::ash::vk;
use vktess::glam::{DAffine3, DVec3, Vec4};
use vktess::{Config, DepthPyramid, Detail, Error, Instance, InstanceBuffer, PipelineDesc, Renderer, Tessellator};

use crate::host::*;

macro_rules! assert_refused {
    ($result:expr, $error:pat) => {
        let result = $result.map(drop);
        assert!(matches!(result, Err($error)), "{result:?}");
    };
}

fn changed<T>(mut value: T, change: impl FnOnce(&mut T)) -> T {
    change(&mut value);
    value
}

#[test]
fn stale_handles_bad_numbers_and_small_buffers_change_nothing() {
    let desc = PipelineDesc::new(&[COLOR], DEPTH);
    let detail = Detail::new(view_from(DVec3::new(2.0, 3.0, 5.0)));
    let options = changed(options(Tessellator::Auto, 20), |options| options.motion = true);
    let halved: Vec<_> = vktess::Mesh::sample("cube").unwrap().positions().iter().map(|point| point / 2.0).collect();
    with_engine(|engine| {
        let removed = engine.upload(&cube(), &options)?;
        engine.renderer.remove(removed);
        // It takes the removed model's place.
        let model = engine.upload(&cube(), &options)?;
        let (pipeline, target) = engine.target(&desc)?;
        let small = engine.gpu.buffer(&[0u32; 4], vk::BufferUsageFlags::STORAGE_BUFFER)?.handle;
        let roomy = engine.gpu.buffer(&[0u32; 1024], vk::BufferUsageFlags::STORAGE_BUFFER)?.handle;
        engine.renderer.set_points(model, &halved)?;

        // SAFETY: every handle is live or null, and the other renderer records nothing.
        engine.frames.record(|commands| unsafe {
            let mut other = Renderer::new(&engine.gpu.host(), &Config::default())?;
            let renderer = &mut engine.renderer;
            let handle = commands.handle;

            // Before any frame.
            renderer.discard_frame();
            assert!(renderer.frame().is_none() && renderer.statistics().is_none() && renderer.finish().is_none());

            for stale in [removed, other.upload(handle, &cube(), &options)?] {
                assert_refused!(renderer.add_pose(stale), Error::StaleHandle(_));
                assert_refused!(renderer.set_points(stale, &halved), Error::StaleHandle(_));
                assert_refused!(renderer.set_point_buffer(stale, roomy, 0, 12), Error::StaleHandle(_));
                assert_refused!(renderer.set_parameters(stale, &[]), Error::StaleHandle(_));
                assert_refused!(renderer.reconfigure(handle, stale, &options), Error::StaleHandle(_));
                assert_refused!(renderer.tessellate(handle, &detail, &alone(stale)), Error::StaleHandle(_));
                renderer.remove(stale);
            }

            assert_refused!(renderer.set_points(model, &[DVec3::NAN; 8]), Error::Invalid(_));
            assert_refused!(renderer.set_parameters(model, &[Vec4::INFINITY]), Error::Invalid(_));
            assert_refused!(renderer.set_point_buffer(model, vk::Buffer::null(), 0, 12), Error::Invalid(_));
            assert_refused!(renderer.set_point_buffer(model, small, 0, 1024), Error::BufferTooSmall { .. });
            assert_refused!(renderer.set_point_buffer(model, roomy, u64::MAX - 3, 12), Error::BufferTooSmall { .. });
            let unscaled = changed(options.clone(), |options| options.tolerance_scale = f32::NAN);
            assert_refused!(renderer.reconfigure(handle, model, &unscaled), Error::Invalid(_));

            let [good] = alone(model);
            let listed = |buffer, offset| changed(good, |it| it.buffer = Some(InstanceBuffer::new(buffer, offset)));
            let mut frame = |detail, instances: &[Instance]| renderer.tessellate(handle, detail, instances).map(drop);
            for bad in [
                changed(good, |it| it.transform = DAffine3::NAN),
                changed(good, |it| it.transform.translation.x = 1e300),
                changed(good, |it| it.previous_transform = Some(DAffine3::NAN)),
                changed(good, |it| it.tolerance_scale = f32::NAN),
                changed(good, |it| it.tolerance_scale = 0.0),
                listed(vk::Buffer::null(), 0),
                listed(roomy, 2),
            ] {
                assert_refused!(frame(&detail, &[bad]), Error::Invalid(_));
            }
            assert_refused!(frame(&detail, &[good, listed(roomy, 0)]), Error::Invalid(_));
            assert_refused!(frame(&detail, &[listed(small, 0)]), Error::BufferTooSmall { .. });
            assert_refused!(frame(&detail, &[good; 21]), Error::TooManyInstances { instance: 20, room: 20, .. });
            let null = DepthPyramid::new(vk::ImageView::null(), vk::ImageLayout::GENERAL);
            let bad_details = [
                changed(detail.clone(), |it| it.other_views = vec![it.view; 8]),
                changed(detail.clone(), |it| it.other_views = vec![changed(it.view, |view| view.size = [0; 2])]),
                changed(detail.clone(), |it| it.depth_pyramid = Some(null)),
            ];
            for bad in &bad_details {
                assert_refused!(frame(bad, &[good]), Error::Invalid(_));
            }

            // The same command buffer then takes a frame, with the upload and the pose that were waiting.
            let frame = renderer.tessellate(handle, &detail, &[good])?;
            assert!(frame.triangles(removed).is_none());
            let foreign = other.pipeline(&desc)?;
            commands.pass(&target.pass(&detail.view), || {
                assert_refused!(frame.draw(handle, foreign, &detail.view), Error::StaleHandle(_));
                let nowhere = changed(detail.view, |view| view.view_from_world = DAffine3::NAN);
                assert_refused!(frame.draw(handle, pipeline, &nowhere), Error::Invalid(_));
                Ok(frame.draw_models(handle, pipeline, &detail.view, &[removed, model])?)
            })
        })?;
        let found = engine.frames.read_image(target.picture())?;

        // A frame that is known to have run cannot be taken back.
        engine.statistics()?;
        // SAFETY: it does nothing.
        unsafe { engine.renderer.discard_frame() };
        assert!(engine.renderer.frame().is_some());

        let fresh = engine.upload(&cube(), &options)?;
        engine.renderer.set_points(fresh, &halved)?;
        assert!(covered(&found) > 500 && found == engine.picture(&desc, &detail, &alone(fresh))?);
        Ok(())
    });
}
