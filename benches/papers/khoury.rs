//! Khoury et al. 2019, table 1.1 and figure 1.4: each pass over a zoom, and the size of the grid for a key.

use vktess::glam::DVec3;
use vktess::headless::Camera;
use vktess::{Detail, Metric, Scene, Shading, Statistics, SurfaceKind, Tessellator};

use crate::gpu::Result;
use crate::lab::{self, Lab};
use crate::page::{Page, count, figure};
use crate::plot::Plot;

/// The paper's kernels, our passes that do their work, and its mean and deviation in milliseconds on a GTX 1080.
const KERNELS: [(&str, &[&str], &str); 3] = [
    ("LOD", &["cull", "metric", "keys"], "0.042 ± 0.031"),
    ("Batch", &["fit", "queue"], "0.003 ± 0.001"),
    ("Render", &["draw"], "0.184 ± 0.013"),
];
const EDGE_PIXELS: f32 = 10.0;
const MAGNIFICATION: f64 = 4.0;

pub fn run(lab: &Lab, page: &mut Page) -> Result<()> {
    let (name, mesh) = lab.model("terrain")?;
    let (scene, frames) = (Scene::from(mesh), lab.pick(20, 4));
    let views = (0..frames).map(|frame| from_above(lab, &scene, f64::from(frame) / f64::from(frames - 1)));
    let views = views.collect::<Result<Vec<_>>>()?;
    // What the default chooses for a metric that does not bound the error.
    let default_level = 4;

    let (mut passes, mut grids, mut points) = (Vec::new(), Vec::new(), Vec::new());
    for level in lab.pick(1..=5, default_level..=default_level + 1) {
        let zoom = zoom(lab, &scene, &views, level)?;
        let over_zoom =
            |value: &dyn Fn(&(Statistics, f64)) -> f64| mean_and_deviation(zoom.iter().map(value).collect());
        let spell = |(mean, deviation)| format!("{} ± {}", figure(mean), figure(deviation));
        let time_in = |names: &[&str]| {
            over_zoom(&|(frame, _)| {
                frame.passes.iter().filter(|(name, _)| names.contains(name)).map(|pass| pass.1).sum()
            })
        };
        if level == default_level {
            for (kernel, names, paper) in KERNELS {
                let each: Vec<_> =
                    names.iter().map(|name| format!("`{name}` {}", figure(time_in(&[name]).0))).collect();
                passes.push(format!("{kernel} | {} | {} | {paper}", each.join(", "), spell(time_in(names))));
            }
        }
        let (triangles, frame) = (over_zoom(&|(frame, _)| frame.triangles as f64).0, over_zoom(&|(_, time)| *time));
        let [lod, batch, render] = KERNELS.map(|(_, names, _)| time_in(names).0);
        let cells = [lod + batch, render].map(figure).join(" | ");
        grids.push(format!("{level} | {} | {cells} | {}", count(triangles as u64), spell(frame)));
        points.push((level, [frame.0, lod + batch, render]));
    }

    let [width, height] = size(lab);
    page.text("### Khoury et al. 2019, table 1.1 and figure 1.4: a zoom with `bisect`");
    page.text(format!(
        "{name} from straight above at {width} x {height}, in a constant colour, with edges of {EDGE_PIXELS} pixels. The eye \
         comes {MAGNIFICATION} times closer to the highest point over {frames} frames. Times are the mean and the deviation in milliseconds. The \
         paper has 5,000 frames at 1920 x 1080 on a GeForce GTX 1080."
    ));
    page.table("The paper's kernel | Our passes | Together | In the paper", &passes);
    let best = points.iter().min_by(|a, b| a.1[0].total_cmp(&b.1[0])).map_or(0, |&(level, _)| level);
    page.text(format!(
        "A key's grid has up to 2^`key_level` segments a side. Level {best} is the fastest here, and the default is \
         {default_level}. The paper plots the same sweep, and says that the best size depends on the platform."
    ));
    page.table("`key_level` | Triangles | Keys and queues | Draw | Frame", &grids);
    let mut plot = Plot::new("The size of a key's grid", "segments a side", "milliseconds");
    for (index, name) in ["frame", "keys and queues", "draw"].into_iter().enumerate() {
        plot.line(name, points.iter().map(|&(level, times)| [f64::from(1 << level), times[index]]));
    }
    page.plot("khoury", &plot);
    lab.caveat(
        page,
        "A GPU runs thousands of keys at once and needs large instances to stay busy, so sweep again on yours.",
    );
    Ok(())
}

fn size(lab: &Lab) -> [u32; 2] {
    lab.pick([960, 540], [320, 180])
}

/// From 0, where the model's width about fills the picture, to 1.
fn from_above(lab: &Lab, scene: &Scene, progress: f64) -> Result<Detail> {
    let [low, high] = scene.bounds();
    let height = 0.6 * (high - low).max_element();
    let mut camera = Camera::new(low.midpoint(high).with_y(high.y) + DVec3::Y * height / 2.0, low.midpoint(high));
    camera.eye.y -= height / 2.0 * (1.0 - MAGNIFICATION.powf(-progress));
    Ok(lab::rated(&Detail::new(camera.view(size(lab), [low, high])?), Metric::Distance, EDGE_PIXELS))
}

/// Each frame's statistics and milliseconds.
fn zoom(lab: &Lab, scene: &Scene, views: &[Detail], key_level: u32) -> Result<Vec<(Statistics, f64)>> {
    let (mut options, look) = (lab::options(Tessellator::Bisect), lab::look(Shading::Mask, 1));
    options.key_level = key_level;
    let mut offscreen = lab.upload(scene, SurfaceKind::Auto, &options)?;
    // Settling at both ends makes room for the whole way.
    offscreen.settle(&views[views.len() - 1])?;
    offscreen.render(&views[0], &look)?;
    views.iter().map(|detail| lab::timed(|| Ok(offscreen.frame(detail, Some(&look))?))).collect()
}

fn mean_and_deviation(values: Vec<f64>) -> (f64, f64) {
    let mean = values.iter().sum::<f64>() / values.len() as f64;
    (mean, (values.iter().map(|value| (value - mean).powi(2)).sum::<f64>() / values.len() as f64).sqrt())
}
