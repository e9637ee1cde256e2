//! Bézier patches from BPT files.

use super::*;

/// Each patch is its rows of control points.
fn bpt(patches: &[Vec<Vec<DVec3>>]) -> String {
    let patch = |rows: &Vec<Vec<DVec3>>| {
        let points: String = rows.iter().flatten().map(|p| format!("{} {} {}\n", p.x, p.y, p.z)).collect();
        format!("{} {}\n{points}", rows.len() - 1, rows[0].len() - 1)
    };
    format!("{}\n{}", patches.len(), patches.iter().map(patch).collect::<String>())
}

#[test]
fn lower_degrees_are_raised_to_the_same_surface() {
    let row = |z| [(-1.0, 1.0), (0.0, -1.0), (1.0, 1.0)].map(|(x, y)| DVec3::new(x, y, z)).to_vec();
    let found = mesh("a.bpt", bpt(&[vec![row(0.0), row(3.0)]]));
    assert_eq!(SurfaceKind::Auto.resolve(&found), SurfaceKind::Bezier);
    // The cubic control points of the parabola y = x², swept along z.
    let parabola = [(-1.0, 1.0), (-1.0 / 3.0, -1.0 / 3.0), (1.0 / 3.0, -1.0 / 3.0), (1.0, 1.0)];
    assert_eq!(found.positions().len(), 16);
    for (i, position) in found.positions().iter().enumerate() {
        assert!(position.abs_diff_eq(DVec3::new(parabola[i % 4].0, parabola[i % 4].1, (i / 4) as f64), 1e-15));
    }
}

#[test]
fn patches_in_any_direction_are_sealed_and_turned_outward() {
    let quads = polygons(&Mesh::sample("cube").unwrap());
    for reversed in 0..64 {
        let patch = |(index, quad): (usize, &Vec<DVec3>)| {
            let corner = |i: usize| quad[(if reversed >> index & 1 == 0 { i } else { 4 - i } + index) % 4] * 0.7 + 0.1;
            vec![vec![corner(0), corner(1)], vec![corner(3), corner(2)]]
        };
        let found = scene("a.bpt", bpt(&quads.iter().enumerate().map(patch).collect::<Vec<_>>()));
        assert_eq!((found.summary().vertices, found.summary().boundary_edges), (8 + 12 * 2 + 6 * 4, 0));
        assert!((volume(&found.parts[0].mesh) - 1.4f64.powi(3)).abs() < 1e-12, "{reversed}");
    }
}

#[test]
fn an_open_lid_with_collapsed_sides_faces_away_from_its_hollow() {
    for rim in [[DVec3::X, DVec3::Z, DVec3::NEG_X, DVec3::NEG_Z], [DVec3::Z, DVec3::X, DVec3::NEG_Z, DVec3::NEG_X]] {
        let quarter = |i: usize| vec![vec![DVec3::Y * 0.7; 2], vec![rim[i], rim[(i + 1) % 4]]];
        let found = scene("a.bpt", bpt(&[0, 1, 2, 3].map(quarter)));
        assert_eq!((found.summary().boundary_edges, found.summary().non_manifold_edges), (4, 0));
        assert!(volume(&found.parts[0].mesh) > 0.4);
    }
}
