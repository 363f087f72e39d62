//! What counts and a prior say about each pair, and the arm that they suggest.
//!
//! States that nothing points to are left out. A pair never tried is filled in so that the other
//! states can be solved: it moves as the state's other action does (or as the arm does overall),
//! and its reward differs from that action's by the usual amount. Its own state stays unknown.

mod layout;
mod pair;
mod rewards;
mod source;

use arm_model::Arm;

pub(crate) use layout::Layout;
pub(crate) use pair::PairEvidence;

use crate::{Counts, LearnError, Prior, Problem};
use rewards::{Lineage, fill_rewards, reward_noise, share_absorbed_rewards};
use source::Source;

pub(crate) struct Evidence {
    /// Everything below numbers states by their positions in this.
    pub(crate) layout: Layout,
    pub(crate) rested: bool,
    pub(crate) pairs: Vec<PairEvidence>,
    /// The typical variance of a reward about its pair's mean.
    pub(crate) reward_noise: f64,
    /// By state: how much rewards change from one state to the next around it.
    pub(crate) reward_steps: Vec<f64>,
    /// By state: how often it was left, in all the data that would have shown a state not kept.
    pub(crate) familiarity: Vec<f64>,
    pub(crate) discount: f64,
}

impl Evidence {
    pub(crate) fn new(problem: &Problem, counts: &Counts, prior: Option<&Prior>) -> Self {
        let layout = Layout::new(problem, counts, prior);
        let own = Source::new(problem, counts, &layout);
        let pool = prior.and_then(|prior| prior.pool.as_deref());
        let pool = pool.map(|pool| Source::new(problem, pool, &layout));
        let gather = |pair: usize| {
            if pair / 2 == problem.states() {
                return PairEvidence::of_the_end(layout.end(), layout.kept.len());
            }
            let mut evidence = own.of(pair);
            if let Some(prior) = prior {
                evidence.add_prior(prior, pool.as_ref().map(|pool| pool.of(pair)));
            }
            if let Some(reward) = problem.given_reward(pair) {
                evidence.know_reward(reward);
            }
            if problem.stays(pair) {
                evidence.stay_at(layout.at(pair / 2));
            }
            evidence
        };
        let rested = problem.is_rested();
        let both = |state: &usize| [2 * state, 2 * state + 1];
        let mut pairs: Vec<_> = layout.kept.iter().flat_map(both).map(gather).collect();
        let reward_noise = reward_noise(&pairs, rested);
        if !rested {
            share_absorbed_rewards(&mut pairs);
        }
        let lineage = Lineage::new(&pairs);
        fill_rewards(&mut pairs, &lineage, rested);
        let moving = |pair: &PairEvidence| if pair.stays { 0.0 } else { pair.total };
        let familiarity = pairs.chunks(2).map(|both| both.iter().map(moving).sum()).collect();
        let discount = problem.criterion().discount();
        Evidence {
            layout,
            rested,
            pairs,
            reward_noise,
            reward_steps: lineage.steps,
            familiarity,
            discount,
        }
    }

    /// Allows for what other groups have seen. If this one has kept all of their states, a new
    /// state would have had to escape them too.
    pub(crate) fn beside(mut self, visits_of_all: &[[u64; 2]]) -> Self {
        let states = visits_of_all.iter().zip(&self.layout.positions);
        if states.clone().any(|(visits, position)| position.is_none() && *visits != [0, 0]) {
            return self;
        }
        for ([passive, active], position) in states {
            if let Some(at) = *position {
                let passive = if self.rested { 0 } else { *passive };
                self.familiarity[at] = passive as f64 + *active as f64;
            }
        }
        self
    }

    /// Whether either action is thought to lead from one kept state to another.
    pub(crate) fn leads_to(&self, state: usize, next: usize) -> bool {
        self.pairs[2 * state..][..2].iter().any(|pair| pair.moves[next] > 0.0)
    }

    /// The number of states kept.
    pub(crate) fn size(&self) -> usize {
        self.layout.kept.len()
    }

    /// Leaves no state supported.
    pub(crate) fn withhold(&mut self) {
        self.layout.kept.clear();
        self.layout.positions.fill(None);
        self.pairs.clear();
    }

    /// Whether no action leads out of a kept state.
    pub(crate) fn absorbs(&self, position: usize) -> bool {
        self.pairs[2 * position + 1].stays
    }

    /// Every pair but the passive ones of a rested arm, of which all is known in advance.
    pub(crate) fn uncertain_pairs(&self) -> impl Iterator<Item = usize> + use<> {
        (usize::from(self.rested)..self.pairs.len()).step_by(1 + usize::from(self.rested))
    }

    /// Whether both actions of a kept state have been tried.
    pub(crate) fn supports(&self, position: usize) -> bool {
        self.pairs[2 * position].is_tried() && self.pairs[2 * position + 1].is_tried()
    }

    /// One value per state of the problem: `value(position)` where the data supports one.
    pub(crate) fn by_state<T: Clone>(&self, value: impl Fn(usize) -> T) -> Vec<Option<T>> {
        let supported = |position: &Option<usize>| position.filter(|&at| self.supports(at));
        self.layout.positions.iter().map(|position| supported(position).map(&value)).collect()
    }

    /// The estimated arm over the kept states, unless the data supports none.
    pub(crate) fn arm(&self) -> Result<Option<Arm>, LearnError> {
        self.arm_with_guesses(0.0)
    }

    /// The same, with each reward never seen raised by `shift` times its doubt.
    pub(crate) fn arm_with_guesses(&self, shift: f64) -> Result<Option<Arm>, LearnError> {
        let size = self.size();
        if !(0..size).any(|position| self.supports(position) && !self.absorbs(position)) {
            return Ok(None);
        }
        let mut overall = vec![0.0; size];
        for pair in self.uncertain_pairs().filter(|&pair| !self.pairs[pair].stays) {
            overall.iter_mut().zip(&self.pairs[pair].moves).for_each(|(sum, count)| *sum += count);
        }
        let [(p0, r0), (p1, r1)] = [0, 1].map(|action| {
            let mut matrix = Vec::with_capacity(size * size);
            for pair in (action..2 * size).step_by(2) {
                let moves = match (&self.pairs[pair], &self.pairs[pair ^ 1]) {
                    (own, _) if own.total > 0.0 => &own.moves,
                    (_, other) if other.total > 0.0 && !self.rested => &other.moves,
                    _ => &overall,
                };
                let total: f64 = moves.iter().sum();
                matrix.extend(moves.iter().map(|count| count / total));
            }
            let reward = |pair: &PairEvidence| pair.reward + shift * pair.unbounded_doubt();
            (matrix, self.pairs[action..].iter().step_by(2).map(reward).collect())
        });
        Ok(Some(Arm::restless_from_row_major(p0, p1, r0, r1)?))
    }
}
