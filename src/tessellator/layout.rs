//! The blocks and records that the shaders read and write. The GLSL documents the fields, and tests compare the offsets.

use bytemuck::{Pod, Zeroable};
use glam::{Mat4, Vec3, Vec4};

use crate::constants::*;

/// `Camera` in `shaders/common/frame.glsl`.
#[derive(Clone, Copy, Debug, Pod, Zeroable)]
#[repr(C)]
pub(crate) struct CameraBlock {
    pub clip_from_world: Mat4,
    pub side_planes: [Vec4; 4],
    pub eye: Vec4,
    pub depth_plane: Vec4,
    pub viewport: [f32; 2],
    pub pixel: f32,
    pub corner_cosine: f32,
}

/// `FrameBlock` in `shaders/common/frame.glsl`: the fields of its `Frame`, and then its cameras.
#[derive(Clone, Copy, Debug, Pod, Zeroable)]
#[repr(C)]
pub(crate) struct FrameBlock {
    pub base_color: Vec4,
    pub triangle_margins: [f32; 2],
    pub max_rate: f32,
    pub split_rate: f32,
    pub camera_count: u32,
    pub cull: u32,
    pub splats: u32,
    pub item_count: u32,
    pub instance_count: u32,
    pub range_count: u32,
    pub scene_budget: u32,
    pub first_instance_job: u32,
    pub first_instance: u32,
    pub first_model: u32,
    pub first_account: u32,
    pub first_range: u32,
    pub tile_capacity: u32,
    pub block_capacity: u32,
    pub first_running_sum: u32,
    pub first_tally_word: u32,
    pub first_account_word: u32,
    pub first_outcome: u32,
    pub padding: [u32; 2],
    pub cameras: [CameraBlock; MOST_CAMERAS as usize],
}

/// What `select_model` in `shaders/common/model.glsl` reads.
#[derive(Clone, Copy, Debug, Pod, Zeroable)]
#[repr(C)]
pub(crate) struct ModelRecord {
    pub tables: u32,
    pub corners: u32,
    pub points: u32,
    pub previous_points: u32,
    pub patches: u32,
    pub links: u32,
    pub uvs: u32,
    pub materials: u32,
    pub warps: u32,
    pub bounds: u32,
    pub parameters: u32,
    pub id: u32,
    pub origin: Vec3,
    pub radius: f32,
    pub largest_offset: f32,
    pub tolerance: f32,
    pub account: u32,
    pub padding: u32,
    pub finishes: u32,
    pub attributes: u32,
    pub channel_points: u32,
    pub uv_bounds: u32,
}

/// What `select_instance` in `shaders/common/instance.glsl` reads. With motion, the previous transform's rows follow it.
#[derive(Clone, Copy, Debug, Pod, Zeroable)]
#[repr(C)]
pub(crate) struct InstanceRecord {
    pub rows: [[f32; 4]; 3],
    pub stretch: f32,
    pub volume: f32,
    pub tolerance_scale: f32,
    pub user_data: u32,
    pub model: u32,
    pub first_item: u32,
    pub number: u32,
    pub previous_first_item: u32,
}

const _: () = assert!(size_of::<ModelRecord>() == 16 * MODEL_TEXELS as usize);
const _: () = assert!(size_of::<InstanceRecord>() == 16 * INSTANCE_TEXELS as usize);

/// `State` in `shaders/tessellator/state.glsl`, up to its counters.
#[derive(Clone, Copy, Debug, Pod, Zeroable)]
#[repr(C)]
pub(crate) struct State {
    pub dispatches: [[u32; 4]; DISPATCH_COUNT as usize],
    pub build_range: [u32; 4],
    pub buffer_draw: [u32; 5],
    pub vertex_count: u32,
    pub team_count: u32,
    pub tile_count: u32,
    pub tile_base: u32,
    pub parent_count: u32,
    pub depth_limit: u32,
    pub flags: u32,
    pub visible_faces: u32,
    pub captured: u32,
    pub too_coarse_keys: [u32; COARSENING_BINS as usize],
    pub queue_starts: [u32; PATTERN_COUNT as usize],
}

/// The size of `Draw` in `shaders/tessellator/fill/interface.glsl`.
pub(super) const DRAW_BYTES: u64 = 32;

/// What `store_batch_outcome` in `shaders/tessellator/outcome.glsl` writes.
#[derive(Clone, Copy, Debug, Pod, Zeroable)]
#[repr(C)]
pub(crate) struct BatchOutcome {
    pub triangles: u32,
    pub vertices: u32,
    pub visible_faces: u32,
    pub flags: u32,
    pub wanted_triangles: u32,
    /// The `SELDOM_…` bits of the steps that were asked for, whether or not they were recorded.
    pub requested: u32,
    padding: [u32; 2],
}

/// What `store_model_outcome` writes.
#[derive(Clone, Copy, Debug, Pod, Zeroable)]
#[repr(C)]
pub(crate) struct ModelOutcome {
    pub triangles: u32,
    pub flags: u32,
    /// The most times that one of its tiles is coarser than it asked, or 0.
    pub shortfall: f32,
    padding: u32,
}

/// `View` in `shaders/shading/view.glsl`.
#[derive(Clone, Copy, Debug, Pod, Zeroable)]
#[repr(C)]
pub(crate) struct ViewBlock {
    pub clip_from_world: Mat4,
    pub eye: Vec4,
    pub right: [i16; 2],
    pub up: [i16; 2],
    pub pixels_per_unit: f32,
    pub draw: u32,
}
