//! Whittle's relaxation: let the budget hold only on average, and price it.
//!
//! For every penalty `λ`, no policy earns more per arm and step than `V(λ) + λ·budget/arms`, where
//! `V` is what arms earn when each acts for itself and pays `λ` per activation. That is convex and
//! piecewise affine in `λ`, so it is least at a root, where its slope changes sign.

use arm_model::{Action, Criterion};
use index_core::{Analysis, Chain, SolveError};

use crate::Population;
use crate::population::Simulated;

/// Average reward is taken as this discount, which needs no policy to be unichain.
const NEARLY_ONE: f64 = 1.0 - 1e-9;

pub(crate) fn relaxation_bound(
    population: &Population,
    groups: &[Simulated],
    start: &[Vec<u64>],
    budget: u64,
    may_go_unspent: bool,
) -> Result<f64, SolveError> {
    let criterion = Criterion::discounted(population.criterion().discount().min(NEARLY_ONE))?;
    let solver = population.solver(criterion);
    let analyses: Vec<Analysis> =
        groups.iter().map(|group| solver.ewisc(&group.arm)).collect::<Result<_, _>>()?;
    let mut penalties: Vec<f64> = analyses.iter().flat_map(|a| a.roots().concat()).collect();
    if may_go_unspent {
        // A budget that may go unspent cannot have a negative price.
        penalties.iter_mut().for_each(|penalty| *penalty = penalty.max(0.0));
    }
    penalties.sort_by(f64::total_cmp);

    // The reward and the activations of all arms, under the policy that is optimal just above `λ`.
    let totals = |penalty: f64| -> Result<(f64, f64), SolveError> {
        let (mut reward, mut activations) = (0.0, 0.0);
        for ((group, analysis), counts) in groups.iter().zip(&analyses).zip(start) {
            let flips = |roots: &Vec<f64>| roots.partition_point(|&root| root <= penalty);
            let acts: Vec<f64> =
                analysis.roots().iter().map(|r| f64::from(flips(r) % 2 == 0)).collect();
            let arms = counts.iter().sum::<u64>() as f64;
            let shares: Vec<f64> = counts.iter().map(|&count| count as f64 / arms).collect();
            let occupancy = Chain::new(&group.arm, &acts, criterion)?.occupancy(&shares)?;
            for (state, share) in occupancy.into_iter().enumerate() {
                reward += arms * share * group.arm.rewards(Action::from(acts[state] == 1.0))[state];
                activations += arms * share * acts[state];
            }
        }
        Ok((reward, activations))
    };
    let budget = budget as f64;
    let (mut low, mut high) = (0, penalties.len() - 1);
    while low < high {
        let middle = (low + high) / 2;
        if totals(penalties[middle])?.1 > budget { low = middle + 1 } else { high = middle }
    }
    let (reward, activations) = totals(penalties[low])?;
    Ok((reward + penalties[low] * (budget - activations))
        / start.iter().flatten().sum::<u64>() as f64)
}
