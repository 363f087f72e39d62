//! From the cheapest arithmetic to the dearest, until the error is small enough: doubles, pairs of
//! doubles, and as many bits as it takes.

use crate::path::follow::Halt;
use crate::path::system::{Parts, System};
use crate::precision::fixed::{in_doubles, in_pairs};
use crate::settings::Settings;
use crate::tolerances::STAND_IN_DISCOUNT;
use crate::wide::{self, SparseArm};
use crate::{Analysis, Method, SolveError};

/// The work of a path in pairs of doubles, per cube of the states.
const PAIRS_WORK: f64 = 8e-9;

pub(crate) fn solve(parts: Parts, settings: &Settings) -> Result<Analysis, SolveError> {
    if let Some(restriction) = settings.restriction {
        let expanded = restriction.expand(&parts.to_arm()?)?;
        let analysis = solve(Parts::of(&expanded), &Settings { restriction: None, ..*settings })?;
        return Ok(analysis.of_first(parts.states));
    }
    let system = System::new(parts, settings.discount);
    let analysis = climb(&system, settings).map_err(|halt| match halt {
        Halt::Singular | Halt::Imprecise | Halt::OutOfWork => SolveError::Singular,
        Halt::Overflow => SolveError::Overflow,
        Halt::Interrupted => SolveError::Interrupted,
        Halt::TooManyFlips => SolveError::TooManyFlips { limit: settings.flip_limit(parts.states) },
    })?;
    let is_finite = analysis.flips.iter().all(|flip| flip.penalty.is_finite());
    if !is_finite && !analysis.is_multichain {
        return Err(SolveError::Overflow);
    }
    Ok(analysis)
}

fn climb(system: &System, settings: &Settings) -> Result<Analysis, Halt> {
    let is_trusted = |analysis: &Analysis| analysis.error <= settings.tolerance;
    let rough = match attempt(in_doubles(system, settings))? {
        Some(analysis) if is_trusted(&analysis) && !settings.wide_only => return Ok(analysis),
        other => other,
    };
    let states = system.parts.states;
    if states <= settings.extended_up_to
        && settings.work_limit > 0.0
        && let Some(analysis) = with_more_bits(system, settings)?
    {
        return Ok(analysis);
    }
    let best = rough.map_or_else(|| stand_in(system, settings), Ok)?;
    Ok(Analysis { precision_lost: true, ..best })
}

/// A trusted result, unless the work limit comes first.
fn with_more_bits(system: &System, settings: &Settings) -> Result<Option<Analysis>, Halt> {
    let arm = SparseArm::of(system);
    // Pairs of doubles take cubic time however sparse the arm is, so they are not always cheaper.
    let pairs_work = PAIRS_WORK * (system.parts.states as f64).powi(3);
    let mut work_left = settings.work_limit;
    if pairs_work < arm.likely_work() && !settings.wide_only {
        if pairs_work > work_left {
            return Ok(None);
        }
        work_left -= pairs_work;
        let analysis = attempt(in_pairs(system, settings))?;
        if let Some(analysis) = analysis.filter(|found| found.error <= settings.tolerance) {
            return Ok(Some(analysis));
        }
    }
    attempt(wide::solve(arm, system, settings, work_left))
}

/// `None` if this rung could not do it, and an error if no rung should go on.
fn attempt(outcome: Result<Analysis, Halt>) -> Result<Option<Analysis>, Halt> {
    match outcome {
        Ok(analysis) => Ok(Some(analysis)),
        Err(Halt::Singular | Halt::Imprecise | Halt::OutOfWork) => Ok(None),
        Err(halt) => Err(halt),
    }
}

/// The indices at a discount that doubles can follow, for an arm that they cannot.
fn stand_in(system: &System, settings: &Settings) -> Result<Analysis, Halt> {
    let discount = system.discount.min(STAND_IN_DISCOUNT);
    let unmeasured = Settings { tolerance: f64::INFINITY, ..*settings };
    let analysis = in_doubles(&System { discount, ..*system }, &unmeasured)?;
    let method = if system.discount == 1.0 { Method::DiscountedLimit } else { Method::Direct };
    Ok(Analysis { method, error: f64::INFINITY, ..analysis })
}
