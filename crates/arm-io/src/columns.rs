//! The titles of the columns of every kind of table.

use serde::{Deserialize, Serialize};
use table_io::table::Wanted;

/// The titles of columns, where they are not the usual ones. Case, spaces and punctuation in a
/// title do not matter.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Columns {
    /// Instead of `arm`. An identifier that takes several columns is named as in `centre,id`.
    pub arm: Option<String>,
    /// Instead of `time`.
    pub time: Option<String>,
    /// Instead of `state`.
    pub state: Option<String>,
    /// Instead of `action`.
    pub action: Option<String>,
    /// Instead of `reward`.
    pub reward: Option<String>,
    /// Instead of `next_state`.
    pub next_state: Option<String>,
    /// The column that holds each row's group, or several with commas between them. Without one, all
    /// arms are pooled.
    pub by: Option<String>,
    /// The column that says how often each transition of a log occurred, or `none`.
    pub count: Option<String>,
    /// Instead of `probability`, in a table of an arm's transitions.
    pub probability: Option<String>,
}

/// What a column is for.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum Role {
    Arm,
    Time,
    State,
    Action,
    Reward,
    NextState,
    Count,
    Probability,
}

impl Role {
    pub(crate) fn usual_title(self) -> &'static str {
        self.title_and_remedy().0
    }

    fn title_and_remedy(self) -> (&'static str, &'static str) {
        match self {
            Role::Arm => ("arm", "add it, or name yours with {arm_column}"),
            Role::Time => ("time", "add it, or name yours with {time_column}"),
            Role::State => ("state", "add it, or name yours with {state_column}"),
            Role::Action => ("action", "add it, or name yours with {action_column}"),
            Role::Reward => (
                "reward",
                "name yours with {reward_column}, or give rewards per state with {rewards}",
            ),
            Role::NextState => ("next_state", "add it, or name yours with {next_state_column}"),
            Role::Count => ("count", "add it, or name yours with {count_column}"),
            Role::Probability => ("probability", "add it, or name yours with {probability_column}"),
        }
    }

    /// The column with the first of these titles that a table has.
    pub(crate) fn titled<'a>(self, titles: impl IntoIterator<Item = &'a str>) -> Wanted<'a> {
        Wanted::new(titles, self.title_and_remedy().1)
    }
}

impl Columns {
    pub(crate) fn given(&self, role: Role) -> Option<&str> {
        let title = match role {
            Role::Arm => &self.arm,
            Role::Time => &self.time,
            Role::State => &self.state,
            Role::Action => &self.action,
            Role::Reward => &self.reward,
            Role::NextState => &self.next_state,
            Role::Count => &self.count,
            Role::Probability => &self.probability,
        };
        title.as_deref()
    }

    /// The column that was named, or else the first of `others` that a table has.
    pub(crate) fn wanted<'a>(
        &'a self,
        role: Role,
        others: impl IntoIterator<Item = &'a str>,
    ) -> Wanted<'a> {
        match self.given(role) {
            Some(title) => role.titled([title]),
            None => role.titled(others),
        }
    }
}

pub(crate) fn group_column(title: &str) -> Wanted<'_> {
    Wanted::new([title], "add it, or name yours with {by}")
}
