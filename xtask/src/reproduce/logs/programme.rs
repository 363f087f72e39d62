//! Simulating a programme's log, and learning from it as the command line would.

use std::fmt::Write;

use arm_io::{Input, LogOptions};
use arm_model::{Arm, Criterion};
use learners::{Model, Purpose, Random, stream};
use rand::RngExt;

pub(super) const DISCOUNT: f64 = 0.9;
pub(super) const REWARDS: [f64; 3] = [0.0, 0.5, 1.0];

pub(super) type Row = [f64; 3];
/// By action, then by state.
pub(super) type Rows = [[Row; 3]; 2];

pub(super) const USUAL: Rows = [
    [[0.85, 0.12, 0.03], [0.40, 0.45, 0.15], [0.10, 0.25, 0.65]],
    [[0.70, 0.22, 0.08], [0.20, 0.35, 0.45], [0.06, 0.19, 0.75]],
];

pub(super) fn criterion() -> Criterion {
    Criterion::discounted(DISCOUNT).expect("it is a discount")
}

pub(super) fn arm_of([passive, active]: &Rows) -> anyhow::Result<Arm> {
    Ok(Arm::restless(passive, active, &REWARDS, &REWARDS)?)
}

/// One person in one period.
pub(super) struct Moment {
    pub(super) person: usize,
    pub(super) period: usize,
    pub(super) state: usize,
    pub(super) previous_state: usize,
}

/// People start in any state alike. Person `p` is in group `p % groups`.
#[derive(Clone, Copy)]
pub(super) struct Programme {
    pub(super) people: usize,
    pub(super) periods: usize,
    pub(super) groups: usize,
    /// Whether a person's rows stop once they reach state 0.
    pub(super) loses_touch: bool,
}

impl Programme {
    pub(super) const USUAL: Self =
        Programme { people: 2_400, periods: 10, groups: 1, loses_touch: false };
    /// The share of people who are called at random.
    pub(super) const CALLED: f64 = 0.3;

    /// `called` gives the chance of a call, and `row` the chances of the next state after an action.
    pub(super) fn log(
        &self,
        seed: u64,
        called: impl Fn(&Moment) -> f64,
        row: impl Fn(&Moment, usize) -> Row,
    ) -> String {
        let mut random = stream(seed, Purpose::Transitions, 0);
        let mut text = "arm,time,group,state,action,reward\n".to_owned();
        for person in 0..self.people {
            let mut state = random.random_range(0..3);
            let mut previous_state = state;
            for period in 0..self.periods {
                let moment = Moment { person, period, state, previous_state };
                let action = usize::from(random.random_bool(called(&moment)));
                let group = person % self.groups;
                _ = writeln!(text, "{person},{period},{group},{state},{action},{}", REWARDS[state]);
                if self.loses_touch && state == 0 {
                    break;
                }
                previous_state = state;
                state = draw(&row(&moment, action), &mut random);
            }
        }
        text
    }

    /// The log of groups that follow these rows, with calls at random.
    pub(super) fn plain_log(&self, seed: u64, groups: &[Rows]) -> String {
        let row = |at: &Moment, action: usize| groups[at.person % self.groups][action][at.state];
        self.log(seed, |_| Self::CALLED, row)
    }
}

fn draw(row: &Row, random: &mut Random) -> usize {
    let point: f64 = random.random();
    usize::from(point >= row[0]) + usize::from(point >= row[0] + row[1])
}

/// The model of each group, with no shrinking.
pub(super) fn learn(log: String) -> anyhow::Result<Model> {
    let mut options = LogOptions::default();
    options.columns.by = Some("group".to_owned());
    options.criterion = Some(criterion());
    let (stored, _) = arm_io::read_log(Input::from_bytes("the log", log), &options, None)?;
    Ok(stored.model().clone())
}
