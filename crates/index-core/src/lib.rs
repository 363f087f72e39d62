//! Exact Whittle and Gittins indices of bandit arms.
//!
//! ```
//! use index_core::{Arm, Criterion, ewisc};
//!
//! let (passive, active) = ([[0.9, 0.1], [0.4, 0.6]], [[0.5, 0.5], [0.1, 0.9]]);
//! let arm = Arm::restless(&passive, &active, &[0.0, 1.0], &[0.0, 1.0])?;
//! let analysis = ewisc(&arm, Criterion::AVERAGE)?;
//! println!("{:?}, indexable: {}", analysis.indices(), analysis.is_indexable());
//! # assert!((analysis.indices()[0] - 0.8).abs() < 1e-12);
//! # assert!((analysis.indices()[1] - 0.5).abs() < 1e-12);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! Action 0 is passive, action 1 is active, and rewards are maximised. The *advantage* of a state
//! is what acting there gains over resting, when each activation costs a *penalty*. A *root* is a
//! penalty at which an advantage changes sign. An arm is *indexable* when each state has one root,
//! which is then its *index*. Gittins indices are on the same per-step scale.
//!
//! | to get | call |
//! | --- | --- |
//! | indices of any arm, with roots, policies and precision | [`ewisc`] |
//! | indices, or the first evidence that there are none | [`wisc`] |
//! | advantage curves, or another rule for several roots | [`Solver`] |
//! | indices of very many arms | [`Solver::batch`] |
//! | derivatives of the indices | [`Solver::gradients`] |
//!
//! Rested arms take a faster path by themselves. With the default `parallel` feature, large arms
//! and batches use rayon's current thread pool, and results do not depend on its size.
//!
//! WISC is due to Gast, Gaujal and Khun. EWISC extends it in *Model-Based Learning of Whittle
//! indices* (Charles-Rebuffé, Gast and Gaujal, 2025).

mod analysis;
mod batch;
mod bound;
mod chain;
mod curves;
mod error;
mod gradient;
mod ladder;
mod limit;
mod parallel;
mod path;
mod real;
mod roots;
mod scan;
mod settings;
mod shape;
mod solver;
mod stack;
mod system;
mod tableau;

pub use analysis::{Analysis, Method, PolicySpan, Verdict, Witness};
pub use arm_model::{Action, Arm, ArmError, Criterion, NamedArm, Rescaled, Unichain};
pub use batch::BatchReport;
pub use bound::index_bound;
pub use chain::Chain;
pub use curves::Curves;
pub use error::SolveError;
pub use gradient::{ArmGradient, Gradients, Sensitivity};
pub use roots::RootRule;
pub use solver::{Solver, ewisc, wisc};
pub use stack::ArmStack;
