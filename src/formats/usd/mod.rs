//! USD stages. The `openusd` crate parses and composes the layers; what the prims mean is worked out here.

mod binary_layer;
mod cursor;
mod files;
mod materials;
mod mesh;
mod prim;
mod primvars;
mod rig;
mod shading;
mod skeleton;
mod text_layer;
mod track;
mod transform;
mod tree;

use std::path::{Path, PathBuf};
use std::rc::Rc;
use std::sync::mpsc;
use std::thread;

use glam::DVec3;
use openusd::{pcp, sdf, usd};

use super::LoadOptions;
use super::source::{self, Source};
use super::stage::{Stage, choose_clip};
use super::text::{Parsed, quoted};
use crate::animation::Clip;
use files::{Files, MARK, Resolver, is_layer, path_of};
use tree::Tree;

/// The crate parses and composes by recursion. Even unoptimised, it fits in this at the deepest nesting that the
/// layers' checks let through. Only what is used of it is ever in memory.
const STACK_BYTES: usize = 256 << 20;

/// The stage is read on a thread of its own, for the sake of its stack, and because the crate panics on some damaged
/// files. That thread asks this one for each file, since the caller's way of reading them cannot leave it.
pub(super) fn read(bytes: &[u8], source: &mut Source, options: &LoadOptions) -> Parsed<Stage> {
    let (requests, requested) = mpsc::channel::<PathBuf>();
    let (answers, answered) = mpsc::channel::<Parsed<Vec<u8>>>();
    let path = source.path;
    let work = move || {
        let fetch = move |path: &Path| {
            requests.send(path.into()).ok();
            answered.recv().unwrap_or_else(|error| Err(error.to_string()))
        };
        let files = Rc::new(Files::new(path, bytes, Box::new(fetch)));
        let read_image = |path: &Path| files.read_image(path);
        let mut source = Source::new(path, &options.progress, &read_image);
        compose(&files, &mut source, options).map(|stage| (stage, source.into_warnings()))
    };
    let (stage, warnings) = thread::scope(|scope| {
        let worker = thread::Builder::new().stack_size(STACK_BYTES).spawn_scoped(scope, work);
        let worker = worker.map_err(|error| format!("cannot start a thread to read it: {error}"))?;
        for path in requested {
            answers.send(source.read_file(&path).map_err(|error| source::describe(&error))).ok();
        }
        worker.join().unwrap_or_else(|_| Err("one of its layers is damaged".into()))
    })?;
    warnings.into_iter().for_each(|warning| source.warn(warning));
    Ok(stage)
}

fn compose(files: &Rc<Files>, source: &mut Source, options: &LoadOptions) -> Parsed<Stage> {
    let root = files.root();
    let opened = usd::Stage::builder().resolver(Resolver(Rc::clone(files))).open(&root);
    let stage = opened.map_err(|error| files.fault(&root).unwrap_or_else(|| one_line(error.root_cause())))?;

    let start = stage.start_time_code();
    let rate = stage.time_codes_per_second();
    if !(start.is_finite() && rate.is_finite() && rate > 0.0) {
        return Err(format!("it starts at the time code {start}, with {rate} to the second"));
    }
    let walked = Tree::new(source, start + options.time * rate).walk(&stage, start, rate);
    // A fault of composition explains whatever else went wrong.
    let missing = check_composition(&stage, files)?;
    let (shapes, rig) = walked?;
    if let (Some(layer), true) = (missing.first(), shapes.is_empty()) {
        return Err(format!("there are no meshes, and {layer}"));
    }
    missing.into_iter().for_each(|warning| source.warn(warning));

    let end = Some(stage.end_time_code()).filter(|&end| end > start && end.is_finite()).unwrap_or(rig.last_key());
    let moves = shapes.iter().any(|shape| shape.moves || shape.bends);
    let clip = moves.then(|| Clip { name: "stage".into(), seconds: (end - start).max(0.0) / rate });
    let clips = Vec::from_iter(clip);
    let chosen = choose_clip(&clips, options.clip.as_deref())?;
    let up = match stage.stage_metadata("upAxis") {
        Ok(Some(sdf::Value::Token(axis))) if axis.as_str() == "Z" => DVec3::Z,
        Ok(Some(sdf::Value::String(axis))) if axis == "Z" => DVec3::Z,
        _ => DVec3::Y,
    };
    Ok(Stage { shapes, rig: Box::new(rig), clips, chosen, up })
}

/// A cycle or a damaged layer is an error. Anything else only leaves something out, and is returned as a warning.
fn check_composition(stage: &usd::Stage, files: &Files) -> Parsed<Vec<String>> {
    let shown = |name: &str| quoted(path_of(name).as_os_str().as_encoded_bytes());
    let mut warnings = Vec::new();
    for error in stage.composition_errors() {
        let message = || one_line(error.to_string().replace(MARK, ""));
        match &error {
            pcp::Error::ArcCycle(_) | pcp::Error::SublayerCycle { .. } => {
                return Err(format!("its layers or references form a cycle: {}", message()));
            }
            pcp::Error::MalformedLayer { asset_path, .. } | pcp::Error::MalformedSublayer { asset_path, .. }
                if !is_layer(path_of(asset_path)) =>
            {
                warnings.push(format!("the layer {} is left out: only USD's own formats are read", shown(asset_path)));
            }
            pcp::Error::MalformedLayer { asset_path, introduced_by, reason, .. }
            | pcp::Error::MalformedSublayer { asset_path, introduced_by, reason } => {
                let cause = files.fault(&files.identifier(asset_path, introduced_by));
                return Err(format!("the layer {}: {}", shown(asset_path), cause.unwrap_or_else(|| one_line(reason))));
            }
            pcp::Error::UnresolvedLayer { asset_path, introduced_by, .. }
            | pcp::Error::UnresolvedSublayer { asset_path, introduced_by } => {
                let cause = files.fault(&files.identifier(asset_path, introduced_by));
                let cause = cause.unwrap_or_else(|| "no such file".into());
                warnings.push(format!("the layer {} is left out: {cause}", shown(asset_path)));
            }
            _ => warnings.push(format!("part of the stage is left out: {}", message())),
        }
    }
    Ok(warnings)
}

/// A message of the crate's, which may quote any amount of the file.
fn one_line(message: impl ToString) -> String {
    const LONGEST: usize = 200;
    message.to_string().chars().take(LONGEST).map(|c| if c.is_control() { ' ' } else { c }).collect()
}
