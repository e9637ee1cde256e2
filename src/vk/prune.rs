//! Takes out the calls that a pipeline's specialisation constants turn off.
//!
//! Mesa's drivers inline every call first, and only then find the branches that are never taken. A kernel for a plain
//! surface holds the code for displacements, walls and eleven other metrics, and nine tenths of its compile time went there.
//!
//! The analysis is conditional constant propagation (Wegman and Zadeck 1991) over the whole module, for integers and
//! booleans. A variable, a parameter and a function's result each have one value: what all that can reach them agrees on.

use rustc_hash::FxHashSet;

use super::specialize::{evaluate, specialize};
use super::spirv::instructions;

const HEADER_WORDS: usize = 5;
const OP_UNDEF: u32 = 1;
const OP_ENTRY_POINT: u32 = 15;
const OP_TYPE_VOID: u32 = 19;
const OP_TYPE_BOOL: u32 = 20;
const OP_TYPE_INT: u32 = 21;
const OP_TYPE_POINTER: u32 = 32;
const OP_CONSTANT_TRUE: u32 = 41;
const OP_CONSTANT_FALSE: u32 = 42;
const OP_CONSTANT: u32 = 43;
const OP_FUNCTION: u32 = 54;
const OP_FUNCTION_PARAMETER: u32 = 55;
const OP_FUNCTION_CALL: u32 = 57;
const OP_VARIABLE: u32 = 59;
const OP_LOAD: u32 = 61;
const OP_STORE: u32 = 62;
/// From OpIAdd to OpBitwiseAnd. Each has a result, and only ids as operands.
const ARITHMETIC: std::ops::RangeInclusive<u32> = 128..=199;
const OP_LOGICAL_OR: u32 = 166;
const OP_LOGICAL_AND: u32 = 167;
const OP_BITWISE_AND: u32 = 199;
const OP_PHI: u32 = 245;
const OP_LABEL: u32 = 248;
const OP_BRANCH: u32 = 249;
const OP_BRANCH_CONDITIONAL: u32 = 250;
const OP_SWITCH: u32 = 251;
const OP_RETURN_VALUE: u32 = 254;
const FUNCTION_STORAGE: u32 = 7;

/// What is known of an id. For a variable that is its content, and for a function its result. It only ever moves down
/// this list.
#[derive(Clone, Copy, PartialEq)]
enum Value {
    /// Nothing that can run has given it one yet.
    Unset,
    Constant(u32),
    Varying,
}

/// An opcode and its operands.
type Instruction<'a> = (u32, &'a [u32]);

struct Function<'a> {
    id: u32,
    parameters: Vec<u32>,
    /// Each block's label and instructions. The first is the entry.
    blocks: Vec<(u32, Vec<Instruction<'a>>)>,
}

#[derive(Default)]
struct Analysis {
    /// By id.
    values: Vec<Value>,
    /// The variables and parameters through which a function may store.
    pointers: FxHashSet<u32>,
    /// The functions and blocks that can run.
    reached: FxHashSet<u32>,
    /// The branches that can be taken, from block to block.
    edges: FxHashSet<(u32, u32)>,
    changed: bool,
}

impl Analysis {
    /// Reads the constants, and marks the ids whose values are worth following.
    fn new(module: &[u32]) -> (Self, Vec<Function<'_>>) {
        let mut analysis = Self { values: vec![Value::Varying; module[3] as usize], ..Self::default() };
        let mut functions: Vec<Function> = Vec::new();
        let mut scalar_types = FxHashSet::default();
        let mut pointer_types = FxHashSet::default();
        for (opcode, words) in instructions(module) {
            let operands = &words[1..];
            let is_scalar = operands.first().is_some_and(|result_type| scalar_types.contains(result_type));
            match (opcode, operands) {
                (OP_ENTRY_POINT, &[_, function, ..]) => _ = analysis.reached.insert(function),
                (OP_TYPE_BOOL, &[id]) | (OP_TYPE_INT, &[id, 32, _]) => _ = scalar_types.insert(id),
                (OP_TYPE_POINTER, &[id, FUNCTION_STORAGE, content]) if scalar_types.contains(&content) => {
                    pointer_types.insert(id);
                }
                (OP_CONSTANT_TRUE, &[_, id]) => analysis.start(id, Value::Constant(1)),
                (OP_CONSTANT_FALSE, &[_, id]) => analysis.start(id, Value::Constant(0)),
                (OP_CONSTANT, &[_, id, value]) if is_scalar => analysis.start(id, Value::Constant(value)),
                (OP_FUNCTION_PARAMETER, &[kind, id]) | (OP_VARIABLE, &[kind, id, FUNCTION_STORAGE])
                    if pointer_types.contains(&kind) =>
                {
                    analysis.pointers.insert(id);
                    analysis.start(id, Value::Unset);
                }
                (OP_FUNCTION | OP_FUNCTION_PARAMETER | OP_FUNCTION_CALL | OP_LOAD | OP_PHI, &[_, id, ..])
                    if is_scalar =>
                {
                    analysis.start(id, Value::Unset);
                }
                (_, &[_, id, ..]) if is_scalar && ARITHMETIC.contains(&opcode) => analysis.start(id, Value::Unset),
                _ => {}
            }
            match (opcode, operands, functions.last_mut()) {
                (OP_FUNCTION, &[_, id, ..], _) => functions.push(Function { id, parameters: vec![], blocks: vec![] }),
                (OP_FUNCTION_PARAMETER, &[_, id], Some(function)) => function.parameters.push(id),
                (OP_LABEL, &[label], Some(function)) => function.blocks.push((label, Vec::new())),
                (_, _, Some(Function { blocks, .. })) if !blocks.is_empty() => {
                    let last = blocks.len() - 1;
                    blocks[last].1.push((opcode, operands));
                }
                _ => {}
            }
        }
        (analysis, functions)
    }

    fn start(&mut self, id: u32, value: Value) {
        if let Some(place) = self.values.get_mut(id as usize) {
            *place = value;
        }
    }

    fn value(&self, id: u32) -> Value {
        self.values.get(id as usize).copied().unwrap_or(Value::Varying)
    }

    /// Notes that `id` may also be `value`.
    fn merge(&mut self, id: u32, value: Value) {
        let known = self.value(id);
        if value != Value::Unset && value != known && known != Value::Varying {
            self.start(id, if known == Value::Unset { value } else { Value::Varying });
            self.changed = true;
        }
    }

    fn branch(&mut self, from: u32, to: u32) {
        self.reached.insert(to);
        self.changed |= self.edges.insert((from, to));
    }

    fn compute(&self, opcode: u32, operands: &[u32]) -> Value {
        let deciding = match opcode {
            OP_LOGICAL_OR => Some(Value::Constant(1)),
            OP_LOGICAL_AND | OP_BITWISE_AND => Some(Value::Constant(0)),
            _ => None,
        };
        let values = || operands.iter().map(|&id| self.value(id));
        if let Some(decided) = deciding.filter(|&deciding| values().any(|value| value == deciding)) {
            return decided;
        }
        if values().any(|value| value == Value::Unset) {
            return Value::Unset;
        }
        let constant = |value| if let Value::Constant(word) = value { Some(word) } else { None };
        let constants: Option<Vec<u32>> = values().map(constant).collect();
        constants.and_then(|constants| evaluate(opcode, &constants)).map_or(Value::Varying, Value::Constant)
    }

    fn call(&mut self, callee: &Function, result: u32, arguments: &[u32]) {
        self.changed |= self.reached.insert(callee.id);
        for (&parameter, &argument) in callee.parameters.iter().zip(arguments) {
            self.merge(parameter, self.value(argument));
            if self.pointers.contains(&argument) {
                self.merge(argument, self.value(parameter));
            }
        }
        // A function that is only declared could return anything.
        self.merge(result, if callee.blocks.is_empty() { Value::Varying } else { self.value(callee.id) });
    }

    /// Follows one instruction of a block that can run.
    fn visit(&mut self, functions: &[Function], function: u32, block: u32, (opcode, operands): Instruction) {
        // Whatever else is done with a pointer may change its content.
        let understood = match opcode {
            OP_LOAD | OP_VARIABLE | OP_FUNCTION_CALL => operands.len(),
            OP_STORE => 1,
            _ => 0,
        };
        for &id in operands.iter().skip(understood) {
            if self.pointers.contains(&id) {
                self.merge(id, Value::Varying);
            }
        }
        match (opcode, operands) {
            (OP_LOAD, &[_, id, source, ..]) | (OP_STORE, &[id, source, ..]) => self.merge(id, self.value(source)),
            (OP_RETURN_VALUE, &[result]) => self.merge(function, self.value(result)),
            (OP_FUNCTION_CALL, &[_, id, callee, ref arguments @ ..]) => {
                if let Some(callee) = functions.iter().find(|function| function.id == callee) {
                    self.call(callee, id, arguments);
                }
            }
            (OP_PHI, &[_, id, ref sources @ ..]) => {
                for &[source, from] in sources.as_chunks().0 {
                    if self.edges.contains(&(from, block)) {
                        self.merge(id, self.value(source));
                    }
                }
            }
            (OP_BRANCH, &[target]) => self.branch(block, target),
            (OP_BRANCH_CONDITIONAL, &[condition, if_true, if_false, ..]) => {
                for (target, outcome) in [(if_true, 1), (if_false, 0)] {
                    if [Value::Constant(outcome), Value::Varying].contains(&self.value(condition)) {
                        self.branch(block, target);
                    }
                }
            }
            // Its literals count as targets too, which can only keep more.
            (OP_SWITCH, [_, targets @ ..]) => targets.iter().for_each(|&target| self.branch(block, target)),
            (_, &[_, id, ref inputs @ ..]) if ARITHMETIC.contains(&opcode) && self.value(id) != Value::Varying => {
                self.merge(id, self.compute(opcode, inputs));
            }
            _ => {}
        }
    }

    /// Each instruction that is known to be able to run, with its function and its block.
    fn sweep(&mut self, functions: &[Function], mut visit: impl FnMut(&mut Self, u32, u32, Instruction)) {
        for function in functions {
            if !self.reached.contains(&function.id) {
                continue;
            }
            self.reached.extend(function.blocks.first().map(|(label, _)| label));
            for (label, body) in &function.blocks {
                if self.reached.contains(label) {
                    body.iter().for_each(|&instruction| visit(self, function.id, *label, instruction));
                }
            }
        }
    }

    fn solve(&mut self, functions: &[Function]) {
        self.changed = true;
        while std::mem::take(&mut self.changed) {
            self.sweep(functions, |this, function, block, instruction| {
                this.visit(functions, function, block, instruction)
            });
            if self.changed {
                continue;
            }
            // A condition that nothing has set, as from a variable that is never written, may go either way.
            self.sweep(functions, |this, _, _, instruction| {
                if let (OP_BRANCH_CONDITIONAL, &[condition, ..]) = instruction
                    && this.value(condition) == Value::Unset
                {
                    this.merge(condition, Value::Varying);
                }
            });
        }
    }
}

/// The ids that the instructions which can run may mention, when the specialisation constants are as `value_of` says.
/// Their literals are among them too.
pub(super) fn ids_in_use(module: &[u32], value_of: impl Fn(u32) -> Option<u32>) -> FxHashSet<u32> {
    let specialized = specialize(module, value_of);
    let (mut analysis, functions) = Analysis::new(&specialized);
    analysis.solve(&functions);
    let mut ids = FxHashSet::default();
    analysis.sweep(&functions, |_, _, _, (_, operands)| ids.extend(operands));
    ids
}

/// The module without the calls that cannot run when its specialisation constants are as `value_of` says. Their results
/// become undefined, and all else stays as it is, so the module is as valid as before.
pub(super) fn prune(module: &[u32], value_of: impl Fn(u32) -> Option<u32>) -> Vec<u32> {
    let specialized = specialize(module, value_of);
    let (mut analysis, functions) = Analysis::new(&specialized);
    analysis.solve(&functions);

    let mut output = module[..HEADER_WORDS].to_vec();
    let mut void_type = None;
    let mut can_run = true;
    for (opcode, words) in instructions(module) {
        match (opcode, &words[1..]) {
            (OP_TYPE_VOID, &[id]) => void_type = Some(id),
            (OP_LABEL, [label]) => can_run = analysis.reached.contains(label),
            (OP_FUNCTION_CALL, &[result_type, id, ..]) if !can_run => {
                if Some(result_type) != void_type {
                    output.extend([3 << 16 | OP_UNDEF, result_type, id]);
                }
                continue;
            }
            _ => {}
        }
        output.extend(words);
    }
    output
}

#[cfg(test)]
mod tests {
    use shaderc::{Compiler, ShaderKind};
    use vktess_shaderc_link as _;

    use super::*;

    /// The names of the functions that the entry point still reaches, when `SWITCH` is false and `MODE` is 2.
    fn called(body: &str) -> Vec<String> {
        let source = format!(
            "#version 460
            layout(constant_id = 0) const bool SWITCH = true;
            layout(constant_id = 1) const uint MODE = 0;
            layout(constant_id = 2) const bool NOT_GIVEN = false;
            layout(binding = 0) buffer Words {{ uint words[]; }};
            void first() {{ words[0] = 1; }}
            uint second() {{ return ++words[1]; }}
            bool is_on() {{ return SWITCH && words[2] > 0; }}
            void turn_on(inout bool flag) {{ flag = true; }}
            void choose(uint mode) {{ if (mode == 2) first(); else second(); }}
            void main() {{ {body} }}"
        );
        let compiler = Compiler::new().unwrap();
        let module = compiler.compile_into_spirv(&source, ShaderKind::Compute, "test", "main", None).unwrap();
        let pruned = prune(module.as_binary(), |number| [0, 2].get(number as usize).copied());
        let callees: Vec<u32> = instructions(&pruned)
            .filter(|(opcode, _)| *opcode == OP_FUNCTION_CALL)
            .map(|(_, words)| words[3])
            .collect();
        let names = instructions(&pruned).filter(|(opcode, words)| *opcode == 5 && callees.contains(&words[1]));
        let names = names.map(|(_, words)| String::from_utf8_lossy(bytemuck::cast_slice(&words[2..])).into_owned());
        let stems = names.map(|name| name.split('(').next().unwrap().to_owned());
        stems.filter(|name| name == "first" || name == "second").collect()
    }

    #[test]
    fn calls_go_that_constants_turn_off_through_results_variables_and_parameters() {
        assert_eq!(called("if (SWITCH) first(); else second();"), ["second"]);
        assert_eq!(called("bool on = is_on(); if (on) words[3] = second(); first();"), ["first"]);
        assert_eq!(called("choose(MODE); choose(2);"), ["first"]);
        assert_eq!(called("if (!SWITCH) return; first();"), [""; 0]);
    }

    #[test]
    fn calls_stay_that_may_run() {
        assert_eq!(called("if (NOT_GIVEN) first();"), ["first"]);
        assert_eq!(called("choose(MODE); choose(3);"), ["first", "second"]);
        assert_eq!(called("bool on = SWITCH; turn_on(on); if (on) first();"), ["first"]);
        assert_eq!(called("for (uint i = 0; i < 3; ++i) if (i == MODE) first();"), ["first"]);
        assert_eq!(called("int power = 0; frexp(float(words[0]), power); if (power == 3) first();"), ["first"]);
        assert_eq!(called("switch (words[0]) { case 1: first(); break; default: second(); }"), ["first", "second"]);
        assert_eq!(called("bool never_set; if (never_set) first();"), ["first"]);
    }
}
