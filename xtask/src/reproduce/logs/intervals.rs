//! How often the intervals from a programme's log hold the true index.

use arm_io::Report;
use arm_model::Arm;
use index_core::ewisc;
use learners::{Model, Purpose, stream};
use rand::RngExt;

use super::over_seeds;
use super::programme::{Moment, Programme, Rows, arm_of, criterion, learn};
use super::worlds::{World, rescaled, tilted};
use crate::reproduce::Outcome;
use crate::reproduce::covered::{COLUMNS, Covered};

const SEEDS: u64 = 200;

/// State 0 is never left.
const DROPOUTS: Rows = [
    [[1.0, 0.0, 0.0], [0.30, 0.50, 0.20], [0.05, 0.15, 0.80]],
    [[1.0, 0.0, 0.0], [0.10, 0.65, 0.25], [0.05, 0.10, 0.85]],
];

#[derive(Clone, Copy)]
enum Case {
    Dropouts {
        loses_touch: bool,
    },
    /// Half of people lean each way, and each has one action for 40 periods.
    OneActionEach,
    /// The world, its groups, and the strength; `None` for auto.
    Groups(World, usize, Option<f64>),
}

const CASES: [(&str, Case); 10] = [
    ("dropouts, whose rows stop", Case::Dropouts { loses_touch: true }),
    ("dropouts, whose rows go on", Case::Dropouts { loses_touch: false }),
    ("people differ, one action each", Case::OneActionEach),
    ("one group, shrink 1000", Case::Groups(World::Alike, 1, Some(1e3))),
    ("20 alike groups, shrink 1000", Case::Groups(World::Alike, 20, Some(1e3))),
    ("20 Dirichlet groups, shrink 1000", Case::Groups(World::Dirichlet(20.0), 20, Some(1e3))),
    ("20 Dirichlet groups, shrink 10", Case::Groups(World::Dirichlet(20.0), 20, Some(10.0))),
    ("20 Dirichlet groups, shrink auto", Case::Groups(World::Dirichlet(20.0), 20, None)),
    ("20 Dirichlet groups, no shrinking", Case::Groups(World::Dirichlet(20.0), 20, Some(0.0))),
    ("20 tilted groups, shrink auto", Case::Groups(World::Tilted, 20, None)),
];

/// A model from 240 people, and the true arm of each of its groups.
fn learned(case: Case, seed: u64) -> anyhow::Result<(Model, Vec<Arm>)> {
    let programme = Programme { people: 240, ..Programme::USUAL };
    let (model, groups) = match case {
        Case::Dropouts { loses_touch } => (
            learn(Programme { loses_touch, ..programme }.plain_log(seed, &[DROPOUTS]))?,
            vec![DROPOUTS],
        ),
        Case::OneActionEach => {
            let kinds = [-0.8, 0.8].map(|lean| tilted([lean; 2]));
            let programme = Programme { periods: 40, ..programme };
            // Each person's kind is drawn, so the two actions need not get equal mixes.
            let mut random = stream(seed, Purpose::Arm, 0);
            let kind_of: Vec<usize> =
                (0..programme.people).map(|_| random.random_range(0..2)).collect();
            let row = |at: &Moment, action: usize| kinds[kind_of[at.person]][action][at.state];
            let log = programme.log(seed, |at| (at.person % 2) as f64, row);
            (learn(log)?, vec![pooled(&kinds, programme.periods)])
        }
        Case::Groups(world, count, strength) => {
            let groups = world.groups(count, seed);
            let model = learn(Programme { groups: count, ..programme }.plain_log(seed, &groups))?;
            match strength {
                Some(strength) => (model.shrink(strength)?, groups),
                None => (model.shrink_auto(), groups),
            }
        }
    };
    Ok((model, groups.iter().map(arm_of).collect::<Result<_, _>>()?))
}

/// The rows that endless people of these kinds would show, if each kept one action.
fn pooled(kinds: &[Rows], periods: usize) -> Rows {
    let mut flows = Rows::default();
    for (rows, action) in kinds.iter().flat_map(|rows| [(rows, 0), (rows, 1)]) {
        let mut shares = [1.0; 3];
        for _ in 1..periods {
            let mut next = [0.0; 3];
            for (from, to) in (0..9).map(|cell| (cell / 3, cell % 3)) {
                let flow = shares[from] * rows[action][from][to];
                flows[action][from][to] += flow;
                next[to] += flow;
            }
            shares = next;
        }
    }
    flows.map(|rows| rows.map(rescaled))
}

/// Each group of each seed counts as one run.
fn measure(case: Case, seeds: u64) -> anyhow::Result<Covered> {
    let runs = over_seeds(seeds, |seed| {
        let (model, arms) = learned(case, seed)?;
        let mut runs = Vec::new();
        for (fit, arm) in model.fit(Some(0.95))?.into_iter().zip(arms) {
            runs.push((fit.intervals, ewisc(&arm, criterion())?.indices().to_vec()));
        }
        Ok(runs)
    })?;
    Ok(Covered::of(&runs.concat()))
}

pub(in crate::reproduce) fn run() -> anyhow::Result<Outcome> {
    let mut rows = Vec::new();
    for (name, case) in CASES {
        rows.push([vec![name.into()], measure(case, SEEDS)?.cells()].concat());
    }
    Ok(Outcome {
        heading: format!("share of {SEEDS} seeds whose 95% interval holds the true index"),
        table: Report::new(&[&["case"], &COLUMNS[..]].concat(), rows),
        figure: None,
    })
}

#[test]
fn intervals_cover_with_dropouts_unlike_people_and_shrinking() {
    for (name, case) in CASES {
        let seeds = if matches!(case, Case::Groups(_, 20, _)) { 15 } else { 200 };
        let covered = measure(case, seeds).unwrap();
        assert!(covered.worst >= 0.9 && covered.states == 3, "{name}: {covered:?}");
    }
}
