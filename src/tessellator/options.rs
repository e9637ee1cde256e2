//! The choices that are fixed when a model is uploaded.

use ash::vk;

use super::CustomSurface;
use super::capacity::Census;
use crate::named::named_enum;
use crate::patch::Sectors;
use crate::{Error, Result};

named_enum! {
    /// How rates become triangles. All are sealed, and all work with every surface and metric.
    pub enum Tessellator {
        /// Splits faces into tiles and gives each an m x n grid, in compute shaders. It holds the bound at any zoom,
        /// on any device, with the fewest triangles on a smooth surface. On a terrain it works as `Bisect`.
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
    pub budget: u32,
    /// The most instances in a frame.
    pub max_instances: u32,
    /// Leaves each frame's triangles in buffers, for [`Frame::triangles`](crate::Frame::triangles).
    pub keep_triangles: bool,
    /// Added to the usage of those buffers, such as the flags that an acceleration-structure build needs.
    pub triangle_usage: vk::BufferUsageFlags,
    /// For `Bisect`: a key splits when it wants a grid of more than 2^this segments a side. From 0 to 6.
    /// Small keys give the fewest triangles, and large ones the cheapest update.
    pub key_level: u32,
    /// A function of your own that moves each point of the surface. Its pipelines live as long as the renderer.
    pub custom_surface: Option<CustomSurface>,
}

impl Default for ModelOptions {
    fn default() -> Self {
        Self {
            tessellator: Tessellator::Auto,
            sectors: Sectors::Auto,
            spacing: Spacing::Equal,
            budget: 1 << 20,
            max_instances: 1,
            keep_triangles: false,
            triangle_usage: vk::BufferUsageFlags::empty(),
            key_level: 1,
            custom_surface: None,
        }
    }
}

impl ModelOptions {
    /// Says why a device with these `features` enabled cannot serve the options, and what to use instead.
    pub fn check(&self, features: &vk::PhysicalDeviceFeatures) -> Result<()> {
        let unsupported = |reason: String| Err(Error::Unsupported(reason));
        let (tessellator, hardware) = (self.tessellator, self.tessellator == Tessellator::Hardware);
        if hardware && features.tessellation_shader == vk::FALSE {
            return unsupported("`hardware` needs the tessellation stage, which this device lacks; use `auto`".into());
        }
        if hardware
            && self.keep_triangles
            && features.geometry_shader & features.vertex_pipeline_stores_and_atomics == vk::FALSE
        {
            return unsupported(
                "keeping the triangles of `hardware` needs geometry shaders that can store; use `auto`".into(),
            );
        }
        if !hardware && self.sectors != Sectors::Auto {
            return unsupported(format!(
                "the sectors `{}` need the tessellator `hardware`, not `{tessellator}`",
                self.sectors
            ));
        }
        if !hardware && self.spacing != Spacing::Equal {
            return unsupported(format!(
                "the spacing `{}` needs the tessellator `hardware`, not `{tessellator}`",
                self.spacing
            ));
        }
        if self.key_level > 6 || self.max_instances == 0 {
            return Err(Error::Invalid(
                "the key level must be from 0 to 6, and a model needs room for an instance".into(),
            ));
        }
        Ok(())
    }

    /// With `Auto` replaced where another tessellator does its job better.
    pub(crate) fn resolved(&self, census: Census) -> Self {
        let bisect = self.tessellator == Tessellator::Auto && census.terrain;
        Self { tessellator: if bisect { Tessellator::Bisect } else { self.tessellator }, ..self.clone() }
    }

    /// Whether tiles are diced into the buffers, for drawing or for the host.
    pub(crate) fn fills_buffers(&self) -> bool {
        self.keep_triangles || matches!(self.tessellator, Tessellator::Auto | Tessellator::Recursive)
    }

    pub(crate) fn draws_patterns(&self) -> bool {
        matches!(self.tessellator, Tessellator::Instanced | Tessellator::Bisect)
    }
}
