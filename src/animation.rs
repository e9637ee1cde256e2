//! The motion in a file, as the control points and transforms that it gives at any time.

use std::fmt;
use std::panic::{RefUnwindSafe, UnwindSafe};
use std::sync::Arc;

use glam::{DAffine3, DVec3};

use crate::error::{Error, Result};

/// A named stretch of motion: an animation of glTF, a take of FBX, or the time range of a USD stage.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Clip {
    /// The file's name for it, or its number if it has none.
    pub name: String,
    /// How long it lasts.
    pub seconds: f64,
}

/// What has to be sent to the device to show a scene at another time.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Pose {
    /// Only the parts that move.
    pub parts: Vec<PartPose>,
    /// Points and transforms cannot show all of this moment, because something has appeared or has other faces than
    /// when the scene was loaded. Loading the file at this time shows it all.
    pub is_partial: bool,
}

/// Where one part of a scene is.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct PartPose {
    /// The index of the part.
    pub part: usize,
    /// Its control points, if it bends.
    pub points: Option<Vec<DVec3>>,
    /// Its visible instances, if they move. There may be fewer than were loaded, or none, but never more.
    pub transforms: Option<Vec<DAffine3>>,
}

/// What a reader keeps of a file in order to pose it again.
pub(crate) trait Motion: Send + Sync + UnwindSafe + RefUnwindSafe {
    /// An error is the cause alone.
    fn pose(&self, seconds: f64) -> Result<Pose, String>;
}

/// The clips of a file, and the motion of the one that was loaded.
#[derive(Clone)]
pub struct Animation {
    pub(crate) clips: Vec<Clip>,
    /// An index into `clips`.
    pub(crate) chosen: usize,
    pub(crate) motion: Arc<dyn Motion>,
    /// Where each copy of the whole scene stands.
    pub(crate) copies: Vec<DAffine3>,
}

impl Animation {
    /// All the clips of the file; there is at least one.
    pub fn clips(&self) -> &[Clip] {
        &self.clips
    }

    /// The clip that [`Animation::pose`] plays.
    pub fn clip(&self) -> &Clip {
        &self.clips[self.chosen]
    }

    /// The scene so many seconds from the start of the clip. Past its last key, the last pose holds.
    pub fn pose(&self, seconds: f64) -> Result<Pose> {
        if !seconds.is_finite() {
            return Err(Error::Invalid(format!("the time is {seconds}; give a finite number of seconds")));
        }
        let mut pose = self.motion.pose(seconds).map_err(|cause| Error::Invalid(format!("at {seconds} s: {cause}")))?;
        for transforms in pose.parts.iter_mut().filter_map(|part| part.transforms.as_mut()) {
            *transforms = repeated(transforms, &self.copies);
        }
        Ok(pose)
    }
}

/// All of `transforms` as the first copy has them, then as the second has, and so on.
pub(crate) fn repeated(transforms: &[DAffine3], copies: &[DAffine3]) -> Vec<DAffine3> {
    copies.iter().flat_map(|&copy| transforms.iter().map(move |&transform| copy * transform)).collect()
}

impl fmt::Debug for Animation {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut fields = formatter.debug_struct("Animation");
        fields.field("clips", &self.clips).field("chosen", &self.chosen).finish_non_exhaustive()
    }
}

/// Compares the clips' names and lengths, and not their keys, so that two loads of one file are equal.
impl PartialEq for Animation {
    fn eq(&self, other: &Self) -> bool {
        self.clips == other.clips && self.chosen == other.chosen && self.copies == other.copies
    }
}
