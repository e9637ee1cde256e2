//! What a frame is made of.

use std::sync::atomic::{AtomicU64, Ordering};

use glam::{DAffine3, DVec3};

use crate::error::{Error, Result};
use crate::scene::Traits;
use crate::tessellator::{InstanceBuffer, ModelOptions, Placed};
use crate::vk::Gpu;

/// A surface that has been uploaded, in one pose. A handle is never reused.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Model(u64);

/// By all renderers, so that none takes another's model for its own.
static MODELS_MADE: AtomicU64 = AtomicU64::new(0);

impl Model {
    /// The low bits of a handle are its place in its renderer's list, and the rest is its serial number.
    const PLACE_BITS: u32 = 24;
    pub(super) const MOST: usize = 1 << Self::PLACE_BITS;

    pub(super) fn new(place: usize) -> Self {
        Self(MODELS_MADE.fetch_add(1, Ordering::Relaxed) << Self::PLACE_BITS | place as u64)
    }

    pub(super) fn place(self) -> usize {
        self.0 as usize % Self::MOST
    }

    pub(super) fn bits(self) -> u64 {
        self.0
    }

    /// What shaders know the model by: `vktess_model()`. It repeats only after 2^32 models.
    pub fn id(self) -> u32 {
        (self.0 >> Self::PLACE_BITS) as u32
    }
}

/// A model, and where it stands.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Instance {
    /// The model.
    pub model: Model,
    /// From the model's own coordinates to the world. It may mirror, and scale unevenly.
    pub transform: DAffine3,
    /// Where it stood a frame ago, for a model with the option [`motion`](crate::ModelOptions::motion). `None` is where it
    /// stands now.
    pub previous_transform: Option<DAffine3>,
    /// Multiplies the frame's tolerance: 2 is coarser. It must be above zero.
    pub tolerance_scale: f32,
    /// A word of your own, for `vktess_user_data()` in a fragment shader.
    pub user_data: u32,
    /// Makes this stand for all the instances that a buffer lists. Their transforms then lead to coordinates that
    /// `transform` places in the world, and the tolerances' scales multiply. The model can have no other `Instance` in
    /// that frame.
    pub buffer: Option<InstanceBuffer>,
}

impl Instance {
    /// Places a model.
    pub fn new(model: Model, transform: DAffine3) -> Self {
        Self { model, transform, previous_transform: None, tolerance_scale: 1.0, user_data: 0, buffer: None }
    }

    /// Checks the instance with this index in a frame, and makes it relative to the frame's origin.
    ///
    /// # Safety
    /// Its buffer, if it has one, must be null or a live buffer of this device.
    pub(super) unsafe fn place(
        &self,
        index: usize,
        (traits, options): (&Traits, &ModelOptions),
        origin: DVec3,
        gpu: &Gpu,
    ) -> Result<Placed> {
        let invalid = |cause| Error::Invalid(format!("instance {index}: {cause}"));
        if !(self.tolerance_scale.is_normal() && self.tolerance_scale > 0.0) {
            return Err(invalid("the tolerance's scale must be a number above zero"));
        }
        // The stored points have an origin of their own. For a list, the GPU takes that through each listed transform.
        let stored_origin = if self.buffer.is_some() { DVec3::ZERO } else { traits.origin };
        let relative = |transform: DAffine3| DAffine3 {
            translation: transform.transform_point3(stored_origin) - origin,
            ..transform
        };
        let previous = self.previous_transform.filter(|_| options.motion).map(relative);
        let placed = Placed::new(relative(self.transform), previous, self.tolerance_scale, self.user_data);
        let mut placed = placed.ok_or_else(|| invalid("the transform is not finite"))?;
        if let Some(buffer) = self.buffer {
            // SAFETY: by the caller's promise.
            placed.list = Some(unsafe { buffer.checked(gpu, options.max_instances, options.motion) }?);
        }
        Ok(placed)
    }
}
