//! What the rewards seen say about those never seen.

use super::PairEvidence;

/// The variance of rewards within pairs, and that of their means between pairs.
pub(super) fn reward_variances(pairs: &[PairEvidence], rested: bool) -> (f64, f64) {
    let uncertain = pairs.iter().skip(usize::from(rested)).step_by(1 + usize::from(rested));
    let seen: Vec<&PairEvidence> = uncertain.filter(|pair| pair.reward_count > 0.0).collect();
    let centre = mean(seen.iter().map(|pair| pair.reward)).unwrap_or(0.0);
    let between = mean(seen.iter().map(|pair| (pair.reward - centre).powi(2))).unwrap_or(0.0);
    let freedom: f64 = seen.iter().map(|pair| (pair.reward_count - 1.0).max(0.0)).sum();
    let scatter: f64 = seen.iter().map(|pair| pair.scatter).sum();
    // Until some pair is seen twice, any difference between rewards could be noise.
    (if freedom > 0.0 { scatter / freedom } else { between }, between)
}

pub(super) fn fill_rewards(pairs: &mut [PairEvidence], rested: bool) {
    let seen = |pair: &PairEvidence| (pair.reward_count > 0.0).then_some(pair.reward);
    let states = pairs.as_chunks::<2>().0;
    let gap = mean(states.iter().filter_map(|[p, a]| Some(seen(a)? - seen(p)?))).unwrap_or(0.0);
    let typical = [0, 1].map(|action| mean(states.iter().filter_map(|both| seen(&both[action]))));
    for pair in 0..pairs.len() {
        if pairs[pair].reward_count == 0.0 {
            let action = pair % 2;
            let other = seen(&pairs[pair ^ 1]).filter(|_| !rested);
            let from_other = other.map(|other| if action == 1 { other + gap } else { other - gap });
            pairs[pair].reward = from_other.or(typical[action]).unwrap_or(0.0);
        }
    }
}

fn mean(values: impl Iterator<Item = f64>) -> Option<f64> {
    let (count, sum) = values.fold((0.0, 0.0), |(count, sum), value| (count + 1.0, sum + value));
    (count > 0.0).then(|| sum / count)
}
