//! The seal and the bound, measured on the triangles that a device made.

use std::collections::HashMap;

use vktess::glam::{DVec3, Vec3, Vec4Swizzles};
use vktess::{TriangleMesh, View};

/// The edges that are used more often in one direction than in the other. Only vertices with the very same position count
/// as one, and an edge with both ends on the surface's own border is left out.
pub fn open_edges(mesh: &TriangleMesh, is_on_border: fn(Vec3) -> bool) -> usize {
    let mut balances = HashMap::new();
    for triangle in &mesh.triangles {
        let [a, b, c] = triangle.map(|vertex| mesh.positions[vertex as usize]);
        for ends in [[a, b], [b, c], [c, a]].into_iter().filter(|ends| !ends.iter().copied().all(is_on_border)) {
            let [from, to] = ends.map(|end| end.to_array().map(f32::to_bits));
            *balances.entry([from.min(to), from.max(to)]).or_insert(0) += from.cmp(&to) as i32;
        }
    }
    balances.values().filter(|&&balance| balance != 0).count()
}

/// The largest distance from the surface, in pixels at its depth, of the corners, the middles of the edges and the centres
/// of the triangles in a perspective view.
pub fn worst_pixels(mesh: &TriangleMesh, view: &View, distance: fn(DVec3) -> f64) -> f64 {
    let pixel = 2.0 / (f64::from(view.projection.y_axis.y.abs()) * f64::from(view.size[1]));
    let error = |point: DVec3| {
        let clip = view.projection.as_dmat4() * view.view_from_world.transform_point3(point).extend(1.0);
        if clip.xy().abs().max_element() < clip.w { distance(point) / (pixel * clip.w) } else { 0.0 }
    };
    let samples = |triangle: &[u32; 3]| {
        let [a, b, c] = triangle.map(|vertex| mesh.positions[vertex as usize].as_dvec3());
        [a, b, c, a.midpoint(b), b.midpoint(c), c.midpoint(a), (a + b + c) / 3.0]
    };
    mesh.triangles.iter().flat_map(samples).map(error).fold(0.0, f64::max)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_vertex_that_differs_in_its_last_bit_opens_its_edges() {
        let mut mesh = TriangleMesh::default();
        mesh.positions = vec![Vec3::ZERO, Vec3::X, Vec3::Y, Vec3::Z, Vec3::Z];
        mesh.triangles = vec![[0, 2, 1], [0, 1, 3], [1, 2, 3], [2, 0, 4]];
        assert_eq!(open_edges(&mesh, |_| false), 0);
        mesh.positions[4].z = 1f32.next_up();
        assert_eq!(open_edges(&mesh, |_| false), 4);
    }
}
