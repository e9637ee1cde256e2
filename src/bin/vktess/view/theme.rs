//! Colours, type and spacing.

use egui::{Color32, CornerRadius, FontId, Frame, Margin, Shadow, Stroke, TextStyle, Theme, vec2};

pub const PANEL: Color32 = Color32::from_rgb(27, 29, 35);
pub const WELL: Color32 = Color32::from_rgb(19, 20, 25);
pub const RULE: Color32 = Color32::from_rgb(48, 52, 61);
pub const TEXT: Color32 = Color32::from_rgb(228, 231, 237);
pub const LABEL: Color32 = Color32::from_rgb(160, 167, 181);
pub const ACCENT: Color32 = Color32::from_rgb(54, 116, 204);
pub const ICE: Color32 = Color32::from_rgb(124, 200, 255);
pub const WARNING: Color32 = Color32::from_rgb(255, 184, 77);
pub const ERROR: Color32 = Color32::from_rgb(255, 128, 120);

pub fn install(context: &egui::Context) {
    context.set_theme(Theme::Dark);
    context.global_style_mut(|style| {
        let sizes =
            [(TextStyle::Body, 13.0), (TextStyle::Button, 13.0), (TextStyle::Small, 11.5), (TextStyle::Heading, 20.0)];
        style.text_styles.extend(sizes.map(|(kind, size)| (kind, FontId::proportional(size))));
        style.text_styles.insert(TextStyle::Monospace, FontId::monospace(11.5));
        style.interaction.selectable_labels = false;
        style.interaction.tooltip_delay = 0.3;
        let spacing = &mut style.spacing;
        (spacing.item_spacing, spacing.button_padding, spacing.interact_size) =
            (vec2(6.0, 4.0), vec2(8.0, 3.0), vec2(40.0, 22.0));
        (spacing.slider_rail_height, spacing.combo_height, spacing.tooltip_width) = (4.0, 400.0, 300.0);

        let visuals = &mut style.visuals;
        (visuals.panel_fill, visuals.window_fill, visuals.extreme_bg_color) = (PANEL, PANEL, WELL);
        (visuals.window_stroke, visuals.warn_fg_color, visuals.error_fg_color) =
            (Stroke::new(1.0, RULE), WARNING, ERROR);
        (visuals.selection.bg_fill, visuals.selection.stroke) = (ACCENT, Stroke::new(1.0, Color32::WHITE));
        (visuals.slider_trailing_fill, visuals.indent_has_left_vline, visuals.disabled_alpha) = (true, false, 0.4);
        visuals.handle_shape = egui::style::HandleShape::Rect { aspect_ratio: 0.5 };
        // A blinking cursor would keep the viewer from idling.
        visuals.text_cursor.blink = false;
        let widgets = &mut visuals.widgets;
        (widgets.noninteractive.fg_stroke.color, widgets.noninteractive.bg_stroke.color) = (LABEL, RULE);
        let states = [
            (&mut widgets.inactive, 44),
            (&mut widgets.hovered, 60),
            (&mut widgets.active, 72),
            (&mut widgets.open, 60),
        ];
        for (state, grey) in states {
            let fill = Color32::from_rgb(grey, grey + 4, grey + 13);
            (state.bg_fill, state.weak_bg_fill, state.bg_stroke) = (fill, fill, Stroke::NONE);
            (state.fg_stroke, state.corner_radius, state.expansion) =
                (Stroke::new(1.0, TEXT), CornerRadius::same(4), 0.0);
        }
    });
}

/// For what floats over the viewport.
pub fn card() -> Frame {
    let frame = Frame::new().fill(WELL.gamma_multiply(0.92)).stroke(Stroke::new(1.0, RULE)).shadow(Shadow::NONE);
    frame.corner_radius(7).inner_margin(Margin::symmetric(12, 9))
}
