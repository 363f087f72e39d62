//! The interface, and the learner that acts on the scores of a rule.

use std::fmt;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;

use arm_model::Action;
use index_core::{Effort, Solver};
use learners::{IndexLearner, Problem, Purpose, Transition, stream};
use rand::RngExt;

use crate::choice::choose;
use crate::rules::epsilon_greedy::EpsilonGreedy;
use crate::rules::{Rule, Turn};
use crate::{OnlineError, OnlineSettings, Setup};

/// An estimate is far less precise than this, so no solve takes extra digits.
const TOLERANCE: f64 = 1e-4;

/// Anything that chooses arms, and learns from what follows.
pub trait OnlineLearner {
    /// An action for each arm, given the state of each. No more than the budget are active.
    ///
    /// # Errors
    /// There is not one valid state for each arm. The learner is then unchanged.
    fn act(&mut self, states: &[usize]) -> Result<Vec<Action>, OnlineError>;

    /// Takes in one step of each arm. The actions are those that were taken, which need not be
    /// those that it chose.
    ///
    /// # Errors
    /// There is not one valid step for each arm. The learner is then unchanged.
    fn observe(&mut self, steps: &[Transition]) -> Result<(), OnlineError>;
}

/// Any built-in online learner. Its choice follows from its seed and what it has observed, so asking
/// twice gives the same answer. Large ones use rayon's current pool, whose size changes no result.
pub struct Online {
    pub(crate) setup: Setup,
    /// With every default filled in.
    pub(crate) settings: OnlineSettings,
    pub(crate) seed: u64,
    pub(crate) steps: u64,
    /// The lowest score that earned a place in the latest choice, and in that of the step before.
    pub(crate) cut: f64,
    pub(crate) price: f64,
    pub(crate) rule: Box<dyn Rule>,
    solver: Solver,
}

impl Online {
    /// A learner with no data.
    ///
    /// # Errors
    /// A setting is not valid, or does not suit the arms.
    pub fn new(settings: &OnlineSettings, setup: &Setup, seed: u64) -> Result<Self, OnlineError> {
        let (settings, rule) = settings.build(setup, seed)?;
        Ok(Self::of_rule(settings, setup, seed, rule))
    }

    fn of_rule(settings: OnlineSettings, setup: &Setup, seed: u64, rule: Box<dyn Rule>) -> Self {
        let in_doubles = Effort::default().work_limit(0.0);
        let solver = Solver::new(setup.criterion()).tolerance(TOLERANCE).effort(in_doubles);
        Online {
            setup: setup.clone(),
            settings,
            seed,
            steps: 0,
            cut: 0.0,
            price: 0.0,
            rule,
            solver,
        }
    }

    /// What it was told about the arms.
    pub fn setup(&self) -> &Setup {
        &self.setup
    }

    /// Its algorithm and settings, with every default filled in that is the same for all groups.
    pub fn settings(&self) -> &OnlineSettings {
        &self.settings
    }

    /// How many steps it has observed.
    pub fn steps(&self) -> u64 {
        self.steps
    }

    /// Its estimate of each index, by arm and then state, without any bonus for exploring. NaN
    /// where it has none. A learner of models gives those of the mean of its posterior, so a state
    /// with no data has the index of the prior.
    ///
    /// # Errors
    /// A solve broke down or was interrupted.
    pub fn indices(&mut self) -> Result<Vec<f64>, OnlineError> {
        let (rule, turn) = self.turn();
        let by_group = rule.indices(turn)?;
        let states = self.setup.states();
        let of_group = |group: &usize| &by_group[group * states..][..states];
        Ok(self.setup.group_of().iter().flat_map(of_group).copied().collect())
    }

    /// Lets another thread cut a choice short, as [`Solver::interrupt`] does. Asking again then
    /// gives what would have been chosen.
    pub fn set_interrupt(&mut self, flag: Arc<AtomicBool>) {
        self.solver = self.solver.clone().interrupt(flag.clone());
        self.rule.agents().iter_mut().for_each(|agent| agent.set_interrupt(flag.clone()));
    }

    fn turn(&mut self) -> (&mut dyn Rule, Turn<'_>) {
        let Online { setup, solver, rule, seed, steps, price, .. } = self;
        (rule.as_mut(), Turn { setup, solver, seed: *seed, steps: *steps, price: *price })
    }
}

impl OnlineLearner for Online {
    fn act(&mut self, states: &[usize]) -> Result<Vec<Action>, OnlineError> {
        self.setup.check_states(states)?;
        let random = &mut stream(self.seed, Purpose::Actions, self.steps);
        let (rule, turn) = self.turn();
        let setup = turn.setup;
        if random.random::<f64>() < rule.chance_of_acting_at_random(turn) {
            return Ok(choose(&vec![0.0; states.len()], setup.budget(), random).0);
        }
        let table = rule.scores(turn)?;
        let least = if setup.skips_negative() { 0.0 } else { f64::NEG_INFINITY };
        let score_of = |(group, state): (&usize, &usize)| {
            let score = table[group * setup.states() + state];
            if score >= least { score } else { f64::NAN }
        };
        let scores: Vec<f64> = setup.group_of().iter().zip(states).map(score_of).collect();
        let (actions, cut) = choose(&scores, setup.budget(), random);
        self.cut = cut.filter(|cut| cut.is_finite()).unwrap_or(self.price);
        Ok(actions)
    }

    fn observe(&mut self, steps: &[Transition]) -> Result<(), OnlineError> {
        self.setup.check_steps(steps)?;
        self.rule.observe(&self.setup, steps)?;
        self.steps += 1;
        self.price = self.cut;
        Ok(())
    }
}

impl fmt::Debug for Online {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (algorithm, arms) = (self.settings.algorithm(), self.setup.arms());
        write!(f, "Online({algorithm}, {arms} arms, {} steps)", self.steps)
    }
}

/// A single-arm learner of your own for each group, from `new`. With chance `epsilon` a step's arms
/// are drawn at random, and otherwise they are those with the highest estimates.
///
/// # Errors
/// `epsilon` is not from 0 to 1.
pub fn epsilon_greedy<L, New>(
    setup: &Setup,
    epsilon: f64,
    seed: u64,
    mut new: New,
) -> Result<impl OnlineLearner + use<L, New>, OnlineError>
where
    L: IndexLearner + Send + 'static,
    New: FnMut(&Problem, u64) -> L,
{
    let rule = EpsilonGreedy::new(setup, epsilon, seed, |problem, seed| Ok(new(problem, seed)))?;
    Ok(Online::of_rule(OnlineSettings::default(), setup, seed, Box::new(rule)))
}
