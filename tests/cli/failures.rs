//! Work that cannot be done: one line, status 1, and no file.

use crate::{Desk, cube};

#[test]
fn a_bad_model_is_named_with_its_line() {
    let desk = Desk::new();
    desk.write("empty.obj", "");
    desk.write("index.obj", "v 0 0 0\nv 1 0 0\nv 0 1 0\nf 1 2 9\n");
    desk.write("nan.obj", "v 0 0 0\nv nan 0 0\nv 0 1 0\nf 1 2 3\n");
    desk.write("cut.glb", b"glTF\x02\0\0\0\xff\xff\0\0");
    let before = desk.list(".");
    for (model, place) in
        [("absent.obj", ""), ("empty.obj", "empty"), ("index.obj", "line 4"), ("nan.obj", "line 2"), ("cut.glb", "")]
    {
        for command in ["render -o out.png --stats out.json", "export -o out.ply", "bench", "inspect"] {
            assert_eq!(desk.run(&format!("{command} {model}")).fails(1, &[model, place]).stdout, "");
        }
    }
    assert_eq!(desk.list("."), before);
}

#[test]
fn one_bad_output_path_leaves_no_other_output() {
    let desk = Desk::new();
    desk.write("kept.png", "an earlier picture");
    for command in ["render sample:cube -o kept.png", "export sample:cube -o out.ply"] {
        desk.run(&format!("{command} --stats absent/out.json")).fails(1, &["absent/out.json", "does not exist"]);
        desk.run(&format!("{command} --capture absent/out.rdc")).fails(1, &["absent/out.rdc"]);
        desk.run(&format!("{command} --stats .")).fails(1, &["folder"]);
    }
    desk.run("render sample:cube -o absent/out.png --stats out.json").fails(1, &["absent/out.png"]);
    assert_eq!(desk.list("."), ["kept.png"]);
    assert_eq!(desk.read("kept.png"), "an earlier picture");
}

#[cfg(target_os = "linux")]
#[test]
fn a_write_that_fails_late_leaves_no_other_output() {
    let desk = Desk::new();
    std::os::unix::fs::symlink("/dev/full", desk.path("full.png")).unwrap();
    desk.draw("render sample:cube --size 8x8 -o out.png --stats full.png").fails(1, &["full.png"]);
    desk.draw("render sample:cube --size 8x8 -o full.png --stats out.json").fails(1, &["full.png"]);
    assert_eq!(desk.list("."), ["full.png"]);
}

#[test]
fn without_a_device_only_inspect_works() {
    let desk = Desk::without_a_device();
    for command in ["render sample:cube -o out.png", "export sample:cube -o out.ply", "bench sample:cube", "devices"] {
        desk.run(command).fails(1, &["no Vulkan device", "install"]);
    }
    assert_eq!(desk.run("inspect sample:cube --json").json()["faces"], 6);
    assert!(desk.list(".").is_empty());
}

#[test]
fn an_unknown_device_lists_the_known_ones() {
    Desk::new().run("bench sample:cube --device abacus").fails(1, &["abacus", "choose from 0 ("]);
    Desk::new().with("VKTESS_DEVICE", "99").run("bench sample:cube").fails(1, &["`99`"]);
}

#[test]
fn validation_without_its_layer_fails() {
    let desk = Desk::new().with("VK_LAYER_PATH", ".");
    desk.draw("render sample:cube -o out.png").fails(1, &["validation layer is missing"]);
    assert!(desk.list(".").is_empty());
}

#[test]
fn a_device_without_the_tessellation_stage_refuses_hardware() {
    let desk = Desk::on_swiftshader();
    let tessellators = &desk.run("devices --json").json()[0]["tessellators"];
    assert_eq!(*tessellators, serde_json::json!(["auto", "instanced", "bisect", "recursive"]));
    desk.draw("render sample:cube -o out.png --tessellator hardware")
        .fails(1, &["SwiftShader", "tessellation", "auto"]);
    assert!(desk.list(".").is_empty());
}

#[test]
fn a_model_that_does_not_suit_an_option_is_refused() {
    let desk = Desk::new();
    desk.write("cube.obj", cube([0.0; 3]));
    desk.run("render cube.obj -o out.png --displacement map.png").fails(1, &["cube.obj", "--displacement needs UVs"]);
    desk.run("render cube.obj -o out.png --texture map.png").fails(1, &["cube.obj", "--texture needs UVs"]);
    desk.run("render sample:cube -o out.png --displacement map.png").fails(1, &["map.png"]);
    desk.draw("render cube.obj -o out.png --surface loop").fails(1, &["cube.obj", "triangles"]);
    assert_eq!(desk.list("."), ["cube.obj"]);
}
