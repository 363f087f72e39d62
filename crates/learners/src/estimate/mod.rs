//! From counts to an estimated arm, its indices and their uncertainty.

pub(crate) mod counts;
pub(crate) mod evidence;
pub(crate) mod fit;
mod forecast;
mod lean;
pub(crate) mod model;
pub(crate) mod prior;
mod strength;
pub(crate) mod uncertainty;
