//! What the index policy earns, beside simple policies and an upper bound.

use std::sync::atomic::Ordering;

use arm_model::Restriction;
use index_core::SolveError;
use learners::{Purpose, stream};
use rayon::prelude::*;

use crate::bound::relaxation_bound;
use crate::deal::deal;
use crate::horizon::Horizon;
use crate::simulate::{Cells, Rule};
use crate::simulated::Simulated;
use crate::{PlanError, PlanNote, Population, note};

/// The size of the problem and of the simulation.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct EvaluateOptions {
    /// How many arms there are.
    pub arms: u64,
    /// How many are activated at each step.
    pub budget: u64,
    /// Lets the Whittle and myopic policies leave budget unspent rather than act at a loss.
    pub skip_negative: bool,
    /// Steps per run. By default 2,000 for average reward, and with a discount as many as weigh
    /// more than 1e-6, up to 20,000.
    pub steps: Option<u64>,
    /// Independent runs of each policy. The default is 32.
    pub runs: u64,
    /// The seed of all runs. The default is 0.
    pub seed: u64,
}

impl EvaluateOptions {
    /// Exactly `budget` of `arms` arms are activated at each step.
    pub fn new(arms: u64, budget: u64) -> Self {
        EvaluateOptions { arms, budget, skip_negative: false, steps: None, runs: 32, seed: 0 }
    }

    fn check(&self) -> Result<(), PlanError> {
        let ranges = [
            ("arms", self.arms, 1, 1_000_000_000),
            ("budget", self.budget, 0, self.arms),
            ("runs", self.runs, 2, 100_000),
            ("steps", self.steps.unwrap_or(1), 1, 10_000_000),
        ];
        match ranges.into_iter().find(|(_, value, low, high)| !(low..=high).contains(&value)) {
            Some((name, value, lowest, highest)) => {
                Err(PlanError::Option { name, value, lowest, highest })
            }
            None => Ok(()),
        }
    }
}

/// A way to spend the budget.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Policy {
    /// On the highest indices.
    Whittle,
    /// On the largest gains in this step's reward plus the next step's expected passive reward.
    /// Looking one step ahead keeps it sensible when rewards depend on the state alone.
    Myopic,
    /// On arms drawn uniformly.
    Random,
    /// Not at all.
    NoAction,
}

const POLICIES: [Policy; 4] = [Policy::Whittle, Policy::Myopic, Policy::Random, Policy::NoAction];

impl Policy {
    /// A stable name: `whittle`, `myopic`, `random` or `no-action`.
    pub fn name(self) -> &'static str {
        match self {
            Policy::Whittle => "whittle",
            Policy::Myopic => "myopic",
            Policy::Random => "random",
            Policy::NoAction => "no-action",
        }
    }
}

/// The simulated reward of one policy, per arm and step.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct PolicyValue {
    /// The policy.
    pub policy: Policy,
    /// The mean over runs.
    pub value: f64,
    /// The standard error of that mean. It leaves out any error in the model.
    pub standard_error: f64,
}

/// Rewards per arm and step. With a discount `β`, step `t` weighs `(1−β)·β^t`. Without one, the
/// first fifth of each run is left out as a warm-up.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Evaluation {
    /// Whittle, myopic, random and no action, in that order.
    pub policies: Vec<PolicyValue>,
    /// What the best policy would earn if the budget had to hold only on average over time.
    pub upper_bound: f64,
    /// Steps per run.
    pub steps: u64,
    /// The rule that every policy obeyed, if there was one. All arms start free to be acted on.
    pub restriction: Option<Restriction>,
    /// Whether rounding may have spoilt some group's indices, and so the Whittle value and the bound.
    pub precision_lost: bool,
    /// What the user should know about these figures.
    pub findings: Vec<PlanNote>,
    /// The same, worded as the command line does.
    pub notes: Vec<String>,
}

impl Population {
    /// Simulates the policies, taking the arms to be exactly as they are known or estimated. For a
    /// learned model that flatters the Whittle policy, which [`Population::validate`] does not.
    ///
    /// Known arms start spread evenly over their groups and states, and learned ones as they were
    /// spread in the log. The time taken does not grow with the number of arms.
    ///
    /// # Errors
    /// An option is out of range, the model has no known index, or a solve breaks down.
    pub fn evaluate(&self, options: &EvaluateOptions) -> Result<Evaluation, PlanError> {
        options.check()?;
        let criterion = self.criterion();
        let (groups, incomplete) = self.simulated()?;
        let horizon = Horizon::new(criterion, options.steps);
        let run = |run| self.run_each_policy(&groups, options, horizon, run);
        let runs: Vec<[f64; 4]> = (0..options.runs).into_par_iter().map(run).collect();
        if self.interrupt.load(Ordering::Relaxed) {
            return Err(SolveError::Interrupted.into());
        }
        let policies: [PolicyValue; 4] = std::array::from_fn(|at| {
            summarise(POLICIES[at], &runs.iter().map(|run| run[at]).collect::<Vec<_>>())
        });
        let upper_bound = relaxation_bound(&groups, criterion, options)?;

        let doubts = groups.iter().filter_map(|Simulated { label, analysis, .. }| {
            note::doubt(label, analysis, analysis.precision_lost())
        });
        let mut doubts: Vec<PlanNote> = doubts.collect();
        doubts.dedup();
        let mut findings = note::foremost(doubts);
        if !incomplete.is_empty() {
            findings.push(PlanNote::UntriedActions { groups: incomplete });
        }
        let (steps, needed) = (horizon.steps, horizon.needed());
        if steps < needed {
            findings.push(match criterion.is_average() {
                true => PlanNote::RunsTooShortToAverage,
                false => PlanNote::RunsCutShort { steps, needed },
            });
        }
        let [whittle, .., no_action] = policies;
        if !options.skip_negative && options.budget > 0 && no_action.value > whittle.value {
            findings.push(PlanNote::NoActionWins);
        }
        let is_learned = self.model().is_some();
        let (arms, groups) = (options.arms, groups.chunk_by(|a, b| a.label == b.label).count());
        let is_uneven = !is_learned && !arms.is_multiple_of(groups as u64);
        if is_uneven || arms < groups as u64 {
            findings.push(PlanNote::GroupsSampled { arms, groups });
        }
        findings.extend(self.cautions()?);
        findings.push(PlanNote::AssumesModel { is_learned });
        let notes = note::texts(&findings);
        let precision_lost = note::has_lost_precision(&findings);
        Ok(Evaluation {
            policies: policies.into(),
            upper_bound,
            steps,
            restriction: self.restriction(),
            precision_lost,
            findings,
            notes,
        })
    }

    /// What each of `POLICIES` earns per arm and step, from one start and one random stream.
    fn run_each_policy(
        &self,
        groups: &[Simulated],
        options: &EvaluateOptions,
        horizon: Horizon,
        run: u64,
    ) -> [f64; 4] {
        if self.interrupt.load(Ordering::Relaxed) {
            return [f64::NAN; 4];
        }
        let dealt = deal(groups, options.arms, &mut stream(options.seed, Purpose::Arm, run));
        let groups = || dealt.iter().map(|(group, _)| *group);
        let start: Vec<u64> = dealt.iter().flat_map(|(_, start)| start).copied().collect();
        let indices: Vec<f64> = groups().flat_map(|group| &group.indices).copied().collect();
        let gains: Vec<f64> = groups().flat_map(|group| &group.gains).copied().collect();
        let evenly: Vec<f64> =
            gains.iter().map(|gain| if gain.is_nan() { f64::NAN } else { 0.0 }).collect();
        let cells = Cells::new(groups().map(|group| &*group.arm), &self.interrupt);
        POLICIES.map(|policy| {
            let rule = match policy {
                Policy::Whittle => Rule::by_score(&indices, options.skip_negative),
                Policy::Myopic => Rule::by_score(&gains, options.skip_negative),
                Policy::Random => Rule::by_score(&evenly, false),
                Policy::NoAction => Rule::NOBODY,
            };
            let mut random = stream(options.seed, Purpose::Transitions, run);
            cells.run(start.clone(), &rule, options.budget, horizon, &mut random)
                / options.arms as f64
        })
    }
}

fn summarise(policy: Policy, values: &[f64]) -> PolicyValue {
    let runs = values.len() as f64;
    let value = values.iter().sum::<f64>() / runs;
    let variance = values.iter().map(|run| (run - value).powi(2)).sum::<f64>() / (runs - 1.0);
    PolicyValue { policy, value, standard_error: (variance / runs).sqrt() }
}
