//! The strip below the viewport of a file that moves: play, the clip, and the time.

use egui::{Button, ComboBox, Frame, Margin, Panel, Ui};

use super::state::State;
use super::theme;
use super::widgets::{self, Scale};

/// Fits "Pause", so that the slider does not jump when the button's text changes.
const BUTTON_WIDTH: f32 = 56.0;
const MENU_WIDTH: f32 = 140.0;

pub fn show(ui: &mut Ui, state: &mut State) {
    let Some(model) = state.model.clone() else { return };
    let Some(animation) = &model.scene.animation else { return };
    let frame = Frame::new().fill(theme::PANEL).inner_margin(Margin::symmetric(10, 7));
    Panel::bottom("timeline").resizable(false).frame(frame).show(ui, |ui| {
        ui.horizontal(|ui| {
            let button = Button::new(if state.animated_since.is_some() { "Pause" } else { "Play" });
            let size = [BUTTON_WIDTH, ui.spacing().interact_size.y];
            if ui.add_sized(size, button).on_hover_text("Play the file's own motion (Space)").clicked() {
                state.toggle_animation();
            }
            let menu = ComboBox::from_id_salt("clip").width(MENU_WIDTH).truncate();
            menu.selected_text(&animation.clip().name).show_ui(ui, |ui| {
                for clip in animation.clips() {
                    if ui.add(Button::selectable(clip == animation.clip(), &clip.name)).clicked() {
                        state.choose_clip(&clip.name);
                    }
                }
            });
            if let Some(time) = widgets::number(ui, state.now(), Scale::linear(0.0..=animation.clip().seconds, " s")) {
                state.time = time;
                state.animated_since = None;
            }
        });
    });
    if !ui.input(|input| input.pointer.any_down()) {
        state.settle_time();
    }
}
