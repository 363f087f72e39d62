//! Which columns of a log to read: those named now, those that the model remembers, or the usual.

use table_io::table::{Header, Table, Wanted};
use wording::Message;

use super::{Job, counted, wide};
use crate::columns::{Role, group_column};
use crate::stored::habits::Habits;
use crate::{Columns, FileError, Input, key};

const ROLES: [Role; 6] =
    [Role::Arm, Role::Time, Role::State, Role::Action, Role::Reward, Role::NextState];

/// What one row of a log is.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Form {
    Transitions,
    /// An arm in a period.
    Periods,
    /// An arm, with a column for each period.
    Wide,
}

pub(super) struct Titles<'a> {
    job: Job<'a>,
}

impl<'a> Titles<'a> {
    pub(super) fn new(job: Job<'a>) -> Self {
        Titles { job }
    }

    fn columns(&self) -> &'a Columns {
        &self.job.options.columns
    }

    fn earlier_habits(&self) -> Option<&'a Habits> {
        self.job.earlier.map(|earlier| &earlier.habits)
    }

    pub(super) fn by(&self) -> Option<&'a str> {
        self.columns().by.as_deref().or(self.job.earlier.and_then(|earlier| earlier.by()))
    }

    pub(super) fn given(&self, role: Role) -> Option<&'a str> {
        self.columns().given(role)
    }

    pub(super) fn remembered(&self, role: Role) -> Option<&'a str> {
        self.earlier_habits()?.title(role)
    }

    pub(super) fn wanted(&self, role: Role) -> Wanted<'a> {
        self.columns().wanted(role, self.remembered(role).into_iter().chain([role.usual_title()]))
    }

    pub(super) fn all(&self) -> Vec<Wanted<'a>> {
        let of_role = |role| Wanted { may_be_many: role == Role::State, ..self.wanted(role) };
        let mut wanted = key::searched(of_role(Role::Arm));
        wanted.extend(ROLES.into_iter().filter(|&role| role != Role::Arm).map(of_role));
        wanted.extend(self.by().map(group_column).into_iter().flat_map(key::searched));
        wanted.extend(counted::wanted(self));
        wanted
    }

    pub(super) fn open(&self, mut input: Input) -> Result<(Table, Header), FileError> {
        if self.columns().by.is_some() && self.job.earlier.is_some_and(|model| model.by.is_none()) {
            let message = Message::from("the model to update is pooled")
                .remedy("leave out {by}, or learn afresh");
            return Err(FileError::in_file(input.name(), message));
        }
        let mut options = self.job.options.table.clone();
        let habits = self.earlier_habits().cloned().unwrap_or_default();
        if options.sheet.is_none() && habits.sheet.is_some() {
            options.sheet = habits.sheet;
            input = input.if_it_has_the_sheet();
        }
        let (mut table, header) = Table::with_header(input, &options, &self.all())?;
        table.numbers.presume(habits.decimal);
        Ok((table, header))
    }

    pub(super) fn continues_a_model(&self) -> bool {
        self.job.earlier.is_some()
    }

    pub(super) fn form(&self, header: &Header) -> Result<Form, FileError> {
        if !wide::visits(header, self)?.is_empty() {
            return Ok(Form::Wide);
        }
        let has = |wanted: Wanted| header.find(&wanted).map(|column| column.is_some());
        let was_panel = has(Role::Time.titled(self.remembered(Role::Time)))?
            && self.remembered(Role::NextState).is_none();
        let is_panel = self.given(Role::NextState).is_none()
            && (self.given(Role::Time).is_some()
                || was_panel
                || !has(self.wanted(Role::NextState))?);
        Ok(if is_panel { Form::Periods } else { Form::Transitions })
    }

    /// What to remember for the next log.
    pub(super) fn habits(&self) -> Habits {
        let mut habits = self.earlier_habits().cloned().unwrap_or_default();
        for role in ROLES.into_iter().chain([Role::Count]) {
            habits.titles.extend(self.given(role).map(|title| (role, title.to_owned())));
        }
        habits.sheet = self.job.options.table.sheet.clone().or(habits.sheet);
        habits.blank_is_passive |= self.job.options.blank_is_passive;
        habits.active = self.job.options.active.clone().or(habits.active);
        if !self.job.options.absorbing.is_empty() {
            habits.absorbing = self.job.options.absorbing.clone();
        }
        habits
    }
}
