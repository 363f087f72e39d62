//! What a log can and cannot tell.

mod absorbing;
mod association;
mod checks;
mod dependence;
mod finding;
mod summary;
mod thin_groups;

pub use checks::Assumption;
pub use finding::Finding;
pub use summary::Summary;

use crate::{LearnError, Model};

/// A check with a smaller p-value is a finding.
const ALARM: f64 = 0.01;
/// Independent rows seldom stretch an interval this much by chance.
const NOTABLE_STRETCH: f64 = 1.5;

/// How far a model's log bears out what the model assumes.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Review {
    p_values: Vec<(Assumption, f64)>,
    findings: Vec<Finding>,
}

impl Review {
    /// The chance of a departure as large as the log's if the assumption held. `None` where the log
    /// cannot tell, as one without identifiers and periods never can.
    pub fn p_value(&self, assumption: Assumption) -> Option<f64> {
        self.p_values
            .iter()
            .find(|(checked, _)| *checked == assumption)
            .map(|&(_, p_value)| p_value)
    }

    /// What the user should know.
    pub fn findings(&self) -> &[Finding] {
        &self.findings
    }
}

impl Model {
    /// Checks the model's assumptions against its log.
    ///
    /// # Errors
    /// A solve breaks down.
    pub fn review(&self) -> Result<Review, LearnError> {
        let summary = self.summarised()?;
        let mut findings = self.cautions()?;
        for check in summary.checks.iter().filter(|check| check.p_value < ALARM) {
            // The finding below says the same more plainly.
            if check.assumption == Assumption::Assignment && summary.nobody_has_both {
                continue;
            }
            findings.push(Finding::Contradicted {
                assumption: check.assumption,
                p_value: check.p_value,
                departure: check.departure.clone(),
            });
        }
        findings.extend(summary.nobody_has_both.then_some(Finding::NobodyHasBothActions));
        let stretch = summary.stretches().fold(1.0, f64::max);
        findings.extend((stretch >= NOTABLE_STRETCH).then_some(Finding::RowsAlike { stretch }));
        let p_values =
            summary.checks.iter().map(|check| (check.assumption, check.p_value)).collect();
        Ok(Review { p_values, findings })
    }

    /// The findings that another option would mend, and that anyone using the list should hear.
    #[doc(hidden)]
    pub fn cautions(&self) -> Result<Vec<Finding>, LearnError> {
        let label = |state: usize| self.states()[state].clone();
        let states: Vec<String> = absorbing::unfollowed(self).into_iter().map(label).collect();
        let unfollowed = (!states.is_empty()).then_some(Finding::Unfollowed { states });
        let reset = checks::reset(self).filter(|(p_value, _)| *p_value < ALARM);
        let reset = reset.map(|(_, departure)| Finding::NotReset { departure });
        let ends = (0..self.states().len()).any(|state| self.has_ended_in(state));
        let undiscounted = (ends && self.problem().criterion().is_average())
            .then_some(Finding::EndsWithNoDiscount);
        let findings = [
            unfollowed,
            absorbing::leaky_end(self),
            undiscounted,
            reset,
            self.untyped_rows(),
            thin_groups::finding(self)?,
        ];
        Ok(findings.into_iter().flatten().collect())
    }
}
