//! One pass over the rows of a log.

use std::collections::HashSet;

use learners::Transition;
use table_io::table::{Header, Memo, Places, Table};
use wording::Message;

use super::cells::{CellReader, VisitColumns};
use super::counted::CountColumn;
use super::identified::Identified;
use super::panel::Panel;
use super::titles::Form;
use super::{Job, Tally, Titles, wide};
use crate::columns::Role;
use crate::key::Key;
use crate::note;
use crate::stored::habits::Habits;
use crate::{FileError, Input, ReadNote};

pub(super) struct Read {
    /// The rows of a log by period. Their rewards are counted, but they are not yet joined.
    pub(super) panel: Option<Panel>,
    pub(super) places: Places,
    pub(super) habits: Habits,
    pub(super) notes: Vec<ReadNote>,
    pub(super) rows: u64,
}

/// What reading any form of log needs, and leaves.
struct Pass<'a> {
    job: Job<'a>,
    titles: Titles<'a>,
    table: Table,
    header: Header,
    tally: &'a mut Tally,
    habits: Habits,
    notes: Vec<ReadNote>,
    rows: u64,
}

pub(super) fn read<'a>(
    input: Input,
    job: Job<'a>,
    tally: &'a mut Tally,
) -> Result<Read, FileError> {
    let titles = Titles::new(job);
    let (table, header) = titles.open(input)?;
    let habits = Habits { bins: tally.bins().cloned(), ..titles.habits() };
    let mut pass = Pass { job, titles, table, header, tally, habits, notes: Vec::new(), rows: 0 };
    if pass.tally.has_given_rewards()
        && pass.header.find(&pass.titles.wanted(Role::Reward))?.is_some()
    {
        pass.notes.push(ReadNote::RewardColumnUnused);
    }
    let panel = match pass.titles.form(&pass.header)? {
        Form::Transitions => pass.transitions().map(|()| None)?,
        Form::Periods => Some(pass.periods()?),
        Form::Wide => Some(pass.wide()?),
    };

    let Pass { table, mut habits, mut notes, rows, .. } = pass;
    let mark = table.numbers.mark();
    if mark.zip(habits.decimal).is_some_and(|(now, before)| now != before) {
        notes.push(ReadNote::OtherDecimalMark);
    }
    habits.decimal = mark.or(habits.decimal);
    let places = table.places.clone();
    notes.extend(note::of_table(table.finish()?));
    Ok(Read { panel, places, habits, notes, rows })
}

impl Pass<'_> {
    fn transitions(&mut self) -> Result<(), FileError> {
        let Pass { job, titles, table, header, tally, habits, notes, rows } = self;
        let mut reader = TransitionReader {
            columns: VisitColumns::require(header, titles, tally)?,
            cells: CellReader::new(header, titles, habits)?,
            next_state: header.require(&titles.wanted(Role::NextState))?,
            identified: Identified::find(header, titles),
            count: 0,
        };
        if let Some(counts) = CountColumn::find(header, titles)? {
            notes.extend(counts.read(table, &mut reader, tally, habits)?);
        } else {
            let has_repeats = reader.read_all(table, tally)?;
            let titles = header.others(&titles.all());
            let may_be_counts = !has_repeats && reader.count > 1 && !titles.is_empty();
            let is_settled = job.options.columns.count.is_some();
            notes.extend((may_be_counts && !is_settled).then_some(ReadNote::NoRepeats { titles }));
        }
        if let Some(identified) = reader.identified {
            tally.add_journeys(identified.into_journeys());
            let has_periods = header.find(&titles.wanted(Role::Time)).is_ok_and(|at| at.is_some());
            notes.extend(has_periods.then_some(ReadNote::PeriodsUnused));
        }
        *rows = reader.count;
        habits.actions = reader.cells.actions.seen;
        Ok(())
    }

    fn periods(&mut self) -> Result<Panel, FileError> {
        let Pass { job, titles, table, header, tally, habits, rows, .. } = self;
        let columns = VisitColumns::require(header, titles, tally)?;
        let mut cells = CellReader::new(header, titles, habits)?;
        let mut panel = Panel::new(header, titles, job.options)?;
        let time = header.require(&titles.wanted(Role::Time))?;
        let mut known_periods = Memo::default();
        while table.advance()? {
            *rows += 1;
            let seen = cells.visit(table, columns, tally)?;
            tally.add_visit(&seen).map_err(|cause| table.error(cause))?;
            let (arm, line) = panel.arm_and_line(table)?;
            let period = known_periods.read(table, time, || panel.period_in(table, time))?;
            panel.push(arm, period, line, &seen);
            // The rest need not be held to name the two rows.
            if rows.is_multiple_of(1 << 16) && panel.must_repeat_a_row() {
                break;
            }
        }
        habits.actions = cells.actions.seen;
        Ok(panel)
    }

    fn wide(&mut self) -> Result<Panel, FileError> {
        let Pass { job, titles, table, header, tally, habits, notes, rows } = self;
        Key::require(header, &titles.wanted(Role::Arm))?;
        let visits = wide::visits(header, titles)?;
        let columns = wide::columns(header, titles, tally, &visits)?;
        let mut cells = CellReader::new(header, titles, habits)?;
        let mut panel = Panel::new(header, titles, job.options)?;
        let period = |(_, text): &(usize, &str)| {
            panel.period(text.as_bytes(), table.line()).map_err(|cause| header.error(cause))
        };
        let periods: Vec<u32> = visits.iter().map(period).collect::<Result<_, _>>()?;
        while table.advance()? {
            *rows += 1;
            let (arm, line) = panel.arm_and_line(table)?;
            for (&columns, &period) in columns.iter().zip(&periods) {
                let seen = cells.visit(table, columns, tally)?;
                tally.add_visit(&seen).map_err(|cause| table.error_in(columns.state, cause))?;
                panel.push(arm, period, line, &seen);
            }
        }
        let titles = visits.iter().map(|&(column, _)| header.title(column).to_owned()).collect();
        notes.push(ReadNote::ColumnPerVisit { titles });
        habits.actions = cells.actions.seen;
        Ok(panel)
    }
}

pub(super) struct TransitionReader {
    columns: VisitColumns,
    next_state: usize,
    cells: CellReader,
    pub(super) identified: Option<Identified>,
    count: u64,
}

impl TransitionReader {
    /// Returns whether any transition occurs twice.
    fn read_all(&mut self, table: &mut Table, tally: &mut Tally) -> Result<bool, FileError> {
        let mut seen = HashSet::new();
        let mut has_repeats = false;
        while table.advance()? {
            let Some((group, step)) = self.read(table, tally)? else {
                tally.skipped.states += 1;
                continue;
            };
            tally.add(group, step).map_err(|cause| table.error(cause))?;
            if !has_repeats {
                has_repeats = !seen.insert((group, step.state, step.action, step.next_state));
            }
        }
        Ok(has_repeats)
    }

    /// The row's group and step, unless one of its states is missing.
    #[inline(always)]
    pub(super) fn read(
        &mut self,
        table: &mut Table,
        tally: &mut Tally,
    ) -> Result<Option<(usize, Transition)>, FileError> {
        self.count += 1;
        let seen = self.cells.visit(table, self.columns, tally)?;
        if let (Some(_), None, Some(column)) = (seen.state, seen.action, self.columns.action) {
            let message = Message::from("the action is missing")
                .remedy("fill it in, remove the row, or give {blank_is_passive=true}");
            return Err(table.error_in(column, message));
        }
        let next_state = self.cells.state(table, self.next_state, tally)?;
        let Some((step, next_state)) = seen.step().zip(next_state) else { return Ok(None) };
        let step = Transition { next_state, ..step };
        if let Some(identified) = &mut self.identified {
            identified.read(table, seen.group, step);
        }
        Ok(Some((seen.group, step)))
    }
}
