//! Fitting a mixture of controlled chains by expectation–maximisation (EM).
//!
//! A person's chance of being of a type is its share times the chance of their transitions under its
//! rows. One step re-estimates shares and rows from the counts weighted so. Plain steps creep when
//! types overlap, so two are extrapolated along the parabola through them, as in SQUAREM.

use rand::RngExt;
use rand_distr::StandardNormal;
use rayon::prelude::*;

use super::patterns::{Pattern, Patterns};
use crate::{Purpose, stream};

/// Each row of a type has this many imaginary transitions from its group.
pub(super) const PRIOR: f64 = 1.0;
/// EM finds only a local peak, so it starts this many times, on a sample of so many people.
const STARTS: u64 = 6;
const SAMPLE: f64 = 3_000.0;
const CYCLES_AT_START: usize = 8;
const MOST_CYCLES: usize = 200;
/// A cycle that adds less than this to the log-likelihood is the last.
const SETTLED: f64 = 0.01;
/// A fit is given up once this many more cycles like its last would not reach its target.
const PATIENCE: f64 = 20.0;
/// Patterns are summed in runs of this length, whatever the number of threads.
const RUN: usize = 4_096;

#[derive(Clone)]
pub(super) struct Mixture {
    pub(super) types: usize,
    /// The logarithm of each cell's chance under each type, and last of each type's share.
    pub(super) logs: Vec<f64>,
    /// As of the latest step.
    pub(super) log_likelihood: f64,
}

impl Mixture {
    pub(super) fn of_one_type(data: &Patterns) -> Self {
        let logs = data.cells.iter().map(|cell| cell.pooled.ln()).chain([0.0]).collect();
        Mixture { types: 1, logs, log_likelihood: 0.0 }.step(data)
    }

    /// The best that is found, or less if its log-likelihood will not reach `target`.
    pub(super) fn fit(
        data: &Patterns,
        types: usize,
        target: f64,
        is_stopped: impl Fn() -> bool + Sync,
    ) -> Self {
        let sample = data.sample(SAMPLE);
        let start = |number: u64| {
            let mut random = stream(types as u64, Purpose::Learner, number);
            let mut logs = Vec::new();
            for cell in &data.cells {
                let jitter = |_| cell.pooled.ln() + 0.5 * random.sample::<f64, _>(StandardNormal);
                logs.extend((0..types).map(jitter));
            }
            logs.extend(vec![0.0; types]);
            let first = Mixture { types, logs, log_likelihood: 0.0 }.normalised(data);
            (0..CYCLES_AT_START).fold(first, |mixture, _| mixture.cycle(&sample))
        };
        let starts: Vec<Mixture> = (0..STARTS).into_par_iter().map(start).collect();
        let best = starts.into_iter().max_by(|a, b| a.log_likelihood.total_cmp(&b.log_likelihood));
        let mut mixture = best.expect("there are starts").step(data);
        for _ in (0..MOST_CYCLES).take_while(|_| !is_stopped()) {
            let before = mixture.log_likelihood;
            mixture = mixture.cycle(data);
            let gained = mixture.log_likelihood - before;
            if gained < SETTLED || mixture.log_likelihood + PATIENCE * gained < target {
                break;
            }
        }
        mixture
    }

    pub(super) fn share_logs(&self) -> &[f64] {
        &self.logs[self.logs.len() - self.types..]
    }

    /// Writes each type's chance for these people. Returns the log of the chance of their pattern.
    pub(super) fn posterior(&self, pattern: &Pattern, chances: &mut [f64]) -> f64 {
        chances.copy_from_slice(self.share_logs());
        for &(cell, count) in &pattern.counts {
            let logs = &self.logs[cell as usize * self.types..];
            chances.iter_mut().zip(logs).for_each(|(sum, log)| *sum += f64::from(count) * log);
        }
        soften(chances)
    }

    fn step(&self, data: &Patterns) -> Self {
        let types = self.types;
        let of_run = |patterns: &[Pattern]| {
            let mut weights = vec![0.0; self.logs.len()];
            let mut chances = vec![0.0; types];
            let mut log_likelihood = 0.0;
            for pattern in patterns {
                log_likelihood += pattern.people * self.posterior(pattern, &mut chances);
                for &(cell, count) in pattern.counts.iter().chain([&(data.cells.len() as u32, 1)]) {
                    let times = pattern.people * f64::from(count);
                    let sums = weights[cell as usize * types..].iter_mut();
                    sums.zip(&chances).for_each(|(sum, chance)| *sum += times * chance);
                }
            }
            (weights, log_likelihood)
        };
        let runs: Vec<(Vec<f64>, f64)> = data.patterns.par_chunks(RUN).map(of_run).collect();
        let log_weight = |at: usize| {
            let imaginary = data.cells.get(at / types).map_or(PRIOR, |cell| PRIOR * cell.pooled);
            (imaginary + runs.iter().map(|(weights, _)| weights[at]).sum::<f64>()).ln()
        };
        let logs = (0..self.logs.len()).map(log_weight).collect();
        let log_likelihood = runs.iter().map(|(_, part)| part).sum();
        Mixture { types, logs, log_likelihood }.normalised(data)
    }

    fn cycle(&self, data: &Patterns) -> Self {
        let first = self.step(data);
        let second = first.step(data);
        let points = || self.logs.iter().zip(&first.logs).zip(&second.logs);
        let slopes_and_bends = || points().map(|((a, b), c)| (b - a, c - 2.0 * b + a));
        let slope: f64 = slopes_and_bends().map(|(slope, _)| slope * slope).sum();
        let bend: f64 = slopes_and_bends().map(|(_, bend)| bend * bend).sum();
        let reach = (slope / bend).sqrt().clamp(1.0, 30.0);
        let leap = |(start, (slope, bend)): (&f64, (f64, f64))| {
            start + reach * (2.0 * slope + reach * bend)
        };
        let logs = self.logs.iter().zip(slopes_and_bends()).map(leap).collect();
        let third = Mixture { logs, ..*self }.normalised(data).step(data);
        if third.log_likelihood >= second.log_likelihood { third } else { second }
    }

    /// With each row, and the shares, adding up to 1.
    fn normalised(mut self, data: &Patterns) -> Self {
        let types = self.types;
        for (row, kind) in data.rows.iter().flat_map(|row| (0..types).map(move |kind| (row, kind)))
        {
            let places = row.clone().map(|cell| cell * types + kind);
            let total = soften(&mut places.clone().map(|at| self.logs[at]).collect::<Vec<_>>());
            places.for_each(|at| self.logs[at] -= total);
        }
        let total = soften(&mut self.share_logs().to_vec());
        self.logs[data.cells.len() * types..].iter_mut().for_each(|log| *log -= total);
        self
    }
}

/// Turns logarithms of weights into shares. Returns the logarithm of their total.
pub(super) fn soften(logs: &mut [f64]) -> f64 {
    let highest = logs.iter().copied().fold(f64::NEG_INFINITY, f64::max);
    logs.iter_mut().for_each(|log| *log = (*log - highest).exp());
    let total: f64 = logs.iter().sum();
    logs.iter_mut().for_each(|weight| *weight /= total);
    highest + total.ln()
}
