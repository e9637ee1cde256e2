//! MoltenVK turns SPIR-V into Metal's language with SPIRV-Cross, so every module that it may be given must translate.

use std::fs;
use std::process::Command;

/// Each module's path under `shaders/`, the surface that it was compiled for, and its code.
static MODULES: &[(&str, &str, &[u8])] = include!(concat!(env!("OUT_DIR"), "/shaders.rs"));

/// MoltenVK offers none of these stages, so it never gets their modules.
const ABSENT_STAGES: [&str; 3] = ["geom", "task", "mesh"];

#[test]
fn every_module_translates_to_msl() {
    let folder = tempfile::tempdir().unwrap();
    let file = folder.path().join("module.spv");
    let mut translated = 0;
    for (path, surface, code) in MODULES {
        let (_, stage) = path.rsplit_once('.').unwrap();
        if ABSENT_STAGES.contains(&stage) {
            continue;
        }
        fs::write(&file, code).unwrap();
        let mut command = Command::new("spirv-cross");
        // 2.3 is the language of macOS 11, the first system for Apple's own GPUs in a Mac.
        command.arg(&file).args(["--msl", "--msl-version", "20300", "--msl-texture-buffer-native"]);
        if stage == "tesc" {
            command.arg("--msl-multi-patch-workgroup");
        }
        let output = command.output().expect("spirv-cross is on the path; tools/setup.sh installs it");
        let complaint = String::from_utf8_lossy(&output.stderr);
        assert!(output.status.success(), "{path} {surface}: {complaint}");
        assert!(String::from_utf8_lossy(&output.stdout).contains(" main0("), "{path} {surface}: no entry point");
        translated += 1;
    }
    assert!(translated > 0);
}
