//! What `--types auto` gains where people differ, and what it costs where they do not.

use arm_io::Report;
use index_core::ewisc;
use learners::{Model, Types};
use planner::{Case, EvaluateOptions, PlanOptions, Population, ValidateOptions};

use super::gain::{BUDGET, Truth};
use super::programme::{Moment, Programme, Rows, USUAL, arm_of, criterion, learn};
use super::worlds::tilted;
use super::{mean, over_seeds};
use crate::reproduce::Outcome;

const SEEDS: u64 = 200;

const DEAF: Rows = [USUAL[0]; 2];
const RESPONSIVE: Rows = [USUAL[0], [[0.55, 0.25, 0.20], [0.05, 0.25, 0.70], [0.02, 0.08, 0.90]]];

/// Each world's name, its types in equal shares, and its periods.
fn worlds() -> [(&'static str, Vec<Rows>, usize); 4] {
    [
        ("half respond", vec![DEAF, RESPONSIVE], 10),
        ("half respond", vec![DEAF, RESPONSIVE], 40),
        ("baselines differ", vec![tilted([-0.8; 2]), tilted([0.8; 2])], 10),
        ("one type", vec![USUAL], 10),
    ]
}

/// Gains are over no action.
#[derive(Debug)]
struct Found {
    pooled: f64,
    auto: f64,
    known: f64,
    right_count: f64,
    /// Of the intervals of each type's indices, where the count is right.
    index_coverage: Option<f64>,
    evaluate_bias: f64,
    validate_bias: f64,
    validate_coverage: f64,
}

/// Each person's index in each state, as a plan gives it.
fn own_indices(model: &Model, people: usize) -> anyhow::Result<Vec<Option<f64>>> {
    let population = Population::of_model(model.clone());
    let mut indices = vec![None; 3 * people];
    for state in 0..3 {
        let case = |person: usize| Case::new(person.to_string(), state.to_string());
        let cases: Vec<Case> = (0..people).map(case).collect();
        for ranked in population.plan(&cases, &PlanOptions::new(people))?.selected {
            indices[3 * ranked.case.arm.parse::<usize>()? + state] = Some(ranked.index);
        }
    }
    Ok(indices)
}

fn of_seed(kinds: &[Rows], periods: usize, seed: u64) -> anyhow::Result<Found> {
    let programme = Programme { periods, ..Programme::USUAL };
    let people: Vec<Rows> = kinds.iter().copied().cycle().take(programme.people).collect();
    let row = |at: &Moment, action: usize| people[at.person][action][at.state];
    let plain = learn(programme.log(seed, |_| Programme::CALLED, row))?;
    let typed = plain.clone().with_types(Types::Auto)?;
    let truth = Truth::of_people(&people, &plain);
    let baseline = truth.of_no_action();
    let gain = |indices: &[Option<f64>]| truth.of_list(indices) - baseline;
    let exact = kinds.iter().map(|rows| Ok(ewisc(&arm_of(rows)?, criterion())?.indices().to_vec()));
    let exact: Vec<Vec<f64>> = exact.collect::<anyhow::Result<_>>()?;
    let known: Vec<_> =
        exact.concat().into_iter().map(Some).cycle().take(3 * people.len()).collect();
    let auto = gain(&own_indices(&typed, people.len())?);

    let fit = typed.fit(Some(0.95))?.remove(0);
    let intervals = match &fit.types[..] {
        [] => vec![fit.intervals],
        types => types.iter().map(|kind| kind.intervals.clone()).collect(),
    };
    // Types come in no order, so the truth is taken in the order that is nearer.
    let middles = intervals.iter().flatten().flatten().map(|own| (own.lower + own.upper) / 2.0);
    let distance =
        |order: &Vec<f64>| middles.clone().zip(order).map(|(a, b)| (a - b).abs()).sum::<f64>();
    let [forwards, backwards] = [exact.concat(), exact.iter().rev().flatten().copied().collect()];
    let nearer = if distance(&forwards) <= distance(&backwards) { forwards } else { backwards };
    let held = intervals
        .concat()
        .into_iter()
        .zip(nearer)
        .map(|(own, exact)| f64::from(own.is_some_and(|own| own.contains(exact))));
    let is_right = intervals.len() == kinds.len();

    let population = Population::of_model(typed);
    let budget = (BUDGET * people.len() as f64) as u64;
    let mut options = EvaluateOptions::new(people.len() as u64, budget);
    (options.runs, options.seed) = (4, seed);
    let promised = population.evaluate(&options)?.policies;
    let validated = population.validate(&ValidateOptions::new(budget))?.over_no_action;
    Ok(Found {
        pooled: gain(&own_indices(&plain, people.len())?),
        auto,
        known: gain(&known),
        right_count: f64::from(is_right),
        index_coverage: is_right.then(|| mean(held)),
        evaluate_bias: promised[0].value - promised[3].value - auto,
        validate_bias: validated.value - auto,
        validate_coverage: f64::from((validated.lower..=validated.upper).contains(&auto)),
    })
}

fn measure(kinds: &[Rows], periods: usize, seeds: u64) -> anyhow::Result<Found> {
    let runs = over_seeds(seeds, |seed| of_seed(kinds, periods, seed))?;
    let of = |figure: fn(&Found) -> f64| mean(runs.iter().map(figure));
    let coverages: Vec<f64> = runs.iter().filter_map(|run| run.index_coverage).collect();
    Ok(Found {
        pooled: of(|run| run.pooled),
        auto: of(|run| run.auto),
        known: of(|run| run.known),
        right_count: of(|run| run.right_count),
        index_coverage: Some(mean(coverages.into_iter())),
        evaluate_bias: of(|run| run.evaluate_bias),
        validate_bias: of(|run| run.validate_bias),
        validate_coverage: of(|run| run.validate_coverage),
    })
}

pub(in crate::reproduce) fn run() -> anyhow::Result<Outcome> {
    let mut rows = Vec::new();
    for (name, kinds, periods) in worlds() {
        let found = measure(&kinds, periods, SEEDS)?;
        let mut row = vec![name.into(), periods.into()];
        row.extend([found.pooled, found.auto, found.known, found.right_count].map(Into::into));
        row.push(found.index_coverage.into());
        row.extend(
            [found.evaluate_bias, found.validate_bias, found.validate_coverage].map(Into::into),
        );
        rows.push(row);
    }
    let columns = [
        "world",
        "periods",
        "pooled",
        "auto",
        "types_known",
        "right_count",
        "index_coverage",
        "evaluate_bias",
        "validate_bias",
        "validate_coverage",
    ];
    Ok(Outcome {
        heading: format!("the true gain over no action, mean of {SEEDS} seeds"),
        table: Report::new(&columns, rows),
        figure: None,
    })
}

#[test]
fn types_gain_where_half_respond_and_cost_nothing_where_there_is_one() {
    let halves = measure(&[DEAF, RESPONSIVE], 10, 10).unwrap();
    assert!(halves.auto >= 0.075 && halves.auto > halves.pooled + 0.02, "{halves:?}");
    assert!(halves.evaluate_bias.abs() < 0.006 && halves.validate_bias.abs() < 0.006, "{halves:?}");
    let one = measure(&[USUAL], 10, 6).unwrap();
    assert!(one.right_count == 1.0 && one.auto == one.pooled, "{one:?}");
}
