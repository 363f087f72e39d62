//! Model files of version 1, which held each last row's time as a double and no reading.

use std::collections::HashMap;

use serde::Deserialize;
use table_io::period::{FirstFormatStep, Timeline};

use super::history::{History, LastRow};

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct FirstHistory {
    are_dates: bool,
    step: Option<FirstFormatStep>,
    /// `(arm, time, group, state, is_active, reward)`
    last_rows: Vec<(String, f64, usize, usize, bool, f64)>,
}

impl FirstHistory {
    /// `transitions` is how many the model has counted.
    pub(super) fn migrated(self, transitions: u64) -> Option<History> {
        let mut times = Vec::new();
        let mut periods = HashMap::new();
        let mut last_rows = Vec::with_capacity(self.last_rows.len());
        for (arm, time, group, state, is_active, reward) in self.last_rows {
            let period = *periods.entry(time.to_bits()).or_insert_with(|| {
                times.push(time);
                times.len() as u32 - 1
            });
            let reward = Some(reward);
            last_rows.push(LastRow {
                arm,
                period,
                group,
                state,
                is_active,
                reward,
                acted_in: None,
            });
        }
        let timeline = Timeline::from_first_format(&times, self.are_dates, self.step, transitions)?;
        Some(History { timeline, last_rows })
    }
}
