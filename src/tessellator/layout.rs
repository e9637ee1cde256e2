//! The blocks that the shaders read and write. The GLSL documents the fields, and a test compares the offsets.

use bytemuck::{Pod, Zeroable};
use glam::{Mat4, Vec4};

use crate::constants::*;

/// `Frame` in `shaders/common/frame.glsl`.
#[derive(Clone, Copy, Debug, Pod, Zeroable)]
#[repr(C)]
pub(crate) struct FrameBlock {
    pub clip_from_world: Mat4,
    pub side_planes: [Vec4; 4],
    pub eye: Vec4,
    pub depth_plane: Vec4,
    pub viewport: [f32; 2],
    pub pixel: f32,
    pub corner_cosine: f32,
    pub tolerance: f32,
    pub max_rate: f32,
    pub split_rate: f32,
    pub model_radius: f32,
    pub cull: u32,
    pub splats: u32,
    pub patch_count: u32,
    pub item_count: u32,
    pub tile_capacity: u32,
    pub triangle_budget: u32,
    pub vertex_capacity: u32,
    pub dice_lanes: u32,
    pub pyramid_levels: u32,
    pub pyramid_layer_size: u32,
    pub vote_mask: u32,
    pub largest_offset: f32,
    pub pyramid_starts: [u32; 8],
    pub base_color: Vec4,
    pub model_origin: Vec4,
    pub parameters: [Vec4; CUSTOM_PARAMETERS as usize],
}

/// What `load_instance` in `shaders/common/frame.glsl` reads.
#[derive(Clone, Copy, Debug, Pod, Zeroable)]
#[repr(C)]
pub(crate) struct InstanceRecord {
    pub rows: [Vec4; 3],
    pub eye: Vec4,
    pub stretch: f32,
    pub volume: f32,
    pub padding: [u32; 2],
}

/// The part of [`State`] that comes back to the CPU.
#[derive(Clone, Copy, Debug, Pod, Zeroable)]
#[repr(C)]
pub(crate) struct Outcome {
    pub triangles: u32,
    pub vertices: u32,
    pub visible_faces: u32,
    pub wanted_triangles: u32,
    pub flags: u32,
}

/// `State` in `shaders/tessellator/state.glsl`.
#[derive(Clone, Copy, Debug, Pod, Zeroable)]
#[repr(C)]
pub(crate) struct State {
    pub dispatches: [[u32; 4]; (DISPATCH_PYRAMID + PYRAMID_LEVELS) as usize],
    pub splat_draw: [u32; 4],
    pub build_range: [u32; 4],
    pub buffer_draw: [u32; 5],
    pub outcome: Outcome,
    pub tile_count: u32,
    pub tile_base: u32,
    pub parent_count: u32,
    pub choice: u32,
    pub scale: f32,
    pub pending: u32,
    pub queue_starts: [u32; QUEUE_COUNT as usize],
    pub queue_draws: [[u32; 5]; QUEUE_COUNT as usize],
    pub captured: u32,
    pub key_count: u32,
    pub key_base: u32,
    pub key_coarsening: f32,
}

impl State {
    /// At the start of a frame: one tile for each item, and for `bisect` four root keys.
    pub fn new(items: u32) -> Self {
        let mut state = Self {
            tile_count: items,
            scale: 1.0,
            pending: 1,
            key_count: 4 * items,
            key_coarsening: 1.0,
            ..Self::zeroed()
        };
        let command = |threads: u32| {
            let [x, y] = fold_groups(threads.div_ceil(GROUP_SIZE));
            [x, y, 1, 0]
        };
        state.dispatches[DISPATCH_TILES as usize] = command(items);
        for level in 1..PYRAMID_LEVELS {
            state.dispatches[(DISPATCH_PYRAMID + level) as usize] = command(items.div_ceil(PYRAMID_FAN_IN.pow(level)));
        }
        state
    }
}

pub(crate) fn fold_groups(groups: u32) -> [u32; 2] {
    [groups.min(GROUPS_PER_ROW), groups.div_ceil(GROUPS_PER_ROW)]
}
