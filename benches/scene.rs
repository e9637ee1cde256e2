//! What a frame costs as the models grow from 1 to 10,000: its commands, the CPU's time to record it, the GPU's time to
//! run it, and its memory. Each model has a geometry of its own, and all are in view.

use std::error::Error;
use std::sync::OnceLock;
use std::sync::atomic::{AtomicU32, Ordering};
use std::time::Instant;

use vktess::ash::{self, vk};
use vktess::glam::{DAffine3, DVec3};
use vktess::headless::{Camera, Context, ContextOptions, Look, Offscreen};
use vktess::{Config, Detail, Geometry, Instance, Mesh, ModelOptions, Renderer, Scene, Surface, SurfaceKind};

type Result<T> = std::result::Result<T, Box<dyn Error>>;

const SIZE: [u32; 2] = [1920, 1080];
const FRAMES: usize = 15;

static DISPATCHES: AtomicU32 = AtomicU32::new(0);
static BARRIERS: AtomicU32 = AtomicU32::new(0);
static DRIVER: OnceLock<ash::DeviceFnV1_0> = OnceLock::new();

macro_rules! counted {
    ($($counter:ident: $name:ident($($argument:ident: $type:ty),*);)*) => {
        /// The same device, with some of its commands counted.
        fn counting(device: &ash::Device) -> ash::Device {
            let mut table = DRIVER.get_or_init(|| device.fp_v1_0().clone()).clone();
            $(
                unsafe extern "system" fn $name($($argument: $type),*) {
                    $counter.fetch_add(1, Ordering::Relaxed);
                    // SAFETY: the arguments are the caller's own.
                    unsafe { (DRIVER.wait().$name)($($argument),*) }
                }
                table.$name = $name;
            )*
            let later = (device.fp_v1_1().clone(), device.fp_v1_2().clone(), device.fp_v1_3().clone());
            ash::Device::from_parts_1_3(device.handle(), table, later.0, later.1, later.2)
        }
    };
}

counted! {
    DISPATCHES: cmd_dispatch(commands: vk::CommandBuffer, x: u32, y: u32, z: u32);
    DISPATCHES: cmd_dispatch_indirect(commands: vk::CommandBuffer, buffer: vk::Buffer, offset: u64);
    BARRIERS: cmd_pipeline_barrier(
        commands: vk::CommandBuffer,
        source: vk::PipelineStageFlags,
        destination: vk::PipelineStageFlags,
        flags: vk::DependencyFlags,
        memory_count: u32,
        memory: *const vk::MemoryBarrier<'_>,
        buffer_count: u32,
        buffers: *const vk::BufferMemoryBarrier<'_>,
        image_count: u32,
        images: *const vk::ImageMemoryBarrier<'_>
    );
}

fn median(mut times: Vec<f64>) -> f64 {
    times.sort_by(f64::total_cmp);
    times[times.len() / 2]
}

fn milliseconds(work: impl FnOnce() -> Result<()>) -> Result<f64> {
    let start = Instant::now();
    work()?;
    Ok(start.elapsed().as_secs_f64() * 1e3)
}

/// A square of cubes, each a part of its own.
fn town(models: usize) -> Result<Scene> {
    let mut scene = Scene::from(Mesh::sample("cube")?);
    let side = models.isqrt() + usize::from(models.isqrt().pow(2) < models);
    scene.parts = vec![scene.parts[0].clone(); models];
    for (index, part) in scene.parts.iter_mut().enumerate() {
        let place = DVec3::new((index % side) as f64, 0.0, (index / side) as f64);
        part.transforms = vec![DAffine3::from_translation(3.0 * place)];
    }
    Ok(scene)
}

/// The dispatches and the barriers of a still frame, and the milliseconds that recording it takes.
fn record(context: &Context, scene: &Scene, detail: &Detail) -> Result<(u32, u32, f64)> {
    let mut host = context.host().clone();
    host.device = counting(&host.device);
    let device = &host.device;
    let options = ModelOptions::default();
    // SAFETY: the context outlives the renderer and the pool. Each frame is recorded outside a pass, and waited for.
    unsafe {
        let mut renderer = Renderer::new(&host, &Config::default())?;
        let mut instances = Vec::new();
        for part in &scene.parts {
            let geometry = Geometry::new(&Surface::new(&part.mesh, SurfaceKind::CatmullClark)?, &options)?;
            instances.push(Instance::new(renderer.add(&geometry, &options)?, part.transforms[0]));
        }
        let info = vk::CommandPoolCreateInfo::default().queue_family_index(host.queue_family);
        let pool = device.create_command_pool(&info, None)?;
        let info = vk::CommandBufferAllocateInfo::default().command_pool(pool).command_buffer_count(1);
        let buffers = device.allocate_command_buffers(&info)?;
        let mut times = Vec::new();
        for _ in 0..FRAMES {
            DISPATCHES.store(0, Ordering::Relaxed);
            BARRIERS.store(0, Ordering::Relaxed);
            device.reset_command_pool(pool, Default::default())?;
            device.begin_command_buffer(buffers[0], &Default::default())?;
            times.push(milliseconds(|| Ok(renderer.tessellate(buffers[0], detail, &instances).map(drop)?))?);
            device.end_command_buffer(buffers[0])?;
            let queue = context.queue();
            device.queue_submit(*queue, &[vk::SubmitInfo::default().command_buffers(&buffers)], vk::Fence::null())?;
            device.queue_wait_idle(*queue)?;
        }
        device.destroy_command_pool(pool, None);
        Ok((DISPATCHES.load(Ordering::Relaxed), BARRIERS.load(Ordering::Relaxed), median(times)))
    }
}

fn main() -> Result<()> {
    let context = Context::new(&ContextOptions::default())?;
    println!("{}\n", context.device().name);
    println!("| Models | Dispatches | Barriers | Draws | Triangles | Recording, ms | Frame, ms | MB |");
    println!("|--:|--:|--:|--:|--:|--:|--:|--:|");
    for models in [1, 100, 1000, 10_000] {
        let scene = town(models)?;
        let detail = Detail::new(Camera::three_quarters(DVec3::Y).framing(&scene, SIZE).view(SIZE, scene.bounds())?);
        let (dispatches, barriers, recording) = record(&context, &scene, &detail)?;

        let mut options = ModelOptions::default();
        options.budget = 1 << 22;
        let mut offscreen = Offscreen::new(&context, &scene, &SurfaceKind::CatmullClark.into(), &options)?;
        let mut look = Look::default();
        look.samples = 1;
        let (_, statistics) = offscreen.render(&detail, &look)?;
        let frames = (0..FRAMES).map(|_| milliseconds(|| Ok(offscreen.frame(&detail, Some(&look)).map(drop)?)));
        let frame = median(frames.collect::<Result<_>>()?);
        let megabytes = statistics.gpu_bytes as f64 / 1e6;
        println!(
            "| {models} | {dispatches} | {barriers} | {} | {} | {recording:.2} | {frame:.1} | {megabytes:.1} |",
            statistics.draw_calls, statistics.triangles
        );
    }
    Ok(())
}
