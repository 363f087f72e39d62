//! The arms that a plan is made for.

pub(crate) mod current;
mod past;

use std::path::Path;
use std::sync::Arc;

use arm_model::{Criterion, Restriction};
use learners::{Finding, Model};
use planner::{Case, Plan, PlanError, PlanNote, Population};
use wording::Message;

use crate::columns::{Role, group_column};
use crate::stored::habits::Habits;
use crate::stored::history::History;
use crate::{
    ArmOptions, ArmSet, Arms, Columns, FileError, Input, ReadNote, StoredModel, TableOptions,
    is_model,
};

/// A population, and how a table of current states names its groups.
#[derive(Clone, Debug)]
pub struct LoadedPopulation {
    /// What to plan for and evaluate.
    pub population: Population,
    /// What was repaired or assumed in reading it.
    pub notes: Vec<ReadNote>,
    groups: Groups,
    habits: Habits,
    history: Option<Arc<History>>,
}

#[derive(Clone, Debug)]
enum Groups {
    One,
    Column(String),
    /// The groups are the positions in a stack.
    Positions,
}

impl LoadedPopulation {
    /// The groups of a model, under its own criterion unless another is given.
    pub fn of_model(stored: &StoredModel, criterion: Option<Criterion>) -> Self {
        let model = stored.model().clone();
        let criterion = criterion.unwrap_or(model.problem().criterion());
        LoadedPopulation {
            population: Population::of_model(model.with_criterion(criterion)),
            notes: Vec::new(),
            groups: stored.by().map_or(Groups::One, |by| Groups::Column(by.to_owned())),
            habits: stored.habits.clone(),
            history: stored.history.clone(),
        }
    }

    /// Arms that are all alike, or one group for each arm of a stack.
    pub fn of_arms(Arms { set, criterion, notes }: Arms) -> Self {
        let (population, groups) = match set {
            ArmSet::One(arm) => (Population::of_arm(arm, criterion), Groups::One),
            ArmSet::Groups(groups) => {
                (Population::of_groups(groups, criterion), Groups::Column("group".to_owned()))
            }
            ArmSet::Stack(stack) => {
                let groups = stack.arms().enumerate().map(|(at, arm)| (at.to_string(), arm));
                (Population::of_groups(groups.collect(), criterion), Groups::Positions)
            }
        };
        LoadedPopulation { population, notes, groups, habits: Habits::default(), history: None }
    }

    /// A model file, or arms as [`Arms::open`] takes them. `criterion` overrides the file's.
    ///
    /// # Errors
    /// As [`Arms::open`] and [`StoredModel::read`], or a model comes with options for arms.
    pub fn open(
        path: impl AsRef<Path>,
        options: &ArmOptions,
        criterion: Option<Criterion>,
    ) -> Result<Self, FileError> {
        let path = path.as_ref();
        let is_readable = Input::exists(path);
        let arms = match is_readable.then(|| Input::open(path)).transpose()? {
            None => Arms::open(path, options)?,
            Some(input) if !is_model(&input) => Arms::read(input, options)?,
            Some(input) => {
                options.refuse_unused(input.name(), false, false)?;
                return Ok(Self::of_model(&StoredModel::read(input)?, criterion));
            }
        };
        let criterion = criterion.unwrap_or(arms.criterion);
        Ok(Self::of_arms(arms.under(criterion)))
    }

    /// Reads the present state of each arm. Unless `columns` names the group column, it is the
    /// model's own, or for a stack the column of identifiers.
    ///
    /// # Errors
    /// As [`read_current`](crate::read_current), or a group column is named and there are no groups.
    pub fn read_cases(
        &self,
        input: Input,
        columns: &Columns,
        options: &TableOptions,
    ) -> Result<(Vec<Case>, Vec<ReadNote>), FileError> {
        let group = match (&self.groups, columns.by.as_deref()) {
            (Groups::One, Some(_)) => {
                let message = Message::from("the model has no groups").remedy("leave out {by}");
                return Err(FileError::in_file(input.name(), message));
            }
            (Groups::One, None) => None,
            (_, Some(title)) => Some(group_column(title)),
            (Groups::Column(title), None) => Some(group_column(title)),
            (Groups::Positions, None) => Some(current::wanted(columns, &self.habits, Role::Arm)),
        };
        let states = self.population.model().map_or(&[][..], |model| model.states());
        let (cases, notes) =
            current::read_cases(input, columns, group, (&self.habits, states), options)?;
        Ok(self.with_past_actions(cases, notes))
    }

    /// Each arm of a model's log, in the state of its last row. `name` is the model's, for messages.
    ///
    /// # Errors
    /// This is not a model that has kept the last rows of a log by period.
    pub fn last_cases(&self, name: &str) -> Result<(Vec<Case>, Vec<ReadNote>), FileError> {
        let Some((history, model)) = self.history.as_ref().zip(self.population.model()) else {
            let finding = "it does not hold each arm's last row, as a model of a log by period does unless it has forgotten its arms";
            return Err(FileError::in_file(
                name,
                Message::from(finding).remedy("give a table of current states"),
            ));
        };
        let (cases, note) =
            past::last_cases(history, model, matches!(self.groups, Groups::Column(_)));
        Ok(self.with_past_actions(cases, vec![note]))
    }

    /// A plan of this population as one HTML page. Its warnings are the notes on what was read, the
    /// plan's, and what the checks of a model's log found.
    ///
    /// # Errors
    /// A solve breaks down.
    pub fn page(&self, plan: &Plan, level: f64, notes: &[ReadNote]) -> Result<String, PlanError> {
        let model = self.population.model();
        let review = model.map(Model::review).transpose()?.unwrap_or_default();
        let mut warnings: Vec<Message> =
            self.notes.iter().chain(notes).map(ReadNote::message).collect();
        let is_new =
            |finding: &&Finding| !plan.findings.contains(&PlanNote::Model((*finding).clone()));
        warnings.extend(review.findings().iter().filter(is_new).map(Finding::message));
        Ok(reports::plan_page(plan, model, level, &warnings))
    }

    /// Only types need an arm's past, and a [restriction](Population::set_restriction) that was set
    /// beforehand.
    fn with_past_actions(
        &self,
        mut cases: Vec<Case>,
        mut notes: Vec<ReadNote>,
    ) -> (Vec<Case>, Vec<ReadNote>) {
        let (history, model) = (self.history.as_deref(), self.population.model());
        let restriction = self.population.restriction();
        if let Some(restriction) = restriction {
            notes.extend(past::recall_actions(&mut cases, history, model, restriction));
        }
        if let (Some(Restriction::Cooldown(1..)), Some((history, model))) =
            (restriction, history.zip(model))
        {
            notes.extend(past::thin_last_period(history, model));
        }
        if let Some(model) = model.filter(|model| restriction.is_some() || model.types().is_some())
        {
            notes.extend(past::strangers(&cases, history, model));
        }
        (cases, notes)
    }

    /// Reads a list of arms to leave out, with the options of the current states, which are named
    /// `current_name`. The option for the sheet applies if this is another workbook that has it.
    ///
    /// # Errors
    /// As [`read_identifiers`](crate::read_identifiers).
    pub fn read_exclusions(
        &self,
        input: Input,
        current_name: &str,
        columns: &Columns,
        options: &TableOptions,
    ) -> Result<(Vec<String>, Vec<ReadNote>), FileError> {
        let mut options = options.clone();
        let input = input.beside(current_name, &mut options);
        current::read_list(input, columns, &self.habits, &options)
    }
}
