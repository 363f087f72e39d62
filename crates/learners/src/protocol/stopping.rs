//! Learning until the intervals are narrow enough.

use std::ops::ControlFlow;

use crate::error::require;
use crate::estimate::uncertainty::check_level;
use crate::{Agent, Blinq, Environment, Interval, LearnError};

/// The steps between looks grow by this factor, so a run overshoots by at most as much.
const LOOK_GROWTH: f64 = 1.2;
/// A few equal outcomes can make an interval narrow by luck, so each pair needs this many visits.
const FEWEST_VISITS: u64 = 10;

/// Stop once every interval is narrower than a width, or at a limit on steps.
#[derive(Clone, Copy, Debug)]
pub struct StoppingRule {
    width: f64,
    level: f64,
    max_steps: u64,
}

/// Which condition of a [`StoppingRule`] was met.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum StopReason {
    /// Every interval is narrower than the width.
    Precise,
    /// The steps ran out first.
    StepLimit,
}

/// How [`Agent::run_until`] ended.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Stop {
    /// Why.
    pub reason: StopReason,
    /// The steps that this call took.
    pub steps: u64,
    /// The widest interval at the end. Infinite if some index is unknown.
    pub widest: f64,
}

impl StoppingRule {
    /// Intervals at `level` must all be narrower than `width`, within `max_steps` more steps.
    ///
    /// # Errors
    /// The width is not positive, or the level is not between 0 and 1.
    pub fn new(width: f64, level: f64, max_steps: u64) -> Result<Self, LearnError> {
        require(width > 0.0, "the width", width, "above 0")?;
        check_level(level)?;
        Ok(StoppingRule { width, level, max_steps })
    }

    /// After `steps` steps: how learning ended, or how many more to take before asking again.
    ///
    /// # Errors
    /// As [`Blinq::uncertainty`].
    pub fn assess(&self, blinq: &Blinq, steps: u64) -> Result<ControlFlow<Stop, u64>, LearnError> {
        let has_enough = has_enough_visits(blinq);
        let is_last = steps >= self.max_steps;
        if has_enough || is_last {
            let intervals = blinq.uncertainty()?.intervals(self.level)?;
            let width = |known: &Option<Interval>| known.map_or(f64::INFINITY, |i| i.width());
            let widest = intervals.iter().map(width).fold(0.0, f64::max);
            let is_precise = has_enough && widest < self.width;
            if is_precise || is_last {
                let reason = if is_precise { StopReason::Precise } else { StopReason::StepLimit };
                return Ok(ControlFlow::Break(Stop { reason, steps, widest }));
            }
        }
        let gap = (blinq.steps as f64 * (LOOK_GROWTH - 1.0)) as u64;
        let gap = gap.max(FEWEST_VISITS * blinq.problem.states() as u64);
        Ok(ControlFlow::Continue(gap.min(self.max_steps - steps)))
    }
}

impl Agent {
    /// Acts and observes until the rule says to stop.
    ///
    /// # Errors
    /// The learner is not BLINQ, or as [`Agent::run`].
    pub fn run_until<E: Environment>(
        &mut self,
        environment: &mut E,
        rule: StoppingRule,
    ) -> Result<Stop, E::Error> {
        let mut steps = 0;
        loop {
            match rule.assess(self.blinq()?, steps)? {
                ControlFlow::Break(stop) => return Ok(stop),
                ControlFlow::Continue(gap) => {
                    self.run(environment, gap)?;
                    steps += gap;
                }
            }
        }
    }
}

fn has_enough_visits(blinq: &Blinq) -> bool {
    let counts = blinq.counts();
    let seen = counts.seen_states();
    let is_end = |state| !seen.contains(&state) && counts.final_states().any(|end| end == state);
    let visits = counts.visits().concat();
    let has_enough = |pair: usize| {
        visits[pair] >= FEWEST_VISITS || blinq.problem.stays(pair) || is_end(pair / 2)
    };
    (0..visits.len()).all(has_enough)
}
