//! Dyken et al. 2009: draws each tile as an instance of a dyadic pattern, with one indirect draw for each pattern.

use ash::vk;

use super::{Filler, TriangleMargins, dice, queues_in_use};
use crate::constants::{MAX_RATE, PATTERN_COUNT};
use crate::shaders::{self, Shader};
use crate::tessellator::job::Job;
use crate::tessellator::program::{Draw, Program, Source};
use crate::tessellator::recipe::Recipe;
use crate::tessellator::step::Step;

static PATTERNS: Program = Program::new(
    "patterns",
    &[(vk::ShaderStageFlags::VERTEX, shaders::TESSELLATOR_FILL_PATTERN_PATTERN_VERT)],
    Source::FixedIndices,
);

pub(in crate::tessellator) struct Pattern;

impl Filler for Pattern {
    /// The pattern of level 1, which most keys have, is six vertices for four triangles, and that of level 0 is three for
    /// one.
    fn vertices_for(&self, _: &Recipe, triangles: u64, _: u64) -> u64 {
        2 * triangles
    }

    /// A pattern's cells have their tile's shape, so a quad's bounds hold as they are. A triangular patch's bounds are for
    /// cells of the patch's own shape, which a key's are not; that tenth is chosen, not derived.
    fn triangle_margins(&self, _: &Recipe) -> TriangleMargins {
        TriangleMargins { in_triangle: 1.1, in_quad: 1.0 }
    }

    fn queue_count(&self) -> u32 {
        PATTERN_COUNT
    }

    fn draws_per_range(&self) -> u32 {
        PATTERN_COUNT
    }

    /// All patterns in the order of the queues, numbered as in `shaders/tessellator/lattice.glsl`.
    fn fixed_indices(&self) -> Vec<u16> {
        let mut indices = Vec::new();
        for steps in (0..=MAX_RATE.ilog2()).map(|level| 1u16 << level) {
            for low in (0..steps).flat_map(|row| (0..steps).map(move |column| row * (steps + 1) + column)) {
                let high = low + steps + 1;
                indices.extend([low, low + 1, high + 1, low, high + 1, high]);
            }
            for (row, along) in (0..steps).flat_map(|row| (0..=2 * row).map(move |along| (row, along))) {
                let above = row * (row + 1) / 2 + along / 2;
                let below = above + row + 1;
                indices.extend(if along % 2 == 0 { [below, below + 1, above] } else { [below + 1, above + 1, above] });
            }
        }
        indices
    }

    fn fit_shader(&self) -> Shader {
        shaders::TESSELLATOR_FILL_PATTERN_FIT_COMP
    }

    fn ranges_shader(&self) -> Shader {
        shaders::TESSELLATOR_FILL_PATTERN_RANGES_COMP
    }

    fn steps(&self, job: &Job) -> Vec<Step> {
        dice(job, shaders::TESSELLATOR_FILL_PATTERN_DICE_COMP)
    }

    fn draws(&self, job: &Job) -> Vec<Draw> {
        queues_in_use(job, PATTERN_COUNT).map(|number| Draw { program: &PATTERNS, number }).collect()
    }
}
