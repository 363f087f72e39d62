//! Notes and errors that each front end words with its own option names.
//!
//! ```
//! use wording::{Message, OptionNames};
//!
//! struct Keywords;
//!
//! impl OptionNames for Keywords {
//!     fn option(&self, name: &str, _: &[&str]) -> String {
//!         name.to_owned()
//!     }
//! }
//!
//! let message = Message::from("the log is long").remedy("raise {max_states}");
//! assert_eq!(message.to_string(), "the log is long; raise --max-states");
//! assert_eq!(message.worded(&Keywords), "the log is long; raise max_states");
//! ```

use std::fmt;

/// How a front end writes its options.
pub trait OptionNames {
    /// The option `name`, which is in snake case, set to one of `values` if there are any.
    /// A switch that is turned on has the one value `true`.
    fn option(&self, name: &str, values: &[&str]) -> String;
}

/// The command line's names, such as `--date-order dmy or mdy`. Messages display with these.
#[derive(Clone, Copy, Debug)]
pub struct Flags;

impl OptionNames for Flags {
    fn option(&self, name: &str, values: &[&str]) -> String {
        let flag = format!("--{}", name.replace('_', "-"));
        match values {
            [] | ["true"] => flag,
            _ => format!("{flag} {}", values.join(" or ")),
        }
    }
}

/// What was found, and what to do about it.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Message {
    finding: String,
    remedies: Vec<&'static str>,
}

impl Message {
    /// Adds advice, in which `{name}` or `{name=value|value}` stands for an option. It is a
    /// constant, so nothing that a user wrote can be taken for one.
    #[must_use]
    pub fn remedy(mut self, advice: &'static str) -> Self {
        self.remedies.push(advice);
        self
    }

    /// What was found, without the advice.
    pub fn finding(&self) -> &str {
        &self.finding
    }

    /// The whole text, with these names for its options.
    pub fn worded(&self, names: &dyn OptionNames) -> String {
        let mut text = self.finding.clone();
        for advice in &self.remedies {
            text += "; ";
            // Pieces alternate between plain text and options.
            for (position, piece) in advice.split(['{', '}']).enumerate() {
                if position % 2 == 0 {
                    text += piece;
                    continue;
                }
                let (name, values) = piece.split_once('=').unwrap_or((piece, ""));
                text += &names.option(name, &values.split_terminator('|').collect::<Vec<_>>());
            }
        }
        text
    }
}

impl From<String> for Message {
    fn from(finding: String) -> Self {
        Message { finding, remedies: Vec::new() }
    }
}

impl From<&str> for Message {
    fn from(finding: &str) -> Self {
        finding.to_owned().into()
    }
}

impl fmt::Display for Message {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.worded(&Flags))
    }
}

/// A user's text, quoted and cut short, for a message.
pub fn quoted(text: &str) -> String {
    match text.char_indices().nth(40) {
        Some((end, _)) => format!("{:?}…", &text[..end]),
        None => format!("{text:?}"),
    }
}

/// The first few items with commas between them, and a count of the rest.
pub fn listed(items: impl IntoIterator<Item = String>) -> String {
    let mut items = items.into_iter();
    let mut named: Vec<String> = items.by_ref().take(8).collect();
    let more = items.count();
    named.extend((more > 0).then(|| format!("and {more} more")));
    named.join(", ")
}

/// A number with its noun, which takes an s unless there is just one.
///
/// ```
/// assert_eq!([0, 1].map(|count| wording::counted(count, "arm")), ["0 arms", "1 arm"]);
/// ```
pub fn counted(count: impl fmt::Display, noun: &str) -> String {
    let count = count.to_string();
    let ending = if count == "1" { "" } else { "s" };
    format!("{count} {noun}{ending}")
}
