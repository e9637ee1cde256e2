//! Decides whether two faces put the edge between them in the same place. `walls.rs` closes the edges where they do not.
//!
//! A wrong "no" costs one strip of triangles, and a wrong "yes" loses the bound over a whole face. So whatever cannot be
//! worked out here counts as a jump.

use glam::DVec2;

use crate::mesh::{AddressMode, Displacement, Sampling, TexelFilter, VectorSpace};
use crate::surface::Surface;

/// Offsets that differ by less than this share of their edge's length are the same: eight units in f32's last place.
const ROUNDING: f64 = 1e-6;
/// Along an edge, a filtered map is a polynomial of degree six at most between two texels.
const SAMPLES_PER_TEXEL: f64 = 7.0;
/// An edge that crosses more texels than this is not compared.
const MOST_TEXELS: f64 = 65_536.0;

/// One face's side of an edge, as the mesh's corners at its ends, in the edge's direction.
pub(super) type Border = [u32; 2];

pub(super) struct Jumps<'a> {
    surface: &'a Surface,
    /// The model has a user's surface, which may move a point by its normal and by its UV.
    is_custom: bool,
    diagonal: f64,
}

/// A displacement along one border.
struct Profile<'a> {
    displacement: &'a Displacement,
    scale: f64,
    /// In the map's own coordinates.
    ends: [DVec2; 2],
}

impl<'a> Jumps<'a> {
    /// `None` if nothing moves the surface.
    pub fn new(surface: &'a Surface, is_custom: bool) -> Option<Self> {
        let [low, high] = surface.mesh.bounds();
        let is_displaced = surface.mesh.materials.iter().any(|material| material.displacement.is_some());
        (is_custom || is_displaced).then(|| Self { surface, is_custom, diagonal: low.distance(high) })
    }

    /// Whether anything moves the face that has this corner.
    pub fn moves(&self, corner: u32) -> bool {
        self.is_custom || self.displacement(corner).is_some()
    }

    /// Whether two borders of one edge may lie apart. On a `hard` edge their normals differ.
    pub fn between(&self, borders: [Border; 2], hard: bool) -> bool {
        let mesh = &self.surface.mesh;
        let uvs = borders.map(|border| border.map(|corner| mesh.uvs.get(corner as usize)));
        if self.is_custom && (hard || uvs[0] != uvs[1]) {
            return true;
        }
        let profiles = borders.map(|border| self.profile(border));
        let has_linear_uvs = self.surface.smooth_uvs.is_empty();
        if let [Some(first), Some(second)] = &profiles
            && !hard
            && first.repeats(second, has_linear_uvs)
        {
            return false;
        }

        let present = || profiles.iter().flatten();
        let texels = present().map(Profile::texels).fold(0.0, f64::max);
        if texels > MOST_TEXELS || !present().all(|profile| profile.can_be_sampled(has_linear_uvs)) {
            return true;
        }
        let [start, end] = borders[0].map(|corner| mesh.positions[mesh.corners[corner as usize] as usize]);
        let steps = (texels * SAMPLES_PER_TEXEL) as u32 + 1;
        (0..=steps).any(|step| {
            let along = f64::from(step) / f64::from(steps);
            let [a, b] = [0, 1].map(|side| profiles[side].as_ref().map_or(0.0, |profile| profile.offset(along)));
            let gap = if hard { a.abs() + b.abs() } else { (a - b).abs() };
            gap > ROUNDING * start.distance(end)
        })
    }

    fn displacement(&self, corner: u32) -> Option<&'a Displacement> {
        self.surface.mesh.material(self.surface.topology.face(corner) as usize).displacement.as_ref()
    }

    fn profile(&self, border: Border) -> Option<Profile<'a>> {
        let displacement = self.displacement(border[0])?;
        let Sampling { uv_set, transform, .. } = displacement.sampling();
        let uvs = self.surface.mesh.uv_set(uv_set);
        let uv = |corner: u32| uvs.get(corner as usize).copied().unwrap_or_default();
        let ends = border.map(|corner| transform.transform_point2(uv(corner)).as_dvec2());
        let scale = displacement.scale_for(self.diagonal).into();
        (scale != 0.0).then_some(Profile { displacement, scale, ends })
    }
}

impl Profile<'_> {
    /// Whether both read the same texels of one map: at the same UVs, or whole repeats apart. Smooth UVs bend each side
    /// of a seam by its own island.
    fn repeats(&self, other: &Self, has_linear_uvs: bool) -> bool {
        // A tangent frame follows the UVs of the whole face, and so differs even where those of the edge do not.
        let follows_tangents = self.displacement.vector_space().is_some_and(|space| space != VectorSpace::Object);
        if self.displacement.key() != other.displacement.key() || follows_tangents {
            return false;
        }
        let shift = other.ends[0] - self.ends[0];
        let can_repeat = has_linear_uvs && self.displacement.map.tiles().is_empty();
        let modes = self.displacement.sampling().address_modes;
        let is_whole = |axis: usize| {
            shift[axis] == 0.0 || can_repeat && modes[axis] == AddressMode::Repeat && shift[axis].fract() == 0.0
        };
        shift == other.ends[1] - self.ends[1] && is_whole(0) && is_whole(1)
    }

    /// Whether [`Profile::offset`] is what the shaders will find.
    fn can_be_sampled(&self, has_linear_uvs: bool) -> bool {
        let map = &self.displacement.map;
        let is_level = || map.values.iter().all(|&value| value == map.values[0]);
        self.displacement.vector.is_none() && map.tiles().is_empty() && (has_linear_uvs || is_level())
    }

    /// How many it crosses.
    fn texels(&self) -> f64 {
        ((self.ends[1] - self.ends[0]) * size_of_map(self.displacement)).abs().element_sum()
    }

    /// How far the border moves along its normal, `along` the way from 0 to 1.
    fn offset(&self, along: f64) -> f64 {
        self.scale * self.displacement.height_at(self.ends[0].lerp(self.ends[1], along))
    }
}

fn size_of_map(displacement: &Displacement) -> DVec2 {
    DVec2::from(displacement.map.size.map(f64::from))
}

impl Displacement {
    /// The filtered value of a single map less its mid value, at a point in the map's own coordinates.
    pub(crate) fn height_at(&self, uv: DVec2) -> f64 {
        let map = &self.map;
        let Sampling { address_modes, filter, .. } = self.sampling();
        let at = DVec2::new(uv.x, 1.0 - uv.y) * size_of_map(self) - 0.5;
        let [columns, rows] = [0, 1].map(|axis| taps(at[axis], map.size[axis], address_modes[axis], filter));
        let mut value = 0.0;
        for (row, row_weight) in rows {
            for (column, weight) in columns {
                value += row_weight * weight * f64::from(map.values[row * map.size[0] as usize + column]);
            }
        }
        value - f64::from(self.mid)
    }
}

/// The four texels round a place on one axis, with their weights. Texel centres are at whole numbers.
fn taps(at: f64, size: u32, mode: AddressMode, filter: TexelFilter) -> [(usize, f64); 4] {
    let t = at - at.floor();
    let weights = match filter {
        TexelFilter::Nearest => [0.0, 1.0 - t.round(), t.round(), 0.0],
        TexelFilter::Linear => [0.0, 1.0 - t, t, 0.0],
        TexelFilter::Cubic => {
            let s = 1.0 - t;
            [-s * s * t / 2.0, s + s * t * (1.0 - 1.5 * t), t + s * t * (1.0 - 1.5 * s), -s * t * t / 2.0]
        }
    };
    let size = f64::from(size);
    std::array::from_fn(|tap| {
        let texel = at.floor() + tap as f64 - 1.0;
        let wrapped = match mode {
            AddressMode::Repeat => texel.rem_euclid(size),
            AddressMode::Clamp => texel,
            AddressMode::Mirror => texel.rem_euclid(2.0 * size).min((-1.0 - texel).rem_euclid(2.0 * size)),
        };
        (wrapped.clamp(0.0, size - 1.0) as usize, weights[tap])
    })
}
