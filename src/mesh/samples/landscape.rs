//! Displaced samples, whose height maps are made of noise.

use glam::{DVec2, DVec3, IVec3, Vec3};

use super::atlas;
use crate::error::Result;
use crate::mesh::{Displacement, HeightMap, Mesh};

/// A ridged massif that falls away to low hills.
pub(super) fn terrain() -> Result<Mesh> {
    const SIZE: u32 = 512;
    let map = height_map([SIZE; 2], |texel| {
        let place = texel / f64::from(SIZE) * 2.0 - 1.0;
        let point = place.extend(0.37) * 1.7;
        let massif = (-2.2 * place.length_squared()).exp();
        0.1 + 0.1 * noise(point + 9.0) + (0.08 + massif) * ridges(point, 7)
    })?;
    Ok(Mesh::terrain(map))
}

/// A lumpy cube of quads. Each side has its own tile of the height map, so every edge of the cube is a UV seam.
pub(super) fn rock() -> Result<Mesh> {
    const TILE: u32 = 192;
    let [width, height] = atlas::size(TILE);
    let heights = atlas::directions(TILE).map(|direction| ridges(direction * 1.6 + 2.3, 5) as f32);
    let map = HeightMap::new(width, height, heights.collect())?;
    let lumpy = |direction: DVec3| direction * DVec3::new(1.15, 0.8, 0.95) * (1.0 + 0.3 * noise(direction * 1.4 + 4.5));
    let mut mesh = atlas::cage(4, lumpy)?;
    mesh.materials[0].base_color = Some(Vec3::new(0.36, 0.33, 0.3));
    mesh.materials[0].displacement = Some(Displacement { scale: Some(0.22), mid: 0.5, ..Displacement::new(map) });
    Ok(mesh)
}

/// `height` is given the centre of each texel, counted in texels from the top left.
fn height_map([width, rows]: [u32; 2], height: impl Fn(DVec2) -> f64) -> Result<HeightMap> {
    let centres = (0..width * rows).map(|i| DVec2::new((i % width).into(), (i / width).into()) + 0.5);
    HeightMap::new(width, rows, centres.map(|centre| height(centre) as f32).collect())
}

/// Musgrave's ridged multifractal, from 0 to about 1: each octave is strongest on the crests of the one before.
fn ridges(mut point: DVec3, octaves: u32) -> f64 {
    let (mut sum, mut amplitude, mut weight) = (0.0, 0.55, 1.0);
    for _ in 0..octaves {
        let crest = (1.0 - noise(point).abs()).powi(2) * weight;
        sum += crest * amplitude;
        weight = (1.3 * crest).min(1.0);
        amplitude *= 0.45;
        // Turning each octave hides the lattice.
        point = DVec3::new(0.8 * point.x - 0.6 * point.y, 0.6 * point.x + 0.8 * point.y, point.z) * 2.03 + 1.7;
    }
    sum
}

/// Gradient noise, within about -1 to 1.
fn noise(point: DVec3) -> f64 {
    let (cell, inside) = (point.floor().as_ivec3(), point - point.floor());
    let fade = inside * inside * inside * (inside * (inside * 6.0 - 15.0) + 10.0);
    let share = |corner: i32| {
        let step = IVec3::new(corner & 1, corner >> 1 & 1, corner >> 2);
        let mix =
            |hash: u32, x: i32| ((hash ^ x as u32).wrapping_mul(0x9e37_79b1)).rotate_left(15).wrapping_mul(0x85eb_ca6b);
        let [_, x, y, z] = (cell + step).to_array().into_iter().fold(1, mix).to_le_bytes().map(f64::from);
        let weight = (1.0 - step.as_dvec3() - fade).abs().element_product();
        weight * (DVec3::new(x, y, z) / 127.5 - 1.0).dot(inside - step.as_dvec3())
    };
    1.5 * (0..8).map(share).sum::<f64>()
}
