//! Everything that a model-based learner needs to remember.

mod stored;

use std::collections::{BTreeMap, BTreeSet};

use arm_model::Action;
use serde::{Deserialize, Serialize};

use crate::error::{require, require_intact};
use crate::protocol::problem::check_states;
use crate::protocol::transition::{check_reward, check_state, pair};
use crate::{LearnError, Transition};
use stored::Stored;

/// Counts above this are not exact as doubles, and no log holds so many rows.
const LARGEST_COUNT: u64 = 1 << 53;

/// The rewards of one state and action. Sums are of differences from the first reward seen, so
/// that a constant reward stays exact and a large offset costs no digits.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Rewards {
    pub(crate) count: u64,
    pub(crate) origin: f64,
    pub(crate) sum: f64,
    pub(crate) squares: f64,
}

impl Rewards {
    /// Returns the reward's difference from the origin.
    #[inline(always)]
    fn add(&mut self, reward: f64) -> f64 {
        if self.count == 0 {
            self.origin = reward;
        }
        let offset = reward - self.origin;
        self.count += 1;
        self.sum += offset;
        self.squares += offset * offset;
        offset
    }

    pub(crate) fn mean(&self) -> Option<f64> {
        (self.count > 0).then(|| self.origin + self.sum / self.count as f64)
    }

    /// The sum of squared deviations from the mean.
    pub(crate) fn scatter(&self) -> f64 {
        (self.squares - self.sum * (self.sum / self.count.max(1) as f64)).max(0.0)
    }
}

/// Transition counts and reward sums. Adding a step takes constant time.
///
/// It is serialised as a list of the pairs seen, and checked when it is read back.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(into = "Stored", try_from = "Stored")]
pub struct Counts {
    states: usize,
    rewards: Vec<Rewards>,
    /// By pair: the rewards whose next state has not been seen.
    waiting: Vec<u64>,
    /// By pair, then by next state.
    moves: Vec<u64>,
    /// The part of each pair's `Rewards::sum` that came with each next state.
    move_rewards: Vec<f64>,
    /// By pair: the steps that ended an episode, and their part of `Rewards::sum`.
    ends: BTreeMap<usize, (u64, f64)>,
    /// The states in which episodes were said to end.
    final_states: BTreeSet<usize>,
}

impl Counts {
    /// No data yet.
    ///
    /// # Errors
    /// As [`Problem::new`](crate::Problem::new).
    pub fn new(states: usize) -> Result<Self, LearnError> {
        check_states(states)?;
        Ok(Self::empty(states))
    }

    pub(crate) fn empty(states: usize) -> Self {
        let pairs = 2 * states;
        let cells = 2 * states * states;
        let rewards = vec![Rewards::default(); pairs];
        Counts {
            states,
            rewards,
            waiting: vec![0; pairs],
            moves: vec![0; cells],
            move_rewards: vec![0.0; cells],
            ends: BTreeMap::new(),
            final_states: BTreeSet::new(),
        }
    }

    /// Counts one step.
    ///
    /// # Errors
    /// [`Transition::check`] fails.
    #[inline]
    pub fn add(&mut self, step: Transition) -> Result<(), LearnError> {
        step.check(self.states)?;
        self.add_checked(step);
        Ok(())
    }

    #[inline(always)]
    pub(crate) fn add_checked(&mut self, step: Transition) {
        let cell = step.pair() * self.states + step.next_state;
        self.move_rewards[cell] += self.rewards[step.pair()].add(step.reward);
        self.moves[cell] += 1;
    }

    /// Counts a step after which nothing more is earned.
    pub(crate) fn add_last_checked(&mut self, step: Transition) {
        let (count, sum) = self.ends.entry(step.pair()).or_default();
        *count += 1;
        *sum += self.rewards[step.pair()].add(step.reward);
        self.final_states.insert(step.next_state);
    }

    /// Counts a step that was taken `times` times.
    ///
    /// # Errors
    /// [`Transition::check`] fails, or its state and action would have over 2^53 steps.
    pub fn add_many(&mut self, step: Transition, times: u64) -> Result<(), LearnError> {
        step.check(self.states)?;
        let rewards = &mut self.rewards[step.pair()];
        let total = rewards.count.saturating_add(times);
        require(total <= LARGEST_COUNT, "a count", total, "at most 2^53")?;
        if rewards.count == 0 && times > 0 {
            rewards.origin = step.reward;
        }
        let offset = step.reward - rewards.origin;
        let sum = times as f64 * offset;
        rewards.count = total;
        rewards.sum += sum;
        rewards.squares += sum * offset;
        let cell = step.pair() * self.states + step.next_state;
        self.move_rewards[cell] += sum;
        self.moves[cell] += times;
        Ok(())
    }

    /// Counts many steps of a pair, given the sums of their rewards' offsets from `origin` and of
    /// the squares of those. All steps of the pair must come with the same origin.
    pub(crate) fn add_summed(
        &mut self,
        pair: usize,
        next: Option<usize>,
        times: u64,
        origin: f64,
        [sum, squares]: [f64; 2],
    ) {
        let rewards = &mut self.rewards[pair];
        rewards.origin = origin;
        rewards.count += times;
        rewards.sum += sum;
        rewards.squares += squares;
        match next {
            Some(next) => {
                self.moves[pair * self.states + next] += times;
                self.move_rewards[pair * self.states + next] += sum;
            }
            None => self.waiting[pair] += times,
        }
    }

    /// Keeps every reward, but not where its step led.
    pub fn forget_moves(&mut self) {
        self.waiting = self.rewards.iter().map(|rewards| rewards.count).collect();
        self.moves = vec![0; self.moves.len()];
        self.move_rewards = vec![0.0; self.moves.len()];
        self.ends.clear();
        self.final_states.clear();
    }

    /// Whether every passive step stayed put and earned nothing.
    pub fn look_rested(&self) -> bool {
        (0..self.states).all(|state| {
            let passive = pair(state, Action::Passive);
            let Rewards { origin, squares, .. } = self.rewards[passive];
            origin == 0.0
                && squares == 0.0
                && self.moves_of(passive).all(|(next, ..)| next == state)
        })
    }

    /// Counts a reward whose next state was not seen.
    ///
    /// # Errors
    /// The state or the reward is not valid.
    pub fn add_reward(
        &mut self,
        state: usize,
        action: Action,
        reward: f64,
    ) -> Result<(), LearnError> {
        check_state(state, self.states)?;
        check_reward(reward)?;
        self.rewards[pair(state, action)].add(reward);
        self.waiting[pair(state, action)] += 1;
        Ok(())
    }

    /// Supplies the next state of a step whose reward went to [`Counts::add_reward`] earlier.
    ///
    /// # Errors
    /// The step is not valid, or no such reward is waiting.
    pub fn complete(&mut self, step: Transition) -> Result<(), LearnError> {
        step.check(self.states)?;
        let rewards = self.rewards[step.pair()];
        require_intact(self.waiting[step.pair()] > 0, "last row of an arm")?;
        self.waiting[step.pair()] -= 1;
        let cell = step.pair() * self.states + step.next_state;
        self.move_rewards[cell] += step.reward - rewards.origin;
        self.moves[cell] += 1;
        Ok(())
    }

    /// Adds the data of `other`.
    ///
    /// # Errors
    /// The numbers of states differ.
    pub fn merge(&mut self, other: &Counts) -> Result<(), LearnError> {
        if self.states != other.states {
            return Err(LearnError::Mismatch { what: "their number of states" });
        }
        self.add_renumbered(other, |state| state);
        Ok(())
    }

    /// The same data over `states` states, in which each old state `s` is called `number(s)`.
    /// States that no step has touched may be given any number.
    ///
    /// # Errors
    /// `states` is not valid, or a state with data gets a number out of range.
    pub fn renumbered(
        &self,
        states: usize,
        number: impl Fn(usize) -> usize,
    ) -> Result<Self, LearnError> {
        let mut renumbered = Counts::new(states)?;
        let mut touched = self.seen_states().into_iter().chain(self.final_states());
        touched.try_for_each(|state| check_state(number(state), states))?;
        renumbered.add_renumbered(self, number);
        Ok(renumbered)
    }

    pub(crate) fn add_renumbered(&mut self, other: &Counts, number: impl Fn(usize) -> usize) {
        for (their_pair, theirs) in other.rewards.iter().enumerate().filter(|(_, r)| r.count > 0) {
            let our_pair = 2 * number(their_pair / 2) + their_pair % 2;
            let waiting = self.waiting[our_pair] + other.waiting[their_pair];
            self.waiting[our_pair] = waiting.min(LARGEST_COUNT);
            let ours = &mut self.rewards[our_pair];
            if ours.count == 0 {
                ours.origin = theirs.origin;
            }
            let shift = theirs.origin - ours.origin;
            let count = theirs.count as f64;
            ours.count = (ours.count + theirs.count).min(LARGEST_COUNT);
            ours.squares += theirs.squares + shift * (2.0 * theirs.sum + count * shift);
            ours.sum += theirs.sum + count * shift;
            for (next, count, sum) in other.moves_of(their_pair) {
                let cell = our_pair * self.states + number(next);
                self.moves[cell] = (self.moves[cell] + count).min(LARGEST_COUNT);
                self.move_rewards[cell] += sum + count as f64 * shift;
            }
            if let Some((count, sum)) = other.ends_of(their_pair) {
                let ours = self.ends.entry(our_pair).or_default();
                ours.0 = (ours.0 + count).min(LARGEST_COUNT);
                ours.1 += sum + count as f64 * shift;
            }
        }
        self.final_states.extend(other.final_states().map(number));
    }

    /// The number of states.
    pub fn states(&self) -> usize {
        self.states
    }

    /// For each state, how many transitions took the passive and the active action there.
    pub fn visits(&self) -> Vec<[u64; 2]> {
        let total = |pair| {
            let ends = self.ends_of(pair).map_or(0, |(count, _)| count);
            self.moves_of(pair).fold(ends, |sum, (_, count, _)| sum.saturating_add(count))
        };
        (0..self.states).map(|state| [total(2 * state), total(2 * state + 1)]).collect()
    }

    pub(crate) fn rewards_of(&self, pair: usize) -> Rewards {
        self.rewards[pair]
    }

    /// Each next state seen after a pair, with its count and its part of the pair's reward sum.
    pub(crate) fn moves_of(&self, pair: usize) -> impl Iterator<Item = (usize, u64, f64)> {
        // Skipping untouched pairs leaves their pages unallocated.
        let length = if self.rewards[pair].count == 0 { 0 } else { self.states };
        let start = pair * self.states;
        let cells = self.moves[start..][..length].iter().zip(&self.move_rewards[start..]);
        cells.enumerate().filter(|(_, (n, _))| **n > 0).map(|(next, (&n, &sum))| (next, n, sum))
    }

    /// How many steps of a pair ended an episode, and their part of its reward sum.
    pub(crate) fn ends_of(&self, pair: usize) -> Option<(u64, f64)> {
        self.ends.get(&pair).copied()
    }

    pub(crate) fn final_states(&self) -> impl Iterator<Item = usize> {
        self.final_states.iter().copied()
    }

    /// The states that some step began in, or led to without ending an episode.
    pub(crate) fn seen_states(&self) -> Vec<usize> {
        let mut seen = vec![false; self.states];
        for pair in 0..2 * self.states {
            seen[pair / 2] |= self.rewards[pair].count > 0;
            self.moves_of(pair).for_each(|(next, ..)| seen[next] = true);
        }
        (0..self.states).filter(|&state| seen[state]).collect()
    }
}
