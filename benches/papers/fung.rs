//! Fung 2005, tables 4.1 to 4.3: polygons, loads of texture tiles and splats, for each criterion.

use std::f32::consts::TAU;

use vktess::glam::Vec2;
use vktess::headless::Offscreen;
use vktess::{Cull, Detail, Mesh, Metric, Scene, SurfaceKind, Tessellator};

use crate::gpu::Result;
use crate::lab::{self, Lab};
use crate::page::{Page, count, figure};

const CRITERIA: [Metric; 4] = [Metric::EdgeLength, Metric::ArcLength, Metric::Straightness, Metric::Tangent];
const LEVELS: [u32; 2] = [3, 5];
const THRESHOLDS: [f32; 4] = [1.0, 2.0, 5.0, 10.0];
const SIZE: [u32; 2] = [512, 512];

/// Table 4.1, by criterion, level and threshold, on 288 patches.
const PAPER_POLYGONS: [[[u32; 4]; 2]; 4] = [
    [[18408, 15992, 5760, 1464], [120502, 31674, 6192, 1464]],
    [[18432, 18432, 18432, 10688], [294912, 294912, 163982, 17644]],
    [[13594, 12164, 7296, 1896], [134222, 53684, 9366, 1896]],
    [[13038, 11326, 7484, 2706], [120354, 41308, 12582, 4789]],
];
/// Table 4.2 at a threshold of 5, by level.
const PAPER_LOADS: [(Tessellator, Metric, [u32; 2]); 5] = [
    (Tessellator::Instanced, Metric::Uniform, [2880, 6720]),
    (Tessellator::Recursive, Metric::Uniform, [383, 1247]),
    (Tessellator::Recursive, Metric::ArcLength, [376, 928]),
    (Tessellator::Recursive, Metric::Straightness, [360, 1080]),
    (Tessellator::Recursive, Metric::Tangent, [360, 984]),
];
/// Table 4.3: uniform and then each criterion, for the ball and for the cube with holes.
const PAPER_SPLATS: [[u32; 5]; 2] = [[98304, 53567, 28184, 91152, 88416], [294912, 155308, 89786, 294912, 294912]];

pub fn run(lab: &Lab, page: &mut Page) -> Result<()> {
    page.text("### Fung 2005, tables 4.1 to 4.3: polygons, texture tiles and splats");
    page.text(format!(
        "With `recursive` at {} x {}, and the thesis's figures in brackets. All are counts, and hold on any device.",
        SIZE[0], SIZE[1]
    ));
    let (name, mesh) = lab.model("gear")?;
    let scene = Scene::from(mesh);
    let mut offscreen = lab.upload(&scene, SurfaceKind::Auto, &lab::options(Tessellator::Recursive))?;
    let levels = &LEVELS[..lab.pick(2, 1)];
    // This makes room for all that follows, so that one frame is enough for each count.
    offscreen.settle(&criterion(&scene, Metric::Uniform, 0.0, levels[levels.len() - 1])?)?;
    polygons(page, &name, &scene, &mut offscreen, levels)?;
    tile_loads(lab, page, levels)?;
    splats(page, &name, &scene, &mut offscreen, lab.pick(4, 3))
}

/// The thesis gives edge lengths as a percentage of the model's width.
fn criterion(scene: &Scene, metric: Metric, threshold: f32, level: u32) -> Result<Detail> {
    let (mut detail, [low, high]) = (lab::framed(scene, SIZE)?, scene.bounds());
    (detail.cull, detail.max_level) = (Cull::None, level);
    Ok(match metric {
        Metric::Uniform => lab::uniform(&detail, level),
        Metric::EdgeLength => lab::rated(&detail, metric, threshold / 100.0 * (high - low).max_element() as f32),
        _ => lab::rated(&detail, metric, threshold),
    })
}

fn triangles(offscreen: &mut Offscreen, detail: &Detail) -> Result<f64> {
    Ok(offscreen.frame(detail, None)?.triangles as f64)
}

fn percent(part: impl Into<f64>, whole: impl Into<f64>) -> String {
    format!("{:.1}%", 100.0 * part.into() / whole.into())
}

fn polygons(page: &mut Page, name: &str, scene: &Scene, offscreen: &mut Offscreen, levels: &[u32]) -> Result<()> {
    let mut rows = Vec::new();
    for (index, &level) in levels.iter().enumerate() {
        let mut triangles =
            |metric, threshold| -> Result<f64> { triangles(offscreen, &criterion(scene, metric, threshold, level)?) };
        let uniform = triangles(Metric::Uniform, 0.0)?;
        for (metric, paper) in CRITERIA.into_iter().zip(PAPER_POLYGONS) {
            let mut row = format!("`{metric}` | {level} | {}", count(uniform as u64));
            for (threshold, paper) in THRESHOLDS.into_iter().zip(paper[index]) {
                let (ours, paper) =
                    (percent(triangles(metric, threshold)?, uniform), percent(paper, 288 << (2 * level)));
                row += &format!(" | {ours} ({paper})");
            }
            rows.push(row);
        }
    }
    page.text(format!(
        "**Polygons** as a share of the uniform level, on {name}; the thesis has a cube with holes, of 288 patches. The \
         threshold δ is in percent of the model's width, in pixels, or in degrees."
    ));
    page.table("Criterion | Level | Uniform triangles | δ = 1 | δ = 2 | δ = 5 | δ = 10", &rows);
    Ok(())
}

fn tile_loads(lab: &Lab, page: &mut Page, levels: &[u32]) -> Result<()> {
    let (name, mesh) = lab.model("cube")?;
    let faces = mesh.faces().len() as f64;
    let scene = Scene::from(with_a_square_for_each_face(mesh)?);
    let upload = |tessellator| {
        let mut options = lab::options(tessellator);
        options.keep_triangles = true;
        lab.upload(&scene, SurfaceKind::Auto, &options)
    };
    let (mut by_rows, mut space_filling) = (upload(Tessellator::Instanced)?, upload(Tessellator::Recursive)?);
    let mut rows = Vec::new();
    for (tessellator, metric, paper) in PAPER_LOADS {
        let (order, offscreen) = match tessellator {
            Tessellator::Recursive => ("space-filling", &mut space_filling),
            _ => ("row by row (`instanced`)", &mut by_rows),
        };
        let mut row = format!("{order} | `{metric}`");
        for (&level, paper) in levels.iter().zip(paper) {
            let (mesh, _) = offscreen.export(&criterion(&scene, metric, 5.0, level)?)?;
            let centre =
                |triangle: &[u32; 3]| triangle.iter().map(|&vertex| mesh.uvs[vertex as usize]).sum::<Vec2>() / 3.0;
            let mut tiles: Vec<_> = mesh.triangles.iter().map(|triangle| (2.0 * centre(triangle)).floor()).collect();
            tiles.dedup();
            row += &format!(" | {} ({})", figure(tiles.len() as f64 / faces), figure(f64::from(paper) / 24.0));
        }
        rows.push(row);
    }
    page.text(format!(
        "**Loads of a texture tile for each face**, on the smooth surface of {name} at δ = 5. Each face has four tiles, so 4 is \
         the least possible. We count a load when a triangle's centre lies in another tile than the last one's. The \
         thesis's totals are divided by 24, the patches that its ball's counts imply."
    ));
    let header: String = levels.iter().map(|level| format!(" | Level {level}")).collect();
    page.table(&format!("Order | Criterion{header}"), &rows);
    Ok(())
}

/// Each face gets a regular polygon of UVs in a unit square of its own, which a quad fills.
fn with_a_square_for_each_face(mesh: Mesh) -> vktess::Result<Mesh> {
    let polygon = |(index, face): (usize, &[u32])| {
        let (centre, sides) = (2.0 * Vec2::new((index % 256) as f32, (index / 256) as f32) + 0.5, face.len());
        let radius = if sides == 4 { 0.5f32.sqrt() } else { 0.5 };
        (0..sides).map(move |corner| centre + radius * Vec2::from_angle(TAU * (corner as f32 + 0.5) / sides as f32))
    };
    let uvs = mesh.faces().enumerate().flat_map(polygon).collect();
    mesh.with_uvs(uvs)
}

fn splats(page: &mut Page, name: &str, scene: &Scene, offscreen: &mut Offscreen, level: u32) -> Result<()> {
    let mut found = Vec::new();
    for metric in [Metric::Uniform].into_iter().chain(CRITERIA) {
        let mut triangles = |threshold: f32, splats| -> Result<f64> {
            let mut detail = criterion(scene, metric, threshold, level)?;
            if metric == Metric::Uniform {
                detail.tolerance = Some(threshold / 16.0);
            }
            detail.splats = splats;
            triangles(offscreen, &detail)
        };
        let mut threshold = 16.0;
        while threshold > 0.3 && triangles(threshold, true)? > 0.0 {
            threshold /= 2f32.sqrt();
        }
        let left = triangles(threshold, true)?;
        found.push((metric, triangles(threshold, false)? - left, left));
    }
    let row = |(index, &(metric, replaced, left)): (usize, &(Metric, f64, f64))| {
        let [ball, cube] = PAPER_SPLATS.map(|paper| percent(paper[index], paper[0]));
        let share = percent(replaced, found[0].1);
        format!("`{metric}` | {} | {} | {share} ({ball}, {cube})", count(replaced as u64), count(left as u64))
    };
    page.text(format!(
        "**Splats** on {name}, up to level {level}. Each threshold is lowered until every leaf is small enough to be a splat, or to 0.25. \
         A splat replaces its leaf's one or two triangles. Where the thesis would have gaps, ours keeps the triangles. In \
         brackets are its ball and its cube with holes."
    ));
    let rows: Vec<_> = found.iter().enumerate().map(row).collect();
    page.table("Criterion | Triangles replaced | Triangles left | Share of uniform", &rows);
    Ok(())
}
