//! How to read a log.

use arm_model::Criterion;
use learners::Types;

use crate::{Columns, DateOrder, PeriodForm, RewardLayout, RewardSource, TableOptions};

/// What a log may need said about it. When a model is updated, what is not said here stays as it
/// was in the model.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct LogOptions {
    /// The titles of the columns.
    pub columns: Columns,
    /// The criterion. The default is average reward.
    pub criterion: Option<Criterion>,
    /// Rewards per state, instead of a reward column.
    pub rewards: Option<RewardSource>,
    /// For a file of rewards that can be read in several ways.
    pub reward_layout: Option<RewardLayout>,
    /// States that the log may not show. If these are all the states, they also give their order.
    pub states: Vec<String>,
    /// Rising edges at which to cut the state column, if that is a measurement. Each bin holds its
    /// lower edge. No edges says that every value is a state, however many there are.
    pub bins: Option<Vec<f64>>,
    /// The label of the active action, or several with commas between them. Any other is passive.
    pub active: Option<String>,
    /// Takes a missing action as the passive one, rather than as not known.
    pub blank_is_passive: bool,
    /// See [`Problem::reset`](learners::Problem::reset).
    pub reset: bool,
    /// See [`Model::with_types`](learners::Model::with_types). The default is one type.
    pub types: Option<Types>,
    /// Declares that passive steps stay put and earn nothing.
    pub rested: bool,
    /// States that no arm leaves, each as `STATE` or `STATE=REWARD`. Those that the log shows to be
    /// so are found anyway, unless `none` is among these.
    pub absorbing: Vec<String>,
    /// See [`Model::shrink`](learners::Model::shrink). The default is 0.
    pub shrink: Option<f64>,
    /// Uses [`Model::shrink_auto`](learners::Model::shrink_auto), whatever `shrink` is.
    pub shrink_auto: bool,
    /// The time from one period to the next, in days for dates. A gap within 45% of it is a
    /// transition, and any other starts none. By default it is the shortest gap between two rows of an arm.
    pub period: Option<f64>,
    /// For dates such as `01/02/2026`.
    pub date_order: Option<DateOrder>,
    /// For any periods that can be read in several ways. It overrides `date_order`.
    pub period_form: Option<PeriodForm>,
    /// The default is 500, so that an identifier taken for the state is refused at once.
    pub max_states: usize,
    /// The default is 10,000.
    pub max_groups: usize,
    /// For the numbers, and for .xlsx files.
    pub table: TableOptions,
}

impl Default for LogOptions {
    fn default() -> Self {
        LogOptions {
            columns: Columns::default(),
            criterion: None,
            rewards: None,
            reward_layout: None,
            states: Vec::new(),
            bins: None,
            active: None,
            blank_is_passive: false,
            reset: false,
            types: None,
            rested: false,
            absorbing: Vec::new(),
            shrink: None,
            shrink_auto: false,
            period: None,
            date_order: None,
            period_form: None,
            max_states: 500,
            max_groups: 10_000,
            table: TableOptions::default(),
        }
    }
}
