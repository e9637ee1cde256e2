//! Faces that share an edge make the same vertices on it, bit for bit, and no pixel leaks.

use vktess::glam::DVec3;
use vktess::{Metric, Sectors, Spacing, SurfaceKind, Tessellator};

use crate::audit::assert_sealed;
use crate::cages::{Cage, Random, displaced, noise};
use crate::rig::{Device, Shot, uncovered_pixels};

#[derive(Clone, Copy, Default)]
struct Case {
    tessellator: Tessellator,
    kind: SurfaceKind,
    metric: Metric,
    displaced: bool,
    sectors: Sectors,
    spacing: Spacing,
}

fn place(index: u64) -> DVec3 {
    DVec3::new((index % 3) as f64 - 1.0, (index / 3) as f64, 0.0) * 3.0
}

/// Two closed cages, two with holes and two that are not manifold, which between them have faces of every size.
fn crowd(random: &mut Random) -> Cage {
    let (mut crowd, first) = (Cage::default(), random.below(1 << 20) as u64);
    for index in 0..6 {
        let cage = Cage::random(first + index);
        let cage = match index / 2 {
            0 => cage,
            1 => cage.with_holes(random),
            _ => cage.non_manifold(random),
        };
        crowd.append(cage, place(index));
    }
    crowd
}

impl Case {
    fn check(self, seed: u64) {
        let mut random = Random::new(seed);
        let cage = if self.kind == SurfaceKind::Loop { crowd(&mut random).triangulated() } else { crowd(&mut random) };
        let mesh = if self.displaced { displaced(cage.mesh(), noise(24, seed), 0.08, 0.3) } else { cage.mesh() };
        let device = Device::new();
        let mut offscreen = device.load_with(mesh, self.kind, |options| {
            (options.tessellator, options.sectors, options.spacing) = (self.tessellator, self.sectors, self.spacing);
        });

        // From afar rates are low, and close up they differ widely between neighbours.
        let mut shots = vec![Shot::new([2.0, 4.0, 11.0], [0.0, 1.5, 0.0], 160)];
        for index in [1, 2, 5] {
            let corner = cage.faces.iter().flatten().map(|&vertex| cage.points[vertex as usize]);
            let near: Vec<_> = corner.filter(|point| point.distance(place(index)) < 1.4).collect();
            let target = near[random.below(near.len())];
            shots.push(Shot::new(target + 0.3 * random.direction(), target.lerp(place(index), 0.3), 96));
        }
        for shot in shots {
            let (mesh, _) = offscreen.export(&shot.rated_by(self.metric, None)).unwrap();
            assert_sealed(&mesh, &cage, &format!("{shot:?}"));
        }

        for index in [0, 1] {
            let shot = Shot::new(place(index), place(index) + random.direction(), 96).with_fov(120.0);
            let mut detail = shot.detail();
            detail.metric = self.metric;
            assert_eq!(uncovered_pixels(&mut offscreen, &detail), 0, "{shot:?}");
        }
    }
}

macro_rules! cases {
    ($($seed:literal $name:ident: $tessellator:ident, $kind:ident $(, $field:ident: $value:expr)*;)*) => {$(
        #[test]
        fn $name() {
            let (tessellator, kind) = (Tessellator::$tessellator, SurfaceKind::$kind);
            Case { tessellator, kind, $($field: $value,)* ..Case::default() }.check($seed);
        }
    )*};
}

// Each tessellator plain and displaced, and each surface for polygons, kind of sector and spacing at least once.
cases! {
    1 auto: Auto, CatmullClark;
    2 hardware: Hardware, CatmullClark;
    3 instanced: Instanced, CatmullClark;
    4 bisect: Bisect, CatmullClark;
    5 recursive: Recursive, CatmullClark;
    6 auto_displaced: Auto, Flat, displaced: true;
    7 hardware_displaced: Hardware, Flat, displaced: true;
    8 instanced_displaced: Instanced, Flat, displaced: true;
    9 bisect_displaced: Bisect, Flat, displaced: true;
    10 recursive_displaced: Recursive, Flat, displaced: true;
    11 displaced_creases: Auto, Loop, displaced: true;
    12 a_metric_that_samples: Auto, Pn, metric: Metric::ScreenLength;
    13 a_metric_of_rings: Auto, Pn, metric: Metric::ViewCurvature;
    14 fan_triangles: Hardware, Phong, sectors: Sectors::FanTriangles, spacing: Spacing::FractionalEven;
    15 fan_quads: Hardware, Gregory, sectors: Sectors::FanQuads, spacing: Spacing::FractionalOdd;
    16 symmetric_quads: Hardware, Flat, sectors: Sectors::SymmetricQuads, spacing: Spacing::FractionalOdd, displaced: true;
}

#[test]
fn random_cages_are_closed_and_have_faces_of_every_size() {
    let cages: Vec<_> = (0..60).map(Cage::random).collect();
    for cage in &cages {
        let sides: Vec<_> = cage.faces.iter().flat_map(|face| crate::cages::sides(face)).collect();
        assert!(sides.iter().all(|&[a, b]| sides.iter().filter(|&&side| side == [b, a]).count() == 1));
    }
    let sizes: std::collections::BTreeSet<_> = cages.iter().flat_map(|cage| cage.faces.iter().map(Vec::len)).collect();
    assert!(sizes.into_iter().eq(3..=8));
}
