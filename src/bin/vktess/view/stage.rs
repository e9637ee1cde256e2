//! A model on the device, with room for its triangles that grows as frames need it.

use std::sync::Arc;

use anyhow::Result;
use vktess::ash::vk;
use vktess::{Instance, ModelOptions, Part, Renderer, Statistics};

use super::gpu::Gpu;
use super::model::{Model, Moved};

/// The triangles that a scene has room for at first, unless its cage alone needs more.
const FIRST_ROOM: u32 = 1 << 18;

pub struct Stage {
    pub model: Arc<Model>,
    pub instances: Vec<Instance>,
    handles: Vec<vktess::Model>,
    /// As they were asked for; the budget is the limit of `room`.
    options: ModelOptions,
    room: u32,
    wanted_room: u32,
    /// The time of the pose that the control points are in.
    seconds: f64,
    /// What that pose changes.
    pub moved: Vec<Moved>,
}

fn weight(part: &Part) -> f64 {
    (part.mesh.faces().len() * part.transforms.len()) as f64
}

impl Stage {
    /// Waits for the upload.
    pub fn upload(gpu: &Gpu, renderer: &mut Renderer, model: Arc<Model>) -> Result<Self> {
        let options = model.options.model_options();
        let room = FIRST_ROOM.max((4.0 * model.scene.parts.iter().map(weight).sum::<f64>()) as u32).min(options.budget);
        let mut stage = Self {
            model,
            instances: Vec::new(),
            handles: Vec::new(),
            options,
            room,
            wanted_room: room,
            seconds: 0.0,
            moved: Vec::new(),
        };
        let shares = stage.shares(&stage.options, room);
        let outcome = gpu.run(|commands| {
            for ((part, surface), options) in stage.model.scene.parts.iter().zip(&stage.model.surfaces).zip(&shares) {
                // SAFETY: the buffer is recording, and runs before the renderer is free to start another frame.
                let handle = unsafe { renderer.upload(commands, surface, options) }?;
                stage.handles.push(handle);
                stage.instances.extend(part.transforms.iter().map(|&transform| Instance::new(handle, transform)));
            }
            Ok(())
        });
        if outcome.is_err() {
            stage.remove(renderer);
        }
        outcome.map(|()| stage)
    }

    pub fn remove(&self, renderer: &mut Renderer) {
        self.handles.iter().for_each(|&handle| renderer.remove(handle));
    }

    /// Each part's options, with its share of the room.
    fn shares(&self, options: &ModelOptions, room: u32) -> Vec<ModelOptions> {
        let total: f64 = self.model.scene.parts.iter().map(weight).sum();
        let share = |part: &Part| {
            let mut options = options.clone();
            options.budget = (f64::from(room) * (weight(part) / total)) as u32;
            options.max_instances = part.transforms.len() as u32;
            options
        };
        self.model.scene.parts.iter().map(share).collect()
    }

    /// Asks for more room if a frame lacked it.
    pub fn learn_from(&mut self, statistics: &Statistics) {
        if statistics.starved {
            self.wanted_room = self.room.saturating_mul(3).min(self.options.budget);
        }
    }

    /// Whether [`Stage::configure`] has something to do. Other sectors have to wait for their own upload.
    pub fn is_behind(&self, options: &ModelOptions) -> bool {
        options.sectors == self.options.sectors
            && (*options != self.options || self.wanted_room.min(options.budget) != self.room)
    }

    /// # Safety
    /// `commands` must be recording outside a render pass, and be those of the next frame.
    pub unsafe fn configure(
        &mut self,
        renderer: &mut Renderer,
        commands: vk::CommandBuffer,
        options: &ModelOptions,
    ) -> Result<()> {
        let room = self.wanted_room.min(options.budget);
        // Should a part fail, no options match these, and the next frame configures all parts again as they were.
        (self.options.budget, self.wanted_room) = (0, self.room);
        for (&handle, share) in self.handles.iter().zip(self.shares(options, room)) {
            // SAFETY: the caller vouches for the command buffer.
            unsafe { renderer.reconfigure(commands, handle, &share) }?;
        }
        (self.options, self.room, self.wanted_room) = (options.clone(), room, room);
        Ok(())
    }

    pub fn pose(&mut self, renderer: &mut Renderer, seconds: f64) -> Result<()> {
        if self.seconds == seconds {
            return Ok(());
        }
        self.moved = self.model.pose(seconds)?;
        self.seconds = seconds;
        let mut transforms: Vec<&[_]> = self.model.scene.parts.iter().map(|part| &part.transforms[..]).collect();
        for moved in &self.moved {
            if let Some(points) = &moved.points {
                renderer.set_points(self.handles[moved.part], points)?;
            }
            if let Some(new) = &moved.transforms {
                transforms[moved.part] = new;
            }
        }
        self.instances.clear();
        for (&handle, transforms) in self.handles.iter().zip(transforms) {
            self.instances.extend(transforms.iter().map(|&transform| Instance::new(handle, transform)));
        }
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use std::sync::Arc;

    use vktess::headless::{Context, ContextOptions};
    use vktess::{Config, Cull, Renderer};

    use super::super::command_line::tests::parse;
    use super::{FIRST_ROOM, Gpu, Model, Stage};

    #[test]
    fn room_grows_for_the_budget_and_for_no_other_limit() {
        let mut validated = ContextOptions::default();
        validated.validate = true;
        let context = Context::new(&validated).unwrap();
        let gpu = Gpu::new(&context).unwrap();
        // SAFETY: the context outlives the renderer, and every frame is waited for.
        let mut renderer = unsafe { Renderer::new(context.host(), &Config::default()) }.unwrap();
        for (limit, triangles, capped) in [("--max-level=2", 12 << 4, true), ("--max-level=8", 12 << 16, false)] {
            let options = parse(["sample:cube", "--surface=flat", "--level=8", limit]);
            let model = Arc::new(Model::build(options.clone(), None).unwrap());
            let (detail, wanted) = (options.detail(&model.scene, Cull::None).unwrap(), options.model_options());
            let mut stage = Stage::upload(&gpu, &mut renderer, model).unwrap();
            let last = loop {
                // SAFETY: the commands are recording, and have run before their statistics are taken.
                let statistics = unsafe {
                    let frame = gpu.run(|commands| {
                        stage.configure(&mut renderer, commands, &wanted)?;
                        Ok(renderer.tessellate(commands, &detail, &stage.instances).map(drop)?)
                    });
                    frame.map(|()| renderer.finish().unwrap().clone()).unwrap()
                };
                stage.learn_from(&statistics);
                if !stage.is_behind(&wanted) {
                    break statistics;
                }
            };
            assert_eq!((last.triangles, last.capped, stage.room == FIRST_ROOM), (triangles, capped, capped));
        }
        context.check().unwrap();
    }
}
