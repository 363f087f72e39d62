//! The path among a few states, as if no other could flip.
//!
//! It is the rule of [`crate::path::follow`]. A column of `X` is brought up to date only when its
//! state flips, by replaying the earlier flips on it.

use super::Path;
use super::table::Table;
use crate::parallel::vectorised;
use crate::path::system::greater;
use crate::sparse::evaluation::Evaluation;
use crate::sparse::findings::Crossing;
use crate::sparse::line::{Line, sign};
use crate::sparse::remarks::{Remarks, Span};
use crate::tolerances::RISKY_PIVOT;

pub(super) struct Step {
    pub(super) state: usize,
    pub(super) crossing: Crossing,
}

/// A penalty that a walk rose to.
pub(super) struct Checkpoint {
    /// It is the end of this.
    pub(super) span: Span,
    pub(super) steps_before: usize,
    /// What each member gains there by its new action. With these as extra rewards, the evaluated
    /// policy has the values of the walk's.
    pub(super) gains: Vec<f64>,
}

#[derive(Default)]
pub(super) struct Walk {
    pub(super) steps: Vec<Step>,
    /// The first is that of the first step.
    pub(super) checkpoints: Vec<Checkpoint>,
}

struct Member {
    state: usize,
    near: f64,
    action: bool,
    evaluated_action: bool,
    last_action: bool,
    line: Line,
    /// Made-up errors in `c` and `d`, of the true ones' size. Flips act on them as on those.
    probes: [f64; 2],
}

/// `1 + ε·X[σ,σ]` for the member `σ` in this slot.
#[derive(Clone, Copy)]
struct Pivot {
    slot: usize,
    value: f64,
    /// Its relative error, in roundings. A small pivot is the result of a cancellation.
    loss: f64,
}

pub(super) struct Window<'a> {
    path: &'a Path<'a>,
    members: Vec<Member>,
    /// `X` as it was at the evaluation.
    table: Table,
    /// The flips so far, and the `w` of each.
    flips: Vec<Pivot>,
    updates: Vec<f64>,
}

impl<'a> Window<'a> {
    pub(super) fn new(path: &'a Path, evaluation: &Evaluation, states: &[usize]) -> Self {
        let member = |(slot, &state): (usize, &usize)| {
            let line = evaluation.lines[state];
            // The top bit of Fibonacci hashing falls into no pattern that an arm could share.
            let direction = sign((slot as u32).wrapping_mul(0x9e37_79b9) >> 31 == 1);
            Member {
                state,
                near: path.task.near(path.arm, state),
                action: path.policy[state],
                evaluated_action: path.policy[state],
                last_action: path.stretch.last_policy[state],
                line,
                probes: [direction * line.c_size, direction * line.d_size],
            }
        };
        Window {
            path,
            members: states.iter().enumerate().map(member).collect(),
            table: Table::new(path, evaluation, states),
            flips: Vec::new(),
            updates: Vec::with_capacity(states.len() * states.len()),
        }
    }

    /// Goes on until no member has a root ahead, or a new evaluation is needed.
    pub(super) fn walk(mut self) -> Walk {
        vectorised(
            #[inline(always)]
            || self.walk_inline(),
        )
    }

    #[inline(always)]
    fn walk_inline(&mut self) -> Walk {
        let mut walk = Walk::default();
        let mut penalty = self.path.penalty;
        let mut last_width = self.path.width;
        // Whether a root has lain behind the penalty since the last checkpoint.
        let mut has_lagged = false;
        let mut unfinished = self.path.unfinished;
        let mut column = vec![0.0; self.members.len()];
        // States may come back, but each flip makes the next one dearer.
        while unfinished > 0 && walk.steps.len() < 2 * self.members.len() {
            let Some(pivot) = self.choose(&mut column) else { break };
            let member = &self.members[pivot.slot];
            let root = member.line.root();
            let next_penalty = self.path.within_stretch(root).max(penalty);
            let width = greater(member.line.width(root), next_penalty - root);
            let span = Span::new(penalty, next_penalty, last_width + width, self.path.task);
            let is_first = walk.steps.is_empty();
            let error = width / (member.near + root.abs());
            if !is_first && (error > self.path.tolerated_error() || self.is_remarkable(span)) {
                break;
            }
            if is_first || next_penalty > penalty {
                // A late flip makes the other advantages jump, and they may recover by the next root.
                if has_lagged {
                    walk.checkpoints.push(self.checkpoint(Span::point(penalty), walk.steps.len()));
                }
                walk.checkpoints.push(self.checkpoint(span, walk.steps.len()));
                has_lagged = false;
            }
            has_lagged |= root < next_penalty;
            penalty = next_penalty;
            last_width = width;
            let crossing = Crossing { state: self.path.arm.origins[member.state], root, width };
            walk.steps.push(Step { state: member.state, crossing });
            if member.action == member.last_action {
                unfinished += 1;
            } else {
                unfinished -= 1;
            }
            if pivot.value < RISKY_PIVOT {
                break;
            }
            self.flip(pivot, &column);
        }
        walk
    }

    #[inline(always)]
    fn next_root(&self, member: &Member) -> f64 {
        self.path.next_root(&member.line, member.action, member.last_action)
    }

    /// The pivot of the member to flip next, with its column left in `column`.
    #[inline(always)]
    fn choose(&self, column: &mut [f64]) -> Option<Pivot> {
        let mut first = None;
        let mut least = f64::INFINITY;
        for (slot, member) in self.members.iter().enumerate() {
            if member.line.turns_against(member.action) && member.line.root() < least {
                let root = self.next_root(member);
                if root < least {
                    least = root;
                    first = Some(slot);
                }
            }
        }
        let first = first?;
        // A pivot of 0 leads to a multichain policy, which a state that ties may avoid.
        let tied_below = least + self.members[first].line.width(least);
        let is_tied =
            |&slot: &usize| slot != first && self.next_root(&self.members[slot]) <= tied_below;
        for slot in [first].into_iter().chain((0..self.members.len()).filter(is_tied)) {
            let pivot = self.pivot(slot, column);
            if pivot.value >= RISKY_PIVOT {
                return Some(pivot);
            }
        }
        Some(Pivot { slot: first, value: 0.0, loss: f64::INFINITY })
    }

    /// Also writes the present `X[:,σ]` to `column`.
    #[inline(always)]
    fn pivot(&self, slot: usize, column: &mut [f64]) -> Pivot {
        let size = self.members.len();
        column.copy_from_slice(self.table.column(slot));
        let mut error = greater(1.0, self.table.sizes(slot)[slot]);
        for (earlier, update) in self.flips.iter().zip(self.updates.chunks_exact(size)) {
            let weight = column[earlier.slot];
            // Products of smaller numbers are subnormal, and so are slow.
            if weight.abs() > f64::MIN_POSITIVE.sqrt() {
                column.iter_mut().zip(update).for_each(|(entry, w)| *entry -= weight * w);
                error = greater(error, earlier.loss * (weight * update[slot]).abs());
            }
        }
        let value = 1.0 + sign(self.members[slot].action) * column[slot];
        Pivot { slot, value, loss: greater(1.0, error / value) }
    }

    #[inline(always)]
    fn flip(&mut self, pivot: Pivot, column: &[f64]) {
        let Member { line, probes, action, .. } = self.members[pivot.slot];
        self.members[pivot.slot].action = !action;
        let factor = sign(action) / pivot.value;
        let start = self.updates.len();
        self.updates.extend(column.iter().map(|entry| factor * entry));
        self.flips.push(pivot);
        let entries = self.updates[start..].iter().zip(self.table.sizes(pivot.slot));
        for (member, (&w, entry_size)) in self.members.iter_mut().zip(entries) {
            member.line.c -= w * line.c;
            member.line.d -= w * line.d;
            member.probes[0] -= w * probes[0];
            member.probes[1] -= w * probes[1];
            let w_size = greater(pivot.loss * w.abs(), factor.abs() * entry_size);
            let c_size = greater(member.probes[0].abs(), w_size * line.c.abs());
            let d_size = greater(member.probes[1].abs(), w_size * line.d.abs());
            member.line.c_size = greater(member.line.c_size, c_size);
            member.line.d_size = greater(member.line.d_size, d_size);
        }
    }

    /// Whether the lines show something new over this span, which an evaluation must confirm.
    #[inline(always)]
    fn is_remarkable(&self, span: Span) -> bool {
        let known = self.path.findings.remarks;
        let mut remarks = Remarks::knowing(known.has_rising_advantage);
        let states =
            self.members.iter().map(|member| (&member.line, member.action, || member.near));
        remarks.inspect(states, span, self.path.task);
        remarks.error > self.path.tolerated_error().max(known.error)
            || remarks.has_rising_advantage != known.has_rising_advantage
    }

    #[inline(always)]
    fn checkpoint(&self, span: Span, steps_before: usize) -> Checkpoint {
        let gain = |member: &Member| {
            let has_changed = member.action != member.evaluated_action;
            if has_changed { sign(member.action) * member.line.at(span.to) } else { 0.0 }
        };
        Checkpoint { span, steps_before, gains: self.members.iter().map(gain).collect() }
    }
}
