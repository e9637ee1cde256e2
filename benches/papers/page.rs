//! The generated part of `performance.md`.

use std::fmt::Display;
use std::path::{Path, PathBuf};
use std::{fs, io};

use vktess::formats::write_whole;

use crate::gpu::Result;
use crate::plot::Plot;

const BEGIN: &str = "<!-- Begin: written by tools/papers.sh -->";
const END: &str = "<!-- End: written by tools/papers.sh -->";
const COLUMNS: usize = 120;
/// In a cell without a figure.
pub const NONE: &str = "—";

#[derive(Default)]
pub struct Page {
    blocks: Vec<String>,
    images: Vec<(String, String)>,
}

impl Page {
    /// A heading or a paragraph.
    pub fn text(&mut self, text: impl Display) {
        let mut lines: Vec<String> = Vec::new();
        for word in text.to_string().split_whitespace() {
            match lines.last_mut().filter(|line| line.len() + word.len() < COLUMNS) {
                Some(line) => line.extend([" ", word]),
                None => lines.push(word.into()),
            }
        }
        self.blocks.push(lines.join("\n"));
    }

    /// The header and each row are cells with ` | ` between them.
    pub fn table(&mut self, header: &str, rows: &[String]) {
        let rule = format!("|---|{}", "--:|".repeat(header.matches('|').count()));
        let rows = rows.iter().map(|row| format!("\n| {row} |"));
        self.blocks.push(format!("| {header} |\n{rule}{}", rows.collect::<String>()));
    }

    pub fn plot(&mut self, name: &str, plot: &Plot) {
        let file = format!("images/papers-{name}.svg");
        self.blocks.push(format!("![{}]({file})", plot.title));
        self.images.push((file, plot.svg()));
    }

    /// Replaces what lies between the markers, and keeps the rest of the page. Returns its path.
    pub fn save(&self, folder: &Path) -> Result<PathBuf> {
        fs::create_dir_all(folder.join("images"))?;
        for (file, svg) in &self.images {
            write_whole(folder.join(file), |out| out.write_all(svg.as_bytes()))?;
        }
        let path = folder.join("performance.md");
        let old = match fs::read_to_string(&path) {
            Err(error) if error.kind() == io::ErrorKind::NotFound => "# Performance\n".to_owned(),
            read => read?,
        };
        let (before, after) = match (old.split_once(BEGIN), old.split_once(END)) {
            (Some((before, _)), Some((_, after))) => (before, after),
            (None, None) => (old.as_str(), "\n"),
            _ => return Err(format!("{}: one of the two markers is missing", path.display()).into()),
        };
        let (before, body) = (before.trim_end(), self.blocks.join("\n\n"));
        write_whole(&path, |out| write!(out, "{before}\n\n{BEGIN}\n\n{body}\n\n{END}{after}"))?;
        Ok(path)
    }
}

/// With commas between the thousands.
pub fn count(number: u64) -> String {
    if number < 1000 { number.to_string() } else { format!("{},{:03}", count(number / 1000), number % 1000) }
}

/// To three digits, or as a whole number if it has more.
pub fn figure(value: f64) -> String {
    match value {
        100.0.. => count(value.round() as u64),
        10.0.. => format!("{value:.1}"),
        1.0.. => format!("{value:.2}"),
        _ => format!("{value:.3}"),
    }
}
