//! Ranking arms by the index of their present state.

mod choice;
mod exclusions;
mod finder;
mod priced;
mod result;

pub use result::{ChosenBy, Lottery, Plan, Ranked, Standing, Unranked};

use learners::Model;

use crate::error::check_range;
use crate::policy::{DEFAULT_LOOKAHEAD, LONGEST_LOOKAHEAD, Policy};
use crate::population::Indexed;
use crate::{PlanError, PlanNote, Population, note};
use choice::{Choice, choose};
use exclusions::{match_exclusions, unmatched_note};
use finder::{Finder, Found};

/// One arm as it stands now.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Case {
    /// Its identifier.
    pub arm: String,
    /// The label of its state.
    pub state: String,
    /// The label of its group. It may be left out if the population has just one.
    pub group: Option<String>,
    /// How many steps ago it was last acted on, if it ever was. Only a restriction looks at this.
    pub steps_since_action: Option<u64>,
}

impl Case {
    /// A case with no group.
    pub fn new(arm: impl Into<String>, state: impl Into<String>) -> Self {
        Case { arm: arm.into(), state: state.into(), group: None, steps_since_action: None }
    }

    /// The same case in a group.
    #[must_use]
    pub fn in_group(self, group: impl Into<String>) -> Self {
        Case { group: Some(group.into()), ..self }
    }
}

/// How to choose.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct PlanOptions {
    /// How many arms to select.
    pub budget: usize,
    /// Arms that must not be selected. `42.0` is the arm `42`, but `00042` is another.
    pub exclude: Vec<String>,
    /// Leaves budget unspent rather than select an arm whose index is negative.
    pub skip_negative: bool,
    /// Breaks ties by a shuffle with this seed. Without it the smaller identifier wins. It also seeds
    /// the random share, which otherwise takes a seed from the cases and the model.
    pub tie_seed: Option<u64>,
    /// The share of the budget, from 0 to 1, that goes by chance to arms that the index passes over or
    /// cannot rank. It is rounded to whole arms. The default is 0.
    pub random_share: f64,
    /// The level of the intervals of a learned model. The default is 0.95.
    pub level: f64,
    /// [`Policy::Whittle`], which is the default, [`Policy::LpIndex`] or [`Policy::LpUpdate`]. The last
    /// two price the budget among the cases that are given, and take it to be the same at later steps.
    pub policy: Policy,
    /// The steps that [`Policy::LpUpdate`] plans for. The default is 30.
    pub lookahead: u64,
}

impl PlanOptions {
    /// Selects exactly `budget` arms, if that many can be ranked.
    pub fn new(budget: usize) -> Self {
        PlanOptions {
            budget,
            exclude: Vec::new(),
            skip_negative: false,
            tie_seed: None,
            random_share: 0.0,
            level: 0.95,
            policy: Policy::Whittle,
            lookahead: DEFAULT_LOOKAHEAD,
        }
    }

    fn check(&self) -> Result<(), PlanError> {
        if !(0.0..=1.0).contains(&self.random_share) {
            return Err(PlanError::RandomShare { value: self.random_share });
        }
        if self.policy != Policy::Whittle && !self.policy.needs_prices() {
            return Err(PlanError::NotForPlans { name: self.policy.name() });
        }
        check_range("lookahead", self.lookahead, 1, LONGEST_LOOKAHEAD)
    }

    fn places_by_chance(&self) -> usize {
        ((self.random_share * self.budget as f64).round() as usize).min(self.budget)
    }
}

impl Population {
    /// Selects the arms whose states have the highest indices. The order of `cases` does not matter.
    ///
    /// # Errors
    /// An arm is listed twice, an option is not valid or does not suit the arms, or a solve breaks down.
    pub fn plan(&self, cases: &[Case], options: &PlanOptions) -> Result<Plan, PlanError> {
        options.check()?;
        self.check_policy(options.policy)?;
        let groups = self.indexed(options.level)?;
        let mut finder = Finder::new(&groups, self.model());
        let mut cases: Vec<&Case> = cases.iter().collect();
        // By length first, so that 9 comes before 10.
        cases.sort_unstable_by_key(|case| (case.arm.len(), &case.arm));
        if let Some([case, _]) = cases.array_windows().find(|[a, b]| a.arm == b.arm) {
            return Err(PlanError::DuplicateArm { arm: case.arm.clone() });
        }

        let (excluded, unmatched) = match_exclusions(&cases, &options.exclude);
        let unmatched = unmatched_note(&cases, &unmatched);
        let mut plan =
            Plan { restriction: self.restriction(), policy: options.policy, ..Plan::default() };
        let mut candidates = Vec::new();
        let mut waiting = Vec::new();
        for (position, case) in cases.into_iter().enumerate() {
            let wait = self.restriction().zip(case.steps_since_action);
            if excluded.contains(&position) {
                plan.excluded.push(case.arm.clone());
            } else if wait.is_some_and(|(restriction, steps)| !restriction.allows(steps)) {
                plan.not_due.push(case.arm.clone());
                waiting.extend(options.policy.needs_prices().then(|| finder.find(case)));
            } else {
                let found = finder.find(case);
                let model = self.model().zip(found.cell);
                match model.is_some_and(|(model, (_, state))| model.has_ended_in(state)) {
                    true => plan.ended.push(case.arm.clone()),
                    false => candidates.push(found),
                }
            }
        }
        let quotas = match options.policy.needs_prices() {
            true => self.price_cases(&groups, &mut candidates, &waiting, options)?,
            false => None,
        };
        let choice =
            choose(candidates, quotas, options, self.model().map_or(0, Model::transitions));
        plan.standings = standings(&groups, &choice);
        let is_harmful = |found: &&Found| found.ranked.index < 0.0 && found.gain < 0.0;
        let harmful = choice.selected.iter().filter(is_harmful).count();
        plan.tied_with_last = choice.tied_with_last;
        plan.lottery = choice.lottery;
        plan.selected = choice.selected.into_iter().map(|found| found.ranked).collect();
        for Found { ranked, reason, .. } in choice.rest {
            match reason {
                Some(reason) => plan.unranked.push(Unranked { case: ranked.case, reason }),
                None => plan.passed_over += 1,
            }
        }
        plan.findings = findings(&plan, options, &groups, unmatched, harmful);
        let has_forgotten = self.model().is_some_and(|model| model.journeys().is_none());
        let has_types = groups.iter().any(|group| !group.types.is_empty());
        plan.findings.extend((has_types && has_forgotten).then_some(PlanNote::TypesForgotten));
        plan.findings.extend(self.cautions()?);
        plan.precision_lost = note::has_lost_precision(&plan.findings);
        plan.notes = note::texts(&plan.findings);
        Ok(plan)
    }
}

fn standings(groups: &[Indexed], choice: &Choice) -> Vec<Standing> {
    let standing = |indexed: &Indexed| {
        let Indexed { group, states, indices, intervals, visits, types, .. } = indexed.clone();
        let nobody = vec![0; states.len()];
        Standing {
            group,
            states,
            indices,
            intervals,
            visits,
            types,
            arms: nobody.clone(),
            selected: nobody,
        }
    };
    let mut standings: Vec<Standing> = groups.iter().map(standing).collect();
    for (found, is_selected) in [(&choice.selected, true), (&choice.rest, false)] {
        for (group, state) in found.iter().filter_map(|found| found.cell) {
            standings[group].arms[state] += 1;
            standings[group].selected[state] += usize::from(is_selected);
        }
    }
    standings
}

fn findings(
    plan: &Plan,
    options: &PlanOptions,
    groups: &[Indexed],
    unmatched: Option<PlanNote>,
    harmful: usize,
) -> Vec<PlanNote> {
    let mut notes = Vec::new();
    if let Some(Unranked { case, reason }) = plan.unranked.first().cloned() {
        let count = plan.unranked.len();
        notes.push(PlanNote::Unranked { count, arm: case.arm, state: case.state, reason });
    }
    notes.extend(unmatched);
    notes.extend((!plan.ended.is_empty()).then_some(PlanNote::Ended { count: plan.ended.len() }));
    if plan.selected.len() < options.budget {
        notes.push(PlanNote::BudgetUnspent { spent: plan.selected.len(), budget: options.budget });
    }
    let asked = options.random_share * options.budget as f64;
    notes.extend((asked > 0.0 && asked < 0.5).then_some(PlanNote::ShareRoundsToNobody));
    notes.extend((harmful > 0).then_some(PlanNote::NegativeSelected { count: harmful }));
    if plan.tied_with_last > 0 {
        let is_shuffled = options.tie_seed.is_some();
        notes.push(PlanNote::TieAtCut { passed_over: plan.tied_with_last, is_shuffled });
    }
    notes.extend(note::unused_lookahead(options.lookahead, &[options.policy]));
    let is_by_index = options.policy == Policy::Whittle;
    let matters = |doubt: &PlanNote| is_by_index || !matches!(doubt, PlanNote::NotIndexable { .. });
    let doubts = groups.iter().filter_map(|group| group.doubt.clone()).filter(matters);
    notes.extend(note::foremost(doubts.collect()));
    notes
}
