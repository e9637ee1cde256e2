//! The program, run as a user runs it. Pictures are small and share their pipelines, which software drivers compile slowly.

mod assets;
mod capture;
mod failures;
mod manual;
mod motion;
mod pictures;
#[path = "../released/program.rs"]
mod released;
mod statistics;
mod suite_files;
mod suites;
mod usage;
mod version_2;

use std::path::{Path, PathBuf};
use std::process::Command;
use std::{env, fs};

use tempfile::TempDir;
use vktess::Texture;

/// A folder in which the program runs.
struct Desk {
    folder: TempDir,
    variables: Vec<(&'static str, PathBuf)>,
}

#[derive(Debug)]
struct Run {
    status: Option<i32>,
    stdout: String,
    stderr: String,
}

impl Desk {
    fn new() -> Self {
        Self { folder: TempDir::new().unwrap(), variables: Vec::new() }
    }

    fn with(mut self, variable: &'static str, value: impl Into<PathBuf>) -> Self {
        self.variables.push((variable, value.into()));
        self
    }

    fn with_driver(self, manifest: impl AsRef<Path>) -> Self {
        let manifest = manifest.as_ref();
        self.with("VK_ICD_FILENAMES", manifest).with("VK_DRIVER_FILES", manifest).with("VKTESS_DEVICE", "0")
    }

    fn without_a_device() -> Self {
        Self::new().with_driver("missing.json")
    }

    fn on_swiftshader() -> Self {
        let manifest = env::var_os("VKTESS_SWIFTSHADER_ICD");
        let manifest = PathBuf::from(manifest.unwrap_or("/usr/lib/chromium/vk_swiftshader_icd.json".into()));
        assert!(manifest.exists(), "SwiftShader is missing; run tools/setup.sh test, or set VKTESS_SWIFTSHADER_ICD");
        Self::new().with_driver(manifest)
    }

    fn path(&self, name: &str) -> PathBuf {
        self.folder.path().join(name)
    }

    fn write(&self, name: &str, content: impl AsRef<[u8]>) {
        fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        fs::write(self.path(name), content).unwrap();
    }

    fn read(&self, name: &str) -> String {
        fs::read_to_string(self.path(name)).unwrap()
    }

    /// The names in a folder, sorted.
    fn list(&self, folder: &str) -> Vec<String> {
        let entries = fs::read_dir(self.path(folder)).unwrap();
        let mut names: Vec<_> = entries.map(|entry| entry.unwrap().file_name().into_string().unwrap()).collect();
        names.sort();
        names
    }

    fn run(&self, arguments: &str) -> Run {
        let mut command = Command::new(env!("CARGO_BIN_EXE_vktess"));
        command.args(arguments.split_whitespace()).current_dir(&self.folder).envs(self.variables.clone());
        let output = command.output().unwrap();
        let text = |bytes| String::from_utf8(bytes).unwrap();
        Run { status: output.status.code(), stdout: text(output.stdout), stderr: text(output.stderr) }
    }

    /// Runs a command that uses a device, under validation.
    fn draw(&self, arguments: &str) -> Run {
        self.run(&format!("{arguments} --validate"))
    }

    /// Renders 96 x 96 pixels, with nothing to say about it.
    fn picture(&self, arguments: &str) -> Texture {
        let run = self.draw(&format!("render {arguments} -o picture.png --size 96x96")).succeeds();
        assert_eq!((run.stdout.as_str(), run.stderr.as_str()), ("", ""));
        Texture::load(self.path("picture.png")).unwrap()
    }
}

impl Run {
    #[track_caller]
    fn succeeds(self) -> Self {
        assert_eq!(self.status, Some(0), "{self:#?}");
        self
    }

    /// With one line on standard error, which has all the `words`.
    #[track_caller]
    fn fails(self, status: i32, words: &[&str]) -> Self {
        assert_eq!((self.status, self.stderr.lines().count()), (Some(status), 1), "{self:#?}");
        assert!(self.stderr.starts_with("vktess: error: "), "{self:#?}");
        assert!(words.iter().all(|word| self.stderr.contains(word)), "wanted {words:?} in {self:#?}");
        self
    }

    #[track_caller]
    fn says(self, text: &str) -> Self {
        assert!(self.stdout.contains(text), "wanted {text:?} in {self:#?}");
        self
    }

    fn json(self) -> serde_json::Value {
        serde_json::from_str(&self.succeeds().stdout).unwrap()
    }
}

/// An OBJ cube without UVs, from -1 to 1 round `centre`.
fn cube(centre: [f64; 3]) -> String {
    let vertex = |corner: usize| {
        let [x, y, z] = [0, 1, 2].map(|axis| centre[axis] + if corner >> axis & 1 == 1 { 1.0 } else { -1.0 });
        format!("v {x} {y} {z}\n")
    };
    (0..8).map(vertex).collect::<String>() + "f 1 3 4 2\nf 5 6 8 7\nf 1 2 6 5\nf 3 7 8 4\nf 1 5 7 3\nf 2 4 8 6\n"
}
