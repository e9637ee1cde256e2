//! One model on a validated device, whose passes a test runs one by one.

use std::sync::Arc;

use bytemuck::{Pod, Zeroable};
use glam::{DAffine3, DVec3, Vec4};

use crate::constants::*;
use crate::headless::{Context, ContextOptions, Queue};
use crate::mesh::Mesh;
use crate::metric::Metric;
use crate::scene::{Geometry, Store, Transfers};
use crate::shaders::{self, Shader};
use crate::surface::point::{FacePoint, SurfacePoint};
use crate::surface::{Surface, SurfaceKind};
use crate::tessellator::step::{Dispatch, Pass, Step, Threads};
use crate::tessellator::*;
use crate::vk::{Buffer, Commands, Gpu, Timers};

/// It starts with its points deformed and with one instance, which leaves the stored points where they are.
pub(crate) struct Bench {
    pub job: Job,
    pub workspace: Arc<Workspace>,
    set: Arc<BindingSet>,
    origin: DVec3,
    kernels: Kernels,
    context: Context,
}

impl Bench {
    /// Its two patches are the unit square and the triangle in that square's lower left half, so a position is a point of
    /// the domain less ½.
    pub fn new(options: &ModelOptions) -> Self {
        let corners = [DVec3::ZERO, DVec3::X, DVec3::new(1.0, 1.0, 0.0), DVec3::Y, DVec3::ZERO, DVec3::X, DVec3::Y];
        let mesh = Mesh::new(corners.to_vec(), [&[0, 1, 2, 3][..], &[4, 5, 6]]).unwrap();
        Self::of(&Surface::new(&mesh, SurfaceKind::Flat).unwrap(), None, options)
    }

    pub fn of(surface: &Surface, moved: Option<&[DVec3]>, options: &ModelOptions) -> Self {
        let context = Context::new(&ContextOptions { validate: true, ..Default::default() }).unwrap();
        // SAFETY: the context is the last field to be dropped, and every run is waited for.
        let gpu = unsafe { Gpu::new(context.host()) }.unwrap();
        let kernels = Kernels::new(&gpu).unwrap();
        let geometry = Geometry::new(surface, options).unwrap();
        let mut transfers = Transfers::default();
        let fixtures = Arc::new(Fixtures::new(&gpu, &mut transfers).unwrap());

        let mut store = Store::new(&gpu, surface.kind());
        let mut pose = store.add(&geometry, false).unwrap();
        store.provide(&gpu, &mut transfers).unwrap();
        store.fill(&gpu, &geometry, &pose.geometry, &mut transfers).unwrap();
        let provision = Provision { kernels: &kernels, store: &store, fixtures: &fixtures, frames: 1 };
        let mut deformer = None;
        Deformer::provide(&mut deformer, provision).unwrap();
        let mut batch = Batch::new(Recipe::new(&gpu, &geometry.traits, options).unwrap());
        let claim = Claim::new(&gpu, &batch.recipe, &geometry.traits, options);
        batch.claim += claim;
        batch.provide(provision, SHARED_BUDGET, &mut transfers).unwrap();
        let set = batch.set(&kernels, &store, None).unwrap();

        if let Some(moved) = moved {
            pose.set_points(moved).unwrap();
        }
        let source = pose.advance(false).unwrap();
        let change = PoseChange { geometry: Arc::clone(&pose.geometry), points: pose.points(), source, is_first: true };
        let model = ModelInput {
            key: 0,
            id: 0,
            pose: &pose,
            claim: &claim,
            previous_points: pose.points(),
            previous_parameters: None,
            tolerance: 1.0,
            has_stale_bounds: true,
        };
        let mut inputs = Inputs::default();
        inputs.clear();
        inputs.add_model(&batch, model, [Placed::new(DAffine3::IDENTITY, None, 1.0, 0).unwrap()].iter());
        let settings = Settings {
            occlusion: None,
            metric: Metric::Uniform,
            several_cameras: false,
            max_level: 16,
            cull: Cull::None,
            splats: false,
            dry_run: false,
            spared: 0,
        };
        let frame = FrameInput { settings, cameras: &[Zeroable::zeroed()], scene_budget: None, slot: 0 };
        // SAFETY: no frame has run.
        let (job, mut lane) = unsafe { inputs.finish(&kernels, (&mut batch, Arc::clone(&set)), &frame, None) };
        lane.steps.clear();
        // SAFETY: no frame has run, and no buffer is the host's.
        let poses = unsafe { deformer.unwrap().lane(&kernels, &[change], 0, &mut HostSets::default()) }.unwrap();

        let workspace = Arc::clone(batch.workspace());
        let bench = Self { job, workspace, set, origin: geometry.traits.origin, kernels, context };
        bench.run_lanes(&[poses, lane], &transfers);
        bench
    }

    fn submit(&self, record: impl FnOnce(Commands)) {
        let queue = Queue::new(&self.context, &self.kernels.gpu).unwrap();
        let run = queue.run(|commands| {
            commands.full_barrier();
            record(commands);
            commands.full_barrier();
            commands.host_barrier();
            Ok(())
        });
        run.unwrap();
    }

    fn run_lanes(&self, lanes: &[Lane], transfers: &Transfers) {
        let schedule = Schedule::new(&self.kernels, lanes).unwrap();
        let timers = Timers::new(&self.kernels.gpu, false).unwrap();
        self.submit(|commands| schedule.record(commands, transfers, &timers));
    }

    /// It leaves the state as it finds it.
    fn run_steps(&self, steps: Vec<Step>) {
        let shape = self.job.recipe.shape.clone();
        let lane = Lane::of_poses(shape, Arc::clone(&self.set), Arc::clone(&self.workspace.feed), Vec::new(), steps);
        self.run_lanes(&[lane], &Transfers::default());
    }

    pub fn write<T: Pod>(&self, binding: u32, values: &[T]) {
        let bytes = bytemuck::cast_slice(values);
        let source = Buffer::staging(&self.kernels.gpu, bytes).unwrap();
        self.submit(|commands| commands.copy(&source, 0, self.set.buffer(binding), 0, bytes.len() as u64));
    }

    pub fn read<T: Pod>(&self, binding: u32, count: usize) -> Vec<T> {
        let bytes = (count * size_of::<T>()) as u64;
        let copy = Buffer::readback(&self.kernels.gpu, "test results", bytes).unwrap();
        self.submit(|commands| commands.copy(self.set.buffer(binding), 0, &copy, 0, bytes));
        copy.read(count)
    }

    /// The shader's first argument is the number of threads.
    pub fn run_shader(&self, shader: Shader, constants: Constants, threads: u32) {
        self.run_steps(vec![
            Dispatch::new(shader, constants, Threads::Known(threads)).with([threads]).in_pass(Pass::Cull),
        ]);
    }

    pub(super) fn run_passes(&self, passes: &[Pass]) {
        self.run_steps(self.job.steps().into_iter().filter(|step| passes.contains(&step.pass)).collect());
    }
}

/// The surface's shader at each point, in the mesh's own coordinates; with the control points `moved`, if they are given.
pub(crate) fn evaluate(surface: &Surface, moved: Option<&[DVec3]>, points: &[FacePoint]) -> Vec<SurfacePoint> {
    // Each request takes the room of two vertices, and a triangle brings room for over half of one.
    let bench = Bench::of(surface, moved, &ModelOptions { budget: 4 * points.len() as u32, ..Default::default() });
    let request = |point: &FacePoint| {
        let [u, v] = point.uv.as_vec2().to_array().map(f32::to_bits);
        [point.face, surface.mesh.face_starts[point.face as usize], point.sides, point.sector, u, v, 0, 0]
    };
    bench.write(BINDING_POSITIONS, &points.iter().map(request).collect::<Vec<_>>());
    bench.run_shader(shaders::PATCH_PROBE_COMP, Constants::default(), points.len() as u32);
    let point = |[position, normal]: [Vec4; 2]| SurfacePoint {
        position: position.truncate().as_dvec3() + bench.origin,
        normal: normal.truncate().as_dvec3(),
    };
    bench.read(BINDING_POSITIONS, points.len()).into_iter().map(point).collect()
}
