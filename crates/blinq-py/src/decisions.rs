//! Logs, plans and evaluations. Results cross as the command line's JSON, so both say the same.

use std::path::{Path, PathBuf};

use arm_io::{
    ArmSet, Arms, Input, LoadedPopulation, PendingFiles, ReadNote, StoredModel, arm_text,
    refuse_to_replace, write_file,
};
use learners::LearnError;
use planner::{EvaluateOptions, PlanError, PlanNote, PlanOptions, ValidateOptions};
use pyo3::prelude::*;
use reports::{Format, Report, interval_figure, plan_figure};

use crate::arms::Arrays;
use crate::keywords;
use crate::runtime::{criterion, interruptible, solving, value_error};
use crate::solve::Rules;
use crate::tables::frame::Source;
use crate::tables::reading::{Learning, Reading};

/// The JSON, the readable table, the same in HTML, and the notes.
type Rendered = (String, String, String, Vec<String>);

pub(crate) fn worded(notes: &[ReadNote]) -> Vec<String> {
    notes.iter().map(|note| keywords::note(&note.message())).collect()
}

fn rendered(report: &Report, reading: &[ReadNote]) -> Rendered {
    let mut notes = worded(reading);
    notes.extend(report.messages().iter().map(keywords::note));
    (report.render(Format::Json), report.render(Format::Table), report.to_html(), notes)
}

#[derive(FromPyObject)]
#[pyo3(from_item_all)]
struct Choosing {
    budget: usize,
    exclude: Vec<String>,
    exclude_tables: Vec<Source>,
    skip_negative: bool,
    tie_seed: Option<u64>,
    random_share: f64,
    rules: Rules,
    report: Option<PathBuf>,
    plot: Option<PathBuf>,
    /// The paths that the results must not replace.
    inputs: Vec<PathBuf>,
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
    rules: Rules,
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

    fn plot(&self, py: Python, path: PathBuf, level: f64, work_limit: Option<f64>) -> PyResult<()> {
        let mut model = self.0.model().clone();
        let figure = solving(py, work_limit, |flag, effort| {
            model.set_interrupt(flag);
            model.set_effort(effort);
            model.fit(Some(level)).map(|fits| interval_figure(&model, &fits, level))
        })?;
        write_file(path, figure.to_svg()).map_err(value_error)
    }

    /// The fitted arm of one group or type, which is also saved if there is a path.
    fn arm(&self, py: Python, group: Option<&str>, path: Option<PathBuf>) -> PyResult<Rendered> {
        let arms = interruptible(py, |_| {
            Arms::of_model(&self.0, group, "the model").map_err(keywords::error)
        })?;
        let arm = match &arms.set {
            ArmSet::Groups(groups) => {
                let labels =
                    wording::listed(groups.iter().map(|(label, _)| wording::quoted(label)));
                return Err(value_error(format!(
                    "the model has several arms; give one of {labels} as group"
                )));
            }
            ArmSet::One(arm) => arm,
            _ => return Err(value_error("a model has no such arms")),
        };
        if let Some(path) = path {
            write_file(&path, arm_text(arm, arms.criterion, &path)).map_err(value_error)?;
        }
        Ok(rendered(&Report::arm(arm, arms.criterion), &arms.notes))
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
        current: Option<Source>,
        reading: Reading,
        choosing: Choosing,
    ) -> PyResult<(Rendered, Option<String>)> {
        let (columns, table) = reading.options()?;
        let mut options = PlanOptions::new(choosing.budget);
        options.exclude = choosing.exclude;
        options.skip_negative = choosing.skip_negative;
        options.tie_seed = choosing.tie_seed;
        options.level = choosing.level;
        options.random_share = choosing.random_share;
        let inputs: Vec<&Path> = choosing.inputs.iter().map(Path::new).collect();
        let outputs: Vec<&Path> =
            choosing.report.iter().chain(&choosing.plot).map(Path::new).collect();
        refuse_to_replace(&inputs, &outputs).map_err(value_error)?;
        self.0.population.set_restriction(choosing.rules.restriction());
        let (cases, notes) = interruptible(py, |flag| {
            let read = || {
                let input = current.map(|source| source.open("the current states")).transpose()?;
                let name = input.as_ref().map(|input| input.name().to_owned()).unwrap_or_default();
                let (cases, mut notes) = match input {
                    Some(input) => {
                        self.0.read_cases(input.interrupt(flag.clone()), &columns, &table)?
                    }
                    None => self.0.last_cases("the model")?,
                };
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
        let (plan, page) = solving(py, choosing.work_limit, |flag, effort| {
            self.0.population.set_effort(effort);
            self.0.population.set_interrupt(flag);
            let plan = self.0.population.plan(&cases, &options)?;
            let page = choosing.report.as_ref().map(|_| self.0.page(&plan, options.level, &notes));
            Ok::<_, PlanError>((plan, page.transpose()?))
        })?;
        let mut files = PendingFiles::default();
        let picture = choosing.plot.map(|path| (path, plan_figure(&plan, options.level).to_svg()));
        for (path, text) in choosing.report.zip(page).into_iter().chain(picture) {
            files.add(path, text).map_err(value_error)?;
        }
        files.commit().map_err(value_error)?;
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
        self.0.population.set_restriction(simulating.rules.restriction());
        let evaluation = solving(py, simulating.work_limit, |flag, effort| {
            self.0.population.set_effort(effort);
            self.0.population.set_interrupt(flag);
            self.0.population.evaluate(&options)
        })?;
        let report = Report::evaluation(&evaluation, &options, self.0.population.criterion());
        Ok(rendered(&report, &self.0.notes))
    }
}
