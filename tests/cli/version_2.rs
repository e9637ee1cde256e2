//! What version 2 adds to `vktess check`, and `--shard`.

use vktess::Texture;

use crate::{Desk, cube};

fn suite(version: u32, keys: &str) -> String {
    let camera = "size = '320x240'\neye = [3, 2.5, 4]\ntarget = [0, 0, 0]";
    format!("version = {version}\n[defaults]\nmodel = 'scene.obj'\n{camera}\n[[scene]]\nname = 'a'\n{keys}\n")
}

/// A large ball on a floor that fills the picture, and perhaps one of about six pixels across beside it.
fn scene(with_pebble: bool) -> String {
    let mut obj = cube([0.0; 3]) + "v -20 -1 -20\nv -20 -1 20\nv 20 -1 20\nv 20 -1 -20\nf 9 10 11 12\n";
    if with_pebble {
        for corner in 0..8 {
            let [x, y, z] = [0, 1, 2].map(|axis| [1.6, -0.9, 0.0][axis] + 0.1 * f64::from(corner >> axis & 1));
            obj += &format!("v {x} {y} {z}\n");
        }
        obj += "f 13 15 16 14\nf 17 18 20 19\nf 13 14 18 17\nf 15 19 20 16\nf 13 17 19 15\nf 14 16 20 18\n";
    }
    obj
}

#[test]
fn a_small_loss_fails_version_2_and_another_triangulation_does_not() {
    let desk = Desk::new();
    desk.write("scene.obj", scene(true));
    desk.write("s.toml", suite(1, ""));
    desk.draw("check s.toml --update").succeeds();
    // The references of version 1 serve version 2 as they are.
    for keys in ["tessellator = 'bisect'", "tolerance = 0.1"] {
        desk.write("s.toml", suite(2, keys));
        desk.draw("check s.toml").succeeds().says("local difference");
    }

    desk.write("scene.obj", scene(false));
    let run = desk.draw("check s.toml").fails(1, &["index.html"]).says("above the local threshold of 6");
    assert!(run.stdout.starts_with("FAILED a: the local difference is"), "{run:#?}");
    let difference = Texture::load(desk.path("s.failures/a.difference.png")).unwrap();
    assert!(difference.texels().contains(&[0, 255, 255, 255]));
    for text in [suite(1, ""), suite(2, "local-threshold = 100")] {
        desk.write("s.toml", text);
        desk.draw("check s.toml").succeeds();
    }
}

/// Version 2 refuses the scene unless it has `key`. Version 1 takes it. Every report has the `words`.
fn is_refused_unless_allowed(desk: &Desk, keys: &str, key: &str, words: &str) {
    let keys = format!("size = '32x32'\n{keys}");
    desk.write("s.toml", suite(2, &keys));
    desk.draw("check s.toml --update").says("FAILED a: ").says(words).says(key);
    assert!(!desk.path("s.references").exists());

    for text in [suite(2, &format!("{keys}\n{key} = true")), suite(1, &keys)] {
        desk.write("s.toml", text);
        desk.draw("check s.toml --update").succeeds().says(words);
    }
    desk.draw("check s.toml --junit junit.xml").succeeds().says(words);
    assert!(desk.read("junit.xml").contains(words));

    desk.write("s.toml", suite(2, &keys));
    assert_eq!(desk.draw("check s.toml").says(words).status, Some(1));
    assert!(desk.read("s.failures/index.html").contains(words));
}

#[test]
fn a_capped_scene_fails_unless_it_expects_that() {
    is_refused_unless_allowed(
        &Desk::new(),
        "model = 'sample:cube'\nlevel = 4\nmax-level = 1",
        "allow-capped",
        "capped: ",
    );
}

#[test]
fn a_missing_input_fails_unless_the_scene_expects_that() {
    let desk = Desk::new();
    let square =
        "v -1 0 1\nv 1 0 1\nv 1 0 -1\nv -1 0 -1\nvt 0 0\nvt 1 0\nvt 1 1\nvt 0 1\nusemtl stone\nf 1/1 2/2 3/3 4/4\n";
    desk.write("scene.obj", format!("mtllib stone.mtl\n{square}"));
    desk.write("stone.mtl", "newmtl stone\ndisp cracks.png\n");
    is_refused_unless_allowed(&desk, "", "allow-missing", "cracks.png");

    desk.write("s.toml", suite(2, "size = '32x32'"));
    for (library, words) in [("newmtl stone\nmap_Kd moss.png\n", "moss.png"), ("newmtl wood\n", "stone")] {
        desk.write("stone.mtl", library);
        desk.draw("check s.toml --update").says("FAILED a: missing input: ").says(words);
    }
    desk.write("scene.obj", format!("mtllib absent.mtl\n{square}"));
    desk.draw("check s.toml --update").says("FAILED a: missing input: ").says("absent.mtl");

    desk.write("scene.obj", square);
    Texture::new(1, 1, vec![[9, 9, 9, 255]]).unwrap().save(desk.path("moss.1002.png")).unwrap();
    desk.write("tiles.toml", suite(2, "size = '32x32'\ntexture = 'moss.<UDIM>.png'"));
    desk.draw("check tiles.toml --update").says("FAILED a: missing input: ").says("1001");

    // Other warnings are reported, and fail nothing.
    desk.write("scene.obj", format!("{square}l 1 2\n"));
    desk.draw("check s.toml --update").succeeds().says("warning: ");
}

#[test]
fn the_keys_of_version_2_need_that_version() {
    let desk = Desk::without_a_device();
    for key in ["local-threshold = 3", "allow-capped = true", "allow-missing = false"] {
        desk.write("s.toml", suite(1, key));
        desk.run("check s.toml").fails(1, &["line 9", "needs `version = 2`"]);
    }
    desk.write("s.toml", include_str!("every-key.toml").replace("version = 1", "version = 2"));
    desk.run("check s.toml").fails(1, &["no Vulkan device"]);
}

#[test]
fn every_option_that_names_a_file_finds_it_beside_the_suite() {
    let desk = Desk::new();
    let help = desk.run("render --help").succeeds().stdout;
    let keys: Vec<_> = help.lines().filter_map(|line| line.trim().strip_prefix("--")?.split_once(" <IMAGE>")).collect();
    assert!(keys.len() >= 2, "{help}");
    for (key, _) in keys {
        desk.write("in/s.toml", suite(2, &format!("model = 'sample:cube'\n{key} = 'absent.png'")));
        desk.run("check in/s.toml").says(&format!("in{}absent.png", std::path::MAIN_SEPARATOR));
    }
}

#[test]
fn shards_take_each_scene_once_and_keep_their_own_failures() {
    let desk = Desk::new();
    desk.write("s.toml", suite(2, "[[scene]]\nname = 'b'\n[[scene]]\nname = 'c'"));
    let names = |shard: &str| -> String {
        let run = desk.run(&format!("check s.toml --shard {shard}"));
        run.stdout.lines().map(|line| &line["FAILED ".len()..][..1]).collect()
    };
    assert_eq!(["1/2", "2/2", "1/1"].map(names), ["ac", "b", "abc"]);
    assert_eq!(desk.list("."), ["s.1-of-1.failures", "s.1-of-2.failures", "s.2-of-2.failures", "s.toml"]);

    desk.run("check s.toml --shard 4/4 --junit junit.xml").succeeds();
    assert!(desk.read("junit.xml").contains(r#"tests="0""#));
    for shard in ["0/2", "3/2", "1/0", "2", "a/b"] {
        desk.run(&format!("check s.toml --shard {shard}")).fails(2, &["from 1 to N"]);
    }
}
