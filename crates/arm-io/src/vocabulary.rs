//! What the cells of a table mean to a bandit: actions, states and groups.

use arm_model::Action;
use table_io::labels::Kind;
use wording::{Message, quoted};

pub(crate) const STATE: Kind = Kind {
    noun: "state",
    if_too_many: "check that this column is not an identifier, or raise {max_states}",
    if_missing: Some("remove the row, or declare it with {states}"),
};

pub(crate) const GROUP: Kind = Kind {
    noun: "group",
    if_too_many: "check that this column is not an identifier, or raise {max_groups}",
    if_missing: None,
};

pub(crate) fn parse_action(text: &str) -> Result<Action, Message> {
    match label_rule::key(text).to_lowercase().as_str() {
        "0" | "no" | "n" | "false" | "f" | "passive" => Ok(Action::Passive),
        "1" | "yes" | "y" | "true" | "t" | "active" => Ok(Action::Active),
        _ => Err(format!(
            "{} is not an action; write 0/1, no/yes, false/true or passive/active",
            quoted(text)
        )
        .into()),
    }
}

/// In a log, the column may be a measurement.
pub(crate) const LOGGED_STATE: Kind = Kind {
    if_too_many: "if this column is a measurement, cut it with {bins}; if it truly holds states, raise {max_states}",
    ..STATE
};
