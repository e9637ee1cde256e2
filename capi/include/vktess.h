// vktess: crack-free tessellation of curved surfaces on any Vulkan device, to a stated error in pixels.
// docs/c-api.md is the guide. cbindgen makes this file from capi/src, so edit that.
//
// - A struct with a `struct_size` may grow. Zero all of it, set that to its `sizeof`, and fill in what you need: zero is
//   each field's default. That goes for structs that vktess fills, too. Programs keep working with later libraries.
// - A pointer is null, or points to as much as its count says. vktess keeps none after a call, except for callbacks.
// - A handle whose `id` is 0 is null. Destroying it does nothing. No id is used twice, so a stale handle is an error.
// - A call that fails changes nothing, records nothing, and leaves null in the handle that it was to make.
// - A matrix is 4 x 4 and stored column by column, as in GLSL and GLM.
// - Any thread may make any call. Those that take a renderer wait for each other, except for `vktess_warm_up`.
// - Vulkan's own rules hold for the handles, enums and SPIR-V that you pass.

#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>
#include <vulkan/vulkan_core.h>

#ifdef __cplusplus
// A struct of zeros with its `struct_size` set.
template <typename Struct> Struct vktess_defaults() {
    Struct value{};
    value.struct_size = sizeof value;
    return value;
}
#endif

// How a call ended. After a failure `vktess_last_error` says why. Later versions may add codes.
typedef enum {
    VKTESS_SUCCESS = 0,
    // A pointer or a handle that is needed is null.
    VKTESS_ERROR_NULL = 1,
    // A handle names something that is gone, or that is another renderer's.
    VKTESS_ERROR_STALE_HANDLE = 2,
    // A mesh, a shader or an argument is not valid.
    VKTESS_ERROR_INVALID = 3,
    // The request is valid, but this device, model or version cannot serve it.
    VKTESS_ERROR_UNSUPPORTED = 4,
    // A model has more instances in a frame than its `max_instances`.
    VKTESS_ERROR_TOO_MANY_INSTANCES = 5,
    // A buffer of yours ends before all that is to be read from it.
    VKTESS_ERROR_BUFFER_TOO_SMALL = 6,
    // No frame is known to be done yet.
    VKTESS_ERROR_NOT_READY = 7,
    VKTESS_ERROR_OUT_OF_MEMORY = 8,
    // Destroy the renderer.
    VKTESS_ERROR_DEVICE_LOST = 9,
    // Any other failure of a Vulkan call.
    VKTESS_ERROR_VULKAN = 10,
    // A bug in vktess. If the call was on a renderer, that can only be destroyed.
    VKTESS_ERROR_INTERNAL = 11,
} VktessResult;

// What the tolerance measures. `docs/choosing.md` compares them.
typedef enum {
    // No drawn point is further from the surface than so many pixels.
    VKTESS_METRIC_PIXEL_ERROR = 0,
    // The same in world units, wherever the eye is.
    VKTESS_METRIC_CHORD = 1,
    // Each segment is this fraction of an edge of the input.
    VKTESS_METRIC_UNIFORM = 2,
    VKTESS_METRIC_DISTANCE = 3,
    VKTESS_METRIC_SCREEN_LENGTH = 4,
    VKTESS_METRIC_SILHOUETTE = 5,
    VKTESS_METRIC_CURVATURE = 6,
    VKTESS_METRIC_VIEW_CURVATURE = 7,
    VKTESS_METRIC_EDGE_LENGTH = 8,
    VKTESS_METRIC_ARC_LENGTH = 9,
    VKTESS_METRIC_STRAIGHTNESS = 10,
    VKTESS_METRIC_TANGENT = 11,
} VktessMetric;

// Which faces get no triangles.
typedef enum {
    // Those outside the views.
    VKTESS_CULL_FRUSTUM = 0,
    // None. What lies outside the views may be coarse, and is still sealed.
    VKTESS_CULL_NONE = 1,
    // Those outside the views, and those that wholly face away.
    VKTESS_CULL_BACK = 2,
} VktessCull;

// One of a mesh's two sets of texture coordinates.
typedef enum {
    VKTESS_UV_SET_FIRST = 0,
    VKTESS_UV_SET_SECOND = 1,
} VktessUvSet;

// What a map holds beyond 0 and 1, along one axis.
typedef enum {
    VKTESS_ADDRESS_MODE_REPEAT = 0,
    VKTESS_ADDRESS_MODE_CLAMP = 1,
    VKTESS_ADDRESS_MODE_MIRROR = 2,
} VktessAddressMode;

// How a map is read between the centres of its texels.
typedef enum {
    VKTESS_TEXEL_FILTER_LINEAR = 0,
    VKTESS_TEXEL_FILTER_NEAREST = 1,
    // Catmull-Rom, for displacement. Colours and normals take it as linear.
    VKTESS_TEXEL_FILTER_CUBIC = 2,
} VktessTexelFilter;

// The directions in which the three maps of a vector displacement move a point.
typedef enum {
    // The model's own x, y and z.
    VKTESS_VECTOR_SPACE_OBJECT = 0,
    // The tangent in which u grows, the bitangent, and the normal.
    VKTESS_VECTOR_SPACE_TANGENT = 1,
    // The tangent, the normal, and the bitangent.
    VKTESS_VECTOR_SPACE_MUDBOX = 2,
} VktessVectorSpace;

// The rule that turns a coarse mesh into a curved surface.
typedef enum {
    // PN for triangles without a subdivision tag, and otherwise Catmull-Clark.
    VKTESS_SURFACE_KIND_AUTO = 0,
    // The polygons themselves.
    VKTESS_SURFACE_KIND_FLAT = 1,
    // Quadratic, through the vertices.
    VKTESS_SURFACE_KIND_PHONG = 2,
    // Cubic, through the vertices.
    VKTESS_SURFACE_KIND_PN = 3,
    // Bicubic Bézier patches.
    VKTESS_SURFACE_KIND_BEZIER = 4,
    // ACC-2 with multisided Gregory patches. It ignores creases.
    VKTESS_SURFACE_KIND_GREGORY = 5,
    VKTESS_SURFACE_KIND_CATMULL_CLARK = 6,
    // For triangles.
    VKTESS_SURFACE_KIND_LOOP = 7,
} VktessSurfaceKind;

// What subdivision does at the border of an open cage.
typedef enum {
    // Boundary edges are sharp, and so is a vertex with only one face.
    VKTESS_BOUNDARY_RULE_EDGES_AND_CORNERS = 0,
    // Corners are rounded.
    VKTESS_BOUNDARY_RULE_EDGES_ONLY = 1,
    // Faces that touch a boundary shape their neighbours but are not drawn.
    VKTESS_BOUNDARY_RULE_DROP_FACES = 2,
} VktessBoundaryRule;

// How the sharpness of a crease decays from one subdivision to the next.
typedef enum {
    VKTESS_CREASE_METHOD_UNIFORM = 0,
    VKTESS_CREASE_METHOD_CHAIKIN = 1,
} VktessCreaseMethod;

// Where UVs stay linear on a subdivision surface: OpenSubdiv's six rules for face-varying data.
typedef enum {
    VKTESS_LINEAR_UVS_ALL = 0,
    VKTESS_LINEAR_UVS_BOUNDARIES = 1,
    VKTESS_LINEAR_UVS_CORNERS_PLUS2 = 2,
    VKTESS_LINEAR_UVS_CORNERS_PLUS1 = 3,
    VKTESS_LINEAR_UVS_CORNERS_ONLY = 4,
    VKTESS_LINEAR_UVS_NONE = 5,
} VktessLinearUvs;

// The barycentric coordinates on faces of five or more sides, for the flat, Phong, PN and Gregory surfaces.
typedef enum {
    // Wachspress coordinates.
    VKTESS_COORDINATES_COMPUTED = 0,
    // The same from a table.
    VKTESS_COORDINATES_TEXTURE = 1,
    VKTESS_COORDINATES_HARMONIC = 2,
} VktessCoordinates;

// How rates become triangles. All are sealed.
typedef enum {
    // Tiles with grids, in compute shaders. It holds the bound at any zoom, on any device.
    VKTESS_TESSELLATOR_AUTO = 0,
    // The tessellation stage. At most 64 segments an edge.
    VKTESS_TESSELLATOR_HARDWARE = 1,
    // Instanced dyadic patterns. At most 64 segments an edge.
    VKTESS_TESSELLATOR_INSTANCED = 2,
    // Keys of binary triangle subdivision that move one level a frame.
    VKTESS_TESSELLATOR_BISECT = 3,
    // Depth-first edge splitting.
    VKTESS_TESSELLATOR_RECURSIVE = 4,
    // The grids of the first, made in mesh shaders as they are drawn. It needs the host's `mesh_shader`.
    VKTESS_TESSELLATOR_MESH = 5,
} VktessTessellator;

// How the hardware tessellator cuts a face of five or more sides.
typedef enum {
    VKTESS_SECTORS_AUTO = 0,
    VKTESS_SECTORS_FAN_TRIANGLES = 1,
    VKTESS_SECTORS_FAN_QUADS = 2,
    VKTESS_SECTORS_SYMMETRIC_TRIANGLES = 3,
    VKTESS_SECTORS_SYMMETRIC_QUADS = 4,
} VktessSectors;

// How the hardware tessellator spaces its vertices.
typedef enum {
    VKTESS_SPACING_EQUAL = 0,
    VKTESS_SPACING_FRACTIONAL_ODD = 1,
    VKTESS_SPACING_FRACTIONAL_EVEN = 2,
} VktessSpacing;

// How the built-in fragment shader colours a surface.
typedef enum {
    // The materials under studio lights that move with the camera.
    VKTESS_SHADING_LIT = 0,
    VKTESS_SHADING_NORMALS = 1,
    VKTESS_SHADING_WIREFRAME = 2,
    VKTESS_SHADING_LEVELS = 3,
    VKTESS_SHADING_PATCHES = 4,
    VKTESS_SHADING_ORDER = 5,
    VKTESS_SHADING_CURVATURE = 6,
    VKTESS_SHADING_ZEBRA = 7,
    VKTESS_SHADING_MASK = 8,
} VktessShading;

// Gets one line of UTF-8, on the thread of the call that found something amiss and went on. It must not call vktess.
typedef void (*VktessWarningCallback)(void *user_data, const char *message);

// What a call reads and writes, with all of a renderer's memory taken as one resource.
typedef struct {
    VkPipelineStageFlags stages;
    VkAccessFlags reads;
    VkAccessFlags writes;
} VktessAccess;

// Tessellates and draws on your device.
typedef struct {
    uint64_t id;
} VktessRenderer;

// A camera and its target's size. Any perspective or orthographic projection will do, of either handedness.
typedef struct {
    size_t struct_size;
    double view_from_world[16];
    // From view space to Vulkan's clip space.
    float projection[16];
    // In pixels.
    uint32_t width;
    uint32_t height;
    // Depth falls with distance.
    bool reversed_depth;
} VktessView;

// What decides a frame's triangles.
typedef struct {
    size_t struct_size;
    // From one to eight, such as two eyes or a shadow map's cascades. A face is culled only if all cull it, and gets the
    // detail of the one that wants most.
    const VktessView *views;
    size_t view_count;
    // Vertices are made in floats, relative to this x, y and z of the world. Null is the first view's position.
    const double *origin;
    // May be null. A 2D view of the depth of your occluders as the first view sees them, with its mip levels, each texel
    // holding the farthest depth in its part of the view. What lies wholly behind it is culled.
    VkImageView depth_pyramid;
    // Of all its levels, while the frame runs.
    VkImageLayout depth_pyramid_layout;
    VktessMetric metric;
    // 0 is the metric's default, which for the pixel error is half a pixel.
    float tolerance;
    // No edge of the input gets more segments than this power of two. 0 is 65536.
    uint32_t max_segments;
    VktessCull cull;
    // Draws the smallest leaves of the recursive tessellator as points. It needs `largePoints`.
    bool splats;
} VktessDetail;

// A geometry on a renderer's device, in one pose.
typedef struct {
    uint64_t id;
} VktessModel;

// A model, and where it stands.
typedef struct {
    size_t struct_size;
    VktessModel model;
    // From the model's own coordinates to the world. It may mirror, and scale unevenly.
    double transform[16];
    // The same a frame ago, for a model with the option `motion`. Null is `transform`.
    const double *previous_transform;
    // May be null. A storage buffer that makes this stand for all the instances that your own culling lists in it, which
    // `transform` then places in the world. It has room for the model's `max_instances`, and the model has no other
    // `VktessInstance` in that frame.
    VkBuffer list;
    // Of the list's `VktessListHeader`, which its `VktessListed` follow. A multiple of 4.
    VkDeviceSize list_offset;
    // Multiplies the frame's tolerance: 2 is coarser. 0 is 1.
    float tolerance_scale;
    // For `vktess_user_data()` in a fragment shader.
    uint32_t user_data;
} VktessInstance;

// The triangles of one call to `vktess_tessellate`. It lives until its renderer's next frame.
typedef struct {
    uint64_t id;
} VktessFrame;

// A way to draw frames. It lives as long as its renderer.
typedef struct {
    uint64_t id;
} VktessPipeline;

// A model's triangles on the device, for any command that is recorded after `vktess_tessellate` and before the next.
typedef struct {
    size_t struct_size;
    // `R32G32B32_SFLOAT`, 16 bytes apart: in the world, relative to the frame's origin, with all instances placed.
    VkBuffer positions;
    // `R16G16B16A16_SNORM`, after displacement.
    VkBuffer normals;
    // `R32G32_SFLOAT`.
    VkBuffer uvs;
    // With the option `motion`. As `positions`: from each to where that point of the surface was a frame ago.
    VkBuffer motions;
    // With the option `keep_identities`. `R32G32B32A32_UINT`: the face in your mesh, the instance's number among the
    // model's, its `user_data`, and the model's shader id.
    VkBuffer identities;
    // Three `uint32_t` for each triangle, counter-clockwise seen from outside.
    VkBuffer indices;
    // Holds the counts, in the two forms below.
    VkBuffer counts;
    // Where `counts` has a `VkDrawIndexedIndirectCommand`.
    VkDeviceSize draw_offset;
    // Where `counts` has a `VkAccelerationStructureBuildRangeInfoKHR`.
    VkDeviceSize build_range_offset;
    // The room in the vertex buffers.
    uint32_t max_vertices;
    // The room in `indices`.
    uint32_t max_triangles;
} VktessTriangleBuffers;

// Colours, which any number of materials may share.
typedef struct {
    uint64_t id;
} VktessTexture;

// Heights, which any number of materials may share.
typedef struct {
    uint64_t id;
} VktessHeightMap;

// Control points in your memory: x, y and z of each.
typedef struct {
    const void *data;
    size_t count;
    // The bytes from one point to the next. 0 is tightly packed.
    size_t stride;
    // The numbers are `double`, and not `float`.
    bool doubles;
} VktessPoints;

// A value at each corner of each face, as a face-varying channel of OpenSubdiv. All zeros is none.
typedef struct {
    // Tightly packed.
    const float *values;
    // Of whole values: a UV counts as one.
    size_t value_count;
    // For each corner, the index of its value. Null if there is one value for each corner, in their order. For one value
    // at each vertex, give the mesh's `face_vertices`.
    const uint32_t *indices;
} VktessChannel;

// How a map lies on the surface. In UVs, v = 0 is the bottom row of an image.
typedef struct {
    size_t struct_size;
    // From the mesh's UVs to the map's: 2 x 3 numbers, column by column. Null is the identity.
    const float *transform;
    VktessUvSet uv_set;
    VktessAddressMode address_mode_u;
    VktessAddressMode address_mode_v;
    VktessTexelFilter filter;
} VktessSampling;

// The look of a set of faces. Each map and each sampling may be null.
typedef struct {
    size_t struct_size;
    // Linear RGB, which the texture and the mesh's colours multiply. Without any of them, faces are a neutral clay.
    const float *base_color;
    // In sRGB.
    VktessTexture texture;
    const VktessSampling *texture_sampling;
    // In tangent space, with green where v grows.
    VktessTexture normal_map;
    const VktessSampling *normal_map_sampling;
    // The first alone moves each point along the normal. All three move it along the axes of `vector_space`.
    VktessHeightMap displacement[3];
    const VktessSampling *displacement_sampling;
    VktessVectorSpace vector_space;
    // A point moves by `scale * (value - mid)` model units. 0 is 2% of the diagonal of the mesh's bounds.
    float displacement_scale;
    float displacement_mid;
    // Multiplies the normal map's red and green. 0 is 1.
    float normal_map_scale;
    // Nothing is drawn where alpha is below this.
    float alpha_cutoff;
    // The faces are drawn from behind too, even when back faces are culled.
    bool double_sided;
} VktessMaterial;

// A coarse mesh, and the rule that makes it a surface. Only the points and the faces are needed.
typedef struct {
    size_t struct_size;
    VktessPoints points;
    size_t face_count;
    // How many vertices each face has. It is not read for Bézier patches.
    const uint32_t *face_sizes;
    // The vertices of each face in turn, counter-clockwise seen from outside. For `VKTESS_SURFACE_KIND_BEZIER`, the 16 of
    // each net, row by row with the columns along u; such a face has four corners.
    const uint32_t *face_vertices;
    size_t crease_count;
    // The two vertices of each creased edge.
    const uint32_t *crease_vertices;
    // For how many subdivisions each stays sharp. 10 or more is for ever.
    const float *crease_sharpness;
    size_t corner_count;
    // The vertices that are sharpened.
    const uint32_t *corner_vertices;
    const float *corner_sharpness;
    size_t hole_count;
    // Faces that shape their neighbours but are not drawn.
    const uint32_t *hole_faces;
    // Two numbers a value. v = 0 is the bottom row of an image.
    VktessChannel uvs;
    VktessChannel second_uvs;
    // Three numbers a value, for the flat, Phong and PN surfaces.
    VktessChannel normals;
    // Linear RGB and alpha.
    VktessChannel colors;
    size_t material_count;
    const VktessMaterial *materials;
    // For each face, the index of its material. Null gives all faces the first.
    const uint32_t *face_materials;
    VktessSurfaceKind kind;
    VktessBoundaryRule boundary_rule;
    VktessCreaseMethod crease_method;
    VktessLinearUvs linear_uvs;
    VktessCoordinates coordinates;
    // Edges whose faces meet at more than so many degrees are hard. 0 leaves that to the mesh, and is 60 for Phong and
    // PN on a mesh without normals.
    float crease_angle;
    // Catmull-Clark gives the edges of triangles OpenSubdiv's "smooth" weights.
    bool smooth_triangles;
    // The faces run clockwise, seen from outside. It is not for Bézier patches.
    bool clockwise;
} VktessSurfaceDesc;

// A mesh with the tables that make it a curved surface.
typedef struct {
    uint64_t id;
} VktessSurface;

// A shader of yours that moves each point of a surface.
typedef struct {
    uint64_t id;
} VktessCustomSurface;

// How a model is tessellated, and how much room it gets. Wherever these are asked for, null is the defaults.
typedef struct {
    size_t struct_size;
    // May be null.
    VktessCustomSurface custom_surface;
    VktessTessellator tessellator;
    VktessSectors sectors;
    VktessSpacing spacing;
    // The most triangles in a frame, over all instances, reserved for this model. When it runs out the surface gets
    // coarser and stays sealed. With 0 or 2^20, the model shares the renderer's budget.
    uint32_t budget;
    // The most instances in a frame. 0 is 1.
    uint32_t max_instances;
    // For bisection: a key splits when it wants more segments a side than this power of two. At most 64; 0 is 2.
    uint32_t key_segments;
    // Multiplies the frame's tolerance: 2 is coarser. 0 is 1.
    float tolerance_scale;
    // Added to the usage of the triangle buffers. For `SHADER_DEVICE_ADDRESS`, your memory callbacks must allocate with
    // `VK_MEMORY_ALLOCATE_DEVICE_ADDRESS_BIT`.
    VkBufferUsageFlags triangle_usage;
    // Leaves each frame's triangles in buffers, for `vktess_frame_triangles`.
    bool keep_triangles;
    // With `keep_triangles`, also keeps each vertex's face, instance and model.
    bool keep_identities;
    // Also finds where each point of the surface was a frame ago, for motion vectors.
    bool motion;
} VktessModelOptions;

// A surface with all the CPU's share of an upload done.
typedef struct {
    uint64_t id;
} VktessGeometry;

// Your targets and conventions. The viewport and the scissor are dynamic, and are yours to set.
typedef struct {
    size_t struct_size;
    // Without any, and without a shader of yours, only depth is written.
    const VkFormat *color_formats;
    size_t color_format_count;
    // The SPIR-V of a fragment shader that includes `vktess/fragment.glsl` or `vktess/fragment.slang`. Null is `shading`.
    const uint32_t *fragment_code;
    // In bytes.
    size_t fragment_code_size;
    // Of your own descriptor sets, which are numbered from 1.
    const VkDescriptorSetLayout *set_layouts;
    size_t set_layout_count;
    // One for each colour attachment, or null to overwrite them all. Blend constants are dynamic, and are yours to set.
    const VkPipelineColorBlendAttachmentState *blend;
    // Two: for front faces, and for back faces. With null the stencil is neither tested nor written.
    const VkStencilOpState *stencil;
    // It must outlive the renderer's use of the pipeline. Null is dynamic rendering.
    VkRenderPass render_pass;
    uint32_t subpass;
    // Of a multiview pass, or 0. Each view is drawn from the one of that index in `VktessDetail.views`.
    uint32_t view_mask;
    VkFormat depth_format;
    VkFormat stencil_format;
    // 0 is one sample.
    VkSampleCountFlagBits samples;
    // 0 is `LESS`. Take `GREATER` for reversed depth.
    VkCompareOp depth_compare;
    // Counter-clockwise if a right-handed world appears upright and not mirrored.
    VkFrontFace front_face;
    VkCullModeFlags cull_mode;
    float depth_bias_constant;
    float depth_bias_slope;
    // It writes linear RGB, except to 8-bit `UNORM` formats, which get sRGB.
    VktessShading shading;
    // For what is transparent, or after a pass of depth alone.
    bool no_depth_write;
    // Draws the edges of the triangles on top. It needs `fillModeNonSolid`.
    bool wireframe;
} VktessPipelineDesc;

// What one buffer or image of vktess needs. Later versions may append fields.
typedef struct {
    size_t struct_size;
    // For reports. It lasts only for the call.
    const char *name;
    VkMemoryRequirements requirements;
    // The memory type must have these. With `HOST_VISIBLE`, the block must be mapped until it is freed.
    VkMemoryPropertyFlags required_flags;
    // The memory type had better have these too.
    VkMemoryPropertyFlags preferred_flags;
    // It is for a buffer, and not for an image of optimal tiling. See `bufferImageGranularity`.
    bool linear;
} VktessMemoryRequest;

// A range of device memory that you lend to vktess.
typedef struct {
    VkDeviceMemory memory;
    VkDeviceSize offset;
    // The address of the byte at `offset`, if the request required `HOST_VISIBLE`.
    void *mapped;
    // Whatever you need to free it, such as a `VmaAllocation`.
    void *allocation;
} VktessMemoryBlock;

// Fills `block`, which starts as zeros, or returns an error such as `VK_ERROR_OUT_OF_DEVICE_MEMORY`.
typedef VkResult (*VktessAllocateCallback)(void *user_data, const VktessMemoryRequest *request, VktessMemoryBlock *block);

// Takes back a block that the GPU has finished with.
typedef void (*VktessFreeCallback)(void *user_data, const VktessMemoryBlock *block);

// The Vulkan objects that you lend to a renderer, which must outlive it.
typedef struct {
    size_t struct_size;
    // vktess links to no loader. All its Vulkan functions come from this.
    PFN_vkGetInstanceProcAddr get_instance_proc_addr;
    // Of Vulkan 1.1 or later.
    VkInstance instance;
    VkPhysicalDevice physical_device;
    VkDevice device;
    // Those that `device` was made with, or null for none. See `vktess_query_features`.
    const VkPhysicalDeviceFeatures *features;
    // May be null.
    VkPipelineCache pipeline_cache;
    // The family of a compute queue, if you record `vktess_tessellate` for one, and otherwise null. Your semaphores must
    // then order the frames and their draws.
    const uint32_t *compute_family;
    // Give both, or neither for an allocator of vktess's own. Any thread that uses the renderer may call them. They must
    // neither throw nor call vktess.
    VktessAllocateCallback allocate_memory;
    VktessFreeCallback free_memory;
    void *memory_user_data;
    // Of the queue that runs the command buffers. It must do graphics and compute.
    uint32_t queue_family;
    // When you start a frame, the one so many frames earlier is done. At most 8; 0 is 2.
    uint32_t frames_in_flight;
    // The most triangles in a frame over all models without a budget of their own. 0 is 2^20 for one such model, and
    // 2^21 for more.
    uint32_t budget;
    // The instance has `VK_EXT_debug_utils` enabled, so objects get names and passes get labels.
    bool debug_utils;
    // The device has Vulkan 1.2, and `VK_EXT_mesh_shader` enabled with its feature `meshShader`.
    bool mesh_shader;
    // Times each pass, for `vktess_pass_time`.
    bool timestamps;
    // For a render graph: `vktess_tessellate` does not order itself against the commands before and after it, and you
    // place global memory barriers by `vktess_tessellate_access` and `vktess_draw_access`.
    bool no_outer_barriers;
} VktessRendererDesc;

// What one frame cost, and whether it got what it asked for.
typedef struct {
    size_t struct_size;
    // Of all instances.
    uint64_t faces;
    // Those that were not culled.
    uint64_t visible_faces;
    // What each draw of the whole frame sent to the rasteriser.
    uint64_t triangles;
    // The device memory that the frame used.
    uint64_t gpu_bytes;
    // For `vktess_model_statistics`.
    size_t model_count;
    // For `vktess_pass_time`.
    size_t pass_count;
    // Over all of the frame's draws.
    uint32_t draw_calls;
    // A limit kept some surface coarser than the metric asked.
    bool capped;
    // Some model could use a larger budget than it has.
    bool starved;
    // Another frame with the same input would have the same triangles.
    bool settled;
} VktessStatistics;

// How one model fared in a frame, over all its instances.
typedef struct {
    size_t struct_size;
    // Null if it has been removed since.
    VktessModel model;
    uint32_t triangles;
    // What was asked, or if the model is capped, what it reached.
    float tolerance;
    bool capped;
    bool starved;
} VktessModelStatistics;

// One pass of a frame on the GPU.
typedef struct {
    size_t struct_size;
    // As in a debugger, ended by a zero.
    char name[32];
    double milliseconds;
} VktessPassTime;

// What a list of instances starts with, in your buffer.
typedef struct {
    uint32_t count;
    uint32_t unused[3];
} VktessListHeader;

// One instance in a list. For a model with the option `motion`, three more rows follow each: its previous transform.
typedef struct {
    // Of an affine transform.
    float rows[3][4];
    // Below `max_instances`, used once, and the same from frame to frame.
    uint32_t number;
    uint32_t user_data;
    // Above zero.
    float tolerance_scale;
    uint32_t unused;
} VktessListed;

#ifdef __cplusplus
extern "C" {
#endif // __cplusplus

// One line of UTF-8 on why this thread's latest failed call failed. It is never null, and lasts until the next fails.
const char *vktess_last_error(void);

// Sends all warnings of the process to `callback`, one at a time. With null, as at the start, they are dropped.
void vktess_set_warning_callback(VktessWarningCallback callback, void *user_data);

// Of `vktess_tessellate`. It also reads your points, lists and depth pyramid, and writes the triangle buffers.
VktessAccess vktess_tessellate_access(void);

// Of a frame's draws, besides your attachments.
VktessAccess vktess_draw_access(void);

// Starts a frame: records the passes that cull, rate and tessellate the instances, outside a render pass. All frames
// must run in order on one queue, and the one `frames_in_flight` before this must be done. A frame that is refused
// records nothing.
//
// It leaves another compute pipeline, descriptor sets and push constants bound.
VktessResult vktess_tessellate(VktessRenderer renderer,
                               VkCommandBuffer command_buffer,
                               const VktessDetail *detail,
                               const VktessInstance *instances,
                               size_t instance_count,
                               VktessFrame *frame);

// Takes back the latest frame, because nothing that was recorded for it will ever run. The uploads and the poses that it
// carried go with the next.
VktessResult vktess_discard_frame(VktessRenderer renderer);

// Draws all instances, inside a render pass that suits `pipeline`, with a viewport, a scissor and your own descriptor
// sets bound. It must run after its frame, and before the next.
//
// It leaves another graphics pipeline bound, and other vertex and index buffers, set 0, and push constants below 96.
VktessResult vktess_frame_draw(VktessFrame frame,
                               VkCommandBuffer command_buffer,
                               VktessPipeline pipeline,
                               const VktessView *view);

// Like `vktess_frame_draw`, for the instances of some models, in the order given. One that is not in this frame is
// passed over.
VktessResult vktess_frame_draw_models(VktessFrame frame,
                                      VkCommandBuffer command_buffer,
                                      VktessPipeline pipeline,
                                      const VktessView *view,
                                      const VktessModel *models,
                                      size_t model_count);

// The point of the world that the frame's positions are relative to.
VktessResult vktess_frame_origin(VktessFrame frame, double *xyz);

// The model must be in this frame, and have the option `keep_triangles`.
VktessResult vktess_frame_triangles(VktessFrame frame, VktessModel model, VktessTriangleBuffers *buffers);

// The optional features of a physical device that vktess can use. It needs none of them, and no extension.
VktessResult vktess_query_features(PFN_vkGetInstanceProcAddr get_instance_proc_addr,
                                   VkInstance instance,
                                   VkPhysicalDevice physical_device,
                                   VkPhysicalDeviceFeatures *features);

// Copies `width * height` texels of red, green, blue and alpha, row by row from the top.
VktessResult vktess_texture_create(uint32_t width, uint32_t height, const uint8_t *texels, VktessTexture *texture);

// Surfaces that were made with it keep their share.
VktessResult vktess_texture_destroy(VktessTexture texture);

// Copies `width * height` finite values, row by row from the top.
VktessResult vktess_height_map_create(uint32_t width, uint32_t height, const float *values, VktessHeightMap *map);

// Surfaces that were made with it keep their share.
VktessResult vktess_height_map_destroy(VktessHeightMap map);

// Copies the mesh and builds its tables, in time linear in the number of faces. It needs no device.
VktessResult vktess_surface_create(const VktessSurfaceDesc *desc, VktessSurface *surface);

// Geometries that were made from it do not need it.
VktessResult vktess_surface_destroy(VktessSurface surface);

// Copies the SPIR-V of a vertex shader that includes `vktess/surface.glsl` or `vktess/surface.slang`. `code_size` is in
// bytes.
VktessResult vktess_custom_surface_create(const uint32_t *code, size_t code_size, VktessCustomSurface *custom_surface);

// Models that use it keep their share.
VktessResult vktess_custom_surface_destroy(VktessCustomSurface custom_surface);

// Does the CPU's share of an upload, for models with these options: patches, bounds of height maps, and mip levels. It
// needs no device, and suits a worker thread.
VktessResult vktess_geometry_create(VktessSurface surface, const VktessModelOptions *options, VktessGeometry *geometry);

// Models that were made from it do not need it.
VktessResult vktess_geometry_destroy(VktessGeometry geometry);

// The device memory that a model of this surface would add, given the models that are there now.
VktessResult vktess_memory_needed(VktessRenderer renderer,
                                  VktessSurface surface,
                                  const VktessModelOptions *options,
                                  VkDeviceSize *bytes);

// Allocates all that a model will need, and stages its geometry, which the next frame copies.
VktessResult vktess_model_add(VktessRenderer renderer,
                              VktessGeometry geometry,
                              const VktessModelOptions *options,
                              VktessModel *model);

// Another pose of a model's geometry, with the same options: a model in its own right that shares the tables and the
// maps, and starts with the points at rest. Either may be removed before the other.
VktessResult vktess_model_add_pose(VktessRenderer renderer, VktessModel model, VktessModel *pose);

// Gives a model other options, such as a larger budget, without uploading it again. Only `sectors` cannot change.
VktessResult vktess_model_reconfigure(VktessRenderer renderer, VktessModel model, const VktessModelOptions *options);

// Forgets a model. Its memory is freed once the frames that use it are done.
VktessResult vktess_model_remove(VktessRenderer renderer, VktessModel model);

// What `vktess_model()` gives in a shader, and the triangle buffers hold, for this model.
VktessResult vktess_model_shader_id(VktessModel model, uint32_t *id);

// Copies new control points, as many as the mesh has. The next frame with the model in it sends them.
VktessResult vktess_model_set_points(VktessRenderer renderer, VktessModel model, const VktessPoints *points);

// Has the next frame with the model in it read the control points from a storage buffer that your own passes fill:
// three floats for each, from `offset` on and `stride` bytes apart. The buffer must live until that frame is done.
VktessResult vktess_model_set_point_buffer(VktessRenderer renderer,
                                           VktessModel model,
                                           VkBuffer buffer,
                                           VkDeviceSize offset,
                                           uint32_t stride);

// Gives a model's custom surface up to eight vectors of four floats. The rest become zero.
VktessResult vktess_model_set_parameters(VktessRenderer renderer,
                                         VktessModel model,
                                         const float *vectors,
                                         size_t vector_count);

// The same description gives the same handle. Nothing is compiled until a draw or a warm-up needs it.
VktessResult vktess_pipeline_get(VktessRenderer renderer, const VktessPipelineDesc *desc, VktessPipeline *pipeline);

// For binding your own descriptor sets before a draw, and for your push constants: bytes 96 to 128, for
// `VK_SHADER_STAGE_ALL`.
VktessResult vktess_pipeline_layout(VktessPipeline pipeline, VkPipelineLayout *layout);

// Compiles all that a model of this geometry and these options needs in frames like `detail`, and to be drawn with
// `pipelines`. After it no frame or draw compiles anything for that model. Frames may go on meanwhile.
VktessResult vktess_warm_up(VktessRenderer renderer,
                            VktessGeometry geometry,
                            const VktessModelOptions *options,
                            const VktessDetail *detail,
                            const VktessPipeline *pipelines,
                            size_t pipeline_count);

// A renderer only ever records commands: it never submits or waits.
VktessResult vktess_renderer_create(const VktessRendererDesc *desc, VktessRenderer *renderer);

// Frees all its models and pipelines at once, so first wait for its frames, and for other threads' calls on it.
VktessResult vktess_renderer_destroy(VktessRenderer renderer);

// Changes `VktessRendererDesc.budget`, and allocates for it.
VktessResult vktess_renderer_set_budget(VktessRenderer renderer, uint32_t budget);

// Says that the latest frame is done, so that the statistics are its own, and not those of some frames earlier.
VktessResult vktess_finish(VktessRenderer renderer);

// Of the latest frame that is known to be done, which is `frames_in_flight` frames ago. It never waits.
VktessResult vktess_statistics(VktessRenderer renderer, VktessStatistics *statistics);

// One of the models of the frame that `vktess_statistics` describes, which come in no particular order.
VktessResult vktess_model_statistics(VktessRenderer renderer, size_t index, VktessModelStatistics *statistics);

// One of the passes of the frame that `vktess_statistics` describes.
VktessResult vktess_pass_time(VktessRenderer renderer, size_t index, VktessPassTime *time);

#ifdef __cplusplus
}  // extern "C"
#endif  // __cplusplus
