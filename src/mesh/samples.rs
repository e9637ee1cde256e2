//! Models built by code.

use glam::DVec3;

use super::Mesh;
use crate::{Error, Result};

impl Mesh {
    /// The names that [`Mesh::sample`] knows.
    pub const SAMPLES: &[&str] = &["cube"];

    /// A built-in model, by one of the names in [`Mesh::SAMPLES`].
    pub fn sample(name: &str) -> Result<Self> {
        match name {
            "cube" => cube(),
            _ => Err(Error::Invalid(format!("no sample `{name}`; there are {}", Self::SAMPLES.join(", ")))),
        }
    }
}

fn cube() -> Result<Mesh> {
    let corner = |i: u32| DVec3::from_array([0, 1, 2].map(|axis| f64::from(i >> axis & 1) * 2.0 - 1.0));
    let faces = [[0, 2, 3, 1], [4, 5, 7, 6], [0, 1, 5, 4], [1, 3, 7, 5], [3, 2, 6, 7], [2, 0, 4, 6]];
    Mesh::new((0..8).map(corner).collect(), faces)
}
