//! Cameras, and what the shaders need to know of one.

use bytemuck::Zeroable;
use glam::{DAffine3, DMat3, DMat4, DVec3, DVec4, Mat4, Vec4Swizzles};

use crate::tessellator::{Cull, FrameBlock, InstanceRecord, ViewBlock};
use crate::{Error, Metric, Result};

/// A camera and its target's size. Any perspective or orthographic projection will do, of either handedness.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct View {
    /// In f64, so that a camera at a planet's radius from the origin loses nothing.
    pub view_from_world: DAffine3,
    /// From view space to Vulkan's clip space.
    pub projection: Mat4,
    /// In pixels.
    pub size: [u32; 2],
    /// Whether depth falls with distance. Only this tells which way an orthographic camera looks.
    pub reversed_depth: bool,
}

/// What decides a frame's triangles.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Detail {
    /// The view in which errors are measured and faces are culled.
    pub view: View,
    /// The metric.
    pub metric: Metric,
    /// The metric's knob. `None` is its default for each model.
    pub tolerance: Option<f32>,
    /// No edge of the input gets more than 2^this segments.
    pub max_level: u32,
    /// Which faces get no triangles. Take `None` if other views, such as a shadow map's, draw the same frame.
    pub cull: Cull,
    /// Draws the leaves of `Recursive` that are only a few pixels wide as points. It needs `largePoints`.
    pub splats: bool,
    /// Vertices are made in f32, relative to this point of the world. `None` is the camera's position.
    pub origin: Option<DVec3>,
    /// Finds the tiles and counts their triangles, but makes none.
    pub(crate) rehearsal: bool,
}

impl Detail {
    /// Half a pixel of error, with faces outside the view culled.
    pub fn new(view: View) -> Self {
        Self {
            view,
            metric: Metric::PixelError,
            tolerance: None,
            max_level: 16,
            cull: Cull::Frustum,
            splats: false,
            origin: None,
            rehearsal: false,
        }
    }
}

impl View {
    /// With depth that grows with distance.
    pub fn new(view_from_world: DAffine3, projection: Mat4, size: [u32; 2]) -> Self {
        Self { view_from_world, projection, size, reversed_depth: false }
    }

    pub(super) fn position(&self) -> DVec3 {
        self.view_from_world.inverse().translation
    }

    pub(super) fn about(&self, origin: DVec3) -> Result<Frustum> {
        let view = self.view_from_world * DAffine3::from_translation(origin);
        let clip_from_world = self.projection.as_dmat4() * DMat4::from(view);
        let [x, y, z, w] = [0, 1, 2, 3].map(|row| clip_from_world.row(row));
        let perspective = w.xyz() != DVec3::ZERO;
        let sight = x.xyz().cross(y.xyz()).normalize();
        let (eye, forward) = if perspective {
            // Where x, y and w all vanish.
            let eye = DMat3::from_cols(x.xyz(), y.xyz(), w.xyz()).transpose().inverse() * -DVec3::new(x.w, y.w, w.w);
            (eye.extend(1.0), w.xyz().normalize())
        } else {
            let forward = if (sight.dot(z.xyz()) > 0.0) != self.reversed_depth { sight } else { -sight };
            (-forward.extend(0.0), forward)
        };
        let unit = if perspective { w.xyz().length() } else { w.w };
        let density =
            |row: DVec4, pixels: u32| row.xyz().reject_from_normalized(forward).length() * f64::from(pixels) / 2.0;
        let pixels_per_unit = density(x, self.size[0]).max(density(y, self.size[1]));
        if !(clip_from_world.is_finite() && eye.is_finite() && pixels_per_unit > 0.0 && unit > 0.0) {
            return Err(Error::Invalid(
                "the view is not a camera: it is singular, not finite, or has no pixels".into(),
            ));
        }

        let sides = [w + x, w - x, w + y, w - y].map(|plane| plane / plane.xyz().length());
        let corners = [(0, 2), (0, 3), (1, 2), (1, 3)].map(|(a, b)| sides[a].xyz().cross(sides[b].xyz()).normalize());
        let frame = FrameBlock {
            clip_from_world: clip_from_world.as_mat4(),
            side_planes: sides.map(|plane| plane.as_vec4()),
            eye: eye.as_vec4(),
            depth_plane: (w / unit).as_vec4(),
            viewport: self.size.map(|side| side as f32),
            pixel: (unit / pixels_per_unit) as f32,
            corner_cosine: corners.iter().map(|ray| ray.dot(forward).abs()).fold(1.0, f64::min) as f32,
            ..FrameBlock::zeroed()
        };
        let up = view.matrix3.row(1).normalize();
        let view = ViewBlock {
            clip_from_world: frame.clip_from_world,
            eye: frame.eye,
            right: forward.cross(up).normalize_or_zero().as_vec3(),
            queue: 0,
            up: up.as_vec3(),
            pixels_per_unit: pixels_per_unit as f32,
        };
        Ok(Frustum { frame, view, eye })
    }
}

/// A view, relative to a frame's origin.
pub(super) struct Frustum {
    pub frame: FrameBlock,
    pub view: ViewBlock,
    eye: DVec4,
}

impl Frustum {
    /// `transform` leads from the model's stored points to the world, relative to the same origin.
    pub fn place(&self, transform: DAffine3) -> InstanceRecord {
        // Gershgorin's bound on the largest singular value, which is exact for a rotation after a scaling.
        let gram = (transform.matrix3.transpose() * transform.matrix3).abs();
        let (matrix, determinant) = (DMat4::from(transform), transform.matrix3.determinant());
        let eye = DMat4::from(transform.inverse()) * self.eye;
        InstanceRecord {
            rows: [0, 1, 2].map(|row| matrix.row(row).as_vec4()),
            // A transform that flattens the model has no inverse, and then nothing faces away.
            eye: if eye.is_finite() { eye.as_vec4() } else { Default::default() },
            stretch: ((gram * DVec3::ONE).max_element().sqrt() as f32).max(f32::MIN_POSITIVE),
            volume: determinant.cbrt() as f32,
            padding: [0; 2],
        }
    }
}
