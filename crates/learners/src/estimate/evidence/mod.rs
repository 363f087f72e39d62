//! What counts and a prior say about each pair, and the arm that they suggest.
//!
//! States that nothing points to are left out. A pair never tried is filled in so that the other
//! states can be solved: it moves as the state's other action does (or as the arm does overall),
//! and its reward differs from that action's by the usual amount. Its own state stays unknown.

mod pair;
mod rewards;

use arm_model::Arm;

pub(crate) use pair::PairEvidence;

use crate::{Counts, LearnError, Prior, Problem};
use pair::{add_prior, observed};
use rewards::{fill_rewards, reward_variances};

pub(crate) struct Evidence {
    /// The states kept, by their numbers in the problem. Everything below uses positions in this.
    pub(crate) kept: Vec<usize>,
    pub(crate) problem_states: usize,
    pub(crate) rested: bool,
    pub(crate) pairs: Vec<PairEvidence>,
    /// The typical variance of a reward about its pair's mean.
    pub(crate) reward_noise: f64,
    /// The variance of mean rewards from pair to pair: the doubt about one never seen.
    pub(crate) reward_spread: f64,
}

impl Evidence {
    pub(crate) fn new(problem: &Problem, counts: &Counts, prior: Option<&Prior>) -> Self {
        let mut kept = counts.seen_states();
        match prior.map(|prior| &prior.pool) {
            Some(Some(pool)) => kept.extend(pool.seen_states()),
            Some(None) => kept.extend(0..problem.states()),
            None => {}
        }
        kept.sort_unstable();
        kept.dedup();
        let mut position = vec![0; problem.states()];
        kept.iter().enumerate().for_each(|(at, &state)| position[state] = at);

        let gather = |pair: usize| {
            let mut evidence = observed(counts, pair, &position, kept.len());
            if let Some(prior) = prior {
                add_prior(&mut evidence, prior, pair, &position);
            }
            let is_resting = problem.is_rested() && pair.is_multiple_of(2);
            let given = problem.rewards().map(|rewards| rewards[pair % 2][pair / 2]);
            if let Some(reward) = if is_resting { Some(0.0) } else { given } {
                evidence.reward_offsets.fill(0.0);
                evidence.reward = reward;
                evidence.reward_count = f64::INFINITY;
                evidence.scatter = 0.0;
                evidence.residual_scatter = 0.0;
            }
            if is_resting {
                evidence.moves.fill(0.0);
                evidence.moves[position[pair / 2]] = 1.0;
                evidence.total = 1.0;
            }
            evidence
        };
        let mut pairs: Vec<_> = kept.iter().flat_map(|s| [2 * s, 2 * s + 1]).map(gather).collect();
        let (reward_noise, reward_spread) = reward_variances(&pairs, problem.is_rested());
        fill_rewards(&mut pairs, problem.is_rested());
        let problem_states = problem.states();
        let rested = problem.is_rested();
        Evidence { kept, problem_states, rested, pairs, reward_noise, reward_spread }
    }

    /// The pairs whose transitions are not known in advance.
    pub(crate) fn uncertain_pairs(&self) -> impl Iterator<Item = usize> + use<> {
        (usize::from(self.rested)..self.pairs.len()).step_by(1 + usize::from(self.rested))
    }

    /// Whether both actions of a kept state have been tried.
    pub(crate) fn supports(&self, position: usize) -> bool {
        self.pairs[2 * position].is_tried() && self.pairs[2 * position + 1].is_tried()
    }

    /// One value per state of the problem: `value(position)` where the data supports one.
    pub(crate) fn by_state<T: Clone>(&self, value: impl Fn(usize) -> T) -> Vec<Option<T>> {
        let mut values = vec![None; self.problem_states];
        for (position, &state) in self.kept.iter().enumerate() {
            values[state] = self.supports(position).then(|| value(position));
        }
        values
    }

    /// The estimated arm over the kept states, unless no state is supported.
    pub(crate) fn arm(&self) -> Result<Option<Arm>, LearnError> {
        let size = self.kept.len();
        if !(0..size).any(|position| self.supports(position)) {
            return Ok(None);
        }
        let mut overall = vec![0.0; size];
        for pair in self.uncertain_pairs() {
            overall.iter_mut().zip(&self.pairs[pair].moves).for_each(|(sum, count)| *sum += count);
        }
        let [(p0, r0), (p1, r1)] = [0, 1].map(|action| {
            let mut matrix = Vec::with_capacity(size * size);
            for pair in (action..2 * size).step_by(2) {
                let moves = match (&self.pairs[pair], &self.pairs[pair ^ 1]) {
                    (own, _) if own.total > 0.0 => &own.moves,
                    (_, other) if other.total > 0.0 && !self.rested => &other.moves,
                    _ => &overall,
                };
                let total: f64 = moves.iter().sum();
                matrix.extend(moves.iter().map(|count| count / total));
            }
            (matrix, self.pairs[action..].iter().step_by(2).map(|pair| pair.reward).collect())
        });
        Ok(Some(Arm::restless_from_row_major(p0, p1, r0, r1)?))
    }
}
