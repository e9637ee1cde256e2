//! The index buffers of the dyadic patterns. `shaders/tessellator/instanced/pattern.glsl` gives the vertices their
//! places: a quad's are numbered in rows from side 0, and a triangle's in rows from its apex.

use crate::constants::MAX_RATE;

/// All patterns in the order of the queues: for each level, the quad and then the triangle.
pub(super) fn indices() -> Vec<u16> {
    let mut indices = Vec::new();
    for steps in (0..=MAX_RATE.ilog2()).map(|level| 1u16 << level) {
        for low in (0..steps).flat_map(|row| (0..steps).map(move |column| row * (steps + 1) + column)) {
            let high = low + steps + 1;
            indices.extend([low, low + 1, high + 1, low, high + 1, high]);
        }
        for (row, along) in (0..steps).flat_map(|row| (0..=2 * row).map(move |along| (row, along))) {
            let above = row * (row + 1) / 2 + along / 2;
            let below = above + row + 1;
            indices.extend(if along % 2 == 0 { [below, below + 1, above] } else { [below + 1, above + 1, above] });
        }
    }
    // A buffer is updated in whole words.
    indices.resize(indices.len().next_multiple_of(2), 0);
    indices
}
