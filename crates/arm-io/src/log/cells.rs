//! Reading the cells that every form of log has.

use arm_model::Action;
use label_rule::Missing;
use learners::Transition;
use table_io::table::{Header, Memo, Table};
use wording::{Message, quoted};

use super::actions::Actions;
use super::{Tally, Titles};
use crate::FileError;
use crate::columns::{Role, group_column};
use crate::key::Key;
use crate::stored::habits::Habits;

/// The columns of one visit.
#[derive(Clone, Copy)]
pub(super) struct VisitColumns {
    pub(super) state: usize,
    pub(super) action: Option<usize>,
    /// `None` if rewards are given apart from the log.
    pub(super) reward: Option<usize>,
}

impl VisitColumns {
    pub(super) fn require(
        header: &Header,
        titles: &Titles,
        tally: &Tally,
    ) -> Result<Self, FileError> {
        let require = |role| header.require(&titles.wanted(role));
        Ok(VisitColumns {
            state: require(Role::State)?,
            action: Some(require(Role::Action)?),
            reward: (!tally.has_given_rewards()).then(|| require(Role::Reward)).transpose()?,
        })
    }
}

/// What one visit shows. Its group and reward are read only if it has a state. With no action it
/// need have no reward, which is then NaN.
#[derive(Clone, Copy)]
pub(super) struct Seen {
    pub(super) state: Option<usize>,
    pub(super) action: Option<Action>,
    pub(super) group: usize,
    pub(super) reward: f64,
}

impl Seen {
    /// Its step, whose next state is for now its own.
    #[inline(always)]
    pub(super) fn step(&self) -> Option<Transition> {
        let state = self.state?;
        Some(Transition { state, action: self.action?, reward: self.reward, next_state: state })
    }
}

pub(super) struct CellReader {
    group: Option<Key>,
    pub(super) actions: Actions,
    known_states: Memo<Option<usize>>,
    known_actions: Memo<Option<Action>>,
    known_groups: Memo<usize>,
}

impl CellReader {
    pub(super) fn new(
        header: &Header,
        titles: &Titles,
        habits: &Habits,
    ) -> Result<Self, FileError> {
        Ok(CellReader {
            group: titles
                .by()
                .map(|title| Key::require(header, &group_column(title)))
                .transpose()?,
            actions: Actions::new(habits),
            known_states: Memo::default(),
            known_actions: Memo::default(),
            known_groups: Memo::default(),
        })
    }

    #[inline(always)]
    pub(super) fn visit(
        &mut self,
        table: &mut Table,
        columns: VisitColumns,
        tally: &mut Tally,
    ) -> Result<Seen, FileError> {
        let state = self.state(table, columns.state, tally)?;
        let action = match columns.action {
            Some(column) => {
                self.known_actions.read(table, column, || match table.is_blank(column) {
                    true => Ok(self.actions.of_blank),
                    false => table.label(column, |text| self.actions.parse(text)),
                })?
            }
            None => None,
        };
        let mut seen = Seen { state, action, group: 0, reward: 0.0 };
        if state.is_none() {
            return Ok(seen);
        }
        seen.reward = match (columns.reward, action) {
            (Some(column), Some(_)) => table.number(column)?,
            (None, Some(_)) => 0.0,
            (column, None) => {
                column.and_then(|column| table.number(column).ok()).unwrap_or(f64::NAN)
            }
        };
        seen.group = self.group(table, tally)?;
        Ok(seen)
    }

    /// `None` if it is missing.
    #[inline(always)]
    pub(super) fn state(
        &mut self,
        table: &mut Table,
        column: usize,
        tally: &mut Tally,
    ) -> Result<Option<usize>, FileError> {
        if tally.has_bins() {
            return binned(table, column, tally);
        }
        self.known_states.read(table, column, || match is_missing(table, column, tally) {
            true => Ok(None),
            false => table.label(column, |text| tally.state(text)).map(Some),
        })
    }

    #[inline(always)]
    fn group(&mut self, table: &Table, tally: &mut Tally) -> Result<usize, FileError> {
        let Some(key) = &self.group else {
            return tally.pool().map_err(|cause| table.error(cause));
        };
        let column = key.columns[0];
        let mut read =
            || tally.group(&key.label(table)?).map_err(|cause| table.error_in(column, cause));
        if key.columns.len() == 1 { self.known_groups.read(table, column, read) } else { read() }
    }
}

fn is_missing(table: &Table, column: usize, tally: &Tally) -> bool {
    let text = table.text(column);
    table.is_blank(column)
        || (label_rule::missing(&text) == Some(Missing::Surely) && !tally.is_declared(&text))
}

/// A measurement's bin. A word is a state only if it was declared.
fn binned(table: &mut Table, column: usize, tally: &mut Tally) -> Result<Option<usize>, FileError> {
    if is_missing(table, column, tally) {
        return Ok(None);
    }
    let text = table.text(column);
    let is_plain = text.bytes().all(|byte| byte.is_ascii_digit() || byte == b'.');
    if (!is_plain || tally.has_numbered_states()) && tally.is_declared(&text) {
        return table.label(column, |text| tally.state(text)).map(Some);
    } else if label_rule::missing(&text).is_some() {
        let finding = format!("{} may mark a missing measurement", quoted(&text));
        let remedy = "empty such cells, or make it a state of its own with {states}";
        return Err(table.error_in(column, Message::from(finding).remedy(remedy)));
    }
    if !text.contains(|c: char| c.is_numeric()) {
        let finding = Message::from(format!("{} is no measurement", quoted(&text)));
        return Err(table.error_in(
            column,
            finding.remedy("if it is a state of its own, name it with {states} or {absorbing}"),
        ));
    }
    Ok(Some(tally.bin(table.number(column)?)))
}
