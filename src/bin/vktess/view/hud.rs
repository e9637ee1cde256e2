//! What floats over the viewport: the figures, the axes, and messages.

use std::time::Instant;

use egui::{Align2, Area, Color32, FontId, Id, Rect, Rgba, RichText, Sense, Stroke, Ui, Vec2, vec2};
use vktess::glam::DVec3;

use super::navigation::Navigate;
use super::state::State;
use super::viewport::BACKGROUND;
use super::{figures, theme};

const MARGIN: f32 = 12.0;
const AXES: [(&str, DVec3, Color32); 3] = [
    ("X", DVec3::X, Color32::from_rgb(240, 96, 104)),
    ("Y", DVec3::Y, Color32::from_rgb(138, 204, 84)),
    ("Z", DVec3::Z, Color32::from_rgb(88, 156, 250)),
];

pub fn show(ui: &mut Ui, viewport: Rect, state: &mut State) {
    // Before the first model the screen has no picture to put here.
    if state.model.is_none() {
        ui.painter().rect_filled(viewport, 0.0, Rgba::from_rgb(BACKGROUND[0], BACKGROUND[1], BACKGROUND[2]));
    }
    let floating = |name: &str, corner: Align2| {
        let area = Area::new(Id::new(name)).pivot(corner).fixed_pos(corner.pos_in_rect(&viewport.shrink(MARGIN)));
        area.constrain_to(viewport).fade_in(false).interactable(false)
    };
    if state.panels && !state.history.is_empty() {
        let folded = state.figures_folded.unwrap_or(viewport.width() < 720.0 || viewport.height() < 480.0);
        let before = ui.memory(|memory| memory.area_rect("figures")).map(|rect| rect.size().round());
        let card = floating("figures", Align2::LEFT_BOTTOM).interactable(true).sense(Sense::click());
        let card = card.show(ui.ctx(), |ui| theme::card().show(ui, |ui| figures::show(ui, state, folded)));
        if card.response.clone().on_hover_text(if folded { "Click for more" } else { "Click to fold" }).clicked() {
            state.figures_folded = Some(!folded);
        }
        // It is placed by the size that it had in the frame before.
        if before.is_some_and(|size| (size - card.response.rect.size()).length() > 2.0) {
            ui.ctx().request_repaint();
        }
        floating("axes", Align2::RIGHT_TOP).interactable(true).show(ui.ctx(), |ui| axes(ui, state));
    }
    floating("status", Align2::LEFT_TOP).interactable(state.error.is_some()).show(ui.ctx(), |ui| {
        ui.set_max_width((viewport.width() - 130.0).clamp(120.0, 640.0));
        messages(ui, state);
    });
    if ui.input(|input| !input.raw.hovered_files.is_empty()) {
        ui.painter().rect_filled(viewport, 0.0, theme::ACCENT.gamma_multiply(0.35));
        ui.painter().text(
            viewport.center(),
            Align2::CENTER_CENTER,
            "Drop to open",
            FontId::proportional(24.0),
            theme::TEXT,
        );
    }
}

fn messages(ui: &mut Ui, state: &mut State) {
    state.notice.take_if(|(_, until)| *until <= Instant::now());
    if let Some((_, until)) = &state.notice {
        ui.ctx().request_repaint_after(until.saturating_duration_since(Instant::now()));
    }
    let flying = || {
        format!(
            "Flying at {:.3} a second. W A S D and Q E move; the wheel sets the speed.",
            state.flying_speed * state.diagonal()
        )
    };
    let lines = [
        (state.frozen.filter(|_| state.panels).map(|_| "The detail is frozen for the blue camera.".into()), theme::ICE),
        ((state.flying && state.panels).then(flying), theme::TEXT),
        (state.loading.then(|| "Loading…".into()), theme::TEXT),
        (state.saving.then(|| "Saving…".into()), theme::TEXT),
        (state.notice.as_ref().map(|(text, _)| text.clone()), theme::TEXT),
    ];
    if let Some(error) = state.error.clone() {
        theme::card().stroke(Stroke::new(1.0, theme::ERROR)).show(ui, |ui| {
            ui.label(RichText::new(error).color(theme::ERROR));
            if ui.button("Dismiss").clicked() {
                state.error = None;
            }
        });
    }
    for (text, color) in lines.into_iter().filter_map(|(text, color)| Some((text?, color))) {
        theme::card().show(ui, |ui| ui.label(RichText::new(text).color(color)));
    }
}

/// The world's axes as the camera sees them. A click on an end looks from that side.
fn axes(ui: &mut Ui, state: &mut State) {
    const ARM: f32 = 30.0;
    const KNOB: f32 = 8.5;
    let (rect, _) = ui.allocate_exact_size(Vec2::splat(2.0 * (ARM + KNOB + 1.0)), Sense::hover());
    let to_view = state.camera.basis().transpose();
    let mut ends: Vec<_> =
        AXES.iter().flat_map(|&(name, axis, color)| [(name, axis, color), ("", -axis, color)]).collect();
    ends.sort_by(|a, b| (to_view * a.1).z.total_cmp(&(to_view * b.1).z));
    for (name, axis, color) in ends {
        let seen = (to_view * axis).as_vec3();
        let end = rect.center() + vec2(seen.x, -seen.y) * ARM;
        let id = ui.id().with(axis.to_array().map(f64::to_bits));
        let knob = ui.interact(Rect::from_center_size(end, Vec2::splat(2.0 * KNOB)), id, Sense::click());
        let color = if knob.hovered() { theme::TEXT } else { color };
        if name.is_empty() {
            ui.painter().circle(
                end,
                KNOB - 2.5,
                color.gamma_multiply(0.2),
                Stroke::new(1.0, color.gamma_multiply(0.7)),
            );
        } else {
            ui.painter().line_segment([rect.center(), end], Stroke::new(2.0, color));
            ui.painter().circle_filled(end, KNOB, color);
            ui.painter().text(end, Align2::CENTER_CENTER, name, FontId::monospace(11.0), Color32::BLACK);
        }
        if knob.clicked() {
            state.look_from(axis);
        }
    }
}
