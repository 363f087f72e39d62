//! `X` with its rank-one updates delayed, and applied in blocks as matrix products.
//!
//! With `k` updates pending, the true matrix is `X − U·V`. The columns of `U` are the `w` of each
//! flip. `V = M·X[pivot rows,:]`, where the small lower-triangular `M` accounts for what earlier
//! updates did to later pivot rows. So a flip reads one column of `X` and never a row.
//!
//! Until a state comes back, only the columns of active states are kept. The Gittins path drops
//! their rows as well.

use faer::prelude::{Reborrow, ReborrowMut};
use faer::{ColMut, ColRef, Mat, MatMut, MatRef};

use super::Tableau;
use super::dense::{STRIP, Square, add_product, as_slice, subtract_columns};
use super::divide::divide;
use super::load::load;
use crate::parallel::Runner;
use crate::path::system::System;

/// Which state each row or column of `X` holds. The first `live` are in use.
struct Places {
    state_at: Vec<usize>,
    place_of: Vec<usize>,
    live: usize,
}

impl Places {
    fn new(state_at: Vec<usize>) -> Self {
        let mut place_of = vec![0; state_at.len()];
        state_at.iter().enumerate().for_each(|(place, &state)| place_of[state] = place);
        Places { live: state_at.len(), state_at, place_of }
    }

    /// Retires `state`. Returns the `(from, to)` move that fills its place.
    fn retire(&mut self, state: usize) -> (usize, usize) {
        self.live -= 1;
        let last = self.live;
        let hole = self.place_of[state];
        self.state_at.swap(last, hole);
        self.place_of[self.state_at[hole]] = hole;
        self.place_of[state] = last;
        (last, hole)
    }
}

pub(crate) struct Blocked<'a> {
    runner: Runner<'a>,
    x: Square,
    rows: Places,
    columns: Places,
    factorisations: usize,
    /// Advantage curves need the rows that the Gittins path is done with.
    keeps_rows: bool,
    drops_rows: bool,
    u: Mat<f64>,
    /// Row `t` of `M` is column `t` here.
    mixing: Mat<f64>,
    /// The row of `X` that each pending update pivoted on.
    pivot_rows: Vec<usize>,
    /// Columns of `V` by state, and how far each has been asked for and worked out.
    v: Vec<f64>,
    v_lengths: Vec<usize>,
    gathered: Vec<f64>,
}

impl<'a> Blocked<'a> {
    pub(crate) fn new(states: usize, runner: Runner<'a>, keeps_rows: bool) -> Self {
        // Longer blocks make better products, but each flip then reads more of U.
        let block = (states / 16).next_multiple_of(8).clamp(16, 64);
        Blocked {
            runner,
            x: Square::zeros(states),
            rows: Places::new((0..states).collect()),
            columns: Places::new((0..states).collect()),
            factorisations: 0,
            keeps_rows,
            drops_rows: false,
            u: Mat::zeros(states, block),
            mixing: Mat::zeros(block, block),
            pivot_rows: Vec::with_capacity(block),
            v: vec![0.0; states * block],
            v_lengths: vec![0; states],
            gathered: Vec::with_capacity(block),
        }
    }

    /// Brings `V[:,state]` up to date.
    #[inline(always)]
    fn complete_v(&mut self, state: usize) {
        let column = self.x.column(self.columns.place_of[state]);
        self.gathered.clear();
        self.gathered.extend(self.pivot_rows.iter().map(|&row| column[row]));
        let v = &mut self.v[state * self.u.ncols()..];
        for step in self.v_lengths[state]..self.pivot_rows.len() {
            v[step] = dot(&self.mixing.col_as_slice(step)[..=step], &self.gathered[..=step]);
        }
        self.v_lengths[state] = self.pivot_rows.len();
    }

    fn forget_pending(&mut self) {
        self.pivot_rows.clear();
        self.v_lengths.fill(0);
    }

    /// Applies the pending updates.
    fn flush(&mut self) {
        let mut moves = Vec::new();
        if self.drops_rows {
            let done: Vec<usize> = self.pivot_rows.iter().map(|&r| self.rows.state_at[r]).collect();
            moves.extend(done.into_iter().map(|state| self.rows.retire(state)));
            for step in 0..self.u.ncols() {
                let column = self.u.col_as_slice_mut(step);
                moves.iter().for_each(|&(from, to)| column[to] = column[from]);
            }
        }
        let stride = self.x.stride();
        let live = self.columns.live;
        let u = self.u.subrows(0, self.rows.live);
        let mixing = self.mixing.transpose();
        let pivot_rows = &self.pivot_rows;
        let update_strip = |strip: std::ops::Range<usize>, entries: &mut [f64]| {
            let mut gathered = Vec::with_capacity(pivot_rows.len() * strip.len());
            for column in entries.chunks_exact_mut(stride) {
                gathered.extend(pivot_rows.iter().map(|&row| column[row]));
                moves.iter().for_each(|&(from, to)| column[to] = column[from]);
            }
            let gathered = MatRef::from_column_major_slice(&gathered, u.ncols(), strip.len());
            let mut v = Mat::zeros(u.ncols(), strip.len());
            add_product(v.rb_mut(), 1.0, mixing, gathered);
            let target = MatMut::from_column_major_slice_mut(entries, stride, strip.len());
            add_product(target.subrows_mut(0, u.nrows()), -1.0, u, v.rb());
        };
        let grain = if live * self.rows.live > 40_000 { STRIP.min(live.div_ceil(2)) } else { live };
        let entries = &mut self.x.padded_mut()[..live * stride];
        self.runner.split(0..live, grain, entries, &update_strip, &|(), ()| ());
        self.forget_pending();
    }
}

impl Tableau<f64> for Blocked<'_> {
    fn factorise(&mut self, system: &System, sign: &[f64]) -> f64 {
        let runner = self.runner;
        let parts = system.parts;
        let discount = system.discount;
        self.forget_pending();
        self.factorisations += 1;
        self.drops_rows = system.gittins && !self.keeps_rows;
        if system.gittins {
            let active = |state| [parts.row(1, state); 2];
            load(runner, &mut self.x, active, |p, _| -discount * p);
            return 1.0;
        }
        let mut a = Square::zeros(parts.states);
        let chosen = |state: usize| [parts.row(usize::from(sign[state] > 0.0), state); 2];
        load(runner, &mut a, chosen, |p, _| -discount * p);
        (0..parts.states).for_each(|state| a.column_mut(state)[state] += 1.0);
        a.column_mut(0).fill(1.0);
        let both = |state| [parts.row(0, state), parts.row(1, state)];
        load(runner, &mut self.x, both, |passive, active| discount * (active - passive));
        self.x.column_mut(0).fill(0.0);

        let division = divide(runner, a.whole_lines_mut(), self.x.whole_lines_mut());
        self.columns = Places::new(division.state_at);
        division.smallest_pivot
    }

    fn add_product(&mut self, weights: &[f64], sum: &mut [f64]) {
        let weights: Vec<f64> = self.columns.state_at.iter().map(|&state| weights[state]).collect();
        let weights = ColRef::from_slice(&weights).as_mat();
        add_product(ColMut::from_slice_mut(sum).as_mat_mut(), 1.0, self.x.view(), weights);
    }

    #[inline(always)]
    fn has_column(&self, state: usize) -> bool {
        self.columns.place_of[state] < self.columns.live
    }

    #[inline(always)]
    fn diagonal(&mut self, state: usize) -> f64 {
        self.complete_v(state);
        let row = self.rows.place_of[state];
        let v = &self.v[state * self.u.ncols()..][..self.pivot_rows.len()];
        let pending = v.iter().enumerate().map(|(step, v)| self.u[(row, step)] * v);
        self.x.column(self.columns.place_of[state])[row] - pending.sum::<f64>()
    }

    #[inline(always)]
    fn column(&mut self, state: usize, column: &mut [f64]) {
        self.complete_v(state);
        let pending = self.pivot_rows.len();
        let live = self.rows.live;
        let block = self.u.ncols();
        let stored = &self.x.column(self.columns.place_of[state])[..live];
        let (earlier, current) = self.u.get_mut(..live, ..pending + 1).split_at_col_mut(pending);
        let current = as_slice(current, 0);
        current.copy_from_slice(stored);
        subtract_columns(current, earlier.rb(), &self.v[state * block..][..pending]);

        let current = &self.u.col_as_slice(pending)[..live];
        if self.drops_rows {
            column.fill(0.0);
            current.iter().zip(&self.rows.state_at).for_each(|(&entry, &at)| column[at] = entry);
        } else {
            column.copy_from_slice(current);
        }
    }

    #[inline(always)]
    fn update(&mut self, state: usize, _: &[f64], factor: f64) {
        let step = self.pivot_rows.len();
        let row = self.rows.place_of[state];
        let w = &mut self.u.col_as_slice_mut(step)[..self.rows.live];
        w.iter_mut().for_each(|entry| *entry *= factor);

        // M[step,:] = e_step − U[row,..step]·M
        self.gathered.clear();
        self.gathered.extend((0..step).map(|earlier| self.u[(row, earlier)]));
        let (earlier, new) = self.mixing.get_mut(.., ..step + 1).split_at_col_mut(step);
        let new = as_slice(new, 0);
        new.fill(0.0);
        new[step] = 1.0;
        subtract_columns(new, earlier.rb(), &self.gathered);
        self.pivot_rows.push(row);

        if self.factorisations == 1 {
            let (from, to) = self.columns.retire(state);
            self.x.copy_column(from, to, self.rows.live);
        }
        if self.pivot_rows.len() == self.u.ncols() {
            self.flush();
        }
    }
}

#[inline(always)]
fn dot(left: &[f64], right: &[f64]) -> f64 {
    let (left, left_rest) = left.as_chunks::<4>();
    let (right, right_rest) = right.as_chunks::<4>();
    let mut lanes = [0.0; 4];
    for (left, right) in left.iter().zip(right) {
        (0..4).for_each(|lane| lanes[lane] += left[lane] * right[lane]);
    }
    let rest: f64 = left_rest.iter().zip(right_rest).map(|(left, right)| left * right).sum();
    lanes.iter().sum::<f64>() + rest
}
