//! BLINQ's error against the proved rate of `1/sqrt(T)`.

use arm_io::Report;
use arm_model::Criterion;
use experiments::{Figure, Panel, Stroke};
use index_core::ewisc;
use learners::{Blinq, ExplorationKind, IndexLearner};
use rayon::prelude::*;

use super::{Outcome, learn, log_slope, median, named};

const SEEDS: u64 = 200;
const STEPS: [u64; 9] = [50, 300, 1_000, 3_000, 10_000, 30_000, 100_000, 300_000, 1_000_000];
/// The slope is fitted from here on, where nearly every run has tried every pair.
const FIRST_FITTED: usize = 2;

pub(super) fn run() -> anyhow::Result<Outcome> {
    let mut panel = Panel::new("", "steps", "largest error over states").log_x().log_y();
    let mut rows = Vec::new();
    for (colour, (name, discount)) in
        [("restart", 0.9), ("restart", 1.0), ("boundary", 1.0)].into_iter().enumerate()
    {
        let arm = named(name, &[])?;
        let criterion = Criterion::discounted(discount)?;
        let exact = ewisc(&arm, criterion)?;
        let look = |blinq: &mut Blinq| {
            let errors = blinq.indices().into_iter().zip(exact.indices());
            let error = errors
                .map(|(index, exact)| index.map_or(f64::INFINITY, |index| (index - exact).abs()));
            let analysis = blinq.estimate().map(|arm| ewisc(&arm, criterion)).transpose()?;
            Ok((
                error.fold(0.0, f64::max),
                analysis.is_some_and(|analysis| !analysis.is_indexable()),
            ))
        };
        let run =
            |seed| learn((&arm, criterion, 0.0), ExplorationKind::Uniform, seed, &STEPS, look);
        let runs: Vec<_> = (0..SEEDS).into_par_iter().map(run).collect::<Result<_, _>>()?;
        let error_at =
            |at: usize| (STEPS[at] as f64, median(runs.iter().map(|run| run[at].0).collect()));
        let points: Vec<(f64, f64)> = (0..STEPS.len()).map(error_at).collect();
        let label = format!("{name}, {criterion}");
        let slope = log_slope(&points[FIRST_FITTED..]);
        for (at, &(_, error)) in points.iter().enumerate() {
            let untried = runs.iter().filter(|run| run[at].0.is_infinite()).count();
            let not_indexable = runs.iter().filter(|run| run[at].1).count();
            rows.push(vec![
                label.as_str().into(),
                STEPS[at].into(),
                error.into(),
                untried.into(),
                not_indexable.into(),
                slope.into(),
            ]);
        }
        let (last_steps, last_error) = points[points.len() - 1];
        panel.line(
            &format!("{label}: slope {slope:.2}"),
            Some(colour),
            Stroke::Solid,
            points[1..].to_vec(),
        );
        let proved =
            points[1..].iter().map(|&(steps, _)| (steps, last_error * (last_steps / steps).sqrt()));
        panel.line("slope -1/2", None, Stroke::Dotted, proved);
    }
    let columns =
        ["arm", "steps", "max_error", "seeds_with_untried_pair", "seeds_not_indexable", "slope"];
    Ok(Outcome {
        heading: format!(
            "BLINQ with the fair coin, median of {SEEDS} seeds. The paper proves a slope of -1/2."
        ),
        table: Report::new(&columns, rows),
        figure: Some(Figure::new(&format!("BLINQ's error, median of {SEEDS} seeds"), vec![panel])),
    })
}
