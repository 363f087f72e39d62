//! Time and memory of each learner as states and steps grow.

use std::time::Instant;

use arm_io::Report;
use arm_model::Criterion;
use experiments::{Figure, Generator, Panel, Stroke};
use learners::{
    Algorithm, Exploration, FairCoin, IndexLearner, Learner, Problem, Purpose, Settings, Simulator,
    stream,
};

use super::{Outcome, log_slope};
use crate::HEAP;

const STATES: [usize; 5] = [10, 25, 50, 100, 250];
const STEPS: [usize; 5] = [100, 1_000, 10_000, 100_000, 1_000_000];
/// Each of the two is held here while the other grows.
const FIXED: (usize, usize) = (50, 1_000_000);

/// Seconds and peak bytes to learn from a trajectory made beforehand, and give the indices.
fn measure(algorithm: Algorithm, states: usize, steps: usize) -> anyhow::Result<(f64, f64)> {
    let generator = if algorithm == Algorithm::Qgi { Generator::Gittins } else { Generator::Dense };
    let arm = generator.draw(states, 0)?;
    let mut simulator = Simulator::new(&arm, 0);
    let mut random = stream(0, Purpose::Actions, 0);
    let trajectory: Vec<_> =
        (0..steps).map(|_| simulator.step(FairCoin.choose(0, &mut random))).collect();
    let criterion =
        Criterion::discounted(if algorithm == Algorithm::QWhittle { 1.0 } else { 0.9 })?;
    let problem = Problem::new(states, criterion)?.rested(arm.is_rested());
    let mut settings = Settings::new(algorithm);
    // The paper's schedule: EWISC runs each time the steps double.
    settings.refit_growth = (algorithm == Algorithm::Blinq).then_some(2.0);

    let mut fastest = f64::INFINITY;
    // The least peak leaves out the buffers that faer reserves on first use.
    let mut least_peak = usize::MAX;
    for _ in 0..3 {
        let before = HEAP.current_usage();
        HEAP.reset_peak_usage();
        let start = Instant::now();
        let mut learner = Learner::new(&settings, &problem, 0)?;
        trajectory.iter().try_for_each(|&step| learner.observe(step))?;
        std::hint::black_box(learner.indices());
        fastest = fastest.min(start.elapsed().as_secs_f64());
        least_peak = least_peak.min(HEAP.peak_usage() - before);
    }
    Ok((fastest, least_peak as f64))
}

pub(super) fn run() -> anyhow::Result<Outcome> {
    let panel = |title: &str, x, y| Panel::new(title, x, y).log_x().log_y();
    let mut panels = [
        panel(&format!("{} steps", FIXED.1), "states", "seconds"),
        panel(&format!("{} states", FIXED.0), "steps", "seconds"),
        panel(&format!("{} steps", FIXED.1), "states", "peak bytes"),
    ];
    let mut rows = Vec::new();
    let learners = [Algorithm::Blinq, Algorithm::Qwi, Algorithm::QWhittle, Algorithm::Qgi];
    for (colour, algorithm) in learners.into_iter().enumerate() {
        let mut curves = [Vec::new(), Vec::new(), Vec::new()];
        for (states, steps) in STATES.into_iter().zip(STEPS) {
            let (seconds, bytes) = measure(algorithm, states, FIXED.1)?;
            curves[0].push((states as f64, seconds));
            curves[1].push((steps as f64, measure(algorithm, FIXED.0, steps)?.0));
            curves[2].push((states as f64, bytes));
        }
        let paper = if algorithm == Algorithm::Blinq {
            "time T + S^3 log T, memory S^2"
        } else {
            "time S T, memory S^2"
        };
        let [in_states, in_steps, of_memory] =
            [0, 1, 2].map(|at| log_slope(&curves[at][2..]).into());
        let nanoseconds = curves[0][2].1 * 1e9 / FIXED.1 as f64;
        let kilobytes = curves[2][2].1 / 1e3;
        rows.push(vec![
            algorithm.name().into(),
            nanoseconds.into(),
            kilobytes.into(),
            in_states,
            in_steps,
            of_memory,
            paper.into(),
        ]);
        for (panel, curve) in panels.iter_mut().zip(curves) {
            panel.line(algorithm.name(), Some(colour), Stroke::Solid, curve);
        }
    }
    let columns = [
        "learner",
        "ns_per_step",
        "kilobytes",
        "time_slope_in_S",
        "time_slope_in_T",
        "memory_slope_in_S",
        "paper",
    ];
    Ok(Outcome {
        heading: format!(
            "costs at {} states and {} steps, and log-log slopes over the three largest sizes",
            FIXED.0, FIXED.1
        ),
        table: Report::new(&columns, rows),
        figure: Some(Figure::new("Time and memory of each learner", panels.into())),
    })
}
