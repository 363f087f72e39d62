//! Indices of arms drawn from the posterior.

use index_core::{ArmStack, Effort, SolveError, Solver};
use rayon::prelude::*;

use super::sampler::{PairSampler, Surroundings};
use crate::estimate::evidence::Evidence;
use crate::{LearnError, Purpose, stream};

/// In this many of each ten draws, pairs make only the moves that were seen, as on many real arms.
/// Imaginary moves in every row would all push an index the same way.
const PLAIN_IN_TEN: usize = 3;

/// Draws are made in this many parts, each with its own stream, whatever the number of threads.
const PARTS: usize = 20;

/// The ends of an interval are known to two digits at best, so a draw needs no more than this.
const DRAW_TOLERANCE: f64 = 1e-4;
/// Fewer imprecise draws than this share move a 95% interval less than drawing again would.
const HARMLESS_SHARE: f64 = 0.005;

pub(super) struct Draws {
    /// The indices of each drawn arm, one arm after another.
    pub(super) indices: Vec<f64>,
    pub(super) precision_lost: bool,
}

pub(super) fn draw_indices(
    evidence: &Evidence,
    solver: &Solver,
    effort: &Effort,
    seed: u64,
) -> Result<Draws, LearnError> {
    let size = evidence.size();
    let draws = match size {
        ..=60 => 1_000,
        61..=150 => 400,
        _ => 200,
    };
    let solver = solver.clone().tolerance(DRAW_TOLERANCE).effort(effort.clone().shared_by(draws));
    let surroundings = Surroundings::new(evidence);
    let samplers: Vec<PairSampler> =
        evidence.uncertain_pairs().map(|pair| PairSampler::new(pair, evidence)).collect();
    let draw_part = |(part, indices): (usize, &mut [f64])| {
        let mut random = stream(seed, Purpose::Posterior, part as u64);
        let mut rows = [(); 2].map(|()| vec![0.0; size * size]);
        let mut rewards = [(); 2].map(|()| vec![0.0; size]);
        indices.chunks_mut(size).enumerate().try_fold(0, |imprecise, (draw, indices)| {
            let has_unseen_moves = draw % 10 >= PLAIN_IN_TEN;
            let mut shared_row = None;
            for sampler in &samplers {
                let (state, action) = (sampler.pair / 2, sampler.pair % 2);
                let row = &mut rows[action][state * size..][..size];
                rewards[action][state] =
                    sampler.draw(row, &surroundings, has_unseen_moves, &mut random);
                if evidence.pairs[sampler.pair].is_shared {
                    let first = *shared_row.get_or_insert(state * size);
                    rows[action].copy_within(first..first + size, state * size);
                }
            }
            let arm = match evidence.rested {
                true => ArmStack::rested(size, &rows[1], &rewards[1]),
                false => ArmStack::restless(size, &rows[0], &rows[1], &rewards[0], &rewards[1]),
            };
            Ok(imprecise + solver.batch(&arm?, indices)?.precision_lost.len())
        })
    };
    let mut indices = vec![0.0; draws * size];
    let parts = indices.par_chunks_mut(draws / PARTS * size).enumerate();
    let imprecise = parts.map(draw_part).sum::<Result<usize, SolveError>>()?;
    Ok(Draws { indices, precision_lost: imprecise as f64 > HARMLESS_SHARE * draws as f64 })
}
