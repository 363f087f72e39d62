//! The kinds of arm that are planned for: known ones, or the groups of a learned model.

use std::collections::HashMap;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;

use arm_model::{Arm, Criterion};
use index_core::{Analysis, Effort, Solver};
use learners::{Interval, Model};
use rayon::prelude::*;

use crate::note::doubt;
use crate::{PlanError, PlanNote};

/// Groups of arms. All arms of a group follow the same matrices.
#[derive(Clone, Debug)]
pub struct Population {
    source: Source,
    pub(crate) interrupt: Arc<AtomicBool>,
    effort: Effort,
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
    pub(crate) doubt: Option<PlanNote>,
}

/// One group as it is simulated.
pub(crate) struct Simulated {
    pub(crate) label: String,
    pub(crate) arm: Arm,
    pub(crate) analysis: Analysis,
    /// The share of all arms that start in this group and each state.
    pub(crate) shares: Vec<f64>,
}

impl Population {
    /// Arms that are all alike.
    pub fn of_arm(arm: Arm, criterion: Criterion) -> Self {
        Self::of_groups(vec![("all".to_owned(), arm)], criterion)
    }

    /// Groups of equal size, each with its label and its known arm.
    pub fn of_groups(groups: Vec<(String, Arm)>, criterion: Criterion) -> Self {
        Population {
            source: Source::Known { groups, criterion },
            interrupt: Arc::default(),
            effort: Effort::default(),
        }
    }

    /// The groups of a model, as common as they were in its log.
    pub fn of_model(model: Model) -> Self {
        Population {
            source: Source::Learned(model),
            interrupt: Arc::default(),
            effort: Effort::default(),
        }
    }

    /// Lets another thread cut a plan or an evaluation short, as [`Solver::interrupt`] does.
    pub fn set_interrupt(&mut self, flag: Arc<AtomicBool>) {
        if let Source::Learned(model) = &mut self.source {
            model.set_interrupt(flag.clone());
        }
        self.interrupt = flag;
    }

    /// Sets what the solve of each group may spend on precision.
    pub fn set_effort(&mut self, effort: Effort) {
        if let Source::Learned(model) = &mut self.source {
            model.set_effort(effort.clone());
        }
        self.effort = effort;
    }

    fn solver(&self) -> Solver {
        Solver::new(self.criterion()).interrupt(self.interrupt.clone()).effort(self.effort.clone())
    }

    /// What the indices maximise.
    pub fn criterion(&self) -> Criterion {
        match &self.source {
            Source::Known { criterion, .. } => *criterion,
            Source::Learned(model) => model.problem().criterion(),
        }
    }

    /// What another option of `learn` would mend.
    pub(crate) fn cautions(&self) -> Result<Vec<PlanNote>, PlanError> {
        let findings = self.model().map(Model::cautions).transpose()?;
        Ok(findings.into_iter().flatten().map(PlanNote::Model).collect())
    }

    pub(crate) fn indexed(&self, level: f64) -> Result<Vec<Indexed>, PlanError> {
        match &self.source {
            Source::Known { groups, .. } => {
                let solve = |(group, arm): &(String, Arm)| {
                    let analysis = self.solver().ewisc(arm)?;
                    Ok(Indexed {
                        group: group.clone(),
                        states: arm.labels(),
                        indices: analysis.indices().iter().copied().map(Some).collect(),
                        intervals: vec![None; arm.states()],
                        doubt: doubt(group, &analysis, analysis.precision_lost()),
                    })
                };
                groups.par_iter().map(solve).collect()
            }
            Source::Learned(model) => {
                let fits = model.fit(Some(level))?.into_iter().map(|fit| Indexed {
                    doubt: fit
                        .analysis
                        .and_then(|analysis| doubt(&fit.group, &analysis, fit.precision_lost)),
                    group: fit.group,
                    states: model.states().to_vec(),
                    indices: fit.indices,
                    intervals: fit.intervals,
                });
                Ok(fits.collect())
            }
        }
    }

    /// The model, unless the arms are known.
    pub(crate) fn model(&self) -> Option<&Model> {
        match &self.source {
            Source::Known { .. } => None,
            Source::Learned(model) => Some(model),
        }
    }

    /// Each group, solved, and the labels of those with an action never tried.
    pub(crate) fn simulated(&self) -> Result<(Vec<Simulated>, Vec<String>), PlanError> {
        let (mut groups, incomplete) = match &self.source {
            Source::Known { groups, .. } => (self.known_groups(groups)?, Vec::new()),
            Source::Learned(model) => learned_groups(model)?,
        };
        groups.retain(|group| group.shares.iter().any(|&share| share > 0.0));
        if groups.is_empty() {
            return Err(PlanError::NoArms);
        }
        let total: f64 = groups.iter().flat_map(|group| &group.shares).sum();
        groups.iter_mut().flat_map(|group| &mut group.shares).for_each(|share| *share /= total);
        Ok((groups, incomplete))
    }

    fn known_groups(&self, groups: &[(String, Arm)]) -> Result<Vec<Simulated>, PlanError> {
        let solver = self.solver();
        let solve = |(label, arm): &(String, Arm)| {
            Ok(Simulated {
                label: label.clone(),
                arm: arm.clone(),
                analysis: solver.ewisc(arm)?,
                shares: vec![1.0 / arm.states() as f64; arm.states()],
            })
        };
        groups.par_iter().map(solve).collect()
    }
}

fn learned_groups(model: &Model) -> Result<(Vec<Simulated>, Vec<String>), PlanError> {
    let numbers: HashMap<&String, usize> = model.states().iter().zip(0..).collect();
    let mut groups = Vec::new();
    let mut incomplete = Vec::new();
    for (fit, arm) in model.fit(None)?.into_iter().zip(model.estimates()?) {
        if fit.indices.iter().flatten().count() < arm.as_ref().map_or(1, Arm::states) {
            incomplete.push(fit.group.clone());
        }
        let Some((arm, analysis)) = arm.zip(fit.analysis) else { continue };
        let visits = |label: &String| numbers.get(label).map_or([0; 2], |&state| fit.visits[state]);
        let total = |[passive, active]: [u64; 2]| passive as f64 + active as f64;
        let shares = arm.labels().iter().map(visits).map(total).collect();
        groups.push(Simulated { label: fit.group, arm, analysis, shares });
    }
    Ok((groups, incomplete))
}
