//! Where a log left off.

use learners::people::Person;
use serde::{Deserialize, Serialize};
use table_io::period::Timeline;

/// Each arm's latest row, from which a later log carries on. Part of the model file.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct History {
    pub(crate) timeline: Timeline,
    pub(crate) last_rows: Vec<LastRow>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(from = "StoredRow", into = "StoredRow")]
pub(crate) struct LastRow {
    pub(crate) arm: String,
    /// Its number in the timeline.
    pub(crate) period: u32,
    pub(crate) group: usize,
    pub(crate) state: usize,
    pub(crate) is_active: bool,
    /// `None` if the row has no action.
    pub(crate) reward: Option<f64>,
    /// The latest period in which the arm was acted on, if that is not this row's.
    pub(crate) acted_in: Option<u32>,
}

impl LastRow {
    pub(crate) fn latest_action(&self) -> Option<u32> {
        self.acted_in.or(self.is_active.then_some(self.period))
    }

    fn periods(&mut self) -> impl Iterator<Item = &mut u32> {
        [&mut self.period].into_iter().chain(&mut self.acted_in)
    }
}

/// A model may hold a million rows, so the file lists their fields in order, without names.
#[derive(Serialize, Deserialize)]
struct StoredRow(
    String,
    u32,
    usize,
    usize,
    bool,
    Option<f64>,
    #[serde(default, skip_serializing_if = "Option::is_none")] Option<u32>,
);

impl From<StoredRow> for LastRow {
    fn from(StoredRow(arm, period, group, state, is_active, reward, acted_in): StoredRow) -> Self {
        LastRow { arm, period, group, state, is_active, reward, acted_in }
    }
}

impl From<LastRow> for StoredRow {
    fn from(LastRow { arm, period, group, state, is_active, reward, acted_in }: LastRow) -> Self {
        StoredRow(arm, period, group, state, is_active, reward, acted_in)
    }
}

impl History {
    pub(crate) fn fits(&self, states: usize, groups: usize) -> bool {
        let periods = self.timeline.periods();
        let fits = |row: &LastRow| {
            let latest = row.period.max(row.acted_in.unwrap_or(0));
            row.group < groups && row.state < states && (latest as usize) < periods
        };
        self.timeline.is_intact() && self.last_rows.iter().all(fits)
    }

    /// Each arm's key, and the periods from its last row to the end of the log.
    pub(crate) fn ages(&self) -> impl Iterator<Item = (u64, u32)> {
        let ages = self.timeline.ages();
        let of_row =
            move |row: &LastRow| (Person::key_of(row.arm.as_bytes()), ages[row.period as usize]);
        self.last_rows.iter().map(of_row)
    }

    /// Adds other arms, whose periods were read in the same way.
    pub(crate) fn append(&mut self, mut other: History) {
        let first = self.timeline.periods() as u32;
        other.last_rows.iter_mut().flat_map(LastRow::periods).for_each(|period| *period += first);
        self.last_rows.extend(other.last_rows);
        self.timeline.append(other.timeline);
    }

    pub(crate) fn drop_unused_periods(&mut self) {
        self.timeline.keep_only(self.last_rows.iter_mut().flat_map(LastRow::periods));
    }

    pub(crate) fn renumber(&mut self, states: &[usize], groups: &[usize]) {
        for row in &mut self.last_rows {
            row.group = groups[row.group];
            row.state = states[row.state];
        }
    }
}
