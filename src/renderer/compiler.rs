//! A renderer's pipelines, which any thread may make ahead of their use.

use std::sync::{Arc, PoisonError, RwLock};

use super::description::PipelineDesc;
use super::pipeline::{Dress, Pipeline, PipelineFamily};
use super::view::Detail;
use crate::error::{Error, Result};
use crate::scene::Geometry;
use crate::tessellator::{Deformer, Job, Kernels, ModelOptions, Recipe};

/// Compiles a [`Renderer`](crate::Renderer)'s pipelines, on any thread and while frames go on. Clones share them.
#[derive(Clone)]
pub struct Compiler(Arc<Shared>);

struct Shared {
    families: RwLock<Vec<Arc<PipelineFamily>>>,
    kernels: Arc<Kernels>,
}

impl Compiler {
    pub(super) fn new(kernels: Arc<Kernels>) -> Self {
        Self(Arc::new(Shared { families: RwLock::default(), kernels }))
    }

    pub(super) fn kernels(&self) -> &Kernels {
        &self.0.kernels
    }

    /// Makes every pipeline that a model of this geometry and these options needs in frames like `detail`, and to be drawn
    /// with `pipelines`. After it neither `tessellate` nor a draw compiles anything for that model.
    ///
    /// Of `detail`, only the metric, the splats, and whether it has other views and a depth pyramid matter. The pipelines
    /// also serve every geometry of the same kind of surface that is alike in what its materials and its corners have,
    /// and in having semi-sharp creases.
    pub fn warm_up(
        &self,
        geometry: &Geometry,
        options: &ModelOptions,
        detail: &Detail,
        pipelines: &[Pipeline],
    ) -> Result<()> {
        let kernels = self.kernels();
        let traits = &geometry.traits;
        let job = Job::fullest(kernels, &Recipe::new(&kernels.gpu, traits, options)?, detail.settings());
        Deformer::warm_up(kernels, traits.kind)?;
        job.warm_up(kernels)?;
        for &pipeline in pipelines {
            let family = self.family(pipeline)?;
            // Whether a batch has one colour depends on the model's company.
            for (lines, has_one_color) in family.line_passes().flat_map(|lines| [(lines, false), (lines, true)]) {
                for draw in job.draws() {
                    family.variant(
                        kernels,
                        &job,
                        draw.program,
                        Dress { has_one_color, finishes: traits.finishes, lines },
                    )?;
                }
            }
        }
        Ok(())
    }

    /// [`Renderer::pipeline`](crate::Renderer::pipeline), for any thread.
    ///
    /// # Safety
    /// The description's handles and SPIR-V must be valid, and suit each other and the device.
    pub unsafe fn pipeline(&self, desc: &PipelineDesc) -> Result<Pipeline> {
        let find = |families: &[Arc<PipelineFamily>]| {
            let index = families.iter().position(|family| family.desc == *desc)?;
            Some(Pipeline { index, layout: *families[index].layout })
        };
        if let Some(known) = find(&self.0.families.read().unwrap_or_else(PoisonError::into_inner)) {
            return Ok(known);
        }
        // Draws take the lock, so it is not held while the shader is linked.
        let family = Arc::new(PipelineFamily::new(self.kernels(), desc)?);
        let mut families = self.0.families.write().unwrap_or_else(PoisonError::into_inner);
        Ok(find(&families).unwrap_or_else(|| {
            let pipeline = Pipeline { index: families.len(), layout: *family.layout };
            families.push(family);
            pipeline
        }))
    }

    pub(super) fn family(&self, pipeline: Pipeline) -> Result<Arc<PipelineFamily>> {
        let families = self.0.families.read().unwrap_or_else(PoisonError::into_inner);
        let family = families.get(pipeline.index).filter(|family| *family.layout == pipeline.layout);
        family.cloned().ok_or(Error::StaleHandle("the pipeline belongs to another renderer"))
    }
}
