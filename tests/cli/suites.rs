//! `vktess check`, from storing references to its reports.

use std::fs;

use vktess::Texture;

use crate::Desk;

/// A suite of one scene, `a`, with more `keys`.
fn suite(keys: &str) -> String {
    format!("version = 1\n[defaults]\nsize = '96x96'\nmodel = 'sample:cube'\n[[scene]]\nname = 'a'\n{keys}\n")
}

fn stored(keys: &str) -> Desk {
    let desk = Desk::new();
    desk.write("s.toml", suite(keys));
    desk.draw("check s.toml --update").succeeds().says("stored a");
    desk
}

/// On a copy, so that two drivers can run at once. After a failure the copy is kept, with its page.
fn check_our_scenes(desk: Desk, device: &str) {
    let folder = std::path::Path::new(env!("CARGO_MANIFEST_DIR")).join("tests");
    let desk = Desk { folder: tempfile::tempdir_in(env!("CARGO_TARGET_TMPDIR")).unwrap(), ..desk };
    desk.write("scenes.toml", fs::read(folder.join("scenes.toml")).unwrap());
    for entry in fs::read_dir(folder.join("scenes.references")).unwrap().map(Result::unwrap) {
        desk.write(&format!("scenes.references/{}", entry.file_name().display()), fs::read(entry.path()).unwrap());
    }
    let run = desk.draw(&format!("check scenes.toml --device {device}"));
    assert!(run.status == Some(0), "{}{}in {}", run.stdout, run.stderr, desk.folder.keep().display());
}

#[test]
fn our_references_hold_on_lavapipe() {
    check_our_scenes(Desk::new(), "lavapipe");
}

#[test]
fn our_references_hold_on_the_distributions_lavapipe() {
    let manifest = std::env::var_os("VKTESS_SYSTEM_ICD").expect("VKTESS_SYSTEM_ICD is set; tools/test.sh does that");
    check_our_scenes(Desk::new().with_driver(manifest), "lavapipe");
}

#[test]
fn our_references_hold_on_swiftshader() {
    check_our_scenes(Desk::on_swiftshader(), "swiftshader");
}

#[test]
fn a_reference_is_what_render_draws_and_a_missing_one_fails() {
    let desk = stored("eye = [1, 2, -3]");
    assert_eq!(desk.list("s.references"), ["a.coverage.png", "a.png"]);
    assert_eq!(Texture::load(desk.path("s.references/a.png")).unwrap(), desk.picture("sample:cube --eye 1,2,-3"));
    desk.draw("check s.toml").succeeds().says("difference 0.00, 0 leaked pixels");

    fs::remove_file(desk.path("s.references/a.png")).unwrap();
    desk.draw("check s.toml").fails(1, &["1 of 1 scenes failed"]).says("a.png is missing; store it with --update");
    assert_eq!(desk.list("s.failures"), ["a.actual.png", "index.html"]);
}

/// A square that faces +Z in nine pieces. The middle one lies round one pixel's centre, and may be left out.
fn pane(pierced: bool, far_wall: bool) -> String {
    let cuts = [-1.0, 0.018, 0.024, 1.0];
    let mut obj: String = (0..16).map(|i| format!("v {} {} 0\n", cuts[i % 4], cuts[i / 4])).collect();
    for first in [1, 2, 3, 5, 6, 7, 9, 10, 11].into_iter().filter(|&first| !(pierced && first == 6)) {
        obj += &format!("f {first} {} {} {}\n", first + 1, first + 5, first + 4);
    }
    obj + if far_wall { "v -1 -1 -1\nv -1 1 -1\nv 1 1 -1\nv 1 -1 -1\nf 17 18 19 20\n" } else { "" }
}

#[test]
fn a_single_leaked_pixel_fails_though_no_eye_would_see_it() {
    for (far_wall, eye) in [(false, "0,0,3"), (true, "0,0,3"), (false, "0,0,-3")] {
        let desk = Desk::new();
        desk.write("in/s.toml", suite(&format!("model = 'pane.obj'\nsurface = 'flat'\northo = 4\neye = '{eye}'")));
        desk.write("in/pane.obj", pane(false, far_wall));
        desk.draw("check in/s.toml --update").succeeds();
        desk.write("in/pane.obj", pane(true, far_wall));
        let run = desk.draw("check in/s.toml").fails(1, &["index.html"]);
        let x = if eye == "0,0,3" { 48 } else { 47 };
        assert_eq!(run.stdout, format!("FAILED a: 1 leaked pixel, at {x},47\n"));
        let difference = Texture::load(desk.path("in/s.failures/a.difference.png")).unwrap();
        assert_eq!(difference.texels()[47 * 96 + x], [255, 0, 255, 255]);
    }
}

#[test]
fn another_triangulation_passes_and_another_picture_fails() {
    let desk = stored("");
    desk.write("s.toml", suite("level = 5"));
    assert!(!desk.draw("check s.toml").succeeds().stdout.contains("difference 0.00"));

    desk.write("s.toml", suite("shading = 'normals'"));
    desk.draw("check s.toml").fails(1, &["index.html"]).says("above the threshold of 2");
    assert_eq!(desk.list("s.failures"), ["a.actual.png", "a.difference.png", "a.reference.png", "index.html"]);
    let page = desk.read("s.failures/index.html");
    assert!(["reference", "actual", "difference"].iter().all(|role| page.contains(&format!("src=\"a.{role}.png\""))));

    desk.write("s.toml", suite("size = '64x96'"));
    desk.draw("check s.toml").fails(1, &[]).says("the reference is 96x96, but the scene is 64x96");

    desk.write("s.toml", suite("shading = 'normals'\nthreshold = 200"));
    desk.draw("check s.toml").succeeds();
    assert_eq!(desk.list("."), ["s.references", "s.toml"]);
}

#[test]
fn a_triangle_cap_is_exact_and_holds_for_an_update_too() {
    let desk = stored("level = 2\nmax-triangles = 192");
    let before = fs::read(desk.path("s.references/a.png")).unwrap();
    desk.write("s.toml", suite("level = 2\nmax-triangles = 191\nshading = 'mask'\nthreshold = 200"));
    for command in ["check s.toml", "check s.toml --update"] {
        desk.draw(command).fails(1, &[]).says("192 triangles are more than the 191 allowed");
    }
    assert_eq!(fs::read(desk.path("s.references/a.png")).unwrap(), before);
}

#[test]
fn a_scene_that_cannot_be_drawn_fails_alone() {
    let desk = Desk::new();
    let others = "[[scene]]\nname = 'blind'\neye = '0,0,9'\ntarget = '0,0,20'\n[[scene]]\nname = 'good'";
    desk.write("s.toml", suite(&format!("model = 'absent.obj'\n{others}")));
    let run = desk.draw("check s.toml --update --junit junit.xml").fails(1, &["2 of 3"]);
    run.says("FAILED a: absent.obj").says("FAILED blind: nothing is in view").says("stored good");
    let xml = desk.read("junit.xml");
    let junit = roxmltree::Document::parse(&xml).unwrap();
    assert_eq!(["tests", "failures"].map(|name| junit.root_element().attribute(name)), [Some("3"), Some("2")]);
    assert_eq!(junit.descendants().filter(|node| node.has_tag_name("failure")).count(), 2);

    desk.draw("check s.toml --scene good").succeeds();
    desk.draw("check s.toml --scene goof").fails(2, &["no scene `goof`"]);
}

#[test]
fn the_report_replaces_no_input() {
    let desk = Desk::new();
    desk.write("s.toml", suite("model = 'a.obj'"));
    desk.write("a.obj", "mtllib a.mtl\nv 0 0 0\nv 1 0 0\nv 0 1 0\nf 1 2 3\n");
    desk.write("a.mtl", "newmtl a");
    desk.write("s.references/a.png", "a reference");
    for input in ["./s.toml", "a.obj", "s.references/a.png", "a.mtl"] {
        let before = desk.read(input);
        desk.draw(&format!("check s.toml --junit {input}")).fails(2, &["one of the inputs"]);
        assert_eq!(desk.read(input), before);
    }
}

#[test]
fn names_stay_text_and_stay_inside_the_folder() {
    let (desk, name) = (Desk::new(), r#"../../<b>"x" & 'y'</b>\é"#);
    desk.write("in/s.toml", suite("").replace("'a'", &format!("'''{name}'''")));
    desk.draw("check in/s.toml --junit junit.xml").fails(1, &[]);
    let xml = desk.read("junit.xml");
    let junit = roxmltree::Document::parse(&xml).unwrap();
    assert_eq!(junit.descendants().find(|node| node.has_tag_name("testcase")).unwrap().attribute("name"), Some(name));
    let page = desk.read("in/s.failures/index.html");
    assert!(page.contains("&#60;b&#62;&#34;x&#34; &#38;") && !page.contains("<b>"), "{page}");

    desk.draw("check in/s.toml --update").succeeds();
    assert_eq!(desk.list("."), ["in", "junit.xml"]);
    assert_eq!(desk.list("in"), ["s.references", "s.toml"]);
    let file = "~2E~2E~2F~2E~2E~2F~3Cb~3E~22x~22~20~26~20~27y~27~3C~2Fb~3E~5C~C3~A9.png";
    assert_eq!(desk.list("in/s.references")[1], file);
}

#[cfg(unix)]
#[test]
fn nothing_is_written_through_a_symbolic_link() {
    for (link, target, flag) in [
        ("s.references", "out", "--update"),
        ("s.references/a.png", "out/index.html", "--update"),
        ("s.references/a.coverage.png", "out/new.png", "--update"),
        ("s.failures", "out", ""),
        ("s.failures/index.html", "out/index.html", ""),
        ("s.failures/a.actual.png", "out/new.png", ""),
    ] {
        let (desk, link) = (Desk::new(), format!("in/{link}"));
        desk.write("in/s.toml", suite(""));
        desk.write("out/index.html", "untouched");
        fs::create_dir_all(desk.path(&link).parent().unwrap()).unwrap();
        std::os::unix::fs::symlink(desk.path(target), desk.path(&link)).unwrap();
        desk.draw(&format!("check in/s.toml {flag}")).fails(1, &[]);
        assert_eq!(desk.list("out"), ["index.html"], "{link}");
        assert_eq!(desk.read("out/index.html"), "untouched", "{link}");
    }
}
