//! Hettinga et al. 2018, figure 4: the four ways to cut a polygon into sectors, and two ways to its coordinates.

use vktess::{Coordinates, Scene, Sectors, SurfaceKind, SurfaceOptions, Tessellator};

use crate::gpu::Result;
use crate::lab::{self, Lab};
use crate::page::{Page, count, figure};

/// With what the paper's text says of each.
const STRATEGIES: [(Sectors, &str); 4] = [
    (Sectors::FanTriangles, "among the slowest"),
    (Sectors::FanQuads, "the fastest by far"),
    (Sectors::SymmetricTriangles, "slow, but ahead of fan triangles"),
    (Sectors::SymmetricQuads, "the best balance"),
];

pub fn run(lab: &Lab, page: &mut Page) -> Result<()> {
    page.text("### Hettinga et al. 2018, figure 4: sectors and coordinates");
    if !lab.context.device().tessellators.contains(&Tessellator::Hardware) {
        page.text("Not run: this device has no tessellation stage.");
        return Ok(());
    }
    let (name, mesh) = lab.model("ball")?;
    // A large model gets a lower level, for about as many triangles as the ball.
    let level = (1..=lab.pick(6, 2)).rfind(|level| mesh.faces().len() << (2 * level) <= 1 << 18).unwrap_or(0);
    let scene = Scene::from(mesh);
    let detail = lab::uniform(&lab::framed(&scene, lab.size())?, level);
    let mut rows = Vec::new();
    for (sectors, verdict) in STRATEGIES {
        let mut options = lab::options(Tessellator::Hardware);
        options.sectors = sectors;
        let measure = |coordinates| {
            let mut surface = SurfaceOptions::from(SurfaceKind::Gregory);
            surface.coordinates = coordinates;
            lab.time_frames(&mut lab.upload(&scene, surface, &options)?, &detail)
        };
        let ((statistics, computed), (_, texture)) = (measure(Coordinates::Computed)?, measure(Coordinates::Texture)?);
        let rates = [computed, texture].map(|milliseconds| figure(1e3 / milliseconds)).join(" | ");
        rows.push(format!("`{sectors}` | {} | {rates} | {verdict}", count(statistics.triangles)));
    }
    page.text(format!(
        "Gregory patches on {name} with `hardware`, at {} segments an edge. The paper draws 60 quads, 12 pentagons and 750 \
         hexagons at 64 segments on a GeForce GTX 770. It finds that speed follows the number of triangles, and that \
         coordinates from a texture are much faster. The last column is from its text.",
        1 << level
    ));
    page.table("Sectors | Triangles | Frames a second, `computed` | Frames a second, `texture` | In the paper", &rows);
    lab.caveat(
        page,
        "It has no texture units, so a look-up costs it far more, beside arithmetic, than it costs a GPU. The triangle \
         counts hold anywhere.",
    );
    Ok(())
}
