//! Culling by the host's depth pyramid, and by several views.

use vktess::ash::vk::{self, ImageLayout, ImageUsageFlags as Usage};
use vktess::glam::{DAffine3, DVec3, Vec2, camera};
use vktess::{
    Cull, DepthPyramid, Detail, Displacement, Fragment, HeightMap, Instance, Mesh, Metric, Model, PipelineDesc,
    Shading, Surface, SurfaceKind, Tessellator, View,
};

use crate::example::gpu::{Result, describe_image};
use crate::host::*;

/// Draws the occluders' depth, and reduces it as a host would, to levels of `side` texels and less. Those with an odd
/// size give their remainder to the last texel.
fn pyramid_of(engine: &mut Engine, view: &View, occluders: &[Instance], side: usize) -> Result<DepthPyramid> {
    let mut desc = writing(FLOATS, 1, "out0 = vec4(gl_FragCoord.z, 0, 0, 1);");
    desc.depth_compare = depth_compare(view);
    let drawing = engine.target(&desc)?;
    let drawn = engine.images::<[f32; 4]>(&drawing, &Detail::new(*view), occluders)?.remove(0);
    let background = if view.reversed_depth { 0.0 } else { 1.0 };
    let farther = if view.reversed_depth { f32::min } else { f32::max };
    let reduce = |source: &[f32], from: usize, to: usize, covers: &dyn Fn(usize) -> std::ops::Range<usize>| {
        let texel = |index| {
            let below = covers(index / to).flat_map(|y| covers(index % to).map(move |x| source[y * from + x]));
            below.reduce(farther).expect("a texel covers some")
        };
        (0..to * to).map(texel).collect::<Vec<_>>()
    };

    let full = SIZE[0] as usize;
    let depths: Vec<_> = drawn.iter().map(|texel| if texel[3] == 1.0 { texel[0] } else { background }).collect();
    let mut levels = vec![reduce(&depths, full, side, &|x| x * full / side..((x + 1) * full).div_ceil(side))];
    for level in 1..=side.ilog2() {
        let [from, to] = [side >> (level - 1), side >> level];
        let covers = |x| 2 * x..if x + 1 == to { from } else { 2 * x + 2 };
        levels.push(reduce(&levels[levels.len() - 1], from, to, &covers));
    }

    let info = describe_image(vk::Format::R32_SFLOAT, [side as u32; 2], Usage::SAMPLED | Usage::TRANSFER_DST);
    let image = engine.gpu.image_like(&info.mip_levels(levels.len() as u32))?;
    engine.fill_image(&image, &levels, ImageLayout::GENERAL)?;
    // SAFETY: the image stays in this layout for as long as the device lives.
    Ok(unsafe { DepthPyramid::new(image.view, ImageLayout::GENERAL) })
}

fn depth_compare(view: &View) -> vk::CompareOp {
    if view.reversed_depth { vk::CompareOp::GREATER } else { vk::CompareOp::LESS }
}

fn lit(view: &View) -> PipelineDesc {
    let mut desc = PipelineDesc::new(&[COLOR], DEPTH);
    desc.depth_compare = depth_compare(view);
    desc
}

/// A box, whose near side is at z = 2.1.
fn wall(model: Model, centre: [f64; 2], half_size: [f64; 2]) -> Instance {
    let scale = DAffine3::from_scale(DVec3::new(half_size[0], half_size[1], 0.1));
    Instance::new(model, DAffine3::from_translation(DVec3::new(centre[0], centre[1], 2.0)) * scale)
}

#[test]
fn a_wall_saves_the_triangles_behind_it_and_the_picture_is_the_same() {
    let perspective = view_from(DVec3::new(1.0, 0.5, 10.0));
    let mut reversed = perspective;
    reversed.projection = camera::rh::proj::vulkan::perspective_infinite_reverse(FOV, 1.0, 0.1);
    reversed.reversed_depth = true;
    let mut orthographic = perspective;
    orthographic.projection = camera::rh::proj::vulkan::orthographic(-4.0, 4.0, -4.0, 4.0, 1.0, 30.0);

    with_engine(|engine| {
        let block = engine.upload(&cube(), &options(Tessellator::Auto, 2))?;
        let mut options = options(Tessellator::Auto, 50);
        options.budget = 200_000;
        let ring = engine.upload(&torus(), &options)?;
        // There is a slit between the two walls, and the upper one stops short of the right edge.
        let walls = [wall(block, [0.0, -2.4], [5.0, 2.6]), wall(block, [-1.5, 2.7], [3.5, 2.4])];
        let small = DAffine3::from_scale(DVec3::splat(0.4)) * DAffine3::from_rotation_x(1.0);
        let place = |index: u32| {
            let position = DVec3::new(f64::from(index % 7) - 3.0, f64::from(index / 7) - 3.0, -f64::from(index % 3));
            // The last one pierces the lower wall.
            let position = if index == 49 { DVec3::new(0.0, -1.5, 2.0) } else { position * 1.1 };
            Instance::new(ring, DAffine3::from_translation(position) * small)
        };
        let scene: Vec<_> = (0..50).map(place).chain(walls).collect();

        for (view, side) in [(perspective, 128), (reversed, 93), (orthographic, 64)] {
            let mut detail = Detail::new(view);
            detail.tolerance = Some(0.1);
            let walls_alone = engine.picture(&lit(&view), &detail, &walls)?;
            let expected = engine.picture(&lit(&view), &detail, &scene)?;
            let all = engine.statistics()?.triangles;
            assert!(differences(&expected, &walls_alone) > 200);

            detail.depth_pyramid = Some(pyramid_of(engine, &view, &walls, side)?);
            assert!(engine.picture(&lit(&view), &detail, &scene)? == expected, "a pyramid of {side}");
            let left = engine.statistics()?.triangles;
            println!("{left} of {all} triangles are left");
            assert!(left < all / 2, "{left} of {all} triangles are left");
        }
        Ok(())
    });
}

#[test]
fn a_displacement_that_reaches_through_the_wall_is_not_culled() {
    let view = view_from(DVec3::new(1.0, 1.0, 8.0));
    let square = [Vec2::ZERO, Vec2::X, Vec2::ONE, Vec2::Y];
    let mesh = Mesh::new(square.map(|uv| (uv - 0.5).extend(0.0).as_dvec3()).into(), [[0, 1, 2, 3]]).unwrap();
    let mut mesh = mesh.with_uvs(square.into()).unwrap();
    let spike = HeightMap::new(5, 5, (0..25).map(|texel| f32::from(texel == 12)).collect()).unwrap();
    with_engine(|engine| {
        let walls = [wall(engine.upload(&cube(), &options(Tessellator::Auto, 1))?, [0.0; 2], [9.0; 2])];
        let plain = Detail::new(view);
        let mut detail = plain.clone();
        detail.depth_pyramid = Some(pyramid_of(engine, &view, &walls, 128)?);
        let walls_alone = engine.picture(&lit(&view), &plain, &walls)?;
        let wall_faces = engine.tessellate(&detail, &walls)?.visible_faces;
        for (height, pierces) in [(0.5, false), (6.0, true)] {
            let mut displacement = Displacement::new(spike.clone());
            displacement.scale = Some(height);
            displacement.mid = 0.0;
            mesh.materials_mut()[0].displacement = Some(displacement);
            // `Auto` would refine its keys from one picture to the next.
            let model = engine.upload(&Surface::new(&mesh, SurfaceKind::Flat)?, &options(Tessellator::Instanced, 1))?;
            let scene = [walls[0], alone(model)[0]];
            let expected = engine.picture(&lit(&view), &plain, &scene)?;
            assert_eq!(expected != walls_alone, pierces);
            assert!(engine.picture(&lit(&view), &detail, &scene)? == expected);
            assert_eq!(engine.statistics()?.visible_faces - wall_faces, u64::from(pierces));

            // What another view may see stays, and so does all of it without culling.
            let mut two_views = detail.clone();
            two_views.other_views = vec![view];
            let mut unculled = detail.clone();
            unculled.cull = Cull::None;
            for detail in [two_views, unculled] {
                assert_eq!(engine.tessellate(&detail, &scene[1..])?.visible_faces, 1);
            }
        }
        Ok(())
    });
}

#[test]
fn several_views_choose_the_detail_and_the_culling_together() {
    let far = view_from(DVec3::Z * 30.0);
    let near = view_from(DVec3::new(3.0, 1.0, 2.0));
    let mut away = near;
    away.view_from_world = DAffine3::from_rotation_y(3.0) * near.view_from_world;
    with_engine(|engine| {
        let mut options = options(Tessellator::Auto, 1);
        options.custom_surface = Some(sphere());
        let model = engine.upload(&cube(), &options)?;
        engine.renderer.set_parameters(model, &[vktess::glam::Vec4::X])?;
        let mut triangles = |view, others: &[View]| {
            let mut detail = Detail::new(view);
            detail.other_views = others.to_vec();
            engine.triangles(&detail, &alone(model))
        };
        assert!(worst_error(&triangles(far, &[])?, DAffine3::IDENTITY, &near) > 1.0);
        assert!(triangles(away, &[away])?.is_empty());
        for shared in [triangles(far, &[near])?, triangles(away, &[far, near])?] {
            assert_eq!(open_edges(&shared), 0);
            assert!(worst_error(&shared, DAffine3::IDENTITY, &near) <= 0.5);
        }
        Ok(())
    });
}

/// Without a depth test, what is drawn last shows. From the far end that would be nearly the true picture.
#[test]
fn a_terrain_is_drawn_from_its_nearer_end() {
    with_engine(|engine| {
        let heights = (0..512 * 512u32).map(|texel| (texel.wrapping_mul(texel ^ 0x9e37_79b9) >> 16) as f32 / 65536.0);
        let terrain = Mesh::terrain(HeightMap::new(512, 512, heights.collect())?);
        let model = engine.upload(&Surface::new(&terrain, SurfaceKind::Flat)?, &options(Tessellator::Instanced, 1))?;
        let mut desc = PipelineDesc::new(&[COLOR], DEPTH);
        desc.fragment = Fragment::BuiltIn(Shading::Patches);
        for eye in [DVec3::new(0.0, 0.6, 3.0), DVec3::new(0.0, 0.6, -3.0)] {
            // One rate puts all tiles into one draw.
            let mut detail = Detail::new(view_from(eye));
            (detail.metric, detail.tolerance) = (Metric::Uniform, Some(0.25));
            let [tested, untested] = [vk::CompareOp::LESS, vk::CompareOp::ALWAYS].map(|compare| {
                desc.depth_compare = compare;
                engine.picture(&desc, &detail, &alone(model)).unwrap()
            });
            let overdrawn = differences(&tested, &untested);
            assert!(overdrawn > covered(&tested) / 2, "{overdrawn} of {} pixels from {eye}", covered(&tested));
        }
        Ok(())
    });
}
