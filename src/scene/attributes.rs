//! A mesh's UV sets and colours as the device holds them. `shaders/patch/attributes.glsl` reads them.
//!
//! Each of the channels is linear over a patch, or smooth: a surface of the shape's kind, whose control points are the
//! values. Those never change, so the patch points of a smooth channel belong to the geometry and all poses share them.

use std::iter::Sum;
use std::ops::{Div, RangeInclusive};

use glam::{Vec2, Vec3, Vec4};

use super::Texel;
use super::geometry::append;
use crate::constants::*;
use crate::mesh::Mesh;
use crate::patch::{PatchTable, Sectors};
use crate::surface::{Surface, SurfaceKind, Tables};

/// A tangent's differences are to span 2^12 units in the last place, which leaves it good to a thousandth. Between these
/// fractions of an edge, a step neither leaves its patch nor is shorter than that needs.
const TANGENT_RESOLUTION: f64 = 4096.0;
const TANGENT_STEPS: RangeInclusive<u32> = 8..=512;

/// What `surface_deform` needs to make the patch points of one smooth channel.
#[derive(Debug)]
pub(crate) struct SmoothChannel {
    /// Among the geometry's texels.
    pub tables: u32,
    pub corners: u32,
    /// Among the points of all the geometry's channels.
    pub first_point: u32,
    pub deform_steps: Vec<u32>,
}

#[derive(Debug, Default)]
pub(crate) struct Attributes {
    /// Where the list of channels starts among the geometry's texels.
    pub list: u32,
    /// The `ATTRIBUTE_…` bits of what the mesh has. It has tangents if it has UVs.
    pub available: u32,
    /// A bit for each channel that is smooth.
    pub smooth_bits: u32,
    pub smooth: Vec<SmoothChannel>,
    pub point_count: u64,
}

impl Attributes {
    /// The jobs that making all the channels' points takes, over all steps.
    pub fn deform_jobs(&self) -> u64 {
        self.smooth.iter().map(|channel| channel.deform_steps.len() as u64).sum()
    }
}

/// How a surface's faces have been cut.
#[derive(Clone, Copy)]
pub(super) struct Patches<'a> {
    pub table: &'a PatchTable,
    pub sectors: Sectors,
}

/// Adds a surface's channels to its geometry's texels.
pub(super) struct Builder<'a> {
    texels: &'a mut Vec<Texel>,
    attributes: Attributes,
    /// Of each smooth channel.
    control_points: Vec<Vec<Vec4>>,
}

impl<'a> Builder<'a> {
    /// `shape` is where the texels have the surface's own tables and corners. Also returns the control points of each
    /// smooth channel.
    pub fn build(
        surface: &Surface,
        patches: Patches,
        shape: [u32; 2],
        texels: &'a mut Vec<Texel>,
    ) -> (Attributes, Vec<Vec<Vec4>>) {
        let mesh = &surface.mesh;
        let mut attributes = Attributes { list: texels.len() as u32, ..Attributes::default() };
        texels.extend([Texel::default(); CHANNEL_COUNT as usize]);
        texels.push([tangent_steps(mesh), 0, 0, 0]);
        let presence = [
            (ATTRIBUTE_TANGENT, !mesh.uvs.is_empty()),
            (ATTRIBUTE_SECOND_UV, !mesh.second_uvs.is_empty()),
            (ATTRIBUTE_COLOR, !mesh.colors.is_empty()),
        ];
        attributes.available = presence.into_iter().filter(|(_, present)| *present).map(|(bit, _)| bit).sum();
        let mut builder = Self { texels, attributes, control_points: Vec::new() };

        for (which, channel) in (CHANNEL_UVS..).zip(&surface.smooth_uvs).filter(|(_, uvs)| !uvs.values.is_empty()) {
            let places = [&channel.tables.words, &channel.corners].map(|words| append(builder.texels, words));
            builder.add_smooth(which, places, &channel.tables, channel.values.iter().copied());
        }
        // Smooth UVs need these too, to find their seams and their orientation.
        if !mesh.second_uvs.is_empty() {
            let uvs: Vec<[Vec2; 4]> = at_patch_corners(mesh, patches, &mesh.second_uvs);
            builder.add_linear(CHANNEL_SECOND_UVS, bytemuck::cast_slice(&uvs));
        }
        if let Some(colors) = vertex_colors(surface) {
            builder.add_smooth(CHANNEL_COLORS, shape, &surface.tables, colors.iter().map(|color| color.truncate()));
            if mesh.colors.iter().any(|color| color.w != 1.0) {
                builder.add_smooth(
                    CHANNEL_ALPHAS,
                    shape,
                    &surface.tables,
                    colors.iter().map(|color| color.w * Vec3::X),
                );
            }
        } else if !mesh.colors.is_empty() {
            let colors: Vec<[Vec4; 4]> = at_patch_corners(mesh, patches, &mesh.colors);
            builder.add_linear(CHANNEL_COLORS, bytemuck::cast_slice(&colors));
        }
        (builder.attributes, builder.control_points)
    }

    fn add_linear(&mut self, which: u32, words: &[u32]) {
        let list = self.attributes.list;
        let values = append(self.texels, words);
        self.texels[(list + which) as usize][3] = values - list;
    }

    fn add_smooth(
        &mut self,
        which: u32,
        [tables, corners]: [u32; 2],
        sizes: &Tables,
        values: impl Iterator<Item = Vec3>,
    ) {
        let list = self.attributes.list;
        // A count that does not fit is refused when the points are allocated.
        let first_point = self.attributes.point_count as u32;
        let entry = [tables.wrapping_sub(list), corners.wrapping_sub(list), first_point];
        self.texels[(list + which) as usize][..3].copy_from_slice(&entry);
        self.attributes.smooth_bits |= 1 << which;
        self.attributes.point_count += u64::from(sizes.point_count);
        self.attributes.smooth.push(SmoothChannel { tables, corners, first_point, deform_steps: sizes.steps.clone() });
        self.control_points.push(values.map(|value| value.extend(0.0)).collect());
    }
}

/// The colour of each vertex, if the surface subdivides its points and no vertex has two colours.
fn vertex_colors(Surface { kind, mesh, .. }: &Surface) -> Option<Vec<Vec4>> {
    if mesh.colors.is_empty() || !matches!(kind, SurfaceKind::CatmullClark | SurfaceKind::Loop) {
        return None;
    }
    let at_corners = || mesh.corners.iter().map(|&vertex| vertex as usize).zip(&mesh.colors);
    let mut colors = vec![Vec4::ONE; mesh.positions.len()];
    at_corners().for_each(|(vertex, &color)| colors[vertex] = color);
    at_corners().all(|(vertex, &color)| colors[vertex] == color).then_some(colors)
}

/// From a value for each of the mesh's corners. The centre of a face has their mean.
fn at_patch_corners<T>(mesh: &Mesh, patches: Patches, values: &[T]) -> Vec<[T; 4]>
where
    T: Copy + Sum + Div<f32, Output = T>,
{
    let is_fan = matches!(patches.sectors, Sectors::FanTriangles | Sectors::FanQuads);
    let mut gathered = Vec::with_capacity(patches.table.records.len());
    for records in patches.table.records.chunk_by(|a, b| a.face == b.face) {
        let own = &values[mesh.face_corners(records[0].face as usize)];
        let hub = if is_fan { own[0] } else { own.iter().copied().sum::<T>() / own.len() as f32 };
        for record in records {
            let sector = record.shape as u16 as usize;
            let last = if record.flags & PATCH_TRIANGLE != 0 { 2 } else { 3 };
            let corner = |i: usize| if own.len() > 4 && i == last { hub } else { own[(sector + i) % own.len()] };
            gathered.push(std::array::from_fn(corner));
        }
    }
    gathered
}

/// Into how many steps to cut an edge for the differences that give a tangent: a power of two. Rounding grows as edges
/// get short against the positions or the UVs themselves.
fn tangent_steps(mesh: &Mesh) -> u32 {
    let [low, high] = mesh.bounds();
    let mut length = 0.0;
    let mut uv_length = 0.0;
    for corner in (0..mesh.face_count()).map(|face| mesh.face_corners(face).start) {
        let [start, end] = [corner, corner + 1].map(|corner| mesh.positions[mesh.corners[corner] as usize]);
        length += start.distance(end) / (low.distance(high) / 2.0);
        if let Some([start, end]) = mesh.uvs.get(corner..corner + 2) {
            uv_length += f64::from(start.distance(*end) / start.length().max(end.length()).max(f32::MIN_POSITIVE));
        }
    }
    let steps = TANGENT_RESOLUTION * f64::min(length, uv_length) / mesh.face_count() as f64;
    1 << (steps as u32).clamp(*TANGENT_STEPS.start(), *TANGENT_STEPS.end()).ilog2()
}
