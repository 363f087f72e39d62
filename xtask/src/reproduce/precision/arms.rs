//! Seeded arms that are hard on arithmetic, and changes to them that should move no index.

use arm_model::Arm;
use learners::Random;
use rand::RngExt;
use rand::seq::{IndexedRandom, SliceRandom};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Family {
    /// Rewards of either sign across 60 orders of magnitude.
    WideRewards,
    /// Ordinary rewards, and a few huge costs that stand for "not allowed".
    Forbidden,
    /// Birth and death, with rates across four orders of magnitude.
    SlowChain,
    /// Chances across 20 orders of magnitude.
    RareMoves,
    /// Halves, thirds and tenths, so that ties, flat advantages and multichain policies abound.
    Ties,
    /// A rested arm, with the moves and rewards of any of those.
    Rested,
    /// Any of those, with copies of states whose rewards differ by 1e-16 to 1e-9.
    NearTwins,
}

impl Family {
    pub(super) const ALL: [Family; 7] = [
        Family::WideRewards,
        Family::Forbidden,
        Family::SlowChain,
        Family::RareMoves,
        Family::Ties,
        Family::Rested,
        Family::NearTwins,
    ];

    pub(super) fn name(self) -> &'static str {
        match self {
            Family::WideRewards => "rewards over 60 orders",
            Family::Forbidden => "forbidden actions",
            Family::SlowChain => "slow chains",
            Family::RareMoves => "rare moves",
            Family::Ties => "ties",
            Family::Rested => "rested",
            Family::NearTwins => "near twins",
        }
    }

    pub(super) fn draw(self, random: &mut Random) -> Numbers {
        if self == Family::NearTwins {
            return Family::ALL[random.random_range(0..6)].draw(random).twinned(random);
        }
        if self == Family::Rested {
            let mut arm = Family::ALL[random.random_range(0..5)].draw(random);
            let states = arm.states();
            arm.rows[0] = (0..states).map(|state| only(state, states)).collect();
            arm.rewards[0] = vec![0.0; states];
            return arm;
        }
        let states = random.random_range(2..=if self == Family::SlowChain { 32 } else { 9 });
        let rows = [(); 2].map(|()| (0..states).map(|s| self.row(s, states, random)).collect());
        let mut rewards =
            [(); 2].map(|()| (0..states).map(|_| self.reward(random)).collect::<Vec<_>>());
        if random.random_bool(0.3) {
            rewards[0] = rewards[1].clone();
        }
        Numbers { rows, rewards }
    }

    fn row(self, state: usize, states: usize, random: &mut Random) -> Vec<f64> {
        let mut row = vec![0.0; states];
        if self == Family::SlowChain {
            for weight in &mut row[state.saturating_sub(1)..states.min(state + 2)] {
                *weight = power_of_ten(-4.0, 0.0, random);
            }
        } else {
            for _ in 0..random.random_range(1..=if self == Family::Ties { 3 } else { states }) {
                row[random.random_range(0..states)] += match self {
                    Family::Ties => 1.0,
                    Family::RareMoves => power_of_ten(-20.0, 0.0, random),
                    _ => random.random_range(0.01..1.0),
                };
            }
        }
        let total: f64 = row.iter().sum();
        row.iter().map(|weight| weight / total).collect()
    }

    fn reward(self, random: &mut Random) -> f64 {
        match self {
            Family::WideRewards => {
                power_of_ten(-30.0, 30.0, random) * if random.random() { 1.0 } else { -1.0 }
            }
            Family::Forbidden if random.random_bool(0.15) => -power_of_ten(20.0, 60.0, random),
            Family::Ties => f64::from(random.random_range(0..4)) / 10.0,
            _ => random.random(),
        }
    }
}

fn power_of_ten(lowest: f64, highest: f64, random: &mut Random) -> f64 {
    10f64.powf(random.random_range(lowest..highest))
}

fn only(state: usize, states: usize) -> Vec<f64> {
    (0..states).map(|next| f64::from(next == state)).collect()
}

/// An arm that can be edited. Both fields go by action, then by state.
#[derive(Clone, Debug)]
pub(super) struct Numbers {
    rows: [Vec<Vec<f64>>; 2],
    rewards: [Vec<f64>; 2],
}

impl Numbers {
    pub(super) fn states(&self) -> usize {
        self.rewards[0].len()
    }

    pub(super) fn arm(&self) -> Arm {
        let Numbers { rows: [p0, p1], rewards: [r0, r1] } = self;
        Arm::restless(p0, p1, r0, r1).expect("the rows sum to 1")
    }

    /// The rewards near a state, as the manual defines them.
    pub(super) fn near(&self, state: usize) -> f64 {
        let own = |state: usize| self.rewards[0][state].abs().max(self.rewards[1][state].abs());
        let least = (0..self.states()).map(own).filter(|&size| size > 0.0).fold(f64::MAX, f64::min);
        let range = |all: &Vec<f64>| {
            all.iter().copied().fold(f64::MIN, f64::max)
                - all.iter().copied().fold(f64::MAX, f64::min)
        };
        own(state).max(least).min(range(&self.rewards[0]).max(range(&self.rewards[1])))
    }

    /// The states in another order, and where each has gone.
    pub(super) fn renumbered(&self, random: &mut Random) -> (Numbers, Vec<usize>) {
        let mut order: Vec<usize> = (0..self.states()).collect();
        order.shuffle(random);
        let reordered = |values: &Vec<f64>| order.iter().map(|&state| values[state]).collect();
        let rows =
            self.rows.each_ref().map(|rows| order.iter().map(|&s| reordered(&rows[s])).collect());
        let rewards = self.rewards.each_ref().map(reordered);
        let mut places = vec![0; order.len()];
        order.iter().enumerate().for_each(|(place, &state)| places[state] = place);
        (Numbers { rows, rewards }, places)
    }

    /// With up to 20 more states, each of which nothing enters but perhaps itself.
    pub(super) fn padded(&self, random: &mut Random) -> Numbers {
        let states = self.states() + random.random_range(1..=20);
        let mut padded = self.clone();
        for (rows, rewards) in padded.rows.iter_mut().zip(&mut padded.rewards) {
            rows.iter_mut().for_each(|row| row.resize(states, 0.0));
            for state in self.states()..states {
                let stays = random.random_bool(0.05);
                let next = if stays { state } else { random.random_range(0..self.states()) };
                rows.push(only(next, states));
                rewards.push(*rewards.choose(random).expect("an arm has states"));
            }
        }
        padded
    }

    /// With up to 12 more states. Each copies another, but for a blur in its rewards, and takes half
    /// of every move to it.
    fn twinned(mut self, random: &mut Random) -> Numbers {
        let blur = power_of_ten(-16.0, -9.0, random);
        for _ in 0..random.random_range(1..=12) {
            let original = random.random_range(0..self.states());
            for (rows, rewards) in self.rows.iter_mut().zip(&mut self.rewards) {
                rows.push(rows[original].clone());
                for row in rows {
                    row[original] /= 2.0;
                    row.push(row[original]);
                }
                rewards.push(rewards[original] * (1.0 + blur * random.random_range(-1.0..1.0)));
            }
        }
        self
    }

    pub(super) fn with_rewards(&self, change: impl Fn(f64) -> f64) -> Numbers {
        let rewards = self.rewards.each_ref().map(|all| all.iter().copied().map(&change).collect());
        Numbers { rewards, ..self.clone() }
    }
}
