//! The time that `Surface::new` takes for subdivision surfaces, at two sizes ten times apart. Set-up is linear in the
//! number of faces if both sizes show the same throughput. Smooth UVs are built on a second thread, so with a core to
//! spare they should add little to the time that linear ones take. What they add to a frame of the same triangles is here
//! too; both should stay below a third.

use std::f64::consts::TAU;

use criterion::{BenchmarkId, Criterion, Throughput, criterion_group, criterion_main};
use vktess::glam::DVec3;
use vktess::headless::{Camera, Context, ContextOptions, Look, Offscreen};
use vktess::{Detail, LinearUvs, Mesh, Metric, ModelOptions, Scene, Shading, Surface, SurfaceKind};

const AROUND: u32 = 50;

/// The points and quads of a torus of `AROUND` by `rings` cells.
fn torus(rings: u32) -> (Vec<DVec3>, Vec<[u32; 4]>) {
    let place = |(ring, step): (u32, u32)| {
        let along = TAU * f64::from(ring) / f64::from(rings);
        let around = TAU * f64::from(step) / f64::from(AROUND);
        let reach = 3.0 + around.cos();
        DVec3::new(reach * along.cos(), reach * along.sin(), around.sin())
    };
    let quad = |(ring, step): (u32, u32)| {
        let corners = [(ring, step), (ring + 1, step), (ring + 1, step + 1), (ring, step + 1)];
        corners.map(|(ring, step)| ring % rings * AROUND + step % AROUND)
    };
    let cells = || (0..rings).flat_map(|ring| (0..AROUND).map(move |step| (ring, step)));
    (cells().map(place).collect(), cells().map(quad).collect())
}

fn halves(&[a, b, c, d]: &[u32; 4]) -> [[u32; 3]; 2] {
    [[a, b, c], [a, c, d]]
}

/// The torus as a hard-surface model would have it: every fourth cell carries a stud with creased edges, which makes
/// eight irregular vertices.
fn studded_torus(rings: u32, triangles: bool) -> Mesh {
    let (mut positions, cells) = torus(rings);
    let mut quads = Vec::new();
    let mut creases = Vec::new();
    for (cell, base) in (0..).zip(cells) {
        if cell / AROUND % 2 == 1 || cell % 2 == 1 {
            quads.push(base);
            continue;
        }
        let top = [0, 1, 2, 3].map(|i| positions.len() as u32 + i);
        let corners = base.map(|vertex| positions[vertex as usize]);
        let normal = (corners[2] - corners[0]).cross(corners[3] - corners[1]).normalize();
        positions.extend(corners.map(|corner| corner + 0.1 * normal));
        quads.push(top);
        for (i, next) in [(0, 1), (1, 2), (2, 3), (3, 0)] {
            quads.push([base[i], base[next], top[next], top[i]]);
            creases.push(([top[i], top[next]], 2.0));
        }
    }
    let mesh = match triangles {
        true => Mesh::new(positions, quads.iter().flat_map(halves)),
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

/// The mesh with UVs in islands of about 500 faces.
fn unwrapped(mesh: Mesh) -> Mesh {
    let uv = |face: usize, vertex: u32| mesh.positions()[vertex as usize].truncate().as_vec2() + (face / 500) as f32;
    let uvs =
        mesh.faces().enumerate().flat_map(|(face, vertices)| vertices.iter().map(move |&vertex| uv(face, vertex)));
    let uvs = uvs.collect();
    mesh.with_uvs(uvs).expect("each corner has a UV")
}

fn uvs(criterion: &mut Criterion) {
    let mut group = criterion.benchmark_group("setup/uvs");
    group.sample_size(10);
    let mut mesh = unwrapped(studded_torus(100, false));
    for rule in [LinearUvs::All, LinearUvs::CornersPlus1, LinearUvs::Boundaries] {
        mesh.set_linear_uvs(rule);
        group.bench_function(BenchmarkId::from_parameter(rule), |bencher| {
            bencher.iter(|| Surface::new(&mesh, SurfaceKind::CatmullClark).expect("the torus suits this surface"));
        });
    }
    group.finish();
}

/// The metric is uniform, so that every rule gets the same triangles.
fn frame_with_uvs(criterion: &mut Criterion) {
    let context = Context::new(&ContextOptions::default()).expect("there is a Vulkan device");
    let mut group = criterion.benchmark_group("frame/uvs");
    group.sample_size(10);
    let mut mesh = unwrapped(studded_torus(40, false));
    let view = Camera::new(DVec3::new(0.0, -6.0, 7.0), DVec3::ZERO).view([1920, 1080], mesh.bounds());
    let mut detail = Detail::new(view.expect("the camera looks at the torus"));
    detail.metric = Metric::Uniform;
    detail.tolerance = Some(0.25);
    let mut look = Look::default();
    look.shading = Shading::Checker;
    look.samples = 1;
    for rule in [LinearUvs::All, LinearUvs::CornersPlus1, LinearUvs::Boundaries] {
        mesh.set_linear_uvs(rule);
        let scene = Scene::from(mesh.clone());
        let offscreen = Offscreen::new(&context, &scene, &SurfaceKind::CatmullClark.into(), &ModelOptions::default());
        let mut offscreen = offscreen.expect("the torus suits this surface");
        offscreen.render(&detail, &look).expect("the device can draw");
        group.bench_function(BenchmarkId::from_parameter(rule), |bencher| {
            bencher.iter(|| offscreen.frame(&detail, Some(&look)).expect("the device can draw"));
        });
    }
    group.finish();
}

/// Every corner of a triangle is irregular under Catmull-Clark, which makes this the costliest kind of cage.
fn triangles(criterion: &mut Criterion) {
    let mut group = criterion.benchmark_group("setup/catmull-clark-triangles");
    group.sample_size(10);
    for rings in [1_000, 10_000] {
        let (positions, quads) = torus(rings);
        let mesh = Mesh::new(positions, quads.iter().flat_map(halves)).expect("the torus is a valid mesh");
        let faces = mesh.faces().len();
        group.throughput(Throughput::Elements(faces as u64));
        group.bench_function(BenchmarkId::from_parameter(faces), |bencher| {
            bencher.iter(|| Surface::new(&mesh, SurfaceKind::CatmullClark).expect("the torus suits this surface"));
        });
    }
    group.finish();
}

criterion_group!(benches, setup, uvs, frame_with_uvs, triangles);
criterion_main!(benches);
