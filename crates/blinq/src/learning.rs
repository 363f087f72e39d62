//! The options that turn a log into a model, which `learn` and `validate` share.

use std::path::{Path, PathBuf};
use std::str::FromStr;

use arm_io::{
    Input, LogOptions, PendingFiles, PeriodForm, RewardSource, StoredModel, refuse_to_replace,
};
use learners::{GroupFit, Model, Types};
use reports::interval_figure;

use crate::console;
use crate::options::{Discount, Output, StepColumns, Tables, reward_file, svg_path};
use crate::work::Work;

const MEANING: &str = "What the log means";
const UNLIKE: &str = "Arms that differ";

#[derive(clap::Args)]
pub(crate) struct Learning {
    /// CSV, .xlsx, Parquet or .mat (- for standard input) with the columns state, action, reward,
    /// next_state; or arm, time, state, action, reward; or arm, action, state1, state2, …
    pub(crate) log: PathBuf,

    #[command(flatten)]
    discount: Discount,

    /// The level of the intervals
    #[arg(long, default_value_t = 0.95, allow_negative_numbers = true)]
    pub(crate) level: f64,

    /// Add the log to this model, keeping its settings and its way of reading
    #[arg(long, value_name = "MODEL")]
    update: Option<PathBuf>,

    #[command(flatten)]
    work: Work,

    /// The action that is active, or several with commas; any other is passive [default: 1 or yes]
    #[arg(long, value_name = "LABEL", allow_hyphen_values = true, help_heading = MEANING)]
    active: Option<String>,

    /// A blank action means the passive one [default: it is not known]
    #[arg(long, help_heading = MEANING)]
    blank_is_passive: bool,

    /// Cut a measurement into states at these rising edges, as in 120,140; none keeps every value
    #[arg(long, value_name = "EDGES", value_parser = edges, allow_hyphen_values = true, help_heading = MEANING)]
    bins: Option<Edges>,

    /// Rewards per state instead of a reward column: a list such as good=1,bad=0, one number for each
    /// bin, or a file with the columns state, reward and optionally action
    #[arg(long, value_name = "FILE|LIST", allow_hyphen_values = true, help_heading = MEANING)]
    rewards: Option<RewardSource>,

    /// States that the log may not show; naming them all also sets their order
    #[arg(long, value_name = "STATES", value_delimiter = ',', allow_hyphen_values = true, help_heading = MEANING)]
    states: Vec<String>,

    /// States that nobody leaves, each with its reward if the log has none, as in dropped=0; those
    /// that the log shows are found anyway, unless none is listed
    #[arg(long, value_name = "STATES", value_delimiter = ',', allow_hyphen_values = true, help_heading = MEANING)]
    absorbing: Vec<String>,

    /// Acting leads to the same states wherever it is done, as replacing a part does
    #[arg(long, help_heading = MEANING)]
    reset: bool,

    /// Passive steps stay put and earn nothing, so learn Gittins indices
    #[arg(long, help_heading = MEANING)]
    rested: bool,

    /// Fit each value of this column apart, or of several as in region,sex [default: pool all arms]
    #[arg(long, value_name = "COLUMN", help_heading = UNLIKE)]
    by: Option<String>,

    /// Add this many transitions from the pool to each state and action of each group, or choose
    /// how many from the data [default: 0]
    #[arg(long, value_name = "STRENGTH|auto", allow_negative_numbers = true, help_heading = UNLIKE)]
    shrink: Option<Shrink>,

    /// Find this many hidden types in each group, and give each arm an index of its own [default: 1]
    #[arg(long, value_name = "K|auto", help_heading = UNLIKE)]
    types: Option<Types>,

    #[command(flatten)]
    pub(crate) output: Output,

    /// Write the model, for plan, evaluate, show and --update
    #[arg(long, value_name = "MODEL", help_heading = "Output")]
    save: Option<PathBuf>,

    /// Keep each arm's identifier and rows out of the saved model; --update then cannot join a later
    /// log to this one
    #[arg(long, requires = "save", help_heading = "Output")]
    forget_arms: bool,

    /// Draw the indices and their intervals
    #[arg(long, value_name = "FILE.svg", value_parser = svg_path, help_heading = "Output")]
    pub(crate) plot: Option<PathBuf>,

    #[command(flatten)]
    reading: LogReading,
}

#[derive(clap::Args)]
#[command(next_help_heading = "Reading files")]
struct LogReading {
    /// The time between periods, in days for dates; gaps that do not fit it are skipped [default: the
    /// shortest gap]
    #[arg(long, value_name = "LENGTH", allow_negative_numbers = true)]
    period: Option<f64>,

    /// How to read periods such as 01/02/26 or 202601, where several ways fit: dmy, mdy, ymd, month,
    /// week, week52 (Stata's), quarter or number
    #[arg(long, value_name = "ORDER")]
    date_order: Option<PeriodForm>,

    /// Refuse logs with more states
    #[arg(long, value_name = "N", default_value_t = LogOptions::default().max_states)]
    max_states: usize,

    /// Refuse logs with more groups
    #[arg(long, value_name = "N", default_value_t = LogOptions::default().max_groups)]
    max_groups: usize,

    #[command(flatten)]
    tables: Tables,

    /// The column of identifiers, or several as in centre,id; none ignores it in a log of
    /// transitions [default: arm]
    #[arg(long, value_name = "COLUMN", help_heading = "Columns")]
    arm_column: Option<String>,

    /// The column of periods [default: time]
    #[arg(long, value_name = "COLUMN", help_heading = "Columns")]
    time_column: Option<String>,

    #[command(flatten)]
    columns: StepColumns,

    /// The column that says how often each transition occurred, or none [default: count, if any]
    #[arg(long, value_name = "COLUMN", help_heading = "Columns")]
    count_column: Option<String>,
}

#[derive(Clone)]
struct Edges(Vec<f64>);

fn edges(text: &str) -> Result<Edges, &'static str> {
    let edges = text.split(',').filter(|_| text != "none").map(|edge| edge.trim().parse());
    edges.collect::<Result<_, _>>().map(Edges).map_err(|_| "give rising numbers, as in 120,140")
}

#[derive(Clone, Copy, PartialEq)]
enum Shrink {
    Auto,
    By(f64),
}

impl FromStr for Shrink {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        match text.parse() {
            Ok(strength) => Ok(Shrink::By(strength)),
            Err(_) if text.eq_ignore_ascii_case("auto") => Ok(Shrink::Auto),
            Err(_) => Err("give a number, or auto"),
        }
    }
}

impl Learning {
    /// Only `--save` may replace the model that is being updated.
    fn protect_inputs(&self) -> anyhow::Result<()> {
        let data: Vec<&Path> = [&*self.log].into_iter().chain(reward_file(&self.rewards)).collect();
        let outputs: Vec<&Path> = self.save.iter().chain(&self.plot).map(Path::new).collect();
        refuse_to_replace(&data, &outputs)?;
        Ok(refuse_to_replace(self.update.as_deref().as_slice(), self.plot.as_deref().as_slice())?)
    }

    fn options(&self) -> anyhow::Result<LogOptions> {
        let reading = &self.reading;
        let mut options = LogOptions::default();
        options.columns = reading.columns.columns();
        options.columns.arm = reading.arm_column.clone();
        options.columns.time = reading.time_column.clone();
        options.columns.count = reading.count_column.clone();
        options.columns.by = self.by.clone();
        options.table = reading.tables.options();
        options.criterion = self.discount.criterion()?;
        match self.shrink {
            Some(Shrink::Auto) => options.shrink_auto = true,
            Some(Shrink::By(strength)) => options.shrink = Some(strength),
            None => {}
        }
        options.rewards = self.rewards.clone();
        options.states = self.states.clone();
        options.absorbing = self.absorbing.clone();
        options.active = self.active.clone();
        options.bins = self.bins.clone().map(|Edges(edges)| edges);
        options.blank_is_passive = self.blank_is_passive;
        options.reset = self.reset;
        options.types = self.types;
        options.rested = self.rested;
        options.period = reading.period;
        options.period_form = reading.date_order;
        options.reward_layout = reading.tables.reward_layout;
        options.max_states = reading.max_states;
        options.max_groups = reading.max_groups;
        Ok(options)
    }

    pub(crate) fn read(&self) -> anyhow::Result<StoredModel> {
        self.protect_inputs()?;
        let options = self.options()?;
        let open = |path| StoredModel::read(Input::open(path)?);
        let earlier = self.update.as_ref().map(open).transpose()?;
        let (stored, notes) =
            arm_io::read_log(Input::open(&self.log)?, &options, earlier.as_ref())?;
        // Before the solves, which may be long and which a note may show to be pointless.
        console::reading_notes(&notes);
        Ok(stored)
    }

    /// Runs `work` on the model, within the work limit.
    pub(crate) fn solving<T>(&self, stored: &StoredModel, work: impl FnOnce(Model) -> T) -> T {
        self.work.watching(|effort| {
            let mut model = stored.model().clone();
            model.set_effort(effort);
            work(model)
        })
    }

    /// The files that were asked for. Commit them last, so that a failed command can be run again
    /// without counting its log twice.
    pub(crate) fn files(
        &self,
        stored: StoredModel,
        fits: &[GroupFit],
    ) -> anyhow::Result<PendingFiles> {
        let mut files = PendingFiles::default();
        if let Some(path) = &self.plot {
            files.add(path, interval_figure(stored.model(), fits, self.level).to_svg())?;
        }
        if let Some(path) = &self.save {
            let kept = if self.forget_arms { stored.without_arms() } else { stored };
            files.add(path, kept.to_text())?;
        }
        Ok(files)
    }
}
