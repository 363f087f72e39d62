//! Indices that rest on a reward that was never seen, and so have no bound on one side.

use index_core::{Effort, Solver};

use crate::LearnError;
use crate::estimate::evidence::Evidence;

/// Rewards never seen are tried at this many times their doubt, on either side of their guess.
const STRESS: f64 = 2.0;
/// An end is open if that moves the index by this share of its interval, or of the rewards' move.
const NOTABLE_SHARE: f64 = 0.25;

/// For each kept state, whether its index is unbounded below, and above. `width` gives that of its
/// 95% interval.
pub(super) fn find(
    evidence: &Evidence,
    indices: &[f64],
    width: impl Fn(usize) -> f64,
    solver: &Solver,
    effort: &Effort,
) -> Result<Vec<[bool; 2]>, LearnError> {
    let mut open_ends = vec![[false; 2]; evidence.size()];
    let doubt = evidence.pairs.iter().map(|pair| pair.unbounded_doubt()).fold(0.0, f64::max);
    if doubt == 0.0 {
        return Ok(open_ends);
    }
    let solver = solver.clone().tolerance(1e-4).effort(effort.clone().shared_by(2));
    for shift in [-STRESS, STRESS] {
        let Some(arm) = evidence.arm_with_guesses(shift)? else { break };
        for (position, stressed) in solver.ewisc(&arm)?.indices().iter().enumerate() {
            let moved = stressed - indices[position];
            // An index that no draw moves may still move by rounding.
            let notable = NOTABLE_SHARE * width(position).min(STRESS * doubt) + 1e-6 * doubt;
            open_ends[position][usize::from(moved > 0.0)] |= moved.abs() > notable;
        }
    }
    Ok(open_ends)
}
