//! Maps and elevation models on the command line, and exports that other tools can use.

use std::collections::BTreeSet;

use vktess::Texture;

use crate::{Desk, cube};

const SQUARE: &str =
    "v 0 0 0\nv 1 0 0\nv 1 1 0\nv 0 1 0\nvt 0 0\nvt 2 0\nvt 2 1\nvt 0 1\nusemtl a\nf 1/1 2/2 3/3 4/4\n";

fn write_image(desk: &Desk, name: &str, [red, green, blue]: [u8; 3]) {
    Texture::new(1, 1, vec![[red, green, blue, 255]]).unwrap().save(desk.path(name)).unwrap();
}

#[test]
fn an_export_at_map_coordinates_keeps_its_digits_or_says_that_it_cannot() {
    let desk = Desk::new();
    desk.write("here.obj", cube([0.0; 3]));
    desk.write("site.obj", cube([5e5, 300.0, 4.5e6]));
    let depths = |model: &str, offset: f64| -> BTreeSet<i64> {
        assert_eq!(desk.draw(&format!("export {model} -o out.obj --level 3")).succeeds().stderr, "");
        let text = desk.read("out.obj");
        let depth = |line: &str| line.rsplit(' ').next().unwrap().parse::<f64>().unwrap() - offset;
        text.lines().filter(|line| line.starts_with("v ")).map(|line| (depth(line) * 1e4).round() as i64).collect()
    };
    assert_eq!(depths("site.obj", 4.5e6), depths("here.obj", 0.0));
    let rounded = desk.draw("export site.obj -o out.ply --level 3").succeeds();
    assert!(rounded.stderr.contains("out.ply") && rounded.stderr.contains("steps of 0.5"), "{rounded:#?}");
}

#[test]
fn no_output_replaces_an_input() {
    let desk = Desk::without_a_device();
    desk.write("a.obj", format!("mtllib a.mtl\n{SQUARE}"));
    desk.write("a.mtl", "newmtl a\nmap_Kd OWN.PNG");
    for name in ["own.png", "given.png", "tile.1001.png"] {
        write_image(&desk, name, [9; 3]);
    }
    desk.write("b.obj", SQUARE);
    for command in [
        "export a.obj -o ./a.obj",
        "export a.obj -o out.obj --stats a.mtl",
        "render a.obj -o own.png",
        "render b.obj -o given.png --normal-map given.png",
        "render b.obj -o tile.1001.png --texture tile.<UDIM>.png",
    ] {
        desk.run(command).fails(2, &["one of the inputs"]);
    }
}

#[test]
fn maps_that_do_not_suit_are_named() {
    let desk = Desk::without_a_device();
    desk.write("a.obj", SQUARE);
    desk.write("bare.obj", cube([0.0; 3]));
    write_image(&desk, "tile.1001.png", [128; 3]);
    let run = |arguments: &str| desk.run(&format!("render -o out.png {arguments}"));
    run("bare.obj --vector-displacement tile.1001.png").fails(1, &["bare.obj", "--vector-displacement needs UVs"]);
    run("a.obj --vector-displacement a.png --displacement a.png").fails(2, &["--displacement"]);
    let warnings = run("a.obj --vector-displacement tile.<UDIM>.png").stderr;
    assert!(warnings.contains("--displacement-mid 0.5") && warnings.contains("UVs reach: 1002"), "{warnings}");
    assert!(run("a.obj --vector-space mudbox").stderr.contains("no vectors for --vector-space"));
}

#[test]
fn inspect_describes_an_elevation_model() {
    let desk = Desk::without_a_device();
    desk.write("a.asc", "ncols 2\nnrows 1\nxllcorner 0\nyllcorner 0\ncellsize 30\n200 800\n");
    let expected = serde_json::json!({
        "size": [2, 1], "sample_type": "float32", "range": [200.0, 800.0], "spacing": [30.0, 30.0], "voids": 0,
    });
    assert_eq!(desk.run("inspect a.asc --json").json()["height_map"], expected);
    desk.run("inspect a.asc").says("2 x 1, float32").says("200 to 800").says("30 x 30 m");
}
