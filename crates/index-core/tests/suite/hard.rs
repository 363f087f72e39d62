//! Arms on which double precision fails, and the limits that end a solve.

use std::sync::Arc;
use std::sync::atomic::AtomicBool;

use index_core::{Arm, Criterion, Method, SolveError, Solver, ewisc};

use crate::arms::{assert_close, banded, coarse, edited, named, rng};

#[test]
fn the_error_estimate_covers_the_true_error_of_doubles() {
    let (mut rng, mut lost) = (rng(6), 0);
    for trial in 0..600 {
        let arm = banded(20 + trial % 4 * 20, 1, &mut rng);
        let exact = ewisc(&arm, Criterion::AVERAGE).unwrap();
        let solver = Solver::new(Criterion::AVERAGE).extended_precision_up_to(0);
        let rough = solver.ewisc(&arm).unwrap();
        if rough.precision_lost() {
            lost += 1;
        } else {
            assert_close(rough.indices(), exact.indices(), 100.0 * rough.error_estimate());
        }
    }
    assert!((40..560).contains(&lost), "both outcomes must occur: {lost}");
}

#[test]
fn a_long_queue_is_exact_or_says_that_it_is_not() {
    // State 1's index is (arrivals until full)·service/arrival = (n − 1)·5/3.
    let queue = |states| ewisc(&named("queue", &[("states", states)]), Criterion::AVERAGE).unwrap();
    let solved = queue(80.0);
    assert_eq!((solved.method(), solved.precision_lost()), (Method::ExtendedPrecision, false));
    assert_close(&solved.indices()[1..2], &[79.0 * 5.0 / 3.0], 1e-12);
    assert!(solved.is_indexable());
    assert!(queue(200.0).precision_lost());
}

#[test]
fn small_indices_survive_beside_huge_costs() {
    let arm = named("age-of-information", &[("states", 30.0), ("exponent", 12.0)]);
    let analysis = ewisc(&arm, Criterion::AVERAGE).unwrap();
    let cost = |age: usize| (age as f64).powi(12);
    let closed_form = |age: usize| age as f64 * cost(age + 1) - (1..=age).map(cost).sum::<f64>();
    assert_close(&analysis.indices()[..5], &[1, 2, 3, 4, 5].map(closed_form), 1e-9);
}

#[test]
fn average_reward_indices_are_the_limit_of_discounted_ones() {
    let (mut rng, mut limits, mut infinite) = (rng(7), 0, 0);
    let near_one = Criterion::discounted(1.0 - 1e-9).unwrap();
    for trial in 0..3000 {
        let arm = coarse(2 + trial % 5, &mut rng);
        let (average, near) =
            (ewisc(&arm, Criterion::AVERAGE).unwrap(), ewisc(&arm, near_one).unwrap());
        assert!(!average.precision_lost(), "{arm:?}");
        if average.method() == Method::DiscountedLimit && near.is_indexable() {
            let or_infinite = |&v: &f64| if v.abs() > 1e6 { v * f64::INFINITY } else { v };
            let expected: Vec<f64> = near.indices().iter().map(or_infinite).collect();
            assert_close(average.indices(), &expected, 1e-6);
            limits += 1;
            infinite += usize::from(expected.iter().any(|index| index.is_infinite()));
        }
    }
    assert!(limits > 200 && infinite > 50, "{limits} limits, {infinite} infinite");
}

#[test]
fn an_undiscounted_rested_arm_gets_its_best_average() {
    // From state 0, reward 1 is followed for ever by reward 3. State 2 stops after its own 5.
    let rows = [[0.0, 1.0, 0.0], [0.0, 1.0, 0.0], [1.0, 0.0, 0.0]];
    let arm = Arm::rested(&rows, &[1.0, 3.0, 5.0]).unwrap();
    let analysis = ewisc(&arm, Criterion::AVERAGE).unwrap();
    assert_close(analysis.indices(), &[3.0, 3.0, 5.0], 1e-9);
    assert!(!analysis.precision_lost());
}

#[test]
fn limits_end_a_solve_with_an_error() {
    let (arm, solver) = (named("queue", &[]), Solver::new(Criterion::AVERAGE));
    assert_eq!(solver.clone().max_flips(7).ewisc(&arm), Err(SolveError::TooManyFlips { limit: 7 }));
    let interrupted = solver.clone().interrupt(Arc::new(AtomicBool::new(true)));
    assert_eq!(interrupted.ewisc(&arm), Err(SolveError::Interrupted));
    let huge = edited(&named("restart", &[]), |[_, _, r0, r1]| {
        r0.fill(-f64::MAX);
        r1.fill(f64::MAX);
    });
    assert_eq!(solver.ewisc(&huge), Err(SolveError::Overflow));
}
