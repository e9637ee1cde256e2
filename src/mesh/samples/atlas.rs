//! A cube of quads whose six sides each have their own tile of one image, so that every edge of the cube is a UV seam.

use glam::{DVec2, DVec3};
use rustc_hash::FxHashMap;

use super::{Cage, cube_side};
use crate::error::Result;
use crate::mesh::Mesh;

/// The share of a tile that its side covers; the margin keeps filtering from reaching the next tile.
const COVERED: f64 = 0.95;

/// A cage with `steps` quads along each edge. `place` turns a direction from the centre into a control point.
pub(super) fn cage(steps: i32, place: impl Fn(DVec3) -> DVec3) -> Result<Mesh> {
    let mut cage = Cage::default();
    let mut numbers = FxHashMap::default();
    let mut uvs = Vec::new();
    for side in 0..6 {
        let [out, right, up] = cube_side(side);
        for (i, j) in (0..steps).flat_map(|i| (0..steps).map(move |j| (i, j))) {
            let corners = [(i, j), (i + 1, j), (i + 1, j + 1), (i, j + 1)].map(|(i, j)| {
                let local = DVec2::new(i.into(), j.into()) * 2.0 / f64::from(steps) - 1.0;
                let in_atlas = DVec2::new((side % 3) as f64, (side / 3) as f64) + 0.5 + local * COVERED / 2.0;
                uvs.push((in_atlas / DVec2::new(3.0, 2.0)).as_vec2());
                let on_cube = out + right * local.x + up * local.y;
                let key = (on_cube * f64::from(steps)).round().as_ivec3();
                *numbers.entry(key).or_insert_with(|| cage.add(place(on_cube.normalize())))
            });
            cage.faces.push(corners.into());
        }
    }
    Mesh::new(cage.points, cage.faces)?.with_uvs(uvs)
}

/// The size of the image whose tiles have so many texels a side.
pub(super) fn size(tile: u32) -> [u32; 2] {
    [3 * tile, 2 * tile]
}

/// The direction from the centre that each texel stands for, row by row from the top.
pub(super) fn directions(tile: u32) -> impl Iterator<Item = DVec3> {
    let [width, height] = size(tile);
    (0..width * height).map(move |texel| {
        let from_bottom = DVec2::new((texel % width).into(), (height - 1 - texel / width).into()) + 0.5;
        let in_atlas = from_bottom / f64::from(tile);
        let [out, right, up] = cube_side(in_atlas.x as usize + 3 * in_atlas.y as usize);
        let local = (in_atlas.fract() - 0.5) * 2.0 / COVERED;
        (out + right * local.x + up * local.y).normalize()
    })
}
