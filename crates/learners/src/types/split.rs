//! Sharing a group's rows out among its types, by each person's chance of being of each.

use std::collections::HashMap;

use foldhash::fast::RandomState;

use super::mixture::{Mixture, soften};
use super::patterns::Patterns;
use crate::Counts;
use crate::people::Visit;

/// The weight of some rows, and the weighted sums of their rewards' offsets and of the squares.
type Moments = [f64; 3];

/// The counts of each type, rounded to whole numbers.
pub(super) fn counts(
    data: &Patterns,
    mixture: &Mixture,
    group: &Counts,
    journeys: &[&[Visit]],
) -> Vec<Counts> {
    let (states, types) = (group.states(), mixture.types);
    let cells: HashMap<(usize, usize), usize, RandomState> =
        data.cells.iter().enumerate().map(|(at, cell)| ((cell.pair, cell.next), at)).collect();
    // By pair, then next state with one more for none, then type.
    let place =
        |pair: usize, next: Option<usize>| (pair * (states + 1) + next.unwrap_or(states)) * types;
    let mut moments = vec![Moments::default(); place(2 * states, Some(0))];
    let mut chances = vec![0.0; types];
    for visits in journeys {
        chances.copy_from_slice(mixture.share_logs());
        let cell = |visit: &Visit| cells.get(&(visit.pair.into(), visit.next_state()?));
        for cell in visits.iter().filter_map(cell) {
            chances
                .iter_mut()
                .zip(&mixture.logs[cell * types..])
                .for_each(|(sum, log)| *sum += log);
        }
        soften(&mut chances);
        for visit in visits.iter().filter(|visit| visit.has_action()) {
            let pair = usize::from(visit.pair);
            let offset = visit.reward - group.rewards_of(pair).origin;
            for ([weight, sum, squares], chance) in
                moments[place(pair, visit.next_state())..].iter_mut().zip(&chances)
            {
                *weight += chance;
                *sum += chance * offset;
                *squares += chance * offset * offset;
            }
        }
    }

    let of_type = |kind: usize| {
        let mut counts = Counts::empty(states);
        for pair in 0..2 * states {
            for next in (0..states).map(Some).chain([None]) {
                let [weight, sum, squares] = moments[place(pair, next) + kind];
                let times = weight.round();
                if times > 0.0 {
                    let sums = [sum, squares].map(|total| total * times / weight);
                    counts.add_summed(
                        pair,
                        next,
                        times as u64,
                        group.rewards_of(pair).origin,
                        sums,
                    );
                }
            }
        }
        counts
    };
    (0..types).map(of_type).collect()
}
