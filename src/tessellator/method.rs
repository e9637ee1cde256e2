//! The one place that knows what the public names of the tessellators stand for.

use super::fill::{self, Filler};
use super::find::{self, Finder};
use super::options::Tessellator;
use crate::error::{Error, Result};

#[derive(Clone, Copy)]
pub(super) struct Method {
    pub finder: &'static dyn Finder,
    pub filler: &'static dyn Filler,
}

impl Tessellator {
    /// Says what to use instead, if it needs mesh shaders and they are not `available`.
    pub(crate) fn check_mesh_shader(self, available: bool) -> Result<()> {
        if available || !Method::of(self, false).filler.needs_mesh_shaders() {
            return Ok(());
        }
        Err(Error::Unsupported(format!(
            "`{self}` needs mesh shaders (VK_EXT_mesh_shader), which this device lacks or has not enabled; use `auto`"
        )))
    }
}

impl Method {
    pub fn of(tessellator: Tessellator, displaced: bool) -> Self {
        let pair = |finder, filler| Self { finder, filler };
        match tessellator {
            // Keys can measure their own triangles against a displacement, which takes a fraction as many.
            Tessellator::Auto if displaced => pair(&find::Keys, &fill::Pattern),
            Tessellator::Auto => pair(&find::Split, &fill::Grid),
            Tessellator::Hardware => pair(&find::Whole, &fill::Stage),
            Tessellator::Instanced => pair(&find::Whole, &fill::Pattern),
            Tessellator::Bisect => pair(&find::Keys, &fill::Pattern),
            Tessellator::Recursive => pair(&find::Descend, &fill::Leaf),
            Tessellator::Mesh => pair(&find::Split, &fill::Mesh),
        }
    }
}
