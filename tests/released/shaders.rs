//! Users' shaders, compiled against the released include files, still run and still mean the same.

use std::f64::consts::TAU;

use vktess::ash::vk;
use vktess::glam::{DAffine3, DVec2, DVec3, Vec2, Vec3, Vec4};
use vktess::headless::{Context, ContextOptions, Offscreen};
use vktess::{
    Cull, CustomSurface, Detail, Displacement, Fragment, HeightMap, Instance, LoadOptions, Mesh, Metric, PipelineDesc,
    Scene, Surface, SurfaceKind, Tessellator, Wrap,
};

use crate::host::{DEPTH, SIZE, glsl, options, view_from, with_engine};

fn words(bytes: &[u8]) -> Vec<u32> {
    bytes.as_chunks().0.iter().map(|&word| u32::from_le_bytes(word)).collect()
}

/// Released source, against today's include files.
fn recompiled(name: &str, source: &str) -> Vec<u32> {
    glsl(name, source.trim_start_matches("#version 460"))
}

/// The three faces that `shaders/surface.vert` expects, with UVs of a tenth of x, and y.
fn three_faces() -> Mesh {
    let mut points = vec![DVec2::ZERO, DVec2::X, DVec2::Y];
    points.extend([DVec2::ZERO, DVec2::X, DVec2::ONE, DVec2::Y].map(|point| point + 3.0 * DVec2::X));
    points.extend((0..5).map(|corner| DVec2::from_angle(TAU * f64::from(corner) / 5.0) + 6.0 * DVec2::X));
    let faces = [vec![0, 1, 2], vec![3, 4, 5, 6], vec![7, 8, 9, 10, 11]];
    let mesh = Mesh::new(points.iter().map(|point| point.extend(0.0)).collect(), faces).unwrap();
    mesh.with_uvs(points.iter().map(|point| point.as_vec2() * Vec2::new(0.1, 1.0)).collect()).unwrap()
}

#[test]
fn a_stored_surface_gets_every_field_of_its_point() {
    let mut validated = ContextOptions::default();
    validated.validate = true;
    let context = Context::new(&validated).unwrap();
    let scene = Scene::from(three_faces());
    let mut detail = Detail::new(view_from(DVec3::new(1.0, 2.0, 20.0)));
    detail.metric = Metric::Uniform;
    detail.tolerance = Some(0.25);
    detail.cull = Cull::None;
    let parameters: Vec<Vec4> = (0..8).map(|index| Vec4::new(0.01, 0.02, 0.03, 0.04) + 0.005 * index as f32).collect();
    let lift: f32 = (0..8).map(|index| (index + 1) as f32 * parameters[index][index % 4]).sum();

    for (language, code) in [
        ("GLSL", words(include_bytes!("shaders/surface.vert.spv"))),
        ("Slang", words(include_bytes!("shaders/surface.slang.spv"))),
    ] {
        let mut options = options(Tessellator::Auto, 1);
        // SAFETY: the code is a compiler's.
        options.custom_surface = Some(unsafe { CustomSurface::new(&code) }.unwrap());
        let mut offscreen = Offscreen::new(&context, &scene, &SurfaceKind::Flat.into(), &options).unwrap();
        offscreen.set_parameters(0, &parameters).unwrap();
        let (mesh, _) = offscreen.export(&detail).unwrap();
        let mut vertices_by_face = [0; 3];
        for (position, normal) in mesh.positions.iter().zip(&mesh.normals) {
            let face = (position.x / 3.0).round() as usize;
            vertices_by_face[face] += 1;
            let height = position.y * position.y + 0.05 * position.x + 0.25 * (face + 3) as f32 + lift;
            assert!((position.z - height).abs() < 2e-3, "{language}: {position} should be {height} high");
            assert!(normal.abs_diff_eq(Vec3::new(0.0, 0.6, 0.8), 2e-3), "{language}: the normal is {normal}");
        }
        assert!(vertices_by_face.iter().all(|&count| count >= 12), "{language}: {vertices_by_face:?}");
    }
    context.close().unwrap();

    // SAFETY: the code is a compiler's.
    unsafe { CustomSurface::new(&recompiled("surface.vert", include_str!("shaders/surface.vert"))) }.unwrap();
}

/// Two faces, from x = -1 to 0 and from 0 to 1, with a material each. A map tilts both into the plane z = v / 2.
fn two_materials() -> Mesh {
    let obj = "mtllib two.mtl\nv -1 -1 0\nv 0 -1 0\nv 1 -1 0\nv -1 1 0\nv 0 1 0\nv 1 1 0\n\
               vt 0 0\nvt 0.5 0\nvt 1 0\nvt 0 1\nvt 0.5 1\nvt 1 1\n\
               usemtl left\nf 1/1 2/2 5/5 4/4\nusemtl right\nf 2/2 3/3 6/6 5/5\n";
    let mtl = "newmtl left\nKd 1 0 0\nnewmtl right\nKd 0 1 1\n";
    let read = |path: &std::path::Path| Ok(if path.ends_with("two.mtl") { mtl } else { obj }.into());
    let mut mesh = Scene::load_with("two.obj", &LoadOptions::default(), read).unwrap().into_mesh().unwrap();
    let heights = (0..32 * 32).map(|texel| (31.5 - (texel / 32) as f32) / 32.0).collect();
    let mut ramp = Displacement::new(HeightMap::new(32, 32, heights).unwrap());
    ramp.scale = Some(0.5);
    ramp.wrap = Wrap::Clamp;
    for material in mesh.materials_mut() {
        material.displacement = Some(ramp.clone());
    }
    mesh
}

#[test]
fn a_stored_fragment_shader_gets_every_input() {
    let mut mesh = two_materials();
    let eye = Vec3::new(0.0, 0.5, 4.0);
    let colors = [Vec3::X, Vec3::new(0.0, 1.0, 1.0)];
    let materials =
        colors.map(|color| mesh.materials_mut().iter().position(|it| it.base_color == Some(color)).unwrap());
    with_engine(|engine| {
        let model = engine.upload(&Surface::new(&mesh, SurfaceKind::Flat)?, &options(Tessellator::Auto, 3))?;
        // Only the last is in view.
        let instances = [50.0, 60.0, 0.0].map(|z| Instance::new(model, DAffine3::from_translation(z * DVec3::Z)));
        for (language, code) in [
            ("GLSL", words(include_bytes!("shaders/fragment.frag.spv"))),
            ("Slang", words(include_bytes!("shaders/fragment.slang.spv"))),
            ("GLSL, compiled today", recompiled("fragment.frag", include_str!("shaders/fragment.frag"))),
        ] {
            let mut desc = PipelineDesc::new(&[vk::Format::R32G32B32A32_SFLOAT; 5], DEPTH);
            desc.fragment = Fragment::Custom(code);
            let drawing = engine.target(&desc)?;
            engine.draw(&drawing, &Detail::new(view_from(eye.as_dvec3())), &instances)?;
            let images = drawing.1.colors.iter().map(|image| engine.frames.read_image::<Vec4>(image));
            let images = images.collect::<Result<Vec<_>, _>>()?;
            for (face, column) in [45, 85].into_iter().enumerate() {
                let found: Vec<Vec4> = images.iter().map(|image| image[70 * SIZE[0] as usize + column]).collect();
                let position = found[0].truncate() + eye;
                assert_eq!(position.x > 0.0, face == 1, "{language}: {position}");
                let uv = (position.truncate() + 1.0) / 2.0;
                let expected = [
                    (position.with_z(uv.y / 2.0) - eye).extend(uv.x),
                    Vec3::new(0.0, -0.25, 1.0).normalize().extend(uv.y),
                    Vec3::Z.extend(face as f32),
                    (eye - position).normalize().extend(2.0),
                    colors[face].extend(materials[face] as f32),
                ];
                for (found, expected) in found.into_iter().zip(expected) {
                    assert!(found.abs_diff_eq(expected, 0.02), "{language}, face {face}: {found} for {expected}");
                }
            }
        }
        Ok(())
    });
}
