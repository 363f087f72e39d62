//! Noticing that a column of states is really a measurement.

use learners::Model;
use table_io::table::Places;
use wording::Message;

use super::Job;
use crate::{FileError, ReadNote};

/// With fewer states than this, even a thin log is solved at once and read at a glance.
const MANY_STATES: usize = 30;
/// Transitions for each state, below which a log says little about any, and next to nothing.
const THIN: u64 = 20;
const HOPELESS: u64 = 5;

/// Refuses a new log whose states are many fractions that seldom recur, and notes a milder case.
pub(super) fn check(
    model: &Model,
    job: Job,
    places: &Places,
) -> Result<Option<ReadNote>, FileError> {
    let states = model.states().len();
    let values: Option<Vec<f64>> = model.states().iter().map(|label| label.parse().ok()).collect();
    let is_settled =
        job.options.bins.is_some() || job.earlier.is_some() || job.options.states.len() == states;
    let each = model.transitions() / states as u64;
    let Some(values) = values.filter(|_| states >= MANY_STATES && each < THIN && !is_settled)
    else {
        return Ok(None);
    };
    let note = ReadNote::Measurement { states, transitions: model.transitions() };
    let is_hopeless = each < HOPELESS && values.iter().any(|value| value.fract() != 0.0);
    if is_hopeless && job.options.rewards.is_none() {
        Err(places.whole(note.message()))
    } else {
        Ok(Some(note))
    }
}

pub(crate) fn message(states: usize, transitions: u64) -> Message {
    Message::from(format!(
        "the states look like a measurement, with {states} values in {transitions} transitions"
    ))
    .remedy("cut it at a few edges with {bins}, or keep every value with {bins=none}")
}
