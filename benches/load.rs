//! Loading OBJ files of two sizes, ten times apart, against `tobj`. Ours also welds and mends; `tobj` only parses.

use std::alloc::{GlobalAlloc, Layout, System};
use std::f64::consts::TAU;
use std::io::{self, Write};
use std::path::Path;
use std::sync::atomic::AtomicUsize;
use std::sync::atomic::Ordering::Relaxed;

use criterion::{BenchmarkId, Criterion, SamplingMode, Throughput, criterion_group, criterion_main};
use vktess::{LoadOptions, Scene};

/// Keeps the most bytes that were allocated at once.
struct Counting;

static IN_USE: AtomicUsize = AtomicUsize::new(0);
static PEAK: AtomicUsize = AtomicUsize::new(0);

fn count(added: usize, removed: usize) {
    // Loads and stores, since atomic sums would slow the loader that allocates more. Only one thread allocates.
    IN_USE.store((IN_USE.load(Relaxed) + added).saturating_sub(removed), Relaxed);
    PEAK.store(PEAK.load(Relaxed).max(IN_USE.load(Relaxed)), Relaxed);
}

// SAFETY: every call goes to `System` unchanged, under the same contract.
unsafe impl GlobalAlloc for Counting {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        count(layout.size(), 0);
        // SAFETY: as above.
        unsafe { System.alloc(layout) }
    }

    unsafe fn realloc(&self, pointer: *mut u8, layout: Layout, size: usize) -> *mut u8 {
        count(size, layout.size());
        // SAFETY: as above.
        unsafe { System.realloc(pointer, layout, size) }
    }

    unsafe fn dealloc(&self, pointer: *mut u8, layout: Layout) {
        count(0, layout.size());
        // SAFETY: as above.
        unsafe { System.dealloc(pointer, layout) }
    }
}

#[global_allocator]
static ALLOCATOR: Counting = Counting;

/// A torus of `2 * around * across` triangles, with six decimals as most exporters write them.
fn write_torus(out: &mut dyn Write, [around, across]: [u32; 2], has_attributes: bool) -> io::Result<()> {
    let cells = || (0..around).flat_map(|i| (0..across).map(move |j| (i, j)));
    for (u, v) in cells().map(|(i, j)| (f64::from(i) / f64::from(around), f64::from(j) / f64::from(across))) {
        let ((z, x), (y, outward)) = ((u * TAU).sin_cos(), (v * TAU).sin_cos());
        writeln!(out, "v {:.6} {y:.6} {:.6}", x * (3.0 + outward), z * (3.0 + outward))?;
        if has_attributes {
            writeln!(out, "vt {u:.6} {v:.6}\nvn {:.6} {y:.6} {:.6}", x * outward, z * outward)?;
        }
    }
    for (i, j) in cells() {
        let [a, b, c, d] = [(i, j), (i, j + 1), (i + 1, j + 1), (i + 1, j)].map(|(i, j)| {
            let index = i % around * across + j % across + 1;
            if has_attributes { format!("{index}/{index}/{index}") } else { index.to_string() }
        });
        writeln!(out, "f {a} {b} {c}\nf {a} {c} {d}")?;
    }
    Ok(())
}

/// Each returns the number of faces.
type Loader = fn(&Path) -> usize;
const LOADERS: [(&str, Loader); 2] = [
    ("vktess", |path| Scene::load(path, &LoadOptions::default()).unwrap().parts[0].mesh.faces().len()),
    ("tobj", |path| tobj::load_obj(path, &tobj::LoadOptions::default()).unwrap().0[0].mesh.indices.len() / 3),
];

fn load(criterion: &mut Criterion) {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("torus.obj");
    for (name, has_attributes) in [("positions", false), ("attributes", true)] {
        let mut group = criterion.benchmark_group(name);
        group.sample_size(10).sampling_mode(SamplingMode::Flat);
        for (faces, size) in [(100_000, [250, 200]), (1_000_000, [1000, 500])] {
            vktess::formats::write_whole(&path, |out| write_torus(out, size, has_attributes)).unwrap();
            group.throughput(Throughput::Elements(faces as u64));
            for (loader, load) in LOADERS {
                let before = IN_USE.load(Relaxed);
                PEAK.store(before, Relaxed);
                assert_eq!(load(&path), faces);
                println!("{name}/{loader}/{faces}: at most {:.1} MB", (PEAK.load(Relaxed) - before) as f64 / 1e6);
                group.bench_function(BenchmarkId::new(loader, faces), |bencher| bencher.iter(|| load(&path)));
            }
        }
    }
}

criterion_group!(benches, load);
criterion_main!(benches);
