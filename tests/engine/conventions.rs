//! The host chooses its cameras, its attachments and its kind of render pass.

use vktess::ash::vk::{self, Format, FrontFace, ImageLayout, SampleCountFlags as Samples};
use vktess::glam::{DVec3, Mat4, Vec3, Vec4, camera, dcamera};
use vktess::{Cull, Detail, Fragment, PipelineDesc, Shading, Tessellator, View, ash};

use crate::host::*;

const EYE: DVec3 = DVec3::new(1.0, 1.6, 3.6);

fn shaded(shading: Shading, colors: &[Format], depth: Format) -> PipelineDesc {
    let mut desc = PipelineDesc::new(colors, depth);
    desc.fragment = Fragment::BuiltIn(shading);
    desc
}

#[test]
fn every_camera_convention_gives_the_same_picture() {
    use camera::{lh, rh};
    let poses = [dcamera::rh::view::look_at_affine3, dcamera::lh::view::look_at_affine3];
    let perspective =
        [rh::proj::vulkan::perspective, lh::proj::vulkan::perspective].map(|make| make(FOV, 1.0, 0.1, 50.0));
    let orthographic = [rh::proj::vulkan::orthographic, lh::proj::vulkan::orthographic]
        .map(|make| make(-1.6, 1.6, -1.6, 1.6, 0.1, 50.0));
    let reverse_depth = Mat4::from_cols(Vec4::X, Vec4::Y, Vec4::NEG_Z, Vec4::Z + Vec4::W);

    with_engine(|engine| {
        let model = engine.upload(&torus(), &options(Tessellator::Auto, 1))?;
        for projections in [perspective, orthographic] {
            // With nothing culled, the depth test alone finds the outside.
            let plain = Detail::new(View::new(poses[0](EYE, DVec3::ZERO, DVec3::Y), projections[0], SIZE));
            let expected = engine.picture(&shaded(Shading::Normals, &[COLOR], DEPTH), &plain, &alone(model))?;
            assert!(covered(&expected) > 3000);

            for [left_handed, reversed, y_up] in (0..8).map(|bits| [bits & 1 != 0, bits & 2 != 0, bits & 4 != 0]) {
                let flip = Mat4::from_scale(Vec3::new(1.0, if y_up { -1.0 } else { 1.0 }, 1.0));
                let projection =
                    if reversed { reverse_depth * flip } else { flip } * projections[usize::from(left_handed)];
                let pose = poses[usize::from(left_handed)](EYE, DVec3::ZERO, DVec3::Y);
                let mut detail = Detail::new(View::new(pose, projection, SIZE));
                (detail.view.reversed_depth, detail.cull) = (reversed, Cull::Back);
                let mut desc = shaded(Shading::Normals, &[COLOR], DEPTH);
                desc.depth_compare = if reversed { vk::CompareOp::GREATER } else { vk::CompareOp::LESS };
                desc.front_face = if left_handed == y_up { FrontFace::COUNTER_CLOCKWISE } else { FrontFace::CLOCKWISE };
                desc.cull_mode = vk::CullModeFlags::BACK;

                let mut picture = engine.picture(&desc, &detail, &alone(model))?;
                if y_up {
                    picture.reverse();
                }
                if left_handed != y_up {
                    picture.chunks_mut(SIZE[0] as usize).for_each(<[_]>::reverse);
                }
                let wrong = differences(&picture, &expected);
                assert!(wrong < 10, "{wrong} pixels: left-handed {left_handed}, reversed {reversed}, y up {y_up}");
            }
        }
        Ok(())
    });
}

#[test]
fn the_host_chooses_formats_and_samples() {
    with_engine(|engine| {
        let (model, detail) = (engine.upload(&torus(), &options(Tessellator::Auto, 1))?, Detail::new(view_from(EYE)));
        let expected = engine.picture(&shaded(Shading::Mask, &[COLOR], DEPTH), &detail, &alone(model))?;
        assert!(covered(&expected) > 3000);

        let mut with_stencil = shaded(Shading::Mask, &[Format::A2B10G10R10_UNORM_PACK32], Format::D32_SFLOAT_S8_UINT);
        with_stencil.stencil_format = with_stencil.depth_format;
        let two_colors =
            shaded(Shading::Mask, &[Format::B8G8R8A8_SRGB, Format::R16G16B16A16_SFLOAT], Format::D16_UNORM);
        for desc in [with_stencil, two_colors] {
            assert_eq!(differences(&engine.picture(&desc, &detail, &alone(model))?, &expected), 0, "{desc:?}");
        }

        let mut smooth = shaded(Shading::Mask, &[COLOR], DEPTH);
        smooth.samples = Samples::TYPE_4;
        let picture = engine.picture(&smooth, &detail, &alone(model))?;
        assert!(picture.iter().filter(|texel| (1..255).contains(&texel[0])).count() > 100);
        assert!(covered(&picture).abs_diff(covered(&expected)) < 100);
        Ok(())
    });
}

#[test]
fn a_unorm_target_gets_the_bytes_of_an_srgb_one() {
    with_engine(|engine| {
        let (model, detail) = (engine.upload(&torus(), &options(Tessellator::Auto, 1))?, Detail::new(view_from(EYE)));
        let mut lit = |format| engine.picture(&shaded(Shading::Lit, &[format], DEPTH), &detail, &alone(model));
        let (plain, srgb) = (lit(Format::R8G8B8A8_UNORM)?, lit(Format::R8G8B8A8_SRGB)?);
        assert!(plain.iter().filter(|texel| (40..200).contains(&texel[0])).count() > 1000);
        let steps = plain.as_flattened().iter().zip(srgb.as_flattened()).map(|(a, b)| a.abs_diff(*b));
        assert!(steps.max() <= Some(1));
        Ok(())
    });
}

#[test]
fn a_render_pass_of_the_hosts_own_needs_no_feature() {
    let bare = |host: &mut vktess::Host| (host.features, host.debug_utils) = Default::default();
    with_host(bare, |engine| {
        let (model, detail) = (engine.upload(&torus(), &options(Tessellator::Auto, 1))?, Detail::new(view_from(EYE)));
        let (gpu, mut desc) = (engine.gpu, PipelineDesc::new(&[COLOR], DEPTH));
        let expected = engine.picture(&desc, &detail, &alone(model))?;
        let (_, target) = engine.target(&desc)?;

        let layouts = [ImageLayout::COLOR_ATTACHMENT_OPTIMAL, ImageLayout::DEPTH_STENCIL_ATTACHMENT_OPTIMAL];
        let attachments = [(COLOR, layouts[0]), (DEPTH, layouts[1])].map(|(format, layout)| {
            let cleared = vk::AttachmentDescription::default().load_op(vk::AttachmentLoadOp::CLEAR);
            cleared.format(format).samples(Samples::TYPE_1).final_layout(layout)
        });
        let uses =
            [0, 1].map(|attachment| vk::AttachmentReference { attachment, layout: layouts[attachment as usize] });
        let drawing =
            vk::SubpassDescription::default().color_attachments(&uses[..1]).depth_stencil_attachment(&uses[1]);
        let (subpasses, views) =
            ([vk::SubpassDescription::default(), drawing], [target.colors[0].view, target.depth.view]);
        let clears =
            [[0.0; 4], [1.0, 0.0, 0.0, 0.0]].map(|float32| vk::ClearValue { color: vk::ClearColorValue { float32 } });
        // SAFETY: the pass, the framebuffer and the pipeline all have the same attachments, and vktess draws in the
        // subpass that it was told of.
        unsafe {
            let info = vk::RenderPassCreateInfo::default().attachments(&attachments).subpasses(&subpasses);
            let pass = gpu.keep(gpu.device.create_render_pass(&info, None)?, ash::Device::destroy_render_pass);
            let info = vk::FramebufferCreateInfo::default().render_pass(pass).attachments(&views);
            let framebuffer = gpu.device.create_framebuffer(&info.width(SIZE[0]).height(SIZE[1]).layers(1), None)?;
            let begin = vk::RenderPassBeginInfo::default()
                .render_pass(pass)
                .framebuffer(gpu.keep(framebuffer, ash::Device::destroy_framebuffer))
                .render_area(target.depth.extent.into())
                .clear_values(&clears);
            desc.render_pass = Some((pass, 1));
            let pipeline = engine.renderer.pipeline(&desc)?;
            engine.frames.record(|commands| {
                let frame = engine.renderer.tessellate(commands.handle, &detail, &alone(model))?;
                gpu.device.cmd_begin_render_pass(commands.handle, &begin, vk::SubpassContents::INLINE);
                gpu.device.cmd_next_subpass(commands.handle, vk::SubpassContents::INLINE);
                commands.set_viewport(target.depth.extent);
                frame.draw(commands.handle, pipeline, &detail.view)?;
                gpu.device.cmd_end_render_pass(commands.handle);
                Ok(())
            })?;
        }
        assert!(covered(&expected) > 3000);
        assert_eq!(differences(&engine.frames.read_image(target.picture())?, &expected), 0);

        let refusal = engine.target(&PipelineDesc::new(&[COLOR; 2], DEPTH)).err().ok_or("two colours were accepted")?;
        assert!(refusal.to_string().contains("independentBlend"), "{refusal}");
        Ok(())
    });
}
