//! Small edits to SPIR-V. The build script uses this file too, so it needs nothing but the standard library.

use std::collections::{HashMap, HashSet};

const HEADER_WORDS: usize = 5;
const OP_EXT_INST: u32 = 12;
const OP_EXECUTION_MODE: u32 = 16;
/// From OpTypeVoid to OpTypeForwardPointer.
const TYPES: std::ops::RangeInclusive<u32> = 19..=39;
const OP_TYPE_FLOAT: u32 = 22;
const OP_TYPE_VECTOR: u32 = 23;
const OP_TYPE_MATRIX: u32 = 24;
const OP_SPEC_CONSTANT_TRUE: u32 = 48;
const OP_SPEC_CONSTANT: u32 = 50;
const OP_DECORATE: u32 = 71;
const SPEC_ID: u32 = 1;
const NO_CONTRACTION: u32 = 42;

/// Each instruction's opcode and words, the opcode's included.
pub fn instructions(module: &[u32]) -> impl Iterator<Item = (u32, &[u32])> {
    let mut rest = module.get(HEADER_WORDS..).unwrap_or_default();
    std::iter::from_fn(move || {
        let first = *rest.first()?;
        let instruction;
        (instruction, rest) = rest.split_at_checked((first as usize >> 16).max(1))?;
        Some((first & 0xffff, instruction))
    })
}

/// One bit for each of the specialisation constants 0 to 31 that the module may read. A literal that looks like a
/// constant's id counts too, which does no harm.
#[allow(dead_code, reason = "it is for the build script")]
pub fn used_constants(module: &[u32]) -> u32 {
    let numbers: HashMap<u32, u32> = instructions(module)
        .filter(|&(opcode, words)| opcode == OP_DECORATE && words[2] == SPEC_ID && words[3] < 32)
        .map(|(_, words)| (words[1], words[3]))
        .collect();
    let declarations = OP_SPEC_CONSTANT_TRUE..=OP_SPEC_CONSTANT;
    let uses = instructions(module).skip_while(|(opcode, _)| !TYPES.contains(opcode));
    let operands = uses.filter(|(opcode, _)| !declarations.contains(opcode)).flat_map(|(_, words)| &words[1..]);
    operands.filter_map(|operand| numbers.get(operand)).fold(0, |used, number| used | 1 << number)
}

/// The results of floating-point arithmetic that a driver would be free to fuse or reorder.
fn inexact_results(module: &[u32]) -> Vec<u32> {
    let mut exact = HashSet::new();
    let mut float_types = HashSet::new();
    let mut results = Vec::new();
    for (opcode, words) in instructions(module) {
        match opcode {
            OP_DECORATE if words[2] == NO_CONTRACTION => _ = exact.insert(words[1]),
            OP_TYPE_FLOAT => _ = float_types.insert(words[1]),
            OP_TYPE_VECTOR | OP_TYPE_MATRIX if float_types.contains(&words[2]) => _ = float_types.insert(words[1]),
            // GLSL's built-in functions, such as `mix` and `cross`, are sums of products too.
            OP_EXT_INST if float_types.contains(&words[1]) => results.push(words[2]),
            // FNegate, FAdd, FSub, FMul, FDiv, and from FRem to Dot.
            127 | 129 | 131 | 133 | 136 | 140..=148 => results.push(words[2]),
            _ => {}
        }
    }
    results.retain(|result| !exact.contains(result));
    results
}

/// Marks all floating-point arithmetic `NoContraction`, so that it gives the same bits in every pipeline. GLSL's
/// `precise` cannot do this: it does not reach into called functions, nor into `dot`.
pub fn make_exact(module: &[u32]) -> Vec<u32> {
    // Decorations come just before the types.
    let before_types = instructions(module).take_while(|(opcode, _)| !TYPES.contains(opcode));
    let (head, tail) = module.split_at(HEADER_WORDS + before_types.map(|(_, words)| words.len()).sum::<usize>());
    let marks = inexact_results(module).into_iter().flat_map(|result| [3 << 16 | OP_DECORATE, result, NO_CONTRACTION]);
    head.iter().copied().chain(marks).chain(tail.iter().copied()).collect()
}

/// Replaces one execution mode that has no operands with another.
pub fn replace_execution_mode(module: &mut [u32], from: u32, to: u32) {
    let mut start = HEADER_WORDS;
    while let Some(&first) = module.get(start) {
        if first == 3 << 16 | OP_EXECUTION_MODE && module[start + 2] == from {
            module[start + 2] = to;
        }
        start += (first as usize >> 16).max(1);
    }
}
