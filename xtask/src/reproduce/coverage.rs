//! How often the 95% intervals hold the true index.

use arm_io::Report;
use arm_model::{Arm, Criterion};
use experiments::{Figure, Generator, Panel, Stroke};
use index_core::ewisc;
use learners::{Blinq, ExplorationKind, IntervalMethod};
use rayon::prelude::*;

use super::{Outcome, learn, median, named};

const SEEDS: u64 = 1_000;
const LEVEL: f64 = 0.95;
const STEPS: [u64; 6] = [200, 500, 2_000, 10_000, 30_000, 100_000];

struct Coverage {
    /// The share of seeds covered, by state. An unknown index counts as a miss.
    by_state: Vec<f64>,
    median_widest: f64,
    normal_share: f64,
}

impl Coverage {
    fn worst(&self) -> f64 {
        self.by_state.iter().copied().fold(1.0, f64::min)
    }

    fn mean(&self) -> f64 {
        self.by_state.iter().sum::<f64>() / self.by_state.len() as f64
    }
}

/// Each arm's name, and the deviation of its rewards.
fn arms() -> anyhow::Result<[(&'static str, Arm, f64); 2]> {
    Ok([
        ("restart", named("restart", &[])?, 0.0),
        ("dense, noisy rewards", Generator::Dense.draw(5, 0)?, 0.5),
    ])
}

fn measure(arm: &Arm, noise: f64, exploration: ExplorationKind) -> anyhow::Result<Vec<Coverage>> {
    let criterion = Criterion::discounted(0.9)?;
    let exact = ewisc(arm, criterion)?;
    let look = |blinq: &mut Blinq| {
        let uncertainty = blinq.uncertainty()?;
        Ok((uncertainty.intervals(LEVEL)?, uncertainty.method()))
    };
    let run = |seed| learn((arm, criterion, noise), exploration, seed, &STEPS, look);
    let runs: Vec<_> = (0..SEEDS).into_par_iter().map(run).collect::<Result<_, _>>()?;
    let at_step = |at: usize| {
        let looks = || runs.iter().map(|run| &run[at]);
        let covered = |(state, &exact): (usize, &f64)| {
            looks()
                .filter(|(intervals, _)| intervals[state].is_some_and(|i| i.contains(exact)))
                .count()
        };
        let widest = looks().map(|(intervals, _)| {
            intervals.iter().flatten().map(|i| i.width()).fold(0.0, f64::max)
        });
        Coverage {
            by_state: exact
                .indices()
                .iter()
                .enumerate()
                .map(|s| covered(s) as f64 / SEEDS as f64)
                .collect(),
            median_widest: median(widest.collect()),
            normal_share: looks().filter(|(_, method)| *method == IntervalMethod::Normal).count()
                as f64
                / SEEDS as f64,
        }
    };
    Ok((0..STEPS.len()).map(at_step).collect())
}

pub(super) fn run() -> anyhow::Result<Outcome> {
    let mut panels = Vec::new();
    let mut rows = Vec::new();
    for (name, arm, noise) in arms()? {
        for (exploration, word) in
            [(ExplorationKind::Uniform, "fair coin"), (ExplorationKind::Adaptive, "adaptive")]
        {
            let coverage = measure(&arm, noise, exploration)?;
            for (steps, found) in STEPS.into_iter().zip(&coverage) {
                let figures =
                    [found.worst(), found.mean(), found.median_widest, found.normal_share]
                        .map(Into::into);
                rows.push([&[name.into(), word.into(), steps.into()], &figures[..]].concat());
            }
            let mut panel = Panel::new(&format!("{name}; {word}"), "steps", "share covered")
                .log_x()
                .y_range(0.8, 1.0);
            panel.line("level", None, Stroke::Dotted, STEPS.map(|steps| (steps as f64, LEVEL)));
            for state in 0..arm.states() {
                let points = STEPS
                    .into_iter()
                    .zip(&coverage)
                    .map(|(steps, found)| (steps as f64, found.by_state[state]));
                panel.line(&format!("state {state}"), Some(state), Stroke::Solid, points);
            }
            panels.push(panel);
        }
    }
    let columns =
        ["arm", "exploration", "steps", "worst_state", "mean", "median_widest", "normal_share"];
    Ok(Outcome {
        heading: format!(
            "share of {SEEDS} seeds whose 95% interval holds the true index, discount 0.9"
        ),
        table: Report::new(&columns, rows),
        figure: Some(Figure::new(&format!("Coverage of 95% intervals over {SEEDS} seeds"), panels)),
    })
}

#[test]
fn intervals_cover_at_small_and_large_counts_without_being_wide() {
    for (name, arm, noise) in arms().unwrap() {
        for (steps, found) in
            STEPS.into_iter().zip(measure(&arm, noise, ExplorationKind::Uniform).unwrap())
        {
            let least = if steps >= 10_000 { 0.90 } else { 0.88 };
            assert!(
                steps < 500 || found.worst() >= least,
                "{name} at {steps}: {:?}",
                found.by_state
            );
            assert!(noise == 0.0 || steps != 10_000 || found.mean() <= 0.98);
        }
    }
}
