//! The time that `Surface::new` takes for subdivision surfaces, at two sizes ten times apart. Set-up is linear in the
//! number of faces if both sizes show the same throughput.

use std::f64::consts::TAU;

use criterion::{BenchmarkId, Criterion, Throughput, criterion_group, criterion_main};
use vktess::glam::DVec3;
use vktess::{Mesh, Surface, SurfaceKind};

const AROUND: u32 = 50;

/// A torus of `AROUND` by `rings` cells, as a hard-surface model has them: every fourth carries a stud with creased
/// edges, which makes eight irregular vertices.
fn studded_torus(rings: u32, triangles: bool) -> Mesh {
    let place = |ring: u32, step: u32, radius: f64| {
        let (along, around) = (TAU * f64::from(ring) / f64::from(rings), TAU * f64::from(step) / f64::from(AROUND));
        let reach = 3.0 + radius * around.cos();
        DVec3::new(reach * along.cos(), reach * along.sin(), radius * around.sin())
    };
    let cells = || (0..rings).flat_map(|ring| (0..AROUND).map(move |step| (ring, step)));
    let mut positions: Vec<_> = cells().map(|(ring, step)| place(ring, step, 1.0)).collect();
    let (mut quads, mut creases) = (Vec::new(), Vec::new());
    for (ring, step) in cells() {
        let corners = [(ring, step), (ring + 1, step), (ring + 1, step + 1), (ring, step + 1)];
        let base = corners.map(|(ring, step)| ring % rings * AROUND + step % AROUND);
        if ring % 2 == 1 || step % 2 == 1 {
            quads.push(base);
            continue;
        }
        let top = [0, 1, 2, 3].map(|i| positions.len() as u32 + i);
        positions.extend(corners.map(|(ring, step)| place(ring, step, 1.1)));
        quads.push(top);
        for (i, next) in [(0, 1), (1, 2), (2, 3), (3, 0)] {
            quads.push([base[i], base[next], top[next], top[i]]);
            creases.push(([top[i], top[next]], 2.0));
        }
    }
    let mesh = match triangles {
        true => Mesh::new(positions, quads.iter().flat_map(|&[a, b, c, d]| [[a, b, c], [a, c, d]])),
        false => Mesh::new(positions, quads),
    };
    mesh.and_then(|mesh| mesh.with_creases(creases)).expect("the torus is a valid mesh")
}

fn setup(criterion: &mut Criterion) {
    for kind in [SurfaceKind::CatmullClark, SurfaceKind::Loop] {
        let mut group = criterion.benchmark_group(format!("setup/{kind}"));
        group.sample_size(10);
        for rings in [40, 400] {
            let mesh = studded_torus(rings, kind == SurfaceKind::Loop);
            let faces = mesh.faces().len();
            group.throughput(Throughput::Elements(faces as u64));
            group.bench_function(BenchmarkId::from_parameter(faces), |bencher| {
                bencher.iter(|| Surface::new(&mesh, kind).expect("the torus suits this surface"));
            });
        }
        group.finish();
    }
}

criterion_group!(benches, setup);
criterion_main!(benches);
