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
use super::folds::FOLDS;
use super::segments::Segments;

/// One gain, over the folds so far.
#[derive(Default)]
pub(super) struct Estimate {
    gain: f64,
    /// The sums of each person's term and of its square.
    terms: f64,
    squares: f64,
    /// The root of the sum of fourth powers, which itself might overflow or underflow.
    root_of_fourths: f64,
    people: f64,
}

/// One state and action of a segment: what is forecast of it, and the gain's slopes in that.
#[derive(Clone)]
struct Pair {
    row: Vec<f64>,
    reward: f64,
    by_move: Vec<f64>,
    by_reward: f64,
}

impl Estimate {
    /// `people` are the rows of each person in the fold.
    pub(super) fn add_fold<'a>(
        &mut self,
        people: impl Iterator<Item = &'a [Visit]>,
        segments: &Segments,
        problem: &Problem,
        forecasts: &[[Outcome; 2]],
        gain: &Worth,
    ) {
        let pairs = pairs(segments, problem, forecasts, gain);
        for visits in people {
            let mut term = 0.0;
            segments.for_each_row(visits, |at, visit| {
                let pair = &pairs[at];
                term += pair.by_reward * (visit.reward - pair.reward) / segments.rows[at];
                term += visit
                    .next_state()
                    .map_or(0.0, |next| pair.by_move[next] / segments.transitions[at]);
            });
            self.terms += term;
            self.squares += term * term;
            self.root_of_fourths = self.root_of_fourths.hypot(term * term);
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
        let like_normal = 3.0 * (self.squares / self.root_of_fourths).powi(2);
        like_normal.min(self.people - 1.0).max(1.0)
    }
}

/// Each segment's pairs, summed over its units. The slopes of a row have a forecast mean of 0.
fn pairs(
    segments: &Segments,
    problem: &Problem,
    forecasts: &[[Outcome; 2]],
    gain: &Worth,
) -> Vec<Pair> {
    let states = segments.states;
    let nothing =
        Pair { row: vec![0.0; states], reward: 0.0, by_move: vec![0.0; states], by_reward: 0.0 };
    let mut pairs = vec![nothing; segments.rows.len()];
    for (at, forecast) in forecasts.iter().flatten().enumerate() {
        let (unit, own) = (&segments.units[at / (2 * states)], at % (2 * states));
        let pair = &mut pairs[2 * states * unit.segment + own];
        for next in 0..states {
            pair.row[next] += unit.share * forecast.row[next];
            pair.by_move[next] += gain.by_move[at * states + next];
        }
        pair.reward += unit.share * forecast.reward;
        pair.by_reward +=
            if problem.given_reward(own).is_none() { gain.by_reward[at] } else { 0.0 };
    }
    for pair in &mut pairs {
        let expected: f64 =
            pair.row.iter().zip(&pair.by_move).map(|(chance, slope)| chance * slope).sum();
        pair.by_move.iter_mut().for_each(|slope| *slope -= expected);
    }
    pairs
}
