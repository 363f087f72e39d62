//! What a model remembers of its log's periods. This is part of the model file.

use std::collections::HashMap;

use serde::{Deserialize, Serialize};

use super::form::{Reading, Scale};
use super::survey::Bin;
use super::unit::Unit;
use super::{Decision, Placings, Step};
use crate::Time;

/// Far beyond any period, and far within what sums and differences of clocks can hold.
const LARGEST_CLOCK: u128 = 1 << 124;

/// A unit in which all gaps are whole periods.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct Fit {
    pub(super) unit: Unit,
    /// The gaps of one period, which are the transitions.
    pub(super) single: Bin,
    /// How many gaps span missed periods.
    pub(super) longer: u64,
}

impl Fit {
    pub(super) fn step(&self, scale: Scale, is_given: bool) -> Step {
        Step { scale, unit: self.unit, length: self.single.length, is_given }
    }
}

/// A clock is too large for a JSON number, so it is stored as text.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(try_from = "(String, Option<i32>)", into = "(String, Option<i32>)")]
pub(super) struct StoredTime(pub(super) Time);

impl From<StoredTime> for (String, Option<i32>) {
    fn from(StoredTime(time): StoredTime) -> Self {
        (time.clock.to_string(), time.offset)
    }
}

impl TryFrom<(String, Option<i32>)> for StoredTime {
    type Error = &'static str;

    fn try_from((clock, offset): (String, Option<i32>)) -> Result<Self, Self::Error> {
        let clock = clock.parse().ok().filter(|clock: &i128| clock.unsigned_abs() < LARGEST_CLOCK);
        clock.map(|clock| StoredTime(Time { clock, offset })).ok_or("a time is out of range")
    }
}

/// A way to read the log that still fits it.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct Candidate {
    pub(super) readings: Vec<Reading>,
    /// The one in use comes first. There are none until some arm has two rows.
    pub(super) fits: Vec<Fit>,
    pub(super) times: Vec<StoredTime>,
}

impl Candidate {
    /// Gaps that stand for those seen so far, unless they rule this unit out.
    pub(super) fn bins(&self, unit: Unit, given: Option<f64>) -> Option<Vec<Bin>> {
        let Some(first) = self.fits.first() else { return Some(Vec::new()) };
        let (fit, length) = match given {
            Some(_) => (first, first.unit.as_elapsed(first.single.length)),
            None => self.fits.iter().find(|fit| fit.unit == unit).map(|f| (f, f.single.length))?,
        };
        let longer = Bin { length: 2.0 * length, count: fit.longer, fingerprint: 0 };
        let bins = [Bin { length, ..fit.single }, longer];
        Some(bins.into_iter().filter(|bin| bin.count > 0).collect())
    }

    pub(super) fn has_step(&self, fit: &Fit) -> bool {
        let step = fit.step(self.readings[0].scale(), false);
        let is_same =
            |own: &Fit| own.unit == fit.unit && step.count_in(own.single.length) == Some(1);
        self.fits.first().is_some_and(is_same)
    }
}

/// The periods that a model's arms were last seen in, under each reading that still fits.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Timeline {
    /// The length of a period, if the user gave it.
    pub(super) given: Option<f64>,
    /// A hash of each period's text.
    pub(super) marks: Vec<u64>,
    /// The one in use comes first.
    pub(super) candidates: Vec<Candidate>,
}

impl Timeline {
    /// All the periods of a log, and of the model that it continues.
    pub fn of_log(placings: &Placings, decision: &Decision) -> Option<Self> {
        let times = |candidate: &Candidate, _| {
            Some(placings.of(candidate)?.times.iter().copied().map(StoredTime).collect())
        };
        Self::decided(placings.marks.clone(), decision, times)
    }

    /// The same periods, under the readings that a later decision has left.
    pub fn carried_on(&self, decision: &Decision) -> Option<Self> {
        let times = |_: &Candidate, continues| {
            self.candidates.get(continues).map(|earlier: &Candidate| earlier.times.clone())
        };
        Self::decided(self.marks.clone(), decision, times)
    }

    fn decided(
        marks: Vec<u64>,
        decision: &Decision,
        times: impl Fn(&Candidate, usize) -> Option<Vec<StoredTime>>,
    ) -> Option<Self> {
        let timed = |(candidate, continues): &(Candidate, usize)| {
            Some(Candidate { times: times(candidate, *continues)?, ..candidate.clone() })
        };
        let candidates = decision.candidates.iter().map(timed).collect::<Option<_>>()?;
        Some(Timeline { given: decision.given, marks, candidates })
    }

    pub fn periods(&self) -> usize {
        self.marks.len()
    }

    /// For each period, the whole periods from it to the latest.
    pub fn ages(&self) -> Vec<u32> {
        let in_use = &self.candidates[0];
        let latest = self.times(0).max_by_key(|time| time.instant().unwrap_or(time.clock));
        let step = in_use.fits.first().map(|fit| fit.step(in_use.readings[0].scale(), false));
        let age = |time| step.zip(latest).map_or(0, |(step, latest)| step.fitting(time, latest));
        self.times(0).map(age).collect()
    }

    /// Adds the periods of another part under the same decision, after its own.
    pub fn append(&mut self, other: Timeline) {
        self.marks.extend(other.marks);
        for (ours, theirs) in self.candidates.iter_mut().zip(other.candidates) {
            ours.times.extend(theirs.times);
        }
    }

    /// Keeps only the periods that `used` numbers, once each, and renumbers those.
    pub fn keep_only<'a>(&mut self, used: impl Iterator<Item = &'a mut u32>) {
        let mut kept: Vec<usize> = Vec::new();
        let mut by_time = HashMap::new();
        let mut new_numbers = vec![None; self.periods()];
        for number in used {
            let old = *number as usize;
            *number = *new_numbers[old].get_or_insert_with(|| {
                *by_time.entry((self.marks[old], self.candidates[0].times[old])).or_insert_with(
                    || {
                        kept.push(old);
                        kept.len() as u32 - 1
                    },
                )
            });
        }
        self.marks = kept.iter().map(|&old| self.marks[old]).collect();
        for candidate in &mut self.candidates {
            candidate.times = kept.iter().map(|&old| candidate.times[old]).collect();
        }
    }

    /// Whether one that was read from a file can be used.
    pub fn is_intact(&self) -> bool {
        let is_length = |length: f64| length > 0.0 && length.is_finite();
        let is_intact = |candidate: &Candidate| {
            let scale = candidate.readings.first().map(|reading| reading.scale());
            scale.is_some()
                && candidate.readings.iter().all(|reading| Some(reading.scale()) == scale)
                && candidate.times.len() == self.periods()
                && candidate.fits.iter().all(|fit| is_length(fit.single.length))
        };
        self.given.is_none_or(is_length)
            && !self.candidates.is_empty()
            && self.candidates.iter().all(is_intact)
    }

    pub(super) fn times(&self, candidate: usize) -> impl Iterator<Item = Time> {
        self.candidates[candidate].times.iter().map(|&StoredTime(time)| time)
    }

    /// Each reading of a later log that goes with a candidate, and that candidate. If none does,
    /// the log is written in another form, and carries on from the reading in use.
    pub(super) fn continued_by(&self, readings: &[Reading]) -> Vec<(Reading, usize)> {
        let with_own = |&reading: &Reading| {
            let has_it = |candidate: &Candidate| candidate.readings.contains(&reading);
            Some((reading, self.candidates.iter().position(has_it)?))
        };
        let continued: Vec<_> = readings.iter().filter_map(with_own).collect();
        if !continued.is_empty() {
            return continued;
        }
        let scale = self.candidates[0].readings[0].scale();
        readings.iter().filter(|reading| reading.scale() == scale).map(|&r| (r, 0)).collect()
    }
}
