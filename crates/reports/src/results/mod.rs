//! The report of each kind of result.

mod arm;
mod check;
mod decisions;
mod indices;
mod learned;
mod stack;

pub use stack::{StackJson, StackTable};
