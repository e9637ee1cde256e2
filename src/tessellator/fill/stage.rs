//! Hettinga et al. 2018: hands each tile to the tessellation stage, with one indirect draw for quads and one for triangles.

use ash::vk::{self, ShaderStageFlags as Stages};

use super::{Filler, Output, TriangleMargins, queues_in_use};
use crate::constants::MAX_RATE;
use crate::error::{Error, Result};
use crate::shaders::{self, Shader};
use crate::tessellator::capacity::Tiles;
use crate::tessellator::job::Job;
use crate::tessellator::kernel::Constants;
use crate::tessellator::options::{ModelOptions, Spacing};
use crate::tessellator::program::{Draw, Program, Source};
use crate::tessellator::recipe::Recipe;
use crate::tessellator::step::{Pass, Step, Work};
use crate::vk::{Gpu, spirv};

// Execution modes of SPIR-V.
const SPACING_EQUAL: u32 = 1;
const SPACING_FRACTIONAL_EVEN: u32 = 2;
const SPACING_FRACTIONAL_ODD: u32 = 3;
const TRIANGLES: u32 = 22;
const QUADS: u32 = 24;

/// MoltenVK sizes its buffers for an indirect draw of this many control points, and does not check the count.
const MOST_PATCHES_ON_METAL: u64 = 131_072;

/// With the geometry shader that stores the triangles last.
static STAGES: [(Stages, Shader); 4] = [
    (Stages::VERTEX, shaders::TESSELLATOR_FILL_STAGE_TILE_VERT),
    (Stages::TESSELLATION_CONTROL, shaders::TESSELLATOR_FILL_STAGE_TILE_TESC),
    (Stages::TESSELLATION_EVALUATION, shaders::TESSELLATOR_FILL_STAGE_TILE_TESE),
    (Stages::GEOMETRY, shaders::TESSELLATOR_FILL_STAGE_CAPTURE_GEOM),
];

/// By the queue.
static DRAWING: [Program; 2] = [program::<QUADS>("stage quads", 3), program::<TRIANGLES>("stage triangles", 3)];
static CAPTURING: [Program; 2] = [program::<QUADS>("capture quads", 4), program::<TRIANGLES>("capture triangles", 4)];

const fn program<const DOMAIN: u32>(name: &'static str, stage_count: usize) -> Program {
    Program {
        topology: vk::PrimitiveTopology::PATCH_LIST,
        edit: set_modes::<DOMAIN>,
        ..Program::new(name, STAGES.split_at(stage_count).0, Source::Nothing)
    }
}

/// No specialisation constant can choose these modes, and six copies of each surface's shader would be a waste.
fn set_modes<const DOMAIN: u32>(recipe: &Recipe, stage: Stages, code: &mut [u32]) {
    let spacing = match recipe.spacing {
        Spacing::Equal => SPACING_EQUAL,
        Spacing::FractionalOdd => SPACING_FRACTIONAL_ODD,
        Spacing::FractionalEven => SPACING_FRACTIONAL_EVEN,
    };
    if stage == Stages::TESSELLATION_EVALUATION {
        spirv::replace_execution_mode(code, SPACING_EQUAL, spacing);
        spirv::replace_execution_mode(code, QUADS, DOMAIN);
    }
}

pub(in crate::tessellator) struct Stage;

impl Filler for Stage {
    fn check_features(&self, options: &ModelOptions, features: &vk::PhysicalDeviceFeatures) -> Result<()> {
        let refuse = |reason: &str| Err(Error::Unsupported(format!("{reason}; use `auto`")));
        if features.tessellation_shader == vk::FALSE {
            return refuse("`hardware` needs the tessellation stage, which this device lacks");
        }
        let can_capture = features.geometry_shader & features.vertex_pipeline_stores_and_atomics == vk::TRUE;
        if options.keep_triangles && !can_capture {
            return refuse("keeping the triangles of `hardware` needs geometry shaders that can store");
        }
        Ok(())
    }

    /// Vulkan promises 64, but older Apple GPUs stop at 16.
    fn check_device(&self, gpu: &Gpu) -> Result<()> {
        match gpu.limits().max_tessellation_generation_level {
            level @ ..MAX_RATE => Err(Error::Unsupported(format!(
                "`hardware` needs {MAX_RATE} segments an edge, and this device's tessellation stage makes {level}; use `auto`"
            ))),
            _ => Ok(()),
        }
    }

    fn most_tiles(&self, gpu: &Gpu) -> u64 {
        if gpu.on_metal { MOST_PATCHES_ON_METAL } else { u64::MAX }
    }

    fn takes_sectors_and_spacing(&self) -> bool {
        true
    }

    fn captures(&self) -> bool {
        true
    }

    fn coarsest(&self, recipe: &Recipe, tiles: Tiles) -> Output {
        // Even spacing gives each side two segments, and the inside a vertex.
        let triangles = match recipe.spacing {
            Spacing::FractionalEven => 8 * tiles.all - 2 * tiles.triangles,
            _ => 2 * tiles.all - tiles.triangles,
        };
        Output { triangles, vertices: 3 * triangles }
    }

    fn vertices_for(&self, _: &Recipe, triangles: u64, _: u64) -> u64 {
        3 * triangles
    }

    /// The stage fills a triangle with rings, whose corners lie 2/sqrt(3) = 1.155 segments apart along the medians. That
    /// is rounded up.
    fn triangle_margins(&self, _: &Recipe) -> TriangleMargins {
        TriangleMargins { in_triangle: 1.2, in_quad: 1.2 }
    }

    fn queue_count(&self) -> u32 {
        2
    }

    fn draws_per_range(&self) -> u32 {
        2
    }

    fn fit_shader(&self) -> Shader {
        shaders::TESSELLATOR_FILL_STAGE_FIT_COMP
    }

    fn ranges_shader(&self) -> Shader {
        shaders::TESSELLATOR_FILL_STAGE_RANGES_COMP
    }

    fn steps(&self, job: &Job) -> Vec<Step> {
        let constants = Constants { identified: job.recipe.keeps_identities.into(), ..job.constants() };
        let capture = |number: u32| {
            let draw = Draw { program: &CAPTURING[number as usize], number };
            // The last range is the whole batch.
            let work = Work::Capture { draw, command: job.command(job.range_count - 1, draw), constants };
            Step { pass: Pass::Capture, work: vec![work] }
        };
        queues_in_use(job, 2).filter(|_| job.recipe.kept).map(capture).collect()
    }

    fn draws(&self, job: &Job) -> Vec<Draw> {
        queues_in_use(job, 2).map(|number| Draw { program: &DRAWING[number as usize], number }).collect()
    }
}
