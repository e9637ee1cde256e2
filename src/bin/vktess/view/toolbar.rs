//! The switches and commands above the viewport.

use egui::{Button, Frame, Margin, Panel, Ui};

use super::state::{Request, State};
use super::theme;
use super::widgets::sentence;

pub fn show(ui: &mut Ui, state: &mut State) {
    let frame = Frame::new().fill(theme::PANEL).inner_margin(Margin::symmetric(10, 7));
    Panel::top("toolbar").resizable(false).frame(frame).show(ui, |ui| {
        ui.spacing_mut().item_spacing.x = 4.0;
        ui.style_mut().wrap_mode = Some(egui::TextWrapMode::Extend);
        ui.horizontal_wrapped(|ui| {
            switches(ui, state);
            gap(ui);
            commands(ui, state);
        });
    });
}

/// Between groups of buttons. Unlike a button it does not wrap, so it must not run past the end of a line.
fn gap(ui: &mut Ui) {
    ui.add_space(ui.available_size_before_wrap().x.clamp(0.0, 10.0));
}

fn switch(ui: &mut Ui, name: &str, on: bool, tip: &str) -> bool {
    ui.add(Button::new(name).selected(on)).on_hover_text(tip).clicked()
}

fn switches(ui: &mut Ui, state: &mut State) {
    let refusal = state.wireframe_refusal();
    let button = ui.add_enabled(refusal.is_none(), Button::new("Wireframe").selected(state.wireframe));
    let button = button.on_disabled_hover_text(sentence(&refusal.unwrap_or_default()));
    if button.on_hover_text("The edges of the triangles (X)").clicked() {
        state.toggle_wireframe();
    }
    state.cage ^= switch(ui, "Cage", state.cage, "The control mesh (C)");
    state.grid ^= switch(ui, "Grid", state.grid, "The ground (G)");
    gap(ui);
    if switch(ui, "Freeze detail", state.frozen.is_some(), "Keep the triangles of this view, and walk round them (Z)") {
        state.toggle_frozen();
    }
    // A file that moves by itself has the timeline instead.
    let tip = "Move the control points every frame (Space)";
    if state.clip_seconds().is_none() && switch(ui, "Animate", state.animated_since.is_some(), tip) {
        state.toggle_animation();
    }
    gap(ui);
    if switch(ui, "Frame", false, "Bring the whole model into view (F)") {
        state.frame_model();
    }
    if switch(ui, "Fly", state.flying, "Walk through the scene instead of round it (V)") {
        state.toggle_flying();
    }
    if switch(ui, "Ortho", state.camera.ortho.is_some(), "An orthographic camera (O)") {
        state.toggle_projection();
    }
}

fn commands(ui: &mut Ui, state: &mut State) {
    if switch(ui, "Screenshot", false, "Save the viewport in the working directory (P)") {
        state.requests.push(Request::Screenshot);
    }
    let export = ui.menu_button("Export", |ui| {
        for extension in ["ply", "obj", "glb", "stl"] {
            let shortcut = if extension == state.export_extension { "Ctrl+E" } else { "" };
            if ui.add(Button::new(extension.to_uppercase()).shortcut_text(shortcut)).clicked() {
                state.export_extension = extension;
                state.requests.push(Request::Export);
            }
        }
    });
    export.response.on_hover_text("Save the triangles in the working directory");
    if switch(ui, "Copy command", false, "The vktess render command that draws this view (Ctrl+C)") {
        state.requests.push(Request::CopyCommand);
    }
}
