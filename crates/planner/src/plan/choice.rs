//! Spending the budget: most of it on the highest indices, and the rest by chance.

use learners::people::Person;
use learners::{Purpose, stream};
use rand::seq::SliceRandom;

use super::finder::Found;
use super::{ChosenBy, Lottery, PlanOptions};

pub(super) struct Choice {
    /// By index and then by chance, each from the highest index down.
    pub(super) selected: Vec<Found>,
    pub(super) rest: Vec<Found>,
    pub(super) tied_with_last: usize,
    pub(super) lottery: Option<Lottery>,
}

/// `candidates` are in order of identifier. `fingerprint` changes as the model does.
pub(super) fn choose(candidates: Vec<Found>, options: &PlanOptions, fingerprint: u64) -> Choice {
    // With one fixed seed, the same arms would win every week.
    let seed = options.tie_seed.unwrap_or_else(|| {
        let mix = |hash: u64, found: &Found| {
            let case = &found.ranked.case;
            Person::key_of(
                &[&hash.to_le_bytes(), case.arm.as_bytes(), case.state.as_bytes()].concat(),
            )
        };
        let drawn_from = candidates.iter().filter(|_| options.random_share > 0.0);
        drawn_from.fold(fingerprint, mix) % 1_000_000_000
    });
    let (mut ranked, unranked): (Vec<_>, Vec<_>) =
        candidates.into_iter().partition(|found| found.reason.is_none());
    if options.tie_seed.is_some() {
        ranked.shuffle(&mut stream(seed, Purpose::Actions, 0));
    }
    ranked.sort_by(highest_first);
    let is_allowed = |found: &Found| !(options.skip_negative && found.ranked.index < 0.0);
    let places =
        ((options.random_share * options.budget as f64).round() as usize).min(options.budget);
    let mut rest =
        ranked.split_off(ranked.partition_point(is_allowed).min(options.budget - places));
    let mut selected = ranked;
    let cut = selected.last().map(|last| last.ranked.index);
    let is_at_cut = |found: &Found| Some(found.ranked.index) == cut;
    let tied_with_last = rest.iter().take_while(|found| is_at_cut(found)).count();
    let tied_and_selected = selected.iter().filter(|found| is_at_cut(found)).count();
    rest.extend(unranked);

    // An arm that has no place in the model may be a mistake in the file.
    let mut pool: Vec<usize> =
        (0..rest.len()).filter(|&at| is_allowed(&rest[at]) && rest[at].cell.is_some()).collect();
    let entrants = pool.len();
    let (winners, _) =
        pool.partial_shuffle(&mut stream(seed, Purpose::Actions, 1), places.min(entrants));
    let probability = winners.len() as f64 / entrants.max(1) as f64;
    let lottery = Lottery { places: winners.len(), entrants, probability, seed };
    winners.iter().for_each(|&at| rest[at].ranked.chosen_by = ChosenBy::Chance);
    let mut drawn: Vec<Found> =
        rest.extract_if(.., |found| found.ranked.chosen_by == ChosenBy::Chance).collect();
    drawn.sort_by(highest_first);
    selected.extend(drawn);

    for found in &mut selected {
        let by_index = match found.ranked.chosen_by {
            _ if options.tie_seed.is_some() && is_at_cut(found) => {
                tied_and_selected as f64 / (tied_and_selected + tied_with_last) as f64
            }
            ChosenBy::Index => 1.0,
            ChosenBy::Chance => 0.0,
        };
        found.ranked.probability = by_index + (1.0 - by_index) * probability;
    }
    Choice {
        selected,
        rest,
        tied_with_last,
        lottery: (options.random_share > 0.0).then_some(lottery),
    }
}

/// An unknown index comes last. Adding 0 turns -0 into 0, so that the two tie.
fn highest_first(first: &Found, second: &Found) -> std::cmp::Ordering {
    let key = |found: &Found| (found.reason.is_none(), found.ranked.index + 0.0);
    let ((first_is_known, first), (second_is_known, second)) = (key(first), key(second));
    second_is_known.cmp(&first_is_known).then(second.total_cmp(&first))
}
