//! The part of each material that colours a surface and does not move it. `shaders/patch/finish.glsl` reads the records.

use std::sync::Arc;

use bytemuck::{Pod, Zeroable};
use glam::Vec3;

use super::textures::{Textures, Treatment};
use crate::constants::*;
use crate::error::{Error, Result};
use crate::mesh::{AddressMode, Material, Mesh, Sampling, TexelFilter, Texture, UDIM_TILES, UvSet};

const CLAY: Vec3 = Vec3::new(0.74, 0.5, 0.36);

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
struct FinishRecord {
    base_color: Vec3,
    flags: u32,
    material_index: u32,
    alpha_cutoff: f32,
    normal_scale: f32,
    padding: u32,
    color_map: MapRecord,
    normal_map: MapRecord,
}

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
struct MapRecord {
    transform: [f32; 6],
    flags: u32,
    tile_count: u32,
    layer: u32,
    size: [u32; 2],
    /// In texels, from the finish's own record.
    tiles: u32,
}

const NO_MAP: MapRecord =
    MapRecord { transform: [0.0; 6], flags: 0, tile_count: 0, layer: ABSENT, size: [1, 1], tiles: 0 };

pub(crate) struct Finishes {
    /// The records, and then the tiles of the UDIM sets.
    pub texels: Vec<[u32; 4]>,
    pub textures: Textures,
    /// The flags that a draw has to allow for: those that any material has.
    pub flags: u32,
    /// Of the only material, if there is only one.
    pub base_color: Option<Vec3>,
}

impl Finishes {
    /// With `in_hosts_layers`, each material's colour map is the layer with its index in an image of the host's.
    pub fn new(mesh: &Mesh, in_hosts_layers: bool) -> Result<Self> {
        let texels = vec![[0; 4]; FINISH_TEXELS as usize * mesh.materials.len()];
        let mut finishes = Self { texels, textures: Textures::default(), flags: 0, base_color: None };
        for (index, material) in (0..).zip(&mesh.materials) {
            // A texture alone has always been allowed without UVs, and shows one texel.
            if !mesh.uvs.is_empty() || material.normal_map.is_some() || material.displacement.is_some() {
                mesh.check_material(material)?;
            }
            let mut record = finishes.record(mesh, material, index);
            if in_hosts_layers {
                record.read_hosts_layer(mesh, material)?;
            }
            let first = (FINISH_TEXELS * index) as usize;
            let texels: [[u32; 4]; FINISH_TEXELS as usize] = bytemuck::cast(record);
            finishes.texels[first..][..texels.len()].copy_from_slice(&texels);
            finishes.flags |= record.flags;
            finishes.base_color = (index == 0).then_some(record.base_color);
        }
        Ok(finishes)
    }

    fn record(&mut self, mesh: &Mesh, material: &Material, index: u32) -> FinishRecord {
        let plain = if material.texture.is_some() || !mesh.colors.is_empty() { Vec3::ONE } else { CLAY };
        let mut record = FinishRecord {
            base_color: material.base_color.unwrap_or(plain),
            flags: if material.double_sided { FINISH_DOUBLE_SIDED } else { FINISH_SINGLE_SIDED },
            material_index: index,
            alpha_cutoff: material.alpha_cutoff.unwrap_or(f32::MIN),
            normal_scale: 1.0,
            padding: 0,
            color_map: NO_MAP,
            normal_map: NO_MAP,
        };
        if let Some(texture) = &material.texture {
            record.color_map = self.map(texture, material.texture_sampling, true, index);
            record.flags |= FINISH_TEXTURED | sampling_flag(texture, material.texture_sampling);
        }
        if let Some(map) = &material.normal_map {
            record.normal_map = self.map(&map.texture, map.sampling, false, index);
            record.normal_scale = map.scale;
            record.flags |= FINISH_NORMAL_MAPPED | sampling_flag(&map.texture, map.sampling);
        }
        if material.alpha_cutoff.is_some() {
            record.flags |= FINISH_CUT_OUT;
        }
        record
    }

    fn map(&mut self, texture: &Arc<Texture>, sampling: Sampling, is_color: bool, finish: u32) -> MapRecord {
        let is_nearest = sampling.filter == TexelFilter::Nearest;
        let layer = self.textures.add(texture, Treatment { is_color, is_nearest });
        let first_tile = self.texels.len();
        for ((number, tile), layer) in texture.tiles().iter().zip(layer..) {
            self.texels.resize(first_tile + (number - UDIM_TILES.start()) as usize, [ABSENT, 1, 1, 0]);
            self.texels.push([layer, tile.size[0], tile.size[1], 0]);
        }

        let mut flags = if is_nearest { MAP_NEAREST } else { 0 };
        if sampling.uv_set == UvSet::Second {
            flags |= MAP_SECOND_UVS;
        }
        let modes = if texture.tiles().is_empty() { sampling.address_modes } else { [AddressMode::Clamp; 2] };
        for (axis, mode) in modes.into_iter().enumerate() {
            // Once a mirrored map's coordinates have been folded, it is a clamped one.
            let mode_flags = match mode {
                AddressMode::Repeat => 0,
                AddressMode::Clamp => MAP_CLAMP,
                AddressMode::Mirror => MAP_CLAMP | MAP_MIRROR,
            };
            flags |= mode_flags << axis;
        }
        MapRecord {
            transform: sampling.transform.to_cols_array(),
            flags,
            tile_count: (self.texels.len() - first_tile) as u32,
            layer,
            size: texture.size,
            tiles: first_tile as u32 - FINISH_TEXELS * finish,
        }
    }
}

impl FinishRecord {
    fn read_hosts_layer(&mut self, mesh: &Mesh, material: &Material) -> Result<()> {
        let refuse = |cause| Err(Error::Invalid(format!("material {}: {cause}", self.material_index)));
        if material.texture.is_some() || material.normal_map.is_some() {
            return refuse("it has a texture or a normal map of its own, and so cannot take an image of yours");
        }
        if mesh.uvs.is_empty() || material.texture_sampling != Sampling::default() {
            return refuse("an image of yours needs UVs, and the default sampling");
        }
        self.base_color = material.base_color.unwrap_or(Vec3::ONE);
        self.color_map = MapRecord { layer: self.material_index, ..NO_MAP };
        self.flags |= FINISH_TEXTURED;
        Ok(())
    }
}

fn sampling_flag(texture: &Texture, sampling: Sampling) -> u32 {
    if sampling == Sampling::default() && texture.tiles().is_empty() { 0 } else { FINISH_OWN_SAMPLING }
}
