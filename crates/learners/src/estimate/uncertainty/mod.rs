//! How far learned indices can be trusted.

mod normal;
mod open_ends;
mod posterior;
mod sampler;
mod unseen;

use index_core::{Analysis, Effort, Solver};
use statrs::distribution::{ContinuousCDF, Normal};

pub(crate) use normal::pair_variances;

use crate::LearnError;
use crate::error::require;
use crate::estimate::evidence::Evidence;
use crate::protocol::transition::check_state;
use normal::Linearised;

/// A quantile needs about this many draws beyond it to be steady.
const DRAWS_IN_TAIL: f64 = 5.0;
/// Above this many states, drawing is too slow to use whenever it would merely be safer.
const LARGEST_DRAWN: usize = 500;

/// A range that holds an index with a stated probability.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Interval {
    /// The lower end, possibly `-∞`.
    pub lower: f64,
    /// The upper end, possibly `∞`.
    pub upper: f64,
}

impl Interval {
    /// `upper − lower`, which is infinite if either end is.
    pub fn width(&self) -> f64 {
        let width = self.upper - self.lower;
        if width.is_nan() { f64::INFINITY } else { width }
    }

    /// Whether `value` lies inside or at an end.
    pub fn contains(&self, value: f64) -> bool {
        self.lower <= value && value <= self.upper
    }

    /// With each end `factor` times as far from `centre`.
    pub(crate) fn stretched(self, centre: f64, factor: f64) -> Self {
        if factor == 1.0 || !centre.is_finite() {
            return self;
        }
        let [lower, upper] = [self.lower, self.upper].map(|end| centre + factor * (end - centre));
        Interval { lower, upper }
    }
}

/// Where an [`Uncertainty`] comes from.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum IntervalMethod {
    /// The gradients of the indices, and the normal approximation: used when counts are large.
    Normal,
    /// The indices of arms drawn from the posterior: used when counts are small or indices nearly
    /// tie.
    Posterior,
}

enum Spread {
    Normal(Linearised),
    /// By draw, then by kept state.
    Draws(Vec<f64>),
}

/// The joint uncertainty of learned indices, from the noise of both transitions and rewards.
///
/// It assumes that the arm is Markov in the given states and that it does not change over time.
pub struct Uncertainty {
    /// Each supported state's position among the kept ones.
    positions: Vec<Option<usize>>,
    /// The solve of the estimate, unless no index is known.
    pub(crate) analysis: Option<Analysis>,
    spread: Spread,
    /// The indices that the spread is about. Under a pooled prior they are not the estimates.
    centres: Vec<f64>,
    /// By kept state: whether the data leaves its index unbounded below, and above.
    open_ends: Vec<[bool; 2]>,
    /// Allowance for rounding, for indices that have no noise at all.
    slack: f64,
    precision_lost: bool,
}

impl Uncertainty {
    /// `evidence` gives the spread. `estimated` gives the estimate, if that has other evidence.
    pub(crate) fn new(
        evidence: &Evidence,
        estimated: Option<&Evidence>,
        solver: &Solver,
        effort: &Effort,
        seed: u64,
    ) -> Result<Self, LearnError> {
        let scale = evidence.pairs.iter().map(|pair| pair.reward.abs()).fold(0.0, f64::max);
        let mut uncertainty = Uncertainty {
            positions: evidence.by_state(|position| position),
            analysis: None,
            spread: Spread::Draws(Vec::new()),
            centres: Vec::new(),
            open_ends: vec![[false; 2]; evidence.size()],
            slack: 1e-12 * scale,
            precision_lost: false,
        };
        let Some(arm) = evidence.arm()? else {
            uncertainty.positions.fill(None);
            return Ok(uncertainty);
        };
        let exact = solver.clone().effort(effort.clone());
        let gradients = exact.gradients(&arm)?;
        let analysis = match estimated.map(Evidence::arm).transpose()?.flatten() {
            Some(estimate) => exact.ewisc(&estimate)?,
            None => gradients.analysis().clone(),
        };
        uncertainty.precision_lost = analysis.precision_lost();
        uncertainty.analysis = Some(analysis);

        let centres = gradients.analysis().indices();
        uncertainty.centres = centres.to_vec();
        let linearised = Linearised::new(evidence, &gradients)
            .filter(|linearised| linearised.is_adequate() || arm.states() > LARGEST_DRAWN)
            .filter(|_| !gradients.precision_lost());
        if let Some(linearised) = linearised {
            uncertainty.spread = Spread::Normal(linearised);
            return Ok(uncertainty);
        }
        let draws = posterior::draw_indices(evidence, solver, effort, seed)?;
        uncertainty.precision_lost |= draws.precision_lost;
        uncertainty.spread = Spread::Draws(draws.indices);
        let width = |position: usize| {
            let (lower, upper) = uncertainty.range(position, 0.025);
            upper - lower
        };
        uncertainty.open_ends = open_ends::find(evidence, centres, width, solver, effort)?;
        Ok(uncertainty)
    }

    /// The values with `tail` of an index's law below and above them.
    fn range(&self, position: usize, tail: f64) -> (f64, f64) {
        let centre = self.centres[position];
        match &self.spread {
            Spread::Normal(linearised) => {
                let reach = z_beyond(tail) * linearised.variance(position).sqrt();
                (centre - reach, centre + reach)
            }
            Spread::Draws(draws) => quantiles(self.draws_of(draws, position).collect(), tail),
        }
    }

    /// Whether rounding may have spoilt the estimate, or enough of the draws to move an interval.
    pub fn precision_lost(&self) -> bool {
        self.precision_lost
    }

    /// How it was worked out.
    pub fn method(&self) -> IntervalMethod {
        match self.spread {
            Spread::Normal(_) => IntervalMethod::Normal,
            Spread::Draws(_) => IntervalMethod::Posterior,
        }
    }

    /// For each state, an interval that holds its index with probability about `level`, and always
    /// holds its estimate. `None` where the index is unknown. An end is infinite where the index
    /// rests on a reward that was never seen.
    ///
    /// # Errors
    /// The level is not strictly between 0 and 1.
    pub fn intervals(&self, level: f64) -> Result<Vec<Option<Interval>>, LearnError> {
        check_level(level)?;
        let tail = (1.0 - level) / 2.0;
        let interval = |position: usize| {
            let estimate = self.estimates()[position];
            let (lower, upper) = self.range(position, tail);
            let [is_open_below, is_open_above] = self.open_ends[position];
            let lower = if is_open_below { f64::NEG_INFINITY } else { lower.min(estimate) };
            let upper = if is_open_above { f64::INFINITY } else { upper.max(estimate) };
            Interval { lower: lower - self.slack, upper: upper + self.slack }
        };
        Ok(self.positions.iter().map(|position| position.map(interval)).collect())
    }

    /// The probability that the index of `state` exceeds that of `other`, if both are known.
    ///
    /// # Errors
    /// A state is out of range.
    pub fn probability_greater(
        &self,
        state: usize,
        other: usize,
    ) -> Result<Option<f64>, LearnError> {
        check_state(state.max(other), self.positions.len())?;
        let (Some(first), Some(second)) = (self.positions[state], self.positions[other]) else {
            return Ok(None);
        };
        Ok(Some(match &self.spread {
            Spread::Normal(linearised) => {
                let gap = self.centres[first] - self.centres[second];
                match linearised.difference_variance(first, second).sqrt() {
                    deviation if deviation > self.slack => Normal::standard().cdf(gap / deviation),
                    _ => f64::from(gap > self.slack),
                }
            }
            Spread::Draws(draws) => {
                let pairs = self.draws_of(draws, first).zip(self.draws_of(draws, second));
                let wins = pairs.filter(|&(ours, theirs)| ours > theirs + self.slack).count();
                wins as f64 / (draws.len() / self.estimates().len()) as f64
            }
        }))
    }

    fn estimates(&self) -> &[f64] {
        self.analysis.as_ref().map_or(&[], Analysis::indices)
    }

    fn draws_of(&self, draws: &[f64], position: usize) -> impl Iterator<Item = f64> {
        draws[position..].iter().step_by(self.estimates().len()).copied()
    }
}

/// Refuses a level that is not strictly between 0 and 1.
pub fn check_level(level: f64) -> Result<(), LearnError> {
    require(level > 0.0 && level < 1.0, "the level", level, "between 0 and 1, such as 0.95")
}

/// The point of the standard normal with `tail` above it.
fn z_beyond(tail: f64) -> f64 {
    -Normal::standard().inverse_cdf(tail)
}

/// The values with `tail` of the draws below and above them. Tails too thin for the draws to
/// resolve are reached by stretching the thinnest one that they can, as a normal tail would.
fn quantiles(mut draws: Vec<f64>, tail: f64) -> (f64, f64) {
    draws.sort_by(f64::total_cmp);
    let count = draws.len();
    let resolved = tail.max(DRAWS_IN_TAIL / count as f64);
    // One standard error further out, so that the noise of drawing seldom narrows an interval.
    let beyond = resolved * (count + 1) as f64;
    let rank = ((beyond - beyond.sqrt()).round() as usize).max(1);
    let lower = draws[rank - 1];
    let upper = draws[count - rank];
    if resolved == tail || !(upper - lower).is_finite() {
        return (lower, upper);
    }
    let median = draws[count / 2];
    let stretch = z_beyond(tail) / z_beyond(resolved);
    (median + stretch * (lower - median), median + stretch * (upper - median))
}
