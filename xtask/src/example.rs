//! The simulated programmes in `fixtures`: weekly calls that keep people engaged.

use std::fmt::Write;

use arm_io::{Input, read_arms, write_file};
use arm_model::{Action, Arm};
use learners::{Purpose, Simulator, stream};
use rand::RngExt;

use crate::shell::root;

const REGIONS: [&str; 3] = ["coast", "hills", "town"];
const PEOPLE: u64 = 2_400;
const WEEKS: [&str; 10] =
    ["01-05", "01-12", "01-19", "01-26", "02-02", "02-09", "02-16", "02-23", "03-02", "03-09"];
const CALL_CHANCE: f64 = 0.35;
const MISSED_CHANCE: f64 = 0.04;

const CLINICS: [&str; 3] = ["harbour", "hills", "town"];
const PATIENTS: u64 = 500;
const NEXT_WEEK: &str = "03-16";
/// The minutes that a patient in each state listens for.
const MINUTES: [std::ops::Range<u32>; 3] = [0..5, 5..20, 20..46];

/// A file's path within `fixtures`, and its text.
type File = (&'static str, String);

fn true_arm(name: &str) -> anyhow::Result<Arm> {
    let file = Input::open(root().join(format!("fixtures/{name}.toml")))?;
    Ok(read_arms(file, &Default::default())?.arms.remove(0))
}

/// A raw export of ten weeks, and that of the eleventh. Patients are numbered afresh in each clinic.
fn clinics() -> anyhow::Result<[File; 2]> {
    let mut exports = [(); 2].map(|()| "clinic,patient,week,minutes,contact\n".to_owned());
    for (number, clinic) in (0..).zip(CLINICS) {
        let arm = true_arm(&format!("clinics/{clinic}"))?;
        for patient in 1..=PATIENTS {
            let seed = number * PATIENTS + patient;
            let random = &mut stream(seed, Purpose::Actions, 0);
            let mut simulator = Simulator::new(&arm, seed);
            simulator.reset(random.random_range(0..arm.states()))?;
            for week in WEEKS.into_iter().chain([NEXT_WEEK]) {
                let is_called = random.random_bool(CALL_CHANCE);
                let state = simulator.step(is_called.into()).state;
                let minutes = random.random_range(MINUTES[state].clone()).to_string();
                let minutes = if random.random_bool(MISSED_CHANCE) { "" } else { &minutes };
                let contact = if is_called { "call" } else { "none" };
                let export = &mut exports[usize::from(week == NEXT_WEEK)];
                writeln!(export, "{clinic},{patient},2026-{week},{minutes},{contact}")?;
            }
        }
    }
    let [first, next] = exports;
    Ok([("clinics/weeks-1-10.csv", first), ("clinics/week-11.csv", next)])
}

/// A tidy log, and everyone's state in the week after it.
fn programme() -> anyhow::Result<[File; 2]> {
    let arms = REGIONS.iter().map(|region| true_arm(&format!("programme/{region}")));
    let arms: Vec<Arm> = arms.collect::<Result<_, _>>()?;
    let mut log = "arm,time,region,state,action,reward\n".to_owned();
    let mut current = "arm,region,state\n".to_owned();
    for person in 1..=PEOPLE {
        let random = &mut stream(person, Purpose::Actions, 0);
        let group = random.random_range(0..REGIONS.len());
        let region = REGIONS[group];
        let arm = &arms[group];
        let mut simulator = Simulator::new(arm, person);
        let states = arm.labels();
        simulator.reset(random.random_range(0..states.len()))?;
        for week in WEEKS {
            let step = simulator.step(Action::from(random.random_bool(CALL_CHANCE)));
            if !random.random_bool(MISSED_CHANCE) {
                let state = &states[step.state];
                let action = step.action.number();
                writeln!(log, "{person:05},2026-{week},{region},{state},{action},{}", step.reward)?;
            }
        }
        writeln!(current, "{person:05},{region},{}", states[simulator.state()])?;
    }
    Ok([("programme/log.csv", log), ("programme/current.csv", current)])
}

fn simulate() -> anyhow::Result<Vec<File>> {
    Ok([programme()?, clinics()?].concat())
}

pub(crate) fn write() -> anyhow::Result<()> {
    for (name, text) in simulate()? {
        write_file(root().join("fixtures").join(name), text)?;
    }
    Ok(())
}

#[test]
fn the_committed_example_is_current() {
    for (name, text) in simulate().unwrap() {
        let committed = std::fs::read_to_string(root().join("fixtures").join(name)).unwrap();
        assert!(committed == text, "{name} is stale; run `cargo xtask example`");
    }
}
