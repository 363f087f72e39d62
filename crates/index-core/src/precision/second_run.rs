//! Measuring an error: the arm is solved again with every rounding changed, and the two results
//! are compared.

use crate::Analysis;
use crate::path::follow::Halt;
use crate::path::system::System;
use crate::tolerances::GAP_MARGIN;

/// Not a power of two, so that rewards in this many units round differently.
const OTHER_UNIT: f64 = 1.37;

pub(crate) fn in_other_unit<'a>(system: &System<'a>) -> System<'a> {
    let unit = system.unit * OTHER_UNIT;
    System { unit, per_unit: 1.0 / unit, ..*system }
}

/// An action's chance at this position, moved up or down by one rounding.
///
/// The two actions move apart. Moved alike, two chances near 1 would keep their tiny difference,
/// and so hide how much turns on it.
pub(crate) fn nudged(action: usize, position: u64, chance: f64) -> f64 {
    // The top bit of Fibonacci hashing falls into no pattern that a matrix could share.
    let rising_action = position.wrapping_mul(0x9e37_79b9_7f4a_7c15) >> 63;
    chance * if action as u64 == rising_action { 1.0 + f64::EPSILON } else { 1.0 - f64::EPSILON }
}

/// The analysis with its measured error, which is `floor` at least.
pub(crate) fn compared(
    analysis: Analysis,
    floor: f64,
    other_roots: Result<Vec<Vec<f64>>, Halt>,
    system: &System,
) -> Result<Analysis, Halt> {
    let gap = match other_roots {
        Ok(other_roots) => largest_gap(system, &analysis.roots, &other_roots),
        Err(Halt::Interrupted) => return Err(Halt::Interrupted),
        Err(_) => f64::INFINITY,
    };
    Ok(Analysis { error: floor.max(GAP_MARGIN * gap), ..analysis })
}

/// The largest relative gap between two runs' roots.
fn largest_gap(system: &System, first: &[Vec<f64>], second: &[Vec<f64>]) -> f64 {
    let mut largest: f64 = 0.0;
    for (state, (ours, theirs)) in first.iter().zip(second).enumerate() {
        if ours.len() != theirs.len() {
            return f64::INFINITY;
        }
        for (&ours, theirs) in ours.iter().zip(theirs) {
            largest = largest.max((ours - theirs).abs() / system.size_of(state, ours));
        }
    }
    largest
}
