//! `blinq validate`.

use anyhow::Context;
use planner::{PlanError, Population, ValidateOptions};
use reports::Report;

use crate::learning::Learning;

/// Estimate what the list would gain, from arms that it was not fitted on
#[derive(clap::Args)]
#[command(
    after_help = "The gain is in reward per arm and step. The log needs a column of identifiers.

Examples:
  blinq validate log.csv --budget 240 --discount 0.9
  blinq validate log.csv --budget 240 --discount 0.9 --by region --shrink auto"
)]
pub(crate) struct Validate {
    /// How many of the log's arms to act on at each step
    #[arg(long, value_name = "M")]
    budget: u64,

    /// Leave budget unspent rather than act where the index is negative
    #[arg(long)]
    skip_negative: bool,

    #[command(flatten)]
    learning: Learning,
}

impl Validate {
    pub(crate) fn run(self) -> anyhow::Result<()> {
        let learning = self.learning;
        let stored = learning.read()?;
        let mut options = ValidateOptions::new(self.budget);
        options.skip_negative = self.skip_negative;
        options.level = learning.level;
        let outcome = learning.solving(&stored, |model| {
            let fits =
                learning.plot.as_ref().map(|_| model.fit(Some(options.level))).transpose()?;
            Ok::<_, PlanError>((Population::of_model(model).validate(&options)?, fits))
        });
        let (validation, fits) = outcome.with_context(|| learning.log.display().to_string())?;
        let report = Report::validation(&validation, &options, stored.model());
        let files = learning.files(stored, &fits.unwrap_or_default())?;
        learning.output.print(&report)?;
        Ok(files.commit()?)
    }
}
