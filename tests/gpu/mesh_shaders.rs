//! `mesh` must draw the very triangles that `auto` writes to its buffers, so all that is tested of those holds for it too.

use vktess::glam::{DAffine3, DVec3};
use vktess::headless::{Context, ContextOptions, Look, Offscreen};
use vktess::{Config, Detail, Error, Mesh, Metric, ModelOptions, Renderer, Scene, Shading, SurfaceKind, Tessellator};

use crate::cages::Cage;
use crate::rig::{Device, Shot};

fn assert_draws_as_auto(mesh: Mesh, kind: SurfaceKind) {
    let device = Device::new();
    let mut scene = Scene::from(mesh);
    scene.parts[0]
        .transforms
        .push(DAffine3::from_translation(DVec3::X) * DAffine3::from_scale([-0.7, 0.7, 0.7].into()));
    let load = |tessellator| {
        device.load_with(scene.clone(), kind, |options| {
            options.tessellator = tessellator;
            options.keep_triangles = false;
        })
    };
    let mut both = [Tessellator::Auto, Tessellator::Mesh].map(load);
    let mut assert_same = |detail: &Detail, shading, allowed: usize| {
        let mut look = Look::default();
        look.shading = shading;
        look.samples = 1;
        let [(usual, of_usual), (ours, of_ours)] =
            both.each_mut().map(|offscreen: &mut Offscreen| offscreen.render(detail, &look).unwrap());
        assert!(of_usual.triangles > 100 && !of_usual.capped, "{of_usual:?}");
        assert_eq!(of_ours.triangles, of_usual.triangles);
        assert!(of_ours.gpu_bytes < of_usual.gpu_bytes / 2, "{of_ours:?} against {of_usual:?}");
        // The buffers hold normals in 16 bits, which can move a colour by one step.
        let differ = |(usual, ours): &(&[u8; 4], &[u8; 4])| (0..4).any(|i| usual[i].abs_diff(ours[i]) > 1);
        let differing = usual.texels().iter().zip(ours.texels()).filter(differ).count();
        assert!(differing <= allowed, "{differing} pixels in {shading} at a tolerance of {:?}", detail.tolerance);
    };

    // Tiles of one meshlet, tiles with strips and several runs of cells, and split patches.
    let far = Shot::new([1.0, 1.5, 3.0], DVec3::ZERO, 256);
    let near = Shot::new([0.2, 0.7, 1.3], DVec3::ZERO, 256);
    for detail in [far.rated_by(Metric::PixelError, 2.0), far.rated_by(Metric::PixelError, 0.06), near.detail()] {
        assert_same(&detail, Shading::Normals, 0);
        // Lavapipe's two paths disagree on about one pixel of the lines. Another diagonal would move many.
        assert_same(&detail, Shading::Wireframe, 2);
    }
}

#[test]
fn it_draws_what_auto_draws_on_quads() {
    assert_draws_as_auto(Cage::random(52).mesh(), SurfaceKind::CatmullClark);
}

#[test]
fn it_draws_what_auto_draws_on_triangles() {
    assert_draws_as_auto(Mesh::sample("icosahedron").unwrap(), SurfaceKind::Pn);
}

#[test]
fn a_host_without_the_extension_is_told_what_to_use() {
    let context = Context::new(&ContextOptions::default()).unwrap();
    let mut host = context.host().clone();
    host.mesh_shader = false;
    // SAFETY: the context outlives the renderer, which records nothing.
    let mut renderer = unsafe { Renderer::new(&host, &Config::default()) }.unwrap();
    let mut options = ModelOptions::default();
    options.tessellator = Tessellator::Mesh;
    let cube = Mesh::sample("cube").unwrap();
    let surface = vktess::Surface::new(&cube, SurfaceKind::CatmullClark).unwrap();
    let geometry = vktess::Geometry::new(&surface, &options).unwrap();
    let Err(Error::Unsupported(reason)) = renderer.add(&geometry, &options) else { panic!("it was not refused") };
    assert!(reason.contains("VK_EXT_mesh_shader") && reason.contains("`auto`"), "{reason}");
}
