//! Imports point one way, in Rust and in GLSL.

use std::fs;
use std::path::Path;

/// From the top down. A module may name those on later lines, and itself.
const RUST_LAYERS: &[&[&str]] = &[
    &["headless"],
    &["renderer"],
    &["tessellator"],
    &["scene"],
    &["vk", "shaders", "patch", "metric", "formats"],
    &["surface"],
    &["mesh"],
    &["named"],
    &["error", "constants"],
];

const SHADER_LAYERS: &[&[&str]] = &[
    &["tessellator", "viewer"],
    &["shading"],
    &["patch"],
    &["metric", "surface"],
    &["common", "include"],
    &["generated"],
];

/// Each file under a folder of the crate: its path from there, and its text.
pub(super) fn sources(folder: &str) -> Vec<(String, String)> {
    fn visit(folder: &Path, prefix: &str, found: &mut Vec<(String, String)>) {
        for entry in fs::read_dir(folder).unwrap().map(Result::unwrap) {
            let name = format!("{prefix}{}", entry.file_name().to_string_lossy());
            if entry.path().is_dir() {
                visit(&entry.path(), &format!("{name}/"), found);
            } else {
                found.push((name, fs::read_to_string(entry.path()).unwrap()));
            }
        }
    }
    let mut found = Vec::new();
    visit(&Path::new(env!("CARGO_MANIFEST_DIR")).join(folder), "", &mut found);
    found
}

fn first_word(text: &str) -> &str {
    text.split(|letter: char| !(letter.is_alphanumeric() || letter == '_')).next().unwrap_or_default()
}

/// What is wrong with `from` naming `to`, if anything.
fn fault(layers: &[&[&str]], from: &str, to: &str) -> Option<&'static str> {
    // A scene holds its animation, which holds meshes, so the two are one layer.
    let [from, to] = [from, to].map(|name| if name == "animation" { "mesh" } else { name });
    let depth = |name| layers.iter().position(|layer| layer.contains(&name));
    match (depth(from), depth(to)) {
        (None, _) => Some("is in no layer"),
        (_, None) => Some("names the crate's root, or no layer"),
        (Some(above), Some(below)) if below <= above && from != to => Some("points up"),
        _ => None,
    }
}

#[test]
fn a_module_names_only_those_below_it() {
    let is_product =
        |path: &str| !path.starts_with("bin/") && path != "lib.rs" && !path.contains("test") && !path.contains("twin");
    let mut faults = Vec::new();
    for (path, text) in sources("src").iter().filter(|(path, _)| is_product(path)) {
        let code = text.lines().take_while(|line| *line != "mod tests {").filter(|line| !line.trim().starts_with("//"));
        for line in code {
            for named in line.split("crate::").skip(1).map(first_word) {
                faults
                    .extend(fault(RUST_LAYERS, first_word(path), named).map(|fault| format!("{path} {fault}: {line}")));
            }
        }
    }
    assert!(faults.is_empty(), "{faults:#?}");
}

#[test]
fn a_shader_includes_only_those_below_it() {
    let mut faults = Vec::new();
    for (path, text) in sources("shaders") {
        for included in text.lines().filter_map(|line| line.strip_prefix("#include \"")) {
            faults.extend(
                fault(SHADER_LAYERS, first_word(&path), first_word(included))
                    .map(|fault| format!("{path} {fault}: {included}")),
            );
            let filler_takes_finder = path.contains("/fill/") && included.contains("/find/");
            let finder_takes_filler = path.contains("/find/") && included.contains("/fill/");
            faults.extend(
                (filler_takes_finder || finder_takes_filler).then(|| format!("{path} crosses over: {included}")),
            );
        }
    }
    assert!(faults.is_empty(), "{faults:#?}");
}

#[test]
fn only_one_match_names_the_tessellators() {
    let names_one = |text: &str| {
        text.replace("Tessellator::ALL", "").replace("Tessellator::WITH_EXTENSIONS", "").contains("Tessellator::")
    };
    let naming = |(path, text): &(String, String)| {
        let is_test = path.contains("test") || path.starts_with("headless/search/");
        !path.starts_with("bin/") && !is_test && (names_one(text) || text.contains("TESSELLATOR_AUTO"))
    };
    let mut files: Vec<_> =
        ["src", "shaders"].into_iter().flat_map(sources).filter(naming).map(|(path, _)| path).collect();
    files.sort();
    // The options name only the default.
    assert_eq!(files, ["tessellator/method.rs", "tessellator/options.rs"]);
}
