// What is fixed for one batch in one frame. `src/tessellator/layout.rs` mirrors the blocks.
#ifndef FRAME_GLSL
#define FRAME_GLSL
#include "common/basics.glsl"
#include "common/pipeline.glsl"

// A view that chooses the detail. Positions are in the world, relative to the frame's origin.
struct Camera {
    mat4 clip_from_world;
    mat4 side_planes;    // of the frustum, one a column, with unit normals that point inwards
    vec4 eye;            // w = 1; or, with w = 0, the direction towards an orthographic camera
    vec4 depth_plane;    // gives a point's depth, or 1 under an orthographic camera
    vec2 viewport;
    float pixel;         // the size of a pixel at depth 1
    float corner_cosine; // inside the frustum, depth is at least this times distance
};

struct Frame {
    vec4 base_color; // of all models, where a draw is not IDENTIFIED
    // How much finer than the metric asks the filler must cut a triangular tile: in a triangular patch, and in a quad.
    vec2 triangle_margins;
    float max_rate;   // segments on an edge of the input
    float split_rate; // a side that wants more segments is split
    uint camera_count;
    uint cull;
    uint splats;
    uint item_count; // the (instance, patch) pairs
    uint instance_count;
    uint range_count;
    uint scene_budget; // ABSENT unless batches have to share it
    // Addresses in the inputs.
    uint first_instance_job;
    uint first_instance;
    uint first_model;
    uint first_account;
    uint first_range;
    // The layout of the workspace.
    uint tile_capacity;  // of each half of the tiles
    uint block_capacity; // of each layer of the pyramid's upper level
    uint first_running_sum;
    uint first_tally_word;
    uint first_account_word;
    uint first_outcome;
};

layout(set = 0, binding = BINDING_FRAME, std140) uniform FrameBlock {
    Frame frame;
    Camera cameras[MOST_CAMERAS];
} frame_block;

// These are loaded before `main`, and compilers drop what a shader does not read. Within any branch or loop lavapipe would
// load a uniform for each lane apart.
Frame frame = frame_block.frame;
Camera first_camera = frame_block.cameras[0];

uint camera_count() { return SEVERAL_CAMERAS ? frame.camera_count : 1; }

Camera camera_at(uint index) {
    if (SEVERAL_CAMERAS) return frame_block.cameras[index];
    return first_camera;
}

#endif
