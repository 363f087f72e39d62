//! Logs, plans and evaluations. Results cross as the command line's JSON, so both say the same.

use std::path::PathBuf;

use arm_io::{Input, LoadedPopulation, ReadNote, StoredModel, write_file};
use learners::LearnError;
use planner::{EvaluateOptions, PlanError, PlanNote, PlanOptions, ValidateOptions};
use pyo3::prelude::*;
use reports::{Format, Report};

use crate::arms::Arrays;
use crate::keywords;
use crate::runtime::{criterion, interruptible, solving, value_error};
use crate::tables::frame::Source;
use crate::tables::reading::{Learning, Reading};

/// The JSON, the readable table and the notes.
type Rendered = (String, String, Vec<String>);

pub(crate) fn worded(notes: &[ReadNote]) -> Vec<String> {
    notes.iter().map(|note| keywords::note(&note.message())).collect()
}

fn rendered(report: &Report, reading: &[ReadNote]) -> Rendered {
    let mut notes = worded(reading);
    notes.extend(report.messages().iter().map(keywords::note));
    (report.render(Format::Json), report.render(Format::Table), notes)
}

#[derive(FromPyObject)]
#[pyo3(from_item_all)]
struct Choosing {
    budget: usize,
    exclude: Vec<String>,
    exclude_tables: Vec<Source>,
    skip_negative: bool,
    tie_seed: Option<u64>,
    level: f64,
    work_limit: Option<f64>,
}

#[derive(FromPyObject)]
#[pyo3(from_item_all)]
struct Simulating {
    arms: u64,
    budget: u64,
    skip_negative: bool,
    steps: Option<u64>,
    runs: u64,
    seed: u64,
    work_limit: Option<f64>,
}

#[derive(FromPyObject)]
#[pyo3(from_item_all)]
struct Validating {
    budget: u64,
    skip_negative: bool,
    level: f64,
    work_limit: Option<f64>,
}

#[pyclass(frozen, module = "blinq._native")]
pub(crate) struct Model(pub(crate) StoredModel);

#[pymethods]
impl Model {
    #[staticmethod]
    fn learn(
        py: Python,
        log: Source,
        learning: Learning,
        earlier: Option<&Model>,
    ) -> PyResult<(Self, Vec<String>)> {
        let options = learning.options(py)?;
        let earlier = earlier.map(|model| &model.0);
        let (stored, notes) = interruptible(py, |flag| {
            let input = log.open("the log").map_err(keywords::error)?.interrupt(flag);
            arm_io::read_log(input, &options, earlier).map_err(keywords::error)
        })?;
        Ok((Model(stored), worded(&notes)))
    }

    #[staticmethod]
    fn from_text(text: &str) -> PyResult<Self> {
        StoredModel::read(Input::from_bytes("the pickled model", text))
            .map(Model)
            .map_err(value_error)
    }

    #[staticmethod]
    fn load(py: Python, path: PathBuf) -> PyResult<Self> {
        interruptible(py, |flag| StoredModel::read(Input::open(path)?.interrupt(flag))).map(Model)
    }

    fn text(&self) -> String {
        self.0.to_text()
    }

    fn save(&self, path: PathBuf, forget_arms: bool) -> PyResult<()> {
        let text = if forget_arms { self.0.clone().without_arms().to_text() } else { self.text() };
        write_file(path, text).map_err(value_error)
    }

    fn fit(&self, py: Python, level: f64, work_limit: Option<f64>) -> PyResult<Rendered> {
        let mut model = self.0.model().clone();
        solving(py, work_limit, |flag, effort| {
            model.set_interrupt(flag);
            model.set_effort(effort);
            let report = Report::learned(&model, &model.fit(Some(level))?, level);
            Ok::<_, LearnError>(rendered(&report.reviewed(&model.review()?), &[]))
        })
    }

    fn validate(&self, py: Python, validating: Validating) -> PyResult<Rendered> {
        let mut options = ValidateOptions::new(validating.budget);
        options.skip_negative = validating.skip_negative;
        options.level = validating.level;
        let model = self.0.model();
        let mut population = planner::Population::of_model(model.clone());
        solving(py, validating.work_limit, |flag, effort| {
            population.set_interrupt(flag);
            population.set_effort(effort);
            let report = Report::validation(&population.validate(&options)?, &options, model);
            Ok::<_, PlanError>(rendered(&report, &[]))
        })
    }
}

#[pyclass(module = "blinq._native")]
pub(crate) struct Population(LoadedPopulation);

#[pymethods]
impl Population {
    #[staticmethod]
    fn of_model(model: &Model, discount: Option<f64>) -> PyResult<Self> {
        let criterion = discount.map(|given| criterion(Some(given))).transpose()?;
        Ok(Population(LoadedPopulation::of_model(&model.0, criterion)))
    }

    #[staticmethod]
    fn of_arms(
        arrays: Arrays,
        states: Option<Vec<String>>,
        discount: Option<f64>,
    ) -> PyResult<Self> {
        let arms = arrays.slices()?.to_arms(states).map_err(value_error)?;
        Ok(Population(LoadedPopulation::of_arms(arms.under(criterion(discount)?))))
    }

    /// The note on rows that were rescaled, which is all that arrays can need.
    fn rescaled(&self) -> Option<String> {
        worded(&self.0.notes).pop()
    }

    /// Also gives the note on exclusions that match no arm, if any do.
    fn plan(
        &mut self,
        py: Python,
        current: Source,
        reading: Reading,
        choosing: Choosing,
    ) -> PyResult<(Rendered, Option<String>)> {
        let (columns, table) = reading.options()?;
        let mut options = PlanOptions::new(choosing.budget);
        options.exclude = choosing.exclude;
        options.skip_negative = choosing.skip_negative;
        options.tie_seed = choosing.tie_seed;
        options.level = choosing.level;
        let (cases, notes) = interruptible(py, |flag| {
            let read = || {
                let input = current.open("the current states")?.interrupt(flag.clone());
                let name = input.name().to_owned();
                let (cases, mut notes) = self.0.read_cases(input, &columns, &table)?;
                for source in choosing.exclude_tables {
                    let input = source.open("the exclusions")?.interrupt(flag.clone());
                    let (listed, more) = self.0.read_exclusions(input, &name, &columns, &table)?;
                    options.exclude.extend(listed);
                    notes.extend(more);
                }
                Ok((cases, notes))
            };
            read().map_err(keywords::error)
        })?;
        let plan = solving(py, choosing.work_limit, |flag, effort| {
            self.0.population.set_effort(effort);
            self.0.population.set_interrupt(flag);
            self.0.population.plan(&cases, &options)
        })?;
        let is_unmatched = |note: &&PlanNote| matches!(note, PlanNote::UnmatchedExclusions { .. });
        let unmatched =
            plan.findings.iter().find(is_unmatched).map(|note| keywords::note(&note.message()));
        Ok((rendered(&Report::plan(&plan), &[self.0.notes.clone(), notes].concat()), unmatched))
    }

    fn evaluate(&mut self, py: Python, simulating: Simulating) -> PyResult<Rendered> {
        let mut options = EvaluateOptions::new(simulating.arms, simulating.budget);
        options.skip_negative = simulating.skip_negative;
        options.steps = simulating.steps;
        options.runs = simulating.runs;
        options.seed = simulating.seed;
        let evaluation = solving(py, simulating.work_limit, |flag, effort| {
            self.0.population.set_effort(effort);
            self.0.population.set_interrupt(flag);
            self.0.population.evaluate(&options)
        })?;
        let report = Report::evaluation(&evaluation, &options, self.0.population.criterion());
        Ok(rendered(&report, &self.0.notes))
    }
}
