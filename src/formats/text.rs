//! What all text formats share: encodings, lines, words and numbers, as exporters and editors write them.
//!
//! Parsing works on bytes. Keywords and numbers are ASCII in every code page, so only names are ever decoded.

use std::borrow::Cow;
use std::fmt::Display;

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};
use glam::DVec3;

/// A result whose error is the cause alone; whoever knows the line or the file adds them.
pub(super) type Parsed<T> = Result<T, String>;

const BYTE_ORDER_MARK: &[u8] = b"\xef\xbb\xbf";

/// Takes off a byte-order mark and turns UTF-16, marked or not, into UTF-8. Other bytes stay as they are.
pub(super) fn decode(bytes: &[u8]) -> Cow<'_, [u8]> {
    let (encoding, mark) = Encoding::for_bom(bytes).unwrap_or(match bytes {
        [1..=127, 0, 1..=127, 0, ..] => (UTF_16LE, 0),
        [0, 1..=127, 0, 1..=127, ..] => (UTF_16BE, 0),
        _ => (UTF_8, 0),
    });
    if encoding == UTF_8 {
        return Cow::Borrowed(&bytes[mark..]);
    }
    Cow::Owned(encoding.decode_without_bom_handling(&bytes[mark..]).0.into_owned().into_bytes())
}

/// A name in UTF-8 or, failing that, in the Western code page.
pub(super) fn name(bytes: &[u8]) -> Cow<'_, str> {
    str::from_utf8(bytes).map_or_else(|_| WINDOWS_1252.decode_without_bom_handling(bytes).0, Cow::Borrowed)
}

/// Text from a file, made fit for a one-line message.
pub(super) fn quoted(text: impl AsRef<[u8]>) -> String {
    const LONGEST: usize = 100;
    let text = text.as_ref();
    let shown = name(text).chars().take(LONGEST).map(|c| if c.is_control() { '?' } else { c }).collect::<String>();
    format!("`{shown}{}`", if text.len() > shown.len() && text.len() > LONGEST { "…" } else { "" })
}

pub(super) fn at_line(line: usize, cause: impl Display) -> String {
    format!("line {line}: {cause}")
}

/// The lines that hold a word. Each ends in LF, CR or both, unless a backslash continues it.
pub(super) struct Lines<'a> {
    rest: &'a [u8],
    number: usize,
}

impl<'a> Lines<'a> {
    pub fn new(text: &'a [u8]) -> Self {
        Self { rest: text, number: 1 }
    }

    /// Everything after the last line's ending.
    pub fn rest(&self) -> &'a [u8] {
        self.rest
    }

    /// The next line, even if it is blank or a comment; a backslash means nothing.
    pub fn next_raw(&mut self) -> Option<Line<'a>> {
        if self.rest.is_empty() {
            return None;
        }
        let end = memchr::memchr2(b'\n', b'\r', self.rest).unwrap_or(self.rest.len());
        let (text, ending) = self.rest.split_at(end);
        self.rest = ending.strip_prefix(b"\r\n").or(ending.get(1..)).unwrap_or_default();
        self.number += 1;
        Some(Line { number: self.number - 1, rest: text })
    }
}

impl<'a> Iterator for Lines<'a> {
    type Item = Line<'a>;

    fn next(&mut self) -> Option<Line<'a>> {
        loop {
            // Files that were joined end to end have marks in the middle.
            self.rest = self.rest.strip_prefix(BYTE_ORDER_MARK).unwrap_or(self.rest);
            let start = self.rest;
            let mut line = self.next_raw()?;
            let mut last = line.rest;
            while last.trim_ascii_end().ends_with(b"\\") && !last.contains(&b'#') {
                let offset = start.len() - self.rest.len();
                let Some(more) = self.next_raw() else { break };
                (last, line.rest) = (more.rest, &start[..offset + more.rest.len()]);
            }
            if line.has_more() {
                return Some(line);
            }
        }
    }
}

/// The words of a line, up to a `#`.
#[derive(Clone)]
pub(super) struct Line<'a> {
    /// Counted from 1.
    pub number: usize,
    rest: &'a [u8],
}

/// Control characters count as spaces, because files end in NULs or Ctrl-Z; so does the backslash that continues a line.
fn is_space(byte: u8) -> bool {
    byte <= b' ' || byte == b'\\'
}

impl<'a> Line<'a> {
    pub fn has_more(&mut self) -> bool {
        while let [byte, rest @ ..] = self.rest {
            if !is_space(*byte) {
                return *byte != b'#';
            }
            self.rest = rest;
        }
        false
    }

    /// What is left, as it stands: names may hold spaces, backslashes and `#`.
    pub fn remainder(&self) -> Cow<'a, str> {
        let end = self.rest.iter().rposition(|&byte| byte > b' ').map_or(0, |last| last + 1);
        name(self.rest[..end].trim_ascii_start())
    }

    /// Passes over the first bytes of the next word.
    pub fn skip_bytes(&mut self, count: usize) {
        self.has_more();
        self.rest = &self.rest[count..];
    }

    pub fn word(&mut self, what: &str) -> Parsed<&'a [u8]> {
        self.next().ok_or_else(|| format!("the line ends where {what} should be"))
    }

    /// Any number, NaN and the infinities included.
    pub fn number(&mut self) -> Parsed<f64> {
        // Nearly every number is plain, and then need not be scanned twice.
        if self.has_more()
            && let Ok((value, length)) = fast_float2::parse_partial(self.rest)
            && self.rest.get(length).is_none_or(|&byte| is_space(byte))
        {
            self.rest = &self.rest[length..];
            return Ok(value);
        }
        let word = self.word("a number")?;
        number(word).ok_or_else(|| format!("{} is not a number", quoted(word)))
    }

    /// A number that an `f32` can hold.
    pub fn finite(&mut self) -> Parsed<f64> {
        finite(self.number()?)
    }

    pub fn point(&mut self) -> Parsed<DVec3> {
        Ok(DVec3::new(self.finite()?, self.finite()?, self.finite()?))
    }

    /// A whole number from 0 up.
    pub fn whole(&mut self, what: &str) -> Parsed<usize> {
        let word = self.word(what)?;
        integer(word).and_then(|value| value.try_into().ok()).ok_or_else(|| format!("{} is not {what}", quoted(word)))
    }

    /// Runs `parse`, and puts this line's number before its error.
    pub fn parse<T>(mut self, parse: impl FnOnce(&mut Self) -> Parsed<T>) -> Parsed<T> {
        parse(&mut self).map_err(|cause| at_line(self.number, cause))
    }
}

impl<'a> Iterator for Line<'a> {
    type Item = &'a [u8];

    fn next(&mut self) -> Option<&'a [u8]> {
        if !self.has_more() {
            return None;
        }
        let text = self.rest;
        // `1.#INF` and `1.#IND` are how Microsoft's C library prints what is not finite: no comment starts there.
        let ends = |i: usize| is_space(text[i]) || text[i] == b'#' && !text[..i].ends_with(b"1.");
        let (word, rest) = text.split_at((0..text.len()).find(|&i| ends(i)).unwrap_or(text.len()));
        self.rest = rest;
        Some(word)
    }
}

pub(super) fn number(word: &[u8]) -> Option<f64> {
    fast_float2::parse(word).ok().or_else(|| unusual_number(word))
}

/// A decimal comma, a comma after the number, Fortran's exponent, or a C library's own spelling of NaN.
#[cold]
fn unusual_number(word: &[u8]) -> Option<f64> {
    let word = name(word.strip_suffix(b",").unwrap_or(word)).to_ascii_lowercase();
    if word.contains("1.#") || word.contains("nan(") {
        return Some(f64::NAN);
    }
    fast_float2::parse(word.replacen(',', ".", 1).replacen('d', "e", 1).replace('−', "-")).ok()
}

pub(super) fn finite(value: f64) -> Parsed<f64> {
    match value.abs() {
        size if size <= f64::from(f32::MAX) => Ok(value),
        size if size.is_finite() => Err(format!("{value:e} is too large for a 32-bit float")),
        _ => Err(format!("{value} is not a finite number")),
    }
}

pub(super) fn integer(word: &[u8]) -> Option<i64> {
    let (sign, digits) = match word {
        [b'-', digits @ ..] => (-1, digits),
        [b'+', digits @ ..] | digits => (1, digits),
    };
    // Eighteen digits cannot overflow.
    if !(1..=18).contains(&digits.len()) {
        return None;
    }
    let add_digit = |sum: i64, digit: &u8| digit.is_ascii_digit().then(|| sum * 10 + i64::from(digit - b'0'));
    digits.iter().try_fold(0, add_digit).map(|size| sign * size)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn words(text: &[u8]) -> Vec<(usize, String)> {
        Lines::new(&decode(text)).map(|line| (line.number, line.map(name).collect::<Vec<_>>().join("|"))).collect()
    }

    #[test]
    fn lines_keep_their_numbers_across_endings_comments_and_continuations() {
        let found = words(b"a\tb\r\n\r# C:\\folder\\\nc \\ \r\n d#e\rf\0\x1a");
        assert_eq!(found, [(1, "a|b".into()), (4, "c|d".into()), (6, "f".into())]);
    }

    #[test]
    fn numbers_are_read_in_every_spelling() {
        for word in ["-1.5", "-1,5", "-.15e1", "-15.E-01", "-1.5,", "-0.15D+01", "−1.5"] {
            assert_eq!(number(word.as_bytes()), Some(-1.5), "{word}");
        }
        for word in ["", "-", "1,234.5", "1,2,3", "1.5mm", "0x10"] {
            assert_eq!(number(word.as_bytes()), None, "{word}");
        }
    }

    #[test]
    fn microsofts_nan_is_not_a_one_and_a_comment() {
        let mut line = Lines::new(b"0 0 -1.#IND00").next().unwrap();
        assert_eq!(line.point(), Err("NaN is not a finite number".into()));
    }
}
