//! The roots found over a range of penalties, and how those of all ranges become an analysis.

use super::algebra::reduced::Reduced;
use super::line::Line;
use super::remarks::{Remarks, Span};
use super::task::Task;
use crate::Analysis;
use crate::path::follow::Halt;
use crate::path::system::{greater, lesser};
use crate::result::roots::Flip;
use crate::tolerances::{SAME_PENALTY, UNSURE_CANCELLATION};

/// A change of action, in the path's units.
#[derive(Clone, Copy)]
pub(super) struct Crossing {
    /// Its number in the whole arm.
    pub(super) state: u32,
    pub(super) root: f64,
    /// How far the true root may lie from that.
    pub(super) width: f64,
}

#[derive(Default)]
pub(super) struct Findings {
    /// Those of one state are in order.
    crossings: Vec<Crossing>,
    pub(super) remarks: Remarks,
    pub(super) factorisations: usize,
}

impl Findings {
    pub(super) fn knowing(has_rising_advantage: bool) -> Self {
        Findings { remarks: Remarks::knowing(has_rising_advantage), ..Findings::default() }
    }

    pub(super) fn record(&mut self, crossing: Crossing, task: &Task) {
        let size = task.system.near(crossing.state as usize) + crossing.root.abs();
        self.remarks.include_error(crossing.width / size);
        self.crossings.push(crossing);
    }

    /// Notes what the lines of a policy show over a span on which it is optimal.
    pub(super) fn inspect(
        &mut self,
        task: &Task,
        arm: &Reduced,
        lines: &[Line],
        policy: &[bool],
        span: Span,
    ) {
        let of_state = |state: usize| (&lines[state], policy[state], move || task.near(arm, state));
        self.remarks.inspect(arm.free_states().map(of_state), span, task);
    }

    /// Adds the findings of the next range.
    pub(super) fn append(&mut self, later: Findings) {
        self.crossings.extend(later.crossings);
        self.remarks.include(later.remarks);
        self.factorisations += later.factorisations;
    }

    /// Stops a solve that cannot end well.
    pub(super) fn check(&self, task: &Task) -> Result<(), Halt> {
        if self.remarks.error > task.hopeless_error {
            return Err(Halt::Imprecise);
        }
        if self.crossings.len() > task.settings.flip_limit(task.system.parts.states) {
            // Noise can make a path go round in circles.
            let is_sound = self.remarks.error <= task.settings.tolerance;
            return Err(if is_sound { Halt::TooManyFlips } else { Halt::Imprecise });
        }
        Ok(())
    }

    /// The analysis, and the floor of its error.
    pub(super) fn into_analysis(mut self, task: &Task) -> (Analysis, f64) {
        let system = task.system;
        let mut crossings = self.without_touches(task);
        crossings.sort_by(|one, other| one.root.total_cmp(&other.root));
        // Roots that only rounding tells apart are made equal, so that ties show as ties.
        let finest = system.finest();
        let mut penalty = f64::NEG_INFINITY;
        let flip = |Crossing { state, root, width }| {
            if root - penalty > lesser(width, SAME_PENALTY * (finest + root.abs())) {
                penalty = root;
            }
            Flip { state: state as usize, penalty: system.penalty(penalty), cancelled: false }
        };
        let mut flips: Vec<Flip> = crossings.into_iter().map(flip).collect();
        if system.gittins {
            flips.reverse();
        }
        let analysis = Analysis {
            error: self.remarks.error.max(f64::EPSILON),
            factorisations: self.factorisations,
            has_rising_advantage: self.remarks.has_rising_advantage && !system.gittins,
            ..Analysis::of_flips(flips, system.parts.states, task.settings.rule)
        };
        (analysis, self.remarks.floor())
    }

    /// Takes the crossings, without the pairs of one state that meet.
    fn without_touches(&mut self, task: &Task) -> Vec<Crossing> {
        let mut crossings = std::mem::take(&mut self.crossings);
        crossings.sort_by_key(|crossing| crossing.state);
        let mut kept: Vec<Crossing> = Vec::with_capacity(crossings.len());
        for later in crossings {
            let size = task.system.near(later.state as usize) + later.root.abs();
            let noise = |earlier: &Crossing| greater(earlier.width, later.width);
            let meets = |earlier: &mut Crossing| {
                earlier.state == later.state
                    && later.root - earlier.root <= greater(SAME_PENALTY * size, noise(earlier))
            };
            match kept.pop_if(meets) {
                Some(earlier) if noise(&earlier) > UNSURE_CANCELLATION * size => {
                    self.remarks.error = f64::INFINITY;
                }
                Some(_) => {}
                None => kept.push(later),
            }
        }
        kept
    }
}
