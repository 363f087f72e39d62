//! Finding each case's index, however its labels are spelled.

use std::collections::HashMap;

use label_rule::Lookup;
use learners::people::{Person, Visit};
use learners::{Classifier, Model, TypeFit};

use super::{Case, ChosenBy, Ranked};
use crate::population::Indexed;

/// A case, as far as it is known.
pub(super) struct Found {
    /// Its index is NaN if there is a `reason`.
    pub(super) ranked: Ranked,
    pub(super) reason: Option<String>,
    /// The positions of its group and of its state.
    pub(super) cell: Option<(usize, usize)>,
}

pub(super) struct Finder<'a> {
    groups: &'a [Indexed],
    group_labels: Lookup<'a>,
    /// By their labels, which all groups nearly always share.
    state_labels: HashMap<&'a [String], Lookup<'a>>,
    /// By group, for those that have types.
    classifiers: Vec<Option<Classifier>>,
    rows_by_key: HashMap<u64, Vec<&'a [Visit]>>,
}

impl<'a> Finder<'a> {
    pub(super) fn new(groups: &'a [Indexed], model: Option<&'a Model>) -> Self {
        let group_labels = Lookup::new(groups.iter().map(|indexed| indexed.group.as_str()));
        let classifiers: Vec<_> = (0..groups.len()).map(|group| model?.classifier(group)).collect();
        let journeys =
            model.and_then(Model::journeys).filter(|_| classifiers.iter().any(Option::is_some));
        let mut rows_by_key: HashMap<u64, Vec<_>> = HashMap::new();
        for (person, visits) in journeys.iter().flat_map(|journeys| journeys.iter()) {
            rows_by_key.entry(person.key).or_default().push(visits);
        }
        Finder { groups, group_labels, state_labels: HashMap::new(), classifiers, rows_by_key }
    }

    pub(super) fn find(&mut self, case: &Case) -> Found {
        let mut ranked = Ranked {
            case: case.clone(),
            index: f64::NAN,
            interval: None,
            type_chances: Vec::new(),
            chosen_by: ChosenBy::Index,
            probability: 0.0,
        };
        let (at, state) = match self.cell(case) {
            Ok(cell) => cell,
            Err(reason) => return Found { ranked, reason: Some(reason), cell: None },
        };
        let group = &self.groups[at];
        let mut known = (group.indices[state], group.intervals[state]);
        if let Some(classifier) = &self.classifiers[at] {
            let key = Person::key_of(label_rule::identifier(&case.arm).as_bytes());
            let rows = self.rows_by_key.get(&key).into_iter().flatten().copied().flatten();
            ranked.type_chances =
                classifier.posterior(rows.filter(|visit| usize::from(visit.group) == at));
            known = TypeFit::blend(&group.types, &ranked.type_chances, state);
        }
        let (Some(index), interval) = known else {
            let reason =
                "its index is unknown, since an action was never tried in its state".to_owned();
            return Found { ranked, reason: Some(reason), cell: Some((at, state)) };
        };
        ranked.case.state.clone_from(&group.states[state]);
        ranked.case.group = case.group.as_ref().map(|_| group.group.clone());
        Found {
            ranked: Ranked { index, interval, ..ranked },
            reason: None,
            cell: Some((at, state)),
        }
    }

    fn cell(&mut self, case: &Case) -> Result<(usize, usize), String> {
        let group = match (&case.group, self.groups) {
            (None, [_]) => 0,
            (None, _) => return Err("it has no group".to_owned()),
            (Some(label), groups) => {
                let known = || groups.iter().map(|indexed| &indexed.group);
                self.group_labels.find(label).ok_or_else(|| unknown("group", label, known()))?
            }
        };
        let states = &self.groups[group].states;
        let state = self.find_state(states, &case.state);
        Ok((group, state.ok_or_else(|| unknown("state", &case.state, states.iter()))?))
    }

    fn find_state(&mut self, states: &'a [String], label: &str) -> Option<usize> {
        states.iter().position(|state| state == label).or_else(|| {
            let lookup = || Lookup::new(states.iter().map(String::as_str));
            self.state_labels.entry(states).or_insert_with(lookup).find(label)
        })
    }
}

fn unknown(what: &str, label: &str, known: impl Iterator<Item = impl AsRef<str>>) -> String {
    let similar = known.filter(|known| known.as_ref().eq_ignore_ascii_case(label));
    match similar.map(|known| known.as_ref().to_owned()).min() {
        Some(known) => format!("its {what} differs only in case from {known:?}"),
        None if label.is_empty() => format!("its {what} is empty"),
        None => format!("its {what} is not in the model"),
    }
}
