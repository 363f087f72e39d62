//! An optimal policy, with its values and the penalties over which it is optimal.

use super::Range;
use crate::path::follow::Halt;
use crate::sparse::algebra::pattern::Pattern;
use crate::sparse::algebra::reduced::{REWARD, Reduced, WORK};
use crate::sparse::evaluation::Evaluation;
use crate::sparse::findings::Findings;
use crate::sparse::line::Line;
use crate::sparse::remarks::Span;
use crate::sparse::task::Task;

pub(super) struct Snapshot {
    pub(super) policy: Vec<bool>,
    pub(super) lines: Vec<Line>,
    pub(super) values: Vec<Value>,
    pub(super) from: f64,
    pub(super) to: f64,
    /// How far those two may be off, together.
    noise: f64,
}

/// `reward − λ·work`.
#[derive(Clone, Copy)]
pub(super) struct Value {
    pub(super) reward: f64,
    pub(super) work: f64,
}

impl Snapshot {
    fn new(arm: &Reduced, policy: Vec<bool>, evaluation: Evaluation) -> Self {
        let mut from = f64::NEG_INFINITY;
        let mut to = f64::INFINITY;
        let mut widths = [0.0; 2];
        for state in arm.free_states() {
            let line = &evaluation.lines[state];
            if line.turns_against(policy[state]) && line.root() < to {
                to = line.root();
                widths[1] = line.width(to);
            } else if line.turns_against(!policy[state]) && line.root() > from {
                from = line.root();
                widths[0] = line.width(from);
            }
        }
        let values = evaluation.values.iter();
        let values = values.map(|totals| Value { reward: totals[REWARD], work: totals[WORK] });
        let noise = widths[0] + widths[1];
        Snapshot { policy, values: values.collect(), lines: evaluation.lines, from, to, noise }
    }

    /// Notes what the lines show over part of its span, at which no range will look.
    fn inspect(&self, task: &Task, arm: &Reduced, [from, to]: [f64; 2], findings: &mut Findings) {
        let span = Span::new(from, to, self.noise, task);
        findings.inspect(task, arm, &self.lines, &self.policy, span);
    }

    /// The policy that takes one action everywhere, and so begins or ends the path.
    pub(super) fn of_one_action(
        task: &Task,
        arm: &Reduced,
        pattern: &Pattern,
        action: bool,
    ) -> Result<(Self, Findings), Halt> {
        let policy = vec![action; arm.states()];
        let evaluation = Evaluation::new(arm, pattern, &policy, None, task.settings.runner)?;
        // Every slope is 1 or more, so one that is lost in noise shows that doubles will not do.
        if !evaluation.lines.iter().all(|line| line.turns_against(true)) {
            return Err(Halt::Imprecise);
        }
        let snapshot = Snapshot::new(arm, policy, evaluation);
        let mut findings = Findings::default();
        findings.factorisations = 1;
        let inner_end = if action { snapshot.to } else { snapshot.from };
        snapshot.inspect(task, arm, [inner_end; 2], &mut findings);
        Ok((snapshot, findings))
    }

    /// A policy that is optimal at this penalty of a range.
    pub(super) fn inside(
        range: &Range,
        penalty: f64,
        policy: Vec<bool>,
        evaluation: Evaluation,
        task: &Task,
        findings: &mut Findings,
    ) -> Self {
        let arm = range.arm;
        let mut snapshot = Snapshot::new(arm, policy, evaluation);
        let [lowest, highest] = range.ends();
        snapshot.from = snapshot.from.clamp(lowest, penalty);
        snapshot.to = snapshot.to.clamp(penalty, highest);
        snapshot.inspect(task, arm, [snapshot.from, snapshot.to], findings);
        snapshot
    }

    /// The same on a censored arm that has these states.
    pub(super) fn of_states(&self, kept: &[u32]) -> Self {
        fn picked<T: Copy>(all: &[T], kept: &[u32]) -> Vec<T> {
            kept.iter().map(|&state| all[state as usize]).collect()
        }
        Snapshot {
            policy: picked(&self.policy, kept),
            lines: picked(&self.lines, kept),
            values: picked(&self.values, kept),
            ..*self
        }
    }
}
