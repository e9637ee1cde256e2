//! Gives each tile an m x n grid that is stitched to its sides, and writes it into the buffers.

use super::{Filler, TriangleMargins, dice};
use crate::shaders::{self, Shader};
use crate::tessellator::job::Job;
use crate::tessellator::program::Draw;
use crate::tessellator::recipe::Recipe;
use crate::tessellator::step::Step;

pub(in crate::tessellator) struct Grid;

impl Filler for Grid {
    fn draws_from_buffers(&self) -> bool {
        true
    }

    /// A grid has one vertex for two triangles, and half its border more. Tiles are small on a height map, and there the
    /// border is most of them.
    fn vertices_for(&self, recipe: &Recipe, triangles: u64, roots: u64) -> u64 {
        2 * roots + if recipe.displaced { triangles } else { triangles * 5 / 8 }
    }

    /// These are chosen, not derived, and the seeded search watches them. A stitch can be longer than a cell's side. A
    /// height map's errors hold for a square cell, and a triangular tile's cells are sheared, most of all in a quad.
    fn triangle_margins(&self, recipe: &Recipe) -> TriangleMargins {
        if recipe.displaced {
            TriangleMargins { in_triangle: 1.25, in_quad: 1.7 }
        } else {
            TriangleMargins { in_triangle: 1.08, in_quad: 1.08 }
        }
    }

    fn fit_shader(&self) -> Shader {
        shaders::TESSELLATOR_FILL_GRID_FIT_COMP
    }

    fn ranges_shader(&self) -> Shader {
        shaders::TESSELLATOR_FILL_GRID_RANGES_COMP
    }

    fn steps(&self, job: &Job) -> Vec<Step> {
        dice(job, shaders::TESSELLATOR_FILL_GRID_DICE_COMP)
    }

    fn draws(&self, job: &Job) -> Vec<Draw> {
        vec![Draw::from_buffers(&job.recipe)]
    }
}
