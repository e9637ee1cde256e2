//! Which material is bound to each face of a mesh, and which of its primvars that material uses.

use std::rc::Rc;

use glam::Vec3;
use openusd::sdf::{Path, Value};
use openusd::usd::{Collection, MembershipQuery, is_collection_api_path};
use rustc_hash::FxHashMap;

use super::mesh::{read_colors, read_uvs, uv_names};
use super::prim::{Prim, about};
use super::shading::Look;
use super::track;
use crate::formats::source::Source;
use crate::formats::stage::{Ignored, UvSets, keep_usable_maps};
use crate::formats::text::Parsed;
use crate::mesh::{Material, Mesh};

/// The purposes of bindings, in the order in which they are tried.
const PURPOSES: [&str; 3] = ["preview", "", "full"];

/// A `material:binding` of a prim or of one of its ancestors.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) struct Binding {
    purpose: usize,
    pub material: Path,
    /// It holds only for the members of this.
    pub collection: Option<Path>,
    is_strong: bool,
}

/// Appends the prim's own bindings to those of its ancestors, the weakest first.
pub(super) fn add_bindings(prim: &Prim, bindings: &mut Vec<Binding>) -> Parsed<()> {
    let mut own = Vec::new();
    for name in prim.properties()?.iter().rev() {
        let Some(suffix) = name.strip_prefix("material:binding") else { continue };
        let words: Vec<&str> = suffix.split(':').skip(1).collect();
        let targets = about(name, prim.handle.relationship(name.as_str()).targets())?;
        let (purpose, collection, material) = match (&words[..], &targets[..]) {
            (["collection", _], [collection, material]) => ("", Some(collection), material),
            (["collection", purpose, _], [collection, material]) => (*purpose, Some(collection), material),
            ([], [material]) => ("", None, material),
            ([purpose], [material]) => (*purpose, None, material),
            _ => continue,
        };
        let Some(purpose) = PURPOSES.iter().position(|&known| known == purpose) else { continue };
        let strength = prim.metadata(name, "bindMaterialAs")?;
        let is_strong = strength.as_ref().and_then(track::text) == Some("strongerThanDescendants");
        own.push(Binding { purpose, material: material.clone(), collection: collection.cloned(), is_strong });
    }
    own.sort_by_key(|binding| binding.collection.is_some());
    bindings.extend(own);
    Ok(())
}

#[derive(Default)]
pub(super) struct Materials {
    looks: FxHashMap<Path, Option<Rc<Look>>>,
    collections: FxHashMap<Path, MembershipQuery>,
    pub ignored: Ignored,
}

impl Materials {
    fn is_member(&mut self, prim: &Prim, collection: &Path) -> Parsed<bool> {
        let Some((owner, name)) = is_collection_api_path(collection) else { return Ok(false) };
        if !self.collections.contains_key(collection) {
            let query = Collection::new(owner, name).compute_membership_query(prim.handle.stage());
            self.collections.insert(collection.clone(), about(collection.as_str(), query)?);
        }
        Ok(self.collections[collection].is_path_included(prim.path()))
    }

    /// Of the bindings for the first purpose that has any, the outermost strong one wins, and otherwise the innermost.
    fn bound(&mut self, prim: &Prim, bindings: &[Binding], source: &mut Source) -> Parsed<Option<Rc<Look>>> {
        let mut applying = Vec::new();
        for binding in bindings {
            if binding.collection.as_ref().map_or(Ok(true), |collection| self.is_member(prim, collection))? {
                applying.push(binding);
            }
        }
        let purpose = applying.iter().map(|binding| binding.purpose).min();
        applying.retain(|binding| Some(binding.purpose) == purpose);
        let Some(winner) = applying.iter().find(|binding| binding.is_strong).or(applying.last()) else {
            return Ok(None);
        };
        let look = self.looks.entry(winner.material.clone()).or_insert_with(|| {
            let material = prim.other(winner.material.clone());
            let look = Look::read(&material, source, &mut self.ignored);
            let warn = |cause| source.warn(format!("the material of {} is left out: {cause}", material.name()));
            look.map_err(warn).ok().flatten().map(Rc::new)
        });
        Ok(look.clone())
    }

    /// The look of the whole mesh, and then of each subset that has faces of its own.
    fn looks(
        &mut self,
        prim: &Prim,
        bindings: &[Binding],
        mesh: &mut Mesh,
        source: &mut Source,
    ) -> Parsed<Vec<Option<Rc<Look>>>> {
        let mut looks = vec![self.bound(prim, bindings, source)?];
        for subset in prim.children()? {
            if subset.kind()? != "GeomSubset" || !matches!(subset.text("elementType")?.as_str(), "face" | "") {
                continue;
            }
            let mut own = bindings.to_vec();
            add_bindings(&subset, &mut own)?;
            if own.len() == bindings.len() && subset.text("familyName")? != "materialBind" {
                continue;
            }
            let faces = subset.indices("indices", mesh.face_count());
            mesh.face_materials.resize(mesh.face_count(), 0);
            for face in faces.map_err(|cause| format!("{}: {cause}", subset.name()))? {
                mesh.face_materials[face as usize] = looks.len() as u32;
            }
            looks.push(self.bound(&subset, &own, source)?);
        }
        Ok(looks)
    }

    /// Gives a mesh its materials, UVs and colours. `inherited_color` is the `displayColor` of an ancestor.
    pub fn dress(
        &mut self,
        prim: &Prim,
        bindings: &[Binding],
        inherited_color: Option<Vec3>,
        mesh: &mut Mesh,
        source: &mut Source,
    ) -> Parsed<()> {
        let looks = self.looks(prim, bindings, mesh, source)?;
        // A display colour is for faces without a material, but the colours of corners would tint all faces.
        let color_name = match looks.iter().flatten().find_map(|look| look.color_name.as_deref()) {
            None if looks.iter().all(Option::is_none) => Some("displayColor"),
            name => name,
        };
        let color = color_name.and_then(|name| read_colors(prim, name, mesh, source));
        let color = color.or(inherited_color.filter(|_| mesh.colors.is_empty()));
        let double_sided = prim.value("doubleSided")? == Some(Value::Bool(true));

        let usual = uv_names(prim)?;
        let mut sets = UvSets::new();
        mesh.materials.clear();
        for look in &looks {
            let mut material = look.as_ref().map(|look| look.material.clone()).unwrap_or_default();
            if look.as_ref().is_none_or(|look| look.color_name.is_some()) {
                material.base_color = color;
            }
            if let Some(look) = look {
                let names =
                    look.uv_names.each_ref().map(|name| if name.is_empty() { usual.first() } else { Some(name) });
                sets.assign(&mut material, names.map(Option::<&String>::cloned), &mut self.ignored);
            }
            mesh.materials.push(Material { double_sided, ..material });
        }
        for name in usual {
            sets.keep(name);
        }
        read_uvs(prim, [sets.first(), sets.second()], mesh, source);
        keep_usable_maps(mesh, &mut self.ignored);
        Ok(())
    }
}
