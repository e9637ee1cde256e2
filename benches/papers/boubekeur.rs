//! Boubekeur 2010: the triangles that each metric needs for the same error in the image.

use vktess::{Metric, Scene, Shading, SurfaceKind, Tessellator, Texture};

use crate::gpu::Result;
use crate::lab::{self, Lab};
use crate::page::{NONE, Page, count};
use crate::plot::Plot;

const METRICS: [Metric; 7] = [
    Metric::ViewCurvature,
    Metric::Uniform,
    Metric::Distance,
    Metric::ScreenLength,
    Metric::Silhouette,
    Metric::Curvature,
    Metric::PixelError,
];
/// In pixels.
const REFERENCE_TOLERANCE: f32 = 0.02;
/// The errors at which the metrics are compared, in 8-bit steps.
const TARGETS: [f64; 2] = [4.0, 2.0];
const MOST_TRIANGLES: f64 = 500_000.0;

pub fn run(lab: &Lab, page: &mut Page) -> Result<()> {
    let (name, mesh) = lab.model("gear")?;
    let (scene, size) = (Scene::from(mesh), lab.pick([640, 360], [160, 90]));
    let (detail, look) = (lab::framed(&scene, size)?, lab::look(Shading::Lit, 4));
    let mut offscreen = lab.upload(&scene, SurfaceKind::Auto, &lab::options(Tessellator::Auto))?;
    let (reference, _) = offscreen.render(&lab::rated(&detail, Metric::PixelError, REFERENCE_TOLERANCE), &look)?;

    let mut plot = Plot::new("Error in the image, by metric", "triangles", "root mean square, in 8-bit steps");
    let mut needs = Vec::new();
    for metric in METRICS.into_iter().take(lab.pick(7, 2)) {
        let (default, mut curve) = (metric.default_tolerance(lab::diagonal(&scene)), Vec::new());
        for tolerance in (0..20).map(|step| 8.0 * default * 0.7f32.powi(step)) {
            let (picture, statistics) = offscreen.render(&lab::rated(&detail, metric, tolerance), &look)?;
            let [triangles, error] = [statistics.triangles as f64, error(&reference, &picture)];
            curve.push([triangles, error]);
            if error < TARGETS[1] || triangles > MOST_TRIANGLES {
                break;
            }
        }
        needs.push(TARGETS.map(|target| triangles_for(&curve, target)));
        plot.line(metric.name(), curve);
    }

    let row = |(metric, need): (&Metric, &[Option<f64>; 2])| {
        let cells = [0, 1].map(|target| {
            let saving = need[target].zip(needs[0][target]).filter(|_| *metric != METRICS[0]);
            let saving = saving.map_or(NONE.into(), |(its, ours)| format!("{:+.0}%", 100.0 * (ours / its - 1.0)));
            format!("{} | {saving}", need[target].map_or("not reached".into(), |need| count(need as u64)))
        });
        format!("`{metric}` | {}", cells.join(" | "))
    };
    page.text("### Boubekeur 2010: triangles for the same image");
    page.text(format!(
        "{name}, lit, at {} x {} with 4 samples. Each metric's tolerance is lowered until its picture is close enough to one at \
         {REFERENCE_TOLERANCE} pixels, or it has {} triangles. The error is the root mean square over the model's pixels, \
         in 8-bit steps. **The paper has view curvature at −15% to −75%** of the other metrics, for a quality that it calls \
         similar; `pixel-error` is not among those. These counts hold on any device.",
        size[0],
        size[1],
        count(MOST_TRIANGLES as u64)
    ));
    let header = TARGETS.map(|target| format!("Triangles at error {target} | `view-curvature` against it")).join(" | ");
    page.table(&format!("Metric | {header}"), &METRICS.iter().zip(&needs).map(row).collect::<Vec<_>>());
    page.plot("boubekeur", &plot);
    Ok(())
}

/// The corner of a framed picture is background.
fn error(reference: &Texture, picture: &Texture) -> f64 {
    let background = reference.texels()[0];
    let pairs = reference.texels().iter().zip(picture.texels()).filter(|&(a, b)| [*a, *b] != [background; 2]);
    let squares: Vec<f64> = pairs.flat_map(|(a, b)| (0..3).map(|i| f64::from(a[i].abs_diff(b[i])).powi(2))).collect();
    (squares.iter().sum::<f64>() / squares.len() as f64).sqrt()
}

/// Where a curve of triangles and errors first falls to `target`, interpolated in logarithms.
fn triangles_for(curve: &[[f64; 2]], target: f64) -> Option<f64> {
    let reached = curve.iter().position(|&[_, error]| error <= target)?;
    let ([few, above], [many, below]) = (curve[reached.saturating_sub(1)], curve[reached]);
    Some(if reached == 0 { many } else { few * (many / few).powf((target / above).ln() / (below / above).ln()) })
}
