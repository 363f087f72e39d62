//! What a study found, as numbers, tables and files.

use std::path::{Path, PathBuf};

use arm_io::{Cell, FileError, Format, Report, write_file};

use crate::run::Run;
use crate::statistics::quantile;
use crate::{Study, StudyError, plots};

/// Beyond this many states, the estimates are left to the CSV file.
const MOST_STATES_PRINTED: usize = 12;

/// One learner at the last step. Errors are absolute, and each is the median over seeds.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Summary {
    /// The learner's name.
    pub learner: String,
    /// The smallest error over states.
    pub min_error: f64,
    /// The median error over states.
    pub median_error: f64,
    /// The largest error over states.
    pub max_error: f64,
    /// Seeds on which an error passed 100 times the arm's largest index or reward.
    pub diverged_seeds: usize,
    /// Seeds on which the states were ranked as by their true indices.
    pub right_order_seeds: usize,
    /// States left out of the errors because an action was never tried there, summed over seeds.
    pub states_left_out: usize,
}

/// The outcome of [`Study::run`].
pub struct Results<'a> {
    pub(crate) study: &'a Study,
    pub(crate) checkpoints: Vec<u64>,
    /// By learner, then by seed.
    pub(crate) runs: Vec<Vec<Run>>,
    summaries: Vec<Summary>,
}

impl<'a> Results<'a> {
    pub(crate) fn new(study: &'a Study, checkpoints: Vec<u64>, runs: Vec<Vec<Run>>) -> Self {
        let mut results = Results { study, checkpoints, runs, summaries: Vec::new() };
        let last = results.checkpoints.len() - 1;
        let summaries = results.learners().map(|(name, runs)| {
            let [min_error, median_error, max_error, ..] = over_seeds(runs, last);
            Summary {
                learner: name.to_owned(),
                min_error,
                median_error,
                max_error,
                diverged_seeds: runs.iter().filter(|run| run.has_diverged).count(),
                right_order_seeds: runs.iter().filter(|run| run.has_right_order).count(),
                states_left_out: runs.iter().map(|run| run.states_left_out).sum(),
            }
        });
        results.summaries = summaries.collect();
        results
    }

    /// One per learner, in the study's order.
    pub fn summaries(&self) -> &[Summary] {
        &self.summaries
    }

    /// The summaries beside any reported figures, and for a small arm the first seed's estimates
    /// beside the exact indices.
    pub fn to_text(&self) -> String {
        let (study, seeds) = (self.study, self.runs[0].len());
        let rows = self.summaries.iter().map(|summary| {
            let errors = [summary.min_error, summary.median_error, summary.max_error].map(
                |error| match error {
                    0.0 => "0".into(),
                    1e-3..1e3 => format!("{error:.4}").into(),
                    _ => format!("{error:.1e}").into(),
                },
            );
            let counts = [summary.diverged_seeds, summary.right_order_seeds]
                .map(|count| format!("{count}/{seeds}").into());
            let reported = study
                .file
                .reported
                .get(&summary.learner)
                .map_or(Cell::Blank, |text| text.get_ref().as_str().into());
            [&[summary.learner.as_str().into()], &errors[..], &counts, &[reported]].concat()
        });
        let columns = ["learner", "min", "median", "max", "diverged", "right order", "reported"];
        let mut text = format!(
            "{}: {}, {} steps. Error over states at the last step, median of {seeds} seeds.\n\n{}",
            study.name,
            study.criterion,
            study.steps,
            Report::new(&columns, rows.collect()).render(Format::Table)
        );
        if let (left_out @ 1.., runs) = (self.summaries[0].states_left_out, &self.runs[0]) {
            let affected = runs.iter().filter(|run| run.states_left_out > 0).count();
            text += &format!(
                "\nStates left out because an action was never tried: {left_out}, in {affected} seeds.\n"
            );
        }
        let exact = &self.runs[0][0].exact;
        if exact.len() <= MOST_STATES_PRINTED {
            let row = |state: usize| {
                let estimates = self
                    .runs
                    .iter()
                    .map(|runs| runs[0].estimates[self.checkpoints.len() - 1][state].into());
                [state.into(), exact[state].into()].into_iter().chain(estimates).collect()
            };
            let columns: Vec<&str> = ["state", "exact"]
                .into_iter()
                .chain(self.learners().map(|(name, _)| name))
                .collect();
            let table =
                Report::new(&columns, (0..exact.len()).map(row).collect()).render(Format::Table);
            text += &format!("\nIndices learned on seed {}:\n\n{table}", study.seeds.start);
        }
        text
    }

    /// Writes the tables, figures and settings to a folder named after the study, inside `parent`,
    /// and returns that folder.
    ///
    /// # Errors
    /// A file cannot be written.
    pub fn write(&self, parent: impl AsRef<Path>) -> Result<PathBuf, StudyError> {
        let folder = parent.as_ref().join(&self.study.name);
        std::fs::create_dir_all(&folder).map_err(|cause| {
            FileError::new(folder.display(), format!("cannot create this folder: {cause}"))
        })?;
        let files = [
            ("settings.toml", self.study.resolved()),
            ("errors.csv", self.errors_table().render(Format::Csv)),
            ("estimates.csv", self.estimates_table().render(Format::Csv)),
            ("seeds.csv", self.seeds_table().render(Format::Csv)),
            ("estimates.svg", plots::estimates_figure(self).to_svg()),
            ("errors.svg", plots::errors_figure(self).to_svg()),
            ("comparison.svg", plots::comparison_figure(self).to_svg()),
            ("summary.csv", self.summary_table().render(Format::Csv)),
        ];
        files.into_iter().try_for_each(|(name, text)| write_file(folder.join(name), text))?;
        Ok(folder)
    }

    pub(crate) fn learners(&self) -> impl Iterator<Item = (&str, &[Run])> {
        self.study
            .learners
            .iter()
            .zip(&self.runs)
            .map(|((name, _), runs)| (name.as_str(), runs.as_slice()))
    }

    fn summary_table(&self) -> Report {
        let rows = self.learners().zip(&self.summaries).map(|((name, runs), summary)| {
            let errors = over_seeds(runs, self.checkpoints.len() - 1).map(Cell::from);
            let counts = [
                runs.len(),
                summary.diverged_seeds,
                summary.right_order_seeds,
                summary.states_left_out,
            ];
            [&[name.into()], &errors[..], &counts.map(Cell::from)].concat()
        });
        let counts = ["seeds", "diverged_seeds", "right_order_seeds", "states_left_out"];
        Report::new(&[&["learner"], &OVER_SEEDS[..], &counts].concat(), rows.collect())
    }

    fn errors_table(&self) -> Report {
        let rows = self.learners().flat_map(|(name, runs)| {
            let row = move |(at, &step): (usize, &u64)| {
                [&[name.into(), step.into()], &over_seeds(runs, at).map(Cell::from)[..]].concat()
            };
            self.checkpoints.iter().enumerate().map(row)
        });
        Report::new(&[&["learner", "step"], &OVER_SEEDS[..]].concat(), rows.collect())
    }

    fn seeds_table(&self) -> Report {
        let rows = self.learners().flat_map(|(name, runs)| {
            runs.iter().zip(self.study.seeds.clone()).map(move |(run, seed)| {
                let [min, median, max] = run.errors[run.errors.len() - 1].map(Cell::from);
                vec![name.into(), seed.into(), min, median, max, run.states_left_out.into()]
            })
        });
        Report::new(
            &[&["learner", "seed"], &OVER_SEEDS[..3], &["states_left_out"]].concat(),
            rows.collect(),
        )
    }

    fn estimates_table(&self) -> Report {
        let mut rows = Vec::new();
        for (name, runs) in self.learners() {
            for (&step, estimates) in self.checkpoints.iter().zip(&runs[0].estimates) {
                for (state, (&estimate, &exact)) in estimates.iter().zip(&runs[0].exact).enumerate()
                {
                    rows.push(vec![
                        name.into(),
                        step.into(),
                        state.into(),
                        estimate.into(),
                        exact.into(),
                    ]);
                }
            }
        }
        Report::new(&["learner", "step", "state", "estimate", "exact"], rows)
    }
}

const OVER_SEEDS: [&str; 5] =
    ["min_error", "median_error", "max_error", "max_error_p10", "max_error_p90"];

/// The columns of `OVER_SEEDS` at one checkpoint.
pub(crate) fn over_seeds(runs: &[Run], checkpoint: usize) -> [f64; 5] {
    [(0, 0.5), (1, 0.5), (2, 0.5), (2, 0.1), (2, 0.9)]
        .map(|(which, share)| quantile(runs.iter().map(|run| run.errors[checkpoint][which]), share))
}
