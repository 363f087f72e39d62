//! What counts and a prior say about one state and action.

use super::Layout;
use crate::estimate::prior::{Overlap, Use};
use crate::{Counts, Prior};

#[derive(Clone)]
pub(crate) struct PairEvidence {
    /// Real and imaginary transitions to each kept state.
    pub(crate) moves: Vec<f64>,
    pub(crate) total: f64,
    /// Whether it is known to stay in its state.
    pub(crate) stays: bool,
    /// Whether `moves` are those of acting in any state, which are known to be alike.
    pub(crate) is_shared: bool,
    pub(crate) reward: f64,
    /// How many rewards stand behind `reward`. Infinite if it is known.
    pub(crate) reward_count: f64,
    /// If there are none, how far off the guess in `reward` may well be.
    pub(crate) reward_doubt: f64,
    /// How much more than `reward` a move to each state earned.
    pub(crate) reward_offsets: Vec<f64>,
    /// The scatter of the rewards, and the part of it that the next state does not explain.
    pub(super) scatter: f64,
    pub(crate) residual_scatter: f64,
}

impl PairEvidence {
    pub(crate) fn is_tried(&self) -> bool {
        self.total > 0.0 && (self.reward_count > 0.0 || self.is_shared)
    }

    /// The doubt about its reward, unless the user has said that it is like others.
    pub(crate) fn unbounded_doubt(&self) -> f64 {
        if self.is_shared { 0.0 } else { self.reward_doubt }
    }

    /// The end of an episode, which is at `position` and earns nothing.
    pub(super) fn of_the_end(position: usize, size: usize) -> Self {
        let mut evidence = Self::empty(size);
        evidence.know_reward(0.0);
        evidence.stay_at(position);
        evidence
    }

    fn empty(size: usize) -> Self {
        PairEvidence {
            moves: vec![0.0; size],
            total: 0.0,
            stays: false,
            is_shared: false,
            reward: 0.0,
            reward_count: 0.0,
            reward_doubt: 0.0,
            reward_offsets: vec![0.0; size],
            scatter: 0.0,
            residual_scatter: 0.0,
        }
    }

    pub(super) fn observed(counts: &Counts, pair: usize, layout: &Layout) -> Self {
        let rewards = counts.rewards_of(pair);
        let mut evidence = Self::empty(layout.kept.len());
        let mean_offset = rewards.sum / rewards.count.max(1) as f64;
        let ends = counts.ends_of(pair).map(|(count, sum)| (layout.end(), count, sum));
        let moves = counts.moves_of(pair).map(|(next, count, sum)| (layout.at(next), count, sum));
        let mut explained = 0.0;
        for (at, count, sum) in moves.chain(ends) {
            let count = count as f64;
            evidence.moves[at] = count;
            evidence.reward_offsets[at] = sum / count - mean_offset;
            explained += count * evidence.reward_offsets[at].powi(2);
        }
        PairEvidence {
            total: evidence.moves.iter().sum(),
            reward: rewards.mean().unwrap_or(0.0),
            reward_count: rewards.count as f64,
            scatter: rewards.scatter(),
            residual_scatter: (rewards.scatter() - explained).max(0.0),
            ..evidence
        }
    }

    pub(super) fn share(&mut self, moves: &[f64]) {
        self.is_shared = true;
        self.moves.copy_from_slice(moves);
        self.total = moves.iter().sum();
        self.reward_offsets.fill(0.0);
        self.residual_scatter = self.scatter;
    }

    pub(super) fn know_reward(&mut self, reward: f64) {
        self.reward_offsets.fill(0.0);
        self.reward = reward;
        self.reward_count = f64::INFINITY;
        self.scatter = 0.0;
        self.residual_scatter = 0.0;
    }

    pub(super) fn stay_at(&mut self, position: usize) {
        self.stays = true;
        self.total = self.total.max(1.0);
        self.moves.fill(0.0);
        self.moves[position] = self.total;
        self.reward_offsets.fill(0.0);
        self.residual_scatter = self.scatter;
    }

    /// `pooled` is what the prior's pool shows of the same pair, if it has one.
    pub(super) fn add_prior(&mut self, prior: &Prior, pooled: Option<Self>) {
        let size = self.moves.len();
        let strength = prior.strength;
        let Some(mut pooled) = pooled else {
            self.moves.iter_mut().for_each(|count| *count += strength / size as f64);
            self.total += strength;
            return;
        };
        if prior.purpose == Use::Spread(Overlap::HoldsOwnData) {
            pooled.remove(self);
        }
        if pooled.total > 0.0 {
            let strength = prior.strength_from(pooled.total);
            let counts = self.moves.iter_mut().zip(&pooled.moves);
            counts.for_each(|(count, theirs)| *count += strength * theirs / pooled.total);
            self.total += strength;
        }
        if pooled.reward_count > 0.0 {
            let strength = prior.strength_from(pooled.reward_count);
            self.reward_count += strength;
            self.reward += (pooled.reward - self.reward) * (strength / self.reward_count);
            let scatter = strength * pooled.scatter / pooled.reward_count;
            self.scatter += scatter;
            self.residual_scatter += scatter;
        }
    }

    /// Takes a part's moves and rewards out of a pool's. The scatter is kept per reward.
    fn remove(&mut self, part: &Self) {
        self.moves.iter_mut().zip(&part.moves).for_each(|(count, own)| *count -= own);
        self.total -= part.total;
        let rest = self.reward_count - part.reward_count;
        if rest > 0.0 {
            self.reward += (self.reward - part.reward) * (part.reward_count / rest);
            self.scatter *= rest / self.reward_count;
        }
        self.reward_count = rest;
    }
}
