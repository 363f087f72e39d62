//! What the lines of a policy show besides its roots: errors, and advantages that rise.

use super::line::{Line, sign};
use super::task::Task;
use crate::path::system::{greater, lesser};
use crate::tolerances::{ROUNDINGS, SAME_PENALTY, UNSURE_CANCELLATION};

/// Errors are fractions of a root's size.
#[derive(Clone, Copy, Default)]
pub(super) struct Remarks {
    /// The most that a root may be off. It allows for many roundings, where there may be just one.
    pub(super) error: f64,
    /// The largest error that was seen rather than reckoned.
    seen_error: f64,
    pub(super) has_rising_advantage: bool,
}

/// Penalties over which one policy is optimal.
#[derive(Clone, Copy)]
pub(super) struct Span {
    pub(super) from: f64,
    pub(super) to: f64,
    /// How far its two ends may be off, together.
    noise: f64,
    /// Whether its ends do not tie. Within a tie, the order of the flips is a matter of rounding.
    pub(super) is_a_gap: bool,
}

impl Span {
    #[inline(always)]
    pub(super) fn new(from: f64, to: f64, noise: f64, task: &Task) -> Self {
        let span = Span { from, to, noise, is_a_gap: false };
        Span { is_a_gap: span.relative_length(task.system.finest()) > SAME_PENALTY, ..span }
    }

    pub(super) fn point(penalty: f64) -> Self {
        Span { from: penalty, to: penalty, noise: 0.0, is_a_gap: false }
    }

    /// Its length as a fraction of its size, for a state with rewards of size `near`.
    #[inline(always)]
    fn relative_length(&self, near: f64) -> f64 {
        (self.to - self.from) / (near + lesser(self.from.abs(), self.to.abs()))
    }
}

impl Remarks {
    /// None yet, but a rising advantage that is known need not be looked for again.
    pub(super) fn knowing(has_rising_advantage: bool) -> Self {
        Remarks { has_rising_advantage, ..Remarks::default() }
    }

    /// The error that is left even if a second run agrees.
    pub(super) fn floor(&self) -> f64 {
        greater(self.seen_error, self.error / ROUNDINGS)
    }

    /// Looks for an advantage that rises, may stay at zero, is lost in noise, or has the wrong sign.
    ///
    /// Each state comes as its line, its action, and a way to get the rewards near it.
    #[inline(always)]
    pub(super) fn inspect<'l>(
        &mut self,
        states: impl Iterator<Item = (&'l Line, bool, impl Fn() -> f64)>,
        span: Span,
        task: &Task,
    ) {
        let mut tied = 0;
        let mut error_if_tied = 0.0;
        for (line, action, near) in states {
            if span.is_a_gap & line.rises() & !self.has_rising_advantage {
                self.note_rise(span, near());
            }
            for end in [span.from, span.to] {
                self.note_closeness(line, action, end, &near);
                if line.has_no_clear_slope()
                    && span.relative_length(near()) > SAME_PENALTY
                    && line.has_no_clear_sign(end, near())
                {
                    self.error = f64::INFINITY;
                }
            }
            if line.at(span.from).abs() <= line.noise(span.from) {
                tied += 1;
                let error = line.width(span.from) / (near() + span.from.abs());
                error_if_tied = greater(error_if_tied, error);
            }
            self.note_stray(line, action, span.from, near);
        }
        // The last state of a tie to flip has its root on the slope that the others leave it, and
        // that may be any of them. A Gittins index moves no further than the rewards do.
        if tied > 1 && span.is_a_gap && !task.system.gittins {
            self.include_error(error_if_tied);
        }
    }

    #[inline(always)]
    fn note_rise(&mut self, span: Span, near: f64) {
        if span.to - span.from > span.noise {
            self.has_rising_advantage = true;
        } else {
            // The policy may be optimal nowhere.
            self.include_seen_error(span.relative_length(near));
        }
    }

    /// A state near zero may flip here and flip back unseen, which no root's width would show.
    #[inline(always)]
    fn note_closeness(&mut self, line: &Line, action: bool, penalty: f64, near: impl Fn() -> f64) {
        if line.at(penalty).abs() <= line.noise(penalty) {
            // One that has just flipped alone heads away from zero, however gently.
            let least_slope = if line.turns_against(action) { 0.0 } else { 1.0 };
            let width = line.noise(penalty) / greater(least_slope, line.d.abs());
            self.include_error(width / (near() + penalty.abs()));
        }
    }

    /// A state that is clearly in the wrong action shows how far the path has strayed.
    #[inline(always)]
    pub(super) fn note_stray(
        &mut self,
        line: &Line,
        action: bool,
        penalty: f64,
        near: impl Fn() -> f64,
    ) {
        let shortfall = -sign(action) * line.at(penalty);
        if shortfall > line.noise(penalty) {
            let lag = shortfall / line.d.abs() / (near() + penalty.abs());
            // One that will be right again without a flip has had two roots, and lost both.
            let has_lost_roots = lag > UNSURE_CANCELLATION && !line.turns_against(action);
            self.include_seen_error(if has_lost_roots { f64::INFINITY } else { lag });
        }
    }

    #[inline(always)]
    fn include_seen_error(&mut self, error: f64) {
        self.include_error(error);
        self.seen_error = greater(self.seen_error, error);
    }

    #[inline(always)]
    pub(super) fn include_error(&mut self, error: f64) {
        self.error = greater(self.error, if error.is_nan() { f64::INFINITY } else { error });
    }

    pub(super) fn include(&mut self, other: Remarks) {
        self.include_error(other.error);
        self.seen_error = greater(self.seen_error, other.seen_error);
        self.has_rising_advantage |= other.has_rising_advantage;
    }
}
