//! Geometries, the models that are made of them, and their poses.

use std::mem::MaybeUninit;
use std::sync::Arc;

use vktess::ash::vk;
use vktess::glam::Vec4;
use vktess::{CustomSurface, Geometry, Model, ModelOptions, Sectors, Spacing, Tessellator};

use crate::arguments::{array, choice, given, growable, level, not_null, output, read, spirv};
use crate::enums::{VktessSectors, VktessSpacing, VktessTessellator};
use crate::error::{Failure, Result, VktessResult, guard};
use crate::handles::{Table, VktessCustomSurface, VktessGeometry, VktessModel, VktessRenderer, VktessSurface, create};
use crate::mesh::{SURFACES, VktessPoints};

static CUSTOM_SURFACES: Table<CustomSurface> = Table::new("custom surface");
pub(crate) static GEOMETRIES: Table<Arc<Geometry>> = Table::new("geometry");
pub(crate) static MODELS: Table<Model> = Table::new("model");

/// How a model is tessellated, and how much room it gets. Wherever these are asked for, null is the defaults.
#[repr(C)]
#[derive(Clone, Copy)]
pub struct VktessModelOptions {
    pub struct_size: usize,
    /// May be null.
    pub custom_surface: VktessCustomSurface,
    pub tessellator: MaybeUninit<VktessTessellator>,
    pub sectors: MaybeUninit<VktessSectors>,
    pub spacing: MaybeUninit<VktessSpacing>,
    /// The most triangles in a frame, over all instances, reserved for this model. When it runs out the surface gets
    /// coarser and stays sealed. With 0 or 2^20, the model shares the renderer's budget.
    pub budget: u32,
    /// The most instances in a frame. 0 is 1.
    pub max_instances: u32,
    /// For bisection: a key splits when it wants more segments a side than this power of two. At most 64; 0 is 2.
    pub key_segments: u32,
    /// Multiplies the frame's tolerance: 2 is coarser. 0 is 1.
    pub tolerance_scale: f32,
    /// Added to the usage of the triangle buffers. For `SHADER_DEVICE_ADDRESS`, your memory callbacks must allocate with
    /// `VK_MEMORY_ALLOCATE_DEVICE_ADDRESS_BIT`.
    pub triangle_usage: vk::BufferUsageFlags,
    /// Leaves each frame's triangles in buffers, for `vktess_frame_triangles`.
    pub keep_triangles: bool,
    /// With `keep_triangles`, also keeps each vertex's face, instance and model.
    pub keep_identities: bool,
    /// Also finds where each point of the surface was a frame ago, for motion vectors.
    pub motion: bool,
}

growable!(VktessModelOptions, first_ended_with: motion);

/// # Safety
/// The crate's contract must hold for `pointer`.
pub(crate) unsafe fn model_options(pointer: *const VktessModelOptions) -> Result<ModelOptions> {
    let mut options = ModelOptions::default();
    if pointer.is_null() {
        return Ok(options);
    }
    // SAFETY: by the caller's promise.
    let desc = unsafe { read(pointer, "options") }?;
    // SAFETY: by the caller's promise.
    unsafe {
        let tessellators = [Tessellator::ALL, Tessellator::WITH_EXTENSIONS].concat();
        options.tessellator = choice(desc.tessellator, &tessellators, "tessellator")?;
        options.sectors = choice(desc.sectors, Sectors::ALL, "sectors")?;
        options.spacing = choice(desc.spacing, Spacing::ALL, "spacing")?;
    }
    options.custom_surface = CUSTOM_SURFACES.optional(desc.custom_surface.id)?;
    options.budget = given(desc.budget).unwrap_or(options.budget);
    options.max_instances = given(desc.max_instances).unwrap_or(options.max_instances);
    options.key_level = level(desc.key_segments, options.key_level, "key_segments")?;
    options.tolerance_scale = given(desc.tolerance_scale).unwrap_or(options.tolerance_scale);
    options.triangle_usage = desc.triangle_usage;
    options.keep_triangles = desc.keep_triangles;
    options.keep_identities = desc.keep_identities;
    options.motion = desc.motion;
    Ok(options)
}

/// Copies the SPIR-V of a vertex shader that includes `vktess/surface.glsl` or `vktess/surface.slang`. `code_size` is in
/// bytes.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn vktess_custom_surface_create(
    code: *const u32,
    code_size: usize,
    custom_surface: Option<&mut MaybeUninit<VktessCustomSurface>>,
) -> VktessResult {
    create(custom_surface, "custom_surface", || {
        // SAFETY: by the crate's contract.
        let surface = unsafe { CustomSurface::new(spirv(code, code_size, "code")?) }?;
        Ok(VktessCustomSurface { id: CUSTOM_SURFACES.insert(surface) })
    })
}

/// Models that use it keep their share.
#[unsafe(no_mangle)]
pub extern "C" fn vktess_custom_surface_destroy(custom_surface: VktessCustomSurface) -> VktessResult {
    CUSTOM_SURFACES.destroy(custom_surface.id)
}

/// Does the CPU's share of an upload, for models with these options: patches, bounds of height maps, and mip levels. It
/// needs no device, and suits a worker thread.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn vktess_geometry_create(
    surface: VktessSurface,
    options: *const VktessModelOptions,
    geometry: Option<&mut MaybeUninit<VktessGeometry>>,
) -> VktessResult {
    create(geometry, "geometry", || {
        // SAFETY: by the crate's contract.
        let options = unsafe { model_options(options) }?;
        let geometry = Geometry::new(&*SURFACES.get(surface.id)?, &options)?;
        Ok(VktessGeometry { id: GEOMETRIES.insert(geometry.into()) })
    })
}

/// Models that were made from it do not need it.
#[unsafe(no_mangle)]
pub extern "C" fn vktess_geometry_destroy(geometry: VktessGeometry) -> VktessResult {
    GEOMETRIES.destroy(geometry.id)
}

/// The device memory that a model of this surface would add, given the models that are there now.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn vktess_memory_needed(
    renderer: VktessRenderer,
    surface: VktessSurface,
    options: *const VktessModelOptions,
    bytes: Option<&mut MaybeUninit<vk::DeviceSize>>,
) -> VktessResult {
    guard(|| {
        let bytes = output(bytes, "bytes")?;
        let surface = SURFACES.get(surface.id)?;
        // SAFETY: by the crate's contract.
        let options = unsafe { model_options(options) }?;
        bytes.write(renderer.with(|state| Ok(state.renderer.memory_needed(&surface, &options)?))?);
        Ok(())
    })
}

/// Allocates all that a model will need, and stages its geometry, which the next frame copies.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn vktess_model_add(
    renderer: VktessRenderer,
    geometry: VktessGeometry,
    options: *const VktessModelOptions,
    model: Option<&mut MaybeUninit<VktessModel>>,
) -> VktessResult {
    create(model, "model", || {
        let geometry = GEOMETRIES.get(geometry.id)?;
        // SAFETY: by the crate's contract.
        let options = unsafe { model_options(options) }?;
        renderer.with(|state| {
            let model = state.renderer.add(&geometry, &options)?;
            Ok(state.adopt(model))
        })
    })
}

/// Another pose of a model's geometry, with the same options: a model in its own right that shares the tables and the
/// maps, and starts with the points at rest. Either may be removed before the other.
#[unsafe(no_mangle)]
pub extern "C" fn vktess_model_add_pose(
    renderer: VktessRenderer,
    model: VktessModel,
    pose: Option<&mut MaybeUninit<VktessModel>>,
) -> VktessResult {
    create(pose, "pose", || {
        renderer.with(|state| {
            let pose = state.renderer.add_pose(MODELS.get(model.id)?)?;
            Ok(state.adopt(pose))
        })
    })
}

/// Gives a model other options, such as a larger budget, without uploading it again. Only `sectors` cannot change.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn vktess_model_reconfigure(
    renderer: VktessRenderer,
    model: VktessModel,
    options: *const VktessModelOptions,
) -> VktessResult {
    guard(|| {
        let model = MODELS.get(model.id)?;
        // SAFETY: by the crate's contract. `reconfigure` records nothing, so it needs no command buffer.
        renderer.with(|state| unsafe {
            Ok(state.renderer.reconfigure(vk::CommandBuffer::null(), model, &model_options(options)?)?)
        })
    })
}

/// Forgets a model. Its memory is freed once the frames that use it are done.
#[unsafe(no_mangle)]
pub extern "C" fn vktess_model_remove(renderer: VktessRenderer, model: VktessModel) -> VktessResult {
    guard(|| {
        renderer.with(|state| {
            let Some(found) = MODELS.optional(model.id)? else { return Ok(()) };
            if state.models.remove(&found).is_none() {
                return Err(Failure::new(
                    VktessResult::VktessErrorStaleHandle,
                    "the model belongs to another renderer",
                ));
            }
            state.renderer.remove(found);
            MODELS.remove(model.id).map(drop)
        })
    })
}

/// What `vktess_model()` gives in a shader, and the triangle buffers hold, for this model.
#[unsafe(no_mangle)]
pub extern "C" fn vktess_model_shader_id(model: VktessModel, id: Option<&mut MaybeUninit<u32>>) -> VktessResult {
    guard(|| {
        output(id, "id")?.write(MODELS.get(model.id)?.id());
        Ok(())
    })
}

/// Copies new control points, as many as the mesh has. The next frame with the model in it sends them.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn vktess_model_set_points(
    renderer: VktessRenderer,
    model: VktessModel,
    points: Option<&VktessPoints>,
) -> VktessResult {
    guard(|| {
        // SAFETY: by the crate's contract.
        let points = unsafe { points.ok_or_else(|| Failure::null("points"))?.convert() }?;
        renderer.with(|state| Ok(state.renderer.set_points(MODELS.get(model.id)?, &points)?))
    })
}

/// Has the next frame with the model in it read the control points from a storage buffer that your own passes fill:
/// three floats for each, from `offset` on and `stride` bytes apart. The buffer must live until that frame is done.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn vktess_model_set_point_buffer(
    renderer: VktessRenderer,
    model: VktessModel,
    buffer: vk::Buffer,
    offset: vk::DeviceSize,
    stride: u32,
) -> VktessResult {
    guard(|| {
        let model = MODELS.get(model.id)?;
        let buffer = not_null(buffer, "buffer")?;
        // SAFETY: by the crate's contract.
        renderer.with(|state| Ok(unsafe { state.renderer.set_point_buffer(model, buffer, offset, stride) }?))
    })
}

/// Gives a model's custom surface up to eight vectors of four floats. The rest become zero.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn vktess_model_set_parameters(
    renderer: VktessRenderer,
    model: VktessModel,
    vectors: *const f32,
    vector_count: usize,
) -> VktessResult {
    guard(|| {
        // SAFETY: by the crate's contract.
        let vectors = unsafe { array(vectors.cast::<[f32; 4]>(), vector_count, "vectors") }?;
        let parameters: Vec<_> = vectors.iter().copied().map(Vec4::from).collect();
        renderer.with(|state| Ok(state.renderer.set_parameters(MODELS.get(model.id)?, &parameters)?))
    })
}
