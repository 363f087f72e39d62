//! What counts and a prior say about one state and action.

use crate::{Counts, Prior};

#[derive(Clone)]
pub(crate) struct PairEvidence {
    /// Real and imaginary transitions to each kept state.
    pub(crate) moves: Vec<f64>,
    pub(crate) total: f64,
    pub(crate) reward: f64,
    /// How many rewards stand behind `reward`. Infinite if it is known.
    pub(crate) reward_count: f64,
    /// How much more than `reward` a move to each state earned.
    pub(crate) reward_offsets: Vec<f64>,
    /// The scatter of the rewards, and the part of it that the next state does not explain.
    pub(super) scatter: f64,
    pub(crate) residual_scatter: f64,
}

impl PairEvidence {
    pub(crate) fn is_tried(&self) -> bool {
        self.total > 0.0 && self.reward_count > 0.0
    }
}

pub(super) fn observed(
    counts: &Counts,
    pair: usize,
    position: &[usize],
    size: usize,
) -> PairEvidence {
    let rewards = counts.rewards_of(pair);
    let mut moves = vec![0.0; size];
    let mut reward_offsets = vec![0.0; size];
    let mean_offset = rewards.sum / rewards.count.max(1) as f64;
    let mut explained = 0.0;
    for (next, count, sum) in counts.moves_of(pair) {
        let at = position[next];
        let count = count as f64;
        moves[at] = count;
        reward_offsets[at] = sum / count - mean_offset;
        explained += count * reward_offsets[at].powi(2);
    }
    PairEvidence {
        total: moves.iter().sum(),
        moves,
        reward: rewards.mean().unwrap_or(0.0),
        reward_count: rewards.count as f64,
        reward_offsets,
        scatter: rewards.scatter(),
        residual_scatter: (rewards.scatter() - explained).max(0.0),
    }
}

pub(super) fn add_prior(
    evidence: &mut PairEvidence,
    prior: &Prior,
    pair: usize,
    position: &[usize],
) {
    let size = evidence.moves.len();
    let strength = prior.strength;
    let Some(pool) = &prior.pool else {
        evidence.moves.iter_mut().for_each(|count| *count += strength / size as f64);
        evidence.total += strength;
        return;
    };
    let pooled = observed(pool, pair, position, size);
    if pooled.total > 0.0 {
        let counts = evidence.moves.iter_mut().zip(&pooled.moves);
        counts.for_each(|(count, theirs)| *count += strength * theirs / pooled.total);
        evidence.total += strength;
    }
    if pooled.reward_count > 0.0 {
        evidence.reward_count += strength;
        evidence.reward += (pooled.reward - evidence.reward) * (strength / evidence.reward_count);
        let scatter = strength * pooled.scatter / pooled.reward_count;
        evidence.scatter += scatter;
        evidence.residual_scatter += scatter;
    }
}
