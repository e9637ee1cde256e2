//! Which model, instance and face a triangle belongs to, and a pipeline for each.

use std::collections::BTreeSet;
use std::sync::Arc;

use vktess::ash::vk::{self, ImageLayout, ImageUsageFlags as Usage};
use vktess::glam::{DVec3, Vec2, Vec4};
use vktess::{
    Detail, Error, Fragment, Geometry, Instance, Material, Mesh, Model, PipelineDesc, Shading, Surface, SurfaceKind,
    Tessellator, Texture,
};

use crate::example::gpu::describe_image;
use crate::host::*;

/// A pentagon left of x = 0, which is cut into several patches, and a quad right of it.
fn pentagon_and_quad() -> Mesh {
    let points = [[0.0, -0.5], [0.0, 0.5], [-0.6, 0.5], [-0.9, 0.0], [-0.6, -0.5], [0.9, -0.5], [0.9, 0.5]];
    let points = points.map(|[x, y]| DVec3::new(x, y, 0.0));
    Mesh::new(points.into(), [&[0, 1, 2, 3, 4][..], &[0, 5, 6, 1]].map(<[u32]>::to_vec)).unwrap()
}

fn two_faces() -> Surface {
    Surface::new(&pentagon_and_quad(), SurfaceKind::Flat).unwrap()
}

/// In rows at y = 1.2, 0 and -1.2.
fn rows(first: Model, second: Model) -> [Instance; 3] {
    [(first, 1.2, 70), (second, 0.0, 80), (first, -1.2, u32::MAX)].map(|(model, y, user_data)| {
        let mut instance = placed(model, [0.0, y, 0.0]);
        instance.user_data = user_data;
        instance
    })
}

/// The face, the instance's number, its data and the model, at a point of [`rows`].
fn identity_at(instances: &[Instance; 3], point: DVec3) -> [u32; 4] {
    let row = (1.0 - point.y / 1.2).round() as usize;
    [u32::from(point.x > 0.0), row as u32 / 2, instances[row].user_data, instances[row].model.id()]
}

#[test]
fn fragments_and_kept_triangles_know_their_face_instance_and_model() {
    let body = "out0 = uvec4(vktess_face(), vktess_instance(), vktess_user_data(), vktess_model());
        out1 = uvec4(floatBitsToUint(vktess_position()), 1);";
    let eye = DVec3::Z * 5.0;
    let detail = Detail::new(view_from(eye));
    with_engine(|engine| {
        let drawing = engine.target(&writing(WORDS, 2, body))?;
        for tessellator in engine.tessellators() {
            let mut options = options(tessellator, 2);
            options.keep_identities = true;
            let first = engine.upload(&two_faces(), &options)?;
            let second = engine.renderer.add_pose(first)?;
            assert_ne!(first.id(), second.id());
            let instances = rows(first, second);

            let images = engine.images::<[u32; 4]>(&drawing, &detail, &instances)?;
            let mut seen = BTreeSet::new();
            for (&identity, position) in images[0].iter().zip(&images[1]).filter(|(_, position)| position[3] == 1) {
                let point = Vec4::from(position.map(f32::from_bits)).truncate().as_dvec3() + eye;
                assert_eq!(identity, identity_at(&instances, point), "{tessellator} at {point}");
                seen.insert(identity);
            }
            assert_eq!(seen.len(), 6, "{tessellator}");

            let triangles = engine.triangles(&detail, &instances)?;
            let kept = engine.renderer.frame().and_then(|frame| frame.triangles(first)).ok_or("none are kept")?;
            let identities = engine.read_back::<[u32; 4]>(kept.identities, kept.max_vertices)?;
            let indices = engine.read_back::<[u32; 3]>(kept.indices, triangles.len() as u32)?;
            assert!(triangles.len() >= 10);
            for ([a, b, c], indices) in triangles.into_iter().zip(indices) {
                let expected = identity_at(&instances, (a + b + c) / 3.0);
                assert_eq!(indices.map(|index| identities[index as usize]), [expected; 3], "{tessellator}");
            }
        }
        Ok(())
    });
}

#[test]
fn each_model_of_one_frame_is_drawn_with_its_own_pipeline() {
    let detail = Detail::new(view_from(DVec3::Z * 5.0));
    let mut desc = PipelineDesc::new(&[COLOR], DEPTH);
    desc.fragment = Fragment::BuiltIn(Shading::Mask);
    with_engine(|engine| {
        let (white, target) = engine.target(&desc)?;
        let (red, _) = engine.target(&writing(COLOR, 1, "out0 = vec4(1, 0, 0, 1);"))?;
        for tessellator in engine.tessellators() {
            // Models that keep no triangles share their buffers, so each is a range of them.
            let mut options = options(tessellator, 2);
            options.keep_triangles = false;
            let first = engine.upload(&two_faces(), &options)?;
            let second = engine.renderer.add_pose(first)?;
            let absent = engine.renderer.add_pose(first)?;
            let instances = rows(first, second);
            let all = engine.picture(&desc, &detail, &instances)?;
            // SAFETY: the pass suits both pipelines.
            let picture: Vec<[u8; 4]> =
                engine.picture_of(&target, (&detail, &instances), |commands, frame| unsafe {
                    frame.draw_models(commands.handle, red, &detail.view, &[absent, second])?;
                    frame.draw_models(commands.handle, white, &detail.view, &[first])
                })?;
            assert!(covered(&all) > 3000);
            for (index, (texel, mask)) in picture.iter().zip(&all).enumerate() {
                let in_middle_row = (46..82).contains(&(index / SIZE[0] as usize));
                let expected = if in_middle_row { [mask[0], 0, 0, mask[3]] } else { *mask };
                assert_eq!(*texel, expected, "{tessellator}");
            }
        }
        Ok(())
    });
}

#[test]
fn a_model_and_an_instance_scale_the_tolerance() {
    with_engine(|engine| {
        let mut options = options(Tessellator::Auto, 1);
        options.custom_surface = Some(sphere());
        let mut count = |tolerance, of_model, of_instance| -> crate::example::gpu::Result<u32> {
            options.tolerance_scale = of_model;
            let model = engine.upload(&cube(), &options)?;
            engine.renderer.set_parameters(model, &[Vec4::X])?;
            let mut instances = alone(model);
            instances[0].tolerance_scale = of_instance;
            let mut detail = Detail::new(view_from(DVec3::Z * 4.0));
            detail.tolerance = Some(tolerance);
            let statistics = engine.tessellate(&detail, &instances)?;
            let [own] = statistics.models[..] else { panic!("{:?}", statistics.models) };
            assert_eq!((own.model, own.capped, own.tolerance), (model, false, tolerance * of_model * of_instance));
            assert_eq!(u64::from(own.triangles), statistics.triangles);
            Ok(own.triangles)
        };
        let coarse = count(0.5, 1.0, 1.0)?;
        assert!(count(0.125, 1.0, 1.0)? > 3 * coarse);
        assert_eq!([count(0.125, 4.0, 1.0)?, count(0.125, 1.0, 4.0)?, count(0.125, 2.0, 2.0)?], [coarse; 3]);
        Ok(())
    });
}

#[test]
fn colour_maps_in_an_image_of_the_hosts_look_like_the_same_textures() {
    let texels = |layer: u8| (0..16).map(|texel| [16 * texel, 200 * layer, 255 - 16 * texel, 255]).collect::<Vec<_>>();
    let mesh = pentagon_and_quad();
    let uvs = mesh.faces().flatten().map(|&point| mesh.positions()[point as usize].truncate().as_vec2() + Vec2::ONE);
    let mesh = mesh.clone().with_uvs(uvs.collect()).unwrap();
    let with = |materials: [Material; 2]| {
        Surface::new(&mesh.clone().with_materials(materials.into(), vec![1, 0])?, SurfaceKind::Flat)
    };
    let textured = [0, 1].map(|layer| {
        let mut material = Material::default();
        material.texture = Some(Arc::new(Texture::new(4, 4, texels(layer)).unwrap()));
        material
    });
    let detail = Detail::new(view_from(DVec3::Z * 3.0));
    let desc = PipelineDesc::new(&[COLOR], DEPTH);
    with_engine(|engine| {
        let info = describe_image(vk::Format::R8G8B8A8_SRGB, [4, 4], Usage::SAMPLED | Usage::TRANSFER_DST);
        let image = engine.gpu.image_like(&info.array_layers(2))?;
        engine.fill_image(&image, &[[texels(0), texels(1)].concat()], ImageLayout::SHADER_READ_ONLY_OPTIMAL)?;

        let options = options(Tessellator::Auto, 1);
        let textured = with(textured)?;
        let plain = with(Default::default())?;
        // SAFETY: the image stays in its layout for as long as the device lives.
        let geometry = |surface, view| unsafe { Geometry::with_color_image(surface, &options, view) };
        assert!(matches!(geometry(&textured, image.view), Err(Error::Invalid(_))));
        assert!(matches!(geometry(&plain, vk::ImageView::null()), Err(Error::Invalid(_))));

        let models = [
            engine.renderer.add(&geometry(&plain, image.view)?, &options)?,
            engine.upload(&textured, &options)?,
            engine.upload(&plain, &options)?,
        ];
        let [found, expected, untextured] = models.map(|model| engine.picture(&desc, &detail, &alone(model)).unwrap());
        assert!(found == expected && differences(&found, &untextured) > 2000);
        Ok(())
    });
}
