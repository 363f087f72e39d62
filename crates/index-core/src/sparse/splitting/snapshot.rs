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
    /// The rewards near the state that flips at `to`.
    near_end: f64,
}

/// `reward − λ·work`.
#[derive(Clone, Copy)]
pub(super) struct Value {
    pub(super) reward: f64,
    pub(super) work: f64,
}

impl Snapshot {
    fn new(task: &Task, arm: &Reduced, policy: Vec<bool>, evaluation: Evaluation) -> Self {
        let mut from = f64::NEG_INFINITY;
        let mut to = f64::INFINITY;
        let mut next_to_flip = 0;
        for state in arm.free_states() {
            let line = &evaluation.lines[state];
            if line.turns_against(policy[state]) && line.root() < to {
                to = line.root();
                next_to_flip = state;
            } else if line.turns_against(!policy[state]) {
                from = from.max(line.root());
            }
        }
        let values = evaluation.values.iter();
        let values = values.map(|totals| Value { reward: totals[REWARD], work: totals[WORK] });
        let near_end = task.near(arm, next_to_flip);
        Snapshot { policy, values: values.collect(), lines: evaluation.lines, from, to, near_end }
    }

    /// Notes what the lines show over part of its span, at which no range will look.
    fn inspect(&self, task: &Task, arm: &Reduced, [from, to]: [f64; 2], findings: &mut Findings) {
        let span = Span::new(from, to, self.near_end);
        for state in arm.free_states() {
            findings
                .remarks
                .inspect(&self.lines[state], self.policy[state], span, || task.near(arm, state));
        }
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
        let snapshot = Snapshot::new(task, arm, policy, evaluation);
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
        let mut snapshot = Snapshot::new(task, arm, policy, evaluation);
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
