//! The figures of arms, models and studies.

use arm_model::Arm;
use index_core::Analysis;
use learners::{GroupFit, Model};

use crate::results::{Run, over_seeds};
use crate::statistics::quantile;
use crate::{Figure, Panel, Results, Stroke};

/// More curves than this cannot be told apart, so they go unnamed.
const MOST_NAMED: usize = 10;
/// Larger arms show an even sample of their states, and those that come back.
const MOST_CURVES: usize = 60;
const MOST_BENDS: usize = 400;
const MOST_GROUPS: usize = 30;
/// Errors are drawn down to here, below which they are zero for any purpose.
const ERROR_FLOOR: f64 = 1e-6;

/// The advantage of each state against the penalty, with a dot at each root. The analysis must
/// have kept its curves, or the panel is empty.
pub fn advantage_panel(title: &str, arm: &Arm, analysis: &Analysis) -> Panel {
    let mut panel = Panel::new(title, "penalty", "advantage of acting");
    let Some(curves) = analysis.curves() else { return panel };
    let roots = || analysis.roots().iter().flatten().copied().filter(|root| root.is_finite());
    let (low, high) =
        (roots().reduce(f64::min).unwrap_or(0.0), roots().reduce(f64::max).unwrap_or(0.0));
    let margin = if high > low { 0.15 * (high - low) } else { 0.05 * low.abs().max(1.0) };
    let ends = [low - margin, high + margin];
    let bends = curves.penalties().iter().copied().filter(|&bend| ends[0] < bend && bend < ends[1]);
    let bends = bends.step_by(curves.penalties().len().div_ceil(MOST_BENDS).max(1));
    let samples: Vec<_> =
        [ends[0]].into_iter().chain(bends).chain([ends[1]]).map(|at| (at, curves.at(at))).collect();

    panel.line("", None, Stroke::Dotted, ends.map(|end| (end, 0.0)));
    let (labels, stride) = (arm.labels(), arm.states().div_ceil(MOST_CURVES));
    let shown =
        (0..labels.len()).filter(|&state| state % stride == 0 || analysis.roots()[state].len() > 1);
    for (colour, state) in shown.take(2 * MOST_CURVES).enumerate() {
        let name = if labels.len() <= MOST_NAMED {
            format!("state {}", labels[state])
        } else {
            String::new()
        };
        panel.line(
            &name,
            Some(colour),
            Stroke::Solid,
            samples.iter().map(|(at, values)| (*at, values[state])),
        );
        let roots = analysis.roots()[state].iter().filter(|root| root.is_finite());
        panel.line("", Some(colour), Stroke::Dots, roots.map(|&root| (root, 0.0)));
    }
    panel
}

/// Each state's index and interval, in one panel per group, on a shared scale.
pub fn interval_figure(model: &Model, fits: &[GroupFit], level: f64) -> Figure {
    let ends = || {
        fits.iter().flat_map(|fit| fit.intervals.iter().flatten()).flat_map(|i| [i.lower, i.upper])
    };
    let [low, high] = [0.0, 1.0].map(|share| quantile(ends().filter(|end| end.is_finite()), share));
    let panel = |fit: &GroupFit| {
        let mut panel =
            Panel::new(&fit.group, "state", "index").x_labels(model.states()).y_range(low, high);
        for (state, (index, interval)) in fit.indices.iter().zip(&fit.intervals).enumerate() {
            let ends = interval.iter().flat_map(|i| [i.lower, i.upper]);
            // An infinite end runs off the panel.
            let reach = 2.0 * (high - low) + 1.0;
            panel.line(
                "",
                Some(0),
                Stroke::Solid,
                ends.map(|end| (state as f64, end.max(low - reach).min(high + reach))),
            );
            panel.line("", Some(0), Stroke::Dots, index.map(|index| (state as f64, index)));
        }
        panel
    };
    let cut = if fits.len() > MOST_GROUPS {
        format!(", first {MOST_GROUPS} groups")
    } else {
        String::new()
    };
    let title = format!("Learned indices, {}% intervals{cut}", (level * 100.0) as f32);
    Figure::new(&title, fits.iter().take(MOST_GROUPS).map(panel).collect())
}

pub(crate) fn estimates_figure(results: &Results) -> Figure {
    let (study, steps) = (results.study, || results.checkpoints.iter().map(|&step| step as f64));
    let panels = results.learners().map(|(name, runs)| {
        let (run, states) = (&runs[0], runs[0].exact.len());
        let [low, high] = [0.0, 1.0]
            .map(|share| quantile(run.exact.iter().copied().filter(|i| i.is_finite()), share));
        let margin = if high > low { 0.3 * (high - low) } else { 0.5 };
        let title = if run.has_diverged { format!("{name} (diverges)") } else { name.to_owned() };
        let mut panel = Panel::new(&title, "steps", "index").y_range(low - margin, high + margin);
        for (colour, state) in (0..states).step_by(states.div_ceil(MOST_NAMED)).enumerate() {
            let estimates =
                run.estimates.iter().map(|estimates| estimates[state].unwrap_or(f64::NAN));
            panel.line(
                &format!("state {state}"),
                Some(colour),
                Stroke::Solid,
                steps().zip(estimates),
            );
            panel.line(
                "",
                Some(colour),
                Stroke::Dotted,
                [0.0, study.steps as f64].map(|at| (at, run.exact[state])),
            );
        }
        panel
    });
    let title = format!(
        "{}: estimates on seed {}, and the true indices dotted",
        study.name, study.seeds.start
    );
    Figure::new(&title, panels.collect())
}

/// `over_seeds` at each checkpoint, with errors of zero lifted to the floor.
fn error_curve(results: &Results, runs: &[Run]) -> Vec<(f64, [f64; 5])> {
    let lift = |error: f64| if error < ERROR_FLOOR { ERROR_FLOOR } else { error };
    results
        .checkpoints
        .iter()
        .enumerate()
        .map(|(at, &step)| (step as f64, over_seeds(runs, at).map(lift)))
        .collect()
}

pub(crate) fn errors_figure(results: &Results) -> Figure {
    let curves: Vec<_> =
        results.learners().map(|(name, runs)| (name, error_curve(results, runs))).collect();
    let panels = curves.iter().map(|(name, curve)| {
        let worst = curve
            .iter()
            .map(|(_, errors)| errors[2])
            .filter(|e| e.is_finite())
            .fold(10.0, f64::max);
        let mut panel =
            Panel::new(name, "steps", "absolute error").log_y().y_range(ERROR_FLOOR, worst);
        for (which, label) in [(2, "max"), (1, "median"), (0, "min")] {
            panel.line(
                label,
                Some(2 - which),
                Stroke::Solid,
                curve.iter().map(|(step, errors)| (*step, errors[which])),
            );
        }
        panel
    });
    Figure::new(
        &format!(
            "{}: error over states, median over seeds, drawn down to 1e-6",
            results.study.name
        ),
        panels.collect(),
    )
}

pub(crate) fn comparison_figure(results: &Results) -> Figure {
    let mut panel = Panel::new("", "steps", "largest error over states").log_x().log_y();
    let (mut lowest, mut highest) = (f64::INFINITY, 0.0f64);
    for (colour, ((name, runs), summary)) in results.learners().zip(results.summaries()).enumerate()
    {
        let mut curve = error_curve(results, runs);
        curve.retain(|(step, _)| *step >= results.study.steps as f64 / 1e3);
        let has_diverged = 2 * summary.diverged_seeds > runs.len();
        for (_, errors) in curve.iter().filter(|(_, errors)| !has_diverged && errors[2].is_finite())
        {
            (lowest, highest) = (lowest.min(errors[3]), highest.max(errors[2]));
        }
        let label = if has_diverged { format!("{name} (diverges)") } else { name.to_owned() };
        panel.band(colour, curve.iter().map(|(step, errors)| (*step, errors[3], errors[4])));
        panel.line(
            &label,
            Some(colour),
            Stroke::Solid,
            curve.iter().map(|(step, errors)| (*step, errors[2])),
        );
    }
    let title = format!("{}: median over seeds, with the 10% to 90% band", results.study.name);
    Figure::new(&title, vec![panel.y_range(lowest, 3.0 * highest)])
}
