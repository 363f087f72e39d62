//! From a log to a model.

mod absorbing;
mod actions;
mod arm_ids;
mod cells;
mod counted;
mod identified;
mod link;
pub(crate) mod measurement;
mod options;
mod panel;
pub mod parts;
mod rows;
mod tally;
mod titles;
mod wide;

pub use options::LogOptions;

use std::sync::Arc;
use std::sync::atomic::AtomicBool;

use table_io::table::Places;

use crate::note;
use crate::stored::habits::Habits;
use crate::stored::history::History;
use crate::{FileError, Input, ReadNote, StoredModel};
use link::Linked;
use rows::Read;
use tally::Tally;
use titles::Titles;

/// As [`read_log`], with the notes worded as the command line does.
///
/// # Errors
/// As [`read_log`].
pub fn learn(
    input: Input,
    options: &LogOptions,
    earlier: Option<&StoredModel>,
) -> Result<(StoredModel, Vec<String>), FileError> {
    read_log(input, options, earlier).map(|(stored, notes)| (stored, note::texts(&notes)))
}

/// Counts a log, on top of `earlier` if that is given. Returns the model and any notes.
///
/// A log with no `arm` column is streamed, in memory that does not grow with its rows. One that has
/// it is held at under 100 bytes a row, since the model keeps each arm's rows together.
///
/// # Errors
/// The log is malformed, ambiguous or past a limit, or does not continue `earlier`.
pub fn read_log(
    input: Input,
    options: &LogOptions,
    earlier: Option<&StoredModel>,
) -> Result<(StoredModel, Vec<ReadNote>), FileError> {
    let job = Job { options, earlier };
    let interrupt = input.interrupt_flag();
    let mut tally = Tally::new(input.name(), job)?;
    let Read { panel, places, habits, mut notes, rows } = rows::read(input, job, &mut tally)?;
    if rows == 0 {
        return Err(places.whole(NO_ROWS));
    }
    let mut linked = None;
    if let Some(panel) = panel {
        let arranged = panel.arrange(job, &tally, &places)?;
        let decision = link::decide(&arranged.survey(&places), job, &places, &mut notes)?;
        tally.recount(decision.recount, &places, &mut notes)?;
        let mut whole = arranged.link(&decision, &mut tally, &places)?;
        whole.join_to_model(job, &decision, &mut tally, &places, &mut notes)?;
        linked = Some(whole);
    }
    job.finish(tally, linked, habits, &places, notes, interrupt)
}

const NO_ROWS: &str = "it has no rows below the header";

/// How a log is to be read, and the model that it continues.
#[derive(Clone, Copy)]
struct Job<'a> {
    options: &'a LogOptions,
    earlier: Option<&'a StoredModel>,
}

impl<'a> Job<'a> {
    /// Where the model's log left off.
    fn history(self) -> Option<&'a History> {
        self.earlier?.history.as_deref()
    }

    fn hints(self, tally: &Tally) -> absorbing::Hints {
        let mut hints = absorbing::Hints { rewards: tally.idle_rewards(), proven: Vec::new() };
        let Some(model) = self.earlier.map(StoredModel::model) else { return hints };
        for (state, reward) in model.problem().absorbing_states() {
            let label = &model.states()[state];
            hints.rewards.extend(reward.map(|reward| (label.clone(), reward)));
            hints.proven.extend(model.forgotten().map(|_| label.clone()));
        }
        hints
    }

    fn finish(
        self,
        mut tally: Tally,
        linked: Option<Linked>,
        habits: Habits,
        places: &Places,
        mut notes: Vec<ReadNote>,
        interrupt: Arc<AtomicBool>,
    ) -> Result<(StoredModel, Vec<ReadNote>), FileError> {
        if tally.is_empty() {
            return Err(places.whole("every state is missing; check the column of states"));
        }
        notes.extend(actions::conclude(
            &habits,
            self.earlier.map(|earlier| &earlier.habits),
            places,
        )?);
        let tally::Skipped { states, actions } = tally.skipped;
        notes.extend((states > 0).then_some(ReadNote::MissingStates { count: states }));
        notes.extend((actions > 0).then_some(ReadNote::MissingActions { count: actions }));
        let kept = || self.history().map(|history| tally.adopt_history(history.clone()));
        let mut history = linked.map(|linked| linked.history).or_else(kept);
        notes.append(&mut tally.take_notes());
        let hints = self.hints(&tally);
        let model = tally.into_model(history.as_mut(), places)?;
        notes.extend(measurement::check(&model, self, places)?);
        let mut model = absorbing::settle(model, &habits.absorbing, &hints, places, &mut notes)?;
        if let Some(types) =
            self.options.types.or(self.earlier.and_then(|earlier| earlier.model.types()))
        {
            model.set_interrupt(interrupt);
            model = model.with_types(types).map_err(|cause| places.whole(cause.to_string()))?;
            model.set_interrupt(Arc::default());
        }
        let by = Titles::new(self).by().map(str::to_owned);
        Ok((StoredModel { model, by, habits, history: history.map(Arc::new) }, notes))
    }
}
