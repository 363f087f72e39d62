//! Cutting a measurement into states.

use serde::{Deserialize, Serialize};

use crate::FileError;

/// Rising edges. Each bin holds its lower edge, and the two outer ones have no end.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(try_from = "Vec<f64>", into = "Vec<f64>")]
pub(crate) struct Bins {
    edges: Vec<f64>,
}

impl TryFrom<Vec<f64>> for Bins {
    type Error = String;

    /// `-inf` first and `inf` last are allowed, as pandas and R have them.
    fn try_from(mut edges: Vec<f64>) -> Result<Self, String> {
        if let Some([low, high]) = edges
            .array_windows()
            .find(|[low, high]| low.partial_cmp(high).is_none_or(|o| o.is_ge()))
        {
            return Err(format!("{high} follows {low}; give rising numbers, such as 120,140"));
        }
        edges.retain(|edge| edge.is_finite());
        if edges.is_empty() {
            return Err("there is no finite edge; give rising numbers, such as 120,140".to_owned());
        }
        Ok(Bins { edges: edges.into_iter().map(|edge| edge + 0.0).collect() })
    }
}

impl From<Bins> for Vec<f64> {
    fn from(bins: Bins) -> Self {
        bins.edges
    }
}

impl Bins {
    /// `None` if there are no edges.
    pub(crate) fn new(edges: &[f64]) -> Result<Option<Self>, FileError> {
        let bins = (!edges.is_empty()).then(|| Bins::try_from(edges.to_vec()));
        bins.transpose().map_err(|cause| FileError::in_option("bins", cause))
    }

    /// From the lowest bin to the highest. None has a comma, or looks like a date.
    pub(crate) fn labels(&self) -> Vec<String> {
        let inner = self.edges.array_windows().map(|[low, high]| format!("{low} to {high}"));
        let lowest = self.edges.first().map(|edge| format!("below {edge}"));
        let highest = self.edges.last().map(|edge| format!("{edge} and above"));
        lowest.into_iter().chain(inner).chain(highest).collect()
    }

    #[inline]
    pub(crate) fn number(&self, value: f64) -> usize {
        self.edges.partition_point(|&edge| edge <= value)
    }
}
