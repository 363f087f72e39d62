//! One pass over the rows of a log.

use std::collections::HashSet;

use learners::Transition;
use table_io::table::{Header, Memo, Places, Table};

use super::counted::CountColumn;
use super::identified::Identified;
use super::panel::Panel;
use super::{Job, Tally, Titles};
use crate::columns::{Role, group_column};
use crate::note;
use crate::stored::habits::Habits;
use crate::vocabulary::parse_action;
use crate::{FileError, Input, ReadNote};

pub(super) struct Read {
    /// The rows of a log by period. Their rewards are counted, but they are not yet joined.
    pub(super) panel: Option<Panel>,
    pub(super) places: Places,
    pub(super) habits: Habits,
    pub(super) notes: Vec<ReadNote>,
    pub(super) rows: u64,
}

pub(super) fn read(input: Input, job: Job, tally: &mut Tally) -> Result<Read, FileError> {
    let titles = Titles::new(job);
    let (mut table, header) = titles.open(input)?;
    let mut reader = RowReader::new(&header, &titles, tally.has_given_rewards())?;
    let mut habits = titles.habits();
    let mut notes = Vec::new();
    if reader.reward.is_none() && header.find(&titles.wanted(Role::Reward))?.is_some() {
        notes.push(ReadNote::RewardColumnUnused);
    }

    let mut panel = None;
    if titles.is_panel(&header)? {
        let mut rows = Panel::new(&header, &titles, job.options)?;
        read_periods(&mut table, &mut reader, &mut rows, tally)?;
        panel = Some(rows);
    } else {
        reader.next_state = header.require(&titles.wanted(Role::NextState))?;
        reader.identified = Identified::find(&header, &titles);
        match CountColumn::find(&header, &titles)? {
            None => {
                let has_repeats = read_transitions(&mut table, &mut reader, tally)?;
                let titles = header.others(&titles.all());
                let may_be_counts = !has_repeats && reader.count > 1 && !titles.is_empty();
                let is_settled = job.options.columns.count.is_some();
                notes.extend(
                    (may_be_counts && !is_settled).then_some(ReadNote::NoRepeats { titles }),
                );
            }
            Some(counts) => {
                notes.extend(counts.read(&mut table, &mut reader, tally, &mut habits)?)
            }
        }
        if let Some(identified) = reader.identified.take() {
            tally.add_journeys(identified.into_journeys());
            let has_periods = header.find(&titles.wanted(Role::Time)).is_ok_and(|at| at.is_some());
            notes.extend(has_periods.then_some(ReadNote::PeriodsUnused));
        }
    }

    let mark = table.numbers.mark();
    if mark.zip(habits.decimal).is_some_and(|(now, before)| now != before) {
        notes.push(ReadNote::OtherDecimalMark);
    }
    habits.decimal = mark.or(habits.decimal);
    let places = table.places.clone();
    notes.extend(note::of_table(table.finish()?));
    Ok(Read { panel, places, habits, notes, rows: reader.count })
}

/// Returns whether any transition occurs twice.
fn read_transitions(
    table: &mut Table,
    reader: &mut RowReader,
    tally: &mut Tally,
) -> Result<bool, FileError> {
    let mut seen = HashSet::new();
    let mut has_repeats = false;
    while table.advance()? {
        let (group, step) = reader.transition(table, tally)?;
        tally.add(group, step).map_err(|cause| table.error(cause))?;
        if !has_repeats {
            has_repeats = !seen.insert((group, step.state, step.action, step.next_state));
        }
    }
    Ok(has_repeats)
}

fn read_periods(
    table: &mut Table,
    reader: &mut RowReader,
    panel: &mut Panel,
    tally: &mut Tally,
) -> Result<(), FileError> {
    while table.advance()? {
        let (group, step) = reader.start(table, tally)?;
        tally.add_reward(group, step).map_err(|cause| table.error(cause))?;
        panel.read(table, group, step)?;
        // The rest need not be held to name the two rows.
        if reader.count.is_multiple_of(1 << 16) && panel.must_repeat_a_row() {
            break;
        }
    }
    Ok(())
}

/// Reads the cells that both forms of log share.
pub(super) struct RowReader {
    state: usize,
    action: usize,
    pub(super) reward: Option<usize>,
    group: Option<usize>,
    next_state: usize,
    pub(super) identified: Option<Identified>,
    states: Memo<usize>,
    actions: Memo<arm_model::Action>,
    groups: Memo<usize>,
    count: u64,
}

impl RowReader {
    fn new(header: &Header, titles: &Titles, has_given_rewards: bool) -> Result<Self, FileError> {
        let require = |role| header.require(&titles.wanted(role));
        let state = require(Role::State)?;
        Ok(RowReader {
            state,
            action: require(Role::Action)?,
            reward: (!has_given_rewards).then(|| require(Role::Reward)).transpose()?,
            group: titles.by().map(|title| header.require(&group_column(title))).transpose()?,
            next_state: state,
            identified: None,
            states: Memo::default(),
            actions: Memo::default(),
            groups: Memo::default(),
            count: 0,
        })
    }

    /// The row's group, and its step, whose next state is for now its own.
    #[inline(always)]
    fn start(
        &mut self,
        table: &mut Table,
        tally: &mut Tally,
    ) -> Result<(usize, Transition), FileError> {
        self.count += 1;
        let state = self.state(table, self.state, tally)?;
        let action =
            self.actions.read(table, self.action, || table.label(self.action, parse_action))?;
        let reward = match self.reward {
            Some(column) => table.number(column)?,
            None => 0.0,
        };
        let group = match self.group {
            Some(column) => {
                self.groups.read(table, column, || table.label(column, |text| tally.group(text)))?
            }
            None => tally.pool().map_err(|cause| table.error(cause))?,
        };
        Ok((group, Transition { state, action, reward, next_state: state }))
    }

    #[inline(always)]
    pub(super) fn transition(
        &mut self,
        table: &mut Table,
        tally: &mut Tally,
    ) -> Result<(usize, Transition), FileError> {
        let (group, step) = self.start(table, tally)?;
        let next_state = self.state(table, self.next_state, tally)?;
        let step = Transition { next_state, ..step };
        if let Some(identified) = &mut self.identified {
            identified.read(table, group, step);
        }
        Ok((group, step))
    }

    #[inline(always)]
    fn state(
        &mut self,
        table: &Table,
        column: usize,
        tally: &mut Tally,
    ) -> Result<usize, FileError> {
        self.states.read(table, column, || table.label(column, |text| tally.state(text)))
    }
}
