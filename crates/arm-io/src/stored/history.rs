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
    pub(crate) reward: f64,
}

/// A model may hold a million rows, so the file lists their fields in order, without names.
type StoredRow = (String, u32, usize, usize, bool, f64);

impl From<StoredRow> for LastRow {
    fn from((arm, period, group, state, is_active, reward): StoredRow) -> Self {
        LastRow { arm, period, group, state, is_active, reward }
    }
}

impl From<LastRow> for StoredRow {
    fn from(LastRow { arm, period, group, state, is_active, reward }: LastRow) -> Self {
        (arm, period, group, state, is_active, reward)
    }
}

impl History {
    pub(crate) fn fits(&self, states: usize, groups: usize) -> bool {
        let periods = self.timeline.periods();
        let fits = |row: &LastRow| {
            row.group < groups && row.state < states && (row.period as usize) < periods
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
    pub(crate) fn append(&mut self, other: History) {
        let first = self.timeline.periods() as u32;
        let shifted = |row: LastRow| LastRow { period: first + row.period, ..row };
        self.last_rows.extend(other.last_rows.into_iter().map(shifted));
        self.timeline.append(other.timeline);
    }

    pub(crate) fn drop_unused_periods(&mut self) {
        self.timeline.keep_only(self.last_rows.iter_mut().map(|row| &mut row.period));
    }

    pub(crate) fn renumber(&mut self, states: &[usize], groups: &[usize]) {
        for row in &mut self.last_rows {
            row.group = groups[row.group];
            row.state = states[row.state];
        }
    }
}
