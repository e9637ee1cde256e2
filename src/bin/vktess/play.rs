//! Plays a file's own motion for `bench --animate`.

use vktess::{Animation, Pose};

use crate::report::timed;
use crate::session::{Stage, Timed};
use crate::terminal;

/// Each moment costs a frame without a draw, so a long run goes round the clip several times.
const MOST_MOMENTS: u32 = 60;

/// Goes through a clip in even steps.
pub struct Player<'a> {
    animation: &'a Animation,
    /// In seconds.
    start: f64,
    moments: u32,
}

impl<'a> Player<'a> {
    /// Makes room on the device for the triangles of every moment. `None` if nothing in the scene moves.
    pub fn new(stage: &mut Stage<'a>, start: f64, frames: u32) -> vktess::Result<Option<Self>> {
        let Some(animation) = &stage.scene.animation else { return Ok(None) };
        let player = Self { animation, start, moments: frames.min(MOST_MOMENTS) };
        let mut is_partial = false;
        for moment in 0..player.moments {
            let pose = player.pose(moment)?;
            if pose.parts.is_empty() {
                return Ok(None);
            }
            is_partial |= pose.is_partial;
            is_partial |= !send(stage, &pose)?;
            stage.offscreen.settle(stage.detail)?;
        }
        if is_partial {
            terminal::complain("warning", "part of the clip's motion is not played: meshes come, go or change faces");
        }
        Ok(Some(player))
    }

    fn pose(&self, frame: u32) -> vktess::Result<Pose> {
        let length = self.animation.clip().seconds;
        let seconds = self.start + length * f64::from(frame % self.moments) / f64::from(self.moments);
        self.animation.pose(if length > 0.0 { seconds.rem_euclid(length) } else { seconds })
    }

    /// The time covers sending the pose, but not working it out, which an engine does in its own way.
    pub fn frame(&self, stage: &mut Stage, frame: u32) -> vktess::Result<Timed> {
        let pose = self.pose(frame)?;
        let (_, sending_ms) = timed(|| send(stage, &pose))?;
        let (statistics, frame_ms) = stage.frame(false)?;
        Ok((statistics, sending_ms + frame_ms))
    }
}

/// Returns whether the device could take all of the pose.
fn send(stage: &mut Stage, pose: &Pose) -> vktess::Result<bool> {
    let mut is_whole = true;
    for moved in &pose.parts {
        if let Some(points) = &moved.points {
            stage.offscreen.set_points(moved.part, points)?;
        }
        match &moved.transforms {
            Some(transforms) if transforms.len() == stage.scene.parts[moved.part].transforms.len() => {
                stage.offscreen.set_transforms(moved.part, transforms)?;
            }
            Some(_) => is_whole = false,
            None => {}
        }
    }
    Ok(is_whole)
}
