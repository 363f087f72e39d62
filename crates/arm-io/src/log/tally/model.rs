//! From a tally to a model.

use arm_model::Action;
use learners::{LearnError, Model, Problem};
use table_io::labels::positions;
use table_io::table::Places;

use super::Tally;
use crate::FileError;
use crate::stored::history::History;

impl Tally {
    /// Puts states and groups in their final order, in `history` too.
    pub(in crate::log) fn into_model(
        mut self,
        history: Option<&mut History>,
        places: &Places,
    ) -> Result<Model, FileError> {
        let state_order = self.states.order(self.declared);
        let group_order = self.groups.order(0);
        let position = positions(&state_order);
        let size = state_order.len();
        let mut journeys = std::mem::take(&mut self.journeys);
        if self.is_pieced {
            journeys = journeys.joined();
        }
        journeys.renumber(&position, &positions(&group_order));
        if let Some(history) = history {
            history.renumber(&position, &positions(&group_order));
            journeys.set_ages(history.ages());
        }
        let given = |action| {
            self.rewards.as_ref().map(|r| r.of(action, &self.states, &state_order)).transpose()
        };
        let rewards = given(Action::Passive)?.zip(given(Action::Active)?);
        let build = || {
            let mut problem =
                Problem::new(size, self.criterion)?.rested(self.rested).reset(self.reset);
            if let Some((passive, active)) = &rewards {
                problem = problem.known_rewards(passive, active)?;
            }
            let group = |&group: &usize| {
                Ok((
                    self.groups.names()[group].clone(),
                    self.counts[group].renumbered(size, |state| position[state])?,
                ))
            };
            let groups = group_order.iter().map(group).collect::<Result<_, LearnError>>()?;
            let states =
                state_order.iter().map(|&state| self.states.names()[state].clone()).collect();
            let model = Model::new(problem, states, groups)?;
            let model = model.with_people(Some(journeys), self.forgotten.clone())?;
            match self.shrink {
                Some(strength) => model.shrink(strength),
                None => Ok(model.shrink_auto()),
            }
        };
        build().map_err(|cause| places.whole(cause.to_string()))
    }
}
