//! Tests of what a model assumes, on the rows of each person.

use std::collections::HashMap;

use foldhash::fast::RandomState;
use serde::{Deserialize, Serialize};

use super::association::{self, Excess, FOLDS, Rows};
use crate::Model;
use crate::people::{Journeys, Person, Visit};

/// A long journey changes fold after this many rows, so that even one machine can be tested.
const SPELL: usize = 64;
const NO_PAIR: u16 = u16::MAX;

/// An assumption that a log can contradict.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Assumption {
    /// Given the state and the action, the next state does not depend on the previous one.
    Memory,
    /// Nor on which half of the log this is.
    Drift,
    /// Given the state, the action does not depend on the previous state and action.
    Assignment,
}

impl Assumption {
    /// Each that is checked.
    pub const ALL: &[Assumption] = &[Assumption::Memory, Assumption::Drift, Assumption::Assignment];

    /// A stable name: `memory`, `drift` or `assignment`.
    pub fn name(self) -> &'static str {
        match self {
            Assumption::Memory => "memory",
            Assumption::Drift => "drift",
            Assumption::Assignment => "assignment",
        }
    }
}

/// The outcome of one test. Part of the model file.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Check {
    pub(super) assumption: Assumption,
    pub(super) p_value: f64,
    /// The clearest departure, in words.
    pub(super) departure: Option<String>,
}

/// What the tests need to know of a transition.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Kind {
    group: u16,
    pair: u16,
    next: u16,
    /// The pair of the period before, or `NO_PAIR`.
    previous: u16,
    fold: u8,
    is_late: bool,
}

/// Each test that the journeys allow.
pub(super) fn run(model: &Model, journeys: &Journeys) -> Vec<Check> {
    let kinds = tally(journeys);
    let problem = model.problem();
    let check = |&assumption: &Assumption| {
        let rows = |(kind, &count): (&Kind, &u64)| {
            let Kind { group, pair, next, previous, fold, is_late } = *kind;
            let has_past = previous != NO_PAIR;
            let (stratum, factor, outcome) = match assumption {
                _ if problem.is_absorbing(usize::from(pair / 2)) => return None,
                Assumption::Memory if has_past => (pair, previous / 2, next),
                Assumption::Drift => (pair, is_late.into(), next),
                Assumption::Assignment if has_past => (pair / 2, previous, pair % 2),
                _ => return None,
            };
            Some(Rows { stratum, group, fold, factor, outcome, count })
        };
        let (p_value, excess) = association::test(kinds.iter().filter_map(rows).collect())?;
        let departure = excess.map(|excess| in_words(assumption, excess, model.states()));
        Some(Check { assumption, p_value, departure })
    };
    Assumption::ALL.iter().filter_map(check).collect()
}

/// Each row from the last to the first, with its position and the periods from it to the log's end.
fn backwards<'a>(
    person: &Person,
    visits: &'a [Visit],
) -> impl Iterator<Item = (usize, &'a Visit, u64)> + use<'a> {
    visits.iter().enumerate().rev().scan(u64::from(person.age), |age, (position, visit)| {
        *age += u64::from(visit.gap);
        Some((position, visit, *age))
    })
}

fn tally(journeys: &Journeys) -> HashMap<Kind, u64, RandomState> {
    let timed = journeys.iter().filter(|(person, _)| person.is_timed());
    let mut transitions = 0u64;
    let mut total_age = 0u128;
    for (_, visit, age) in timed.clone().flat_map(|(person, visits)| backwards(person, visits)) {
        let is_transition = u64::from(visit.next != Visit::UNSEEN);
        transitions += is_transition;
        total_age += u128::from(is_transition * age);
    }
    let mean_age = total_age.div_ceil(transitions.max(1).into()) as u64;

    let mut kinds = HashMap::default();
    for (person, visits) in timed {
        for (position, visit, age) in backwards(person, visits) {
            if visit.next == Visit::UNSEEN {
                continue;
            }
            let before = visits[..position].last().filter(|before| before.next != Visit::UNSEEN);
            let kind = Kind {
                group: visit.group,
                pair: visit.pair,
                next: visit.next,
                previous: before.map_or(NO_PAIR, |before| before.pair),
                fold: ((person.key as usize % FOLDS + position / SPELL) % FOLDS) as u8,
                is_late: age < mean_age,
            };
            *kinds.entry(kind).or_default() += 1;
        }
    }
    kinds
}

fn in_words(assumption: Assumption, excess: Excess, states: &[String]) -> String {
    let Excess { stratum, factor, outcome, share_with, share_without, .. } = excess;
    let state = |state: usize| wording::quoted(&states[state]);
    let treated = |pair: usize| {
        let treatment = if pair % 2 == 1 { "acted on" } else { "left alone" };
        format!("{treatment} in {}", state(pair / 2))
    };
    let is_resting = assumption == Assumption::Assignment && outcome == 0;
    let shares =
        [share_with, share_without].map(|share| if is_resting { 1.0 - share } else { share });
    let [with, without] = percentages(shares);
    match assumption {
        Assumption::Memory => format!(
            "of arms {}, {with} are next in {} if they were in {} the period before, and {without} \
             if not",
            treated(stratum),
            state(outcome),
            state(factor),
        ),
        Assumption::Drift => {
            let [early, late] = if factor == 1 { [without, with] } else { [with, without] };
            format!(
                "of arms {}, {early} are next in {} in the first half of the log, and {late} in the \
                 second",
                treated(stratum),
                state(outcome),
            )
        }
        Assumption::Assignment => format!(
            "of arms in {}, {with} are acted on if they were {} the period before, and {without} if not",
            state(stratum),
            treated(factor),
        ),
    }
}

/// With as many decimals as tell them apart.
fn percentages(shares: [f64; 2]) -> [String; 2] {
    let written = |decimals: usize| shares.map(|share| format!("{:.decimals$}%", 100.0 * share));
    (0..3).map(written).find(|[first, second]| first != second).unwrap_or_else(|| written(3))
}

/// Whether both actions occur, and yet each person only ever has one.
pub(super) fn nobody_has_both(model: &Model, journeys: &Journeys) -> bool {
    let mut seen = [false; 2];
    for (_, visits) in journeys.iter() {
        let mut own = [false; 2];
        for visit in visits.iter().filter(|visit| visit.next != Visit::UNSEEN) {
            own[usize::from(visit.pair % 2)] |= !model.problem().stays(visit.pair.into());
        }
        if own == [true; 2] {
            return false;
        }
        seen = [seen[0] || own[0], seen[1] || own[1]];
    }
    seen == [true; 2]
}

/// The p-value of acting leading to the same states from every state, and the clearest departure.
pub(super) fn reset(model: &Model) -> Option<(f64, Option<String>)> {
    let mut rows = Vec::new();
    for (group, (_, counts)) in (0..=u16::MAX).zip(model.groups()) {
        for pair in (0..2 * counts.states()).filter(|&pair| model.problem().shares_row(pair)) {
            for (next, count, _) in counts.moves_of(pair) {
                // Counts do not say whose rows they are, so they are dealt round the folds.
                let in_fold = |fold: u64| Rows {
                    stratum: 0,
                    group,
                    fold: ((fold as usize + pair / 2 + next) % FOLDS) as u8,
                    factor: (pair / 2) as u16,
                    outcome: next as u16,
                    count: (count + fold) / FOLDS as u64,
                };
                rows.extend((0..FOLDS as u64).map(in_fold));
            }
        }
    }
    let (p_value, excess) = association::test(rows)?;
    let words = |excess: Excess| {
        let [with, without] = percentages([excess.share_with, excess.share_without]);
        let [from, to] =
            [excess.factor, excess.outcome].map(|at| wording::quoted(&model.states()[at]));
        format!("{with} of actions in {from} lead to {to}, and {without} of those elsewhere")
    };
    Some((p_value, excess.map(words)))
}
