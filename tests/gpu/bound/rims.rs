//! A face that is ringed by semi-sharp creases, as hard-surface models have them.

use vktess::glam::{DVec3, Vec3};
use vktess::headless::Offscreen;
use vktess::{Detail, Metric, Shading, SurfaceKind, Tessellator};

use super::finely;
use crate::audit::assert_within;
use crate::cages::{Cage, sides};
use crate::nearest::Tree;
use crate::rig::{Device, Shot, look};

const PIXELS: usize = 360;
/// Between unit vectors: ten degrees.
const VISIBLE_TURN: f32 = 0.17;

fn normals(offscreen: &mut Offscreen, detail: &Detail) -> Vec<Vec3> {
    let (picture, _) = offscreen.render(detail, &look(Shading::Normals)).unwrap();
    picture.texels().iter().map(|&[x, y, z, _]| Vec3::new(x.into(), y.into(), z.into()) / 127.5 - 1.0).collect()
}

/// The pixels whose normal is visibly off, where the true ones are calm for a pixel all round.
fn false_bevel(drawn: &[Vec3], truth: &[Vec3]) -> usize {
    let around = |pixel: usize| {
        [0, 1, 2].into_iter().flat_map(move |row| (0..3).map(move |column| pixel + row * PIXELS + column))
    };
    let is_calm =
        |pixel: usize| around(pixel - PIXELS - 1).all(|other| truth[other].distance(truth[pixel]) < VISIBLE_TURN / 2.0);
    let inner = PIXELS + 1..truth.len() - PIXELS - 1;
    inner.filter(|&pixel| is_calm(pixel) && drawn[pixel].distance(truth[pixel]) > VISIBLE_TURN).count()
}

/// Three faces meet at each corner of the rim, so there the crease is blunter than anywhere else.
#[test]
fn a_rim_holds_the_bound_and_its_normals_stay_off_the_face() {
    let device = Device::new();
    let shot = Shot::new([2.0, 2.5, 2.4], DVec3::ZERO, PIXELS as u32);
    for sharpness in [8.0, 4.0] {
        let mut cage = Cage::prism(4);
        cage.creases = sides(&cage.faces[5]).map(|edge| (edge, sharpness)).collect();
        let truth = Tree::new(&finely(&device, &cage));
        let mut offscreen = device.load(cage.mesh(), SurfaceKind::CatmullClark, Tessellator::Auto);
        let (mesh, _) = offscreen.export(&shot.detail()).unwrap();
        assert_within(0.51, &mesh, &shot, &format!("sharpness {sharpness}"), |point, pixel| {
            truth.distance(point, 4.0 * pixel)
        });

        // An even grid has no weights on its normals, and this one has a row within a pixel of the rim.
        let drawn = normals(&mut offscreen, &shot.detail());
        let wrong = false_bevel(&drawn, &normals(&mut offscreen, &shot.rated_by(Metric::Uniform, 1.0 / 256.0)));
        assert!(wrong <= 20, "sharpness {sharpness}: {wrong} pixels");
    }
}
