//! The pointer and the keys in the viewport. It takes the window's own events, so no motion is lost to a slow frame.

use std::collections::HashSet;
use std::time::{Duration, Instant};

use anyhow::Result;
use vktess::Shading;
use vktess::glam::{DVec2, DVec3};
use winit::event::{ElementState, KeyEvent, MouseButton, MouseScrollDelta, WindowEvent};
use winit::keyboard::{Key, KeyCode, ModifiersState, NamedKey, PhysicalKey};

use super::navigation::Navigate;
use super::state::{Request, State};
use super::viewport::Viewport;

/// As the panel lists them.
pub const CONTROLS: &[(&str, &str)] = &[
    ("Drag", "Orbit"),
    ("Right drag", "Pan; also middle or Shift"),
    ("Wheel", "Zoom towards the pointer"),
    ("Double click", "Orbit round that point"),
    ("F", "Frame the model"),
    ("V", "Fly, with W A S D, Q E, Shift"),
    ("O", "Orthographic"),
    ("X  C  G", "Wireframe, cage, grid"),
    ("Z", "Freeze the detail"),
    ("Space", "Animate the cage"),
    ("-  +", "Coarser, finer"),
    ("T", "Next tessellator"),
    ("1 to 9, 0", "Shading"),
    ("R", "Reload"),
    ("P", "Save a screenshot"),
    ("Ctrl+E", "Export the mesh"),
    ("Ctrl+C", "Copy the render command"),
    ("H", "Hide the panels"),
    ("Esc", "Quit"),
];

/// By their place on the keyboard, whatever its layout.
const FLIGHT: [(KeyCode, DVec3); 6] = [
    (KeyCode::KeyW, DVec3::Z),
    (KeyCode::KeyS, DVec3::NEG_Z),
    (KeyCode::KeyD, DVec3::X),
    (KeyCode::KeyA, DVec3::NEG_X),
    (KeyCode::KeyE, DVec3::Y),
    (KeyCode::KeyQ, DVec3::NEG_Y),
];
const ZOOM_PER_NOTCH: f64 = 1.18;
const PIXELS_PER_NOTCH: f64 = 50.0;
/// For a drag from the top of the viewport to its bottom.
const ORBIT_RADIANS: f64 = 4.5;
const DOUBLE_CLICK: Duration = Duration::from_millis(350);

enum Drag {
    Turn,
    /// With the point that was taken hold of.
    Pan(DVec3),
}

/// What the panel leaves to the viewport at the moment of an event.
pub struct Focus {
    pub pointer: bool,
    pub keys: bool,
    /// The viewport's top left corner in the window, in pixels.
    pub corner: DVec2,
}

#[derive(Default)]
pub struct Input {
    /// In the window's pixels.
    pub pointer: DVec2,
    modifiers: ModifiersState,
    drag: Option<(MouseButton, Drag)>,
    /// When the left button last went down, if the pointer has stayed near that place.
    click: Option<(Instant, DVec2)>,
    held: HashSet<KeyCode>,
    last_step: Option<Instant>,
}

impl Input {
    pub fn handle(&mut self, event: &WindowEvent, focus: &Focus, state: &mut State, viewport: &Viewport) -> Result<()> {
        let (pixel, size) = (self.pointer - focus.corner, state.options.size);
        let beside_target = state.camera.point_beside_target(pixel, size);
        let under_pointer = || viewport.pick(pixel).map(|point| point.unwrap_or(beside_target));
        match *event {
            WindowEvent::ModifiersChanged(modifiers) => self.modifiers = modifiers.state(),
            WindowEvent::Focused(false) => self.held.clear(),
            WindowEvent::CursorMoved { position, .. } => self.move_to(DVec2::new(position.x, position.y), state),
            WindowEvent::MouseInput { state: ElementState::Released, button, .. } => {
                self.drag.take_if(|(held, _)| *held == button);
            }
            WindowEvent::MouseInput { button: MouseButton::Left, .. }
                if focus.pointer && !self.modifiers.shift_key() =>
            {
                self.drag = Some((MouseButton::Left, Drag::Turn));
                let earlier = self.click.replace((Instant::now(), self.pointer));
                if earlier.is_some_and(|(time, _)| time.elapsed() < DOUBLE_CLICK) {
                    state.camera.target = viewport.pick(pixel)?.unwrap_or(state.camera.target);
                }
            }
            WindowEvent::MouseInput { button, .. } if focus.pointer => {
                self.drag = Some((button, Drag::Pan(under_pointer()?)))
            }
            WindowEvent::MouseWheel { delta, .. } if focus.pointer => {
                let factor = ZOOM_PER_NOTCH.powf(match delta {
                    MouseScrollDelta::LineDelta(_, notches) => notches.into(),
                    MouseScrollDelta::PixelDelta(pixels) => pixels.y / PIXELS_PER_NOTCH,
                });
                if state.flying {
                    state.flying_speed = (state.flying_speed * factor).clamp(1e-5, 10.0);
                } else {
                    state.camera.zoom(factor, under_pointer()?, state.diagonal());
                }
            }
            WindowEvent::PinchGesture { delta, .. } if focus.pointer && delta.is_finite() => {
                state.camera.zoom(delta.exp(), under_pointer()?, state.diagonal());
            }
            WindowEvent::KeyboardInput { ref event, is_synthetic: false, .. } => self.key(event, focus.keys, state),
            WindowEvent::DroppedFile(ref path) => state.open(path.clone()),
            _ => {}
        }
        Ok(())
    }

    fn move_to(&mut self, pointer: DVec2, state: &mut State) {
        let (pixels, size) = (pointer - std::mem::replace(&mut self.pointer, pointer), state.options.size);
        self.click.take_if(|(_, place)| place.distance(pointer) > 4.0);
        let (camera, heights) = (&mut state.camera, pixels / f64::from(size[1]));
        match self.drag {
            Some((_, Drag::Turn)) if state.flying => camera.look_around(heights * 2.0 * camera.fov.to_radians()),
            Some((_, Drag::Turn)) => camera.orbit(heights * ORBIT_RADIANS),
            Some((_, Drag::Pan(held))) => camera.pan(pixels, held, size),
            None => {}
        }
    }

    fn key(&mut self, event: &KeyEvent, focused: bool, state: &mut State) {
        let command = self.modifiers.control_key() || self.modifiers.super_key();
        if let PhysicalKey::Code(code) = event.physical_key {
            if !event.state.is_pressed() {
                self.fly(state);
                self.held.remove(&code);
            } else if focused && state.flying && !command && FLIGHT.iter().any(|&(key, _)| key == code) {
                self.fly(state);
                self.held.insert(code);
                return;
            }
        }
        if !focused || !event.state.is_pressed() || event.repeat || self.modifiers.alt_key() {
            return;
        }
        match &event.logical_key {
            Key::Named(NamedKey::Escape) => state.requests.push(Request::Quit),
            Key::Named(NamedKey::Space) => state.toggle_animation(),
            Key::Character(letter) => shortcut(&letter.to_lowercase(), command, state),
            _ => {}
        }
    }

    /// Moves the camera for the time since the last call, and says whether it is still under way.
    pub fn fly(&mut self, state: &mut State) -> bool {
        let seconds = self.last_step.replace(Instant::now()).map_or(0.0, |last| last.elapsed().as_secs_f64());
        let direction: DVec3 = FLIGHT.iter().filter(|(key, _)| self.held.contains(key)).map(|&(_, way)| way).sum();
        let speed = state.flying_speed * state.diagonal() * if self.modifiers.shift_key() { 4.0 } else { 1.0 };
        let moving = state.flying && direction != DVec3::ZERO;
        if moving {
            state.camera.fly(direction.normalize() * speed * seconds.min(0.5));
        }
        moving
    }
}

fn shortcut(letter: &str, command: bool, state: &mut State) {
    match (letter, command) {
        ("c", true) => state.requests.push(Request::CopyCommand),
        ("e", true) => state.requests.push(Request::Export),
        (_, true) => {}
        ("p", _) => state.requests.push(Request::Screenshot),
        ("r", _) => state.requests.push(Request::Reload),
        ("f", _) => state.frame_model(),
        ("v", _) => state.toggle_flying(),
        ("o", _) => state.toggle_projection(),
        ("x", _) => state.toggle_wireframe(),
        ("z", _) => state.toggle_frozen(),
        ("t", _) => state.next_tessellator(),
        ("c", _) => state.cage ^= true,
        ("g", _) => state.grid ^= true,
        ("h", _) => state.panels ^= true,
        ("-", _) => state.scale_tolerance(2.0),
        ("+" | "=", _) => state.scale_tolerance(0.5),
        ("0", _) => state.options.shading = Shading::Checker,
        _ => {
            let shading = letter.parse::<usize>().ok().and_then(|digit| Shading::ALL.get(digit.checked_sub(1)?));
            state.options.shading = *shading.unwrap_or(&state.options.shading);
        }
    }
}
