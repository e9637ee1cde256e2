// What is fixed for a pipeline. Each constant means one thing, to every shader. `Constants` in
// `src/tessellator/kernel.rs` mirrors them, in this order.
#ifndef PIPELINE_GLSL
#define PIPELINE_GLSL
#include "common/constants.glsl"

// The option enums arrive as their index; `generated/enums.glsl` names the values.
#include "generated/enums.glsl"
layout(constant_id = 0) const uint METRIC = 0;
layout(constant_id = 1) const uint SHADING = 0;
layout(constant_id = 2) const uint SECTORS = 0;
layout(constant_id = 3) const uint SPACING = 0;
layout(constant_id = 4) const bool DISPLACED = false;
// The bits of `Displacement::flags` that some material has.
layout(constant_id = 5) const uint DISPLACEMENT_FLAGS = 0;
layout(constant_id = 6) const bool WARPED = false;
// Vertices are also evaluated as they were a frame ago.
layout(constant_id = 7) const bool MOTION = false;
// More than one camera chooses the detail.
layout(constant_id = 8) const bool SEVERAL_CAMERAS = false;
// The vertices go to the host, which needs the normals after displacement.
layout(constant_id = 9) const bool KEPT = false;
// The host also gets each vertex's face, instance and model.
layout(constant_id = 10) const bool KEEPS_IDENTITIES = false;
// The threads of a team that dices a tile, or 0 for a thread a vertex and a thread a triangle.
layout(constant_id = 11) const uint TILE_THREADS = 0;
// The steps along each side of the grid on which a patch is sampled for its bounds.
layout(constant_id = 12) const uint BOUNDS_STEPS = 8;
// The fragment shader reads the identity of its triangle.
layout(constant_id = 13) const bool IDENTIFIED = false;
// The FINISH_… flags that any material of a draw has.
layout(constant_id = 14) const uint FINISHES = 0;
// The draw makes the lines of a wireframe.
layout(constant_id = 15) const bool LINES = false;
// The fragment shader encodes sRGB, because its target does not.
layout(constant_id = 16) const bool ENCODES_SRGB = false;
// The fragment shader is the host's.
layout(constant_id = 17) const bool HOST_FRAGMENT = false;
// The ATTRIBUTE_… bits of what the vertices carry.
layout(constant_id = 18) const uint ATTRIBUTES = 0;
// A bit for each CHANNEL_… that is subdivided.
layout(constant_id = 19) const uint SMOOTH_CHANNELS = 0;
// The cull mode, where only some materials are double-sided and so the fragment shader has to apply it.
layout(constant_id = 20) const uint DROPPED_FACES = 0;
// The frame's cameras draw, each into its own layer.
layout(constant_id = 21) const bool MULTIVIEW = false;
// A vertex hands on its position and its directions in the camera's frame, where the built-in lights stand still. That
// spares each fragment the turn.
layout(constant_id = 22) const bool CAMERA_SPACE = false;
// Which of its steps a kernel takes, if it has several.
layout(constant_id = 23) const uint KERNEL_STEP = 0;
// The finder starts from whole patches, and the metric can rate those by their bounds alone.
layout(constant_id = 24) const bool STORES_DEMANDS = false;
// Helper invocations leave out a height map's gradient, and so no derivative of the shading normal may be taken.
layout(constant_id = 25) const bool SPARES_HELPERS = false;

// A graphics stage may write a buffer only with an optional feature, so only compute shaders declare that they might.
#if defined(STAGE_COMPUTE) || defined(WRITES_STATE)
#define WRITTEN_BY_COMPUTE
#else
#define WRITTEN_BY_COMPUTE readonly
#endif

#endif
