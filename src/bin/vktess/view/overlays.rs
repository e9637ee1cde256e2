//! The lines that are drawn over a model: its cage, the ground, and the camera that a frozen mesh was made for.

use vktess::Part;
use vktess::glam::{DAffine3, DQuat, DVec2, DVec3};
use vktess::headless::Camera;

use super::lines::{Ink, Lines};
use super::navigation::Navigate;
use crate::options::Size;

pub const CAGE_INK: Ink = Ink { color: [1.0, 0.42, 0.06], opacity: 0.95, hidden_opacity: 0.025 };
pub const GRID_INK: Ink = Ink { color: [0.3, 0.34, 0.42], opacity: 0.2, hidden_opacity: 0.0 };
pub const FRUSTUM_INK: Ink = Ink { color: [0.2, 0.65, 1.0], opacity: 0.9, hidden_opacity: 0.2 };

/// Each edge of the polygons, or of the patches' control nets, once.
pub fn cage(part: &Part) -> Lines {
    let (mesh, mut segments) = (&part.mesh, Vec::new());
    for net in mesh.bezier_nets() {
        segments.extend((0..16).filter(|point| point % 4 < 3).map(|point| [net[point], net[point + 1]]));
        segments.extend((0..12).map(|point| [net[point], net[point + 4]]));
    }
    if segments.is_empty() {
        segments.extend(mesh.faces().flat_map(|face| (0..face.len()).map(|i| [face[i], face[(i + 1) % face.len()]])));
    }
    segments.iter_mut().for_each(|ends| ends.sort_unstable());
    segments.sort_unstable();
    segments.dedup();
    let points = mesh.positions().iter().map(|&point| (point, 1.0)).collect();
    Lines { points, segments, transforms: part.transforms.clone() }
}

/// A disc of squares under the bounds, which fades towards its rim. Every fifth line is stronger.
pub fn grid([low, high]: [DVec3; 2], up: DVec3) -> Lines {
    let (up, radius) = (up.normalize_or(DVec3::Y), 1.1 * low.distance(high).max(1e-20));
    let decade = 10f64.powf((radius / 30.0).log10().floor());
    let step = [1.0, 2.0, 5.0].map(|factor| factor * decade).into_iter().find(|step| radius / step <= 30.0);
    let step = step.unwrap_or(10.0 * decade);
    let reach = (radius / step).ceil() as i32;

    let (mut points, mut segments) = (Vec::new(), Vec::new());
    for (across, swapped) in (-reach..=reach).flat_map(|across| [(across, false), (across, true)]) {
        for along in -reach..=reach {
            let [x, z] = if swapped { [along, across] } else { [across, along] }.map(f64::from);
            let fade = (1.0 - x.hypot(z) / f64::from(reach)).max(0.0) as f32;
            points.push((DVec3::new(x, 0.0, z) * step, fade * if across % 5 == 0 { 1.0 } else { 0.4 }));
            if along > -reach {
                segments.push([points.len() as u32 - 2, points.len() as u32 - 1]);
            }
        }
    }
    // A little below the bounds, so as not to show through a model with a flat base.
    let floor = low.midpoint(high) - up * ((high - low).dot(up.abs()) / 2.0 + 0.003 * radius);
    let transform = DAffine3::from_rotation_translation(DQuat::from_rotation_arc(DVec3::Y, up), floor);
    Lines { points, segments, transforms: vec![transform] }
}

/// What `camera` sees, as far as its target.
pub fn frustum(camera: &Camera, size: Size) -> Lines {
    let corners = [[0, 0], [size[0], 0], size, [0, size[1]]].map(|corner| DVec2::from(corner.map(f64::from)));
    let far = corners.map(|corner| camera.point_beside_target(corner, size));
    let near = far.map(|far| if camera.ortho.is_some() { far + camera.eye - camera.target } else { camera.eye });
    Lines {
        points: far.into_iter().chain(near).map(|point| (point, 1.0)).collect(),
        segments: (0..4).flat_map(|i| [[i, (i + 1) % 4], [i, i + 4], [i + 4, (i + 1) % 4 + 4]]).collect(),
        transforms: vec![DAffine3::IDENTITY],
    }
}

#[cfg(test)]
mod tests {
    use vktess::{Mesh, Scene};

    use super::*;

    #[test]
    fn a_cage_has_each_edge_once_and_all_of_a_patch_s_net() {
        let part = |name| Scene::from(Mesh::sample(name).unwrap()).parts.remove(0);
        assert_eq!(cage(&part("cube")).segments.len(), 12);
        let vase = part("vase");
        let (net, segments) = (vase.mesh.bezier_nets()[0], cage(&vase).segments);
        assert!(segments.contains(&[net[5].min(net[6]), net[5].max(net[6])]));
    }
}
