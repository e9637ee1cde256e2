//! Culls what a depth pyramid of the host's hides.

use ash::vk;

use super::host::HostSets;
use super::kernel::Kernels;
use crate::constants::HOST_BINDING_DEPTH;
use crate::error::{Error, Result};
use crate::vk::Descriptor;

/// The depth of your occluders as [`Detail::view`](crate::Detail::view) sees them, with its mip levels. A patch that lies
/// wholly behind it, with all its displacement, is culled before it is rated.
///
/// The first channel of each texel must hold the farthest depth in its part of the view: the largest, or with
/// [`reversed_depth`](crate::View::reversed_depth) the smallest. Level 0 covers the whole view at any size, and its first
/// row lies at a clip y of -1.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct DepthPyramid {
    view: vk::ImageView,
    layout: vk::ImageLayout,
}

impl DepthPyramid {
    /// # Safety
    /// `view` must be a 2D view, with one sample, of a depth or floating-point image that can be sampled. In each frame
    /// that is given the result, all its levels must be in `layout`, and it must live until that frame is done.
    pub unsafe fn new(view: vk::ImageView, layout: vk::ImageLayout) -> Self {
        Self { view, layout }
    }

    /// The set through which one frame reads it.
    pub(crate) fn bind(self, kernels: &Kernels, host_sets: &mut HostSets) -> Result<vk::DescriptorSet> {
        if self.view == vk::ImageView::null() {
            return Err(Error::Invalid("the depth pyramid's image view is null".into()));
        }
        let image = vk::DescriptorImageInfo::default().image_view(self.view).image_layout(self.layout);
        // SAFETY: whoever made `self` has vouched for the view.
        unsafe { host_sets.add(kernels, &[(HOST_BINDING_DEPTH, Descriptor::Image(image))]) }
    }
}

/// How a frame reads its pyramid.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Occlusion {
    /// Null until the frame has bound it.
    pub set: vk::DescriptorSet,
    pub reversed_depth: bool,
}
