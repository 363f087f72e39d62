//! Gauss–Jordan steps on a few columns, below the recursion of [`super::divide`].
//!
//! Columns come with their padding, so they are whole vectors and no loop has a remainder.

use faer::{MatMut, MatRef};
use pulp::{Arch, Simd, WithSimd};

use super::dense::as_slice;
use super::scan::position_of_largest;

/// The most columns in a panel.
pub(super) const PANEL: usize = 8;

type Row = [f64; PANEL];
/// Those past the panel's width are empty.
type Columns<'a> = [&'a mut [f64]; PANEL];

/// Eliminates every column of `panel`, with pivots from its first `rows` rows.
pub(super) fn eliminate(panel: MatMut<f64>, rows: usize, swaps: &mut [usize]) {
    Arch::new().dispatch(Elimination { columns: columns_of(panel), rows, swaps });
}

/// Repeats on `panel` the elimination whose pivot rows are `steps`.
pub(super) fn replay(steps: MatRef<f64>, panel: MatMut<f64>) {
    Arch::new().dispatch(Replay { steps, columns: columns_of(panel) });
}

fn columns_of(panel: MatMut<'_, f64>) -> Columns<'_> {
    let mut columns = panel.col_iter_mut().map(|column| as_slice(column.as_mat_mut(), 0));
    std::array::from_fn(|_| columns.next().unwrap_or_default())
}

struct Elimination<'a> {
    columns: Columns<'a>,
    rows: usize,
    swaps: &'a mut [usize],
}

impl WithSimd for Elimination<'_> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) {
        let Elimination { mut columns, rows, swaps } = self;
        let width = swaps.len();
        // A step runs over all rows and so spoils the pivot rows, which are put back at the end.
        let mut pivot_rows = [[0.0; PANEL]; PANEL];
        for step in 0..width {
            swaps[step] = position_of_largest(&columns[step][step..rows]);
            let pivot_row = step + swaps[step];
            for (column, entry) in columns[..width].iter().zip(&mut pivot_rows[step]) {
                *entry = column[pivot_row];
            }
            if pivot_row != step {
                columns[..width].iter_mut().for_each(|column| column[pivot_row] = column[step]);
            }
            apply_step(simd, &mut columns, step, pivot_rows[step]);
        }
        for (at, column) in columns[..width].iter_mut().enumerate() {
            (0..width).for_each(|step| column[step] = pivot_rows[step][at]);
        }
    }
}

struct Replay<'a> {
    steps: MatRef<'a, f64>,
    columns: Columns<'a>,
}

impl WithSimd for Replay<'_> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) {
        let Replay { steps, mut columns } = self;
        let width = steps.ncols();
        let mut pivot_rows = [[0.0; PANEL]; PANEL];
        for (step, pivot_row) in pivot_rows[..width].iter_mut().enumerate() {
            (0..width).for_each(|column| pivot_row[column] = steps[(step, column)]);
        }
        if width == PANEL {
            return apply_all_steps(simd, &mut columns, pivot_rows);
        }
        for (step, &pivot_row) in pivot_rows[..width].iter().enumerate() {
            apply_step(simd, &mut columns, step, pivot_row);
        }
    }
}

/// What a step multiplies by: `1/pivot` for its own column, and `−entry` for the others.
#[inline(always)]
fn factors(pivot_row: Row, step: usize) -> Row {
    let mut factors = pivot_row.map(|entry| -entry);
    factors[step] = 1.0 / pivot_row[step];
    factors
}

#[inline(always)]
fn vectors<'a, S: Simd>(columns: &'a mut Columns) -> [&'a mut [S::f64s]; PANEL] {
    assert!(S::as_simd_f64s(columns[0]).1.is_empty(), "columns come with their padding");
    columns.each_mut().map(|column| S::as_mut_simd_f64s(column).0)
}

/// Divides column `step` by the pivot, and takes its multiples from the other columns.
#[inline(always)]
fn apply_step<S: Simd>(simd: S, columns: &mut Columns, step: usize, pivot_row: Row) {
    let factors = factors(pivot_row, step);
    let columns = vectors::<S>(columns);
    for at in 0..columns[0].len() {
        let unit = simd.mul_f64s(columns[step][at], simd.splat_f64s(factors[step]));
        for column in 0..PANEL {
            if let Some(entry) = columns[column].get_mut(at) {
                *entry = simd.mul_add_e_f64s(simd.splat_f64s(factors[column]), unit, *entry);
            }
        }
        columns[step][at] = unit;
    }
}

/// One vector of rows at a time goes through all the steps, and so never leaves the registers.
#[inline(always)]
fn apply_all_steps<S: Simd>(simd: S, columns: &mut Columns, pivot_rows: [Row; PANEL]) {
    let factors: [Row; PANEL] = std::array::from_fn(|step| factors(pivot_rows[step], step));
    let columns = vectors::<S>(columns);
    for at in 0..columns[0].len() {
        let mut held = [simd.splat_f64s(0.0); PANEL];
        for column in 0..PANEL {
            held[column] = columns[column][at];
        }
        for step in 0..PANEL {
            let unit = simd.mul_f64s(held[step], simd.splat_f64s(factors[step][step]));
            for column in 0..PANEL {
                let factor = simd.splat_f64s(factors[step][column]);
                held[column] = simd.mul_add_e_f64s(factor, unit, held[column]);
            }
            held[step] = unit;
        }
        for column in 0..PANEL {
            columns[column][at] = held[column];
        }
    }
}
