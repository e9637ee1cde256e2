//! A validated device, and cameras that the tests can also ask questions of.

use vktess::glam::{DVec2, DVec3};
use vktess::headless::{Camera, Context, ContextOptions, Look, Offscreen};
use vktess::{Cull, Detail, Metric, ModelOptions, Scene, Shading, SurfaceKind, Tessellator};

pub struct Device(Context);

impl Device {
    pub fn new() -> Self {
        let mut options = ContextOptions::default();
        options.validate = true;
        Self(Context::new(&options).unwrap())
    }

    pub fn is_software(&self) -> bool {
        self.0.device().kind == "software"
    }

    pub fn load(&self, scene: impl Into<Scene>, kind: SurfaceKind, tessellator: Tessellator) -> Offscreen<'_> {
        self.load_with(scene, kind, |options| options.tessellator = tessellator)
    }

    pub fn load_with(
        &self,
        scene: impl Into<Scene>,
        kind: SurfaceKind,
        choose: impl FnOnce(&mut ModelOptions),
    ) -> Offscreen<'_> {
        let mut options = ModelOptions::default();
        options.keep_triangles = true;
        choose(&mut options);
        Offscreen::new(&self.0, &scene.into(), &kind.into(), &options).unwrap()
    }
}

impl Drop for Device {
    /// Each submission checks for messages; this catches those about what was destroyed afterwards.
    fn drop(&mut self) {
        if !std::thread::panicking() {
            self.0.check().unwrap();
        }
    }
}

/// A camera with a square picture. It projects by itself, so it is a witness for the library's matrices.
#[derive(Clone, Copy, Debug)]
pub struct Shot {
    camera: Camera,
    pub pixels: u32,
}

impl Shot {
    pub fn new(eye: impl Into<DVec3>, target: impl Into<DVec3>, pixels: u32) -> Self {
        Self { camera: Camera::new(eye.into(), target.into()), pixels }
    }

    pub fn with_fov(mut self, degrees: f64) -> Self {
        self.camera.fov = degrees;
        self
    }

    pub fn orthographic(mut self, height: f64) -> Self {
        self.camera.ortho = Some(height);
        self
    }

    /// The defaults: half a pixel of error, and nothing outside the view.
    pub fn detail(&self) -> Detail {
        Detail::new(self.camera.view([self.pixels; 2], [DVec3::splat(-16.0), DVec3::splat(16.0)]).unwrap())
    }

    /// Without culling, so that a closed cage gives a closed mesh.
    pub fn whole(&self) -> Detail {
        let mut detail = self.detail();
        detail.cull = Cull::None;
        detail
    }

    pub fn rated_by(&self, metric: Metric, tolerance: impl Into<Option<f32>>) -> Detail {
        let mut detail = self.whole();
        (detail.metric, detail.tolerance) = (metric, tolerance.into());
        detail
    }

    fn forward(&self) -> DVec3 {
        (self.camera.target - self.camera.eye).normalize()
    }

    /// Of unit length.
    pub fn towards_eye(&self, point: DVec3) -> DVec3 {
        if self.camera.ortho.is_some() { -self.forward() } else { (self.camera.eye - point).normalize() }
    }

    /// The size of a pixel at a point's depth; negative behind the eye.
    pub fn pixel_at(&self, point: DVec3) -> f64 {
        let depth = (point - self.camera.eye).dot(self.forward());
        let height = self.camera.ortho.unwrap_or(2.0 * depth * (self.camera.fov / 2.0).to_radians().tan());
        height / f64::from(self.pixels)
    }

    /// In pixels from the top left corner.
    pub fn project(&self, point: DVec3) -> DVec2 {
        let right = self.forward().cross(self.camera.up).normalize();
        let (down, offset) = (self.forward().cross(right), point - self.camera.eye);
        DVec2::new(offset.dot(right), offset.dot(down)) / self.pixel_at(point) + f64::from(self.pixels) / 2.0
    }

    pub fn sees(&self, point: DVec3) -> bool {
        let at = self.project(point);
        self.pixel_at(point) > 0.0 && at.min_element() >= 0.0 && at.max_element() <= f64::from(self.pixels)
    }
}

pub fn look(shading: Shading) -> Look {
    let mut look = Look::default();
    (look.shading, look.samples) = (shading, 1);
    look
}

/// Whether each pixel is covered, row by row from the top.
pub fn mask(offscreen: &mut Offscreen, detail: &Detail) -> Vec<bool> {
    let (picture, _) = offscreen.render(detail, &look(Shading::Mask)).unwrap();
    picture.texels().iter().map(|texel| texel[0] > 127).collect()
}

pub fn uncovered_pixels(offscreen: &mut Offscreen, detail: &Detail) -> usize {
    mask(offscreen, detail).into_iter().filter(|covered| !covered).count()
}
