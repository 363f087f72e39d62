//! What the rewards seen say about those never seen.

use super::PairEvidence;

/// The typical variance of a reward about its pair's mean.
pub(super) fn reward_noise(pairs: &[PairEvidence], rested: bool) -> f64 {
    let uncertain = pairs.iter().skip(usize::from(rested)).step_by(1 + usize::from(rested));
    let seen: Vec<&PairEvidence> = uncertain.filter(|pair| pair.reward_count > 0.0).collect();
    let centre = mean(seen.iter().map(|pair| pair.reward)).unwrap_or(0.0);
    let between = mean(seen.iter().map(|pair| (pair.reward - centre).powi(2))).unwrap_or(0.0);
    let freedom: f64 = seen.iter().map(|pair| (pair.reward_count - 1.0).max(0.0)).sum();
    let scatter: f64 = seen.iter().map(|pair| pair.scatter).sum();
    // Until some pair is seen twice, any difference between rewards could be noise.
    if freedom > 0.0 { scatter / freedom } else { between }
}

/// Nobody need have acted on those who are gone, so there either action earns what the other does.
pub(super) fn share_absorbed_rewards(pairs: &mut [PairEvidence]) {
    for pair in 0..pairs.len() {
        if pairs[pair].stays && pairs[pair].reward_count == 0.0 {
            pairs[pair] = pairs[pair ^ 1].clone();
        }
    }
}

/// A guess at a reward, and how far off it may well be.
#[derive(Clone, Copy)]
struct Guess {
    reward: f64,
    doubt: f64,
}

fn seen(pair: &PairEvidence) -> Option<f64> {
    (pair.reward_count > 0.0).then_some(pair.reward)
}

/// Each state beside the one that it is most often entered from, which on a chain is the most like it.
pub(super) struct Lineage {
    parents: Vec<Option<usize>>,
    /// By state: how much its rewards differ from its parent's, or rewards usually do if that is more.
    pub(super) steps: Vec<f64>,
}

impl Lineage {
    pub(super) fn new(pairs: &[PairEvidence]) -> Self {
        let states = pairs.len() / 2;
        let mut busiest = vec![(0.0, None); states];
        for (pair, evidence) in pairs.iter().enumerate() {
            for (next, &count) in evidence.moves.iter().enumerate() {
                if next != pair / 2 && count > busiest[next].0 {
                    busiest[next] = (count, Some(pair / 2));
                }
            }
        }
        let parents: Vec<Option<usize>> = busiest.into_iter().map(|(_, parent)| parent).collect();
        let step = |state: usize| {
            let parent = parents[state]?;
            let of = |a: usize| {
                Some((seen(&pairs[2 * state + a])? - seen(&pairs[2 * parent + a])?).abs())
            };
            (0..2).filter_map(of).reduce(f64::max)
        };
        let usual = mean((0..states).filter_map(step)).unwrap_or(0.0);
        // The parent's own step stands in for an action that the state has not shown.
        let near = |state: usize| {
            step(state).into_iter().chain(parents[state].and_then(step)).fold(usual, f64::max)
        };
        Lineage { steps: (0..states).map(near).collect(), parents }
    }

    /// From the nearest ancestor that has shown the same action, moved as the other action's reward
    /// has moved since.
    fn guess(&self, pairs: &[PairEvidence], pair: usize) -> Option<Guess> {
        let (state, action) = (pair / 2, pair % 2);
        let ancestors = std::iter::successors(self.parents[state], |&state| self.parents[state]);
        let mut doubt = self.steps[state];
        for ancestor in ancestors.take(self.parents.len()) {
            doubt += self.steps[ancestor];
            let model = 2 * ancestor + action;
            if let Some(reward) = seen(&pairs[model]) {
                let others = seen(&pairs[pair ^ 1]).zip(seen(&pairs[model ^ 1]));
                let moved = others.map_or(0.0, |(own, theirs)| own - theirs);
                return (doubt > 0.0).then_some(Guess { reward: reward + moved, doubt });
            }
        }
        None
    }
}

/// Guesses each reward never seen in the surest of three ways: from the state's other action and the
/// usual gap between the two, from the state's lineage, or from the same action elsewhere if that is
/// known to be alike.
pub(super) fn fill_rewards(pairs: &mut [PairEvidence], lineage: &Lineage, rested: bool) {
    let states = pairs.as_chunks::<2>().0;
    let gaps: Vec<f64> = states.iter().filter_map(|[p, a]| Some(seen(a)? - seen(p)?)).collect();
    let gap = mean(gaps.iter().copied()).unwrap_or(0.0);
    let typical = [0, 1].map(|action| mean(states.iter().filter_map(|both| seen(&both[action]))));
    let overall_doubt = range(pairs.iter().filter_map(seen));
    let gap_doubt = if gaps.len() > 1 { range(gaps.into_iter()) } else { overall_doubt };
    let elsewhere = [0, 1].map(|action| {
        let moving = states.iter().map(|both| &both[action]).filter(|pair| !pair.stays);
        let reward = mean(moving.clone().filter_map(seen))?;
        Some(Guess { reward, doubt: range(moving.filter_map(seen)) })
    });
    for pair in 0..pairs.len() {
        if pairs[pair].reward_count == 0.0 {
            let action = pair % 2;
            let usual = match seen(&pairs[pair ^ 1]).filter(|_| !rested) {
                Some(other) if action == 1 => Guess { reward: other + gap, doubt: gap_doubt },
                Some(other) => Guess { reward: other - gap, doubt: gap_doubt },
                None => Guess { reward: typical[action].unwrap_or(0.0), doubt: overall_doubt },
            };
            let alike = elsewhere[action].filter(|_| pairs[pair].is_shared);
            let surer =
                |best: Guess, other: Guess| if other.doubt < best.doubt { other } else { best };
            let others = lineage.guess(pairs, pair).into_iter().chain(alike);
            let Guess { reward, doubt } = others.fold(usual, surer);
            pairs[pair].reward = reward;
            pairs[pair].reward_doubt = doubt;
        }
    }
}

fn range(values: impl Iterator<Item = f64>) -> f64 {
    let ends = values.map(|value| (value, value)).reduce(|a, b| (a.0.min(b.0), a.1.max(b.1)));
    ends.map_or(0.0, |(lowest, highest)| highest - lowest)
}

fn mean(values: impl Iterator<Item = f64>) -> Option<f64> {
    let (count, sum) = values.fold((0.0, 0.0), |(count, sum), value| (count + 1.0, sum + value));
    (count > 0.0).then(|| sum / count)
}
