//! `vktess view` in a real window: Xvfb is the display and xdotool the user, all under the validation layer.
#![cfg(all(feature = "viewer", target_os = "linux"))]

use std::fs::{self, File};
use std::io::{BufRead, BufReader};
use std::ops::Range;
use std::path::{Path, PathBuf};
use std::process::{Child, Command, Stdio};
use std::thread::sleep;
use std::time::{Duration, Instant};

use tempfile::TempDir;
use vktess::{Mesh, Texture};

const PROGRAM: &str = env!("CARGO_BIN_EXE_vktess");
const SCREEN: [usize; 2] = [1280, 800];
/// Only a failure waits this long.
const PATIENCE: Duration = Duration::from_secs(90);
/// The columns and rows of the screen that show the model and nothing else.
const WATCHED: [Range<usize>; 2] = [100..360, 170..400];

type Picture = Vec<[u8; 4]>;

/// A box with its top at this height.
fn cage(top: f32) -> String {
    let corners = (0..8).map(|i| format!("v {} {} {}\n", i & 1, if i & 2 == 0 { 0.0 } else { top }, i >> 2));
    corners.collect::<String>() + "f 1 3 4 2\nf 5 6 8 7\nf 1 2 6 5\nf 3 7 8 4\nf 1 5 7 3\nf 2 4 8 6\n"
}

/// The share of the pixels that clearly differ.
fn difference(a: &[[u8; 4]], b: &[[u8; 4]]) -> f64 {
    let differs = |(a, b): &(&[u8; 4], &[u8; 4])| (0..3).any(|channel| a[channel].abs_diff(b[channel]) > 8);
    a.iter().zip(b).filter(differs).count() as f64 / a.len() as f64
}

struct Process(Child);

impl Drop for Process {
    fn drop(&mut self) {
        // Unlike a kill, this lets Xvfb remove its socket.
        if let Ok(None) = self.0.try_wait() {
            let _ = Command::new("sh").args(["-c", &format!("kill {}", self.0.id())]).status();
            let _ = self.0.wait();
        }
    }
}

/// A viewer on a display of its own, working in a folder of its own that holds `cage.obj`.
struct Desk {
    viewer: Process,
    _server: Process,
    display: String,
    window: String,
    folder: TempDir,
}

impl Desk {
    fn start(arguments: &str, scale: &str) -> Self {
        let folder = tempfile::tempdir().unwrap();
        fs::write(folder.path().join("cage.obj"), cage(1.0)).unwrap();
        let log = |name| File::create(folder.path().join(name)).unwrap();
        let mut server = Command::new("Xvfb");
        server.stderr(log("Xvfb.log"));
        server.args(["-displayfd", "1", "-nolisten", "tcp", "-nocursor", "-noreset", "-fbdir"]).arg(folder.path());
        server.args(["-screen", "0", &format!("{}x{}x24", SCREEN[0], SCREEN[1])]).stdout(Stdio::piped());
        let mut server = Process(server.spawn().expect("Xvfb is missing; run tools/setup.sh test"));
        let number = BufReader::new(server.0.stdout.as_mut().unwrap()).lines().next().expect("Xvfb did not start");
        let display = format!(":{}", number.unwrap());

        let mut viewer = Command::new(PROGRAM);
        viewer.args(["view", "--validate"]).args(arguments.split_whitespace()).current_dir(&folder);
        viewer.env("DISPLAY", &display).env("WINIT_X11_SCALE_FACTOR", scale).env_remove("WAYLAND_DISPLAY");
        let viewer = Process(viewer.stdout(log("stdout")).stderr(log("stderr")).spawn().unwrap());
        Self { viewer, _server: server, display, window: String::new(), folder }
    }

    /// Returns once the model is in the window.
    fn open(arguments: &str, scale: &str, title: &str) -> Self {
        let mut desk = Self::start(arguments, scale);
        desk.window = desk.wait_for("the title", |desk| {
            Some(desk.xdotool(&format!("search --name {title}"))).filter(|id| !id.is_empty())
        });
        desk.xdotool("windowmove WINDOW 0 0 windowfocus WINDOW mousemove 230 280");
        desk.wait_for_picture("the model", |picture| difference(picture, &vec![picture[0]; picture.len()]) > 0.2);
        desk
    }

    fn path(&self, name: &str) -> PathBuf {
        self.folder.path().join(name)
    }

    fn text(&self, name: &str) -> String {
        fs::read_to_string(self.path(name)).unwrap()
    }

    fn xdotool(&self, commands: &str) -> String {
        let mut xdotool = Command::new("xdotool");
        xdotool.args(commands.replace("WINDOW", &self.window).split_whitespace()).env("DISPLAY", &self.display);
        String::from_utf8(xdotool.output().expect("xdotool is missing").stdout).unwrap().trim().into()
    }

    /// Xvfb keeps its screen in an XWD file, whose pixels come last.
    fn screen(&self, [columns, rows]: [Range<usize>; 2]) -> Picture {
        let file = fs::read(self.path("Xvfb_screen0")).unwrap();
        let pixels = file[file.len() - 4 * SCREEN[0] * SCREEN[1]..].as_chunks().0;
        rows.flat_map(|row| &pixels[row * SCREEN[0]..][columns.clone()]).copied().collect()
    }

    fn wait_for<T>(&mut self, what: &str, mut found: impl FnMut(&mut Self) -> Option<T>) -> T {
        let start = Instant::now();
        loop {
            let ended = self.viewer.0.try_wait().unwrap().is_some();
            if let Some(value) = found(self) {
                return value;
            }
            assert!(!ended && start.elapsed() < PATIENCE, "waited in vain for {what}\n{}", self.text("stderr"));
            sleep(Duration::from_millis(40));
        }
    }

    /// Whether the viewer uses no processor time for a moment, and no thread of it is waiting for some.
    fn is_idle(&self) -> bool {
        let process = PathBuf::from(format!("/proc/{}", self.viewer.0.id()));
        let status = |folder: &Path| -> Vec<String> {
            let line = fs::read_to_string(folder.join("stat")).unwrap_or_default();
            line.rsplit(')').next().unwrap().split_whitespace().map(str::to_owned).collect()
        };
        let user_and_system_time = || status(&process).get(11..13).map(<[String]>::to_vec);
        let before = user_and_system_time();
        sleep(Duration::from_millis(150));
        let mut threads = fs::read_dir(process.join("task")).into_iter().flatten().flatten();
        threads.all(|thread| status(&thread.path()).first().is_none_or(|state| state == "S"))
            && user_and_system_time() == before
    }

    /// The viewer must also come to rest, so every step shows that it idles.
    fn wait_for_picture(&mut self, what: &str, wanted: impl Fn(&Picture) -> bool) -> Picture {
        self.wait_for(what, |desk| {
            let picture = desk.screen(WATCHED);
            (wanted(&picture) && desk.is_idle() && desk.screen(WATCHED) == picture).then_some(picture)
        })
    }

    fn change_with(&mut self, what: &str, act: impl FnOnce(&Self)) -> Picture {
        let before = self.screen(WATCHED);
        act(self);
        self.wait_for_picture(what, |picture| difference(picture, &before) > 0.002)
    }

    fn change(&mut self, commands: &str) -> Picture {
        self.change_with(commands, |desk| drop(desk.xdotool(commands)))
    }

    fn restore(&mut self, commands: &str, earlier: &Picture) {
        self.xdotool(commands);
        self.wait_for_picture(commands, |picture| difference(picture, earlier) < 0.001);
    }

    fn save(&mut self, keys: &str, name: &str) -> PathBuf {
        self.xdotool(&format!("key {keys}"));
        self.wait_for(name, |desk| Some(desk.path(name)).filter(|path| path.exists() && desk.is_idle()))
    }

    fn exit_status(&mut self) -> Option<i32> {
        self.wait_for("the end", |desk| desk.viewer.0.try_wait().unwrap()).code()
    }

    fn quit(mut self) {
        self.xdotool("key Escape");
        assert_eq!(self.exit_status(), Some(0), "{}", self.text("stderr"));
    }
}

#[test]
fn the_picture_follows_the_pointer_the_panel_and_the_window() {
    let mut desk = Desk::open("cage.obj --size 760x520", "1", "^vktess.-.cage.obj$");
    assert!(desk.xdotool("getwindowgeometry WINDOW").contains("760x520"));

    desk.change("mousedown 1 mousemove 260 290 mousemove 290 300 mouseup 1");
    let framed = desk.change("click 5 key f");
    desk.change("mousedown 3 mousemove 240 260 mouseup 3");
    desk.change("mousedown 2 mousemove 290 300 mouseup 2");
    desk.change("click --repeat 3 --delay 1 4");
    desk.restore("key f", &framed);

    for (on, off) in [("2", "1"), ("x", "x"), ("c", "c"), ("o", "o")] {
        desk.change(&format!("key {on}"));
        desk.restore(&format!("key {off}"), &framed);
    }
    desk.xdotool("key space");
    desk.wait_for("the animation", |desk| (difference(&desk.screen(WATCHED), &framed) > 0.01).then_some(()));
    desk.restore("key space", &framed);

    // The second entry in the menu of surfaces is `flat`.
    let (menu, closed) = ([560..740, 175..300], desk.screen([560..740, 175..300]));
    desk.xdotool("mousemove 650 157 click 1");
    desk.wait_for("the menu", |desk| {
        (difference(&desk.screen(menu.clone()), &closed) > 0.1 && desk.is_idle()).then_some(())
    });
    let flat = desk.change("mousemove 620 212 click 1");
    // Or a tooltip would come up.
    desk.xdotool("mousemove 50 280");

    let smaller = desk.change("windowsize WINDOW 680 480");
    desk.change("windowunmap --sync WINDOW");
    desk.restore("windowmap --sync WINDOW windowfocus WINDOW", &smaller);
    desk.change("windowsize WINDOW 1 1");
    desk.restore("windowsize WINDOW 1000 700 windowsize WINDOW 760 520", &flat);
    desk.quit();
}

#[test]
fn files_are_reloaded_saved_and_reproduced() {
    let mut desk = Desk::open("cage.obj --size 760x520 --msaa 4", "1", "^vktess.-.cage.obj$");
    let tall = desk.change_with("the new file", |desk| fs::write(desk.path("cage.obj"), cage(1.5)).unwrap());
    fs::write(desk.path("cage.obj"), "v 0 0 0\nf 1 2 3\n").unwrap();
    desk.wait_for("the error", |desk| desk.text("stderr").contains("cage.obj: line 2").then_some(()));
    desk.wait_for_picture("the old model", |picture| *picture == tall);
    desk.change_with("the mended file", |desk| fs::write(desk.path("cage.obj"), cage(0.8)).unwrap());

    desk.change("key g mousedown 1 mousemove 300 320 mouseup 1 click 4");
    let screenshot = Texture::load(desk.save("p", "cage-001.png")).unwrap();
    desk.xdotool("key ctrl+c");
    let command = desk.wait_for("the command", |desk| Some(desk.text("stdout")).filter(|line| line.ends_with('\n')));
    let arguments = command.strip_prefix("vktess ").unwrap().split_whitespace();
    assert!(Command::new(PROGRAM).args(arguments).current_dir(&desk.folder).status().unwrap().success(), "{command}");
    let rendered = Texture::load(desk.path("cage-002.png")).unwrap();
    assert_eq!(rendered.size(), screenshot.size());
    assert!(difference(rendered.texels(), screenshot.texels()) < 0.001, "{command}");

    // An export shows which triangles there are: frozen ones stay as the camera backs away, and others get fewer.
    let frozen = Mesh::load(desk.save("z ctrl+e", "cage-001.ply")).unwrap();
    desk.change("click --repeat 5 --delay 1 5");
    assert!(Mesh::load(desk.save("ctrl+e", "cage-002.ply")).unwrap() == frozen);
    let thawed = Mesh::load(desk.save("z ctrl+e", "cage-003.ply")).unwrap();
    assert!(thawed.faces().len() < frozen.faces().len() * 3 / 4);
    desk.quit();
}

#[test]
fn a_sample_opens_on_a_dense_display_and_can_be_flown_through() {
    let mut desk = Desk::open("--size 1100x640 --tolerance 4", "2", "^vktess.-.lattice$");
    // At this scale the panel is 608 pixels wide, and its margin has one colour.
    let margin = desk.screen([500..515, 0..640]);
    assert_eq!(difference(&margin, &vec![margin[0]; margin.len()]), 0.0);

    let before = desk.screen(WATCHED);
    desk.xdotool("key v keydown w");
    desk.wait_for("the flight", |desk| (difference(&desk.screen(WATCHED), &before) > 0.3).then_some(()));
    desk.change("keyup w mousedown 1 mousemove 260 300 mouseup 1");
    desk.quit();
}

#[test]
fn a_first_model_that_fails_ends_it() {
    let mut desk = Desk::start("missing.obj --size 64x64", "1");
    assert_eq!(desk.exit_status(), Some(1));
    assert!(desk.text("stderr").contains("vktess: error: missing.obj: "), "{}", desk.text("stderr"));
}

#[test]
fn without_a_display_it_points_to_render() {
    let mut viewer = Command::new(PROGRAM);
    let output = viewer.arg("view").env_remove("DISPLAY").env_remove("WAYLAND_DISPLAY").output().unwrap();
    let message = String::from_utf8(output.stderr).unwrap();
    assert_eq!((output.status.code(), message.lines().count()), (Some(1), 1), "{message}");
    assert!(message.contains("no display") && message.contains("vktess render"), "{message}");
}
