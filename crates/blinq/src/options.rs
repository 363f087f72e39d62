//! Options that several commands share.

use std::path::{Path, PathBuf};

use anyhow::{Context, bail};
use arm_io::{
    ArmFiles, ArmOptions, ArmSet, Arms, Columns, Decimal, Input, Layout, LoadedArms,
    LoadedPopulation, Quoting, RewardLayout, RewardSource, TableOptions,
};
use arm_model::{Arm, Criterion, DEFAULT_MAX_STATES, Restriction};
use clap::{Args, ValueEnum};
use reports::{Format, Report};
use wording::{listed, quoted};

use crate::console;

#[derive(Clone, Copy, ValueEnum)]
enum FormatName {
    Table,
    Json,
    Csv,
}

#[derive(Args)]
pub(crate) struct Output {
    /// How to print the result
    #[arg(long, default_value = "table", help_heading = "Output")]
    format: FormatName,
}

impl Output {
    pub(crate) fn format(&self) -> Format {
        match self.format {
            FormatName::Table => Format::Table,
            FormatName::Json => Format::Json,
            FormatName::Csv => Format::Csv,
        }
    }

    pub(crate) fn print(&self, report: &Report) -> anyhow::Result<()> {
        console::print(report.render(self.format()))?;
        console::notes(report.messages());
        Ok(())
    }
}

#[derive(Args)]
pub(crate) struct Discount {
    /// Discount per step, above 0; 1 means average reward [default: the arm's or model's, or else 1]
    #[arg(long, value_name = "B", allow_negative_numbers = true)]
    discount: Option<f64>,
}

impl Discount {
    pub(crate) fn criterion(&self) -> anyhow::Result<Option<Criterion>> {
        self.discount.map(Criterion::discounted).transpose().context("--discount")
    }
}

/// How soon an arm may be acted on again.
#[derive(Args)]
pub(crate) struct Rules {
    /// No arm is acted on twice; the indices allow for that
    #[arg(long, conflicts_with = "cooldown", help_heading = "Rules of the programme")]
    once: bool,

    /// An arm rests for this many periods after each action; the indices allow for that
    #[arg(long, value_name = "C", help_heading = "Rules of the programme")]
    cooldown: Option<u32>,
}

impl Rules {
    pub(crate) fn restriction(&self) -> Option<Restriction> {
        self.once.then_some(Restriction::Once).or(self.cooldown.map(Restriction::Cooldown))
    }
}

#[derive(Args)]
pub(crate) struct Tables {
    /// The decimal mark, for numbers such as 1,234: point or comma
    #[arg(long, value_name = "MARK", help_heading = "Reading files")]
    decimal: Option<Decimal>,

    /// The worksheet of an .xlsx file; FILE#SHEET names one for each file [default: the first]
    #[arg(long, value_name = "NAME", help_heading = "Reading files")]
    sheet: Option<String>,

    /// Whether quotes wrap cells (csv) or are plain text (none), where both fit
    #[arg(long, value_name = "STYLE", help_heading = "Reading files")]
    quoting: Option<Quoting>,

    /// What a file of rewards holds, where several fit: S (a number per state), labelled, SA (a row
    /// per state, a column per action) or AS
    #[arg(long, value_name = "AXES", help_heading = "Reading files")]
    pub(crate) reward_layout: Option<RewardLayout>,
}

/// The titles that a log and a table of an arm's transitions share.
#[derive(Args)]
pub(crate) struct StepColumns {
    /// The column of states [default: state]
    #[arg(long, value_name = "COLUMN", help_heading = "Columns")]
    state_column: Option<String>,

    /// The column of actions [default: action]
    #[arg(long, value_name = "COLUMN", help_heading = "Columns")]
    action_column: Option<String>,

    /// The column of rewards [default: reward]
    #[arg(long, value_name = "COLUMN", help_heading = "Columns")]
    reward_column: Option<String>,

    /// The column of next states [default: next_state]
    #[arg(long, value_name = "COLUMN", help_heading = "Columns")]
    next_state_column: Option<String>,
}

impl StepColumns {
    pub(crate) fn columns(&self) -> Columns {
        let mut columns = Columns::default();
        columns.state = self.state_column.clone();
        columns.action = self.action_column.clone();
        columns.reward = self.reward_column.clone();
        columns.next_state = self.next_state_column.clone();
        columns
    }
}

impl Tables {
    pub(crate) fn options(&self) -> TableOptions {
        let mut options = TableOptions::default();
        options.decimal = self.decimal;
        options.sheet = self.sheet.clone();
        options.quoting = self.quoting;
        options
    }
}

/// How to read arms, wherever they are named.
#[derive(Args)]
pub(crate) struct ArmReading {
    #[command(flatten)]
    discount: Discount,

    /// Axes of a .npy, .npz or .mat array that holds both actions: SAS, ASS or SSA, after N for a stack
    #[arg(long, value_name = "AXES", help_heading = "Reading files")]
    layout: Option<Layout>,

    /// Rewards for a transition table or an array: a file, or a list such as good=1,bad=0
    #[arg(
        long,
        value_name = "FILE|LIST",
        allow_hyphen_values = true,
        help_heading = "Reading files"
    )]
    rewards: Option<RewardSource>,

    /// Refuse arms with more states
    #[arg(long, value_name = "N", default_value_t = DEFAULT_MAX_STATES, help_heading = "Reading files")]
    max_states: usize,

    #[command(flatten)]
    pub(crate) tables: Tables,

    #[command(flatten)]
    columns: StepColumns,

    /// The column of probabilities in a transition table [default: probability]
    #[arg(long, value_name = "COLUMN", help_heading = "Columns")]
    probability_column: Option<String>,
}

/// Parses the path of a figure.
pub(crate) fn svg_path(text: &str) -> Result<PathBuf, &'static str> {
    let is_svg =
        Path::new(text).extension().is_none_or(|ending| ending.eq_ignore_ascii_case("svg"));
    if is_svg { Ok(text.into()) } else { Err("figures are SVG; end the name with .svg") }
}

impl ArmReading {
    pub(crate) fn options(&self) -> ArmOptions {
        let mut options = ArmOptions::default();
        options.layout = self.layout;
        options.rewards = self.rewards.clone();
        options.max_states = self.max_states;
        options.table = self.tables.options();
        options.reward_layout = self.tables.reward_layout;
        options.columns = self.columns.columns();
        options.columns.probability = self.probability_column.clone();
        options
    }

    /// The groups of a model file, or known arms.
    pub(crate) fn population(
        &self,
        path: &Path,
        options: &ArmOptions,
    ) -> anyhow::Result<LoadedPopulation> {
        let loaded = LoadedPopulation::open(path, options, self.discount.criterion()?)?;
        console::reading_notes(&loaded.notes);
        Ok(loaded)
    }
}

/// An arm given whole or in parts.
#[derive(Args)]
pub(crate) struct ArmSource {
    /// An arm file (.json, .toml, .csv, .xlsx, .parquet, .npy, .npz, .mat, or - for standard input),
    /// a named arm such as restart:states=10, or a model from `blinq learn --save`
    #[arg(required_unless_present = "p1", conflicts_with_all = ["p0", "p1", "r0", "r1"])]
    arm: Option<PathBuf>,

    /// Take just this group of a model, or one of its types as in "north, type 2"
    #[arg(long, value_name = "LABEL")]
    group: Option<String>,

    /// The passive matrix, as a table, .npy or .mat; leave it out for a rested arm
    #[arg(long, value_name = "FILE", requires = "r0", help_heading = "An arm in parts")]
    p0: Option<PathBuf>,

    /// The active matrix
    #[arg(long, value_name = "FILE", requires = "r1", help_heading = "An arm in parts")]
    p1: Option<PathBuf>,

    /// The passive rewards: a file, or a list such as 0,0.5,1
    #[arg(
        long,
        value_name = "FILE|LIST",
        requires = "p0",
        allow_hyphen_values = true,
        help_heading = "An arm in parts"
    )]
    r0: Option<RewardSource>,

    /// The active rewards
    #[arg(
        long,
        value_name = "FILE|LIST",
        requires = "p1",
        allow_hyphen_values = true,
        help_heading = "An arm in parts"
    )]
    r1: Option<RewardSource>,

    #[command(flatten)]
    pub(crate) reading: ArmReading,
}

impl ArmSource {
    /// Every file that it reads.
    pub(crate) fn files(&self) -> Vec<&Path> {
        let matrices = [&self.arm, &self.p0, &self.p1].map(Option::as_deref);
        let rewards = [&self.r0, &self.r1, &self.reading.rewards].map(reward_file);
        matrices.into_iter().chain(rewards).flatten().collect()
    }

    pub(crate) fn load(&self) -> anyhow::Result<Arms> {
        let files = |matrix: &Option<PathBuf>, rewards: &Option<RewardSource>| {
            let open =
                |(path, rewards)| Input::open(path).map(|input| ArmFiles::new(input, rewards));
            matrix.as_ref().zip(rewards.clone()).map(open).transpose()
        };
        let mut options = self.reading.options();
        options.group = self.group.clone();
        let arms = match (&self.arm, files(&self.p1, &self.r1)?) {
            (Some(arm), _) => Arms::open(arm, &options)?,
            (None, Some(active)) => Arms::read_parts(files(&self.p0, &self.r0)?, active, &options)?,
            (None, None) => bail!("give an arm, or --p1 and --r1"),
        };
        console::reading_notes(&arms.notes);
        let criterion = self.reading.discount.criterion()?.unwrap_or(arms.criterion);
        Ok(arms.under(criterion))
    }

    /// For a command that takes just one arm.
    pub(crate) fn load_one(&self, command: &str) -> anyhow::Result<(Arm, Criterion)> {
        let arms = self.load()?;
        if let ArmSet::Groups(groups) = &arms.set {
            let labels = listed(groups.iter().map(|(label, _)| quoted(label)));
            bail!(
                "{command} takes one arm, and this model has several; pick one of {labels} with --group"
            );
        }
        let loaded = LoadedArms::from(arms);
        let criterion = loaded.criterion;
        Ok((only_arm(loaded, command)?, criterion))
    }
}

pub(crate) fn only_arm(mut loaded: LoadedArms, command: &str) -> anyhow::Result<Arm> {
    let count = loaded.arms.len();
    let only = loaded.arms.pop().filter(|_| count == 1);
    only.with_context(|| format!("{command} takes one arm, and this is a stack of {count}"))
}

/// The file that holds these rewards, if they are in one.
pub(crate) fn reward_file(rewards: &Option<RewardSource>) -> Option<&Path> {
    match rewards {
        Some(RewardSource::File(path)) => Some(path),
        _ => None,
    }
}
