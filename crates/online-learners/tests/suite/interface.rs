//! What every online learner promises.

use std::sync::Arc;
use std::sync::atomic::AtomicBool;

use arm_model::{Action, Criterion, NamedArm};
use learners::{Blinq, Purpose, Simulator, stream};
use online_learners::{
    Online, OnlineLearner, OnlineSettings, OnlineSnapshot, Setup, epsilon_greedy, highest,
};
use serde_json::json;

use crate::{active, copies, online, play, setup, step, two_states};

fn every_kind() -> Vec<OnlineSettings> {
    let own =
        ["blinq", "thompson", "rb-tsde", "uc-whittle", "wiql", "wiql-ucb", "random", "qwi", "qwic"];
    let mut all = own.map(OnlineSettings::new).to_vec();
    all.push(OnlineSettings::new("thompson").with("period", 7));
    all.push(OnlineSettings::new("uc-whittle").with("preset", "tuned").with("period", 7));
    all.push(OnlineSettings::new("blinq").with("epsilon", 0.2));
    all
}

fn restarts(count: u64) -> Vec<Simulator> {
    let arm = NamedArm::find("restart").unwrap().standard();
    copies(&arm, count).into_iter().map(|arm| arm.reward_noise(0.2).unwrap()).collect()
}

#[test]
fn each_spends_its_budget_and_a_pause_changes_no_bit() {
    let rewards = [0.9, 0.8, 0.7, 0.6, 0.5];
    let grouped = setup(6, 5, 2).groups(&["a", "b", "a", "c", "b", "a"]).unwrap();
    for setup in [setup(6, 5, 2), grouped.known_rewards(&rewards, &[0.0; 5]).unwrap()] {
        for settings in every_kind() {
            let mut first = Online::new(&settings, &setup, 3).unwrap();
            let mut arms = restarts(6);
            assert!(play(&mut first, &mut arms, 45).iter().all(|actions| active(actions) == 2));

            // Between a choice and its outcome, and after questions that should change nothing.
            let states: Vec<usize> = arms.iter().map(Simulator::state).collect();
            let choice = first.act(&states).unwrap();
            let text = serde_json::to_string(&first.snapshot()).unwrap();
            let mut second = Online::restore(serde_json::from_str(&text).unwrap()).unwrap();
            assert_eq!(second.indices().unwrap().len(), 30);
            assert_eq!(second.act(&states).unwrap(), choice);
            assert_eq!(play(&mut first, &mut arms.clone(), 60), play(&mut second, &mut arms, 60));
            assert_eq!(first.snapshot(), second.snapshot(), "{settings:?}");
        }
    }
}

#[test]
fn threads_and_an_interruption_change_no_choice() {
    for algorithm in ["blinq", "thompson", "uc-whittle"] {
        let [one, two] = [1, 2].map(|threads| {
            let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
            let mut learner = online(algorithm, &setup(500, 5, 100));
            let mut arms = restarts(500);
            pool.install(|| play(&mut learner, &mut arms, 3));
            if threads == 2 {
                learner.set_interrupt(Arc::new(AtomicBool::new(true)));
                assert!(learner.act(&[0; 500]).is_err());
                learner.set_interrupt(Arc::default());
            }
            pool.install(|| play(&mut learner, &mut arms, 8));
            learner.snapshot()
        });
        assert!(one == two, "{algorithm}");
    }
}

#[test]
fn bad_calls_are_refused_and_change_nothing() {
    for settings in every_kind() {
        let mut learner = Online::new(&settings, &setup(2, 5, 1), 0).unwrap();
        play(&mut learner, &mut restarts(2), 5);
        let before = learner.snapshot();
        let good = step(0, 1, 0.5, 1);
        for (refusal, expected) in [
            (learner.act(&[0]).err(), "there are 1 states for 2 arms"),
            (learner.act(&[0, 5]).err(), "arm 1: state 5 is out of range"),
            (learner.observe(&[good; 3]).err(), "there are 3 transitions for 2 arms"),
            (learner.observe(&[good, step(0, 0, 0.0, 7)]).err(), "arm 1: state 7 is out of range"),
            (learner.observe(&[good, step(0, 0, f64::NAN, 0)]).err(), "arm 1: a reward is NaN"),
        ] {
            assert!(
                refusal.as_ref().is_some_and(|error| error.to_string().starts_with(expected)),
                "{refusal:?}"
            );
        }
        assert_eq!(learner.snapshot(), before);
    }
}

#[test]
fn bad_setups_and_settings_are_refused() {
    let average = Setup::new(4, 2, 1, Criterion::AVERAGE).unwrap();
    let new = |settings: OnlineSettings| Online::new(&settings, &average, 0).err();
    let unlike = setup(2, 2, 1).known_rewards(&[0.0, 1.0, 0.0, 2.0], &[0.0, 1.0]).unwrap();
    for (refusal, expected) in [
        (
            Setup::new(4, 2, 5, Criterion::AVERAGE).err(),
            "the budget is 5, and there are only 4 arms",
        ),
        (Setup::new(0, 2, 0, Criterion::AVERAGE).err(), "the number of arms is 0"),
        (average.clone().groups(&[1, 2]).err(), "there are 2 groups for 4 arms"),
        (average.clone().known_rewards(&[0.0; 3], &[0.0; 2]).err(), "there are 3 rewards"),
        (average.clone().rested(true).err(), "a rested arm needs a discount"),
        (unlike.alike().err(), "arms 0 and 1 are declared alike"),
        (new(OnlineSettings::new("tsde")), "there is no algorithm \"tsde\""),
        (new(OnlineSettings::new("uc-whittle")), "uc-whittle needs a discount"),
        (new(OnlineSettings::new("qwi")), "qwi needs a discount"),
        (new(OnlineSettings::new("neurwin")), "algorithm is \"neurwin\""),
        (new(OnlineSettings::new("blinq").with("period", 2)), "blinq has no setting \"period\""),
        (new(OnlineSettings::new("thompson").with("period", 0)), "period is 0"),
        (new(OnlineSettings::new("q-whittle").with("epsilon", 2)), "epsilon is 2"),
        (
            Online::new(&OnlineSettings::default(), &setup(1_000, 1_000, 1), 0).err(),
            "1000 different arms",
        ),
    ] {
        assert!(
            refusal.as_ref().is_some_and(|error| error.to_string().starts_with(expected)),
            "{refusal:?}"
        );
    }
}

#[test]
fn edited_snapshots_are_refused() {
    for (algorithm, place, value) in [
        ("blinq", "/states", json!(4)),
        ("blinq", "/budget", json!(9)),
        ("blinq", "/tables/prior_moves/0", json!(0.0)),
        ("thompson", "/tables/moves/0", json!(-3.0)),
        ("wiql", "/tables/q", json!([])),
        ("qwi", "/learners", json!([])),
    ] {
        let mut stored =
            serde_json::to_value(online(algorithm, &setup(2, 5, 1)).snapshot()).unwrap();
        *stored.pointer_mut(place).unwrap() = value;
        let restored = serde_json::from_value::<OnlineSnapshot>(stored).map(Online::restore);
        assert!(!matches!(restored, Ok(Ok(_))), "{place}");
    }
}

#[test]
fn ties_are_broken_evenly() {
    let random = &mut stream(0, Purpose::Actions, 0);
    let mut wins = [0; 5];
    for _ in 0..3_000 {
        let actions = highest(&[1.0, 2.0, 1.0, f64::NAN, 1.0], 2, random);
        wins.iter_mut().zip(actions).for_each(|(wins, action)| *wins += action.number());
    }
    assert_eq!([wins[1], wins[3]], [3_000, 0]);
    assert!([0, 2, 4].iter().all(|&arm| wins[arm].abs_diff(1_000) < 100), "{wins:?}");
}

#[test]
fn a_single_arm_learner_of_ones_own_finds_the_arm_that_responds() {
    let setup = setup(2, 2, 1).known_rewards(&[0.0, 1.0], &[0.0, 1.0]).unwrap();
    let mut learner = epsilon_greedy(&setup, 0.2, 0, |problem, _| Blinq::new(problem)).unwrap();
    let arms = [[[0.5; 2], [0.5; 2]], [[0.2; 2], [0.8; 2]]].map(two_states);
    let played =
        play(&mut learner, &mut [0, 1].map(|at| Simulator::new(&arms[at], at as u64)), 2_000);
    // All but half of the steps that go by chance.
    let on_the_second =
        played[1_000..].iter().filter(|actions| actions[1] == Action::Active).count();
    assert!(on_the_second.abs_diff(900) < 40, "{on_the_second}");
}

#[test]
fn qwic_fits_its_grid_to_the_rewards_of_each_group() {
    let rewards = [0.0, 1.0, 0.0, 100.0];
    let setup = setup(2, 2, 1).known_rewards(&rewards, &rewards).unwrap();
    let first = Online::new(&OnlineSettings::new("qwic"), &setup, 0).unwrap();
    let rebuilt = Online::new(first.settings(), &setup, 0).unwrap();
    for mut learner in [first, rebuilt] {
        let snapshot = serde_json::to_value(learner.snapshot()).unwrap();
        let grid_of = |group: usize| &snapshot["learners"][group]["settings"]["grid"];
        assert_eq!([grid_of(0), grid_of(1)], [&json!([-1.25, 1.25]), &json!([-125.0, 125.0])]);
    }
}
