//! Whether the Whittle policy would fall short of the bound however many arms there were.
//!
//! With countless arms, their shares move by their expectation. One run of that limit
//! shows the cycles and traps that sampling noise does not explain.

use learners::{Purpose, stream};
use rand::seq::index;

use super::Relaxation;
use super::lookahead::Lookahead;
use super::prices::Prices;
use crate::horizon::Horizon;
use crate::policy::DEFAULT_LOOKAHEAD;
use crate::simulate::{Cells, Rule};
use crate::simulated::{Simulated, normalise};
use crate::{PlanError, PlanNote, Policy, PolicyValue, Population};

/// A shortfall counts if it passes this share of what the bound gains over acting at random.
const WELL_SHORT: f64 = 0.05;
/// A larger stack is judged on this many of its groups.
const MOST_GROUPS: usize = 1_000;
/// The most work for the one programme that a discount calls for. Nobody has asked for it.
const MOST_WORK: f64 = 1.0;

impl Population {
    /// What to say of the gap between the simulated Whittle policy and the bound, if anything.
    pub(crate) fn shortfall(
        &self,
        whole: Relaxation,
        bound: f64,
        whittle: PolicyValue,
        horizon: Horizon,
        shown: &[Policy],
    ) -> Result<Option<PlanNote>, PlanError> {
        let gap = bound - whittle.value;
        if gap.abs() <= 3.0 * whittle.standard_error + 1e-6 * bound.abs() {
            return Ok(None);
        }
        let mut groups: Vec<Simulated> = sample(whole.groups);
        normalise(&mut groups);
        let relaxation = Relaxation { groups: &groups, ..whole };
        let bound = if groups.len() == whole.groups.len() { bound } else { relaxation.bound()? };

        let cells = Cells::new(groups.iter().map(|group| &*group.arm), &self.interrupt);
        let start: Vec<f64> = groups.iter().flat_map(|group| &group.shares).copied().collect();
        let in_the_limit =
            |rule: &Rule| cells.flow(start.clone(), rule, relaxation.budget, horizon);
        let indices: Vec<f64> = groups.iter().flat_map(|group| &group.indices).copied().collect();
        // The bound may spend the budget on arms that are waiting, and so in effect leave it unspent.
        let may_skip = relaxation.skip_negative || self.restriction().is_some();
        let limit = in_the_limit(&Rule::by_score(&indices, may_skip));
        let at_stake = (bound - in_the_limit(&Rule::evenly(&indices)).reward).abs();
        let enough = WELL_SHORT * at_stake;
        if gap.abs() <= enough || (bound - limit.reward).abs() <= enough {
            return Ok(None);
        }

        let prices = relaxation.prices()?;
        if relaxation.criterion.is_average() {
            // Value that the arms gained or used up during the run is in no step's reward.
            let values = prices.groups.iter().flat_map(|group| &group.values);
            let drift: f64 =
                values.zip(&limit.change_per_step).map(|(value, change)| value * change).sum();
            if gap < 0.0 || drift.abs() > 0.5 * (bound - limit.reward).abs() {
                return Ok(Some(PlanNote::RunsNotSettled));
            }
        }
        let Some(reachable) = reachable(&relaxation, &prices, bound, &start) else {
            return Ok(None);
        };
        if gap < 0.0 || reachable - limit.reward <= enough {
            return Ok(None);
        }
        let by_price = in_the_limit(&Rule::by_score(&prices.gains(), may_skip));
        let remedy =
            if reachable - by_price.reward <= enough { Policy::LpIndex } else { Policy::LpUpdate };
        Ok(Some(PlanNote::WhittleFallsShort { remedy, is_shown: shown.contains(&remedy) }))
    }
}

/// With a discount, the bound may spend early and save later, which no policy can. The first steps
/// of a plan tell how much of it is out of reach. `None` if that plan cannot be made quickly.
fn reachable(relaxation: &Relaxation, prices: &Prices, bound: f64, start: &[f64]) -> Option<f64> {
    if relaxation.criterion.is_average() {
        return Some(bound);
    }
    let plan = Lookahead::new(relaxation, prices, DEFAULT_LOOKAHEAD).ok();
    let loss = plan.filter(|plan| plan.work() <= MOST_WORK)?.least_loss(start).ok()?;
    Some(bound - (1.0 - relaxation.criterion.discount()) * loss)
}

/// In their own order. They are drawn, since a fixed stride could fall in step with a stack's pattern.
fn sample<T: Clone>(groups: &[T]) -> Vec<T> {
    let random = &mut stream(0, Purpose::Arm, 0);
    let mut drawn = index::sample(random, groups.len(), groups.len().min(MOST_GROUPS)).into_vec();
    drawn.sort_unstable();
    drawn.into_iter().map(|position| groups[position].clone()).collect()
}

#[test]
fn a_sample_holds_each_kind_of_a_repeating_stack() {
    assert_eq!(sample(&[3, 1, 2]), [3, 1, 2]);
    for kinds in 2..=5 {
        let stack: Vec<usize> = (0..kinds * MOST_GROUPS).map(|position| position % kinds).collect();
        let of_first_kind = sample(&stack).into_iter().filter(|&kind| kind == 0).count();
        // That is over four standard deviations.
        assert!(of_first_kind.abs_diff(MOST_GROUPS / kinds) < 50, "{kinds}: {of_first_kind}");
    }
}
