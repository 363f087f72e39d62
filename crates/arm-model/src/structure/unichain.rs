//! The search for a policy with two recurrent classes.
//!
//! One exists exactly when two disjoint sets of states can each be kept closed by some actions.

use crate::{Action, Arm};

/// Matrix entries that the search may read: about a second, and all policies of 16 states.
const BUDGET: usize = 400_000_000;

/// Whether every policy of an arm has a single recurrent class.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Unichain {
    /// Every policy has one recurrent class.
    Yes,
    /// Some policy has several.
    No {
        /// Such a policy.
        witness: Vec<Action>,
    },
    /// The search ran out of budget.
    Undecided,
}

pub(super) fn decide(arm: &Arm) -> Unichain {
    let states = arm.states();
    let mut search = Search { arm, budget: BUDGET };
    let mut ruled_out = vec![false; states];
    // Look for two closed sets of which the first holds `anchor`. If there are none, `anchor` is in
    // neither set of any pair, and later rounds can leave it out.
    for anchor in 0..states {
        if search.largest_closed(&ruled_out, |state| state == anchor).iter().all(Option::is_none) {
            return Unichain::Yes;
        }
        match search.grow(anchor, &ruled_out) {
            Unichain::Yes => ruled_out[anchor] = true,
            Unichain::Undecided => return reached_by_all(arm),
            found => return found,
        }
    }
    Unichain::Yes
}

/// The quick sufficient test: some state is reached under every policy.
fn reached_by_all(arm: &Arm) -> Unichain {
    let mut search = Search { arm, budget: BUDGET };
    let none = vec![false; arm.states()];
    let unavoidable = (0..arm.states()).any(|target| {
        search.budget > 0
            && search.largest_closed(&none, |state| state == target).iter().all(Option::is_none)
    });
    if unavoidable { Unichain::Yes } else { Unichain::Undecided }
}

struct Search<'a> {
    arm: &'a Arm,
    budget: usize,
}

impl Search<'_> {
    /// Tries every way to close a set around `anchor`, depth first.
    fn grow(&mut self, anchor: usize, ruled_out: &[bool]) -> Unichain {
        let states = self.arm.states();
        let mut start = vec![false; states];
        start[anchor] = true;
        let mut pending = vec![(start, vec![None; states])];
        while let Some((members, actions)) = pending.pop() {
            if self.budget == 0 {
                return Unichain::Undecided;
            }
            let rival = self.largest_closed(ruled_out, |state| members[state]);
            if rival.iter().all(Option::is_none) {
                continue;
            }
            let Some(open) = (0..states).find(|&s| members[s] && actions[s].is_none()) else {
                let action = |s: usize| actions[s].or(rival[s]).unwrap_or(Action::Passive);
                return Unichain::No { witness: (0..states).map(action).collect() };
            };
            for action in [Action::Active, Action::Passive] {
                let row = self.arm.row(action, open);
                if (0..states).all(|next| row[next] == 0.0 || !ruled_out[next]) {
                    let members = (0..states).map(|s| members[s] || row[s] > 0.0).collect();
                    let mut actions = actions.clone();
                    actions[open] = Some(action);
                    pending.push((members, actions));
                }
            }
        }
        Unichain::Yes
    }

    /// The largest set that avoids the given states and can be kept closed, as the action that
    /// keeps each member inside.
    fn largest_closed(
        &mut self,
        ruled_out: &[bool],
        avoided: impl Fn(usize) -> bool,
    ) -> Vec<Option<Action>> {
        let states = self.arm.states();
        let outside = |state: usize| ruled_out[state] || avoided(state);
        let mut usable: Vec<[bool; 2]> = (0..states).map(|state| [!outside(state); 2]).collect();
        let mut removed: Vec<usize> = (0..states).filter(|&state| outside(state)).collect();
        while let Some(gone) = removed.pop() {
            self.budget = self.budget.saturating_sub(2 * states);
            for (state, usable) in usable.iter_mut().enumerate() {
                for action in Action::BOTH {
                    if usable[action.number()] && self.arm.row(action, state)[gone] > 0.0 {
                        usable[action.number()] = false;
                        if *usable == [false; 2] {
                            removed.push(state);
                        }
                    }
                }
            }
        }
        let first = |usable: &[bool; 2]| Action::BOTH.into_iter().find(|a| usable[a.number()]);
        usable.iter().map(first).collect()
    }
}
