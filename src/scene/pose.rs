//! One set of control points for a geometry, and the ranges that hold what follows from them.

use std::ops::Range;
use std::sync::Arc;

use ash::vk;
use glam::{DVec3, Vec4};

use super::geometry::relative_points;
use super::store::StoredGeometry;
use crate::constants::CUSTOM_PARAMETERS;
use crate::error::{Error, Result};

pub(crate) const PARAMETER_COUNT: usize = CUSTOM_PARAMETERS as usize;

#[derive(Clone)]
pub(crate) enum NewPoints {
    /// Relative to the geometry's origin.
    Values(Arc<[Vec4]>),
    /// In the host's buffer, three floats each, in the model's own coordinates. The offset and the stride are in bytes.
    Buffer { buffer: vk::Buffer, offset: u64, stride: u32 },
}

/// What a pose's ranges will hold once all frames that have been recorded have run.
#[derive(Clone)]
pub(crate) struct PoseState {
    /// They wait for the next frame that has the pose in it.
    pub new_points: Option<NewPoints>,
    /// Some frame has made its patch points.
    pub is_built: bool,
    /// Whether the bounds were measured in the warped domain, if they are up to date.
    pub measured: Option<bool>,
    /// The points are in the pose's second range.
    pub flipped: bool,
    /// Of a user's surface, in the latest frame. `None` until there has been one.
    pub drawn_parameters: Option<Arc<[Vec4; PARAMETER_COUNT]>>,
}

pub(crate) struct Pose {
    pub geometry: Arc<StoredGeometry>,
    /// With motion there are two. Each change goes into the one that is not current, and the other is then the past.
    pub(super) points: [Range<u32>; 2],
    pub(crate) warps: Range<u32>,
    pub(crate) bounds: Range<u32>,
    pub parameters: Arc<[Vec4; PARAMETER_COUNT]>,
    pub state: PoseState,
}

impl Pose {
    pub fn points(&self) -> u32 {
        self.points[usize::from(self.state.flipped)].start
    }

    pub fn keeps_past(&self) -> bool {
        !self.points[1].is_empty()
    }

    /// Takes the new points for a frame. With `motion` they go into the other range, and the present ones stay.
    pub fn advance(&mut self, motion: bool) -> Option<NewPoints> {
        let new_points = self.state.new_points.take();
        if new_points.is_some() {
            self.state.flipped ^= motion && self.state.is_built;
            self.state.is_built = true;
            self.state.measured = None;
        }
        new_points
    }

    /// Goes back to the state before a frame that never ran. Whatever has been set since then stays.
    pub fn rewind(&mut self, earlier: PoseState) {
        let new_points = self.state.new_points.take().or(earlier.new_points);
        self.state = PoseState { new_points, measured: None, ..earlier };
    }

    pub fn set_points(&mut self, points: &[DVec3]) -> Result<()> {
        let traits = &self.geometry.traits;
        if points.len() != traits.rest_points.len() {
            return Err(Error::Invalid(format!("{} points for a model of {}", points.len(), traits.rest_points.len())));
        }
        let relative = relative_points(points, traits.origin);
        if let Some(index) = relative.iter().position(|point| !point.is_finite()) {
            return Err(Error::Invalid(format!("point {index}: the position is not a finite number")));
        }
        self.state.new_points = Some(NewPoints::Values(relative));
        Ok(())
    }

    pub fn set_parameters(&mut self, parameters: &[Vec4]) -> Result<()> {
        if parameters.len() > PARAMETER_COUNT {
            let count = parameters.len();
            return Err(Error::Invalid(format!("{count} parameters; a custom surface takes {PARAMETER_COUNT}")));
        }
        if let Some(index) = parameters.iter().position(|parameter| !parameter.is_finite()) {
            return Err(Error::Invalid(format!("parameter {index}: the value is not a finite number")));
        }
        let parameters = std::array::from_fn(|index| parameters.get(index).copied().unwrap_or_default());
        if *self.parameters != parameters {
            self.parameters = Arc::new(parameters);
            self.state.measured = None;
        }
        Ok(())
    }
}
