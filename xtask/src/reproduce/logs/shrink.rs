//! How near `--shrink auto` comes to the best fixed strength.

use arm_io::Report;
use experiments::{Figure, Panel, Stroke};
use index_core::ewisc;

use super::gain::Truth;
use super::programme::{Programme, arm_of, criterion, learn};
use super::worlds::World;
use super::{mean, over_seeds};
use crate::reproduce::{Outcome, median};

const SEEDS: u64 = 200;
const GROUPS: usize = 200;
const FIXED: [f64; 13] = [0.0, 1.0, 2.0, 3.0, 5.0, 10.0, 20.0, 30.0, 50.0, 100.0, 300.0, 1e3, 1e6];
const WORLDS: [World; 5] = [
    World::Alike,
    World::Dirichlet(100.0),
    World::Dirichlet(20.0),
    World::Dirichlet(5.0),
    World::Tilted,
];

/// Each is a share of what the true indices would gain over random calls.
struct Shares {
    fixed: [f64; FIXED.len()],
    auto: f64,
    median_strength: f64,
}

impl Shares {
    /// The best fixed strength, and its share.
    fn best(&self) -> (f64, f64) {
        FIXED
            .into_iter()
            .zip(self.fixed)
            .fold((0.0, 0.0), |best, own| if own.1 > best.1 { own } else { best })
    }
}

fn measure(world: World, seeds: u64) -> anyhow::Result<Shares> {
    let runs = over_seeds(seeds, |seed| {
        let groups = world.groups(GROUPS, seed);
        let model =
            learn(Programme { groups: GROUPS, ..Programme::USUAL }.plain_log(seed, &groups))?;
        let truth = Truth::new(&groups, &model);
        let mut exact = Vec::new();
        for rows in &groups {
            exact.extend(ewisc(&arm_of(rows)?, criterion())?.indices().iter().copied().map(Some));
        }
        let by_chance = truth.of_random_calls();
        let attainable = truth.of_list(&exact) - by_chance;
        let share = |model| anyhow::Ok((truth.of_model(&model)? - by_chance) / attainable);
        let fixed = FIXED.iter().map(|&strength| share(model.clone().shrink(strength)?));
        let fixed: Vec<f64> = fixed.collect::<Result<_, _>>()?;
        let chosen = model.shrink_auto();
        Ok((fixed, chosen.shrink_strength(), share(chosen)?))
    })?;
    Ok(Shares {
        fixed: std::array::from_fn(|at| mean(runs.iter().map(|run| run.0[at]))),
        median_strength: median(runs.iter().map(|run| run.1).collect()),
        auto: mean(runs.iter().map(|run| run.2)),
    })
}

pub(in crate::reproduce) fn run() -> anyhow::Result<Outcome> {
    let mut panel = Panel::new("200 groups of 12 people", "strength", "share of the gain").log_x();
    let mut rows = Vec::new();
    for (colour, world) in WORLDS.into_iter().enumerate() {
        let shares = measure(world, SEEDS)?;
        let points = FIXED.into_iter().zip(shares.fixed).skip(1);
        panel.line(&world.name(), Some(colour), Stroke::Solid, points);
        panel.line("", Some(colour), Stroke::Dots, [(shares.median_strength, shares.auto)]);
        let (strength, best) = shares.best();
        let [none, .., pooled] = shares.fixed;
        let [strength, chosen] = [strength, shares.median_strength].map(|k| k.to_string().into());
        rows.push(vec![
            world.name().into(),
            none.into(),
            pooled.into(),
            best.into(),
            strength,
            shares.auto.into(),
            chosen,
        ]);
    }
    let columns =
        ["world", "no_shrinking", "pooled", "best_fixed", "its_strength", "auto", "median_chosen"];
    Ok(Outcome {
        heading: format!("share of the attainable gain over random calls, mean of {SEEDS} seeds"),
        table: Report::new(&columns, rows),
        figure: Some(Figure::new("Fixed strengths (lines) and --shrink auto (dots)", vec![panel])),
    })
}

#[test]
fn the_chosen_strength_is_about_as_good_as_the_best_fixed_one() {
    for world in WORLDS {
        let shares = measure(world, 20).unwrap();
        assert!(shares.auto > shares.best().1 - 0.01, "{}: {:?}", world.name(), shares.fixed);
        if let World::Dirichlet(strength) = world {
            assert!((0.6..1.7).contains(&(shares.median_strength / strength)), "{strength}");
        }
    }
}
