//! A SPIR-V module, taken apart far enough to edit.

use rustc_hash::FxHashSet;

use super::Fault;
use super::opcodes::*;

const MAGIC: u32 = 0x0723_0203;
/// The specification's limit.
const MOST_IDS: u32 = 0x3f_ffff;
/// From this version on, an entry point lists all the global variables that it uses.
const VERSION_1_4: u32 = 0x1_0400;
const VERSION_1_6: u32 = 0x1_0600;

/// The execution models that can be linked.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Model {
    Vertex = 0,
    Fragment = 4,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) struct Instruction {
    pub opcode: u32,
    pub operands: Vec<u32>,
}

impl Instruction {
    pub fn new(opcode: u32, operands: &[u32]) -> Self {
        Self { opcode, operands: operands.to_vec() }
    }

    /// The string that starts at an operand.
    pub fn text(&self, start: usize) -> Vec<u8> {
        self.operands[start..].iter().flat_map(|word| word.to_le_bytes()).take_while(|&byte| byte != 0).collect()
    }
}

/// A global variable.
#[derive(Clone, Copy)]
pub(crate) struct Variable {
    pub id: u32,
    pub(super) class: u32,
    pub location: Option<u32>,
    pub set: Option<u32>,
    pub built_in: Option<u32>,
}

impl Variable {
    pub fn is_input(&self) -> bool {
        self.class == INPUT
    }

    pub fn is_output(&self) -> bool {
        self.class == OUTPUT
    }

    pub fn is_private(&self) -> bool {
        self.class == PRIVATE
    }

    pub fn is_push_constant(&self) -> bool {
        self.class == PUSH_CONSTANT
    }
}

/// A module with one entry point.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Module {
    pub(super) version: u32,
    pub(super) bound: u32,
    model: u32,
    /// The entry point's function.
    pub main: u32,
    /// All that comes before the functions, but for the entry point. Only the order within a section matters.
    pub(super) head: Vec<Instruction>,
    pub(super) functions: Vec<Instruction>,
}

impl Module {
    /// Checks the structure, which is far short of validation: enough that no edit can panic.
    pub fn parse(words: &[u32]) -> Result<Self, Fault> {
        let [MAGIC, version, _, bound, _, ref body @ ..] = *words else { return Err("is not SPIR-V".into()) };
        if version > VERSION_1_6 || bound > MOST_IDS {
            return Err("has a header that no version of SPIR-V up to 1.6 allows".into());
        }
        let (mut head, mut functions, mut entries, mut rest) = (Vec::new(), Vec::new(), Vec::new(), body);
        while let Some(&first) = rest.first() {
            let (opcode, length) = (first & 0xffff, first as usize >> 16);
            if length <= least_operands(opcode) || length > rest.len() {
                return Err(format!("is damaged or cut short at word {}", words.len() - rest.len()));
            }
            let instruction = Instruction::new(opcode, &rest[1..length]);
            match opcode {
                ENTRY_POINT => entries.push(instruction),
                _ if opcode == FUNCTION || !functions.is_empty() => functions.push(instruction),
                _ => head.push(instruction),
            }
            rest = &rest[length..];
        }
        let [entry] = &entries[..] else { return Err(format!("has {} entry points; it needs one", entries.len())) };
        let module = Self { version, bound, model: entry.operands[0], main: entry.operands[1], head, functions };

        let calls = module.functions.iter().filter(|instruction| instruction.opcode == FUNCTION_CALL);
        let defined: FxHashSet<u32> = (module.functions.iter())
            .filter(|instruction| instruction.opcode == FUNCTION)
            .map(|function| function.operands[1])
            .collect();
        let whole = module.functions.last().is_some_and(|last| last.opcode == FUNCTION_END)
            && calls.map(|call| call.operands[2]).chain([module.main]).all(|function| defined.contains(&function));
        if whole { Ok(module) } else { Err("is cut short: a function is missing or has no end".into()) }
    }

    /// The entry point is named `main`.
    pub fn assemble(mut self) -> Vec<u32> {
        let listed = |variable: &Variable| self.version >= VERSION_1_4 || variable.is_input() || variable.is_output();
        let mut entry = Instruction::new(ENTRY_POINT, &[self.model, self.main, u32::from_le_bytes(*b"main"), 0]);
        entry.operands.extend(self.variables().into_iter().filter(listed).map(|variable| variable.id));
        self.head.push(entry);
        self.head.sort_by_key(|instruction| section(instruction.opcode));
        // Validation layers refuse a source language that is newer than they are, as Slang may be.
        for source in self.head.iter_mut().filter(|instruction| instruction.opcode == SOURCE) {
            source.operands[0] *= u32::from(source.operands[0] <= 5);
        }

        let mut words = vec![MAGIC, self.version, 0, self.bound, 0];
        for Instruction { opcode, operands } in self.head.iter().chain(&self.functions) {
            words.push((operands.len() as u32 + 1) << 16 | opcode);
            words.extend(operands);
        }
        words
    }

    pub fn expect_model(&self, model: Model) -> Result<(), Fault> {
        let stage = format!("{model:?}").to_lowercase();
        if self.model == model as u32 { Ok(()) } else { Err(format!("must be compiled as a {stage} shader")) }
    }

    pub fn capabilities(&self) -> impl Iterator<Item = u32> {
        self.declared(CAPABILITY).map(|operands| operands[0])
    }

    pub fn variables(&self) -> Vec<Variable> {
        let variable = |operands: &[u32]| Variable {
            id: operands[1],
            class: operands[2],
            location: self.decoration(operands[1], LOCATION),
            set: self.decoration(operands[1], DESCRIPTOR_SET),
            built_in: self.decoration(operands[1], BUILT_IN),
        };
        self.declared(VARIABLE).map(variable).collect()
    }

    /// glslang adds a function's parameters to its name, after a bracket.
    pub fn named(&self, name: &str) -> Option<u32> {
        let mut names = self.head.iter().filter(|instruction| instruction.opcode == NAME);
        names.find(|instruction| instruction.text(1) == name.as_bytes()).map(|instruction| instruction.operands[0])
    }

    /// Sets the specialisation constants 0, 1, 2, … to `values`. Neither they nor any other can be specialised again.
    pub fn freeze_constants(&mut self, values: &[u32]) {
        let fixed: Vec<_> = (self.declared(DECORATE))
            .filter_map(|operands| Some((operands[0], *values.get(*operands.get(2)? as usize)?, operands[1])))
            .filter(|&(.., decoration)| decoration == SPEC_ID)
            .collect();
        fixed.into_iter().for_each(|(id, value, _)| self.set_constant(id, value));
        self.head.retain(|instruction| !(instruction.opcode == DECORATE && instruction.operands[1] == SPEC_ID));
    }

    /// Changes the default of a specialisation constant.
    pub fn set_constant(&mut self, id: u32, value: u32) {
        for constant in self.head.iter_mut().filter(|instruction| instruction.operands.get(1) == Some(&id)) {
            match constant.opcode {
                SPEC_CONSTANT => constant.operands[2] = value,
                SPEC_CONSTANT_TRUE | SPEC_CONSTANT_FALSE => {
                    constant.opcode = if value != 0 { SPEC_CONSTANT_TRUE } else { SPEC_CONSTANT_FALSE };
                }
                _ => {}
            }
        }
    }

    /// Turns an input or an output into a private variable, and so the pointers into it too.
    pub fn make_private(&mut self, variable: u32) -> Result<(), Fault> {
        let decorates = |instruction: &Instruction| section(instruction.opcode) == Section::Decorations;
        self.head.retain(|instruction| !(decorates(instruction) && instruction.operands[0] == variable));
        self.change_class(variable, PRIVATE)?;

        let mut derived = vec![variable];
        for index in 0..self.functions.len() {
            let Instruction { opcode, ref operands } = self.functions[index];
            if matches!(opcode, ACCESS_CHAIN | IN_BOUNDS_ACCESS_CHAIN | COPY_OBJECT) && derived.contains(&operands[2]) {
                derived.push(operands[1]);
                let (pointee, pointer) = (self.pointee(operands[0])?, self.new_id());
                self.head.push(Instruction::new(TYPE_POINTER, &[pointer, PRIVATE, pointee]));
                self.functions[index].operands[0] = pointer;
            }
        }
        Ok(())
    }

    /// Turns a private integer, which is only ever loaded, into the built-in `ViewIndex`.
    pub fn make_view_index(&mut self, variable: u32) -> Result<(), Fault> {
        self.head.push(Instruction::new(CAPABILITY, &[MULTI_VIEW]));
        self.head.push(Instruction::new(DECORATE, &[variable, BUILT_IN, VIEW_INDEX]));
        self.change_class(variable, INPUT)
    }

    fn change_class(&mut self, variable: u32, class: u32) -> Result<(), Fault> {
        let place = self.place_of(variable)?;
        let pointee = self.type_of(variable)?;
        let pointer = self.new_id();
        self.head[place].operands[0] = pointer;
        self.head[place].operands[2] = class;
        self.head.insert(place, Instruction::new(TYPE_POINTER, &[pointer, class, pointee]));
        Ok(())
    }

    /// The ids of what only a debugger reads: the non-semantic instruction sets, and their instructions.
    pub(super) fn notes(&self) -> FxHashSet<u32> {
        let imports = self.head.iter().filter(|instruction| instruction.opcode == EXT_INST_IMPORT);
        let sets: Vec<u32> = imports
            .filter(|import| import.text(1).starts_with(b"NonSemantic."))
            .map(|import| import.operands[0])
            .collect();
        let is_note =
            |instruction: &&Instruction| instruction.opcode == EXT_INST && sets.contains(&instruction.operands[2]);
        let notes = self.head.iter().chain(&self.functions).filter(is_note);
        notes.map(|note| note.operands[1]).chain(sets.iter().copied()).collect()
    }

    /// Of the value in a global variable.
    pub(super) fn type_of(&self, variable: u32) -> Result<u32, Fault> {
        self.pointee(self.head[self.place_of(variable)?].operands[0])
    }

    pub(super) fn new_id(&mut self) -> u32 {
        self.bound += 1;
        self.bound - 1
    }

    /// The operands of each such instruction before the functions.
    pub(super) fn declared(&self, opcode: u32) -> impl Iterator<Item = &[u32]> {
        self.head.iter().filter(move |instruction| instruction.opcode == opcode).map(|found| &found.operands[..])
    }

    pub(super) fn decoration(&self, id: u32, decoration: u32) -> Option<u32> {
        self.declared(DECORATE).find(|operands| operands[..2] == [id, decoration])?.get(2).copied()
    }

    fn place_of(&self, variable: u32) -> Result<usize, Fault> {
        let declares =
            |instruction: &Instruction| instruction.opcode == VARIABLE && instruction.operands[1] == variable;
        self.head.iter().position(declares).ok_or_else(|| format!("is damaged: %{variable} is not a variable"))
    }

    fn pointee(&self, pointer: u32) -> Result<u32, Fault> {
        let found = self.declared(TYPE_POINTER).find(|operands| operands[0] == pointer);
        found.map(|operands| operands[2]).ok_or_else(|| format!("is damaged: %{pointer} is not a pointer type"))
    }
}
