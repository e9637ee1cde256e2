//! `--time`, `--clip` and `bench --animate` on a file that moves.

use serde_json::json;
use vktess::Mesh;

use crate::Desk;

/// A triangle that the clip `leave` takes 100 along X in two seconds, and that `swell` makes twice as large.
fn desk() -> Desk {
    let numbers: [f32; 19] = [0., 0., 0., 1., 0., 0., 0., 1., 0., 0., 2., 0., 0., 0., 100., 0., 0., 0., 1.];
    let accessor = |first: usize, count: usize, kind: &str| json!({"bufferView": 0, "byteOffset": 4 * first, "componentType": 5126, "count": count, "type": kind});
    let clip = |name: &str, path: &str, output: usize| {
        let channel = json!({"sampler": 0, "target": {"node": 0, "path": path}});
        json!({"name": name, "samplers": [{"input": 1, "output": output}], "channels": [channel]})
    };
    let file = json!({
        "asset": {"version": "2.0"},
        "nodes": [{"mesh": 0}],
        "meshes": [{"primitives": [{"attributes": {"POSITION": 0}, "targets": [{"POSITION": 0}]}]}],
        "animations": [clip("leave", "translation", 2), clip("swell", "weights", 3)],
        "accessors": [accessor(0, 3, "VEC3"), accessor(9, 2, "SCALAR"), accessor(11, 2, "VEC3"), accessor(17, 2, "SCALAR")],
        "bufferViews": [{"buffer": 0, "byteLength": size_of_val(&numbers)}],
        "buffers": [{"uri": "a.bin"}],
    });
    let desk = Desk::new();
    desk.write("a.gltf", file.to_string());
    desk.write("a.bin", bytemuck::bytes_of(&numbers));
    desk
}

#[test]
fn a_clip_is_listed_chosen_and_posed() {
    let desk = desk();
    let clips = json!([{"name": "leave", "seconds": 2.0}, {"name": "swell", "seconds": 2.0}]);
    assert_eq!(desk.run("inspect a.gltf --json").json()["clips"], clips);
    desk.run("inspect a.gltf --clip run").fails(1, &["a.gltf", "no clip `run`", "`swell`"]);
    desk.draw("export a.gltf -o out.obj --level 0 --clip swell --time 1").succeeds();
    assert_eq!(Mesh::load(desk.path("out.obj")).unwrap().bounds()[1].x, 1.5);
}

#[test]
fn a_benchmark_plays_the_clip_and_sends_only_what_changes() {
    let desk = desk();
    let bench =
        |clip: &str| desk.draw(&format!("bench a.gltf --size 32x32 --frames 4 --animate --json --clip {clip}")).json();
    let left = bench("leave");
    assert!(left["triangles"] == 0 && left["passes_ms"].get("deform").is_none(), "{left:#}");
    let swollen = bench("swell");
    assert!(swollen["triangles"] != 0 && swollen["passes_ms"].get("deform").is_some(), "{swollen:#}");
}
