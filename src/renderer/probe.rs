//! For tests: evaluates a surface's shader on the device, under the validation layer.

use std::sync::Arc;

use ash::vk::PipelineBindPoint;
use glam::{DAffine3, DVec3, Vec4};

use crate::constants::{BINDING_POSITIONS, GROUP_SIZE};
use crate::headless::{Camera, Context, ContextOptions, Queue};
use crate::surface::point::{FacePoint, SurfacePoint};
use crate::vk::Buffer;
use crate::{Config, Detail, Instance, ModelOptions, Renderer, Surface};

/// The surface at each point, in the mesh's own coordinates; with the control points `moved`, if they are given.
pub(crate) fn evaluate(surface: &Surface, moved: Option<&[DVec3]>, points: &[FacePoint]) -> Vec<SurfacePoint> {
    let context = Context::new(&ContextOptions { validate: true, ..Default::default() }).unwrap();
    // SAFETY: the context outlives the renderer, and every run is waited for.
    let mut renderer = unsafe { Renderer::new(context.host(), &Config::default()) }.unwrap();
    let queue = Queue::new(&context, renderer.gpu()).unwrap();
    let requests: Vec<[u32; 8]> = (points.iter())
        .map(|point| {
            let [u, v] = point.uv.as_vec2().to_array().map(f32::to_bits);
            [point.face, surface.mesh.face_starts[point.face as usize], point.sides, point.sector, u, v, 0, 0]
        })
        .collect();
    let bytes = size_of_val(&*requests) as u64;
    let results = Buffer::readback(&queue.gpu, "probe", bytes).unwrap();

    let origin = queue.run(|commands| {
        // Each request takes the room of two vertices, and a triangle brings room for over half of one.
        let options = ModelOptions { budget: 4 * points.len() as u32, ..Default::default() };
        // SAFETY: the buffer is recording.
        let model = unsafe { renderer.upload(commands.handle, surface, &options) }?;
        if let Some(moved) = moved {
            renderer.set_points(model, moved)?;
        }
        let view = Camera::new(DVec3::Z, DVec3::ZERO).view([8, 8], surface.mesh.bounds())?;
        let workspace = Arc::clone(&renderer.models[&model].workspace);
        // Only the passes that make the patch points are wanted, and the others would take long to compile.
        let jobs =
            renderer.plan_jobs(&Detail::new(view), DVec3::ZERO, &[Instance::new(model, DAffine3::IDENTITY)], 0)?;
        let (kernels, buffer) = (&renderer.kernels, workspace.buffer(BINDING_POSITIONS));
        commands.full_barrier();
        jobs[0].1.begin(commands);
        commands.update(buffer, &requests);
        commands.full_barrier();
        (crate::tessellator::PASSES[0].record)(jobs[0].1.recorder(kernels, commands))?;

        commands.bind_pipeline(
            PipelineBindPoint::COMPUTE,
            kernels.compute("patch/probe.comp", jobs[0].1.shape(), Default::default())?,
        );
        commands.bind_set(PipelineBindPoint::COMPUTE, *kernels.layout, 0, workspace.set);
        commands.push(*kernels.layout, &[points.len() as u32, 0]);
        commands.dispatch([(points.len() as u32).div_ceil(GROUP_SIZE), 1]);
        commands.full_barrier();
        commands.copy(buffer, 0, &results, 0, bytes);
        commands.host_barrier();
        Ok(workspace.geometry.origin)
    });
    let origin = origin.unwrap();
    let point = |[position, normal]: [Vec4; 2]| SurfacePoint {
        position: position.truncate().as_dvec3() + origin,
        normal: normal.truncate().as_dvec3(),
    };
    results.read(points.len()).into_iter().map(point).collect()
}
