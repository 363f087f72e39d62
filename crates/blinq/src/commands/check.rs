//! `blinq check`.

use std::path::PathBuf;

use anyhow::Context;
use arm_io::open_arms;
use arm_model::{Action, Arm};
use index_core::Structure;
use label_rule::Lookup;
use reports::Report;

use crate::arm_options::{ArmSource, only_arm};
use crate::console;
use crate::options::Output;

/// Check the structure of an arm: communicating, unichain, recurrent classes, diameters
#[derive(clap::Args)]
#[command(after_help = "Examples:
  blinq check circular
  blinq check arm.json --active-in good,fair --against estimate.json")]
pub(crate) struct Check {
    #[command(flatten)]
    source: ArmSource,

    #[command(flatten)]
    output: Output,

    /// Also check the policy that is active in just these states
    #[arg(long, value_name = "STATES", value_delimiter = ',')]
    active_in: Option<Vec<String>>,

    /// Also give the distance to another arm, and whether its support is the same
    #[arg(long, value_name = "ARM")]
    against: Option<PathBuf>,
}

impl Check {
    pub(crate) fn run(self) -> anyhow::Result<()> {
        let (arm, criterion) = self.source.load_one("check")?;
        let mut options = self.source.reading.options();
        options.layout = None;
        options.rewards = None;
        let other = self.against.map(|other| open_arms(other, &options)).transpose()?;
        other.iter().flat_map(|other| &other.notes).for_each(|note| console::tell("note", note));
        let other = other.map(|other| only_arm(other, "check")).transpose()?;
        let policy = self.active_in.map(|states| policy(&arm, &states)).transpose()?;
        let structure = Structure::of(&arm, criterion, policy.as_deref(), other.as_ref())?;
        self.output.print(&Report::structure(&structure))
    }
}

fn policy(arm: &Arm, active: &[String]) -> anyhow::Result<Vec<Action>> {
    let labels = arm.labels();
    let lookup = Lookup::new(labels.iter().map(String::as_str));
    let mut actions = vec![Action::Passive; arm.states()];
    for label in active {
        let state = lookup.find(label);
        actions[state.with_context(|| format!("--active-in: the arm has no state {label:?}"))?] =
            Action::Active;
    }
    Ok(actions)
}
