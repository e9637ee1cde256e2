//! Runs one shader inside another.
//!
//! The guest's entry point becomes a function of the host, and its inputs and outputs become private variables that are
//! copied from and to the host's. A user's side of that is known only by its locations, which every compiler keeps, so
//! it may be in any language, optimised and stripped. Only the guest is renumbered, so the host may hold anything.

mod blocks;
mod loops;
mod module;
mod opcodes;

use rustc_hash::FxHashMap;

use module::Instruction;
pub(crate) use module::{Model, Module};
use opcodes::*;

/// What is wrong with a shader: the rest of a sentence that starts with its name.
pub(crate) type Fault = String;

/// Joins one of the guest's inputs or outputs to a private variable of the host.
pub(crate) struct Wire {
    pub location: u32,
    pub guest: u32,
    pub host: u32,
    pub into_guest: bool,
}

impl Module {
    /// Makes `function` run `guest` before anything else. Inputs and outputs of the guest that are not private by now
    /// become the host's.
    pub fn embed(&mut self, function: u32, guest: &Module, wires: &[Wire]) -> Result<(), Fault> {
        let ids = self.absorb(guest)?;
        // A module's initialisers run once, but the guest must start afresh at every call.
        let initialised = guest.declared(VARIABLE).filter(|operands| operands.len() > 3 && operands[2] == PRIVATE);
        let mut glue: Vec<_> =
            initialised.map(|operands| Instruction::new(STORE, &[ids.of(operands[1]), ids.of(operands[3])])).collect();

        let void = self.declared(TYPE_VOID).next().ok_or("is damaged: it has no type for its entry point")?[0];
        let mut after = vec![Instruction::new(FUNCTION_CALL, &[void, self.new_id(), ids.of(guest.main)])];
        for &Wire { location, guest, host, into_guest } in wires {
            if self.type_of(ids.of(guest))? != self.type_of(host)? {
                return Err(format!("has another type at location {location} than vktess's include file gives it"));
            }
            match into_guest {
                true => glue.push(Instruction::new(COPY_MEMORY, &[ids.of(guest), host])),
                false => after.push(Instruction::new(COPY_MEMORY, &[host, ids.of(guest)])),
            }
        }

        // A function's first block starts with its variables.
        let body = (self.functions.iter().enumerate())
            .skip_while(|(_, instruction)| !(instruction.opcode == FUNCTION && instruction.operands[1] == function))
            .take_while(|(_, instruction)| instruction.opcode != FUNCTION_END);
        let label = body.clone().find(|(_, instruction)| instruction.opcode == LABEL);
        let last = body.filter(|(_, instruction)| instruction.opcode == VARIABLE).last().or(label);
        let start = last.ok_or("is damaged: its entry point has no body")?.0 + 1;
        self.functions.splice(start..start, glue.into_iter().chain(after));
        Ok(())
    }

    /// Adds the guest's declarations and functions, without its debug information.
    fn absorb(&mut self, guest: &Module) -> Result<Renumbering, Fault> {
        let mut ids = Renumbering { offset: self.bound, shared: FxHashMap::default() };
        (self.bound, self.version) = (self.bound + guest.bound, self.version.max(guest.version));
        let notes = guest.notes();
        let matters = |instruction: &&Instruction| match instruction.opcode {
            EXT_INST => !notes.contains(&instruction.operands[1]),
            NAME | DECORATE | EXT_INST_IMPORT => !notes.contains(&instruction.operands[0]),
            opcode => !is_line(opcode),
        };

        let mut annotations = Vec::new();
        for instruction in guest.head.iter().filter(matters) {
            let declaration = match section(instruction.opcode) {
                Section::Capabilities | Section::Extensions if !self.head.contains(instruction) => instruction.clone(),
                Section::Imports => {
                    let mut import = instruction.clone();
                    import.operands[0] = ids.of(import.operands[0]);
                    import
                }
                Section::Globals => ids.apply(instruction)?,
                Section::Names | Section::Decorations => {
                    annotations.push(instruction);
                    continue;
                }
                _ => continue,
            };
            let may_be_shared = declaration.opcode == EXT_INST_IMPORT || is_shared_type(declaration.opcode);
            let mut rivals = self.declared(declaration.opcode).filter(|_| may_be_shared);
            let same = rivals.find(|known| known[1..] == declaration.operands[1..]).map(|known| known[0]);
            drop(rivals);
            match same {
                Some(known) => _ = ids.shared.insert(instruction.operands[0], known),
                None => self.head.push(declaration),
            }
        }
        for annotation in annotations.into_iter().filter(|annotation| !ids.shared.contains_key(&annotation.operands[0]))
        {
            self.head.push(ids.apply(annotation)?);
        }
        for instruction in guest.functions.iter().filter(matters) {
            self.functions.push(ids.apply(instruction)?);
        }
        Ok(ids)
    }
}

/// From a guest's ids to the host's.
struct Renumbering {
    offset: u32,
    /// The types and imports that the host had already.
    shared: FxHashMap<u32, u32>,
}

impl Renumbering {
    fn of(&self, id: u32) -> u32 {
        self.shared.get(&id).copied().unwrap_or(id.saturating_add(self.offset))
    }

    fn apply(&self, &Instruction { opcode, ref operands }: &Instruction) -> Result<Instruction, Fault> {
        let refusal = || format!("uses the SPIR-V opcode {opcode}; it may only compute and branch");
        is_id(opcode, operands, 0).ok_or_else(refusal)?;
        let operand = |(index, &word)| Some(if is_id(opcode, operands, index)? { self.of(word) } else { word });
        let operands = operands.iter().enumerate().map(operand).collect::<Option<_>>().ok_or_else(refusal)?;
        Ok(Instruction { opcode, operands })
    }
}
