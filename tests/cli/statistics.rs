//! The JSON that scripts rely on.

use serde_json::{Value, json};
use vktess::Mesh;

use crate::Desk;

const FIELDS: &str = "version device surface tessellator metric tolerance faces visible_faces triangles draw_calls \
                      gpu_bytes capped setup_ms frame_ms passes_ms";

fn keys(object: &Value) -> Vec<&str> {
    object.as_object().unwrap().keys().map(String::as_str).collect()
}

#[test]
fn all_three_commands_give_every_field() {
    let desk = Desk::new();
    for command in ["render -o out.png --stats -", "export -o out.ply --stats -", "bench --frames 2 --json"] {
        let stats = desk.draw(&format!("{command} sample:cube --size 64x64")).json();
        assert!(FIELDS.split(' ').all(|field| keys(&stats).contains(&field)), "{stats:#}");
        let known = ["version", "surface", "tessellator", "metric", "tolerance", "faces", "capped"];
        let known: Value = known.iter().map(|&field| stats[field].clone()).collect();
        assert_eq!(known, json!([1, "catmull-clark", "auto", "pixel-error", 0.5, 6, false]));
        for field in ["triangles", "gpu_bytes", "setup_ms", "frame_ms"] {
            assert!(stats[field].as_f64().unwrap() > 0.0, "{field} in {stats:#}");
        }
        assert_eq!(keys(&stats["passes_ms"]).contains(&"draw"), !command.starts_with("export"));
    }
}

#[test]
fn asking_for_statistics_does_not_change_the_picture() {
    let desk = Desk::new();
    assert_eq!(desk.picture("sample:gear"), desk.picture("sample:gear --stats stats.json"));
    assert!(desk.read("stats.json").contains("\"frame_ms\""));
}

#[test]
fn an_export_holds_the_triangles_that_were_counted() {
    let desk = Desk::new();
    let stats = desk.draw("export sample:cube --level 2 -o out.obj --stats -").json();
    assert_eq!((&stats["metric"], &stats["triangles"]), (&json!("uniform"), &json!(6 * 4 * 4 * 2)));
    assert_eq!(Mesh::load(desk.path("out.obj")).unwrap().faces().len(), 192);
}

#[test]
fn only_an_animated_benchmark_deforms() {
    for (flag, deforms) in [("", false), ("--animate", true)] {
        let stats = Desk::new().draw(&format!("bench sample:cube --size 32x32 --frames 1 --json {flag}")).json();
        assert_eq!(keys(&stats["passes_ms"]).contains(&"deform"), deforms);
    }
}

#[test]
fn a_limit_that_is_reached_is_reported_and_warned_of_once() {
    let run = Desk::new().draw("bench sample:cube --size 512x512 --frames 3 --budget 100 --json");
    assert_eq!(run.stderr.matches("warning: capped").count(), 1, "{run:?}");
    let stats = run.json();
    assert!(stats["capped"] == true && stats["triangles"].as_u64().unwrap() <= 100, "{stats:#}");
}

#[test]
fn poses_share_their_geometry_and_one_draw() {
    let desk = Desk::new();
    let bytes = |more: &str| {
        let stats = desk.draw(&format!("bench sample:torus --size 32x32 --frames 1 --json --animate {more}")).json();
        assert_eq!(stats["draw_calls"], 1);
        stats["gpu_bytes"].as_u64().unwrap()
    };
    let [one, copies, posed] = ["", "--instances 9", "--instances 9 --poses 9"].map(bytes);
    assert!(posed > copies && (posed - copies) / 8 < one / 4, "{one}, {copies}, {posed}");
}

#[test]
fn the_figures_of_a_device_have_a_row_for_each_tessellator() {
    let desk = Desk::new();
    let run = desk.draw("figures --scene dome --frames 1 --height 90 -o figures.json");
    let figures: Value = serde_json::from_str(&desk.read("figures.json")).unwrap();
    let rows = figures["rows"].as_array().unwrap();
    assert!(rows.len() >= 5 && run.stdout.matches("| dome |").count() == rows.len(), "{run:?}");
    assert!(!figures["driver"].as_str().unwrap().is_empty());
    for row in rows {
        let worst = row["worst_pixels"].as_f64().unwrap();
        assert!(row["open_edges"] == 0 && worst > 0.05 && worst <= 0.5, "{row:#}");
    }
}
