//! A RenderDoc capture from inside the program. RenderDoc registers a Vulkan layer, which a variable wakes.

use std::{env, ptr};

use anyhow::Context as _;
use renderdoc::{RenderDoc, V141};
use tempfile::TempDir;

use super::Captured;

const MISSING: &str = "RenderDoc is not installed, or its Vulkan layer is not registered; \
                       install it from renderdoc.org and run `renderdoccmd vulkanlayer --register --user`";

/// Has the Vulkan loader put RenderDoc's layer into every instance that is made from now on.
///
/// # Safety
/// No other thread may be running.
pub unsafe fn enable() {
    // SAFETY: there is no other thread to read the environment.
    unsafe { env::set_var("ENABLE_VULKAN_RENDERDOC_CAPTURE", "1") };
    // The loader opens and closes a layer for each query, and RenderDoc's own thread can outlive that and crash. So the
    // library is held open for good, if it is on the search path.
    // SAFETY: this is the library that the loader is about to open anyway.
    std::mem::forget(unsafe { libloading::Library::new(libloading::library_filename("renderdoc")) });
}

/// RenderDoc chooses its files' names, so it writes into a folder of its own.
pub struct Capture {
    api: RenderDoc<V141>,
    folder: TempDir,
}

impl Capture {
    /// A device must have been opened since [`enable`].
    pub fn new() -> anyhow::Result<Self> {
        let mut api = RenderDoc::<V141>::new().ok().context(MISSING)?;
        let folder = TempDir::with_prefix("vktess-").context("cannot make a temporary folder for the capture")?;
        let template = folder.path().join("frame");
        api.set_capture_file_path_template(template.to_str().context("the temporary folder's name is not UTF-8")?);
        Ok(Self { api, folder })
    }

    /// Captures all that `frame` submits.
    pub fn record<T>(&mut self, frame: impl FnOnce() -> T) -> T {
        // Null stands for the only device, and for no window.
        self.api.start_frame_capture(ptr::null(), ptr::null());
        let result = frame();
        self.api.end_frame_capture(ptr::null(), ptr::null());
        result
    }

    /// The finished capture, which outlives the device.
    pub fn finish(self) -> anyhow::Result<Captured> {
        let (file, _) = self.api.get_capture(0).context(MISSING)?;
        Ok(Captured { file, _folder: self.folder })
    }
}
