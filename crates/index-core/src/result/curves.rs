//! The optimal advantage of each state as a function of the penalty.

/// Piecewise affine advantage curves, kept by [`Solver::curves`](crate::Solver::curves).
///
/// For a [multichain](crate::Analysis::is_multichain) arm they are limits, and may be infinite.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Curves {
    penalties: Vec<f64>,
    advantages: Vec<Vec<f64>>,
}

impl Curves {
    /// The curves through these penalties, in order, and their advantages.
    pub(crate) fn through(mut bends: Vec<(f64, Vec<f64>)>) -> Self {
        bends.dedup_by(|later, kept| later.0 <= kept.0);
        let (penalties, advantages) = bends.into_iter().unzip();
        Curves { penalties, advantages }
    }

    pub(crate) fn of_first(mut self, states: usize) -> Self {
        self.advantages.iter_mut().for_each(|advantages| advantages.truncate(states));
        self
    }

    /// The penalties at which the curves bend, in increasing order.
    pub fn penalties(&self) -> &[f64] {
        &self.penalties
    }

    /// The advantage of acting in each state at this penalty, under an optimal policy.
    pub fn at(&self, penalty: f64) -> Vec<f64> {
        let after = self.penalties.partition_point(|&bend| bend < penalty);
        if after == 0 || after == self.penalties.len() {
            // With one action everywhere, the penalty moves every advantage one for one.
            let end = after.saturating_sub(1);
            let Some(advantages) = self.advantages.get(end) else { return Vec::new() };
            return advantages
                .iter()
                .map(|value| value - (penalty - self.penalties[end]))
                .collect();
        }
        let from = self.penalties[after - 1];
        let to = self.penalties[after];
        if penalty == to {
            return self.advantages[after].clone();
        }
        let along = (penalty - from) / (to - from);
        let ends = self.advantages[after - 1].iter().zip(&self.advantages[after]);
        ends.map(|(start, end)| start * (1.0 - along) + end * along).collect()
    }
}
