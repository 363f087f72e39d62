//! The people of a log in folds, and how often each pair occurs among them all.

use learners::Model;
use learners::people::{Journeys, Person, Visit};

pub(super) const FOLDS: usize = 10;

pub(super) struct Folds<'a> {
    journeys: &'a Journeys,
    /// By person.
    pub(super) of_person: Vec<usize>,
    pub(super) states: usize,
    /// By group and pair: the rows, and those of them that are transitions.
    pub(super) rows: Vec<f64>,
    pub(super) transitions: Vec<f64>,
}

impl<'a> Folds<'a> {
    /// Each group's people are dealt round, in an order that only their identifiers decide.
    pub(super) fn new(model: &Model, journeys: &'a Journeys) -> Self {
        let place = |(position, (person, visits)): (usize, (&Person, &[Visit]))| {
            (visits.iter().map(|visit| visit.group).min(), person.key, position)
        };
        let mut order: Vec<_> = journeys.iter().enumerate().map(place).collect();
        order.sort_unstable();
        let mut of_person = vec![0; order.len()];
        for (rank, (.., position)) in order.into_iter().enumerate() {
            of_person[position] = rank % FOLDS;
        }

        let states = model.states().len();
        let pairs = 2 * states * model.groups().len();
        let mut folds = Folds {
            journeys,
            of_person,
            states,
            rows: vec![0.0; pairs],
            transitions: vec![0.0; pairs],
        };
        for visit in journeys.iter().flat_map(|(_, visits)| visits) {
            let pair = folds.pair(visit);
            folds.rows[pair] += 1.0;
            folds.transitions[pair] += f64::from(visit.next_state().is_some());
        }
        folds
    }

    /// Its number among the pairs of all groups.
    pub(super) fn pair(&self, visit: &Visit) -> usize {
        2 * self.states * usize::from(visit.group) + usize::from(visit.pair)
    }

    /// The rows of each person in a fold.
    pub(super) fn people(&self, fold: usize) -> impl Iterator<Item = &[Visit]> {
        let people = self.journeys.iter().zip(&self.of_person);
        people.filter(move |(_, own)| **own == fold).map(|((_, visits), _)| visits)
    }

    /// The share of the transitions that start in each group and state.
    pub(super) fn spread(&self) -> Vec<f64> {
        let total: f64 = self.transitions.iter().sum();
        self.transitions.chunks(2).map(|both| (both[0] + both[1]) / total).collect()
    }
}
