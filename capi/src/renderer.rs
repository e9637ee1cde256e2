//! A renderer behind its lock, with the handles that die with it.

use std::mem::MaybeUninit;
use std::sync::{Arc, Mutex, PoisonError};

use rustc_hash::FxHashMap;
use vktess::{Compiler, Model, Pipeline, Renderer};

use crate::arguments::{given, read};
use crate::error::{Failure, Result, VktessResult, guard};
use crate::frame::FRAMES;
use crate::handles::{Table, VktessModel, VktessRenderer, create};
use crate::host::VktessRendererDesc;
use crate::model::MODELS;
use crate::pipeline::PIPELINES;

static RENDERERS: Table<Arc<Shared>> = Table::new("renderer");

struct Shared {
    state: Mutex<State>,
    /// Outside the lock, so that frames go on during a warm-up.
    compiler: Compiler,
}

pub(crate) struct State {
    pub renderer: Renderer,
    pub models: FxHashMap<Model, u64>,
    pub pipelines: FxHashMap<Pipeline, u64>,
    /// The handle of the latest frame, or 0.
    pub frame: u64,
}

impl State {
    /// Gives a new model its handle.
    pub fn adopt(&mut self, model: Model) -> VktessModel {
        let id = MODELS.insert(model);
        self.models.insert(model, id);
        VktessModel { id }
    }

    /// Makes the latest frame's handle stale.
    pub fn end_frame(&mut self) {
        let _ = FRAMES.remove(std::mem::take(&mut self.frame));
    }
}

impl Drop for State {
    fn drop(&mut self) {
        self.end_frame();
        for &id in self.models.values() {
            let _ = MODELS.remove(id);
        }
        for &id in self.pipelines.values() {
            let _ = PIPELINES.remove(id);
        }
    }
}

impl VktessRenderer {
    /// Runs `work` under the renderer's lock.
    pub(crate) fn with<T>(self, work: impl FnOnce(&mut State) -> Result<T>) -> Result<T> {
        let shared = RENDERERS.get(self.id)?;
        let mut state = shared.state.lock().map_err(|_: PoisonError<_>| {
            Failure::new(VktessResult::VktessErrorInternal, "an earlier call on this renderer met a bug; destroy it")
        })?;
        work(&mut state)
    }

    pub(crate) fn compiler(self) -> Result<Compiler> {
        Ok(RENDERERS.get(self.id)?.compiler.clone())
    }
}

/// A renderer only ever records commands: it never submits or waits.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn vktess_renderer_create(
    desc: *const VktessRendererDesc,
    renderer: Option<&mut MaybeUninit<VktessRenderer>>,
) -> VktessResult {
    create(renderer, "renderer", || {
        // SAFETY: by the crate's contract.
        let renderer = unsafe {
            let desc = read(desc, "desc")?;
            Renderer::new(&desc.host()?, &desc.config())
        }?;
        let compiler = renderer.compiler();
        let state = State { renderer, models: FxHashMap::default(), pipelines: FxHashMap::default(), frame: 0 };
        Ok(VktessRenderer { id: RENDERERS.insert(Arc::new(Shared { state: Mutex::new(state), compiler })) })
    })
}

/// Frees all its models and pipelines at once, so first wait for its frames, and for other threads' calls on it.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn vktess_renderer_destroy(renderer: VktessRenderer) -> VktessResult {
    RENDERERS.destroy(renderer.id)
}

/// Changes `VktessRendererDesc.budget`, and allocates for it.
#[unsafe(no_mangle)]
pub extern "C" fn vktess_renderer_set_budget(renderer: VktessRenderer, budget: u32) -> VktessResult {
    guard(|| renderer.with(|state| Ok(state.renderer.set_budget(given(budget))?)))
}
