//! Wrong usage, which has an exit status of its own.

use std::fmt::Display;

use clap::error::ErrorKind;

/// A mistake that shows in the arguments alone.
#[derive(Debug, thiserror::Error)]
#[error("{0}")]
pub struct Usage(String);

impl Usage {
    pub fn new(cause: impl Display) -> Self {
        Self(cause.to_string())
    }

    pub fn require(holds: bool, cause: impl Display) -> Result<(), Self> {
        if holds { Ok(()) } else { Err(Self::new(cause)) }
    }

    /// Prints the help or the version and ends the program, if that is what the parser stopped for.
    pub fn unless_help(error: clap::Error) -> Self {
        if !error.use_stderr() || error.kind() == ErrorKind::DisplayHelpOnMissingArgumentOrSubcommand {
            error.exit();
        }
        error.into()
    }
}

impl From<clap::Error> for Usage {
    /// The parser's cause and its tips, on one line.
    fn from(error: clap::Error) -> Self {
        let text = error.to_string();
        let paragraphs = text.trim_start_matches("error: ").split("\n\n");
        let said = paragraphs.take_while(|text| !text.starts_with("Usage:") && !text.starts_with("For more"));
        let lines: Vec<_> = said.map(|text| text.split_whitespace().collect::<Vec<_>>().join(" ")).collect();
        Self(lines.join("; "))
    }
}
