//! The one place that knows what the public names of the tessellators stand for.

use super::fill::{self, Filler};
use super::find::{self, Finder};
use super::options::Tessellator;

#[derive(Clone, Copy)]
pub(super) struct Method {
    pub finder: &'static dyn Finder,
    pub filler: &'static dyn Filler,
}

impl Method {
    pub fn of(tessellator: Tessellator, terrain: bool) -> Self {
        let pair = |finder, filler| Self { finder, filler };
        match tessellator {
            // Keys can measure their own triangles against a height map, which takes a third as many.
            Tessellator::Auto if terrain => pair(&find::Keys, &fill::Pattern),
            Tessellator::Auto => pair(&find::Split, &fill::Grid),
            Tessellator::Hardware => pair(&find::Whole, &fill::Stage),
            Tessellator::Instanced => pair(&find::Whole, &fill::Pattern),
            Tessellator::Bisect => pair(&find::Keys, &fill::Pattern),
            Tessellator::Recursive => pair(&find::Descend, &fill::Leaf),
        }
    }
}
