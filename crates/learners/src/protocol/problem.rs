//! What a learner is told before it sees any data.

use std::collections::BTreeMap;

use arm_model::{Action, ArmError, Criterion, DEFAULT_MAX_STATES};

use crate::error::require;
use crate::protocol::transition::{check_reward, check_state};
use crate::{LearnError, Transition};

/// The number of states and the criterion. It may also say that the arm is rested, what its rewards
/// are, and which states it never leaves.
#[derive(Clone, Debug, PartialEq)]
pub struct Problem {
    states: usize,
    criterion: Criterion,
    rested: bool,
    resets: bool,
    rewards: Option<[Vec<f64>; 2]>,
    absorbing: BTreeMap<usize, Option<f64>>,
}

impl Problem {
    /// A restless arm whose rewards must be estimated.
    ///
    /// # Errors
    /// `states` is 0 or above [`DEFAULT_MAX_STATES`]. Tables grow with its square.
    pub fn new(states: usize, criterion: Criterion) -> Result<Self, LearnError> {
        check_states(states)?;
        Ok(Problem {
            states,
            criterion,
            rested: false,
            resets: false,
            rewards: None,
            absorbing: BTreeMap::new(),
        })
    }

    /// Whether passive steps are known to stay put and earn nothing.
    #[must_use]
    pub fn rested(self, rested: bool) -> Self {
        Problem { rested, ..self }
    }

    /// Whether acting is known to lead to the same states, with the same chances, from every state
    /// that is not absorbing, as replacing a part does. Its rewards may still differ.
    #[must_use]
    pub fn reset(self, resets: bool) -> Self {
        Problem { resets, ..self }
    }

    /// Gives the mean rewards, so that observed ones are not used.
    ///
    /// # Errors
    /// There is not one valid reward per state and action.
    pub fn known_rewards(self, passive: &[f64], active: &[f64]) -> Result<Self, LearnError> {
        for (action, rewards) in Action::BOTH.into_iter().zip([passive, active]) {
            if rewards.len() != self.states {
                let found = rewards.len();
                let states = self.states;
                return Err(ArmError::RewardCount { action, found, states }.into());
            }
            rewards.iter().copied().try_for_each(check_reward)?;
        }
        Ok(Problem { rewards: Some([passive.to_vec(), active.to_vec()]), ..self })
    }

    /// Declares that no action leads out of `state`. Each step there earns `reward`, if that is
    /// given and [`Problem::known_rewards`] are not. Otherwise its rewards are learned.
    ///
    /// # Errors
    /// The state or the reward is not valid.
    pub fn absorbing(mut self, state: usize, reward: Option<f64>) -> Result<Self, LearnError> {
        check_state(state, self.states)?;
        reward.map(check_reward).transpose()?;
        self.absorbing.insert(state, reward);
        Ok(self)
    }

    pub(crate) fn with_criterion(self, criterion: Criterion) -> Self {
        Problem { criterion, ..self }
    }

    /// The number of states.
    pub fn states(&self) -> usize {
        self.states
    }

    /// The criterion.
    pub fn criterion(&self) -> Criterion {
        self.criterion
    }

    /// Whether the arm is known to be rested.
    pub fn is_rested(&self) -> bool {
        self.rested
    }

    /// Whether acting is known to do the same in every state.
    pub fn is_reset(&self) -> bool {
        self.resets
    }

    /// Whether a pair has the one row that acting has everywhere.
    pub(crate) fn shares_row(&self, pair: usize) -> bool {
        self.resets && pair % 2 == 1 && !self.is_absorbing(pair / 2)
    }

    /// The passive and active rewards, if they are known.
    pub fn rewards(&self) -> Option<&[Vec<f64>; 2]> {
        self.rewards.as_ref()
    }

    /// Each state that is never left, in order, with the reward that was declared for it.
    pub fn absorbing_states(&self) -> impl Iterator<Item = (usize, Option<f64>)> {
        self.absorbing.iter().map(|(&state, &reward)| (state, reward))
    }

    /// Whether `state` is known never to be left.
    pub fn is_absorbing(&self, state: usize) -> bool {
        self.absorbing.contains_key(&state)
    }

    /// The mean reward of a pair, if it need not be learned.
    #[doc(hidden)]
    pub fn given_reward(&self, pair: usize) -> Option<f64> {
        let (state, action) = (pair / 2, pair % 2);
        if self.rested && action == 0 {
            return Some(0.0);
        }
        let known = self.rewards.as_ref().map(|rewards| rewards[action][state]);
        known.or_else(|| *self.absorbing.get(&state)?)
    }

    /// Whether a pair is known to stay in its state.
    #[doc(hidden)]
    pub fn stays(&self, pair: usize) -> bool {
        (self.rested && pair.is_multiple_of(2)) || self.is_absorbing(pair / 2)
    }

    /// Checks that a step could come from this problem.
    ///
    /// # Errors
    /// [`Transition::check`] fails, a rested arm moved while passive, or an absorbing state was left.
    #[inline(always)]
    pub fn check(&self, step: &Transition) -> Result<(), LearnError> {
        step.check(self.states)?;
        let Transition { state, next_state, action, .. } = *step;
        if self.rested & (action == Action::Passive) & (state != next_state) {
            return Err(LearnError::NotRested { state, next_state });
        }
        if !self.absorbing.is_empty() && state != next_state && self.is_absorbing(state) {
            return Err(LearnError::NotAbsorbing { state, next_state });
        }
        Ok(())
    }

    /// The same for a step that ends an episode, which one that is known to stay cannot do.
    pub(crate) fn check_last(&self, step: &Transition) -> Result<(), LearnError> {
        self.check(step)?;
        let allowed = "a state that is neither absorbing nor resting";
        require(!self.stays(step.pair()), "the state before an end", step.state, allowed)
    }
}

pub(crate) fn check_states(states: usize) -> Result<(), LearnError> {
    let allowed = format!("from 1 to {DEFAULT_MAX_STATES}");
    require((1..=DEFAULT_MAX_STATES).contains(&states), "the number of states", states, &allowed)
}
