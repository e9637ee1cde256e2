//! How time and memory grow with the faces of one mesh, and with its instances.

use vktess::glam::{DAffine3, DVec3};
use vktess::{Mesh, Scene, SurfaceKind, Tessellator};

use crate::gpu::Result;
use crate::lab::{self, Lab};
use crate::page::{Page, count, figure};
use crate::plot::Plot;

pub fn run(lab: &Lab, page: &mut Page) -> Result<()> {
    faces(lab, page)?;
    instances(lab, page)
}

/// So many instances, in a square on the ground.
fn grid(mesh: &Mesh, copies: u32) -> Scene {
    let ([low, high], columns) = (mesh.bounds(), f64::from(copies).sqrt().ceil() as u32);
    let place = |copy: u32| DVec3::new((copy % columns).into(), 0.0, (copy / columns).into());
    let mut scene = Scene::from(mesh.clone());
    let pitch = 1.1 * (high - low).max_element();
    scene.parts[0].transforms = (0..copies).map(|copy| DAffine3::from_translation(pitch * place(copy))).collect();
    scene
}

fn megabytes(bytes: u64) -> f64 {
    bytes as f64 / 1e6
}

fn faces(lab: &Lab, page: &mut Page) -> Result<()> {
    let ((name, mesh), mut rows, mut points) = (lab.model("lattice")?, Vec::new(), Vec::new());
    for &copies in lab.pick(&[1, 10, 100][..], &[1, 2]) {
        let scene = Scene::from(grid(&mesh, copies).into_mesh()?);
        let (mut offscreen, setup) =
            lab::timed(|| lab.upload(&scene, SurfaceKind::Auto, &lab::options(Tessellator::Auto)))?;
        let (statistics, frame) = lab.time_frames(&mut offscreen, &lab::framed(&scene, lab.size())?)?;
        let figures = [setup, frame, megabytes(statistics.gpu_bytes)];
        let counts = [statistics.faces, statistics.triangles].map(count).join(" | ");
        rows.push(format!("{copies} | {counts} | {}", figures.map(figure).join(" | ")));
        points.push((statistics.faces as f64, figures));
    }
    let [width, height] = lab.size();
    page.text("### Growth with faces");
    page.text(format!("Copies of {name} joined into one mesh, all in view at {width} x {height}, at half a pixel."));
    page.table("Copies | Faces | Triangles | Tables and upload, ms | Frame, ms | Device memory, MB", &rows);
    let mut plot = Plot::new("Growth with faces", "faces", "milliseconds, or megabytes");
    for (index, name) in ["tables and upload", "frame", "device memory"].into_iter().enumerate() {
        plot.line(name, points.iter().map(|&(faces, figures)| [faces, figures[index]]));
    }
    page.plot("growth", &plot);
    Ok(())
}

fn instances(lab: &Lab, page: &mut Page) -> Result<()> {
    let (mesh, mut rows) = (Mesh::sample("cube")?, Vec::new());
    for level in [Some(2), None] {
        for &copies in lab.pick(&[100, 1_000, 10_000][..], &[10, 100]) {
            let scene = grid(&mesh, copies);
            let framed = lab::framed(&scene, lab.size())?;
            let detail = level.map_or(framed.clone(), |level| lab::uniform(&framed, level));
            let mut offscreen = lab.upload(&scene, SurfaceKind::Auto, &lab::options(Tessellator::Auto))?;
            let (statistics, frame) = lab.time_frames(&mut offscreen, &detail)?;
            let counts = [copies.into(), statistics.triangles, statistics.draw_calls.into()].map(count).join(" | ");
            let figures =
                [frame, 1e3 * frame / f64::from(copies), megabytes(statistics.gpu_bytes)].map(figure).join(" | ");
            let metric = level.map_or("half a pixel".into(), |level| format!("`--level {level}`"));
            rows.push(format!("{metric} | {counts} | {figures}"));
        }
    }
    page.text("### Growth with instances");
    page.text(
        "The scene of `vktess bench sample:cube --instances N`. At a fixed level every instance has the same triangles. At \
         half a pixel they get fewer as they get smaller.",
    );
    page.table(
        "Detail | Instances | Triangles | Draw calls | Frame, ms | For each instance, µs | Device memory, MB",
        &rows,
    );
    Ok(())
}
