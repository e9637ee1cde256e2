//! Instances, moving control points, and the triangles that a host can take.

use std::f64::consts::PI;

use vktess::ash::{self, vk};
use vktess::glam::{DAffine3, DMat4, DQuat, DVec3, Vec4};
use vktess::{Cull, Detail, Fragment, Instance, Mesh, PipelineDesc, Shading, Surface, SurfaceKind, Tessellator};

use crate::host::*;
use crate::spy;

#[test]
fn mirrored_and_stretched_instances_are_right_side_out_and_within_the_bound() {
    with_engine(|engine| {
        let mut options = options(Tessellator::Auto, 4);
        options.custom_surface = Some(sphere());
        let model = engine.upload(&Surface::new(&Mesh::sample("cube")?, SurfaceKind::Flat)?, &options)?;
        engine.renderer.set_parameters(model, &[Vec4::X])?;
        let turn = DQuat::from_axis_angle(DVec3::ONE.normalize(), 0.7);
        let scales = [[-1.0, 1.0, 1.0], [2.2, 0.3, 0.8], [0.2, -2.0, 1.0], [-1.5, -0.4, -0.9]];
        let places = [[-2.5, -2.5, 0.0], [2.5, -2.5, 0.0], [-2.5, 2.5, 0.0], [2.5, 2.5, 0.0]];
        let transform = |i: usize| DAffine3::from_scale_rotation_translation(scales[i].into(), turn, places[i].into());
        let instances = [0, 1, 2, 3].map(|i| Instance::new(model, transform(i)));
        let mut detail = Detail::new(view_from(DVec3::Z * 13.0));
        (detail.tolerance, detail.cull) = (Some(0.1), Cull::None);

        let triangles = engine.triangles(&detail, &instances)?;
        for Instance { transform, .. } in instances {
            let is_own = |corners: &[DVec3; 3]| (corners[0] * transform.translation).truncate().min_element() > 0.0;
            let own: Vec<_> = triangles.iter().copied().filter(is_own).collect();
            assert_eq!(open_edges(&own), 0);
            let share = volume(&own) / (transform.matrix3.determinant().abs() * 4.0 * PI / 3.0);
            assert!((0.95..1.0).contains(&share), "{share} of the volume of {transform}");
            let error = worst_error(&own, transform, &detail.view);
            assert!((0.01..0.1).contains(&error), "{error} pixels under {transform}");
        }

        // Culling changes nothing, and every normal that is seen points at the camera, which is on the Z axis.
        let mut desc = PipelineDesc::new(&[vk::Format::R8G8B8A8_SRGB], DEPTH);
        desc.fragment = Fragment::BuiltIn(Shading::Normals);
        let both_sides = engine.picture(&desc, &detail, &instances)?;
        (desc.cull_mode, detail.cull) = (vk::CullModeFlags::BACK, Cull::Back);
        assert_eq!(differences(&engine.picture(&desc, &detail, &instances)?, &both_sides), 0);
        assert!(covered(&both_sides) > 1000 && both_sides.iter().all(|texel| texel[3] == 0 || texel[2] > 70));
        Ok(())
    });
}

#[test]
fn draw_calls_do_not_grow_with_instances() {
    with_host(spy::install, |engine| {
        let drawing = engine.target(&PipelineDesc::new(&[COLOR], DEPTH))?;
        let model = engine.upload(&torus(), &options(Tessellator::Auto, 1000))?;
        let place = |index: u32| {
            let position = DVec3::new(f64::from(index % 32), f64::from(index / 32), 0.0) - 16.0;
            Instance::new(
                model,
                DAffine3::from_translation(position.with_z(0.0)) * DAffine3::from_scale(DVec3::splat(0.3)),
            )
        };
        let detail = Detail::new(view_from(DVec3::Z * 50.0));
        for count in [1, 10, 1000] {
            spy::calls();
            engine.draw(&drawing, &detail, &(0..count).map(place).collect::<Vec<_>>())?;
            let (draws, statistics) =
                (spy::calls().into_iter().filter(|call| call.starts_with("cmd_draw")), engine.statistics()?);
            assert_eq!((draws.count(), statistics.draw_calls), (1, 1));
            assert_eq!(statistics.visible_faces, 48 * u64::from(count));
            assert!(statistics.triangles >= 96 * u64::from(count));
        }
        let refusal = engine.draw(&drawing, &detail, &(0..1001).map(place).collect::<Vec<_>>()).unwrap_err();
        assert!(refusal.to_string().contains("max_instances"), "{refusal}");
        Ok(())
    });
}

#[test]
fn points_from_a_buffer_give_the_same_mesh_as_points_from_the_cpu() {
    // The middle of this model is no f32.
    let (torus, shift) = (Mesh::sample("torus").unwrap(), DVec3::new(100.1, -7.3, 0.001));
    let mesh = Mesh::new(torus.positions().iter().map(|point| point + shift).collect(), torus.faces()).unwrap();
    let bend = |point: &DVec3| (point + DVec3::Y * 0.3 * (point.x - shift.x).powi(2)).as_vec3();
    let moved: Vec<_> = mesh.positions().iter().map(bend).collect();
    with_engine(|engine| {
        let surface = Surface::new(&mesh, SurfaceKind::CatmullClark)?;
        let model = engine.upload(&surface, &options(Tessellator::Auto, 1))?;
        let instances = [Instance::new(model, DAffine3::from_translation(-shift))];
        let detail = Detail::new(view_from(DVec3::new(1.0, 3.0, 4.0)));
        let at_rest = engine.triangles(&detail, &instances)?;

        // Five floats a vertex, after a header of three; and the GPU fills the buffer, with no barrier of the host's.
        let vertices = moved.iter().flat_map(|point| [point.x, point.y, point.z, f32::NAN, f32::NAN]);
        let words: Vec<f32> = [f32::NAN; 3].into_iter().chain(vertices).collect();
        let usage = vk::BufferUsageFlags::STORAGE_BUFFER | vk::BufferUsageFlags::TRANSFER_DST;
        let buffer = engine.gpu.buffer(&vec![0f32; words.len()], usage)?.handle;
        // SAFETY: the buffer holds all the points, and lives as long as the device.
        engine.frames.record(|commands| unsafe {
            commands.device.cmd_update_buffer(commands.handle, buffer, 0, bytemuck::cast_slice(&words));
            Ok(engine.renderer.set_point_buffer(model, buffer, 12, 20)?)
        })?;
        let from_buffer = engine.triangles(&detail, &instances)?;

        engine.renderer.set_points(model, &moved.iter().map(|point| point.as_dvec3()).collect::<Vec<_>>())?;
        assert!(from_buffer == engine.triangles(&detail, &instances)?);
        assert!(from_buffer != at_rest && from_buffer.len() > 200 && open_edges(&from_buffer) == 0);
        Ok(())
    });
}

#[test]
fn a_host_draws_the_triangles_with_a_pipeline_of_its_own() {
    with_engine(|engine| {
        let model = engine.upload(&torus(), &options(Tessellator::Auto, 1))?;
        let detail = Detail::new(view_from(DVec3::new(1.0, 3.0, 4.0)));
        let mut desc = PipelineDesc::new(&[vk::Format::R8G8B8A8_SRGB], DEPTH);
        desc.fragment = Fragment::BuiltIn(Shading::Normals);
        let expected = engine.picture(&desc, &detail, &alone(model))?;
        let triangles = engine.statistics()?.triangles;
        assert_eq!(engine.triangles(&detail, &alone(model))?.len() as u64, triangles);

        let (pipeline, layout) = own_pipeline(engine)?;
        let (_, target) = engine.target(&PipelineDesc::new(&[COLOR], DEPTH))?;
        // SAFETY: the buffers are bound as their documentation says, inside a pass that suits the pipeline.
        engine.frames.record(|commands| unsafe {
            let (device, handle) = (commands.device, commands.handle);
            let frame = engine.renderer.tessellate(handle, &detail, &alone(model))?;
            let made = frame.triangles(model).ok_or("the model keeps no triangles")?;
            let pose = detail.view.view_from_world * DAffine3::from_translation(frame.origin());
            let matrix = detail.view.projection * DMat4::from(pose).as_mat4();
            commands.pass(&target.pass(&detail.view), || {
                device.cmd_bind_pipeline(handle, vk::PipelineBindPoint::GRAPHICS, pipeline);
                device.cmd_push_constants(handle, layout, vk::ShaderStageFlags::VERTEX, 0, bytemuck::bytes_of(&matrix));
                device.cmd_bind_vertex_buffers(handle, 0, &[made.positions, made.normals], &[0; 2]);
                device.cmd_bind_index_buffer(handle, made.indices, 0, vk::IndexType::UINT32);
                device.cmd_draw_indexed_indirect(handle, made.counts, made.draw_offset, 1, 0);
            });
            Ok(())
        })?;
        assert!(covered(&expected) > 2000);
        assert_eq!(differences(&engine.frames.read_image(target.picture())?, &expected), 0);
        Ok(())
    });
}

/// Shows the normals of front faces.
fn own_pipeline(engine: &Engine) -> crate::example::gpu::Result<(vk::Pipeline, vk::PipelineLayout)> {
    let vertex = "layout(push_constant) uniform View { mat4 matrix; };
        layout(location = 0) in vec3 position;
        layout(location = 1) in vec3 normal;
        layout(location = 0) out vec3 passed;
        void main() { gl_Position = matrix * vec4(position, 1), passed = normal; }";
    let fragment = "layout(location = 0) in vec3 passed;
        layout(location = 0) out vec4 color;
        void main() { color = vec4(normalize(passed) / 2 + 0.5, 1); }";
    let inputs = [(0, 16, vk::Format::R32G32B32_SFLOAT), (1, 8, vk::Format::R16G16B16A16_SNORM)];
    let bindings =
        inputs.map(|(binding, stride, _)| vk::VertexInputBindingDescription { binding, stride, ..Default::default() });
    let attributes = inputs.map(|(binding, _, format)| vk::VertexInputAttributeDescription {
        location: binding,
        binding,
        format,
        offset: 0,
    });
    let input = vk::PipelineVertexInputStateCreateInfo::default()
        .vertex_binding_descriptions(&bindings)
        .vertex_attribute_descriptions(&attributes);
    let assembly = vk::PipelineInputAssemblyStateCreateInfo::default().topology(vk::PrimitiveTopology::TRIANGLE_LIST);
    let viewport = vk::PipelineViewportStateCreateInfo::default().viewport_count(1).scissor_count(1);
    let rasterization =
        vk::PipelineRasterizationStateCreateInfo::default().cull_mode(vk::CullModeFlags::BACK).line_width(1.0);
    let multisample =
        vk::PipelineMultisampleStateCreateInfo::default().rasterization_samples(vk::SampleCountFlags::TYPE_1);
    let depth = vk::PipelineDepthStencilStateCreateInfo::default().depth_test_enable(true).depth_write_enable(true);
    let depth = depth.depth_compare_op(vk::CompareOp::LESS);
    let opaque = [vk::PipelineColorBlendAttachmentState::default().color_write_mask(vk::ColorComponentFlags::RGBA)];
    let blend = vk::PipelineColorBlendStateCreateInfo::default().attachments(&opaque);
    let dynamic = vk::PipelineDynamicStateCreateInfo::default()
        .dynamic_states(&[vk::DynamicState::VIEWPORT, vk::DynamicState::SCISSOR]);
    let mut formats =
        vk::PipelineRenderingCreateInfo::default().color_attachment_formats(&[COLOR]).depth_attachment_format(DEPTH);
    let (gpu, matrix) =
        (engine.gpu, [vk::PushConstantRange::default().stage_flags(vk::ShaderStageFlags::VERTEX).size(64)]);
    // SAFETY: the shaders are fresh from the compiler, and were written for this layout and these formats.
    unsafe {
        let info = vk::PipelineLayoutCreateInfo::default().push_constant_ranges(&matrix);
        let layout = gpu.keep(gpu.device.create_pipeline_layout(&info, None)?, ash::Device::destroy_pipeline_layout);
        let stage = |stage, code: Vec<u32>| -> vktess::Result<_> {
            let module = gpu.device.create_shader_module(&vk::ShaderModuleCreateInfo::default().code(&code), None)?;
            let module = gpu.keep(module, ash::Device::destroy_shader_module);
            Ok(vk::PipelineShaderStageCreateInfo::default().stage(stage).module(module).name(c"main"))
        };
        let stages = [
            stage(vk::ShaderStageFlags::VERTEX, glsl("own.vert", vertex))?,
            stage(vk::ShaderStageFlags::FRAGMENT, glsl("own.frag", fragment))?,
        ];
        let info = vk::GraphicsPipelineCreateInfo::default()
            .stages(&stages)
            .vertex_input_state(&input)
            .input_assembly_state(&assembly)
            .viewport_state(&viewport)
            .rasterization_state(&rasterization)
            .multisample_state(&multisample)
            .depth_stencil_state(&depth)
            .color_blend_state(&blend)
            .dynamic_state(&dynamic)
            .layout(layout)
            .push_next(&mut formats);
        let pipelines = gpu.device.create_graphics_pipelines(gpu.pipeline_cache, &[info], None);
        Ok((gpu.keep(pipelines.map_err(|(_, error)| error)?[0], ash::Device::destroy_pipeline), layout))
    }
}
