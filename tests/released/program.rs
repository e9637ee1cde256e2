//! The released commands, flags, JSON fields, pass names and suites.

use std::fs;
use std::path::{Path, PathBuf};

use serde_json::Value;

use crate::Desk;

/// What `render`, `export`, `bench` and `view` all took, but for the flags in `values.txt`.
const SHARED_FLAGS: [&str; 3] = [
    "--crease-angle 30 --instances 2 --displacement map.png --displacement-scale -0.1 --displacement-mid 0.5 \
     --tolerance 0.25 --max-level 31 --budget 5000000000 --eye -1,2,3 --target 0,0,0 --up 0,0,1 --fov 30 \
     --size 16384x1 --texture map.png --msaa 64 --device 0 --validate",
    "--level 16 --ortho 2.5 --size 8X8 --msaa 1 --device lavapipe",
    "--surface gregory --weld off --coordinates harmonic --displacement-filter cubic --displacement-wrap clamp \
     --metric chord --cull back --tessellator hardware --sectors fan-quads --spacing fractional-odd --shading zebra",
];

/// The fields whose values depend on the device, the clock or the choice of triangles.
const VARYING_FIELDS: [&str; 12] = [
    "device",
    "visible_faces",
    "triangles",
    "draw_calls",
    "gpu_bytes",
    "setup_ms",
    "frame_ms",
    "passes_ms",
    "name",
    "kind",
    "vulkan",
    "msaa",
];

fn stored(name: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/released").join(name)
}

#[test]
fn every_flag_and_value_is_still_taken() {
    let desk = Desk::without_a_device();
    desk.write("map.png", fs::read(stored("suite/bumps.png")).unwrap());
    desk.write("s.toml", "version = 1\n[[scene]]\nname = 'a'\nmodel = 'sample:cube'\n");
    let mut commands = vec![
        "render sample:cube --output out.png --tessellator recursive --splats --stats stats.json".to_owned(),
        "bench sample:cube --tessellator recursive --splats --frames 3 --animate --json --stats -".to_owned(),
        "check s.toml --update --junit junit.xml --scene a --scene a --device 0 --validate".to_owned(),
        "devices --json".to_owned(),
    ];
    commands.extend(["ply", "obj", "glb", "stl"].map(|kind| format!("export sample:cube --output out.{kind}")));
    for command in ["render -o out.png", "export -o out.ply", "bench"] {
        commands.extend(SHARED_FLAGS.map(|flags| format!("{command} sample:cube {flags} --stats - --capture out.rdc")));
    }
    for line in include_str!("values.txt").lines() {
        let (flag, values) = line.split_once(": ").unwrap();
        commands.extend(values.split(' ').map(|value| format!("render sample:cube -o out.png {flag} {value}")));
    }
    for command in commands {
        let run = desk.run(&command);
        assert!(run.status == Some(1) && run.stderr.contains("no Vulkan device"), "{command}: {run:#?}");
    }
    for command in ["inspect sample:cube --surface pn --weld on", "--version", "-V", "--help", "-h", "help render"] {
        desk.run(command).succeeds();
    }
    if cfg!(feature = "viewer") {
        for flags in SHARED_FLAGS {
            // Flags are read in order, so one that is unknown fails before the help is reached.
            desk.run(&format!("view {flags} --splats --help")).succeeds();
        }
    }
}

/// `now` has all that `then` has. Where the value is not `fixed`, only its type counts.
fn assert_holds(now: &Value, then: &Value, fixed: bool, place: &str) {
    match then {
        Value::Object(fields) => {
            for (name, value) in fields {
                let found = now.get(name).unwrap_or_else(|| panic!("{place}: `{name}` has gone from {now:#}"));
                let fixed = fixed && !VARYING_FIELDS.contains(&name.as_str());
                assert_holds(found, value, fixed, &format!("{place}, {name}"));
            }
        }
        Value::Array(items) => {
            for (index, item) in items.iter().enumerate().take(if fixed { items.len() } else { 1 }) {
                assert_holds(&now[index], item, fixed, &format!("{place}, item {index}"));
            }
        }
        _ if fixed => assert_eq!(now, then, "{place}"),
        Value::Number(number) if number.is_u64() => assert!(now.is_u64(), "{place}: {now} is not a count"),
        _ => assert_eq!(std::mem::discriminant(now), std::mem::discriminant(then), "{place}: {now} for {then}"),
    }
}

#[test]
fn json_keeps_its_fields_and_its_pass_names() {
    let desk = Desk::new();
    let mut files = 0;
    for entry in fs::read_dir(stored("json")).unwrap() {
        let text = fs::read_to_string(entry.unwrap().path()).unwrap();
        let (arguments, json) = text.split_once('\n').unwrap();
        assert_holds(&desk.run(arguments).json(), &serde_json::from_str(json).unwrap(), true, arguments);
        files += 1;
    }
    assert_eq!(files, 12);
}

fn with_the_suites() -> Desk {
    let desk = Desk::new();
    for folder in ["", "kept.references", "changed.references"] {
        for entry in fs::read_dir(stored("suite").join(folder)).unwrap() {
            let path = entry.unwrap().path();
            if path.is_file() {
                desk.write(&format!("./{folder}/{}", path.file_name().unwrap().display()), fs::read(&path).unwrap());
            }
        }
    }
    desk
}

#[test]
fn a_suite_of_version_1_passes_against_its_stored_images() {
    let run = with_the_suites().draw("check kept.toml").succeeds();
    assert_eq!(run.stdout.lines().filter(|line| line.starts_with("ok ")).count(), 6, "{run:#?}");
}

#[test]
fn a_suite_of_version_1_gets_the_same_verdicts() {
    let run = with_the_suites().draw("check changed.toml");
    assert_eq!(run.status, Some(1), "{run:#?}");
    let then: Vec<_> = include_str!("suite/changed.txt").lines().collect();
    assert_eq!(run.stdout.lines().count(), then.len(), "{run:#?}");
    for (now, then) in run.stdout.lines().zip(then) {
        // A passing scene's line has the number of triangles between these two.
        let (verdict, figures) = then.split_once(": ").unwrap();
        let figures = figures.split_once(" triangles, ").map_or(figures, |(_, rest)| rest);
        assert!(now.starts_with(verdict) && now.contains(figures), "`{now}` was `{then}`");
    }
}
