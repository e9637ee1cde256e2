//! The manual's examples of the program.

use std::fs;

use super::Desk;

/// The fenced blocks of one language on a page.
fn blocks<'a>(page: &'a str, language: &'a str) -> impl Iterator<Item = &'a str> {
    page.split("```").skip(1).step_by(2).filter_map(move |block| block.strip_prefix(language)?.strip_prefix('\n'))
}

fn pages() -> Vec<String> {
    let root = std::path::Path::new(env!("CARGO_MANIFEST_DIR"));
    let mut paths: Vec<_> = fs::read_dir(root.join("docs")).unwrap().map(|entry| entry.unwrap().path()).collect();
    paths.retain(|path| path.extension().is_some_and(|extension| extension == "md"));
    paths.sort();
    // The README checks the suite whose references another page stores.
    paths.push(root.join("README.md"));
    paths.iter().map(|path| fs::read_to_string(path).unwrap()).collect()
}

#[test]
fn every_command_in_the_manual_runs() {
    let pages = pages();
    let desk = Desk::new();
    desk.write("scenes.toml", pages.iter().flat_map(|page| blocks(page, "toml")).next().unwrap());
    desk.write("cage.obj", "v 0 0 0\nv 1 0 0\nv 1 1 0.5\nv 0 1 0\nf 1 2 3 4\n");
    let lines = pages.iter().flat_map(|page| blocks(page, "sh")).flat_map(str::lines);
    let commands = lines.filter_map(|line| line.strip_prefix("vktess ")?.split('#').next());
    let mut count = 0;
    for command in commands {
        count += 1;
        // These need a window, a character of the reader's own or minutes, and have their own tests. Wrong usage is status 2.
        if command.starts_with("view") || command.starts_with("figures") || command.contains("hero.fbx") {
            let run = Desk::without_a_device().with("DISPLAY", "").with("WAYLAND_DISPLAY", "").run(command);
            assert_eq!(run.status, Some(1), "{command}: {run:?}");
            continue;
        }
        let size = if command.starts_with("check") || command.contains("--size") { "" } else { "--size 96x96" };
        let frames = if command.starts_with("bench") { "--frames 1" } else { "" };
        desk.run(&format!("{command} {size} {frames}")).succeeds();
    }
    assert!(count > 20, "only {count} commands were found");
}
