//! Makes each tile one polygon in the buffers, or a splat if it is only a few pixels wide.

use ash::vk;

use super::{Filler, Grid, Pattern, TriangleMargins};
use crate::shaders::{self, Shader};
use crate::tessellator::job::Job;
use crate::tessellator::program::{Draw, Program, Source};
use crate::tessellator::recipe::Recipe;
use crate::tessellator::step::Step;

static SPLATS: Program = Program {
    topology: vk::PrimitiveTopology::POINT_LIST,
    ..Program::new(
        "splats",
        &[(vk::ShaderStageFlags::VERTEX, shaders::TESSELLATOR_FILL_LEAF_SPLAT_VERT)],
        Source::Nothing,
    )
};

pub(in crate::tessellator) struct Leaf;

impl Filler for Leaf {
    fn draws_from_buffers(&self) -> bool {
        true
    }

    fn has_tiny_tiles(&self) -> bool {
        true
    }

    fn draws_splats(&self) -> bool {
        true
    }

    /// Leaves share no vertices, and most are quads.
    fn vertices_for(&self, _: &Recipe, triangles: u64, _: u64) -> u64 {
        2 * triangles
    }

    /// A leaf is the pattern of level 0.
    fn triangle_margins(&self, recipe: &Recipe) -> TriangleMargins {
        Pattern.triangle_margins(recipe)
    }

    fn queue_count(&self) -> u32 {
        1
    }

    fn draws_per_range(&self) -> u32 {
        2
    }

    fn fit_shader(&self) -> Shader {
        shaders::TESSELLATOR_FILL_LEAF_FIT_COMP
    }

    fn ranges_shader(&self) -> Shader {
        shaders::TESSELLATOR_FILL_LEAF_RANGES_COMP
    }

    /// Its `fit.comp` has made each leaf a grid, nearly always of one cell.
    fn steps(&self, job: &Job) -> Vec<Step> {
        Grid.steps(job)
    }

    fn draws(&self, job: &Job) -> Vec<Draw> {
        let splats = job.settings.splats.then_some(Draw { program: &SPLATS, number: 1 });
        [Draw::from_buffers(&job.recipe)].into_iter().chain(splats).collect()
    }
}
