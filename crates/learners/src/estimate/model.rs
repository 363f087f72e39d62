//! Counts for groups of arms with labelled states, as learned from a log.

use std::collections::HashSet;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, OnceLock};

use arm_model::{ArmError, Criterion, Restriction};
use index_core::Effort;

use crate::error::{require, require_intact};
use crate::estimate::strength::Strength;
use crate::people::Journeys;
use crate::{Counts, LearnError, Mixtures, Prior, Problem, Summary};

/// The data of each group, and how to turn it into indices.
#[derive(Clone, Debug)]
pub struct Model {
    pub(super) problem: Problem,
    pub(super) states: Vec<String>,
    pub(super) groups: Vec<(String, Counts)>,
    pub(super) shrink: f64,
    is_shrink_auto: bool,
    /// The rows of those in the counts who have an identifier, and have not been forgotten.
    journeys: Option<Arc<Journeys>>,
    /// What was learned from those who have been.
    forgotten: Option<Arc<Summary>>,
    /// From both, once it is needed. Whatever changes the indices must clear it.
    summary: Arc<OnceLock<Summary>>,
    mixtures: Option<Arc<Mixtures>>,
    pub(super) restriction: Option<Restriction>,
    pub(super) interrupt: Arc<AtomicBool>,
    pub(super) effort: Effort,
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
            mixtures: None,
            restriction: None,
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

    pub(super) fn strength(&self) -> Option<Strength> {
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
        self.journeys().map(|journeys| journeys.count(&is_chosen, &mut groups)).transpose()?;
        let model = self.with_groups(groups)?;
        let model =
            if self.is_shrink_auto { model.shrink_auto() } else { model.shrink(self.shrink)? };
        let refit = |(asked, journeys)| model.fit_types(asked, journeys, &is_chosen, false);
        let mixtures = self.types().zip(self.journeys()).map(refit).transpose()?;
        model.with_mixtures(mixtures)
    }

    /// Other plain counts, to be solved as this model's are.
    pub(crate) fn with_groups(&self, groups: Vec<(String, Counts)>) -> Result<Self, LearnError> {
        Ok(Model {
            restriction: self.restriction,
            interrupt: self.interrupt.clone(),
            effort: self.effort.clone(),
            ..Model::new(self.problem.clone(), self.states.clone(), groups)?
        })
    }

    /// Puts back the types that were stored.
    #[doc(hidden)]
    pub fn with_mixtures(self, mixtures: Option<Mixtures>) -> Result<Self, LearnError> {
        mixtures.iter().try_for_each(|own| own.check(self.states.len(), self.groups.len()))?;
        Ok(Model { mixtures: mixtures.map(Arc::new), ..self })
    }

    /// Makes its indices those [under this rule](index_core::Solver::restriction).
    pub fn set_restriction(&mut self, restriction: Option<Restriction>) {
        self.restriction = restriction;
    }

    fn changed(self) -> Self {
        Model { summary: Arc::default(), ..self }
    }

    /// Lets another thread cut a fit short, as [`crate::Blinq::set_interrupt`] does.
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

    #[doc(hidden)]
    pub fn mixtures(&self) -> Option<&Mixtures> {
        self.mixtures.as_deref()
    }

    /// How many transitions it has counted.
    pub fn transitions(&self) -> u64 {
        self.groups
            .iter()
            .flat_map(|(_, counts)| counts.visits())
            .flatten()
            .fold(0, u64::saturating_add)
    }

    pub(crate) fn is_interrupted(&self) -> bool {
        self.interrupt.load(Ordering::Relaxed)
    }

    pub(crate) fn summarised(&self) -> Result<&Summary, LearnError> {
        if let Some(summary) = self.summary.get() {
            return Ok(summary);
        }
        let summary = Summary::of(self)?;
        Ok(self.summary.get_or_init(|| summary))
    }
}

fn repeated<'a>(mut labels: impl Iterator<Item = &'a String>) -> Option<&'a String> {
    let mut seen = HashSet::new();
    labels.find(|label| !seen.insert(*label))
}
