//! Gives each tile the grid that `Grid` would, and dices it in a mesh shader as it is drawn, so no triangle is stored.

use ash::vk;

use super::{Filler, Grid, TriangleMargins};
use crate::shaders::{self, Shader};
use crate::tessellator::capacity::MOST_TRIANGLES;
use crate::tessellator::job::Job;
use crate::tessellator::program::{Draw, Program, Source};
use crate::tessellator::recipe::Recipe;
use crate::tessellator::step::Step;
use crate::vk::Gpu;

static MESHLETS: Program = Program::new(
    "meshlets",
    &[(vk::ShaderStageFlags::MESH_EXT, shaders::TESSELLATOR_FILL_MESH_DICE_MESH)],
    Source::MeshTasks,
);

pub(in crate::tessellator) struct Mesh;

impl Filler for Mesh {
    fn needs_mesh_shaders(&self) -> bool {
        true
    }

    /// A tile takes five workgroups at most, and one more for each 128 of its triangles. Another 128th of the triangles
    /// is left for the last row of the folded draw. The size of a meshlet is within what every device must allow.
    fn most_tiles(&self, gpu: &Gpu) -> u64 {
        let groups = gpu.mesh_shading.as_ref().map_or(0, |shading| shading.most_groups);
        u64::from(groups).saturating_sub(MOST_TRIANGLES / 64) / 5
    }

    fn vertices_for(&self, recipe: &Recipe, triangles: u64, roots: u64) -> u64 {
        Grid.vertices_for(recipe, triangles, roots)
    }

    fn triangle_margins(&self, recipe: &Recipe) -> TriangleMargins {
        Grid.triangle_margins(recipe)
    }

    fn fit_shader(&self) -> Shader {
        shaders::TESSELLATOR_FILL_MESH_FIT_COMP
    }

    fn ranges_shader(&self) -> Shader {
        shaders::TESSELLATOR_FILL_MESH_RANGES_COMP
    }

    /// Only for a host that keeps the triangles. They come from the same functions as the drawn ones, bit for bit.
    fn steps(&self, job: &Job) -> Vec<Step> {
        Grid.steps(job)
    }

    fn draws(&self, _: &Job) -> Vec<Draw> {
        vec![Draw { program: &MESHLETS, number: 0 }]
    }
}
