//! What a model's log says of each arm: where it last was, and when it was last acted on.

use std::collections::{HashMap, HashSet};

use arm_model::Restriction;
use learners::Model;
use learners::people::{Order, Person};
use planner::Case;

use crate::ReadNote;
use crate::stored::history::{History, LastRow};

/// Each arm as it stood in its last row.
pub(super) fn last_cases(
    history: &History,
    model: &Model,
    has_groups: bool,
) -> (Vec<Case>, ReadNote) {
    let case = |row: &LastRow| {
        let mut case = Case::new(&row.arm, &model.states()[row.state]);
        case.group = has_groups.then(|| model.groups()[row.group].0.clone());
        case
    };
    let (_, stale) = attendance(history, model);
    (history.last_rows.iter().map(case).collect(), ReadNote::LastRows { stale })
}

/// Of the arms whose journey goes on: how many have a row in the log's last period, and how many not.
fn attendance(history: &History, model: &Model) -> (usize, usize) {
    let ages = history.timeline.ages();
    let going_on = history.last_rows.iter().filter(|row| !model.has_ended_in(row.state));
    let stale = going_on.clone().filter(|row| ages[row.period as usize] > 0).count();
    (going_on.count() - stale, stale)
}

/// A cool-down is counted to the log's last period, which one stray row can move.
pub(super) fn thin_last_period(history: &History, model: &Model) -> Option<ReadNote> {
    let (seen, stale) = attendance(history, model);
    (stale > seen).then_some(ReadNote::ThinLastPeriod { seen, arms: seen + stale })
}

/// The cases that the log does not have. A misspelt identifier would pass for someone new.
pub(super) fn strangers(
    cases: &[Case],
    history: Option<&History>,
    model: &Model,
) -> Option<ReadNote> {
    let key = |identifier: &str| Person::key_of(label_rule::identifier(identifier).as_bytes());
    let last_rows = history.iter().flat_map(|history| &history.last_rows);
    let mut known: HashSet<u64> = model.journeys()?.iter().map(|(person, _)| person.key).collect();
    known.extend(last_rows.map(|row| key(&row.arm)));
    let mut strangers = cases.iter().filter(|case| !known.contains(&key(&case.arm)));
    let first = strangers.next()?.arm.clone();
    Some(ReadNote::Strangers { count: 1 + strangers.count(), first })
}

/// Tells each case how long ago it was acted on. The plan is for the period after the log's last, or
/// for that one itself if the arm's row there has no action yet.
pub(super) fn recall_actions(
    cases: &mut [Case],
    history: Option<&History>,
    model: Option<&Model>,
    restriction: Restriction,
) -> Option<ReadNote> {
    let ages = history.map(|history| history.timeline.ages()).unwrap_or_default();
    let mut waits: HashMap<u64, u64> = HashMap::new();
    for row in history.iter().flat_map(|history| &history.last_rows) {
        let is_undecided = row.reward.is_none() && ages[row.period as usize] == 0;
        let wait = |period: u32| u64::from(ages[period as usize]) + u64::from(!is_undecided);
        let key = Person::key_of(label_rule::identifier(&row.arm).as_bytes());
        waits.extend(row.latest_action().map(|period| (key, wait(period))));
    }
    // Transitions do not say when, only whether.
    let journeys = model.and_then(Model::journeys);
    let untimed = journeys
        .iter()
        .flat_map(|all| all.iter())
        .filter(|(person, _)| person.order == Order::Unknown);
    let acted_on = untimed.filter(|(_, visits)| visits.iter().any(|visit| visit.pair % 2 == 1));
    let acted_on: HashSet<u64> = acted_on.map(|(person, _)| person.key).collect();
    for case in cases {
        let key = Person::key_of(label_rule::identifier(&case.arm).as_bytes());
        case.steps_since_action =
            waits.get(&key).copied().or(acted_on.contains(&key).then_some(u64::MAX));
    }
    let has_all_rows =
        model.zip(journeys).is_some_and(|(model, all)| all.transitions() == model.transitions());
    let is_known = has_all_rows && (restriction == Restriction::Once || acted_on.is_empty());
    (!is_known && !restriction.allows(1)).then_some(ReadNote::PastActionsUnknown)
}
