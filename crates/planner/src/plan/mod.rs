//! Ranking arms by the index of their present state.

use std::collections::{BTreeSet, HashMap, HashSet};

use label_rule::Lookup;
use learners::{Interval, Purpose, stream};
use rand::seq::SliceRandom;

use crate::population::Indexed;
use crate::{PlanError, PlanNote, Population, note};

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
}

impl Case {
    /// A case with no group.
    pub fn new(arm: impl Into<String>, state: impl Into<String>) -> Self {
        Case { arm: arm.into(), state: state.into(), group: None }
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
    /// Breaks ties by a shuffle with this seed. Without it the smaller identifier wins.
    pub tie_seed: Option<u64>,
    /// The level of the intervals of a learned model. The default is 0.95.
    pub level: f64,
}

impl PlanOptions {
    /// Selects exactly `budget` arms, if that many can be ranked.
    pub fn new(budget: usize) -> Self {
        PlanOptions {
            budget,
            exclude: Vec::new(),
            skip_negative: false,
            tie_seed: None,
            level: 0.95,
        }
    }
}

/// A case with its index.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Ranked {
    /// The case.
    pub case: Case,
    /// The index of its state.
    pub index: f64,
    /// The index's interval, if it was learned.
    pub interval: Option<Interval>,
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
    /// The chosen arms, highest index first.
    pub selected: Vec<Ranked>,
    /// How many were ranked and not chosen.
    pub passed_over: usize,
    /// How many of those have the same index as the last one chosen.
    pub tied_with_last: usize,
    /// Arms whose group, state or index is unknown.
    pub unranked: Vec<Unranked>,
    /// Arms left out on request.
    pub excluded: Vec<String>,
    /// Whether rounding may have spoilt some group's indices, and so the ranking.
    pub precision_lost: bool,
    /// What the user should know before acting.
    pub findings: Vec<PlanNote>,
    /// The same, worded as the command line does.
    pub notes: Vec<String>,
}

impl Population {
    /// Selects the arms whose states have the highest indices. The order of `cases` does not matter.
    ///
    /// # Errors
    /// An arm is listed twice, the level is not valid, or a solve breaks down.
    pub fn plan(&self, cases: &[Case], options: &PlanOptions) -> Result<Plan, PlanError> {
        let groups = self.indexed(options.level)?;
        let mut finder = Finder::new(&groups);
        let mut cases: Vec<&Case> = cases.iter().collect();
        // By length first, so that 9 comes before 10.
        cases.sort_unstable_by_key(|case| (case.arm.len(), &case.arm));
        if let Some([case, _]) = cases.array_windows().find(|[a, b]| a.arm == b.arm) {
            return Err(PlanError::DuplicateArm { arm: case.arm.clone() });
        }

        let (excluded, unmatched) = match_exclusions(&cases, &options.exclude);
        let unmatched = unmatched_note(&cases, &unmatched);
        let mut plan = Plan::default();
        let mut ranked = Vec::new();
        for (position, case) in cases.into_iter().enumerate() {
            if excluded.contains(&position) {
                plan.excluded.push(case.arm.clone());
                continue;
            }
            match finder.rank(case) {
                Ok(found) => ranked.push(found),
                Err(reason) => plan.unranked.push(Unranked { case: case.clone(), reason }),
            }
        }
        if let Some(seed) = options.tie_seed {
            ranked.shuffle(&mut stream(seed, Purpose::Actions, 0));
        }
        // Adding 0 turns -0 into 0, so that the two tie.
        ranked.sort_by(|a, b| (b.index + 0.0).total_cmp(&(a.index + 0.0)));
        let worthwhile = ranked.partition_point(|r| !options.skip_negative || r.index >= 0.0);
        let rest = ranked.split_off(worthwhile.min(options.budget));
        let last = ranked.last().map(|last| last.index);
        plan.tied_with_last = rest.iter().take_while(|next| Some(next.index) == last).count();
        plan.passed_over = rest.len();
        plan.selected = ranked;
        plan.findings = findings(&plan, options, &groups, unmatched);
        plan.findings.extend(self.cautions()?);
        plan.precision_lost = note::has_lost_precision(&plan.findings);
        plan.notes = note::texts(&plan.findings);
        Ok(plan)
    }
}

/// The positions of the excluded cases, and the exclusions that match none.
fn match_exclusions<'a>(
    cases: &[&Case],
    exclusions: &'a [String],
) -> (HashSet<usize>, BTreeSet<&'a str>) {
    let mut excluded = HashSet::new();
    let mut unmatched = BTreeSet::new();
    if exclusions.is_empty() {
        return (excluded, unmatched);
    }
    let arms = Lookup::of_identifiers(cases.iter().map(|case| case.arm.as_str()));
    for exclusion in exclusions {
        match arms.find_all(exclusion) {
            [] => drop(unmatched.insert(exclusion.as_str())),
            positions => excluded.extend(positions),
        }
    }
    (excluded, unmatched)
}

/// A spreadsheet drops the zeros or the `+` before an identifier, so such an arm is pointed out.
fn unmatched_note(cases: &[&Case], unmatched: &BTreeSet<&str>) -> Option<PlanNote> {
    let first = *unmatched.first()?;
    let loose = |text: &str| label_rule::key(text).to_lowercase();
    let by_key: HashMap<String, &str> = unmatched.iter().map(|&text| (loose(text), text)).collect();
    let similar = cases.iter().find_map(|case| Some((*by_key.get(&loose(&case.arm))?, &case.arm)));
    Some(PlanNote::UnmatchedExclusions {
        count: unmatched.len(),
        first: similar.map_or(first, |(exclusion, _)| exclusion).to_owned(),
        similar_arm: similar.map(|(_, arm)| arm.clone()),
    })
}

/// Finds each case's group and state, however their labels are spelled.
struct Finder<'a> {
    groups: &'a [Indexed],
    group_labels: Lookup<'a>,
    /// By their labels, which all groups nearly always share.
    state_labels: HashMap<&'a [String], Lookup<'a>>,
}

impl<'a> Finder<'a> {
    fn new(groups: &'a [Indexed]) -> Self {
        let group_labels = Lookup::new(groups.iter().map(|indexed| indexed.group.as_str()));
        Finder { groups, group_labels, state_labels: HashMap::new() }
    }

    fn rank(&mut self, case: &Case) -> Result<Ranked, String> {
        let group = match (&case.group, self.groups) {
            (None, [only]) => only,
            (None, _) => return Err("it has no group".to_owned()),
            (Some(label), groups) => {
                let known = || groups.iter().map(|indexed| &indexed.group);
                let found = self.group_labels.find(label);
                &groups[found.ok_or_else(|| unknown("group", label, known()))?]
            }
        };
        let state = self
            .find_state(&group.states, &case.state)
            .ok_or_else(|| unknown("state", &case.state, group.states.iter()))?;
        let index = group.indices[state]
            .ok_or("its index is unknown, since an action was never tried in its state")?;
        let case = Case {
            arm: case.arm.clone(),
            state: group.states[state].clone(),
            group: case.group.as_ref().map(|_| group.group.clone()),
        };
        Ok(Ranked { case, index, interval: group.intervals[state] })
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

fn findings(
    plan: &Plan,
    options: &PlanOptions,
    groups: &[Indexed],
    unmatched: Option<PlanNote>,
) -> Vec<PlanNote> {
    let mut notes = Vec::new();
    if let Some(Unranked { case, reason }) = plan.unranked.first().cloned() {
        let count = plan.unranked.len();
        notes.push(PlanNote::Unranked { count, arm: case.arm, state: case.state, reason });
    }
    notes.extend(unmatched);
    if plan.selected.len() < options.budget {
        notes.push(PlanNote::BudgetUnspent { spent: plan.selected.len(), budget: options.budget });
    }
    let negative = plan.selected.iter().filter(|ranked| ranked.index < 0.0).count();
    if negative > 0 {
        notes.push(PlanNote::NegativeSelected { count: negative });
    }
    if plan.tied_with_last > 0 {
        let is_shuffled = options.tie_seed.is_some();
        notes.push(PlanNote::TieAtCut { passed_over: plan.tied_with_last, is_shuffled });
    }
    notes.extend(note::foremost(groups.iter().filter_map(|group| group.doubt.clone()).collect()));
    notes
}
