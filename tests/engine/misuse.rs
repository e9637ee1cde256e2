//! The safe API, misused. Each call must give a typed error or a sound result: never a panic, a hang, or a word from the
//! validation layer.

use std::panic::{AssertUnwindSafe, catch_unwind};

use vktess::ash::vk::{self, Handle};
use vktess::glam::{DAffine3, DVec3, Mat4, Vec2, Vec3, Vec4};
use vktess::headless::{Camera, Context, ContextOptions, Look, Offscreen};
use vktess::{
    Detail, Displacement, Error, HeightMap, Mesh, ModelOptions, Result, Scene, Surface, SurfaceKind, SurfaceOptions,
    Texture, TriangleMesh, View,
};

use crate::drivers::faults::validated;

const NOT_FINITE: [f64; 3] = [f64::NAN, f64::INFINITY, f64::NEG_INFINITY];
const BOX: [DVec3; 2] = [DVec3::NEG_ONE, DVec3::ONE];

/// Gathers every call that went wrong, so that one run shows them all.
#[derive(Default)]
struct Misuse(Vec<String>);

impl Misuse {
    fn call<T>(&mut self, what: &str, may_succeed: bool, call: impl FnOnce() -> Result<T>) {
        match catch_unwind(AssertUnwindSafe(call)) {
            Ok(Err(Error::Invalid(_) | Error::Unsupported(_) | Error::NoDevice(_) | Error::File { .. })) => {}
            Ok(Ok(_)) if may_succeed => {}
            Ok(Ok(_)) => self.0.push(format!("{what}: taken")),
            Ok(Err(error)) => self.0.push(format!("{what}: {error}")),
            Err(_) => self.0.push(format!("{what}: panic")),
        }
    }

    fn refused<T>(&mut self, what: impl AsRef<str>, call: impl FnOnce() -> Result<T>) {
        self.call(what.as_ref(), false, call);
    }

    /// For input that is odd, but has a meaning.
    fn survived<T>(&mut self, what: impl AsRef<str>, call: impl FnOnce() -> Result<T>) {
        self.call(what.as_ref(), true, call);
    }

    fn end(self) {
        assert!(self.0.is_empty(), "{:#?}", self.0);
    }
}

fn cube() -> Mesh {
    Mesh::sample("cube").unwrap()
}

fn camera() -> Camera {
    Camera::new(DVec3::new(2.0, 3.0, 5.0), DVec3::ZERO)
}

fn detail() -> Detail {
    Detail::new(camera().view([16, 16], BOX).unwrap())
}

fn changed<T>(mut value: T, change: impl FnOnce(&mut T)) -> T {
    change(&mut value);
    value
}

fn open<'a>(context: &'a Context, scene: &Scene, options: &ModelOptions) -> Result<Offscreen<'a>> {
    Offscreen::new(context, scene, &SurfaceKind::Flat.into(), options)
}

#[test]
fn meshes_and_images_refuse_what_is_empty_or_not_finite() {
    let mut misuse = Misuse::default();
    let triangle = || vec![DVec3::X, DVec3::Y, DVec3::Z];
    misuse.refused("no faces", || Mesh::new(triangle(), [[0; 3]; 0]));
    misuse.refused("a face of no sides", || Mesh::new(triangle(), [[0; 0]]));
    misuse.refused("a vertex that is not there", || Mesh::new(triangle(), [[0, 1, u32::MAX]]));
    misuse.refused("no UVs", || cube().with_uvs(Vec::new()));
    misuse.refused("a crease that is not there", || cube().with_creases([([0, 99], 1.0)]));
    misuse.refused("a crease of NaN", || cube().with_creases([([0, 1], f32::NAN)]));
    for [width, height] in [[0, 0], [0, 1], [1, 0], [u32::MAX, u32::MAX]] {
        misuse.refused(format!("a map of {width} x {height}"), || HeightMap::new(width, height, Vec::new()));
        misuse.refused(format!("a texture of {width} x {height}"), || Texture::new(width, height, Vec::new()));
    }
    for bad in NOT_FINITE {
        misuse.refused(format!("a position of {bad}"), || Mesh::new(vec![DVec3::splat(bad); 3], [[0, 1, 2]]));
        misuse.refused(format!("UVs of {bad}"), || cube().with_uvs(vec![Vec2::splat(bad as f32); 24]));
        misuse.refused(format!("normals of {bad}"), || cube().with_normals(vec![Vec3::splat(bad as f32); 24]));
        misuse.refused(format!("a height of {bad}"), || HeightMap::new(1, 1, vec![bad as f32]));
        let options = changed(SurfaceOptions::default(), |options| options.crease_angle = Some(bad as f32));
        misuse.refused(format!("a crease angle of {bad}"), || Surface::new(&cube(), options));
    }
    for &kind in SurfaceKind::ALL {
        let point = Mesh::new(vec![DVec3::ZERO], [[0, 0, 0]]);
        misuse.survived(format!("{kind} on one point"), || Surface::new(&point?, kind));
    }
    let folder = tempfile::tempdir().unwrap();
    for extension in ["ply", "obj", "glb", "stl"] {
        let path = folder.path().join("out").with_extension(extension);
        misuse.survived(format!("no triangles, as {extension}"), || TriangleMesh::default().save(&path));
        let dangling = changed(TriangleMesh::default(), |mesh| mesh.triangles.push([0, 1, 2]));
        misuse.refused(format!("triangles without vertices, as {extension}"), || dangling.save(&path));
    }
    misuse.end();
}

#[test]
fn a_camera_refuses_what_is_empty_or_not_finite() {
    let mut misuse = Misuse::default();
    let scene = Scene::from(cube());
    for size in [[0, 0], [0, 16], [16, 0]] {
        misuse.refused(format!("a view of {size:?}"), || camera().view(size, BOX));
        misuse.refused(format!("framed for {size:?}"), || camera().framing(&scene, size).view(size, BOX));
    }
    for bad in NOT_FINITE {
        let point = DVec3::new(1.0, bad, 0.0);
        for (field, camera) in [
            ("eye", changed(camera(), |camera| camera.eye = point)),
            ("target", changed(camera(), |camera| camera.target = point)),
            ("up", Camera::three_quarters(point)),
            ("fov", changed(camera(), |camera| camera.fov = bad)),
            ("ortho", changed(camera(), |camera| camera.ortho = Some(bad))),
        ] {
            misuse.refused(format!("{field} of {bad}"), || camera.view([16, 16], BOX));
            misuse.survived(format!("{field} of {bad}, framed"), || Ok(camera.framing(&scene, [16, 16])));
        }
        misuse.refused(format!("bounds of {bad}"), || camera().view([16, 16], [DVec3::ZERO, point]));
    }
    let empty = changed(scene.clone(), |scene| scene.parts.clear());
    misuse.refused("an empty scene", || camera().framing(&empty, [16, 16]).view([16, 16], empty.bounds()));
    misuse.survived("the summary of an empty scene", || Ok(empty.summary()));
    misuse.refused("the mesh of an empty scene", || empty.clone().into_mesh());
    misuse.end();
}

#[test]
fn what_is_written_through_the_guard_of_the_queue_is_forgotten() {
    let context = validated();
    let queue = *context.queue();
    *context.queue() = vk::Queue::null();
    assert!(*context.queue() == queue && !queue.is_null());
    *context.queue() = vk::Queue::from_raw(8);
    drop(open(&context, &cube().into(), &ModelOptions::default()).unwrap());
    context.close().unwrap();

    let nameless = changed(ContextOptions::default(), |options| options.device = Some(usize::MAX.to_string()));
    assert!(matches!(Context::new(&nameless), Err(Error::NoDevice(_))));
    let unknown = changed(ContextOptions::default(), |options| options.device_extensions.push(c"VK_no_such_thing"));
    assert!(matches!(Context::new(&unknown), Err(Error::Vulkan(vk::Result::ERROR_EXTENSION_NOT_PRESENT))));
}

#[test]
fn a_frame_refuses_what_is_empty_or_not_finite_or_out_of_order() {
    let mut misuse = Misuse::default();
    let context = validated();
    let look = Look::default();
    let options = changed(ModelOptions::default(), |options| options.keep_triangles = true);
    let mut offscreen = open(&context, &cube().into(), &options).unwrap();
    misuse.refused("a picture before a frame", || offscreen.picture());
    misuse.survived("triangles before a frame", || offscreen.triangles());

    let mut details = Vec::new();
    let with_view = |change: &dyn Fn(&mut View)| changed(detail(), |detail| change(&mut detail.view));
    for size in [[0, 0], [0, 16], [16, 0], [u32::MAX, 1]] {
        details.push((format!("a size of {size:?}"), with_view(&|view| view.size = size)));
    }
    details.push(("a projection of zero".into(), with_view(&|view| view.projection = Mat4::ZERO)));
    details.push(("a pose of zero".into(), with_view(&|view| view.view_from_world = DAffine3::ZERO)));
    details.push(("a tolerance of zero".into(), changed(detail(), |detail| detail.tolerance = Some(0.0))));
    for bad in NOT_FINITE {
        details.push((format!("a pose of {bad}"), with_view(&|view| view.view_from_world.translation.x = bad)));
        details.push((format!("a projection of {bad}"), with_view(&|view| view.projection.z_axis.z = bad as f32)));
        details.push((format!("a tolerance of {bad}"), changed(detail(), |it| it.tolerance = Some(bad as f32))));
        details.push((format!("an origin of {bad}"), changed(detail(), |it| it.origin = Some(DVec3::splat(bad)))));
        misuse.refused(format!("points of {bad}"), || offscreen.set_points(0, &[DVec3::splat(bad); 8]));
        misuse.refused(format!("parameters of {bad}"), || offscreen.set_parameters(0, &[Vec4::splat(bad as f32)]));
    }
    for (what, detail) in details {
        misuse.refused(&what, || offscreen.render(&detail, &look));
        misuse.refused(format!("a picture after {what}"), || offscreen.picture());
    }
    for samples in [0, 3, u32::MAX] {
        let look = changed(look.clone(), |look| look.samples = samples);
        misuse.refused(format!("{samples} samples"), || offscreen.render(&detail(), &look));
    }
    misuse.refused("no points", || offscreen.set_points(0, &[]));
    misuse.refused("the points of no part", || offscreen.set_points(1, &[DVec3::ZERO; 8]));
    misuse.refused("the parameters of no part", || offscreen.set_parameters(usize::MAX, &[]));
    offscreen.settle(&detail()).unwrap();
    misuse.refused("triangles after settling", || offscreen.triangles());
    misuse.refused("a picture after settling", || offscreen.picture());
    for max_level in [0, u32::MAX] {
        let detail = changed(detail(), |detail| detail.max_level = max_level);
        misuse.survived(format!("a level of {max_level}"), || offscreen.export(&detail));
    }

    // None of that has harmed it.
    let (mesh, _) = offscreen.export(&detail()).unwrap();
    assert!(mesh.triangles.len() >= 12 && mesh.positions.iter().all(|at| (at.abs().max_element() - 1.0).abs() < 1e-5));
    let (picture, _) = offscreen.render(&detail(), &look).unwrap();
    assert_ne!(picture.texels()[0], picture.texels()[8 * 16 + 8]);
    drop(offscreen);
    context.close().unwrap();
    misuse.end();
}

#[test]
fn a_scene_refuses_what_is_empty_or_not_finite() {
    let mut misuse = Misuse::default();
    let context = validated();
    let defaults = ModelOptions::default();
    let draw =
        |scene: Scene, options: &ModelOptions| open(&context, &scene, options)?.render(&detail(), &Look::default());
    let with = |change: &dyn Fn(&mut Scene)| changed(Scene::from(cube()), change);
    let displaced = |change: &dyn Fn(&mut Displacement)| {
        let displacement = changed(Displacement::new(HeightMap::new(2, 1, vec![0.0, 1.0]).unwrap()), change);
        with(&|scene| scene.parts[0].mesh.materials_mut()[0].displacement = Some(displacement.clone()))
    };

    misuse.survived("no parts", || draw(with(&|scene| scene.parts.clear()), &defaults));
    misuse.survived("no instances", || draw(with(&|scene| scene.parts[0].transforms.clear()), &defaults));
    misuse.survived("a transform of zero", || draw(with(&|it| it.parts[0].transforms[0] = DAffine3::ZERO), &defaults));
    for bad in NOT_FINITE {
        let moved = with(&|scene| scene.parts[0].transforms[0].translation.y = bad);
        misuse.refused(format!("a transform of {bad}"), || draw(moved, &defaults));
        misuse.refused(format!("a scale of {bad}"), || draw(displaced(&|it| it.scale = Some(bad as f32)), &defaults));
        misuse.refused(format!("a mid value of {bad}"), || draw(displaced(&|it| it.mid = bad as f32), &defaults));
    }
    for budget in [0, u32::MAX] {
        let options = changed(defaults.clone(), |options| options.budget = budget);
        misuse.survived(format!("a budget of {budget}"), || draw(cube().into(), &options));
    }
    misuse.refused("no room for instances", || {
        draw(cube().into(), &changed(defaults.clone(), |it| it.max_instances = 0))
    });
    misuse.refused("a key level of 7", || draw(cube().into(), &changed(defaults.clone(), |it| it.key_level = 7)));
    context.close().unwrap();
    misuse.end();
}
