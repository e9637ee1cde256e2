//! The meshes and height maps of the tests.

use std::f64::consts::TAU;

use vktess::glam::{DVec2, DVec3, Vec2};
use vktess::{Displacement, HeightMap, Mesh};

/// A repeatable stream of numbers: the high bits of a linear congruential generator.
pub struct Random(u64);

impl Random {
    pub fn new(seed: u64) -> Self {
        Self(seed.wrapping_mul(0x9e37_79b9_7f4a_7c15))
    }

    pub fn unit(&mut self) -> f64 {
        self.0 = self.0.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1_442_695_040_888_963_407);
        (self.0 >> 11) as f64 / (1u64 << 53) as f64
    }

    pub fn below(&mut self, count: usize) -> usize {
        (self.unit() * count as f64) as usize
    }

    pub fn direction(&mut self) -> DVec3 {
        let (height, around) = (2.0 * self.unit() - 1.0, DVec2::from_angle(TAU * self.unit()));
        (around * (1.0 - height * height).sqrt()).extend(height)
    }
}

/// Each face has its own cell of an atlas with this many columns, so every edge is a seam and a UV names its face.
const ATLAS_COLUMNS: usize = 8;
/// Of a face's regular polygon, in cells.
const ATLAS_RADIUS: f64 = 0.45;

#[derive(Clone, Debug, Default)]
pub struct Cage {
    pub points: Vec<DVec3>,
    pub faces: Vec<Vec<u32>>,
    pub creases: Vec<([u32; 2], f32)>,
}

pub fn sides(face: &[u32]) -> impl Iterator<Item = [u32; 2]> {
    (0..face.len()).map(|i| [face[i], face[(i + 1) % face.len()]])
}

impl Cage {
    /// `rings` regular polygons of radius 1 round the Y axis, evenly from -`reach` to `reach`, joined by quads.
    pub fn tube(around: u32, rings: u32, reach: f64) -> Self {
        let point = |index: u32| {
            let at = DVec2::from_angle(TAU * f64::from(index % around) / f64::from(around));
            DVec3::new(at.x, reach * (2.0 * f64::from(index / around) / f64::from(rings - 1) - 1.0), -at.y)
        };
        let quad = |index: u32| {
            let next = index - index % around + (index + 1) % around;
            vec![index, next, next + around, index + around]
        };
        let (points, faces) = ((0..around * rings).map(point), (0..around * (rings - 1)).map(quad));
        Self { points: points.collect(), faces: faces.collect(), creases: Vec::new() }
    }

    pub fn prism(around: u32) -> Self {
        let mut cage = Self::tube(around, 2, 0.75);
        cage.faces.extend([(0..around).rev().collect(), (around..2 * around).collect()]);
        cage
    }

    /// Quads that face up, from -1 to 1 in X and Z.
    pub fn sheet(cells: u32, height: impl Fn(f64, f64) -> f64) -> Self {
        let point = |index: u32| {
            let [x, z] =
                [index % (cells + 1), index / (cells + 1)].map(|at| f64::from(2 * at) / f64::from(cells) - 1.0);
            DVec3::new(x, height(x, z), z)
        };
        let quad = |cell: u32| [cells + 1, cells + 2, 1, 0].map(|step| cell + cell / cells + step).to_vec();
        let (points, faces) = ((0..(cells + 1).pow(2)).map(point), (0..cells * cells).map(quad));
        Self { points: points.collect(), faces: faces.collect(), creases: Vec::new() }
    }

    /// A closed cage round the origin, with faces of three to eight sides and creases of every kind.
    pub fn random(seed: u64) -> Self {
        let mut random = Random::new(seed);
        let mut cage = Self::prism(3 + (seed % 6) as u32);
        for _ in 0..2 {
            let face = random.below(cage.faces.len());
            cage.cut_ear(face);
            let face = random.below(cage.faces.len());
            cage.truncate(cage.faces[face][0]);
        }
        cage.points.iter_mut().for_each(|point| *point += 0.07 * random.direction());
        let mut edges: Vec<_> = cage.faces.iter().flat_map(|face| sides(face)).filter(|[a, b]| a < b).collect();
        for sharpness in [2.5, 10.0, 6.0 * random.unit() as f32, 10.0, 6.0 * random.unit() as f32] {
            cage.creases.push((edges.swap_remove(random.below(edges.len())), sharpness));
        }
        cage
    }

    /// Cuts a face's second corner off, as a triangle.
    fn cut_ear(&mut self, face: usize) {
        if self.faces[face].len() > 3 {
            let ear = self.faces[face][..3].to_vec();
            self.faces[face].remove(1);
            self.faces.push(ear);
        }
    }

    /// Replaces a vertex by a face, unless a face round it would get more than eight sides.
    fn truncate(&mut self, vertex: u32) {
        if self.faces.iter().any(|face| face.contains(&vertex) && face.len() == 8) {
            return;
        }
        // The face that leaves the vertex towards each neighbour, and the neighbour that it comes from.
        let turn = |faces: &[Vec<u32>], towards: u32| {
            let corners = faces.iter().enumerate().flat_map(|(index, face)| {
                sides(face).position(|side| side == [vertex, towards]).map(|corner| (index, corner, face))
            });
            corners.map(|(index, corner, face)| (index, face[(corner + face.len() - 1) % face.len()])).next().unwrap()
        };
        let first = self.faces.iter().flat_map(|face| sides(face)).find(|side| side[0] == vertex).unwrap()[1];
        let fan: Vec<_> = std::iter::successors(Some(turn(&self.faces, first)), |&(_, from)| {
            (from != first).then(|| turn(&self.faces, from))
        })
        .collect();
        let cap: Vec<u32> = (self.points.len() as u32..).take(fan.len()).collect();
        for (i, &(face, from)) in fan.iter().enumerate() {
            self.points.push(self.points[vertex as usize].lerp(self.points[from as usize], 0.35));
            let corner = self.faces[face].iter().position(|&known| known == vertex).unwrap();
            self.faces[face].splice(corner..=corner, [cap[i], cap[(i + cap.len() - 1) % cap.len()]]);
        }
        self.faces.push(cap);
    }

    /// Without the creases of the faces that go.
    pub fn with_holes(mut self, random: &mut Random) -> Self {
        for _ in 0..2 {
            self.faces.swap_remove(random.below(self.faces.len()));
        }
        let faces = &self.faces;
        self.creases.retain(|&(edge, _)| faces.iter().any(|face| sides(face).any(|side| side == edge)));
        self
    }

    /// With a third face on an edge, a face that touches at one vertex, and a face that is wound the wrong way.
    pub fn non_manifold(mut self, random: &mut Random) -> Self {
        let [fin, touching, flipped] = [(); 3].map(|()| random.below(self.faces.len()));
        let ([a, b], c) = ([0, 1].map(|corner| self.faces[fin][corner]), self.faces[touching][2]);
        let first = self.points.len() as u32;
        let outside = [b, a, c, c].map(|vertex| 1.4 * self.points[vertex as usize] + 0.15 * random.direction());
        self.points.extend(outside);
        self.faces[flipped].reverse();
        self.faces.extend([vec![a, b, first, first + 1], vec![c, first + 2, first + 3]]);
        self
    }

    pub fn triangulated(mut self) -> Self {
        let mut face = 0;
        while face < self.faces.len() {
            while self.faces[face].len() > 3 {
                self.cut_ear(face);
                self.faces[face].rotate_left(1);
            }
            face += 1;
        }
        self
    }

    pub fn append(&mut self, other: Self, offset: DVec3) {
        let first = self.points.len() as u32;
        self.points.extend(other.points.iter().map(|point| point + offset));
        self.faces.extend(other.faces.iter().map(|face| face.iter().map(|vertex| first + vertex).collect()));
        self.creases.extend(other.creases.iter().map(|(edge, sharpness)| (edge.map(|end| first + end), *sharpness)));
    }

    fn uvs(&self) -> impl Iterator<Item = Vec2> {
        self.faces.iter().enumerate().flat_map(|(index, face)| {
            let centre = DVec2::new((index % ATLAS_COLUMNS) as f64, (index / ATLAS_COLUMNS) as f64) + 0.5;
            let corner = move |i| centre + ATLAS_RADIUS * DVec2::from_angle(TAU * i as f64 / face.len() as f64);
            (0..face.len()).map(move |i| (corner(i) / ATLAS_COLUMNS as f64).as_vec2())
        })
    }

    pub fn mesh(&self) -> Mesh {
        let mesh = Mesh::new(self.points.clone(), &self.faces).unwrap();
        mesh.with_uvs(self.uvs().collect()).unwrap().with_creases(self.creases.iter().copied()).unwrap()
    }

    /// The vertex that a UV of [`Cage::mesh`] lies on, if any.
    pub fn vertex_at(&self, uv: Vec2) -> Option<u32> {
        self.faces.iter().flatten().zip(self.uvs()).find(|(_, at)| at.distance(uv) < 1e-6).map(|(&vertex, _)| vertex)
    }

    /// The side that a UV of [`Cage::mesh`] lies on, if any, as its two vertices.
    pub fn side_at(&self, uv: Vec2) -> Option<[u32; 2]> {
        let at = uv.as_dvec2() * ATLAS_COLUMNS as f64;
        let (face, offset) = (&self.faces[at.y as usize * ATLAS_COLUMNS + at.x as usize], at.fract() - 0.5);
        let turn = TAU / face.len() as f64;
        let side = (offset.to_angle().rem_euclid(TAU) / turn) as usize % face.len();
        let inset = ATLAS_RADIUS * (turn / 2.0).cos() - offset.dot(DVec2::from_angle(turn * (side as f64 + 0.5)));
        sides(face).nth(side).filter(|_| inset < 2e-5)
    }
}

/// The texel in column `x` and row `y` holds `height(x, y)`.
pub fn height_map(side: u32, mut height: impl FnMut(u32, u32) -> f64) -> HeightMap {
    HeightMap::new(side, side, (0..side * side).map(|i| height(i % side, i / side) as f32).collect()).unwrap()
}

pub fn noise(side: u32, seed: u64) -> HeightMap {
    let mut random = Random::new(seed);
    height_map(side, |_, _| random.unit())
}

/// The faces of a terrain as an ordinary mesh, since for a terrain `auto` would stand for `bisect`.
pub fn terrain(map: HeightMap) -> Mesh {
    let terrain = Mesh::terrain(map);
    let mut mesh = Mesh::new(terrain.positions().to_vec(), terrain.faces()).unwrap();
    mesh.materials_mut()[0] = terrain.material(0).clone();
    mesh.with_uvs(terrain.uvs().to_vec()).unwrap()
}

/// A terrain of four faces, from 0 to 0.2 high.
pub fn hills() -> Mesh {
    terrain(height_map(64, |x, y| {
        let (x, y) = (f64::from(x), f64::from(y));
        0.25 + 0.2 * (x / 7.0).sin() * (y / 5.0 + 1.0).cos() + 0.05 * ((x + 2.0 * y) / 6.0).sin()
    }))
}

pub fn displaced(mut mesh: Mesh, map: HeightMap, scale: f32, mid: f32) -> Mesh {
    let mut displacement = Displacement::new(map);
    (displacement.scale, displacement.mid) = (Some(scale), mid);
    mesh.materials_mut()[0].displacement = Some(displacement);
    mesh
}
