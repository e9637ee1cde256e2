//! Mends or drops degenerate and repeated faces. Tags follow the faces.

use rustc_hash::FxHashSet;

use super::{Mesh, Topology};

/// How many faces had each fault.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Mended {
    /// Dropped, for having no three different vertices.
    pub degenerate: usize,
    /// Kept, without the corners that repeated others.
    pub shortened: usize,
    /// Dropped, for being the same as an earlier face.
    pub repeated: usize,
    /// Turned to agree with their neighbours.
    pub turned: usize,
    /// Not faces, but vertices in the middle of a side that became corners of its face.
    pub t_junctions: usize,
}

impl Mended {
    pub fn warning(&self) -> Option<String> {
        let faults = [
            ("dropped", self.degenerate, "degenerate face", ""),
            ("dropped", self.repeated, "repeated face", ""),
            ("mended", self.shortened, "face", " with repeated vertices"),
            ("turned", self.turned, "face", " wound against the rest"),
            ("closed", self.t_junctions, "T-junction", ""),
        ];
        let describe = |(verb, count, noun, after): (&str, usize, &str, &str)| {
            (count > 0).then(|| format!("{verb} {count} {noun}{}{after}", if count == 1 { "" } else { "s" }))
        };
        Some(faults.into_iter().filter_map(describe).collect::<Vec<_>>().join(", ")).filter(|text| !text.is_empty())
    }
}

impl Mesh {
    /// Mends a mesh of polygons. With `keep_poles`, a face keeps sides of no length.
    ///
    /// A face of no area whose vertices differ stays, because it may be all that closes a T-junction. So does a face
    /// that repeats another backwards: that is how two-sided sheets and solids in contact are made.
    pub(crate) fn repair(&mut self, keep_poles: bool, mended: &mut Mended) {
        mended.degenerate += self.rewrite_faces(|_, face, kept| {
            kept.extend((0..face.len()).filter(|&i| face[i] != *face.get(i + 1).unwrap_or(&face[0])));
            let lap = first_lap(face, kept);
            let is_fold = matches!(kept[..lap], [a, b, c, d] if face[a] == face[c] || face[b] == face[d]);
            if lap < 3 || is_fold {
                kept.clear();
            } else if keep_poles && lap == kept.len() {
                kept.clear();
                kept.extend(0..face.len());
            } else {
                kept.truncate(lap);
                mended.shortened += usize::from(lap < face.len());
            }
        });

        // Both faults make two sides run the same way, and sound meshes are spared the cost of a topology.
        if self.has_parallel_sides() {
            mended.repeated += self.drop_repeated_faces();
            mended.turned += self.orient(&Topology::new(self));
        }
        if !self.tags.creases.is_empty() {
            let sides: FxHashSet<[u32; 2]> = self.sides().collect();
            self.tags.creases.retain(|&([a, b], _)| sides.contains(&[a, b]) || sides.contains(&[b, a]));
        }
    }

    /// Whether two sides run from the same vertex to the same vertex.
    fn has_parallel_sides(&self) -> bool {
        // A counting sort of the sides' ends by their starts.
        let mut places = vec![0u32; self.positions.len()];
        self.corners.iter().for_each(|&vertex| places[vertex as usize] += 1);
        places.iter_mut().fold(0, |start, count| start + std::mem::replace(count, start));
        let mut ends = vec![0; self.corners.len()];
        self.sides().for_each(|[from, to]| {
            ends[places[from as usize] as usize] = to;
            places[from as usize] += 1;
        });

        let (mut last_reached_from, mut start) = (vec![u32::MAX; self.positions.len()], 0);
        (0..).zip(places).any(|(from, end)| {
            let ends = &ends[std::mem::replace(&mut start, end) as usize..end as usize];
            ends.iter().any(|&to| std::mem::replace(&mut last_reached_from[to as usize], from) == from)
        })
    }

    fn drop_repeated_faces(&mut self) -> usize {
        let topology = Topology::new(self);
        // Every side of a repeated face runs the same way as another, so only faces without a twin need be compared.
        let suspects: Vec<bool> = (0..self.face_count())
            .map(|face| self.face_corners(face).all(|corner| topology.twin(corner as u32).is_none()))
            .collect();
        let mut seen = FxHashSet::default();
        self.retain_faces(|index, face| !suspects[index] || seen.insert(from_least_side(face)))
    }

    /// Keeps the polygons for whose index and vertices `keep` holds, and returns how many were dropped.
    pub(crate) fn retain_faces(&mut self, mut keep: impl FnMut(usize, &[u32]) -> bool) -> usize {
        let Some(first) = (0..self.face_count()).find(|&face| !keep(face, self.face(face))) else { return 0 };
        self.rewrite_faces(|index, face, kept| {
            if index < first || index > first && keep(index, face) {
                kept.extend(0..face.len());
            }
        })
    }

    /// `choose` lists in ascending order which of a face's corners stay; a face with none is dropped. Returns how many were.
    fn rewrite_faces(&mut self, mut choose: impl FnMut(usize, &[u32], &mut Vec<usize>)) -> usize {
        let (mut kept, mut dropped, mut next_start, mut end) = (Vec::new(), Vec::new(), 0, 0);
        for face in 0..self.face_count() {
            let start = std::mem::replace(&mut next_start, self.face_starts[face + 1] as usize);
            kept.clear();
            choose(face, &self.corners[start..next_start], &mut kept);
            if kept.is_empty() {
                dropped.push(face as u32);
                continue;
            }
            for corner in kept.iter().map(|offset| start + offset) {
                if corner != end {
                    move_within(&mut self.corners, corner, end);
                    move_within(&mut self.uvs, corner, end);
                    move_within(&mut self.second_uvs, corner, end);
                    move_within(&mut self.normals, corner, end);
                    move_within(&mut self.colors, corner, end);
                }
                end += 1;
            }
            move_within(&mut self.face_materials, face, face - dropped.len());
            move_within(&mut self.smoothing_groups, face, face - dropped.len());
            self.face_starts[face + 1 - dropped.len()] = end as u32;
        }
        self.face_starts.truncate(self.face_starts.len() - dropped.len());
        self.corners.truncate(end);
        self.uvs.truncate(end);
        self.second_uvs.truncate(end);
        self.normals.truncate(end);
        self.colors.truncate(end);
        self.face_materials.truncate(self.face_count());
        self.smoothing_groups.truncate(self.face_count());
        self.tags
            .holes
            .retain_mut(|hole| dropped.binary_search(hole).map_err(|before| *hole -= before as u32).is_err());
        dropped.len()
    }
}

/// Does nothing to an attribute that the mesh lacks.
fn move_within<T: Copy>(list: &mut [T], from: usize, to: usize) {
    if let Some(&value) = list.get(from) {
        list[to] = value;
    }
}

/// How many of `corners` make one lap, where they go round the same vertices several times; otherwise all.
fn first_lap(face: &[u32], corners: &[usize]) -> usize {
    let vertex = |i: usize| face[corners[i]];
    let repeats =
        |&lap: &usize| corners.len().is_multiple_of(lap) && (lap..corners.len()).all(|i| vertex(i) == vertex(i - lap));
    (1..corners.len()).find(|&i| vertex(i) == vertex(0)).filter(repeats).unwrap_or(corners.len())
}

/// The same list for a face whichever corner it starts at.
fn from_least_side(face: &[u32]) -> Vec<u32> {
    let first = (0..face.len()).min_by_key(|&i| (face[i], face[(i + 1) % face.len()])).unwrap_or(0);
    [&face[first..], &face[..first]].concat()
}
