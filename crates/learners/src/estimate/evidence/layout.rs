//! Which states an estimate is over.

use crate::{Counts, Prior, Problem};

pub(crate) struct Layout {
    /// The states kept, by their numbers in the problem. If episodes have ended, the last is one
    /// more state, which stands for the end.
    pub(crate) kept: Vec<usize>,
    /// For each state of the problem, its place in `kept`. One seen only as an end shares the end's.
    pub(crate) positions: Vec<Option<usize>>,
}

impl Layout {
    pub(super) fn new(problem: &Problem, counts: &Counts, prior: Option<&Prior>) -> Self {
        let pool = prior.and_then(|prior| prior.pool.as_deref());
        let sources = || [counts].into_iter().chain(pool);
        let final_states: Vec<usize> = sources().flat_map(Counts::final_states).collect();
        let mut kept: Vec<usize> = sources().flat_map(Counts::seen_states).collect();
        kept.extend(problem.absorbing_states().map(|(state, _)| state));
        if prior.is_some() && pool.is_none() {
            kept.extend((0..problem.states()).filter(|state| !final_states.contains(state)));
        }
        kept.sort_unstable();
        kept.dedup();

        let mut positions = vec![None; problem.states()];
        final_states.iter().for_each(|&state| positions[state] = Some(kept.len()));
        kept.iter().enumerate().for_each(|(at, &state)| positions[state] = Some(at));
        kept.extend((!final_states.is_empty()).then_some(problem.states()));
        Layout { kept, positions }
    }

    pub(super) fn at(&self, state: usize) -> usize {
        self.positions[state].expect("every state with data is kept")
    }

    /// The position of the end, given that some episode has ended.
    pub(super) fn end(&self) -> usize {
        self.kept.len() - 1
    }

    /// The label of each kept state, given those of the problem's.
    pub(crate) fn labels(&self, label: impl Fn(usize) -> String) -> Vec<String> {
        let is_end = |state: usize| state == self.positions.len();
        let named = |&state: &usize| if is_end(state) { "(end)".to_owned() } else { label(state) };
        self.kept.iter().map(named).collect()
    }
}
