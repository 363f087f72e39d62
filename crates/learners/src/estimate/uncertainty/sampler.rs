//! Drawing the row and the mean reward of one state and action.
//!
//! The moves seen get weights from Gamma(count), as in a Bayesian bootstrap, and one imaginary visit
//! makes a move [not seen](super::unseen). A mean reward moves with its row, where rewards depend on
//! the next state, and gets Student noise for the rest of their scatter.

use rand::RngExt;
use rand_distr::{Distribution, Exp1, Gamma, StandardNormal, StudentT};

use super::unseen::Unseen;
use crate::Random;
use crate::estimate::evidence::{Evidence, PairEvidence};

/// What stands behind the draws of every pair.
pub(super) struct Surroundings {
    unseen: Unseen,
    /// For each action, the running sum of the transitions that it made into each state.
    arrivals: [Vec<f64>; 2],
}

impl Surroundings {
    pub(super) fn new(evidence: &Evidence) -> Self {
        let arrivals = [0, 1].map(|action| {
            let pairs = evidence.pairs[action..].iter().step_by(2).filter(|pair| !pair.stays);
            let mut so_far = 0.0;
            let running_sum = |next: usize| {
                so_far += pairs.clone().map(|pair| pair.moves[next]).sum::<f64>();
                so_far
            };
            (0..evidence.size()).map(running_sum).collect()
        });
        Surroundings { unseen: Unseen::new(evidence), arrivals }
    }

    /// An action never tried in a state may lead where it usually does, near that state, or anywhere.
    fn untried_moves(&self, pair: usize, random: &mut Random) -> [(usize, f64); 2] {
        let arrivals = &self.arrivals[pair % 2];
        let total = arrivals.last().copied().unwrap_or(0.0);
        let way = random.random_range(0..10);
        [(); 2].map(|()| match way {
            0..4 if total > 0.0 => {
                let point = random.random_range(0.0..total);
                (arrivals.partition_point(|&sum| sum <= point), 0.0)
            }
            0..9 => self.unseen.draw(pair / 2, random),
            _ => (random.random_range(0..arrivals.len()), 0.0),
        })
    }
}

pub(super) struct PairSampler<'a> {
    pub(super) pair: usize,
    evidence: &'a PairEvidence,
    /// Each next state seen, with the law of its weight.
    weights: Vec<(usize, Gamma<f64>)>,
    /// The mean of the reward offsets under the plain estimate of the row.
    mean_offset: f64,
    noise_scale: f64,
    /// `None` for a reward never seen, whose doubt is Gaussian.
    student: Option<StudentT<f64>>,
}

impl<'a> PairSampler<'a> {
    pub(super) fn new(pair: usize, all: &'a Evidence) -> Self {
        let evidence = &all.pairs[pair];
        let weight = |(next, &count): (usize, &f64)| Some((next, Gamma::new(count, 1.0).ok()?));
        let offsets = evidence.moves.iter().zip(&evidence.reward_offsets).map(|(n, o)| n * o);
        // One imaginary reward with the arm's typical noise keeps a lucky few from looking exact.
        let noise_scale = match evidence.reward_count {
            0.0 => evidence.reward_doubt.hypot(all.reward_noise.sqrt()),
            count => (evidence.residual_scatter + all.reward_noise).sqrt() / count.max(1.0),
        };
        let has_rewards = evidence.reward_count > 0.0 && evidence.reward_count.is_finite();
        PairSampler {
            pair,
            evidence,
            weights: evidence.moves.iter().enumerate().filter_map(weight).collect(),
            mean_offset: offsets.sum::<f64>() / evidence.total.max(f64::MIN_POSITIVE),
            noise_scale,
            student: StudentT::new(evidence.reward_count.max(2.0)).ok().filter(|_| has_rewards),
        }
    }

    /// Draws a row into `row`, and returns a mean reward to go with it.
    pub(super) fn draw(
        &self,
        row: &mut [f64],
        surroundings: &Surroundings,
        has_unseen_moves: bool,
        random: &mut Random,
    ) -> f64 {
        row.fill(0.0);
        for (next, law) in &self.weights {
            row[*next] = law.sample(random);
        }
        let mut total: f64 = row.iter().sum();
        let mut bonus = 0.0;
        let mut imagine = |(next, earns): (usize, f64), weight: f64| {
            row[next] += weight;
            bonus += weight * earns;
            weight
        };
        // The weights of a faint prior can all underflow, which leaves the pair as good as untried.
        while total < 1e-200 {
            for untried in surroundings.untried_moves(self.pair, random) {
                total += imagine(untried, random.sample(Exp1));
            }
        }
        if has_unseen_moves && !self.evidence.stays {
            total += imagine(surroundings.unseen.draw(self.pair / 2, random), random.sample(Exp1));
        }
        row.iter_mut().for_each(|entry| *entry /= total);
        let offset: f64 = row.iter().zip(&self.evidence.reward_offsets).map(|(p, o)| p * o).sum();
        let noise = match (&self.student, self.noise_scale > 0.0) {
            (_, false) => 0.0,
            (Some(student), true) => student.sample(random),
            (None, true) => random.sample(StandardNormal),
        };
        let from_moves = offset - self.mean_offset + bonus / total;
        self.evidence.reward + from_moves + self.noise_scale * noise
    }
}
