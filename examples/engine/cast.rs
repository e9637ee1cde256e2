//! The models that vktess draws, and how they move.

use std::f64::consts::PI;

use vktess::glam::{DAffine3, DQuat, DVec3, Vec3, Vec4};
use vktess::{CustomSurface, Geometry, Instance, Mesh, Model, ModelOptions, Renderer, Surface, SurfaceKind};

use super::gpu::Result;
use super::stage::PLINTHS;

const CROWD: u32 = 24;
const HOPS_A_SECOND: f64 = 1.5;

pub struct Cast {
    pub lattice: Model,
    pub rope: Model,
    /// Poses of one geometry.
    pub crowd: Vec<Model>,
    /// Their control points at rest.
    cage: Vec<DVec3>,
}

impl Cast {
    /// `rope` is the SPIR-V of the surface that turns a torus into one.
    pub fn new(renderer: &mut Renderer, rope: &[u32]) -> Result<Self> {
        let mut options = ModelOptions::default();
        options.motion = true;
        let mut add = |mut mesh: Mesh, color: [f32; 3], options: &ModelOptions| -> Result<Model> {
            mesh.materials_mut()[0].base_color = Some(Vec3::from(color));
            // This needs no renderer, so an engine that streams would do it on a worker.
            let geometry = Geometry::new(&Surface::new(&mesh, SurfaceKind::CatmullClark)?, options)?;
            Ok(renderer.add(&geometry, options)?)
        };
        let lattice = add(Mesh::sample("lattice")?, [0.75, 0.72, 0.66], &options)?;
        let cube = Mesh::sample("cube")?;
        let cage = cube.positions().to_vec();
        let mut crowd = vec![add(cube, [1.0; 3], &options)?];

        options.max_instances = 2;
        // SAFETY: the code is fresh from a compiler.
        options.custom_surface = Some(unsafe { CustomSurface::new(rope) }?);
        let rope = add(Mesh::sample("torus")?, [0.8, 0.2, 0.04], &options)?;

        for _ in 1..CROWD {
            crowd.push(renderer.add_pose(crowd[0])?);
        }
        Ok(Self { lattice, rope, crowd, cage })
    }

    /// Gives each model its shape at `time`, and lists the instances. The frame before was `interval` earlier.
    pub fn act(&self, renderer: &mut Renderer, time: f64, interval: f64) -> Result<Vec<Instance>> {
        renderer.set_parameters(self.rope, &[Vec4::new(0.085, 4.0 * time as f32, 0.0, 0.0)])?;
        for (member, &model) in (0..).zip(&self.crowd) {
            renderer.set_points(model, &self.squashed(hop(member, time)))?;
        }
        // vktess remembers the last frame's shapes. The last frame's transforms are ours to give.
        let mut instances = self.arrange(time);
        for (instance, earlier) in instances.iter_mut().zip(self.arrange(time - interval)) {
            instance.previous_transform = Some(earlier.transform);
        }
        Ok(instances)
    }

    /// Flat on the ground, and drawn out to a drop in the air.
    fn squashed(&self, height: f64) -> Vec<DVec3> {
        let squash = |point: &DVec3| {
            let width = 1.25 - height * (0.3 + 0.3 * point.y);
            *point * DVec3::new(width, 0.7 + 0.5 * height, width)
        };
        self.cage.iter().map(squash).collect()
    }

    fn arrange(&self, time: f64) -> Vec<Instance> {
        let place = |model, scale: [f64; 3], turn: DQuat, position: DVec3| {
            Instance::new(model, DAffine3::from_scale_rotation_translation(scale.into(), turn, position))
        };
        let above = |plinth: usize, height: f64| PLINTHS[plinth].0.as_dvec3() + DVec3::Y * height;
        let upright = |heading: f64| DQuat::from_rotation_y(heading) * DQuat::from_rotation_x(1.45);
        let mut instances = vec![
            place(self.lattice, [1.0; 3], DQuat::from_rotation_y(0.3 + time), above(0, 1.25)),
            place(self.rope, [0.72; 3], upright(0.55), above(1, 1.0)),
            // The mirror image of a rope is laid the other way, and still has its outside out.
            place(self.rope, [-0.72, 0.72, 0.72], upright(-0.45), above(2, 1.0)),
        ];
        for (member, &model) in (0..).zip(&self.crowd) {
            let row = member % 2;
            let x = 0.29 * (f64::from(member) - f64::from(CROWD - 1) / 2.0);
            let position = DVec3::new(x, 0.1 + 0.3 * hop(member, time), 2.0 + 0.6 * f64::from(row));
            let mut instance = place(model, [0.17; 3], DQuat::from_rotation_y(x), position);
            instance.user_data = row;
            instances.push(instance);
        }
        instances
    }
}

/// How high a member of the crowd is, from 0 to 1. A wave runs along the rows.
fn hop(member: u32, time: f64) -> f64 {
    (PI * HOPS_A_SECOND * time + 0.3 * f64::from(member)).sin().abs()
}
