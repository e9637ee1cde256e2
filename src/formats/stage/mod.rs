//! What glTF, USD and FBX share: shapes that a rig places, bends and moves over time.
//!
//! A reader turns its file into a [`Stage`]. [`Stage::into_scene`] poses that at one time, and keeps what is needed to
//! pose it at any other.

mod deform;
mod materials;
mod parts;
mod playback;
mod skin;

use std::panic::{RefUnwindSafe, UnwindSafe};

use glam::{DAffine3, DVec3};

#[cfg(feature = "usd")]
pub(super) use deform::mix;
pub(super) use deform::{Deformer, Morph};
#[cfg(any(feature = "usd", feature = "fbx"))]
pub(super) use materials::keep_usable_maps;
pub(super) use materials::{Ignored, LACK_OF_UVS, UvSets};
pub(super) use skin::{Influence, Skin};

use super::text::{Parsed, quoted};
use crate::animation::Clip;
use crate::mesh::Mesh;

pub(super) struct Stage {
    pub shapes: Vec<Shape>,
    pub rig: Box<dyn Rig>,
    pub clips: Vec<Clip>,
    /// The index of the clip that the rig plays, if there are any.
    pub chosen: usize,
    pub up: DVec3,
}

/// A mesh that may stand in several places, and has the same form in all.
pub(super) struct Shape {
    /// For messages.
    pub name: String,
    /// At rest and in its own coordinates. Its indices are in range and its numbers finite.
    pub mesh: Mesh,
    pub deformer: Deformer,
    /// The format gives UVs and normals indices of their own, so two vertices in one place are the author's choice.
    pub may_be_cage: bool,
    /// Its transforms, or their number, may change during the clip.
    pub moves: bool,
    /// Its points may change during the clip.
    pub bends: bool,
}

/// The part of a file that depends on time.
pub(super) trait Rig: Send + Sync + UnwindSafe + RefUnwindSafe {
    /// The stance of each of `shapes`, so many seconds from the start of the clip.
    fn stances(&self, seconds: f64, shapes: &[usize]) -> Parsed<Vec<Stance>>;
}

/// A shape at one time. Morphs apply first, then the skin, then each transform.
#[derive(Default)]
pub(super) struct Stance {
    /// One for each visible instance.
    pub transforms: Vec<DAffine3>,
    /// They stand in for the points at rest.
    pub points: Option<Vec<DVec3>>,
    /// One for each morph.
    pub weights: Vec<f64>,
    /// From the coordinates of the mesh at rest to those that `joints` start from.
    pub bind: DAffine3,
    /// For each joint of the skin, to the coordinates that `transforms` start from.
    pub joints: Vec<DAffine3>,
    /// The shape has other faces now than those that were read.
    pub has_other_faces: bool,
}

/// The index of the clip that has the name `wanted`, or else that number. Without a wish it is the first.
pub(super) fn choose_clip(clips: &[Clip], wanted: Option<&str>) -> Parsed<usize> {
    const MOST_LISTED: usize = 12;
    let Some(wanted) = wanted else { return Ok(0) };
    let by_name = clips.iter().position(|clip| clip.name == wanted);
    let by_number = wanted.parse().ok().filter(|&number: &usize| number < clips.len());
    by_name.or(by_number).ok_or_else(|| {
        let names: Vec<String> = clips.iter().take(MOST_LISTED).map(|clip| quoted(&clip.name)).collect();
        let known = match clips.len() {
            0 => "nothing in the file moves".into(),
            1..=MOST_LISTED => format!("the file has {}", names.join(", ")),
            count => format!("the file has {} and {} more", names.join(", "), count - MOST_LISTED),
        };
        format!("there is no clip {}; {known}", quoted(wanted))
    })
}

/// The key at or before `time`, and the share of the way from it to the next. `times` ascend, and are not empty.
/// The share is zero at a key, before the first and after the last.
pub(super) fn locate(times: &[f64], time: f64) -> (usize, f64) {
    match times.partition_point(|&key| key <= time) {
        0 => (0, 0.0),
        next if next == times.len() => (next - 1, 0.0),
        next => (next - 1, (time - times[next - 1]) / (times[next] - times[next - 1])),
    }
}
