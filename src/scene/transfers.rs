//! Copies that wait for the next frame. They own their sources, so a frame that keeps them keeps all that they need.

use std::sync::Arc;

use ash::vk::{AccessFlags as Access, ImageLayout, PipelineStageFlags as Stages};

use super::geometry::ColorMaps;
use crate::error::Result;
use crate::vk::{Buffer, Commands, Gpu, Image};

#[derive(Clone)]
enum Transfer {
    Copy {
        from: Arc<Buffer>,
        to: Arc<Buffer>,
        offset: u64,
        bytes: u64,
    },
    /// What follows may touch what came before.
    Barrier,
}

#[derive(Clone)]
struct LevelCopy {
    from: Arc<Buffer>,
    layer: u32,
    level: u32,
    size: [u32; 2],
}

#[derive(Clone, Default)]
pub(crate) struct Transfers {
    buffers: Vec<Transfer>,
    images: Vec<(Arc<Image>, Vec<LevelCopy>)>,
}

impl Transfers {
    pub fn is_empty(&self) -> bool {
        self.buffers.is_empty() && self.images.is_empty()
    }

    /// Fills a part of a buffer that no other waiting copy touches, unless there has been a [`Transfers::barrier`] since.
    pub fn write(&mut self, gpu: &Arc<Gpu>, to: &Arc<Buffer>, offset: u64, bytes: &[u8]) -> Result<()> {
        let from = Arc::new(Buffer::staging(gpu, bytes)?);
        self.buffers.push(Transfer::Copy { from, to: Arc::clone(to), offset, bytes: bytes.len() as u64 });
        Ok(())
    }

    /// Moves as much of a buffer as fits into its successor.
    pub fn migrate(&mut self, from: Arc<Buffer>, to: Arc<Buffer>) {
        self.barrier();
        let bytes = from.size.min(to.size);
        self.buffers.push(Transfer::Copy { from, to, offset: 0, bytes });
        self.barrier();
    }

    pub fn barrier(&mut self) {
        if matches!(self.buffers.last(), Some(Transfer::Copy { .. })) {
            self.buffers.push(Transfer::Barrier);
        }
    }

    /// Makes an image of the maps, which shaders can read once these transfers have run.
    pub fn upload_colors(&mut self, gpu: &Arc<Gpu>, maps: &ColorMaps) -> Result<Arc<Image>> {
        let image = Arc::new(Image::new(gpu, "vktess colours", maps.shape(), ColorMaps::USAGE)?);
        let mut copies = Vec::new();
        for (layer, levels) in (0..).zip(&maps.layers) {
            for (level, texels) in (0..).zip(levels) {
                let from = Arc::new(Buffer::staging(gpu, texels.texels.as_flattened())?);
                copies.push(LevelCopy { from, layer, level, size: texels.size });
            }
        }
        self.images.push((Arc::clone(&image), copies));
        Ok(image)
    }

    /// Puts the transfers of a frame that never ran before these.
    pub fn prepend(&mut self, mut earlier: Self) {
        earlier.barrier();
        earlier.buffers.append(&mut self.buffers);
        earlier.images.append(&mut self.images);
        *self = earlier;
    }

    /// The caller's barriers order these against all else.
    pub fn record(&self, commands: Commands) {
        for transfer in &self.buffers {
            match transfer {
                Transfer::Copy { from, to, offset, bytes } => commands.copy(from, 0, to, *offset, *bytes),
                Transfer::Barrier => commands.barrier(
                    (Stages::TRANSFER, Access::TRANSFER_WRITE),
                    (Stages::TRANSFER, Access::TRANSFER_READ | Access::TRANSFER_WRITE),
                ),
            }
        }
        if self.images.is_empty() {
            return;
        }
        let images = || self.images.iter().map(|(image, _)| &**image);
        commands.transition(images(), ImageLayout::UNDEFINED, ImageLayout::TRANSFER_DST_OPTIMAL);
        for (image, copies) in &self.images {
            for copy in copies {
                commands.copy_to_image(&copy.from, image, copy.layer, copy.level, copy.size);
            }
        }
        commands.transition(images(), ImageLayout::TRANSFER_DST_OPTIMAL, ImageLayout::SHADER_READ_ONLY_OPTIMAL);
    }
}
