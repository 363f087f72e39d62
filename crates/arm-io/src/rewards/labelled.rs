//! Rewards by label, for a table whose states are only found as it is read.

use arm_model::Action;
use table_io::labels::Labels;
use wording::{Message, quoted};

use super::{Entry, RewardSource, Setting, read_table};
use crate::{FileError, ReadNote};

/// Passive and active rewards, by the number that `Labels` gave each state.
#[derive(Default)]
pub(crate) struct StateRewards {
    /// `None` if they were given in the option itself.
    file: Option<String>,
    rewards: Vec<[Option<f64>; 2]>,
    /// Where a passive reward other than 0 was given apart from the active one.
    first_passive: Option<String>,
}

pub(crate) fn listed(pairs: &[(String, [f64; 2])]) -> Vec<Entry> {
    let entry = |(label, rewards): &(String, [f64; 2])| Entry {
        label: Some(label.clone()),
        rewards: rewards.map(Some),
        place: quoted(label),
    };
    pairs.iter().map(entry).collect()
}

impl StateRewards {
    /// Reads the rewards, and declares their states.
    pub(crate) fn read(
        source: &RewardSource,
        states: &mut Labels,
        setting: &Setting,
        notes: &mut Vec<ReadNote>,
    ) -> Result<Self, FileError> {
        let mut read = StateRewards::default();
        let (entries, is_by_action) = match (source, source.open(setting)?) {
            (_, Some((input, options))) => {
                let table = read_table(input, &options, setting, None, notes)?;
                read.file = Some(table.name);
                (table.entries, table.is_by_action)
            }
            (RewardSource::ByLabel(pairs), None) => {
                (listed(pairs), pairs.iter().any(|(_, [passive, active])| passive != active))
            }
            _ => {
                let message = "this table has no order of states; name them, as in good=1,bad=0";
                return Err(read.error(message));
            }
        };
        for Entry { label, rewards, place } in entries {
            let state = states.declare(&label.unwrap_or_default());
            state
                .and_then(|state| read.set(state, rewards))
                .map_err(|cause| read.error(cause).at(&place))?;
            if is_by_action && rewards[0].is_some_and(|passive| passive != 0.0) {
                read.first_passive.get_or_insert(place);
            }
        }
        Ok(read)
    }

    /// Those of a stored model, whose states have these numbers.
    pub(crate) fn kept(
        states: &[usize],
        [passive, active]: &[Vec<f64>; 2],
    ) -> Result<Self, FileError> {
        let mut kept = StateRewards::default();
        for (at, &state) in states.iter().enumerate() {
            let rewards = [Some(passive[at]), Some(active[at])];
            // Two spellings of a number were once two states.
            if kept.rewards.get(state) != Some(&rewards) {
                kept.set(state, rewards).map_err(|cause| kept.error(cause))?;
            }
        }
        Ok(kept)
    }

    fn set(&mut self, state: usize, rewards: [Option<f64>; 2]) -> Result<(), Message> {
        self.rewards.resize(self.rewards.len().max(state + 1), [None; 2]);
        for (slot, reward) in self.rewards[state].iter_mut().zip(rewards) {
            let Some(reward) = reward else { continue };
            if slot.replace(reward).is_some() {
                return Err("this state already has a reward; give each once".into());
            } else if !reward.is_finite() {
                return Err(format!("the reward is {reward}; it must be finite").into());
            }
        }
        Ok(())
    }

    /// Gives a state this reward wherever it has none.
    pub(crate) fn supply(&mut self, state: usize, reward: f64) {
        self.rewards.resize(self.rewards.len().max(state + 1), [None; 2]);
        self.rewards[state] = self.rewards[state].map(|given| given.or(Some(reward)));
    }

    /// One reward for both actions is the active one of a rested arm. A passive one would be lost.
    pub(crate) fn check_rested(&self) -> Result<(), FileError> {
        let Some(place) = &self.first_passive else { return Ok(()) };
        let finding = Message::from("a passive reward is not 0, so the arm is not rested");
        Err(self.error(finding.remedy("make it 0, or treat the arm as restless")).at(place))
    }

    /// The reward of an action in each state of `order`.
    pub(crate) fn of(
        &self,
        action: Action,
        states: &Labels,
        order: &[usize],
    ) -> Result<Vec<f64>, FileError> {
        let reward = |&state: &usize| {
            self.rewards.get(state).and_then(|rewards| rewards[action.number()]).ok_or_else(|| {
                self.error(format!(
                    "state {} has no {action} reward; add one",
                    quoted(&states.names()[state])
                ))
            })
        };
        order.iter().map(reward).collect()
    }

    fn error(&self, message: impl Into<Message>) -> FileError {
        match &self.file {
            Some(name) => FileError::in_file(name, message),
            None => FileError::in_option("rewards", message),
        }
    }
}
