//! A seeded search for breaches of the bound and of the seal, over cages, weights, scales, maps and views.
//!
//! The witness is each surface's f64 twin, which knows nothing of bounds, rates or tiles. The twins are private, so this
//! test lives here, and borrows the cages and the audit of `tests/gpu`.
//!
//! `VKTESS_SEEDS=0..150` chooses each surface's seeds, and `VKTESS_TESSELLATOR=bisect` the tessellator. With
//! `--nocapture` each seed prints its errors.

#[path = "../../../tests/gpu/audit.rs"]
#[allow(dead_code)]
mod audit;
#[path = "../../../tests/gpu/cages.rs"]
#[allow(dead_code)]
mod cages;
#[path = "../../../tests/gpu/nearest.rs"]
#[allow(dead_code)]
mod nearest;
#[path = "../../../tests/gpu/rig.rs"]
#[allow(dead_code, clippy::field_reassign_with_default)]
mod rig;
mod trial;
mod witness;

use std::ops::Range;

use glam::{DVec2, DVec3};

use super::Offscreen;
use crate::mesh::{SurfaceKind, TriangleMesh};
use crate::surface::Surface;
use crate::surface::point::FacePoint;
use crate::tessellator::{ModelOptions, Tessellator};
use cages::Random;
use nearest::Tree;
use rig::{Device, Shot};
use trial::Trial;
use witness::Witness;

/// The default tolerance of half a pixel, and a tenth of it for what lies between the samples of the bounds.
const ALLOWED_PIXELS: f64 = 0.55;
/// In each direction, for each seed.
const MOST_SAMPLES: usize = 3000;
/// So many seeds in a row need the same pipelines, and CI runs the first such run.
const RUN: u64 = 4;

/// In pixels.
#[derive(Clone, Copy, Debug, Default)]
struct Worst {
    error: f64,
    #[allow(dead_code, reason = "it is printed")]
    near: Option<FacePoint>,
}

impl Worst {
    /// `distance` is given the worst distance so far, and may stop searching below it.
    fn note(&mut self, shot: &Shot, at: DVec3, near: FacePoint, distance: impl FnOnce(f64) -> f64) {
        if shot.sees(at) {
            let error = distance(self.error * shot.pixel_at(at)) / shot.pixel_at(at);
            if error > self.error || error.is_nan() {
                *self = Self { error, near: Some(near) };
            }
        }
    }
}

/// How far a drawn point is from the surface. Walls are no part of it; they are known by UVs without area.
fn stray(mesh: &TriangleMesh, witness: &Witness, shot: &Shot) -> Worst {
    let corners = |triangle: &[u32; 3]| triangle.map(|vertex| mesh.positions[vertex as usize].as_dvec3());
    let seen: Vec<_> = mesh.triangles.iter().filter(|triangle| shot.sees(audit::centre(corners(triangle)))).collect();
    let mut worst = Worst::default();
    for triangle in seen.iter().step_by(1 + 4 * seen.len() / MOST_SAMPLES) {
        let [a, b, c] = triangle.map(|vertex| mesh.uvs[vertex as usize].as_dvec2());
        let Some(piece) = witness.piece_inside((a + b + c) / 3.0) else { continue };
        let uvs = audit::samples([a, b, c].map(|uv| uv.extend(0.0)));
        for (point, uv) in audit::samples(corners(triangle)).into_iter().zip(uvs).take(4) {
            let at = witness.place_of(piece, uv.truncate());
            worst.note(shot, point, witness.face_point(piece, at), |enough| witness.distance(point, piece, at, enough));
        }
    }
    worst
}

/// How far a point of the surface is from what was drawn. Half the coordinates crowd towards a side, where creases are.
fn missing(mesh: &TriangleMesh, witness: &Witness, shot: &Shot, random: &mut Random) -> Worst {
    let drawn = Tree::new(mesh);
    let mut worst = Worst::default();
    for _ in 0..MOST_SAMPLES {
        let mut coordinate = || match random.below(4) {
            0 => random.unit().powi(3),
            1 => 1.0 - random.unit().powi(3),
            _ => random.unit(),
        };
        let at = DVec2::new(coordinate(), coordinate());
        let piece = random.below(witness.piece_count());
        let point = witness.point(piece, at);
        worst.note(shot, point, witness.face_point(piece, at), |_| drawn.distance(point, f64::INFINITY));
    }
    worst
}

fn seeds() -> Range<u64> {
    let Ok(text) = std::env::var("VKTESS_SEEDS") else { return 0..RUN };
    let (first, end) = text.split_once("..").expect("VKTESS_SEEDS is FIRST..END");
    first.parse().unwrap()..end.parse().unwrap()
}

/// Runs of plain and of displaced seeds take turns.
fn search(kind: SurfaceKind, starts_displaced: bool, seeds: Range<u64>) {
    let tessellator = std::env::var("VKTESS_TESSELLATOR").map_or(Tessellator::Auto, |name| name.parse().unwrap());
    let options = ModelOptions { tessellator, keep_triangles: true, ..ModelOptions::default() };
    let device = Device::new();
    let mut offscreen: Option<Offscreen> = None;
    let mut faults = Vec::new();
    let mut capped = 0;
    let mut worst = 0.0f64;
    for seed in seeds.clone() {
        let displaced = (seed / RUN).is_multiple_of(2) == starts_displaced;
        let mut random = Random::new(seed * 8 + kind as u64 + 1);
        let trial = Trial::new(kind, displaced, &mut random);
        let surface = Surface::new(&trial.scene.parts[0].mesh, kind).unwrap();
        let witness = Witness::new(&surface, trial.scene.parts[0].transforms[0]);
        let shot = trial.shot(&witness, &mut random);

        if let Some(offscreen) = &mut offscreen {
            offscreen.load(&trial.scene, &kind.into(), &options, 1).unwrap();
        }
        let offscreen = offscreen.get_or_insert_with(|| device.load(trial.scene.clone(), kind, tessellator));
        let (mesh, statistics) = offscreen.export(&shot.whole()).unwrap();
        let case = format!("{kind}, seed {seed}{}", if displaced { ", displaced" } else { "" });
        audit::assert_sealed(&mesh, &trial.cage, &case);
        if statistics.capped {
            println!("{case}: {statistics:?} from {shot:?}");
            capped += 1;
            continue;
        }
        let errors = [stray(&mesh, &witness, &shot), missing(&mesh, &witness, &shot, &mut random)];
        worst = worst.max(errors[0].error).max(errors[1].error);
        println!("{case}: {:.3} and {:.3} px, {} triangles", errors[0].error, errors[1].error, mesh.triangles.len());
        if !errors.iter().all(|found| found.error <= ALLOWED_PIXELS) {
            faults.push(format!("{case}: stray {:.3?}, missing {:.3?}", errors[0], errors[1]));
        }
    }
    println!("{kind}: seeds {seeds:?}, {capped} capped, worst error {worst:.3} px");
    assert!(faults.is_empty(), "{}", faults.join("\n"));
    assert!(2 * capped <= seeds.count(), "most seeds were capped, and so not measured");
}

macro_rules! searches {
    ($($name:ident: $kind:ident, $starts_displaced:literal;)*) => {$(
        #[test]
        fn $name() {
            search(SurfaceKind::$kind, $starts_displaced, seeds());
        }
    )*};
}

searches! {
    flat: Flat, true;
    phong: Phong, false;
    pn: Pn, false;
    bezier: Bezier, true;
    gregory: Gregory, false;
    catmull_clark: CatmullClark, false;
    loop_subdivision: Loop, false;
}

#[test]
fn a_displaced_crease_folds_within_the_bound() {
    search(SurfaceKind::CatmullClark, false, 37..38);
}

#[test]
fn the_end_of_a_crease_on_triangles_stays_within_the_bound() {
    search(SurfaceKind::Loop, false, 90..91);
}

#[test]
fn a_pentagon_that_narrows_to_a_ridge_stays_within_the_bound() {
    search(SurfaceKind::Gregory, false, 115..116);
}

#[test]
fn the_corners_of_an_octagon_stay_within_the_bound() {
    search(SurfaceKind::Phong, false, 240..241);
}

#[test]
fn a_split_across_the_most_curved_side_of_a_triangle_stays_within_the_bound() {
    search(SurfaceKind::Phong, false, 163..164);
}

#[test]
fn a_coarse_triangle_between_finer_neighbours_stays_within_the_bound() {
    search(SurfaceKind::Phong, false, 248..249);
}

#[test]
fn a_creased_heptagon_stays_within_the_bound() {
    search(SurfaceKind::CatmullClark, false, 128..129);
}
