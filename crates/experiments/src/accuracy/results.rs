//! What a study found, as numbers and as text.

use reports::{Cell, Format, Report};
use wording::counted;

use crate::Study;
use crate::statistics::quantile;
use crate::study::checked::OWN_SIMULATOR;

/// Beyond this many states, the estimates are left to the CSV file.
const MOST_STATES_PRINTED: usize = 12;

/// One learner on one seed.
pub(crate) struct Run {
    /// The min, median and max error over states, at each checkpoint.
    pub(crate) errors: Vec<[f64; 3]>,
    /// At each checkpoint: the time to learn from all steps so far, and then to give the indices once.
    pub(crate) seconds: Vec<f64>,
    /// At each of [`tried_checkpoints`]: what its indices earn, what the exact ones do, and what chance does.
    pub(crate) rewards: Vec<[f64; 3]>,
    /// The estimates at each checkpoint. Kept for the first seed only.
    pub(crate) estimates: Vec<Vec<Option<f64>>>,
    pub(crate) exact: Vec<f64>,
    pub(crate) states_left_out: usize,
    pub(crate) has_diverged: bool,
    pub(crate) has_right_order: bool,
    /// Why `exact` may not be what the user expects.
    pub(crate) caveats: Vec<String>,
}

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
    /// If the study has a `[policy]`: what its indices gain over choosing at random, as a share of what
    /// the exact ones gain.
    pub share_of_gain: Option<f64>,
    /// If the study is `timed`: the time to learn, and to give the indices once.
    pub seconds: Option<f64>,
    /// What must be said beside these figures: `our reading` if the update rule rests on an abstract,
    /// or `own simulator` if it did not learn from the shared trajectory.
    pub remark: Option<&'static str>,
}

/// The outcome of [`Study::run`].
pub struct Results<'a> {
    pub(crate) study: &'a Study,
    pub(crate) checkpoints: Vec<u64>,
    /// By learner, then by seed.
    pub(crate) runs: Vec<Vec<Run>>,
    pub(crate) summaries: Vec<Summary>,
}

impl<'a> Results<'a> {
    pub(crate) fn new(study: &'a Study, checkpoints: Vec<u64>, runs: Vec<Vec<Run>>) -> Self {
        let mut results = Results { study, checkpoints, runs, summaries: Vec::new() };
        let last = results.checkpoints.len() - 1;
        let summaries =
            results.learners().zip(&study.learners).map(|((name, runs), (_, entrant))| {
                let [min_error, median_error, max_error, ..] = over_seeds(runs, last);
                Summary {
                    learner: name.to_owned(),
                    min_error,
                    median_error,
                    max_error,
                    diverged_seeds: runs.iter().filter(|run| run.has_diverged).count(),
                    right_order_seeds: runs.iter().filter(|run| run.has_right_order).count(),
                    states_left_out: runs.iter().map(|run| run.states_left_out).sum(),
                    share_of_gain: runs[0]
                        .rewards
                        .len()
                        .checked_sub(1)
                        .map(|last| rewards_over_seeds(runs, last)[3]),
                    seconds: study.file.timed.then(|| seconds_over_seeds(runs, last)),
                    remark: entrant.remark(),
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
        let study = self.study;
        let seeds = self.runs[0].len();
        let rows = self.summaries.iter().map(|summary| {
            let errors = [summary.min_error, summary.median_error, summary.max_error].map(
                |error| match error {
                    0.0 => "0".into(),
                    _ if error.is_nan() => "unknown".into(),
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
            let optional = [
                summary.share_of_gain.map(|share| format!("{:.0}%", 100.0 * share).into()),
                summary.seconds.map(|seconds| format!("{:.3}", 1e3 * seconds).into()),
                summary.remark.map(Cell::from),
            ];
            let optional = optional.map(|cell| cell.unwrap_or(Cell::Blank));
            [&[summary.learner.as_str().into()], &errors[..], &counts, &optional, &[reported]]
                .concat()
        });
        let columns = [
            "learner",
            "min",
            "median",
            "max",
            "diverged",
            "right order",
            "share of gain",
            "ms",
            "remark",
            "reported",
        ];
        let mut text = format!(
            "{}: {}, {}. Error over states at the last step, median of {}.\n\n{}",
            study.name,
            study.criterion,
            counted(study.steps, "step"),
            counted(seeds, "seed"),
            Report::new(&columns, rows.collect()).render(Format::Table)
        );
        if let (left_out @ 1.., runs) = (self.summaries[0].states_left_out, &self.runs[0]) {
            let affected = runs.iter().filter(|run| run.states_left_out > 0).count();
            let affected = counted(affected, "seed");
            text += &format!(
                "\nStates left out because an action was never tried: {left_out}, in {affected}.\n"
            );
        }
        for Summary { learner, remark, .. } in &self.summaries {
            text += &match *remark {
                Some(OWN_SIMULATOR) => format!(
                    "\nNote: {learner} needs resets and its own actions, so it took as many steps on a simulator of its own.\n"
                ),
                Some(_) => format!(
                    "\nNote: {learner} is our reading of an abstract, and may differ from its authors' learner.\n"
                ),
                None => String::new(),
            };
        }
        for caveat in self.runs[0]
            .iter()
            .map(|run| &run.caveats)
            .find(|caveats| !caveats.is_empty())
            .into_iter()
            .flatten()
        {
            text += &format!("\nNote: {caveat}.\n");
        }
        let exact = &self.runs[0][0].exact;
        if exact.len() <= MOST_STATES_PRINTED {
            let labels = study.source.arm(study.seeds.start).labels();
            let row = |state: usize| {
                let estimates = self
                    .runs
                    .iter()
                    .map(|runs| runs[0].estimates[self.checkpoints.len() - 1][state].into());
                [labels[state].as_str().into(), exact[state].into()]
                    .into_iter()
                    .chain(estimates)
                    .collect()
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

    pub(crate) fn learners(&self) -> impl Iterator<Item = (&str, &[Run])> {
        self.study
            .learners
            .iter()
            .zip(&self.runs)
            .map(|((name, _), runs)| (name.as_str(), runs.as_slice()))
    }
}

/// At one checkpoint: the medians over seeds of the min, median and max error, then the 10% and
/// 90% points of the max error.
pub(crate) fn over_seeds(runs: &[Run], checkpoint: usize) -> [f64; 5] {
    [(0, 0.5), (1, 0.5), (2, 0.5), (2, 0.1), (2, 0.9)]
        .map(|(which, share)| quantile(runs.iter().map(|run| run.errors[checkpoint][which]), share))
}

/// The checkpoints at which the indices are tried as a policy: the last, and back from it by halves.
pub(crate) fn tried_checkpoints(checkpoints: &[u64]) -> Vec<usize> {
    let last = checkpoints[checkpoints.len() - 1];
    let halved =
        (0..10).rev().map(|halvings| checkpoints.partition_point(|&step| step < last >> halvings));
    let mut tried: Vec<usize> = halved.collect();
    tried.dedup();
    tried
}

/// The medians of the three rewards, and of the share of the exact indices' gain.
pub(crate) fn rewards_over_seeds(runs: &[Run], trial: usize) -> [f64; 4] {
    let with_share =
        |[own, exact, chance]: [f64; 3]| [own, exact, chance, (own - chance) / (exact - chance)];
    std::array::from_fn(|which| {
        quantile(runs.iter().map(|run| with_share(run.rewards[trial])[which]), 0.5)
    })
}

pub(crate) fn seconds_over_seeds(runs: &[Run], checkpoint: usize) -> f64 {
    quantile(runs.iter().map(|run| run.seconds[checkpoint]), 0.5)
}
