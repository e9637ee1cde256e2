//! What a frame is made of.

use std::sync::atomic::{AtomicU64, Ordering};

use glam::DAffine3;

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
}

impl Instance {
    /// Places a model.
    pub fn new(model: Model, transform: DAffine3) -> Self {
        Self { model, transform, previous_transform: None, tolerance_scale: 1.0, user_data: 0 }
    }
}
