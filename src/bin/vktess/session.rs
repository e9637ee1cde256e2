//! What `render`, `export` and `bench` share: from the arguments to a settled frame, and then to the files.

use std::path::{Path, PathBuf};
use std::{fs, io};

use anyhow::{anyhow, ensure};
use vktess::glam::{DAffine3, DVec3};
use vktess::headless::{Look, Offscreen};
use vktess::{Cull, Detail, Scene, Statistics, Texture, TriangleMesh};

use crate::capture::{self, Capture, Captured};
use crate::inputs::Inputs;
use crate::options::{Device, Options};
use crate::report::{Report, timed};
use crate::usage::Usage;
use crate::{poses, terminal};

/// The passes that run only when the control points are new.
const SETUP_PASSES: [&str; 3] = ["deform", "warps", "bounds"];

#[derive(clap::Args)]
pub struct Session {
    /// Write the statistics as JSON; - is standard output
    #[arg(long, value_name = "FILE")]
    stats: Option<PathBuf>,
    /// Write a RenderDoc capture of a whole frame
    #[arg(long, value_name = "FILE.rdc")]
    capture: Option<PathBuf>,
    #[command(flatten)]
    pub options: Options,
    #[command(flatten)]
    device: Device,
}

pub struct Purpose<'a> {
    /// The command's own file.
    pub output: Option<&'a Path>,
    /// Without one, the triangles are kept and nothing is drawn.
    pub look: Option<Look>,
    /// The times will be shown even without `--stats`.
    pub timed: bool,
    /// Of each part, which its instances take in turn.
    pub poses: usize,
}

/// A frame's statistics and its milliseconds.
pub type Timed = (Statistics, f64);

/// A scene on the device.
pub struct Stage<'a> {
    pub offscreen: Offscreen<'a>,
    /// The point of the file's coordinates that is the origin on the device.
    pub origin: DVec3,
    pub scene: &'a Scene,
    pub detail: &'a Detail,
    look: Option<Look>,
    poses: usize,
    /// The frames in which the poses have moved so far.
    moves: u32,
    /// The times of its frames will be shown, and so it has been settled and warmed up.
    is_timed: bool,
}

impl Stage<'_> {
    /// Drivers compile a pipeline as late as its first use. After settling, one frame gets that out of the way of
    /// `frame_ms`. It repeats the passes of new control points, now without their compilation, and this returns their time.
    fn warm_up(&mut self) -> vktess::Result<f64> {
        /// On a software driver a draw of more takes several times as long as compiling its shaders.
        const MOST_TRIANGLES_DRAWN: u64 = 1 << 21;
        let is_light = self.offscreen.settle(self.detail)?.triangles <= MOST_TRIANGLES_DRAWN;
        self.send_points()?;
        let repeated = self.offscreen.frame(self.detail, self.look.as_ref().filter(|_| is_light))?;
        Ok(repeated.passes.iter().filter(|(name, _)| SETUP_PASSES.contains(name)).map(|(_, time)| time).sum())
    }

    /// The final picture.
    pub fn render(&mut self, look: &Look) -> vktess::Result<(Texture, Timed)> {
        if self.is_timed {
            let frame = self.frame(false)?;
            return Ok((self.offscreen.picture()?, frame));
        }
        let ((picture, statistics), milliseconds) = timed(|| self.offscreen.render(self.detail, look))?;
        Ok((picture, (statistics, milliseconds)))
    }

    /// The final triangles.
    pub fn export(&mut self) -> vktess::Result<(TriangleMesh, Timed)> {
        if self.is_timed {
            let frame = self.frame(false)?;
            return Ok((self.offscreen.triangles()?, frame));
        }
        let ((mesh, statistics), milliseconds) = timed(|| self.offscreen.export(self.detail))?;
        Ok((mesh, (statistics, milliseconds)))
    }

    /// One frame, which sends the control points again if it is to `animate`.
    pub fn frame(&mut self, animate: bool) -> vktess::Result<Timed> {
        let sending_ms = if animate { self.send_points()? } else { 0.0 };
        let (statistics, frame_ms) = timed(|| self.offscreen.frame(self.detail, self.look.as_ref()))?;
        Ok((statistics, sending_ms + frame_ms))
    }

    /// Sends the same points again or, with several poses, moves each. Returns the milliseconds that the sending took.
    fn send_points(&mut self) -> vktess::Result<f64> {
        let mut milliseconds = 0.0;
        for (index, part) in self.scene.parts.iter().enumerate() {
            let count = self.poses.min(part.transforms.len());
            for pose in 0..count {
                let swayed = (count > 1).then(|| poses::swayed(&part.mesh, pose, count, self.moves));
                let points = swayed.as_deref().unwrap_or(part.mesh.positions());
                milliseconds += timed(|| self.offscreen.set_pose_points(index, pose, points))?.1;
            }
        }
        self.moves += 1;
        Ok(milliseconds)
    }
}

/// What is left to write once the device has closed without a complaint.
pub struct Outcome<'a> {
    pub report: Report,
    captured: Option<Captured>,
    session: &'a Session,
}

impl Session {
    pub fn prints_statistics(&self) -> bool {
        self.stats.as_deref() == Some(Path::new("-"))
    }

    fn stats_file(&self) -> Option<&Path> {
        self.stats.as_deref().filter(|_| !self.prints_statistics())
    }

    /// `work` gives the command's result, and the frame to report. This must be the first thing that a command does.
    pub fn run<T>(
        &self,
        purpose: Purpose,
        work: impl FnOnce(&mut Stage) -> anyhow::Result<(T, Timed)>,
    ) -> anyhow::Result<(T, Outcome<'_>)> {
        let (options, exports) = (&self.options, purpose.look.is_none());
        options.check()?;
        let outputs =
            Vec::from_iter([purpose.output, self.stats_file(), self.capture.as_deref()].into_iter().flatten());
        check_outputs(outputs.iter().copied())?;
        let inputs = Inputs::named_by(options);
        inputs.protect_from(&outputs)?;
        if self.capture.is_some() {
            // SAFETY: the command has only just begun, and has started no thread.
            unsafe { capture::enable() };
        }
        let mut scene = options.scene_noting(&inputs)?;
        inputs.protect_from(&outputs)?;
        let most_instances = scene.parts.iter().map(|part| part.transforms.len()).max().unwrap_or(1);
        Usage::require(purpose.poses <= most_instances, "each of the --poses needs an instance; raise --instances")?;
        let origin = if exports { export_origin(&scene) } else { DVec3::ZERO };
        let options = &move_to_origin(&mut scene, options, origin);
        let detail = options.detail(&scene, if exports { Cull::None } else { Cull::Frustum })?;
        let context = self.device.open()?;
        let mut capture = self.capture.as_ref().map(|_| Capture::new()).transpose()?;
        let export = purpose.output.filter(|_| exports);
        let (offscreen, mut setup_ms) = timed(|| options.upload_poses(&context, &scene, export, purpose.poses))?;
        let mut stage = Stage {
            offscreen,
            origin,
            scene: &scene,
            detail: &detail,
            look: purpose.look,
            poses: purpose.poses,
            moves: 0,
            is_timed: purpose.timed || self.stats.is_some(),
        };
        if purpose.poses > 1 {
            stage.send_points()?;
        }
        if stage.is_timed {
            setup_ms += stage.warm_up()?;
        }
        let (result, frame) = work(&mut stage)?;
        if let Some(capture) = &mut capture {
            capture.record(|| stage.frame(true))?;
        }
        let report = Report::new(&context, &stage.offscreen, options, &detail, setup_ms, frame);
        let captured = capture.map(Capture::finish).transpose()?;
        drop(stage);
        context.close()?;
        Ok((result, Outcome { report, captured, session: self }))
    }
}

impl Outcome<'_> {
    /// Writes the statistics and the capture, and has `save` write the command's own file.
    pub fn write(&self, save: impl FnOnce() -> vktess::Result<()>) -> anyhow::Result<()> {
        let json = format!("{:#}", self.report.json());
        let stats = self.session.stats_file();
        let capture = self.session.capture.as_deref().zip(self.captured.as_ref());
        let save = || Ok(save()?);
        let with_capture = || match capture {
            Some((path, captured)) => write_along(path, |out| captured.copy_to(out), save),
            None => save(),
        };
        match stats {
            Some(path) => write_along(path, |out| writeln!(out, "{json}"), with_capture)?,
            None => with_capture()?,
        }
        if self.session.prints_statistics() { terminal::print(json) } else { Ok(()) }
    }
}

/// Triangles come back as 32-bit floats, so those of a scene that lies far out are counted from a point within it.
fn export_origin(scene: &Scene) -> DVec3 {
    /// Nearer than so many times its size, a scene loses at most four bits.
    const FAR: f64 = 16.0;
    let [low, high] = scene.bounds();
    let centre = low.midpoint(high);
    let size = low.distance(high);
    if !size.is_normal() || centre.abs().max_element() < FAR * size {
        return DVec3::ZERO;
    }
    // A round number in binary, which readers with 32-bit floats can most often hold exactly.
    let step = size.log2().floor().exp2();
    (centre / step).round() * step
}

/// Moves the scene so that `origin` is at zero, and returns the options with the camera moved along.
fn move_to_origin(scene: &mut Scene, options: &Options, origin: DVec3) -> Options {
    if origin != DVec3::ZERO {
        scene.repeat(&[DAffine3::from_translation(-origin)]);
    }
    let moved = |point: DVec3| point - origin;
    Options { eye: options.eye.map(moved), target: options.target.map(moved), ..options.clone() }
}

/// Both or neither: the file is filled before `rest` runs, and gets its name only if `rest` succeeds.
fn write_along(
    path: &Path,
    fill: impl FnOnce(&mut dyn io::Write) -> io::Result<()>,
    rest: impl FnOnce() -> anyhow::Result<()>,
) -> anyhow::Result<()> {
    let mut failure = None;
    let written = vktess::formats::write_whole(path, |out| {
        fill(out)?;
        out.flush()?;
        failure = rest().err();
        if failure.is_some() { Err(io::ErrorKind::Other.into()) } else { Ok(()) }
    });
    failure.map_or(written.map_err(Into::into), Err)
}

/// Fails now, and not after the work, if a file cannot be written or is named twice.
pub fn check_outputs<'a>(paths: impl IntoIterator<Item = &'a Path>) -> anyhow::Result<()> {
    let mut seen = Vec::new();
    for path in paths {
        let name = path.display();
        ensure!(!path.is_dir(), "{name}: cannot write: this is a folder");
        // A pipe or a device is written to in place.
        if path.exists() && !path.is_file() {
            continue;
        }
        let full = fs::canonicalize(path).or_else(|_| std::path::absolute(path))?;
        tempfile::tempfile_in(full.parent().unwrap_or(&full)).map_err(|error| match error.kind() {
            io::ErrorKind::NotFound => anyhow!("{name}: cannot write: the folder does not exist"),
            kind => anyhow!("{name}: cannot write: {kind}"),
        })?;
        Usage::require(!seen.contains(&full), format_args!("{name}: two outputs cannot go to the same file"))?;
        seen.push(full);
    }
    Ok(())
}
