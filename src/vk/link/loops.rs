//! Has loops test their condition again at the bottom.
//!
//! Lavapipe 22 runs a loop until all eight lanes have left it, and looks only at the bottom. A lane that leaves at the
//! top is just masked, so every `for` ends with a whole round in which no lane is active. A loop of one round takes twice
//! as long, and two such loops within each other four times. `do … while` has no idle round, but there a lane that leaves
//! early loses its results. A loop with both tests has neither fault.

use rustc_hash::FxHashMap;

use super::module::{Instruction, Module};
use super::opcodes::*;

const UNROLL: u32 = 1;

/// A loop as glslang writes `for` and `while`: its header only leads to the test, which leads to the body or out.
struct Loop<'a> {
    header: u32,
    /// All of the test but its first label. It ends with the branch.
    test: &'a [Instruction],
    first_label: u32,
    /// The place of the branch back to the header.
    back_edge: usize,
}

impl Module {
    /// The results stay the same, provided that no function which a condition calls has a side effect. That holds for our
    /// own shaders, so this must come before a user's code is linked in.
    pub fn retest_loops(&mut self) {
        let original = std::mem::take(&mut self.functions);
        let loops = (0..original.len()).filter_map(|place| find_loop(&original, place));
        let loops: FxHashMap<_, _> = loops.map(|found| (found.back_edge, found)).collect();
        let mut label = 0;
        for (place, instruction) in original.iter().enumerate() {
            if instruction.opcode == LABEL {
                label = instruction.operands[0];
            }
            match loops.get(&place) {
                Some(found) => self.append_test(found, label),
                None => self.functions.push(instruction.clone()),
            }
        }
    }

    /// Goes on with the block `label`, and leads back to the header where the original leads to the body.
    fn append_test(&mut self, found: &Loop, label: u32) {
        let test = || found.test.iter().filter(|instruction| !is_line(instruction.opcode));
        let mut ids: FxHashMap<_, _> = test().filter_map(result_of).map(|id| (id, self.new_id())).collect();
        ids.insert(found.first_label, label);
        ids.insert(found.test[found.test.len() - 1].operands[1], found.header);
        for Instruction { opcode, operands } in test() {
            let renamed = |(index, word): (usize, &u32)| match is_id(*opcode, operands, index) {
                Some(true) => *ids.get(word).unwrap_or(word),
                _ => *word,
            };
            let operands = operands.iter().enumerate().map(renamed).collect();
            self.functions.push(Instruction { opcode: *opcode, operands });
        }
    }
}

fn result_of(instruction: &Instruction) -> Option<u32> {
    match instruction.opcode {
        STORE | SELECTION_MERGE | BRANCH | BRANCH_CONDITIONAL => None,
        LABEL => Some(instruction.operands[0]),
        _ => Some(instruction.operands[1]),
    }
}

/// The loop whose `OpLoopMerge` is at `place`, if it has such a test and is not to be unrolled.
fn find_loop(code: &[Instruction], place: usize) -> Option<Loop<'_>> {
    let (LOOP_MERGE, &[exit, bottom, control, ..]) = (code[place].opcode, &code[place].operands[..]) else {
        return None;
    };
    let is_label = |instruction: &Instruction| instruction.opcode == LABEL;
    let header = code[..place].iter().rfind(|instruction| is_label(instruction))?.operands[0];
    let start = place + code[place..].iter().position(is_label)?;
    let rest = &code[start + 1..];
    let leaves =
        |instruction: &Instruction| instruction.opcode == BRANCH_CONDITIONAL && instruction.operands[2] == exit;
    let is_bottom = |instruction: &Instruction| is_label(instruction) && instruction.operands[0] == bottom;
    let test = &rest[..=rest.iter().take_while(|instruction| !is_bottom(instruction)).position(leaves)?];
    let returns = |instruction: &Instruction| instruction.opcode == BRANCH && instruction.operands[0] == header;
    let back_edge = start + 1 + rest.iter().position(returns)?;
    let found = Loop { header, test, first_label: code[start].operands[0], back_edge };
    (control & UNROLL == 0 && can_repeat(test)).then_some(found)
}

fn can_repeat(test: &[Instruction]) -> bool {
    // glslang passes each argument through a variable. Any other store is a side effect, as in `i-- > 0`.
    let is_argument =
        |variable: u32| test.iter().any(|call| call.opcode == FUNCTION_CALL && call.operands[3..].contains(&variable));
    let is_pure = |Instruction { opcode, operands }: &Instruction| match *opcode {
        STORE => is_argument(operands[0]),
        LOOP_MERGE | COPY_MEMORY => false,
        _ => is_line(*opcode) || is_id(*opcode, operands, 0).is_some(),
    };
    // If the condition were only a variable, a compiler would see that the test at the top always passes, and drop it.
    let condition = test[test.len() - 1].operands[0];
    let is_variable = test.iter().any(|load| load.opcode == LOAD && load.operands[1] == condition);
    test.iter().all(is_pure) && !is_variable
}

#[cfg(test)]
mod tests {
    use shaderc::{Compiler, ShaderKind};
    use vktess_shaderc_link as _;

    use super::*;

    /// How many tests the loops of `body` gain.
    fn added_tests(body: &str) -> usize {
        let source = format!(
            "#version 460
            #extension GL_EXT_control_flow_attributes : require
            layout(binding = 0) buffer Words {{ uint words[]; }};
            uint limit(uint i) {{ return words[i]; }}
            void main() {{ uint i = words[0]; {body} }}"
        );
        let code = Compiler::new().unwrap().compile_into_spirv(&source, ShaderKind::Compute, "test", "main", None);
        let mut module = Module::parse(code.unwrap().as_binary()).unwrap();
        let exits = |module: &Module| {
            let with = |opcode| module.functions.iter().filter(move |instruction| instruction.opcode == opcode);
            let is_exit = |label| with(LOOP_MERGE).any(|merge| merge.operands[0] == label);
            with(BRANCH_CONDITIONAL).filter(|branch| is_exit(branch.operands[2])).count()
        };
        let before = exits(&module);
        module.retest_loops();
        exits(&module) - before
    }

    #[test]
    fn a_condition_without_side_effects_is_tested_again() {
        assert_eq!(added_tests("for (; i < 9; ++i) words[i] = 1;"), 1);
        assert_eq!(added_tests("while (i < 9 && i < limit(i)) for (uint j = ++i; j < 9; ++j) words[j] = 1;"), 2);
    }

    #[test]
    fn other_loops_stay_as_they_are() {
        assert_eq!(added_tests("while (i-- > 0) words[i] = 1;"), 0);
        assert_eq!(added_tests("while (atomicAdd(words[1], 1) < 9) words[2] = 1;"), 0);
        assert_eq!(added_tests("for (bool more = true; more;) more = words[++i] > 0;"), 0);
        assert_eq!(added_tests("do { ++i; } while (words[i] > 0);"), 0);
        assert_eq!(added_tests("[[unroll]] for (uint j = 0; j < 3; ++j) words[j] = 1;"), 0);
    }
}
