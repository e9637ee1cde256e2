//! What the tests of animated formats share.

use super::*;

pub fn at_time(seconds: f64) -> LoadOptions {
    let mut options = LoadOptions::default();
    options.time = seconds;
    options
}

/// The corners of every face of every instance, after `pose` has changed what it changes.
fn corners(scene: &Scene, pose: &vktess::Pose) -> Vec<DVec3> {
    let mut corners = Vec::new();
    for (index, part) in scene.parts.iter().enumerate() {
        let moved = pose.parts.iter().find(|moved| moved.part == index);
        let points = moved.and_then(|moved| moved.points.as_deref()).unwrap_or(part.mesh.positions());
        for transform in moved.and_then(|moved| moved.transforms.as_ref()).unwrap_or(&part.transforms) {
            corners
                .extend(part.mesh.faces().flatten().map(|&vertex| transform.transform_point3(points[vertex as usize])));
        }
    }
    corners
}

pub fn world_points(scene: &Scene) -> Vec<DVec3> {
    corners(scene, &vktess::Pose::default())
}

/// [`world_points`] at another time than that of the load.
pub fn played(scene: &Scene, seconds: f64) -> Vec<DVec3> {
    corners(scene, &scene.animation.as_ref().unwrap().pose(seconds).unwrap())
}

#[track_caller]
pub fn assert_near(found: &[DVec3], expected: &[[f64; 3]]) {
    let is_near = |(found, &expected): (&DVec3, &[f64; 3])| found.abs_diff_eq(expected.into(), 1e-5);
    assert!(found.len() == expected.len() && found.iter().zip(expected).all(is_near), "{found:?}");
}
