//! Which states keep one action over a whole range, known from its two ends alone.
//!
//! The value of each action in a state is convex in the penalty, and its slope is minus its work.
//! So it lies above its two tangents and below its chord, and its work only falls.

use super::Range;
use super::snapshot::{Snapshot, Value};
use crate::path::system::{greater, lesser};
use crate::sparse::line::sign;
use crate::sparse::task::Task;
use crate::tolerances::SAME_PENALTY;

/// The action of each state that may be censored.
pub(super) fn fixed_actions(range: &Range, task: &Task, is_rise_known: bool) -> Vec<Option<bool>> {
    let [from, to] = range.ends();
    let finest = task.system.finest();
    let rises_matter =
        !is_rise_known && to - from > SAME_PENALTY * (finest + 0f64.clamp(from, to).abs());
    let fixed_action = |state: usize| {
        let action = range.lower.policy[state];
        if !range.arm.is_free[state] {
            return Some(action);
        }
        if action != range.upper.policy[state] {
            return None;
        }
        // In a rested arm, no state comes back and no advantage rises.
        if task.system.gittins {
            return Some(action);
        }
        let size = task.near(range.arm, state) + 0f64.clamp(from, to).abs();
        let keeps_falling = !rises_matter || cannot_rise(range, state);
        (keeps_falling && cannot_flip(range, state, size)).then_some(action)
    };
    (0..range.arm.states()).map(fixed_action).collect()
}

/// The slope `d` is the work of action 1 less that of action 0, and each is known at both ends.
fn cannot_rise(range: &Range, state: usize) -> bool {
    let work = |end: &Snapshot, action: bool| {
        let changes = action != end.policy[state];
        end.values[state].work + if changes { sign(action) * end.lines[state].d } else { 0.0 }
    };
    work(range.upper, true) - work(range.lower, false) >= -range.lower.lines[state].slope_noise()
}

/// The chosen action's tangents cross a share `x` of the way along, and lie `x·up` below its chord
/// there. So its margin is at least `(1 − x)·first + x·last − x·up`.
fn cannot_flip(range: &Range, state: usize, size: f64) -> bool {
    let [from, to] = range.ends();
    let lines = [range.lower, range.upper].map(|end| end.lines[state]);
    let sign = sign(range.lower.policy[state]);
    let first_margin = sign * lines[0].at(from);
    let last_margin = sign * lines[1].at(to);

    let [first, last] = [range.lower, range.upper].map(|end| end.values[state]);
    let at = |value: Value, penalty: f64| value.reward - penalty * value.work;
    // `up` is the height of the value above the first tangent at the far end, and `down` likewise.
    let up = greater(0.0, at(last, to) - at(first, to));
    let down = greater(0.0, at(first, from) - at(last, from));
    let x = if up + down > 0.0 { down / (up + down) } else { 0.0 };
    let least_margin = (1.0 - x) * first_margin + x * last_margin - x * up;

    // A margin that is lost in noise is a tie, and may be let pass. But the noise at one end, such
    // as that of a penalty of 1e30, is no excuse in the rest of the range.
    let noises = [lines[0].noise(from), lines[1].noise(to)];
    let excused = lesser(lesser(noises[0], noises[1]), SAME_PENALTY * size);
    least_margin - greater(noises[0], noises[1]) >= -2.0 * excused
}
