//! What a model keeps of each arm's rows, and what it finds in them.

use std::fmt::Write;

use arm_io::{Input, LogOptions, StoredModel};
use learners::{Assumption, Purpose, stream};
use planner::{Population, ValidateOptions};
use rand::RngExt;

use crate::{assert_refused, fixture_text, learn};

const HEADER: &str = "arm,time,state,action,reward\n";

/// Each row's period and text. People differ in how sticky they are, miss some periods, and leave for
/// good once they are `gone`.
fn rows() -> Vec<(usize, String)> {
    let mut random = stream(0, Purpose::Transitions, 0);
    let mut rows = Vec::new();
    for person in 0..150 {
        let mut is_well = random.random_bool(0.5);
        for period in person % 3..30 {
            let is_gone = random.random_bool(0.01);
            let acts = person % 2;
            let state = if is_gone { "gone" } else { ["ill", "well"][usize::from(is_well)] };
            let reward = u8::from(state == "well");
            if is_gone || random.random_bool(0.9) {
                rows.push((period, format!("p{person},{period},{state},{acts},{reward}\n")));
            }
            if is_gone {
                break;
            }
            is_well = random.random_bool([0.15, 0.85][person / 2 % 2]);
        }
    }
    rows
}

fn log(periods: std::ops::Range<usize>) -> String {
    let rows = rows().into_iter().filter(|(period, _)| periods.contains(period));
    HEADER.to_owned() + &rows.map(|(_, row)| row).collect::<String>()
}

fn discounted(options: &mut LogOptions) {
    options.criterion = arm_model::Criterion::discounted(0.9).ok();
}

fn reopened(stored: &StoredModel) -> StoredModel {
    StoredModel::read(Input::from_bytes("model", stored.to_text())).unwrap()
}

/// The ends of the intervals, and the logarithms of the p-values.
fn figures(stored: &StoredModel) -> Vec<f64> {
    let intervals = stored.model().fit(Some(0.95)).unwrap().remove(0).intervals;
    let review = stored.model().review().unwrap();
    let checks =
        Assumption::ALL.iter().map(|&checked| review.p_value(checked).unwrap().max(1e-300).ln());
    intervals
        .iter()
        .flat_map(|interval| [interval.unwrap().lower, interval.unwrap().upper])
        .chain(checks)
        .collect()
}

fn gain(stored: &StoredModel) -> Vec<f64> {
    let population = Population::of_model(stored.model().clone());
    let gain = population.validate(&ValidateOptions::new(15)).unwrap().over_no_action;
    vec![gain.value, gain.lower, gain.upper]
}

#[track_caller]
fn assert_alike(first: &[f64], second: &[f64]) {
    assert_eq!(first.len(), second.len());
    assert!(first.iter().zip(second).all(|(a, b)| (a - b).abs() < 1e-9), "{first:?} {second:?}");
}

#[test]
fn saving_updating_and_reordering_change_no_interval_check_or_gain() {
    let whole = learn(log(0..30), discounted).unwrap();
    assert_eq!(whole.model().problem().absorbing_states().collect::<Vec<_>>(), [(0, None)]);
    let mut updated = learn(log(0..1), discounted).unwrap();
    for periods in [1..11, 11..12, 12..30] {
        let later = Input::from_bytes("log", log(periods));
        updated =
            arm_io::read_log(later, &LogOptions::default(), Some(&reopened(&updated))).unwrap().0;
    }
    let backwards: String = rows().into_iter().rev().map(|(_, row)| row).collect();
    let backwards = learn(HEADER.to_owned() + &backwards, discounted).unwrap();
    for other in [reopened(&whole), updated, backwards] {
        assert_alike(&figures(&whole), &figures(&other));
        assert_alike(&gain(&whole), &gain(&other));
    }
}

#[test]
fn the_unit_of_the_rewards_changes_no_interval_or_gain() {
    let in_units_of = |unit: f64| {
        let mut text = HEADER.replace('\n', ",group\n");
        for (_, row) in rows() {
            let (start, reward) = row.trim_end().rsplit_once(',').unwrap();
            let person: usize = start[1..].split(',').next().unwrap().parse().unwrap();
            let reward = unit * reward.parse::<f64>().unwrap();
            writeln!(text, "{start},{reward:e},{}", person % 4 / 2).unwrap();
        }
        let stored = learn(text, |options| {
            discounted(options);
            options.columns.by = Some("group".to_owned());
            options.shrink = Some(5.0);
        });
        let stored = stored.unwrap();
        let ends = figures(&stored).into_iter().rev().skip(Assumption::ALL.len());
        ends.chain(gain(&stored)).map(|figure| figure / unit).collect::<Vec<_>>()
    };
    let plain = in_units_of(1.0);
    assert_alike(&plain, &in_units_of(2f64.powi(330)));
    assert_alike(&plain, &in_units_of(2f64.powi(-330)));
}

#[test]
fn a_model_that_forgets_its_arms_keeps_its_checks_and_its_wider_intervals() {
    let whole = learn(log(0..30), discounted).unwrap();
    let forgetful = reopened(&whole.clone().without_arms());
    assert_alike(&figures(&whole), &figures(&forgetful));
    let text = forgetful.to_text();
    assert!(text.len() < 3_000 && !text.contains("journeys") && !text.contains("p1"), "{text}");
    assert!(
        Population::of_model(forgetful.model().clone()).validate(&ValidateOptions::new(1)).is_err()
    );
}

#[test]
fn identifiers_in_a_log_of_transitions_widen_its_intervals_too() {
    let mut random = stream(1, Purpose::Transitions, 0);
    let mut text = "arm,state,action,reward,next_state\n".to_owned();
    // Rewards are all that vary, by a fixed amount for each of 100 people with 25 rows.
    let levels: Vec<f64> = (0..100).map(|_| f64::from(random.random_bool(0.5))).collect();
    for row in 0..2_500 {
        writeln!(text, "{0},s,{1},{2},s", row % 100, row % 2, levels[row % 100]).unwrap();
    }
    let width = |arm: &str| {
        let stored = learn(text.clone(), |options| options.columns.arm = Some(arm.to_owned()));
        stored.unwrap().model().fit(Some(0.95)).unwrap()[0].intervals[0].unwrap().width()
    };
    // Two means of 50 people, or of 1,250 rows, with deviation 1/2.
    let of = |count: f64| 2.0 * 1.96 * (2.0 * 0.25 / count).sqrt();
    assert!((width("arm") / of(50.0) - 1.0).abs() < 0.05, "{}", width("arm"));
    assert!((width("none") / of(1_250.0) - 1.0).abs() < 0.05);
}

#[test]
fn a_state_is_absorbing_unless_the_log_merely_ends_there() {
    // Twenty arms go back and forth for six periods; each case adds more arms.
    let is_absorbing = |journeys: &[(&str, usize)]| {
        let mut text = HEADER.to_owned();
        let all = [("ababab", 10), ("bbabaa", 10)].iter().chain(journeys);
        for (arm, states) in all.flat_map(|&(states, arms)| vec![states; arms]).enumerate() {
            for (time, state) in states.chars().enumerate().filter(|(_, state)| *state != ' ') {
                writeln!(text, "{arm},{time},{state},{},0", (arm + time) % 2).unwrap();
            }
        }
        learn(text, discounted).unwrap().model().problem().is_absorbing(2)
    };
    assert!(is_absorbing(&[("abz", 3)]), "rows stop early");
    assert!(is_absorbing(&[("azzzzz", 4)]), "rows go on");
    assert!(!is_absorbing(&[("ababaz", 30)]), "it is reached only in the last period");
    assert!(!is_absorbing(&[("ababzz", 1)]), "one stay is no evidence");
    assert!(!is_absorbing(&[("abz", 3), ("abz  a", 1)]), "one comes back after a gap");
    assert!(!is_absorbing(&[("abz", 2), ("ab", 60), ("ba", 60)]), "arms vanish from every state");
    assert!(!is_absorbing(&[("zzzzzz", 30)]), "nobody enters it");
}

#[test]
fn the_end_of_one_long_run_is_not_absorbing() {
    let log = "state,action,reward,next_state\n".to_owned()
        + &"a,0,1,b\nb,1,0,a\na,1,0,a\nb,0,0,b\n".repeat(50);
    for ending in ["b,0,0,z\n", "b,0,0,z\nz,0,0,z\nz,0,0,z\n"] {
        assert!(
            !learn(log.clone() + ending, discounted).unwrap().model().problem().is_absorbing(2)
        );
    }
}

#[test]
fn the_samples_with_people_open_whole_and_damage_is_refused() {
    for name in ["model-v2-people", "model-v2-forgetful"] {
        let text = fixture_text(&format!("stored/{name}.json"));
        let stored = StoredModel::read(Input::from_bytes("model", &*text)).unwrap();
        assert_eq!(stored.to_text(), text);
        assert!(stored.model().is_shrink_auto() && stored.model().problem().is_absorbing(0));
    }
    let text = fixture_text("stored/model-v2-types.json");
    let typed = StoredModel::read(Input::from_bytes("model", &*text)).unwrap();
    assert_eq!(typed.to_text(), text);
    assert!(
        typed.model().problem().is_reset() && typed.model().fit(None).unwrap()[0].types.len() == 2
    );

    let text = fixture_text("stored/model-v2-people.json");
    for words in ["9>0,", "t1,99>0,", "t1,0>9,", "t1,g9,0>0,", "t1,", "t1,rinf,0>0,", "x,", ","] {
        let damaged = text.replace("\"journeys\": \"", &format!("\"journeys\": \"{words}"));
        assert_refused(StoredModel::read(Input::from_bytes("model", damaged)), "damaged");
    }
}

#[test]
fn a_model_with_megabytes_of_rows_opens_again() {
    let mut text = "arm,state,action,reward,next_state\n".to_owned();
    for row in 0..200_000 {
        writeln!(text, "only,s,{},{},s", row % 2, f64::from(row).sqrt()).unwrap();
    }
    let stored = learn(text, discounted).unwrap();
    assert!(stored.to_text().len() > 4 << 20);
    assert_eq!(reopened(&stored).model().journeys(), stored.model().journeys());
}
