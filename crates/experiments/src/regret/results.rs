//! What a regret study found, as numbers, tables and a figure.

use std::time::Duration;

use reports::{Cell, Figure, Format, Panel, Report, Stroke};
use wording::counted;

use crate::statistics::{mean_and_error, quantile};
use crate::{Output, RegretStudy};

/// One policy on one seed.
pub(super) struct Played {
    /// The total so far, at each checkpoint. It leaves out the noise of rewards.
    pub(super) earned: Vec<f64>,
    pub(super) time: Duration,
}

pub(super) struct Seed {
    pub(super) whittle: Played,
    pub(super) learners: Vec<Played>,
    pub(super) is_doubtful: bool,
}

impl Seed {
    fn regret(&self, learner: usize, checkpoint: usize) -> f64 {
        self.whittle.earned[checkpoint] - self.learners[learner].earned[checkpoint]
    }
}

/// One learner at the last step.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct RegretSummary {
    /// The learner's name.
    pub learner: String,
    /// What the true Whittle policy earned, less what it did, with no discount. The mean over seeds.
    pub regret: f64,
    /// The standard error of that mean.
    pub standard_error: f64,
    /// Its regret, less that of the study's first learner.
    pub over_first: f64,
    /// The standard error of that difference, which is taken seed by seed.
    pub over_first_error: f64,
    /// The time of one choice and one observation, as the median over seeds. It varies between runs.
    pub seconds_per_step: f64,
}

/// The outcome of [`RegretStudy::run`].
pub struct RegretResults<'a> {
    study: &'a RegretStudy,
    checkpoints: Vec<u64>,
    seeds: Vec<Seed>,
    summaries: Vec<RegretSummary>,
}

impl<'a> RegretResults<'a> {
    pub(super) fn new(study: &'a RegretStudy, checkpoints: Vec<u64>, seeds: Vec<Seed>) -> Self {
        let last = checkpoints.len() - 1;
        let summarise = |(at, (name, _)): (usize, &(String, _))| {
            let (regret, standard_error) =
                mean_and_error(seeds.iter().map(|seed| seed.regret(at, last)));
            let differences = seeds.iter().map(|seed| seed.regret(at, last) - seed.regret(0, last));
            let (over_first, over_first_error) = mean_and_error(differences);
            let seconds =
                quantile(seeds.iter().map(|seed| seed.learners[at].time.as_secs_f64()), 0.5);
            RegretSummary {
                learner: name.clone(),
                regret,
                standard_error,
                over_first,
                over_first_error,
                seconds_per_step: seconds / study.steps as f64,
            }
        };
        let summaries = study.learners.iter().enumerate().map(summarise).collect();
        RegretResults { study, checkpoints, seeds, summaries }
    }

    /// One per learner, in the study's order.
    pub fn summaries(&self) -> &[RegretSummary] {
        &self.summaries
    }

    /// Its text, tables and figure.
    pub fn output(&self) -> Output {
        let title = format!("{}: mean over seeds, with the 10% to 90% band", self.study.name);
        Output {
            name: self.study.name.clone(),
            settings: self.study.resolved(),
            text: self.text(),
            figures: vec![("regret", Figure::new(&title, vec![self.panel("", |_| true)]))],
            tables: vec![
                ("regret", self.regret_table()),
                ("seeds", self.seeds_table()),
                (
                    "times",
                    self.table_of_learners(&["seconds_per_step"], |own| vec![own.seconds_per_step]),
                ),
                ("summary", self.summary_table()),
            ],
        }
    }

    /// Regret against steps, for the learners whose names `is_shown` accepts.
    pub fn panel(&self, title: &str, is_shown: impl Fn(&str) -> bool) -> Panel {
        let mut panel = Panel::new(title, "steps", "regret");
        let (mut lowest, mut highest) = (0.0f64, 0.0f64);
        let shown = self.summaries.iter().enumerate().filter(|(_, own)| is_shown(&own.learner));
        for (colour, (learner, summary)) in shown.enumerate() {
            let curve: Vec<_> = [(0, [0.0; 4])].into_iter().chain(self.curve(learner)).collect();
            for &(_, [mean, _, low, high]) in &curve {
                lowest = lowest.min(low).min(mean);
                highest = highest.max(high).max(mean);
            }
            panel.band(
                colour,
                curve.iter().map(|&(step, [_, _, low, high])| (step as f64, low, high)),
            );
            let means = curve.iter().map(|&(step, [mean, ..])| (step as f64, mean));
            panel.line(&summary.learner, Some(colour), Stroke::Solid, means);
        }
        panel.y_range(lowest, if highest > lowest { highest } else { 1.0 })
    }

    /// At each checkpoint: the mean regret, its standard error, and its 10% and 90% points.
    fn curve(&self, learner: usize) -> impl Iterator<Item = (u64, [f64; 4])> {
        self.checkpoints.iter().enumerate().map(move |(at, &step)| {
            let regrets = || self.seeds.iter().map(|seed| seed.regret(learner, at));
            let (mean, error) = mean_and_error(regrets());
            (step, [mean, error, quantile(regrets(), 0.1), quantile(regrets(), 0.9)])
        })
    }

    fn text(&self) -> String {
        let RegretStudy { name, arms, budget, criterion, steps, .. } = self.study;
        let smallest =
            self.summaries.iter().map(|own| own.regret.abs()).fold(f64::INFINITY, f64::min);
        let decimals = (2.0 - smallest.log10().floor()).clamp(0.0, 6.0) as usize;
        let with_error = |value: String, error: f64| {
            if error.is_nan() { value } else { format!("{value} ± {error:.decimals$}") }
        };
        let row = |(at, own): (usize, &RegretSummary)| {
            let difference =
                with_error(format!("{:+.decimals$}", own.over_first), own.over_first_error);
            let regret = with_error(format!("{:.decimals$}", own.regret), own.standard_error);
            let cells = [own.learner.clone(), regret, format!("{:.1}", 1e6 * own.seconds_per_step)];
            cells
                .into_iter()
                .chain([if at == 0 { String::new() } else { difference }])
                .map(Cell::from)
                .collect()
        };
        let over_first = format!("over {}", self.summaries[0].learner);
        let columns = ["learner", "regret", "µs per step", &over_first];
        let table = Report::new(&columns, self.summaries.iter().enumerate().map(row).collect());
        let arms = counted(arms, "arm");
        let steps = counted(steps, "step");
        let seeds = counted(self.seeds.len(), "seed");
        let mut text = format!(
            "{name}: {arms}, budget {budget}, {criterion}, {steps}.\nReward lost against the true \
             Whittle policy: the mean of {seeds}, with its standard error.\n\n{}",
            table.render(Format::Table)
        );
        if let doubtful @ 1.. = self.seeds.iter().filter(|seed| seed.is_doubtful).count() {
            text += &format!(
                "\nNote: in {} an arm is not indexable or lost precision, so that policy may be poor.\n",
                counted(doubtful, "seed")
            );
        }
        text
    }

    fn table_of_learners(
        &self,
        titles: &[&str],
        figures: impl Fn(&RegretSummary) -> Vec<f64>,
    ) -> Report {
        let row = |own: &RegretSummary| {
            [own.learner.as_str().into()]
                .into_iter()
                .chain(figures(own).into_iter().map(Cell::from))
                .collect()
        };
        Report::new(&[&["learner"], titles].concat(), self.summaries.iter().map(row).collect())
    }

    fn summary_table(&self) -> Report {
        let titles = ["regret", "standard_error", "over_first", "over_first_error"];
        self.table_of_learners(&titles, |own| {
            vec![own.regret, own.standard_error, own.over_first, own.over_first_error]
        })
    }

    fn regret_table(&self) -> Report {
        let mut rows = Vec::new();
        for (learner, summary) in self.summaries.iter().enumerate() {
            for (step, figures) in self.curve(learner) {
                rows.push(
                    [&[summary.learner.as_str().into(), step.into()], &figures.map(Cell::from)[..]]
                        .concat(),
                );
            }
        }
        Report::new(
            &["learner", "step", "regret", "standard_error", "regret_p10", "regret_p90"],
            rows,
        )
    }

    fn seeds_table(&self) -> Report {
        let last = self.checkpoints.len() - 1;
        let mut rows = Vec::new();
        for (learner, summary) in self.summaries.iter().enumerate() {
            for (number, seed) in self.study.seeds.clone().zip(&self.seeds) {
                let (regret, reward) =
                    (seed.regret(learner, last), seed.learners[learner].earned[last]);
                rows.push(vec![
                    summary.learner.as_str().into(),
                    number.into(),
                    regret.into(),
                    reward.into(),
                ]);
            }
        }
        Report::new(&["learner", "seed", "regret", "reward"], rows)
    }
}
