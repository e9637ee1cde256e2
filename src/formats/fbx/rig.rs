//! The takes of an FBX file: what each changes, and how it poses the meshes.

use glam::DAffine3;
use rustc_hash::FxHashSet;
use ufbx::{AnimCurve, AnimProp, AnimStack, Node, Scene, SceneRoot};

use super::{describe, mesh};
use crate::animation::Clip;
use crate::formats::stage::{Rig, Stance};
use crate::formats::text::Parsed;

pub(super) struct Take {
    pub scene: SceneRoot,
    /// `None` if the file has no take with keys.
    pub stack: Option<usize>,
    /// For each shape, the nodes that show it.
    pub instances: Vec<Vec<usize>>,
}

fn properties(stack: &AnimStack) -> impl Iterator<Item = &AnimProp> {
    stack.layers.iter().flat_map(|layer| &layer.anim_props)
}

fn curves(property: &AnimProp) -> impl Iterator<Item = &AnimCurve> {
    property.anim_value.curves.iter().flatten().map(|curve| &**curve).filter(|curve| !curve.keyframes.is_empty())
}

/// The take's own start and end, or else those of its keys. `None` if it has no keys: Maya writes an empty take into
/// every file, and Mixamo's motion comes after it.
fn span(stack: &AnimStack) -> Option<[f64; 2]> {
    let times = properties(stack).flat_map(curves).flat_map(|curve| &curve.keyframes).map(|key| [key.time; 2]);
    let of_keys = times.reduce(|[first, last], [time, _]| [first.min(time), last.max(time)])?;
    Some(if stack.time_end > stack.time_begin { [stack.time_begin, stack.time_end] } else { of_keys })
}

/// Each with the index of its stack.
pub(super) fn clips(scene: &Scene) -> impl Iterator<Item = (usize, Clip)> {
    scene.anim_stacks.iter().enumerate().filter_map(|(index, stack)| {
        let [start, end] = span(stack)?;
        let name = if stack.element.name.is_empty() { format!("take {index}") } else { stack.element.name.to_string() };
        Some((index, Clip { name, seconds: end - start }))
    })
}

/// A node, then its parent, and so on.
fn lineage(node: &Node) -> impl Iterator<Item = &Node> {
    std::iter::successors(Some(node), |node| node.parent.as_deref())
}

/// A group of levels of detail shows one child at a time, and the first is the finest.
pub(super) fn is_lower_detail(node: &Node) -> bool {
    lineage(node).zip(lineage(node).skip(1)).any(|(child, parent)| {
        parent.attrib_type == ufbx::ElementType::LodGroup
            && parent.children[0].element.element_id != child.element.element_id
    })
}

/// The elements that have a property which a take changes.
pub(super) struct Changes(FxHashSet<u32>);

impl Changes {
    pub fn new(scene: &Scene, stack: Option<usize>) -> Self {
        let Some(stack) = stack.map(|stack| &scene.anim_stacks[stack]) else { return Self(FxHashSet::default()) };
        // Exporters write keys for all that might move. Level keys can move something only by a change in the weight
        // of their layer, or by slanted tangents.
        let is_level = |curve: &AnimCurve| {
            let first = curve.keyframes[0].value;
            curve.keyframes.iter().all(|key| key.value == first && key.left.dy == 0.0 && key.right.dy == 0.0)
        };
        let varies = |property: &&AnimProp| curves(property).any(|curve| stack.layers.len() > 1 || !is_level(curve));
        Self(properties(stack).filter(varies).map(|property| property.element.element_id).collect())
    }

    pub fn moves(&self, node: &Node) -> bool {
        lineage(node).any(|node| self.0.contains(&node.element.element_id))
    }

    pub fn bends(&self, mesh: &ufbx::Mesh, node: &Node) -> bool {
        let skin_bends = mesh::skin(mesh).is_some_and(|skin| {
            let joints = skin.clusters.iter().filter_map(|cluster| cluster.bone_node.as_deref());
            joints.chain([node]).any(|joint| self.moves(joint))
        });
        skin_bends || mesh::blend_channels(mesh).any(|channel| self.0.contains(&channel.element.element_id))
    }
}

fn affine(matrix: &ufbx::Matrix) -> DAffine3 {
    let ufbx::Matrix { m00, m10, m20, m01, m11, m21, m02, m12, m22, m03, m13, m23 } = *matrix;
    DAffine3::from_cols_array(&[m00, m10, m20, m01, m11, m21, m02, m12, m22, m03, m13, m23])
}

impl Rig for Take {
    fn stances(&self, seconds: f64, shapes: &[usize]) -> Parsed<Vec<Stance>> {
        let evaluate = |stack: usize| {
            let stack = &self.scene.anim_stacks[stack];
            let [start, end] = span(stack).unwrap_or_default();
            // Curves may go on beyond the take, as when it is one of several that are cut from the same keys.
            let time = (start + seconds).max(start).min(end);
            ufbx::evaluate_scene(&self.scene, &stack.anim, time, Default::default()).map_err(|error| describe(&error))
        };
        let posed = self.stack.map(evaluate).transpose()?;
        let scene = posed.as_ref().unwrap_or(&self.scene);
        Ok(shapes.iter().map(|&shape| stance(scene, &self.instances[shape])).collect())
    }
}

fn stance(scene: &Scene, nodes: &[usize]) -> Stance {
    let first = &scene.nodes[nodes[0]];
    let Some(mesh) = &first.mesh else { return Stance::default() };
    let visible = nodes.iter().map(|&node| &scene.nodes[node]).filter(|node| lineage(node).all(|node| node.visible));
    let keys = mesh::blend_channels(mesh).flat_map(|channel| &channel.keyframes);
    let mut stance = Stance {
        transforms: visible.map(|node| affine(&node.geometry_to_world)).collect(),
        weights: keys.map(|key| key.effective_weight).collect(),
        ..Stance::default()
    };
    if let Some(skin) = mesh::skin(mesh) {
        // The joints alone place a skinned mesh, so its instances would all be in one place.
        stance.transforms = vec![DAffine3::IDENTITY; stance.transforms.len().min(1)];
        stance.joints.extend(skin.clusters.iter().map(|cluster| affine(&cluster.geometry_to_world)));
        stance.joints.push(affine(&first.geometry_to_world));
    }
    stance
}
