//! Renders one scene, and passes or fails it by the rules of its suite's version.

use std::collections::BTreeSet;

use anyhow::ensure;
use vktess::headless::Context;
use vktess::{Cull, Metric, Scene, Shading, Statistics};

use super::Verdict;
use super::compare::{Comparison, Shot};
use super::folders::Folders;
use super::local;
use super::suite::{Case, Version};
use crate::inputs::Inputs;
use crate::options::Options;
use crate::render;

/// The default `local-threshold`. Between triangulations and drivers, lit and smoothed scenes differ by up to 1.7.
const LOCAL_THRESHOLD: f64 = 6.0;
/// The same without smoothing, where a sliver on the outline takes whole pixels. There they differ by up to 7.5.
const LOCAL_THRESHOLD_UNSMOOTHED: f64 = 10.0;
/// In pixels. Whatever the tolerance, an outline that moves further needs new references.
const MOST_REACH: f32 = 8.0;

/// How the readers say that a file, or something in one, is named but not there to be used.
const SIGNS_OF_A_MISSING_INPUT: [&str; 2] = [" is left out: ", " is in no material file"];

struct Rendering {
    shot: Shot,
    statistics: Statistics,
    /// The inputs that the scene names and did not get.
    missing: Vec<String>,
    /// All else that reading the model had to say.
    warnings: Vec<String>,
    smoothed: bool,
    /// How many pixels apart two right renders of the scene may put an outline.
    reach: i64,
}

/// Fills in the verdict. An error fails this scene alone.
pub fn judge(
    context: &Context,
    case: &Case,
    folders: &Folders,
    inputs: &Inputs,
    update: bool,
    verdict: &mut Verdict,
) -> anyhow::Result<()> {
    let rendering = render(context, &case.settings.options, inputs)?;
    judge_the_frame(case, &rendering, verdict);
    let actual = &rendering.shot;
    if update && !verdict.failed() {
        ensure!(!actual.is_empty(), "nothing is in view, so the scene could never fail; move the camera");
        return folders.store(&case.name, actual);
    }

    let reference = if update { None } else { folders.load(&case.name).map_err(|error| verdict.fault(error)).ok() };
    let comparison = reference.as_ref().and_then(|reference| {
        judge_the_picture(case, reference, &rendering, verdict).map_err(|error| verdict.fault(error)).ok()
    });
    if verdict.failed() {
        for (role, picture) in [
            ("reference", reference.as_ref().map(|reference| &reference.picture)),
            ("actual", Some(&actual.picture)),
            ("difference", comparison.as_ref().map(|comparison| &comparison.picture)),
        ] {
            verdict.evidence.extend(picture.map(|picture| folders.keep(&case.name, role, picture)).transpose()?);
        }
    }
    Ok(())
}

/// What needs no reference, and so holds for an update too.
fn judge_the_frame(case: &Case, rendering: &Rendering, verdict: &mut Verdict) {
    let settings = &case.settings;
    let triangles = rendering.statistics.triangles;
    verdict.figures.push(format!("{triangles} triangles"));
    if let Some(most) = settings.max_triangles.filter(|&most| triangles > most) {
        verdict.faults.push(format!("{triangles} triangles are more than the {most} allowed"));
    }

    let mut report = |what: String, key: &str, allowed: bool| {
        if allowed || case.version == Version::One {
            verdict.notes.push(what);
        } else {
            verdict.faults.push(format!("{what} (if that is expected, set `{key} = true`)"));
        }
    };
    if rendering.statistics.capped {
        report("capped: a limit keeps the surface coarser than asked".into(), "allow-capped", settings.allow_capped);
    }
    for input in &rendering.missing {
        report(format!("missing input: {input}"), "allow-missing", settings.allow_missing);
    }
    verdict.notes.extend(rendering.warnings.iter().map(|warning| format!("warning: {warning}")));
}

fn judge_the_picture(
    case: &Case,
    reference: &Shot,
    rendering: &Rendering,
    verdict: &mut Verdict,
) -> anyhow::Result<Comparison> {
    let reach = if case.version == Version::One { 1 } else { rendering.reach };
    let mut comparison = Comparison::new(reference, &rendering.shot, reach)?;
    let difference = comparison.difference;
    let threshold = case.settings.threshold;
    verdict.figures.push(format!("difference {difference:.2}"));
    if difference > threshold {
        verdict.faults.push(format!("the difference is {difference:.2}, above the threshold of {threshold}"));
    }

    let leaks = &comparison.leaks;
    verdict.figures.push(format!("{} leaked pixels", leaks.len()));
    match leaks[..] {
        [] => {}
        [[x, y]] => verdict.faults.push(format!("1 leaked pixel, at {x},{y}")),
        [[x, y], ..] => verdict.faults.push(format!("{} leaked pixels, the first at {x},{y}", leaks.len())),
    }

    if case.version != Version::One {
        let local::Worst { difference, pixel } = local::worst(&reference.picture, &rendering.shot.picture, reach);
        let default = if rendering.smoothed { LOCAL_THRESHOLD } else { LOCAL_THRESHOLD_UNSMOOTHED };
        let threshold = case.settings.local_threshold.unwrap_or(default);
        verdict.figures.push(format!("local difference {difference:.2}"));
        if difference > threshold {
            let width = reference.picture.size()[0] as usize;
            let place = format!("{},{}", pixel % width, pixel / width);
            verdict.faults.push(format!(
                "the local difference is {difference:.2} at {place}, above the local threshold of {threshold}"
            ));
            comparison.point_out(pixel)?;
        }
    }
    Ok(comparison)
}

/// The picture that `vktess render` gives, with the coverage of the same triangles.
fn render(context: &Context, options: &Options, inputs: &Inputs) -> anyhow::Result<Rendering> {
    let scene = options.scene_noting(inputs)?;
    let detail = options.detail(&scene, Cull::Frustum)?;
    let mut look = options.look(render::SAMPLES);
    let smoothed = look.samples > 1 && look.shading != Shading::Mask;
    let mut offscreen = options.upload(context, &scene, None)?;
    let (picture, statistics) = offscreen.render(&detail, &look)?;
    look.shading = Shading::Mask;
    let mut mask = |front_only| {
        look.front_only = front_only;
        offscreen.frame(&detail, Some(&look))?;
        offscreen.picture()
    };
    let front = mask(true)?;
    // Which back faces survive their culling depends on the tessellator, and none of them is drawn.
    let either = if detail.cull == Cull::Back { front.clone() } else { mask(false)? };
    // One render may err outwards and the other inwards. The other metrics promise nothing in pixels.
    let pixels = detail.tolerance.filter(|_| detail.metric == Metric::PixelError).unwrap_or(0.0);
    let reach = (2.0 * pixels).ceil().clamp(1.0, MOST_REACH) as i64;
    let (missing, warnings) = sort_warnings(&scene);
    Ok(Rendering { shot: Shot::new(picture, &front, &either)?, statistics, missing, warnings, smoothed, reach })
}

/// The missing inputs, and the other warnings.
fn sort_warnings(scene: &Scene) -> (Vec<String>, Vec<String>) {
    let tiles: BTreeSet<String> = scene.parts.iter().flat_map(|part| part.mesh.missing_tiles()).collect();
    let rest = scene.warnings.iter().filter(|&warning| !tiles.contains(warning)).cloned();
    let (mut missing, others): (Vec<_>, _) =
        rest.partition(|warning| SIGNS_OF_A_MISSING_INPUT.iter().any(|sign| warning.contains(sign)));
    missing.extend(tiles);
    (missing, others)
}
