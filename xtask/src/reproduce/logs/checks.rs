//! How often each check raises an alarm, with its fault and without.

use arm_io::Report;
use learners::Assumption;

use super::programme::{Moment, Programme, USUAL, learn};
use super::worlds::{World, tilted};
use super::{mean, over_seeds};
use crate::reproduce::Outcome;

const SEEDS: u64 = 1_000;
const LEVEL: f64 = 0.01;

#[derive(Clone, Copy)]
enum Fault {
    None(World),
    /// One long journey, with no fault.
    NoneInOneMachine,
    /// A fifth of moves follow the row of the previous state.
    SecondOrder,
    /// Calls stop working in the sixth period.
    CallsWearOff,
    /// Calls do nothing, and go mostly to the half of people who do well anyway.
    KeenAreCalled,
}

const CASES: [(&str, Fault, usize); 11] = [
    ("none", Fault::None(World::Alike), 1),
    ("none", Fault::None(World::Dirichlet(20.0)), 20),
    ("none", Fault::None(World::Dirichlet(20.0)), 200),
    ("none, tilted", Fault::None(World::Tilted), 200),
    ("none, one machine", Fault::NoneInOneMachine, 1),
    ("second-order moves", Fault::SecondOrder, 1),
    ("second-order moves", Fault::SecondOrder, 200),
    ("calls wear off", Fault::CallsWearOff, 1),
    ("calls wear off", Fault::CallsWearOff, 200),
    ("the keen are called", Fault::KeenAreCalled, 1),
    ("the keen are called", Fault::KeenAreCalled, 200),
];

fn log(fault: Fault, groups: usize, seed: u64) -> String {
    let programme = Programme { groups, ..Programme::USUAL };
    let at_random = |_: &Moment| Programme::CALLED;
    match fault {
        Fault::None(world) => programme.plain_log(seed, &world.groups(groups, seed)),
        Fault::NoneInOneMachine => {
            Programme { people: 1, periods: 5_000, ..programme }.plain_log(seed, &[USUAL])
        }
        Fault::SecondOrder => programme.log(seed, at_random, |at, action| {
            let [own, earlier] = [at.state, at.previous_state].map(|state| USUAL[action][state]);
            [0, 1, 2].map(|next| 0.8 * own[next] + 0.2 * earlier[next])
        }),
        Fault::CallsWearOff => programme.log(seed, at_random, |at, action| {
            USUAL[if at.period < 5 { action } else { 0 }][at.state]
        }),
        Fault::KeenAreCalled => {
            let is_keen = |at: &Moment| (at.person / groups).is_multiple_of(2);
            let [idle, keen] = [-0.5, 0.5].map(|lean| tilted([lean; 2])[0]);
            let called = |at: &Moment| if is_keen(at) { 0.5 } else { 0.1 };
            programme.log(
                seed,
                called,
                |at, _| if is_keen(at) { keen[at.state] } else { idle[at.state] },
            )
        }
    }
}

/// The share of seeds with an alarm, for each assumption.
fn measure(fault: Fault, groups: usize, seeds: u64) -> anyhow::Result<Vec<f64>> {
    // Shrinking only spares the review a comparison that is not wanted here.
    let reviews =
        over_seeds(seeds, |seed| Ok(learn(log(fault, groups, seed))?.shrink(1.0)?.review()?))?;
    let alarms = |&checked: &Assumption| {
        mean(
            reviews
                .iter()
                .map(|review| f64::from(review.p_value(checked).is_some_and(|p| p < LEVEL))),
        )
    };
    Ok(Assumption::ALL.iter().map(alarms).collect())
}

pub(in crate::reproduce) fn run() -> anyhow::Result<Outcome> {
    let mut rows = Vec::new();
    for (name, fault, groups) in CASES {
        let alarms = measure(fault, groups, SEEDS)?.into_iter().map(Into::into);
        rows.push([name.into(), groups.into()].into_iter().chain(alarms).collect());
    }
    Ok(Outcome {
        heading: format!("share of {SEEDS} seeds with a p-value under {LEVEL}"),
        table: Report::new(&["fault", "groups", "memory", "drift", "assignment"], rows),
        figure: None,
    })
}

#[test]
fn each_check_catches_its_fault_and_seldom_raises_a_false_alarm() {
    let faults = [Fault::SecondOrder, Fault::CallsWearOff, Fault::KeenAreCalled];
    for (check, fault) in faults.into_iter().enumerate() {
        assert!(measure(fault, 20, 20).unwrap()[check] >= 0.95, "{check}");
    }
    for groups in [1, 200] {
        let alarms = measure(Fault::None(World::Dirichlet(20.0)), groups, 100).unwrap();
        // More than 9 alarms in 300 tests at 1% has a chance of 1 in 1,000.
        assert!(mean(alarms.iter().copied()) <= 0.03, "{alarms:?}");
    }
}
