//! The pivoting rule: follow the optimal policy as the penalty rises.
//!
//! This is WISC, of Gast, Gaujal and Khun (*Testing indexability and computing Whittle and Gittins
//! index in subcubic time*, doi:10.1007/s00186-023-00821-4), and EWISC, which is algorithm 2 of
//! Charles-Rebuffé, Gast and Gaujal (arXiv:2511.20397).
//!
//! Every state starts active. Then, with the symbols of [`crate::path::system`] and `ε = ±1` for an
//! active or passive state, until none is active:
//!
//! 1. Candidates have `ε·d > 0`. The next penalty is their smallest `c/d`.
//! 2. Among those tied there, take the state `σ` with the largest pivot `p = 1 + ε·X[σ,σ]`. The
//!    pivot is a ratio of determinants, and is 0 when the new policy is multichain.
//! 3. With `w = ε·X[:,σ]/p`: `c −= w·c[σ]`, `d −= w·d[σ]`, `X −= w·X[σ,:]`, and flip `σ`.
//!
//! The Gittins path is this loop too, at every size, in doubles or pairs of them.

use crate::kernel::Tableau;
use crate::kernel::shape::Shape;
use crate::path::lines::Lines;
use crate::path::returns::Returns;
use crate::path::rounding::RootError;
use crate::path::system::{System, greater, lesser};
use crate::precision::real::Real;
use crate::result::roots::Flip;
use crate::settings::Settings;
use crate::tolerances::{
    MOST_FACTORISATIONS, ROUNDINGS, SAME_PENALTY, STALE_GROWTH, UNSURE_CANCELLATION,
};

/// What a finished path learned besides its flips.
#[derive(Clone, Debug, Default)]
pub(crate) struct Trace {
    /// The worst over the roots. It is infinite if some decision was beyond the precision.
    pub(crate) error: RootError,
    pub(crate) factorisations: usize,
    pub(crate) has_rising_advantage: bool,
}

/// Why a path ended early.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Halt {
    /// A policy that the path needs is multichain, as far as the precision can tell.
    Singular,
    Imprecise,
    TooManyFlips,
    TooMuchFill,
    OutOfWork,
    /// A finite root is too large for a double.
    Overflow,
    Interrupted,
}

/// Where a path writes.
pub(crate) struct Record<'r> {
    pub(crate) flips: &'r mut Vec<Flip>,
    /// Each penalty at which the advantages bend, with their values there.
    pub(crate) bends: Option<&'r mut Vec<(f64, Vec<f64>)>>,
}

/// Follows the path, giving up if the error is sure to pass `tolerated_error`.
#[inline(always)]
pub(crate) fn follow<R: Real, S: Shape>(
    shape: S,
    tableau: &mut impl Tableau<R>,
    system: &System,
    settings: &Settings,
    tolerated_error: f64,
    record: Record,
) -> Result<Trace, Halt> {
    // The lines are indexed at run time. Kept apart, they let the rest of the path live in registers.
    let mut lines = Lines::new(shape);
    let mut path = Path::new(shape, &mut lines, system, settings, record);
    loop {
        path.factorise(tableau)?;
        match path.follow_while_fresh(tableau, tolerated_error)? {
            Pause::Finished => return Ok(path.trace),
            Pause::Stale if S::MAY_BE_LONG => {}
            Pause::Stale => return Err(Halt::Imprecise),
        }
    }
}

enum Pause {
    Finished,
    /// The lines must be worked out afresh. A batch's path of fixed size leaves that to the general
    /// one, and so compiles to far less.
    Stale,
}

/// The next flip.
struct Step<R> {
    state: usize,
    root: R,
    /// Roots within this of one another tie.
    window: f64,
    /// What errors in the root are relative to.
    size: f64,
    error: RootError,
}

struct Path<'a, R: Real, S: Shape> {
    shape: S,
    system: &'a System<'a>,
    settings: &'a Settings<'a>,
    lines: &'a mut Lines<R, S>,
    penalty: R,
    active: usize,
    returns: Returns,
    record: Record<'a>,
    trace: Trace,
}

impl<'a, R: Real, S: Shape> Path<'a, R, S> {
    #[inline(always)]
    fn new(
        shape: S,
        lines: &'a mut Lines<R, S>,
        system: &'a System,
        settings: &'a Settings,
        record: Record<'a>,
    ) -> Self {
        record.flips.clear();
        Path {
            shape,
            system,
            settings,
            lines,
            penalty: R::from(f64::NEG_INFINITY),
            active: shape.states(),
            returns: Returns::default(),
            record,
            trace: Trace::default(),
        }
    }

    #[inline(always)]
    fn factorise(&mut self, tableau: &mut impl Tableau<R>) -> Result<(), Halt> {
        self.trace.factorisations += 1;
        // An interrupted factorisation stops half-way, and looks singular.
        self.lines.factorise(tableau, self.system).or_else(|halt| self.check_in().and(Err(halt)))
    }

    #[inline(always)]
    fn follow_while_fresh(
        &mut self,
        tableau: &mut impl Tableau<R>,
        tolerated_error: f64,
    ) -> Result<Pause, Halt> {
        loop {
            self.check_in()?;
            let Some(step) = self.next_step(tableau)? else {
                return Ok(Pause::Stale);
            };
            if self.opens_a_gap(&step) {
                if self.settings.stops_at_return && self.returns.standing > 0 {
                    return Ok(Pause::Finished);
                }
                self.inspect_slopes(step.root);
            }
            self.advance(&step);
            self.record_flip(&step)?;
            if self.trace.error.floor > tolerated_error {
                return Err(Halt::Imprecise);
            }
            if self.active == 0 {
                // The all-passive policy has d = 1, so it is final even if it is multichain.
                return Ok(Pause::Finished);
            }
            let is_stale = self.lines.pivot(tableau, self.system, step.state)?;
            if is_stale && self.may_factorise() {
                return Ok(Pause::Stale);
            }
        }
    }

    #[inline(always)]
    fn may_factorise(&self) -> bool {
        !self.system.gittins && self.trace.factorisations < MOST_FACTORISATIONS
    }

    /// Reports progress, and stops if asked to.
    #[inline(always)]
    fn check_in(&self) -> Result<(), Halt> {
        if !S::MAY_BE_LONG {
            return Ok(());
        }
        let states = self.shape.states();
        self.settings.runner.report(R::BITS, states - self.active, states);
        if self.settings.runner.is_interrupted() { Err(Halt::Interrupted) } else { Ok(()) }
    }

    /// `None` if the lines must be worked out afresh first.
    #[inline(always)]
    fn next_step(&mut self, tableau: &mut impl Tableau<R>) -> Result<Option<Step<R>>, Halt> {
        let least = self.lines.next_root();
        let magnitude = least.rounded().abs();
        if !magnitude.is_finite() {
            return Err(Halt::Singular);
        }
        let rounding = self.lines.rounding;
        let finest = self.system.finest();
        let noise = rounding.noise() * (rounding.reward + magnitude);
        let window = lesser(noise, SAME_PENALTY * (finest + magnitude));
        let Some(state) = self.lines.choose(tableau, least, window) else {
            return Ok(None);
        };

        let size = self.system.near(state) + magnitude;
        let horizon = 1.0 / (1.0 - self.system.discount);
        let slope = self.lines.slope(state);
        let error = rounding.error(magnitude, slope, size, horizon, self.shape.states());
        if error.ceiling > self.settings.tolerance && self.has_shed_large_rewards() {
            return Ok(None);
        }
        Ok(Some(Step { state, root: least, window, size, error }))
    }

    /// Whether the lines carry errors from rewards far above any that the policy still earns.
    #[inline(always)]
    fn has_shed_large_rewards(&self) -> bool {
        let earned = greater(f64::MIN_POSITIVE, self.lines.largest_reward(self.system));
        self.may_factorise() && self.lines.rounding.reward > STALE_GROWTH * earned
    }

    /// Whether the present policy is optimal on more than a point.
    #[inline(always)]
    fn opens_a_gap(&self, step: &Step<R>) -> bool {
        let gap = (step.root - self.penalty).rounded();
        !self.record.flips.is_empty() && gap > SAME_PENALTY * step.size
    }

    /// Notes advantages that rise, or may stay at zero, from the present penalty up to `end`.
    #[inline(always)]
    fn inspect_slopes(&mut self, end: R) {
        let gentlest = self.lines.gentlest_slope();
        if gentlest <= self.lines.flat_slope(self.system) {
            self.trace.has_rising_advantage |= gentlest < -self.lines.rounding.noise();
            if self.lines.may_be_flat(self.system, [self.penalty, end]) {
                self.trace.error = RootError::of(f64::INFINITY);
            }
        }
    }

    /// Raises the penalty to the step's root, unless the two tie.
    #[inline(always)]
    fn advance(&mut self, step: &Step<R>) {
        if self.record.flips.is_empty() || (step.root - self.penalty).rounded() > step.window {
            self.penalty = step.root;
            if let Some(bends) = &mut self.record.bends {
                let advantages = self.lines.advantages(self.penalty, self.system);
                bends.push((self.system.penalty(self.penalty), advantages));
            }
        }
        // A root that ties is moved to the penalty. So is one that lies behind the path, because
        // an earlier near tie was broken the wrong way.
        let moved = (self.lines.root(step.state) - self.penalty).rounded().abs();
        if moved != 0.0 {
            self.trace.error.include(RootError::of(moved / step.size));
        }
        self.trace.error.include(step.error);
    }

    #[inline(always)]
    fn record_flip(&mut self, step: &Step<R>) -> Result<(), Halt> {
        if self.record.flips.len() == self.settings.flip_limit(self.shape.states()) {
            // Noise can make a path go round in circles.
            let is_sound = self.trace.error.floor <= self.settings.tolerance;
            return Err(if is_sound { Halt::TooManyFlips } else { Halt::Imprecise });
        }
        let leaves = self.lines.is_active(step.state);
        let penalty = self.system.penalty(self.penalty);
        let mut flip = Flip { state: step.state, penalty, cancelled: false };
        if self.returns.any || !leaves {
            let noise = ROUNDINGS * step.error.floor;
            let reach = greater(SAME_PENALTY, noise) * step.size * self.system.unit;
            self.returns.record(&mut flip, leaves, reach, self.record.flips);
            if flip.cancelled && noise > UNSURE_CANCELLATION {
                self.trace.error = RootError::of(f64::INFINITY);
            }
        }
        self.record.flips.push(flip);
        self.active = if leaves { self.active - 1 } else { self.active + 1 };
        Ok(())
    }
}
