//! A model: learned from a log, stored, fitted and validated.

use std::path::PathBuf;

use arm_io::{ArmSet, Arms, Input, StoredModel, arm_text, write_file};
use learners::LearnError;
use planner::{PlanError, ValidateOptions};
use pyo3::prelude::*;
use reports::{Report, interval_figure};

use crate::keywords;
use crate::rendered::{Rendered, rendered, worded};
use crate::runtime::{interruptible, solving, value_error};
use crate::tables::frame::Source;
use crate::tables::reading::Learning;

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
            let text = arm_text(arm, arms.criterion, &path);
            text.and_then(|text| write_file(&path, text)).map_err(value_error)?;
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
