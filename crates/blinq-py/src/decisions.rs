//! Logs, plans and evaluations. Results cross as the command line's JSON, so both say the same.

use std::path::PathBuf;

use arm_io::{
    Columns, FileError, Format, Input, LogOptions, Report, RewardSource, StoredModel, TableOptions,
    read_current, write_file,
};
use planner::{EvaluateOptions, PlanOptions};
use pyo3::prelude::*;

use crate::arms::Arrays;
use crate::runtime::{criterion, interruptible, value_error};

/// The JSON, the readable table and the notes.
type Rendered = (String, String, Vec<String>);

fn rendered(report: &Report, notes: Vec<String>) -> Rendered {
    (report.render(Format::Json), report.render(Format::Table), [&notes, report.notes()].concat())
}

#[derive(FromPyObject)]
enum Source {
    Path(PathBuf),
    Columns(Vec<(String, Vec<String>)>),
}

impl Source {
    fn open(&self, name: &str) -> Result<Input, FileError> {
        match self {
            Source::Path(path) => Input::open(path),
            Source::Columns(columns) => Input::from_columns(name, columns),
        }
    }
}

/// Titles of the arm, time, state, action, reward, next-state and group columns.
type Titles = [Option<String>; 7];

fn columns([arm, time, state, action, reward, next_state, by]: Titles) -> Columns {
    let mut columns = Columns::default();
    (columns.arm, columns.time, columns.state, columns.action) = (arm, time, state, action);
    (columns.reward, columns.next_state, columns.by) = (reward, next_state, by);
    columns
}

#[derive(FromPyObject)]
#[pyo3(from_item_all)]
struct Learning {
    titles: Titles,
    discount: Option<f64>,
    rewards: Option<Vec<(String, [f64; 2])>>,
    states: Vec<String>,
    rested: bool,
    shrink: Option<f64>,
    period: Option<f64>,
    date_order: Option<String>,
    decimal: Option<String>,
    sheet: Option<String>,
    max_states: Option<usize>,
    max_groups: Option<usize>,
}

impl Learning {
    fn options(self) -> PyResult<LogOptions> {
        let mut options = LogOptions::default();
        (options.columns, options.rewards) =
            (columns(self.titles), self.rewards.map(RewardSource::ByLabel));
        options.criterion =
            self.discount.is_some().then(|| criterion(self.discount)).transpose()?;
        (options.states, options.rested, options.shrink, options.period) =
            (self.states, self.rested, self.shrink, self.period);
        options.date_order = self
            .date_order
            .map(|order| order.parse())
            .transpose()
            .map_err(|cause: String| value_error(cause))?;
        options.table.decimal = self
            .decimal
            .map(|mark| mark.parse())
            .transpose()
            .map_err(|cause: String| value_error(cause))?;
        options.table.sheet = self.sheet;
        options.max_states = self.max_states.unwrap_or(options.max_states);
        options.max_groups = self.max_groups.unwrap_or(options.max_groups);
        Ok(options)
    }
}

#[pyclass(frozen, module = "blinq._native")]
pub(crate) struct Model(StoredModel);

#[pymethods]
impl Model {
    #[staticmethod]
    fn learn(
        py: Python,
        log: Source,
        learning: Learning,
        earlier: Option<&Model>,
    ) -> PyResult<(Self, Vec<String>)> {
        let (options, earlier) = (learning.options()?, earlier.map(|model| &model.0));
        let (stored, notes) = interruptible(py, |flag| {
            arm_io::learn(log.open("the log")?.interrupt(flag), &options, earlier)
        })?;
        Ok((Model(stored), notes))
    }

    #[staticmethod]
    fn from_text(text: &str) -> PyResult<Self> {
        StoredModel::read(Input::from_bytes("the pickled model", text))
            .map(Model)
            .map_err(value_error)
    }

    #[staticmethod]
    fn load(path: PathBuf) -> PyResult<Self> {
        Input::open(path).and_then(StoredModel::read).map(Model).map_err(value_error)
    }

    fn text(&self) -> String {
        self.0.to_text()
    }

    fn save(&self, path: PathBuf, forget_arms: bool) -> PyResult<()> {
        let text = if forget_arms { self.0.clone().without_arms().to_text() } else { self.text() };
        write_file(path, text).map_err(value_error)
    }

    fn by(&self) -> Option<&str> {
        self.0.by()
    }

    fn fit(&self, py: Python, level: f64) -> PyResult<Rendered> {
        let mut model = self.0.model().clone();
        interruptible(py, |flag| {
            model.set_interrupt(flag);
            model
                .fit(Some(level))
                .map(|fits| rendered(&Report::learned(&model, &fits, level), Vec::new()))
        })
    }
}

#[pyclass(module = "blinq._native")]
pub(crate) struct Population(planner::Population);

#[pymethods]
impl Population {
    #[staticmethod]
    fn of_model(model: &Model, discount: Option<f64>) -> PyResult<Self> {
        let model = model.0.model().clone();
        let criterion = criterion(discount.or(Some(model.problem().criterion().discount())))?;
        Ok(Population(planner::Population::of_model(model.with_criterion(criterion))))
    }

    #[staticmethod]
    fn of_arms(
        arrays: Arrays,
        states: Option<Vec<String>>,
        discount: Option<f64>,
    ) -> PyResult<Self> {
        let slices = arrays.slices()?;
        let labelled = |arm: arm_model::Arm| {
            Ok(if let Some(states) = &states { arm.with_labels(states)? } else { arm })
        };
        let group = |position: usize| {
            slices.with_arm(position, labelled).map(|arm| (position.to_string(), arm))
        };
        let groups =
            (0..slices.size.0).map(group).collect::<Result<_, _>>().map_err(value_error)?;
        Ok(Population(planner::Population::of_groups(groups, criterion(discount)?)))
    }

    fn plan(
        &mut self,
        py: Python,
        current: Source,
        titles: Titles,
        choice: (usize, Vec<String>, bool, Option<u64>, f64),
    ) -> PyResult<Rendered> {
        let (budget, exclude, skip_negative, tie_seed, level) = choice;
        let mut options = PlanOptions::new(budget);
        (options.exclude, options.skip_negative, options.tie_seed, options.level) =
            (exclude, skip_negative, tie_seed, level);
        let (cases, notes) = interruptible(py, |flag| {
            read_current(
                current.open("the current states")?.interrupt(flag),
                &columns(titles),
                &TableOptions::default(),
            )
        })?;
        interruptible(py, |flag| {
            self.0.set_interrupt(flag);
            self.0.plan(&cases, &options).map(|plan| rendered(&Report::plan(&plan), notes))
        })
    }

    fn evaluate(
        &mut self,
        py: Python,
        size: (u64, u64, bool),
        length: (Option<u64>, u64, u64),
    ) -> PyResult<Rendered> {
        let ((arms, budget, skip_negative), (steps, runs, seed)) = (size, length);
        let mut options = EvaluateOptions::new(arms, budget);
        (options.skip_negative, options.steps, options.runs, options.seed) =
            (skip_negative, steps, runs, seed);
        interruptible(py, |flag| {
            self.0.set_interrupt(flag);
            let report = |evaluation| Report::evaluation(&evaluation, &options, self.0.criterion());
            self.0.evaluate(&options).map(|evaluation| rendered(&report(evaluation), Vec::new()))
        })
    }
}
