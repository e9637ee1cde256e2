//! What goes into a frame: views, the detail, and instances.

use std::mem::MaybeUninit;

use vktess::ash::vk;
use vktess::glam::{DVec3, Mat4};
use vktess::{Cull, DepthPyramid, Detail, Instance, InstanceBuffer, Metric, View};

use crate::arguments::{affine, choice, given, growable, level, read, read_each};
use crate::enums::{VktessCull, VktessMetric};
use crate::error::{Failure, Result};
use crate::handles::VktessModel;
use crate::model::MODELS;

/// A camera and its target's size. Any perspective or orthographic projection will do, of either handedness.
#[repr(C)]
#[derive(Clone, Copy)]
pub struct VktessView {
    pub struct_size: usize,
    pub view_from_world: [f64; 16],
    /// From view space to Vulkan's clip space.
    pub projection: [f32; 16],
    /// In pixels.
    pub width: u32,
    pub height: u32,
    /// Depth falls with distance.
    pub reversed_depth: bool,
}

growable!(VktessView, first_ended_with: reversed_depth);

/// What decides a frame's triangles.
#[repr(C)]
#[derive(Clone, Copy)]
pub struct VktessDetail {
    pub struct_size: usize,
    /// From one to eight, such as two eyes or a shadow map's cascades. A face is culled only if all cull it, and gets the
    /// detail of the one that wants most.
    pub views: *const VktessView,
    pub view_count: usize,
    /// Vertices are made in floats, relative to this x, y and z of the world. Null is the first view's position.
    pub origin: *const f64,
    /// May be null. A 2D view of the depth of your occluders as the first view sees them, with its mip levels, each texel
    /// holding the farthest depth in its part of the view. What lies wholly behind it is culled.
    pub depth_pyramid: vk::ImageView,
    /// Of all its levels, while the frame runs.
    pub depth_pyramid_layout: vk::ImageLayout,
    pub metric: MaybeUninit<VktessMetric>,
    /// 0 is the metric's default, which for the pixel error is half a pixel.
    pub tolerance: f32,
    /// No edge of the input gets more segments than this power of two. 0 is 65536.
    pub max_segments: u32,
    pub cull: MaybeUninit<VktessCull>,
    /// Draws the smallest leaves of the recursive tessellator as points. It needs `largePoints`.
    pub splats: bool,
}

growable!(VktessDetail, first_ended_with: splats);

/// A model, and where it stands.
#[repr(C)]
#[derive(Clone, Copy)]
pub struct VktessInstance {
    pub struct_size: usize,
    pub model: VktessModel,
    /// From the model's own coordinates to the world. It may mirror, and scale unevenly.
    pub transform: [f64; 16],
    /// The same a frame ago, for a model with the option `motion`. Null is `transform`.
    pub previous_transform: *const f64,
    /// May be null. A storage buffer that makes this stand for all the instances that your own culling lists in it, which
    /// `transform` then places in the world. It has room for the model's `max_instances`, and the model has no other
    /// `VktessInstance` in that frame.
    pub list: vk::Buffer,
    /// Of the list's `VktessListHeader`, which its `VktessListed` follow. A multiple of 4.
    pub list_offset: vk::DeviceSize,
    /// Multiplies the frame's tolerance: 2 is coarser. 0 is 1.
    pub tolerance_scale: f32,
    /// For `vktess_user_data()` in a fragment shader.
    pub user_data: u32,
}

growable!(VktessInstance, first_ended_with: user_data);

/// What a list of instances starts with, in your buffer.
#[repr(C)]
#[derive(Clone, Copy)]
pub struct VktessListHeader {
    pub count: u32,
    pub unused: [u32; 3],
}

/// One instance in a list. For a model with the option `motion`, three more rows follow each: its previous transform.
#[repr(C)]
#[derive(Clone, Copy)]
pub struct VktessListed {
    /// Of an affine transform.
    pub rows: [[f32; 4]; 3],
    /// Below `max_instances`, used once, and the same from frame to frame.
    pub number: u32,
    pub user_data: u32,
    /// Above zero.
    pub tolerance_scale: f32,
    pub unused: u32,
}

impl VktessView {
    pub(crate) fn convert(self) -> Result<View> {
        let pose = affine(&self.view_from_world, "view_from_world")?;
        let mut view = View::new(pose, Mat4::from_cols_array(&self.projection), [self.width, self.height]);
        view.reversed_depth = self.reversed_depth;
        Ok(view)
    }
}

/// # Safety
/// The crate's contract must hold for `pointer`.
pub(crate) unsafe fn read_detail(pointer: *const VktessDetail) -> Result<Detail> {
    // SAFETY: by the caller's promise.
    unsafe {
        let desc = read(pointer, "detail")?;
        let views = read_each(desc.views, desc.view_count, "view", VktessView::convert)?;
        let (&first, others) = views.split_first().ok_or_else(|| Failure::invalid("`view_count` is 0"))?;
        let mut detail = Detail::new(first);
        detail.other_views = others.to_vec();
        detail.origin = desc.origin.cast::<DVec3>().as_ref().copied();
        detail.metric = choice(desc.metric, Metric::ALL, "metric")?;
        detail.tolerance = given(desc.tolerance);
        detail.max_level = level(desc.max_segments, detail.max_level, "max_segments")?;
        detail.cull = choice(desc.cull, Cull::ALL, "cull")?;
        detail.depth_pyramid = given(desc.depth_pyramid).map(|view| DepthPyramid::new(view, desc.depth_pyramid_layout));
        detail.splats = desc.splats;
        Ok(detail)
    }
}

impl VktessInstance {
    /// # Safety
    /// The crate's contract must hold for the fields.
    pub(crate) unsafe fn convert(self) -> Result<Instance> {
        let mut instance = Instance::new(MODELS.get(self.model.id)?, affine(&self.transform, "transform")?);
        // SAFETY: by the caller's promise.
        let previous = unsafe { self.previous_transform.cast::<[f64; 16]>().as_ref() };
        instance.previous_transform = previous.map(|columns| affine(columns, "previous_transform")).transpose()?;
        instance.tolerance_scale = given(self.tolerance_scale).unwrap_or(1.0);
        instance.buffer = given(self.list).map(|buffer| InstanceBuffer::new(buffer, self.list_offset));
        instance.user_data = self.user_data;
        Ok(instance)
    }
}
