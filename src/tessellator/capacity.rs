//! How large a model's working buffers are. They never grow during a frame.

use ash::vk;

use super::kernels::shader_usage;
use super::{FrameBlock, InstanceRecord, ModelOptions, Spacing, State, Tessellator};
use crate::constants::*;
use crate::{Error, Result};

const TILE_BYTES: u64 = 32;

/// What the sizes need to know of a model.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Census {
    pub patches: u32,
    pub triangle_patches: u32,
    pub displaced: bool,
    pub terrain: bool,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Capacity {
    pub triangles: u32,
    pub vertices: u32,
    /// In each half of the tile buffer; for `bisect`, twice the keys.
    pub tiles: u32,
    pub votes: u32,
    /// Where each level of the pyramid starts, and last where it ends.
    pub pyramid_starts: Vec<u32>,
    pub pyramid_layers: u32,
    /// Each buffer's binding, name and bytes.
    pub buffers: Vec<(u32, &'static str, u64)>,
}

impl Capacity {
    pub fn new(census: Census, options: &ModelOptions, limits: &vk::PhysicalDeviceLimits) -> Result<Self> {
        let (range, instances) = (u64::from(limits.max_storage_buffer_range), u64::from(options.max_instances));
        let (items, triangular) =
            (u64::from(census.patches) * instances, u64::from(census.triangle_patches) * instances);
        let (coarsest, coarsest_vertices) = match options.tessellator {
            Tessellator::Bisect => (4 * items, 12 * items),
            Tessellator::Hardware if options.spacing == Spacing::FractionalEven => (8 * items - 2 * triangular, 0),
            _ => (2 * items - triangular, 4 * items - triangular),
        };

        let filled = options.fills_buffers();
        let room = if !filled {
            u64::MAX
        } else if options.tessellator == Tessellator::Hardware {
            range / 48
        } else {
            range / 12
        };
        let triangles = u64::from(options.budget.min(PYRAMID_SATURATION / 4)).min(room).max(coarsest).max(1);
        // A grid has half as many vertices as triangles, and some more for its border.
        let vertices = match options.tessellator {
            Tessellator::Auto if census.displaced => triangles + 2 * items,
            Tessellator::Auto => triangles * 5 / 8 + 2 * items,
            _ => 2 * triangles,
        };
        let vertices = vertices.min(if filled { range / 16 } else { u64::MAX });
        let vertices = vertices.max(coarsest_vertices).max(if options.tessellator == Tessellator::Hardware {
            3 * triangles
        } else {
            1
        });

        // The pyramid's base has one cell for each tile or key that can be live at once.
        let (halves, pyramid_layers) = match options.tessellator {
            Tessellator::Auto | Tessellator::Recursive => (2, 1),
            Tessellator::Hardware => (1, 1),
            Tessellator::Instanced => (1, QUEUE_LAYERS),
            Tessellator::Bisect => (2, QUEUE_LAYERS),
        };
        let (least, more) = match options.tessellator {
            Tessellator::Auto => (items, triangles / if census.displaced { 6 } else { 24 }),
            Tessellator::Recursive => (items, triangles / 2),
            Tessellator::Bisect => (4 * items, (2 * triangles) >> (2 * options.key_level).max(1)),
            Tessellator::Hardware | Tessellator::Instanced => (items, 0),
        };
        let cells = (least + more)
            .min(most_bytes(BINDING_TILES, limits) / 72)
            .min(u64::from(PYRAMID_FAN_IN.pow(PYRAMID_LEVELS)))
            .max(least)
            .max(1);
        let bisect = options.tessellator == Tessellator::Bisect;
        let votes = if bisect { (4 * cells).next_power_of_two() } else { 1 };
        let mut pyramid_starts = vec![0];
        let fan_in = u64::from(PYRAMID_FAN_IN);
        for level in std::iter::successors(Some(cells), |&cells| (cells > fan_in).then(|| cells.div_ceil(fan_in))) {
            pyramid_starts.push(pyramid_starts[pyramid_starts.len() - 1] + level);
        }

        let stored = if filled { vertices } else { 0 };
        let buffers = vec![
            (BINDING_FRAME, "frame", size_of::<FrameBlock>() as u64),
            (BINDING_INSTANCES, "instances", size_of::<InstanceRecord>() as u64 * instances),
            (BINDING_STATE, "state", size_of::<State>() as u64),
            (BINDING_TILES, "tiles", TILE_BYTES * cells * halves),
            (BINDING_PYRAMID, "pyramid", 16 * pyramid_starts[pyramid_starts.len() - 1] * u64::from(pyramid_layers)),
            (BINDING_SLOTS, "slots", 8 * cells),
            (BINDING_POSITIONS, "positions", 16 * stored),
            (BINDING_NORMALS, "normals", 8 * stored),
            (BINDING_UVS, "uvs", 8 * stored),
            (
                BINDING_DISPLACED_NORMALS,
                "displaced normals",
                8 * stored * u64::from(census.displaced && options.keep_triangles),
            ),
            (BINDING_INDICES, "indices", 12 * triangles * u64::from(filled)),
            (BINDING_KEYS, "keys", 16 * cells * u64::from(bisect)),
            (BINDING_VOTES, "votes", 4 * votes),
            (BINDING_RINGS, "rings", 16 * (items + u64::from(RING_PARTIAL_SUMS) + 1)),
        ];
        check_range(&buffers, limits)?;
        if vertices >= u64::from(PYRAMID_SATURATION) || pyramid_starts.len() > PYRAMID_LEVELS as usize + 1 {
            return Err(Error::Unsupported(format!(
                "{items} patches over all instances are too many for one model; split it"
            )));
        }
        Ok(Self {
            triangles: triangles as u32,
            vertices: vertices as u32,
            tiles: (cells << u32::from(bisect)) as u32,
            votes: votes as u32,
            pyramid_starts: pyramid_starts.into_iter().map(|start| start as u32).collect(),
            pyramid_layers,
            buffers,
        })
    }

    pub fn pyramid_levels(&self) -> u32 {
        self.pyramid_starts.len() as u32 - 1
    }
}

/// The most that the device lets a shader see of the buffer at `binding`.
fn most_bytes(binding: u32, limits: &vk::PhysicalDeviceLimits) -> u64 {
    let kinds = [
        (vk::BufferUsageFlags::STORAGE_BUFFER, u64::from(limits.max_storage_buffer_range)),
        (vk::BufferUsageFlags::UNIFORM_TEXEL_BUFFER, 16 * u64::from(limits.max_texel_buffer_elements)),
    ];
    let used = kinds.into_iter().filter(|(usage, _)| shader_usage(binding).contains(*usage));
    used.map(|(_, bytes)| bytes).min().unwrap_or(u64::MAX)
}

pub(super) fn check_range(buffers: &[(u32, &str, u64)], limits: &vk::PhysicalDeviceLimits) -> Result<()> {
    match buffers.iter().find(|&&(binding, _, bytes)| bytes > most_bytes(binding, limits)) {
        Some(&(binding, name, bytes)) => Err(Error::Unsupported(format!(
            "the model's {name} need {} MiB, past this device's limit of {} MiB for a buffer; use fewer faces or instances",
            bytes.div_ceil(1 << 20),
            most_bytes(binding, limits) >> 20
        ))),
        None => Ok(()),
    }
}
