//! The built-in fragment shaders.

use crate::named::named_enum;

named_enum! {
    /// How the built-in fragment shader colours a surface.
    pub enum Shading {
        /// The materials under studio lights that move with the camera.
        Lit = "lit",
        /// The normal in the world, as a normal map stores it.
        Normals = "normals",
        /// `Lit`, with the edges of the triangles on top.
        Wireframe = "wireframe",
        /// The segments for each edge of the input: from blue for 1 to red for 128.
        Levels = "levels",
        /// One colour for each patch.
        Patches = "patches",
        /// The order in which the triangles were made: from blue to red.
        Order = "order",
        /// Mean curvature: blue in hollows, white on planes, red on bulges.
        Curvature = "curvature",
        /// Reflected stripes, which show where the normal or the curvature jumps.
        Zebra = "zebra",
        /// White.
        Mask = "mask",
        /// A checkerboard in the first UV set, which turns red as u grows and green as v does.
        Checker = "checker",
    }
}
