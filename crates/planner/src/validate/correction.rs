//! Correcting a forecast gain by the people whom it has not seen.
//!
//! Each held-out row adds `gradient · (what happened − what was forecast) / N`, where `N` counts its
//! pair in the whole log. Over all folds that takes out the forecast's error, to first order. The
//! variance is that of each person's sum, and then more, since each fold's list is made from the
//! others' noise. That can double it. Nothing in the log says when it does: a list that luck has
//! favoured looks as steady as a sound one. So the variance is always doubled.

use learners::Problem;
use learners::people::Visit;

use super::flow::{Outcome, Worth};
use super::folds::{FOLDS, Folds};

/// One gain, over the folds so far.
#[derive(Default)]
pub(super) struct Estimate {
    gain: f64,
    /// The sums of each person's term, of its square and of its fourth power.
    terms: f64,
    squares: f64,
    fourths: f64,
    people: f64,
}

/// What a row of one pair adds.
struct Terms {
    /// By next state.
    of_move: Vec<f64>,
    per_reward: f64,
    forecast_reward: f64,
}

impl Estimate {
    pub(super) fn add_fold(
        &mut self,
        fold: usize,
        folds: &Folds,
        problem: &Problem,
        forecasts: &[[Outcome; 2]],
        gain: &Worth,
    ) {
        let of_pair = |(pair, forecast)| terms(pair, forecast, folds, problem, gain);
        let terms: Vec<Terms> = forecasts.iter().flatten().enumerate().map(of_pair).collect();
        let of_row = |visit: &Visit| {
            let terms = &terms[folds.pair(visit)];
            let of_move = visit.next_state().map_or(0.0, |next| terms.of_move[next]);
            of_move + terms.per_reward * (visit.reward - terms.forecast_reward)
        };
        for visits in folds.people(fold) {
            let term: f64 = visits.iter().map(of_row).sum();
            self.terms += term;
            self.squares += term * term;
            self.fourths += term.powi(4);
            self.people += 1.0;
        }
        self.gain += gain.value / FOLDS as f64;
    }

    pub(super) fn value(&self) -> f64 {
        self.gain + self.terms
    }

    pub(super) fn standard_error(&self) -> f64 {
        let scatter = (self.squares - self.terms * self.terms / self.people).max(0.0);
        let between_people = scatter * self.people / (self.people - 1.0);
        (2.0 * between_people).sqrt()
    }

    /// The degrees of freedom of the standard error, which are few if a few people make up most of it.
    pub(super) fn degrees(&self) -> f64 {
        let like_normal = 3.0 * self.squares * self.squares / self.fourths;
        like_normal.min(self.people - 1.0).max(1.0)
    }
}

fn terms(pair: usize, forecast: &Outcome, folds: &Folds, problem: &Problem, gain: &Worth) -> Terms {
    let states = folds.states;
    let slopes = &gain.by_move[pair * states..][..states];
    let expected: f64 = forecast.row.iter().zip(slopes).map(|(chance, slope)| chance * slope).sum();
    let transitions = folds.transitions[pair].max(1.0);
    let is_learned = problem.given_reward(pair % (2 * states)).is_none();
    Terms {
        of_move: slopes.iter().map(|slope| (slope - expected) / transitions).collect(),
        per_reward: if is_learned { gain.by_reward[pair] / folds.rows[pair].max(1.0) } else { 0.0 },
        forecast_reward: forecast.reward,
    }
}
