// Numbers that the shaders and the Rust code share. The build script turns each line here into a Rust constant.
#ifndef CONSTANTS_GLSL
#define CONSTANTS_GLSL

const uint GROUP_SIZE = 64;
// A dispatch is folded into rows of this many groups, since a device may allow only 65,535 along one axis.
const uint GROUPS_PER_ROW = 32768;

const uint PYRAMID_FAN_IN = 32;
const uint PYRAMID_LEVELS = 5;
// Sums stop here, so that a cell's children cannot overflow it. No budget may reach it.
const uint PYRAMID_SATURATION = 0x4000000;

// The most segments on a tile's side: what every tessellation stage can do.
const uint MAX_RATE = 64;
// The levels that `recursive` walks depth first.
const uint DEEPEST_DESCENT = 3;
// Two shapes times the levels 0 to 6, in four pyramid layers of four counters each.
const uint QUEUE_COUNT = 14;
const uint QUEUE_LAYERS = 4;
// Steps of 1, 2, 4, ... texels for which a relief cell knows its error; the finest cell is 2^2 texels wide.
const uint RELIEF_STEPS = 12;
const uint RELIEF_BASE_LEVEL = 2;
const uint RING_PARTIAL_SUMS = 256;
// The vectors that a user's surface is given.
const uint CUSTOM_PARAMETERS = 8;

// The indirect dispatches at the start of the state buffer. One for each pyramid level follows the last.
const uint DISPATCH_PARENTS = 0;
const uint DISPATCH_TILES = 1;
const uint DISPATCH_DICE = 2;
const uint DISPATCH_PYRAMID = 3;

// The decisions of `tessellator/plan.comp`.
const uint PLAN_SPLIT = 0;
const uint PLAN_DESCEND = 1;
const uint PLAN_START_FIT = 2;
const uint PLAN_FIT = 3;
const uint PLAN_LAST_FIT = 4;
const uint PLAN_DRAWS = 5;
const uint PLAN_LOAD_KEYS = 6;
const uint PLAN_STORE_KEYS = 7;
const uint PLAN_START_DESCENT = 8;

// The steps of `tessellator/bisect/update.comp`.
const uint KEYS_PLANT = 0;
const uint KEYS_EXPAND = 1;
const uint KEYS_VOTE_SPLITS = 2;
const uint KEYS_VOTE_MERGES = 3;
const uint KEYS_COUNT = 4;
const uint KEYS_WRITE = 5;

// Bits of `State::outcome`.
const uint OUTCOME_CAPPED = 0x1;
const uint OUTCOME_STARVED = 0x2;
const uint OUTCOME_CHANGING = 0x4;
const uint OUTCOME_KEYS_FULL = 0x8;

// Bits of `Patch::flags`. The first six and the last are the lowest of four: one for each side or corner.
const uint PATCH_REVERSED = 0x1;
const uint PATCH_HARD_SIDE = 0x10;
const uint PATCH_HARD_CORNER = 0x100;
const uint PATCH_COLLAPSED = 0x1000;
const uint PATCH_OUTLINE = 0x10000;
const uint PATCH_SPOKE = 0x100000;
const uint PATCH_TRIANGLE = 0x1000000;
const uint PATCH_SEAM = 0x2000000;
const uint PATCH_FIRST = 0x4000000;
const uint PATCH_MILD_POLE = 0x8000000;
const uint PATCH_POLE = 0x10000000;

// Bits of `Material::flags`.
const uint MATERIAL_CUBIC = 0x1;
const uint MATERIAL_CLAMP = 0x2;
const uint MATERIAL_TEXTURED = 0x4;

// Buffers that shaders only read, as texels of four words: on a software driver that is four times as fast as a storage
// buffer, and on a GPU no slower.
const uint BINDING_TABLES = 0;
const uint BINDING_CORNERS = 1;
const uint BINDING_PATCHES = 2;
const uint BINDING_LINKS = 3;
const uint BINDING_PATCH_UVS = 4;
const uint BINDING_INSTANCES = 5;
// Storage buffers that are read as texels too, at their binding plus TEXELS.
const uint BINDING_POINTS = 6;
const uint BINDING_WARPS = 7;
const uint BINDING_SUMMARIES = 8;
const uint BINDING_TILES = 9;
const uint BINDING_PYRAMID = 10;
const uint TEXELS = 5;
// Storage buffers.
const uint BINDING_MATERIALS = 16;
const uint BINDING_STATE = 17;
const uint BINDING_SLOTS = 18;
const uint BINDING_POSITIONS = 19;
const uint BINDING_NORMALS = 20;
const uint BINDING_UVS = 21;
const uint BINDING_DISPLACED_NORMALS = 22;
const uint BINDING_INDICES = 23;
const uint BINDING_KEYS = 24;
const uint BINDING_VOTES = 25;
const uint BINDING_RINGS = 26;
// A uniform buffer, and three images.
const uint BINDING_FRAME = 27;
const uint BINDING_HEIGHTS = 28;
const uint BINDING_RELIEF = 29;
const uint BINDING_COLORS = 30;

#endif
