//! The state of a pipeline that a host may choose.

use vktess::ash::vk::{self, BlendFactor};
use vktess::glam::{DVec3, Vec4};
use vktess::{Detail, Error, Fragment, Pipeline, PipelineDesc, Tessellator};

use crate::host::*;

const MIDDLE: usize = (SIZE[0] * (SIZE[1] + 1) / 2) as usize;

fn adding(source: BlendFactor) -> vk::PipelineColorBlendAttachmentState {
    let state = vk::PipelineColorBlendAttachmentState::default().color_write_mask(vk::ColorComponentFlags::RGBA);
    state.blend_enable(true).src_color_blend_factor(source).dst_color_blend_factor(BlendFactor::ONE)
}

#[test]
fn without_depth_writes_every_layer_is_blended_with_the_hosts_constants() {
    let source = "layout(push_constant) uniform Material { layout(offset = 96) vec4 colors[2]; };
        layout(location = 0) out vec4 color;
        void main() { color = colors[int(gl_FrontFacing)]; }";
    let mut desc = PipelineDesc::new(&[COLOR], DEPTH);
    desc.fragment = Fragment::Custom(glsl("pushed.frag", source));
    desc.blend = vec![adding(BlendFactor::CONSTANT_COLOR)];
    let colors = [Vec4::new(0.4, 0.0, 0.0, 0.0), Vec4::new(0.0, 0.4, 0.0, 0.0)];
    let detail = Detail::new(view_from(DVec3::new(0.3, 0.2, 6.0)));
    with_engine(|engine| {
        let model = engine.upload(&cube(), &options(Tessellator::Auto, 2))?;
        let instances = [alone(model)[0], placed(model, [0.0, 0.0, -3.0])];
        let mut middle = |desc: &PipelineDesc| -> crate::example::gpu::Result<[u8; 4]> {
            let (pipeline, target) = engine.target(desc)?;
            // SAFETY: the pass suits the pipeline, and the constants lie in the range that is ours.
            let picture = engine.picture_of(&target, (&detail, &instances), |commands, frame| unsafe {
                let (device, handle) = (commands.device, commands.handle);
                let offset = Pipeline::PUSH_CONSTANTS.start;
                let bytes = bytemuck::bytes_of(&colors);
                device.cmd_push_constants(handle, pipeline.layout(), vk::ShaderStageFlags::ALL, offset, bytes);
                device.cmd_set_blend_constants(handle, &[1.0, 0.5, 1.0, 1.0]);
                frame.draw(handle, pipeline, &detail.view)
            })?;
            Ok(picture[MIDDLE])
        };
        desc.depth_write = false;
        assert_eq!(middle(&desc)?, [204, 102, 0, 0], "two back faces and two front faces");
        desc.cull_mode = vk::CullModeFlags::BACK;
        desc.depth_write = true;
        assert_eq!(middle(&desc)?, [0, 51, 0, 0], "the near cube hides the far one");
        Ok(())
    });
}

#[test]
fn one_model_writes_the_stencil_and_another_is_drawn_only_there() {
    let format = vk::Format::D32_SFLOAT_S8_UINT;
    let plain = PipelineDesc::new(&[COLOR], DEPTH);
    let with_stencil = |compare_op, pass_op| {
        let mut desc = PipelineDesc::new(&[COLOR], format);
        desc.stencil_format = format;
        let side = vk::StencilOpState::default().compare_op(compare_op).pass_op(pass_op);
        desc.stencil = Some([side.reference(5).compare_mask(0xff).write_mask(0xff); 2]);
        desc
    };
    let mut marking = with_stencil(vk::CompareOp::ALWAYS, vk::StencilOp::REPLACE);
    marking.fragment = Fragment::DepthOnly;
    marking.depth_write = false;
    let detail = Detail::new(view_from(DVec3::new(1.0, 1.0, 7.0)));
    with_engine(|engine| {
        let window = engine.upload(&cube(), &options(Tessellator::Auto, 1))?;
        let behind = engine.renderer.add_pose(window)?;
        let instances = [placed(window, [-0.5, 0.0, 1.0]), placed(behind, [0.5, 0.5, -2.0])];
        let mask = engine.picture(&plain, &detail, &instances[..1])?;
        let whole = engine.picture(&plain, &detail, &instances[1..])?;
        let expected: Vec<_> =
            whole.iter().zip(&mask).map(|(&texel, mask)| if mask[3] > 0 { texel } else { [0; 4] }).collect();
        assert!((200..covered(&whole) - 200).contains(&covered(&expected)));

        let (marking, target) = engine.target(&marking)?;
        let (masked, _) = engine.target(&with_stencil(vk::CompareOp::EQUAL, vk::StencilOp::KEEP))?;
        // SAFETY: the pass suits both pipelines.
        let picture = engine.picture_of(&target, (&detail, &instances), |commands, frame| unsafe {
            frame.draw_models(commands.handle, marking, &detail.view, &[window])?;
            frame.draw_models(commands.handle, masked, &detail.view, &[behind])
        })?;
        assert_eq!(differences(&picture, &expected), 0);
        Ok(())
    });
}

#[test]
fn a_view_mask_draws_each_view_of_the_frame_into_its_layer() {
    let eyes = [-1.5, 2.0].map(|x| view_from(DVec3::new(x, 2.0, 5.0)));
    let mut detail = Detail::new(eyes[0]);
    detail.other_views = vec![eyes[1]];
    let towards_eye = writing(COLOR, 1, "out0 = vec4(vktess_towards_eye() / 2 + 0.5, 1);");
    let built_in = PipelineDesc::new(&[COLOR], DEPTH);
    with_engine(|engine| {
        let cases = [Tessellator::Auto, Tessellator::Instanced, Tessellator::Hardware].map(|it| (it, &towards_eye));
        for (tessellator, desc) in cases.into_iter().chain([(Tessellator::Auto, &built_in)]) {
            let mut options = options(tessellator, 1);
            options.keep_triangles = false;
            let instances = alone(engine.upload(&cube(), &options)?);
            let mut stereo = desc.clone();
            stereo.view_mask = 0b11;
            let (both, layers) = engine.target(&stereo)?;
            let (single, target) = engine.target(desc)?;
            for (layer, eye) in eyes.iter().enumerate() {
                let mut draw = |pipeline, target| {
                    // SAFETY: the pass suits the pipeline.
                    engine.picture_of::<[u8; 4]>(target, (&detail, &instances), |commands, frame| unsafe {
                        frame.draw(commands.handle, pipeline, eye)
                    })
                };
                let expected = draw(single, &target)?;
                let found = draw(both, &layers)?;
                assert!(covered(&expected) > 2000);
                assert_eq!(
                    differences(&found[layer * expected.len()..][..expected.len()], &expected),
                    0,
                    "{tessellator}"
                );
            }
            let one_view = refusal(engine.draw(&(both, layers), &Detail::new(eyes[0]), &instances));
            assert!(matches!(one_view, Error::Invalid(_)), "{one_view}");
        }
        Ok(())
    });
}

#[test]
fn a_description_that_cannot_be_met_is_refused() {
    type Change = fn(&mut PipelineDesc);
    let cases: [(Change, &str); 4] = [
        (|desc| desc.blend = vec![adding(BlendFactor::ONE)], "1 blend states for 2"),
        (|desc| desc.blend = vec![adding(BlendFactor::ONE), adding(BlendFactor::SRC_ALPHA)], "independentBlend"),
        (|desc| desc.stencil = Some(Default::default()), "stencil_format"),
        (|desc| desc.view_mask = 1 << 8, "at most 8 views"),
    ];
    with_host(
        |host| host.features.independent_blend = vk::FALSE,
        |engine| {
            for (change, reason) in cases {
                let mut desc = writing(COLOR, 2, "out0 = out1 = vec4(1);");
                change(&mut desc);
                // SAFETY: none of these reaches the device.
                let error = unsafe { engine.renderer.pipeline(&desc) }.unwrap_err().to_string();
                assert!(error.contains(reason), "{error}");
            }
            Ok(())
        },
    );
}
