//! Help, and mistakes that show in the arguments alone.

use crate::Desk;

#[test]
fn wrong_usage_is_one_line_and_status_2_before_any_model_or_device() {
    let desk = Desk::without_a_device();
    for (options, word) in [
        ("--surfce flat", "--surface"),
        ("--surface nurbs", "catmull-clark"),
        ("--tolerance 0", "above zero"),
        ("--tolerance nan", "finite"),
        ("--tolerance -1", "above zero"),
        ("--size 0x10", "16384"),
        ("--size 16385x10", "16384"),
        ("--eye 1,2", "three numbers"),
        ("--eye 1,2,-3 --target 1,2,-3", "different points"),
        ("--up 0,0,0", "--up"),
        ("--fov 180", "--fov"),
        ("--msaa 3", "1, 2, 4"),
        ("--instances 0", "--instances"),
        ("--level 2 --tolerance 1", "--tolerance"),
        ("--level 2 --metric chord", "uniform"),
        ("--splats", "recursive"),
        ("--sectors fan-quads", "hardware"),
        ("--spacing fractional-odd --tessellator bisect", "hardware"),
        ("--stats ./out.png", "same file"),
    ] {
        let run = desk.run(&format!("render absent.obj -o out.png {options}")).fails(2, &[word]);
        assert_eq!(run.stdout, "");
    }
    for (arguments, word) in [
        ("rendr", "render"),
        ("render absent.obj", "--output"),
        ("render absent.obj -o out.jpg", ".png"),
        ("export absent.obj -o out.fbx", ".ply"),
        ("export absent.obj -o out.ply --tessellator recursive --splats", "--splats"),
        ("bench absent.obj --frames 0", "--frames"),
        ("check", "SUITE.toml"),
    ] {
        desk.run(arguments).fails(2, &[word]);
    }
    assert!(desk.list(".").is_empty());
    assert_eq!(desk.run("").status, Some(2));
}

#[test]
fn every_command_has_examples_and_none_is_wrong_usage() {
    let desk = Desk::without_a_device();
    let help = desk.run("--help").succeeds().stdout;
    let listed = help.lines().skip_while(|line| *line != "Commands:").skip(1).take_while(|line| !line.is_empty());
    let commands: Vec<_> =
        listed.filter_map(|line| line.split_whitespace().next()).filter(|name| *name != "help").collect();
    assert!(["render", "export", "inspect", "bench", "check", "devices"].iter().all(|name| commands.contains(name)));
    for command in commands {
        let help = desk.run(&format!("{command} --help")).succeeds().says("Examples:").stdout;
        let examples: Vec<_> = help.lines().filter_map(|line| line.strip_prefix("  vktess ")).collect();
        assert!(!examples.is_empty() && examples.iter().all(|example| example.starts_with(command)), "{help}");
        for example in examples.into_iter().filter(|_| command != "view") {
            assert!(matches!(desk.run(example).status, Some(0 | 1)), "{example}");
        }
    }
}

#[test]
fn the_manual_has_every_option() {
    let manual = include_str!("../../docs/command-line.md");
    for command in ["render", "export", "inspect", "bench", "check", "devices"] {
        let help = Desk::new().run(&format!("{command} --help")).succeeds().stdout;
        let words = help.split(|letter: char| letter != '-' && !letter.is_ascii_lowercase());
        for option in words.filter(|word| word.starts_with("--")) {
            assert!(manual.contains(option), "{option} of {command} is not in the manual");
        }
    }
}
