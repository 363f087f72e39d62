//! Studies of what is learned from the logs of simulated programmes.

pub(super) mod checks;
mod gain;
pub(super) mod intervals;
mod programme;
pub(super) mod shrink;
pub(super) mod types;
pub(super) mod validate;
mod worlds;

use rayon::prelude::*;

/// The result of each seed from 0 up.
pub(super) fn over_seeds<T: Send>(
    seeds: u64,
    run: impl Fn(u64) -> anyhow::Result<T> + Sync + Send,
) -> anyhow::Result<Vec<T>> {
    (0..seeds).into_par_iter().map(run).collect()
}

fn mean(values: impl ExactSizeIterator<Item = f64>) -> f64 {
    let count = values.len() as f64;
    values.sum::<f64>() / count
}
