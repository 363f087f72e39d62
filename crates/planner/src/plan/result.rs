//! What a plan says.

use arm_model::Restriction;
use learners::{Interval, TypeFit};

use crate::{Case, PlanNote, Policy};

/// A case with its index.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Ranked {
    /// The case.
    pub case: Case,
    /// The index of its state. It is NaN for an arm that was chosen by chance and has none.
    pub index: f64,
    /// Its advantage at the price of the budget, unless the policy is Whittle's.
    pub score: Option<f64>,
    /// The index's interval, if it was learned.
    pub interval: Option<Interval>,
    /// If its group has several types, the chance that it is of each.
    pub type_chances: Vec<f64>,
    /// How it was selected.
    pub chosen_by: ChosenBy,
    /// The chance that it had of being selected, by a shuffled tie or by the random share.
    pub probability: f64,
}

/// How an arm came to be selected.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ChosenBy {
    /// The plan's policy chose it.
    Index,
    /// It won a place of the random share.
    Chance,
}

/// How the random share was drawn.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Lottery {
    /// How many arms were chosen so.
    pub places: usize,
    /// How many could have been.
    pub entrants: usize,
    /// The chance of each of those.
    pub probability: f64,
    /// The seed of the draw.
    pub seed: u64,
}

/// The indices of one group, and how its arms fare in a plan. Each list follows `states`.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Standing {
    /// The group's label.
    pub group: String,
    /// The labels of its states.
    pub states: Vec<String>,
    /// `None` where unknown. With types, these are for an arm that has no rows yet.
    pub indices: Vec<Option<f64>>,
    /// `None` unless they were learned.
    pub intervals: Vec<Option<Interval>>,
    /// The passive and active transitions behind them. Empty for a known arm.
    pub visits: Vec<[u64; 2]>,
    /// Its types, if it has several.
    pub types: Vec<TypeFit>,
    /// The arms that were neither excluded, waiting nor gone.
    pub arms: Vec<usize>,
    /// How many of them were selected.
    pub selected: Vec<usize>,
}

/// A case that has no index.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Unranked {
    /// The case.
    pub case: Case,
    /// Why, in words.
    pub reason: String,
}

/// The arms to act on, and an account of all the others.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Plan {
    /// The policy that it follows.
    pub policy: Policy,
    /// The arms that the policy chose, from the highest index or score down, and then any chosen by chance.
    pub selected: Vec<Ranked>,
    /// How many were ranked and not chosen.
    pub passed_over: usize,
    /// How many of those have the index of the last one that the policy chose.
    pub tied_with_last: usize,
    /// Arms whose group, state or index is unknown.
    pub unranked: Vec<Unranked>,
    /// Arms left out on request.
    pub excluded: Vec<String>,
    /// The rule on how soon an arm may be acted on again, if there is one.
    pub restriction: Option<Restriction>,
    /// Arms that it leaves out.
    pub not_due: Vec<String>,
    /// Arms left out since they are in an absorbing state of a model, where acting does nothing.
    pub ended: Vec<String>,
    /// If part of the budget went by chance.
    pub lottery: Option<Lottery>,
    /// Each group's indices, and who in it is served.
    pub standings: Vec<Standing>,
    /// Whether rounding may have spoilt some group's indices, and so the ranking.
    pub precision_lost: bool,
    /// What the user should know before acting.
    pub findings: Vec<PlanNote>,
    /// The same, worded as the command line does.
    pub notes: Vec<String>,
}

impl Plan {
    /// The lowest index that earned a place, if places went by the index.
    pub fn cut(&self) -> Option<f64> {
        self.selected
            .iter()
            .rfind(|ranked| ranked.chosen_by == ChosenBy::Index && self.policy == Policy::Whittle)
            .map(|ranked| ranked.index)
    }
}
