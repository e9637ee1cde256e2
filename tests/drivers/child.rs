//! Runs a test in a process of its own. Drivers and layers are chosen by variables, which a process has only one set of,
//! and a driver that crashes takes its process with it.

use std::process::Command;
use std::{env, thread};

const MARK: &str = "VKTESS_TEST_CHILD";

/// A path that `tools/environment.sh` exports.
pub fn installed(variable: &str) -> String {
    env::var(variable).unwrap_or_else(|_| panic!("{variable} is not set; run the tests with tools/test.sh"))
}

/// Starts the calling test again with the driver that the variable `driver` names, and runs `body` there.
pub fn run(driver: &str, variables: &[(&str, &str)], body: impl FnOnce()) {
    if env::var_os(MARK).is_some() {
        return body();
    }
    let test = thread::current().name().expect("the harness names each thread after its test").to_owned();
    let manifest = installed(driver);
    let output = Command::new(env::current_exe().unwrap())
        .args(["--exact", &test, "--nocapture"])
        .env(MARK, "1")
        .env("VK_DRIVER_FILES", &manifest)
        .env("VK_ICD_FILENAMES", &manifest)
        // A context asks for this by itself, which one of the tests shows.
        .env_remove("VK_LAYER_SYNCVAL_SHADER_ACCESSES_HEURISTIC")
        .envs(variables.iter().copied())
        .output()
        .unwrap();
    let said = String::from_utf8_lossy(&output.stdout) + String::from_utf8_lossy(&output.stderr);
    assert!(output.status.success() && said.contains(" 1 passed"), "the child ended with {}:\n{said}", output.status);
    print!("{said}");
}
