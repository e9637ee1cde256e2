//! A surface in the form in which the device holds it. Making one needs no device.

use std::fmt;
use std::sync::Arc;

use ash::vk;
use glam::{DVec3, Vec3, Vec4};

use super::Texel;
use super::attributes::{self, Attributes, Patches};
use crate::constants::*;
use crate::error::Result;
use crate::patch::{Displacements, Finishes, Level, PatchTable, Sectors};
use crate::surface::{Surface, SurfaceKind};
use crate::vk::ImageShape;

/// A [`Surface`] with all the CPU's share of an upload done: patches, bounds of height maps, and mip levels. Make it on
/// any thread; [`Renderer::add`](crate::Renderer::add) then only copies it.
pub struct Geometry {
    /// Its range of the geometry pool.
    pub(super) texels: Vec<Texel>,
    pub(super) colors: Option<ColorMaps>,
    /// In place of `colors`.
    pub(super) hosts_colors: Option<vk::ImageView>,
    /// The control points of each smooth channel.
    pub(super) channel_points: Vec<Vec<Vec4>>,
    pub(crate) traits: Arc<Traits>,
}

/// What the renderer keeps knowing of a geometry after its upload.
#[derive(Debug)]
pub(crate) struct Traits {
    pub kind: SurfaceKind,
    pub sectors: Sectors,
    pub faces: u32,
    pub patches: u32,
    pub triangle_patches: u32,
    /// The control points that a new pose starts with, relative to the origin.
    pub rest_points: Arc<[Vec4]>,
    /// The control points and the patch points.
    pub point_count: u32,
    /// The items of each step of `surface_deform`.
    pub deform_steps: Vec<u32>,
    /// Points are stored relative to this, so that a model far from the world's origin loses nothing in f32.
    pub origin: DVec3,
    pub radius: f32,
    pub largest_offset: f32,
    /// Of its only material. With several, a fragment has to look its own up.
    pub base_color: Option<Vec3>,
    /// The `FINISH_…` flags that any of its materials has.
    pub finishes: u32,
    pub attributes: Attributes,
    pub displaced: bool,
    /// The `DISPLACEMENT_` bits of all its materials.
    pub displacement_flags: u32,
    /// Some edge ends at a semi-sharp feature, and so may be warped.
    pub has_features: bool,
    pub terrain: bool,
    pub parts: Parts,
}

impl Traits {
    /// Whether it has an image array.
    pub fn is_textured(&self) -> bool {
        self.finishes & (FINISH_TEXTURED | FINISH_NORMAL_MAPPED) != 0
    }

    /// Whether a pose keeps the bounds of smooth UVs after those of its shape.
    pub fn has_uv_bounds(&self) -> bool {
        self.displaced && self.attributes.smooth_bits & (1 << CHANNEL_UVS | 1 << CHANNEL_SECOND_UVS) != 0
    }
}

/// Where each part starts among a geometry's texels.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Parts {
    pub tables: u32,
    pub corners: u32,
    pub patches: u32,
    pub links: u32,
    pub uvs: u32,
    pub materials: u32,
    pub finishes: u32,
}

/// The layers of an image array, each with all its mip levels.
pub(crate) struct ColorMaps {
    pub(super) layers: Vec<Vec<Level<[u8; 4]>>>,
    has_normal_maps: bool,
}

impl ColorMaps {
    pub const USAGE: vk::ImageUsageFlags = vk::ImageUsageFlags::from_raw(
        vk::ImageUsageFlags::SAMPLED.as_raw() | vk::ImageUsageFlags::TRANSFER_DST.as_raw(),
    );

    /// One white texel, for the descriptor of models without a texture.
    pub fn blank() -> Self {
        Self { layers: vec![vec![Level { size: [1, 1], texels: vec![[u8::MAX; 4]] }]], has_normal_maps: false }
    }

    pub fn shape(&self) -> ImageShape {
        let levels = &self.layers[0];
        let shape =
            ImageShape::array(vk::Format::R8G8B8A8_SRGB, levels[0].size, self.layers.len(), levels.len() as u32);
        ImageShape { second_format: self.has_normal_maps.then_some(vk::Format::R8G8B8A8_UNORM), ..shape }
    }
}

impl Geometry {
    /// The work of [`Geometry::new`], which is declared beside the options that it takes.
    pub(crate) fn build(
        surface: &Surface,
        sectors: Sectors,
        is_custom: bool,
        hosts_colors: Option<vk::ImageView>,
    ) -> Result<Self> {
        let Surface { kind, mesh, tables, .. } = surface;
        let finishes = Finishes::new(mesh, hosts_colors.is_some())?;
        let table = PatchTable::new(surface, sectors, is_custom);
        let mut texels = Vec::new();
        let displacements = Displacements::append(mesh, &mut texels);
        let parts = Parts {
            tables: append(&mut texels, &tables.words),
            corners: append(&mut texels, &mesh.corners),
            patches: append(&mut texels, bytemuck::cast_slice(&table.records)),
            links: append(&mut texels, bytemuck::cast_slice(&table.links)),
            uvs: append(&mut texels, bytemuck::cast_slice(&table.uvs)),
            materials: displacements.first_record,
            finishes: append(&mut texels, finishes.texels.as_flattened()),
        };
        let patches = Patches { table: &table, sectors };
        let (attributes, channel_points) =
            attributes::Builder::build(surface, patches, [parts.tables, parts.corners], &mut texels);

        let [low, high] = mesh.bounds();
        let origin = origin_of(low, high);
        let traits = Traits {
            kind: *kind,
            sectors,
            faces: mesh.face_count() as u32,
            patches: table.records.len() as u32,
            triangle_patches: table.triangle_count() as u32,
            rest_points: relative_points(&mesh.positions, origin),
            point_count: tables.point_count,
            deform_steps: tables.steps.clone(),
            origin,
            radius: (low.distance(high) as f32 / 2.0).max(f32::MIN_POSITIVE),
            largest_offset: displacements.largest_offset,
            base_color: finishes.base_color,
            finishes: finishes.flags,
            attributes,
            displaced: mesh.materials.iter().any(|material| material.displacement.is_some()),
            displacement_flags: displacements.flags,
            has_features: table.has_features(),
            terrain: mesh.is_terrain,
            parts,
        };
        let has_normal_maps = finishes.flags & FINISH_NORMAL_MAPPED != 0;
        let has_own_maps = traits.is_textured() && hosts_colors.is_none();
        let colors = has_own_maps.then(|| ColorMaps { layers: finishes.textures.layers(), has_normal_maps });
        Ok(Self { texels, colors, hosts_colors, channel_points, traits: Arc::new(traits) })
    }
}

impl fmt::Debug for Geometry {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        let mut fields = formatter.debug_struct("Geometry");
        fields.field("kind", &self.traits.kind).field("faces", &self.traits.faces).finish_non_exhaustive()
    }
}

/// Appends words in whole texels, and returns the index of the first.
pub(super) fn append(texels: &mut Vec<Texel>, words: &[u32]) -> u32 {
    let first = texels.len();
    texels.resize(first + words.len().div_ceil(4), [0; 4]);
    texels[first..].as_flattened_mut()[..words.len()].copy_from_slice(words);
    first as u32
}

pub(super) fn relative_points(points: &[DVec3], origin: DVec3) -> Arc<[Vec4]> {
    points.iter().map(|&point| (point - origin).as_vec3().extend(0.0)).collect()
}

/// The middle of a box, rounded to f32 unless that leaves it far outside: the GPU then subtracts the very same point
/// from a host's buffer as the CPU does from its points.
fn origin_of(low: DVec3, high: DVec3) -> DVec3 {
    let middle = low.midpoint(high);
    let rounded = middle.as_vec3().as_dvec3();
    if rounded.distance(middle) <= low.distance(high) / 8.0 { rounded } else { middle }
}
