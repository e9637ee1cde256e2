//! `--capture`, read back with RenderDoc's own converter.

use std::process::Command;

use crate::Desk;

#[test]
fn a_capture_is_exactly_the_file_named_and_has_every_pass_and_names() {
    for (command, output) in
        [("render -o out.png", "out.png"), ("export -o out.ply", "out.ply"), ("bench --frames 1", "")]
    {
        let desk = Desk::new();
        let stats = desk.draw(&format!("{command} sample:cube --size 64x64 --capture frame.rdc --stats -")).json();
        assert_eq!(desk.list(".").concat(), format!("frame.rdc{output}"));

        let mut convert = Command::new("renderdoccmd");
        convert.args(["convert", "-f", "frame.rdc", "-o", "frame.xml", "-c", "xml"]).current_dir(desk.path("."));
        assert!(convert.output().expect("renderdoccmd is on the path").status.success());
        let xml = desk.read("frame.xml");
        let document = roxmltree::Document::parse(&xml).unwrap();
        let texts = |field| -> Vec<&str> {
            let nodes = document.descendants().filter(|node| node.attribute("name") == Some(field));
            nodes.filter_map(|node| node.text()).collect()
        };

        let timed = stats["passes_ms"].as_object().unwrap().keys().map(String::as_str);
        let passes: Vec<_> = ["vktess", "deform", "bounds"].into_iter().chain(timed).collect();
        assert_eq!(texts("pLabelName"), passes);
        assert!(passes.contains(&"metric"));
        let names = texts("ObjectName");
        for name in ["vktess positions", "vktess indices", "vktess tiles", "vktess tessellator/find/metric.comp"] {
            assert!(names.contains(&name), "{name} is not among {names:?}");
        }
    }
}

#[test]
fn without_renderdoc_the_command_says_so_and_writes_nothing() {
    let desk = Desk::new().with("VK_LOADER_LAYERS_DISABLE", "~implicit~");
    desk.run("render sample:cube -o out.png --capture frame.rdc").fails(1, &["RenderDoc is not installed"]);
    assert!(desk.list(".").is_empty());
}
