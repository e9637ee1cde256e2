//! What one seed draws: a cage with its weights, a map, a transform and a view.

use glam::{DAffine3, DQuat, DVec2, DVec3};

use super::cages::{Cage, Random, displaced, height_map, noise, sides};
use super::rig::Shot;
use super::witness::Witness;
use crate::mesh::{Filter, LinearUvs, Mesh, Scene, SurfaceKind};

pub struct Trial {
    /// For the audit.
    pub cage: Cage,
    pub scene: Scene,
    /// About the model's radius, in the world.
    size: f64,
}

/// Evenly in its logarithm.
fn between(random: &mut Random, low: f64, high: f64) -> f64 {
    low * (high / low).powf(random.unit())
}

/// Sometimes open, and sometimes with a rim of one sharpness round a face.
fn polygons(kind: SurfaceKind, random: &mut Random) -> Cage {
    let mut cage = Cage::random(random.below(1 << 20) as u64);
    if random.below(2) == 0 {
        let rim = &cage.faces[random.below(cage.faces.len())];
        let sharpness = 9.0 * random.unit() as f32;
        cage.creases.retain(|(edge, _)| !edge.iter().all(|end| rim.contains(end)));
        cage.creases.extend(sides(rim).map(|edge| (edge, sharpness)));
    }
    if random.below(3) == 0 {
        cage = cage.with_holes(random);
    }
    if kind == SurfaceKind::Loop { cage.triangulated() } else { cage }
}

/// Four patches on one rough net, so that they meet at creases.
fn bezier_sheet(random: &mut Random) -> (Cage, Vec<[u32; 16]>) {
    let mut cage = Cage::sheet(6, |_, _| 0.0);
    let roughness = between(random, 0.02, 0.5);
    for point in &mut cage.points {
        *point += random.direction() * DVec3::new(0.1, roughness, 0.1);
    }
    let nets = [0, 3, 21, 24].map(|first| std::array::from_fn(|i| first + 7 * (i as u32 % 4) + i as u32 / 4));
    cage.faces = nets.iter().map(|net: &[u32; 16]| vec![net[0], net[3], net[15], net[12]]).collect();
    (cage, nets.to_vec())
}

/// Noise or waves, filtered either way. Each face has its own part of the map, so every edge jumps.
fn with_map(mesh: Mesh, size: f64, random: &mut Random) -> Mesh {
    let wave = between(random, 0.1, 0.8) * random.direction();
    let map = match random.below(2) {
        0 => noise(32, random.below(1 << 20) as u64),
        _ => height_map(128, |x, y| 0.5 + 0.5 * (wave.x * f64::from(x) + wave.y * f64::from(y)).sin()),
    };
    let mut mesh = displaced(mesh, map, (size * between(random, 0.005, 0.1)) as f32, random.unit() as f32);
    let displacement = mesh.materials_mut()[0].displacement.as_mut().unwrap();
    displacement.filter = if wave.z > 0.0 { Filter::Cubic } else { Filter::Linear };
    mesh
}

impl Trial {
    pub fn new(kind: SurfaceKind, is_displaced: bool, random: &mut Random) -> Self {
        let (mut cage, nets) =
            if kind == SurfaceKind::Bezier { bezier_sheet(random) } else { (polygons(kind, random), Vec::new()) };
        let size = between(random, 1e-3, 1e3);
        let proportions = DVec3::new(1.0, between(random, 0.4, 2.5), between(random, 0.6, 1.6));
        cage.points.iter_mut().for_each(|point| *point *= size * proportions);

        let mut mesh = cage.mesh();
        if !nets.is_empty() {
            mesh = Mesh::from_bezier_nets(cage.points.clone(), nets).unwrap().with_uvs(mesh.uvs).unwrap();
        }
        mesh.set_linear_uvs(LinearUvs::All);
        let mut scene = Scene::from(if is_displaced { with_map(mesh, size, random) } else { mesh });

        let zoom = between(random, 0.1, 10.0);
        let stretch = if random.below(3) == 0 { DVec3::new(-1.5, 0.7, 1.0) } else { DVec3::ONE };
        let turn = DQuat::from_scaled_axis(3.0 * random.direction());
        let place = size * zoom * random.direction();
        scene.parts[0].transforms = vec![DAffine3::from_scale_rotation_translation(zoom * stretch, turn, place)];
        Self { cage, scene, size: size * zoom }
    }

    /// At a point of the surface, from a twentieth of the model's size to ten times it.
    pub fn shot(&self, witness: &Witness, random: &mut Random) -> Shot {
        let target = witness.point(random.below(witness.piece_count()), DVec2::new(random.unit(), random.unit()));
        let range = self.size * between(random, 0.05, 10.0);
        let shot = Shot::new(target + range * random.direction(), target, between(random, 100.0, 600.0) as u32);
        if random.below(6) == 0 {
            shot.orthographic(range.max(self.size))
        } else {
            shot.with_fov(between(random, 30.0, 90.0))
        }
    }
}
