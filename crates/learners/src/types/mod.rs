//! Hidden types of people within each group.

mod classifier;
mod information;
mod mixture;
mod patterns;
mod split;

pub use classifier::Classifier;

use index_core::SolveError;
use serde::{Deserialize, Serialize};

use crate::error::{require, require_intact};
use crate::people::{Journeys, Visit};
use crate::{Counts, Finding, GroupFit, Interval, LearnError, Model};
use information::Information;
use mixture::{Mixture, PRIOR};
use patterns::Patterns;

const MOST_TYPES: usize = 12;
/// Where there is one type, noise gives each free number of a second about half this log-likelihood.
const LEAST_CHARGE: f64 = 1.5;
/// Types times kinds of move. Their information is a dense matrix of this size.
const MOST_PARAMETERS: usize = 4_000;

/// How many types of arm each group is taken to hold.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Types {
    /// As many as the data bear out, which may be one.
    Auto,
    /// This many, from 1 to 12.
    Exactly(usize),
}

impl std::str::FromStr for Types {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        match text.parse() {
            Ok(count @ 1..=MOST_TYPES) => Ok(Types::Exactly(count)),
            _ if text.eq_ignore_ascii_case("auto") => Ok(Types::Auto),
            _ => Err(format!(
                "the types are {text:?}; give auto, or a number from 1 to {MOST_TYPES}"
            )),
        }
    }
}

/// The indices of one type of arm. Each list follows [`Model::states`].
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct TypeFit {
    /// The share of its group that is of this type.
    pub share: f64,
    /// `None` where an action was never tried.
    pub indices: Vec<Option<f64>>,
    /// They allow for nobody's type being known.
    pub intervals: Vec<Option<Interval>>,
    /// Its part of the group's passive and active transitions from each state.
    pub visits: Vec<[u64; 2]>,
}

impl TypeFit {
    /// The mean of the types' indices of a state, and of the ends of their intervals, for an arm
    /// that is of each with these chances.
    pub fn blend(
        types: &[TypeFit],
        chances: &[f64],
        state: usize,
    ) -> (Option<f64>, Option<Interval>) {
        let mean = |of: &dyn Fn(&TypeFit) -> Option<f64>| {
            let possible = types.iter().zip(chances).filter(|(_, chance)| **chance > 0.0);
            possible
                .map(|(kind, chance)| Some(chance * of(kind)?))
                .sum::<Option<f64>>()
                .filter(|mean| !mean.is_nan())
        };
        let lower = mean(&|kind| Some(kind.intervals[state]?.lower));
        let upper = mean(&|kind| Some(kind.intervals[state]?.upper));
        (
            mean(&|kind| kind.indices[state]),
            lower.zip(upper).map(|(lower, upper)| Interval { lower, upper }),
        )
    }
}

/// One type. Part of the model file.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct Kind {
    share: f64,
    counts: Counts,
    /// By state: the factor by which to widen the interval of those counts.
    stretches: Vec<f64>,
}

/// The types of every group. Part of the model file, and says nothing about any one arm.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Mixtures {
    asked: Types,
    /// The commonest type comes first. A group of one type has none.
    groups: Vec<Vec<Kind>>,
}

impl Model {
    /// Splits each group into hidden types, by how its arms have moved. Call it after the other
    /// settings. A group with several types is not shrunk toward the other groups.
    ///
    /// # Errors
    /// The number is out of range or too high for so many states, the model does not come from a
    /// log with identifiers, or a solve breaks down.
    pub fn with_types(self, asked: Types) -> Result<Self, LearnError> {
        if let Types::Exactly(count) = asked {
            require(
                (1..=MOST_TYPES).contains(&count),
                "the number of types",
                count,
                "from 1 to 12",
            )?;
        }
        if asked == Types::Exactly(1) {
            return self.with_mixtures(None);
        }
        let journeys = self.journeys().ok_or(LearnError::NeedsIdentifiers)?;
        let mixtures = self.fit_types(asked, journeys, |_| true, true)?;
        self.with_mixtures(Some(mixtures))
    }

    /// What [`Model::with_types`] was given, unless that was one type.
    pub fn types(&self) -> Option<Types> {
        self.mixtures().map(|mixtures| mixtures.asked)
    }

    /// From the people at the chosen positions, whose rows must be among this model's counts.
    pub(crate) fn fit_types(
        &self,
        asked: Types,
        journeys: &Journeys,
        is_chosen: impl Fn(usize) -> bool,
        needs_intervals: bool,
    ) -> Result<Mixtures, LearnError> {
        let mut spells: Vec<Vec<&[Visit]>> = vec![Vec::new(); self.groups().len()];
        for (_, (_, visits)) in journeys.iter().enumerate().filter(|(at, _)| is_chosen(*at)) {
            for spell in visits.chunk_by(|a, b| a.group == b.group) {
                spells[usize::from(spell[0].group)].push(spell);
            }
        }
        let of_group = |((_, counts), spells): (&(String, Counts), Vec<&[Visit]>)| {
            let data = Patterns::new(counts, &spells);
            let mixture = self.choose(asked, &data)?;
            if mixture.types == 1 {
                return Ok(Vec::new());
            }
            let parts = split::counts(&data, &mixture, counts, &spells)
                .into_iter()
                .zip(mixture.share_logs());
            let kind = |(counts, log): (Counts, &f64)| Kind {
                share: log.exp(),
                stretches: vec![1.0; counts.states()],
                counts,
            };
            let mut kinds: Vec<Kind> = parts.map(kind).collect();
            if needs_intervals {
                let information = Information::new(&data, &mixture);
                let learners = self.of_kinds(&kinds)?.map_groups(|_, blinq| Ok(blinq))?;
                for (number, (kind, blinq)) in kinds.iter_mut().zip(learners).enumerate() {
                    kind.stretches = information.stretches(number, &blinq, &self.rough_solver())?;
                }
            }
            kinds.sort_by(|a, b| b.share.total_cmp(&a.share));
            Ok(kinds)
        };
        let groups =
            self.groups().iter().zip(spells).map(of_group).collect::<Result<_, LearnError>>()?;
        Ok(Mixtures { asked, groups })
    }

    fn choose(&self, asked: Types, data: &Patterns) -> Result<Mixture, LearnError> {
        let most = (MOST_PARAMETERS / (data.cells.len() + 1)).min(MOST_TYPES);
        let mut best = Mixture::of_one_type(data);
        let is_stopped = || self.is_interrupted();
        match asked {
            _ if data.patterns.len() < 2 => {}
            Types::Exactly(types) => {
                let allowed =
                    format!("at most {} for a log with so many kinds of move", most.max(1));
                require(types <= most, "the number of types", types, &allowed)?;
                best = Mixture::fit(data, types, f64::NEG_INFINITY, is_stopped);
            }
            Types::Auto => {
                // Each free number of a further type is charged ln ln(people), as Hannan and Quinn's
                // criterion has it. BIC's charge, twice that, misses plain types among a few hundred.
                let numbers = (data.cells.len() - data.rows.len() + 1) as f64;
                let charge = numbers * data.people().ln().ln().max(LEAST_CHARGE);
                for types in 2..=most {
                    let target = best.log_likelihood + charge;
                    let richer = Mixture::fit(data, types, target, is_stopped);
                    if richer.log_likelihood <= target {
                        break;
                    }
                    best = richer;
                }
            }
        }
        if is_stopped() { Err(SolveError::Interrupted.into()) } else { Ok(best) }
    }

    /// A model whose groups are these types.
    fn of_kinds(&self, kinds: &[Kind]) -> Result<Model, LearnError> {
        let group =
            |(number, kind): (usize, &Kind)| ((number + 1).to_string(), kind.counts.clone());
        self.with_groups(kinds.iter().enumerate().map(group).collect())?.shrink(PRIOR)
    }

    fn kinds(&self, group: usize) -> Option<&[Kind]> {
        Some(self.mixtures()?.groups[group].as_slice()).filter(|kinds| !kinds.is_empty())
    }

    /// The model whose groups are the types of a group, unless that has just one.
    #[doc(hidden)]
    pub fn type_model(&self, group: usize) -> Result<Option<Model>, LearnError> {
        self.kinds(group).map(|kinds| self.of_kinds(kinds)).transpose()
    }

    /// For a group that has several types.
    #[doc(hidden)]
    pub fn classifier(&self, group: usize) -> Option<Classifier> {
        Some(Classifier::new(self.kinds(group)?, &self.groups()[group].1))
    }

    /// Gives the fit of a group that has types theirs, and the indices of someone new.
    pub(crate) fn add_types(
        &self,
        group: usize,
        fit: &mut GroupFit,
        level: Option<f64>,
    ) -> Result<(), LearnError> {
        let Some(kinds) = self.kinds(group) else { return Ok(()) };
        for (kind, mut own) in kinds.iter().zip(self.of_kinds(kinds)?.fit(level)?) {
            own.stretch(|state| kind.stretches[state]);
            fit.precision_lost |= own.precision_lost;
            let GroupFit { indices, intervals, visits, .. } = own;
            fit.types.push(TypeFit { share: kind.share, indices, intervals, visits });
        }
        let shares: Vec<f64> = kinds.iter().map(|kind| kind.share).collect();
        let of_state = |state| TypeFit::blend(&fit.types, &shares, state);
        (fit.indices, fit.intervals) = (0..self.states().len()).map(of_state).unzip();
        Ok(())
    }

    pub(crate) fn untyped_rows(&self) -> Option<Finding> {
        let used = self.mixtures().and(self.journeys())?.transitions();
        let transitions = self.transitions();
        (used < transitions).then_some(Finding::TypesFromPart { used, transitions })
    }
}

impl Mixtures {
    pub(crate) fn check(&self, states: usize, groups: usize) -> Result<(), LearnError> {
        let fits = |kind: &Kind| {
            kind.share > 0.0
                && kind.counts.states() == states
                && kind.counts.final_states().next().is_none()
                && kind.stretches.len() == states
                && kind.stretches.iter().all(|&stretch| stretch >= 1.0)
        };
        let is_whole = |kinds: &Vec<Kind>| {
            let total: f64 = kinds.iter().map(|kind| kind.share).sum();
            kinds.len() <= MOST_TYPES
                && kinds.iter().all(fits)
                && (kinds.is_empty() || (total - 1.0).abs() < 1e-6)
        };
        require_intact(
            self.groups.len() == groups && self.groups.iter().all(is_whole),
            "record of types",
        )
    }
}
