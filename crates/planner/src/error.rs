//! Why no plan or evaluation could be made.

use index_core::SolveError;
use learners::LearnError;

/// Bad options, or a numerical breakdown.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs)] // Each message documents its fields.
pub enum PlanError {
    #[error("{name} is {value}; it must be from {lowest} to {highest}")]
    Option { name: &'static str, value: u64, lowest: u64, highest: u64 },

    #[error("the random share is {value}; it must be from 0 to 1, such as 0.1")]
    RandomShare { value: f64 },

    #[error("validation cannot allow for a rule on how soon an arm is acted on again; remove it")]
    Restricted,

    #[error("arm {arm:?} is listed twice; give one state per arm")]
    DuplicateArm { arm: String },

    #[error("there is no arm to simulate; learn from a log that tries both actions in some state")]
    NoArms,

    #[error(
        "validation holds arms out by their identifiers, so it needs at least {needed}, and this log \
         has {found}; give a log with an arm column, or name yours"
    )]
    TooFewArms { found: usize, needed: usize },

    #[error(transparent)]
    Learn(#[from] LearnError),

    #[error(transparent)]
    Solve(#[from] SolveError),
}
