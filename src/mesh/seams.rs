//! Closes seams whose two sides differ only by rounding, as those of a sphere do whose sin(2π) is not quite 0.
//!
//! Nearness alone joins nothing, since a real feature may be thinner than any tolerance. Vertices are joined where two
//! long open edges run side by side with their faces on different sides, and where a whole hole is a single point.

use glam::{BVec3, DVec3, I64Vec3};
use rustc_hash::FxHashMap;

use super::Mesh;
use super::borders::{LEAST_LENGTH_IN_GAPS, OpenSide};

/// Shares of the mesh's rounding that are tried in turn. The small ones find the seams of small parts in a large scene,
/// all of whose vertices the large one would gather.
const TOLERANCES: [f64; 3] = [1e-6, 1e-3, 1.0];
/// Where the sides of a bicubic net lie, in order round it.
const NET_OUTLINE: [usize; 12] = [0, 1, 2, 3, 7, 11, 15, 14, 13, 12, 8, 4];

impl Mesh {
    /// [`Mesh::weld`], and then the same for seams. `objects` follows the vertices.
    pub(crate) fn weld_with_seams(&mut self, objects: &mut Vec<u32>) -> Vec<bool> {
        let mut joined = Vec::new();
        self.weld(objects, &mut joined);
        let mut sides = self.outlines_open_sides();
        if sides.is_empty() {
            return joined;
        }
        let rounding = self.rounding();
        // Most borders are real ones, and one look tells.
        if self.gather(&sides, objects, rounding).iter().all(|(vertex, leader)| vertex == leader) {
            return joined;
        }
        for share in TOLERANCES {
            if self.snap_seams(&sides, objects, share * rounding) {
                self.weld(objects, &mut joined);
                sides = self.outlines_open_sides();
            }
        }
        joined
    }

    /// The open sides of the polygons, or those of the control nets.
    fn outlines_open_sides(&self) -> Vec<OpenSide> {
        if self.bezier_nets.is_empty() {
            return self.open_sides();
        }
        let corners = self.bezier_nets.iter().flat_map(|net| NET_OUTLINE.map(|index| net[index])).collect();
        let face_starts = (0..=self.bezier_nets.len()).map(|face| (NET_OUTLINE.len() * face) as u32).collect();
        Self { positions: self.positions.clone(), corners, face_starts, ..Self::empty() }.open_sides()
    }

    /// Gives the vertices that belong together the same position, and says whether any moved.
    fn snap_seams(&mut self, sides: &[OpenSide], objects: &[u32], tolerance: f64) -> bool {
        let leaders = self.gather(sides, objects, tolerance);
        let leader = |vertex: u32| leaders[&vertex];
        let position = |vertex: u32| self.positions[vertex as usize];
        let mut clusters: FxHashMap<u32, Cluster> = FxHashMap::default();
        for (&vertex, &leader) in leaders.iter().filter(|(vertex, leader)| vertex != leader) {
            let cluster = clusters.entry(leader).or_default();
            cluster.spread = cluster.spread.max(position(vertex).distance(position(leader)));
        }
        if clusters.is_empty() {
            return false;
        }

        let mut first_sides: FxHashMap<[u32; 2], &OpenSide> = FxHashMap::default();
        for side in sides {
            let ends @ [a, b] = side.ends.map(leader);
            let gap = ends.iter().filter_map(|end| clusters.get(end)).map(|it| it.spread).fold(0.0, f64::max);
            let is_seam = a != b && {
                let first = *first_sides.entry([a.min(b), a.max(b)]).or_insert(side);
                first.corner != side.corner
                    && position(a).distance(position(b)) > LEAST_LENGTH_IN_GAPS * gap
                    && !side.is_folded_onto(first, gap)
            };
            for end in ends {
                if let Some(cluster) = clusters.get_mut(&end) {
                    cluster.is_on_seam |= is_seam;
                    cluster.has_long_side |= a != b;
                }
            }
        }
        self.measure_room(&leaders, &mut clusters);

        let mut has_moved = false;
        for (&vertex, leader) in &leaders {
            if clusters.get(leader).is_some_and(Cluster::is_one_point) {
                self.positions[vertex as usize] = self.positions[*leader as usize];
                has_moved = true;
            }
        }
        has_moved
    }

    /// For each vertex of `sides`, the first in its object that is within `tolerance` along every axis, or itself.
    /// Those leaders are further apart than that, so a cell holds few and the time is linear.
    fn gather(&self, sides: &[OpenSide], objects: &[u32], tolerance: f64) -> FxHashMap<u32, u32> {
        let [low, _] = self.bounds();
        let mut cells: FxHashMap<(I64Vec3, u32), Vec<u32>> = FxHashMap::default();
        let mut leaders = FxHashMap::default();
        for vertex in sides.iter().flat_map(|side| side.ends) {
            leaders.entry(vertex).or_insert_with(|| {
                let point = self.positions[vertex as usize];
                let object = objects.get(vertex as usize).copied().unwrap_or(0);
                // Cells are twice the tolerance wide, so the box round a point touches at most two along each axis.
                let cell =
                    |offset: DVec3| ((point - low + offset * tolerance) / (2.0 * tolerance)).floor().as_i64vec3();
                let corner =
                    |i: u32| DVec3::select(BVec3::new(i & 1 != 0, i & 2 != 0, i & 4 != 0), DVec3::ONE, -DVec3::ONE);
                let near = (0..8).filter_map(|i| cells.get(&(cell(corner(i)), object))).flatten().copied();
                let is_close = |other: &u32| point.abs_diff_eq(self.positions[*other as usize], tolerance);
                near.filter(is_close).min().unwrap_or_else(|| {
                    cells.entry((cell(DVec3::ZERO), object)).or_default().push(vertex);
                    vertex
                })
            });
        }
        leaders
    }

    fn measure_room(&self, leaders: &FxHashMap<u32, u32>, clusters: &mut FxHashMap<u32, Cluster>) {
        for (index, face) in self.faces().enumerate() {
            let vertices = self.bezier_nets.get(index).map_or(face, |net| net);
            let mut width = None;
            for leader in vertices.iter().filter_map(|vertex| leaders.get(vertex)) {
                if let Some(cluster) = clusters.get_mut(leader) {
                    cluster.room = cluster.room.max(*width.get_or_insert_with(|| self.breadth(vertices)));
                }
            }
        }
    }

    /// How far some of `vertices` lie off the line from the first to the one that is furthest from it.
    fn breadth(&self, vertices: &[u32]) -> f64 {
        let first = self.positions[vertices[0] as usize];
        let offsets = || vertices.iter().map(|&vertex| self.positions[vertex as usize] - first);
        let furthest = offsets().max_by(|a, b| a.length_squared().total_cmp(&b.length_squared()));
        let axis = furthest.unwrap_or_default().normalize_or_zero();
        offsets().map(|offset| offset.cross(axis).length()).fold(0.0, f64::max)
    }
}

/// Vertices on a border that lie within the tolerance of one of them.
#[derive(Default)]
struct Cluster {
    /// How far the furthest is from that one.
    spread: f64,
    /// The breadth of the broadest face that touches it.
    room: f64,
    is_on_seam: bool,
    /// Otherwise a whole border lies within it: a pinhole at a pole.
    has_long_side: bool,
}

impl Cluster {
    fn is_one_point(&self) -> bool {
        // Where no face is much broader than the cluster, it is the tip of a needle or the end of a ribbon. Facets of
        // CAD files are often slender, so this asks less than is asked of a seam's length.
        const LEAST_ROOM_IN_SPREADS: f64 = 30.0;
        (self.is_on_seam || !self.has_long_side) && self.room > LEAST_ROOM_IN_SPREADS * self.spread
    }
}
