//! From a model to the indices of its groups.

use std::sync::Arc;

use arm_model::Arm;
use index_core::{Analysis, Effort, Solver};

use crate::algorithms::blinq::Peers;
use crate::{Blinq, Counts, Interval, LearnError, Model, Prior, Problem, TypeFit};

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
    /// Its [types](Model::with_types), if it has several. `indices` and `intervals` are then the
    /// means of theirs, as for an arm that has no rows yet.
    pub types: Vec<TypeFit>,
}

impl GroupFit {
    /// Widens each state's interval about its index.
    pub(crate) fn stretch(&mut self, factor: impl Fn(usize) -> f64) {
        for (state, (interval, index)) in self.intervals.iter_mut().zip(&self.indices).enumerate() {
            *interval =
                interval.zip(*index).map(|(own, index)| own.stretched(index, factor(state)));
        }
    }
}

impl Model {
    /// The indices of each group, with intervals if a level is given. Where the log had
    /// identifiers, the intervals allow for rows of one arm being alike.
    ///
    /// # Errors
    /// The level is not between 0 and 1, or a solve breaks down.
    pub fn fit(&self, level: Option<f64>) -> Result<Vec<GroupFit>, LearnError> {
        let mut fits = match level {
            Some(level) => self.fit_with_intervals(level)?,
            None => self.map_groups(|group, blinq| blinq.fit(group.to_owned(), None))?,
        };
        for (group, fit) in fits.iter_mut().enumerate() {
            self.add_types(group, fit, level)?;
        }
        Ok(fits)
    }

    fn fit_with_intervals(&self, level: f64) -> Result<Vec<GroupFit>, LearnError> {
        let strength = (self.shrink > 0.0).then(|| self.strength()).flatten();
        let safe_strength = strength.map_or(self.shrink, |strength| strength.least_plausible);
        let peers = Arc::new(Peers { visits: self.pool().visits(), safe_strength });
        let summary = self.summarised()?;
        self.map_groups(|group, mut blinq| {
            blinq.peers = Some(peers.clone());
            let mut fit = blinq.fit(group.to_owned(), Some(level))?;
            fit.stretch(|state| summary.stretch(group, &self.states[state]));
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

    /// For each of [`Model::estimates`], the labels of the states in which a row is a guess.
    #[doc(hidden)]
    pub fn guessed_states(&self) -> Result<Vec<Vec<String>>, LearnError> {
        self.map_groups(|_, blinq| {
            let evidence = blinq.evidence();
            let labels =
                evidence.layout.labels(|state| self.states[state].clone()).into_iter().enumerate();
            Ok(labels.filter(|(at, _)| !evidence.supports(*at)).map(|(_, label)| label).collect())
        })
    }

    /// The counts of all groups together.
    pub(crate) fn pool(&self) -> Counts {
        let mut pool = Counts::empty(self.states.len());
        self.groups.iter().for_each(|(_, counts)| pool.add_renumbered(counts, |state| state));
        pool
    }

    /// For gradients from which only ratios are taken.
    pub(crate) fn rough_solver(&self) -> Solver {
        let solver = Solver::new(self.problem.criterion()).interrupt(self.interrupt.clone());
        solver.tolerance(f64::INFINITY).effort(Effort::default().work_limit(0.0))
    }

    pub(crate) fn map_groups<T>(
        &self,
        work: impl Fn(&str, Blinq) -> Result<T, LearnError>,
    ) -> Result<Vec<T>, LearnError> {
        let pool = self.pool();
        let mut start = Blinq::new(&self.problem);
        start.set_interrupt(self.interrupt.clone());
        start.set_effort(self.effort.clone());
        start.set_restriction(self.restriction);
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
