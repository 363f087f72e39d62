//! How far each group leans toward good states, beside the pool.
//!
//! A group that does well from one state often does from the others, which a prior on each row apart
//! cannot know. So a row's prior is the pool's times `exp(θ·worth[next])`. For small `θ`, a row gives
//! the score `z = Σ (worth[next] − its mean)`, with mean `I·θ` and variance `I = Σ Var(worth[next])`.
//! A group has one `θ` for each action. Their covariance over groups comes from products of the scores
//! of different rows, and a row's own `θ` from the group's other rows, so that no count is used twice.

use arm_model::{Action, Arm, Criterion};
use index_core::Chain;

use crate::{Counts, LearnError};

/// Worths are found at a discount of at most this, so that every chain has them.
const FURTHEST_SIGHT: f64 = 0.99;
/// No row is tilted by more than this in the exponent, where a linear estimate means nothing.
const STEEPEST: f64 = 3.0;

#[derive(Clone, Copy, Default)]
struct Score {
    sum: f64,
    information: f64,
}

pub(super) struct Leans<'a> {
    pool: &'a Arm,
    worths: Vec<f64>,
    /// By group, then by pair.
    scores: Vec<Vec<Score>>,
    /// Of the two actions' `θ`.
    covariance: [[f64; 2]; 2],
}

fn row_of(arm: &Arm, pair: usize) -> &[f64] {
    &arm.transitions(Action::BOTH[pair % 2])[pair / 2 * arm.states()..][..arm.states()]
}

fn mean_worth(row: &[f64], worths: &[f64]) -> f64 {
    row.iter().zip(worths).map(|(chance, worth)| chance * worth).sum()
}

/// The total of each action's rows, leaving out the one of `skipped`.
fn by_action(scores: &[Score], skipped: Option<usize>) -> [Score; 2] {
    let mut totals = [Score::default(); 2];
    for (pair, score) in scores.iter().enumerate().filter(|(pair, _)| Some(*pair) != skipped) {
        totals[pair % 2].sum += score.sum;
        totals[pair % 2].information += score.information;
    }
    totals
}

impl<'a> Leans<'a> {
    pub(super) fn new(
        pool: &'a Arm,
        groups: &[(String, Counts)],
        criterion: Criterion,
    ) -> Result<Self, LearnError> {
        let criterion = Criterion::discounted(criterion.discount().min(FURTHEST_SIGHT))?;
        let [passive, active] = Action::BOTH.map(|action| pool.rewards(action));
        let rewards: Vec<f64> = passive.iter().zip(active).map(|(p, a)| (p + a) / 2.0).collect();
        let worths =
            Chain::new(pool, &vec![0.5; pool.states()], criterion)?.relative_values(&rewards)?;
        // Their unit cancels in the end, and on the way its fourth power might overflow.
        let unit = worths.iter().map(|worth| worth.abs()).fold(f64::MIN_POSITIVE, f64::max);
        let worths: Vec<f64> = worths.iter().map(|worth| worth / unit).collect();

        let moments = |pair: usize| {
            let row = row_of(pool, pair);
            let mean = mean_worth(row, &worths);
            (
                mean,
                row.iter().zip(&worths).map(|(p, worth)| p * (worth - mean).powi(2)).sum::<f64>(),
            )
        };
        let moments: Vec<(f64, f64)> = (0..2 * pool.states()).map(moments).collect();
        let scores_of = |(_, counts): &(String, Counts)| {
            let mut scores = vec![Score::default(); moments.len()];
            for (pair, (mean, variance)) in moments.iter().enumerate() {
                for (next, count, _) in counts.moves_of(pair) {
                    scores[pair].sum += count as f64 * (worths[next] - mean);
                    scores[pair].information += count as f64 * variance;
                }
            }
            scores
        };
        let scores: Vec<Vec<Score>> = groups.iter().map(scores_of).collect();
        Ok(Leans { pool, covariance: covariance(&scores), worths, scores })
    }

    /// The centre of the prior for one row of a group.
    pub(super) fn row(&self, group: usize, pair: usize) -> Vec<f64> {
        let totals = by_action(&self.scores[group], Some(pair));
        // θ = C·(1 + I·C)⁻¹·z
        let c = self.covariance;
        let system =
            [0, 1].map(|a| [0, 1].map(|b| f64::from(a == b) + totals[a].information * c[a][b]));
        let determinant = system[0][0] * system[1][1] - system[0][1] * system[1][0];
        let first = (system[1][1] * totals[0].sum - system[0][1] * totals[1].sum) / determinant;
        let second = (system[0][0] * totals[1].sum - system[1][0] * totals[0].sum) / determinant;
        let lean = c[pair % 2][0] * first + c[pair % 2][1] * second;
        let lean = if lean.is_finite() { lean } else { 0.0 };

        let pooled = row_of(self.pool, pair);
        let mean = mean_worth(pooled, &self.worths);
        let tilt = |worth: &f64| (lean * (worth - mean)).clamp(-STEEPEST, STEEPEST).exp();
        let row: Vec<f64> =
            pooled.iter().zip(&self.worths).map(|(p, worth)| p * tilt(worth)).collect();
        let total: f64 = row.iter().sum();
        row.into_iter().map(|weight| weight / total).collect()
    }
}

/// `E[z·z'] = I·I'·C` for two different rows of a group.
fn covariance(scores: &[Vec<Score>]) -> [[f64; 2]; 2] {
    let moment = |first: usize, second: usize| {
        let mut products = 0.0;
        let mut informations = 0.0;
        for group in scores {
            let totals = by_action(group, None);
            products += totals[first].sum * totals[second].sum;
            informations += totals[first].information * totals[second].information;
            for own in group[first..].iter().step_by(2).filter(|_| first == second) {
                products -= own.sum * own.sum;
                informations -= own.information * own.information;
            }
        }
        Some(products / informations).filter(|moment| moment.is_finite()).unwrap_or(0.0)
    };
    let variances = [0, 1].map(|action| moment(action, action).max(0.0));
    let most = (variances[0] * variances[1]).sqrt();
    let shared = moment(0, 1).max(-most).min(most);
    [[variances[0], shared], [shared, variances[1]]]
}
