//! Spending the budget: most of it on the highest indices, and the rest by chance.

use std::collections::HashMap;

use learners::people::Person;
use learners::{Purpose, stream};
use rand::seq::SliceRandom;

use super::finder::Found;
use super::{ChosenBy, Lottery, PlanOptions};

/// How many arms to take from each group and state.
pub(super) type Quotas = HashMap<(usize, usize), u64>;

pub(super) struct Choice {
    /// By index and then by chance, each from the highest index down.
    pub(super) selected: Vec<Found>,
    pub(super) rest: Vec<Found>,
    pub(super) tied_with_last: usize,
    pub(super) lottery: Option<Lottery>,
}

/// `candidates` are in order of identifier. `fingerprint` changes as the model does.
pub(super) fn choose(
    candidates: Vec<Found>,
    quotas: Option<Quotas>,
    options: &PlanOptions,
    fingerprint: u64,
) -> Choice {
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
    let is_allowed = |found: &Found| !(options.skip_negative && found.gain < 0.0);
    let places = options.places_by_chance();
    let has_quotas = quotas.is_some();
    let (mut selected, mut rest) = match quotas {
        Some(quotas) => within(quotas, ranked),
        None => {
            let rest =
                ranked.split_off(ranked.partition_point(is_allowed).min(options.budget - places));
            (ranked, rest)
        }
    };
    // Arms tie if nothing but their order decided between them.
    let cut = selected.last().map(score_of);
    let tie_of = |found: &Found| match has_quotas {
        true => found.cell,
        false => (Some(score_of(found)) == cut).then_some((0, 0)),
    };
    let mut ties: HashMap<_, [usize; 2]> = HashMap::new();
    for (side, arms) in [&selected, &rest].into_iter().enumerate() {
        arms.iter().filter_map(tie_of).for_each(|tie| ties.entry(tie).or_default()[side] += 1);
    }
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
    let passed_over = rest.iter().filter(|found| found.reason.is_none());
    let tied_with_last = passed_over.filter_map(tie_of).filter(|tie| ties[tie][0] > 0).count();

    for found in &mut selected {
        let tie =
            tie_of(found).and_then(|tie| ties.get(&tie)).filter(|_| options.tie_seed.is_some());
        let by_index = match found.ranked.chosen_by {
            _ if let Some(&[taken, left]) = tie => taken as f64 / (taken + left) as f64,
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

/// The first arms of each cell up to its quota, and the others.
fn within(mut quotas: Quotas, ranked: Vec<Found>) -> (Vec<Found>, Vec<Found>) {
    ranked.into_iter().partition(|found| {
        let quota = found.cell.and_then(|cell| quotas.get_mut(&cell));
        quota.filter(|left| **left > 0).map(|left| *left -= 1).is_some()
    })
}

fn score_of(found: &Found) -> f64 {
    found.ranked.score.unwrap_or(found.ranked.index)
}

/// An unknown index comes last. Adding 0 turns -0 into 0, so that the two tie.
fn highest_first(first: &Found, second: &Found) -> std::cmp::Ordering {
    let key = |found: &Found| (found.reason.is_none(), score_of(found) + 0.0);
    let ((first_is_known, first), (second_is_known, second)) = (key(first), key(second));
    second_is_known.cmp(&first_is_known).then(second.total_cmp(&first))
}
