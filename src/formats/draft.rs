//! A mesh as a file gives it, and the decision of how much of it to weld and mend.

use glam::DAffine3;

use super::source::Source;
use super::text::Parsed;
use super::{LoadOptions, Weld};
use crate::mesh::{FACETED, MAX_FACES, MAX_SIDES, Mended, Mesh, Part, SurfaceKind, Topology};

/// Its indices are in range and its numbers finite, but it may have no faces, or faces of under three sides.
pub(super) struct Draft {
    pub mesh: Mesh,
    pub transforms: Vec<DAffine3>,
    /// The format gives UVs and normals indices of their own, so two vertices in one place are the author's choice.
    pub may_be_cage: bool,
    /// For a mesh that bends, a number for each vertex; only those with the same are ever welded. Otherwise empty.
    pub motion_groups: Vec<u32>,
    /// The first corner of each object but the first.
    object_starts: Vec<usize>,
}

/// What may be changed in a mesh.
#[derive(Clone, Copy, PartialEq)]
enum Liberty {
    /// Nothing: it is certainly a cage, and any change to its topology would change the limit surface.
    None,
    /// It is taken for a cage only for lack of other orders. Plain faults are mended, but poles of collapsed quads stay.
    Faults,
    All,
}

impl Draft {
    pub fn new(mesh: Mesh) -> Self {
        Self {
            mesh,
            transforms: vec![DAffine3::IDENTITY],
            may_be_cage: false,
            motion_groups: Vec::new(),
            object_starts: Vec::new(),
        }
    }

    /// The faces from here on are not welded to those before.
    pub fn begin_object(&mut self) {
        self.object_starts.push(self.mesh.corners.len());
    }

    /// Makes a face of the corners that were pushed since the last.
    pub fn end_face(&mut self) -> Parsed<()> {
        let mesh = &mut self.mesh;
        check_side_count(mesh.corners.len() - mesh.face_starts[mesh.face_count()] as usize)?;
        check_face_count(mesh.face_count() + 1)?;
        mesh.face_starts.push(u32::try_from(mesh.corners.len()).map_err(|_| "more than 2^32 corners in all")?);
        Ok(())
    }

    /// `None` if no face is left.
    pub fn finish(self, options: &LoadOptions, mended: &mut Mended, source: &mut Source) -> Option<Part> {
        self.finish_with_origins(options, mended, source).map(|(part, _)| part)
    }

    /// If there are motion groups, also gives for each vertex of the part the draft's vertex that it came from.
    pub fn finish_with_origins(
        mut self,
        options: &LoadOptions,
        mended: &mut Mended,
        source: &mut Source,
    ) -> Option<(Part, Vec<u32>)> {
        let mut origins = Origins((0..self.motion_groups.len() as u32).collect());
        let mut objects = match options.weld {
            Weld::Auto if self.motion_groups.is_empty() => self.vertex_objects(),
            _ => std::mem::take(&mut self.motion_groups),
        };
        let mesh = &mut self.mesh;
        mended.degenerate += mesh.retain_faces(|_, face| face.len() >= 3);

        let surface = options.surface.resolve(mesh);
        let is_exact = matches!(surface, SurfaceKind::CatmullClark | SurfaceKind::Loop);
        let is_cage = self.may_be_cage && (is_exact || surface == SurfaceKind::Gregory);
        let liberty = match options.surface {
            _ if !is_cage || !is_exact || options.weld == Weld::On => Liberty::All,
            SurfaceKind::Auto if !mesh.tags.present => Liberty::Faults,
            _ => Liberty::None,
        };
        let is_welded = options.weld == Weld::On || options.weld == Weld::Auto && !is_cage;
        let joined = match options.weld {
            Weld::Auto if is_cage => {
                if !mesh.tags.present && is_in_pieces(mesh) {
                    source.warn("the cage is in many pieces that meet but share no vertices; `--weld on` joins them");
                }
                Vec::new()
            }
            Weld::Off => Vec::new(),
            Weld::Auto | Weld::On => origins.follow(mesh, |mesh| mesh.weld_with_seams(&mut objects)),
        };

        if !mesh.bezier_nets.is_empty() {
            mesh.orient(&Topology::new(mesh));
        } else if liberty != Liberty::None {
            if is_welded && surface != SurfaceKind::Flat && !mesh.tags.present {
                mended.t_junctions += mesh.mend_t_junctions(&objects);
            }
            mesh.repair(liberty == Liberty::Faults, mended);
            if options.weld == Weld::Auto && !mesh.tags.present {
                origins.follow(mesh, |mesh| mesh.part_touching_solids(&joined));
            }
        }
        if !options.ignore_smoothing_groups {
            honour_smoothing_groups(mesh, surface, source);
        }
        mesh.smoothing_groups = Vec::new();
        mesh.missing_tiles().into_iter().for_each(|warning| source.warn(warning));
        (mesh.face_count() > 0).then_some((Part { mesh: self.mesh, transforms: self.transforms }, origins.0))
    }

    /// For each vertex the first object that uses it; empty if there is only one.
    fn vertex_objects(&self) -> Vec<u32> {
        let corners = &self.mesh.corners;
        if self.object_starts.iter().all(|&start| start == 0) {
            return Vec::new();
        }
        let (mut objects, mut end) = (vec![0; self.mesh.positions.len()], corners.len());
        for (object, &start) in self.object_starts.iter().enumerate().rev() {
            corners[start..end].iter().for_each(|&vertex| objects[vertex as usize] = object as u32 + 1);
            end = start;
        }
        corners[..end].iter().for_each(|&vertex| objects[vertex as usize] = 0);
        objects
    }
}

/// For each vertex, the one that it came from. Empty if nobody wants to know.
struct Origins(Vec<u32>);

impl Origins {
    /// Every step that joins, parts or renumbers vertices must go through this, and keep the corners in their order.
    fn follow<T>(&mut self, mesh: &mut Mesh, step: impl FnOnce(&mut Mesh) -> T) -> T {
        if self.0.is_empty() {
            return step(mesh);
        }
        let at_corners = mesh.at_corners(&self.0);
        let outcome = step(mesh);
        self.0 = vec![0; mesh.positions.len()];
        for (&vertex, origin) in mesh.corners.iter().zip(at_corners).rev() {
            self.0[vertex as usize] = origin;
        }
        outcome
    }
}

/// Only surfaces that follow normals can; the shape of a cage is its tags' affair.
fn honour_smoothing_groups(mesh: &mut Mesh, surface: SurfaceKind, source: &mut Source) {
    let is_curved = matches!(surface, SurfaceKind::Phong | SurfaceKind::Pn);
    let groups = &mesh.smoothing_groups;
    let is_all_off = !groups.is_empty() && groups.iter().all(|&group| group == FACETED);
    if is_curved && is_all_off {
        source.warn("smoothing is off for every face, so they stay flat; `--crease-angle 60` overrules that");
    }
    if is_curved || surface == SurfaceKind::Flat && !is_all_off {
        mesh.apply_smoothing_groups();
    }
}

/// Whether a cage was probably exported face by face. A connected one has about four corners to a vertex.
fn is_in_pieces(mesh: &Mesh) -> bool {
    2 * mesh.positions.len() > mesh.corners.len() && {
        let mut welded = mesh.clone();
        welded.weld(&mut Vec::new(), &mut Vec::new());
        2 * welded.positions.len() <= mesh.positions.len()
    }
}

pub(super) fn check_face_count(faces: usize) -> Parsed<()> {
    match faces {
        0..=MAX_FACES => Ok(()),
        _ => Err(format!("{faces} faces are more than the limit of {MAX_FACES}")),
    }
}

pub(super) fn check_side_count(sides: usize) -> Parsed<()> {
    match sides {
        0..=MAX_SIDES => Ok(()),
        _ => Err(format!("a face of {sides} sides is past the limit of {MAX_SIDES}")),
    }
}

/// Refuses a count from a header if that many things of at least `each` bytes do not fit in what is left of the file.
pub(super) fn check_fits(count: usize, what: &str, each: usize, left: usize) -> Parsed<()> {
    if count.saturating_mul(each) > left || count > u32::MAX as usize {
        return Err(format!(
            "the header promises {count} {what}, which {left} bytes cannot hold; is the file cut short?"
        ));
    }
    Ok(())
}

/// A vertex index, counted from 0.
pub(super) fn check_index(index: usize, vertices: usize) -> Parsed<u32> {
    if index >= vertices {
        return Err(format!("vertex index {index} is out of range; there are {vertices} vertices"));
    }
    Ok(index as u32)
}
