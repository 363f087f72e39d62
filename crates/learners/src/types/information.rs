//! How much wider a type's intervals must be because nobody's type is known.
//!
//! With the logarithms of the chances as parameters, the mixture's information is `Σ s·sᵀ` over people,
//! where a person's score `s` for a type and a cell is `chance of the type · (count − expected count)`.
//! An index with gradient `g` has the variance `gᵀ·information⁻¹·g`. That is compared with the variance
//! that the type's counts would give if they were plain counts.

use arm_model::Action;
use faer::linalg::solvers::Solve;
use faer::{Mat, Side};
use index_core::Solver;

use super::mixture::{Mixture, PRIOR};
use super::patterns::Patterns;
use crate::{Blinq, LearnError};

/// A stored factor must be finite, and this is as good as no bound.
const WIDEST: f64 = 1e3;

pub(super) struct Information<'a> {
    data: &'a Patterns,
    types: usize,
    chances: Vec<f64>,
    matrix: Mat<f64>,
}

impl<'a> Information<'a> {
    pub(super) fn new(data: &'a Patterns, mixture: &Mixture) -> Self {
        let types = mixture.types;
        let chances: Vec<f64> = mixture.logs.iter().map(|log| log.exp()).collect();
        let size = chances.len();
        // Row-major, and only up to the diagonal.
        let mut sums = vec![0.0; size * size];
        let mut posterior = vec![0.0; types];
        let mut scores: Vec<(usize, f64)> = Vec::new();
        for pattern in &data.patterns {
            mixture.posterior(pattern, &mut posterior);
            scores.clear();
            let row_of = |cell: u32| data.cells[cell as usize].row;
            for made in pattern.counts.chunk_by(|a, b| row_of(a.0) == row_of(b.0)) {
                let total: f64 = made.iter().map(|&(_, count)| f64::from(count)).sum();
                for cell in data.rows[row_of(made[0].0)].clone() {
                    let count =
                        made.iter().find(|own| own.0 as usize == cell).map_or(0, |own| own.1);
                    let places = (cell * types..).zip(&posterior);
                    scores.extend(
                        places.map(|(at, p)| (at, p * (f64::from(count) - total * chances[at]))),
                    );
                }
            }
            scores.extend((size - types..).zip(&posterior).map(|(at, p)| (at, p - chances[at])));
            for (position, &(at, score)) in scores.iter().enumerate() {
                let (row, weight) = (&mut sums[at * size..], pattern.people * score);
                scores[..=position]
                    .iter()
                    .for_each(|&(other, theirs)| row[other] += weight * theirs);
            }
        }
        // The prior's information, which also pins down the level of each row.
        let entry = |i: usize, j: usize| {
            sums[i.max(j) * size + i.min(j)] + f64::from(i == j) * PRIOR * chances[i]
        };
        Information { data, types, matrix: Mat::from_fn(size, size, entry), chances }
    }

    /// The factor for each state of one type, whose counts `blinq` holds.
    pub(super) fn stretches(
        &self,
        kind: usize,
        blinq: &Blinq,
        solver: &Solver,
    ) -> Result<Vec<f64>, LearnError> {
        let states = blinq.problem.states();
        let evidence = blinq.evidence();
        let Some(arm) = evidence.arm()? else { return Ok(vec![1.0; states]) };
        let Ok(factors) = self.matrix.llt(Side::Lower) else { return Ok(vec![WIDEST; states]) };
        let gradients = solver.gradients(&arm)?;
        let position = |state: usize| evidence.layout.positions[state];
        let stretch = |state: usize| {
            let root = gradients.sensitivities()[position(state)?].first()?;
            let mut gradient = Mat::<f64>::zeros(self.chances.len(), 1);
            let mut if_known = 0.0;
            for row in &self.data.rows {
                let pair = self.data.cells[row.start].pair;
                let at = position(pair / 2)?;
                let weight = root.weights(Action::BOTH[pair % 2])[at];
                let chance = |cell: usize| self.chances[cell * self.types + kind];
                let value = |cell: usize| {
                    position(self.data.cells[cell].next).map_or(0.0, |to| root.values()[to])
                };
                let mean: f64 = row.clone().map(|cell| chance(cell) * value(cell)).sum();
                for cell in row.clone() {
                    let effect = weight * (value(cell) - mean);
                    gradient[(cell * self.types + kind, 0)] = chance(cell) * effect;
                    if_known +=
                        chance(cell) * effect * effect / evidence.pairs[2 * at + pair % 2].total;
                }
            }
            let variance = (gradient.transpose() * factors.solve(&gradient))[(0, 0)];
            Some((variance / if_known).sqrt().clamp(1.0, WIDEST))
                .filter(|stretch| !stretch.is_nan())
        };
        let found: Vec<Option<f64>> = (0..states).map(stretch).collect();
        // A state with no gradient goes by the widest of the others.
        let widest = found.iter().flatten().copied().fold(1.0, f64::max);
        Ok(found.into_iter().map(|stretch| stretch.unwrap_or(widest)).collect())
    }
}
