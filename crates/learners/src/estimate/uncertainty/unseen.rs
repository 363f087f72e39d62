//! Where a move that the data never showed might lead.
//!
//! It most likely leads near the moves that were seen. On a long chain, one that could lead anywhere
//! would swamp the data.

use rand::RngExt;
use rand_distr::StandardNormal;

use crate::Random;
use crate::estimate::evidence::Evidence;

/// The chance that an unseen move goes one step further, each time.
const FURTHER: f64 = 1.0 / 3.0;

/// For each kept state: itself, those that it leads to or comes from, and those that absorb.
pub(super) fn neighbours(evidence: &Evidence) -> Vec<Vec<usize>> {
    let size = evidence.size();
    let of = |state: usize| {
        let is_near = |&other: &usize| {
            other == state
                || evidence.absorbs(other)
                || evidence.leads_to(state, other)
                || evidence.leads_to(other, state)
        };
        (0..size).filter(is_near).collect()
    };
    (0..size).map(of).collect()
}

pub(super) struct Unseen {
    neighbours: Vec<Vec<usize>>,
    successors: Vec<Vec<usize>>,
    /// By state: the chance of a new state, and how much more or less that would earn in all.
    novelties: Vec<(f64, f64)>,
}

impl Unseen {
    pub(super) fn new(evidence: &Evidence) -> Self {
        let size = evidence.size();
        let neighbours = neighbours(evidence);
        let successors_of =
            |state: usize| (0..size).filter(|&next| evidence.leads_to(state, next)).collect();
        // A new state's reward differs as its neighbours' do, for half as long as the arm remembers.
        let horizon = (1.0 / (1.0 - evidence.discount)).min(size as f64);
        let novelty = |state: usize| {
            let chance = 1.0 / (1.0 + evidence.familiarity[state]);
            (chance, horizon / 2.0 * evidence.reward_steps[state])
        };
        let novelties = (0..size).map(novelty).collect();
        Unseen { successors: (0..size).map(successors_of).collect(), neighbours, novelties }
    }

    /// Where an unseen move from `state` leads, and what it earns on top. A state that was never
    /// seen is taken to be like `state`, but for its rewards.
    pub(super) fn draw(&self, state: usize, random: &mut Random) -> (usize, f64) {
        let (chance, deviation) = self.novelties[state];
        if random.random_bool(chance) {
            return (state, deviation * random.sample::<f64, _>(StandardNormal));
        }
        let mut next = pick(&self.neighbours[state], random);
        while !self.successors[next].is_empty() && random.random_bool(FURTHER) {
            next = pick(&self.successors[next], random);
        }
        (next, 0.0)
    }
}

fn pick(states: &[usize], random: &mut Random) -> usize {
    states[random.random_range(0..states.len())]
}
