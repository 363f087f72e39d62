//! The path of a sparse arm in doubles, in memory that follows its non-zeros and their fill.
//!
//! [`splitting`] serves discounted arms, and hands its smallest ranges to [`pivoting`], which serves
//! both criteria. Each advantage carries the size of its own terms, so errors are judged state by
//! state, and a million states may have rewards of very different sizes.

mod algebra;
mod chain;
pub(crate) mod cost;
mod evaluation;
mod findings;
mod line;
mod pivoting;
mod remarks;
mod splitting;
mod task;

pub(crate) use chain::SparseChain;

use crate::path::follow::Halt;
use crate::path::system::System;
use crate::precision::second_run::{self, nudged};
use crate::settings::Settings;
use crate::source::Source;
use crate::tolerances::ROUNDINGS;
use crate::{Algorithm, Analysis};
use algebra::pattern::Pattern;
use algebra::reduced::Reduced;
use cost::Cost;
use findings::Findings;
use pivoting::Stretch;
use task::Task;

/// An arm, with an order in which to remove its states.
pub(crate) struct Prepared<'a> {
    source: Source<'a>,
    system: &'a System<'a>,
    arm: Reduced,
    pattern: Pattern,
}

impl<'a> Prepared<'a> {
    /// Fails if the fill passes its limit, or takes more than `most_products`.
    pub(crate) fn new(
        source: Source<'a>,
        system: &'a System<'a>,
        settings: &Settings,
        most_products: usize,
    ) -> Result<Self, Halt> {
        let arm = Reduced::of(source, system);
        let pattern = Pattern::complete(&arm, most_products, settings.runner)?;
        Ok(Prepared { source, system, arm, pattern })
    }

    /// About how many nanoseconds pivoting takes. Splitting is seldom much slower.
    pub(crate) fn pivoting_time(&self) -> f64 {
        Cost::of(&self.arm, &self.pattern).pivoting(self.arm.states())
    }

    /// The analysis and its error, unless that is sure to pass `hopeless_error`.
    pub(crate) fn solve(
        &self,
        algorithm: Algorithm,
        settings: &Settings,
        hopeless_error: f64,
    ) -> Result<Analysis, Halt> {
        // Errors here allow for many roundings, where there may have been just one.
        let run = |arm: &Reduced, system: &System| {
            let task = Task::new(system, settings, ROUNDINGS * hopeless_error);
            let findings = settings.runner.enter(|| find(&task, arm, &self.pattern, algorithm))?;
            let (analysis, floor) = findings.into_analysis(&task);
            Ok((Analysis { algorithm: Some(algorithm), ..analysis }, floor))
        };
        let (analysis, floor) = run(&self.arm, self.system)?;
        if analysis.error <= settings.tolerance || floor > settings.tolerance {
            return Ok(analysis);
        }
        let system = second_run::in_other_unit(self.system);
        let mut arm = Reduced::of(self.source, &system);
        arm.change_chances(nudged);
        let other_roots = run(&arm, &system).map(|(other, _)| other.roots);
        second_run::compared(analysis, floor, other_roots, self.system)
    }
}

fn find(
    task: &Task,
    arm: &Reduced,
    pattern: &Pattern,
    algorithm: Algorithm,
) -> Result<Findings, Halt> {
    if algorithm == Algorithm::Splitting {
        return splitting::solve(task, arm, pattern);
    }
    let stretch = Stretch {
        from: f64::NEG_INFINITY,
        to: f64::INFINITY,
        first_policy: &vec![true; arm.states()],
        last_policy: &vec![false; arm.states()],
    };
    // A rested arm's values are small however near 1 the discount is.
    let reference = (!task.system.gittins).then_some(0);
    let mut findings = Findings::default();
    pivoting::follow(task, arm, pattern, stretch, reference, &mut findings)?;
    Ok(findings)
}
