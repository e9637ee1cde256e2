//! As much of SPIR-V's grammar as the linker needs.

pub const SOURCE: u32 = 3;
pub const NAME: u32 = 5;
pub const EXT_INST_IMPORT: u32 = 11;
pub const EXT_INST: u32 = 12;
pub const ENTRY_POINT: u32 = 15;
pub const CAPABILITY: u32 = 17;
pub const TYPE_VOID: u32 = 19;
pub const TYPE_INT: u32 = 21;
pub const TYPE_FLOAT: u32 = 22;
pub const TYPE_VECTOR: u32 = 23;
pub const TYPE_MATRIX: u32 = 24;
pub const TYPE_ARRAY: u32 = 28;
pub const TYPE_STRUCT: u32 = 30;
pub const TYPE_POINTER: u32 = 32;
pub const TYPE_FUNCTION: u32 = 33;
pub const CONSTANT: u32 = 43;
pub const SPEC_CONSTANT_TRUE: u32 = 48;
pub const SPEC_CONSTANT_FALSE: u32 = 49;
pub const SPEC_CONSTANT: u32 = 50;
pub const SPEC_CONSTANT_OP: u32 = 52;
pub const FUNCTION: u32 = 54;
pub const FUNCTION_END: u32 = 56;
pub const FUNCTION_CALL: u32 = 57;
pub const VARIABLE: u32 = 59;
pub const LOAD: u32 = 61;
pub const STORE: u32 = 62;
pub const COPY_MEMORY: u32 = 63;
pub const ACCESS_CHAIN: u32 = 65;
pub const IN_BOUNDS_ACCESS_CHAIN: u32 = 66;
pub const DECORATE: u32 = 71;
pub const MEMBER_DECORATE: u32 = 72;
pub const COPY_OBJECT: u32 = 83;
pub const LOOP_MERGE: u32 = 246;
pub const SELECTION_MERGE: u32 = 247;
pub const LABEL: u32 = 248;
pub const BRANCH: u32 = 249;
pub const BRANCH_CONDITIONAL: u32 = 250;

// Storage classes.
pub const INPUT: u32 = 1;
pub const OUTPUT: u32 = 3;
pub const PRIVATE: u32 = 6;
pub const PUSH_CONSTANT: u32 = 9;

// Decorations.
pub const SPEC_ID: u32 = 1;
pub const ROW_MAJOR: u32 = 4;
pub const ARRAY_STRIDE: u32 = 6;
pub const MATRIX_STRIDE: u32 = 7;
pub const BUILT_IN: u32 = 11;
pub const LOCATION: u32 = 30;
pub const DESCRIPTOR_SET: u32 = 34;
pub const OFFSET: u32 = 35;

// A capability, and the built-in that needs it.
pub const MULTI_VIEW: u32 = 4439;
pub const VIEW_INDEX: u32 = 4440;

/// The parts of a module before its functions, in the order that they must have.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Section {
    Capabilities,
    Extensions,
    Imports,
    MemoryModel,
    EntryPoints,
    ExecutionModes,
    Sources,
    Names,
    Processes,
    Decorations,
    Globals,
}

pub fn section(opcode: u32) -> Section {
    match opcode {
        CAPABILITY => Section::Capabilities,
        10 => Section::Extensions,
        EXT_INST_IMPORT => Section::Imports,
        14 => Section::MemoryModel,
        ENTRY_POINT => Section::EntryPoints,
        16 | 331 => Section::ExecutionModes,
        2..=4 | 7 => Section::Sources,
        5 | 6 => Section::Names,
        330 => Section::Processes,
        71..=75 | 332 | 5632 | 5633 => Section::Decorations,
        _ => Section::Globals,
    }
}

/// `OpLine` and `OpNoLine`.
pub fn is_line(opcode: u32) -> bool {
    matches!(opcode, 8 | 317)
}

/// Whether two declarations with the same operands are the same type. Arrays and structs never are.
pub fn is_shared_type(opcode: u32) -> bool {
    matches!(opcode, 19..=27 | TYPE_POINTER | TYPE_FUNCTION)
}

/// How many operands the linker may count on.
pub fn least_operands(opcode: u32) -> usize {
    match opcode {
        EXT_INST | FUNCTION => 4,
        ENTRY_POINT | TYPE_POINTER | SPEC_CONSTANT | SPEC_CONSTANT_OP | FUNCTION_CALL | VARIABLE => 3,
        ACCESS_CHAIN | IN_BOUNDS_ACCESS_CHAIN | COPY_OBJECT | 126..=152 => 3,
        NAME | EXT_INST_IMPORT | SPEC_CONSTANT_TRUE | SPEC_CONSTANT_FALSE | DECORATE => 2,
        SOURCE | 6 | CAPABILITY | 19..=39 | 72..=75 | 332 | 5632 | 5633 => 1,
        _ => 0,
    }
}

/// Whether an instruction's operand is an id, and not a literal. `None` for an instruction that is not among those that
/// compute with 32-bit numbers, branch, and read buffers and images.
pub fn is_id(opcode: u32, operands: &[u32], index: usize) -> Option<bool> {
    Some(match opcode {
        // Names, decorations, scalar types and OpSelectionMerge.
        5 | 6 | 21 | 22 | 71 | 72 | 247 | 5632 | 5633 => index < 1,
        // Vector, matrix and image types, scalar constants, stores and OpLoopMerge.
        23..=25 | 43 | SPEC_CONSTANT | STORE | COPY_MEMORY | 246 => index < 2,
        // OpLoad, OpArrayLength, OpCompositeExtract and OpBranchConditional.
        61 | 68 | 81 | 250 => index < 3,
        // OpVectorShuffle and OpCompositeInsert.
        79 | 82 => index < 4,
        TYPE_POINTER => index != 1,
        FUNCTION | VARIABLE => index != 2,
        EXT_INST => index != 3,
        // Sampling and fetching, with a mask before the optional operands.
        87 | 88 | 95 => index != 4,
        // OpSwitch.
        251 => index == 0 || index % 2 == 1,
        SPEC_CONSTANT_OP if operands[2] == SPEC_CONSTANT_OP => return None,
        SPEC_CONSTANT_OP => index < 2 || index > 2 && is_id(operands[2], operands, index - 1)?,
        // Other types and constants, calls, access chains and composites.
        0 | 1 | 19 | 20 | 26..=30 | 33 | 41 | 42 | 44 | 46 | 48 | 49 | 51 | 55..=57 | 65 | 66 => true,
        77 | 78 | 80 | 83 | 84 | 86 | 100 | 103..=107 | 400 => true,
        // Conversions, arithmetic, comparisons, bits, derivatives and the rest of control flow.
        109..=116 | 124 | 126..=152 | 154..=191 | 194..=205 | 207..=215 | 245 | 248 | 249 | 252..=255 => true,
        _ => return None,
    })
}
