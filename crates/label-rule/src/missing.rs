//! What programs write for a missing value.

/// In lower case. They come from R, pandas, SQL, Stata, SAS, MATLAB and Excel.
const MARKS: [&str; 23] = [
    "na",
    "n/a",
    "<na>",
    "nan",
    "null",
    "(null)",
    "\\n",
    ".",
    "#n/a",
    "#div/0!",
    "#value!",
    "#ref!",
    "#name?",
    "#num!",
    "#null!",
    "#spill!",
    "#calc!",
    "[null]",
    "<undefined>",
    "<missing>",
    "(blank)",
    "._",
    "-nan",
];
/// These are also used as real labels.
const POSSIBLE_MARKS: [&str; 11] =
    ["none", "nil", "nat", "missing", "undefined", "?", "-", "--", "-99", "-999", "-9999"];

/// How sure it is that a text marks a missing value.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Missing {
    /// As for `NA`.
    Surely,
    /// As for `None`, which may be a real label.
    Perhaps,
}

/// Whether a text marks a missing value.
pub fn missing(text: &str) -> Option<Missing> {
    // Each of a million identifiers is asked about, and only a mark with a sign ends in a digit.
    if matches!(text.as_bytes(), [first, .., last] if *first != b'-' && last.is_ascii_digit()) {
        return None;
    }
    let is_among = |marks: &[&str]| marks.iter().any(|mark| mark.eq_ignore_ascii_case(text));
    // Stata and SAS tell kinds of missing value apart as .a to .z.
    let is_lettered = matches!(text.as_bytes(), [b'.', letter] if letter.is_ascii_alphabetic());
    if is_among(&MARKS) || is_lettered {
        return Some(Missing::Surely);
    }
    is_among(&POSSIBLE_MARKS).then_some(Missing::Perhaps)
}
