//! The buffers that a frame of one batch works in.

use std::sync::Arc;

use ash::vk;

use super::bindings::shader_usage;
use super::capacity::{BufferSpec, Capacity};
use super::layout::{BatchOutcome, FrameBlock, ModelOutcome};
use super::recipe::Recipe;
use crate::constants::*;
use crate::error::Result;
use crate::scene::{Feed, TEXEL_BYTES, Transfers};
use crate::vk::{Buffer, Gpu};

pub(crate) struct Workspace {
    pub capacity: Capacity,
    pub bytes: u64,
    pub(super) buffers: Vec<(u32, Arc<Buffer>)>,
    pub(super) fixed_indices: Option<Arc<Buffer>>,
    pub(super) feed: Arc<Feed>,
}

impl Workspace {
    fn feed_bytes(recipe: &Recipe, capacity: &Capacity) -> u64 {
        size_of::<FrameBlock>() as u64 + capacity.input_bytes(recipe)
    }

    pub(super) fn bytes_needed(recipe: &Recipe, capacity: &Capacity, frames: u32) -> u64 {
        let indices = size_of_val(&*recipe.method().filler.fixed_indices()) as u64;
        let on_device = capacity.buffers(recipe).into_iter().map(|buffer| buffer.bytes);
        let others = [capacity.outcome_bytes() * u64::from(frames)].into_iter().chain((indices > 0).then_some(indices));
        on_device.chain(others).map(Buffer::padded).sum::<u64>()
            + Feed::bytes_needed(Self::feed_bytes(recipe, capacity), frames)
    }

    pub(super) fn new(
        gpu: &Arc<Gpu>,
        recipe: &Recipe,
        capacity: Capacity,
        frames: u32,
        transfers: &mut Transfers,
    ) -> Result<Self> {
        let mut buffers = Vec::new();
        for BufferSpec { binding, name, bytes, usage } in capacity.buffers(recipe) {
            let buffer = Buffer::on_device(gpu, &format!("vktess {name}"), bytes, usage | shader_usage(binding))?;
            buffers.push((binding, Arc::new(buffer)));
        }
        let outcomes = Buffer::readback(gpu, "vktess statistics", capacity.outcome_bytes() * u64::from(frames))?;
        buffers.push((BINDING_OUTCOMES, Arc::new(outcomes)));
        let feed = Arc::new(Feed::new(gpu, Self::feed_bytes(recipe, &capacity), frames)?);

        let indices = recipe.method().filler.fixed_indices();
        let mut fixed_indices = None;
        if !indices.is_empty() {
            let bytes = bytemuck::cast_slice(&indices);
            let usage = vk::BufferUsageFlags::INDEX_BUFFER;
            let buffer = Arc::new(Buffer::on_device(gpu, "vktess patterns", bytes.len() as u64, usage)?);
            transfers.write(gpu, &buffer, 0, bytes)?;
            fixed_indices = Some(buffer);
        }
        Ok(Self { capacity, bytes: Self::bytes_needed(recipe, &capacity, frames), buffers, fixed_indices, feed })
    }

    /// Takes over what the finder kept in a workspace that this one replaces. Returns false if that may not fit.
    pub(super) fn inherit(&self, before: &Self, transfers: &mut Transfers) -> bool {
        let kept = |workspace: &Self| {
            workspace
                .buffers
                .iter()
                .find(|(binding, _)| *binding == BINDING_FINDER)
                .map(|(_, buffer)| Arc::clone(buffer))
        };
        let Some((from, to)) = kept(before).zip(kept(self)).filter(|(from, to)| from.size <= to.size) else {
            return false;
        };
        transfers.migrate(from, to);
        true
    }

    pub fn find(&self, binding: u32) -> Option<&Buffer> {
        self.buffers.iter().find(|(known, _)| *known == binding).map(|(_, buffer)| &**buffer)
    }

    pub fn buffer(&self, binding: u32) -> &Buffer {
        self.find(binding).expect("the workspace has each buffer that its recipe uses")
    }

    /// The normals that a host gets: those after displacement.
    pub fn final_normals(&self) -> &Buffer {
        self.find(BINDING_DISPLACED_NORMALS).unwrap_or_else(|| self.buffer(BINDING_NORMALS))
    }

    /// In texels.
    pub(super) fn first_outcome(&self, slot: usize) -> u64 {
        slot as u64 * self.capacity.outcome_bytes() / TEXEL_BYTES
    }

    /// Of the frame that last used `slot`, once that is done.
    pub fn outcomes(&self, slot: usize, models: usize) -> (BatchOutcome, Vec<ModelOutcome>) {
        let outcomes = self.buffer(BINDING_OUTCOMES);
        let offset = self.first_outcome(slot) * TEXEL_BYTES;
        (outcomes.read_at(offset, 1)[0], outcomes.read_at(offset + size_of::<BatchOutcome>() as u64, models))
    }
}
