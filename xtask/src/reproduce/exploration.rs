//! Adaptive exploration against the fair coin.

use arm_io::Report;
use arm_model::{Arm, Criterion};
use experiments::{Figure, Generator, Panel, Stroke};
use index_core::ewisc;
use learners::{Blinq, ExplorationKind, IndexLearner};
use rayon::prelude::*;

use super::{Outcome, learn, named};

const SEEDS: u64 = 200;
const CHECKPOINTS: u64 = 10;

struct Case {
    name: &'static str,
    /// One arm for all seeds, or one each.
    arms: Vec<Arm>,
    discount: f64,
    steps: u64,
}

struct Measured {
    /// At each checkpoint, over the indices that are known.
    mean_squared_error: Vec<(f64, f64)>,
    seeds_trying_every_pair: usize,
}

fn cases() -> anyhow::Result<[Case; 5]> {
    let dense = |states| {
        (0..SEEDS).map(|seed| Generator::Dense.draw(states, seed)).collect::<Result<_, _>>()
    };
    Ok([
        Case {
            name: "restart, 5 states",
            arms: vec![named("restart", &[])?],
            discount: 0.9,
            steps: 30_000,
        },
        Case {
            name: "restart, 10 states",
            arms: vec![named("restart", &[("states", 10.0)])?],
            discount: 0.9,
            steps: 100_000,
        },
        Case { name: "dense, 5 states", arms: dense(5)?, discount: 0.9, steps: 30_000 },
        Case { name: "dense, 20 states", arms: dense(20)?, discount: 1.0, steps: 30_000 },
        Case {
            name: "repair, 12 states",
            arms: vec![named("machine-repair", &[])?],
            discount: 0.9,
            steps: 100_000,
        },
    ])
}

fn measure(case: &Case, exploration: ExplorationKind) -> anyhow::Result<Measured> {
    let criterion = Criterion::discounted(case.discount)?;
    let steps: Vec<u64> = (1..=CHECKPOINTS).map(|k| case.steps * k / CHECKPOINTS).collect();
    let run = |seed: u64| {
        let arm = &case.arms[seed as usize % case.arms.len()];
        let exact = ewisc(arm, criterion)?;
        let squares = |blinq: &mut Blinq| {
            let errors = blinq.indices().into_iter().zip(exact.indices());
            Ok(errors.map(|(index, exact)| Some((index? - exact).powi(2))).collect::<Vec<_>>())
        };
        learn((arm, criterion, 0.0), exploration, seed, &steps, squares)
    };
    let runs: Vec<_> = (0..SEEDS).into_par_iter().map(run).collect::<Result<_, _>>()?;
    let mean_at = |at: usize| {
        let known: Vec<f64> = runs.iter().flat_map(|run| &run[at]).flatten().copied().collect();
        (steps[at] as f64, known.iter().sum::<f64>() / known.len() as f64)
    };
    Ok(Measured {
        mean_squared_error: (0..steps.len()).map(mean_at).collect(),
        seeds_trying_every_pair: runs
            .iter()
            .filter(|run| !run[steps.len() - 1].contains(&None))
            .count(),
    })
}

/// The fair coin's results, adaptive exploration's, and the ratio of their final errors.
fn compare(case: &Case) -> anyhow::Result<(Measured, Measured, f64)> {
    let coin = measure(case, ExplorationKind::Uniform)?;
    let adaptive = measure(case, ExplorationKind::Adaptive)?;
    let last = CHECKPOINTS as usize - 1;
    let gain = coin.mean_squared_error[last].1 / adaptive.mean_squared_error[last].1;
    Ok((coin, adaptive, gain))
}

pub(super) fn run() -> anyhow::Result<Outcome> {
    let mut panels = Vec::new();
    let mut rows = Vec::new();
    for case in cases()? {
        let (coin, adaptive, gain) = compare(&case)?;
        let [coin_error, adaptive_error] =
            [&coin, &adaptive].map(|of| of.mean_squared_error[CHECKPOINTS as usize - 1].1.into());
        let [coin_tried, adaptive_tried] =
            [&coin, &adaptive].map(|of| of.seeds_trying_every_pair.into());
        let setting = [case.name.into(), case.discount.into(), case.steps.into()];
        rows.push(
            [&setting[..], &[coin_error, adaptive_error, gain.into(), coin_tried, adaptive_tried]]
                .concat(),
        );
        let mut panel = Panel::new(case.name, "steps", "mean squared error").log_y();
        panel.line("fair coin", Some(0), Stroke::Solid, coin.mean_squared_error);
        panel.line("adaptive", Some(1), Stroke::Solid, adaptive.mean_squared_error);
        panels.push(panel);
    }
    let columns = [
        "arm",
        "discount",
        "steps",
        "coin_mse",
        "adaptive_mse",
        "gain",
        "coin_tried_all",
        "adaptive_tried_all",
    ];
    Ok(Outcome {
        heading: format!(
            "mean squared error of the known indices over {SEEDS} seeds, and seeds that tried every pair"
        ),
        table: Report::new(&columns, rows),
        figure: Some(Figure::new(
            &format!("Error of the known indices, mean of {SEEDS} seeds"),
            panels,
        )),
    })
}

#[test]
fn adaptive_exploration_gains_where_it_can_and_loses_little_elsewhere() {
    for (case, least_gain) in cases().unwrap().iter().zip([5.0, 30.0, 0.8, 0.8, 0.0]) {
        let (_, adaptive, gain) = compare(case).unwrap();
        assert!(gain >= least_gain, "{}: {gain}", case.name);
        assert_eq!(adaptive.seeds_trying_every_pair, SEEDS as usize, "{}", case.name);
    }
}
