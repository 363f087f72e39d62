//! BLINQ: count transitions, and run EWISC on the arm that they suggest.
//!
//! This is algorithm 1 of Charles-Rebuffé, Gast and Gaujal, *Model-Based Learning of Whittle indices*
//! (arXiv:2511.20397), whose equation 9 is the estimate. It departs from that in three ways:
//! - By default it does not wait until every pair is tried, which may never happen.
//! - Rewards may be estimated rather than known.
//! - An estimate can lack transitions and so be multichain. It is solved all the same.

use std::sync::Arc;
use std::sync::atomic::AtomicBool;

use arm_model::{Arm, Restriction};
use index_core::{Analysis, Effort, SolveError, Solver};

use crate::algorithms::recipe::{Built, Given, Recipe};
use crate::error::require;
use crate::estimate::evidence::Evidence;
use crate::estimate::prior::{Overlap, Use};
use crate::{Counts, GroupFit, IndexLearner, LearnError, Prior, Problem, Transition, Uncertainty};

/// A learner refits again and again, and its estimates are far less precise than doubles.
const WORK_PER_REFIT: f64 = 0.25;

pub(crate) struct BlinqSettings {
    wait_for_all_pairs: bool,
    refit_growth: Option<f64>,
    prior: Option<Prior>,
}

impl Recipe for BlinqSettings {
    fn read(given: &mut Given, _: &Problem) -> Result<Self, LearnError> {
        given.has_nothing_tuned()?;
        Ok(BlinqSettings {
            wait_for_all_pairs: given.or("wait_for_all_pairs", false)?,
            refit_growth: given.optional("refit_growth")?,
            prior: given.optional("prior")?.map(Prior::uniform).transpose()?,
        })
    }

    fn build(&self, problem: &Problem, seed: u64) -> Result<Built, LearnError> {
        let mut blinq = Blinq::new(problem).seed(seed).wait_for_all_pairs(self.wait_for_all_pairs);
        if let Some(factor) = self.refit_growth {
            blinq = blinq.refit_growth(factor)?;
        }
        if let Some(prior) = &self.prior {
            blinq = blinq.prior(prior.clone())?;
        }
        Ok(Built::Blinq(Box::new(blinq)))
    }
}

/// What the intervals of a group take from all the groups of its model, itself included.
#[derive(Debug)]
pub(crate) struct Peers {
    pub(crate) visits: Vec<[u64; 2]>,
    /// The strongest prior that the differences between groups bear out.
    pub(crate) safe_strength: f64,
}

/// The model-based learner. A step costs constant time, and a refit cubic time.
///
/// A state's index is unknown until both actions have been tried there (only the active one, for a
/// rested arm). Meanwhile the other states are solved as if the untried action moved like the
/// tried one, and their intervals allow for its moving and earning otherwise.
#[derive(Clone, Debug)]
pub struct Blinq {
    pub(crate) problem: Problem,
    pub(crate) counts: Counts,
    pub(crate) prior: Option<Prior>,
    /// If it is one group of a model.
    pub(crate) peers: Option<Arc<Peers>>,
    pub(crate) waits_for_all_pairs: bool,
    pub(crate) refit_growth: Option<f64>,
    pub(crate) seed: u64,
    pub(crate) steps: u64,
    /// The step of the next scheduled refit.
    pub(crate) next_refit: u64,
    pub(crate) fitted: Vec<Option<f64>>,
    pub(crate) fitted_at: u64,
    /// Why the latest refit gave nothing.
    failure: Option<LearnError>,
    solver: Solver,
    effort: Effort,
    pub(crate) precision_lost: bool,
}

impl Blinq {
    /// A learner that refits whenever it is asked for indices after new data.
    pub fn new(problem: &Problem) -> Self {
        Blinq {
            problem: problem.clone(),
            counts: Counts::empty(problem.states()),
            prior: None,
            peers: None,
            waits_for_all_pairs: false,
            refit_growth: None,
            seed: 0,
            steps: 0,
            next_refit: u64::MAX,
            fitted: vec![None; problem.states()],
            fitted_at: u64::MAX,
            failure: None,
            solver: Solver::new(problem.criterion()),
            effort: Effort::default().work_limit(WORK_PER_REFIT),
            precision_lost: false,
        }
    }

    /// Whether to give no index until every pair has been tried, as the paper does.
    #[must_use]
    pub fn wait_for_all_pairs(self, waits_for_all_pairs: bool) -> Self {
        Blinq { waits_for_all_pairs, fitted_at: u64::MAX, ..self }
    }

    /// Refits by itself each time the steps have grown by this factor, and only then.
    /// [`IndexLearner::indices`] then gives the latest fit at no cost.
    ///
    /// # Errors
    /// The factor is not above 1.
    pub fn refit_growth(self, factor: f64) -> Result<Self, LearnError> {
        require(factor > 1.0 && factor.is_finite(), "refit_growth", factor, "above 1")?;
        Ok(Blinq { refit_growth: Some(factor), next_refit: self.steps + 1, ..self })
    }

    /// Adds a prior to the counts.
    ///
    /// # Errors
    /// The prior's pool has another number of states.
    pub fn prior(self, prior: Prior) -> Result<Self, LearnError> {
        if prior.pool.as_ref().is_some_and(|pool| pool.states() != self.problem.states()) {
            return Err(LearnError::Mismatch { what: "their number of states" });
        }
        Ok(Blinq { prior: Some(prior), fitted_at: u64::MAX, ..self })
    }

    /// The seed of the posterior draws behind [`Blinq::uncertainty`]. The default is 0.
    #[must_use]
    pub fn seed(self, seed: u64) -> Self {
        Blinq { seed, ..self }
    }

    /// Lets another thread cut refits and posterior draws short, as [`Solver::interrupt`] does.
    pub fn set_interrupt(&mut self, flag: Arc<AtomicBool>) {
        self.solver = self.solver.clone().interrupt(flag);
    }

    pub(crate) fn set_restriction(&mut self, restriction: Option<Restriction>) {
        self.solver = self.solver.clone().restriction(restriction);
    }

    /// Sets what each solve may spend on precision. The default work limit is 0.25.
    pub fn set_effort(&mut self, effort: Effort) {
        self.effort = effort;
        self.fitted_at = u64::MAX;
    }

    /// Whether [precision was lost](index_core::Analysis::precision_lost) in the latest refit.
    pub fn precision_lost(&self) -> bool {
        self.precision_lost
    }

    /// The data so far.
    pub fn counts(&self) -> &Counts {
        &self.counts
    }

    /// Takes in a step that ends an episode, so that nothing is earned after it. A state that is
    /// seen only as such an end has the index 0.
    ///
    /// # Errors
    /// As [`IndexLearner::observe`].
    pub fn observe_last(&mut self, step: Transition) -> Result<(), LearnError> {
        self.problem.check_last(&step)?;
        self.counts.add_last_checked(step);
        self.count_step();
        Ok(())
    }

    #[inline(always)]
    fn count_step(&mut self) {
        self.steps += 1;
        if self.steps >= self.next_refit {
            self.refit();
        }
    }

    /// Adds data gathered elsewhere, such as by another learner.
    ///
    /// # Errors
    /// The numbers of states differ.
    pub fn merge(&mut self, counts: &Counts) -> Result<(), LearnError> {
        self.counts.merge(counts)?;
        let added = counts.visits().into_iter().flatten().fold(0, u64::saturating_add);
        self.steps = self.steps.saturating_add(added).min(u64::MAX / 2);
        self.fitted_at = u64::MAX;
        if self.refit_growth.is_some() {
            self.refit();
        }
        Ok(())
    }

    /// The estimated arm over the states seen so far, each labelled with its number, and the state
    /// `(end)` if episodes have ended. `None` while no index is known.
    pub fn estimate(&self) -> Option<Arm> {
        let evidence = self.evidence();
        evidence.arm().ok()??.with_labels(evidence.layout.labels(|state| state.to_string())).ok()
    }

    /// How far the indices of all the data so far can be trusted.
    ///
    /// # Errors
    /// Only a numerical breakdown or an interruption.
    pub fn uncertainty(&self) -> Result<Uncertainty, LearnError> {
        let cautious = self.cautious_prior();
        let mut evidence = self.evidence_under(cautious.as_ref().or(self.prior.as_ref()));
        if let Some(peers) = &self.peers {
            evidence = evidence.beside(&peers.visits);
        }
        let estimated = cautious.map(|_| self.evidence());
        Uncertainty::new(&evidence, estimated.as_ref(), &self.solver, &self.effort, self.seed)
    }

    /// What intervals use in place of a pooled prior.
    fn cautious_prior(&self) -> Option<Prior> {
        let prior = self.prior.clone().filter(|prior| prior.pool.is_some())?;
        let (strength, overlap) = match &self.peers {
            Some(peers) => (prior.strength.min(peers.safe_strength), Overlap::HoldsOwnData),
            None => (prior.strength, Overlap::None),
        };
        Some(Prior { strength, purpose: Use::Spread(overlap), ..prior })
    }

    pub(crate) fn evidence(&self) -> Evidence {
        self.evidence_under(self.prior.as_ref())
    }

    fn evidence_under(&self, prior: Option<&Prior>) -> Evidence {
        let mut evidence = Evidence::new(&self.problem, &self.counts, prior);
        if self.waits_for_all_pairs && evidence.by_state(|_| ()).contains(&None) {
            evidence.withhold();
        }
        evidence
    }

    /// The indices of all the data so far, from one solve, with intervals if a level is given.
    pub(crate) fn fit(&self, group: String, level: Option<f64>) -> Result<GroupFit, LearnError> {
        let evidence = self.evidence();
        let (analysis, intervals, precision_lost) = match level {
            Some(level) => {
                let uncertainty = self.uncertainty()?;
                let intervals = uncertainty.intervals(level)?;
                let precision_lost = uncertainty.precision_lost();
                (uncertainty.analysis, intervals, precision_lost)
            }
            None => {
                let solver = self.solver.clone().effort(self.effort.clone());
                let analysis = evidence.arm()?.map(|arm| solver.ewisc(&arm)).transpose()?;
                let precision_lost = analysis.as_ref().is_some_and(Analysis::precision_lost);
                (analysis, vec![None; self.problem.states()], precision_lost)
            }
        };
        let indices = match &analysis {
            Some(analysis) => evidence.by_state(|position| analysis.indices()[position]),
            None => vec![None; self.problem.states()],
        };
        Ok(GroupFit {
            group,
            indices,
            intervals,
            visits: self.counts.visits(),
            analysis,
            precision_lost,
            types: Vec::new(),
        })
    }

    #[cold]
    fn refit(&mut self) {
        if let Some(factor) = self.refit_growth {
            self.next_refit = ((self.steps as f64 * factor) as u64).max(self.steps + 1);
        }
        let outcome = self.fit(String::new(), None);
        self.failure = outcome.as_ref().err().cloned();
        match outcome {
            Ok(fit) => {
                self.fitted = fit.indices;
                self.precision_lost = fit.precision_lost;
            }
            Err(LearnError::Solve(SolveError::Interrupted)) => return,
            // Not `None`, which would say that the data is too thin.
            Err(_) => self.fitted.fill(Some(f64::NAN)),
        }
        self.fitted_at = self.steps;
    }
}

impl IndexLearner for Blinq {
    #[inline]
    fn observe(&mut self, step: Transition) -> Result<(), LearnError> {
        self.problem.check(&step)?;
        self.counts.add_checked(step);
        self.count_step();
        Ok(())
    }

    fn indices(&mut self) -> Vec<Option<f64>> {
        if self.refit_growth.is_none() && self.fitted_at != self.steps {
            self.refit();
        }
        self.fitted.clone()
    }

    fn try_indices(&mut self) -> Result<Vec<Option<f64>>, LearnError> {
        if self.failure == Some(SolveError::Interrupted.into()) {
            self.refit();
        }
        let indices = self.indices();
        self.failure.clone().map_or(Ok(indices), Err)
    }
}

#[cfg(test)]
mod tests {
    use arm_model::{Criterion, NamedArm};

    use super::*;
    use crate::{Agent, ExplorationKind, Simulator};

    #[test]
    fn a_failed_refit_is_an_error_and_not_an_unknown_index() {
        let mut blinq = Blinq::new(&Problem::new(5, Criterion::AVERAGE).unwrap());
        blinq.solver = blinq.solver.max_flips(1);
        let mut agent = Agent::new(blinq, ExplorationKind::Uniform, 0);
        let arm = NamedArm::find("restart").unwrap().standard();
        agent.run(&mut Simulator::new(&arm, 0), 2_000).unwrap();
        assert_eq!(agent.try_indices(), Err(SolveError::TooManyFlips { limit: 1 }.into()));
        assert!(agent.indices().iter().all(|index| index.is_some_and(f64::is_nan)));
    }
}
