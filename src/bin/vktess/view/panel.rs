//! The settings, at the right of the window.

use egui::{Frame, Margin, Panel, RichText, ScrollArea, Ui};
use vktess::ash::vk;
use vktess::{
    Coordinates, Cull, Filter, HeightEncoding, LinearUvs, Mesh, Metric, ModelOptions, Posts, Sectors, Shading, Spacing,
    SurfaceKind, Tessellator, VectorSpace, Wrap,
};

use super::input::CONTROLS;
use super::model::Model;
use super::state::State;
use super::theme;
use super::widgets::{Refusal, Scale, choice, grouped, menu, number, path, row, section, sentence};

const WIDTH: f32 = 304.0;
/// A narrower window has room only for the viewport.
pub const LEAST_WINDOW_WIDTH: f32 = WIDTH + 160.0;

pub fn show(ui: &mut Ui, state: &mut State) {
    let frame = Frame::new().fill(theme::PANEL);
    Panel::right("settings").exact_size(WIDTH).resizable(false).frame(frame).show(ui, |ui| {
        ScrollArea::vertical().auto_shrink(false).show(ui, |ui| {
            Frame::new().inner_margin(Margin::symmetric(14, 10)).show(ui, |ui| contents(ui, state));
        });
    });
}

fn contents(ui: &mut Ui, state: &mut State) {
    let Some(model) = state.model.clone() else {
        ui.label(RichText::new("vktess").heading().color(theme::TEXT));
        return;
    };
    heading(ui, state, &model);
    section(ui, "Surface", true, |ui| surface(ui, state, &model));
    section(ui, "Displacement", model.displacement.is_some(), |ui| displacement(ui, state, &model));
    section(ui, "Detail", true, |ui| detail(ui, state));
    section(ui, "Tessellator", true, |ui| tessellator(ui, state));
    section(ui, "Picture", true, |ui| picture(ui, state, &model));
    section(ui, "Keys", true, keys);
}

fn heading(ui: &mut Ui, state: &mut State, model: &Model) {
    ui.add(egui::Label::new(RichText::new(model.name()).heading().color(theme::TEXT)).truncate());
    let (faces, vertices) = (grouped(model.summary.faces as u64), grouped(model.summary.vertices as u64));
    ui.label(RichText::new(format!("{faces} faces, {vertices} control points")).small());
    for warning in &model.scene.warnings {
        ui.label(RichText::new(sentence(warning)).small().color(theme::WARNING));
    }
    ui.add_space(4.0);
    let sample = model.options.input.model.to_str().and_then(|path| path.strip_prefix("sample:"));
    let sample = Mesh::SAMPLES.iter().copied().find(|&name| Some(name) == sample).unwrap_or("choose one");
    if let Some(name) = row(ui, "Sample", None, |ui| choice(ui, sample, Mesh::SAMPLES)) {
        state.open(format!("sample:{name}").into());
    }
    if let Some(Some(file)) = row(ui, "Open", None, |ui| path(ui, None, "drop a file, or type a path")) {
        state.open(file);
    }
}

/// Stores what a control returned, if it was used.
fn set<T>(value: &mut T, chosen: Option<impl Into<T>>) {
    if let Some(chosen) = chosen {
        *value = chosen.into();
    }
}

fn refuse_if(condition: bool, reason: &str) -> Refusal {
    condition.then(|| reason.into())
}

fn surface(ui: &mut Ui, state: &mut State, model: &Model) {
    let (options, built) = (&mut state.options, model.surfaces[0].kind());
    let kind = options.input.surface;
    let shown = if kind == SurfaceKind::Auto { format!("auto ({built})") } else { kind.to_string() };
    let refusal = |kind| model.refusals.iter().find(|(refused, _)| *refused == kind).map(|(_, reason)| reason.clone());
    set(&mut options.input.surface, row(ui, "Kind", None, |ui| menu(ui, shown, kind, SurfaceKind::ALL, refusal)));

    let angle = options.crease_angle.unwrap_or(match built {
        SurfaceKind::Flat if !model.summary.has_normals => 0.0,
        SurfaceKind::Phong | SurfaceKind::Pn if !model.summary.has_normals => 60.0,
        _ => 180.0,
    });
    let refusal = refuse_if(built == SurfaceKind::Bezier, "Bézier patches have their creases in their control points");
    let scale = Scale { whole: true, ..Scale::linear(0.0..=180.0, "°") };
    set(&mut options.crease_angle, row(ui, "Crease angle", refusal, |ui| number(ui, angle, scale)));

    let multisided = model.summary.faces_by_sides.keys().any(|&sides| sides >= 5);
    let blends = matches!(built, SurfaceKind::Flat | SurfaceKind::Phong | SurfaceKind::Pn | SurfaceKind::Gregory);
    let refusal = refuse_if(!multisided, "only faces of five or more sides have them, and this model has none")
        .or(refuse_if(!blends, "only the surfaces flat, phong, pn and gregory use them"));
    let chosen = row(ui, "Coordinates", refusal, |ui| choice(ui, options.coordinates, Coordinates::ALL));
    set(&mut options.coordinates, chosen);
}

fn lacks_uvs(model: &Model) -> Refusal {
    refuse_if(!model.summary.has_uvs, "an image needs UVs, and this model has none")
}

fn displacement(ui: &mut Ui, state: &mut State, model: &Model) {
    let hint = if model.displacement.is_some() { "the model's own" } else { "the path of an image" };
    let file = state.options.displacement.as_deref();
    if let Some(file) = row(ui, "Height map", lacks_uvs(model), |ui| path(ui, file, hint)) {
        state.options.displacement = file;
        state.options.vector_displacement = None;
        state.reset_displacement();
    }
    let file = state.options.vector_displacement.as_deref();
    if let Some(file) = row(ui, "Vector map", lacks_uvs(model), |ui| path(ui, file, hint)) {
        state.options.vector_displacement = file;
        state.options.displacement = None;
        state.reset_displacement();
    }
    let (options, own) = (&mut state.options, model.displacement.as_ref());
    let refusal = || refuse_if(own.is_none(), "this model has no height map; give one above");
    // The slider must not stretch while it is being dragged, so its range is from the undisplaced bounds.
    let reach = model.summary.bounds[0].distance(model.summary.bounds[1]) / 4.0;
    let any = |usual| Scale { allowed: -1e30..=1e30, ..Scale::linear(usual, "") };
    let scale = options.displacement_scale.or(own.and_then(|own| own.scale).map(f64::from)).unwrap_or_default();
    set(&mut options.displacement_scale, row(ui, "Scale", refusal(), |ui| number(ui, scale, any(0.0..=reach))));
    let mid = options.displacement_mid.or(own.map(|own| own.mid.into())).unwrap_or_default();
    set(&mut options.displacement_mid, row(ui, "Mid value", refusal(), |ui| number(ui, mid, any(0.0..=1.0))));
    let filter = options.displacement_filter.or(own.map(|own| own.filter)).unwrap_or_default();
    set(&mut options.displacement_filter, row(ui, "Filter", refusal(), |ui| choice(ui, filter, Filter::ALL)));
    let wrap = options.displacement_wrap.or(own.map(|own| own.wrap)).unwrap_or_default();
    set(&mut options.displacement_wrap, row(ui, "Wrap", refusal(), |ui| choice(ui, wrap, Wrap::ALL)));
    let own_space = own.and_then(|own| own.vector_space());
    let space = options.vector_space.or(own_space).unwrap_or_default();
    let refusal = refuse_if(own_space.is_none(), "this model has no vector map; give one above");
    set(&mut options.vector_space, row(ui, "Space", refusal, |ui| choice(ui, space, VectorSpace::ALL)));
    if model.scene.parts.iter().any(|part| part.mesh.elevation().is_some()) {
        let input = &mut options.input;
        let encoding = row(ui, "Encoding", None, |ui| choice(ui, input.height_encoding, HeightEncoding::ALL));
        set(&mut input.height_encoding, encoding);
        let posts = row(ui, "Posts", None, |ui| choice(ui, input.posts, Posts::ALL));
        set(&mut input.posts, posts);
    }
}

fn unit(metric: Metric) -> &'static str {
    match metric {
        Metric::Chord | Metric::Uniform | Metric::EdgeLength => "",
        Metric::Curvature | Metric::Straightness | Metric::Tangent => "°",
        _ => " px",
    }
}

fn detail(ui: &mut Ui, state: &mut State) {
    if let Some(metric) = row(ui, "Metric", None, |ui| choice(ui, state.options.metric, Metric::ALL)) {
        (state.options.metric, state.options.tolerance) = (metric, None);
    }
    let (tolerance, default, options) = (state.tolerance(), state.default_tolerance(), &mut state.options);
    let usual = Scale::linear(default / 10.0..=default * 20.0, unit(options.metric));
    let scale = Scale { allowed: 1e-30..=1e30, logarithmic: true, ..usual };
    set(&mut options.tolerance, row(ui, "Tolerance", None, |ui| number(ui, tolerance, scale)));
    let cull = options.cull.unwrap_or_default();
    set(&mut options.cull, row(ui, "Culling", None, |ui| choice(ui, cull, Cull::ALL)));

    let scale = Scale { allowed: 0.0..=31.0, whole: true, ..Scale::linear(0.0..=16.0, "") };
    let level = row(ui, "Max level", None, |ui| number(ui, options.max_level.into(), scale));
    set(&mut options.max_level, level.map(|level| level as u32));
    let millions = f64::from(options.model_options().budget) / 1e6;
    let scale = Scale { allowed: 1e-6..=4e3, logarithmic: true, ..Scale::linear(1e-3..=20.0, " M") };
    let budget = row(ui, "Budget", None, |ui| number(ui, millions, scale));
    set(&mut options.budget, budget.map(|millions| (millions * 1e6).round() as u64));
}

fn tessellator(ui: &mut Ui, state: &mut State) {
    let (current, features) = (state.options.tessellator, state.features);
    let refusal = |change: &dyn Fn(&mut ModelOptions)| {
        let mut options = ModelOptions::default();
        options.tessellator = current;
        change(&mut options);
        options.check(&features).err().map(|error| error.to_string())
    };
    let listed = [Tessellator::ALL, Tessellator::WITH_EXTENSIONS].concat();
    let refused = |tessellator| {
        let lacks_extension = !state.device.tessellators.contains(&tessellator);
        refusal(&|options| options.tessellator = tessellator)
            .or_else(|| refuse_if(lacks_extension, "it needs an extension that this device lacks"))
    };
    if let Some(chosen) = row(ui, "Method", None, |ui| menu(ui, current, current, &listed, refused)) {
        state.set_tessellator(chosen);
    }
    let options = &mut state.options;
    let refused = refusal(&|options| options.sectors = Sectors::FanQuads);
    let refused = refused.map(|_| "only the tessellator hardware cuts faces into sectors".into());
    let chosen = row(ui, "Sectors", refused, |ui| choice(ui, options.sectors, Sectors::ALL));
    set(&mut options.sectors, chosen);
    let refused = refusal(&|options| options.spacing = Spacing::FractionalOdd);
    let refused = refused.map(|_| "only the tessellator hardware has fractional spacing".into());
    let chosen = row(ui, "Spacing", refused, |ui| choice(ui, options.spacing, Spacing::ALL));
    set(&mut options.spacing, chosen);
    let refused =
        refuse_if(features.large_points == vk::FALSE, "splats need the feature largePoints, which this device lacks")
            .or(refuse_if(current != Tessellator::Recursive, "only the tessellator recursive draws splats"));
    row(ui, "Splats", refused, |ui| ui.checkbox(&mut options.splats, "small leaves as points"));
}

fn picture(ui: &mut Ui, state: &mut State, model: &Model) {
    let (no_lines, shading) = (state.wireframe_refusal(), state.options.shading);
    let (options, device) = (&mut state.options, &state.device);
    let refusal = |shading| no_lines.clone().filter(|_| shading == Shading::Wireframe);
    set(&mut options.shading, row(ui, "Shading", None, |ui| menu(ui, shading, shading, Shading::ALL, refusal)));
    let hint = if model.summary.textured_materials > 0 { "the model's own" } else { "the path of an image" };
    let file = row(ui, "Texture", lacks_uvs(model), |ui| path(ui, options.texture.as_deref(), hint));
    set(&mut options.texture, file);
    let file =
        row(ui, "Normal map", lacks_uvs(model), |ui| path(ui, options.normal_map.as_deref(), "the path of an image"));
    set(&mut options.normal_map, file);
    let own = model.scene.parts.first().map(|part| part.mesh.linear_uvs());
    let rule = options.linear_uvs.or(own).unwrap_or_default();
    set(&mut options.linear_uvs, row(ui, "Linear UVs", lacks_uvs(model), |ui| choice(ui, rule, LinearUvs::ALL)));

    let (samples, masked) =
        (options.msaa.unwrap_or(1), refuse_if(shading == Shading::Mask, "a mask is never smoothed"));
    let refusal =
        |count| refuse_if(!device.samples.contains(&count), "this device cannot draw so many samples a pixel");
    set(&mut options.msaa, row(ui, "Samples", masked, |ui| menu(ui, samples, samples, &[1, 2, 4, 8], refusal)));
    let refusal = refuse_if(state.camera.ortho.is_some(), "the camera is orthographic");
    let scale = Scale { allowed: 1.0..=179.0, whole: true, ..Scale::linear(10.0..=120.0, "°") };
    let fov = row(ui, "Field of view", refusal, |ui| number(ui, state.camera.fov, scale));
    set(&mut state.camera.fov, fov);
}

fn keys(ui: &mut Ui) {
    ui.spacing_mut().item_spacing.y = 0.0;
    ui.spacing_mut().interact_size.y = 18.0;
    for (key, effect) in CONTROLS {
        row(ui, key, None, |ui| ui.label(RichText::new(*effect).color(theme::TEXT)));
    }
}
