//! Counts for groups of arms with labelled states, as learned from a log.

use std::collections::HashSet;
use std::sync::atomic::AtomicBool;
use std::sync::{Arc, OnceLock};

use arm_model::{Arm, ArmError, Criterion};
use index_core::{Analysis, Effort, Solver};

use crate::algorithms::blinq::Peers;
use crate::error::{require, require_intact};
use crate::estimate::strength::Strength;
use crate::people::Journeys;
use crate::{Blinq, Counts, Interval, LearnError, Prior, Problem, Summary};

/// The data of each group, and how to turn it into indices.
#[derive(Clone, Debug)]
pub struct Model {
    problem: Problem,
    states: Vec<String>,
    groups: Vec<(String, Counts)>,
    shrink: f64,
    is_shrink_auto: bool,
    /// The rows of those in the counts who have an identifier, and have not been forgotten.
    journeys: Option<Arc<Journeys>>,
    /// What was learned from those who have been.
    forgotten: Option<Arc<Summary>>,
    /// From both, once it is needed. Whatever changes the indices must clear it.
    summary: Arc<OnceLock<Summary>>,
    interrupt: Arc<AtomicBool>,
    effort: Effort,
}

/// The indices of one group. Each list follows [`Model::states`].
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct GroupFit {
    /// The group's label.
    pub group: String,
    /// `None` where an action was never tried.
    pub indices: Vec<Option<f64>>,
    /// `None` where the index is, or if no intervals were asked for.
    pub intervals: Vec<Option<Interval>>,
    /// The group's own passive and active transitions from each state.
    pub visits: Vec<[u64; 2]>,
    /// The solve behind the indices, over the states of [`Model::estimates`].
    pub analysis: Option<Analysis>,
    /// Whether rounding may have spoilt the indices or their intervals.
    pub precision_lost: bool,
}

impl Model {
    /// A model that uses the plain counts of each group.
    ///
    /// # Errors
    /// The labels are not distinct, or the problem, labels and counts differ in their states.
    pub fn new(
        problem: Problem,
        states: Vec<String>,
        groups: Vec<(String, Counts)>,
    ) -> Result<Self, LearnError> {
        let mut sizes = groups.iter().map(|(_, counts)| counts.states()).chain([states.len()]);
        if sizes.any(|size| size != problem.states()) {
            return Err(LearnError::Mismatch { what: "their number of states" });
        }
        if let Some(label) = repeated(states.iter()) {
            return Err(ArmError::DuplicateLabel { label: label.clone() }.into());
        }
        let group = repeated(groups.iter().map(|(group, _)| group));
        require(
            group.is_none(),
            "a repeated group",
            group.map_or("", String::as_str),
            "given once",
        )?;
        Ok(Model {
            problem,
            states,
            groups,
            shrink: 0.0,
            is_shrink_auto: false,
            journeys: None,
            forgotten: None,
            summary: Arc::default(),
            interrupt: Arc::default(),
            effort: Effort::default(),
        })
    }

    /// Adds to each state and action of each group `strength` imaginary transitions that behave as
    /// the pool of all groups does. Thin groups move toward the pool, and full ones hardly at all.
    ///
    /// # Errors
    /// The strength is neither 0 nor a positive number.
    pub fn shrink(self, strength: f64) -> Result<Self, LearnError> {
        if strength != 0.0 {
            Prior::uniform(strength)?;
        }
        Ok(Model { shrink: strength, is_shrink_auto: false, ..self.changed() })
    }

    /// Shrinks by the strength under which the groups' data are likeliest, which
    /// [`Model::shrink_strength`] then gives. That is 0 if there are no two groups to compare.
    #[must_use]
    pub fn shrink_auto(self) -> Self {
        let shrink = self.strength().map_or(0.0, |strength| strength.likeliest);
        Model { shrink, is_shrink_auto: true, ..self.changed() }
    }

    fn strength(&self) -> Option<Strength> {
        Strength::of_groups(&self.problem, &self.groups, &self.pool())
    }

    /// Marks a stored strength as one that [`Model::shrink_auto`] chose.
    #[doc(hidden)]
    #[must_use]
    pub fn with_shrink_auto(self, is_shrink_auto: bool) -> Self {
        Model { is_shrink_auto, ..self }
    }

    /// The same data under another criterion.
    #[must_use]
    pub fn with_criterion(self, criterion: Criterion) -> Self {
        let model = self.changed();
        Model { problem: model.problem.with_criterion(criterion), ..model }
    }

    /// The same data, in which `state` is absorbing as in [`Problem::absorbing`].
    ///
    /// # Errors
    /// As that does, or the data has a step out of the state.
    pub fn absorbing(self, state: usize, reward: Option<f64>) -> Result<Self, LearnError> {
        let problem = self.problem.clone().absorbing(state, reward)?;
        match self.way_out(state) {
            Some(next_state) => Err(LearnError::NotAbsorbing { state, next_state }),
            None => Ok(Model { problem, ..self.changed() }),
        }
    }

    /// Adds who the counts came from, and what is kept of those who were forgotten.
    #[doc(hidden)]
    pub fn with_people(
        self,
        journeys: Option<Journeys>,
        forgotten: Option<Summary>,
    ) -> Result<Self, LearnError> {
        let fit = |journeys: &Journeys| journeys.fit(self.states.len(), self.groups.len());
        require_intact(journeys.as_ref().is_none_or(fit), "record of arms")?;
        require_intact(forgotten.as_ref().is_none_or(Summary::is_intact), "summary of arms")?;
        let journeys = journeys.filter(|journeys| journeys.people() > 0).map(Arc::new);
        Ok(Model { journeys, forgotten: forgotten.map(Arc::new), ..self.changed() })
    }

    /// Keeps only what its journeys say of the checks and the intervals.
    #[doc(hidden)]
    #[must_use]
    pub fn without_people(self) -> Self {
        // If a solve breaks down here, it does in every fit too, so no interval lacks its widening.
        let summary =
            self.journeys.as_ref().and_then(|_| self.summarised().ok().cloned().map(Arc::new));
        Model { journeys: None, forgotten: summary.or(self.forgotten.clone()), ..self.changed() }
    }

    /// The model of only the people at the chosen positions in [`Model::journeys`].
    #[doc(hidden)]
    pub fn of_people(&self, is_chosen: impl Fn(usize) -> bool) -> Result<Self, LearnError> {
        let empty =
            |(group, _): &(String, Counts)| (group.clone(), Counts::empty(self.states.len()));
        let mut groups: Vec<_> = self.groups.iter().map(empty).collect();
        self.journeys().map(|journeys| journeys.count(is_chosen, &mut groups)).transpose()?;
        let mut model = Model::new(self.problem.clone(), self.states.clone(), groups)?;
        model.interrupt = self.interrupt.clone();
        model.effort = self.effort.clone();
        if self.is_shrink_auto { Ok(model.shrink_auto()) } else { model.shrink(self.shrink) }
    }

    fn changed(self) -> Self {
        Model { summary: Arc::default(), ..self }
    }

    /// Lets another thread cut a fit short, as [`Blinq::set_interrupt`] does.
    pub fn set_interrupt(&mut self, flag: Arc<AtomicBool>) {
        self.interrupt = flag;
    }

    /// Sets what the solve of each group may spend on precision.
    pub fn set_effort(&mut self, effort: Effort) {
        self.effort = effort;
    }

    /// The criterion, and the rewards if they were given.
    pub fn problem(&self) -> &Problem {
        &self.problem
    }

    /// The label of each state.
    pub fn states(&self) -> &[String] {
        &self.states
    }

    /// The label and data of each group.
    pub fn groups(&self) -> &[(String, Counts)] {
        &self.groups
    }

    /// The strength given to [`Model::shrink`], or chosen by [`Model::shrink_auto`].
    pub fn shrink_strength(&self) -> f64 {
        self.shrink
    }

    /// Whether the strength was chosen from the data.
    pub fn is_shrink_auto(&self) -> bool {
        self.is_shrink_auto
    }

    #[doc(hidden)]
    pub fn journeys(&self) -> Option<&Journeys> {
        self.journeys.as_deref()
    }

    #[doc(hidden)]
    pub fn forgotten(&self) -> Option<&Summary> {
        self.forgotten.as_deref()
    }

    pub(crate) fn summarised(&self) -> Result<&Summary, LearnError> {
        if let Some(summary) = self.summary.get() {
            return Ok(summary);
        }
        let summary = Summary::of(self)?;
        Ok(self.summary.get_or_init(|| summary))
    }

    /// The indices of each group, with intervals if a level is given. Where the log had
    /// identifiers, the intervals allow for rows of one arm being alike.
    ///
    /// # Errors
    /// The level is not between 0 and 1, or a solve breaks down.
    pub fn fit(&self, level: Option<f64>) -> Result<Vec<GroupFit>, LearnError> {
        if level.is_none() {
            return self.map_groups(|group, blinq| blinq.fit(group.to_owned(), None));
        }
        let strength = (self.shrink > 0.0).then(|| self.strength()).flatten();
        let safe_strength = strength.map_or(self.shrink, |strength| strength.least_plausible);
        let peers = Arc::new(Peers { visits: self.pool().visits(), safe_strength });
        let summary = self.summarised()?;
        self.map_groups(|group, mut blinq| {
            blinq.peers = Some(peers.clone());
            let mut fit = blinq.fit(group.to_owned(), level)?;
            for (state, label) in self.states.iter().enumerate() {
                let known = fit.intervals[state].zip(fit.indices[state]);
                let stretch = summary.stretch(group, label);
                fit.intervals[state] =
                    known.map(|(interval, index)| interval.stretched(index, stretch));
            }
            Ok(fit)
        })
    }

    /// The estimated arm of each group, over the states that it has seen, with their labels.
    /// `None` for a group with no known index.
    ///
    /// # Errors
    /// The stored counts are not consistent.
    pub fn estimates(&self) -> Result<Vec<Option<Arm>>, LearnError> {
        self.map_groups(|_, blinq| {
            let evidence = blinq.evidence();
            let labels = evidence.layout.labels(|state| self.states[state].clone());
            Ok(evidence.arm()?.map(|arm| arm.with_labels(labels)).transpose()?)
        })
    }

    /// The counts of all groups together.
    pub(crate) fn pool(&self) -> Counts {
        let mut pool = Counts::empty(self.states.len());
        self.groups.iter().for_each(|(_, counts)| pool.add_renumbered(counts, |state| state));
        pool
    }

    pub(crate) fn solver(&self) -> Solver {
        Solver::new(self.problem.criterion()).interrupt(self.interrupt.clone())
    }

    pub(crate) fn map_groups<T>(
        &self,
        work: impl Fn(&str, Blinq) -> Result<T, LearnError>,
    ) -> Result<Vec<T>, LearnError> {
        let pool = self.pool();
        let mut start = Blinq::new(&self.problem);
        start.set_interrupt(self.interrupt.clone());
        start.set_effort(self.effort.clone());
        if self.shrink > 0.0 {
            start = start.prior(Prior::pooled(pool.clone(), self.shrink)?)?;
        }
        let of_group = |(group, counts): &(String, Counts)| {
            let mut blinq = start.clone();
            if self.shrink == 0.0 {
                blinq.problem = borrowing_absorbed_rewards(&self.problem, counts, &pool)?;
            }
            blinq.merge(counts)?;
            work(group, blinq)
        };
        self.groups.iter().map(of_group).collect()
    }
}

/// A group with no row in an absorbing state takes that state's reward from the pool.
fn borrowing_absorbed_rewards(
    problem: &Problem,
    counts: &Counts,
    pool: &Counts,
) -> Result<Problem, LearnError> {
    let mut own = problem.clone();
    for (state, _) in problem.absorbing_states().filter(|(_, reward)| reward.is_none()) {
        let actions = usize::from(problem.is_rested())..2;
        let seen =
            |counts: &Counts| actions.clone().find_map(|a| counts.rewards_of(2 * state + a).mean());
        if seen(counts).is_none() {
            own = own.absorbing(state, seen(pool))?;
        }
    }
    Ok(own)
}

fn repeated<'a>(mut labels: impl Iterator<Item = &'a String>) -> Option<&'a String> {
    let mut seen = HashSet::new();
    labels.find(|label| !seen.insert(*label))
}
