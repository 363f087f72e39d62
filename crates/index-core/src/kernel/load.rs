//! An arm's rows, turned into the columns of a matrix.

use std::ops::Range;

use super::dense::{STRIP, Square};
use crate::parallel::{Runner, vectorised};

/// Rows that are turned together, so that each cache line is written whole.
const TILE: usize = 8;
/// Columns that are read together, as one vector.
const ACROSS: usize = 4;

/// Fills `target[i,j]` with `entry(first[j], second[j])`, where `[first, second] = rows(i)`.
pub(super) fn load<'p>(
    runner: Runner,
    target: &mut Square,
    rows: impl Fn(usize) -> [&'p [f64]; 2] + Sync,
    entry: impl Fn(f64, f64) -> f64 + Sync,
) {
    let states = target.view().nrows();
    let stride = target.stride();
    let load_strip = |strip: Range<usize>, columns: &mut [f64]| {
        vectorised(
            #[inline(always)]
            || {
                // A tile's rows are worked out side by side first, where they can be read in any order.
                let mut staged = vec![[[0.0; ACROSS]; TILE]; strip.len().div_ceil(ACROSS)];
                for top in (0..states).step_by(TILE) {
                    for offset in 0..TILE {
                        // Rows past the end repeat the last one, and land in the padding.
                        let [first, second] = rows((top + offset).min(states - 1));
                        stage(
                            [&first[strip.clone()], &second[strip.clone()]],
                            &entry,
                            offset,
                            &mut staged,
                        );
                    }
                    for (block, columns) in staged.iter().zip(columns.chunks_mut(ACROSS * stride)) {
                        for (across, column) in (0..ACROSS).zip(columns.chunks_exact_mut(stride)) {
                            let turned: [f64; TILE] =
                                std::array::from_fn(|offset| block[offset][across]);
                            column[top..top + TILE].copy_from_slice(&turned);
                        }
                    }
                }
            },
        );
    };
    runner.split(0..states, STRIP, target.padded_mut(), &load_strip, &|(), ()| ());
}

#[inline(always)]
fn stage(
    [first, second]: [&[f64]; 2],
    entry: &impl Fn(f64, f64) -> f64,
    offset: usize,
    staged: &mut [[[f64; ACROSS]; TILE]],
) {
    let (first, first_rest) = first.as_chunks::<ACROSS>();
    let (second, second_rest) = second.as_chunks::<ACROSS>();
    for ((block, first), second) in staged.iter_mut().zip(first).zip(second) {
        block[offset] = std::array::from_fn(|across| entry(first[across], second[across]));
    }
    for (across, (&first_entry, &second_entry)) in first_rest.iter().zip(second_rest).enumerate() {
        staged[first.len()][offset][across] = entry(first_entry, second_entry);
    }
}
