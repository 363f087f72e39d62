//! Dirichlet priors on the rows of an arm.

use std::sync::Arc;

use crate::error::require;
use crate::{Counts, LearnError};

/// Imaginary transitions that are added to every state and action before estimating.
#[derive(Clone, Debug, PartialEq)]
pub struct Prior {
    pub(crate) strength: f64,
    pub(crate) pool: Option<Arc<Counts>>,
    pub(crate) purpose: Use,
}

/// An estimate takes a pool as it is given. An interval must allow for the pool's own error.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Use {
    Estimate,
    Spread(Overlap),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Overlap {
    /// The pool is other data.
    None,
    /// The pool holds the data that it is added to, which must not count twice.
    HoldsOwnData,
}

impl Prior {
    /// `strength` transitions per pair, spread evenly over the next states. Rewards are unaffected.
    ///
    /// # Errors
    /// The strength is not a positive number.
    pub fn uniform(strength: f64) -> Result<Self, LearnError> {
        let is_valid = (1e-100..=1e15).contains(&strength);
        require(is_valid, "the prior's strength", strength, "above 0 and at most 1e15")?;
        Ok(Prior { strength, pool: None, purpose: Use::Estimate })
    }

    /// `strength` transitions per pair that move and earn as those of `pool` do. Pairs that the
    /// pool never tried get none.
    ///
    /// # Errors
    /// The strength is not a positive number.
    pub fn pooled(pool: Counts, strength: f64) -> Result<Self, LearnError> {
        Ok(Prior { pool: Some(Arc::new(pool)), ..Self::uniform(strength)? })
    }

    /// How many transitions it adds to a pair that the pool has seen `visits` times.
    ///
    /// An arm differs from the pool's truth with variance `∝ 1/(k+1)`, and the pool's estimate from
    /// that with `∝ 1/N`. Together they are worth `k·N/(k+N+1)` transitions.
    pub(crate) fn strength_from(&self, visits: f64) -> f64 {
        match self.purpose {
            Use::Estimate => self.strength,
            Use::Spread(_) => self.strength * visits / (self.strength + visits + 1.0),
        }
    }
}
