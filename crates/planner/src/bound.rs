//! Whittle's relaxation (*Restless bandits*, 1988, as arXiv:2511.20397 sets it out in section 2):
//! let the budget hold only on average, and price it.
//!
//! For every penalty `λ`, no policy earns more per arm and step than `V(λ) + λ·budget/arms`, where
//! `V` is what arms earn when each acts for itself and pays `λ` per activation. That is convex and
//! piecewise affine in `λ`, so it is least at a root, where its slope changes sign.

use arm_model::{Action, Criterion};
use index_core::{Chain, SolveError};

use crate::EvaluateOptions;
use crate::simulated::Simulated;

/// Policies are evaluated at this discount under average reward, so that none need be unichain.
const NEARLY_ONE: f64 = 1.0 - 1e-9;

/// What arms earn and use, per arm and step.
#[derive(Default)]
struct Totals {
    reward: f64,
    activations: f64,
}

pub(crate) fn relaxation_bound(
    groups: &[Simulated],
    criterion: Criterion,
    options: &EvaluateOptions,
) -> Result<f64, SolveError> {
    let criterion = Criterion::discounted(criterion.discount().min(NEARLY_ONE))?;
    let budget = options.budget as f64 / options.arms as f64;
    // A budget of none or of all leaves one policy, whose price may be infinite.
    if options.budget == 0 {
        return Ok(totals(groups, criterion, |_| false)?.reward);
    } else if options.budget == options.arms && !options.skip_negative {
        return Ok(totals(groups, criterion, |_| true)?.reward);
    }

    let roots = groups.iter().flat_map(|group| group.analysis.roots().concat());
    let mut penalties: Vec<f64> = roots.filter(|root| root.is_finite()).chain([0.0]).collect();
    // A budget that may go unspent cannot have a negative price.
    penalties.retain(|&penalty| !options.skip_negative || penalty >= 0.0);
    penalties.sort_by(f64::total_cmp);

    let just_above = |penalty: f64| {
        totals(groups, criterion, |roots| roots.partition_point(|&root| root <= penalty) % 2 == 0)
    };
    let mut low = 0;
    let mut high = penalties.len() - 1;
    while low < high {
        let middle = (low + high) / 2;
        if just_above(penalties[middle])?.activations > budget {
            low = middle + 1;
        } else {
            high = middle;
        }
    }
    let price = penalties[low];
    let Totals { reward, activations } = just_above(price)?;
    Ok(reward + price * (budget - activations))
}

/// The totals when a state is active if `is_active` says so of its roots.
fn totals(
    groups: &[Simulated],
    criterion: Criterion,
    is_active: impl Fn(&[f64]) -> bool,
) -> Result<Totals, SolveError> {
    let mut totals = Totals::default();
    for Simulated { arm, analysis, shares, .. } in groups {
        let acts: Vec<f64> =
            analysis.roots().iter().map(|roots| f64::from(is_active(roots))).collect();
        let size: f64 = shares.iter().sum();
        let start: Vec<f64> = shares.iter().map(|share| share / size).collect();
        let occupancy = Chain::new(arm, &acts, criterion)?.occupancy(&start)?;
        for (state, share) in occupancy.into_iter().enumerate() {
            let action = Action::from(acts[state] == 1.0);
            totals.reward += size * share * arm.rewards(action)[state];
            totals.activations += size * share * acts[state];
        }
    }
    Ok(totals)
}
