//! The passes that follow a change of the control points. Nothing in them depends on the view.

use ash::vk;
use glam::{Vec3, Vec4};

use super::Constants;
use super::job::{Recorder, Threads};
use crate::Result;

/// A mesh of more patches is sampled less finely: its faces are small, and so many samples would take long.
const FEW_PATCHES: u32 = 1 << 15;

pub(crate) enum NewPoints {
    /// Relative to the model's origin.
    Values(Vec<Vec4>),
    /// In the host's buffer, three floats each, in the model's own coordinates. The offset and the stride are in bytes.
    Buffer { buffer: vk::Buffer, offset: u64, stride: u32 },
}

/// `Gather` in `shaders/patch/gather.comp`.
#[derive(Clone, Copy, bytemuck::Pod, bytemuck::Zeroable)]
#[repr(C)]
struct Gather {
    origin: Vec3,
    count: u32,
    first_word: u32,
    stride_words: u32,
}

/// Control points become patch points.
pub(super) fn deform(recorder: Recorder) -> Result<()> {
    if let Some(NewPoints::Buffer { buffer, offset, stride }) = recorder.job.new_points {
        gather(recorder, buffer, offset, stride)?;
    }
    for (step, &items) in (0..).zip(&recorder.job.workspace.geometry.steps) {
        recorder.run("patch/deform.comp", Constants::default(), [step, items], Threads::Known(items))?;
    }
    Ok(())
}

fn gather(recorder: Recorder, buffer: vk::Buffer, offset: u64, stride: u32) -> Result<()> {
    let Recorder { job, kernels, commands } = recorder;
    let (geometry, set) = (&job.workspace.geometry, job.workspace.source_sets[job.slot]);
    let (count, skipped) = (geometry.control_points, offset % kernels.gpu.limits().min_storage_buffer_offset_alignment);
    let range = skipped + u64::from(count - 1) * u64::from(stride) + 12;
    let info = [vk::DescriptorBufferInfo { buffer, offset: offset - skipped, range }];
    let write = vk::WriteDescriptorSet::default().dst_set(set).descriptor_type(vk::DescriptorType::STORAGE_BUFFER);
    // SAFETY: the frame that last used this set is done, and the host vouched for the buffer.
    unsafe { kernels.gpu.device.update_descriptor_sets(&[write.buffer_info(&info)], &[]) };
    commands.bind_set(vk::PipelineBindPoint::COMPUTE, *kernels.layout, 1, set);
    let arguments =
        Gather { origin: geometry.origin.as_vec3(), count, first_word: skipped as u32 / 4, stride_words: stride / 4 };
    recorder.run("patch/gather.comp", Constants::default(), arguments, Threads::Known(count))
}

/// Patch points become warps and summaries.
pub(super) fn bounds(recorder: Recorder) -> Result<()> {
    let geometry = &recorder.job.workspace.geometry;
    let (patches, constants) =
        (geometry.census.patches, Constants { tessellator: 0, spacing: 0, ..recorder.job.constants() });
    if recorder.job.warped() {
        recorder.run("patch/fit_warps.comp", constants, [0u32; 2], Threads::Known(4 * patches))?;
    }
    let custom = recorder.job.workspace.options.custom_surface.is_some();
    let variant = if custom || geometry.has_features || patches < FEW_PATCHES { 8 } else { 4 };
    recorder.run("patch/measure.comp", Constants { variant, ..constants }, [0u32; 2], Threads::Known(patches))
}
