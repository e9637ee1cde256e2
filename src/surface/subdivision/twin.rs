//! The f64 twin of `shaders/surface/common/{stencils,quadtree}.glsl`.

use glam::{DMat3, DVec2, DVec3};

use super::layout::{ROOTS, SOURCE, SPLIT, STOP, STORE, TOWER};
use super::level::NONE;
use crate::surface::calculus::ANY_NORMAL;
use crate::surface::point::SurfacePoint;
use crate::surface::twin::Twin;

/// A patch, and the point of it that was asked for.
pub(in crate::surface) struct Leaf {
    pub address: u32,
    pub block: u32,
    origin: DVec3,
    uv: DVec2,
}

/// A point of a patch and its two derivatives, as columns, and the patch's size.
pub(in crate::surface) struct PatchPoint {
    pub jet: DMat3,
    pub size: f64,
}

/// What a scheme's shader defines for `quadtree.glsl`.
pub(in crate::surface) trait Quadtree {
    const PATCH_VECTORS: u32;
    fn enter_child(uv: DVec2) -> (u32, DVec2);
    fn reach(uv: DVec2) -> f64;
    fn patch_point(twin: &Twin, leaf: &Leaf, uv: DVec2) -> PatchPoint;
}

pub(in crate::surface) fn deform(twin: &mut Twin, step: usize, item: u32) {
    let [mut term, mut result, sources, block] = twin.vector(twin.word(twin.word(0) + step as u32) + item);
    let origin = twin.point(twin.word(sources));
    let mut sum = DVec3::ZERO;
    loop {
        let (operand, weight) = (twin.word(term), f64::from(f32::from_bits(twin.word(term + 1))));
        let index = operand >> 3;
        let point = match operand & SOURCE {
            0 => twin.point(block + index),
            _ => twin.point(twin.word(sources + index)) - origin,
        };
        sum += weight * point;
        term += 2;
        if operand & STORE != 0 {
            twin.store(result, if block == NONE { origin + sum } else { sum }, 0.0);
            (result, sum) = (result + 1, DVec3::ZERO);
        }
        if operand & STOP != 0 {
            return;
        }
    }
}

pub(in crate::surface) fn root_node(twin: &Twin, face: u32) -> u32 {
    twin.word(ROOTS + face)
}

pub(in crate::surface) fn child_node(twin: &Twin, node: u32, child: u32) -> u32 {
    twin.word((node >> 2) + child)
}

fn find_leaf<Q: Quadtree>(twin: &Twin, mut node: u32, mut uv: DVec2) -> Leaf {
    while node & 3 == SPLIT {
        let child;
        (child, uv) = Q::enter_child(uv);
        node = child_node(twin, node, child);
    }
    if node & 3 != TOWER {
        return Leaf { address: node >> 2, block: 0, origin: DVec3::ZERO, uv };
    }
    let [patches, block, origin, rings] = twin.vector(node >> 2);
    let ring = (1022 - (Q::reach(uv).to_bits() >> 52) as i32).clamp(0, rings as i32) as u32;
    uv *= f64::from(1 << ring);
    let (child, uv) = if ring < rings { Q::enter_child(uv) } else { (1, uv) };
    Leaf { address: patches + (3 * ring + child - 1) * Q::PATCH_VECTORS, block, origin: twin.point(origin), uv }
}

pub(in crate::surface) fn evaluate_node<Q: Quadtree>(twin: &Twin, node: u32, uv: DVec2) -> SurfacePoint {
    let leaf = find_leaf::<Q>(twin, node, uv);
    let mut point = SurfacePoint { position: DVec3::ZERO, normal: ANY_NORMAL };
    for inwards in [0.0, 1.0 / 1024.0, 1.0 / 32.0, 1.0] {
        let PatchPoint { jet, size } = Q::patch_point(twin, &leaf, leaf.uv.lerp(DVec2::splat(1.0 / 3.0), inwards));
        if inwards == 0.0 {
            point.position = leaf.origin + jet.x_axis;
        }
        let [du, dv] = [jet.y_axis, jet.z_axis].map(|tangent| tangent / size.max(1e-30));
        let normal = du.cross(dv);
        point.normal = normal.try_normalize().unwrap_or(point.normal);
        if normal.length_squared() > 1e-8 * (du.length_squared() + dv.length_squared()) {
            break;
        }
    }
    point
}
