//! Poses a stage at one time, and sorts its shapes into the parts of a scene.

use std::sync::Arc;

use glam::{DAffine3, DVec3};

use super::playback::{Actor, Facing, Playback, Role, check_points, check_transforms};
use super::{Shape, Stage, Stance};
use crate::animation::Animation;
use crate::formats::LoadOptions;
use crate::formats::draft::{Draft, check_face_count};
use crate::formats::source::Source;
use crate::formats::text::Parsed;
use crate::mesh::{Mended, Mesh, Part, Scene};

impl Stage {
    /// The scene may have no parts, and has no warnings yet.
    pub fn into_scene(self, options: &LoadOptions, mended: &mut Mended, source: &mut Source) -> Parsed<Scene> {
        let all: Vec<usize> = (0..self.shapes.len()).collect();
        let stances = self.rig.stances(options.time, &all)?;
        let has_faces = self.shapes.iter().any(|shape| shape.mesh.face_count() > 0);
        if has_faces && !stances.iter().flat_map(|stance| &stance.transforms).any(|it| Facing::of(it).is_some()) {
            return Err(format!("every mesh is hidden, or scaled to nothing, at {} s", options.time));
        }
        let mut sorter = Sorter { options, mended, source, merged: Vec::new(), parts: Vec::new(), faces: 0 };
        let mut actors = Vec::new();
        for (index, (shape, stance)) in self.shapes.into_iter().zip(stances).enumerate() {
            let name = shape.name.clone();
            actors.extend(sorter.add(index, shape, &stance).map_err(|cause| format!("{name}: {cause}"))?);
        }

        let mut parts = Vec::new();
        for mut draft in sorter.merged {
            draft.mesh.merge_equal_materials();
            parts.extend(draft.finish(options, sorter.mended, sorter.source));
        }
        actors.iter_mut().flat_map(|actor| &mut actor.roles).for_each(|role| role.part += parts.len());
        parts.extend(sorter.parts);

        let animation = (!self.clips.is_empty()).then(|| Animation {
            clips: self.clips,
            chosen: self.chosen,
            motion: Arc::new(Playback { rig: self.rig, actors }),
            copies: vec![DAffine3::IDENTITY],
        });
        Ok(Scene { up: self.up, animation, ..Scene::new(parts) })
    }
}

struct Sorter<'a, 'b> {
    options: &'a LoadOptions,
    mended: &'a mut Mended,
    source: &'a mut Source<'b>,
    /// What stands still and appears once, in the scene's coordinates: a draft for each set of subdivision rules.
    merged: Vec<Draft>,
    /// Everything else.
    parts: Vec<Part>,
    /// Stored so far.
    faces: usize,
}

impl Sorter<'_, '_> {
    /// Returns what is needed to pose the shape again, if it changes with time.
    fn add(&mut self, index: usize, mut shape: Shape, stance: &Stance) -> Parsed<Option<Actor>> {
        self.mended.degenerate += shape.mesh.retain_faces(|_, face| face.len() >= 3);
        if shape.mesh.face_count() == 0 {
            return Ok(None);
        }
        check_transforms(&stance.transforms)?;
        let mesh = &mut shape.mesh;
        let posed = shape.deformer.points(&mesh.positions, stance);
        check_points(&posed)?;
        shape.deformer.turn_normals(mesh, stance);
        if shape.deformer.mirrors(stance) {
            (0..mesh.face_count()).for_each(|face| mesh.reverse_face(face));
        }
        // A shape that bends is welded at rest, since a pose may press together what belongs apart.
        if !shape.bends {
            mesh.positions.clone_from(&posed);
        }

        // A map's displacement is in the mesh's own units, so such a mesh keeps its own coordinates.
        let is_displaced = mesh.materials.iter().any(|material| material.displacement.is_some());
        let changes = shape.moves || shape.bends;
        let mut roles = Vec::new();
        for facing in [Facing::Outward, Facing::Mirrored, Facing::Flattened] {
            let transforms = facing.select(&stance.transforms);
            if transforms.is_empty() {
                continue;
            }
            if facing == Facing::Flattened || transforms.len() == 1 && !changes && !is_displaced {
                for transform in &transforms {
                    self.merge(&shape, &posed, transform)?;
                }
                continue;
            }
            // Lengths that the user gives are in the scene's units. Those of a rig are often a hundred times smaller.
            let scale = if changes && !is_displaced { transforms[0].matrix3.determinant().abs().cbrt() } else { 1.0 };
            let frame = DVec3::new(if facing == Facing::Mirrored { -scale } else { scale }, scale, scale);
            roles.extend(self.add_part(&shape, &posed, &transforms, facing, frame)?);
        }
        Ok(changes.then(|| Actor {
            shape: index,
            name: shape.name,
            rest: if shape.bends { shape.mesh.positions } else { Vec::new() },
            deformer: shape.bends.then_some(shape.deformer),
            moves: shape.moves,
            roles,
        }))
    }

    fn count_faces(&mut self, mesh: &Mesh) -> Parsed<()> {
        self.faces += mesh.face_count();
        check_face_count(self.faces)
    }

    fn merge(&mut self, shape: &Shape, posed: &[DVec3], transform: &DAffine3) -> Parsed<()> {
        self.count_faces(&shape.mesh)?;
        let mut mesh = shape.mesh.transformed(transform);
        mesh.positions = posed.iter().map(|&point| transform.transform_point3(point)).collect();
        check_points(&mesh.positions)?;
        match self.merged.iter_mut().find(|draft| draft.mesh.has_rules_of(&mesh)) {
            Some(draft) => {
                draft.begin_object();
                draft.mesh.append(mesh);
            }
            None => {
                let mut draft = Draft::new(mesh);
                draft.may_be_cage = shape.may_be_cage;
                self.merged.push(draft);
            }
        }
        Ok(())
    }

    /// `frame` scales the shape's coordinates to the part's.
    fn add_part(
        &mut self,
        shape: &Shape,
        posed: &[DVec3],
        transforms: &[DAffine3],
        facing: Facing,
        frame: DVec3,
    ) -> Parsed<Option<Role>> {
        self.count_faces(&shape.mesh)?;
        let mut draft = Draft::new(shape.mesh.transformed(&DAffine3::from_scale(frame)));
        draft.may_be_cage = shape.may_be_cage;
        if shape.bends {
            draft.motion_groups = shape.deformer.motion_groups(posed.len());
        }
        let Some((mut part, origins)) = draft.finish_with_origins(self.options, self.mended, self.source) else {
            return Ok(None);
        };
        let role = Role { part: self.parts.len(), facing, frame, origins, instances: transforms.len() };
        if shape.bends {
            part.mesh.positions = role.points(posed);
        }
        check_points(&part.mesh.positions)?;
        part.transforms = role.transforms(transforms);
        self.parts.push(part);
        Ok(Some(role))
    }
}
