//! Closes the edges at which a surface jumps. There each face keeps its own border, and a *wall* joins the borders.
//!
//! A wall is a patch without a surface of its own; `shaders/patch/wall.glsl` sends each of its points to a border.
//!
//! ```text
//!   3 ──────── 2    side 2 is the border of a later face on the edge
//!   │          │    sides 1 and 3 are rungs, of one segment each
//!   0 ──────── 1    side 0 is the border of the edge's first face
//! ```
//!
//! The edge's ring of sides stays as it is, so all its borders get the same rates. A vertex falls into one copy for each
//! run of faces without a jump between them, and triangular walls fan the polygon that the rungs form there.

use bytemuck::Zeroable;

use super::jumps::{Border, Jumps};
use super::table::{Links, PatchRecord, PatchTable, join_ring};
use crate::constants::*;
use crate::mesh::DisjointSets;

/// Gives each side of a jump its own border, and appends the walls. `slot_corners` has the mesh's corner at each slot.
pub(super) fn add_walls(table: &mut PatchTable, slot_corners: &[u32], jumps: &Jumps) {
    let slots: Vec<u32> = (0..4 * table.records.len() as u32).filter(|&slot| table.has_slot(slot)).collect();
    let mut copies = DisjointSets::new(4 * table.records.len());
    let mut parted = Vec::new();
    for &first in slots.iter().filter(|&&slot| table.side_owner(slot) == slot) {
        let others: Vec<u32> = table.later_sides(first).collect();
        let border = |side: u32| -> Border { table.ends(side).map(|end| slot_corners[end as usize]) };
        let hard = table.has(first, PATCH_HARD_SIDE);
        let can_jump = !table.has(first, PATCH_SPOKE) && !table.has(first, PATCH_COLLAPSED);
        if can_jump && others.iter().any(|&other| jumps.between([border(first), border(other)], hard)) {
            parted.extend(others.iter().map(|&other| [first, other]));
            continue;
        }
        let [start, end] = table.ends(first);
        for [other_start, other_end] in others.iter().map(|&other| table.ends(other)) {
            copies.join(start, other_start);
            copies.join(end, other_end);
        }
        if table.has(first, PATCH_COLLAPSED) {
            copies.join(start, end);
        }
    }

    // Faces that stay in place still meet at a vertex that is all they share.
    let mut still_corners = vec![None; 4 * table.records.len()];
    for &slot in slots.iter().filter(|&&slot| !jumps.moves(table.records[slot as usize / 4].first_corner)) {
        copies.join(slot, *still_corners[table.corner_owner(slot) as usize].get_or_insert(slot));
    }
    for &slot in &slots {
        table.set_corner_owner(slot, copies.find(slot));
    }

    let mut rungs = Vec::new();
    for &[first, other] in &parted {
        table.own_border(first);
        table.own_border(other);
        let [a, b, c, d] = table.add_strip(first, other);
        rungs.extend([[b, c], [d, a]]);
    }

    // The copies that rungs link have one hub. A triangle on each rung leaves two edges to it, which the next ones close.
    rungs.iter().for_each(|&[from, to]| copies.join(from, to));
    for [from, to] in rungs {
        let hub = copies.find(from);
        if from != to && from != hub && to != hub {
            table.add_wall(&[to, from, hub], hub);
        }
    }
}

impl PatchTable {
    fn has(&self, slot: u32, flag: u32) -> bool {
        self.records[slot as usize / 4].flags & flag << (slot % 4) != 0
    }

    /// A triangle lacks its last.
    fn has_slot(&self, slot: u32) -> bool {
        slot % 4 < 3 || self.records[slot as usize / 4].flags & PATCH_TRIANGLE == 0
    }

    fn side_owner(&self, slot: u32) -> u32 {
        self.records[slot as usize / 4].side_owners[slot as usize % 4]
    }

    fn corner_owner(&self, slot: u32) -> u32 {
        self.records[slot as usize / 4].corner_owners[slot as usize % 4]
    }

    /// The rest of the ring that starts with `first`.
    fn later_sides(&self, first: u32) -> impl Iterator<Item = u32> {
        let next = |&side: &u32| Some(self.links[side as usize / 4].next_sides[side as usize % 4]);
        std::iter::successors(Some(first), next).skip(1).take_while(move |&side| side != first)
    }

    /// The corners at the ends of a side, in its edge's direction.
    fn ends(&self, side: u32) -> [u32; 2] {
        let next = if side % 4 < 3 && self.has_slot(side + 1) { side + 1 } else { side - side % 4 };
        if self.has(side, PATCH_REVERSED) { [next, side] } else { [side, next] }
    }

    /// Corners must come in ascending order, as their rings are made anew.
    fn set_corner_owner(&mut self, slot: u32, owner: u32) {
        let hard = self.has(owner, PATCH_HARD_CORNER);
        let record = &mut self.records[slot as usize / 4];
        record.corner_owners[slot as usize % 4] = owner;
        record.flags |= if hard { PATCH_HARD_CORNER << (slot % 4) } else { 0 };
        join_ring(&mut self.links, |links| &mut links.next_corners, owner, slot);
    }

    fn own_border(&mut self, side: u32) {
        let record = &mut self.records[side as usize / 4];
        record.side_owners[side as usize % 4] = side;
        record.flags |= PATCH_SEAM | PATCH_OUTLINE << (side % 4);
    }

    /// Adds the wall between two sides of an edge, and returns the owners of its corners. It runs against `other`, so
    /// it faces the same way.
    fn add_strip(&mut self, first: u32, other: u32) -> [u32; 4] {
        let reversed = self.has(other, PATCH_REVERSED);
        let [near, far] = [first, other].map(|side| self.ends(side).map(|end| self.corner_owner(end)));
        let corners = if reversed { [near[1], near[0], far[0], far[1]] } else { [near[0], near[1], far[1], far[0]] };
        let wall = self.add_wall(&corners, first);
        let uvs = self.ends(first).map(|end| self.uvs[end as usize / 4][end as usize % 4]);
        self.uvs[wall] = if reversed { [1, 0, 0, 1] } else { [0, 1, 1, 0] }.map(|end| uvs[end]);
        let depths = self.links[first as usize / 4].feature_depths >> (8 * (first % 4)) & 0xff;
        self.links[wall].feature_depths = depths | depths << 16;
        let record = &mut self.records[wall];
        record.side_owners[0] = first;
        record.side_owners[2] = other;
        record.flags |= if reversed { PATCH_REVERSED } else { PATCH_REVERSED << 2 };
        corners
    }

    /// Returns its index. It has the material, the UV and the face's number of the slot `looks_like`.
    fn add_wall(&mut self, corners: &[u32], looks_like: u32) -> usize {
        let model = looks_like as usize / 4;
        let own_slots = [0, 1, 2, 3].map(|i| 4 * self.records.len() as u32 + i);
        self.links.push(Links {
            next_sides: own_slots,
            next_corners: own_slots,
            feature_depths: 0,
            ..self.links[model]
        });
        self.uvs.push([self.uvs[model][looks_like as usize % 4]; 4]);
        self.records.push(PatchRecord {
            flags: PATCH_SEAM | if corners.len() == 3 { PATCH_TRIANGLE } else { 0 },
            side_owners: own_slots,
            corner_owners: [0, 1, 2, corners.len() - 1].map(|i| corners[i]),
            ..Zeroable::zeroed()
        });
        self.records.len() - 1
    }
}
