// The contract between a surface and everything else. A surface defines the three functions near the end, and may call the
// others. It need not care about cracks: a point on a shared side or corner is only ever positioned by its owner, and
// every arithmetic instruction is marked NoContraction after compilation.
#ifndef SURFACE_INTERFACE_GLSL
#define SURFACE_INTERFACE_GLSL

// A point in the domain of a face.
//
// A triangle has its corners at uv = (0,0), (1,0), (0,1) and a quad at (0,0), (1,0), (1,1), (0,1); `sector` is 0.
// A face of five or more sides is a regular polygon, and the point lies in the triangle between corner `sector` at
// (0,0), the next corner at (1,0) and the centre at (0,1). Both coordinates are multiples of 2^-24, so 1 - u - v is
// exact.
struct FacePoint {
    uint face;
    uint first_corner; // of the face, among all the corners of the mesh
    uint sides;
    uint sector;
    vec2 uv;
};

struct SurfacePoint {
    vec3 position; // in the space of the control points
    vec3 normal;   // of unit length everywhere, poles and collapsed sides included
};

// The surface's own tables; `table_vector(i)` holds the words 4i to 4i + 3.
uint table_word(uint index);
uvec4 table_vector(uint index);

// The mesh's vertex at a corner.
uint corner_vertex(uint corner);

// The point buffer: first the mesh's vertices (w is undefined), then whatever the steps stored.
vec4 load_point(uint index);
// Does nothing outside `surface_deform`. A step may load only what earlier steps stored.
void store_point(uint index, vec4 value);

// Turns control points into patch points. Runs for each item of each step, whenever the control points change.
void surface_deform(uint step, uint item);

// Must stay within about 100 loop iterations: lavapipe ends all loops of a shader after 65,535 in total.
SurfacePoint surface_evaluate(FacePoint at);

// Whether its normals are perpendicular to it. Otherwise they are for shading, and culling goes by its shape as well.
bool surface_has_true_normals();

// `common/coordinates.glsl` defines SURFACE_BLENDS_CORNERS and `pn.glsl` SURFACE_MEETS_NORMALS. The bounds then allow for the
// peaks of curvature that such surfaces have at the rim of a large face, and at the corners of a patch.

// A surface that is made of pieces may also define SURFACE_HOLDS_PIECES and `surface_evaluate` in three parts, so that a run
// of points in one piece of a face loads it only once:
//
//     bool surface_seek(FacePoint at);         moves to a point, and says whether the held piece has it; if no piece of its
//                                              face is held yet, the answer means nothing
//     void surface_hold();                     finds and loads the piece of that point
//     SurfacePoint surface_evaluate_sought();  evaluates that point, once its piece is held

#endif
