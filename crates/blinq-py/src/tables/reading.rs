//! The options of the readers, as Python gives them.

use std::path::PathBuf;
use std::str::FromStr;

use arm_io::{Columns, LogOptions, RewardSource, TableOptions};
use pyo3::prelude::*;

use crate::runtime::{criterion, value_error};
use crate::tables::frame::Table;

fn parsed<T: FromStr<Err = String>>(name: Option<String>) -> PyResult<Option<T>> {
    name.map(|name| name.parse()).transpose().map_err(value_error)
}

#[derive(FromPyObject)]
enum Rewards {
    /// As on the command line.
    Text(String),
    File(PathBuf),
    Table(Table),
    ByLabel(Vec<(String, [f64; 2])>),
}

impl Rewards {
    fn source(self, py: Python) -> PyResult<RewardSource> {
        Ok(match self {
            Rewards::Text(text) => text.parse().map_err(value_error)?,
            Rewards::File(path) => RewardSource::File(path),
            Rewards::Table(table) => RewardSource::Columns(table.into_cells(py)?),
            Rewards::ByLabel(pairs) => RewardSource::ByLabel(pairs),
        })
    }
}

/// How to read a table. Each key but `by` may be left out.
#[derive(FromPyObject)]
pub(crate) struct Reading {
    #[pyo3(item, default)]
    arm_column: Option<String>,
    #[pyo3(item, default)]
    time_column: Option<String>,
    #[pyo3(item, default)]
    state_column: Option<String>,
    #[pyo3(item, default)]
    action_column: Option<String>,
    #[pyo3(item, default)]
    reward_column: Option<String>,
    #[pyo3(item, default)]
    next_state_column: Option<String>,
    #[pyo3(item, default)]
    count_column: Option<String>,
    #[pyo3(item)]
    by: Option<String>,
    #[pyo3(item, default)]
    decimal: Option<String>,
    #[pyo3(item, default)]
    sheet: Option<String>,
    #[pyo3(item, default)]
    quoting: Option<String>,
}

impl Reading {
    pub(crate) fn options(self) -> PyResult<(Columns, TableOptions)> {
        let mut columns = Columns::default();
        columns.arm = self.arm_column;
        columns.time = self.time_column;
        columns.state = self.state_column;
        columns.action = self.action_column;
        columns.reward = self.reward_column;
        columns.next_state = self.next_state_column;
        columns.count = self.count_column;
        columns.by = self.by;
        let mut table = TableOptions::default();
        table.decimal = parsed(self.decimal)?;
        table.sheet = self.sheet;
        table.quoting = parsed(self.quoting)?;
        Ok((columns, table))
    }
}

#[derive(FromPyObject)]
#[pyo3(from_item_all)]
pub(crate) struct Learning {
    reading: Reading,
    discount: Option<f64>,
    rewards: Option<Rewards>,
    reward_layout: Option<String>,
    states: Vec<String>,
    active: Option<String>,
    bins: Option<Vec<f64>>,
    blank_is_passive: bool,
    reset: bool,
    types: Option<String>,
    rested: bool,
    absorbing: Vec<String>,
    shrink: Option<f64>,
    shrink_auto: bool,
    period: Option<f64>,
    date_order: Option<String>,
    max_states: Option<usize>,
    max_groups: Option<usize>,
}

impl Learning {
    pub(crate) fn options(self, py: Python) -> PyResult<LogOptions> {
        let mut options = LogOptions::default();
        (options.columns, options.table) = self.reading.options()?;
        options.rewards = self.rewards.map(|rewards| rewards.source(py)).transpose()?;
        options.reward_layout = parsed(self.reward_layout)?;
        options.criterion = self.discount.map(|given| criterion(Some(given))).transpose()?;
        options.states = self.states;
        options.active = self.active;
        options.bins = self.bins;
        options.blank_is_passive = self.blank_is_passive;
        options.reset = self.reset;
        options.types = parsed(self.types)?;
        options.rested = self.rested;
        options.absorbing = self.absorbing;
        options.shrink = self.shrink;
        options.shrink_auto = self.shrink_auto;
        options.period = self.period;
        options.period_form = parsed(self.date_order)?;
        options.max_states = self.max_states.unwrap_or(options.max_states);
        options.max_groups = self.max_groups.unwrap_or(options.max_groups);
        Ok(options)
    }
}
