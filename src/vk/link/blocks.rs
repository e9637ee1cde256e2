//! The bytes that a block of a shader takes.

use std::ops::Range;

use super::Module;
use super::opcodes::*;

/// No real block nests its types deeper, and a damaged one may nest them for ever.
const DEEPEST_TYPE: u32 = 16;
/// The only pointers that a block can hold are buffer addresses.
const POINTER_BYTES: u32 = 8;

/// A member of a structure, whose decorations also lay out the matrices in it.
#[derive(Clone, Copy)]
struct Member {
    structure: u32,
    index: u32,
}

impl Module {
    /// From the first byte of a block's members to the last, if the module lays them all out.
    pub fn bytes_of_block(&self, variable: u32) -> Option<Range<u32>> {
        self.bytes_of_structure(self.type_of(variable).ok()?, DEEPEST_TYPE)
    }

    fn bytes_of_structure(&self, structure: u32, depth: u32) -> Option<Range<u32>> {
        let (TYPE_STRUCT, types) = self.definition(structure)? else { return None };
        let mut bytes = Range { start: u32::MAX, end: 0 };
        for (index, &kind) in (0..).zip(types) {
            let member = Member { structure, index };
            let offset = *self.member_decoration(member, OFFSET)?.first()?;
            bytes.start = bytes.start.min(offset);
            bytes.end = bytes.end.max(offset.checked_add(self.size_of(kind, member, depth)?)?);
        }
        Some(bytes)
    }

    fn size_of(&self, kind: u32, member: Member, depth: u32) -> Option<u32> {
        let depth = depth.checked_sub(1)?;
        let strided = |count: u32, stride: u32, last: u32| count.checked_sub(1)?.checked_mul(stride)?.checked_add(last);
        match self.definition(kind)? {
            (TYPE_INT | TYPE_FLOAT, &[bits, ..]) => Some(bits / 8),
            (TYPE_POINTER, _) => Some(POINTER_BYTES),
            (TYPE_VECTOR, &[component, count]) => self.size_of(component, member, depth)?.checked_mul(count),
            (TYPE_MATRIX, &[column, columns]) => {
                let (TYPE_VECTOR, &[component, rows]) = self.definition(column)? else { return None };
                let by_rows = self.member_decoration(member, ROW_MAJOR).is_some();
                let [vectors, length] = if by_rows { [rows, columns] } else { [columns, rows] };
                let stride = *self.member_decoration(member, MATRIX_STRIDE)?.first()?;
                strided(vectors, stride, self.size_of(component, member, depth)?.checked_mul(length)?)
            }
            (TYPE_ARRAY, &[element, length]) => {
                let mut constants = self.declared(CONSTANT).chain(self.declared(SPEC_CONSTANT));
                let count = *constants.find(|operands| operands.get(1) == Some(&length))?.get(2)?;
                strided(count, self.decoration(kind, ARRAY_STRIDE)?, self.size_of(element, member, depth)?)
            }
            _ => Some(self.bytes_of_structure(kind, depth)?.end),
        }
    }

    /// A type's opcode, and its operands after its id.
    fn definition(&self, kind: u32) -> Option<(u32, &[u32])> {
        let mut types = self.head.iter().filter(|instruction| (TYPE_VOID..=TYPE_POINTER).contains(&instruction.opcode));
        let found = types.find(|instruction| instruction.operands[0] == kind)?;
        Some((found.opcode, &found.operands[1..]))
    }

    /// Its operands.
    fn member_decoration(&self, Member { structure, index }: Member, decoration: u32) -> Option<&[u32]> {
        self.declared(MEMBER_DECORATE).find_map(|operands| operands.strip_prefix(&[structure, index, decoration]))
    }
}
