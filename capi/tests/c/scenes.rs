//! What is said in C draws what the same thing said in Rust draws.

use std::mem::MaybeUninit;
use std::ptr::null;
use std::sync::Arc;

use shaderc::{EnvVersion, OptimizationLevel};
use vktess::ash::vk;
use vktess::glam::{Affine2, DAffine3, DQuat, DVec3, Vec2, Vec3};
use vktess::*;
use vktess_c::*;

use crate::host::*;

fn glsl(name: &str, source: &str) -> Vec<u32> {
    let source = format!("#version 460\n{source}");
    crate::compile::glsl(name, &source, EnvVersion::Vulkan1_1, OptimizationLevel::Zero).unwrap()
}

fn beside(x: f64) -> DAffine3 {
    DAffine3::from_scale_rotation_translation(DVec3::splat(0.6), DQuat::IDENTITY, DVec3::X * x)
}

#[test]
fn a_clockwise_mesh_with_maps_and_a_hole_is_the_rust_one() {
    let heights: Vec<f32> = (0..16).map(|texel| (texel * 7 % 5) as f32 / 4.0).collect();
    let texels = [[255, 0, 0, 255], [0, 255, 0, 255], [0, 0, 255, 255], [255; 4]];
    let square = [[0.0, 0.0], [1.0, 0.0], [1.0, 1.0], [0.0, 1.0]];
    let stretch = [2.0, 0.0, 0.0, 3.0, 0.25, 0.0];
    let face_materials = [0, 1, 0, 0, 0, 1];
    let teal = [0.1, 0.6, 0.5];

    let mut plain = Material::default();
    plain.base_color = Some(Vec3::from(teal));
    let mut displacement = Displacement::new(HeightMap::new(4, 4, heights.clone()).unwrap());
    displacement.scale = Some(0.1);
    displacement.mid = 0.5;
    let mut mapped = Material::default();
    mapped.displacement = Some(displacement);
    mapped.texture = Some(Arc::new(Texture::new(2, 2, texels.to_vec()).unwrap()));
    mapped.texture_sampling.transform = Affine2::from_cols_array(&stretch);
    mapped.texture_sampling.address_modes = [AddressMode::Mirror, AddressMode::Repeat];
    let mesh = cube_mesh().with_uvs(square.map(Vec2::from).repeat(6)).unwrap().with_holes([4]).unwrap();
    let mesh = mesh.with_materials(vec![plain, mapped], face_materials.to_vec()).unwrap();
    let options = ModelOptions::default();
    let geometry = Geometry::new(&Surface::new(&mesh, SurfaceKind::Auto).unwrap(), &options).unwrap();

    let texture = made(|out| unsafe { vktess_texture_create(2, 2, texels.as_ptr().cast(), out) });
    let map = made(|out| unsafe { vktess_height_map_create(4, 4, heights.as_ptr(), out) });
    let mirrored = MaybeUninit::new(VktessAddressMode::Mirror);
    let sampling = VktessSampling { transform: stretch.as_ptr(), address_mode_u: mirrored, ..defaults() };
    let mut materials = [defaults::<VktessMaterial>(); 2];
    materials[0].base_color = teal.as_ptr();
    materials[1].texture = texture;
    materials[1].texture_sampling = &sampling;
    materials[1].displacement[0] = map;
    materials[1].displacement_scale = 0.1;
    materials[1].displacement_mid = 0.5;
    let clockwise = FACES.map(|[a, b, c, d]| [a, d, c, b]);
    let uv_indices = [[0, 3, 2, 1]; 6];
    let c_geometry = c_geometry(&VktessSurfaceDesc {
        face_vertices: clockwise.as_ptr().cast(),
        clockwise: true,
        hole_count: 1,
        hole_faces: &4,
        uvs: VktessChannel { values: square.as_ptr().cast(), value_count: 4, indices: uv_indices.as_ptr().cast() },
        material_count: 2,
        materials: materials.as_ptr(),
        face_materials: face_materials.as_ptr(),
        ..cube_desc(&cube(0.0))
    });
    ok(vktess_texture_destroy(texture));
    ok(vktess_height_map_destroy(map));

    with_stage(|stage| unsafe {
        let turned = DAffine3::from_rotation_y(0.7);
        let mut renderer = stage.rust_renderer();
        let lit = renderer.pipeline(&PipelineDesc::new(&[COLOR], DEPTH)).unwrap();
        let instances = [Instance::new(renderer.add(&geometry, &options).unwrap(), turned)];
        let expected = stage.picture(
            |commands| renderer.tessellate(commands, &Detail::new(camera()), &instances).unwrap().share(),
            |commands, frame| frame.frame().draw(commands, lit, &camera()).unwrap(),
        );
        assert!(covered(&expected) > 10_000);

        let c_renderer = stage.c_renderer();
        let model = made(|out| vktess_model_add(c_renderer, c_geometry, null(), out));
        assert!(stage.c_picture(c_renderer, &[c_instance(model, turned)]) == expected);

        let expected = renderer.finish().unwrap();
        let mut statistics = defaults();
        let mut of_model = defaults();
        let mut pass = defaults();
        ok(vktess_finish(c_renderer));
        ok(vktess_statistics(c_renderer, &mut statistics));
        ok(vktess_model_statistics(c_renderer, 0, &mut of_model));
        ok(vktess_pass_time(c_renderer, 0, &mut pass));
        assert_eq!(statistics.triangles, expected.triangles);
        assert_eq!(statistics.pass_count, expected.passes.len());
        assert_eq!(of_model.model, model);
        assert_eq!(u64::from(of_model.triangles), expected.triangles);
        assert_eq!(std::ffi::CStr::from_ptr(pass.name.as_ptr()).to_str(), Ok(expected.passes[0].0));
        ok(vktess_renderer_destroy(c_renderer));
    });
}

#[test]
fn poses_take_points_from_either_side_and_are_drawn_by_model() {
    let paint = r#"
        #include "vktess/fragment.glsl"
        layout(location = 0) out vec4 color;
        void main() { color = unpackUnorm4x8(vktess_user_data()); }"#;
    let paint = glsl("paint.frag", paint);
    with_stage(|stage| unsafe {
        let renderer = stage.c_renderer();
        let geometry = c_geometry(&cube_desc(&cube(0.0)));
        let first = made(|out| vktess_model_add(renderer, geometry, null(), out));
        let second = made(|out| vktess_model_add_pose(renderer, first, out));
        let third = made(|out| vktess_model_add_pose(renderer, first, out));
        let padded = cube(1.2).map(|point| point.as_vec3().extend(f32::NAN).to_array());
        let points = VktessPoints { data: padded.as_ptr().cast(), count: 8, stride: 16, doubles: false };
        let buffer = stage.gpu.buffer(&padded, vk::BufferUsageFlags::STORAGE_BUFFER).unwrap();
        ok(vktess_model_set_points(renderer, second, Some(&points)));
        ok(vktess_model_set_point_buffer(renderer, third, buffer.handle, 0, 16));

        let view = c_camera();
        let desc =
            VktessPipelineDesc { fragment_code: paint.as_ptr(), fragment_code_size: 4 * paint.len(), ..c_targets() };
        let painted = made(|out| vktess_pipeline_get(renderer, &desc, out));
        assert_eq!(painted, made(|out| vktess_pipeline_get(renderer, &desc, out)));
        let green = [0, 255, 0, 255];
        let place = |model| VktessInstance { user_data: u32::from_le_bytes(green), ..c_instance(model, beside(0.3)) };
        let instances = [first, second, third].map(place);
        let [at_rest, from_cpu, from_buffer] = [first, second, third].map(|model| {
            stage.picture(
                |commands| {
                    made(|out| vktess_tessellate(renderer, commands, &c_detail(&view), instances.as_ptr(), 3, out))
                },
                |commands, frame| ok(vktess_frame_draw_models(frame, commands, painted, &view, &model, 1)),
            )
        });
        assert!(at_rest.iter().filter(|&&texel| texel == green).count() > 3000);
        assert!(from_cpu != at_rest && covered(&from_cpu) > 2000);
        assert!(from_cpu == from_buffer);
        ok(vktess_renderer_destroy(renderer));
    });
}

#[test]
fn a_custom_surface_ends_in_the_triangle_buffers() {
    let sphere = r#"
        #include "vktess/surface.glsl"
        vec3 vktess_surface(VktessPoint point, inout vec3 normal) {
            normal = point.position;
            return normalize(point.position) * point.parameters[0].y;
        }"#;
    let sphere = glsl("sphere.vert", sphere);
    with_stage(|stage| unsafe {
        let renderer = stage.c_renderer();
        let custom_surface = made(|out| vktess_custom_surface_create(sphere.as_ptr(), 4 * sphere.len(), out));
        let options = VktessModelOptions { custom_surface, keep_triangles: true, budget: 5000, ..defaults() };
        let flat = MaybeUninit::new(VktessSurfaceKind::Flat);
        let geometry = c_geometry(&VktessSurfaceDesc { kind: flat, ..cube_desc(&cube(0.0)) });
        let model = made(|out| vktess_model_add(renderer, geometry, &options, out));
        ok(vktess_custom_surface_destroy(custom_surface));
        ok(vktess_model_set_parameters(renderer, model, [0.0, 0.75, 0.0, 0.0].as_ptr(), 1));

        let view = c_camera();
        let instance = c_instance(model, DAffine3::IDENTITY);
        let mut origin = [0.0; 3];
        let mut kept: VktessTriangleBuffers = defaults();
        let copies = stage.frames.record(|commands| {
            let frame = made(|out| vktess_tessellate(renderer, commands.handle, &c_detail(&view), &instance, 1, out));
            ok(vktess_frame_triangles(frame, model, &mut kept));
            ok(vktess_frame_origin(frame, origin.as_mut_ptr()));
            let copy = |source, src_offset, words: u32| {
                let target = stage.gpu.buffer(&vec![0u32; words as usize], vk::BufferUsageFlags::TRANSFER_DST).unwrap();
                let region = vk::BufferCopy { src_offset, dst_offset: 0, size: 4 * u64::from(words) };
                commands.device.cmd_copy_buffer(commands.handle, source, target.handle, &[region]);
                target
            };
            let count = copy(kept.counts, kept.draw_offset, 1);
            let indices = copy(kept.indices, 0, 3 * kept.max_triangles);
            let positions = copy(kept.positions, 0, 4 * kept.max_vertices);
            commands.hand_to_cpu();
            Ok([count, indices, positions])
        });
        let [count, indices, positions] = copies.unwrap();
        stage.frames.wait().unwrap();
        let indices: Vec<u32> = stage.gpu.read(&indices, stage.gpu.read::<u32>(&count, 1)[0] as usize);
        let positions: Vec<[f32; 4]> = stage.gpu.read(&positions, kept.max_vertices as usize);
        assert!(indices.len() > 300);
        for index in indices {
            let point = Vec3::from_slice(&positions[index as usize]).as_dvec3() + DVec3::from(origin);
            assert!((point.length() - 0.75).abs() < 1e-5, "{point}");
        }
        ok(vktess_renderer_destroy(renderer));
    });
}

#[test]
fn a_listed_instance_is_blended_within_a_render_graph() {
    with_stage(|stage| unsafe {
        let desc = VktessRendererDesc { no_outer_barriers: true, ..stage.renderer_desc() };
        let renderer = made(|out| vktess_renderer_create(&desc, out));
        let model = made(|out| vktess_model_add(renderer, c_geometry(&cube_desc(&cube(0.0))), null(), out));
        let header = VktessListHeader { count: 1, unused: [0; 3] };
        let rows = [[0.5, 0.0, 0.0, 1.0], [0.0, 0.5, 0.0, 0.0], [0.0, 0.0, 0.5, 0.0]];
        let listed = VktessListed { rows, number: 0, user_data: 0, tolerance_scale: 1.0, unused: 0 };
        let header: [u32; 4] = std::mem::transmute(header);
        let listed: [u32; 16] = std::mem::transmute(listed);
        let words = [&[0; 2][..], &header, &listed].concat();
        let list = stage.gpu.buffer(&words, vk::BufferUsageFlags::STORAGE_BUFFER).unwrap().handle;
        let instance = VktessInstance { list, list_offset: 8, ..c_instance(model, DAffine3::IDENTITY) };

        // The outside and the inside each add a quarter to alpha.
        let quarter = glsl("quarter.frag", "layout(location = 0) out vec4 color; void main() { color = vec4(0.25); }");
        let blend = vk::PipelineColorBlendAttachmentState::default()
            .blend_enable(true)
            .src_alpha_blend_factor(vk::BlendFactor::ONE)
            .dst_alpha_blend_factor(vk::BlendFactor::ONE)
            .color_write_mask(vk::ColorComponentFlags::A);
        let mut targets = VktessPipelineDesc { blend: &blend, no_depth_write: true, ..c_targets() };
        targets.fragment_code = quarter.as_ptr();
        targets.fragment_code_size = 4 * quarter.len();
        let glass = made(|out| vktess_pipeline_get(renderer, &targets, out));

        let view = c_camera();
        let device = &stage.gpu.device;
        let tessellate = |commands| {
            let frame = made(|out| vktess_tessellate(renderer, commands, &c_detail(&view), &instance, 1, out));
            let [from, to] = [vktess_tessellate_access(), vktess_draw_access()];
            let barrier = vk::MemoryBarrier::default().src_access_mask(from.writes).dst_access_mask(to.reads);
            device.cmd_pipeline_barrier(commands, from.stages, to.stages, Default::default(), &[barrier], &[], &[]);
            frame
        };
        let picture = stage.picture(tessellate, |commands, frame| ok(vktess_frame_draw(frame, commands, glass, &view)));
        assert!(covered(&picture) > 2000);
        for (index, texel) in picture.iter().enumerate().filter(|(_, texel)| texel[3] > 0) {
            assert!(index as u32 % SIZE[0] > SIZE[0] / 2, "the list moves it to the right");
            assert!(texel[3] >= 127, "{texel:?}");
        }
        ok(vktess_renderer_destroy(renderer));
    });
}
