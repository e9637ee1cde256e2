//! What we write, other crates and our own readers must read back.

use std::fs::{self, File};
use std::io::{self, BufReader};

use ply_rs_bw::ply::{DefaultElement, Property};
use proptest::prelude::*;
use vktess::TriangleMesh;
use vktess::formats::{check_mesh_extension, write_whole};
use vktess::glam::{Vec2, Vec3};

use super::*;

pub const EXTENSIONS: [&str; 4] = ["ply", "obj", "glb", "stl"];

fn from_lists(positions: Vec<Vec3>, normals: Vec<Vec3>, uvs: Vec<Vec2>, indices: Vec<u32>) -> TriangleMesh {
    let mut mesh = TriangleMesh::default();
    (mesh.positions, mesh.normals, mesh.uvs, mesh.triangles) =
        (positions, normals, uvs, indices.as_chunks().0.to_vec());
    mesh
}

/// A strip through vertices of any size, with or without each attribute.
pub fn strips() -> impl Strategy<Value = TriangleMesh> {
    let coordinate =
        prop_oneof![-10f32..10.0, prop::num::f32::NORMAL | prop::num::f32::ZERO | prop::num::f32::NEGATIVE];
    // UVs are multiples of a power of two, so that glTF's `1 - v` is exact.
    let vertex = (prop::array::uniform3(coordinate), 0..3usize, prop::array::uniform2(-4096..4096));
    (prop::collection::vec(vertex, 3..30), any::<[bool; 2]>()).prop_map(|(vertices, [has_normals, has_uvs])| {
        from_lists(
            vertices.iter().map(|vertex| vertex.0.into()).collect(),
            vertices.iter().filter(|_| has_normals).map(|vertex| Vec3::AXES[vertex.1]).collect(),
            vertices.iter().filter(|_| has_uvs).map(|vertex| vertex.2.map(|x| x as f32 / 1024.0).into()).collect(),
            (0..vertices.len() as u32 - 2).flat_map(|i| [i + i % 2, i + 1 - i % 2, i + 2]).collect(),
        )
    })
}

/// The positions, normals and UVs of every corner in turn.
fn corners(mesh: &TriangleMesh) -> (Vec<Vec3>, Vec<Vec3>, Vec<Vec2>) {
    fn gather<T: Copy>(mesh: &TriangleMesh, values: &[T]) -> Vec<T> {
        mesh.triangles.as_flattened().iter().filter_map(|&vertex| values.get(vertex as usize).copied()).collect()
    }
    (gather(mesh, &mesh.positions), gather(mesh, &mesh.normals), gather(mesh, &mesh.uvs))
}

fn read_with_ply_rs(path: &Path) -> TriangleMesh {
    let parser = ply_rs_bw::parser::Parser::<DefaultElement>::new();
    let ply = parser.read_ply(&mut File::open(path).unwrap()).unwrap();
    let floats = |names: &[&str]| -> Vec<f32> {
        let values = ply.payload["vertex"].iter().flat_map(|vertex| names.iter().filter_map(|&name| vertex.get(name)));
        values.map(|value| if let Property::Float(value) = value { *value } else { panic!("{value:?}") }).collect()
    };
    let indices = ply.payload["face"].iter().flat_map(|face| match &face["vertex_indices"] {
        Property::ListInt(indices) => indices.iter().map(|&index| index as u32),
        other => panic!("{other:?}"),
    });
    from_floats(&floats(&["x", "y", "z"]), &floats(&["nx", "ny", "nz"]), &floats(&["s", "t"]), indices.collect())
}

fn from_floats(positions: &[f32], normals: &[f32], uvs: &[f32], indices: Vec<u32>) -> TriangleMesh {
    let vectors = |floats: &[f32]| floats.chunks(3).map(Vec3::from_slice).collect();
    from_lists(vectors(positions), vectors(normals), uvs.chunks(2).map(Vec2::from_slice).collect(), indices)
}

fn read_with_tobj(path: &Path) -> TriangleMesh {
    let mesh = tobj::load_obj(path, &tobj::GPU_LOAD_OPTIONS).unwrap().0.remove(0).mesh;
    from_floats(&mesh.positions, &mesh.normals, &mesh.texcoords, mesh.indices)
}

fn read_with_gltf(path: &Path) -> TriangleMesh {
    let file = gltf::Gltf::open(path).unwrap();
    let primitive = file.meshes().next().unwrap().primitives().next().unwrap();
    let reader = primitive.reader(|_| file.blob.as_deref());
    from_lists(
        reader.read_positions().unwrap().map(Vec3::from).collect(),
        reader.read_normals().into_iter().flatten().map(Vec3::from).collect(),
        reader
            .read_tex_coords(0)
            .into_iter()
            .flat_map(|uvs| uvs.into_f32())
            .map(|[u, v]| Vec2::new(u, 1.0 - v))
            .collect(),
        reader.read_indices().unwrap().into_u32().collect(),
    )
}

fn read_with_stl_io(path: &Path) -> TriangleMesh {
    let mut file = BufReader::new(File::open(path).unwrap());
    let facets = stl_io::create_stl_reader(&mut file).unwrap();
    let positions: Vec<Vec3> = facets.flat_map(|facet| facet.unwrap().vertices).map(|corner| corner.0.into()).collect();
    let indices = (0..positions.len() as u32).collect();
    from_lists(positions, Vec::new(), Vec::new(), indices)
}

proptest! {
    #![proptest_config(seeded(48))]

    #[test]
    fn writing_and_reading_gives_the_same_triangles(written in strips()) {
        let folder = tempfile::tempdir().unwrap();
        let others = [read_with_ply_rs, read_with_tobj, read_with_gltf, read_with_stl_io];
        for (extension, read_with_other) in EXTENSIONS.into_iter().zip(others) {
            let path = folder.path().join(format!("a.{extension}"));
            written.save(&path).unwrap();
            let all = corners(&written);
            let expected = if extension == "stl" { (all.0, Vec::new(), Vec::new()) } else { all };
            prop_assert_eq!(&corners(&read_with_other(&path)), &expected, "{}", extension);

            let ours = Scene::load(&path, &options(Weld::Off, SurfaceKind::Flat)).unwrap().into_mesh().unwrap();
            let positions = polygons(&ours).concat().into_iter().map(DVec3::as_vec3).collect();
            prop_assert_eq!((positions, ours.normals().to_vec(), ours.uvs().to_vec()), expected, "{}", extension);
        }
    }
}

#[test]
fn an_export_of_nothing_is_a_valid_file() {
    let folder = tempfile::tempdir().unwrap();
    let [ply, _, glb, stl] = EXTENSIONS.map(|extension| {
        let path = folder.path().join(format!("a.{extension}"));
        TriangleMesh::default().save(&path).map(|()| path).unwrap()
    });
    assert_eq!([read_with_ply_rs(&ply), read_with_stl_io(&stl)], <[TriangleMesh; 2]>::default());
    assert_eq!(gltf::Gltf::open(glb).unwrap().meshes().len(), 0);
}

#[test]
fn a_failed_write_leaves_the_old_file_and_nothing_else() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("a.ply");
    fs::write(&path, "old").unwrap();
    let fail = |out: &mut dyn io::Write| out.write_all(&[0; 100_000]).and(Err(io::Error::other("disk full")));
    assert!(write_whole(&path, fail).unwrap_err().to_string().ends_with("a.ply: cannot write: disk full"));
    let broken = from_lists(vec![Vec3::ZERO], Vec::new(), Vec::new(), vec![0, 0, 1]);
    assert!(broken.save(&path).unwrap_err().to_string().contains("names vertex 1"));
    assert_eq!((fs::read(&path).unwrap(), fs::read_dir(folder.path()).unwrap().count()), (b"old".into(), 1));

    let error = TriangleMesh::default().save(folder.path().join("absent/a.ply")).unwrap_err();
    assert!(error.to_string().ends_with("the folder does not exist"));
    assert!(check_mesh_extension("a.GLB").is_ok() && check_mesh_extension("a.fbx").is_err());
}

#[cfg(unix)]
#[test]
fn written_files_have_the_usual_permissions_and_links_are_followed() {
    let folder = tempfile::tempdir().unwrap();
    let [plain, whole, link] = ["plain", "whole", "link"].map(|name| folder.path().join(name));
    fs::write(&plain, "old").unwrap();
    write_whole(&whole, |_| Ok(())).unwrap();
    assert_eq!(fs::metadata(&whole).unwrap().permissions(), fs::metadata(&plain).unwrap().permissions());
    std::os::unix::fs::symlink(&plain, &link).unwrap();
    write_whole(&link, |out| out.write_all(b"new")).unwrap();
    assert_eq!(fs::read(&plain).unwrap(), b"new");
}
