//! A surface on the device: everything about a model that no view changes.

use std::sync::Arc;

use ash::vk::{self, ImageLayout};
use glam::{DVec3, Vec3, Vec4};

use super::capacity::{Census, check_range};
use super::kernels::shader_usage;
use crate::constants::*;
use crate::patch::{Level, Maps, MaterialRecord, PatchTable, Sectors, mip_chain, relief_atlas};
use crate::vk::{Buffer, Commands, Gpu, Image, ImageShape};
use crate::{Result, Surface, SurfaceKind};

const SUMMARY_BYTES: u64 = 64;
const MAP_USAGE: vk::ImageUsageFlags =
    vk::ImageUsageFlags::from_raw(vk::ImageUsageFlags::SAMPLED.as_raw() | vk::ImageUsageFlags::TRANSFER_DST.as_raw());

/// A surface with the tables that its upload needs, and their sizes.
pub(crate) struct Prepared<'a> {
    surface: &'a Surface,
    table: PatchTable,
    maps: Maps,
}

impl<'a> Prepared<'a> {
    pub fn new(surface: &'a Surface, sectors: Sectors) -> Result<Self> {
        Ok(Self { surface, maps: Maps::new(&surface.mesh)?, table: PatchTable::new(surface, sectors) })
    }

    pub fn census(&self) -> Census {
        Census {
            patches: self.table.records.len() as u32,
            triangle_patches: self.table.triangle_count() as u32,
            displaced: !self.maps.displacements.is_empty(),
            terrain: self.surface.mesh.is_terrain,
        }
    }

    pub fn bytes(&self, gpu: &Arc<Gpu>) -> Result<u64> {
        let images = self.images().map(|(name, shape)| Image::bytes_needed(gpu, name, shape, MAP_USAGE));
        self.buffers().iter().map(|&(.., bytes)| Ok(Buffer::padded(bytes))).chain(images).sum()
    }

    fn buffers(&self) -> [(u32, &'static str, u64); 9] {
        fn bytes<T>(values: &[T]) -> u64 {
            size_of_val(values) as u64
        }
        let (Surface { mesh, tables, .. }, table) = (self.surface, &self.table);
        let patches = table.records.len() as u64;
        [
            (BINDING_TABLES, "surface tables", bytes(&tables.words)),
            (BINDING_CORNERS, "corners", bytes(&mesh.corners)),
            (BINDING_POINTS, "points", 16 * u64::from(tables.point_count)),
            (BINDING_PATCHES, "patches", bytes(&table.records)),
            (BINDING_LINKS, "patch links", bytes(&table.links)),
            (BINDING_PATCH_UVS, "patch uvs", bytes(&table.uvs)),
            (BINDING_WARPS, "warps", 16 * patches * u64::from(table.has_features())),
            (BINDING_SUMMARIES, "summaries", SUMMARY_BYTES * patches),
            (BINDING_MATERIALS, "materials", bytes(&self.maps.records)),
        ]
    }

    fn images(&self) -> [(&'static str, ImageShape); 3] {
        let maps = &self.maps;
        let mipmapped =
            |format, size: [u32; 2], layers| ImageShape::array(format, size, layers, size[0].max(size[1]).ilog2() + 1);
        [
            ("heights", mipmapped(vk::Format::R32_SFLOAT, maps.height_size(), maps.displacements.len())),
            (
                "relief",
                ImageShape::array(vk::Format::R32G32B32A32_UINT, maps.relief_size(), maps.displacements.len(), 1),
            ),
            ("colours", mipmapped(vk::Format::R8G8B8A8_SRGB, maps.color_size(), maps.textures.len())),
        ]
    }
}

pub(crate) struct Geometry {
    pub kind: SurfaceKind,
    pub sectors: Sectors,
    pub census: Census,
    pub faces: u32,
    pub control_points: u32,
    /// The items of each step of `surface_deform`.
    pub steps: Vec<u32>,
    /// Points are stored relative to this, so that a model far from the world's origin loses nothing in f32.
    pub origin: DVec3,
    pub radius: f32,
    pub largest_offset: f32,
    pub base_color: Vec3,
    pub has_features: bool,
    /// Whether a fragment must know its material.
    pub has_materials: bool,
    pub textured: bool,
    /// Whether any displacement is filtered with a cubic.
    pub cubic: bool,
    pub bytes: u64,
    pub(super) buffers: Vec<(u32, Buffer)>,
    /// The heights, the relief and the colours.
    pub(super) images: Vec<Image>,
}

impl Geometry {
    /// Records the copies. Their sources are added to `staging`, which must be kept until they have run.
    pub fn upload(
        gpu: &Arc<Gpu>,
        commands: Commands,
        mut prepared: Prepared,
        sectors: Sectors,
        staging: &mut Vec<Buffer>,
    ) -> Result<Self> {
        check_range(&prepared.buffers(), gpu.limits())?;
        let buffer = |(binding, name, bytes)| {
            Ok((binding, Buffer::on_device(gpu, &format!("vktess {name}"), bytes, shader_usage(binding))?))
        };
        let image = |(name, shape)| Image::new(gpu, &format!("vktess {name}"), shape, MAP_USAGE);
        let Surface { kind, mesh, tables, .. } = prepared.surface;
        let [low, high] = mesh.bounds();
        let mut geometry = Self {
            kind: *kind,
            sectors,
            census: prepared.census(),
            faces: mesh.face_count() as u32,
            control_points: mesh.positions.len() as u32,
            steps: tables.steps.clone(),
            origin: origin_of(low, high),
            radius: (low.distance(high) as f32 / 2.0).max(f32::MIN_POSITIVE),
            largest_offset: 0.0,
            base_color: prepared.maps.records[0].base_color,
            has_features: prepared.table.has_features(),
            has_materials: prepared.maps.records.len() > 1,
            cubic: prepared.maps.records.iter().any(|record| record.flags & MATERIAL_CUBIC != 0),
            textured: !prepared.maps.textures.is_empty(),
            bytes: prepared.bytes(gpu)?,
            buffers: prepared.buffers().into_iter().map(buffer).collect::<Result<_>>()?,
            images: prepared.images().into_iter().map(image).collect::<Result<_>>()?,
        };

        // Everything is staged before anything is recorded, so that a failure leaves the command buffer untouched.
        let image_copies = stage_images(gpu, &mut prepared.maps)?;
        let points = geometry.relative_points(&mesh.positions);
        let contents: [(u32, &[u8]); 7] = [
            (BINDING_TABLES, bytemuck::cast_slice(&tables.words)),
            (BINDING_CORNERS, bytemuck::cast_slice(&mesh.corners)),
            (BINDING_POINTS, bytemuck::cast_slice(&points)),
            (BINDING_PATCHES, bytemuck::cast_slice(&prepared.table.records)),
            (BINDING_LINKS, bytemuck::cast_slice(&prepared.table.links)),
            (BINDING_PATCH_UVS, bytemuck::cast_slice(&prepared.table.uvs)),
            (BINDING_MATERIALS, bytemuck::cast_slice(&prepared.maps.records)),
        ];
        let sources = contents.iter().map(|(_, bytes)| Buffer::staging(gpu, bytes)).collect::<Result<Vec<_>>>()?;
        let reach = |record: &MaterialRecord| {
            let ends =
                [record.lowest, record.lowest + record.range].map(|value| (record.scale * (value - record.mid)).abs());
            ends[0].max(ends[1])
        };
        geometry.largest_offset = prepared.maps.records.iter().map(reach).fold(0.0, f32::max);

        for (source, (binding, bytes)) in sources.iter().zip(contents) {
            commands.copy(source, 0, geometry.buffer(binding), 0, bytes.len() as u64);
        }
        commands.clear(geometry.buffer(BINDING_WARPS));
        for (index, image) in geometry.images.iter().enumerate() {
            commands.transition(image, ImageLayout::UNDEFINED, ImageLayout::TRANSFER_DST_OPTIMAL);
            for copy in image_copies.iter().filter(|copy| copy.image == index) {
                commands.copy_to_image(&copy.source, image, copy.layer, copy.level, copy.size);
            }
            commands.transition(image, ImageLayout::TRANSFER_DST_OPTIMAL, ImageLayout::SHADER_READ_ONLY_OPTIMAL);
        }
        staging.extend(sources.into_iter().chain(image_copies.into_iter().map(|copy| copy.source)));
        Ok(geometry)
    }

    pub fn relative_points(&self, points: &[DVec3]) -> Vec<Vec4> {
        points.iter().map(|&point| (point - self.origin).as_vec3().extend(0.0)).collect()
    }

    pub fn buffer(&self, binding: u32) -> &Buffer {
        &self.buffers.iter().find(|(known, _)| *known == binding).expect("the binding is one of the geometry's").1
    }
}

/// The middle of a box, rounded to f32 unless that leaves it far outside: the GPU then subtracts the very same point
/// from a host's buffer as the CPU does from its points.
fn origin_of(low: DVec3, high: DVec3) -> DVec3 {
    let middle = low.midpoint(high);
    let rounded = middle.as_vec3().as_dvec3();
    if rounded.distance(middle) <= low.distance(high) / 8.0 { rounded } else { middle }
}

struct ImageCopy {
    source: Buffer,
    image: usize,
    layer: u32,
    level: u32,
    size: [u32; 2],
}

/// Also fills in the range of each material's heights.
fn stage_images(gpu: &Arc<Gpu>, maps: &mut Maps) -> Result<Vec<ImageCopy>> {
    fn stage<T: bytemuck::Pod>(
        gpu: &Arc<Gpu>,
        image: usize,
        layer: usize,
        (level, texels): (usize, Level<T>),
    ) -> Result<ImageCopy> {
        let source = Buffer::staging(gpu, bytemuck::cast_slice(&texels.texels))?;
        Ok(ImageCopy { source, image, layer: layer as u32, level: level as u32, size: texels.size })
    }
    let mut copies = Vec::new();
    for (layer, displacement) in maps.displacements.iter().enumerate() {
        let (atlas, lowest, range) = relief_atlas(displacement);
        copies.push(stage(gpu, 1, layer, (0, atlas))?);
        for record in maps.records.iter_mut().filter(|record| record.map_layer == layer as u32) {
            (record.lowest, record.range) = (lowest, range);
        }
        let heights = Level { size: displacement.map.size, texels: displacement.map.values.clone() };
        for level in mip_chain(heights, |four| four.iter().sum::<f32>() / 4.0).enumerate() {
            copies.push(stage(gpu, 0, layer, level)?);
        }
    }
    for layer in 0..maps.textures.len() {
        for level in maps.color_levels(layer).enumerate() {
            copies.push(stage(gpu, 2, layer, level)?);
        }
    }
    Ok(copies)
}
