//! `B·A⁻¹` by recursive Gauss–Jordan elimination on the columns of `[A; B]`.
//!
//! Once a set of columns `J` is eliminated, with its pivot rows `R` swapped to the top, any other
//! columns `K` catch up by one product: `M[rest,K] −= M[rest,J]·M[R,K]`. Halving `J` recursively
//! makes the whole `8/3·n³` of work matrix products, with no triangular solve. The rows of `B`
//! play no part in choosing pivots, so they replay the same steps afterwards, in independent bands.

use faer::prelude::{Reborrow, ReborrowMut};
use faer::{MatMut, MatRef};

use super::dense::{Square, add_product, aligned_half, as_slice, subtract_product};
use super::panel::{self, PANEL};
use crate::parallel::Runner;
use crate::tolerances::SMALLEST_PIVOT;

/// The most rows of `B` that replay together.
const BAND: usize = 512;

/// What a division found.
pub(super) struct Division {
    /// Column `k` of the result belongs to state `state_at[k]`.
    pub(super) state_at: Vec<usize>,
    pub(super) smallest_pivot: f64,
}

/// Replaces `b` by `b·a⁻¹`, with its columns reordered, and uses up `a`. Both come as
/// [whole lines](Square::whole_lines_mut).
pub(super) fn divide(runner: Runner, mut a: MatMut<f64>, b: MatMut<f64>) -> Division {
    let size = a.ncols();
    let mut swaps = vec![0; size];
    eliminate(runner, a.rb_mut(), size, &mut swaps);
    let size_or_zero = |pivot: f64| if pivot.is_finite() { pivot.abs() } else { 0.0 };
    let smallest_pivot = (0..size).map(|k| size_or_zero(a[(k, k)])).fold(1.0, f64::min);
    if smallest_pivot > 0.0 {
        replay_in_bands(runner, a.rb().subrows(0, size), b, size >= 128);
    }
    let mut state_at: Vec<usize> = (0..size).collect();
    apply_swaps(&mut state_at, &swaps);
    Division { state_at, smallest_pivot }
}

/// The inverse of `a`, unless it is singular to working precision.
pub(crate) fn invert(runner: Runner, mut a: Square) -> Option<Square> {
    let size = a.view().nrows();
    let mut shuffled = Square::zeros(size);
    (0..size).for_each(|k| shuffled.column_mut(k)[k] = 1.0);
    let division = divide(runner.for_states(size), a.whole_lines_mut(), shuffled.whole_lines_mut());
    for (slot, &state) in division.state_at.iter().enumerate() {
        a.column_mut(state).copy_from_slice(shuffled.column(slot));
    }
    (division.smallest_pivot > SMALLEST_PIVOT).then_some(a)
}

/// Eliminates every column of `block`, whose top rows become the pivot rows. Step `k` swaps row
/// `k` with row `k + swaps[k]`. Past the first `rows` rows there is only padding.
fn eliminate(runner: Runner, block: MatMut<f64>, rows: usize, swaps: &mut [usize]) {
    let width = block.ncols();
    if width <= PANEL {
        return panel::eliminate(block, rows, swaps);
    }
    if runner.is_interrupted() {
        return;
    }
    let half = aligned_half(width);
    let (mut left, mut right) = block.split_at_col_mut(half);
    let (left_swaps, right_swaps) = swaps.split_at_mut(half);
    eliminate(runner, left.rb_mut(), rows, left_swaps);
    catch_up(runner, right.rb_mut(), left.rb(), left_swaps);

    let left = left.get_mut(half.., ..);
    let mut right = right.get_mut(half.., ..);
    eliminate(runner, right.rb_mut(), rows - half, right_swaps);
    catch_up(runner, left, right.rb(), right_swaps);
}

fn catch_up(runner: Runner, mut behind: MatMut<f64>, done: MatRef<f64>, swaps: &[usize]) {
    // A is close to dominant on its diagonal, so often no row has moved.
    if swaps.iter().any(|&distance| distance != 0) {
        for column in 0..behind.ncols() {
            apply_swaps(as_slice(behind.rb_mut(), column), swaps);
        }
    }
    let (pivot_rows, rest) = behind.split_at_row_mut(swaps.len());
    subtract_product(runner, rest, done.get(swaps.len().., ..), pivot_rows.rb());
}

fn apply_swaps<T>(entries: &mut [T], swaps: &[usize]) {
    for (step, &distance) in swaps.iter().enumerate() {
        if distance != 0 {
            entries.swap(step, step + distance);
        }
    }
}

fn replay_in_bands(runner: Runner, steps: MatRef<f64>, rows: MatMut<f64>, must_split: bool) {
    if rows.nrows() <= BAND && !must_split {
        return replay(runner, steps, rows);
    }
    let half = aligned_half(rows.nrows());
    let (top, bottom) = rows.split_at_row_mut(half);
    runner.join(
        || replay_in_bands(runner, steps, top, false),
        || replay_in_bands(runner, steps, bottom, false),
    );
}

/// Repeats on `rows` the elimination whose pivot rows are `steps`.
fn replay(runner: Runner, steps: MatRef<f64>, rows: MatMut<f64>) {
    let width = rows.ncols();
    if width <= PANEL {
        return panel::replay(steps, rows);
    }
    if runner.is_interrupted() {
        return;
    }
    let half = aligned_half(width);
    let (left_steps, left_on_right, right_on_left, right_steps) = steps.split_at(half, half);
    let (mut left, mut right) = rows.split_at_col_mut(half);
    replay(runner, left_steps, left.rb_mut());
    add_product(right.rb_mut(), -1.0, left.rb(), left_on_right);
    replay(runner, right_steps, right.rb_mut());
    add_product(left, -1.0, right.rb(), right_on_left);
}
