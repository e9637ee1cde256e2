//! Specialises a module before the driver sees it.
//!
//! SwiftShader does not fold an expression of specialisation constants. It then compiles every branch that they turn off,
//! in time and memory that grow with the square of the code: minutes and gigabytes for one kernel. For the same
//! reason its loops are not unrolled.

use rustc_hash::{FxHashMap, FxHashSet};

use super::spirv::instructions;

const HEADER_WORDS: usize = 5;
const OP_TYPE_BOOL: u32 = 20;
const OP_CONSTANT_TRUE: u32 = 41;
const OP_CONSTANT_FALSE: u32 = 42;
const OP_CONSTANT: u32 = 43;
const OP_SPEC_CONSTANT_TRUE: u32 = 48;
const OP_SPEC_CONSTANT_FALSE: u32 = 49;
const OP_SPEC_CONSTANT: u32 = 50;
const OP_SPEC_CONSTANT_OP: u32 = 52;
const OP_DECORATE: u32 = 71;
const OP_LOOP_MERGE: u32 = 246;
const SPEC_ID: u32 = 1;
const UNROLL: u32 = 1;

/// An operation on scalars of 32 bits, by its opcode. Booleans are 0 and 1.
pub(super) fn evaluate(opcode: u32, operands: &[u32]) -> Option<u32> {
    Some(match (opcode, operands) {
        (128, &[a, b]) => a.wrapping_add(b),
        (130, &[a, b]) => a.wrapping_sub(b),
        (132, &[a, b]) => a.wrapping_mul(b),
        (134, &[a, b]) => a.checked_div(b)?,
        (135, &[a, b]) => (a as i32).checked_div(b as i32)? as u32,
        (137, &[a, b]) => a.checked_rem(b)?,
        // The equalities, of booleans and of integers.
        (164 | 170, &[a, b]) => u32::from(a == b),
        (165 | 171, &[a, b]) => u32::from(a != b),
        // Or and and, logical and bitwise.
        (166 | 197, &[a, b]) => a | b,
        (167 | 199, &[a, b]) => a & b,
        (168, &[a]) => a ^ 1,
        (169, &[condition, a, b]) => [b, a][condition as usize],
        // The comparisons, unsigned and signed by turns.
        (172, &[a, b]) => u32::from(a > b),
        (173, &[a, b]) => u32::from(a as i32 > b as i32),
        (174, &[a, b]) => u32::from(a >= b),
        (175, &[a, b]) => u32::from(a as i32 >= b as i32),
        (176, &[a, b]) => u32::from(a < b),
        (177, &[a, b]) => u32::from((a as i32) < b as i32),
        (178, &[a, b]) => u32::from(a <= b),
        (179, &[a, b]) => u32::from(a as i32 <= b as i32),
        (194, &[a, b]) => a.checked_shr(b)?,
        (196, &[a, b]) => a.checked_shl(b)?,
        _ => return None,
    })
}

/// Turns each specialisation constant for which `value_of` has a word into a plain constant, and so the scalar expressions
/// of those. All else is left to the driver.
pub(super) fn specialize(module: &[u32], value_of: impl Fn(u32) -> Option<u32>) -> Vec<u32> {
    let mut given = FxHashMap::default();
    let mut known = FxHashMap::default();
    let mut bool_types = FxHashSet::default();
    let mut output = module[..HEADER_WORDS].to_vec();
    for (opcode, words) in instructions(module) {
        let mut folded = None;
        match (opcode, &words[1..]) {
            (OP_DECORATE, &[id, SPEC_ID, number]) => {
                if let Some(value) = value_of(number) {
                    given.insert(id, value);
                    continue;
                }
            }
            (OP_TYPE_BOOL, &[id]) => _ = bool_types.insert(id),
            (OP_CONSTANT_TRUE | OP_CONSTANT_FALSE, &[_, id]) => {
                known.insert(id, u32::from(opcode == OP_CONSTANT_TRUE));
            }
            (OP_CONSTANT, &[_, id, value]) => _ = known.insert(id, value),
            (OP_SPEC_CONSTANT_TRUE | OP_SPEC_CONSTANT_FALSE, &[_, id]) => {
                folded = given.get(&id).map(|&value| u32::from(value != 0));
            }
            (OP_SPEC_CONSTANT, &[_, id, _]) => folded = given.get(&id).copied(),
            (OP_SPEC_CONSTANT_OP, [_, _, operation, operands @ ..]) => {
                let values: Option<Vec<u32>> = operands.iter().map(|id| known.get(id).copied()).collect();
                folded = values.and_then(|values| evaluate(*operation, &values));
            }
            (OP_LOOP_MERGE, &[merge, continuation, UNROLL]) => {
                output.extend([words[0], merge, continuation, 0]);
                continue;
            }
            _ => {}
        }
        let Some(value) = folded else {
            output.extend(words);
            continue;
        };
        let [result_type, id] = [words[1], words[2]];
        known.insert(id, value);
        if bool_types.contains(&result_type) {
            output.extend([3 << 16 | if value == 0 { OP_CONSTANT_FALSE } else { OP_CONSTANT_TRUE }, result_type, id]);
        } else {
            output.extend([4 << 16 | OP_CONSTANT, result_type, id, value]);
        }
    }
    output
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::shaders;
    use crate::surface::SurfaceKind;

    #[test]
    fn no_scalar_expression_is_left_in_the_largest_kernel() {
        let code = shaders::TESSELLATOR_FIND_SPLIT_SPLIT_COMP.code(SurfaceKind::CatmullClark);
        let expressions =
            |code: &[u32]| instructions(code).filter(|(opcode, _)| *opcode == OP_SPEC_CONSTANT_OP).count();
        assert!(expressions(&code) > 10);
        // One chooses between vectors, and decides no branch.
        assert_eq!(expressions(&specialize(&code, |_| Some(1))), 1);
        assert_eq!(expressions(&specialize(&code, |_| None)), expressions(&code));
    }
}
