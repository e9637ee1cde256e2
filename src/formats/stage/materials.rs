//! What the materials of all three formats need: a choice of two UV sets, and one warning for what is not drawn.

use std::collections::BTreeSet;

use crate::formats::source::Source;
use crate::mesh::UvSet;
#[cfg(any(feature = "usd", feature = "fbx"))]
use crate::mesh::{Material, Mesh};

pub const LACK_OF_UVS: &str = "maps that lack UVs";

/// Picks the two UV sets that a mesh keeps, of the many that a file may name by `Key`. The first to be asked for win.
pub struct UvSets<Key>(Vec<Key>);

impl<Key: PartialEq> UvSets<Key> {
    pub fn new() -> Self {
        Self(Vec::new())
    }

    /// `None` if two others are kept already.
    pub fn keep(&mut self, key: Key) -> Option<UvSet> {
        let place = self.0.iter().position(|kept| *kept == key).unwrap_or(self.0.len());
        let set = [UvSet::First, UvSet::Second].get(place).copied()?;
        if place == self.0.len() {
            self.0.push(key);
        }
        Some(set)
    }

    /// Gives the texture, the displacement and the normal map the sets that `keys` name, in this order. A map that
    /// cannot have its set is dropped.
    #[cfg(any(feature = "usd", feature = "fbx"))]
    pub fn assign(&mut self, material: &mut Material, mut keys: [Option<Key>; 3], ignored: &mut Ignored) {
        retain_maps(material, |role, set| {
            let kept = keys[role].take().map(|key| self.keep(key));
            ignored.note(LACK_OF_UVS, kept.is_none());
            ignored.note("maps on a third set of UVs", kept == Some(None));
            kept.flatten().map(|kept| *set = kept).is_some()
        });
    }

    pub fn first(&self) -> Option<&Key> {
        self.0.first()
    }

    pub fn second(&self) -> Option<&Key> {
        self.0.get(1)
    }
}

/// Drops the maps whose UVs the mesh lacks.
#[cfg(any(feature = "usd", feature = "fbx"))]
pub fn keep_usable_maps(mesh: &mut Mesh, ignored: &mut Ignored) {
    let has_first = !mesh.uvs.is_empty();
    let has_second = !mesh.second_uvs.is_empty();
    for material in &mut mesh.materials {
        retain_maps(material, |_, set| {
            let has_uvs = if *set == UvSet::First { has_first } else { has_second };
            ignored.note(LACK_OF_UVS, !has_uvs);
            has_uvs
        });
    }
}

/// `keep` gets 0 for the texture, 1 for the displacement and 2 for the normal map, and may change the map's set.
#[cfg(any(feature = "usd", feature = "fbx"))]
fn retain_maps(material: &mut Material, mut keep: impl FnMut(usize, &mut UvSet) -> bool) {
    material.texture.take_if(|_| !keep(0, &mut material.texture_sampling.uv_set));
    material.displacement.take_if(|map| !keep(1, &mut map.uv_set));
    material.normal_map.take_if(|map| !keep(2, &mut map.sampling.uv_set));
}

/// The features of a file's materials that have no effect here.
#[derive(Default)]
pub struct Ignored(BTreeSet<&'static str>);

impl Ignored {
    pub fn note(&mut self, feature: &'static str, is_used: bool) {
        if is_used {
            self.0.insert(feature);
        }
    }

    pub fn warn(self, source: &mut Source) {
        if !self.0.is_empty() {
            source.warn(format!("materials are drawn without their {}", Vec::from_iter(self.0).join(", ")));
        }
    }
}
