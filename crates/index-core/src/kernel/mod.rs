//! The kernels beneath the pivoting rule: two ways to hold `X` and keep it up to date.

mod blocked;
mod dense;
mod divide;
mod load;
mod panel;
mod plain;
pub(crate) mod scan;
pub(crate) mod shape;

pub(crate) use blocked::Blocked;
pub(crate) use dense::{Square, add_product};
pub(crate) use divide::invert;
pub(crate) use plain::Plain;

use crate::path::system::System;

pub(crate) trait Tableau<R> {
    /// Computes `X` for the policy that is active where `sign` is positive. Returns the size of the
    /// smallest pivot met.
    fn factorise(&mut self, system: &System, sign: &[f64]) -> f64;

    /// `sum += X·weights`. Only called straight after [`Tableau::factorise`].
    fn add_product(&mut self, weights: &[R], sum: &mut [R]);

    /// Whether `X[:,state]` is still kept. Factorising again brings every column back for good.
    fn has_column(&self, state: usize) -> bool;

    /// `X[state,state]`.
    fn diagonal(&mut self, state: usize) -> R;

    /// Copies out `X[:,state]`.
    fn column(&mut self, state: usize, column: &mut [R]);

    /// `X −= factor·column·X[state,:]`, where `column` has just been copied out for `state`.
    fn update(&mut self, state: usize, column: &[R], factor: R);
}
