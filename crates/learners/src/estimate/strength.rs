//! How alike groups are: the strength of the prior under which their rows are likeliest.
//!
//! If a group's row is drawn from Dirichlet(k·p) about the pool's `p`, its counts `n` have the
//! likelihood `Γ(k)/Γ(k+Σn) · Π Γ(k·p+n)/Γ(k·p)`. Its mean reward is taken as normal about the pool's,
//! with variance `σ²/k`. The pool is fitted to the same rows and so seems too close to them; half the
//! log of its information is charged for each of its numbers, as in restricted maximum likelihood.

use rayon::prelude::*;
use statrs::function::gamma::ln_gamma;

use crate::estimate::counts::Rewards;
use crate::{Counts, Problem};

/// Round numbers about evenly spaced in ratio, so that the strength printed is the one used.
const DECADE: [f64; 10] = [100.0, 125.0, 160.0, 200.0, 250.0, 320.0, 400.0, 500.0, 630.0, 800.0];
/// The likelihood is smooth, so at first only every fifth of those is tried.
const STRIDE: usize = 5;
/// Half the 95% point of χ² with one degree of freedom.
const PLAUSIBLE_DROP: f64 = 1.92;

#[derive(Clone, Copy, Debug)]
pub(crate) struct Strength {
    pub(crate) likeliest: f64,
    /// The lower end of its 95% interval.
    pub(crate) least_plausible: f64,
}

/// What the groups show of one state and action.
#[derive(Default)]
pub(crate) struct Sample {
    /// Of each group that has any.
    totals: Vec<f64>,
    /// Each count above 0, with the chance that its group was expected to give that move.
    cells: Vec<(f64, f64)>,
    /// How many states the pair has led to.
    destinations: usize,
    rewards: Vec<Rewards>,
}

impl Sample {
    /// `expected(group, next)` is the centre of the prior.
    pub(crate) fn of(
        problem: &Problem,
        groups: &[(String, Counts)],
        pair: usize,
        expected: impl Fn(usize, usize) -> f64,
    ) -> Self {
        let mut sample = Sample::default();
        let mut is_reached = vec![false; problem.states()];
        for (group, (_, counts)) in groups.iter().enumerate() {
            let mut total = 0.0;
            for (next, count, _) in counts.moves_of(pair) {
                sample.cells.push((count as f64, expected(group, next)));
                is_reached[next] = true;
                total += count as f64;
            }
            sample.totals.extend((total > 0.0).then_some(total));
            let rewards = counts.rewards_of(pair);
            let is_learned = problem.given_reward(pair).is_none();
            sample.rewards.extend((is_learned && rewards.count > 0).then_some(rewards));
        }
        sample.destinations = is_reached.into_iter().filter(|&reached| reached).count();
        sample
    }

    fn compares_moves(&self) -> bool {
        self.totals.len() > 1 && self.destinations > 1
    }

    fn compares_rewards(&self) -> bool {
        let varies =
            |rewards: &Rewards| rewards.squares > 0.0 || rewards.origin != self.rewards[0].origin;
        self.rewards.len() > 1 && self.rewards.iter().any(varies)
    }

    fn log_likelihood(&self, strength: f64) -> f64 {
        let of_moves = self.compares_moves().then(|| self.of_moves(strength));
        let of_rewards = self.compares_rewards().then(|| self.of_rewards(strength));
        of_moves.into_iter().chain(of_rewards).filter(|part| part.is_finite()).sum()
    }

    fn of_moves(&self, strength: f64) -> f64 {
        let cells = self.cells.iter().map(|&(count, chance)| ln_rising(strength * chance, count));
        let totals = self.totals.iter().map(|&total| ln_rising(strength, total));
        let information = self.totals.iter().map(|n| n * (strength + 1.0) / (strength + n));
        let charge = (self.destinations - 1) as f64 / 2.0 * information.sum::<f64>().ln();
        cells.sum::<f64>() - totals.sum::<f64>() - charge
    }

    /// With `σ²` at its likeliest. A group's mean has the variance `σ²/precision`.
    fn of_rewards(&self, strength: f64) -> f64 {
        let precision = |rewards: &Rewards| 1.0 / (1.0 / rewards.count as f64 + 1.0 / strength);
        let offset = |rewards: &Rewards| rewards.mean().unwrap_or(0.0) - self.rewards[0].origin;
        let sum = |of: &dyn Fn(&Rewards) -> f64| self.rewards.iter().map(of).sum::<f64>();
        let information = sum(&precision);
        let centre = sum(&|rewards| precision(rewards) * offset(rewards)) / information;
        let scatter = sum(&|r| r.scatter() + precision(r) * (offset(r) - centre).powi(2));
        let degrees = sum(&|rewards| rewards.count as f64) - 1.0;
        (sum(&|rewards| precision(rewards).ln()) - information.ln() - degrees * scatter.ln()) / 2.0
    }
}

/// `ln(x·(x+1)·…·(x+count−1))`.
fn ln_rising(start: f64, count: f64) -> f64 {
    // For a few factors the product is both quicker and more exact.
    if count <= 12.0 {
        return (0..count as u32).map(|step| start + f64::from(step)).product::<f64>().ln();
    }
    ln_gamma(start + count) - ln_gamma(start)
}

impl Strength {
    /// About the pool. `None` unless some pair can be compared between groups.
    pub(crate) fn of_groups(
        problem: &Problem,
        groups: &[(String, Counts)],
        pool: &Counts,
    ) -> Option<Self> {
        let visits = pool.visits().concat();
        let sample = |pair: usize| {
            let mut shares = vec![0.0; problem.states()];
            for (next, count, _) in pool.moves_of(pair) {
                shares[next] = count as f64 / visits[pair] as f64;
            }
            Sample::of(problem, groups, pair, |_, next| shares[next])
        };
        Self::of_samples((0..visits.len()).map(sample).collect())
    }

    pub(crate) fn of_samples(mut samples: Vec<Sample>) -> Option<Self> {
        samples.retain(|sample| sample.compares_moves() || sample.compares_rewards());
        if samples.is_empty() {
            return None;
        }
        // From 0.1 to a million, where groups are as good as pooled.
        let decades =
            (0..7).flat_map(|power| DECADE.map(|digits| digits * 10f64.powi(power) / 1e3));
        let strengths: Vec<f64> = decades.chain([1e6]).collect();
        let mut tried: Vec<(usize, f64)> = Vec::new();
        let mut try_near = |positions: Vec<usize>| {
            let of_all = |at: usize| samples.iter().map(|s| s.log_likelihood(strengths[at])).sum();
            let on_grid = positions.into_par_iter().filter(|&at| at < strengths.len());
            tried.extend(on_grid.map(|at| (at, of_all(at))).collect::<Vec<_>>());
            let highest = tried.iter().map(|found| found.1).fold(f64::NEG_INFINITY, f64::max);
            let first_within = |drop: f64| {
                tried.iter().filter(|found| found.1 >= highest - drop).map(|found| found.0).min()
            };
            first_within(0.0).zip(first_within(PLAUSIBLE_DROP))
        };
        let (peak, _) = try_near((0..strengths.len()).step_by(STRIDE).collect())?;
        let (_, edge) = try_near((peak.saturating_sub(STRIDE - 1)..peak + STRIDE).collect())?;
        let (peak, edge) = try_near((edge.saturating_sub(STRIDE - 1)..edge).collect())?;
        Some(Strength { likeliest: strengths[peak], least_plausible: strengths[edge] })
    }
}
