//! How closely the patches follow the limit surface round irregular vertices, which is paid for in points.

use super::level::{Level, Star};
use super::{Scheme, VertexKind, vertex_kinds};

/// How far the surface may stray where a tower is skipped, in sizes of a face, on a cage that bends as strongly as an
/// octahedron. The test `without_towers_the_surface_stays_close_to_the_limit` holds it.
pub(super) const ERROR_WITHOUT_TOWERS: f64 = 0.01;
/// About what an irregular corner costs with the lowest tower: 12 points for each level, shared with its neighbours,
/// and 9 for its cap. A mesh of triangles comes to 23.
const POINTS_PER_IRREGULAR_CORNER: usize = 24;
/// Towers are skipped past this many points. The least that a device's storage buffer holds, 128 MiB, is 8.4 million;
/// the rest is left for creases and boundaries.
const POINT_BUDGET: usize = 6_000_000;
/// The error without a tower grows with the valence.
const MAX_SKIPPED_VALENCE: usize = 12;

/// What a cage can afford. It depends on the topology alone.
#[derive(Clone, Copy, Debug)]
pub(super) struct Accuracy {
    /// How far a cap may stray from the limit where the cage bends strongly, in sizes of a face of the cage.
    ///
    /// With n irregular corners this is `1e-5 √n`, and at most 2e-3. Faces shrink against the model at about that rate,
    /// while the memory for another ring grows with n.
    pub cap_tolerance: f64,
    /// Past 250,000 irregular corners, or 83,000 triangles, Catmull-Clark gives smooth vertices no tower. Their patches
    /// are those of the first level, as in the first approximation of Loop and Schaefer (2008), bent to reach the
    /// vertex's limit. A triangle then costs 5 points and not 70.
    pub skips_smooth_towers: bool,
}

impl Accuracy {
    pub fn of<S: Scheme>(cage: &Level) -> Self {
        let kinds = vertex_kinds::<S>(cage, &vec![0; cage.face_count()], false);
        let irregular_corners =
            cage.corners.iter().filter(|corner| kinds[corner.vertex as usize] != VertexKind::Regular).count();
        Self {
            cap_tolerance: (1e-5 * (irregular_corners as f64).sqrt()).min(2e-3),
            skips_smooth_towers: S::SIDES == 4 && POINTS_PER_IRREGULAR_CORNER * irregular_corners > POINT_BUDGET,
        }
    }
}

/// Whether a vertex is plain enough to do without a tower.
pub(super) fn can_skip_tower(star: &Star) -> bool {
    star.sharpness == 0.0
        && star.sharp_spokes().next().is_none()
        && (3..=MAX_SKIPPED_VALENCE).contains(&star.corners.len())
}
