//! The scenes of `vktess figures`. They are fixed, so that figures from different devices can be compared.

use vktess::glam::{DAffine3, DVec3, Vec3};
use vktess::headless::Camera;
use vktess::{Mesh, Scene, View};

pub const NAMES: [&str; 6] = ["dome", "close-dome", "lattice", "gear", "rock", "crowd"];

const CROWD_SIDE: i32 = 16;

pub struct Shot {
    pub name: &'static str,
    pub scene: Scene,
    pub view: View,
    /// Whether a point lies on the surface's own border, where edges are open by right.
    pub is_on_border: fn(Vec3) -> bool,
    /// From a point to the surface, if that has a closed form.
    pub distance: Option<fn(DVec3) -> f64>,
}

pub fn shot(name: &'static str, size: [u32; 2]) -> vktess::Result<Shot> {
    let is_dome = name.ends_with("dome");
    let scene = match name {
        "crowd" => crowd()?,
        _ if is_dome => dome()?.into(),
        sample => Mesh::sample(sample)?.into(),
    };
    let camera = match name {
        "close-dome" => Camera::new(DVec3::new(0.02, 0.02, 0.04), DVec3::new(0.3, -0.15, 0.2)),
        _ => Camera::three_quarters(DVec3::Y).framing(&scene, size),
    };
    Ok(Shot {
        name,
        view: camera.view(size, scene.bounds())?,
        scene,
        is_on_border: if is_dome { |point| point.x.abs().max(point.z.abs()) > 1.0 - 1e-5 } else { |_| false },
        distance: is_dome.then_some(distance_to_dome),
    })
}

/// The paraboloid y = -x² - z² from -1 to 1, as one Bézier patch.
fn dome() -> vktess::Result<Mesh> {
    // The cubic control points of t and of t², for t from -1 to 1.
    let line = [-1.0, -1.0 / 3.0, 1.0 / 3.0, 1.0];
    let square = [1.0, -1.0 / 3.0, -1.0 / 3.0, 1.0];
    let point = |index: usize| DVec3::new(line[index % 4], -square[index % 4] - square[index / 4], -line[index / 4]);
    Mesh::from_bezier_nets((0..16).map(point).collect(), [std::array::from_fn(|index| index as u32)])
}

/// To first order, which is exact to far less than a pixel this near to it.
fn distance_to_dome(point: DVec3) -> f64 {
    let radius_squared = point.x * point.x + point.z * point.z;
    (point.y + radius_squared).abs() / (1.0 + 4.0 * radius_squared).sqrt()
}

fn crowd() -> vktess::Result<Scene> {
    let mut scene = Scene::from(Mesh::sample("mixed")?);
    let [low, high] = scene.bounds();
    let place = |index: i32| DVec3::new(f64::from(index % CROWD_SIDE), 0.0, f64::from(index / CROWD_SIDE));
    let transform = |index| DAffine3::from_translation(place(index) * 1.2 * (high - low).max_element());
    scene.parts[0].transforms = (0..CROWD_SIDE * CROWD_SIDE).map(transform).collect();
    Ok(scene)
}
