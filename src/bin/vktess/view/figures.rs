//! What the latest frames cost: counts, and a plot of each pass's time.

use std::collections::VecDeque;

use egui::{Align, Align2, Color32, FontId, Layout, Rect, RichText, Sense, Ui, pos2, vec2};
use vktess::Statistics;

use super::state::{HISTORY, State};
use super::theme;
use super::widgets::grouped;

const WIDTH: f32 = 216.0;
const COLORS: [Color32; 10] = [
    Color32::from_rgb(74, 136, 220),
    Color32::from_rgb(245, 166, 66),
    Color32::from_rgb(96, 200, 150),
    Color32::from_rgb(226, 110, 150),
    Color32::from_rgb(170, 134, 240),
    Color32::from_rgb(226, 214, 100),
    Color32::from_rgb(90, 205, 225),
    Color32::from_rgb(232, 112, 88),
    Color32::from_rgb(150, 170, 70),
    Color32::from_rgb(240, 200, 220),
];

/// Folded, it is two lines without the plot.
pub fn show(ui: &mut Ui, state: &State, folded: bool) {
    let Some(latest) = state.history.back() else { return };
    ui.set_width(WIDTH);
    ui.spacing_mut().item_spacing.y = 1.0;
    ui.spacing_mut().interact_size.y = 16.0;
    ui.horizontal(|ui| {
        ui.label(RichText::new(grouped(latest.triangles)).heading().color(theme::TEXT));
        ui.label("triangles");
        if latest.capped {
            ui.with_layout(Layout::right_to_left(Align::Center), |ui| ui.colored_label(theme::WARNING, "capped"));
        }
    });
    let memory = format!("{:.1} MB", latest.gpu_bytes as f64 / 1e6);
    if folded {
        let (time, calls) = (milliseconds(total(latest)), latest.draw_calls);
        ui.small(format!("{time}, {memory}, {calls} draw call{}", if calls == 1 { "" } else { "s" }));
        return;
    }
    if latest.capped {
        let advice = "Coarser than asked: the budget, the max level or the tessellator's 64 segments ran out.";
        ui.label(RichText::new(advice).small().color(theme::WARNING));
    }
    ui.add_space(3.0);
    figure(ui, None, "Visible faces", format!("{} of {}", grouped(latest.visible_faces), grouped(latest.faces)));
    figure(ui, None, "Draw calls", grouped(latest.draw_calls.into()));
    figure(ui, None, "Memory", memory);
    if !latest.passes.is_empty() {
        figure(ui, None, "GPU time", milliseconds(total(latest)));
        ui.add_space(5.0);
        passes(ui, &state.history, latest);
    }
    ui.add_space(4.0);
    ui.add(egui::Label::new(RichText::new(&state.device.name).small().weak()).truncate());
}

fn total(frame: &Statistics) -> f64 {
    frame.passes.iter().map(|(_, time)| time).sum()
}

fn milliseconds(time: f64) -> String {
    format!("{time:.*} ms", if time < 10.0 { 2 } else { 1 })
}

fn figure(ui: &mut Ui, swatch: Option<Color32>, name: &str, value: String) {
    ui.horizontal(|ui| {
        if let Some(color) = swatch {
            let (rect, _) = ui.allocate_exact_size(vec2(8.0, 8.0), Sense::hover());
            ui.painter().rect_filled(rect, 2.0, color);
        }
        ui.label(name);
        ui.with_layout(Layout::right_to_left(Align::Center), |ui| ui.colored_label(theme::TEXT, value));
    });
}

/// One stacked bar for each frame, the latest at the right, and a legend with that frame's times.
fn passes(ui: &mut Ui, history: &VecDeque<Statistics>, latest: &Statistics) {
    let id = ui.id().with("passes");
    let owners = ui.data_mut(|data| *share_colors(data.get_temp_mut_or_default(id), history));
    let color = |name| owners.iter().position(|&owner| owner == Some(name)).map_or(theme::LABEL, |index| COLORS[index]);

    // A frame that compiled a pipeline would flatten all the others, so the slowest tenth may run off the top.
    let mut totals: Vec<f64> = history.iter().map(total).collect();
    totals.sort_by(f64::total_cmp);
    let top = (1.4 * totals[(totals.len() - 1) * 9 / 10].max(total(latest))).max(1e-3);

    let (plot, _) = ui.allocate_exact_size(vec2(WIDTH, 56.0), Sense::hover());
    let (painter, step) = (ui.painter_at(plot), plot.width() / HISTORY as f32);
    painter.rect_filled(plot, 3.0, theme::PANEL);
    for (age, frame) in history.iter().rev().enumerate() {
        let (right, mut bottom) = (plot.right() - age as f32 * step, plot.bottom());
        for &(name, time) in &frame.passes {
            let height = (time / top) as f32 * plot.height();
            let bar = Rect::from_min_max(pos2(right - step, bottom - height), pos2(right, bottom));
            painter.rect_filled(bar, 0.0, color(name));
            bottom -= height;
        }
    }
    painter.text(
        plot.left_top() + vec2(4.0, 2.0),
        Align2::LEFT_TOP,
        milliseconds(top),
        FontId::proportional(10.0),
        theme::LABEL,
    );
    ui.add_space(4.0);
    for &(name, time) in latest.passes.iter().rev() {
        figure(ui, Some(color(name)), name, milliseconds(time));
    }
}

/// The pass that has each colour.
type Owners = [Option<&'static str>; COLORS.len()];

/// A pass keeps its colour for as long as it is in the plot. The first is always for drawing.
fn share_colors<'a>(owners: &'a mut Owners, history: &VecDeque<Statistics>) -> &'a Owners {
    let plotted = || history.iter().rev().flat_map(|frame| frame.passes.iter().map(|&(name, _)| name));
    owners.iter_mut().for_each(|owner| *owner = owner.filter(|&owner| plotted().any(|name| name == owner)));
    owners[0] = Some("draw");
    for name in plotted() {
        if !owners.contains(&Some(name))
            && let Some(free) = owners.iter_mut().find(|owner| owner.is_none())
        {
            *free = Some(name);
        }
    }
    owners
}
