//! What the lines of a policy show besides its roots: errors, and advantages that rise.

use super::line::Line;
use crate::path::system::{greater, lesser};
use crate::tolerances::SAME_PENALTY;

/// What the lines show of a policy, besides its roots.
#[derive(Clone, Copy, Default)]
pub(super) struct Remarks {
    /// The most that a root may be off, as a fraction of its size.
    pub(super) error: f64,
    pub(super) has_rising_advantage: bool,
}

/// Penalties over which one policy is optimal.
#[derive(Clone, Copy)]
pub(super) struct Span {
    pub(super) from: f64,
    pub(super) to: f64,
    /// Whether its ends do not tie. Within a tie, the order of the flips is a matter of rounding.
    pub(super) is_a_gap: bool,
}

impl Span {
    /// `near` is the size of the rewards of the state that flips at its end.
    #[inline(always)]
    pub(super) fn new(from: f64, to: f64, near: f64) -> Self {
        Span {
            from,
            to,
            is_a_gap: to - from > SAME_PENALTY * (near + lesser(from.abs(), to.abs())),
        }
    }
}

impl Remarks {
    /// Looks for an advantage that rises, may stay at zero, or is lost in noise.
    #[inline(always)]
    pub(super) fn inspect(
        &mut self,
        line: &Line,
        action: bool,
        span: Span,
        near: impl Fn() -> f64,
    ) {
        self.has_rising_advantage |= span.is_a_gap & line.rises();
        for end in [span.from, span.to] {
            if line.at(end).abs() <= line.noise(end) {
                // The state may flip here and flip back unseen, which no root's width would show.
                // One that has just flipped heads away from zero, however gently.
                let least_slope = if line.turns_against(action) { 0.0 } else { 1.0 };
                let width = line.noise(end) / greater(least_slope, line.d.abs());
                self.include_error(width / (near() + end.abs()));
            }
            if span.is_a_gap && line.has_no_clear_slope() && line.has_no_clear_sign(end, near()) {
                self.error = f64::INFINITY;
            }
        }
    }

    #[inline(always)]
    pub(super) fn include_error(&mut self, error: f64) {
        self.error = greater(self.error, if error.is_nan() { f64::INFINITY } else { error });
    }
}
