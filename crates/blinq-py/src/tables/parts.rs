//! The steps of learning from a log that lies on many workers. `_dask.py` puts them in order.

use arm_io::parts::Parts;
use arm_io::{FileError, Input, LogOptions};
use numpy::{IntoPyArray, PyArray1};
use pyo3::prelude::*;

use crate::keywords;
use crate::model::Model;
use crate::rendered::worded;
use crate::runtime::interruptible;
use crate::tables::frame::Table;
use crate::tables::reading::Learning;

const NAME: &str = "the log";

#[pyclass(frozen, module = "blinq._native")]
pub(crate) struct LogParts {
    options: LogOptions,
    earlier: Option<Py<Model>>,
}

impl LogParts {
    fn parts(&self) -> Parts<'_> {
        Parts::new(NAME, &self.options, self.earlier.as_ref().map(|model| &model.get().0))
    }

    fn reading<T: Send>(
        &self,
        py: Python,
        table: Table,
        work: impl FnOnce(Parts, Input) -> Result<T, FileError> + Send,
    ) -> PyResult<T> {
        interruptible(py, |flag| {
            work(self.parts(), table.into_input(NAME).interrupt(flag)).map_err(keywords::error)
        })
    }
}

#[pymethods]
impl LogParts {
    #[new]
    fn new(py: Python, learning: Learning, earlier: Option<Py<Model>>) -> PyResult<Self> {
        Ok(LogParts { options: learning.options(py)?, earlier })
    }

    fn arm_hashes<'py>(
        &self,
        py: Python<'py>,
        table: Table,
    ) -> PyResult<Option<Bound<'py, PyArray1<u32>>>> {
        let rows = table.rows;
        let hashes = self.reading(py, table, |parts, input| parts.arm_hashes(input, rows))?;
        Ok(hashes.map(|hashes| hashes.into_pyarray(py)))
    }

    fn survey(&self, py: Python, table: Table) -> PyResult<String> {
        self.reading(py, table, |parts, input| parts.survey(input))
    }

    fn decide(&self, py: Python, surveys: Vec<String>) -> PyResult<(String, Vec<String>)> {
        let (decision, notes) =
            interruptible(py, |_| self.parts().decide(&surveys).map_err(keywords::error))?;
        Ok((decision, worded(&notes)))
    }

    fn tally(
        &self,
        py: Python,
        table: Table,
        decision: Option<&str>,
    ) -> PyResult<(String, Vec<String>)> {
        let (tally, notes) =
            self.reading(py, table, |parts, input| parts.tally(input, decision))?;
        Ok((tally, worded(&notes)))
    }

    fn merge(
        &self,
        py: Python,
        tallies: Vec<String>,
        decision: Option<&str>,
    ) -> PyResult<(Model, Vec<String>)> {
        let (stored, notes) = interruptible(py, |flag| {
            self.parts().merge(&tallies, decision, flag).map_err(keywords::error)
        })?;
        Ok((Model(stored), worded(&notes)))
    }
}
