//! The SPIR-V that the build script made.

use crate::surface::SurfaceKind;

/// Each module's path under `shaders/`, the surface that it was compiled for if it depends on one, and its code.
pub(crate) static ALL: &[(&str, &str, &[u8])] = include!(concat!(env!("OUT_DIR"), "/shaders.rs"));

// A constant for each shader, named after its path, so that a misspelt name does not compile.
include!(concat!(env!("OUT_DIR"), "/handles.rs"));

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Shader {
    pub path: &'static str,
    /// It evaluates a surface, and so there is a module for each.
    pub per_surface: bool,
    /// One bit for each specialisation constant that it reads.
    pub used_constants: u32,
}

impl Shader {
    pub fn code(self, surface: SurfaceKind) -> Vec<u32> {
        let surface = if self.per_surface { surface.name() } else { "" };
        let found = ALL.iter().find(|module| module.0 == self.path && module.1 == surface);
        let bytes = found.unwrap_or_else(|| panic!("the build made no shader {} for {surface}", self.path)).2;
        bytes.as_chunks().0.iter().map(|&word| u32::from_le_bytes(word)).collect()
    }
}
