//! Standard output and standard error, neither of which may be open.

use std::fmt::Display;
use std::io::{self, ErrorKind, Write};

use anyhow::Context;

/// Prints a result. A reader that has left, as `head` does, is no error.
pub(crate) fn print(text: impl AsRef<[u8]>) -> anyhow::Result<()> {
    let mut output = io::stdout().lock();
    match output.write_all(text.as_ref()).and_then(|()| output.flush()) {
        Err(cause) if cause.kind() == ErrorKind::BrokenPipe => Ok(()),
        outcome => outcome.context("cannot write to standard output"),
    }
}

pub(crate) fn tell(kind: &str, message: impl Display) {
    // There is nowhere left to report a failure to report.
    writeln!(io::stderr(), "{kind}: {message}").ok();
}

pub(crate) fn notes(notes: &[String]) {
    notes.iter().for_each(|note| tell("note", note));
}
