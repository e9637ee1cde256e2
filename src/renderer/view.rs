//! Cameras, and what the shaders need to know of one.

use glam::{DAffine3, DMat3, DMat4, DVec3, DVec4, Mat4, Vec2Swizzles, Vec4Swizzles};

use crate::constants::MOST_CAMERAS;
use crate::error::{Error, Result};
use crate::metric::Metric;
use crate::tessellator::{CameraBlock, Cull, DepthPyramid, Occlusion, Settings, ViewBlock};
use crate::vk::Gpu;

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
    /// Up to seven more, such as the other eye or a shadow map's cascades. A face is culled only if all views cull it, and
    /// gets the detail of the view that wants most. The metrics other than `PixelError` go by `view` for their detail.
    pub other_views: Vec<View>,
    /// The metric.
    pub metric: Metric,
    /// The metric's knob. `None` is its default for each model.
    pub tolerance: Option<f32>,
    /// No edge of the input gets more than 2^this segments.
    pub max_level: u32,
    /// Which faces get no triangles. Take `None` if the frame is drawn from a view that is not among those above.
    pub cull: Cull,
    /// Also culls what lies behind this in `view`, unless `cull` is `None` or one of `other_views` has it in sight.
    pub depth_pyramid: Option<DepthPyramid>,
    /// Draws the leaves of `Recursive` that are only a few pixels wide as points. It needs `largePoints`.
    pub splats: bool,
    /// Vertices are made in f32, relative to this point of the world. `None` is the camera's position.
    pub origin: Option<DVec3>,
    /// Finds the tiles and counts their triangles, but makes none.
    pub(crate) dry_run: bool,
    /// As in `Settings`.
    pub(crate) spared: u32,
    /// Above 1, a draw of the whole frame takes each batch in about so many parts, with a barrier before each. The subpass
    /// must then depend on itself.
    pub(crate) slices: u32,
}

impl Detail {
    /// Half a pixel of error, with faces outside the view culled.
    pub fn new(view: View) -> Self {
        Self {
            view,
            other_views: Vec::new(),
            metric: Metric::PixelError,
            tolerance: None,
            max_level: 16,
            cull: Cull::Frustum,
            depth_pyramid: None,
            splats: false,
            origin: None,
            dry_run: false,
            spared: 0,
            slices: 1,
        }
    }

    pub(super) fn settings(&self) -> Settings {
        let occlusion = Occlusion { set: ash::vk::DescriptorSet::null(), reversed_depth: self.view.reversed_depth };
        Settings {
            metric: self.metric,
            several_cameras: !self.other_views.is_empty(),
            max_level: self.max_level,
            cull: self.cull,
            occlusion: self.depth_pyramid.map(|_| occlusion),
            splats: self.splats,
            dry_run: self.dry_run,
            spared: self.spared,
        }
    }

    /// Its views, relative to `origin`. It also refuses a detail that no frame on this device could have.
    pub(super) fn cameras(&self, origin: DVec3, gpu: &Gpu) -> Result<Vec<CameraBlock>> {
        if let Some(tolerance) = self.tolerance.filter(|tolerance| !(tolerance.is_normal() && *tolerance > 0.0)) {
            return Err(Error::Invalid(format!("the tolerance is {tolerance}; it must be a number above zero")));
        }
        if self.splats && gpu.features.large_points == ash::vk::FALSE {
            return Err(Error::Unsupported("splats need the feature `largePoints`; draw triangles instead".into()));
        }
        if self.other_views.len() >= MOST_CAMERAS as usize {
            let count = 1 + self.other_views.len();
            return Err(Error::Invalid(format!("{count} views; at most {MOST_CAMERAS} can choose one frame's detail")));
        }
        [&self.view].into_iter().chain(&self.other_views).map(|view| Ok(view.about(origin)?.camera)).collect()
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
        let is_finite = clip_from_world.as_mat4().is_finite() && eye.as_vec4().is_finite();
        if !(is_finite && pixels_per_unit > 0.0 && unit > 0.0 && !self.size.contains(&0)) {
            return Err(Error::Invalid(
                "the view is not a camera: it is singular, not finite, or has no pixels".into(),
            ));
        }

        let sides = [w + x, w - x, w + y, w - y].map(|plane| plane / plane.xyz().length());
        let corners = [(0, 2), (0, 3), (1, 2), (1, 3)].map(|(a, b)| sides[a].xyz().cross(sides[b].xyz()).normalize());
        let camera = CameraBlock {
            clip_from_world: clip_from_world.as_mat4(),
            side_planes: sides.map(|plane| plane.as_vec4()),
            eye: eye.as_vec4(),
            depth_plane: (w / unit).as_vec4(),
            viewport: self.size.map(|side| side as f32),
            pixel: (unit / pixels_per_unit) as f32,
            corner_cosine: corners.iter().map(|ray| ray.dot(forward).abs()).fold(1.0, f64::min) as f32,
        };
        let up = view.matrix3.row(1).normalize();
        let view = ViewBlock {
            clip_from_world: camera.clip_from_world,
            eye: camera.eye,
            right: to_octahedral(forward.cross(up)),
            up: to_octahedral(up),
            pixels_per_unit: pixels_per_unit as f32,
            draw: 0,
        };
        Ok(Frustum { camera, view })
    }
}

/// A view, relative to a frame's origin: for choosing the detail, and for drawing.
pub(super) struct Frustum {
    pub camera: CameraBlock,
    pub view: ViewBlock,
}

/// What `from_octahedral` in `shaders/shading/view.glsl` unpacks.
fn to_octahedral(direction: DVec3) -> [i16; 2] {
    let on_octahedron = direction / direction.abs().element_sum();
    let flat = on_octahedron.truncate();
    let folded = if on_octahedron.z >= 0.0 { flat } else { (1.0 - flat.yx().abs()) * flat.signum() };
    (folded * f64::from(i16::MAX)).round().to_array().map(|part| part as i16)
}
