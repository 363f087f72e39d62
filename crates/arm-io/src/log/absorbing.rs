//! The states that end a journey: those that the user declares, and those that the log shows.

use label_rule::Lookup;
use learners::Model;
use table_io::table::{Places, lone_number};
use wording::{Message, listed, quoted};

use super::counted::NONE;
use crate::{FileError, ReadNote};

const GIVE_REWARD: &str = "give what each step there earns, as in {absorbing=STATE=0}";

/// What the counts do not show, by label.
pub(super) struct Hints {
    /// The mean reward of each state's rows that have no action, as a last row often has not.
    pub(super) rewards: Vec<(String, f64)>,
    /// States that a model found to absorb, from rows that it has since forgotten.
    pub(super) proven: Vec<String>,
}

impl Hints {
    /// Only for a state that has no other.
    fn reward(&self, model: &Model, state: usize) -> Option<f64> {
        let own = self
            .rewards
            .iter()
            .find(|(label, _)| label_rule::key(label) == label_rule::key(&model.states()[state]));
        own.filter(|_| !model.has_reward(state)).map(|(_, reward)| *reward)
    }
}

pub(super) fn settle(
    mut model: Model,
    declared: &[String],
    hints: &Hints,
    places: &Places,
    notes: &mut Vec<ReadNote>,
) -> Result<Model, FileError> {
    let mut finds_others = true;
    for item in declared {
        let refuse = |message| FileError::in_option("absorbing", message);
        match parse(item.trim(), model.states()).map_err(refuse)? {
            Some((state, reward)) => {
                let reward = reward.or(hints.reward(&model, state));
                model = declare(model, state, reward).map_err(refuse)?;
            }
            None => finds_others = false,
        }
    }
    let is_proven = |&state: &usize| hints.proven.contains(&model.states()[state]);
    let proven: Vec<usize> = (0..model.states().len()).filter(is_proven).collect();
    let mut found = if finds_others { model.find_absorbing(&proven) } else { Vec::new() };
    found.retain(|&state| !model.problem().is_absorbing(state));
    if let Some(&state) = found
        .iter()
        .find(|&&state| !model.has_reward(state) && hints.reward(&model, state).is_none())
    {
        let finding = format!(
            "arms enter {} and never leave, and no row gives its reward",
            quoted(&model.states()[state])
        );
        let message = Message::from(finding).remedy(GIVE_REWARD);
        return Err(
            places.whole(message.remedy("or, if arms do go on from there, {absorbing=none}"))
        );
    }
    for &state in &found {
        let reward = hints.reward(&model, state);
        model = model.absorbing(state, reward).map_err(|cause| places.whole(cause.to_string()))?;
    }
    let states: Vec<String> = found.iter().map(|&state| model.states()[state].clone()).collect();
    notes.extend((!states.is_empty()).then_some(ReadNote::Absorbing { states }));
    Ok(model)
}

/// A state and perhaps its reward, or `None` for the word that turns finding off.
fn parse(item: &str, states: &[String]) -> Result<Option<(usize, Option<f64>)>, Message> {
    let lookup = Lookup::new(states.iter().map(String::as_str));
    // A label may itself hold `=`, as `>=140` does.
    if let Some(state) = lookup.find(item) {
        return Ok(Some((state, None)));
    } else if item == NONE {
        return Ok(None);
    }
    let (label, reward) = item.rsplit_once('=').unwrap_or((item, ""));
    match lookup.find(label.trim()) {
        Some(state) => Ok(Some((state, Some(lone_number(reward)?)))),
        None => {
            let finding = format!(
                "{} is not among the states {}",
                quoted(label),
                listed(states.iter().map(|state| quoted(state)))
            );
            Err(Message::from(finding).remedy("correct it, or add it with {states}"))
        }
    }
}

fn declare(model: Model, state: usize, reward: Option<f64>) -> Result<Model, Message> {
    let label = quoted(&model.states()[state]);
    if let Some(next) = model.way_out(state) {
        let finding =
            format!("the log has a step from {label} to {}", quoted(&model.states()[next]));
        return Err(Message::from(finding).remedy("correct the log, or leave that state out"));
    }
    let given = model.problem().rewards().map(|[_, active]| active[state]);
    if let Some((reward, given)) = reward.zip(given).filter(|(reward, given)| reward != given) {
        let finding = format!("{label} is given the reward {reward}, and already has {given}");
        return Err(Message::from(finding).remedy("give it only with {rewards}"));
    }
    if reward.is_none() && !model.has_reward(state) {
        return Err(
            Message::from(format!("no row gives the reward of {label}")).remedy(GIVE_REWARD)
        );
    }
    model.absorbing(state, reward).map_err(|cause| cause.to_string().into())
}
