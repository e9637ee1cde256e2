//! The f64 twin of `shaders/surface/common/{stencils,quadtree}.glsl`.

use glam::{DMat3, DVec2, DVec3, DVec4};

use super::jobs::{RESULTS, SOURCE_SHIFT, STOP};
use super::layout::{ADDRESS_SHIFT, HOLDS_LIMIT, ROOTS, SHARP, SPLIT, TOWER, WIDE};
use crate::surface::calculus::ANY_NORMAL;
use crate::surface::point::SurfacePoint;
use crate::surface::twin::{Twin, weighted};

/// A patch, and the point of it that was asked for.
pub(in crate::surface) struct Leaf {
    node: u32,
    block: u32,
    origin: DVec3,
    uv: DVec2,
}

impl Leaf {
    /// The place of one of the 16 points in the point buffer.
    pub fn index(&self, twin: &Twin, point: u32) -> u32 {
        let first = 4 * (self.node >> ADDRESS_SHIFT);
        let index = match self.node & WIDE {
            0 => twin.word(first + point / 8 * 4 + point % 4) >> (point / 4 % 2 * 16) & 0xffff,
            _ => twin.word(first + point),
        };
        self.block + index
    }

    pub fn sharpness(&self, twin: &Twin) -> DVec4 {
        match self.node & SHARP {
            0 => DVec4::ZERO,
            _ => twin.floats((self.node >> ADDRESS_SHIFT) + patch_vectors(self.node) - 1),
        }
    }

    pub fn holds_limit(&self) -> [bool; 2] {
        HOLDS_LIMIT.map(|flag| self.node & flag != 0)
    }
}

fn patch_vectors(node: u32) -> u32 {
    (if node & WIDE != 0 { 4 } else { 2 }) + u32::from(node & SHARP != 0)
}

/// A point of a patch and its two derivatives, as columns, and the patch's size.
pub(in crate::surface) struct PatchPoint {
    pub jet: DMat3,
    pub size: f64,
}

/// What a scheme's shader defines for `quadtree.glsl`.
pub(in crate::surface) trait Quadtree {
    fn enter_child(uv: DVec2) -> (u32, DVec2);
    fn reach(uv: DVec2) -> f64;
    fn patch_point(twin: &Twin, leaf: &Leaf, uv: DVec2) -> PatchPoint;
}

pub(in crate::surface) fn deform(twin: &mut Twin, step: usize, item: u32) {
    let [first_term, mut result, sources, is_relative] = twin.vector(twin.word(twin.word(0) + step as u32) + item);
    let origin = twin.point(twin.word(sources));
    let offset = if is_relative != 0 { DVec3::ZERO } else { origin };
    let mut sums = DMat3::ZERO;
    for term in first_term.. {
        let operand = twin.vector(term)[3];
        let point = twin.point(twin.word(sources + (operand >> SOURCE_SHIFT))) - origin;
        sums += weighted(point, twin.floats(term).truncate());
        for column in 0..operand & RESULTS {
            twin.store(result, offset + std::mem::take(sums.col_mut(column as usize)), 0.0);
            result += 1;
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
    twin.word(4 * (node >> ADDRESS_SHIFT) + child)
}

fn find_leaf<Q: Quadtree>(twin: &Twin, mut node: u32, mut uv: DVec2) -> Leaf {
    while node & 3 == SPLIT {
        let child;
        (child, uv) = Q::enter_child(uv);
        node = child_node(twin, node, child);
    }
    if node & 3 != TOWER {
        return Leaf { node, block: 0, origin: DVec3::ZERO, uv };
    }
    let [patches, block, origin, rings] = twin.vector(node >> ADDRESS_SHIFT);
    let ring = (1022 - (Q::reach(uv).to_bits() >> 52) as i32).clamp(0, rings as i32) as u32;
    uv *= f64::from(1 << ring);
    let (child, uv) = if ring < rings { Q::enter_child(uv) } else { (1, uv) };
    let node = patches + (((3 * ring + child - 1) * patch_vectors(patches)) << ADDRESS_SHIFT);
    Leaf { node, block, origin: twin.point(origin), uv }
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
