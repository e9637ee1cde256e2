//! Frames in flight: each copies the viewport's picture to the window, and draws the panel over it.

use std::collections::HashMap;
use std::sync::Arc;

use anyhow::{Context as _, Result};
use egui::epaint::{ClippedPrimitive, ImageDelta};
use egui::{ImageData, TextureId, TexturesDelta};
use egui_ash_renderer::allocator::GpuAllocator;
use egui_ash_renderer::{DynamicRendering, RenderMode};
use vktess::ash::vk::{self, ImageLayout};
use winit::window::Window;

use super::canvas::Canvas;
use super::gpu::{Commands, FRAMES_IN_FLIGHT, Gpu, Owned, Transition, extent};
use super::swapchain::Swapchain;

struct Slot<'a> {
    commands: Commands<'a>,
    acquired: Owned<'a, vk::Semaphore>,
}

/// A frame that is being recorded.
pub struct Recording {
    pub commands: vk::CommandBuffer,
    /// Nothing that an earlier frame with this number used is still in use.
    pub slot: usize,
    image: usize,
}

pub struct Screen<'a> {
    gpu: &'a Gpu<'a>,
    painter: egui_ash_renderer::Renderer<GpuAllocator>,
    /// The painter discards the rest of a texture when it updates a part, so it is only ever given whole ones.
    textures: HashMap<TextureId, ImageDelta>,
    slots: Vec<Slot<'a>>,
    next_slot: usize,
    swapchain: Swapchain<'a>,
    /// Last, so that it outlives its surface.
    pub window: Window,
}

impl<'a> Screen<'a> {
    pub fn new(gpu: &'a Gpu<'a>, window: Window) -> Result<Self> {
        // SAFETY: the window is dropped after the swapchain, here and in `Self`.
        let swapchain = unsafe { Swapchain::new(gpu, &window) }?;
        let mode = RenderMode::DynamicRendering(DynamicRendering {
            color_attachment_format: swapchain.format,
            depth_attachment_format: None,
            stencil_attachment_format: None,
        });
        let options = egui_ash_renderer::Options {
            in_flight_frames: FRAMES_IN_FLIGHT,
            srgb_framebuffer: swapchain.format == swapchain.picture_format,
            ..Default::default()
        };
        let (allocator, device) = (Arc::clone(&gpu.allocator), gpu.device.clone());
        let painter = egui_ash_renderer::Renderer::with_gpu_allocator(allocator, device, mode, options)?;
        let slot = |_| Ok(Slot { commands: Commands::new(gpu)?, acquired: gpu.semaphore()? });
        let slots = (0..FRAMES_IN_FLIGHT).map(slot).collect::<Result<_>>()?;
        Ok(Self { gpu, painter, textures: HashMap::new(), slots, next_slot: 0, swapchain, window })
    }

    /// What a [`Canvas`] must be made of.
    pub fn picture_format(&self) -> vk::Format {
        self.swapchain.picture_format
    }

    /// Takes egui's new glyphs. That is rare enough to wait for the queue.
    pub fn update_textures(&mut self, delta: &mut TexturesDelta) -> Result<()> {
        let (set, free) = (std::mem::take(&mut delta.set), std::mem::take(&mut delta.free));
        if !(set.is_empty() && free.is_empty()) {
            self.gpu.wait()?;
        }
        for (id, changes) in set {
            for change in changes {
                match (change.pos, self.textures.get_mut(&id)) {
                    (Some(corner), Some(whole)) => paste(&mut whole.image, corner, &change.image),
                    _ => drop(self.textures.insert(id, change)),
                }
            }
            let whole = self.textures.get(&id).context("egui changed a texture that it never made")?;
            self.painter.set_texture(*self.gpu.context.queue(), *self.slots[0].commands.pool, id, whole)?;
        }
        for id in free {
            self.textures.remove(&id);
            self.painter.free_texture(id)?;
        }
        Ok(())
    }

    /// `None` if the window is changing; another frame has then been asked for.
    pub fn begin(&mut self) -> Result<Option<Recording>> {
        let slot = &self.slots[self.next_slot];
        slot.commands.wait()?;
        let Some(image) = self.swapchain.acquire(self.window.inner_size().into(), *slot.acquired)? else {
            self.window.request_redraw();
            return Ok(None);
        };
        Ok(Some(Recording { commands: slot.commands.begin()?, slot: self.next_slot, image }))
    }

    /// Presents `picture`, with its top left corner at that pixel, under the panel's `shapes`.
    pub fn finish(
        &mut self,
        Recording { commands, slot, image: index }: Recording,
        picture: Option<(&Canvas, [u32; 2])>,
        shapes: &[ClippedPrimitive],
        pixels_per_point: f32,
    ) -> Result<()> {
        let (device, target, size) = (self.gpu.device, &self.swapchain.images[index], self.swapchain.size);
        let (image, aspect) = (target.image, vk::ImageAspectFlags::COLOR);
        let change = |from, to| self.gpu.barrier(commands, &[Transition { image, aspect, from, to }]);
        let (copied, drawn) = (ImageLayout::TRANSFER_DST_OPTIMAL, ImageLayout::COLOR_ATTACHMENT_OPTIMAL);
        change(ImageLayout::UNDEFINED, copied);
        if let Some((canvas, corner)) = picture {
            canvas.copy_to(commands, image, corner, size);
        }
        change(copied, drawn);
        let attachment = [vk::RenderingAttachmentInfo::default().image_view(*target.view).image_layout(drawn)];
        let info = vk::RenderingInfo::default().render_area(extent(size).into()).layer_count(1);
        // SAFETY: the buffer is recording, and the image is in the layout that is named.
        unsafe {
            device.cmd_begin_rendering(commands, &info.color_attachments(&attachment));
            self.painter.cmd_draw(commands, extent(size), pixels_per_point, shapes)?;
            device.cmd_end_rendering(commands);
        }
        change(drawn, ImageLayout::PRESENT_SRC_KHR);

        self.slots[slot].commands.submit(&[*self.slots[slot].acquired], &[*target.drawn])?;
        self.next_slot = (slot + 1) % FRAMES_IN_FLIGHT;
        self.window.pre_present_notify();
        if !self.swapchain.present(index)? {
            self.window.request_redraw();
        }
        Ok(())
    }
}

fn paste(ImageData::Color(whole): &mut ImageData, [x, y]: [usize; 2], ImageData::Color(part): &ImageData) {
    let whole = Arc::make_mut(whole);
    for (row, texels) in part.pixels.chunks(part.size[0].max(1)).enumerate() {
        whole.pixels[(y + row) * whole.size[0] + x..][..texels.len()].copy_from_slice(texels);
    }
}

impl Drop for Screen<'_> {
    fn drop(&mut self) {
        // On a device that was lost there is nothing to wait for.
        let _ = self.gpu.wait();
    }
}
