//! `blinq learn`.

use learners::LearnError;
use reports::Report;

use crate::learning::Learning;

/// Learn indices, with intervals, from a log
#[derive(clap::Args)]
#[command(after_help = "Examples:
  blinq learn log.csv --discount 0.95
  blinq learn log.xlsx --by region --shrink auto --save model.json --plot intervals.svg
  blinq learn calls.csv --arm-column id --time-column week --rewards engaged=1,lapsed=0
  blinq learn trial.csv --arm-column centre,id --active drug --bins 120,140 --rewards 1,0.5,0
  blinq learn this-week.csv --update model.json --save model.json")]
pub(crate) struct Learn {
    #[command(flatten)]
    learning: Learning,
}

impl Learn {
    pub(crate) fn run(self) -> anyhow::Result<()> {
        let learning = self.learning;
        let stored = learning.read()?;
        let (fits, review) = learning.solving(&stored, |model| {
            Ok::<_, LearnError>((model.fit(Some(learning.level))?, model.review()?))
        })?;
        let report = Report::learned(stored.model(), &fits, learning.level).reviewed(&review);
        let files = learning.files(stored, &fits)?;
        learning.output.print(&report)?;
        Ok(files.commit()?)
    }
}
