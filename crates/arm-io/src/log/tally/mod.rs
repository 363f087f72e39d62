//! Counts that grow as a log reveals its states and groups.

mod model;
mod start;

use std::collections::BTreeMap;

use arm_model::{Action, Criterion, DEFAULT_MAX_STATES};
use learners::people::Journeys;
use learners::{Counts, LearnError, Summary, Transition};
use serde::{Deserialize, Serialize};
use table_io::labels::Labels;
use table_io::period::Recount;
use table_io::table::Places;
use wording::{Message, quoted};

use super::cells::Seen;
use crate::bins::Bins;
use crate::rewards::StateRewards;
use crate::stored::MOST_CELLS;
use crate::stored::history::{History, LastRow};
use crate::{FileError, ReadNote, note};

/// The one group of a pooled log.
const POOL: &str = "all";

pub(super) struct Tally {
    states: Labels,
    /// How many of the states came in a chosen order.
    declared: usize,
    groups: Labels,
    /// Each has room for `capacity` states.
    counts: Vec<Counts>,
    capacity: usize,
    rewards: Option<StateRewards>,
    criterion: Criterion,
    rested: bool,
    reset: bool,
    /// With the number of each bin's state.
    bins: Option<(Bins, Vec<usize>)>,
    has_numbered_states: bool,
    pub(super) skipped: Skipped,
    /// By state: how many rows with no action have a reward, and the sum of those.
    idle: BTreeMap<usize, (f64, f64)>,
    /// `None` to choose it from the data.
    shrink: Option<f64>,
    /// The rows that have an identifier, and whether they came in several pieces.
    journeys: Journeys,
    is_pieced: bool,
    forgotten: Option<Summary>,
    /// The number here of each state and group of the model that is updated.
    earlier_states: Vec<usize>,
    earlier_groups: Vec<usize>,
    notes: Vec<ReadNote>,
}

/// The counts of a part of a log, under its own numbers.
#[derive(Serialize, Deserialize)]
pub(super) struct Counted {
    states: Vec<String>,
    groups: Vec<(String, Counts)>,
    journeys: Journeys,
    skipped: Skipped,
    idle: BTreeMap<usize, (f64, f64)>,
}

/// Rows with a missing state, and rows that have a state and no action.
#[derive(Clone, Copy, Default, Serialize, Deserialize)]
pub(super) struct Skipped {
    pub(super) states: u64,
    pub(super) actions: u64,
}

fn plain(cause: LearnError) -> Message {
    cause.to_string().into()
}

impl Tally {
    /// Adds counts that were made elsewhere. Returns the number here of each state and each group.
    pub(super) fn absorb(&mut self, mut part: Counted) -> Result<[Vec<usize>; 2], Message> {
        let states: Vec<usize> =
            part.states.iter().map(|state| self.states.adopt(state)).collect::<Result<_, _>>()?;
        let mut groups = Vec::new();
        for (label, counts) in part.groups {
            let group = self.groups.adopt(&label)?;
            self.make_room()?;
            let number = |state: usize| states.get(state).copied().unwrap_or(usize::MAX);
            let renumbered = counts.renumbered(self.capacity, number).map_err(plain)?;
            self.counts[group].merge(&renumbered).map_err(plain)?;
            groups.push(group);
        }
        part.journeys.renumber(&states, &groups);
        self.add_journeys(part.journeys);
        self.is_pieced = true;
        part.idle.into_iter().for_each(|(state, sums)| self.add_idle(states[state], sums));
        self.skipped.states = self.skipped.states.saturating_add(part.skipped.states);
        self.skipped.actions += part.skipped.actions;
        Ok([states, groups])
    }

    pub(super) fn add_journeys(&mut self, journeys: Journeys) {
        self.journeys.append(journeys);
    }

    /// For a part of a log: the same labels and settings, with nothing counted and nothing to say.
    pub(super) fn without_counts(mut self) -> Self {
        let empty = Counts::new(self.capacity).expect("there are counts of this size");
        self.counts.fill(empty);
        Tally { notes: Vec::new(), journeys: Journeys::default(), ..self }
    }

    pub(super) fn into_counted(self) -> Counted {
        let groups = self.groups.names().iter().cloned().zip(self.counts).collect();
        Counted {
            states: self.states.names().to_vec(),
            groups,
            journeys: self.journeys,
            skipped: self.skipped,
            idle: self.idle,
        }
    }

    /// The numbers here of the group and state of a model's last row.
    pub(super) fn numbers_of(&self, row: &LastRow) -> (usize, usize) {
        (self.earlier_groups[row.group], self.earlier_states[row.state])
    }

    pub(super) fn adopt_history(&self, mut history: History) -> History {
        history.renumber(&self.earlier_states, &self.earlier_groups);
        history
    }

    /// Call before any transition of the log is counted.
    pub(super) fn recount(
        &mut self,
        recount: Recount,
        places: &Places,
        notes: &mut Vec<ReadNote>,
    ) -> Result<(), FileError> {
        let Recount::Forget(count) = recount else { return Ok(()) };
        let visits = self.counts.iter().flat_map(Counts::visits).flatten();
        if visits.fold(0, u64::saturating_add) != count {
            let finding = Message::from("its period is shorter than the model's");
            return Err(places.whole(finding.remedy("give {period}, or learn afresh")));
        }
        self.counts.iter_mut().for_each(Counts::forget_moves);
        self.journeys.forget_moves();
        self.forgotten = None;
        notes.push(ReadNote::TransitionsForgotten { count });
        Ok(())
    }

    pub(super) fn take_notes(&mut self) -> Vec<ReadNote> {
        let of_labels = [self.states.take_notes(), self.groups.take_notes()].concat();
        [std::mem::take(&mut self.notes), note::of_table(of_labels)].concat()
    }

    pub(super) fn has_given_rewards(&self) -> bool {
        self.rewards.is_some()
    }

    pub(super) fn bins(&self) -> Option<&Bins> {
        self.bins.as_ref().map(|(bins, _)| bins)
    }

    #[inline(always)]
    pub(super) fn has_bins(&self) -> bool {
        self.bins.is_some()
    }

    /// The state of a measurement, given that there are bins.
    pub(super) fn bin(&self, value: f64) -> usize {
        self.bins.as_ref().map_or(0, |(bins, states)| states[bins.number(value)])
    }

    /// Whether a number, such as a code for the dead, was declared as a state.
    pub(super) fn has_numbered_states(&self) -> bool {
        self.has_numbered_states
    }

    pub(super) fn is_declared(&self, label: &str) -> bool {
        self.states.is_declared(label)
    }

    fn add_idle(&mut self, state: usize, (count, sum): (f64, f64)) {
        let own = self.idle.entry(state).or_default();
        *own = (own.0 + count, own.1 + sum);
    }

    /// The label and mean reward of each state that has rows with a reward and no action.
    pub(super) fn idle_rewards(&self) -> Vec<(String, f64)> {
        let mean = |(&state, (count, sum)): (&usize, &(f64, f64))| {
            (self.states.names()[state].clone(), sum / count)
        };
        self.idle.iter().map(mean).collect()
    }

    pub(super) fn is_empty(&self) -> bool {
        self.counts.is_empty()
    }

    pub(super) fn state(&mut self, label: &str) -> Result<usize, Message> {
        let state = self.states.number(label)?;
        self.make_room().map(|()| state)
    }

    pub(super) fn group(&mut self, label: &str) -> Result<usize, Message> {
        let group = self.groups.number(label)?;
        self.make_room().map(|()| group)
    }

    #[inline]
    pub(super) fn pool(&mut self) -> Result<usize, Message> {
        if self.counts.is_empty() { self.group(POOL) } else { Ok(0) }
    }

    fn make_room(&mut self) -> Result<(), Message> {
        let states = self.states.names().len();
        let groups = self.groups.names().len();
        if groups * states * states > MOST_CELLS {
            return Err(format!(
                "{groups} groups of {states} states are too many; check that neither column is an identifier"
            ).into());
        }
        if states > self.capacity {
            self.capacity = (states + states / 4).min(DEFAULT_MAX_STATES);
            for counts in &mut self.counts {
                *counts = counts.renumbered(self.capacity, |state| state).map_err(plain)?;
            }
        }
        while self.counts.len() < groups {
            self.counts.push(Counts::new(self.capacity).map_err(plain)?);
        }
        Ok(())
    }

    #[inline(always)]
    pub(super) fn add(&mut self, group: usize, step: Transition) -> Result<(), Message> {
        self.check_rested(step, step.reward)?;
        self.counts[group].add(step).map_err(plain)
    }

    pub(super) fn add_many(
        &mut self,
        group: usize,
        step: Transition,
        times: u64,
    ) -> Result<(), Message> {
        self.check_rested(step, step.reward)?;
        self.counts[group].add_many(step, times).map_err(plain)
    }

    #[inline(always)]
    pub(super) fn add_visit(&mut self, seen: &Seen) -> Result<(), Message> {
        let Some(step) = seen.step() else {
            self.skipped.states += u64::from(seen.state.is_none());
            self.skipped.actions += u64::from(seen.state.is_some());
            if let Some(state) = seen.state.filter(|_| seen.reward.is_finite()) {
                self.add_idle(state, (1.0, seen.reward));
            }
            return Ok(());
        };
        self.check_rested(step, step.reward)?;
        self.counts[seen.group].add_reward(step.state, step.action, step.reward).map_err(plain)
    }

    #[inline(always)]
    pub(super) fn complete(&mut self, group: usize, step: Transition) -> Result<(), Message> {
        self.counts[group].complete(step).map_err(plain)
    }

    /// `reward` is the step's, if that is new.
    #[inline(always)]
    pub(super) fn check_rested(&self, step: Transition, reward: f64) -> Result<(), Message> {
        if self.rested { self.refuse_restless(step, reward) } else { Ok(()) }
    }

    /// Apart, so that other logs never branch on the action.
    #[inline(never)]
    fn refuse_restless(&self, step: Transition, reward: f64) -> Result<(), Message> {
        let moves = step.state != step.next_state;
        let what = match step.action {
            Action::Passive if moves => {
                let [from, to] =
                    [step.state, step.next_state].map(|state| quoted(&self.states.names()[state]));
                format!("moves from {from} to {to}")
            }
            Action::Passive if reward != 0.0 => format!("earns {reward}"),
            _ => return Ok(()),
        };
        let finding = format!("a passive step {what}, so the arm is not rested");
        Err(Message::from(finding).remedy("leave out {rested}"))
    }
}
