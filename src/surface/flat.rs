//! The polygons themselves.

use super::{Input, Tables};
use crate::Result;

pub(super) fn build(Input { mesh, topology, .. }: Input) -> Result<Tables> {
    let hard_edges = (0..topology.edge_count()).collect();
    Ok(Tables { point_count: mesh.positions.len() as u32, hard_edges, ..Tables::default() })
}
