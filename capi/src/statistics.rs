//! What the latest finished frame cost.

use std::ffi::c_char;

use vktess::Statistics;

use crate::arguments::{growable, write};
use crate::error::{Failure, Result, VktessResult, guard};
use crate::handles::{VktessModel, VktessRenderer};
use crate::renderer::State;

/// What one frame cost, and whether it got what it asked for.
#[repr(C)]
#[derive(Clone, Copy)]
pub struct VktessStatistics {
    pub struct_size: usize,
    /// Of all instances.
    pub faces: u64,
    /// Those that were not culled.
    pub visible_faces: u64,
    /// What each draw of the whole frame sent to the rasteriser.
    pub triangles: u64,
    /// The device memory that the frame used.
    pub gpu_bytes: u64,
    /// For `vktess_model_statistics`.
    pub model_count: usize,
    /// For `vktess_pass_time`.
    pub pass_count: usize,
    /// Over all of the frame's draws.
    pub draw_calls: u32,
    /// A limit kept some surface coarser than the metric asked.
    pub capped: bool,
    /// Some model could use a larger budget than it has.
    pub starved: bool,
    /// Another frame with the same input would have the same triangles.
    pub settled: bool,
}

growable!(VktessStatistics, first_ended_with: settled);

/// How one model fared in a frame, over all its instances.
#[repr(C)]
#[derive(Clone, Copy)]
pub struct VktessModelStatistics {
    pub struct_size: usize,
    /// Null if it has been removed since.
    pub model: VktessModel,
    pub triangles: u32,
    /// What was asked, or if the model is capped, what it reached.
    pub tolerance: f32,
    pub capped: bool,
    pub starved: bool,
}

growable!(VktessModelStatistics, first_ended_with: starved);

/// One pass of a frame on the GPU.
#[repr(C)]
#[derive(Clone, Copy)]
pub struct VktessPassTime {
    pub struct_size: usize,
    /// As in a debugger, ended by a zero.
    pub name: [c_char; 32],
    pub milliseconds: f64,
}

growable!(VktessPassTime, first_ended_with: milliseconds);

fn latest(state: &State) -> Result<&Statistics> {
    let missing = || Failure::new(VktessResult::VktessErrorNotReady, "no frame is known to be done yet");
    state.renderer.statistics().ok_or_else(missing)
}

fn element<'a, T>(all: &'a [T], index: usize, what: &str) -> Result<&'a T> {
    all.get(index).ok_or_else(|| Failure::invalid(format!("no {what} {index} among the frame's {}", all.len())))
}

/// Says that the latest frame is done, so that the statistics are its own, and not those of some frames earlier.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn vktess_finish(renderer: VktessRenderer) -> VktessResult {
    guard(|| {
        renderer.with(|state| {
            // SAFETY: the header asks of the caller what `finish` asks.
            unsafe { state.renderer.finish() };
            Ok(())
        })
    })
}

/// Of the latest frame that is known to be done, which is `frames_in_flight` frames ago. It never waits.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn vktess_statistics(
    renderer: VktessRenderer,
    statistics: *mut VktessStatistics,
) -> VktessResult {
    guard(|| {
        renderer.with(|state| {
            let frame = latest(state)?;
            let found = VktessStatistics {
                struct_size: 0,
                faces: frame.faces,
                visible_faces: frame.visible_faces,
                triangles: frame.triangles,
                gpu_bytes: frame.gpu_bytes,
                model_count: frame.models.len(),
                pass_count: frame.passes.len(),
                draw_calls: frame.draw_calls,
                capped: frame.capped,
                starved: frame.starved,
                settled: frame.settled,
            };
            // SAFETY: by the crate's contract.
            unsafe { write(statistics, "statistics", found) }
        })
    })
}

/// One of the models of the frame that `vktess_statistics` describes, which come in no particular order.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn vktess_model_statistics(
    renderer: VktessRenderer,
    index: usize,
    statistics: *mut VktessModelStatistics,
) -> VktessResult {
    guard(|| {
        renderer.with(|state| {
            let model = element(&latest(state)?.models, index, "model")?;
            let found = VktessModelStatistics {
                struct_size: 0,
                model: VktessModel { id: state.models.get(&model.model).copied().unwrap_or(0) },
                triangles: model.triangles,
                tolerance: model.tolerance,
                capped: model.capped,
                starved: model.starved,
            };
            // SAFETY: by the crate's contract.
            unsafe { write(statistics, "statistics", found) }
        })
    })
}

/// One of the passes of the frame that `vktess_statistics` describes.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn vktess_pass_time(
    renderer: VktessRenderer,
    index: usize,
    time: *mut VktessPassTime,
) -> VktessResult {
    guard(|| {
        renderer.with(|state| {
            let &(name, milliseconds) = element(&latest(state)?.passes, index, "pass")?;
            let mut found = VktessPassTime { struct_size: 0, name: [0; _], milliseconds };
            let [room @ .., _terminator] = &mut found.name;
            for (target, byte) in room.iter_mut().zip(name.bytes()) {
                *target = byte as c_char;
            }
            // SAFETY: by the crate's contract.
            unsafe { write(time, "time", found) }
        })
    })
}
