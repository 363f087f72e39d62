//! An arm as the sparse methods see it, perhaps with states removed.
//!
//! With the discount included in the chances `q` of moving to *other* states, a row says
//!
//! ```text
//! (leak·time + Σ q[j])·v = reward − λ·work + Σ q[j]·v[j]
//! ```
//!
//! The path starts with action 1 everywhere, and ends with action 0. A restless arm has
//! `leak = 1 − β`. In a rested one, action 1 stops for good and action 0 goes on with a work of −1,
//! so that the path yields the negated Gittins indices, largest index first, as the dense one does.

use std::ops::Range;

use crate::path::system::System;
use crate::source::Source;

/// What a row adds up before it reaches another state that is still there.
pub(crate) type Totals = [f64; 4];
pub(crate) const REWARD: usize = 0;
/// The same sum of the rewards' absolute values, to which its rounding error is relative.
pub(crate) const REWARD_SIZE: usize = 1;
pub(crate) const WORK: usize = 2;
pub(crate) const TIME: usize = 3;

pub(crate) struct Reduced {
    row_starts: Vec<usize>,
    /// The two actions share their list of next states.
    nexts: Vec<u32>,
    chances: Vec<[f64; 2]>,
    pub(crate) totals: Vec<[Totals; 2]>,
    /// Each state's number in the whole arm.
    pub(crate) origins: Vec<u32>,
    /// A state that is not free keeps one action, and holds its row for both.
    pub(crate) is_free: Vec<bool>,
    pub(crate) leak: f64,
}

impl Reduced {
    pub(super) fn with_capacity(states: usize, leak: f64) -> Self {
        let mut row_starts = Vec::with_capacity(states + 1);
        row_starts.push(0);
        Reduced {
            row_starts,
            nexts: Vec::with_capacity(2 * states),
            chances: Vec::with_capacity(2 * states),
            totals: Vec::with_capacity(states),
            origins: Vec::with_capacity(states),
            is_free: Vec::with_capacity(states),
            leak,
        }
    }

    pub(crate) fn of(source: Source, system: &System) -> Self {
        let discount = system.discount;
        let leak = if system.gittins { 1.0 } else { 1.0 - discount };
        let mut arm = Reduced::with_capacity(source.states(), leak);
        // The arm's own action behind each of the path's. Stopping has no moves.
        let actions = if system.gittins { [Some(1), None] } else { [Some(0), Some(1)] };
        let mut row = Vec::new();
        for state in 0..source.states() {
            for (lane, action) in actions.into_iter().enumerate() {
                let Some(action) = action else { continue };
                source.for_each_move(action, state, |next, chance| {
                    let mut chances = [0.0; 2];
                    chances[lane] = discount * chance;
                    row.push((next, chances));
                });
            }
            arm.add_moves(&mut row);
            let totals = |action: usize, work: f64, time: f64| {
                let reward: f64 = system.reward(action, state);
                [reward, reward.abs(), work, time]
            };
            let totals = if system.gittins {
                [totals(1, -1.0, 1.0 - discount), [0.0, 0.0, 0.0, 1.0]]
            } else {
                [totals(0, 0.0, 1.0), totals(1, 1.0, 1.0)]
            };
            arm.end_state(totals, state as u32, true);
        }
        arm
    }

    /// The chain that acts in each state with these chances. It earns nothing.
    pub(crate) fn of_policy(source: Source, activation: &[f64], discount: f64) -> Self {
        let mut arm = Reduced::with_capacity(source.states(), 1.0 - discount);
        let mut row = Vec::new();
        for (state, &acts) in activation.iter().enumerate() {
            for (action, share) in [1.0 - acts, acts].into_iter().enumerate() {
                if share > 0.0 {
                    let weight = discount * share;
                    source.for_each_move(action, state, |next, chance| {
                        row.push((next, [weight * chance; 2]))
                    });
                }
            }
            arm.add_moves(&mut row);
            arm.end_state([[0.0, 0.0, 0.0, 1.0]; 2], state as u32, false);
        }
        arm
    }

    /// Takes the moves of the next state, adding those to one state and dropping those that stay.
    fn add_moves(&mut self, row: &mut Vec<(usize, [f64; 2])>) {
        row.sort_by_key(|&(next, _)| next);
        for shared in row.chunk_by(|one, other| one.0 == other.0) {
            let next = shared[0].0;
            let sum = |lane: usize| shared.iter().map(|(_, chances)| chances[lane]).sum();
            if next != self.states() {
                self.add_move(next as u32, [sum(0), sum(1)]);
            }
        }
        row.clear();
    }

    pub(super) fn add_move(&mut self, next: u32, chances: [f64; 2]) {
        self.nexts.push(next);
        self.chances.push(chances);
    }

    /// Closes the row of the moves just added.
    pub(super) fn end_state(&mut self, totals: [Totals; 2], origin: u32, is_free: bool) {
        self.row_starts.push(self.nexts.len());
        self.totals.push(totals);
        self.origins.push(origin);
        self.is_free.push(is_free);
    }

    /// Changes each chance, given its action and its position among that action's.
    pub(crate) fn change_chances(&mut self, changed: impl Fn(usize, u64, f64) -> f64) {
        for (position, chances) in (0..).zip(&mut self.chances) {
            *chances = [0, 1].map(|action| changed(action, position, chances[action]));
        }
    }

    #[inline(always)]
    pub(crate) fn states(&self) -> usize {
        self.origins.len()
    }

    pub(crate) fn entries(&self) -> usize {
        self.nexts.len()
    }

    #[inline(always)]
    pub(crate) fn free_states(&self) -> impl Iterator<Item = usize> {
        (0..self.states()).filter(|&state| self.is_free[state])
    }

    /// Each next state, with its chance under both actions.
    #[inline(always)]
    pub(crate) fn moves(&self, state: usize) -> impl Iterator<Item = (usize, [f64; 2])> {
        let row: Range<usize> = self.row_starts[state]..self.row_starts[state + 1];
        let nexts = self.nexts[row.clone()].iter().map(|&next| next as usize);
        nexts.zip(self.chances[row].iter().copied())
    }
}
