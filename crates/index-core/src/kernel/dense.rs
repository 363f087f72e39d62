//! Column-major storage, and matrix products spread over threads.

use faer::linalg::matmul::matmul;
use faer::prelude::ReborrowMut;
use faer::{Accum, MatMut, MatRef, Par};

use crate::parallel::Runner;

/// Columns that one thread takes at a time.
pub(super) const STRIP: usize = 192;
/// Doubles in a cache line.
const LINE: usize = 8;
/// faer runs a third faster when the left operand is this small, and so stays in the L2 cache.
const CACHED_ENTRIES: usize = 30_720;
const TILE_SIDE: usize = 256;
/// A multiple of the rows that faer's kernels take at once.
const KERNEL_ROWS: usize = 24;
/// A product with fewer multiplications than this is not worth a second thread.
const SPLIT_WORK: usize = 1 << 20;
/// Pieces narrower than this would spend too long packing the operand that they share.
const SPLIT_WIDTH: usize = 256;

/// A square matrix whose columns start on cache lines.
pub(crate) struct Square {
    data: Vec<f64>,
    offset: usize,
    size: usize,
    stride: usize,
}

impl Square {
    /// Pages are first touched by whichever thread fills them.
    pub(crate) fn zeros(size: usize) -> Self {
        // An odd number of lines keeps the entries of a row in different cache sets.
        let stride = (size.div_ceil(LINE) | 1) * LINE;
        let data = vec![0.0; stride * size + LINE];
        let offset = data.as_ptr().align_offset(LINE * size_of::<f64>()) % LINE;
        Square { data, offset, size, stride }
    }

    pub(crate) fn stride(&self) -> usize {
        self.stride
    }

    /// All columns, each padded to the stride.
    pub(crate) fn padded_mut(&mut self) -> &mut [f64] {
        &mut self.data[self.offset..][..self.stride * self.size]
    }

    #[inline(always)]
    pub(crate) fn column(&self, column: usize) -> &[f64] {
        &self.data[self.offset + column * self.stride..][..self.size]
    }

    pub(crate) fn column_mut(&mut self, column: usize) -> &mut [f64] {
        &mut self.data[self.offset + column * self.stride..][..self.size]
    }

    pub(crate) fn copy_column(&mut self, from: usize, to: usize, rows: usize) {
        let stride = self.stride;
        self.padded_mut().copy_within(from * stride..from * stride + rows, to * stride);
    }

    pub(crate) fn view(&self) -> MatRef<'_, f64> {
        let padded = &self.data[self.offset..][..self.stride * self.size];
        MatRef::from_column_major_slice(padded, self.stride, self.size).subrows(0, self.size)
    }

    pub(crate) fn view_mut(&mut self) -> MatMut<'_, f64> {
        let size = self.size;
        self.whole_lines_mut().subrows_mut(0, size)
    }

    /// The matrix, with as much of the padding as fills the last cache line of each column.
    pub(super) fn whole_lines_mut(&mut self) -> MatMut<'_, f64> {
        let size = self.size;
        let stride = self.stride;
        let padded = MatMut::from_column_major_slice_mut(self.padded_mut(), stride, size);
        padded.subrows_mut(0, size.next_multiple_of(LINE))
    }
}

/// `target += factor·left·right`, on this thread.
#[inline(never)]
pub(crate) fn add_product(
    mut target: MatMut<f64>,
    factor: f64,
    left: MatRef<f64>,
    right: MatRef<f64>,
) {
    let (rows, depth) = left.shape();
    let columns = right.ncols();
    if columns == 1 || rows * depth <= CACHED_ENTRIES {
        return matmul(target, Accum::Add, left, right, factor, Par::Seq);
    }
    let pieces = |length: usize, most: usize, multiple: usize| {
        let size = length.div_ceil(length.div_ceil(most).max(1)).max(1).next_multiple_of(multiple);
        (0..length).step_by(size).map(move |start| start..length.min(start + size))
    };
    for across in pieces(columns, TILE_SIDE, 4) {
        for inner in pieces(depth, TILE_SIDE, 8) {
            for down in pieces(rows, CACHED_ENTRIES / inner.len(), KERNEL_ROWS) {
                let left = left.get(down.clone(), inner.clone());
                let right = right.get(inner.clone(), across.clone());
                matmul(
                    target.rb_mut().get_mut(down, across.clone()),
                    Accum::Add,
                    left,
                    right,
                    factor,
                    Par::Seq,
                );
            }
        }
    }
}

/// `target −= left·right`, halved along the longer side of `target` while that pays.
pub(super) fn subtract_product(
    runner: Runner,
    target: MatMut<f64>,
    left: MatRef<f64>,
    right: MatRef<f64>,
) {
    let (rows, columns) = target.shape();
    if rows * columns * left.ncols() < SPLIT_WORK || rows.max(columns) < SPLIT_WIDTH {
        return add_product(target, -1.0, left, right);
    }
    let half = aligned_half(rows.max(columns));
    let (targets, lefts, rights) = if rows >= columns {
        (target.split_at_row_mut(half), left.split_at_row(half), (right, right))
    } else {
        (target.split_at_col_mut(half), (left, left), right.split_at_col(half))
    };
    runner.join(
        || subtract_product(runner, targets.0, lefts.0, rights.0),
        || subtract_product(runner, targets.1, lefts.1, rights.1),
    );
}

/// About half of `length`, on a cache line.
pub(super) fn aligned_half(length: usize) -> usize {
    (length / 2).next_multiple_of(LINE)
}

#[inline(always)]
pub(super) fn as_slice(matrix: MatMut<'_, f64>, column: usize) -> &mut [f64] {
    let column = matrix.col_mut(column).try_as_col_major_mut();
    column.expect("all matrices here are column-major").as_slice_mut()
}

/// `target −= Σ weights[k]·columns[:,k]`. Each flip needs one of these, and a general product
/// spends as long in getting ready as in doing it.
#[inline(always)]
pub(super) fn subtract_columns(target: &mut [f64], columns: MatRef<f64>, weights: &[f64]) {
    const AT_ONCE: usize = 4;
    let length = target.len();
    let column = |at: usize| {
        let column =
            columns.col(at).try_as_col_major().expect("all matrices here are column-major");
        &column.as_slice()[..length]
    };
    let (groups, rest) = weights.as_chunks::<AT_ONCE>();
    for (group, weights) in groups.iter().enumerate() {
        let [a, b, c, d] = [0, 1, 2, 3].map(|offset| group * AT_ONCE + offset);
        let (a, b, c, d) = (column(a), column(b), column(c), column(d));
        for row in 0..length {
            target[row] -= (weights[0] * a[row] + weights[1] * b[row])
                + (weights[2] * c[row] + weights[3] * d[row]);
        }
    }
    for (at, weight) in (groups.len() * AT_ONCE..).zip(rest) {
        target.iter_mut().zip(column(at)).for_each(|(entry, other)| *entry -= weight * other);
    }
}
