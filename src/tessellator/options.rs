//! The choices that are fixed when a model is uploaded.

use ash::vk;

use super::custom::CustomSurface;
use super::method::Method;
use crate::error::{Error, Result};
use crate::named::named_enum;
use crate::patch::Sectors;
use crate::scene::Geometry;
use crate::surface::Surface;

named_enum! {
    /// How rates become triangles. All are sealed, and all work with every surface and metric.
    pub enum Tessellator {
        /// Splits faces into tiles and gives each an m x n grid, in compute shaders. It holds the bound at any zoom,
        /// on any device, with the fewest triangles on a smooth surface. On a displaced model it works as `Bisect`.
        Auto = "auto",
        /// The tessellation stage (Hettinga et al. 2018). At most 64 segments an edge.
        Hardware = "hardware",
        /// Instanced dyadic patterns (Dyken et al. 2009). At most 64 segments an edge.
        Instanced = "instanced",
        /// Keys of binary triangle subdivision that move one level a frame (Khoury et al. 2019).
        Bisect = "bisect",
        /// Depth-first edge splitting, in space-filling order (Fung 2005).
        Recursive = "recursive",
    }
    with_extensions {
        /// The triangles of `Auto`'s grids, made in mesh shaders as they are drawn, so that none is stored. It needs
        /// [`Host::mesh_shader`](crate::Host).
        Mesh = "mesh",
    }
}

named_enum! {
    /// How the tessellation stage spaces its vertices.
    pub enum Spacing {
        /// Whole numbers of equal segments.
        Equal = "equal",
        /// Odd numbers of segments, of which two grow from nothing, so that detail changes without popping.
        FractionalOdd = "fractional-odd",
        /// The same with even numbers.
        FractionalEven = "fractional-even",
    }
}

named_enum! {
    /// Which faces get no triangles.
    pub enum Cull {
        /// Those outside the view.
        Frustum = "frustum",
        /// None. What lies outside the view may be coarse, and is still sealed.
        None = "none",
        /// Those outside the view, and those that wholly face away.
        Back = "back",
    }
}

/// How a model is tessellated, and how much room it gets.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct ModelOptions {
    /// The tessellator.
    pub tessellator: Tessellator,
    /// Anything but `Auto` is for `Hardware`.
    pub sectors: Sectors,
    /// Anything but `Equal` is for `Hardware`.
    pub spacing: Spacing,
    /// The most triangles in a frame, over all instances. When it runs out the surface gets coarser and stays sealed.
    /// It is raised to what the coarsest mesh needs, and lowered to what the device's buffers can hold.
    ///
    /// Left at its default, the model has no budget of its own and shares the scene's: see
    /// [`Config::budget`](crate::Config::budget). Any other number is reserved for this model alone.
    pub budget: u32,
    /// The most instances in a frame.
    pub max_instances: u32,
    /// Leaves each frame's triangles in buffers, for [`Frame::triangles`](crate::Frame::triangles). The buffers are this
    /// model's alone, so it takes dispatches of its own, though no more barriers.
    pub keep_triangles: bool,
    /// Added to the usage of those buffers, such as the flags that an acceleration-structure build needs.
    pub triangle_usage: vk::BufferUsageFlags,
    /// For `Bisect`: a key splits when it wants a grid of more than 2^this segments a side. From 0 to 6.
    /// Small keys give the fewest triangles, and large ones the cheapest update. The default, `u32::MAX`, chooses by the
    /// model and the metric. It also holds where `Auto` works as `Bisect`.
    pub key_level: u32,
    /// A function of your own that moves each point of the surface. Its pipelines live as long as the renderer. It may
    /// jump at hard edges and UV seams if the model had one when it was uploaded.
    pub custom_surface: Option<CustomSurface>,
    /// Also finds where each point of the surface was a frame ago, for motion vectors. It takes a second set of patch
    /// points, and a second evaluation of each vertex in the frames in which the pose or the parameters change.
    pub motion: bool,
    /// With `keep_triangles`, also keeps each vertex's face, instance and model.
    pub keep_identities: bool,
    /// Multiplies the frame's tolerance for this model: 2 is coarser. It must be above zero.
    pub tolerance_scale: f32,
    /// Gives each vertex the surface's own tangent, for your fragment shader, the kept triangles and exports, if the mesh
    /// has UVs. It takes three more evaluations of each vertex, or six with smooth UVs. A normal map turns it on.
    pub tangents: bool,
    /// Makes the error bound cover textures of your own: they slide by at most about twice the tolerance. A map in one of
    /// the mesh's materials turns it on.
    pub bound_uvs: bool,
    /// The kept triangles may share their buffers with other models', as only an export can make use of.
    pub(crate) pools_triangles: bool,
}

/// The `budget` of a model that has none of its own.
pub(crate) const SHARED_BUDGET: u32 = 1 << 20;
/// The `key_level` of a model that leaves the choice to us.
pub(super) const AUTO_KEY_LEVEL: u32 = u32::MAX;

impl Default for ModelOptions {
    fn default() -> Self {
        Self {
            tessellator: Tessellator::Auto,
            sectors: Sectors::Auto,
            spacing: Spacing::Equal,
            budget: SHARED_BUDGET,
            max_instances: 1,
            keep_triangles: false,
            triangle_usage: vk::BufferUsageFlags::empty(),
            key_level: AUTO_KEY_LEVEL,
            custom_surface: None,
            motion: false,
            keep_identities: false,
            tolerance_scale: 1.0,
            tangents: false,
            bound_uvs: false,
            pools_triangles: false,
        }
    }
}

impl ModelOptions {
    /// Says why a device with these `features` enabled cannot serve the options, and what to use instead.
    pub fn check(&self, features: &vk::PhysicalDeviceFeatures) -> Result<()> {
        let filler = Method::of(self.tessellator, false).filler;
        filler.check_features(self, features)?;
        let needs_stage = |choice: String| {
            Err(Error::Unsupported(format!("{choice} the tessellator `hardware`, not `{}`", self.tessellator)))
        };
        if self.sectors != Sectors::Auto && !filler.takes_sectors_and_spacing() {
            return needs_stage(format!("the sectors `{}` need", self.sectors));
        }
        if self.spacing != Spacing::Equal && !filler.takes_sectors_and_spacing() {
            return needs_stage(format!("the spacing `{}` needs", self.spacing));
        }
        if !(self.tolerance_scale.is_normal() && self.tolerance_scale > 0.0) {
            return Err(Error::Invalid("a model's tolerance scale must be a number above zero".into()));
        }
        if (self.key_level > 6 && self.key_level != AUTO_KEY_LEVEL) || self.max_instances == 0 {
            return Err(Error::Invalid(
                "the key level must be from 0 to 6, and a model needs room for an instance".into(),
            ));
        }
        Ok(())
    }

    pub(crate) fn own_budget(&self) -> Option<u32> {
        Some(self.budget).filter(|&budget| budget != SHARED_BUDGET)
    }
}

impl Geometry {
    /// Takes time in proportion to the faces and the texels. Of the options it reads `sectors`, which must be the same
    /// when it is added, and whether there is a `custom_surface`.
    pub fn new(surface: &Surface, options: &ModelOptions) -> Result<Self> {
        Self::build(surface, options.sectors, options.custom_surface.is_some(), None)
    }

    /// The same, with colour maps that you already have on the device, in any format that can be filtered. Each material
    /// reads the layer with its own index, by the first UV set, repeated. None may have a texture or a normal map.
    ///
    /// # Safety
    /// `colors` must be a 2D array view that can be sampled, of the device of each renderer that the result is added to.
    /// It must live until those models have been removed and their frames are done, and be in the layout
    /// `SHADER_READ_ONLY_OPTIMAL` whenever they are drawn.
    pub unsafe fn with_color_image(surface: &Surface, options: &ModelOptions, colors: vk::ImageView) -> Result<Self> {
        if colors == vk::ImageView::null() {
            return Err(Error::Invalid("the image view of the colour maps is null".into()));
        }
        Self::build(surface, options.sectors, options.custom_surface.is_some(), Some(colors))
    }
}
