//! The present state of each arm, and lists of arms.

use std::collections::{HashMap, HashSet};

use label_rule::Lookup;
use planner::Case;
use table_io::Format;
use table_io::table::{Header, Table, Wanted};
use wording::quoted;

use crate::columns::{Role, group_column};
use crate::key::{self, Key};
use crate::note;
use crate::stored::habits::Habits;
use crate::{Columns, FileError, Input, ReadNote, TableOptions};

/// Reads a table of `arm, state`, and the group column if `columns` names one. Returns the cases
/// and any notes. An empty state or group is kept, for the plan to report.
///
/// # Errors
/// The table is malformed, or an identifier is empty or repeated.
pub fn read_current(
    input: Input,
    columns: &Columns,
    options: &TableOptions,
) -> Result<(Vec<Case>, Vec<String>), FileError> {
    let group = columns.by.as_deref().map(group_column);
    let (mut cases, notes) = read_cases(input, columns, group, (&Habits::default(), &[]), options)?;
    for case in &mut cases {
        case.state = label_rule::tidy(&case.state);
        case.group = case.group.as_deref().map(label_rule::tidy);
    }
    Ok((cases, note::texts(&notes)))
}

/// The column that was named, or else the usual one, or else the one that the model's log had.
pub(super) fn wanted<'a>(columns: &'a Columns, habits: &'a Habits, role: Role) -> Wanted<'a> {
    let mut titles: Vec<&str> =
        [role.usual_title()].into_iter().chain(habits.title(role)).collect();
    // The usual column may be just one part of the model's identifier.
    titles.sort_by_key(|title| !title.contains(','));
    columns.wanted(role, titles)
}

pub(super) fn read_cases(
    input: Input,
    columns: &Columns,
    group: Option<Wanted>,
    (habits, states): (&Habits, &[String]),
    options: &TableOptions,
) -> Result<(Vec<Case>, Vec<ReadNote>), FileError> {
    let own = [Role::Arm, Role::State].map(|role| wanted(columns, habits, role));
    let keys = [own[0].clone()].into_iter().chain(group.clone()).flat_map(key::searched);
    let all: Vec<Wanted> = keys.chain([own[1].clone()]).collect();
    let (mut table, header) = Table::with_header(input, options, &all)?;
    table.numbers.presume(habits.decimal.filter(|_| habits.bins.is_some()));
    let mut notes = Vec::new();
    let arm = require(&header, &own[0], &mut notes)?;
    let state = require(&header, &own[1], &mut notes)?.columns[0];
    let group = group.map(|wanted| Key::require(&header, &wanted)).transpose()?;
    let bins = habits.bins.as_ref().map(|bins| (bins, bins.labels()));
    let states = Lookup::new(states.iter().map(String::as_str));
    let mut cases = Vec::new();
    let mut lines = HashMap::new();
    while table.advance()? {
        let identifier = arm.identifier(&table)?;
        if let Some(line) =
            lines.insert(label_rule::identifier(&identifier).into_owned(), table.line())
        {
            let [name, place] = [quoted(&identifier), table.places.line(line)];
            let message = format!("arm {name} is also on {place}; give one row per arm");
            return Err(table.error_in(arm.columns[0], message));
        }
        let mut case = Case::new(identifier, table.optional_label(state)?);
        case.group = group.as_ref().map(|key| key.optional_label(&table)).transpose()?;
        // Anything else is left for the plan to rank as a state, or to report.
        let is_measured = |text: &str| {
            text.contains(|c: char| c.is_ascii_digit())
                && label_rule::missing(text).is_none()
                && states.find(text).is_none()
        };
        if let Some((bins, labels)) = bins.as_ref().filter(|_| is_measured(&case.state)) {
            case.state.clone_from(&labels[bins.number(table.number(state)?)]);
        }
        cases.push(case);
    }
    if cases.is_empty() {
        return Err(table.places.whole("it has no rows below the header"));
    }
    notes.extend(note::of_table(table.finish()?));
    Ok((cases, notes))
}

/// Notes it if the table has a second column that would do.
fn require(header: &Header, wanted: &Wanted, notes: &mut Vec<ReadNote>) -> Result<Key, FileError> {
    let key = Key::require(header, wanted)?;
    let second = Key::find(header, &Wanted::new(wanted.titles.iter().copied().skip(1), ""))?;
    if let Some(second) =
        second.filter(|second| !second.columns.iter().all(|at| key.columns.contains(at)))
    {
        notes.push(ReadNote::TwoTitles { taken: key.title(header), other: second.title(header) });
    }
    Ok(key)
}

/// Reads the arm column of a table, or a bare list with one identifier per line.
/// [`LoadedPopulation::read_exclusions`](crate::LoadedPopulation::read_exclusions) also takes
/// options, and returns notes.
///
/// # Errors
/// The table is malformed, or has several columns and none is the arm's.
pub fn read_identifiers(input: Input, columns: &Columns) -> Result<Vec<String>, FileError> {
    let (identifiers, _) = read_list(input, columns, &Habits::default(), &TableOptions::default())?;
    Ok(identifiers)
}

pub(super) fn read_list(
    input: Input,
    columns: &Columns,
    habits: &Habits,
    options: &TableOptions,
) -> Result<(Vec<String>, Vec<ReadNote>), FileError> {
    let nothing = ReadNote::NoExclusions { file: input.name().to_owned() };
    if input.format() == Format::Text && input.is_blank() {
        return Ok((Vec::new(), vec![nothing]));
    }
    // A plan that is fed back has the usual title, whatever the current states have.
    let mut wanted = wanted(columns, habits, Role::Arm);
    wanted.titles.push(Role::Arm.usual_title());
    let (mut table, header) = Table::with_header(input, options, &key::searched(wanted.clone()))?;
    let (key, mut may_be_bare) = match (Key::find(&header, &wanted)?, header.only_column()) {
        (None, Some(only)) => (Key { columns: vec![only] }, !header.is_certain()),
        _ => (Key::require(&header, &wanted)?, false),
    };
    let column = key.columns[0];
    let mut identifiers = Vec::new();
    let mut seen = HashSet::new();
    while table.advance()? {
        // Row names on the left show that the first line was a header.
        may_be_bare &= (0..column).all(|left| table.text(left).is_empty());
        let identifier = key.identifier(&table)?;
        identifiers.extend(seen.insert(identifier.clone()).then_some(identifier));
    }
    if may_be_bare {
        identifiers.insert(0, header.title(column).to_owned());
    }
    let mut notes = note::of_table(table.finish()?);
    notes.extend(identifiers.is_empty().then_some(nothing));
    Ok((identifiers, notes))
}
