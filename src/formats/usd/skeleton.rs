//! UsdSkel: skeletons and their animation, and the skins and blend shapes that bind meshes to them.

use glam::{DAffine3, Vec3};
use openusd::sdf::Path;
use rustc_hash::FxHashMap;

use super::prim::Prim;
use super::primvars::{Interpolation, Primvar};
use super::track::{self, Track, matrices, rotations, vectors};
use crate::formats::stage::{Influence, Morph, Skin};
use crate::formats::text::{Parsed, quoted};

#[derive(Default)]
pub(super) struct Skeleton {
    joints: Vec<Joint>,
    /// By the joints' paths.
    numbers: FxHashMap<String, usize>,
    /// For each joint of the animation, the skeleton's.
    animated: Vec<Option<usize>>,
    translations: Track,
    rotations: Track,
    scales: Track,
    blend_shapes: Vec<String>,
    blend_weights: Track,
}

struct Joint {
    /// It comes earlier in the list.
    parent: Option<usize>,
    /// Relative to the parent.
    rest: DAffine3,
    /// The inverse of its bind transform.
    unbind: DAffine3,
}

/// How a mesh follows a skeleton.
pub(super) struct Binding {
    pub skeleton: usize,
    /// For each joint of the mesh's skin, the skeleton's.
    joints: Vec<Option<usize>>,
    /// From the mesh's coordinates to the world's, as they were when it was bound.
    pub bind: DAffine3,
    blend_shapes: Vec<BlendShape>,
}

struct BlendShape {
    /// Its place among the animation's weights.
    weight: Option<usize>,
    /// In ascending order, the weights at which the mesh has one form alone: none at 0, the shape at 1, and each
    /// in-between at its own. All but the first of these have a morph, in this order.
    stops: Vec<f64>,
}

/// The prim, or else its nearest ancestor, for which `read` gives something.
fn inherited<T>(prim: &Prim, read: impl Fn(&Prim) -> Parsed<Option<T>>) -> Parsed<Option<T>> {
    prim.lineage().find_map(|prim| read(&prim).transpose()).transpose()
}

fn inherited_target(prim: &Prim, relationship: &str) -> Parsed<Option<Prim>> {
    let target: Option<Path> = inherited(prim, |prim| Ok(prim.targets(relationship)?.into_iter().next()))?;
    Ok(target.map(|path| prim.other(path)))
}

/// The skeleton that a mesh is bound to.
pub(super) fn skeleton_of(mesh: &Prim) -> Parsed<Option<Prim>> {
    let Some(skeleton) = inherited_target(mesh, "skel:skeleton")? else { return Ok(None) };
    Ok((skeleton.kind()? == "Skeleton").then_some(skeleton))
}

impl Skeleton {
    pub fn read(prim: &Prim) -> Parsed<Self> {
        let paths = prim.texts("joints")?.unwrap_or_default();
        let binds: Vec<DAffine3> = matrices(&prim.numbers("bindTransforms")?).collect();
        let rests: Vec<DAffine3> = matrices(&prim.numbers("restTransforms")?).collect();
        if binds.len() != paths.len() {
            return Err(format!("it has {} bind transforms for {} joints", binds.len(), paths.len()));
        }
        let mut skeleton = Self { numbers: paths.iter().cloned().zip(0..).collect(), ..Self::default() };
        for (number, path) in paths.iter().enumerate() {
            let mut ancestors = path.rmatch_indices('/').map(|(end, _)| &path[..end]);
            let parent = ancestors.find_map(|ancestor| skeleton.numbers.get(ancestor).copied());
            if parent.is_some_and(|parent| parent >= number) {
                return Err(format!("the joint {} comes before its parent", quoted(path)));
            }
            let as_bound = || parent.map_or(DAffine3::IDENTITY, |parent| binds[parent].inverse()) * binds[number];
            let rest = rests.get(number).copied().unwrap_or_else(as_bound);
            skeleton.joints.push(Joint { parent, rest, unbind: binds[number].inverse() });
        }
        if let Some(animation) = inherited_target(prim, "skel:animationSource")? {
            skeleton.animated = skeleton.find(&animation.texts("joints")?.unwrap_or_default());
            skeleton.translations = animation.track("translations")?;
            skeleton.rotations = animation.track("rotations")?;
            skeleton.scales = animation.track("scales")?;
            skeleton.blend_shapes = animation.texts("blendShapes")?.unwrap_or_default();
            skeleton.blend_weights = animation.track("blendShapeWeights")?;
        }
        Ok(skeleton)
    }

    fn find(&self, paths: &[String]) -> Vec<Option<usize>> {
        paths.iter().map(|path| self.numbers.get(path).copied()).collect()
    }

    pub fn tracks(&self) -> [&Track; 4] {
        [&self.translations, &self.rotations, &self.scales, &self.blend_weights]
    }

    /// For each joint, from the world at the time of binding to the skeleton's coordinates now.
    pub fn skinning_transforms(&self, time: f64) -> Vec<DAffine3> {
        let mut transforms: Vec<DAffine3> = self.joints.iter().map(|joint| joint.rest).collect();
        let [translations, turns, scales] = [&self.translations, &self.rotations, &self.scales].map(|it| it.at(time));
        let keys = vectors(&translations).zip(rotations(&turns)).zip(vectors(&scales));
        for (joint, ((translation, rotation), scale)) in self.animated.iter().zip(keys) {
            if let &Some(joint) = joint {
                transforms[joint] = DAffine3::from_scale_rotation_translation(scale, rotation, translation);
            }
        }
        for (number, joint) in self.joints.iter().enumerate() {
            if let Some(parent) = joint.parent {
                transforms[number] = transforms[parent] * transforms[number];
            }
        }
        transforms.iter().zip(&self.joints).map(|(&transform, joint)| transform * joint.unbind).collect()
    }
}

impl Binding {
    /// `number` is that of `skeleton` in the hierarchy.
    pub fn read(mesh: &Prim, skeleton: &Skeleton, number: usize) -> Parsed<Self> {
        let own_order = inherited(mesh, |prim| prim.texts("skel:joints"))?;
        let bind = inherited(mesh, |prim| Ok(matrices(&prim.numbers("primvars:skel:geomBindTransform")?).next()))?;
        Ok(Self {
            skeleton: number,
            joints: own_order.map_or_else(|| (0..skeleton.joints.len()).map(Some).collect(), |it| skeleton.find(&it)),
            bind: bind.unwrap_or(DAffine3::IDENTITY),
            blend_shapes: Vec::new(),
        })
    }

    /// `None` for a mesh that has only blend shapes.
    pub fn read_skin(&self, mesh: &Prim, vertices: usize) -> Parsed<Option<Skin>> {
        let joints = inherited(mesh, |prim| Primvar::read(prim, "primvars:skel:jointIndices", 1))?;
        let weights = inherited(mesh, |prim| Primvar::read(prim, "primvars:skel:jointWeights", 1))?;
        let Some((joints, weights)) = joints.zip(weights) else { return Ok(None) };
        let is_rigid = joints.interpolation == Interpolation::Constant;
        let each = joints.element_size;
        let expected = if is_rigid { each } else { each.saturating_mul(vertices) };
        if joints.numbers.len() != expected || weights.numbers.len() != expected {
            let given = [joints.numbers.len(), weights.numbers.len()];
            return Err(format!("its skin has {} joint indices and {} weights, not {expected}", given[0], given[1]));
        }
        if let Some(joint) = joints.numbers.iter().find(|&joint| !(0.0..self.joints.len() as f64).contains(joint)) {
            return Err(format!("joint {joint} is out of range; its skin has {}", self.joints.len()));
        }
        let mut skin = Skin::default();
        for vertex in 0..vertices {
            let first = if is_rigid { 0 } else { vertex * each };
            let influence = |at: usize| Influence { joint: joints.numbers[at] as u32, weight: weights.numbers[at] };
            skin.push((first..first + each).map(influence), self.joints.len() as u32);
        }
        let method = inherited(mesh, |prim| prim.value("primvars:skel:skinningMethod"))?;
        if method.as_ref().and_then(track::text) == Some("dualQuaternion") {
            skin.dual_shares = vec![1.0; vertices];
        }
        Ok(Some(skin))
    }

    /// Returns the morphs that [`Binding::weights`] will then weigh.
    pub fn read_blend_shapes(&mut self, mesh: &Prim, skeleton: &Skeleton, vertices: usize) -> Parsed<Vec<Morph>> {
        let names = mesh.texts("skel:blendShapes")?.unwrap_or_default();
        let mut morphs = Vec::new();
        for (name, target) in names.iter().zip(mesh.targets("skel:blendShapeTargets")?) {
            let shape = mesh.other(target);
            let forms = read_forms(&shape, vertices).map_err(|cause| format!("{}: {cause}", shape.name()))?;
            let mut stops: Vec<f64> = forms.iter().map(|(weight, _)| *weight).chain([0.0]).collect();
            stops.sort_by(f64::total_cmp);
            let weight = skeleton.blend_shapes.iter().position(|animated| animated == name);
            self.blend_shapes.push(BlendShape { weight, stops });
            morphs.extend(forms.into_iter().map(|(_, morph)| morph));
        }
        Ok(morphs)
    }

    /// From the skeleton's skinning transforms. One more at the end, for vertices without weights, stays as bound.
    pub fn joints(&self, of_skeleton: &[DAffine3]) -> Vec<DAffine3> {
        let joints = self.joints.iter().chain([&None]);
        joints.map(|joint| joint.map_or(DAffine3::IDENTITY, |joint| of_skeleton[joint])).collect()
    }

    pub fn weights(&self, skeleton: &Skeleton, time: f64) -> Vec<f64> {
        let animated = skeleton.blend_weights.at(time);
        let mut weights = Vec::new();
        for BlendShape { weight, stops } in &self.blend_shapes {
            let weight = weight.and_then(|place| animated.get(place).copied()).unwrap_or(0.0);
            // Beyond the first and the last stop, the nearest two carry on.
            let upper = stops.partition_point(|&stop| stop <= weight).clamp(1, stops.len() - 1);
            let share = (weight - stops[upper - 1]) / (stops[upper] - stops[upper - 1]);
            let mut shares = vec![0.0; stops.len()];
            shares[upper - 1] = 1.0 - share;
            shares[upper] = share;
            weights.extend(stops.iter().zip(shares).filter(|(stop, _)| **stop != 0.0).map(|(_, share)| share));
        }
        weights
    }
}

/// A blend shape and its in-betweens, each with the weight at which it applies alone, in ascending order.
fn read_forms(shape: &Prim, vertices: usize) -> Parsed<Vec<(f64, Morph)>> {
    let mut indices = shape.indices("pointIndices", vertices)?;
    if indices.is_empty() {
        indices.extend(0..vertices as u32);
    }
    let offsets = |name: &str| -> Parsed<Vec<(u32, Vec3)>> {
        let numbers = shape.numbers(name)?;
        if !numbers.is_empty() && numbers.len() != 3 * indices.len() {
            return Err(format!("{} has {} offsets for {} points", quoted(name), numbers.len() / 3, indices.len()));
        }
        let offsets = indices.iter().copied().zip(vectors(&numbers).map(|offset| offset.as_vec3()));
        Ok(offsets.filter(|(_, offset)| *offset != Vec3::ZERO).collect())
    };
    let mut forms = vec![(1.0, Morph { offsets: offsets("offsets")?, normal_offsets: offsets("normalOffsets")? })];
    for name in shape.properties()?.iter().filter(|name| name.starts_with("inbetweens:")) {
        let weight = shape.metadata(name, "weight")?.and_then(|weight| track::numbers(&weight).first().copied());
        let is_new = |weight: &f64| weight.is_normal() && forms.iter().all(|(known, _)| known != weight);
        if let Some(weight) = weight.filter(is_new) {
            let normal_offsets = offsets(&format!("{name}:normalOffsets"))?;
            forms.push((weight, Morph { offsets: offsets(name)?, normal_offsets }));
        }
    }
    forms.sort_by(|a, b| a.0.total_cmp(&b.0));
    Ok(forms)
}
