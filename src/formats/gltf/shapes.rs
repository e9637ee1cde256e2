//! Joins the primitives of a glTF mesh into one shape, with its morph targets and its skin.

use glam::{DVec3, Vec3};

use super::data::Data;
use super::materials::Materials;
use super::nodes::Use;
use super::primitive::Geometry;
use super::schema::Root;
use crate::formats::source::Source;
use crate::formats::stage::{Deformer, Influence, Morph, Shape, Skin};
use crate::formats::text::Parsed;
use crate::mesh::Mesh;

/// The offsets of morph targets that a file may have us read. Targets may share an accessor, so a small file can
/// describe more than memory holds. One that moves its vertex counts as `STORED_OFFSET`, which bounds them to 512 MiB.
const MOST_OFFSETS: usize = 1 << 28;
const STORED_OFFSET: usize = 8;

pub(super) struct Shapes<'a, 'b> {
    pub root: &'a Root,
    pub data: &'a Data<'a>,
    pub source: &'a mut Source<'b>,
    pub materials: Materials<'a>,
    /// Counted against [`MOST_OFFSETS`].
    pub offsets: usize,
}

impl Shapes<'_, '_> {
    pub fn read(&mut self, of: &Use, step: &mut dyn FnMut()) -> Parsed<Shape> {
        let mut mesh = Mesh::empty();
        mesh.materials.clear();
        let deformer = Deformer { skin: of.skin.map(|_| Skin::default()), ..Deformer::default() };
        let name = format!("mesh {}", of.mesh);
        let mut shape = Shape { name, mesh, deformer, may_be_cage: false, moves: of.moves, bends: of.bends };
        for (number, primitive) in self.root.meshes[of.mesh].primitives.iter().enumerate() {
            let added = Geometry::new(primitive, self.root, self.data).and_then(|geometry| match geometry {
                Some(geometry) => self.add(&mut shape, &geometry, of, step),
                None => {
                    self.source.warn("points and lines are left out");
                    Ok(())
                }
            });
            added.map_err(|cause| format!("mesh {}, primitive {number}: {cause}", of.mesh))?;
        }
        shape.mesh.merge_equal_materials();
        // Weights that were rounded to bytes do not add up to one.
        shape.deformer.skin.iter_mut().for_each(Skin::normalize);
        Ok(shape)
    }

    fn add(&mut self, shape: &mut Shape, geometry: &Geometry, of: &Use, step: &mut dyn FnMut()) -> Parsed<()> {
        let (mut piece, vertices) = geometry.mesh(step)?;
        let normals = geometry.values("NORMAL", &vertices, |it| Ok(DVec3::from(it).normalize_or_zero().as_vec3()))?;
        piece.normals = piece.at_corners(&normals);
        piece.colors = piece.at_corners(&geometry.colors(&vertices)?);
        self.materials.dress(&mut piece, geometry, &vertices, self.source)?;

        let first = shape.mesh.positions.len() as u32;
        let morphs = &mut shape.deformer.morphs;
        for (number, target) in geometry.primitive.targets.iter().enumerate() {
            if morphs.len() == number {
                morphs.push(Morph::default());
            }
            if !of.animates_weights && of.weights.get(number).is_none_or(|&weight| weight == 0.0) {
                continue;
            }
            let Morph { offsets, normal_offsets } = &mut morphs[number];
            for (name, offsets) in [("POSITION", offsets), ("NORMAL", normal_offsets)] {
                let Some(&accessor) = target.get(name) else { continue };
                let added = self.add_offsets(offsets, accessor, &vertices, first);
                added.map_err(|cause| format!("morph target {number}: {cause}"))?;
            }
        }
        if let Some((skin, index)) = shape.deformer.skin.as_mut().zip(of.skin) {
            add_influences(skin, geometry, &vertices, self.root.skins[index].joints.len())?;
        }
        shape.mesh.append(piece);
        Ok(())
    }

    /// `first` is the shape's number for the first of `vertices`.
    fn add_offsets(
        &mut self,
        offsets: &mut Vec<(u32, Vec3)>,
        accessor: usize,
        vertices: &[usize],
        first: u32,
    ) -> Parsed<()> {
        let accessor = self.data.accessor::<3>(accessor)?;
        for (vertex, &index) in (first..).zip(vertices) {
            let offset = DVec3::from(accessor.get(index)?).as_vec3();
            if !offset.is_finite() {
                return Err(format!("the offset of vertex {index} is not a finite number"));
            }
            if offset == Vec3::ZERO {
                self.offsets += 1;
            } else {
                self.offsets += STORED_OFFSET;
                offsets.push((vertex, offset));
            }
        }
        if self.offsets > MOST_OFFSETS {
            return Err(format!("the morph targets move more than {} vertices in all", MOST_OFFSETS / STORED_OFFSET));
        }
        Ok(())
    }
}

/// A vertex without weights follows the mesh's own node, which the rig gives as one joint more than the skin has.
fn add_influences(skin: &mut Skin, geometry: &Geometry, vertices: &[usize], joint_count: usize) -> Parsed<()> {
    let mut sets = Vec::new();
    for set in 0.. {
        let joints = geometry.attribute::<4>(&format!("JOINTS_{set}"))?;
        let Some(pair) = joints.zip(geometry.attribute::<4>(&format!("WEIGHTS_{set}"))?) else { break };
        sets.push(pair);
    }
    let mut influences = Vec::new();
    for &vertex in vertices {
        for (joints, weights) in &sets {
            for (joint, weight) in joints.get(vertex)?.into_iter().zip(weights.get(vertex)?) {
                if weight > 0.0 && joint as usize >= joint_count {
                    return Err(format!("vertex {vertex}: joint {joint} is out of range; the skin has {joint_count}"));
                }
                influences.push(Influence { joint: joint as u32, weight: weight.max(0.0) });
            }
        }
        skin.push(influences.drain(..), joint_count as u32);
    }
    Ok(())
}
