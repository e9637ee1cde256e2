//! The option enums. Each value is an index into the `ALL` of the Rust enum of the same name, which a test checks.

/// The rule that turns a coarse mesh into a curved surface.
#[repr(C)]
#[derive(Clone, Copy)]
pub enum VktessSurfaceKind {
    /// PN for triangles without a subdivision tag, and otherwise Catmull-Clark.
    Auto = 0,
    /// The polygons themselves.
    Flat = 1,
    /// Quadratic, through the vertices.
    Phong = 2,
    /// Cubic, through the vertices.
    Pn = 3,
    /// Bicubic Bézier patches.
    Bezier = 4,
    /// ACC-2 with multisided Gregory patches. It ignores creases.
    Gregory = 5,
    CatmullClark = 6,
    /// For triangles.
    Loop = 7,
}

/// The barycentric coordinates on faces of five or more sides, for the flat, Phong, PN and Gregory surfaces.
#[repr(C)]
#[derive(Clone, Copy)]
pub enum VktessCoordinates {
    /// Wachspress coordinates.
    Computed = 0,
    /// The same from a table.
    Texture = 1,
    Harmonic = 2,
}

/// What subdivision does at the border of an open cage.
#[repr(C)]
#[derive(Clone, Copy)]
pub enum VktessBoundaryRule {
    /// Boundary edges are sharp, and so is a vertex with only one face.
    EdgesAndCorners = 0,
    /// Corners are rounded.
    EdgesOnly = 1,
    /// Faces that touch a boundary shape their neighbours but are not drawn.
    DropFaces = 2,
}

/// How the sharpness of a crease decays from one subdivision to the next.
#[repr(C)]
#[derive(Clone, Copy)]
pub enum VktessCreaseMethod {
    Uniform = 0,
    Chaikin = 1,
}

/// Where UVs stay linear on a subdivision surface: OpenSubdiv's six rules for face-varying data.
#[repr(C)]
#[derive(Clone, Copy)]
pub enum VktessLinearUvs {
    All = 0,
    Boundaries = 1,
    CornersPlus2 = 2,
    CornersPlus1 = 3,
    CornersOnly = 4,
    None = 5,
}

/// One of a mesh's two sets of texture coordinates.
#[repr(C)]
#[derive(Clone, Copy)]
pub enum VktessUvSet {
    First = 0,
    Second = 1,
}

/// What a map holds beyond 0 and 1, along one axis.
#[repr(C)]
#[derive(Clone, Copy)]
pub enum VktessAddressMode {
    Repeat = 0,
    Clamp = 1,
    Mirror = 2,
}

/// How a map is read between the centres of its texels.
#[repr(C)]
#[derive(Clone, Copy)]
pub enum VktessTexelFilter {
    Linear = 0,
    Nearest = 1,
    /// Catmull-Rom, for displacement. Colours and normals take it as linear.
    Cubic = 2,
}

/// The directions in which the three maps of a vector displacement move a point.
#[repr(C)]
#[derive(Clone, Copy)]
pub enum VktessVectorSpace {
    /// The model's own x, y and z.
    Object = 0,
    /// The tangent in which u grows, the bitangent, and the normal.
    Tangent = 1,
    /// The tangent, the normal, and the bitangent.
    Mudbox = 2,
}

/// How rates become triangles. All are sealed.
#[repr(C)]
#[derive(Clone, Copy)]
pub enum VktessTessellator {
    /// Tiles with grids, in compute shaders. It holds the bound at any zoom, on any device.
    Auto = 0,
    /// The tessellation stage. At most 64 segments an edge.
    Hardware = 1,
    /// Instanced dyadic patterns. At most 64 segments an edge.
    Instanced = 2,
    /// Keys of binary triangle subdivision that move one level a frame.
    Bisect = 3,
    /// Depth-first edge splitting.
    Recursive = 4,
    /// The grids of the first, made in mesh shaders as they are drawn. It needs the host's `mesh_shader`.
    Mesh = 5,
}

/// How the hardware tessellator cuts a face of five or more sides.
#[repr(C)]
#[derive(Clone, Copy)]
pub enum VktessSectors {
    Auto = 0,
    FanTriangles = 1,
    FanQuads = 2,
    SymmetricTriangles = 3,
    SymmetricQuads = 4,
}

/// How the hardware tessellator spaces its vertices.
#[repr(C)]
#[derive(Clone, Copy)]
pub enum VktessSpacing {
    Equal = 0,
    FractionalOdd = 1,
    FractionalEven = 2,
}

/// What the tolerance measures. `docs/choosing.md` compares them.
#[repr(C)]
#[derive(Clone, Copy)]
pub enum VktessMetric {
    /// No drawn point is further from the surface than so many pixels.
    PixelError = 0,
    /// The same in world units, wherever the eye is.
    Chord = 1,
    /// Each segment is this fraction of an edge of the input.
    Uniform = 2,
    Distance = 3,
    ScreenLength = 4,
    Silhouette = 5,
    Curvature = 6,
    ViewCurvature = 7,
    EdgeLength = 8,
    ArcLength = 9,
    Straightness = 10,
    Tangent = 11,
}

/// Which faces get no triangles.
#[repr(C)]
#[derive(Clone, Copy)]
pub enum VktessCull {
    /// Those outside the views.
    Frustum = 0,
    /// None. What lies outside the views may be coarse, and is still sealed.
    None = 1,
    /// Those outside the views, and those that wholly face away.
    Back = 2,
}

/// How the built-in fragment shader colours a surface.
#[repr(C)]
#[derive(Clone, Copy)]
pub enum VktessShading {
    /// The materials under studio lights that move with the camera.
    Lit = 0,
    Normals = 1,
    Wireframe = 2,
    Levels = 3,
    Patches = 4,
    Order = 5,
    Curvature = 6,
    Zebra = 7,
    Mask = 8,
}
