//! How a model's log was read, so that the next file needs no options. Part of the model file.

use std::collections::{BTreeMap, BTreeSet};

use serde::{Deserialize, Serialize};

use crate::Decimal;
use crate::bins::Bins;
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
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(crate) bins: Option<Bins>,
    /// As [`LogOptions::active`](crate::LogOptions::active) was given, and each action seen since.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(crate) active: Option<String>,
    #[serde(default, skip_serializing_if = "BTreeSet::is_empty")]
    pub(crate) actions: BTreeSet<String>,
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub(crate) blank_is_passive: bool,
}

impl Habits {
    pub(crate) fn title(&self, role: Role) -> Option<&str> {
        self.titles.get(&role).map(String::as_str)
    }
}
