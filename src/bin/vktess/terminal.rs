//! What goes to standard output and to standard error.

use std::fmt::Display;
use std::io::{self, Write};
use std::time::{Duration, Instant};

use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};
use vktess::Progress;

/// Prints a line of what was asked for.
pub fn print(text: impl Display) -> anyhow::Result<()> {
    match writeln!(io::stdout(), "{text}") {
        // The reader, such as `head`, has seen enough.
        Err(error) if error.kind() == io::ErrorKind::BrokenPipe => Ok(()),
        outcome => Ok(outcome?),
    }
}

/// One line on standard error, whatever the text holds.
pub fn complain(severity: &str, text: impl Display) {
    // There is nowhere left to report a failure to.
    let _ = writeln!(io::stderr(), "vktess: {severity}: {}", one_line(text));
}

/// With spaces for line breaks and for what would steer a terminal.
pub fn one_line(text: impl Display) -> String {
    text.to_string().replace(char::is_control, " ")
}

/// A bar that shows only on a terminal, and only once the work has taken a while. It goes when the result is dropped.
pub fn bar(doing: &'static str) -> impl Fn(f32) + Send + Sync {
    const STEPS: u64 = 1000;
    let style =
        ProgressStyle::with_template("{msg} {wide_bar} {percent}%").unwrap_or_else(|_| ProgressStyle::default_bar());
    let bar = ProgressBar::new(STEPS).with_style(style).with_message(doing).with_finish(ProgressFinish::AndClear);
    let start = Instant::now();
    move |done| {
        if start.elapsed() > Duration::from_millis(300) {
            bar.set_position((done * STEPS as f32) as u64);
        }
    }
}

/// A [`bar`] for the library to move.
pub fn progress(doing: &'static str) -> Progress {
    Progress::new(bar(doing))
}
