//! The people of a log in folds.

use learners::people::{Journeys, Person, Visit};

pub(super) const FOLDS: usize = 10;

/// Each person's fold. A group's people are dealt round, in an order that only their identifiers decide.
pub(super) fn deal(journeys: &Journeys) -> Vec<usize> {
    let place = |(position, (person, visits)): (usize, (&Person, &[Visit]))| {
        (visits.iter().map(|visit| visit.group).min(), person.key, position)
    };
    let mut order: Vec<_> = journeys.iter().enumerate().map(place).collect();
    order.sort_unstable();
    let mut folds = vec![0; order.len()];
    for (rank, (.., position)) in order.into_iter().enumerate() {
        folds[position] = rank % FOLDS;
    }
    folds
}
