//! The ways in which a hand moves a camera. Pixels count from the viewport's top left corner.

use vktess::glam::{DMat3, DQuat, DVec2, DVec3};
use vktess::headless::Camera;

use crate::options::Size;

/// How near the line of sight may come to straight up or down, in radians.
const POLE_MARGIN: f64 = 1e-3;

pub trait Navigate {
    /// Right, up and backwards.
    fn basis(&self) -> DMat3;
    /// The point under a pixel that is as deep as the target.
    fn point_beside_target(&self, pixel: DVec2, size: Size) -> DVec3;
    /// Swings the eye round the target, as on a turntable; in radians.
    fn orbit(&mut self, angles: DVec2);
    /// Turns on the spot.
    fn look_around(&mut self, angles: DVec2);
    /// Slides sideways, so that `held` moves by so many pixels.
    fn pan(&mut self, pixels: DVec2, held: DVec3, size: Size);
    /// Magnifies the picture round `held`, which stays on its pixel. `extent` is the size of the scene.
    fn zoom(&mut self, factor: f64, held: DVec3, extent: f64);
    /// Moves along the camera's right, the world's up and the camera's line of sight.
    fn fly(&mut self, step: DVec3);
    /// Switches between perspective and orthographic, with the target's surroundings as large as before.
    fn toggle_projection(&mut self);
}

/// The height of the world that the picture covers at the depth of `point`.
fn height_at(camera: &Camera, point: DVec3) -> f64 {
    let depth = (camera.eye - point).dot(camera.basis().z_axis);
    camera.ortho.unwrap_or(2.0 * depth * (camera.fov.to_radians() / 2.0).tan())
}

fn turn(camera: &Camera, angles: DVec2) -> DQuat {
    let (up, basis) = (camera.up.normalize(), camera.basis());
    let from_pole = up.angle_between(basis.z_axis);
    let pitch = (from_pole - angles.y).clamp(POLE_MARGIN, std::f64::consts::PI - POLE_MARGIN) - from_pole;
    DQuat::from_axis_angle(up, -angles.x) * DQuat::from_axis_angle(basis.x_axis, pitch)
}

fn shift(camera: &mut Camera, offset: DVec3) {
    (camera.eye, camera.target) = (camera.eye + offset, camera.target + offset);
}

impl Navigate for Camera {
    fn basis(&self) -> DMat3 {
        self.view([1, 1], [DVec3::ZERO, DVec3::ONE])
            .map_or(DMat3::IDENTITY, |view| view.view_from_world.matrix3.transpose())
    }

    fn point_beside_target(&self, pixel: DVec2, size: Size) -> DVec3 {
        let size = DVec2::from(size.map(f64::from));
        let offset = (pixel - size / 2.0) / size.y * height_at(self, self.target);
        self.target + self.basis() * DVec3::new(offset.x, -offset.y, 0.0)
    }

    fn orbit(&mut self, angles: DVec2) {
        self.eye = self.target + turn(self, angles) * (self.eye - self.target);
    }

    fn look_around(&mut self, angles: DVec2) {
        self.target = self.eye + turn(self, angles) * (self.target - self.eye);
    }

    fn pan(&mut self, pixels: DVec2, held: DVec3, size: Size) {
        let offset = pixels / f64::from(size[1]) * height_at(self, held);
        shift(self, self.basis() * DVec3::new(-offset.x, offset.y, 0.0));
    }

    fn zoom(&mut self, factor: f64, held: DVec3, extent: f64) {
        // The surface stays behind the near plane, and the model can always be found again.
        let height = height_at(self, held) / extent;
        if (factor > 1.0 && height / factor < 1e-6) || (factor < 1.0 && height / factor > 1e4) {
            return;
        }
        if let Some(height) = self.ortho {
            self.ortho = Some(height / factor);
            shift(self, (held - self.target).reject_from(self.eye - self.target) * (1.0 - 1.0 / factor));
        } else {
            (self.eye, self.target) = (held.lerp(self.eye, 1.0 / factor), held.lerp(self.target, 1.0 / factor));
        }
    }

    fn fly(&mut self, step: DVec3) {
        let basis = self.basis();
        shift(self, basis.x_axis * step.x + self.up.normalize() * step.y - basis.z_axis * step.z);
    }

    fn toggle_projection(&mut self) {
        let height = height_at(self, self.target);
        if self.ortho.take().is_some() {
            self.eye = self.target.lerp(self.eye, height / height_at(self, self.target));
        } else {
            self.ortho = Some(height);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const SIZE: Size = [800, 500];
    const HELD: DVec3 = DVec3::new(0.4, 0.7, 0.9);

    fn cameras() -> [Camera; 2] {
        let perspective = Camera::new(DVec3::new(3.0, 2.0, 5.0), DVec3::new(0.1, 0.0, -0.2));
        let mut orthographic = perspective;
        orthographic.toggle_projection();
        [perspective, orthographic]
    }

    fn pixel_of(camera: &Camera, point: DVec3) -> DVec2 {
        let view = camera.view(SIZE, [DVec3::NEG_ONE, DVec3::ONE]).unwrap();
        let clip = view.projection.as_dmat4().project_point3(view.view_from_world.transform_point3(point));
        (clip.truncate() + 1.0) / 2.0 * DVec2::from(SIZE.map(f64::from))
    }

    #[test]
    fn the_held_point_follows_a_pan_and_stays_in_a_zoom() {
        for mut camera in cameras() {
            let (before, drag) = (pixel_of(&camera, HELD), DVec2::new(40.0, -25.0));
            let beside = HELD + camera.basis().x_axis * 0.1;
            let apart = pixel_of(&camera, beside).distance(before);
            camera.zoom(3.0, HELD, 2.0);
            assert!(pixel_of(&camera, HELD).distance(before) < 1e-3);
            assert!((pixel_of(&camera, beside).distance(before) / apart - 3.0).abs() < 1e-3);
            camera.pan(drag, HELD, SIZE);
            assert!(pixel_of(&camera, HELD).distance(before + drag) < 1e-3);
            assert!(pixel_of(&camera, camera.point_beside_target(before, SIZE)).distance(before) < 1e-3);
        }
    }

    #[test]
    fn an_orbit_follows_the_hand_and_stops_short_of_the_pole() {
        let [mut camera, _] = cameras();
        let front = camera.target.lerp(camera.eye, 0.2);
        let (before, distance) = (pixel_of(&camera, front), camera.eye.distance(camera.target));
        camera.orbit(DVec2::splat(0.1));
        assert!(pixel_of(&camera, front).cmpgt(before).all());
        let right = camera.basis().x_axis;
        camera.orbit(DVec2::new(0.0, 10.0));
        assert!(camera.basis().x_axis.distance(right) < 1e-9 && camera.basis().z_axis.y > 0.999);
        assert!((camera.eye.distance(camera.target) - distance).abs() < 1e-9);
    }

    #[test]
    fn endless_zooming_leaves_a_camera() {
        for (mut camera, factor) in cameras().into_iter().flat_map(|camera| [(camera, 0.5), (camera, 2.0)]) {
            (0..2000).for_each(|_| camera.zoom(factor, HELD, 2.0));
            assert!(pixel_of(&camera, HELD).is_finite());
        }
    }
}
