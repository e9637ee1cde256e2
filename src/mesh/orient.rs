//! Winds faces the same way as their neighbours, and outward where that can be told.

use glam::DVec3;

use super::{Mesh, Topology};

/// Faces that can be reached from each other across edges of exactly two sides.
struct Sheet {
    faces: Vec<u32>,
    is_closed: bool,
    /// Not so for a Möbius strip.
    is_orientable: bool,
}

impl Mesh {
    /// Returns how many faces were turned; `topology` is stale if any were.
    ///
    /// A sheet of polygons that agrees with itself is left as it is, since a room is rightly wound inward. Patch files
    /// have no rule of winding, so their sheets are always judged.
    pub(crate) fn orient(&mut self, topology: &Topology) -> usize {
        let are_patches = !self.bezier_nets.is_empty();
        let clashes =
            |edge| matches!(*topology.edge_sides(edge), [a, b] if topology.is_forward(a) == topology.is_forward(b));
        if !are_patches && !(0..topology.edge_count()).any(clashes) {
            return 0;
        }
        // For each face that was reached, whether it is wound against the first of its sheet.
        let mut against = vec![None; self.face_count()];
        let mut to_turn: Vec<u32> = Vec::new();
        for first in 0..self.face_count() {
            if against[first].is_some() {
                continue;
            }
            let sheet = self.walk_sheet(topology, first, &mut against);
            let is_against = |face: u32| against[face as usize] == Some(true);
            let dissenters = sheet.faces.iter().filter(|&&face| is_against(face)).count();
            if !sheet.is_orientable || dissenters == 0 && !are_patches {
                continue;
            }
            let first_is_inward =
                (sheet.is_closed || are_patches).then(|| self.is_inward(&sheet, is_against)).flatten();
            let turn_first = first_is_inward.unwrap_or(2 * dissenters > sheet.faces.len());
            to_turn.extend(sheet.faces.iter().filter(|&&face| is_against(face) != turn_first));
        }
        for &face in &to_turn {
            self.turn_face(face as usize);
        }
        to_turn.len()
    }

    fn walk_sheet(&self, topology: &Topology, first: usize, against: &mut [Option<bool>]) -> Sheet {
        let mut sheet = Sheet { faces: vec![first as u32], is_closed: true, is_orientable: true };
        against[first] = Some(false);
        let mut visited = 0;
        while let Some(&face) = sheet.faces.get(visited) {
            visited += 1;
            for side in self.face_corners(face as usize).map(|corner| corner as u32) {
                if self.is_collapsed(topology, side) {
                    continue;
                }
                let [a, b] = *topology.edge_sides(topology.edge(side)) else {
                    sheet.is_closed = false;
                    continue;
                };
                let neighbour = topology.face(a + b - side);
                let wanted = against[face as usize].map(|it| it ^ (topology.is_forward(a) == topology.is_forward(b)));
                if against[neighbour as usize].is_none() {
                    against[neighbour as usize] = wanted;
                    sheet.faces.push(neighbour);
                }
                sheet.is_orientable &= against[neighbour as usize] == wanted;
            }
        }
        sheet
    }

    /// Whether the sheet, wound as its first face is, has a negative volume about its centre. `None` if it is too flat
    /// to tell. For patches the control net stands in for the surface.
    fn is_inward(&self, sheet: &Sheet, is_against: impl Fn(u32) -> bool) -> Option<bool> {
        let position = |vertex: u32| self.positions[vertex as usize];
        // A point and an area vector for each flat piece.
        let mut pieces: Vec<(DVec3, DVec3)> = Vec::new();
        for &face in &sheet.faces {
            let sign = if is_against(face) { -1.0 } else { 1.0 };
            match self.bezier_nets.get(face as usize) {
                None => pieces.push((position(self.face(face as usize)[0]), sign * self.area_vector(face as usize))),
                Some(net) => pieces.extend([0, 1, 2, 4, 5, 6, 8, 9, 10].map(|cell| {
                    let [a, b, c, d] = [0, 1, 5, 4].map(|offset| position(net[cell + offset]));
                    ((a + b + c + d) / 4.0, sign * (c - a).cross(d - b) / 2.0)
                })),
            }
        }
        let area: f64 = pieces.iter().map(|(_, normal)| normal.length()).sum();
        let centre = pieces.iter().map(|(point, normal)| *point * normal.length()).sum::<DVec3>() / area;
        let volume = pieces.iter().map(|(point, normal)| (*point - centre).dot(*normal)).sum::<f64>() / 3.0;
        // In these terms a sphere's volume is 0.094.
        let least = if sheet.is_closed { 1e-9 } else { 0.005 };
        (volume.abs() > least * area.powf(1.5)).then_some(volume < 0.0)
    }

    /// Normals that followed the wrong winding are turned with it; those that agreed with the neighbours stay.
    fn turn_face(&mut self, face: usize) {
        self.reverse_face(face);
        let (outward, corners) = (self.area_vector(face), self.face_corners(face));
        if let Some(normals) = self.normals.get_mut(corners)
            && normals.iter().map(|normal| normal.as_dvec3().dot(outward)).sum::<f64>() < 0.0
        {
            normals.iter_mut().for_each(|normal| *normal = -*normal);
        }
    }
}
