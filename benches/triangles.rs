//! What a frame's triangles would cost a GPU by their order and their size, and what the frame costs beyond drawing them.
//!
//!     cargo bench --bench triangles                                 three built-in samples
//!     cargo bench --bench triangles -- CAGE 12,6,28 0,1,0           a model, an eye and a target; give any number of them

use std::time::Instant;

use vktess::glam::{DVec2, DVec3, Vec2, Vec4Swizzles};
use vktess::headless::{Camera, Context, ContextOptions, Look, Offscreen};
use vktess::{Cull, Detail, LinearUvs, Mesh, ModelOptions, Scene, SurfaceKind, TriangleMesh, View};

const SIZE: [u32; 2] = [1920, 1080];
const FRAMES: usize = 41;
/// Of the vertex cache, first in and first out.
const CACHE_ENTRIES: u32 = 16;

type Result<T> = std::result::Result<T, Box<dyn std::error::Error>>;

fn point(text: &str) -> Result<DVec3> {
    let numbers: Vec<f64> = text.split(',').map(str::parse).collect::<std::result::Result<_, _>>()?;
    Ok(<[f64; 3]>::try_from(numbers).map_err(|_| format!("`{text}` is not x,y,z"))?.into())
}

/// Whether the triangle, in pixels, holds the centre of a pixel of the picture. It may face either way.
fn covers_a_sample([a, b, c]: [DVec2; 3]) -> bool {
    let low = (a.min(b).min(c) - 0.5).ceil().max(DVec2::ZERO).as_ivec2();
    let high = (a.max(b).max(c) - 0.5).floor().min(DVec2::from(SIZE.map(f64::from)) - 1.0).as_ivec2();
    let mut centres =
        (low.y..=high.y).flat_map(|y| (low.x..=high.x).map(move |x| DVec2::new(x.into(), y.into()) + 0.5));
    centres.any(|centre| {
        let sides = [(a, b), (b, c), (c, a)].map(|(from, to)| (to - from).perp_dot(centre - from));
        sides.iter().all(|&side| side > 0.0) || sides.iter().all(|&side| side < 0.0)
    })
}

/// The shares of the triangles that face away, and of those that face the eye and cover no sample.
fn wasted_shares(mesh: &TriangleMesh, view: &View, eye: DVec3) -> [f64; 2] {
    let to_pixels = |point: DVec3| {
        let clip = view.projection.as_dmat4() * view.view_from_world.transform_point3(point).extend(1.0);
        (clip.xy() / clip.w + 1.0) / 2.0 * DVec2::from(SIZE.map(f64::from))
    };
    let mut counts = [0.0; 2];
    for triangle in &mesh.triangles {
        let [a, b, c] = triangle.map(|vertex| mesh.positions[vertex as usize].as_dvec3());
        if (b - a).cross(c - a).dot(eye - a) <= 0.0 {
            counts[0] += 1.0;
        } else if !covers_a_sample([a, b, c].map(to_pixels)) {
            counts[1] += 1.0;
        }
    }
    counts.map(|count| count / mesh.triangles.len() as f64)
}

/// The median of whole frames over that of a clear and the one indexed draw, taken in turn. The scene is as it came and has
/// the default options, so these are the frames that `vktess bench` times.
fn over_the_floor(context: &Context, scene: &Scene, detail: &Detail) -> Result<f64> {
    let mut offscreen = Offscreen::new(context, scene, &SurfaceKind::Auto.into(), &ModelOptions::default())?;
    offscreen.settle(detail)?;
    let mut look = Look::default();
    look.samples = 1;
    let mut ratios = Vec::new();
    for _ in 0..FRAMES {
        let start = Instant::now();
        offscreen.frame(detail, Some(&look))?;
        let whole = start.elapsed();
        offscreen.draw_again(detail, &look)?;
        ratios.push(whole.div_duration_f64(start.elapsed() - whole));
    }
    ratios.sort_by(f64::total_cmp);
    Ok(ratios[FRAMES / 2])
}

/// An export joins the vertices that neighbouring faces have in common, and a draw does not. A seam of UVs round every face
/// keeps them apart.
fn with_islands(scene: &Scene) -> Result<Scene> {
    let uv = |face: usize, corner: usize| Vec2::from_angle(corner as f32) + Vec2::X * face as f32;
    let mut scene = scene.clone();
    for part in &mut scene.parts {
        let faces = part.mesh.faces().enumerate();
        let uvs = faces.flat_map(|(face, vertices)| (0..vertices.len()).map(move |corner| uv(face, corner))).collect();
        part.mesh = part.mesh.clone().with_uvs(uvs)?;
        part.mesh.set_linear_uvs(LinearUvs::All);
    }
    Ok(scene)
}

fn report(context: &Context, name: &str, scene: &Scene, camera: Camera) -> Result<()> {
    let mut options = ModelOptions::default();
    options.keep_triangles = true;
    let mut detail = Detail::new(camera.view(SIZE, scene.bounds())?);
    detail.cull = Cull::Back;
    let mut offscreen = Offscreen::new(context, &with_islands(scene)?, &SurfaceKind::Auto.into(), &options)?;
    let (mesh, _) = offscreen.export(&detail)?;

    let triangles = mesh.triangles.len();
    let vertices = mesh.positions.len() as f64 / triangles as f64;
    let acmr =
        meshopt::analyze_vertex_cache(mesh.triangles.as_flattened(), mesh.positions.len(), CACHE_ENTRIES, 0, 0).acmr;
    let [away, no_sample] = wasted_shares(&mesh, &detail.view, camera.eye).map(|share| 100.0 * share);
    let ratio = over_the_floor(context, scene, &detail)?;
    println!("| {name} | {triangles} | {acmr:.2} | {vertices:.2} | {away:.0}% | {no_sample:.0}% | {ratio:.2} |");
    Ok(())
}

fn main() -> Result<()> {
    let context = Context::new(&ContextOptions::default())?;
    let arguments: Vec<_> = std::env::args().skip(1).filter(|argument| argument != "--bench").collect();
    let (views, []) = arguments.as_chunks::<3>() else { return Err("give a file, an eye and a target".into()) };
    println!(
        "| Model | Triangles | ACMR | Vertices a triangle | Facing away | Facing, with no sample | Over the floor |"
    );
    println!("|---|--:|--:|--:|--:|--:|--:|");
    for [path, eye, target] in views {
        let scene = Scene::load(path, &Default::default())?;
        report(&context, path, &scene, Camera::new(point(eye)?, point(target)?))?;
    }
    for name in ["lattice", "gear", "vase"].into_iter().filter(|_| views.is_empty()) {
        let scene = Scene::from(Mesh::sample(name)?);
        report(&context, name, &scene, Camera::three_quarters(DVec3::Y).framing(&scene, SIZE))?;
    }
    Ok(())
}
