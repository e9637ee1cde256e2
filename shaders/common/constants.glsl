// Numbers that the shaders and the Rust code share. The build script turns each line here into a Rust constant.
#ifndef CONSTANTS_GLSL
#define CONSTANTS_GLSL

const uint GROUP_SIZE = 64;
// A dispatch is folded into rows of this many groups, since a device may allow only 65,535 along one axis.
const uint GROUPS_PER_ROW = 32768;
// Stands where an index or an address is absent.
const uint ABSENT = 0xffffffff;

// The base cells under one cell of the pyramid's upper level.
const uint PYRAMID_BLOCK = 16;
// The upper level has a layer for the finder's counts, one for the filler's, and one for every four render queues.
const uint LAYER_FINDER = 0;
const uint LAYER_OUTPUT = 1;
const uint LAYER_QUEUES = 2;
// Counts stop growing here, which leaves room for all threads in flight to add once more. No budget may reach it.
const uint SATURATION = 0x20000000;

// The most segments on a tile's side: what every tessellation stage can do.
const uint MAX_RATE = 64;
// The most (instance, patch) pairs in one batch.
const uint MOST_ITEMS = 0x2000000;
// The most views that choose one frame's detail: two eyes and six cascades.
const uint MOST_CAMERAS = 8;
// The most rounds of splitting, and the levels that `recursive` then walks depth first. A round halves a tile up to
// twice, so together they use the 15 bits of a tile's corners.
const uint MOST_SPLIT_ROUNDS = 6;
const uint DEEPEST_DESCENT = 3;
// The scales that the budget can choose from. The first is 1 and the last is 0.
const uint SCALE_COUNT = 32;
// The most steps by which one frame can coarsen keys that have no room to split.
const uint COARSENING_BINS = 32;
// Two shapes times the levels 0 to 6.
const uint PATTERN_COUNT = 14;
// Steps of 1, 2, 4, ... texels for which a relief cell knows its error; the finest cell is 2^2 texels wide.
const uint RELIEF_STEPS = 12;
const uint RELIEF_BASE_LEVEL = 2;
// The vectors that a user's surface is given.
const uint CUSTOM_PARAMETERS = 8;

// A normal in the buffers can be shortened by up to so many halvings.
const uint NORMAL_OCTAVES = 16;

// The sizes of records, in texels of four words.
const uint PATCH_TEXELS = 3;
const uint LINK_TEXELS = 3;
const uint MATERIAL_TEXELS = 3;
const uint FINISH_TEXELS = 8;
const uint BOUNDS_TEXELS = 5;
const uint UV_BOUNDS_TEXELS = 3;
const uint MODEL_TEXELS = 6;
const uint INSTANCE_TEXELS = 5;
const uint TRANSFORM_TEXELS = 3;
// The sizes of the counters that follow the state, in words: a model's tally and an account.
const uint TALLY_WORDS = 8;
const uint ACCOUNT_WORDS = 76;

// The indirect dispatches at the start of the state. The last three are each the first of several: for each step of dicing,
// and for the plan and the cuts of each round of splitting.
const uint DISPATCH_TILES = 0;
const uint DISPATCH_FINDER = 1;
const uint DISPATCH_SCALES = 2;
const uint DISPATCH_DICE = 3;
const uint DISPATCH_PLANS = DISPATCH_DICE + 3;
const uint DISPATCH_ROUNDS = DISPATCH_PLANS + MOST_SPLIT_ROUNDS;
const uint DISPATCH_COUNT = DISPATCH_ROUNDS + MOST_SPLIT_ROUNDS;

// Bits for the steps that many frames have no use for: the rounds of splitting, and the scaling to the budget.
const uint SELDOM_SPLITS = 0x1;
const uint SELDOM_SCALES = 0x2;

// The steps of `tessellator/fill/dice.glsl`. A GPU takes the first two side by side, and a software driver the last.
const uint DICE_TRIANGLES = 0;
const uint DICE_VERTICES = 1;
const uint DICE_BOTH = 2;

// The steps of `tessellator/instances.comp`, and the words of a host's buffer of instances.
const uint INSTANCES_CLEAR = 0;
const uint INSTANCES_PLACE = 1;
const uint LIST_HEADER_WORDS = 4;
const uint LISTED_WORDS = 16;
const uint LISTED_MOTION_WORDS = 12;

// The steps of `tessellator/fit.glsl`.
const uint FIT_COUNT = 0;
const uint FIT_TRY_SCALES = 1;
const uint FIT_APPLY_SCALE = 2;

// The steps of `tessellator/find/keys/keys.comp`.
const uint KEYS_COUNT_CARRIED = 0;
const uint KEYS_CARRY = 1;
const uint KEYS_VOTE_PUSHES = 2;
const uint KEYS_VOTE_MERGES = 3;
const uint KEYS_COUNT = 4;
const uint KEYS_WRITE = 5;
// The decisions of `tessellator/find/keys/plan.comp`.
const uint KEYS_PLAN_CARRY = 0;
const uint KEYS_PLAN_RATING = 1;
const uint KEYS_PLAN_WRITE = 2;

// How a frame went, for a model and for a batch: it is coarser than was asked; its rates were scaled down to fit the
// budget; its keys have not come to rest; there was no room for more keys; there was none for more tiles.
const uint OUTCOME_CAPPED = 0x1;
const uint OUTCOME_SCALED = 0x2;
const uint OUTCOME_CHANGING = 0x4;
const uint OUTCOME_KEYS_FULL = 0x8;
const uint OUTCOME_TILES_FULL = 0x10;

// Bits of `Patch::flags`. The first six and the last are the lowest of four: one for each side or corner.
const uint PATCH_REVERSED = 0x1;
const uint PATCH_HARD_SIDE = 0x10;
const uint PATCH_HARD_CORNER = 0x100;
const uint PATCH_COLLAPSED = 0x1000;
const uint PATCH_OUTLINE = 0x10000;
const uint PATCH_SPOKE = 0x100000;
const uint PATCH_TRIANGLE = 0x1000000;
const uint PATCH_SEAM = 0x2000000;
// At one of its corners, narrow features of unlike widths meet.
const uint PATCH_MIXED_FEATURES = 0x4000000;
// Each of its poles has only one face more than a regular vertex.
const uint PATCH_MILD_POLES = 0x8000000;
const uint PATCH_POLE = 0x10000000;

// Bits of `Finish::flags`.
const uint FINISH_TEXTURED = 0x1;
const uint FINISH_NORMAL_MAPPED = 0x2;
const uint FINISH_OWN_SAMPLING = 0x4;
const uint FINISH_CUT_OUT = 0x8;
const uint FINISH_SINGLE_SIDED = 0x10;
const uint FINISH_DOUBLE_SIDED = 0x20;

// Bits of `Map::flags`. The first two are the lower of two: for u and for v.
const uint MAP_CLAMP = 0x1;
const uint MAP_MIRROR = 0x4;
const uint MAP_NEAREST = 0x10;
const uint MAP_SECOND_UVS = 0x20;

// What a mesh may have at its corners.
const uint CHANNEL_UVS = 0;
const uint CHANNEL_SECOND_UVS = 1;
const uint CHANNEL_COLORS = 2;
const uint CHANNEL_ALPHAS = 3;
const uint CHANNEL_COUNT = 4;

// Bits of ATTRIBUTES.
const uint ATTRIBUTE_TANGENT = 0x1;
const uint ATTRIBUTE_SECOND_UV = 0x2;
const uint ATTRIBUTE_COLOR = 0x4;

// Bits of `Displacement::flags`. Without any, it is a bilinear height map that is clamped and follows the first UVs.
const uint DISPLACEMENT_CUBIC = 0x1;
const uint DISPLACEMENT_NEAREST = 0x2;
const uint DISPLACEMENT_REPEAT_U = 0x4;
const uint DISPLACEMENT_REPEAT_V = 0x8;
const uint DISPLACEMENT_MIRROR_U = 0x10;
const uint DISPLACEMENT_MIRROR_V = 0x20;
const uint DISPLACEMENT_SECOND_UVS = 0x40;
const uint DISPLACEMENT_TRANSFORMED = 0x80;
const uint DISPLACEMENT_UDIM = 0x100;
// Vectors are in the model's space unless they have the second bit. The third swaps that space's green and blue.
const uint DISPLACEMENT_VECTOR = 0x200;
const uint DISPLACEMENT_TANGENT = 0x400;
const uint DISPLACEMENT_MUDBOX = 0x800;
// Of each of a stored vector's three channels, which share two words.
const uint VECTOR_BITS = 21;

// Buffers that shaders read as texels of four words: on a software driver that is four times as fast as a storage
// buffer, and on a GPU no slower.
const uint BINDING_GEOMETRY = 0;
const uint BINDING_INPUTS = 1;
// Storage buffers that are read as texels too, at their binding plus AS_TEXELS.
const uint BINDING_POINTS = 2;
const uint BINDING_WARPS = 3;
const uint BINDING_BOUNDS = 4;
const uint BINDING_TILES = 5;
const uint BINDING_PYRAMID = 6;
const uint BINDING_DEMANDS = 7;
const uint AS_TEXELS = 6;
// Storage buffers.
const uint BINDING_STATE = 14;
const uint BINDING_ITEMS = 15;
const uint BINDING_QUEUES = 16;
const uint BINDING_DRAWS = 17;
const uint BINDING_POSITIONS = 18;
const uint BINDING_NORMALS = 19;
const uint BINDING_UVS = 20;
const uint BINDING_MOTIONS = 21;
const uint BINDING_DISPLACED_NORMALS = 22;
const uint BINDING_IDENTITIES = 23;
const uint BINDING_INDICES = 24;
const uint BINDING_FINDER = 25;
const uint BINDING_SCENE = 26;
const uint BINDING_OUTCOMES = 27;
// A uniform buffer, and an image.
const uint BINDING_FRAME = 28;
const uint BINDING_COLORS = 29;
// The same image without the decoding of sRGB, and a storage buffer for all the attributes that not every model has.
const uint BINDING_NORMAL_MAPS = 30;
const uint BINDING_ATTRIBUTES = 31;
// The geometry again, for a device whose texel buffers are small, and the specialisation constant that says so. No host's
// shader is likely to have that number.
const uint BINDING_GEOMETRY_STORAGE = 32;
const uint SMALL_TEXEL_BUFFERS_ID = 2000;
const uint BINDING_COUNT = 33;

// Set 1: a buffer of the host's, the inputs for writing, and the host's depth pyramid.
const uint HOST_BINDING_BUFFER = 0;
const uint HOST_BINDING_INPUTS = 1;
const uint HOST_BINDING_DEPTH = 2;

#endif
