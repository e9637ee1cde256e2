//! The SPIR-V that the build script made.

use crate::SurfaceKind;

/// Each shader's path under `shaders/`, the surface that it was compiled for if it depends on one, and its code.
pub(crate) static ALL: &[(&str, &str, &[u8])] = include!(concat!(env!("OUT_DIR"), "/shaders.rs"));

pub(crate) fn code(path: &str, surface: SurfaceKind) -> Vec<u32> {
    let found = ALL.iter().find(|shader| shader.0 == path && (shader.1.is_empty() || shader.1 == surface.name()));
    let bytes = found.unwrap_or_else(|| panic!("the build made no shader {path} for {surface}")).2;
    bytes.as_chunks().0.iter().map(|&word| u32::from_le_bytes(word)).collect()
}

pub(crate) fn depends_on_surface(path: &str) -> bool {
    ALL.iter().any(|shader| shader.0 == path && !shader.1.is_empty())
}
