//! What a model keeps of its people once it forgets them. Part of the model file.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use super::checks::{self, Check};
use super::dependence;
use crate::{LearnError, Model};

/// The checks and the widening of intervals. It goes by labels, so that a later log may add some.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Summary {
    pub(super) checks: Vec<Check>,
    pub(super) nobody_has_both: bool,
    /// By group, then by state. Those of 1 are left out.
    stretches: BTreeMap<String, BTreeMap<String, f64>>,
}

impl Summary {
    /// From the model's journeys, and what it has kept of earlier ones.
    pub(crate) fn of(model: &Model) -> Result<Self, LearnError> {
        let earlier = model.forgotten();
        let mut summary = earlier.cloned().unwrap_or_default();
        let Some(journeys) = model.journeys() else { return Ok(summary) };
        let (checks, stretches) =
            rayon::join(|| checks::run(model, journeys), || dependence::stretches(model, journeys));

        // Earlier rows are still in the counts, so the worse finding stands.
        for check in checks {
            match summary.checks.iter_mut().find(|kept| kept.assumption == check.assumption) {
                Some(kept) if check.p_value < kept.p_value => *kept = check,
                Some(_) => {}
                None => summary.checks.push(check),
            }
        }
        for ((group, _), stretches) in model.groups().iter().zip(stretches?) {
            for (state, stretch) in model.states().iter().zip(stretches) {
                if stretch > summary.stretch(group, state) {
                    summary
                        .stretches
                        .entry(group.clone())
                        .or_default()
                        .insert(state.clone(), stretch);
                }
            }
        }
        summary.nobody_has_both = earlier.is_none_or(|earlier| earlier.nobody_has_both)
            && checks::nobody_has_both(model, journeys);
        Ok(summary)
    }

    pub(crate) fn stretch(&self, group: &str, state: &str) -> f64 {
        self.stretches.get(group).and_then(|states| states.get(state)).copied().unwrap_or(1.0)
    }

    pub(super) fn stretches(&self) -> impl Iterator<Item = f64> {
        self.stretches.values().flat_map(BTreeMap::values).copied()
    }

    pub(crate) fn is_intact(&self) -> bool {
        self.stretches().all(|stretch| stretch >= 1.0)
            && self.checks.iter().all(|check| (0.0..=1.0).contains(&check.p_value))
    }
}
