//! What the index policy earns, beside simple policies and an upper bound.

use std::sync::atomic::Ordering;

use arm_model::Restriction;
use index_core::SolveError;
use learners::{Purpose, stream};
use rayon::prelude::*;

use crate::deal::deal;
use crate::error::check_range;
use crate::horizon::Horizon;
use crate::policy::{DEFAULT_LOOKAHEAD, LONGEST_LOOKAHEAD};
use crate::relaxation::Relaxation;
use crate::relaxation::lookahead::Lookahead;
use crate::relaxation::prices::Prices;
use crate::simulate::{Cells, Rule};
use crate::simulated::Simulated;
use crate::{PlanError, PlanNote, Policy, Population, note, round_robin};

/// The size of the problem and of the simulation.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct EvaluateOptions {
    /// How many arms there are.
    pub arms: u64,
    /// How many are activated at each step.
    pub budget: u64,
    /// Lets the policies that rank or plan leave budget unspent rather than act at a loss.
    pub skip_negative: bool,
    /// Steps per run. By default 2,000 for average reward, and with a discount as many as weigh
    /// more than 1e-6, up to 20,000.
    pub steps: Option<u64>,
    /// Independent runs of each policy. The default is 32.
    pub runs: u64,
    /// The seed of all runs. The default is 0.
    pub seed: u64,
    /// Which to simulate. By default Whittle, myopic, random and no action.
    pub policies: Vec<Policy>,
    /// The steps that [`Policy::LpUpdate`] plans for. The default is 30.
    pub lookahead: u64,
}

impl EvaluateOptions {
    /// Exactly `budget` of `arms` arms are activated at each step.
    pub fn new(arms: u64, budget: u64) -> Self {
        EvaluateOptions {
            arms,
            budget,
            skip_negative: false,
            steps: None,
            runs: 32,
            seed: 0,
            policies: vec![Policy::Whittle, Policy::Myopic, Policy::Random, Policy::NoAction],
            lookahead: DEFAULT_LOOKAHEAD,
        }
    }

    fn check(&self) -> Result<(), PlanError> {
        check_range("arms", self.arms, 1, 1_000_000_000)?;
        check_range("budget", self.budget, 0, self.arms)?;
        check_range("runs", self.runs, 2, 100_000)?;
        check_range("steps", self.steps.unwrap_or(1), 1, 10_000_000)?;
        check_range("lookahead", self.lookahead, 1, LONGEST_LOOKAHEAD)?;
        let is_repeated = |(at, policy)| self.policies[..at].contains(policy);
        if self.policies.is_empty() || self.policies.iter().enumerate().any(is_repeated) {
            return Err(PlanError::Policies);
        }
        Ok(())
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
    /// In the order of [`EvaluateOptions::policies`].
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
    /// An option is out of range, a policy does not suit the arms, the model has no known index, or a
    /// solve breaks down.
    pub fn evaluate(&self, options: &EvaluateOptions) -> Result<Evaluation, PlanError> {
        options.check()?;
        options.policies.iter().try_for_each(|&policy| self.check_policy(policy))?;
        let criterion = self.criterion();
        let (groups, incomplete) = self.simulated()?;
        let horizon = Horizon::new(criterion, options.steps);
        let relaxation = Relaxation {
            groups: &groups,
            criterion,
            budget: options.budget as f64 / options.arms as f64,
            skip_negative: options.skip_negative,
        };
        let policies = self.values(relaxation, options, horizon)?;
        let value_of = |policy| policies.iter().find(|own| own.policy == policy).copied();
        let upper_bound = relaxation.bound()?;

        let doubts = groups.iter().filter_map(|Simulated { label, analysis, .. }| {
            note::doubt(label, analysis, analysis.precision_lost())
        });
        let mut doubts: Vec<PlanNote> = doubts.collect();
        doubts.dedup();
        let uses_indices = options.policies.contains(&Policy::Whittle);
        doubts.retain(|doubt| uses_indices || !matches!(doubt, PlanNote::NotIndexable { .. }));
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
        if let Some(whittle) = value_of(Policy::Whittle) {
            let no_action_wins =
                value_of(Policy::NoAction).is_some_and(|other| other.value > whittle.value);
            if !options.skip_negative && options.budget > 0 && no_action_wins {
                findings.push(PlanNote::NoActionWins);
            }
            // With types, the bound is for someone who can see them.
            if (steps >= needed || criterion.is_average())
                && !self.has_types()
                && !note::has_lost_precision(&findings)
            {
                findings.extend(self.shortfall(
                    relaxation,
                    upper_bound,
                    whittle,
                    horizon,
                    &options.policies,
                )?);
            }
        }
        self.check_interrupt()?;
        let is_learned = self.model().is_some();
        let (arms, groups) = (options.arms, groups.chunk_by(|a, b| a.label == b.label).count());
        let is_uneven = !is_learned && !arms.is_multiple_of(groups as u64);
        if is_uneven || arms < groups as u64 {
            findings.push(PlanNote::GroupsSampled { arms, groups });
        }
        findings.extend(note::unused_lookahead(options.lookahead, &options.policies));
        findings.extend(self.cautions()?);
        findings.push(PlanNote::AssumesModel { is_learned });
        let notes = note::texts(&findings);
        let precision_lost = note::has_lost_precision(&findings);
        Ok(Evaluation {
            policies,
            upper_bound,
            steps,
            restriction: self.restriction(),
            precision_lost,
            findings,
            notes,
        })
    }

    fn check_interrupt(&self) -> Result<(), SolveError> {
        if self.interrupt.load(Ordering::Relaxed) { Err(SolveError::Interrupted) } else { Ok(()) }
    }

    fn values(
        &self,
        relaxation: Relaxation,
        options: &EvaluateOptions,
        horizon: Horizon,
    ) -> Result<Vec<PolicyValue>, PlanError> {
        let needs_prices = options.policies.iter().any(|policy| policy.needs_prices());
        let prices = needs_prices.then(|| relaxation.prices()).transpose()?;
        let run = |run| self.run_each_policy(relaxation, prices.as_ref(), options, horizon, run);
        let runs: Vec<Vec<f64>> =
            (0..options.runs).into_par_iter().map(run).collect::<Result<_, _>>()?;
        self.check_interrupt()?;
        let over_runs = |(at, &policy)| {
            summarise(policy, &runs.iter().map(|run: &Vec<f64>| run[at]).collect::<Vec<f64>>())
        };
        Ok(options.policies.iter().enumerate().map(over_runs).collect())
    }

    /// What each policy earns per arm and step, from one start and one random stream.
    fn run_each_policy(
        &self,
        relaxation: Relaxation,
        prices: Option<&Prices>,
        options: &EvaluateOptions,
        horizon: Horizon,
        run: u64,
    ) -> Result<Vec<f64>, PlanError> {
        self.check_interrupt()?;
        let EvaluateOptions { arms, budget, skip_negative, seed, .. } = *options;
        let dealt = deal(relaxation.groups, arms, &mut stream(seed, Purpose::Arm, run));
        let groups = || dealt.iter().map(|&(group, _)| &relaxation.groups[group]);
        let start: Vec<u64> = dealt.iter().flat_map(|(_, start)| start).copied().collect();
        let indices: Vec<f64> = groups().flat_map(|group| &group.indices).copied().collect();
        let gains: Vec<f64> = groups().flat_map(|group| &group.gains).copied().collect();
        let prices = prices.map(|prices| prices.of(dealt.iter().map(|&(group, _)| group)));
        let cells = Cells::new(groups().map(|group| &*group.arm), &self.interrupt);
        let value = |policy: &Policy| {
            let random = &mut stream(seed, Purpose::Transitions, run);
            let rule = match (policy, &prices) {
                (Policy::RoundRobin, _) => {
                    return Ok(round_robin::run(&cells, &start, budget, horizon, random));
                }
                (Policy::LpUpdate, Some(prices)) => {
                    let mut plan = Lookahead::new(&relaxation, prices, options.lookahead)?;
                    plan.check_work(options.runs * horizon.steps)?;
                    let total = cells.run(
                        start.clone(),
                        |counts, _| plan.choose(counts, budget),
                        horizon,
                        random,
                    )?;
                    return Ok(total / arms as f64);
                }
                (Policy::LpIndex, Some(prices)) => Rule::by_score(&prices.gains(), skip_negative),
                (Policy::Whittle, _) => Rule::by_score(&indices, skip_negative),
                (Policy::Myopic, _) => Rule::by_score(&gains, skip_negative),
                (Policy::Random, _) => Rule::evenly(&gains),
                _ => Rule::NOBODY,
            };
            let total = cells.run(
                start.clone(),
                |counts, random| Ok(rule.activate(counts, budget, random)),
                horizon,
                random,
            )?;
            Ok(total / arms as f64)
        };
        options.policies.iter().map(value).collect()
    }
}

fn summarise(policy: Policy, values: &[f64]) -> PolicyValue {
    let runs = values.len() as f64;
    let value = values.iter().sum::<f64>() / runs;
    // The root of the sum of squares, without squares that underflow or overflow.
    let scatter = values.iter().map(|run| run - value).fold(0.0, f64::hypot);
    PolicyValue { policy, value, standard_error: scatter / (runs * (runs - 1.0)).sqrt() }
}
