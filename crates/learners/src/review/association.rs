//! Whether an outcome depends on a factor, within strata and groups.
//!
//! This is the generalised Cochran–Mantel–Haenszel test, summed over strata. In each group, the
//! covariance of factor and outcome is `T = Σ over pairs of rows (x_i − x_j)(y_i − y_j) / n`.
//! One row's outcome is a later row's factor, which biases `T` in a thin group, and over many groups
//! the bias adds up. So rows are put in folds, a person's rows in one, and only rows of different
//! folds are paired: `T = Σ a_i·y_i`, with `a_i = Σ over j in other folds (x_i − x_j) / n`. Outcomes
//! also decide how many rows a stratum gets, so `n` is the number that the group's size would lead
//! one to expect in the other folds.

use std::cmp::Reverse;
use std::collections::BTreeMap;

use statrs::distribution::{ChiSquared, ContinuousCDF};

pub(super) const FOLDS: usize = 4;
/// The commonest values of a factor or an outcome have a class each, and the rest share the last.
const CLASSES: usize = 6;
const CELLS: usize = CLASSES * CLASSES;
/// A sum of counts with less variance than this is too far from normal to test.
const LEAST_VARIANCE: f64 = 2.0;

/// Rows that are alike.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Rows {
    pub(super) stratum: u16,
    pub(super) group: u16,
    pub(super) fold: u8,
    pub(super) factor: u16,
    pub(super) outcome: u16,
    pub(super) count: u64,
}

/// The clearest case of an outcome that is more common with a factor than without.
#[derive(Clone, Copy)]
pub(super) struct Excess {
    pub(super) stratum: usize,
    pub(super) factor: usize,
    pub(super) outcome: usize,
    pub(super) share_with: f64,
    pub(super) share_without: f64,
    deviations: f64,
}

/// The p-value, unless the rows cannot tell.
pub(super) fn test(mut rows: Vec<Rows>) -> Option<(f64, Option<Excess>)> {
    rows.sort_unstable();
    let mut sizes = BTreeMap::<u16, f64>::new();
    rows.iter().for_each(|rows| *sizes.entry(rows.group).or_default() += rows.count as f64);
    let mut statistic = 0.0;
    let mut degrees = 0;
    let mut excesses = Vec::new();
    for rows in rows.chunk_by(|a, b| a.stratum == b.stratum) {
        let stratum = Stratum::of(rows, &sizes);
        excesses.extend(stratum.excess(rows[0].stratum.into()));
        let (squares, rank) = whitened_squares(stratum.scores, stratum.covariance);
        statistic += squares;
        degrees += rank;
    }
    let clearest = excesses.into_iter().max_by(|a, b| a.deviations.total_cmp(&b.deviations));
    Some((ChiSquared::new(f64::from(degrees)).ok()?.sf(statistic), clearest))
}

type Table = [[f64; CLASSES]; CLASSES];

/// Sums over the groups. Cells are numbered by factor, then outcome.
struct Stratum {
    factors: Vec<u16>,
    outcomes: Vec<u16>,
    counts: Table,
    scores: [f64; CELLS],
    covariance: [[f64; CELLS]; CELLS],
    /// By factor: the score that a difference of 1 in an outcome's share would give.
    leverage: [f64; CLASSES],
}

fn commonest(rows: &[Rows], value: fn(&Rows) -> u16) -> Vec<u16> {
    let mut totals = BTreeMap::<u16, u64>::new();
    rows.iter().for_each(|rows| *totals.entry(value(rows)).or_default() += rows.count);
    let mut values: Vec<u16> = totals.keys().copied().collect();
    values.sort_by_key(|value| Reverse(totals[value]));
    values.truncate(CLASSES - 1);
    values
}

fn class(values: &[u16], value: u16) -> usize {
    values.iter().position(|&common| common == value).unwrap_or(CLASSES - 1)
}

impl Stratum {
    /// `sizes` has the rows of each group, over all strata.
    fn of(rows: &[Rows], sizes: &BTreeMap<u16, f64>) -> Self {
        let mut stratum = Stratum {
            factors: commonest(rows, |rows| rows.factor),
            outcomes: commonest(rows, |rows| rows.outcome),
            counts: Table::default(),
            scores: [0.0; CELLS],
            covariance: [[0.0; CELLS]; CELLS],
            leverage: [0.0; CLASSES],
        };
        let groups = rows.chunk_by(|a, b| a.group == b.group);
        let size = |group: &[Rows]| sizes[&group[0].group];
        let total: f64 = rows.iter().map(|rows| rows.count as f64).sum();
        let share = total / groups.clone().map(size).sum::<f64>();
        for group in groups {
            let mut folds = [Table::default(); FOLDS];
            for rows in group {
                let factor = class(&stratum.factors, rows.factor);
                let outcome = class(&stratum.outcomes, rows.outcome);
                folds[usize::from(rows.fold)][factor][outcome] += rows.count as f64;
                stratum.counts[factor][outcome] += rows.count as f64;
            }
            stratum.add_group(&folds, share * size(group) * (1.0 - 1.0 / FOLDS as f64));
        }
        stratum
    }

    fn add_group(&mut self, folds: &[Table; FOLDS], expected_rows: f64) {
        let by_factor = folds.map(|table| table.map(|row| row.iter().sum::<f64>()));
        let by_outcome: [f64; CLASSES] =
            std::array::from_fn(|outcome| folds.iter().flatten().map(|row| row[outcome]).sum());
        let total: f64 = by_outcome.iter().sum();
        if total < 2.0 {
            return;
        }
        let mut factor_scatter = Table::default();
        for fold in 0..FOLDS {
            let others: [f64; CLASSES] = std::array::from_fn(|factor| {
                (0..FOLDS)
                    .filter(|&other| other != fold)
                    .map(|other| by_factor[other][factor])
                    .sum()
            });
            let other_rows: f64 = others.iter().sum();
            for own in (0..CLASSES).filter(|&own| by_factor[fold][own] > 0.0) {
                let weights: [f64; CLASSES] = std::array::from_fn(|factor| {
                    (f64::from(factor == own) * other_rows - others[factor]) / expected_rows
                });
                self.leverage[own] += by_factor[fold][own] * weights[own];
                for (first, second) in cells() {
                    self.scores[first * CLASSES + second] +=
                        weights[first] * folds[fold][own][second];
                    factor_scatter[first][second] +=
                        by_factor[fold][own] * weights[first] * weights[second];
                }
            }
        }
        // Under a shuffle of the outcomes, Cov(T) = Σ a·aᵀ ⊗ Cov(y).
        for (y, other_y) in cells().filter(|&(a, b)| by_outcome[a] * by_outcome[b] > 0.0) {
            let share = f64::from(y == other_y) - by_outcome[other_y] / total;
            let covariance = by_outcome[y] * share / (total - 1.0);
            for (x, other_x) in cells() {
                self.covariance[x * CLASSES + y][other_x * CLASSES + other_y] +=
                    factor_scatter[x][other_x] * covariance;
            }
        }
    }

    fn excess(&self, stratum: usize) -> Option<Excess> {
        let of_cell = |(x, y): (usize, usize)| {
            let cell = x * CLASSES + y;
            let variance = Some(self.covariance[cell][cell]).filter(|&v| v >= LEAST_VARIANCE)?;
            let share_with = self.counts[x][y] / self.counts[x].iter().sum::<f64>();
            Some(Excess {
                stratum,
                factor: usize::from(*self.factors.get(x)?),
                outcome: usize::from(*self.outcomes.get(y)?),
                share_with,
                share_without: (share_with - self.scores[cell] / self.leverage[x]).clamp(0.0, 1.0),
                deviations: self.scores[cell] / variance.sqrt(),
            })
        };
        cells().filter_map(of_cell).max_by(|a, b| a.deviations.total_cmp(&b.deviations))
    }
}

fn cells() -> impl Iterator<Item = (usize, usize)> {
    (0..CELLS).map(|cell| (cell / CLASSES, cell % CLASSES))
}

/// `Tᵀ·Cov⁻¹·T` and its degrees of freedom, by elimination, over the directions with enough variance.
fn whitened_squares(mut scores: [f64; CELLS], mut covariance: [[f64; CELLS]; CELLS]) -> (f64, u32) {
    let mut squares = 0.0;
    let mut rank = 0;
    loop {
        let widest = |a: &usize, b: &usize| covariance[*a][*a].total_cmp(&covariance[*b][*b]);
        let pivot = (0..CELLS).max_by(widest).unwrap_or(0);
        let (row, score) = (covariance[pivot], scores[pivot]);
        if row[pivot] < LEAST_VARIANCE {
            return (squares, rank);
        }
        squares += score * score / row[pivot];
        rank += 1;
        for cell in 0..CELLS {
            let part = row[cell] / row[pivot];
            scores[cell] -= part * score;
            covariance[cell].iter_mut().zip(row).for_each(|(entry, own)| *entry -= part * own);
        }
    }
}
