//! `vktess view`: a window on a model, with every setting at hand.
//!
//! The [`panel`] and the [`input`] change a [`state::State`]. The [`app`] turns that into a [`viewport::Shot`] each
//! frame, which is drawn only if it differs from the last; the [`screen`] puts the picture and the panel together.

mod app;
mod canvas;
mod command_line;
mod figures;
mod gpu;
mod hud;
mod input;
mod lines;
mod model;
mod navigation;
mod overlays;
mod panel;
mod screen;
mod stage;
mod state;
mod swapchain;
mod theme;
mod timeline;
mod toolbar;
mod viewport;
mod watch;
mod widgets;
mod work;

use std::sync::Mutex;

use anyhow::{Context as _, anyhow, ensure};
use clap::parser::ValueSource;
use clap::{ArgMatches, Command};
use raw_window_handle::HasDisplayHandle;
use vktess::headless::Context;
use vktess::{Config, Renderer, ash};
use winit::dpi::{LogicalSize, PhysicalSize};
use winit::event_loop::EventLoop;
use winit::window::Window;

use crate::options::{Device, Options};
use app::App;
use gpu::{FRAMES_IN_FLIGHT, Gpu};
use state::State;
use work::Workers;

const EXAMPLES: &str = "\
Examples:
  vktess view
  vktess view cage.obj --shading zebra
  vktess view heights.png --tessellator bisect --size 1920x1080";

#[derive(clap::Args)]
#[command(
    after_help = EXAMPLES,
    mut_arg("model", |model| model.required(false).default_value("sample:lattice")),
    mut_arg("size", |size| size.default_value("1440x900").help("The window's size, in pixels")),
    mut_arg("msaa", |msaa| msaa.help("Samples a pixel [default: 4; 1 on a software driver]")),
)]
pub struct Arguments {
    #[command(flatten)]
    options: Options,
    #[command(flatten)]
    device: Device,
    #[command(flatten)]
    size_given: SizeGiven,
}

/// A size that was asked for is in pixels, but the default grows with the display's scale.
struct SizeGiven(bool);

impl clap::FromArgMatches for SizeGiven {
    fn from_arg_matches(matches: &ArgMatches) -> Result<Self, clap::Error> {
        Ok(Self(matches.value_source("size") != Some(ValueSource::DefaultValue)))
    }

    fn update_from_arg_matches(&mut self, matches: &ArgMatches) -> Result<(), clap::Error> {
        Self::from_arg_matches(matches).map(|given| *self = given)
    }
}

impl clap::Args for SizeGiven {
    fn augment_args(command: Command) -> Command {
        command
    }

    fn augment_args_for_update(command: Command) -> Command {
        command
    }
}

pub fn run(Arguments { options, device, size_given }: &Arguments) -> anyhow::Result<()> {
    options.check()?;
    let events = EventLoop::with_user_event().build().map_err(|error| {
        // It starts with a place in winit's source.
        let error = error.to_string();
        let cause = error.split_once(": ").map_or(&*error, |(_, cause)| cause).trim_end_matches('.');
        anyhow!("there is no display to open a window on ({cause}); `vktess render MODEL -o OUT.png` needs none")
    })?;
    let mut wanted = device.context_options();
    let extensions = ash_window::enumerate_required_extensions(events.display_handle()?.as_raw())?;
    // SAFETY: these are ash's own constants, which are static and end in a zero.
    wanted.instance_extensions = extensions.iter().map(|&name| unsafe { std::ffi::CStr::from_ptr(name) }).collect();
    wanted.device_extensions = vec![ash::khr::swapchain::NAME];
    let context = Context::new(&wanted).map_err(|error| match error {
        vktess::Error::Vulkan(ash::vk::Result::ERROR_EXTENSION_NOT_PRESENT) => {
            anyhow!("this Vulkan driver cannot draw to this display; use another, or `vktess render`")
        }
        other => other.into(),
    })?;
    let name = &context.device().name;
    ensure!(context.device().version >= [1, 3, 0], "{name}: the viewer needs Vulkan 1.3; use `vktess render`");
    options.model_options().check(&context.host().features).with_context(|| name.clone())?;

    let window = Window::default_attributes().with_title("vktess");
    let window = match size_given {
        SizeGiven(true) => window.with_inner_size(PhysicalSize::<u32>::from(options.size)),
        SizeGiven(false) => window.with_inner_size(LogicalSize::<u32>::from(options.size)),
    };
    {
        let (gpu, mut config) = (Gpu::new(&context)?, Config::default());
        config.frames_in_flight = FRAMES_IN_FLIGHT as u32;
        // SAFETY: the context outlives this block, and the app and every worker wait for what they submit.
        let renderer = Mutex::new(unsafe { Renderer::new(context.host(), &config) }?);
        std::thread::scope(|scope| {
            let workers = Workers::new(scope, events.create_proxy());
            let mut app = App::new(&gpu, &renderer, workers, State::new(options.clone(), &context)?, window);
            events.run_app(&mut app)?;
            app.outcome()
        })?;
    }
    Ok(context.close()?)
}
