//! A window's surface, and the images that are presented to it.

use anyhow::{Context as _, Result, ensure};
use raw_window_handle::{HasDisplayHandle, HasWindowHandle};
use vktess::ash::{khr, vk};
use winit::window::Window;

use super::gpu::{Gpu, Owned, extent};
use crate::options::Size;

const USAGE: vk::ImageUsageFlags = vk::ImageUsageFlags::from_raw(
    vk::ImageUsageFlags::COLOR_ATTACHMENT.as_raw() | vk::ImageUsageFlags::TRANSFER_DST.as_raw(),
);

/// The window's format, and the sRGB one whose bytes can be copied to it. Best first: egui blends encoded colours.
const FORMATS: [[vk::Format; 2]; 4] = [
    [vk::Format::B8G8R8A8_UNORM, vk::Format::B8G8R8A8_SRGB],
    [vk::Format::R8G8B8A8_UNORM, vk::Format::R8G8B8A8_SRGB],
    [vk::Format::B8G8R8A8_SRGB; 2],
    [vk::Format::R8G8B8A8_SRGB; 2],
];

pub struct Backbuffer<'a> {
    pub image: vk::Image,
    pub view: Owned<'a, vk::ImageView>,
    /// One for each image, not for each frame: only acquiring the image again shows that presenting is done with it.
    pub drawn: Owned<'a, vk::Semaphore>,
}

pub struct Swapchain<'a> {
    gpu: &'a Gpu<'a>,
    surfaces: khr::surface::Instance,
    swapchains: khr::swapchain::Device,
    surface: vk::SurfaceKHR,
    handle: vk::SwapchainKHR,
    pub images: Vec<Backbuffer<'a>>,
    pub format: vk::Format,
    pub picture_format: vk::Format,
    pub size: Size,
    /// The size of the window that the images suit, unless they are out of date.
    made_for: Option<Size>,
}

impl<'a> Swapchain<'a> {
    /// # Safety
    /// The window must outlive the swapchain.
    pub unsafe fn new(gpu: &'a Gpu<'a>, window: &Window) -> Result<Self> {
        let (entry, host, name) = (gpu.context.entry(), gpu.context.host(), &gpu.context.device().name);
        let (display, window) = (window.display_handle()?.as_raw(), window.window_handle()?.as_raw());
        let mut swapchain = Self {
            gpu,
            surfaces: khr::surface::Instance::new(entry, &host.instance),
            swapchains: khr::swapchain::Device::new(&host.instance, gpu.device),
            // SAFETY: the caller vouches for the window.
            surface: unsafe { ash_window::create_surface(entry, &host.instance, display, window, None) }?,
            handle: vk::SwapchainKHR::null(),
            images: Vec::new(),
            format: vk::Format::UNDEFINED,
            picture_format: vk::Format::UNDEFINED,
            size: [0; 2],
            made_for: None,
        };
        let (surfaces, device, surface) = (&swapchain.surfaces, host.physical_device, swapchain.surface);
        let refusal = || format!("{name} cannot draw to this display; choose another with --device");
        // SAFETY: the surface and the device are of one instance.
        let offered = unsafe {
            ensure!(surfaces.get_physical_device_surface_support(device, host.queue_family, surface)?, refusal());
            let usage = surfaces.get_physical_device_surface_capabilities(device, surface)?.supported_usage_flags;
            ensure!(usage.contains(USAGE), refusal());
            surfaces.get_physical_device_surface_formats(device, surface)?
        };
        let is_offered = |&[format, _]: &[vk::Format; 2]| {
            offered.contains(&vk::SurfaceFormatKHR { format, color_space: vk::ColorSpaceKHR::SRGB_NONLINEAR })
        };
        [swapchain.format, swapchain.picture_format] = FORMATS.into_iter().find(is_offered).with_context(refusal)?;
        Ok(swapchain)
    }

    /// The index of the next image, which is ready once `acquired` is signalled. `None` means that the window has just
    /// changed, and that the frame should be tried again.
    pub fn acquire(&mut self, window_size: Size, acquired: vk::Semaphore) -> Result<Option<usize>> {
        if self.made_for != Some(window_size) && !self.rebuild(window_size)? {
            return Ok(None);
        }
        // SAFETY: the swapchain is the current one, and the caller's semaphore is idle.
        let outcome = unsafe { self.swapchains.acquire_next_image(self.handle, u64::MAX, acquired, vk::Fence::null()) };
        self.note(outcome.map(|(_, suboptimal)| suboptimal))?;
        Ok(outcome.ok().map(|(index, _)| index as usize))
    }

    /// Says whether the images still suit the window.
    pub fn present(&mut self, index: usize) -> Result<bool> {
        let (after, swapchains, indices) = ([*self.images[index].drawn], [self.handle], [index as u32]);
        let info =
            vk::PresentInfoKHR::default().wait_semaphores(&after).swapchains(&swapchains).image_indices(&indices);
        // SAFETY: the image was acquired, a submission signals its semaphore, and the queue is locked.
        let outcome = unsafe { self.swapchains.queue_present(*self.gpu.context.queue(), &info) };
        self.note(outcome)?;
        Ok(outcome.is_ok())
    }

    fn note(&mut self, suboptimal: Result<bool, vk::Result>) -> Result<()> {
        match suboptimal {
            Ok(false) => {}
            Ok(true) | Err(vk::Result::ERROR_OUT_OF_DATE_KHR) => self.made_for = None,
            Err(error) => return Err(vktess::Error::from(error).into()),
        }
        Ok(())
    }

    /// Says whether the surface has any pixels.
    fn rebuild(&mut self, window_size: Size) -> Result<bool> {
        self.gpu.wait()?;
        let device = self.gpu.context.host().physical_device;
        // SAFETY: the surface and the device are of one instance.
        let limits = unsafe { self.surfaces.get_physical_device_surface_capabilities(device, self.surface) }?;
        let (least, most) = (limits.min_image_extent, limits.max_image_extent);
        let size = match limits.current_extent {
            vk::Extent2D { width: u32::MAX, .. } => {
                [window_size[0].clamp(least.width, most.width), window_size[1].clamp(least.height, most.height)]
            }
            vk::Extent2D { width, height } => [width, height],
        };
        if size.contains(&0) {
            return Ok(false);
        }
        let most_images = if limits.max_image_count == 0 { u32::MAX } else { limits.max_image_count };
        // The lowest bit is `OPAQUE`, if that is offered.
        let alpha = 1 << limits.supported_composite_alpha.as_raw().trailing_zeros();
        let info = (vk::SwapchainCreateInfoKHR::default().surface(self.surface).old_swapchain(self.handle))
            .min_image_count(limits.min_image_count.max(3).min(most_images))
            .image_format(self.format)
            .image_extent(extent(size))
            .image_array_layers(1)
            .image_usage(USAGE)
            .pre_transform(limits.current_transform)
            .composite_alpha(vk::CompositeAlphaFlagsKHR::from_raw(alpha))
            .present_mode(vk::PresentModeKHR::FIFO)
            .clipped(true);
        // SAFETY: the description is within the surface's limits, and the queue is done with the old images.
        let images = unsafe {
            let handle = self.swapchains.create_swapchain(&info, None)?;
            self.images.clear();
            self.swapchains.destroy_swapchain(std::mem::replace(&mut self.handle, handle), None);
            self.swapchains.get_swapchain_images(handle)?
        };
        for image in images {
            self.images.push(Backbuffer {
                image,
                view: self.gpu.view(image, self.format)?,
                drawn: self.gpu.semaphore()?,
            });
        }
        (self.size, self.made_for) = (size, Some(window_size));
        Ok(true)
    }
}

impl Drop for Swapchain<'_> {
    fn drop(&mut self) {
        self.images.clear();
        // SAFETY: the owner has waited for the queue, and the window is still there.
        unsafe {
            self.swapchains.destroy_swapchain(self.handle, None);
            self.surfaces.destroy_surface(self.surface, None);
        }
    }
}
