//! Reading actions: as 0 and 1, or by the names that the user gives.

use std::collections::BTreeSet;

use arm_model::Action;
use label_rule::Missing;
use table_io::table::Places;
use wording::{Message, listed, quoted};

use crate::stored::habits::Habits;
use crate::vocabulary::parse_action;
use crate::{FileError, ReadNote};

/// A column with more values than this holds something else.
const MOST_LABELS: usize = 100;

pub(super) struct Actions {
    active: Option<String>,
    /// What a cell that is empty or marked as missing means.
    pub(super) of_blank: Option<Action>,
    /// The labels met, if actions are named.
    pub(super) seen: BTreeSet<String>,
}

fn is_among(label: &str, list: &str) -> bool {
    let loose = |text: &str| label_rule::key(text).to_lowercase();
    [list].into_iter().chain(list.split(',')).any(|own| loose(own) == loose(label))
}

impl Actions {
    pub(super) fn new(habits: &Habits) -> Self {
        let of_blank = habits.blank_is_passive.then_some(Action::Passive);
        Actions { active: habits.active.clone(), of_blank, seen: habits.actions.clone() }
    }

    /// `None` if the action is not known.
    pub(super) fn parse(&mut self, text: &str) -> Result<Option<Action>, Message> {
        let is_active = self.active.as_deref().map(|active| is_among(text, active));
        if is_active != Some(true) && label_rule::missing(text) == Some(Missing::Surely) {
            return Ok(self.of_blank);
        }
        let Some(is_active) = is_active else {
            return parse_action(text)
                .map(Some)
                .map_err(|cause| cause.remedy("or name the active one with {active}"));
        };
        self.seen.insert(label_rule::key(text).to_lowercase());
        if self.seen.len() > MOST_LABELS {
            let finding = format!("{} makes more than {MOST_LABELS} actions", quoted(text));
            return Err(Message::from(finding).remedy("check {action_column}"));
        }
        Ok(Some(is_active.into()))
    }
}

/// Once the whole log is read: refuses a name that no row has, and notes several passive ones.
pub(super) fn conclude(
    habits: &Habits,
    earlier: Option<&Habits>,
    places: &Places,
) -> Result<Option<ReadNote>, FileError> {
    let Some(active) = &habits.active else { return Ok(None) };
    let passive: Vec<String> =
        habits.actions.iter().filter(|label| !is_among(label, active)).cloned().collect();
    if passive.len() == habits.actions.len() {
        let blank = passive.is_empty().then(|| "blanks".to_owned());
        let seen = listed(passive.iter().map(|label| quoted(label)).chain(blank));
        let finding = format!("no row has the action {}, only {seen}", quoted(active));
        return Err(places.whole(Message::from(finding).remedy("give one of those to {active}")));
    }
    let was_active = |label: &str| earlier?.active.as_deref().map(|active| is_among(label, active));
    let known = earlier.iter().flat_map(|earlier| &earlier.actions);
    if let Some(label) =
        known.clone().find(|label| was_active(label) != Some(is_among(label, active)))
    {
        let finding = format!("the model counts the action {} the other way", quoted(label));
        return Err(
            places.whole(Message::from(finding).remedy("leave out {active}, or learn afresh"))
        );
    }
    let has_new = passive.iter().any(|label| !known.clone().any(|own| own == label));
    Ok((has_new && passive.len() > 1).then_some(ReadNote::PassiveLabels { labels: passive }))
}
