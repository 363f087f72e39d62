//! Each type's chance, given a person's rows.

use super::Kind;
use super::mixture::{PRIOR, soften};
use crate::Counts;
use crate::people::Visit;

/// For the types of one group.
pub struct Classifier {
    states: usize,
    share_logs: Vec<f64>,
    /// The logarithm of a move's chance, by pair, then next state, then type. 0 if it was never seen.
    move_logs: Vec<f64>,
}

impl Classifier {
    /// From each type's share and counts, and the counts of its whole group.
    pub(super) fn new(kinds: &[Kind], group: &Counts) -> Self {
        let (states, types) = (group.states(), kinds.len());
        let mut move_logs = vec![0.0; 2 * states * states * types];
        let totals = group.visits().concat();
        for (number, kind) in kinds.iter().enumerate() {
            for (pair, own_total) in kind.counts.visits().concat().into_iter().enumerate() {
                let mut own = vec![0.0; states];
                kind.counts.moves_of(pair).for_each(|(next, count, _)| own[next] = count as f64);
                for (next, count, _) in group.moves_of(pair) {
                    let weight = own[next] + PRIOR * count as f64 / totals[pair] as f64;
                    move_logs[(pair * states + next) * types + number] =
                        (weight / (own_total as f64 + PRIOR)).ln();
                }
            }
        }
        Classifier {
            states,
            share_logs: kinds.iter().map(|kind| kind.share.ln()).collect(),
            move_logs,
        }
    }

    /// The evidence about someone new.
    pub fn start(&self) -> Vec<f64> {
        self.share_logs.clone()
    }

    /// Adds one row to the evidence.
    pub fn add(&self, evidence: &mut [f64], visit: &Visit) {
        let Some(next) = visit.next_state() else { return };
        let logs =
            &self.move_logs[(usize::from(visit.pair) * self.states + next) * evidence.len()..];
        evidence.iter_mut().zip(logs).for_each(|(sum, log)| *sum += log);
    }

    /// Each type's chance under the evidence.
    pub fn chances(evidence: &[f64]) -> Vec<f64> {
        let mut chances = evidence.to_vec();
        soften(&mut chances);
        chances
    }

    /// Each type's chance after these rows.
    pub fn posterior<'a>(&self, visits: impl IntoIterator<Item = &'a Visit>) -> Vec<f64> {
        let mut evidence = self.start();
        visits.into_iter().for_each(|visit| self.add(&mut evidence, visit));
        soften(&mut evidence);
        evidence
    }
}
