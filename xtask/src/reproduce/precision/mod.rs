//! The solver on hard arms: against wide arithmetic, and under changes that should move no index.

mod arms;

use arm_model::Criterion;
use index_core::{Algorithm, Analysis, Method, Solver};
use learners::{Purpose, stream};
use rand::RngExt;
use rayon::prelude::*;
use reports::{Cell, Figure, Panel, Report, Stroke};

use super::Outcome;
use arms::{Family, Numbers};

const ARMS: u64 = 100_000;
const DISCOUNTS: [f64; 5] = [1.0, 1.0, 0.9, 0.999, 1.0 - 1e-9];
/// The accuracy that the manual promises.
const PROMISE: f64 = 1e-8;
/// The figure shows this many arms of each family.
const MOST_DOTS: usize = 150;

/// What one arm showed. Each error is the largest over its states.
#[derive(Debug)]
struct Trial {
    family: Family,
    method: Method,
    is_flagged: bool,
    estimate: f64,
    /// Against wide arithmetic.
    error: f64,
    /// The most that renumbering, padding, scaling, shifting or a sparse algorithm moved an index.
    change: f64,
}

/// The largest relative gap from the indices of `expected`. A different verdict is infinitely far.
fn gap(arm: &Numbers, expected: &Analysis, found: impl Fn(usize) -> (f64, usize)) -> f64 {
    let of_state = |state: usize| {
        let (index, root_count) = found(state);
        let roots = &expected.roots()[state];
        let exact = expected.indices()[state];
        let size = roots.iter().fold(0.0, |size: f64, root| size.max(root.abs())) + arm.near(state);
        match (index - exact).abs() / size {
            _ if root_count != roots.len() => f64::INFINITY,
            _ if index == exact => 0.0,
            gap if gap.is_nan() => f64::INFINITY,
            gap => gap,
        }
    };
    (0..arm.states()).map(of_state).fold(0.0, f64::max)
}

fn at(analysis: &Analysis, state: usize) -> (f64, usize) {
    (analysis.indices()[state], analysis.roots()[state].len())
}

fn trial(family: Family, seed: u64) -> anyhow::Result<Trial> {
    let random = &mut stream(seed, Purpose::Arm, 0);
    let arm = family.draw(random);
    let discount = DISCOUNTS[random.random_range(0..DISCOUNTS.len())];
    let solver = Solver::new(Criterion::discounted(discount)?);
    let analysis = solver.ewisc(&arm.arm())?;
    let widest = solver.clone().wide_only(true).ewisc(&arm.arm())?;

    // A factor or an offset that rounds the rewards must move the indices of a sensitive arm. So
    // only arms of ties get those, where rounding must not break the ties.
    let may_round = family == Family::Ties && discount != 1.0 - 1e-9;
    let factor = if may_round { 3.7e-5 } else { 2f64.powi(random.random_range(-400..400)) };
    let offset = if may_round { 100.0 / 7.0 } else { 0.0 };
    let (renumbered, places) = arm.renumbered(random);
    let renumbered = solver.ewisc(&renumbered.arm())?;
    let padded = solver.ewisc(&arm.padded(random).arm())?;
    let moved = solver.ewisc(&arm.with_rewards(|reward| (reward + offset) * factor).arm())?;
    let forced = |algorithm| solver.clone().algorithm(Some(algorithm)).ewisc(&arm.arm());
    let pivoted = forced(Algorithm::Pivoting)?;
    let split = forced(Algorithm::Splitting)?;
    let changes = [
        gap(&arm, &analysis, |state| at(&pivoted, state)),
        gap(&arm, &analysis, |state| at(&split, state)),
        gap(&arm, &analysis, |state| at(&renumbered, places[state])),
        gap(&arm, &analysis, |state| at(&padded, state)),
        gap(&arm, &analysis, |state| (at(&moved, state).0 / factor, at(&moved, state).1)),
    ];
    let all = [&analysis, &widest, &renumbered, &padded, &moved, &pivoted, &split];
    Ok(Trial {
        family,
        method: analysis.method(),
        is_flagged: all.iter().any(|analysis| analysis.precision_lost()),
        estimate: analysis.error_estimate(),
        error: gap(&arm, &widest, |state| at(&analysis, state)),
        change: changes.into_iter().fold(0.0, f64::max),
    })
}

fn trials(count: u64) -> anyhow::Result<Vec<Trial>> {
    let with_seed = |seed: u64| {
        let family = Family::ALL[seed as usize % Family::ALL.len()];
        trial(family, seed).map_err(|error| error.context(format!("seed {seed}")))
    };
    (0..count).into_par_iter().map(with_seed).collect()
}

impl Trial {
    fn is_wrong(&self) -> bool {
        !self.is_flagged && self.error.max(self.change) > PROMISE
    }

    /// How many times the estimate the error is. Wide arithmetic resolves roots to about 1e-14.
    fn underestimate(&self) -> f64 {
        self.error / self.estimate.max(1e-14)
    }
}

pub(super) fn run() -> anyhow::Result<Outcome> {
    let trials = trials(ARMS)?;
    for (seed, trial) in trials.iter().enumerate().filter(|(_, trial)| trial.is_wrong()) {
        eprintln!("seed {seed} is wrong and not flagged: {trial:?}");
    }
    let mut rows = Vec::new();
    let mut panel =
        Panel::new("", "estimated error", "error against wide arithmetic").log_x().log_y();
    panel.line("error = estimate", None, Stroke::Dotted, [(1e-16, 1e-16), (1e-9, 1e-9)]);
    for (colour, family) in Family::ALL.into_iter().enumerate() {
        let own = || trials.iter().filter(|trial| trial.family == family);
        let count =
            |test: fn(&Trial) -> bool| Cell::from(own().filter(|trial| test(trial)).count());
        let worst = |of: fn(&Trial) -> f64| Cell::from(own().map(of).fold(0.0, f64::max));
        rows.push(vec![
            family.name().into(),
            count(|_| true),
            count(|trial| trial.method == Method::Direct),
            count(|trial| trial.is_flagged),
            count(Trial::is_wrong),
            worst(|trial| trial.error),
            worst(|trial| trial.change),
            worst(Trial::underestimate),
        ]);
        let inexact = own().filter(|trial| trial.error > 1e-16).take(MOST_DOTS);
        let dots = inexact.map(|trial| (trial.estimate, trial.error));
        panel.line(family.name(), Some(colour), Stroke::Dots, dots);
    }
    let columns = [
        "family",
        "arms",
        "in_doubles",
        "flagged",
        "wrong",
        "largest_error",
        "largest_change",
        "error_over_estimate",
    ];
    Ok(Outcome {
        heading: format!("{ARMS} hard arms, against wide arithmetic and under harmless changes"),
        table: Report::new(&columns, rows),
        figure: Some(Figure::new("Errors against their estimates", vec![panel])),
    })
}

/// This arm has five roots within 3e-15 of one another, where the advantages are very steep.
#[test]
fn near_ties_on_steep_slopes_lose_no_root() {
    let trial = trial(Family::RareMoves, 8457).unwrap();
    assert!(!trial.is_flagged && !trial.is_wrong(), "{trial:?}");
}

#[test]
fn hard_arms_are_right_and_unmoved_by_harmless_changes() {
    let trials = trials(1_200).unwrap();
    for (seed, trial) in trials.iter().enumerate() {
        let is_sound = !trial.is_flagged && !trial.is_wrong() && trial.underestimate() < 10.0;
        assert!(is_sound, "seed {seed}: {trial:?}");
    }
    for method in [Method::Direct, Method::ExtendedPrecision, Method::DiscountedLimit] {
        assert!(trials.iter().filter(|trial| trial.method == method).count() > 50, "{method:?}");
    }
}
