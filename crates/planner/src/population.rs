//! The kinds of arm that are planned for: known ones, or the groups of a learned model.

use std::sync::Arc;
use std::sync::atomic::AtomicBool;

use arm_model::{Arm, Criterion};
use index_core::{Analysis, Solver};
use learners::{Interval, Model};
use rayon::prelude::*;

use crate::PlanError;

/// Groups of arms. All arms of a group follow the same matrices.
#[derive(Clone, Debug)]
pub struct Population {
    source: Source,
    pub(crate) interrupt: Arc<AtomicBool>,
}

#[derive(Clone, Debug)]
enum Source {
    Known { groups: Vec<(String, Arm)>, criterion: Criterion },
    Learned(Model),
}

/// The indices of one group.
pub(crate) struct Indexed {
    pub(crate) group: String,
    pub(crate) states: Vec<String>,
    pub(crate) indices: Vec<Option<f64>>,
    pub(crate) intervals: Vec<Option<Interval>>,
    pub(crate) doubt: Option<&'static str>,
}

/// One group as it is simulated.
pub(crate) struct Simulated {
    pub(crate) arm: Arm,
    /// How common each state is, beside those of all other groups.
    pub(crate) weights: Vec<f64>,
}

impl Population {
    /// Arms that are all alike.
    pub fn of_arm(arm: Arm, criterion: Criterion) -> Self {
        Self::of_groups(vec![("all".to_owned(), arm)], criterion)
    }

    /// Groups of equal size, each with its label and its known arm.
    pub fn of_groups(groups: Vec<(String, Arm)>, criterion: Criterion) -> Self {
        Population { source: Source::Known { groups, criterion }, interrupt: Arc::default() }
    }

    /// The groups of a model, as common as they were in its log.
    pub fn of_model(model: Model) -> Self {
        Population { source: Source::Learned(model), interrupt: Arc::default() }
    }

    /// Lets another thread cut a plan or an evaluation short, as [`Solver::interrupt`] does.
    pub fn set_interrupt(&mut self, flag: Arc<AtomicBool>) {
        if let Source::Learned(model) = &mut self.source {
            model.set_interrupt(flag.clone());
        }
        self.interrupt = flag;
    }

    pub(crate) fn solver(&self, criterion: Criterion) -> Solver {
        Solver::new(criterion).interrupt(self.interrupt.clone())
    }

    /// What the indices maximise.
    pub fn criterion(&self) -> Criterion {
        match &self.source {
            Source::Known { criterion, .. } => *criterion,
            Source::Learned(model) => model.problem().criterion(),
        }
    }

    pub(crate) fn indexed(&self, level: f64) -> Result<Vec<Indexed>, PlanError> {
        match &self.source {
            Source::Known { groups, criterion } => {
                let solve = |(group, arm): &(String, Arm)| {
                    let analysis = self.solver(*criterion).ewisc(arm)?;
                    Ok(Indexed {
                        group: group.clone(),
                        states: arm.labels(),
                        indices: analysis.indices().iter().copied().map(Some).collect(),
                        intervals: vec![None; arm.states()],
                        doubt: doubt(&analysis),
                    })
                };
                groups.par_iter().map(solve).collect()
            }
            Source::Learned(model) => {
                let fits = model.fit(Some(level))?.into_iter().map(|fit| Indexed {
                    group: fit.group,
                    states: model.states().to_vec(),
                    indices: fit.indices,
                    intervals: fit.intervals,
                    doubt: fit.analysis.as_ref().and_then(doubt),
                });
                Ok(fits.collect())
            }
        }
    }

    /// The groups that can be simulated, and the labels of those with an action never tried.
    pub(crate) fn simulated(&self) -> Result<(Vec<Simulated>, Vec<String>), PlanError> {
        let model = match &self.source {
            Source::Learned(model) => model,
            Source::Known { groups, .. } => {
                let evenly = |(_, arm): &(String, Arm)| Simulated {
                    arm: arm.clone(),
                    weights: vec![1.0 / arm.states() as f64; arm.states()],
                };
                return Ok((groups.iter().map(evenly).collect(), Vec::new()));
            }
        };
        let (mut simulated, mut incomplete) = (Vec::new(), Vec::new());
        for (fit, arm) in model.fit(None)?.into_iter().zip(model.estimates()?) {
            if fit.indices.iter().flatten().count() < arm.as_ref().map_or(1, Arm::states) {
                incomplete.push(fit.group);
            }
            let Some(arm) = arm else { continue };
            let labels = arm.labels();
            let kept = model.states().iter().zip(fit.visits).filter(|(s, _)| labels.contains(s));
            let weights =
                kept.map(|(_, [passive, active])| passive as f64 + active as f64).collect();
            simulated.push(Simulated { arm, weights });
        }
        Ok((simulated, incomplete))
    }
}

fn doubt(analysis: &Analysis) -> Option<&'static str> {
    if analysis.precision_lost() {
        Some("precision was lost in its indices")
    } else {
        (!analysis.is_indexable()).then_some("it is not indexable, so mean roots rank it")
    }
}
