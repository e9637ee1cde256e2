//! Makes the machine's shaderc link and load. Write `use vktess_shaderc_link as _;` after the `use` of `shaderc`.
//! In the other order, the linker mixes Debian's static glslang with its shared shaderc.
//!
//! The work is in this crate's build script. It is a crate of its own because vktess calls shaderc from a build script,
//! and a build script cannot look at the machine to decide what it is itself linked with.
