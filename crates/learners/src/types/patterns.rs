//! The transitions of each person in a group, with people who made the same ones counted together.

use std::collections::HashMap;
use std::ops::Range;

use foldhash::fast::RandomState;

use crate::Counts;
use crate::people::Visit;

/// A move that the group has made, which is called a cell.
#[derive(Clone, Copy)]
pub(super) struct Cell {
    pub(super) pair: usize,
    pub(super) next: usize,
    /// Its share of its pair's transitions in the whole group.
    pub(super) pooled: f64,
    /// The number of its pair's row.
    pub(super) row: usize,
}

pub(super) struct Pattern {
    /// Each cell, with how often each of these people made it.
    pub(super) counts: Vec<(u32, u32)>,
    pub(super) people: f64,
}

pub(super) struct Patterns {
    /// In order of pair. A pair that has only ever led to one state tells no types apart, and has none.
    pub(super) cells: Vec<Cell>,
    /// The cells of each of the other pairs.
    pub(super) rows: Vec<Range<usize>>,
    /// In an order that the order of the log does not change.
    pub(super) patterns: Vec<Pattern>,
}

impl Patterns {
    pub(super) fn new(counts: &Counts, journeys: &[&[Visit]]) -> Self {
        let states = counts.states();
        let mut cells = Vec::new();
        let mut rows = Vec::new();
        let mut numbers = vec![None; 2 * states * states];
        for (pair, total) in counts.visits().concat().into_iter().enumerate() {
            if counts.moves_of(pair).count() < 2 {
                continue;
            }
            let first = cells.len();
            for (next, count, _) in counts.moves_of(pair) {
                numbers[pair * states + next] = Some(cells.len() as u32);
                cells.push(Cell {
                    pair,
                    next,
                    pooled: count as f64 / total as f64,
                    row: rows.len(),
                });
            }
            rows.push(first..cells.len());
        }

        let mut tallies: HashMap<Vec<u32>, f64, RandomState> = HashMap::default();
        let mut made = Vec::new();
        for visits in journeys {
            let number =
                |visit: &Visit| numbers[usize::from(visit.pair) * states + visit.next_state()?];
            made.clear();
            made.extend(visits.iter().filter_map(number));
            made.sort_unstable();
            match tallies.get_mut(&made) {
                Some(people) => *people += 1.0,
                None => drop(tallies.insert(made.clone(), 1.0)),
            }
        }
        let mut tallies: Vec<_> =
            tallies.into_iter().filter(|(made, _)| !made.is_empty()).collect();
        tallies.sort_unstable_by(|a, b| a.0.cmp(&b.0));
        let pattern = |(made, people): (Vec<u32>, f64)| {
            let runs = made.chunk_by(|a, b| a == b).map(|run| (run[0], run.len() as u32));
            Pattern { counts: runs.collect(), people }
        };
        Patterns { cells, rows, patterns: tallies.into_iter().map(pattern).collect() }
    }

    pub(super) fn people(&self) -> f64 {
        self.patterns.iter().map(|pattern| pattern.people).sum()
    }

    /// About `size` of the people, taken at even steps.
    pub(super) fn sample(&self, size: f64) -> Patterns {
        let share = (size / self.people()).min(1.0);
        let mut so_far = 0.0f64;
        let sampled = |pattern: &Pattern| {
            let before = so_far.round();
            so_far += share * pattern.people;
            let people = so_far.round() - before;
            (people > 0.0).then(|| Pattern { counts: pattern.counts.clone(), people })
        };
        let patterns = self.patterns.iter().filter_map(sampled).collect();
        Patterns { cells: self.cells.clone(), rows: self.rows.clone(), patterns }
    }
}
