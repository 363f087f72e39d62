//! What the user should know about a plan or an evaluation.

use index_core::Analysis;
use learners::Finding;
use wording::{Message, listed, quoted};

use crate::policy::{DEFAULT_LOOKAHEAD, Policy};

/// Notes name this many doubtful groups, and count the rest.
const MOST_NAMED: usize = 5;

/// Something to know before acting on a plan or an evaluation.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
#[allow(missing_docs)] // Each message documents its fields.
pub enum PlanNote {
    /// Some arms have no known index. The other fields describe the first.
    #[non_exhaustive]
    Unranked { count: usize, arm: String, state: String, reason: String },
    /// Some exclusions name no arm.
    #[non_exhaustive]
    UnmatchedExclusions { count: usize, first: String, similar_arm: Option<String> },
    /// Fewer arms were selected than the budget allows.
    #[non_exhaustive]
    BudgetUnspent { spent: usize, budget: usize },
    /// Some selected arms are better left alone.
    #[non_exhaustive]
    NegativeSelected { count: usize },
    /// The cut falls inside a tie.
    #[non_exhaustive]
    TieAtCut { passed_over: usize, is_shuffled: bool },
    /// A group's indices cannot be trusted.
    #[non_exhaustive]
    PrecisionLost { group: String },
    /// A group is not indexable.
    #[non_exhaustive]
    NotIndexable { group: String },
    /// There are more groups of those two kinds than are named.
    #[non_exhaustive]
    MoreDoubtfulGroups { count: usize },
    /// These groups have an action that was never tried.
    #[non_exhaustive]
    UntriedActions { groups: Vec<String> },
    /// Discounted runs end while rewards still count.
    #[non_exhaustive]
    RunsCutShort { steps: u64, needed: u64 },
    /// Runs are too short for a long-run average.
    RunsTooShortToAverage,
    /// Doing nothing beats spending the whole budget.
    NoActionWins,
    /// The arms do not divide among the groups, so each run draws which groups get them.
    #[non_exhaustive]
    GroupsSampled { arms: u64, groups: usize },
    /// A simulation is only as good as its model.
    #[non_exhaustive]
    AssumesModel { is_learned: bool },
    /// About the model that was learned.
    Model(Finding),
    /// Some of a model's transitions have no identifier, so a validation left them out.
    #[non_exhaustive]
    PartlyIdentified { used: u64, transitions: u64 },
    /// In these states no group tried one of the actions.
    #[non_exhaustive]
    UntriedStates { states: Vec<String> },
    /// Rewards after this many steps still count, and were left out of a validation.
    #[non_exhaustive]
    HorizonCutShort { steps: u64 },
    /// Some arms are in an absorbing state.
    #[non_exhaustive]
    Ended { count: usize },
    /// The model has types, and no longer knows any arm's rows.
    TypesForgotten,
    /// The random share is less than half an arm.
    ShareRoundsToNobody,
    /// The interval of a validated gain over this policy holds 0, or lies below it.
    #[non_exhaustive]
    NoGainShown { over: Policy },
    /// The Whittle policy would stay well short of the bound with any number of arms.
    #[non_exhaustive]
    WhittleFallsShort { remedy: Policy, is_shown: bool },
    /// The arms are still on their way from where they started when the runs end.
    RunsNotSettled,
    /// A lookahead was chosen, and no policy plans ahead.
    LookaheadUnused,
}

impl PlanNote {
    /// The note in words.
    pub fn message(&self) -> Message {
        match self {
            PlanNote::Unranked { count, arm, state, reason } => {
                let place = if state.is_empty() { String::new() } else { format!(" in state {state:?}") };
                format!("unranked arms: {count}; the first is {arm:?}{place}: {reason}").into()
            }
            PlanNote::UnmatchedExclusions { count, first, similar_arm: None } => {
                format!("exclusions that match no arm: {count}; the first is {first:?}").into()
            }
            PlanNote::UnmatchedExclusions { count, first, similar_arm: Some(arm) } => {
                let finding = format!("{first:?} does not leave out the arm {arm:?}");
                Message::from(format!("exclusions that match no arm: {count}; {finding}"))
                    .remedy("if they are one, spell them alike")
            }
            PlanNote::BudgetUnspent { spent, budget } => {
                format!("only {spent} of the budget of {budget} is spent").into()
            }
            PlanNote::NegativeSelected { count } => {
                let finding = format!(
                    "selected arms with a negative index, for which resting is better: {count}"
                );
                Message::from(finding).remedy("{skip_negative=true} leaves them out")
            }
            PlanNote::TieAtCut { passed_over, is_shuffled } => {
                let rule = if *is_shuffled { "a seeded shuffle" } else { "the smaller identifier" };
                let finding = "arms passed over that tie with the last one selected";
                format!("{finding}: {passed_over}; {rule} decided").into()
            }
            PlanNote::PrecisionLost { group } => {
                Message::from(format!("group {group:?}: precision was lost in its indices"))
                    .remedy("raise {work_limit}, or use a discount further from 1")
            }
            PlanNote::NotIndexable { group } => {
                format!("group {group:?}: it is not indexable, so some states have several indices, and their mean is used").into()
            }
            PlanNote::MoreDoubtfulGroups { count } => {
                format!("more groups that are not indexable or lost precision: {count}").into()
            }
            PlanNote::UntriedActions { groups } => {
                let groups = listed(groups.iter().map(|group| quoted(group)));
                format!("some actions were never tried in the groups {groups}, so their effect is a guess").into()
            }
            PlanNote::RunsCutShort { steps, needed } => format!(
                "runs of {steps} steps miss rewards that still count, so the bound does not apply \
                 to them; use {needed} steps"
            )
            .into(),
            PlanNote::RunsTooShortToAverage => {
                "short runs depend on where the arms start, and the bound is for the long run"
                    .into()
            }
            PlanNote::RunsNotSettled => {
                Message::from("the arms have not settled by the end of a run, and the bound is for the long run")
                    .remedy("raise {steps}")
            }
            PlanNote::LookaheadUnused => {
                "the lookahead has no effect, since only lp-update plans ahead".into()
            }
            PlanNote::WhittleFallsShort { remedy, is_shown } => {
                let finding = "the Whittle policy is well short of the bound, and more arms would not cure that";
                Message::from(finding).remedy(match (remedy, is_shown) {
                    (Policy::LpIndex, true) => "see the row of lp-index",
                    (_, true) => "see the row of lp-update",
                    (Policy::LpIndex, false) => "try {policies=whittle,lp-index}",
                    (_, false) => "try {policies=whittle,lp-update}",
                })
            }
            PlanNote::NoActionWins => {
                Message::from("no action beats spending the whole budget, which the bound assumes")
                    .remedy("try {skip_negative=true}")
            }
            PlanNote::GroupsSampled { arms, groups } => {
                let finding = format!("{arms} arms do not divide among {groups} groups");
                Message::from(format!("{finding}, so each run draws at random which get one"))
                    .remedy("to simulate them all alike, raise {arms}")
            }
            PlanNote::AssumesModel { is_learned: false } => {
                "these figures assume that the model is exactly right".into()
            }
            PlanNote::AssumesModel { is_learned: true } => Message::from(
                "these figures assume that the learned model is exactly right, and so count its \
                 noise as gain",
            )
            .remedy("validate estimates the gain on arms that the list was not fitted on"),
            PlanNote::Model(finding) => finding.message(),
            PlanNote::PartlyIdentified { used, transitions } => format!(
                "only {used} of the model's {transitions} transitions are known by arm, and the \
                 rest were left out"
            )
            .into(),
            PlanNote::UntriedStates { states } => format!(
                "an action was never tried in {}, so its effect is a guess that the interval \
                 does not allow for",
                listed(states.iter().map(|state| quoted(state)))
            )
            .into(),
            PlanNote::HorizonCutShort { steps } => {
                format!("the gain is over the first {steps} steps, though later ones still count")
                    .into()
            }
            PlanNote::Ended { count } => format!("cases left out, since their journey has ended: {count}").into(),
            PlanNote::TypesForgotten => {
                "the model has forgotten its arms, so each is ranked as someone new of unknown type".into()
            }
            PlanNote::ShareRoundsToNobody => {
                Message::from("the random share is less than half an arm, so none is chosen by chance").remedy("raise {random_share}")
            }
            PlanNote::NoGainShown { over } => {
                let other = if *over == Policy::Random { "acting at random" } else { "no action" };
                format!("the log does not show that the list beats {other}").into()
            }
        }
    }
}

/// The reason to doubt a group's indices, if there is one.
pub(crate) fn doubt(group: &str, analysis: &Analysis, precision_lost: bool) -> Option<PlanNote> {
    if precision_lost {
        return Some(PlanNote::PrecisionLost { group: group.to_owned() });
    }
    (!analysis.is_indexable()).then(|| PlanNote::NotIndexable { group: group.to_owned() })
}

pub(crate) fn unused_lookahead(lookahead: u64, policies: &[Policy]) -> Option<PlanNote> {
    let is_unused = lookahead != DEFAULT_LOOKAHEAD && !policies.contains(&Policy::LpUpdate);
    is_unused.then_some(PlanNote::LookaheadUnused)
}

/// The first few doubts, lost precision foremost, and a count of the rest.
pub(crate) fn foremost(mut doubts: Vec<PlanNote>) -> Vec<PlanNote> {
    doubts.sort_by_key(|doubt| !matches!(doubt, PlanNote::PrecisionLost { .. }));
    if doubts.len() > MOST_NAMED {
        let count = doubts.split_off(MOST_NAMED).len();
        doubts.push(PlanNote::MoreDoubtfulGroups { count });
    }
    doubts
}

pub(crate) fn has_lost_precision(notes: &[PlanNote]) -> bool {
    notes.iter().any(|note| matches!(note, PlanNote::PrecisionLost { .. }))
}

/// The notes as the command line words them.
pub(crate) fn texts(notes: &[PlanNote]) -> Vec<String> {
    notes.iter().map(|note| note.message().to_string()).collect()
}
