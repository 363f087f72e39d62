//! An optimal policy with about half of a range's flips on each side.
//!
//! Any penalty will do, so the first steps of policy iteration also move the penalty: to the median
//! of the roots as their policy sees them.

use super::Range;
use super::snapshot::Snapshot;
use crate::path::follow::Halt;
use crate::path::system::{greater, lesser};
use crate::sparse::algebra::reduced::Reduced;
use crate::sparse::cost::Cost;
use crate::sparse::evaluation::Evaluation;
use crate::sparse::findings::Findings;
use crate::sparse::line::{Line, sign};
use crate::sparse::task::Task;
use crate::tolerances::{ROUNDINGS, SAME_PENALTY};

/// After these many steps the penalty stays, so that the iteration must end.
const MOVING_STEPS: usize = 2;

/// `None` if pivoting through the range is cheaper.
pub(super) fn find(
    range: &Range,
    task: &Task,
    findings: &mut Findings,
) -> Result<Option<Snapshot>, Halt> {
    let differing: Vec<usize> = range.differing().collect();
    let flips = differing.len();
    let cost = Cost::of(range.arm, range.pattern);
    let is_forced = task.settings.algorithm.is_some() && flips > 2;
    if range.splits_left == 0 || flips < 2 || !(is_forced || cost.favours_splitting(flips)) {
        return Ok(None);
    }
    let mut guesses: Vec<(f64, usize)> =
        differing.iter().map(|&state| (first_guess(range, state), state)).collect();
    let mut penalty = median(&mut guesses);
    let mut policy = range.lower.policy.clone();
    guesses[..flips / 2].iter().for_each(|&(_, state)| policy[state] = !policy[state]);

    let most_steps = 8 + (cost.pivoting(flips) / cost.evaluation() / 2.0) as usize;
    let mut roundings = 1.0;
    for step in 0..most_steps {
        let evaluation =
            Evaluation::new(range.arm, range.pattern, &policy, None, task.settings.runner)?;
        findings.factorisations += 1;
        if step < MOVING_STEPS {
            for (guess, state) in &mut guesses {
                *guess = root_within(range, &evaluation.lines[*state], *state).unwrap_or(*guess);
            }
            penalty = median(&mut guesses);
        }
        let worst = improve(task, range.arm, &mut policy, &evaluation.lines, penalty, roundings);
        if worst <= roundings {
            return Ok(Some(Snapshot::inside(range, penalty, policy, evaluation, task, findings)));
        }
        // A shortfall that is let pass moves other roots, in a second run too. So more is let pass
        // only once the changes may be mere noise, which would never end.
        if worst <= ROUNDINGS {
            roundings = lesser(ROUNDINGS, 2.0 * roundings);
        }
    }
    Ok(None)
}

/// The middle one of three guesses: the root of each end's line, and that of the chord.
fn first_guess(range: &Range, state: usize) -> f64 {
    let [from, to] = range.ends();
    let lines = [range.lower, range.upper].map(|end| end.lines[state]);
    let share = lines[0].at(from) / (lines[0].at(from) - lines[1].at(to));
    let chord = (1.0 - share) * from + share * to;
    let chord = if chord.is_nan() { from } else { chord.clamp(from, to) };
    let [one, other] = lines.map(|line| root_within(range, &line, state).unwrap_or(chord));
    chord.clamp(one.min(other), one.max(other))
}

/// Where this line would end the action that the state has at the start of the range.
fn root_within(range: &Range, line: &Line, state: usize) -> Option<f64> {
    let [from, to] = range.ends();
    line.turns_against(range.lower.policy[state]).then(|| line.root().clamp(from, to))
}

/// Leaves the lower half of the guesses first.
fn median(guesses: &mut [(f64, usize)]) -> f64 {
    let by_guess = |one: &(f64, usize), other: &(f64, usize)| {
        one.0.total_cmp(&other.0).then(one.1.cmp(&other.1))
    };
    guesses.select_nth_unstable_by(guesses.len() / 2, by_guess).1.0
}

/// Changes each action that is the worse one by more than these `roundings`, and returns the
/// largest shortfall, in roundings too.
fn improve(
    task: &Task,
    arm: &Reduced,
    policy: &mut [bool],
    lines: &[Line],
    penalty: f64,
    roundings: f64,
) -> f64 {
    let mut worst = 0.0;
    for state in arm.free_states() {
        let line = &lines[state];
        let one_rounding = greater(f64::MIN_POSITIVE, line.noise(penalty) / ROUNDINGS);
        let mut advantage = line.at(penalty);
        if task.system.gittins {
            advantage -= benefit_of_doubt(line, penalty, task.near(arm, state));
        }
        let shortfall = -sign(policy[state]) * advantage / one_rounding;
        policy[state] ^= shortfall > roundings;
        worst = greater(worst, shortfall);
    }
    worst
}

/// What a state of a rested arm is granted for going on, if its line is steep.
///
/// A policy's root is only a lower bound on a Gittins index. So a state that goes on in error is
/// off by its line's width, but one that stops in error is off by all the noise. The first is
/// chosen where it is a tie and the second is not.
fn benefit_of_doubt(line: &Line, penalty: f64, near: f64) -> f64 {
    let tie = SAME_PENALTY * (near + penalty.abs());
    let noise = line.noise(penalty);
    if line.width(penalty) <= tie && noise > ROUNDINGS * tie { noise } else { 0.0 }
}
