//! Choosing actions, apart from learning from them.

mod adaptive;
mod allocation;

pub use adaptive::Adaptive;

use arm_model::Action;
use rand::RngExt;
use serde::{Deserialize, Serialize};

use crate::{LearnError, Problem, Random, Transition};

/// A rule for choosing actions while learning.
pub trait Exploration {
    /// The chance of acting in `state`.
    fn activation(&self, state: usize) -> f64;

    /// Takes in the step that followed.
    ///
    /// # Errors
    /// The step is not valid.
    fn observe(&mut self, step: Transition) -> Result<(), LearnError>;

    /// Draws an action, using exactly one number from `random`.
    #[inline]
    fn choose(&self, state: usize, random: &mut Random) -> Action {
        Action::from(random.random::<f64>() < self.activation(state))
    }
}

/// Acts half the time, everywhere. This is the paper's rule.
#[derive(Clone, Copy, Debug, Default)]
pub struct FairCoin;

impl Exploration for FairCoin {
    #[inline]
    fn activation(&self, _: usize) -> f64 {
        0.5
    }

    #[inline]
    fn observe(&mut self, _: Transition) -> Result<(), LearnError> {
        Ok(())
    }
}

/// The built-in explorations, by name.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum ExplorationKind {
    /// [`FairCoin`].
    #[default]
    Uniform,
    /// [`Adaptive`].
    Adaptive,
}

impl ExplorationKind {
    /// A new exploration of this kind.
    pub fn start(self, problem: &Problem) -> Box<dyn Exploration + Send> {
        match self {
            ExplorationKind::Uniform => Box::new(FairCoin),
            ExplorationKind::Adaptive => Box::new(Adaptive::new(problem)),
        }
    }
}
