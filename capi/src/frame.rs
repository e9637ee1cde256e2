//! Tessellating a frame, drawing it, and its triangles.

use std::mem::MaybeUninit;

use vktess::ash::vk;
use vktess::{PassAccess, SharedFrame};

use crate::arguments::{array, growable, not_null, output, read, read_each, write};
use crate::detail::{VktessDetail, VktessInstance, VktessView, read_detail};
use crate::error::{Failure, Result, VktessResult, guard};
use crate::handles::{Table, VktessFrame, VktessModel, VktessPipeline, VktessRenderer, create};
use crate::model::MODELS;
use crate::pipeline::PIPELINES;

pub(crate) static FRAMES: Table<SharedFrame> = Table::new("frame");

/// A model's triangles on the device, for any command that is recorded after `vktess_tessellate` and before the next.
#[repr(C)]
#[derive(Clone, Copy)]
pub struct VktessTriangleBuffers {
    pub struct_size: usize,
    /// `R32G32B32_SFLOAT`, 16 bytes apart: in the world, relative to the frame's origin, with all instances placed.
    pub positions: vk::Buffer,
    /// `R16G16B16A16_SNORM`, after displacement.
    pub normals: vk::Buffer,
    /// `R32G32_SFLOAT`.
    pub uvs: vk::Buffer,
    /// With the option `motion`. As `positions`: from each to where that point of the surface was a frame ago.
    pub motions: vk::Buffer,
    /// With the option `keep_identities`. `R32G32B32A32_UINT`: the face in your mesh, the instance's number among the
    /// model's, its `user_data`, and the model's shader id.
    pub identities: vk::Buffer,
    /// Three `uint32_t` for each triangle, counter-clockwise seen from outside.
    pub indices: vk::Buffer,
    /// Holds the counts, in the two forms below.
    pub counts: vk::Buffer,
    /// Where `counts` has a `VkDrawIndexedIndirectCommand`.
    pub draw_offset: vk::DeviceSize,
    /// Where `counts` has a `VkAccelerationStructureBuildRangeInfoKHR`.
    pub build_range_offset: vk::DeviceSize,
    /// The room in the vertex buffers.
    pub max_vertices: u32,
    /// The room in `indices`.
    pub max_triangles: u32,
}

growable!(VktessTriangleBuffers, first_ended_with: max_triangles);

/// What a call reads and writes, with all of a renderer's memory taken as one resource.
#[repr(C)]
#[derive(Clone, Copy)]
pub struct VktessAccess {
    pub stages: vk::PipelineStageFlags,
    pub reads: vk::AccessFlags,
    pub writes: vk::AccessFlags,
}

impl From<PassAccess> for VktessAccess {
    fn from(access: PassAccess) -> Self {
        Self { stages: access.stages, reads: access.reads, writes: access.writes }
    }
}

/// Of `vktess_tessellate`. It also reads your points, lists and depth pyramid, and writes the triangle buffers.
#[unsafe(no_mangle)]
pub extern "C" fn vktess_tessellate_access() -> VktessAccess {
    PassAccess::TESSELLATE.into()
}

/// Of a frame's draws, besides your attachments.
#[unsafe(no_mangle)]
pub extern "C" fn vktess_draw_access() -> VktessAccess {
    PassAccess::DRAW.into()
}

/// Starts a frame: records the passes that cull, rate and tessellate the instances, outside a render pass. All frames
/// must run in order on one queue, and the one `frames_in_flight` before this must be done. A frame that is refused
/// records nothing.
///
/// It leaves another compute pipeline, descriptor sets and push constants bound.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn vktess_tessellate(
    renderer: VktessRenderer,
    command_buffer: vk::CommandBuffer,
    detail: *const VktessDetail,
    instances: *const VktessInstance,
    instance_count: usize,
    frame: Option<&mut MaybeUninit<VktessFrame>>,
) -> VktessResult {
    create(frame, "frame", || {
        let command_buffer = not_null(command_buffer, "command_buffer")?;
        // SAFETY: by the crate's contract.
        let detail = unsafe { read_detail(detail) }?;
        // SAFETY: by the crate's contract.
        let instances = unsafe { read_each(instances, instance_count, "instance", |instance| instance.convert()) }?;
        renderer.with(|state| {
            // SAFETY: the header asks of the caller what `tessellate` asks.
            let frame = unsafe { state.renderer.tessellate(command_buffer, &detail, &instances) }?.share();
            state.end_frame();
            state.frame = FRAMES.insert(frame);
            Ok(VktessFrame { id: state.frame })
        })
    })
}

/// Takes back the latest frame, because nothing that was recorded for it will ever run. The uploads and the poses that it
/// carried go with the next.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn vktess_discard_frame(renderer: VktessRenderer) -> VktessResult {
    guard(|| {
        renderer.with(|state| {
            state.end_frame();
            // SAFETY: the header asks of the caller what `discard_frame` asks.
            unsafe { state.renderer.discard_frame() };
            Ok(())
        })
    })
}

/// Draws all instances, inside a render pass that suits `pipeline`, with a viewport, a scissor and your own descriptor
/// sets bound. It must run after its frame, and before the next.
///
/// It leaves another graphics pipeline bound, and other vertex and index buffers, set 0, and push constants below 96.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn vktess_frame_draw(
    frame: VktessFrame,
    command_buffer: vk::CommandBuffer,
    pipeline: VktessPipeline,
    view: *const VktessView,
) -> VktessResult {
    guard(|| {
        let frame = FRAMES.get(frame.id)?;
        let command_buffer = not_null(command_buffer, "command_buffer")?;
        let pipeline = PIPELINES.get(pipeline.id)?;
        // SAFETY: by the crate's contract, and the header asks of the caller what `draw` asks.
        Ok(unsafe { frame.frame().draw(command_buffer, pipeline, &read(view, "view")?.convert()?) }?)
    })
}

/// Like `vktess_frame_draw`, for the instances of some models, in the order given. One that is not in this frame is
/// passed over.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn vktess_frame_draw_models(
    frame: VktessFrame,
    command_buffer: vk::CommandBuffer,
    pipeline: VktessPipeline,
    view: *const VktessView,
    models: *const VktessModel,
    model_count: usize,
) -> VktessResult {
    guard(|| {
        let frame = FRAMES.get(frame.id)?;
        let command_buffer = not_null(command_buffer, "command_buffer")?;
        let pipeline = PIPELINES.get(pipeline.id)?;
        // SAFETY: by the crate's contract, and the header asks of the caller what `draw_models` asks.
        unsafe {
            let handles = array(models, model_count, "models")?;
            let models = handles.iter().map(|model| MODELS.get(model.id)).collect::<Result<Vec<_>>>()?;
            Ok(frame.frame().draw_models(command_buffer, pipeline, &read(view, "view")?.convert()?, &models)?)
        }
    })
}

/// The point of the world that the frame's positions are relative to.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn vktess_frame_origin(frame: VktessFrame, xyz: *mut f64) -> VktessResult {
    guard(|| {
        // SAFETY: by the crate's contract.
        let xyz = unsafe { xyz.cast::<MaybeUninit<[f64; 3]>>().as_mut() };
        output(xyz, "xyz")?.write(FRAMES.get(frame.id)?.frame().origin().to_array());
        Ok(())
    })
}

/// The model must be in this frame, and have the option `keep_triangles`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn vktess_frame_triangles(
    frame: VktessFrame,
    model: VktessModel,
    buffers: *mut VktessTriangleBuffers,
) -> VktessResult {
    guard(|| {
        let kept = FRAMES.get(frame.id)?.frame().triangles(MODELS.get(model.id)?);
        let kept = kept.ok_or_else(|| Failure::invalid("the model is not in this frame, or lacks `keep_triangles`"))?;
        let found = VktessTriangleBuffers {
            struct_size: 0,
            positions: kept.positions,
            normals: kept.normals,
            uvs: kept.uvs,
            motions: kept.motions,
            identities: kept.identities,
            indices: kept.indices,
            counts: kept.counts,
            draw_offset: kept.draw_offset,
            build_range_offset: kept.build_range_offset,
            max_vertices: kept.max_vertices,
            max_triangles: kept.max_triangles,
        };
        // SAFETY: by the crate's contract.
        unsafe { write(buffers, "buffers", found) }
    })
}
