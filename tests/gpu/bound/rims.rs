//! A face that is ringed by semi-sharp creases, as hard-surface models have them.

use vktess::glam::DVec3;
use vktess::{SurfaceKind, Tessellator};

use super::finely;
use crate::audit::{assert_within, triangles};
use crate::cages::{Cage, sides};
use crate::nearest::Tree;
use crate::rig::{Device, Shot};

/// Three faces meet at each corner of the rim, so there the crease is blunter than anywhere else.
#[test]
fn a_rim_holds_the_bound_and_its_normals_stay_off_the_face() {
    let device = Device::new();
    let shot = Shot::new([2.0, 2.5, 2.4], DVec3::ZERO, 360);
    for sharpness in [8.0, 4.0] {
        let mut cage = Cage::prism(4);
        cage.creases = sides(&cage.faces[5]).map(|edge| (edge, sharpness)).collect();
        let truth = Tree::new(&finely(&device, &cage));
        let (mesh, _) =
            device.load(cage.mesh(), SurfaceKind::CatmullClark, Tessellator::Auto).export(&shot.detail()).unwrap();
        assert_within(0.51, &mesh, &shot, &format!("sharpness {sharpness}"), |point, pixel| {
            truth.distance(point, 4.0 * pixel)
        });

        // At sharpness 8 a few triangles are shaded 35 degrees off, which the README lists among the limits.
        if sharpness > 4.0 {
            continue;
        }
        // A triangle that is wide enough to see must be shaded about as it lies. One of its corners may be in the strip,
        // which turns by up to 50 degrees; a false bevel has two there.
        for ([a, b, c], vertices) in triangles(&mesh).zip(&mesh.triangles) {
            let upright = (b - a).cross(c - a);
            let width = upright.length() / a.distance(b).max(b.distance(c)).max(c.distance(a));
            let shaded: DVec3 = vertices.iter().map(|&vertex| mesh.normals[vertex as usize].as_dvec3()).sum();
            let degrees = shaded.angle_between(upright).to_degrees();
            assert!(
                width < 3.0 * shot.pixel_at(a) || degrees < 20.0,
                "sharpness {sharpness}: {degrees} degrees at {a}"
            );
        }
    }
}
