//! One set of counts, read pair by pair.

use super::{Layout, PairEvidence};
use crate::{Counts, Problem};

pub(super) struct Source<'a> {
    problem: &'a Problem,
    counts: &'a Counts,
    layout: &'a Layout,
    /// Where acting has led from all states together, if it does the same in each.
    shared_moves: Vec<f64>,
}

impl<'a> Source<'a> {
    pub(super) fn new(problem: &'a Problem, counts: &'a Counts, layout: &'a Layout) -> Self {
        let mut shared_moves = vec![0.0; layout.kept.len()];
        for pair in (0..2 * problem.states()).filter(|&pair| problem.shares_row(pair)) {
            let own = PairEvidence::observed(counts, pair, layout).moves;
            shared_moves.iter_mut().zip(own).for_each(|(sum, count)| *sum += count);
        }
        Source { problem, counts, layout, shared_moves }
    }

    pub(super) fn of(&self, pair: usize) -> PairEvidence {
        let mut evidence = PairEvidence::observed(self.counts, pair, self.layout);
        if self.problem.shares_row(pair) {
            evidence.share(&self.shared_moves);
        }
        evidence
    }
}
