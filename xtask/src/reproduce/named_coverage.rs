//! How often the intervals hold the true index on each named arm, whose states may be rarely seen.

use arm_io::Report;
use arm_model::{Arm, Criterion};
use index_core::ewisc;
use learners::{Agent, Blinq, ExplorationKind, Problem, Simulator};

use super::covered::{COLUMNS, Covered};
use super::logs::over_seeds;
use super::{Outcome, named};

const SEEDS: u64 = 400;
const STEPS: [u64; 2] = [2_000, 30_000];

/// Each at its usual size, or at 30 states or fewer. The last is a long chain.
const ARMS: [(&str, &[(&str, f64)]); 10] = [
    ("restart", &[]),
    ("restart", &[("states", 10.0)]),
    ("boundary", &[]),
    ("circular", &[]),
    ("age-of-information", &[]),
    ("machine-repair", &[]),
    ("deadline", &[("slots", 4.0), ("work", 6.0)]),
    ("queue", &[]),
    ("bernoulli", &[("depth", 8.0)]),
    ("circular", &[("states", 30.0)]),
];

fn measure(arm: &Arm, steps: u64, seeds: u64) -> anyhow::Result<Covered> {
    let criterion = Criterion::discounted(0.9)?;
    let exact = ewisc(arm, criterion)?;
    let problem = Problem::new(arm.states(), criterion)?.rested(arm.is_rested());
    let runs = over_seeds(seeds, |seed| {
        let mut agent = Agent::new(Blinq::new(&problem).seed(seed), ExplorationKind::Uniform, seed);
        agent.run(&mut Simulator::new(arm, seed), steps)?;
        Ok((agent.blinq()?.uncertainty()?.intervals(0.95)?, exact.indices().to_vec()))
    })?;
    Ok(Covered::of(&runs))
}

pub(super) fn run() -> anyhow::Result<Outcome> {
    let mut rows = Vec::new();
    for (name, parameters) in ARMS {
        let arm = named(name, parameters)?;
        for steps in STEPS {
            let labels = vec![format!("{name}, {} states", arm.states()).into(), steps.into()];
            rows.push([labels, measure(&arm, steps, SEEDS)?.cells()].concat());
        }
    }
    Ok(Outcome {
        heading: format!(
            "share of {SEEDS} seeds whose 95% interval holds the true index, discount 0.9"
        ),
        table: Report::new(&[&["arm", "steps"], &COLUMNS[..]].concat(), rows),
        figure: None,
    })
}

#[test]
fn intervals_cover_beside_states_that_are_rare_or_never_seen() {
    for (name, parameters, steps) in [
        ("machine-repair", &[][..], 30_000),
        ("age-of-information", &[], 2_000),
        ("restart", &[("states", 10.0)], 2_000),
        ("bernoulli", &[("depth", 8.0)], 2_000),
    ] {
        let covered = measure(&named(name, parameters).unwrap(), steps, 150).unwrap();
        assert!(covered.worst >= 0.9 && covered.median_width.is_finite(), "{name}: {covered:?}");
    }
}
