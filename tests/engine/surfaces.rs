//! A user's own surface, against the closed form of a sphere.

use std::f64::consts::PI;

use vktess::glam::{DAffine3, DVec3, Vec3, Vec4};
use vktess::headless::{Context, ContextOptions, Look, Offscreen};
use vktess::{
    Cull, CustomSurface, Detail, Error, Mesh, Scene, Shading, Surface, SurfaceKind, Tessellator, TriangleMesh,
};

use crate::host::*;

fn corners(mesh: &TriangleMesh) -> Vec<[DVec3; 3]> {
    mesh.triangles.iter().map(|triangle| triangle.map(|vertex| mesh.positions[vertex as usize].as_dvec3())).collect()
}

fn detail() -> Detail {
    let mut detail = Detail::new(view_from(DVec3::new(2.0, 3.0, 6.0)));
    (detail.tolerance, detail.cull) = (Some(0.25), Cull::None);
    detail
}

fn surface_from(source: &str) -> vktess::Result<CustomSurface> {
    // SAFETY: the code is fresh from the compiler.
    unsafe { CustomSurface::new(&glsl("surface.vert", source)) }
}

#[test]
fn it_is_sealed_and_bounded_on_every_tessellator() {
    let mut validated = ContextOptions::default();
    validated.validate = true;
    let (context, detail) = (Context::new(&validated).unwrap(), detail());
    let [cube, mixed] = ["cube", "mixed"].map(|name| Scene::from(Mesh::sample(name).unwrap()));
    let mut mask = Look::default();
    mask.shading = Shading::Mask;
    for &tessellator in Tessellator::ALL {
        let mut options = options(tessellator, 1);
        options.custom_surface = Some(sphere());
        let mut offscreen = Offscreen::new(&context, &cube, &SurfaceKind::Flat.into(), &options).unwrap();

        // The second sphere is five times as large, so bounds that were kept from the first would not hold.
        for (radius, gives_normal) in [(0.4, 3.0), (2.0, 0.0)] {
            offscreen.set_parameters(0, &[Vec4::new(radius, gives_normal, 0.0, 0.0)]).unwrap();
            let (mesh, statistics) = offscreen.export(&detail).unwrap();
            let (triangles, transform) = (corners(&mesh), DAffine3::from_scale(DVec3::splat(radius.into())));
            assert_eq!((open_edges(&triangles), statistics.capped), (0, false), "{tessellator}");
            let error = worst_error(&triangles, transform, &detail.view);
            assert!((0.01..0.25).contains(&error), "{tessellator}, radius {radius}: {error} pixels");
            // The walls on the cube's edges have no area here, and take their normals 1/128 of an edge further on.
            let has_area = |triangle: &&[u32; 3]| {
                let [a, b, c]: [Vec3; 3] = triangle.map(|vertex| mesh.positions[vertex as usize]);
                (b - a).cross(c - a).length() > 1e-5 * a.distance(b).max(a.distance(c))
            };
            let tilt =
                |&vertex: &u32| mesh.positions[vertex as usize].normalize().distance(mesh.normals[vertex as usize]);
            let tilt = mesh.triangles.iter().filter(has_area).flatten().map(tilt).fold(0.0, f32::max);
            assert!(tilt < if gives_normal != 0.0 { 1e-3 } else { 1e-2 }, "{tessellator}: normals are {tilt} off");
        }

        let (picture, _) = offscreen.render(&detail, &mask).unwrap();
        let pixels = (2.0f64 / 7.0).asin().tan() / f64::from(FOV / 2.0).tan() * f64::from(SIZE[1]) / 2.0;
        let drawn = picture.texels().iter().filter(|texel| texel[0] > 0).count() as f64;
        assert!(((drawn / PI).sqrt() - pixels).abs() < 0.25, "{tessellator}: {drawn} pixels for a radius of {pixels}");

        // Faces of any size that disagree about their edges still cannot tear them.
        let mut offscreen = Offscreen::new(&context, &mixed, &SurfaceKind::Flat.into(), &options).unwrap();
        let mut torn = [Vec4::X * 2.0; CustomSurface::PARAMETERS];
        torn[7].w = 0.2;
        offscreen.set_parameters(0, &torn).unwrap();
        let (mesh, _) = offscreen.export(&detail).unwrap();
        assert!(mesh.positions.iter().any(|position| position.length() > 2.19), "{tessellator}");
        assert_eq!(open_edges(&corners(&mesh)), 0, "{tessellator}");
    }
    context.close().unwrap();
}

#[test]
fn it_is_given_the_point_and_can_be_replaced_while_running() {
    // A square far from the origin, whose domain, UV and position all say the same.
    let square = [[0.0, 0.0], [1.0, 0.0], [1.0, 1.0], [0.0, 1.0]];
    let mesh = Mesh::new(square.map(|[x, y]| DVec3::new(x + 50.0, y, 0.0)).into(), [[0, 1, 2, 3]]).unwrap();
    let mesh = mesh.with_uvs(square.map(|[x, y]| [3.0 * x as f32, 5.0 * y as f32].into()).into()).unwrap();
    let saddle = surface_from(
        r#"#include "vktess/surface.glsl"
        layout(constant_id = 0) const float HEIGHT = 0.5;
        vec3 vktess_surface(VktessPoint point, inout vec3 normal) {
            float x = (point.position.x - 50 + point.domain.x) / 2, y = (point.uv.y / 5 + point.domain.y) / 2;
            switch (point.sides + point.sector + point.face) {
                case 4: return vec3(x, y, 0) + point.normal * HEIGHT * (x * x - y * y);
                default: return vec3(9);
            }
        }"#,
    );
    with_engine(|engine| {
        let (mut options, mut detail) = (options(Tessellator::Auto, 1), detail());
        detail.tolerance = Some(0.02);
        options.custom_surface = Some(sphere());
        let model = engine.upload(&Surface::new(&mesh, SurfaceKind::Flat)?, &options)?;
        engine.renderer.set_parameters(model, &[Vec4::X])?;
        assert!(engine.triangles(&detail, &alone(model))?.len() < 8, "a sliver of a sphere is nearly flat");

        options.custom_surface = Some(saddle?);
        let Engine { frames, renderer, .. } = engine;
        // SAFETY: the command buffer is recording, and is submitted at once.
        frames.record(|commands| Ok(unsafe { renderer.reconfigure(commands.handle, model, &options) }?))?;
        let triangles = engine.triangles(&detail, &alone(model))?;
        assert!(triangles.len() > 50);
        assert!(triangles.as_flattened().iter().all(|p| (p.z - 0.5 * (p.x * p.x - p.y * p.y)).abs() < 1e-4));
        assert!(triangles.as_flattened().iter().any(|p| p.distance(DVec3::new(1.0, 0.0, 0.5)) < 1e-4));

        assert!(engine.renderer.set_parameters(model, &[Vec4::ZERO; 9]).unwrap_err().to_string().contains("takes 8"));
        assert!(engine.renderer.set_parameters(model, &[Vec4::NAN]).unwrap_err().to_string().contains("parameter 0"));
        Ok(())
    });
}

#[test]
fn a_shader_that_breaks_the_contract_is_refused_with_the_reason() {
    let with = |declaration: &str, value: &str| {
        let function = format!("vec3 vktess_surface(VktessPoint point, inout vec3 normal) {{ return vec3({value}); }}");
        format!("#include \"vktess/surface.glsl\"\n{declaration}\n{function}")
    };
    let cases = [
        (with("layout(binding = 0) uniform Block { vec3 value; };", "value"), "declares a buffer"),
        (with("", "gl_VertexIndex"), "built-in"),
        (with("", "dvec3(point.position) / 3.0lf"), "32-bit"),
        (with("layout(location = 13) in vec3 value;", "value"), "location 13"),
        (
            "layout(location = 0) out vec4 position; void main() { position = vec4(1); }".into(),
            "another type at location 0",
        ),
        ("void main() {}".into(), "gives no position"),
    ];
    for (source, reason) in cases {
        let error = surface_from(&source).unwrap_err();
        assert!(matches!(&error, Error::Invalid(text) if text.contains(reason)), "{error}");
    }

    // SAFETY: none of these reaches a device.
    let refusal = |code: &[u32]| unsafe { CustomSurface::new(code) }.err().map(|error| error.to_string());
    assert_eq!(refusal(&[1, 2, 3, 4, 5, 6]).unwrap(), "the custom surface is not SPIR-V");
    assert!(refusal(&glsl("wrong.frag", "void main() {}")).unwrap().contains("as a vertex shader"));
    let whole = glsl("whole.vert", &with("", "point.position"));
    assert_eq!(refusal(&whole), None);
    assert!((0..whole.len()).all(|length| refusal(&whole[..length]).is_some()), "a file that is cut short");
}
