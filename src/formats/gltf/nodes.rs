//! Walks a glTF scene to find where each mesh stands.

use glam::{DAffine3, DMat4, DQuat, DVec3, DVec4};

use super::data::Data;
use super::schema::{Instancing, Node, Root, item};
use crate::formats::text::Parsed;
use crate::mesh::MAX_FACES;

/// For each mesh, its transforms to the scene's coordinates.
pub(super) fn placements(root: &Root, data: &Data) -> Parsed<Vec<Vec<DAffine3>>> {
    if root.nodes.is_empty() {
        return Ok(vec![vec![DAffine3::IDENTITY]; root.meshes.len()]);
    }
    let mut placements = vec![Vec::new(); root.meshes.len()];
    let (mut visited, mut total) = (vec![false; root.nodes.len()], 0);
    let mut pending: Vec<_> = top_nodes(root)?.into_iter().rev().map(|node| (node, DAffine3::IDENTITY)).collect();
    while let Some((index, parent)) = pending.pop() {
        let node = item(&root.nodes, index, "node")?;
        let at_node = |cause: String| format!("node {index}: {cause}");
        if std::mem::replace(&mut visited[index], true) {
            return Err(at_node("it has two parents, or is its own ancestor".into()));
        }
        let transform = parent * local_transform(node);
        pending.extend(node.children.iter().rev().map(|&child| (child, transform)));

        let Some(mesh) = node.mesh else { continue };
        item(&root.meshes, mesh, "mesh").map_err(at_node)?;
        let instances = match &node.extensions.instancing {
            Some(instancing) => instances(instancing, data, MAX_FACES.saturating_sub(total)).map_err(at_node)?,
            None => vec![DAffine3::IDENTITY],
        };
        total += instances.len();
        for placement in instances.into_iter().map(|instance| transform * instance) {
            if !placement.to_cols_array().iter().all(|&entry| (entry as f32).is_finite()) {
                return Err(at_node("its transform is not finite".into()));
            }
            placements[mesh].push(placement);
        }
    }
    Ok(placements)
}

/// Those of the default scene or else of the first; without scenes, the nodes that have no parent.
fn top_nodes(root: &Root) -> Parsed<Vec<usize>> {
    if !root.scenes.is_empty() {
        return Ok(item(&root.scenes, root.scene.unwrap_or(0), "scene")?.nodes.clone());
    }
    let children: rustc_hash::FxHashSet<_> = root.nodes.iter().flat_map(|node| &node.children).collect();
    Ok((0..root.nodes.len()).filter(|node| !children.contains(node)).collect())
}

fn local_transform(node: &Node) -> DAffine3 {
    match node.matrix {
        Some(matrix) => DAffine3::from_mat4(DMat4::from_cols_array(&matrix)),
        None => compose(Some(node.translation), node.rotation, node.scale),
    }
}

fn compose(translation: Option<[f64; 3]>, rotation: Option<[f64; 4]>, scale: Option<[f64; 3]>) -> DAffine3 {
    let rotation = rotation.and_then(|rotation| DVec4::from(rotation).try_normalize());
    DAffine3::from_scale_rotation_translation(
        scale.map_or(DVec3::ONE, DVec3::from),
        rotation.map_or(DQuat::IDENTITY, DQuat::from_vec4),
        translation.map_or(DVec3::ZERO, DVec3::from),
    )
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
        Ok(compose(
            translations.as_ref().map(|list| list.get(i)).transpose()?,
            rotations.as_ref().map(|list| list.get(i)).transpose()?,
            scales.as_ref().map(|list| list.get(i)).transpose()?,
        ))
    };
    (0..count).map(instance).collect()
}
