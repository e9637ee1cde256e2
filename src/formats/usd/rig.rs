//! What is kept of a stage's hierarchy, and where it puts each mesh at any time.

use glam::{DAffine3, DQuat, DVec3};
use rustc_hash::FxHashSet;

use super::skeleton::{Binding, Skeleton};
use super::track::{self, Track, rotations, vectors};
use super::transform::Transform;
use crate::formats::stage::{Rig, Shape, Stance};
use crate::formats::text::Parsed;

/// Their transforms then take 768 MiB.
const MOST_INSTANCES: usize = 1 << 23;

#[derive(Default)]
pub(super) struct Hierarchy {
    /// Children come before their parents, and the root is last. Instances share the nodes of their prototype.
    pub nodes: Vec<Node>,
    /// One for each shape.
    pub bodies: Vec<Body>,
    pub skeletons: Vec<Skeleton>,
    /// The time code at which the clip starts.
    pub start: f64,
    /// Time codes to the second.
    pub rate: f64,
    /// The time code at which the meshes' faces were read.
    pub loaded_at: f64,
}

#[derive(Default)]
pub(super) struct Node {
    pub transform: Transform,
    pub visibility: Track,
    pub shape: Option<usize>,
    pub children: Vec<usize>,
    pub instancer: Option<Box<Instancer>>,
}

/// A `PointInstancer`.
pub(super) struct Instancer {
    /// `None` for one that shows nothing.
    pub prototypes: Vec<Option<usize>>,
    pub indices: Track,
    pub positions: Track,
    pub orientations: Track,
    pub scales: Track,
    pub ids: Track,
    pub invisible_ids: Track,
    pub inactive_ids: Vec<i64>,
}

/// What changes the form of a mesh.
#[derive(Default)]
pub(super) struct Body {
    /// Each of these is empty unless it varies.
    pub points: Track,
    pub face_indices: Track,
    pub vertices: usize,
    pub binding: Option<Binding>,
}

impl Node {
    fn tracks(&self) -> impl Iterator<Item = &Track> {
        let instancer = self.instancer.iter();
        let of_instances =
            instancer.flat_map(|it| [&it.indices, &it.positions, &it.orientations, &it.scales, &it.invisible_ids]);
        self.transform.tracks().chain([&self.visibility]).chain(of_instances)
    }

    fn below(&self) -> impl Iterator<Item = usize> {
        let prototypes = self.instancer.iter().flat_map(|instancer| instancer.prototypes.iter().flatten());
        self.children.iter().chain(prototypes).copied()
    }

    pub fn is_visible(&self, time: f64) -> bool {
        self.visibility.held(time).and_then(track::text) != Some("invisible")
    }
}

impl Instancer {
    /// The node and the transform of each visible instance.
    fn instances(&self, time: f64) -> Vec<(usize, DAffine3)> {
        let hidden = self.invisible_ids.at(time).into_iter().map(|id| id as i64);
        let hidden: FxHashSet<i64> = hidden.chain(self.inactive_ids.iter().copied()).collect();
        let ids = self.ids.at(time);
        let orientations: Vec<DQuat> = rotations(&self.orientations.at(time)).collect();
        let scales: Vec<DVec3> = vectors(&self.scales.at(time)).collect();
        let instance = |(number, (index, position)): (usize, (f64, DVec3))| {
            let id = ids.get(number).map_or(number as i64, |&id| id as i64);
            let node = (*self.prototypes.get(index as usize)?).filter(|_| !hidden.contains(&id))?;
            let scale = scales.get(number).copied().unwrap_or(DVec3::ONE);
            let rotation = orientations.get(number).copied().unwrap_or(DQuat::IDENTITY);
            Some((node, DAffine3::from_scale_rotation_translation(scale, rotation, position)))
        };
        self.indices
            .at(time)
            .into_iter()
            .zip(vectors(&self.positions.at(time)))
            .enumerate()
            .filter_map(instance)
            .collect()
    }
}

/// A node at one time.
#[derive(Default)]
struct Placed {
    transform: DAffine3,
    instances: Vec<(usize, DAffine3)>,
    /// How many of the shapes that were asked for it shows, with all that is below it.
    shown: usize,
}

impl Hierarchy {
    /// Tells each shape whether it moves and whether it bends.
    pub fn mark_changes(&self, shapes: &mut [Shape]) {
        let mut moves = vec![false; self.nodes.len()];
        for (index, node) in self.nodes.iter().enumerate().rev() {
            if moves[index] || node.tracks().any(Track::varies) {
                node.below().for_each(|child| moves[child] = true);
                node.shape.iter().for_each(|&shape| shapes[shape].moves = true);
            }
        }
        for (shape, body) in shapes.iter_mut().zip(&self.bodies) {
            shape.bends = self.body_tracks(body).any(Track::varies);
        }
    }

    fn body_tracks<'a>(&'a self, body: &'a Body) -> impl Iterator<Item = &'a Track> {
        let of_skeleton = body.binding.iter().flat_map(|binding| self.skeletons[binding.skeleton].tracks());
        [&body.points, &body.face_indices].into_iter().chain(of_skeleton)
    }

    /// The time code of the last key of anything that changes.
    pub fn last_key(&self) -> f64 {
        let of_bodies = self.bodies.iter().flat_map(|body| self.body_tracks(body));
        let tracks = self.nodes.iter().flat_map(Node::tracks).chain(of_bodies).filter(|track| track.varies());
        tracks.filter_map(|track| track.times.last().copied()).fold(self.start, f64::max)
    }

    /// Evaluates each node once, however many instances share it. `slots` says which shapes are wanted.
    fn place(&self, time: f64, slots: &[Option<usize>]) -> Vec<Placed> {
        let mut placed: Vec<Placed> = Vec::with_capacity(self.nodes.len());
        for node in &self.nodes {
            let own = usize::from(node.shape.is_some_and(|shape| slots[shape].is_some()));
            let mut entry = Placed::default();
            if node.is_visible(time) && (own > 0 || node.below().any(|child| placed[child].shown > 0)) {
                entry.transform = node.transform.at(time);
                entry.instances = node.instancer.as_ref().map(|it| it.instances(time)).unwrap_or_default();
                let below = node.children.iter().chain(entry.instances.iter().map(|(prototype, _)| prototype));
                entry.shown = below.fold(own, |sum, &child| sum.saturating_add(placed[child].shown));
            }
            placed.push(entry);
        }
        placed
    }

    fn form(&self, body: &Body, time: f64, joints: &[Vec<DAffine3>]) -> Stance {
        let has_other_faces = body.face_indices.held(time) != body.face_indices.held(self.loaded_at);
        let mut stance = Stance { has_other_faces, ..Stance::default() };
        if body.points.varies() {
            stance.points = Some(vectors(&body.points.at(time)).collect::<Vec<_>>());
            stance.has_other_faces |= stance.points.take_if(|points| points.len() != body.vertices).is_some();
        }
        if let Some(binding) = &body.binding {
            stance.bind = binding.bind;
            stance.joints = binding.joints(&joints[binding.skeleton]);
            stance.weights = binding.weights(&self.skeletons[binding.skeleton], time);
        }
        stance
    }
}

impl Rig for Hierarchy {
    fn stances(&self, seconds: f64, shapes: &[usize]) -> Parsed<Vec<Stance>> {
        let time = self.start + seconds * self.rate;
        let joints: Vec<_> = self.skeletons.iter().map(|skeleton| skeleton.skinning_transforms(time)).collect();
        let mut stances: Vec<_> = shapes.iter().map(|&shape| self.form(&self.bodies[shape], time, &joints)).collect();
        let mut slots = vec![None; self.bodies.len()];
        shapes.iter().enumerate().for_each(|(slot, &shape)| slots[shape] = Some(slot));

        let placed = self.place(time, &slots);
        if placed.last().is_some_and(|root| root.shown > MOST_INSTANCES) {
            return Err(format!("there are more instances than the limit of {MOST_INSTANCES}"));
        }
        // Each with its parent's transform, and that of the point instance that it is in, where a reset leads back to.
        let mut pending = vec![(self.nodes.len() - 1, DAffine3::IDENTITY, DAffine3::IDENTITY)];
        while let Some((index, parent, top)) = pending.pop() {
            let node = &self.nodes[index];
            if placed[index].shown == 0 {
                continue;
            }
            let world = if node.transform.resets { top } else { parent } * placed[index].transform;
            if let Some(slot) = node.shape.and_then(|shape| slots[shape]) {
                stances[slot].transforms.push(world);
            }
            pending.extend(node.children.iter().rev().map(|&child| (child, world, top)));
            for &(prototype, instance) in placed[index].instances.iter().rev() {
                pending.push((prototype, world * instance, world * instance));
            }
        }
        Ok(stances)
    }
}
