//! Learning Whittle and Gittins indices from transitions.
//!
//! A learner sees [`Transition`]s and never the true matrices. Choosing actions is the separate job
//! of an [`Exploration`], and an [`Agent`] pairs the two.
//!
//! ```
//! use arm_model::{Criterion, NamedArm};
//! use learners::{Agent, Blinq, ExplorationKind, IndexLearner, Problem, Simulator};
//!
//! let arm = NamedArm::find("restart")?.standard();
//! let problem = Problem::new(arm.states(), Criterion::discounted(0.9)?)?;
//! let mut agent = Agent::new(Blinq::new(&problem), ExplorationKind::Adaptive, 0);
//! agent.run(&mut Simulator::new(&arm, 0), 30_000)?;
//!
//! let learned = agent.indices()[4].unwrap();
//! let interval = agent.blinq()?.uncertainty()?.intervals(0.95)?[4].unwrap();
//! assert!((learned - -0.0939).abs() < 0.05 && interval.width() < 0.1);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod agent;
mod baselines;
mod blinq;
mod counts;
mod error;
mod evidence;
mod exploration;
mod learner;
mod model;
mod prior;
mod problem;
mod random;
mod settings;
mod simulator;
mod snapshot;
mod step_size;
mod stopping;
mod transition;
mod uncertainty;

pub use agent::Agent;
pub use blinq::Blinq;
pub use counts::Counts;
pub use error::LearnError;
pub use exploration::{Adaptive, Exploration, ExplorationKind, FairCoin};
pub use learner::Learner;
pub use model::{GroupFit, Model};
pub use prior::Prior;
pub use problem::Problem;
pub use random::{Purpose, Random, stream};
pub use settings::{Algorithm, Preset, Settings, Shift};
pub use simulator::Simulator;
pub use snapshot::Snapshot;
pub use step_size::{Clock, StepSize};
pub use stopping::{Stop, StopReason, StoppingRule};
pub use transition::{Environment, IndexLearner, Transition};
pub use uncertainty::{Interval, IntervalMethod, Uncertainty};
