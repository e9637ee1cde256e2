//! How tiles become triangles. Each filler is one file here and one folder in `shaders/tessellator/fill/`.

mod grid;
mod leaf;
mod mesh;
mod pattern;
mod stage;

use ash::vk;
pub(super) use grid::Grid;
pub(super) use leaf::Leaf;
pub(super) use mesh::Mesh;
pub(super) use pattern::Pattern;
pub(super) use stage::Stage;

use super::capacity::Tiles;
use super::job::Job;
use super::options::ModelOptions;
use super::program::Draw;
use super::recipe::Recipe;
use super::step::{Pass, Step, Threads};
use crate::constants::{DICE_BOTH, DICE_TRIANGLES, DICE_VERTICES, DISPATCH_DICE};
use crate::error::Result;
use crate::shaders::Shader;
use crate::vk::Gpu;

/// How much finer than the metric asks a triangular tile must be cut, because the filler's edges are longer than those
/// that the bounds allow for, or run in other directions.
pub(super) struct TriangleMargins {
    pub in_triangle: f32,
    pub in_quad: f32,
}

pub(super) struct Output {
    pub triangles: u64,
    pub vertices: u64,
}

/// Takes the finder's tiles once they have been fitted to the budget. `shaders/tessellator/fill/interface.glsl` is the
/// other half of the contract.
pub(super) trait Filler: Sync {
    /// Says why a device with these features cannot run it, and what to use instead.
    fn check_features(&self, _options: &ModelOptions, _features: &vk::PhysicalDeviceFeatures) -> Result<()> {
        Ok(())
    }

    /// The same for the rest of what is known of a device.
    fn check_device(&self, _gpu: &Gpu) -> Result<()> {
        Ok(())
    }

    fn needs_mesh_shaders(&self) -> bool {
        false
    }

    /// The most tiles that it can draw on this device.
    fn most_tiles(&self, _gpu: &Gpu) -> u64 {
        u64::MAX
    }

    fn takes_sectors_and_spacing(&self) -> bool {
        false
    }

    /// Whether it needs the triangle buffers even if the host does not.
    fn draws_from_buffers(&self) -> bool {
        false
    }

    /// Whether kept triangles are stored by a graphics stage, each with three vertices of its own.
    fn captures(&self) -> bool {
        false
    }

    /// Whether every tile becomes only a polygon or two.
    fn has_tiny_tiles(&self) -> bool {
        false
    }

    fn draws_splats(&self) -> bool {
        false
    }

    /// What these tiles become at the lowest rate: by default, one polygon each.
    fn coarsest(&self, _recipe: &Recipe, tiles: Tiles) -> Output {
        Output { triangles: 2 * tiles.all - tiles.triangles, vertices: 4 * tiles.all - tiles.triangles }
    }

    /// The vertices that it is likely to need in the buffers for so many triangles over so many roots.
    fn vertices_for(&self, recipe: &Recipe, triangles: u64, roots: u64) -> u64;

    fn triangle_margins(&self, recipe: &Recipe) -> TriangleMargins;

    /// The render queues that its `fit.comp` sorts tiles into.
    fn queue_count(&self) -> u32 {
        0
    }

    /// The commands that its `ranges.comp` writes for each range.
    fn draws_per_range(&self) -> u32 {
        1
    }

    /// An index buffer that is the same in every frame.
    fn fixed_indices(&self) -> Vec<u16> {
        Vec::new()
    }

    fn fit_shader(&self) -> Shader;

    fn ranges_shader(&self) -> Shader;

    /// What it does between `fit` and the draws, besides filling the queues.
    fn steps(&self, job: &Job) -> Vec<Step>;

    /// The draws of one range that this frame may need.
    fn draws(&self, job: &Job) -> Vec<Draw>;
}

/// Writes the vertices and the triangles into the buffers, if the job has any. Neither step reads what the other writes.
fn dice(job: &Job, shader: Shader) -> Vec<Step> {
    let steps: &[u32] = if job.for_cpu { &[DICE_BOTH] } else { &[DICE_VERTICES, DICE_TRIANGLES] };
    let dispatches =
        steps.iter().map(|&step| job.dispatch(shader, Threads::Planned(DISPATCH_DICE + step)).taking_step(step));
    Vec::from_iter(job.recipe.fills_buffers().then(|| Step::of(Pass::Dice, dispatches)))
}

/// For a filler whose even queues hold quads and whose odd ones hold triangles: those that the job's roots can fill.
fn queues_in_use(job: &Job, queue_count: u32) -> impl Iterator<Item = u32> {
    let roots = job.recipe.method().finder.roots(job.items);
    (0..queue_count).filter(move |queue| if queue % 2 == 1 { roots.triangles > 0 } else { roots.triangles < roots.all })
}
