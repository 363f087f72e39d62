//! Results cross as the command line's JSON, so both say the same.

use arm_io::ReadNote;
use reports::{Format, Report};

use crate::keywords;

/// The JSON, the readable table, the same in HTML, and the notes.
pub(crate) type Rendered = (String, String, String, Vec<String>);

pub(crate) fn worded(notes: &[ReadNote]) -> Vec<String> {
    notes.iter().map(|note| keywords::note(&note.message())).collect()
}

pub(crate) fn rendered(report: &Report, reading: &[ReadNote]) -> Rendered {
    let mut notes = worded(reading);
    notes.extend(report.messages().iter().map(keywords::note));
    (report.render(Format::Json), report.render(Format::Table), report.to_html(), notes)
}
