//! Logs in which a row stands for many transitions.
//!
//! A column that is not named is taken as counts if its title is one that programs give to counts,
//! it holds whole numbers, and no row repeats another, as none does in a table of counts.

use std::collections::HashSet;
use std::hash::BuildHasher;

use foldhash::quality::FixedState;
use learners::Transition;
use table_io::table::{Header, Table, Wanted, is_same_title};
use wording::{Message, quoted};

use super::rows::TransitionReader;
use super::{Tally, Titles};
use crate::columns::Role;
use crate::stored::habits::Habits;
use crate::{FileError, ReadNote};

/// What to give for the column to say that there is none.
pub(super) const NONE: &str = "none";
/// Rows under these titles may differ in any other column, such as a region that is not used.
const CLEAR_TITLES: [&str; 10] = [
    "count",
    "counts",
    "count(*)",
    "count(1)",
    "count_star()",
    "count_all",
    "group_count",
    "row_count",
    "freq",
    "frequency",
];
/// These also have other uses, so each transition must occur just once.
const VAGUE_TITLES: [&str; 8] = ["n", "0", "num", "nobs", "cnt", "size", "len", "weight"];
/// The first rows, up to this many cells, are held to judge by.
const MOST_HELD: usize = 1 << 19;
const LARGEST_COUNT: f64 = 1e15;

pub(super) fn wanted<'a>(titles: &Titles<'a>) -> Option<Wanted<'a>> {
    match (titles.given(Role::Count), titles.remembered(Role::Count)) {
        (Some(NONE), _) => None,
        (Some(title), _) => Some(Role::Count.titled([title])),
        (None, remembered) => {
            let all = remembered
                .into_iter()
                .filter(|title| *title != NONE)
                .chain(CLEAR_TITLES)
                .chain(VAGUE_TITLES);
            Some(Wanted { needs_whole_rows: true, ..Role::Count.titled(all) })
        }
    }
}

pub(super) struct CountColumn {
    column: usize,
    title: String,
    /// Whether the user named it, now or for an earlier log.
    is_named: bool,
    /// Whether an earlier log, or a column for each row's arm and time, shows that it is no count.
    is_ruled_out: bool,
    /// Those of the state, the action and the next state.
    step_columns: Vec<usize>,
}

/// A row that waits to be counted once, or as often as it says.
struct Held {
    line: u64,
    times: u64,
    /// A row that never occurred need have no reward.
    step: Result<Option<(usize, Transition)>, Box<FileError>>,
}

impl CountColumn {
    pub(super) fn find(header: &Header, titles: &Titles) -> Result<Option<Self>, FileError> {
        let Some(wanted) = wanted(titles) else { return Ok(None) };
        let is_given = titles.given(Role::Count).is_some();
        let found = if is_given { Some(header.require(&wanted)?) } else { header.find(&wanted)? };
        let Some(column) = found else { return Ok(None) };
        let title = header.title(column).to_owned();
        let has_title = |other: &str| is_same_title(other, &title);
        let roles = [Role::State, Role::Action, Role::Reward, Role::NextState];
        let mut other_uses = roles.iter().flat_map(|&role| titles.wanted(role).titles);
        if !is_given
            && (other_uses.any(has_title)
                || titles.by().is_some_and(|by| by.split(',').chain([by]).any(has_title)))
        {
            return Ok(None);
        }
        let is_named = is_given || titles.remembered(Role::Count).is_some_and(has_title);
        let find = |role| header.find(&titles.wanted(role));
        let is_ruled_out = titles.remembered(Role::Count) == Some(NONE)
            || (find(Role::Arm)?.is_some() && find(Role::Time)?.is_some());
        let step_columns = [find(Role::State)?, find(Role::Action)?, find(Role::NextState)?];
        let step_columns = step_columns.into_iter().flatten().collect();
        Ok(Some(CountColumn { column, title, is_named, is_ruled_out, step_columns }))
    }

    /// Reads the whole table. The note says how, unless the user had.
    pub(super) fn read(
        self,
        table: &mut Table,
        reader: &mut TransitionReader,
        tally: &mut Tally,
        habits: &mut Habits,
    ) -> Result<Option<ReadNote>, FileError> {
        let mut held = Vec::new();
        let are_counts =
            self.is_named || (!self.is_ruled_out && self.judge(table, reader, tally, &mut held)?);
        reader.identified.take_if(|_| are_counts);
        for row in held {
            row.count(are_counts, table, tally)?;
        }
        while table.advance()? {
            let times = if are_counts { self.times(table)? } else { 1 };
            Held::read(times, table, reader, tally).count(are_counts, table, tally)?;
        }
        let title = self.title;
        habits.titles.insert(Role::Count, if are_counts { title.clone() } else { NONE.to_owned() });
        Ok(match (self.is_named, are_counts) {
            (true, _) => None,
            (false, true) => Some(ReadNote::Counted { title }),
            (false, false) => Some(ReadNote::NotCounted { title }),
        })
    }

    /// Whether the column holds counts, judging by the rows that it leaves in `held`.
    fn judge(
        &self,
        table: &mut Table,
        reader: &mut TransitionReader,
        tally: &mut Tally,
        held: &mut Vec<Held>,
    ) -> Result<bool, FileError> {
        let mut hashes: Vec<Vec<u64>> = Vec::new();
        let mut first_fault = None;
        let mut faults = 0;
        while held.len() * table.titled_width() < MOST_HELD && table.advance()? {
            // A cell that is no count must be no evidence of the decimal mark either.
            let numbers = table.numbers.clone();
            let times = self.times(table).unwrap_or_else(|fault| {
                table.numbers = numbers;
                first_fault.get_or_insert(fault);
                faults += 1;
                0
            });
            held.push(Held::read(times, table, reader, tally));
            let hash = |column| FixedState::default().hash_one(table.bytes(column));
            hashes.push((0..table.titled_width()).map(hash).collect());
        }
        let is_clear = CLEAR_TITLES.iter().any(|title| is_same_title(title, &self.title));
        let step = |row: &Held| {
            let (group, step) = row.step.as_ref().ok()?.as_ref()?;
            Some((*group, step.state, step.action, step.next_state))
        };
        let has_single_steps = are_distinct(held.iter().filter_map(step));
        let has_single_rows = has_single_steps || (is_clear && self.has_distinct_rows(&hashes));
        // One bad cell in a table of counts is a fault, and no reason to ignore the rest.
        let is_meant = is_clear && (2 * faults < held.len() || is_same_title(&self.title, "count"));
        match first_fault {
            Some(fault) if has_single_rows && is_meant => Err(fault),
            fault => Ok(has_single_rows && fault.is_none()),
        }
    }

    /// A column that differs in every row, as the rows' own numbers do, is left out.
    fn has_distinct_rows(&self, hashes: &[Vec<u64>]) -> bool {
        let is_numbering =
            |column: usize| hashes.len() > 2 && are_distinct(hashes.iter().map(|row| row[column]));
        let counts = |column: &usize| {
            self.step_columns.contains(column) || (*column != self.column && !is_numbering(*column))
        };
        let columns: Vec<usize> = (0..hashes[0].len()).filter(counts).collect();
        are_distinct(hashes.iter().map(|row| columns.iter().map(|&at| row[at]).collect::<Vec<_>>()))
    }

    fn times(&self, table: &mut Table) -> Result<u64, FileError> {
        let times = table.number(self.column)?;
        if times.fract() == 0.0 && (0.0..=LARGEST_COUNT).contains(&times) {
            return Ok(times as u64);
        }
        let message = Message::from(format!("{} is not a count", quoted(&table.text(self.column))))
            .remedy(
                "write a whole number from 0 up, give {decimal} for its thousands, or count each row once with {count_column=none}",
            );
        Err(table.error_in(self.column, message))
    }
}

fn are_distinct<T: std::hash::Hash + Eq>(mut items: impl Iterator<Item = T>) -> bool {
    let mut seen = HashSet::new();
    items.all(|item| seen.insert(item))
}

impl Held {
    fn read(
        times: u64,
        table: &mut Table,
        reader: &mut TransitionReader,
        tally: &mut Tally,
    ) -> Self {
        Held { line: table.line(), times, step: reader.read(table, tally).map_err(Box::new) }
    }

    fn count(self, are_counts: bool, table: &Table, tally: &mut Tally) -> Result<(), FileError> {
        let times = if are_counts { self.times } else { 1 };
        if times == 0 {
            return Ok(());
        }
        let Some((group, step)) = self.step.map_err(|fault| *fault)? else {
            tally.skipped.states = tally.skipped.states.saturating_add(times);
            return Ok(());
        };
        tally.add_many(group, step, times).map_err(|cause| table.places.at(self.line, cause))
    }
}
