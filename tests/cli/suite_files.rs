//! Reading suite files, which needs no device.

use crate::Desk;

const START: &str = "version = 1\n[[scene]]\nname = 'a'\nmodel = 'sample:cube'\n";

#[track_caller]
fn check(suite: impl AsRef<[u8]>, words: &[&str]) {
    let desk = Desk::without_a_device();
    desk.write("s.toml", suite);
    desk.run("check s.toml --update").fails(1, words);
    assert_eq!(desk.list("."), ["s.toml"]);
}

/// The program gets as far as looking for a device.
#[track_caller]
fn accepted(suite: impl AsRef<[u8]>) {
    check(suite, &["no Vulkan device"]);
}

#[test]
fn a_bad_key_or_value_is_named_with_its_line() {
    for (line, cause) in [
        ("tolerence = 1", "unknown key `tolerence`; the nearest known key is `tolerance`"),
        ("max_triangles = 1", "nearest known key is `max-triangles`"),
        ("output = 'x.png'", "unknown key `output`"),
        ("device = 'llvmpipe'", "give --device to `vktess check`"),
        ("surface = 'nurbs'", "catmull-clark"),
        ("tolerance = -1", "above zero"),
        ("threshold = nan", "finite"),
        ("eye = [1, 2]", "three numbers"),
        ("splats = 'yes'", "true or false"),
        ("fov = true", "text or numbers"),
        ("name = 'b'", "duplicate"),
        ("size = 10x10", ""),
    ] {
        check(format!("{START}{line}\n"), &["s.toml: line 5: ", cause]);
    }
    check(format!("{START}[[scenes]]\n"), &["line 5", "nearest known key is `scene`"]);
    check(format!("size = '8x8'\n{START}"), &["line 1", "belongs under [defaults]"]);
    check([START.as_bytes(), b"# caf\xe9\n"].concat(), &["line 5", "UTF-8"]);
}

#[test]
fn a_scene_that_cannot_work_is_named_by_its_first_line() {
    check(format!("{START}splats = true\n"), &["line 2", "recursive"]);
    check(format!("{START}level = 1\ntolerance = 1\n"), &["line 2", "cannot be used with"]);
    check(format!("{START}[[scene]]\nname = 'b'\n"), &["line 5", "needs a `model`"]);
    check(format!("{START}[[scene]]\nmodel = 'b.obj'\n"), &["line 5", "needs a `name`"]);
    check(format!("{START}[[scene]]\nname = 'A'\nmodel = 'b.obj'\n"), &["line 5", "also named"]);
    check(START.replace("'a'", &format!("'{}'", "a".repeat(300))), &["line 2", "too long"]);
}

#[test]
fn a_suite_needs_a_known_version_and_a_scene() {
    check(START.replace("version = 1", ""), &["s.toml", "version = 2"]);
    check(START.replace("version = 1", "novelty = true\nversion = 3"), &["line 2", "not 3"]);
    check("version = 1", &["s.toml", "no scenes"]);
    check("", &["s.toml", "no version"]);
    Desk::new().run("check absent.toml").fails(1, &["absent.toml"]);
}

#[test]
fn every_key_of_version_1_is_still_read() {
    accepted(include_str!("every-key.toml"));
}

#[test]
fn files_from_windows_editors_are_read() {
    let text = format!("\u{feff}{}", START.replace('\n', "\r\n"));
    accepted(&text);
    accepted(text.encode_utf16().flat_map(u16::to_le_bytes).collect::<Vec<_>>());
}
