//! How much wider intervals must be because the rows of one person are alike.
//!
//! To first order, an index's error is a sum of one term for each row:
//! `w/N · (reward + v[next] − its mean)`. If rows are independent, its variance is the sum of their
//! squares. If only people are, it is the sum of the squares of each person's total.

use std::ops::AddAssign;

use arm_model::Action;
use index_core::{Sensitivity, Solver};
use statrs::distribution::{ContinuousCDF, Normal, StudentsT};

use crate::estimate::evidence::{Evidence, PairEvidence};
use crate::people::{Journeys, Visit};
use crate::{Blinq, LearnError, Model};

/// A group's own ratio weighs as much as that of all groups once it has this many people.
const POOLED_PEOPLE: f64 = 30.0;
/// The ratio of very few people is so noisy that Student's factor would make intervals useless.
const FEWEST_DEGREES: f64 = 4.0;

/// For each group and state, the factor of 1 or more by which to stretch its interval.
pub(super) fn stretches(model: &Model, journeys: &Journeys) -> Result<Vec<Vec<f64>>, LearnError> {
    let states = model.states().len();
    let solver = model.rough_solver();
    let influences = model.map_groups(|_, blinq| Influence::of(&blinq, &solver))?;
    let mut sums = vec![vec![Sums::default(); states]; influences.len()];
    let mut totals = vec![[0.0; 2]; states];
    for visits in journeys.iter().flat_map(|(_, rows)| rows.chunk_by(|a, b| a.group == b.group)) {
        let group = usize::from(visits[0].group);
        let Some(influence) = &influences[group] else { continue };
        visits
            .iter()
            .filter(|visit| visit.has_action())
            .for_each(|visit| influence.add(visit, &mut totals));
        for (sums, totals) in sums[group].iter_mut().zip(&mut totals) {
            *sums += Sums::of_person(std::mem::take(totals));
        }
    }

    let mut of_state = vec![Ratio::default(); states];
    let mut of_all = Ratio::default();
    for (state, sums) in sums.iter().flat_map(|group| group.iter().enumerate()) {
        of_state[state] += sums.ratio();
    }
    for ratio in &of_state {
        of_all += ratio.weighing(1.0 / states as f64);
    }
    let stretch = |(sums, &pooled): (&Sums, &Ratio)| {
        // A state with no gradient goes by the others.
        let pooled = if pooled.degrees > 0.0 { pooled } else { of_all };
        let mut blend = sums.ratio();
        let others = pooled - blend;
        blend += others.weighing(POOLED_PEOPLE / (POOLED_PEOPLE + others.degrees));
        blend.stretch()
    };
    Ok(sums.iter().map(|group| group.iter().zip(&of_state).map(stretch).collect()).collect())
}

/// The terms of one group's rows. Each table has a last axis for the state whose index it is.
struct Influence {
    /// By pair: `w/N` for its transitions, and for its rewards.
    move_weights: Vec<Vec<f64>>,
    reward_weights: Vec<Vec<f64>>,
    /// By next state.
    values: Vec<Vec<f64>>,
    /// By pair.
    mean_values: Vec<Vec<f64>>,
    mean_rewards: Vec<f64>,
}

impl Influence {
    fn of(blinq: &Blinq, solver: &Solver) -> Result<Option<Self>, LearnError> {
        let evidence = blinq.evidence();
        let Some(arm) = evidence.arm()? else { return Ok(None) };
        let gradients = solver.gradients(&arm)?;
        let roots = evidence.by_state(|position| gradients.sensitivities()[position].first());
        let roots: Vec<Option<&Sensitivity>> = roots.into_iter().map(Option::flatten).collect();
        Ok(Some(Self::of_roots(blinq, &evidence, &roots)))
    }

    fn of_roots(blinq: &Blinq, evidence: &Evidence, roots: &[Option<&Sensitivity>]) -> Self {
        let counts = blinq.counts();
        let visits = counts.visits().concat();
        let by_root = |state: usize, value: &dyn Fn(&Sensitivity, usize) -> f64| -> Vec<f64> {
            let position = evidence.layout.positions[state];
            roots
                .iter()
                .map(|root| root.zip(position).map_or(0.0, |(r, at)| value(r, at)))
                .collect()
        };
        let weights = |pair: usize, count: fn(&PairEvidence) -> f64| {
            by_root(pair / 2, &|root, at| {
                let count = count(&evidence.pairs[2 * at + pair % 2]);
                root.weights(Action::BOTH[pair % 2])[at] / count.max(1.0)
            })
        };
        let mut move_weights: Vec<Vec<f64>> =
            (0..visits.len()).map(|pair| weights(pair, |seen| seen.total)).collect();
        // A row that is shared informs every state that shares it.
        let shared = || (0..visits.len()).filter(|&pair| blinq.problem.shares_row(pair));
        let of_all = |root: usize| shared().map(|pair| move_weights[pair][root]).sum();
        let shared_weights: Vec<f64> = (0..roots.len()).map(of_all).collect();
        shared().for_each(|pair| move_weights[pair].clone_from(&shared_weights));
        let values: Vec<Vec<f64>> =
            (0..roots.len()).map(|state| by_root(state, &|root, at| root.values()[at])).collect();
        let mean_values = |pair: usize| {
            let mut means = vec![0.0; roots.len()];
            for (next, count, _) in counts.moves_of(pair) {
                let share = count as f64 / visits[pair] as f64;
                means
                    .iter_mut()
                    .zip(&values[next])
                    .for_each(|(mean, value)| *mean += share * value);
            }
            means
        };
        let pairs = || 0..visits.len();
        Influence {
            move_weights,
            reward_weights: pairs().map(|pair| weights(pair, |seen| seen.reward_count)).collect(),
            mean_values: pairs().map(mean_values).collect(),
            mean_rewards: pairs()
                .map(|pair| counts.rewards_of(pair).mean().unwrap_or(0.0))
                .collect(),
            values,
        }
    }

    /// Adds a row's term to each state's total, and its square to the total of squares.
    #[inline]
    fn add(&self, visit: &Visit, totals: &mut [[f64; 2]]) {
        let pair = usize::from(visit.pair);
        let surprise = visit.reward - self.mean_rewards[pair];
        let means = &self.mean_values[pair];
        let values = visit.next_state().map_or(means, |next| &self.values[next]);
        let weights = self.move_weights[pair].iter().zip(&self.reward_weights[pair]);
        for (([sum, squares], (for_move, for_reward)), (value, mean)) in
            totals.iter_mut().zip(weights).zip(values.iter().zip(means))
        {
            let term = for_move * (value - mean) + for_reward * surprise;
            *sum += term;
            *squares += term * term;
        }
    }
}

/// Over the people of one group, for one state.
#[derive(Clone, Copy, Default)]
struct Sums {
    by_person: f64,
    by_row: f64,
    /// The root of the sum of squares of each person's part of `by_row`. That sum might overflow.
    concentration: f64,
}

impl Sums {
    fn of_person([sum, squares]: [f64; 2]) -> Self {
        Sums { by_person: sum * sum, by_row: squares, concentration: squares }
    }

    fn ratio(&self) -> Ratio {
        // As many people of equal weight would tell as much. One degree goes on the mean.
        let people = (self.by_row / self.concentration).powi(2);
        let ratio = Ratio { sum: people * (self.by_person / self.by_row), degrees: people - 1.0 };
        if ratio.sum.is_finite() && ratio.degrees > 1e-6 { ratio } else { Ratio::default() }
    }
}

impl AddAssign for Sums {
    fn add_assign(&mut self, other: Self) {
        self.by_person += other.by_person;
        self.by_row += other.by_row;
        self.concentration = self.concentration.hypot(other.concentration);
    }
}

/// An estimate of the true variance over that of independent rows: `sum / degrees`.
#[derive(Clone, Copy, Default)]
struct Ratio {
    sum: f64,
    degrees: f64,
}

impl Ratio {
    fn weighing(self, weight: f64) -> Self {
        Ratio { sum: weight * self.sum, degrees: weight * self.degrees }
    }

    /// The excess is itself an estimate, so it gets Student's factor.
    fn stretch(self) -> f64 {
        let excess = self.sum / self.degrees.max(FEWEST_DEGREES) - 1.0;
        let student = StudentsT::new(0.0, 1.0, self.degrees.clamp(FEWEST_DEGREES, 1e3));
        let Some(student) = student.ok().filter(|_| excess > 0.0) else { return 1.0 };
        let factor = student.inverse_cdf(0.975) / Normal::standard().inverse_cdf(0.975);
        (1.0 + excess * factor * factor).sqrt()
    }
}

impl AddAssign for Ratio {
    fn add_assign(&mut self, other: Self) {
        self.sum += other.sum;
        self.degrees += other.degrees;
    }
}

impl std::ops::Sub for Ratio {
    type Output = Self;

    fn sub(self, other: Self) -> Self {
        Ratio { sum: self.sum - other.sum, degrees: (self.degrees - other.degrees).max(0.0) }
    }
}
