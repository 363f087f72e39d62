//! How a model's log was read, so that the next file needs no options. Part of the model file.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use crate::Decimal;
use crate::columns::Role;

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Habits {
    /// The titles that were not the usual ones.
    pub(crate) titles: BTreeMap<Role, String>,
    pub(crate) decimal: Option<Decimal>,
    pub(crate) sheet: Option<String>,
    /// As [`LogOptions::absorbing`](crate::LogOptions::absorbing) was given.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub(crate) absorbing: Vec<String>,
}

impl Habits {
    pub(crate) fn title(&self, role: Role) -> Option<&str> {
        self.titles.get(&role).map(String::as_str)
    }
}
