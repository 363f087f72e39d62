//! Following the optimal policy in wide numbers.
//!
//! From a policy that is optimal at some penalty, find its next root and look just past it. Policy
//! iteration there gives the next optimal policy, and the states that differ have that root. So the
//! order within a tie is never needed, which in a long queue would take thousands of bits to tell.
//!
//! The only decisions are the signs of advantages at such probes. Whenever rounding could have
//! changed one, the policy is evaluated again more precisely.

use super::arm::{FIRST_BITS, SparseArm};
use super::evaluate::{Evaluator, Line};
use super::horizon::Horizon;
use super::meter::Meter;
use super::number::{Wide, rough, widened};
use super::rough::Rough;
use crate::path::follow::Halt;
use crate::settings::Settings;
use crate::tolerances::{NEARLY_FLAT, PROBE_STEP, RISING_SLOPE, SAME_PENALTY};

/// How much is asked of one run.
#[derive(Clone, Copy)]
pub(super) struct Strictness {
    /// The bits that must be left of an advantage, after cancellation, for its sign to count.
    spare_bits: i64,
    /// Quantities below 2 to the minus this are nothing. Under average reward, it gives `1 − β`.
    pub(super) depth: usize,
}

impl Strictness {
    pub(super) fn first(arm: &SparseArm) -> Self {
        // Roundings add up over the states, and then some bits must be left over.
        let spare_bits = 16 + 2 * i64::from(arm.states().ilog2());
        Strictness { spare_bits, depth: arm.depth() + 64 }
    }

    pub(super) fn doubled(self) -> Self {
        Strictness { spare_bits: 2 * self.spare_bits, depth: 2 * self.depth }
    }
}

/// What a finished run found. Penalties are in the rewards' own units.
#[derive(Default)]
pub(super) struct Findings {
    pub(super) depth: usize,
    /// Each state that changes action, and the penalty at which it does, in order.
    pub(super) flips: Vec<(usize, Rough)>,
    /// Penalties at which the advantages bend, with their values there.
    pub(super) bends: Vec<(f64, Vec<f64>)>,
    pub(super) is_multichain: bool,
    pub(super) has_flat_advantage: bool,
    pub(super) has_rising_advantage: bool,
    pub(super) eliminations: usize,
}

pub(super) enum Ending {
    Finished(Findings),
    /// The answer may turn on exact ties, so the arm must be read with those restored.
    TiesMatter,
}

/// What the signs of the advantages say of a policy at some penalty.
enum Verdict {
    Optimal,
    /// These states are sure to be better off with their other action.
    Improvable(Vec<usize>),
    Unsure,
}

pub(super) struct Search<'a, 'r> {
    arm: &'a SparseArm,
    settings: &'a Settings<'a>,
    strictness: Strictness,
    meter: &'a mut Meter<'r>,
    evaluator: Evaluator<'a>,
    /// Whether each state is active.
    policy: Vec<bool>,
    lines: Vec<Line>,
    findings: Findings,
}

impl<'a, 'r> Search<'a, 'r> {
    pub(super) fn new(
        arm: &'a SparseArm,
        settings: &'a Settings,
        strictness: Strictness,
        meter: &'a mut Meter<'r>,
    ) -> Self {
        Search {
            arm,
            settings,
            strictness,
            meter,
            evaluator: Evaluator::new(arm, strictness.depth, FIRST_BITS),
            policy: vec![true; arm.states()],
            lines: Vec::new(),
            findings: Findings { depth: strictness.depth, ..Findings::default() },
        }
    }

    pub(super) fn run(mut self) -> Result<Ending, Halt> {
        self.evaluate()?;
        let mut start = None;
        while self.policy.contains(&true) {
            let (root, probe) = self.next_root()?;
            if let Some(start) = &start {
                self.note_rises(start, &root);
            }
            if self.inspect(&root) {
                return Ok(Ending::TiesMatter);
            }
            self.note_bends([start.as_ref(), Some(&root)]);
            let before = self.policy.clone();
            self.optimise_at(&probe)?;
            self.note_flips(&before, &root)?;
            start = Some(probe);
        }
        self.note_bends([start.as_ref(), None]);
        self.findings.eliminations = self.evaluator.eliminations;
        Ok(Ending::Finished(self.findings))
    }

    fn evaluate(&mut self) -> Result<(), Halt> {
        let passive = self.policy.iter().filter(|&&is_active| !is_active).count();
        self.meter.runner.report(self.evaluator.bits(), passive, self.policy.len());
        let likely_to_flip = || {
            let mut roots: Vec<_> = candidates(&self.policy, &self.lines).collect();
            roots.sort_by(|a, b| a.1.total_cmp(&b.1));
            roots.into_iter().map(|(state, _)| state).collect()
        };
        self.lines = self.evaluator.advantages(&self.policy, likely_to_flip, self.meter)?;
        if self.is_exhausted() {
            self.flatten_what_is_left();
        }
        Ok(())
    }

    fn sharpen(&mut self) -> Result<(), Halt> {
        self.evaluator.sharpen(&self.policy, self.meter)?;
        self.evaluate()
    }

    /// The present policy's first root, and a penalty just past it at which all signs are sure.
    fn next_root(&mut self) -> Result<(Wide, Wide), Halt> {
        loop {
            let first = candidates(&self.policy, &self.lines).min_by(|a, b| a.1.total_cmp(&b.1));
            if let Some((state, estimate)) = first {
                let [c, d] = &self.lines[state];
                let root = &c.value / &d.value;
                let step = (estimate.abs() + self.arm.finest_reward) * PROBE_STEP.into();
                let probe = &root + widened(step, self.evaluator.bits());
                if (0..self.policy.len()).all(|state| self.is_explained(state, &probe)) {
                    return Ok((root, probe));
                }
            }
            self.sharpen()?;
        }
    }

    /// Whether a state's sign at a probe is sure, and wrong only if it has just passed its root.
    /// One that is wrong and heads away from its root has a slope that rounding has reversed.
    fn is_explained(&self, state: usize, probe: &Wide) -> bool {
        let has_root_ahead = || heads_for_root(self.policy[state], &self.lines[state]);
        self.is_right(state, probe).is_some_and(|is_right| is_right || has_root_ahead())
    }

    /// Policy iteration.
    fn optimise_at(&mut self, penalty: &Wide) -> Result<(), Halt> {
        loop {
            match self.judge(penalty) {
                Verdict::Optimal => return Ok(()),
                Verdict::Unsure => self.sharpen()?,
                Verdict::Improvable(states) => {
                    states.into_iter().for_each(|state| self.policy[state] ^= true);
                    self.evaluate()?;
                }
            }
        }
    }

    fn judge(&self, penalty: &Wide) -> Verdict {
        let signs: Vec<_> =
            (0..self.policy.len()).map(|state| self.is_right(state, penalty)).collect();
        let wrong: Vec<usize> =
            (0..signs.len()).filter(|&state| signs[state] == Some(false)).collect();
        if !wrong.is_empty() {
            return Verdict::Improvable(wrong);
        }
        if signs.contains(&None) { Verdict::Unsure } else { Verdict::Optimal }
    }

    /// Whether a state's action is the better one at a penalty, unless rounding hides the answer.
    fn is_right(&self, state: usize, penalty: &Wide) -> Option<bool> {
        let [c, d] = &self.lines[state];
        if d.terms == Rough::ZERO {
            return Some(true);
        }
        let advantage = self.advantage(state, penalty);
        let terms = c.terms + rough(penalty).abs() * d.terms;
        self.is_sure(advantage, terms).then(|| advantage.is_positive() == self.policy[state])
    }

    fn advantage(&self, state: usize, penalty: &Wide) -> Rough {
        let [c, d] = &self.lines[state];
        let constant = rough(&c.value);
        let estimate = constant - rough(penalty) * rough(&d.value);
        // Far from its root, an advantage needs no wide product.
        let has_cancelled = estimate.exponent() < constant.exponent() - 4;
        if has_cancelled { rough(&(&c.value - penalty * &d.value)) } else { estimate }
    }

    fn is_sure(&self, value: Rough, terms: Rough) -> bool {
        let lost_bits = terms.exponent() - value.exponent();
        lost_bits <= self.evaluator.bits() as i64 - self.strictness.spare_bits
    }

    /// With a discount an advantage can be exactly flat, which no number of bits would show.
    fn is_exhausted(&self) -> bool {
        self.arm.discount < 1.0 && self.evaluator.bits() > 4 * self.strictness.depth
    }

    /// Takes each advantage of which nothing is left for zero, so that either action is right.
    fn flatten_what_is_left(&mut self) {
        for state in 0..self.lines.len() {
            if self.lines[state].iter().all(|sum| !self.is_sure(rough(&sum.value), sum.terms)) {
                for sum in &mut self.lines[state] {
                    sum.value = widened(0.0, FIRST_BITS);
                    sum.terms = Rough::ZERO;
                }
            }
        }
    }

    /// Notes an advantage that rises between these penalties, unless they tie.
    fn note_rises(&mut self, start: &Wide, end: &Wide) {
        let length = rough(&(end - start));
        let [start, end] = [start, end].map(|penalty| rough(penalty).abs());
        let least_end = if start < end { start } else { end };
        if length <= (self.arm.finest_reward + least_end) * SAME_PENALTY.into() {
            return;
        }
        let rises = |[_, d]: &Line| {
            let slope = rough(&d.value);
            self.is_sure(slope, d.terms) && slope.to_f64() < -RISING_SLOPE
        };
        self.findings.has_rising_advantage |= self.lines.iter().any(rises);
    }

    /// Notes flat advantages under the present policy, which is optimal up to `end`.
    /// Returns whether the arm must first have its ties restored.
    fn inspect(&mut self, end: &Wide) -> bool {
        if self.arm.discount < 1.0 {
            return false;
        }
        let is_flat_within = |tolerance: Rough| {
            let height = tolerance * (rough(end).abs() + self.arm.spread);
            let slopes = self.lines.iter().map(|[_, d]| rough(&d.value));
            let mut gentle = slopes.enumerate().filter(|(_, slope)| slope.abs() < tolerance);
            gentle.any(|(state, _)| self.advantage(state, end).abs() < height)
        };
        let is_multichain = self.evaluator.is_multichain;
        if !self.arm.has_ties_restored {
            return is_multichain || is_flat_within((NEARLY_FLAT * f64::EPSILON).into());
        }
        // In the stricter run, this lies between what vanishes with 1 − β and what does not.
        let vanishing = Rough::power_of_two(-3 * self.strictness.depth as i64 / 4);
        self.findings.has_flat_advantage |= is_flat_within(vanishing);
        self.findings.is_multichain |= is_multichain;
        false
    }

    fn in_own_units(&self, penalty: &Wide) -> Rough {
        rough(&(penalty + self.arm.shift(self.evaluator.bits())))
    }

    /// Notes the advantages at the ends of the penalties for which the policy is optimal.
    fn note_bends(&mut self, ends: [Option<&Wide>; 2]) {
        if !self.settings.keeps_curves {
            return;
        }
        let horizon = Horizon::new(self.arm.discount, self.arm.spread, self.strictness.depth);
        for penalty in horizon.finite_ends(ends, self.evaluator.bits()) {
            let states = 0..self.policy.len();
            let advantages = states.map(|state| horizon.limit(self.advantage(state, &penalty)));
            let bend = (self.in_own_units(&penalty).to_f64(), advantages.collect());
            self.findings.bends.push(bend);
        }
    }

    fn note_flips(&mut self, before: &[bool], root: &Wide) -> Result<(), Halt> {
        let root = self.in_own_units(root);
        let flipped = (0..before.len()).filter(|&state| before[state] != self.policy[state]);
        self.findings.flips.extend(flipped.map(|state| (state, root)));
        let is_too_long = self.findings.flips.len() > self.settings.flip_limit(before.len());
        if is_too_long { Err(Halt::TooManyFlips) } else { Ok(()) }
    }
}

/// Whether an advantage heads for the wrong sign as the penalty rises.
fn heads_for_root(is_active: bool, [_, d]: &Line) -> bool {
    let slope = rough(&d.value);
    if is_active { slope } else { -slope }.is_positive()
}

/// Each state that heads for a root, with that root.
fn candidates(policy: &[bool], lines: &[Line]) -> impl Iterator<Item = (usize, Rough)> {
    let heading = (0..lines.len()).filter(|&state| heads_for_root(policy[state], &lines[state]));
    heading.map(|state| {
        let [c, d] = &lines[state];
        (state, rough(&c.value) / rough(&d.value))
    })
}
