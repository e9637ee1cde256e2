//! The verdicts as an HTML page and as JUnit XML.

use std::fmt::Display;
use std::io::{self, Write};

use super::Verdict;
use super::folders::Evidence;

const STYLE: &str = "\
:root { color-scheme: light dark; font-family: system-ui, sans-serif }
section { display: flex; gap: 1em }
figure { flex: 1; margin: 0 }
img { width: 100%; image-rendering: pixelated }";

/// Text that stays text in an element or in a quoted attribute, of HTML and of XML.
fn escaped(text: impl Display) -> String {
    let spell = |letter: char| match letter {
        '&' | '<' | '>' | '"' | '\'' => format!("&#{};", u32::from(letter)),
        // XML has no way to write these.
        '\0'..='\x1f' | '\u{fffe}' | '\u{ffff}' => char::REPLACEMENT_CHARACTER.into(),
        _ => letter.into(),
    };
    text.to_string().chars().map(spell).collect()
}

/// The failed scenes, each with its images side by side.
pub fn html(out: &mut dyn Write, suite: &str, device: &str, verdicts: &[Verdict]) -> io::Result<()> {
    let failed: Vec<_> = verdicts.iter().filter(|verdict| verdict.failed()).collect();
    let title = escaped(format_args!("{suite}: {} of {} scenes failed", failed.len(), verdicts.len()));
    writeln!(out, "<!DOCTYPE html>\n<html lang=\"en\">\n<meta charset=\"utf-8\">\n<title>{title}</title>")?;
    writeln!(out, "<style>\n{STYLE}\n</style>\n<h1>{title}</h1>")?;
    let legend = "Differences run from black through red to white. Leaked pixels are ringed in magenta, and the worst \
                  local difference in cyan";
    writeln!(out, "<p>Drawn by {}. {legend}.</p>", escaped(device))?;
    for verdict in failed {
        writeln!(out, "<h2>{}</h2>\n<ul>", escaped(&verdict.name))?;
        for fault in &verdict.faults {
            writeln!(out, "<li>{}</li>", escaped(fault))?;
        }
        for note in &verdict.notes {
            writeln!(out, "<li><i>{}</i></li>", escaped(note))?;
        }
        writeln!(out, "</ul>\n<p>{}</p>\n<section>", escaped(verdict.figures.join(", ")))?;
        for Evidence { role, file } in &verdict.evidence {
            let image = format!("<a href=\"{file}\"><img src=\"{file}\" alt=\"{role}\"></a>");
            writeln!(out, "<figure>{image}<figcaption>{role}</figcaption></figure>")?;
        }
        writeln!(out, "</section>")?;
    }
    writeln!(out, "</html>")
}

pub fn junit(out: &mut dyn Write, suite: &str, device: &str, verdicts: &[Verdict]) -> io::Result<()> {
    let (suite, failures) = (escaped(suite), verdicts.iter().filter(|verdict| verdict.failed()).count());
    let seconds: f64 = verdicts.iter().map(|verdict| verdict.seconds).sum();
    let totals = format!(r#"tests="{}" failures="{failures}" errors="0" time="{seconds:.3}""#, verdicts.len());
    writeln!(out, r#"<?xml version="1.0" encoding="UTF-8"?>"#)?;
    writeln!(out, "<testsuites {totals}>\n  <testsuite name=\"{suite}\" {totals}>")?;
    writeln!(out, r#"    <properties><property name="device" value="{}"/></properties>"#, escaped(device))?;
    for verdict in verdicts {
        let (name, seconds) = (escaped(&verdict.name), verdict.seconds);
        writeln!(out, r#"    <testcase name="{name}" classname="{suite}" time="{seconds:.3}">"#)?;
        if verdict.failed() {
            let message = escaped(verdict.faults.join("; "));
            writeln!(out, r#"      <failure message="{message}">{message}</failure>"#)?;
        }
        writeln!(
            out,
            "      <system-out>{}</system-out>\n    </testcase>",
            escaped(verdict.with_notes(verdict.figures.join(", ")))
        )?;
    }
    writeln!(out, "  </testsuite>\n</testsuites>")
}
