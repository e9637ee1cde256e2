//! The event loop: it draws only when something has changed, and sleeps in between.

use std::path::PathBuf;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError, TryLockError};
use std::time::{Duration, Instant};

use anyhow::{Result, ensure};
use egui::{Order, Popup, Rect, ViewportId};
use vktess::glam::DVec2;
use vktess::{Cull, Renderer};
use winit::application::ApplicationHandler;
use winit::event::{ElementState, WindowEvent};
use winit::event_loop::{ActiveEventLoop, ControlFlow};
use winit::window::{WindowAttributes, WindowId};

use super::gpu::Gpu;
use super::input::{Focus, Input};
use super::model::Model;
use super::screen::Screen;
use super::stage::Stage;
use super::state::{Request, State, unused_name};
use super::viewport::Viewport;
use super::watch::Watch;
use super::work::{Done, Workers};
use super::{hud, panel, theme, timeline, toolbar};
use crate::terminal;

/// All that exists only while the window does.
struct Shell<'a> {
    viewport: Viewport<'a>,
    egui: egui_winit::State,
    screen: Screen<'a>,
    /// Where the viewport is, in egui's points.
    area: Rect,
    occluded: bool,
}

pub struct App<'scope, 'a> {
    gpu: &'a Gpu<'a>,
    /// A worker holds it during an upload. The window then goes on with the picture that it has.
    renderer: &'a Mutex<Renderer>,
    workers: Workers<'scope, 'a>,
    attributes: WindowAttributes,
    shell: Option<Shell<'a>>,
    state: State,
    input: Input,
    watch: Watch,
    /// The watch for the files that are being loaded, which takes over if they load.
    next_watch: Option<Watch>,
    /// The files have to be read again, whatever the options.
    stale: bool,
    /// When the panel wants its next frame.
    repaint_at: Option<Instant>,
    failure: Option<anyhow::Error>,
}

fn lock(renderer: &Mutex<Renderer>) -> MutexGuard<'_, Renderer> {
    renderer.lock().unwrap_or_else(PoisonError::into_inner)
}

impl<'scope, 'a> App<'scope, 'a> {
    pub fn new(
        gpu: &'a Gpu<'a>,
        renderer: &'a Mutex<Renderer>,
        workers: Workers<'scope, 'a>,
        state: State,
        attributes: WindowAttributes,
    ) -> Self {
        Self {
            gpu,
            renderer,
            workers,
            attributes,
            shell: None,
            watch: Watch::new(&state.options),
            state,
            input: Input::default(),
            next_watch: None,
            stale: true,
            repaint_at: None,
            failure: None,
        }
    }

    pub fn outcome(self) -> Result<()> {
        self.failure.map_or(Ok(()), Err)
    }

    fn stop_on_error(&mut self, events: &ActiveEventLoop, outcome: Result<()>) {
        if let Err(error) = outcome.and_then(|()| Ok(self.gpu.context.check()?)) {
            self.failure.get_or_insert(error);
            events.exit();
        }
    }

    fn request_redraw(&self) {
        self.shell.iter().for_each(|shell| shell.screen.window.request_redraw());
    }

    fn open_window(&mut self, events: &ActiveEventLoop) -> Result<()> {
        let screen = Screen::new(self.gpu, events.create_window(self.attributes.clone())?)?;
        let (context, window) = (egui::Context::default(), &screen.window);
        theme::install(&context);
        let egui =
            egui_winit::State::new(context, ViewportId::ROOT, window, Some(window.scale_factor() as f32), None, None);
        let viewport = Viewport::new(self.gpu, screen.picture_format());
        self.shell = Some(Shell { viewport, egui, screen, area: Rect::NOTHING, occluded: false });
        // The first frame lays the panel out, which gives the size that the model is framed for.
        self.redraw()
    }

    fn handle(&mut self, event: &WindowEvent) -> Result<()> {
        let Some(shell) = &mut self.shell else { return Ok(()) };
        match event {
            WindowEvent::RedrawRequested => return self.redraw(),
            WindowEvent::CloseRequested | WindowEvent::Destroyed => self.state.requests.push(Request::Quit),
            WindowEvent::Occluded(occluded) => shell.occluded = *occluded,
            _ => {}
        }
        let context = shell.egui.egui_ctx();
        let (scale, menu_open) = (context.pixels_per_point(), Popup::is_any_open(context));
        let pointer = egui::pos2(self.input.pointer.x as f32, self.input.pointer.y as f32) / scale;
        let covered = context.layer_id_at(pointer).is_some_and(|layer| layer.order != Order::Background);
        let focus = Focus {
            pointer: shell.area.contains(pointer) && !covered && !menu_open,
            keys: !context.egui_wants_keyboard_input() && !menu_open,
            corner: DVec2::new(shell.area.min.x.into(), shell.area.min.y.into()) * f64::from(scale),
        };
        self.input.handle(event, &focus, &mut self.state, &shell.viewport)?;
        if shell.egui.on_window_event(&shell.screen.window, event).repaint {
            shell.screen.window.request_redraw();
        }
        // A slider misses a tap whose press and release fall into one frame.
        if !focus.pointer && matches!(event, WindowEvent::MouseInput { state: ElementState::Pressed, .. }) {
            self.redraw()?;
        }
        Ok(())
    }

    fn redraw(&mut self) -> Result<()> {
        let (Some(shell), state) = (&mut self.shell, &mut self.state) else { return Ok(()) };
        let (window, context) = (&shell.screen.window, shell.egui.egui_ctx().clone());
        let window_size: [u32; 2] = window.inner_size().into();
        if shell.occluded || window_size.contains(&0) || window.is_minimized() == Some(true) {
            return Ok(());
        }
        let under_way = self.input.fly(state);
        let mut output = context.run_ui(shell.egui.take_egui_input(window), |ui| {
            if state.panels && ui.available_width() >= panel::LEAST_WINDOW_WIDTH {
                panel::show(ui, state);
                toolbar::show(ui, state);
                timeline::show(ui, state);
            }
            shell.area = ui.available_rect_before_wrap();
            hud::show(ui, shell.area, state);
        });
        shell.egui.handle_platform_output(window, std::mem::take(&mut output.platform_output));
        shell.screen.update_textures(&mut output.textures_delta)?;
        let delay = output.viewport_output.get(&ViewportId::ROOT).map_or(Duration::MAX, |root| root.repaint_delay);
        self.repaint_at = Instant::now().checked_add(delay);

        let scale = output.pixels_per_point;
        let [corner, end] = [shell.area.min, shell.area.max].map(|at| [at.x, at.y].map(|x| (x * scale).round() as u32));
        state.options.size = [0, 1].map(|axis| end[axis].min(window_size[axis]).saturating_sub(corner[axis]).max(1));

        let Some(frame) = shell.screen.begin()? else { return Ok(()) };
        // It is held until the frame is submitted, so that an upload's commands run in the order of their recording.
        let mut renderer = match self.renderer.try_lock() {
            Ok(renderer) => Some(renderer),
            Err(TryLockError::Poisoned(poisoned)) => Some(poisoned.into_inner()),
            Err(TryLockError::WouldBlock) => None,
        };
        let drawn = match (&mut renderer, state.shot()) {
            (Some(renderer), Ok(Some(shot))) => shell.viewport.update(renderer, &frame, &shot).map(Some),
            (_, shot) => shot.map(|_| None),
        };
        let shapes = context.tessellate(std::mem::take(&mut output.shapes), scale);
        shell.screen.finish(frame, shell.viewport.canvas().map(|canvas| (canvas, corner)), &shapes, scale)?;

        let again = match drawn {
            Ok(None) => false,
            Ok(Some(statistics)) => {
                state.accept();
                let news = statistics.map(|statistics| state.record(statistics)).is_some();
                news || shell.viewport.is_busy()
            }
            Err(error) => {
                let first_time = state.error != Some(format!("{error:#}"));
                state.refuse(error)?;
                first_time
            }
        };
        if again || under_way {
            shell.screen.window.request_redraw();
        }
        Ok(())
    }

    /// Starts to make the model that the options ask for, unless it is there or another is on its way.
    fn load_if_needed(&mut self) {
        let state = &mut self.state;
        let current = state.model.clone().filter(|_| !self.stale);
        if state.loading || current.as_ref().is_some_and(|model| model.serves(&state.options)) {
            return;
        }
        let options = state.options.clone();
        (state.loading, self.stale, self.next_watch) = (true, false, Some(Watch::new(&options)));
        self.workers.start_detached(move || Model::build(options, current).map(Box::new), Done::Built);
        self.request_redraw();
    }

    fn receive(&mut self, done: Done) -> Result<()> {
        let (gpu, renderer, state) = (self.gpu, self.renderer, &mut self.state);
        match done {
            Done::Built(Ok(model)) => {
                self.workers.start(move || Stage::upload(gpu, &mut lock(renderer), model.into()), Done::Uploaded);
            }
            Done::Uploaded(Ok(stage)) => {
                let Some(shell) = &mut self.shell else { return Ok(()) };
                shell.screen.window.set_title(&format!("vktess - {}", stage.model.name()));
                state.loading = false;
                state.show(Arc::clone(&stage.model));
                shell.viewport.set_stage(&mut lock(renderer), stage)?;
                self.watch = self.next_watch.take().unwrap_or_else(|| Watch::new(&state.options));
            }
            Done::Built(Err(error)) | Done::Uploaded(Err(error)) => {
                state.loading = false;
                state.refuse(error)?;
            }
            Done::Saved(outcome) => {
                state.saving = false;
                match outcome {
                    Ok(path) => state.notify(format!("Saved {}", std::path::absolute(&path).unwrap_or(path).display())),
                    // An export checks for the validation layer's messages, and so takes them away from `stop_on_error`.
                    Err(error) if matches!(error.downcast_ref(), Some(vktess::Error::Validation(_))) => {
                        return Err(error);
                    }
                    Err(error) => state.complain(&error),
                }
            }
        }
        self.request_redraw();
        Ok(())
    }

    fn serve(&mut self, request: Request, events: &ActiveEventLoop) -> Result<()> {
        match request {
            Request::Quit => events.exit(),
            Request::Reload => self.stale = true,
            Request::Screenshot | Request::Export if self.state.saving => self.state.notify("Still saving"),
            Request::Screenshot => self.save_screenshot()?,
            Request::Export => self.export()?,
            Request::CopyCommand => self.copy_command()?,
        }
        Ok(())
    }

    fn save_screenshot(&mut self) -> Result<()> {
        // The canvas may be behind the keys that came just before this one.
        self.redraw()?;
        let canvas = self.shell.as_ref().and_then(|shell| shell.viewport.canvas());
        let Some((canvas, model)) = canvas.zip(self.state.model.as_ref()) else { return Ok(()) };
        let (picture, path) = (canvas.picture()?, PathBuf::from(unused_name(model, "png")));
        self.state.saving = true;
        self.workers.start(move || Ok(picture.save(&path).map(|()| path)?), Done::Saved);
        Ok(())
    }

    /// The whole surface, as `vktess export` writes it; but a frozen mesh is written as it is, culled.
    fn export(&mut self) -> Result<()> {
        let Some((mut shot, model)) = self.state.shot()?.zip(self.state.model.clone()) else { return Ok(()) };
        if shot.frozen.is_none() {
            shot.detail.cull = Cull::None;
        }
        let context = self.gpu.context;
        let options = self.state.options_now();
        let path = PathBuf::from(unused_name(&model, self.state.export_extension));
        let job = move || {
            ensure!(!options.splats, "a file of triangles cannot hold splats; turn them off");
            let is_waving = shot.seconds != 0.0 && model.scene.animation.is_none();
            let is_playing = shot.seconds != 0.0 && !is_waving;
            let reloaded = is_playing.then(|| options.scene()).transpose()?;
            let mut offscreen = options.upload(context, reloaded.as_ref().unwrap_or(&model.scene), Some(&path))?;
            for (part, points) in model.wave(shot.seconds).enumerate().filter(|_| is_waving) {
                offscreen.set_points(part, &points)?;
            }
            offscreen.export(&shot.detail)?.0.save(&path)?;
            Ok(path)
        };
        self.state.saving = true;
        self.workers.start(job, Done::Saved);
        Ok(())
    }

    /// It is printed too, for a display without a clipboard.
    fn copy_command(&mut self) -> Result<()> {
        let Some((shell, (command, lost))) = self.shell.as_mut().zip(self.state.command()) else { return Ok(()) };
        terminal::print(&command)?;
        shell.egui.set_clipboard_text(command);
        self.state.notify(match lost.is_empty() {
            true => "Copied the render command".into(),
            false => format!("Copied the render command, which leaves out the {}", lost.join(" and the ")),
        });
        Ok(())
    }
}

impl ApplicationHandler<Done> for App<'_, '_> {
    fn resumed(&mut self, events: &ActiveEventLoop) {
        if self.shell.is_none() {
            self.load_if_needed();
            let outcome = self.open_window(events);
            self.stop_on_error(events, outcome);
        }
    }

    fn window_event(&mut self, events: &ActiveEventLoop, _: WindowId, event: WindowEvent) {
        if !events.exiting() {
            let mut outcome = self.handle(&event);
            for request in std::mem::take(&mut self.state.requests) {
                outcome = outcome.and_then(|()| self.serve(request, events));
                self.request_redraw();
            }
            self.stop_on_error(events, outcome);
        }
    }

    fn user_event(&mut self, events: &ActiveEventLoop, done: Done) {
        let outcome = self.receive(done);
        self.stop_on_error(events, outcome);
    }

    fn about_to_wait(&mut self, events: &ActiveEventLoop) {
        if events.exiting() {
            return;
        }
        let now = Instant::now();
        self.stale |= self.watch.poll(now);
        self.load_if_needed();
        if self.repaint_at.take_if(|due| *due <= now).is_some() {
            self.request_redraw();
        }
        events.set_control_flow(ControlFlow::WaitUntil(
            self.repaint_at.map_or(self.watch.due, |due| due.min(self.watch.due)),
        ));
    }

    /// The window and the clipboard must go while the display's connection is still open.
    fn exiting(&mut self, _: &ActiveEventLoop) {
        self.shell = None;
    }
}
