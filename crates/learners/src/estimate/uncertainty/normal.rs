//! The variance of the indices to first order.
//!
//! With a root's weights `w` and values `v`, and `N` visits of each pair:
//! `Var(index) = Σ over pairs of w²·Var(reward + v[next]) / N`.

use std::sync::atomic::{AtomicBool, Ordering};

use arm_model::Action;
use index_core::{Gradients, Sensitivity, SolveError};

use super::unseen::neighbours;
use crate::estimate::evidence::{Evidence, PairEvidence};

/// The variance of an index must itself be known to this many degrees of freedom.
const FEWEST_DEGREES: f64 = 100.0;
/// Pairs seen fewer times than this may supply only `THIN_SHARE` of an index's variance.
const THIN_COUNT: f64 = 50.0;
const THIN_SHARE: f64 = 0.05;
/// Indices within this many deviations of each other nearly tie.
const NEAR_TIE: f64 = 2.5;
/// A near tie matters if its kink can move an index by this share of its deviation.
const HARMLESS_KINK: f64 = 0.25;

pub(super) struct Linearised {
    pairs: Vec<(usize, PairEvidence)>,
    neighbours: Vec<Vec<usize>>,
    reward_noise: f64,
    roots: Vec<Sensitivity>,
    variances: Vec<f64>,
    is_adequate: bool,
}

impl Linearised {
    /// `None` unless every pair has been tried and has a row of its own, and every index is a single smooth root.
    pub(super) fn new(evidence: &Evidence, gradients: &Gradients) -> Option<Self> {
        let only_root = |roots: &Vec<Sensitivity>| (roots.len() == 1).then(|| roots[0].clone());
        let roots: Vec<_> =
            gradients.sensitivities().iter().map(only_root).collect::<Option<_>>()?;
        let tried = |pair: usize| {
            Some((pair, evidence.pairs[pair].clone())).filter(|p| p.1.is_tried() && !p.1.is_shared)
        };
        let pairs = evidence.uncertain_pairs().map(tried).collect::<Option<_>>()?;
        let mut linearised = Linearised {
            pairs,
            neighbours: neighbours(evidence),
            reward_noise: evidence.reward_noise,
            roots,
            variances: Vec::new(),
            is_adequate: false,
        };
        let (variances, steady): (Vec<f64>, Vec<bool>) =
            linearised.roots.iter().map(|root| linearised.variance_and_steadiness(root)).unzip();
        linearised.variances = variances;
        linearised.is_adequate =
            !steady.contains(&false) && !linearised.has_sharp_tie(gradients.analysis().indices());
        Some(linearised)
    }

    /// Whether the counts are large enough, and the indices far enough apart, to rely on this.
    pub(super) fn is_adequate(&self) -> bool {
        self.is_adequate
    }

    pub(super) fn variance(&self, position: usize) -> f64 {
        self.variances[position]
    }

    pub(super) fn difference_variance(&self, first: usize, second: usize) -> f64 {
        let first = &self.roots[first];
        let second = &self.roots[second];
        let of_pair = |(pair, evidence): &(usize, PairEvidence)| {
            let ours = weight(first, *pair);
            let theirs = weight(second, *pair);
            let value = |next: usize| ours * first.values()[next] - theirs * second.values()[next];
            let near = &self.neighbours[pair / 2];
            Noise::of(evidence, near, self.reward_noise, ours - theirs, value).variance
                / evidence.total
        };
        self.pairs.iter().map(of_pair).sum()
    }

    fn variance_and_steadiness(&self, root: &Sensitivity) -> (f64, bool) {
        // In the rewards' own unit, fourth powers might overflow or underflow.
        let largest = self.pairs.iter().map(|(_, pair)| pair.reward.abs()).fold(0.0, f64::max);
        let unit = largest.max(self.reward_noise.sqrt()).max(f64::MIN_POSITIVE.sqrt());
        let per_unit = 1.0 / unit;
        let mut variance = 0.0;
        let mut thin = 0.0;
        let mut wobble = 0.0;
        for (pair, evidence) in self.pairs.iter().filter(|(pair, _)| weight(root, *pair) != 0.0) {
            let near = &self.neighbours[pair / 2];
            let value = |next: usize| per_unit * root.values()[next];
            let noise = Noise::of(evidence, near, self.reward_noise, per_unit, value);
            let scale = weight(root, *pair).powi(2) / evidence.total;
            variance += scale * noise.variance;
            thin += if evidence.total < THIN_COUNT { scale * noise.variance } else { 0.0 };
            wobble += scale * scale * noise.variance_of_square / evidence.total;
        }
        // An index that only rounding moves has nothing to be unsteady about.
        let is_constant = variance <= (1e-12 * largest * per_unit).powi(2);
        // Welch–Satterthwaite: the degrees of freedom are 2·variance² / Var(variance).
        let has_degrees = 2.0 * variance * variance >= FEWEST_DEGREES * wobble;
        (variance * unit * unit, is_constant || (has_degrees && thin <= THIN_SHARE * variance))
    }

    /// If `other` overtakes `state`, its action changes, and that moves the index of `state` by
    /// about its weight times the overshoot.
    fn has_sharp_tie(&self, indices: &[f64]) -> bool {
        let states = 0..indices.len();
        states.clone().any(|state| {
            states.clone().filter(|&other| other != state).any(|other| {
                let deviation = (self.variances[state] + self.variances[other]).sqrt();
                let coupling =
                    (0..2).map(|a| weight(&self.roots[state], 2 * other + a)).sum::<f64>();
                (indices[state] - indices[other]).abs() < NEAR_TIE * deviation
                    && coupling.abs() * deviation > HARMLESS_KINK * self.variances[state].sqrt()
            })
        })
    }
}

fn weight(root: &Sensitivity, pair: usize) -> f64 {
    root.weights(Action::BOTH[pair % 2])[pair / 2]
}

/// The noise of `reward_weight·reward + value(next)` over one visit of a pair.
struct Noise {
    variance: f64,
    /// The variance of its squared deviation, which is large when rare moves dominate.
    variance_of_square: f64,
}

impl Noise {
    fn of(
        pair: &PairEvidence,
        neighbours: &[usize],
        reward_noise: f64,
        reward_weight: f64,
        value: impl Fn(usize) -> f64,
    ) -> Self {
        let size = pair.moves.len();
        let outcome = |next: usize| reward_weight * pair.reward_offsets[next] + value(next);
        let mean = (0..size).map(|next| pair.moves[next] * outcome(next)).sum::<f64>() / pair.total;
        let mut second = 0.0;
        let mut fourth = 0.0;
        for next in 0..size {
            let square = (outcome(next) - mean).powi(2);
            second += pair.moves[next] * square;
            fourth += pair.moves[next] * square * square;
        }
        let second = second / pair.total;
        let fourth = fourth / pair.total;
        // One imaginary visit, spread over the neighbours, stands for moves not seen yet.
        let unseen: f64 = neighbours.iter().map(|&next| (outcome(next) - mean).powi(2)).sum();
        let unseen = if pair.stays { 0.0 } else { unseen / neighbours.len() as f64 / pair.total };
        let rewards = pair.reward_count.max(1.0);
        let residual = (pair.residual_scatter + reward_noise) / rewards * (pair.total / rewards);
        let residual = reward_weight * reward_weight * residual;
        Noise {
            variance: second + unseen + residual,
            variance_of_square: fourth - second * second
                + residual * (4.0 * second + 2.0 * residual),
        }
    }
}

/// For each pair, the variance that it adds to all indices together, times its visits.
pub(crate) fn pair_variances(
    evidence: &Evidence,
    gradients: &Gradients,
    interrupt: &AtomicBool,
) -> Result<Vec<f64>, SolveError> {
    let mut variances = vec![0.0; evidence.pairs.len()];
    let neighbours = neighbours(evidence);
    for pair in evidence.uncertain_pairs() {
        if interrupt.load(Ordering::Relaxed) {
            return Err(SolveError::Interrupted);
        }
        let roots = gradients.sensitivities().iter().flatten();
        for root in roots.filter(|root| weight(root, pair) != 0.0) {
            let value = |next: usize| root.values()[next];
            let noise = Noise::of(
                &evidence.pairs[pair],
                &neighbours[pair / 2],
                evidence.reward_noise,
                1.0,
                value,
            );
            variances[pair] += weight(root, pair).powi(2) * noise.variance;
        }
    }
    Ok(variances)
}
