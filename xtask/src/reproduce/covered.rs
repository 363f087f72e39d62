//! Scoring intervals against the true indices, over the states that get one often enough.

use arm_io::Cell;
use learners::Interval;

use super::median;

/// A state is scored if it gets an interval in this share of the runs.
const OFTEN: f64 = 0.2;

pub(super) const COLUMNS: [&str; 5] =
    ["states", "worst_state", "mean", "median_width", "open_share"];

#[derive(Debug)]
pub(super) struct Covered {
    /// How many are scored.
    pub(super) states: usize,
    /// The share of a state's intervals that hold its index.
    pub(super) worst: f64,
    mean: f64,
    /// Over all the intervals scored.
    pub(super) median_width: f64,
    open_share: f64,
}

impl Covered {
    /// Each run has its intervals and the true indices.
    pub(super) fn of(runs: &[(Vec<Option<Interval>>, Vec<f64>)]) -> Self {
        let mut shares = Vec::new();
        let mut widths = Vec::new();
        for state in 0..runs[0].1.len() {
            let scored =
                runs.iter().filter_map(|(found, exact)| Some((found[state]?, exact[state])));
            let count = scored.clone().count() as f64;
            if count >= OFTEN * runs.len() as f64 {
                let covered = scored.clone().filter(|(interval, exact)| interval.contains(*exact));
                shares.push(covered.count() as f64 / count);
                widths.extend(scored.map(|(interval, _)| interval.width()));
            }
        }
        let open = widths.iter().filter(|width| width.is_infinite()).count();
        Covered {
            states: shares.len(),
            worst: shares.iter().copied().fold(1.0, f64::min),
            mean: shares.iter().sum::<f64>() / shares.len() as f64,
            open_share: open as f64 / widths.len() as f64,
            median_width: median(widths),
        }
    }

    pub(super) fn cells(&self) -> Vec<Cell> {
        let figures = [self.worst, self.mean, self.median_width, self.open_share].map(Cell::from);
        [&[self.states.into()], &figures[..]].concat()
    }
}
