//! What the list would gain, judged by arms that it was not fitted on.
//!
//! For each fold of people, the list is made from the other folds, and so is a forecast of how each
//! group truly moves. The list's gain under that forecast is then corrected by the fold's own rows.

mod correction;
mod flow;
mod folds;
mod segments;

use learners::{Finding, Model, Review};
use rayon::prelude::*;
use statrs::distribution::{ContinuousCDF, StudentsT};

use crate::classes::spells;
use crate::error::check_range;
use crate::horizon::Horizon;
use crate::simulate::Rule;
use crate::{PlanError, PlanNote, Policy, Population};
use correction::Estimate;
use flow::Flow;
use folds::FOLDS;
use segments::Segments;

/// What to validate.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct ValidateOptions {
    /// How many of the log's arms are acted on at each step.
    pub budget: u64,
    /// Lets the list leave budget unspent rather than act where the index is negative.
    pub skip_negative: bool,
    /// The level of the intervals. The default is 0.95.
    pub level: f64,
}

impl ValidateOptions {
    /// Exactly `budget` arms are acted on at each step.
    pub fn new(budget: u64) -> Self {
        ValidateOptions { budget, skip_negative: false, level: 0.95 }
    }
}

/// A difference in reward per arm and step, weighted as in an [`Evaluation`](crate::Evaluation).
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Gain {
    /// The estimate.
    pub value: f64,
    /// The lower end of its interval.
    pub lower: f64,
    /// The upper end.
    pub upper: f64,
    /// It allows for the noise of the log, and for rows of one arm being alike.
    pub standard_error: f64,
}

/// What following the list would gain, for the log's own arms.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Validation {
    /// Over acting on nobody.
    pub over_no_action: Gain,
    /// Over spending the same budget at random.
    pub over_random: Gain,
    /// How many arms the log has.
    pub arms: u64,
    /// How many folds they were held out in.
    pub folds: usize,
    /// Whether rounding may have spoilt some fold's list.
    pub precision_lost: bool,
    /// The checks of what the gain assumes.
    pub review: Review,
    /// What the user should know about these figures.
    pub findings: Vec<PlanNote>,
}

impl Population {
    /// Estimates what the list of a learned model would gain, from arms that it was not fitted on.
    /// Arms start as they were spread in the log. It still assumes what [`Model::review`] checks.
    ///
    /// # Errors
    /// The model does not come from a log with identifiers, or has forgotten them; it has too few
    /// arms or no known index; an option is out of range; or a solve breaks down.
    pub fn validate(&self, options: &ValidateOptions) -> Result<Validation, PlanError> {
        let identified = self.model().and_then(|model| Some((model, model.journeys()?)));
        let found = identified.map_or(0, |(_, journeys)| journeys.people());
        let Some((model, journeys)) = identified.filter(|_| found >= FOLDS) else {
            return Err(PlanError::TooFewArms { found, needed: FOLDS });
        };
        let arms = found as u64;
        options.check(arms)?;
        if self.restriction().is_some() {
            return Err(PlanError::Restricted);
        }
        let folds = folds::deal(journeys);
        let spells = model.types().map(|_| spells(model));
        let horizon = Horizon::new(self.criterion(), None);
        let total_weight: f64 = horizon.weights().sum();
        let weights: Vec<f64> = horizon.weights().map(|weight| weight / total_weight).collect();

        let mut estimates = [Estimate::default(), Estimate::default()];
        let mut imprecise = None;
        for fold in 0..FOLDS {
            let others = model.of_people(|person| folds[person] != fold)?;
            let fits = others.fit(None)?;
            let lost = fits.iter().find(|fit| fit.precision_lost);
            imprecise = imprecise.or(lost.map(|fit| fit.group.clone()));
            let segments = Segments::new(&others, &fits, journeys, spells.as_deref())?;
            let outcomes = flow::outcomes(&segments.arms);
            let flow = Flow {
                outcomes: &outcomes,
                start: &segments.start,
                budget: options.budget as f64 / arms as f64,
                weights: &weights,
                interrupt: &self.interrupt,
            };
            let list = Rule::by_score(&segments.indices, options.skip_negative);
            let rules = [list, Rule::NOBODY, Rule::at_random(outcomes.len())];
            let worths =
                rules.par_iter().map(|rule| flow.worth(rule)).collect::<Result<Vec<_>, _>>()?;
            for (estimate, other) in estimates.iter_mut().zip(&worths[1..]) {
                let held_out = journeys.iter().zip(&folds).filter(|(_, own)| **own == fold);
                let people = held_out.map(|((_, visits), _)| visits);
                estimate.add_fold(
                    people,
                    &segments,
                    model.problem(),
                    &outcomes,
                    &worths[0].less(other),
                );
            }
        }

        let [over_no_action, over_random] =
            estimates.map(|estimate| gain(&estimate, options.level));
        let precision_lost = imprecise.is_some();
        let mut findings = Vec::from_iter(imprecise.map(|group| PlanNote::PrecisionLost { group }));
        findings.extend(doubts(model, journeys.transitions(), horizon));
        let review = model.review()?;
        // The interval here is by person already.
        let bears_on_gain = |finding: &&Finding| !matches!(finding, Finding::RowsAlike { .. });
        findings
            .extend(review.findings().iter().filter(bears_on_gain).cloned().map(PlanNote::Model));
        let gains = [(Policy::NoAction, over_no_action), (Policy::Random, over_random)];
        let unproven = gains.into_iter().find(|(_, gain)| gain.lower <= 0.0);
        findings.extend(unproven.map(|(over, _)| PlanNote::NoGainShown { over }));
        Ok(Validation {
            over_no_action,
            over_random,
            arms,
            folds: FOLDS,
            precision_lost,
            review,
            findings,
        })
    }
}

impl ValidateOptions {
    fn check(&self, arms: u64) -> Result<(), PlanError> {
        check_range("budget", self.budget, 0, arms)?;
        Ok(learners::check_level(self.level)?)
    }
}

fn gain(estimate: &Estimate, level: f64) -> Gain {
    let (value, standard_error) = (estimate.value(), estimate.standard_error());
    let student = StudentsT::new(0.0, 1.0, estimate.degrees().min(1e3));
    let reach = student.map_or(f64::NAN, |law| standard_error * law.inverse_cdf(0.5 + level / 2.0));
    let (lower, upper) = match (value + reach).is_finite() {
        true => (value - reach, value + reach),
        false => (f64::NEG_INFINITY, f64::INFINITY),
    };
    Gain { value, lower, upper, standard_error }
}

/// `used` is how many transitions are known by arm.
fn doubts(model: &Model, used: u64, horizon: Horizon) -> Vec<PlanNote> {
    let mut notes = Vec::new();
    let transitions = model.transitions();
    notes.extend((used < transitions).then_some(PlanNote::PartlyIdentified { used, transitions }));

    let problem = model.problem();
    let mut is_tried = vec![false; 2 * problem.states()];
    for (_, counts) in model.groups() {
        is_tried
            .iter_mut()
            .zip(counts.visits().concat())
            .for_each(|(own, count)| *own |= count > 0);
    }
    let is_known = |pair: usize| problem.stays(pair) || (problem.is_reset() && pair % 2 == 1);
    let is_untried = |&pair: &usize| !is_tried[pair] && is_tried[pair ^ 1] && !is_known(pair);
    let label = |pair: usize| model.states()[pair / 2].clone();
    let states: Vec<String> = (0..is_tried.len()).filter(is_untried).map(label).collect();
    notes.extend((!states.is_empty()).then_some(PlanNote::UntriedStates { states }));

    let (steps, needed) = (horizon.steps, horizon.needed());
    notes.extend((steps < needed).then_some(PlanNote::HorizonCutShort { steps }));
    notes
}
