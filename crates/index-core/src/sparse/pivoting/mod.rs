//! Pivoting: the dense solver's path, a *window* of states at a time.
//!
//! 1. Evaluate the policy, and choose the states whose roots come first.
//! 2. Work out their rows and columns of `X`, by sparse solves, and [walk](window) the path as if no
//!    other state could flip.
//! 3. [Check](check) every other state at each penalty of the walk, by sparse solves again. Keep the
//!    flips up to the first doubt, and begin anew from there.
//!
//! The solves carry many columns at once, in vector registers and on all threads. The first flip of
//! a walk rests on the evaluation alone, so each round keeps one at least.

mod check;
mod table;
mod window;

use super::algebra::pattern::Pattern;
use super::algebra::reduced::Reduced;
use super::cost::Cost;
use super::evaluation::Evaluation;
use super::findings::{Crossing, Findings};
use super::line::Line;
use super::remarks::Span;
use super::task::Task;
use crate::parallel::Runner;
use crate::path::follow::Halt;
use crate::path::system::greater;
use crate::tolerances::WINDOW_LOSS;
use window::Window;

/// The columns that one sparse solve carries.
const LANES: usize = 16;

/// A stretch of the path, with a policy that is optimal at each end.
pub(super) struct Stretch<'a> {
    pub(super) from: f64,
    pub(super) to: f64,
    pub(super) first_policy: &'a [bool],
    pub(super) last_policy: &'a [bool],
}

/// A walk in progress, as far as it has been checked.
struct Path<'a> {
    task: &'a Task<'a>,
    arm: &'a Reduced,
    stretch: Stretch<'a>,
    policy: Vec<bool>,
    penalty: f64,
    /// How far the last root may be off.
    width: f64,
    /// The free states that do not have their last action.
    unfinished: usize,
    /// The largest error of a root that came straight from an evaluation.
    fresh_error: f64,
    findings: &'a mut Findings,
}

/// Finds every root of a stretch. Values are relative if a `reference` state is given.
pub(super) fn follow(
    task: &Task,
    arm: &Reduced,
    pattern: &Pattern,
    stretch: Stretch,
    mut reference: Option<usize>,
    findings: &mut Findings,
) -> Result<(), Halt> {
    let differs = |state: &usize| stretch.first_policy[*state] != stretch.last_policy[*state];
    let mut path = Path {
        task,
        arm,
        policy: stretch.first_policy.to_vec(),
        penalty: stretch.from,
        width: 0.0,
        unfinished: arm.free_states().filter(differs).count(),
        fresh_error: 0.0,
        stretch,
        findings,
    };
    let best_size = Cost::of(arm, pattern).window();
    let mut size = best_size;
    while path.unfinished > 0 {
        let evaluation =
            Evaluation::new(arm, pattern, &path.policy, reference, task.settings.runner)?;
        reference = evaluation.reference();
        path.findings.factorisations += 1;
        let unfinished = path.unfinished;
        let flips = path.advance(&evaluation, size)?;
        size = best_size.min((2 * flips).next_multiple_of(LANES));
        path.findings.check(task)?;
        task.check_in(unfinished.saturating_sub(path.unfinished))?;
    }
    // A flip that ties with the last one may have been passed over. The last policy is final even
    // if it is multichain, and so cannot be evaluated.
    if let Ok(last) = Evaluation::new(arm, pattern, &path.policy, reference, task.settings.runner) {
        path.note_strays(&last.lines);
    }
    Ok(())
}

impl Path<'_> {
    /// One round, with a window of at most `size` states. Returns the number of flips.
    fn advance(&mut self, evaluation: &Evaluation, size: usize) -> Result<usize, Halt> {
        let (members, first_root) = self.nearest(&evaluation.lines, size);
        let has_root = first_root < f64::INFINITY;
        let width = if has_root { evaluation.lines[members[0]].width(first_root) } else { 0.0 };
        self.inspect(&evaluation.lines, self.within_stretch(first_root), width);
        if !has_root {
            return self.finish_at_end(&evaluation.lines);
        }
        let mut walk = Window::new(self, evaluation, &members).walk();
        let first = walk.steps[0].crossing;
        let first_size = self.task.system.near(first.state as usize) + first.root.abs();
        self.fresh_error = greater(self.fresh_error, first.width / first_size);
        if let Some(doubted) = check::first_doubt(self, evaluation, &members, &walk.checkpoints) {
            walk.steps.truncate(walk.checkpoints[doubted].steps_before);
        }
        for step in &walk.steps {
            self.penalty = self.within_stretch(step.crossing.root);
            self.width = step.crossing.width;
            self.flip(step.state, step.crossing);
        }
        Ok(walk.steps.len())
    }

    /// Where a state that has this action and line changes it, or infinity if it does not.
    #[inline(always)]
    fn next_root(&self, line: &Line, action: bool, last_action: bool) -> f64 {
        let root = line.root();
        // A state that has its last action gives it up only if it clearly must.
        let is_due = action != last_action || root + line.width(root) < self.stretch.to;
        if line.turns_against(action) && is_due { root } else { f64::INFINITY }
    }

    /// The penalty never falls, and never passes the end, though rounding may put a root there.
    #[inline(always)]
    fn within_stretch(&self, root: f64) -> f64 {
        root.max(self.penalty).min(self.stretch.to)
    }

    /// A sparse solve is far less work than a dense arm of its size, so threads pay later.
    fn runner(&self) -> Runner<'_> {
        self.task.settings.runner.for_states(self.arm.states() / 4)
    }

    /// The error that a walk may have before a new evaluation is worth its time.
    fn tolerated_error(&self) -> f64 {
        greater(self.task.settings.tolerance, WINDOW_LOSS * self.fresh_error)
    }

    /// The states that are likely to flip soonest, and the first of their roots.
    fn nearest(&self, lines: &[Line], size: usize) -> (Vec<usize>, f64) {
        let takes_all = self.arm.free_states().nth(size).is_none();
        let mut ranked: Vec<(f64, usize)> = Vec::new();
        for state in self.arm.free_states() {
            let last_action = self.stretch.last_policy[state];
            let root = self.next_root(&lines[state], self.policy[state], last_action);
            if root < f64::INFINITY || self.policy[state] != last_action || takes_all {
                ranked.push((root, state));
            }
        }
        let by_root = |one: &(f64, usize), other: &(f64, usize)| {
            one.0.total_cmp(&other.0).then(one.1.cmp(&other.1))
        };
        if ranked.len() > size {
            ranked.select_nth_unstable_by(size, by_root);
            ranked.truncate(size);
        }
        ranked.sort_unstable_by(by_root);
        (ranked.iter().map(|&(_, state)| state).collect(), ranked[0].0)
    }

    /// Notes what the lines show from the present penalty to the next, which is known to `width`.
    fn inspect(&mut self, lines: &[Line], to: f64, width: f64) {
        // No flip is missed on the way from −∞, where every slope is 1.
        let from = if self.penalty.is_finite() { self.penalty } else { to };
        let span = Span::new(from, to, self.width + width, self.task);
        self.findings.inspect(self.task, self.arm, lines, &self.policy, span);
    }

    fn note_strays(&mut self, lines: &[Line]) {
        for state in self.arm.free_states() {
            let near = || self.task.near(self.arm, state);
            self.findings.remarks.note_stray(&lines[state], self.policy[state], self.penalty, near);
        }
    }

    /// No state has a root ahead, so those that are unfinished must tie at the end.
    fn finish_at_end(&mut self, lines: &[Line]) -> Result<usize, Halt> {
        let end = self.stretch.to;
        if end == f64::INFINITY {
            return Err(Halt::Singular);
        }
        let flips = self.unfinished;
        for state in self.arm.free_states() {
            if self.policy[state] != self.stretch.last_policy[state] {
                let line = &lines[state];
                let width = line.width(end) + (line.root() - end).abs();
                self.flip(state, Crossing { state: self.arm.origins[state], root: end, width });
            }
        }
        Ok(flips)
    }

    fn flip(&mut self, state: usize, crossing: Crossing) {
        self.policy[state] = !self.policy[state];
        if self.policy[state] == self.stretch.last_policy[state] {
            self.unfinished -= 1;
        } else {
            self.unfinished += 1;
        }
        self.findings.record(crossing, self.task);
    }
}
