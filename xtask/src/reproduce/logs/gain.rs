//! What a list truly earns from very many people, worked out apart from the planner.

use learners::Model;

use super::programme::{DISCOUNT, REWARDS, Rows};

/// The share of people who can be called in each period.
pub(super) const BUDGET: f64 = 0.1;

/// The true rows of each group, and the share of people who start in each group and state.
pub(super) struct Truth<'a> {
    groups: &'a [Rows],
    start: Vec<f64>,
}

impl<'a> Truth<'a> {
    /// People start as they were spread in the model's log.
    pub(super) fn new(groups: &'a [Rows], model: &Model) -> Self {
        let visits = model.groups().iter().flat_map(|(_, counts)| counts.visits());
        let visits: Vec<f64> = visits.map(|[passive, active]| (passive + active) as f64).collect();
        let total: f64 = visits.iter().sum();
        Truth { groups, start: visits.iter().map(|count| count / total).collect() }
    }

    /// The same where each of the model's people has rows of their own.
    pub(super) fn of_people(people: &'a [Rows], model: &Model) -> Self {
        let share = 1.0 / model.transitions() as f64;
        let mut start = vec![0.0; 3 * people.len()];
        for (person, (_, visits)) in model.journeys().iter().flat_map(|all| all.iter()).enumerate()
        {
            for visit in visits.iter().filter(|visit| visit.next_state().is_some()) {
                start[3 * person + visit.state()] += share;
            }
        }
        Truth { groups: people, start }
    }

    pub(super) fn of_no_action(&self) -> f64 {
        self.of_list(&vec![None; self.start.len()])
    }

    pub(super) fn of_random_calls(&self) -> f64 {
        self.of_list(&vec![Some(0.0); self.start.len()])
    }

    pub(super) fn of_model(&self, model: &Model) -> anyhow::Result<f64> {
        let indices: Vec<_> = model.fit(None)?.into_iter().flat_map(|fit| fit.indices).collect();
        Ok(self.of_list(&indices))
    }

    /// Reward per person and period, given the index of each group and state.
    pub(super) fn of_list(&self, indices: &[Option<f64>]) -> f64 {
        let ranked = indices.iter().enumerate().filter_map(|(cell, index)| Some(((*index)?, cell)));
        let mut ranked: Vec<(f64, usize)> = ranked.collect();
        ranked.sort_by(|a, b| b.0.total_cmp(&a.0));
        let mut shares = self.start.clone();
        let mut earned = 0.0;
        for period in 0..150 {
            let mut called = vec![0.0; shares.len()];
            let mut left = BUDGET;
            for tie in ranked.chunk_by(|a, b| a.0 == b.0) {
                let waiting: f64 = tie.iter().map(|&(_, cell)| shares[cell]).sum();
                let part = (left / waiting).min(1.0);
                tie.iter().for_each(|&(_, cell)| called[cell] = part * shares[cell]);
                left = (left - waiting).max(0.0);
                if left == 0.0 {
                    break;
                }
            }
            let mut next = vec![0.0; shares.len()];
            for cell in 0..shares.len() {
                let (group, state) = (cell / 3, cell % 3);
                earned += (1.0 - DISCOUNT) * DISCOUNT.powi(period) * shares[cell] * REWARDS[state];
                let [passive, active] = self.groups[group].map(|rows| rows[state]);
                for to in 0..3 {
                    next[3 * group + to] +=
                        (shares[cell] - called[cell]) * passive[to] + called[cell] * active[to];
                }
            }
            shares = next;
        }
        earned
    }
}
