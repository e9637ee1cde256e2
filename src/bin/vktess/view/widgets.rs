//! The panel's building blocks: sections of labelled rows, whose controls line up.

use std::fmt::Display;
use std::ops::RangeInclusive;
use std::path::{Path, PathBuf};

use egui::{
    Align, Button, CollapsingHeader, ComboBox, DragValue, Layout, RichText, Slider, SliderClamping, TextEdit, Ui, vec2,
};

use super::theme;

const LABEL_WIDTH: f32 = 88.0;
const NUMBER_WIDTH: f32 = 72.0;

/// Why a control is greyed out, if it is.
pub type Refusal = Option<String>;

pub fn section(ui: &mut Ui, title: &str, open: bool, contents: impl FnOnce(&mut Ui)) {
    ui.separator();
    let text = RichText::new(title.to_uppercase()).small().extra_letter_spacing(1.0).color(theme::TEXT);
    CollapsingHeader::new(text).id_salt((title, open)).default_open(open).show_unindented(ui, contents);
}

/// With a refusal the whole row is grey, and gives the reason when it is pointed at.
pub fn row<T>(ui: &mut Ui, label: &str, refusal: Refusal, control: impl FnOnce(&mut Ui) -> T) -> T {
    let contents = |ui: &mut Ui| {
        let size = vec2(LABEL_WIDTH, ui.spacing().interact_size.y);
        ui.allocate_ui_with_layout(size, Layout::left_to_right(Align::Center), |ui| {
            ui.set_min_size(size);
            ui.label(label);
        });
        ui.push_id(label, control).inner
    };
    let row = ui.add_enabled_ui(refusal.is_none(), |ui| ui.horizontal(contents).inner);
    if let Some(reason) = refusal {
        ui.interact(row.response.rect, ui.id().with(label), egui::Sense::hover()).on_hover_text(sentence(&reason));
    }
    row.inner
}

/// One of the library's messages, as a tooltip.
pub fn sentence(message: &str) -> String {
    let mut letters = message.chars();
    letters.next().into_iter().flat_map(char::to_uppercase).chain(letters).filter(|&letter| letter != '`').collect()
}

/// A menu that returns a new choice. `shown` is the text on its button.
pub fn menu<T: Copy + Display + PartialEq>(
    ui: &mut Ui,
    shown: impl Display,
    current: T,
    all: &[T],
    refusal: impl Fn(T) -> Refusal,
) -> Option<T> {
    let mut chosen = None;
    let combo = ComboBox::from_id_salt("menu").width(ui.available_width()).truncate().selected_text(shown.to_string());
    combo.show_ui(ui, |ui| {
        for &value in all {
            let refusal = refusal(value);
            let item = ui.add_enabled(refusal.is_none(), Button::selectable(value == current, value.to_string()));
            if item.on_disabled_hover_text(sentence(&refusal.unwrap_or_default())).clicked() && value != current {
                chosen = Some(value);
            }
        }
    });
    chosen
}

/// A [`menu`] in which everything can be chosen.
pub fn choice<T: Copy + Display + PartialEq>(ui: &mut Ui, current: T, all: &[T]) -> Option<T> {
    menu(ui, current, current, all, |_| None)
}

pub struct Scale {
    /// What the slider covers.
    pub usual: RangeInclusive<f64>,
    /// What can be typed.
    pub allowed: RangeInclusive<f64>,
    pub logarithmic: bool,
    pub whole: bool,
    pub unit: &'static str,
}

impl Scale {
    pub fn linear(range: RangeInclusive<f64>, unit: &'static str) -> Self {
        Self { usual: range.clone(), allowed: range, logarithmic: false, whole: false, unit }
    }
}

/// A slider beside a field, which returns a new value.
pub fn number(ui: &mut Ui, current: f64, Scale { usual, allowed, logarithmic, whole, unit }: Scale) -> Option<f64> {
    let mut value = current;
    ui.spacing_mut().slider_width = ui.available_width() - NUMBER_WIDTH - ui.spacing().item_spacing.x;
    let speed = if logarithmic { current / 100.0 } else { (usual.end() - usual.start()) / 300.0 };
    let slider = Slider::new(&mut value, usual).logarithmic(logarithmic).clamping(SliderClamping::Never);
    let slid = ui.add(slider.show_value(false)).changed();
    let field = DragValue::new(&mut value).speed(speed).suffix(unit).update_while_editing(false);
    let field = field.custom_formatter(|value, _| if whole { format!("{value:.0}") } else { brief(value) });
    let typed = ui.add_sized([NUMBER_WIDTH, ui.spacing().interact_size.y], field).changed();
    let value = if whole { value.round() } else { value }.clamp(*allowed.start(), *allowed.end());
    ((slid || typed) && value.is_finite() && value != current).then_some(value)
}

/// Three significant digits.
fn brief(value: f64) -> String {
    let rounded: f64 = format!("{value:.2e}").parse().unwrap_or(value);
    if value == 0.0 || (1e-4..1e6).contains(&value.abs()) { rounded.to_string() } else { format!("{rounded:e}") }
}

/// A field for a file's name. On Enter it returns what was typed, which is `None` for nothing.
pub fn path(ui: &mut Ui, current: Option<&Path>, hint: &str) -> Option<Option<PathBuf>> {
    let id = ui.id().with("path");
    let settled = || current.map(|path| path.display().to_string()).unwrap_or_default();
    let mut text = ui.data_mut(|data| data.remove_temp::<String>(id)).unwrap_or_else(settled);
    let field =
        ui.add(TextEdit::singleline(&mut text).hint_text(hint).margin(vec2(8.0, 3.0)).desired_width(f32::INFINITY));
    if field.has_focus() {
        ui.data_mut(|data| data.insert_temp(id, text.clone()));
    }
    let entered = field.lost_focus() && ui.input(|input| input.key_pressed(egui::Key::Enter));
    entered.then(|| Some(text.trim()).filter(|text| !text.is_empty()).map(PathBuf::from))
}

/// With its digits in threes.
pub fn grouped(count: u64) -> String {
    if count < 1000 { count.to_string() } else { format!("{},{:03}", grouped(count / 1000), count % 1000) }
}
