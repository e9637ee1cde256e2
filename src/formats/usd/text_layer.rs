//! Makes a text layer fit for the crate's parser, however an editor saved it.

use openusd::usda::parser::Parser;

use super::one_line;
use crate::formats::text::{self, Parsed, at_line};

/// The parser recurses at each bracket. Real stages nest a few dozen deep.
const DEEPEST: usize = 1000;

/// As UTF-8 with plain line endings, and with nothing after the version on the first line.
pub(super) fn clean(bytes: &[u8]) -> Parsed<Vec<u8>> {
    let decoded = text::decode(bytes);
    let mut text = text::name(&decoded);
    if text.contains('\r') {
        text = text.replace("\r\n", "\n").replace('\r', "\n").into();
    }
    let text = text.trim_end_matches(['\0', '\x1a']);
    let (before, header) = text.split_at(text.len() - text.trim_start().len());
    let (header, rest) = header.split_once('\n').unwrap_or((header, ""));
    if !header.starts_with("#usda") {
        return Err("this is not a USD layer: it starts with neither `#usda` nor `PXR-USDC`".into());
    }
    let text = format!("#usda 1.0\n{}{rest}\n", "\n".repeat(before.matches('\n').count()));
    check_depth(text.as_bytes())?;
    Ok(text.into_bytes())
}

fn check_depth(text: &[u8]) -> Parsed<()> {
    let mut depth = 0usize;
    let mut at = 0;
    while let Some(&byte) = text.get(at) {
        let rest = &text[at..];
        at += match byte {
            b'(' | b'[' | b'{' => {
                depth += 1;
                1
            }
            b')' | b']' | b'}' => {
                depth = depth.saturating_sub(1);
                1
            }
            b'#' => span(rest, 1, b"\n"),
            b'/' if rest.starts_with(b"/*") => span(rest, 2, b"*/"),
            b'<' => span(rest, 1, b">"),
            b'"' | b'\'' | b'@' if rest.starts_with(&[byte; 3]) => span(rest, 3, &[byte; 3]),
            b'@' => span(rest, 1, b"@"),
            b'"' | b'\'' => string_span(rest),
            _ => 1,
        };
        if depth > DEEPEST {
            let line = 1 + memchr::memchr_iter(b'\n', &text[..at]).count();
            return Err(at_line(line, format!("brackets are nested more than {DEEPEST} deep")));
        }
    }
    Ok(())
}

/// The length of what opens with so many bytes and closes with `end`.
fn span(text: &[u8], opening: usize, end: &[u8]) -> usize {
    memchr::memmem::find(&text[opening..], end).map_or(text.len(), |inside| opening + inside + end.len())
}

fn string_span(text: &[u8]) -> usize {
    let mut at = 1;
    while text.get(at).is_some_and(|&byte| byte != text[0]) {
        at += if text[at] == b'\\' { 2 } else { 1 };
    }
    at + 1
}

/// The first fault in a layer that [`clean`] made.
pub(super) fn syntax_error(layer: &[u8]) -> Option<String> {
    let mut parser = Parser::new(str::from_utf8(layer).ok()?);
    let cause = one_line(parser.parse().err()?.root_cause());
    Some(parser.last_error_highlight().map_or(cause.clone(), |place| at_line(place.line, cause)))
}
