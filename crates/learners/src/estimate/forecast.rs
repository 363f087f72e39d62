//! The best guess of how each group truly moves, over all the states of its model.

use arm_model::{Action, Arm};

use crate::estimate::evidence::Evidence;
use crate::estimate::lean::Leans;
use crate::estimate::strength::{Sample, Strength};
use crate::{Counts, LearnError, Model, Problem};

impl Model {
    /// Each group's posterior mean, whatever strength the model's own indices use. The prior is the
    /// pool, leant as the group's other rows are. `None` if no index is known.
    #[doc(hidden)]
    pub fn forecasts(&self) -> Result<Option<Vec<Arm>>, LearnError> {
        let problem = self.problem();
        let Some(pooled) = over_all_states(problem, &Evidence::new(problem, &self.pool(), None))?
        else {
            return Ok(None);
        };
        let leans = Leans::new(&pooled, self.groups(), problem.criterion())?;
        let sample = |pair: usize| {
            let centres: Vec<_> = (0..self.groups().len()).map(|at| leans.row(at, pair)).collect();
            Sample::of(problem, self.groups(), pair, |group, next| centres[group][next])
        };
        let strength = Strength::of_samples((0..2 * problem.states()).map(sample).collect());
        let strength = strength.map_or(1.0, |strength| strength.likeliest);

        let forecast = |(group, (_, counts)): (usize, &(String, Counts))| {
            arm_of(problem.states(), |pair| {
                let mut row: Vec<f64> =
                    leans.row(group, pair).iter().map(|p| strength * p).collect();
                counts.moves_of(pair).for_each(|(next, count, _)| row[next] += count as f64);
                let total: f64 = row.iter().sum();
                row.iter_mut().for_each(|weight| *weight /= total);

                let usual = pooled.rewards(Action::BOTH[pair % 2])[pair / 2];
                let seen = counts.rewards_of(pair);
                let own = seen.mean().filter(|_| problem.given_reward(pair).is_none());
                let trust = seen.count as f64 / (seen.count as f64 + strength);
                (row, usual + trust * (own.unwrap_or(usual) - usual))
            })
        };
        self.groups().iter().enumerate().map(forecast).collect::<Result<_, _>>().map(Some)
    }

    /// As [`Model::estimates`], but over all the states, and `None` unless every group has one.
    #[doc(hidden)]
    pub fn whole_estimates(&self) -> Result<Option<Vec<Arm>>, LearnError> {
        let arms =
            self.map_groups(|_, blinq| over_all_states(self.problem(), &blinq.evidence()))?;
        Ok(arms.into_iter().collect())
    }
}

/// The estimated arm, in which a state that the counts never saw does as the kept ones do on average.
fn over_all_states(problem: &Problem, evidence: &Evidence) -> Result<Option<Arm>, LearnError> {
    let Some(arm) = evidence.arm()? else { return Ok(None) };
    let size = evidence.size();
    let whole = arm_of(problem.states(), |pair| {
        let action = Action::BOTH[pair % 2];
        let models = evidence.layout.positions[pair / 2].map_or(0..size, |at| at..at + 1);
        let share = 1.0 / models.len() as f64;
        let mut row = vec![0.0; problem.states()];
        let mut reward = 0.0;
        for at in models {
            let chances = evidence.layout.kept.iter().zip(&arm.transitions(action)[at * size..]);
            chances.for_each(|(&next, chance)| row[next] += share * chance);
            reward += share * arm.rewards(action)[at];
        }
        if problem.stays(pair) {
            row.fill(0.0);
            row[pair / 2] = 1.0;
        }
        (row, problem.given_reward(pair).unwrap_or(reward))
    });
    whole.map(Some)
}

fn arm_of(states: usize, of_pair: impl Fn(usize) -> (Vec<f64>, f64)) -> Result<Arm, LearnError> {
    let [(p0, r0), (p1, r1)] = [0, 1].map(|action| {
        let (rows, rewards): (Vec<_>, _) =
            (0..states).map(|state| of_pair(2 * state + action)).unzip();
        (rows.concat(), rewards)
    });
    Ok(Arm::restless_from_row_major(p0, p1, r0, r1)?)
}
