//! The two rungs of fixed precision: a path in doubles or in pairs of them, and its error.
//!
//! The numbers met along a path give a floor and a ceiling for its error. If the ceiling is too
//! high to settle the matter, the error is measured by a [`second_run`].

use crate::kernel::shape::Dynamic;
use crate::kernel::{Blocked, Plain, Tableau};
use crate::parallel::vectorised;
use crate::path::follow::{Halt, Record, follow};
use crate::path::rounding::RootError;
use crate::path::system::{Parts, System};
use crate::precision::real::{Extended, Real};
use crate::precision::second_run::{self, nudged};
use crate::settings::Settings;
use crate::{Algorithm, Analysis, Curves, Method};

/// Up to here, delaying the updates costs more than it saves.
const LARGEST_PLAIN: usize = 24;

type Outcome = Result<(Analysis, RootError), Halt>;

/// Runs to the end however large the error, since this may be the only answer there is.
pub(super) fn in_doubles(system: &System, settings: &Settings) -> Result<Analysis, Halt> {
    measured(system, settings, |system, settings| {
        let states = system.parts.states;
        if states <= LARGEST_PLAIN {
            return run(Plain::<f64, _>::new(Dynamic(states)), system, settings, f64::INFINITY);
        }
        let runner = settings.runner.for_states(states);
        let tableau = Blocked::new(states, runner, settings.keeps_curves);
        runner.enter(|| run(tableau, system, settings, f64::INFINITY))
    })
}

pub(super) fn in_pairs(system: &System, settings: &Settings) -> Result<Analysis, Halt> {
    let analysis = measured(system, settings, |system, settings| {
        let tableau = Plain::<Extended, _>::new(Dynamic(system.parts.states));
        run(tableau, system, settings, settings.tolerance)
    })?;
    Ok(Analysis { method: Method::ExtendedPrecision, ..analysis })
}

fn measured(
    system: &System,
    settings: &Settings,
    solve: fn(&System, &Settings) -> Outcome,
) -> Result<Analysis, Halt> {
    let (analysis, error) = solve(system, settings)?;
    if error.ceiling <= settings.tolerance || error.floor > settings.tolerance {
        return Ok(analysis);
    }
    let [p0, p1] = [0, 1].map(|action| mirrored(action, system.parts.transitions[action]));
    let [r0, r1] = system.parts.rewards.map(|all| all.iter().rev().copied().collect::<Vec<_>>());
    let parts = Parts { transitions: [&p0, &p1], rewards: [&r0, &r1], ..system.parts };
    let mirror = System { parts, ..second_run::in_other_unit(system) };
    let other = solve(&mirror, &Settings { keeps_curves: false, ..*settings });
    let other_roots = other.map(|(other, _)| other.roots.into_iter().rev().collect());
    second_run::compared(analysis, error.floor, other_roots, system)
}

/// An action's matrix with its states in reverse order, and each entry moved by one rounding.
fn mirrored(action: usize, matrix: &[f64]) -> Vec<f64> {
    let reversed = (0..).zip(matrix.iter().rev());
    reversed.map(|(position, &entry)| nudged(action, position, entry)).collect()
}

fn run<R: Real>(
    mut tableau: impl Tableau<R>,
    system: &System,
    settings: &Settings,
    tolerated_error: f64,
) -> Outcome {
    let states = system.parts.states;
    let mut flips = Vec::with_capacity(states);
    let mut bends = settings.keeps_curves.then(Vec::new);
    let record = Record { flips: &mut flips, bends: bends.as_mut() };
    let trace = vectorised(
        #[inline(always)]
        || follow(Dynamic(states), &mut tableau, system, settings, tolerated_error, record),
    )?;
    if system.gittins {
        flips.reverse();
        bends.iter_mut().for_each(|bends| bends.reverse());
    }
    let analysis = Analysis {
        algorithm: Some(Algorithm::Dense),
        error: trace.error.ceiling.max(f64::EPSILON),
        factorisations: trace.factorisations,
        has_rising_advantage: trace.has_rising_advantage && !system.gittins,
        curves: bends.map(Curves::through),
        ..Analysis::of_flips(flips, states, settings.rule)
    };
    Ok((analysis, trace.error))
}

#[cfg(test)]
mod tests {
    use arm_model::Arm;
    use rand::{RngExt, SeedableRng};

    use super::*;
    use crate::Solver;

    fn banded(states: usize, width: usize, rested: bool, seed: u64) -> Arm {
        let mut rng = rand_pcg::Pcg64Dxsm::seed_from_u64(seed);
        let [p0, p1] = [(); 2].map(|()| {
            let row = |state: usize| {
                let near = |next: usize| f64::from(next.abs_diff(state) <= width);
                let row: Vec<f64> = (0..states).map(|j| near(j) * rng.random::<f64>()).collect();
                row.iter().map(|weight| weight / row.iter().sum::<f64>()).collect::<Vec<_>>()
            };
            (0..states).map(row).collect::<Vec<_>>()
        });
        let [r0, r1] = [(); 2].map(|()| (0..states).map(|_| rng.random()).collect::<Vec<f64>>());
        if rested { Arm::rested(&p1, &r1) } else { Arm::restless(&p0, &p1, &r0, &r1) }.unwrap()
    }

    #[test]
    fn the_blocked_kernel_equals_the_plain_one() {
        let solver = Solver::new(arm_model::Criterion::discounted(0.98).unwrap());
        let settings = solver.settings();
        let mut with_returns = 0;
        for (seed, states) in [1, 2, 7, 9, 16, 17, 33, 70, 131, 290].into_iter().enumerate() {
            for (width, rested) in [(1, false), (2, false), (states, false), (3, true)] {
                let arm = banded(states, width, rested, seed as u64);
                let system = System::new(Parts::of(&arm), settings.discount);
                let plain = Plain::<f64, _>::new(Dynamic(states));
                let blocked = Blocked::new(states, settings.runner, false);
                let (plain, _) = run(plain, &system, &settings, 1.0).unwrap();
                let (blocked, _) = run(blocked, &system, &settings, 1.0).unwrap();
                assert_eq!(plain.flips.len(), blocked.flips.len());
                for (ours, theirs) in plain.flips.iter().zip(&blocked.flips) {
                    assert_eq!(ours.state, theirs.state);
                    assert!((ours.penalty - theirs.penalty).abs() < 1e-10);
                }
                with_returns += usize::from(!plain.is_indexable());
            }
        }
        assert!(with_returns >= 4, "states must come back in some arms");
    }
}
