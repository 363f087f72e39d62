//! A single-arm learner for each group. With chance `ε` a step's arms are drawn at random, and
//! otherwise they are those with the highest estimates.
//!
//! Two things are our reading. Arms of one group feed their learner in turn, each as a step of its
//! own. A state with no estimate, or a diverged one, goes first or last by a coin.

use std::any::Any;

use learners::{
    Agent, Algorithm, ExplorationKind, IndexLearner, LearnError, Learner, Problem, Purpose,
    Settings, Transition, require, stream,
};
use rand::RngExt;
use serde::Deserialize;
use serde_json::{Map, Value};

use super::{Rule, Turn};
use crate::model::tallies::check_size;
use crate::settings::Keys;
use crate::{OnlineError, Setup};

/// The numbers that all the learners together may hold: two gigabytes.
const MOST_NUMBERS: usize = 1 << 28;

pub(crate) fn build(
    algorithm: Algorithm,
    keys: &mut Keys,
    setup: &Setup,
    seed: u64,
) -> Result<Box<dyn Rule>, OnlineError> {
    let allowed = "one that learns from the steps it is given";
    require(!algorithm.needs_own_arm(), "algorithm", algorithm.name(), allowed)?;
    let epsilon = keys.or("epsilon", 0.1)?;
    let mut own = std::mem::take(&mut keys.untaken);
    own.insert("algorithm".to_owned(), algorithm.name().into());
    let settings = Settings::deserialize(&own).map_err(|cause| {
        let value = Value::from(own.clone()).to_string();
        LearnError::Setting {
            name: "the learner",
            value,
            allowed: format!("of another kind ({cause})"),
        }
    })?;

    let first = setup.problem_of(0)?;
    let (groups, states) = (setup.group_count(), setup.states());
    if Learner::new(&settings, &first, 0)?.numbers_held().saturating_mul(groups) > MOST_NUMBERS {
        return Err(OnlineError::TooLarge { groups, states });
    }
    keys.taken.extend(shared_by_all_groups(&settings, setup)?);
    let new = |problem: &Problem, seed| {
        Ok(Agent::new(Learner::new(&settings, problem, seed)?, ExplorationKind::Uniform, seed))
    };
    Ok(Box::new(EpsilonGreedy::new(setup, epsilon, seed, new)?))
}

/// The settings with their defaults. One that follows the rewards, and so differs, is left open.
fn shared_by_all_groups(
    settings: &Settings,
    setup: &Setup,
) -> Result<Map<String, Value>, LearnError> {
    let of_group = |group: usize| -> Result<Value, LearnError> {
        let mut resolved = settings.resolved(&setup.problem_of(group)?)?;
        resolved.name = None;
        Ok(serde_json::to_value(resolved).unwrap_or_default())
    };
    let mut shared = of_group(0)?.as_object().cloned().unwrap_or_default();
    for group in 1..setup.group_count() {
        let own = of_group(group)?;
        shared.retain(|name, value| own.get(name) == Some(value));
    }
    shared.shift_remove("algorithm");
    Ok(shared)
}

pub(crate) struct EpsilonGreedy<L> {
    epsilon: f64,
    /// By group.
    learners: Vec<L>,
    scores: Vec<f64>,
}

impl<L> EpsilonGreedy<L> {
    pub(crate) fn new(
        setup: &Setup,
        epsilon: f64,
        seed: u64,
        mut new: impl FnMut(&Problem, u64) -> Result<L, LearnError>,
    ) -> Result<Self, OnlineError> {
        require((0.0..=1.0).contains(&epsilon), "epsilon", epsilon, "from 0 to 1")?;
        check_size(setup)?;
        let mut seeds = stream(seed, Purpose::Learner, 0);
        let of_group = |group| new(&setup.problem_of(group)?, seeds.random());
        let learners = (0..setup.group_count()).map(of_group).collect::<Result<_, _>>()?;
        Ok(EpsilonGreedy { epsilon, learners, scores: Vec::new() })
    }
}

impl<L: IndexLearner + Send + 'static> Rule for EpsilonGreedy<L> {
    fn scores(&mut self, turn: Turn) -> Result<&[f64], OnlineError> {
        self.scores = self.indices(turn)?;
        let mut random = turn.streams()(0);
        for score in self.scores.iter_mut().filter(|score| score.is_nan()) {
            *score = if random.random() { f64::INFINITY } else { f64::NEG_INFINITY };
        }
        Ok(&self.scores)
    }

    fn chance_of_acting_at_random(&self, _: Turn) -> f64 {
        self.epsilon
    }

    fn observe(&mut self, setup: &Setup, steps: &[Transition]) -> Result<(), OnlineError> {
        for (&group, &step) in setup.group_of().iter().zip(steps) {
            self.learners[group].observe(step)?;
        }
        Ok(())
    }

    fn indices(&mut self, turn: Turn) -> Result<Vec<f64>, OnlineError> {
        let mut all = Vec::new();
        for learner in &mut self.learners {
            let own = learner.try_indices()?;
            let is_whole = own.len() == turn.setup.states();
            require(is_whole, "a learner's number of indices", own.len(), "that of the states")?;
            all.extend(own.into_iter().map(|index| index.unwrap_or(f64::NAN)));
        }
        Ok(all)
    }

    fn agents(&mut self) -> &mut [Agent] {
        let learners: &mut dyn Any = &mut self.learners;
        learners.downcast_mut::<Vec<Agent>>().map_or(&mut [], Vec::as_mut_slice)
    }
}
