//! Single passes on the device, fed with made-up tiles, and what can be read from the tables and the SPIR-V.

mod modules;
mod queues;
mod splits;
mod stitching;

use std::sync::Arc;

use bytemuck::{Pod, Zeroable};
use glam::{DVec3, Vec4};

use super::job::Threads;
use super::*;
use crate::constants::*;
use crate::headless::{Context, ContextOptions, Queue};
use crate::vk::{Buffer, Commands, Gpu};
use crate::{Mesh, Metric, Result, Surface, SurfaceKind};

/// A job on a validated device. Its two patches are the unit square and the triangle in that square's lower left half,
/// so a position is a point of the domain less ½.
pub(crate) struct Bench {
    job: Job,
    kernels: Kernels,
    context: Context,
}

impl Bench {
    pub fn new(options: &ModelOptions) -> Self {
        let corners = [DVec3::ZERO, DVec3::X, DVec3::new(1.0, 1.0, 0.0), DVec3::Y, DVec3::ZERO, DVec3::X, DVec3::Y];
        let mesh = Mesh::new(corners.to_vec(), [&[0, 1, 2, 3][..], &[4, 5, 6]]).unwrap();
        let surface = Surface::new(&mesh, SurfaceKind::Flat).unwrap();
        let context = Context::new(&ContextOptions { validate: true, ..Default::default() }).unwrap();
        // SAFETY: the context is the last field to be dropped, and every run is waited for.
        let gpu = unsafe { Gpu::new(context.host()) }.unwrap();
        let (kernels, mut staging) = (Kernels::new(&gpu).unwrap(), Vec::new());
        let workspace = Queue::new(&context, &gpu).unwrap().run(|commands| {
            let prepared = Prepared::new(&surface, options.sectors)?;
            let geometry = Geometry::upload(&gpu, commands, prepared, options.sectors, &mut staging)?;
            Workspace::new(&kernels, commands, Arc::new(geometry), options, 1)
        });
        let rows = [Vec4::X, Vec4::Y, Vec4::Z];
        let job = Job {
            workspace: Arc::new(workspace.unwrap()),
            metric: Metric::Uniform,
            frame: FrameBlock::zeroed(),
            instances: vec![InstanceRecord { rows, stretch: 1.0, volume: 1.0, ..Zeroable::zeroed() }],
            new_points: None,
            deforms: true,
            measures: false,
            plants_keys: true,
            rehearsal: false,
            slot: 0,
        };
        Self { job, kernels, context }
    }

    fn submit(&self, record: impl FnOnce(Commands) -> Result<()>) {
        let queue = Queue::new(&self.context, &self.kernels.gpu).unwrap();
        let run = queue.run(|commands| {
            commands.full_barrier();
            record(commands)
        });
        run.unwrap();
    }

    pub fn write<T: Pod>(&self, binding: u32, values: &[T]) {
        self.submit(|commands| {
            commands.update(self.job.workspace.buffer(binding), values);
            Ok(())
        });
    }

    pub fn read<T: Pod>(&self, binding: u32, count: usize) -> Vec<T> {
        let bytes = (count * size_of::<T>()) as u64;
        let copy = Buffer::readback(&self.kernels.gpu, "test results", bytes).unwrap();
        self.submit(|commands| {
            commands.copy(self.job.workspace.buffer(binding), 0, &copy, 0, bytes);
            commands.host_barrier();
            Ok(())
        });
        copy.read(count)
    }

    /// The shader's first argument is the number of threads.
    pub fn run_shader(&self, shader: &'static str, constants: Constants, threads: u32) {
        self.submit(|commands| {
            self.job.recorder(&self.kernels, commands).run(shader, constants, [threads, 0], Threads::Known(threads))
        });
    }

    /// Starts a frame as if `tiles` had been found and rated, and runs the passes with these names.
    fn run_passes(&self, tiles: &[Tile], names: &[&str]) -> State {
        self.submit(|commands| {
            self.job.begin(commands);
            Ok(())
        });
        self.write(BINDING_STATE, &[State::new(tiles.len() as u32)]);
        self.write(BINDING_TILES, &tiles.iter().map(Tile::pack).collect::<Vec<_>>());
        for name in names {
            let pass = PASSES.iter().find(|pass| pass.name == *name).expect("there is such a pass");
            self.submit(|commands| (pass.record)(self.job.recorder(&self.kernels, commands)));
        }
        self.read(BINDING_STATE, 1)[0]
    }
}

/// One of the two patches, whole, as in `shaders/tessellator/tile.glsl`.
#[derive(Clone, Copy, Debug)]
struct Tile {
    triangle: bool,
    culled: bool,
    sides: [u32; 4],
    inside: [u32; 2],
}

impl Tile {
    fn quad(sides: [u32; 4], inside: [u32; 2]) -> Self {
        Self { triangle: false, culled: false, sides, inside }
    }

    fn triangle([a, b, c]: [u32; 3], inside: u32) -> Self {
        Self { triangle: true, culled: false, sides: [a, b, c, 0], inside: [inside; 2] }
    }

    fn pack(&self) -> [u32; 8] {
        const RIGHT: u32 = 1 << 15;
        const TOP: u32 = RIGHT << 16;
        const CULLED: u32 = 1 << 27;
        // A small whole number as a half: its bits as a single, with the exponent's bias changed.
        let half = |rate: u32| ((rate as f32).to_bits() >> 13).saturating_sub(112 << 10);
        let pair = |low, high| half(low) | half(high) << 16;
        let ([a, b, c, d], [m, n]) = (self.sides, self.inside);
        let [third, fourth] = if self.triangle { [TOP, u32::MAX] } else { [RIGHT | TOP, TOP] };
        let item = u32::from(self.triangle) | if self.culled { CULLED } else { 0 };
        [0, RIGHT, third, fourth, item, pair(a, b), pair(c, d), pair(m, n)]
    }
}

/// A repeatable number that has nothing to do with its neighbours'.
pub(crate) fn scramble(index: u32) -> u32 {
    let mixed = (index ^ index >> 16).wrapping_add(1).wrapping_mul(0x7feb_352d);
    (mixed ^ mixed >> 15).wrapping_mul(0x846c_a68b) >> 8
}
