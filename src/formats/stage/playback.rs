//! Poses the parts of a loaded scene again, at another time.

use glam::{DAffine3, DMat3, DVec3};

use super::{Deformer, Rig, Stance};
use crate::animation::{Motion, PartPose, Pose};
use crate::formats::text::Parsed;

pub(super) struct Playback {
    pub rig: Box<dyn Rig>,
    pub actors: Vec<Actor>,
}

/// A shape that changes with time.
pub(super) struct Actor {
    pub shape: usize,
    pub name: String,
    /// `None` if it is rigid, and then `rest` is empty.
    pub deformer: Option<Deformer>,
    pub rest: Vec<DVec3>,
    pub moves: bool,
    /// None if it was hidden when the scene was loaded.
    pub roles: Vec<Role>,
}

/// The instances of a shape that make up one part of the scene.
pub(super) struct Role {
    pub part: usize,
    pub facing: Facing,
    /// The scale from the shape's coordinates to the part's.
    pub frame: DVec3,
    /// For each vertex of the part, the shape's vertex that it follows.
    pub origins: Vec<u32>,
    /// How many were loaded.
    pub instances: usize,
}

/// What a transform does to a mesh. A mirrored instance would be drawn inside out, so it needs a mirrored mesh; and a
/// flattened one has no inverse to carry its normals, so it needs a flattened copy.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Facing {
    Outward,
    Mirrored,
    Flattened,
}

impl Facing {
    /// `None` if no area is left, which is how animators hide things.
    pub fn of(transform: &DAffine3) -> Option<Self> {
        let DMat3 { x_axis: x, y_axis: y, z_axis: z } = transform.matrix3;
        match transform.matrix3.determinant() {
            volume if volume > 0.0 => Some(Self::Outward),
            volume if volume < 0.0 => Some(Self::Mirrored),
            _ if [x.cross(y), y.cross(z), z.cross(x)] == [DVec3::ZERO; 3] => None,
            _ => Some(Self::Flattened),
        }
    }

    pub fn select(self, transforms: &[DAffine3]) -> Vec<DAffine3> {
        transforms.iter().copied().filter(|transform| Self::of(transform) == Some(self)).collect()
    }
}

impl Role {
    pub fn points(&self, posed: &[DVec3]) -> Vec<DVec3> {
        self.origins.iter().map(|&origin| posed[origin as usize] * self.frame).collect()
    }

    pub fn transforms(&self, of_shape: &[DAffine3]) -> Vec<DAffine3> {
        let to_shape = DAffine3::from_scale(self.frame.recip());
        of_shape.iter().take(self.instances).map(|&transform| transform * to_shape).collect()
    }
}

impl Motion for Playback {
    fn pose(&self, seconds: f64) -> Parsed<Pose> {
        let shapes: Vec<usize> = self.actors.iter().map(|actor| actor.shape).collect();
        let mut pose = Pose::default();
        for (actor, stance) in self.actors.iter().zip(self.rig.stances(seconds, &shapes)?) {
            actor.add_to(&mut pose, &stance).map_err(|cause| format!("{}: {cause}", actor.name))?;
        }
        Ok(pose)
    }
}

impl Actor {
    fn add_to(&self, pose: &mut Pose, stance: &Stance) -> Parsed<()> {
        check_transforms(&stance.transforms)?;
        let deformer = self.deformer.as_ref().filter(|_| !stance.has_other_faces && !self.roles.is_empty());
        let posed = deformer.map(|deformer| deformer.points(&self.rest, stance));
        check_points(posed.as_deref().unwrap_or_default())?;
        let mut shown = 0;
        for role in &self.roles {
            let transforms = role.transforms(&role.facing.select(&stance.transforms));
            shown += transforms.len();
            pose.parts.push(PartPose {
                part: role.part,
                points: posed.as_deref().map(|posed| role.points(posed)),
                transforms: self.moves.then_some(transforms),
            });
        }
        let visible = stance.transforms.iter().filter_map(Facing::of).count();
        pose.is_partial |= shown < visible || stance.has_other_faces;
        Ok(())
    }
}

pub(super) fn check_points(points: &[DVec3]) -> Parsed<()> {
    match points.iter().find(|point| !point.as_vec3().is_finite()) {
        Some(point) => Err(format!("a vertex is taken to {}, which is too far for a 32-bit float", point.as_vec3())),
        None => Ok(()),
    }
}

pub(super) fn check_transforms(transforms: &[DAffine3]) -> Parsed<()> {
    match transforms.iter().all(|transform| transform.as_affine3a().is_finite()) {
        true => Ok(()),
        false => Err("its transform is not finite".into()),
    }
}
