//! What the tables cost: steps, loops and memory.

use glam::{DVec2, DVec3};

use super::accuracy::ERROR_WITHOUT_TOWERS;
use super::jobs::STOP;
use super::tests::{creased, randomly_tagged, suited};
use super::witness::Witness;
use crate::mesh::INFINITELY_SHARP;
use crate::surface::SurfaceKind::{CatmullClark, Gregory, Loop};
use crate::surface::tables::Tables;
use crate::surface::testing::*;
use crate::surface::twin::Twin;
use crate::tessellator::tests::evaluate;

fn bytes(tables: &Tables) -> usize {
    4 * tables.words.len() + 16 * tables.point_count as usize
}

/// The most terms that one invocation of `surface_deform` goes through.
fn longest_job(tables: &Tables) -> usize {
    let (vectors, _) = tables.words.as_chunks::<4>();
    let first_jobs = &tables.words[tables.words[0] as usize..];
    let jobs = first_jobs.iter().zip(&tables.steps).flat_map(|(&first, &count)| first..first + count);
    let length = |job: u32| {
        let terms = &vectors[vectors[job as usize][0] as usize..];
        1 + terms.iter().take_while(|term| term[3] & STOP == 0).count()
    };
    jobs.map(length).max().unwrap_or(0)
}

#[test]
fn any_cage_takes_at_most_four_steps_of_short_jobs() {
    let pole_with_creases = creased(creased(spindle(300), [0, 300], INFINITELY_SHARP), [100, 300], 6.5);
    let deep_creases = (0..4).map(|seed| (random_cage(seed), 3 * seed));
    for kind in [CatmullClark, Loop] {
        let tagged = deep_creases.clone().map(|(mesh, seed)| randomly_tagged(suited(mesh, kind), seed));
        for mesh in tagged.chain([suited(prism(600), kind), pole_with_creases.clone()]) {
            let tables = surface(&mesh, kind).tables;
            assert!(tables.steps.len() <= 4, "{kind}: {:?}", tables.steps);
            assert!(longest_job(&tables) <= 260, "{kind}: {} terms", longest_job(&tables));
        }
    }
    assert_eq!(surface(&prism(45), Gregory).tables.steps.len(), 4);
}

#[test]
fn a_cage_of_quads_takes_two_steps() {
    assert_eq!(surface(&subdivided(&prism(5)), CatmullClark).tables.steps.len(), 2);
}

#[test]
fn a_million_regular_faces_would_fit_a_128_mib_buffer() {
    let mesh = grid(100);
    assert!(100 * bytes(&surface(&mesh, CatmullClark).tables) < 128 << 20);
}

#[test]
fn memory_is_linear_in_the_valence() {
    for kind in [CatmullClark, Loop] {
        let [small, large] = [150, 1500].map(|sides| surface(&suited(prism(sides), kind), kind));
        assert!(bytes(&large.tables) < 11 * bytes(&small.tables));
        // The centre of the large one is a sum that has to be made in parts.
        let centre = face_point(&large.mesh, 0, 0, if kind == Loop { [0.0, 0.0] } else { [0.0, 1.0] });
        let top = Twin::new(&large).evaluate(centre);
        assert!(top.position.distance(DVec3::Z / 2.0) < 1e-3 && top.normal.distance(DVec3::Z) < 1e-5, "{top:?}");
    }
}

#[test]
fn without_towers_the_surface_stays_close_to_the_limit() {
    let parts = [spindle(4), spindle(12), prism(4), random_cage(2), random_cage(1)];
    let small = randomly_tagged(joined(parts), 1);
    // It takes a large neighbour to make the cage give up its towers.
    let mut mesh = joined([small.clone(), suited(grid(210), Loop)]);
    mesh.tags = small.tags.clone();
    let surface = surface(&mesh, CatmullClark);
    let points_a_face = f64::from(surface.tables.point_count) / mesh.face_count() as f64;
    assert!(1e6 * 16.0 * points_a_face < f64::from(128 << 20), "{points_a_face} points a face");

    let twin = Twin::new(&surface);
    let witness = Witness::new(&small, CatmullClark);
    let mut random = Random(1);
    let mut points = Vec::from_iter((0..small.face_count()).map(|face| random.face_point(&small, face)));
    for &at in &points {
        let expected = witness.limit(at);
        let off = twin.evaluate(at).position - expected.position;
        assert!(off.dot(expected.normal).abs() < ERROR_WITHOUT_TOWERS, "{at:?}: {off}");
    }
    let vertices = (0..small.face_count()).step_by(3).map(|face| face_point(&small, face, 0, DVec2::ZERO));
    for at in vertices {
        assert!(twin.evaluate(at).position.distance(witness.limit(at).position) < 1e-3, "{at:?}");
    }

    // The neighbour's indices are too large for half a word.
    points.extend((0..100).map(|i| random.face_point(&mesh, mesh.face_count() - 1 - 500 * i)));
    for (&at, found) in points.iter().zip(evaluate(&surface, None, &points)) {
        let expected = twin.evaluate(at);
        let is_close =
            found.position.distance(expected.position) < 1e-3 && found.normal.distance(expected.normal) < 0.02;
        assert!(is_close, "{at:?}: {found:?}, not {expected:?}");
    }
}
