//! Joins vertices at identical positions. UVs and normals belong to corners, so seams and hard edges survive.

use std::hash::BuildHasher;

use glam::DVec3;
use rustc_hash::FxBuildHasher;

use super::{DisjointSets, Mesh, Topology};

impl Mesh {
    /// Joins the vertices that have the same position and the same entry in `objects`, which may be empty. The first of
    /// each set stays, in its old order, and so does its entry.
    ///
    /// `were_joined` says for each vertex whether it stands for several, and is empty as long as none does.
    pub(crate) fn weld(&mut self, objects: &mut Vec<u32>, were_joined: &mut Vec<bool>) {
        const VACANT: u32 = u32::MAX;
        // Adding zero turns -0 into 0. Round numbers differ only in their high bits, which the hasher mixes poorly.
        let key = |vertex: u32| {
            let [x, y, z] = (self.positions[vertex as usize] + 0.0).to_array().map(f64::to_bits).map(|x| x ^ x >> 32);
            (x, y, z, objects.get(vertex as usize).copied().unwrap_or(0))
        };
        // Open addressing over vertex numbers: a tenth of the size of a map that holds its keys, so it stays in cache.
        let mut table = vec![VACANT; (2 * self.positions.len()).next_power_of_two()];
        let (mut joined, mut renumbered) = (Vec::new(), Vec::with_capacity(self.positions.len()));
        for vertex in 0..self.positions.len() as u32 {
            let (wanted, mask) = (key(vertex), table.len() - 1);
            let mut slot = FxBuildHasher.hash_one(wanted) as usize & mask;
            while table[slot] != VACANT && key(table[slot]) != wanted {
                slot = (slot + 1) & mask;
            }
            if table[slot] == VACANT {
                table[slot] = vertex;
                renumbered.push(joined.len() as u32);
                joined.push(were_joined.get(vertex as usize) == Some(&true));
            } else {
                let number = renumbered[table[slot] as usize];
                renumbered.push(number);
                joined[number as usize] = true;
            }
        }
        if joined.len() == self.positions.len() {
            return;
        }
        if !objects.is_empty() {
            let mut kept = vec![0; joined.len()];
            renumbered.iter().zip(objects.iter()).for_each(|(&number, &object)| kept[number as usize] = object);
            *objects = kept;
        }
        let mut positions = vec![DVec3::ZERO; joined.len()];
        renumbered.iter().zip(&self.positions).for_each(|(&number, &position)| positions[number as usize] = position);
        self.positions = positions;

        let creases = self.tags.creases.iter_mut().flat_map(|(edge, _)| edge);
        let tagged = creases.chain(self.tags.corners.iter_mut().map(|(vertex, _)| vertex));
        for vertex in self.corners.iter_mut().chain(self.bezier_nets.as_flattened_mut()).chain(tagged) {
            *vertex = renumbered[*vertex as usize];
        }
        *were_joined = joined;
    }

    /// Undoes welding where it fused solids that only touch, at a point, along edges or face to face: a `joined` vertex
    /// becomes one for each fan of faces round it. The mesh must have no tags.
    pub(crate) fn part_touching_solids(&mut self, joined: &[bool]) {
        if joined.is_empty() {
            return;
        }
        let topology = &Topology::new(self);
        let mut fans = DisjointSets::new(self.corners.len());
        let mut glue = |a: u32, b: u32| {
            let ends = |side: u32| match topology.is_forward(side) {
                true => [side, topology.next(side)],
                false => [topology.next(side), side],
            };
            ends(a).into_iter().zip(ends(b)).for_each(|(a, b)| fans.join(a, b));
        };
        for edge in 0..topology.edge_count() {
            let sides = topology.edge_sides(edge);
            match (sides.len() > 2).then(|| self.wedges(topology, sides)).flatten() {
                Some(wedges) => wedges.chunks(2).for_each(|pair| glue(pair[0], pair[1])),
                None => sides.windows(2).for_each(|pair| glue(pair[0], pair[1])),
            }
        }
        for vertex in (0..joined.len() as u32).filter(|&vertex| joined[vertex as usize]) {
            // A fan is named by its first corner, so that corner has its vertex before the others ask for it.
            for &corner in topology.vertex_corners(vertex).iter().skip(1) {
                let first = fans.find(corner);
                self.corners[corner as usize] = if first == corner {
                    self.positions.push(self.positions[vertex as usize]);
                    self.positions.len() as u32 - 1
                } else {
                    self.corners[first as usize]
                };
            }
        }
    }

    /// Orders the sides along an edge so that each two in turn enclose a wedge of solid, if they do.
    fn wedges(&self, topology: &Topology, sides: &[u32]) -> Option<Vec<u32>> {
        /// In radians. Of two faces that lie on each other, the one that closes a wedge must come first.
        const TIE_BREAK: f64 = 1e-4;
        let position = |corner: u32| self.positions[self.corners[corner as usize] as usize];
        let sign = |side: u32| if topology.is_forward(side) { 1.0 } else { -1.0 };
        let axis = ((position(topology.next(sides[0])) - position(sides[0])) * sign(sides[0])).try_normalize()?;
        let x = axis.any_orthonormal_vector();
        // Turning about the axis, one enters a solid through a backward side and leaves it through a forward one.
        let angle = |side: u32| {
            let into_face: DVec3 = self.area_vector(topology.face(side) as usize).cross(axis) * sign(side);
            let angle = into_face.dot(axis.cross(x)).atan2(into_face.dot(x)) - TIE_BREAK * sign(side);
            angle.rem_euclid(std::f64::consts::TAU)
        };
        let mut around: Vec<(f64, u32)> = sides.iter().map(|&side| (angle(side), side)).collect();
        around.sort_by(|a, b| a.0.total_cmp(&b.0));
        let mut around: Vec<u32> = around.into_iter().map(|(_, side)| side).collect();
        if topology.is_forward(around[0]) {
            around.rotate_left(1);
        }
        let is_wedge = |pair: &[u32]| matches!(*pair, [a, b] if !topology.is_forward(a) && topology.is_forward(b));
        around.chunks(2).all(is_wedge).then_some(around)
    }
}
