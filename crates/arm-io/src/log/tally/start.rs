//! What a tally knows before the first row: the options, and the model that is updated.

use arm_model::{Criterion, DEFAULT_MAX_STATES};
use learners::people::Journeys;
use learners::{Model, Problem};
use table_io::labels::Labels;
use table_io::table::lone_number;
use wording::{Message, quoted};

use super::{Counted, Skipped, Tally};
use crate::bins::Bins;
use crate::log::Job;
use crate::log::counted::NONE;
use crate::rewards::{Setting, StateRewards};
use crate::vocabulary::{GROUP, LOGGED_STATE};
use crate::{FileError, RewardSource, StoredModel};

/// Rows keep their group in 16 bits.
const MOST_GROUPS: usize = u16::MAX as usize;

impl Tally {
    /// Starts from the counts of the model that is updated, if any.
    pub(in crate::log) fn new(
        name: &str,
        Job { options, earlier }: Job,
    ) -> Result<Self, FileError> {
        let model = earlier.map(StoredModel::model);
        let problem = model.map(Model::problem);
        let most_states = options.max_states.max(model.map_or(0, |model| model.states().len()));
        let most_groups = options.max_groups.max(model.map_or(0, |model| model.groups().len()));
        let criterion = options.criterion.or(problem.map(Problem::criterion));
        let shrink = options.shrink.or(model.map(Model::shrink_strength));
        let was_shrink_auto = options.shrink.is_none() && model.is_some_and(Model::is_shrink_auto);
        let is_shrink_auto = options.shrink_auto || was_shrink_auto;
        let mut tally = Tally {
            states: Labels::new(LOGGED_STATE, most_states.min(DEFAULT_MAX_STATES)),
            declared: 0,
            groups: Labels::new(GROUP, most_groups.min(MOST_GROUPS)),
            counts: Vec::new(),
            capacity: 1,
            rewards: None,
            criterion: criterion.unwrap_or(Criterion::AVERAGE),
            rested: options.rested || problem.is_some_and(Problem::is_rested),
            shrink: (!is_shrink_auto).then_some(shrink.unwrap_or(0.0)),
            journeys: Journeys::default(),
            is_pieced: false,
            reset: options.reset || problem.is_some_and(Problem::is_reset),
            bins: None,
            has_numbered_states: options
                .states
                .iter()
                .chain(model.map_or(&[][..], Model::states))
                .any(|state| state.parse::<f64>().is_ok()),
            skipped: Skipped::default(),
            idle: Default::default(),
            forgotten: model.and_then(Model::forgotten).cloned(),
            earlier_states: Vec::new(),
            earlier_groups: Vec::new(),
            notes: Vec::new(),
        };
        let fail = |cause| FileError::in_file(name, cause);
        model.map(|model| tally.start_from(model)).transpose().map_err(fail)?;
        tally.declare_bins(Job { options, earlier })?;
        for state in &options.states {
            tally.states.declare(state).map_err(|cause| FileError::in_option("states", cause))?;
        }
        tally.declared = tally.states.names().len();

        if let Some(source) = &options.rewards {
            let setting = Setting {
                main_name: name,
                table: &options.table,
                layout: options.reward_layout,
                decimal_beside: earlier.and_then(|earlier| earlier.habits.decimal),
                max_states: most_states,
            };
            let source = &tally.labelled(source)?;
            let rewards =
                StateRewards::read(source, &mut tally.states, &setting, &mut tally.notes)?;
            if tally.rested {
                rewards.check_rested()?;
            }
            tally.rewards = Some(rewards);
        } else if let Some(kept) = problem.and_then(Problem::rewards) {
            tally.rewards = Some(StateRewards::kept(&tally.earlier_states, kept)?);
        }
        for item in &options.absorbing {
            tally
                .expect_absorbing(item.trim())
                .map_err(|cause| FileError::in_option("absorbing", cause))?;
        }
        tally.make_room().map_err(fail)?;
        Ok(tally)
    }

    fn declare_bins(&mut self, Job { options, earlier }: Job) -> Result<(), FileError> {
        let given = options.bins.as_deref().map(Bins::new).transpose()?;
        let kept = earlier.map(|earlier| earlier.habits.bins.clone());
        if given.is_some() && kept.is_some() && given != kept {
            let message =
                "the model to update was not cut at these edges; leave them out, or learn afresh";
            return Err(FileError::in_option("bins", message));
        }
        let Some(bins) = given.or(kept).flatten() else { return Ok(()) };
        let numbers =
            bins.labels().iter().map(|label| self.states.declare(label)).collect::<Result<_, _>>();
        self.bins = Some((bins, numbers.map_err(|cause| FileError::in_option("bins", cause))?));
        Ok(())
    }

    /// Bins and given rewards both refuse a state that they have not heard of.
    fn expect_absorbing(&mut self, item: &str) -> Result<(), Message> {
        let with_reward = item.rsplit_once('=').filter(|_| !self.states.is_declared(item));
        let with_reward =
            with_reward.and_then(|(label, reward)| Some((label.trim(), lone_number(reward).ok()?)));
        let is_needed = self.bins.is_some() || (self.rewards.is_some() && with_reward.is_some());
        if !is_needed || item == NONE {
            return Ok(());
        }
        let state = self.states.declare(with_reward.map_or(item, |(label, _)| label))?;
        if self.bins.is_some() {
            self.has_numbered_states |= self.states.names()[state].parse::<f64>().is_ok();
            self.declared = self.states.names().len();
        }
        if let Some((rewards, (_, reward))) = self.rewards.as_mut().zip(with_reward) {
            rewards.supply(state, reward);
        }
        Ok(())
    }

    /// Bins have an order, so their rewards need no labels.
    fn labelled(&self, source: &RewardSource) -> Result<RewardSource, FileError> {
        let (RewardSource::InOrder(rewards), Some((_, bins))) = (source, &self.bins) else {
            return Ok(source.clone());
        };
        let labels = self.states.names();
        if ![labels.len(), bins.len()].contains(&rewards.len()) {
            let states = wording::listed(labels.iter().map(|label| quoted(label)));
            let message = format!(
                "there are {} rewards for the states {states}; give one for each",
                rewards.len()
            );
            return Err(FileError::in_option("rewards", message));
        }
        Ok(RewardSource::ByLabel(
            labels.iter().cloned().zip(rewards.iter().map(|&reward| [reward; 2])).collect(),
        ))
    }

    fn start_from(&mut self, model: &Model) -> Result<(), Message> {
        let is_newly_rested = self.rested && !model.problem().is_rested();
        if is_newly_rested && !model.groups().iter().all(|(_, counts)| counts.look_rested()) {
            let finding = Message::from("the model to update has passive steps that move or earn");
            return Err(finding.remedy("leave out {rested}"));
        }
        model.states().iter().try_for_each(|state| self.states.keep(state).map(drop))?;
        model.groups().iter().try_for_each(|(group, _)| self.groups.keep(group).map(drop))?;
        let counted = Counted {
            states: model.states().to_vec(),
            groups: model.groups().to_vec(),
            journeys: model.journeys().cloned().unwrap_or_default(),
            skipped: Skipped::default(),
            idle: Default::default(),
        };
        [self.earlier_states, self.earlier_groups] = self.absorb(counted)?;
        Ok(())
    }
}
