//! What a material's finish does in a host's own passes.

use std::sync::Arc;

use vktess::ash::vk::{self, CullModeFlags};
use vktess::glam::{DVec3, Vec2, Vec4};
use vktess::{
    Detail, Fragment, Material, Mesh, NormalMap, PipelineDesc, Shading, Surface, SurfaceKind, Tessellator, Texture,
};

use crate::host::*;

/// Two squares side by side that face +z, on which u runs against x. The left one is double-sided, and its upper half is
/// cut out.
fn leaves(with_normal_map: bool) -> Surface {
    let square = [Vec2::ZERO, Vec2::X, Vec2::ONE, Vec2::Y];
    let points =
        [-1.0, 0.0].into_iter().flat_map(|left| square.map(|at| (at + Vec2::new(left, -0.5)).extend(0.0).as_dvec3()));
    let mut leaf = Material::default();
    leaf.texture = Some(Arc::new(Texture::new(1, 4, vec![[0; 4], [0; 4], [255; 4], [255; 4]]).unwrap()));
    leaf.normal_map = with_normal_map.then(|| NormalMap::new(Texture::new(1, 1, vec![[204, 128, 230, 255]]).unwrap()));
    leaf.alpha_cutoff = Some(0.5);
    leaf.double_sided = true;
    let mesh = Mesh::new(points.collect(), [[0, 1, 2, 3], [4, 5, 6, 7]])
        .and_then(|mesh| mesh.with_uvs(square.map(|at| Vec2::new(1.0 - at.x, at.y)).repeat(2)))
        .and_then(|mesh| mesh.with_second_uvs(vec![Vec2::new(3.0, 4.0); 8]))
        .and_then(|mesh| mesh.with_colors(vec![Vec4::new(0.25, 0.5, 1.0, 0.75); 8]))
        .and_then(|mesh| mesh.with_materials(vec![Material::default(), leaf], vec![1, 0]));
    Surface::new(&mesh.unwrap(), SurfaceKind::Flat).unwrap()
}

/// The pixels in the four quarters of the squares: upper left, upper right, lower left and lower right.
fn quarters<T: Copy>(image: &[T]) -> [T; 4] {
    [(45, 55), (83, 55), (45, 73), (83, 73)].map(|(x, y)| image[y * SIZE[0] as usize + x])
}

#[test]
fn a_fragment_shader_gets_the_tangent_frame_and_the_other_attributes() {
    let source = r#"
        #include "vktess/fragment.glsl"
        layout(location = 0) out vec4 first;
        layout(location = 1) out vec4 second;
        layout(location = 2) out vec4 third;
        layout(location = 3) out vec4 fourth;
        void main() {
            first = vktess_tangent();
            second = vec4(vktess_mapped_normal(), vktess_bitangent().y);
            third = vec4(vktess_second_uv(), vktess_material(), gl_FrontFacing);
            fourth = vec4(vktess_vertex_color().rgb, vktess_alpha());
        }"#;
    let mut desc = PipelineDesc::new(&[vk::Format::R32G32B32A32_SFLOAT; 4], DEPTH);
    desc.fragment = Fragment::Custom(glsl("finish.frag", source));
    desc.cull_mode = CullModeFlags::BACK;
    with_engine(|engine| {
        // The tangent comes from the vertices with a normal map, and otherwise from the triangle.
        for (with_normal_map, normal) in [(true, [-0.6, 0.0, 0.8, 1.0]), (false, [0.0, 0.0, 1.0, 1.0])] {
            let model = engine.upload(&leaves(with_normal_map), &options(Tessellator::Auto, 1))?;
            let drawing = engine.target(&desc)?;
            engine.draw(&drawing, &Detail::new(view_from(4.0 * DVec3::Z)), &alone(model))?;
            let expected = [[-1.0, 0.0, 0.0, -1.0], normal, [3.0, 4.0, 1.0, 1.0], [0.25, 0.5, 1.0, 0.75]];
            for (image, expected) in drawing.1.colors.iter().zip(expected) {
                let [cut_out, _, leaf, _] = quarters(&engine.frames.read_image::<Vec4>(image)?);
                assert!(leaf.abs_diff_eq(expected.into(), 0.02), "{leaf} for {expected:?}");
                assert_eq!(cut_out, Vec4::ZERO);
            }
        }
        Ok(())
    });
}

#[test]
fn a_depth_pass_leaves_cut_outs_open_and_keeps_double_sided_faces() {
    let corners = [[-9.0, -9.0], [9.0, -9.0], [9.0, 9.0], [-9.0, 9.0]].map(|[x, y]| DVec3::new(x, y, -1.0));
    let backdrop = Surface::new(&Mesh::new(corners.into(), [[0, 1, 2, 3]]).unwrap(), SurfaceKind::Flat).unwrap();
    with_engine(|engine| {
        let leaves = engine.upload(&leaves(false), &options(Tessellator::Auto, 1))?;
        let backdrop = engine.upload(&backdrop, &options(Tessellator::Auto, 1))?;
        let detail = Detail::new(view_from(4.0 * DVec3::Z));
        let mut desc = PipelineDesc::new(&[COLOR], DEPTH);
        desc.fragment = Fragment::BuiltIn(Shading::Mask);
        let (white, target) = engine.target(&desc)?;
        desc.fragment = Fragment::DepthOnly;

        // The backdrop shows wherever the leaves wrote no depth.
        let cases = [(CullModeFlags::BACK, [255, 0, 0, 0]), (CullModeFlags::FRONT, [255, 255, 0, 255])];
        for (cull_mode, expected) in cases {
            desc.cull_mode = cull_mode;
            let (depth_only, _) = engine.target(&desc)?;
            // SAFETY: `record` has waited for the frame two before, and the pass suits both pipelines.
            engine.frames.record(|commands| unsafe {
                let instances = [alone(leaves), alone(backdrop)].concat();
                let frame = engine.renderer.tessellate(commands.handle, &detail, &instances)?;
                Ok(commands.pass(&target.pass(&detail.view), || {
                    frame.draw_models(commands.handle, depth_only, &detail.view, &[leaves])?;
                    frame.draw_models(commands.handle, white, &detail.view, &[backdrop])
                })?)
            })?;
            let picture = engine.frames.read_image::<[u8; 4]>(target.picture())?;
            assert_eq!(quarters(&picture).map(|texel| texel[0]), expected);
        }
        Ok(())
    });
}
