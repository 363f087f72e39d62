//! The gain that `validate` estimates and the one that `evaluate` promises, beside the true one.

use arm_io::Report;
use planner::{EvaluateOptions, Gain, Population, ValidateOptions};

use super::gain::{BUDGET, Truth};
use super::programme::{Programme, learn};
use super::worlds::World;
use super::{mean, over_seeds};
use crate::reproduce::Outcome;

const SEEDS: u64 = 200;

/// A world, its number of groups, and whether the list is made with `--shrink auto`.
type Case = (World, usize, bool);

const CASES: [Case; 12] = [
    (World::NoEffect, 1, false),
    (World::NoEffect, 20, false),
    (World::NoEffect, 200, false),
    (World::NoEffect, 200, true),
    (World::Dirichlet(100.0), 200, false),
    (World::Dirichlet(20.0), 20, false),
    (World::Dirichlet(20.0), 200, false),
    (World::Dirichlet(20.0), 200, true),
    (World::Dirichlet(5.0), 200, false),
    (World::Tilted, 20, false),
    (World::Tilted, 200, false),
    (World::Tilted, 200, true),
];

/// Means over the seeds.
#[derive(Debug)]
struct Accuracy {
    true_gain: f64,
    evaluate_bias: f64,
    bias: f64,
    coverage: f64,
    width: f64,
    coverage_over_random: f64,
}

fn measure((world, groups, shrinks): Case, seeds: u64) -> anyhow::Result<Accuracy> {
    let programme = Programme { groups, ..Programme::USUAL };
    let people = programme.people as u64;
    let budget = (BUDGET * people as f64) as u64;
    let runs = over_seeds(seeds, |seed| {
        let groups = world.groups(groups, seed);
        let model = learn(programme.plain_log(seed, &groups))?;
        let model = if shrinks { model.shrink_auto() } else { model };
        let truth = Truth::new(&groups, &model);
        let earned = truth.of_model(&model)?;
        let true_gain = earned - truth.of_no_action();

        let population = Population::of_model(model);
        let mut options = EvaluateOptions::new(people, budget);
        (options.runs, options.seed) = (2, seed);
        let promised = population.evaluate(&options)?.policies;
        let validation = population.validate(&ValidateOptions::new(budget))?;
        let covers = |gain: Gain, exact: f64| f64::from((gain.lower..=gain.upper).contains(&exact));
        let gain = validation.over_no_action;
        Ok(Accuracy {
            true_gain,
            evaluate_bias: promised[0].value - promised[3].value - true_gain,
            bias: gain.value - true_gain,
            coverage: covers(gain, true_gain),
            width: gain.upper - gain.lower,
            coverage_over_random: covers(validation.over_random, earned - truth.of_random_calls()),
        })
    })?;
    let of = |figure: fn(&Accuracy) -> f64| mean(runs.iter().map(figure));
    Ok(Accuracy {
        // Where it is 0 but for rounding, it should print so.
        true_gain: (of(|run| run.true_gain) * 1e9).round() / 1e9 + 0.0,
        evaluate_bias: of(|run| run.evaluate_bias),
        bias: of(|run| run.bias),
        coverage: of(|run| run.coverage),
        width: of(|run| run.width),
        coverage_over_random: of(|run| run.coverage_over_random),
    })
}

pub(in crate::reproduce) fn run() -> anyhow::Result<Outcome> {
    let mut rows = Vec::new();
    for case @ (world, groups, shrinks) in CASES {
        let Accuracy { true_gain, evaluate_bias, bias, coverage, width, coverage_over_random } =
            measure(case, SEEDS)?;
        let name = format!("{}{}", world.name(), if shrinks { ", auto" } else { "" });
        let figures = [true_gain, evaluate_bias, bias, coverage, width, coverage_over_random];
        rows.push([&[name.into(), groups.into()], &figures.map(Into::into)[..]].concat());
    }
    let columns = [
        "world",
        "groups",
        "true_gain",
        "evaluate_bias",
        "validate_bias",
        "coverage",
        "width",
        "coverage_over_random",
    ];
    Ok(Outcome {
        heading: format!("the gain over no action, and its 95% interval, mean of {SEEDS} seeds"),
        table: Report::new(&columns, rows),
        figure: None,
    })
}

#[test]
fn validation_finds_the_true_gain_where_evaluation_counts_noise() {
    let cases = [(World::NoEffect, 20, false), (World::Dirichlet(20.0), 200, false)];
    let found = cases.map(|case| measure(case, 40).unwrap());
    for found in &found {
        assert!(found.evaluate_bias > 0.01, "{found:?}");
        assert!(found.bias.abs() < 0.003 && found.width < 0.03, "{found:?}");
    }
    assert!(mean(found.iter().map(|found| found.coverage)) >= 0.9, "{found:?}");
}
