//! Models built by code.

mod atlas;
mod landscape;
mod mushrooms;
mod polyhedra;
mod sculpted;

use glam::{DVec3, Vec2};

use super::Mesh;
use crate::error::{Error, Result};

impl Mesh {
    /// The names that [`Mesh::sample`] knows.
    pub const SAMPLES: &[&str] =
        &["cube", "torus", "ball", "mixed", "icosahedron", "gear", "lattice", "vase", "rock", "terrain", "mushrooms"];

    /// A built-in model, centred on the origin with Y up. All have UVs, and all but the terrain are closed.
    ///
    /// | Name | What it is |
    /// |---|---|
    /// | `cube` | six quads, from -1 to 1 |
    /// | `torus` | quads only, with no extraordinary vertex |
    /// | `ball` | twelve pentagons and twenty hexagons |
    /// | `mixed` | faces of every size from three to eight sides |
    /// | `icosahedron` | triangles, for `pn` and `loop` |
    /// | `gear` | semi-sharp and infinitely sharp creases |
    /// | `lattice` | a pierced shell with twelve flared funnels |
    /// | `vase` | bicubic Bézier patches, some with a collapsed side |
    /// | `rock` | a displaced cage with UV seams |
    /// | `terrain` | a height map of mountains |
    /// | `mushrooms` | a cage with UV seams, and a vector displacement with overhangs |
    pub fn sample(name: &str) -> Result<Self> {
        match name {
            "cube" => polyhedra::cube().into_mesh(),
            "torus" => sculpted::torus(),
            "ball" => polyhedra::ball().into_mesh(),
            "mixed" => polyhedra::mixed().into_mesh(),
            "icosahedron" => polyhedra::icosahedron().into_mesh(),
            "gear" => sculpted::gear(),
            "lattice" => sculpted::lattice(),
            "vase" => Ok(sculpted::vase()),
            "rock" => landscape::rock(),
            "terrain" => landscape::terrain(),
            "mushrooms" => mushrooms::mushrooms(),
            _ => Err(Error::Invalid(format!("no sample `{name}`; there are {}", Self::SAMPLES.join(", ")))),
        }
    }
}

/// Polygons under construction.
#[derive(Default)]
struct Cage {
    points: Vec<DVec3>,
    faces: Vec<Vec<u32>>,
}

impl Cage {
    fn add(&mut self, point: DVec3) -> u32 {
        self.points.push(point);
        self.points.len() as u32 - 1
    }

    fn point(&self, vertex: u32) -> DVec3 {
        self.points[vertex as usize]
    }

    fn centre(&self, face: &[u32]) -> DVec3 {
        face.iter().map(|&vertex| self.point(vertex)).sum::<DVec3>() / face.len() as f64
    }

    /// Joins two loops of the same length with quads, which run along `from` in its own direction.
    fn bridge(&mut self, from: &[u32], to: &[u32]) {
        self.faces.extend(sides(from).zip(sides(to)).map(|([a, b], [d, c])| vec![a, b, c, d]));
    }

    /// Each face takes its UVs from the side of the bounding cube that it faces.
    fn into_mesh(self) -> Result<Mesh> {
        let size = 2.0 * self.points.iter().map(|point| point.abs().max_element()).fold(0.0, f64::max);
        let mesh = Mesh::new(self.points, self.faces)?;
        let mut uvs = Vec::new();
        for (index, face) in mesh.faces().enumerate() {
            let normal = mesh.area_vector(index);
            let axis = normal.abs().max_position();
            let [_, right, up] = cube_side(axis + if normal[axis] < 0.0 { 3 } else { 0 });
            let project = |point: DVec3| Vec2::new(point.dot(right) as f32, point.dot(up) as f32) + 0.5;
            uvs.extend(face.iter().map(|&vertex| project(mesh.positions[vertex as usize] / size)));
        }
        mesh.with_uvs(uvs)
    }
}

fn sides(face: &[u32]) -> impl Iterator<Item = [u32; 2]> {
    (0..face.len()).map(|i| [face[i], face[(i + 1) % face.len()]])
}

/// The directions out, right and up on the sides +X, +Y, +Z, -X, -Y and -Z of a cube.
fn cube_side(side: usize) -> [DVec3; 3] {
    let out = DVec3::AXES[side % 3] * if side < 3 { 1.0 } else { -1.0 };
    let up = if side % 3 == 1 { DVec3::NEG_Z } else { DVec3::Y };
    [out, up.cross(out), up]
}

/// A point at `turns` round the Y axis, counter-clockwise seen from above.
fn around_y(turns: f64, radius: f64, height: f64) -> DVec3 {
    let (sin, cos) = (turns * std::f64::consts::TAU).sin_cos();
    DVec3::new(radius * cos, height, -radius * sin)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Scene;
    use crate::mesh::Topology;

    #[test]
    fn solids_are_closed_outward_centred_and_mapped() {
        for name in Mesh::SAMPLES.iter().filter(|&&name| name != "terrain") {
            let mesh = Mesh::sample(name).unwrap();
            let topology = Topology::new(&mesh);
            let is_paired = |side| topology.twin(side).is_some() || mesh.is_collapsed(&topology, side);
            assert!((0..mesh.corners.len() as u32).all(is_paired), "{name} is open");
            let cone = |face| mesh.area_vector(face).dot(mesh.positions[mesh.face(face)[0] as usize]) / 3.0;
            assert!((0..mesh.face_count()).map(cone).sum::<f64>() > 0.1, "{name} is inside out");
            let [low, high] = mesh.bounds();
            assert!((low + high).length() < 0.15 * (high - low).length(), "{name} is off centre");
            assert_eq!(mesh.uvs.len(), mesh.corners.len(), "{name}");
        }
    }

    #[test]
    fn samples_have_the_faces_that_they_are_for() {
        let sides = |name| Scene::from(Mesh::sample(name).unwrap()).summary().faces_by_sides;
        assert_eq!(sides("ball"), [(5, 12), (6, 20)].into());
        assert_eq!(sides("icosahedron"), [(3, 20)].into());
        assert_eq!(sides("mixed").into_keys().collect::<Vec<_>>(), [3, 4, 5, 6, 7, 8]);
    }

    #[test]
    fn an_unknown_name_lists_the_known_ones() {
        assert!(Mesh::sample("teapot").unwrap_err().to_string().contains("cube, torus"));
    }
}
