//! Structure checks: supports, distance, recurrent classes, diameter and the unichain property.

mod graph;
mod hitting;
mod unichain;

pub use unichain::Unichain;

use crate::{Action, Arm, ArmError};

impl Arm {
    /// Whether both arms have the same states and the same possible transitions.
    pub fn has_same_support(&self, other: &Arm) -> bool {
        self.states() == other.states()
            && Action::BOTH.into_iter().all(|action| {
                let mut pairs = self.transitions(action).iter().zip(other.transitions(action));
                pairs.all(|(&ours, &theirs)| (ours > 0.0) == (theirs > 0.0))
            })
    }

    /// `max over a, s of Σ_t |P^a[s,t] − Q^a[s,t]|`. Rewards play no part.
    ///
    /// `None` if the arms differ in their number of states.
    pub fn distance(&self, other: &Arm) -> Option<f64> {
        (self.states() == other.states()).then(|| {
            Action::BOTH
                .into_iter()
                .flat_map(|action| self.rows(action).zip(other.rows(action)))
                .map(|(ours, theirs)| ours.iter().zip(theirs).map(|(p, q)| (p - q).abs()).sum())
                .fold(0.0, f64::max)
        })
    }

    /// Whether some choice of actions leads from every state to every other.
    pub fn is_communicating(&self) -> bool {
        let classes = graph::closed_classes(self.states(), |state, next| {
            Action::BOTH.into_iter().any(|action| self.row(action, state)[next] > 0.0)
        });
        classes[0].len() == self.states()
    }

    /// The recurrent classes of a policy, each in increasing order, ordered by their first states.
    ///
    /// # Errors
    /// The policy does not give one action per state.
    pub fn recurrent_classes(&self, policy: &[Action]) -> Result<Vec<Vec<usize>>, ArmError> {
        if policy.len() != self.states() {
            return Err(ArmError::PolicyLength { found: policy.len(), states: self.states() });
        }
        Ok(self.classes_of(policy))
    }

    /// The longest expected time, under a policy, to go from a state to another that is recurrent.
    ///
    /// Infinite if the policy has several recurrent classes. Takes time cubic in the states.
    ///
    /// # Errors
    /// The policy does not give one action per state.
    pub fn diameter(&self, policy: &[Action]) -> Result<f64, ArmError> {
        let classes = self.recurrent_classes(policy)?;
        let [recurrent] = classes.as_slice() else { return Ok(f64::INFINITY) };
        Ok(hitting::longest_time(self.states(), recurrent, |state| self.row(policy[state], state)))
    }

    /// Whether every policy has a single recurrent class.
    ///
    /// The question is NP-hard, so the search has a fixed budget. It always decides arms of up to
    /// 16 states, and those of up to 500 in which some state is reached under every policy.
    pub fn unichain(&self) -> Unichain {
        unichain::decide(self)
    }

    fn classes_of(&self, policy: &[Action]) -> Vec<Vec<usize>> {
        graph::closed_classes(self.states(), |state, next| {
            self.row(policy[state], state)[next] > 0.0
        })
    }
}
