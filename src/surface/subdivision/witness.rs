//! Plain repeated subdivision, as a witness that shares no code with the tables.
//!
//! To reach the limit at one point it splits every face, keeps the two rings round the child that holds the point, and
//! goes on until that child is tiny.

use std::collections::{BTreeMap, BTreeSet};
use std::f64::consts::TAU;

use glam::{DVec2, DVec3};

use crate::mesh::{BoundaryRule, Mesh};
use crate::surface::SurfaceKind;
use crate::surface::catmull_clark::twin::enter_corner;
use crate::surface::point::{FacePoint, SurfacePoint};

const LEVELS: usize = 22;
const FOREVER: f64 = 10.0;

type Edge = [usize; 2];

fn edge(a: usize, b: usize) -> Edge {
    [a.min(b), a.max(b)]
}

fn sides(face: &[usize]) -> impl Iterator<Item = [usize; 2]> {
    (0..face.len()).map(|i| [face[i], face[(i + 1) % face.len()]])
}

fn less_one(sharpness: f64) -> f64 {
    if sharpness >= FOREVER { FOREVER } else { (sharpness - 1.0).max(0.0) }
}

#[derive(Clone)]
pub(super) struct Witness {
    is_loop: bool,
    chaikin: bool,
    smooth_triangles: bool,
    points: Vec<DVec3>,
    corners: Vec<f64>,
    faces: Vec<Vec<usize>>,
    creases: BTreeMap<Edge, f64>,
}

impl Witness {
    /// It knows that edges with other than two faces are sharp, but non-manifold corners must be tagged.
    pub fn new(mesh: &Mesh, kind: SurfaceKind) -> Self {
        let tags = &mesh.tags;
        let mut witness = Self {
            is_loop: kind == SurfaceKind::Loop,
            chaikin: tags.chaikin,
            smooth_triangles: tags.smooth_triangles,
            points: mesh.positions.clone(),
            corners: vec![0.0; mesh.positions.len()],
            faces: mesh.faces().map(|face| face.iter().map(|&vertex| vertex as usize).collect()).collect(),
            creases: tags.creases.iter().map(|&([a, b], s)| (edge(a as usize, b as usize), s.into())).collect(),
        };
        for (edge, faces) in witness.edge_faces() {
            if faces.len() != 2 {
                witness.creases.insert(edge, FOREVER);
            }
        }
        tags.corners.iter().for_each(|&(vertex, sharpness)| witness.corners[vertex as usize] = sharpness.into());
        for (vertex, sharpness) in witness.corners.iter_mut().enumerate() {
            let faces = witness.faces.iter().filter(|face| face.contains(&vertex)).count();
            if faces == 1 && tags.boundary == BoundaryRule::EdgesAndCorners {
                *sharpness = FOREVER;
            }
        }
        witness
    }

    pub fn limit(&self, at: FacePoint) -> SurfacePoint {
        let square = vec![DVec2::ZERO, DVec2::X, DVec2::ONE, DVec2::Y];
        let (mut mesh, mut uv) = (self.round(at.face as usize), at.uv);
        let mut domain = if self.is_loop { vec![DVec2::ZERO, DVec2::X, DVec2::Y] } else { square };
        if domain.len() != at.sides as usize {
            let corner;
            (corner, uv) = enter_corner(at);
            mesh = mesh.split().round(corner as usize);
        }
        for _ in 0..LEVELS {
            let middles: Vec<_> =
                (0..domain.len()).map(|i| domain[i].midpoint(domain[(i + 1) % domain.len()])).collect();
            let centre = domain[0].midpoint(domain[2]);
            let depth_inside = |child: &Vec<DVec2>| {
                let side = |i: usize| (child[(i + 1) % child.len()] - child[i]).perp_dot(uv - child[i]);
                (0..child.len()).map(side).fold(f64::INFINITY, f64::min)
            };
            let children = self.children(&domain, &middles, centre).into_iter().enumerate();
            let (child, inside) = children.max_by(|a, b| depth_inside(&a.1).total_cmp(&depth_inside(&b.1))).unwrap();
            (mesh, domain) = (mesh.split().round(child), inside);
        }
        let [a, b, c] = [0, 1, domain.len() - 1].map(|i| mesh.points[mesh.faces[0][i]]);
        SurfacePoint { position: a, normal: (b - a).cross(c - a).normalize() }
    }

    fn children<T: Copy>(&self, corners: &[T], middles: &[T], centre: T) -> Vec<Vec<T>> {
        let n = corners.len();
        let at_corner = |i: usize| match self.is_loop {
            true => vec![corners[i], middles[i], middles[(i + n - 1) % n]],
            false => vec![corners[i], middles[i], centre, middles[(i + n - 1) % n]],
        };
        (0..n).map(at_corner).chain(self.is_loop.then(|| middles.to_vec())).collect()
    }

    /// The two rings round `face`, which comes first.
    fn round(&self, face: usize) -> Self {
        let mut kept = vec![face];
        for _ in 0..2 {
            let near: BTreeSet<_> = kept.iter().flat_map(|&face| &self.faces[face]).collect();
            let touches = |&other: &usize| other != face && self.faces[other].iter().any(|v| near.contains(v));
            kept = [face].into_iter().chain((0..self.faces.len()).filter(touches)).collect();
        }
        let mut part = Self { points: vec![], corners: vec![], faces: vec![], creases: BTreeMap::new(), ..*self };
        let mut numbers = vec![None; self.points.len()];
        for face in kept.into_iter().map(|face| &self.faces[face]) {
            let mut number = |vertex: usize| {
                *numbers[vertex].get_or_insert_with(|| {
                    part.points.push(self.points[vertex]);
                    part.corners.push(self.corners[vertex]);
                    part.points.len() - 1
                })
            };
            part.faces.push(face.iter().map(|&vertex| number(vertex)).collect());
            let sharp = sides(face).filter(|&[a, b]| self.sharpness(a, b) > 0.0);
            part.creases.extend(sharp.map(|[a, b]| (edge(number(a), number(b)), self.sharpness(a, b))));
        }
        part
    }

    fn edge_faces(&self) -> BTreeMap<Edge, Vec<usize>> {
        let mut edges = BTreeMap::<_, Vec<_>>::new();
        for (index, face) in self.faces.iter().enumerate() {
            sides(face).for_each(|[a, b]| edges.entry(edge(a, b)).or_default().push(index));
        }
        edges
    }

    fn sharpness(&self, a: usize, b: usize) -> f64 {
        self.creases.get(&edge(a, b)).copied().unwrap_or(0.0)
    }

    /// Of the half at `vertex` of the edge to `far`.
    fn half_sharpness(&self, vertex: usize, far: usize, neighbours: &[usize]) -> f64 {
        let (own, is_semi_sharp) = (self.sharpness(vertex, far), |s: &f64| *s > 0.0 && *s < FOREVER);
        if !self.chaikin || !is_semi_sharp(&own) {
            return less_one(own);
        }
        let others = neighbours.iter().filter(|&&other| other != far).map(|&other| self.sharpness(vertex, other));
        let others: Vec<_> = others.filter(is_semi_sharp).collect();
        let mean = if others.is_empty() { own } else { others.iter().sum::<f64>() / others.len() as f64 };
        less_one(0.75 * own + 0.25 * mean)
    }

    fn centre(&self, face: usize) -> DVec3 {
        self.faces[face].iter().map(|&vertex| self.points[vertex]).sum::<DVec3>() / self.faces[face].len() as f64
    }

    fn smooth_edge_point(&self, middle: DVec3, faces: &[usize]) -> DVec3 {
        let pull = |&face: &usize| match self.faces[face].len() {
            3 if self.is_loop => 0.375,
            3 if self.smooth_triangles => 0.47,
            _ => 0.25,
        };
        let pull = faces.iter().map(pull).sum::<f64>() / 2.0;
        middle + faces.iter().map(|&face| pull * (self.centre(face) - middle)).sum::<DVec3>()
    }

    fn vertex_point(&self, vertex: usize, neighbours: &[usize], faces: &[usize]) -> DVec3 {
        let (own, n) = (self.points[vertex], neighbours.len() as f64);
        let spokes: DVec3 = neighbours.iter().map(|&other| self.points[other] - own).sum();
        let smooth = match self.is_loop {
            true => own + spokes * (0.625 - (0.375 + 0.25 * (TAU / n).cos()).powi(2)) / n,
            false => own + (spokes + faces.iter().map(|&face| self.centre(face) - own).sum::<DVec3>()) / (n * n),
        };
        let by_rule = |corner: f64, edges: &[f64]| {
            let sharp: Vec<_> = (0..edges.len()).filter(|&i| edges[i] > 0.0).map(|i| neighbours[i]).collect();
            match sharp[..] {
                [] | [_] if corner == 0.0 => smooth,
                [a, b] if corner == 0.0 => (self.points[a] + 6.0 * own + self.points[b]) / 8.0,
                _ => own,
            }
        };
        let now: Vec<_> = neighbours.iter().map(|&other| self.sharpness(vertex, other)).collect();
        let then: Vec<_> = neighbours.iter().map(|&other| self.half_sharpness(vertex, other, neighbours)).collect();
        let corner = [self.corners[vertex], less_one(self.corners[vertex])];
        let pairs = now.iter().zip(&then).chain([(&corner[0], &corner[1])]);
        let ending: Vec<_> = pairs.filter(|&(&now, &then)| now > 0.0 && then == 0.0).map(|(&now, _)| now).collect();
        let weight = (ending.iter().sum::<f64>() / ending.len().max(1) as f64).min(1.0);
        by_rule(corner[1], &then).lerp(by_rule(corner[0], &now), weight)
    }

    /// One step on every face. The children of face 0 come first.
    fn split(&self) -> Self {
        let (edges, count) = (self.edge_faces(), self.points.len());
        let (mut neighbours, mut faces_at) = (vec![Vec::new(); count], vec![Vec::new(); count]);
        for &[a, b] in edges.keys() {
            neighbours[a].push(b);
            neighbours[b].push(a);
        }
        for (index, face) in self.faces.iter().enumerate() {
            face.iter().for_each(|&vertex| faces_at[vertex].push(index));
        }

        let mut points: Vec<_> = (0..count).map(|v| self.vertex_point(v, &neighbours[v], &faces_at[v])).collect();
        let (mut middles, mut creases) = (BTreeMap::new(), BTreeMap::new());
        for (&[a, b], faces) in &edges {
            let halves = [(a, b), (b, a)].map(|(near, far)| self.half_sharpness(near, far, &neighbours[near]));
            creases.extend(
                [([a, points.len()], halves[0]), ([b, points.len()], halves[1])].iter().filter(|c| c.1 > 0.0).copied(),
            );
            middles.insert([a, b], points.len());
            let middle = self.points[a].midpoint(self.points[b]);
            let weight = if halves[0] > 0.0 && halves[1] > 0.0 { 1.0 } else { self.sharpness(a, b) };
            points.push(self.smooth_edge_point(middle, faces).lerp(middle, weight));
        }
        let mut faces = Vec::new();
        for (index, face) in self.faces.iter().enumerate() {
            let middles: Vec<_> = sides(face).map(|[a, b]| middles[&edge(a, b)]).collect();
            faces.extend(self.children(face, &middles, points.len()));
            points.push(self.centre(index));
        }
        let mut corners: Vec<_> = self.corners.iter().map(|&sharpness| less_one(sharpness)).collect();
        corners.resize(points.len(), 0.0);
        Self { points, corners, faces, creases, ..*self }
    }
}
