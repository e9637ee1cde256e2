//! Dyken et al. 2009, table 1: a static buffer, a draw for each patch, and render queues built on the GPU.

use std::f64::consts::TAU;

use vktess::glam::{DAffine3, DMat4, DVec3};
use vktess::{Config, Cull, Detail, Instance, Mesh, Metric, Model, Renderer, Scene, Surface, SurfaceKind, Tessellator};

use crate::depth_pass::DepthPass;
use crate::gpu::{Gpu, Result};
use crate::lab::{self, Lab};
use crate::page::{NONE, Page, count, figure};
use crate::plot::Plot;

const METHODS: [&str; 3] = ["static buffer", "draw for each patch", "GPU queues"];
const LEVELS: [u32; 2] = [3, 5];
/// Input triangles, and for each level the frames a second of the methods A, D and G on a GeForce 8800 GT.
const PAPER: [(u32, [[f64; 3]; 2]); 5] = [
    (200, [[3593.0, 736.0, 931.0], [1417.0, 731.0, 693.0]]),
    (1_500, [[2341.0, 419.0, 813.0], [296.0, 427.0, 403.0]]),
    (6_100, [[746.0, 234.0, 686.0], [76.0, 240.0, 240.0]]),
    (23_000, [[216.0, 65.0, 278.0], [20.0, 64.0, 59.0]]),
    (97_000, [[52.0, 23.0, 111.0], [f64::NAN, 23.0, 22.0]]),
];
/// About what the smallest storage buffers that Vulkan allows can hold.
const MOST_BUFFERED: u64 = 6_500_000;

struct Row {
    faces: u64,
    /// Uniform and adaptive.
    triangles: [u64; 2],
    /// Frames a second. NaN where the triangles do not fit a buffer.
    ours: [f64; 3],
    paper: [f64; 3],
}

pub fn run(lab: &Lab, page: &mut Page) -> Result<()> {
    let (name, meshes) = match lab.model {
        Some(_) => lab.model("").map(|(name, mesh)| (name, vec![mesh]))?,
        None => {
            let sizes = PAPER.iter().take(lab.pick(5, 2));
            ("a torus".into(), sizes.map(|&(triangles, _)| torus(triangles)).collect::<vktess::Result<_>>()?)
        }
    };
    let gpu = Gpu::new(lab.quick)?;
    let results = {
        let (mut config, pass) = (Config::default(), DepthPass::new(&gpu, lab.size())?);
        (config.frames_in_flight, config.timestamps) = (1, false);
        // SAFETY: the renderer is dropped before the device, and every frame is waited for.
        let mut rig = Rig { lab, pass, renderer: unsafe { Renderer::new(&gpu.host(), &config) }? };
        [0, 1].map(|index| meshes.iter().map(|mesh| rig.measure(mesh, index)).collect::<Result<Vec<_>>>())
    };
    gpu.close()?;

    let [width, height] = lab.size();
    page.text("### Dyken et al. 2009, table 1: three ways to draw");
    page.text(format!(
        "Frames a second for PN patches on {name}, depth only, at {width} x {height}. In brackets are the paper's methods \
         A, D and G on a GeForce 8800 GT, at its nearest size. The static buffer is uniform, and the other two follow the \
         silhouette. The queues are `instanced`, which rates, sorts and evaluates in every frame. The draws for each \
         patch take the same triangles from a finished buffer, in equal shares, which flatters them. A dash of ours is \
         a buffer of more than {} triangles, or one that the device cannot hold. A frame has at most 2^24 \
         triangles, so the largest mesh at level 5 is coarsened to fit, and its count and rate are of that coarser mesh.",
        count(MOST_BUFFERED)
    ));
    let mut lines = Vec::new();
    let mut plots = Vec::new();
    for (level, rows) in LEVELS.into_iter().zip(results) {
        let rows = rows?;
        for Row { faces, triangles, ours, paper } in &rows {
            let ours = ours.map(|rate| if rate.is_nan() { NONE.into() } else { figure(rate) });
            let paper = paper.map(|rate| if rate.is_nan() { NONE.into() } else { count(rate as u64) });
            let rates = [0, 1, 2].map(|method| format!("{} ({})", ours[method], paper[method])).join(" | ");
            lines.push(format!("{level} | {} | {} | {rates}", count(*faces), triangles.map(count).join(" | ")));
        }
        let mut plot = Plot::new(format!("Three ways to draw, at level {level}"), "input faces", "frames a second");
        for (method, name) in METHODS.into_iter().enumerate() {
            plot.line(name, rows.iter().map(|row| [row.faces as f64, row.ours[method]]));
            plot.paper(rows.iter().map(|row| [row.faces as f64, row.paper[method]]));
        }
        plots.push((format!("dyken-{level}"), plot));
    }
    page.table(
        "Level | Faces | Uniform triangles | Adaptive triangles | Static buffer | Draw for each patch | GPU queues",
        &lines,
    );
    plots.iter().for_each(|(name, plot)| page.plot(name, plot));
    lab.caveat(
        page,
        "It evaluates vertices and rasterises on the same few cores, and a draw call leaves no wide machine idle. \
         That idleness is what the queues are there to avoid.",
    );
    Ok(())
}

struct Rig<'a> {
    lab: &'a Lab,
    pass: DepthPass<'a>,
    renderer: Renderer,
}

impl Rig<'_> {
    fn measure(&mut self, mesh: &Mesh, level_index: usize) -> Result<Row> {
        let (level, faces) = (LEVELS[level_index], mesh.faces().len() as u64);
        let (surface, scene) = (Surface::new(mesh, SurfaceKind::Pn)?, Scene::from(mesh.clone()));
        let mut detail = lab::framed(&scene, self.lab.size())?;
        (detail.cull, detail.max_level) = (Cull::None, level);
        let uniform = lab::uniform(&detail, level);
        // A typical edge on the outline reaches the full level.
        let adaptive = lab::rated(&detail, Metric::Silhouette, mean_edge_pixels(mesh, &detail) / (1 << level) as f32);

        let (adaptive_triangles, queues) = self.queues(&surface, &adaptive)?;
        let patch_triangles = |face: &[u32]| if face.len() < 5 { face.len() as u64 - 2 } else { face.len() as u64 };
        let uniform_triangles = mesh.faces().map(patch_triangles).sum::<u64>() << (2 * level);
        let ours = [
            self.buffered(&surface, &uniform, uniform_triangles, 1)?,
            self.buffered(&surface, &adaptive, adaptive_triangles, faces)?,
            queues,
        ];
        let distance = |size: u32| (f64::from(size) / faces as f64).ln().abs();
        let nearest = PAPER.iter().min_by(|a, b| distance(a.0).total_cmp(&distance(b.0))).ok_or("no sizes")?;
        let (triangles, paper) = ([uniform_triangles, adaptive_triangles], nearest.1[level_index]);
        Ok(Row { faces, triangles, ours: ours.map(|milliseconds| 1e3 / milliseconds), paper })
    }

    /// With buffers for so many triangles, if they are to be `kept`.
    fn upload(&mut self, surface: &Surface, kept: Option<u64>) -> Result<(Model, [Instance; 1])> {
        let mut options = lab::options(Tessellator::Instanced);
        (options.keep_triangles, options.budget) =
            (kept.is_some(), kept.map_or(options.budget, |kept| 2 * kept as u32));
        // SAFETY: the buffer is recording, and runs at once.
        let model = self.pass.run(|commands| unsafe { self.renderer.upload(commands, surface, &options) })?;
        Ok((model, [Instance::new(model, DAffine3::IDENTITY)]))
    }

    /// Removes the model, and gives the triangles of its last frame.
    fn finish(&mut self, model: Model) -> u64 {
        self.renderer.remove(model);
        // SAFETY: every frame is waited for.
        unsafe { self.renderer.finish() }.map_or(0, |statistics| statistics.triangles)
    }

    /// The triangles and the milliseconds of a frame that tessellates and draws.
    fn queues(&mut self, surface: &Surface, detail: &Detail) -> Result<(u64, f64)> {
        let (model, instances) = self.upload(surface, None)?;
        // SAFETY: the description has no handles and no SPIR-V.
        let pipeline = unsafe { self.renderer.pipeline(&DepthPass::pipeline_desc()) }?;
        let milliseconds = self.lab.time(|| {
            // SAFETY: the buffer is recording, and the pass is the one that the pipeline describes.
            self.pass.run(|commands| unsafe {
                let frame = self.renderer.tessellate(commands, detail, &instances)?;
                self.pass.around(|| frame.draw(commands, pipeline, &detail.view))
            })
        })?;
        Ok((self.finish(model), milliseconds))
    }

    /// The milliseconds of a frame that only draws what was tessellated beforehand.
    fn buffered(&mut self, surface: &Surface, detail: &Detail, triangles: u64, draws: u64) -> Result<f64> {
        if triangles > MOST_BUFFERED {
            return Ok(f64::NAN);
        }
        let (model, instances) = self.upload(surface, Some(triangles))?;
        let (buffers, origin) = self.pass.run(|commands| {
            // SAFETY: the buffer is recording, and runs at once.
            let frame = unsafe { self.renderer.tessellate(commands, detail, &instances) }?;
            Ok((frame.triangles(model), frame.origin()))
        })?;
        // SAFETY: the frame was waited for.
        let made = unsafe { self.renderer.finish() }.map_or(0, |statistics| statistics.triangles);
        if made != triangles {
            self.finish(model);
            return Ok(f64::NAN);
        }
        let (buffers, view) = (buffers.ok_or("the triangles were not kept")?, detail.view);
        let clip = view.projection * DMat4::from(view.view_from_world * DAffine3::from_translation(origin)).as_mat4();
        // SAFETY: the model is still there, and its count was checked above.
        let milliseconds = self.lab.time(|| unsafe { self.pass.draw_buffers(&buffers, clip, triangles, draws) })?;
        self.finish(model);
        Ok(milliseconds)
    }
}

fn mean_edge_pixels(mesh: &Mesh, detail: &Detail) -> f32 {
    let view = &detail.view;
    let pixel = |vertex: u32| {
        let seen = view.view_from_world.transform_point3(mesh.positions()[vertex as usize]);
        view.projection.project_point3(seen.as_vec3()).truncate() * vktess::glam::UVec2::from(view.size).as_vec2() / 2.0
    };
    mesh.faces().map(|face| pixel(face[0]).distance(pixel(face[1]))).sum::<f32>() / mesh.faces().len() as f32
}

/// Of about so many triangles.
fn torus(triangles: u32) -> vktess::Result<Mesh> {
    let around = (f64::from(triangles) / 4.0).sqrt().round() as u32;
    let along = triangles / (2 * around);
    let cells = || (0..along).flat_map(|i| (0..around).map(move |j| (i, j)));
    let point = |(i, j): (u32, u32)| {
        let [u, v] = [(i, along), (j, around)].map(|(step, steps)| TAU * f64::from(step) / f64::from(steps));
        DVec3::new((2.0 + v.cos()) * u.cos(), v.sin(), -(2.0 + v.cos()) * u.sin())
    };
    let faces = cells().flat_map(|(i, j)| {
        let [a, b, c, d] =
            [(i, j), (i + 1, j), (i + 1, j + 1), (i, j + 1)].map(|(i, j)| i % along * around + j % around);
        [[a, b, c], [a, c, d]]
    });
    Mesh::new(cells().map(point).collect(), faces)
}
