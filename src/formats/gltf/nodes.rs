//! The nodes of a glTF scene: where each mesh stands, and how its joints and morph weights are, at any time.

use std::collections::BTreeMap;

use glam::{DAffine3, DMat4, DQuat, DVec3};
use rustc_hash::FxHashSet;

use super::clips::{Channel, Property, rotation};
use super::data::Data;
use super::schema::{self, Instancing, Root, item};
use crate::formats::stage::{Rig, Stance};
use crate::formats::text::Parsed;
use crate::mesh::MAX_FACES;

pub(super) struct Nodes {
    nodes: Vec<Node>,
    /// Every parent comes before its children.
    order: Vec<usize>,
    channels: Vec<Channel>,
    /// For each skin that is used, the node of each joint and its inverse bind matrix.
    skins: BTreeMap<usize, Vec<(usize, DAffine3)>>,
    /// One for each shape.
    pub uses: Vec<Use>,
}

#[derive(Clone)]
struct Node {
    parent: Option<usize>,
    matrix: Option<DAffine3>,
    translation: DVec3,
    rotation: DQuat,
    scale: DVec3,
    is_visible: bool,
}

/// A mesh in one form. Nodes share it unless they have a skin, or weights of their own.
#[derive(Default)]
pub(super) struct Use {
    pub mesh: usize,
    pub skin: Option<usize>,
    /// Of the morph targets, where no channel sets them.
    pub weights: Vec<f64>,
    pub animates_weights: bool,
    pub moves: bool,
    pub bends: bool,
    /// Each node, with the instances that it has within its own coordinates.
    places: Vec<(usize, Vec<DAffine3>)>,
}

/// How the clip changes a node.
#[derive(Clone, Copy, Default)]
struct Changes {
    /// It does, or one of its ancestors.
    moves: bool,
    blinks: bool,
    has_weight_keys: bool,
    morphs: bool,
}

impl Nodes {
    pub fn new(root: &Root, data: &Data, channels: Vec<Channel>) -> Parsed<Self> {
        // A file without nodes shows each of its meshes as it is.
        let bare_mesh = |mesh| schema::Node { mesh: Some(mesh), ..schema::Node::default() };
        let stand_ins: Vec<_> = (0..root.meshes.len()).filter(|_| root.nodes.is_empty()).map(bare_mesh).collect();
        let given = if root.nodes.is_empty() { &stand_ins } else { &root.nodes };
        let mut nodes = Self {
            nodes: given.iter().map(Node::new).collect(),
            order: Vec::new(),
            channels,
            skins: BTreeMap::new(),
            uses: Vec::new(),
        };
        let in_scene = nodes.arrange(root, given)?;
        nodes.find_uses(root, data, given, in_scene)?;
        Ok(nodes)
    }

    /// Finds the parents and the order. Returns how many nodes, at the start of the order, belong to the scene: the
    /// default one or else the first, and without scenes every node. The rest may still be joints.
    fn arrange(&mut self, root: &Root, given: &[schema::Node]) -> Parsed<usize> {
        let children: FxHashSet<usize> = given.iter().flat_map(|node| node.children.iter().copied()).collect();
        let orphans: Vec<usize> = (0..given.len()).filter(|node| !children.contains(node)).collect();
        let tops = match root.scenes.is_empty() || root.nodes.is_empty() {
            true => &orphans,
            false => &item(&root.scenes, root.scene.unwrap_or(0), "scene")?.nodes,
        };
        let mut visited = vec![false; given.len()];
        let mut in_scene = 0;
        for (tops, is_scene) in [(tops, true), (&orphans, false)] {
            let mut pending: Vec<_> = tops.iter().rev().map(|&node| (node, None)).collect();
            while let Some((index, parent)) = pending.pop() {
                if visited.get(index) != Some(&false) {
                    if !is_scene {
                        continue;
                    }
                    item(given, index, "node")?;
                    return Err(format!("node {index}: it has two parents, or is its own ancestor"));
                }
                visited[index] = true;
                self.nodes[index].parent = parent;
                self.order.push(index);
                in_scene += usize::from(is_scene);
                pending.extend(given[index].children.iter().rev().map(|&child| (child, Some(index))));
            }
        }
        Ok(in_scene)
    }

    fn changes(&self) -> Vec<Changes> {
        let mut changes = vec![Changes::default(); self.nodes.len()];
        for channel in &self.channels {
            let node = &mut changes[channel.node];
            match channel.property {
                Property::Translation | Property::Rotation | Property::Scale => node.moves |= channel.varies(),
                Property::Visibility => node.blinks |= channel.varies(),
                Property::Weights => {
                    node.has_weight_keys = true;
                    node.morphs |= channel.varies();
                }
            }
        }
        for &index in &self.order {
            let parent = self.nodes[index].parent.map(|parent| changes[parent]).unwrap_or_default();
            changes[index].moves |= parent.moves;
            changes[index].blinks |= parent.blinks;
        }
        changes
    }

    fn find_uses(&mut self, root: &Root, data: &Data, given: &[schema::Node], in_scene: usize) -> Parsed<()> {
        let changes = self.changes();
        let mut uses = BTreeMap::<(usize, Option<usize>), Use>::new();
        let mut total = 0;
        for &index in &self.order[..in_scene] {
            let node = &given[index];
            let Some(mesh) = node.mesh else { continue };
            let at_node = |cause: String| format!("node {index}: {cause}");
            let default_weights = &item(&root.meshes, mesh, "mesh").map_err(at_node)?.weights;
            let instances = match &node.extensions.instancing {
                Some(instancing) => instances(instancing, data, MAX_FACES.saturating_sub(total)).map_err(at_node)?,
                None => vec![DAffine3::IDENTITY],
            };
            total += instances.len();

            let own = changes[index];
            let is_unique = node.skin.is_some() || node.weights.is_some() || own.has_weight_keys;
            let of = uses.entry((mesh, is_unique.then_some(index))).or_insert_with(|| Use {
                mesh,
                skin: node.skin,
                weights: node.weights.as_ref().unwrap_or(default_weights).clone(),
                animates_weights: own.has_weight_keys,
                bends: own.morphs,
                ..Use::default()
            });
            of.places.push((index, instances));
            of.moves |= own.blinks || own.moves && node.skin.is_none();
            if let Some(skin) = node.skin {
                if let std::collections::btree_map::Entry::Vacant(vacant) = self.skins.entry(skin) {
                    let joints = joints(item(&root.skins, skin, "skin").map_err(at_node)?, root, data);
                    vacant.insert(joints.map_err(|cause| format!("skin {skin}: {cause}"))?);
                }
                of.bends |= own.moves || self.skins[&skin].iter().any(|&(joint, _)| changes[joint].moves);
            }
        }
        self.uses = uses.into_values().collect();
        Ok(())
    }
}

impl Rig for Nodes {
    fn stances(&self, seconds: f64, shapes: &[usize]) -> Parsed<Vec<Stance>> {
        let mut nodes = self.nodes.clone();
        let mut weights = BTreeMap::new();
        for channel in &self.channels {
            let node = &mut nodes[channel.node];
            let value = channel.sample(seconds);
            match channel.property {
                Property::Translation => node.translation = DVec3::from_slice(&value),
                Property::Rotation => node.rotation = rotation(&value),
                Property::Scale => node.scale = DVec3::from_slice(&value),
                Property::Visibility => node.is_visible = value[0] != 0.0,
                Property::Weights => drop(weights.insert(channel.node, value)),
            }
        }
        let mut worlds = vec![DAffine3::IDENTITY; nodes.len()];
        for &index in &self.order {
            worlds[index] = nodes[index].local_transform();
            if let Some(parent) = nodes[index].parent {
                worlds[index] = worlds[parent] * worlds[index];
                nodes[index].is_visible &= nodes[parent].is_visible;
            }
        }

        let stance = |&shape: &usize| {
            let of = &self.uses[shape];
            let first = of.places[0].0;
            let mut stance =
                Stance { weights: weights.get(&first).unwrap_or(&of.weights).clone(), ..Stance::default() };
            if let Some(skin) = of.skin {
                stance.joints.extend(self.skins[&skin].iter().map(|&(joint, unbind)| worlds[joint] * unbind));
                stance.joints.push(worlds[first]);
            }
            for (node, instances) in of.places.iter().filter(|(node, _)| nodes[*node].is_visible) {
                // The joints alone place a skinned mesh.
                let world = if of.skin.is_some() { DAffine3::IDENTITY } else { worlds[*node] };
                if !world.as_affine3a().is_finite() {
                    return Err(format!("node {node}: its transform is not finite"));
                }
                stance.transforms.extend(instances.iter().map(|&instance| world * instance));
            }
            Ok(stance)
        };
        shapes.iter().map(stance).collect()
    }
}

impl Node {
    fn new(node: &schema::Node) -> Self {
        Self {
            parent: None,
            // Some exporters write the identity on nodes that they animate, where no matrix is allowed.
            matrix: node.matrix.map(affine).filter(|&matrix| matrix != DAffine3::IDENTITY),
            translation: node.translation.into(),
            rotation: node.rotation.map_or(DQuat::IDENTITY, |numbers| rotation(&numbers)),
            scale: node.scale.map_or(DVec3::ONE, DVec3::from),
            is_visible: node.extensions.visibility.visible.unwrap_or(true),
        }
    }

    fn local_transform(&self) -> DAffine3 {
        let composed = || DAffine3::from_scale_rotation_translation(self.scale, self.rotation, self.translation);
        self.matrix.unwrap_or_else(composed)
    }
}

fn affine(columns: [f64; 16]) -> DAffine3 {
    DAffine3::from_mat4(DMat4::from_cols_array(&columns))
}

fn joints(skin: &schema::Skin, root: &Root, data: &Data) -> Parsed<Vec<(usize, DAffine3)>> {
    let matrices = skin.inverse_bind_matrices.map(|index| data.accessor::<16>(index)).transpose()?;
    if let Some(matrices) = matrices.as_ref().filter(|matrices| matrices.count < skin.joints.len()) {
        return Err(format!("it has {} inverse bind matrices for {} joints", matrices.count, skin.joints.len()));
    }
    let joint = |(number, &node): (usize, &usize)| {
        item(&root.nodes, node, "node")?;
        let matrix = matrices.as_ref().map(|matrices| matrices.get(number)).transpose()?;
        Ok((node, matrix.map_or(DAffine3::IDENTITY, affine)))
    };
    skin.joints.iter().enumerate().map(joint).collect()
}

fn instances(instancing: &Instancing, data: &Data, most: usize) -> Parsed<Vec<DAffine3>> {
    let attribute = |name: &str| instancing.attributes.get(name).copied();
    let translations = attribute("TRANSLATION").map(|index| data.accessor::<3>(index)).transpose()?;
    let rotations = attribute("ROTATION").map(|index| data.accessor::<4>(index)).transpose()?;
    let scales = attribute("SCALE").map(|index| data.accessor::<3>(index)).transpose()?;
    let count =
        translations.iter().chain(&scales).map(|list| list.count).chain(rotations.iter().map(|list| list.count));
    let count = count.min().unwrap_or(1);
    if count > most {
        return Err(format!("there are more instances than the limit of {MAX_FACES}"));
    }
    let instance = |i: usize| {
        let scale = scales.as_ref().map_or(Ok([1.0; 3]), |list| list.get(i))?;
        let turn = rotations.as_ref().map_or(Ok([0.0; 4]), |list| list.get(i))?;
        let translation = translations.as_ref().map_or(Ok([0.0; 3]), |list| list.get(i))?;
        Ok(DAffine3::from_scale_rotation_translation(scale.into(), rotation(&turn), translation.into()))
    };
    (0..count).map(instance).collect()
}
