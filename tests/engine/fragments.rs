//! A user's own fragment shader.

use std::sync::Arc;

use vktess::ash::vk;
use vktess::glam::{DAffine3, DVec3, Vec2, Vec3, Vec4, Vec4Swizzles};
use vktess::{
    Detail, Displacement, Fragment, HeightMap, Instance, Mesh, PipelineDesc, Surface, SurfaceKind, Tessellator,
    Texture, Wrap,
};

use crate::host::*;

#[test]
fn it_gets_every_input_and_keeps_its_own_constants() {
    // A textured square from -1 to 1, which a height map tilts into the plane z = u.
    let square = [Vec2::ZERO, Vec2::X, Vec2::ONE, Vec2::Y];
    let mesh = Mesh::new(square.map(|uv| (2.0 * uv - 1.0).extend(0.0).as_dvec3()).into(), [[0, 1, 2, 3]]).unwrap();
    let mut mesh = mesh.with_uvs(square.into()).unwrap();
    let heights = (0..32 * 32).map(|texel| ((texel % 32) as f32 + 0.5) / 32.0).collect();
    let mut ramp = Displacement::new(HeightMap::new(32, 32, heights).unwrap());
    (ramp.scale, ramp.mid, ramp.wrap) = (Some(1.0), 0.0, Wrap::Clamp);
    let material = &mut mesh.materials_mut()[0];
    (material.base_color, material.displacement) = (Some(Vec3::new(0.5, 0.25, 1.0)), Some(ramp));
    material.texture = Some(Arc::new(Texture::new(1, 1, vec![[255, 255, 0, 255]]).unwrap()));

    let source = r#"
        #include "vktess/fragment.glsl"
        layout(constant_id = 5) const float MARK = 7;
        layout(location = 0) out vec4 first;
        layout(location = 1) out vec4 second;
        layout(location = 2) out vec4 third;
        layout(location = 3) out vec4 fourth;
        void main() {
            first = vec4(vktess_position(), MARK);
            second = vec4(vktess_normal(), vktess_smooth_normal().z);
            third = vec4(vktess_towards_eye(), vktess_uv().y);
            fourth = vec4(vktess_base_color(), 100 * vktess_face() + 10 * vktess_material() + vktess_instance() + gl_FragCoord.x);
        }"#;
    let mut desc = PipelineDesc::new(&[vk::Format::R32G32B32A32_SFLOAT; 4], DEPTH);
    desc.fragment = Fragment::Custom(glsl("inputs.frag", source));
    with_engine(|engine| {
        let model = engine.upload(&Surface::new(&mesh, SurfaceKind::Flat)?, &options(Tessellator::Auto, 2))?;
        let instances = [DVec3::Z * 99.0, DVec3::ZERO].map(|at| Instance::new(model, DAffine3::from_translation(at)));
        let (drawing, eye) = (engine.target(&desc)?, Vec3::new(0.5, 0.5, 4.0));
        engine.draw(&drawing, &Detail::new(view_from(eye.as_dvec3())), &instances)?;
        let read = |image| engine.frames.read_image::<Vec4>(image);
        let images = drawing.1.colors.iter().map(read).collect::<Result<Vec<_>, _>>()?;

        for (x, y) in [(64, 64), (50, 80), (80, 50)] {
            let [first, second, third, fourth] = [0, 1, 2, 3].map(|image| images[image][y * SIZE[0] as usize + x]);
            let position = first.xyz() + eye;
            let pairs = [
                (position.extend(first.w), position.with_z((position.x + 1.0) / 2.0).extend(7.0)),
                (second, Vec3::new(-0.5, 0.0, 1.0).normalize().extend(1.0)),
                (third, (eye - position).normalize().extend((position.y + 1.0) / 2.0)),
                (fourth, Vec4::new(0.5, 0.25, 0.0, 1.5 + x as f32)),
            ];
            for (found, expected) in pairs {
                assert!(found.abs_diff_eq(expected, 0.02), "{found} for {expected} at {x}, {y}");
            }
        }
        Ok(())
    });
}

#[test]
fn one_that_breaks_the_contract_is_refused_with_the_reason() {
    let with = |declaration: &str| {
        glsl(
            "faulty.frag",
            &format!("{declaration}\nlayout(location = 0) out vec4 color; void main() {{ color = value; }}"),
        )
    };
    let cases = [
        (Vec::new(), "is not SPIR-V"),
        (with("vec4 value;")[..40].to_vec(), "cut short"),
        (glsl("wrong.vert", "void main() {}"), "as a fragment shader"),
        (with("layout(binding = 0) uniform Block { vec4 value; };"), "descriptor set 0"),
        (with("layout(set = 1, binding = 0) uniform Block { vec4 value; };"), "`set_layouts`"),
        (with("layout(push_constant) uniform Block { vec4 value; };"), "push constants"),
        (with("layout(push_constant) uniform Block { layout(offset = 112) vec4 value; vec4 more[2]; };"), "112 to 160"),
        (with("layout(push_constant) uniform Block { layout(offset = 96) vec4 value; mat2x3 more; };"), "96 to 140"),
        (with("layout(location = 15) in vec4 value;"), "location 15"),
        (with("layout(location = 0) in vec4 value;"), "another type at location 0"),
    ];
    with_engine(|engine| {
        for (code, reason) in cases {
            let mut desc = PipelineDesc::new(&[COLOR], DEPTH);
            desc.fragment = Fragment::Custom(code);
            // SAFETY: none of these reaches the device.
            let error = unsafe { engine.renderer.pipeline(&desc) }.unwrap_err().to_string();
            assert!(error.starts_with("the fragment shader ") && error.contains(reason), "{error}");
        }
        Ok(())
    });
}
