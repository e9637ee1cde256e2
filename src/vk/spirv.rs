//! Small edits to SPIR-V. The build script uses this file too, so it needs nothing but the standard library.

const HEADER_WORDS: usize = 5;
const OP_EXECUTION_MODE: u32 = 16;
const OP_DECORATE: u32 = 71;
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

/// The results of floating-point arithmetic that a driver would be free to fuse or reorder.
pub fn inexact_results(module: &[u32]) -> Vec<u32> {
    let exact: std::collections::HashSet<u32> = instructions(module)
        .filter(|&(opcode, words)| opcode == OP_DECORATE && words[2] == NO_CONTRACTION)
        .map(|(_, words)| words[1])
        .collect();
    // FNegate, FAdd, FSub, FMul, FDiv, and from FRem to Dot.
    let arithmetic =
        instructions(module).filter(|(opcode, _)| matches!(opcode, 127 | 129 | 131 | 133 | 136 | 140..=148));
    arithmetic.map(|(_, words)| words[2]).filter(|result| !exact.contains(result)).collect()
}

/// Marks all floating-point arithmetic `NoContraction`, so that it gives the same bits in every pipeline. GLSL's
/// `precise` cannot do this: it does not reach into called functions, nor into `dot`.
pub fn make_exact(module: &[u32]) -> Vec<u32> {
    // Decorations come just before the types, of which OpTypeVoid to OpTypeForwardPointer are all.
    let before_types = instructions(module).take_while(|(opcode, _)| !(19..=39).contains(opcode));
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
