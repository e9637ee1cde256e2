//! Images, and the materials that lay them on a surface.

use std::mem::MaybeUninit;
use std::sync::Arc;

use vktess::glam::{Affine2, Vec3};
use vktess::{
    AddressMode, Displacement, HeightMap, Material, NormalMap, Sampling, TexelFilter, Texture, UvSet, VectorSpace,
};

use crate::arguments::{array, choice, given, growable, read};
use crate::enums::{VktessAddressMode, VktessTexelFilter, VktessUvSet, VktessVectorSpace};
use crate::error::{Result, VktessResult};
use crate::handles::{Table, VktessHeightMap, VktessTexture, create};

static TEXTURES: Table<Arc<Texture>> = Table::new("texture");
static HEIGHT_MAPS: Table<Arc<HeightMap>> = Table::new("height map");

/// How a map lies on the surface. In UVs, v = 0 is the bottom row of an image.
#[repr(C)]
#[derive(Clone, Copy)]
pub struct VktessSampling {
    pub struct_size: usize,
    /// From the mesh's UVs to the map's: 2 x 3 numbers, column by column. Null is the identity.
    pub transform: *const f32,
    pub uv_set: MaybeUninit<VktessUvSet>,
    pub address_mode_u: MaybeUninit<VktessAddressMode>,
    pub address_mode_v: MaybeUninit<VktessAddressMode>,
    pub filter: MaybeUninit<VktessTexelFilter>,
}

growable!(VktessSampling, first_ended_with: filter);

/// The look of a set of faces. Each map and each sampling may be null.
#[repr(C)]
#[derive(Clone, Copy)]
pub struct VktessMaterial {
    pub struct_size: usize,
    /// Linear RGB, which the texture and the mesh's colours multiply. Without any of them, faces are a neutral clay.
    pub base_color: *const f32,
    /// In sRGB.
    pub texture: VktessTexture,
    pub texture_sampling: *const VktessSampling,
    /// In tangent space, with green where v grows.
    pub normal_map: VktessTexture,
    pub normal_map_sampling: *const VktessSampling,
    /// The first alone moves each point along the normal. All three move it along the axes of `vector_space`.
    pub displacement: [VktessHeightMap; 3],
    pub displacement_sampling: *const VktessSampling,
    pub vector_space: MaybeUninit<VktessVectorSpace>,
    /// A point moves by `scale * (value - mid)` model units. 0 is 2% of the diagonal of the mesh's bounds.
    pub displacement_scale: f32,
    pub displacement_mid: f32,
    /// Multiplies the normal map's red and green. 0 is 1.
    pub normal_map_scale: f32,
    /// Nothing is drawn where alpha is below this.
    pub alpha_cutoff: f32,
    /// The faces are drawn from behind too, even when back faces are culled.
    pub double_sided: bool,
}

growable!(VktessMaterial, first_ended_with: double_sided);

/// # Safety
/// The crate's contract must hold for `pointer`.
unsafe fn sampling(pointer: *const VktessSampling, name: &str) -> Result<Sampling> {
    let mut sampling = Sampling::default();
    if pointer.is_null() {
        return Ok(sampling);
    }
    // SAFETY: by the caller's promise.
    unsafe {
        let desc = read(pointer, name)?;
        sampling.transform =
            desc.transform.cast::<[f32; 6]>().as_ref().map_or(Affine2::IDENTITY, Affine2::from_cols_array);
        sampling.uv_set = choice(desc.uv_set, UvSet::ALL, "uv_set")?;
        sampling.address_modes[0] = choice(desc.address_mode_u, AddressMode::ALL, "address_mode_u")?;
        sampling.address_modes[1] = choice(desc.address_mode_v, AddressMode::ALL, "address_mode_v")?;
        sampling.filter = choice(desc.filter, TexelFilter::ALL, "filter")?;
    }
    Ok(sampling)
}

impl VktessMaterial {
    /// # Safety
    /// The crate's contract must hold for the fields.
    pub(crate) unsafe fn convert(self) -> Result<Material> {
        let mut material = Material::default();
        material.texture = TEXTURES.optional(self.texture.id)?;
        material.normal_map = TEXTURES.optional(self.normal_map.id)?.map(NormalMap::new);
        material.alpha_cutoff = given(self.alpha_cutoff);
        material.double_sided = self.double_sided;
        // SAFETY: by the caller's promise.
        unsafe {
            material.base_color = self.base_color.cast::<[f32; 3]>().as_ref().copied().map(Vec3::from);
            material.texture_sampling = sampling(self.texture_sampling, "texture_sampling")?;
            material.displacement = self.convert_displacement()?;
            if let Some(map) = &mut material.normal_map {
                map.sampling = sampling(self.normal_map_sampling, "normal_map_sampling")?;
                map.scale = given(self.normal_map_scale).unwrap_or(1.0);
            }
        }
        Ok(material)
    }

    /// # Safety
    /// The crate's contract must hold for the fields.
    unsafe fn convert_displacement(&self) -> Result<Option<Displacement>> {
        let mut displacement = match self.displacement.map(|map| map.id) {
            [0, 0, 0] => return Ok(None),
            [heights, 0, 0] => Displacement::new(HEIGHT_MAPS.get(heights)?),
            [red, green, blue] => {
                let channels = [HEIGHT_MAPS.get(red)?, HEIGHT_MAPS.get(green)?, HEIGHT_MAPS.get(blue)?];
                // SAFETY: by the caller's promise.
                Displacement::vector(channels, unsafe { choice(self.vector_space, VectorSpace::ALL, "vector_space") }?)?
            }
        };
        displacement.scale = given(self.displacement_scale);
        displacement.mid = self.displacement_mid;
        // SAFETY: by the caller's promise.
        displacement.set_sampling(unsafe { sampling(self.displacement_sampling, "displacement_sampling") }?);
        Ok(Some(displacement))
    }
}

/// Copies `width * height` texels of red, green, blue and alpha, row by row from the top.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn vktess_texture_create(
    width: u32,
    height: u32,
    texels: *const u8,
    texture: Option<&mut MaybeUninit<VktessTexture>>,
) -> VktessResult {
    create(texture, "texture", || {
        // SAFETY: by the crate's contract.
        let texels = unsafe { array(texels.cast::<[u8; 4]>(), area(width, height), "texels") }?;
        Ok(VktessTexture { id: TEXTURES.insert(Texture::new(width, height, texels.to_vec())?.into()) })
    })
}

/// Surfaces that were made with it keep their share.
#[unsafe(no_mangle)]
pub extern "C" fn vktess_texture_destroy(texture: VktessTexture) -> VktessResult {
    TEXTURES.destroy(texture.id)
}

/// Copies `width * height` finite values, row by row from the top.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn vktess_height_map_create(
    width: u32,
    height: u32,
    values: *const f32,
    map: Option<&mut MaybeUninit<VktessHeightMap>>,
) -> VktessResult {
    create(map, "map", || {
        // SAFETY: by the crate's contract.
        let values = unsafe { array(values, area(width, height), "values") }?;
        Ok(VktessHeightMap { id: HEIGHT_MAPS.insert(HeightMap::new(width, height, values.to_vec())?.into()) })
    })
}

/// Surfaces that were made with it keep their share.
#[unsafe(no_mangle)]
pub extern "C" fn vktess_height_map_destroy(map: VktessHeightMap) -> VktessResult {
    HEIGHT_MAPS.destroy(map.id)
}

fn area(width: u32, height: u32) -> usize {
    (width as usize).saturating_mul(height as usize)
}
