//! Ways in which the groups of a programme may differ.

use learners::{Purpose, Random, stream};
use rand::RngExt;
use rand_distr::{Gamma, StandardNormal};

use super::programme::{Row, Rows, USUAL};

#[derive(Clone, Copy, PartialEq)]
pub(super) enum World {
    /// Groups are alike, and calls do nothing.
    NoEffect,
    Alike,
    /// Each row is drawn from a Dirichlet law with this strength about the usual one.
    Dirichlet(f64),
    /// A whole group leans toward good or bad states, and its active rows a little more.
    Tilted,
}

impl World {
    pub(super) fn name(self) -> String {
        match self {
            World::NoEffect => "no effect".to_owned(),
            World::Alike => "alike".to_owned(),
            World::Dirichlet(strength) => format!("Dirichlet {strength}"),
            World::Tilted => "tilted".to_owned(),
        }
    }

    pub(super) fn groups(self, count: usize, seed: u64) -> Vec<Rows> {
        let mut random = stream(seed, Purpose::Arm, 0);
        (0..count).map(|_| self.group(&mut random)).collect()
    }

    fn group(self, random: &mut Random) -> Rows {
        match self {
            World::NoEffect => [USUAL[0]; 2],
            World::Alike => USUAL,
            World::Dirichlet(strength) => {
                let law = |chance: f64| Gamma::new(strength * chance, 1.0).expect("it is positive");
                USUAL.map(|rows| {
                    rows.map(|row| rescaled(row.map(|chance| random.sample(law(chance)))))
                })
            }
            World::Tilted => {
                let [lean, more] =
                    [0.5, 0.3].map(|size| size * random.sample::<f64, _>(StandardNormal));
                tilted([lean, lean + more])
            }
        }
    }
}

/// The usual rows times `exp(θ·(−1, 0, 1))`, with a `θ` for each action.
pub(super) fn tilted(leans: [f64; 2]) -> Rows {
    let tilt = |[low, middle, high]: Row, lean: f64| {
        rescaled([low / lean.exp(), middle, high * lean.exp()])
    };
    [0, 1].map(|action| USUAL[action].map(|row| tilt(row, leans[action])))
}

pub(super) fn rescaled(row: Row) -> Row {
    let total: f64 = row.iter().sum();
    row.map(|weight| weight / total)
}
