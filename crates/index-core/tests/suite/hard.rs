//! Arms on which double precision fails, and the limits that end a solve.

use std::sync::Arc;
use std::sync::atomic::AtomicBool;

use index_core::{Arm, Criterion, Effort, Method, Progress, SolveError, Solver, ewisc};

use crate::arms::{assert_close, banded, coarse, edited, named, rng};

#[test]
fn the_error_estimate_covers_the_true_error_of_doubles() {
    let mut rng = rng(6);
    let mut lost = 0;
    let solver = Solver::new(Criterion::AVERAGE);
    for trial in 0..120 {
        let arm = banded(20 + trial % 4 * 20, 1, &mut rng);
        let rough = solver.clone().extended_precision_up_to(0).ewisc(&arm).unwrap();
        if rough.precision_lost() {
            lost += 1;
            continue;
        }
        let exact = solver.clone().wide_only(true).ewisc(&arm).unwrap();
        assert_close(rough.indices(), exact.indices(), 10.0 * rough.error_estimate());
    }
    assert!((10..110).contains(&lost), "both outcomes must occur: {lost}");
}

#[test]
fn the_work_limit_only_ever_turns_an_answer_into_a_flagged_one() {
    let arm = named("queue", &[("states", 200.0)]);
    let within = |limit| {
        let effort = Effort::default().work_limit(limit);
        Solver::new(Criterion::AVERAGE).effort(effort).ewisc(&arm).unwrap()
    };
    let solved = within(f64::INFINITY);
    assert_eq!((solved.method(), solved.precision_lost()), (Method::ExtendedPrecision, false));
    // State 1's index is (arrivals until full)·service/arrival = (n − 1)·5/3.
    assert_close(&solved.indices()[1..2], &[199.0 * 5.0 / 3.0], 1e-12);
    assert!(solved.is_indexable());

    let limited = [0.0, 1e-3, 0.03, 1.0, 30.0].map(within);
    assert!(limited[0].precision_lost() && !limited[4].precision_lost());
    for analysis in limited.iter().filter(|analysis| !analysis.precision_lost()) {
        assert_close(analysis.indices(), solved.indices(), 1e-9);
    }
}

#[test]
fn a_long_solve_reports_its_progress() {
    let progress = Arc::new(Progress::default());
    let solver =
        Solver::new(Criterion::AVERAGE).effort(Effort::default().progress(progress.clone()));
    solver.ewisc(&named("queue", &[("states", 200.0)])).unwrap();
    let stage = progress.latest().unwrap();
    assert!(stage.bits > 106 && stage.states == 200 && stage.done > 100, "{stage}");
}

#[test]
fn gradients_say_when_doubles_are_not_enough() {
    let is_flagged = |states| {
        let arm = named("queue", &[("states", states)]);
        Solver::new(Criterion::AVERAGE).gradients(&arm).unwrap().precision_lost()
    };
    assert_eq!([8.0, 200.0].map(is_flagged), [false, true]);
}

#[test]
fn flips_and_factorisations_are_counted() {
    let solve = |arm: &Arm| ewisc(arm, Criterion::AVERAGE).unwrap();
    let restart = solve(&named("restart", &[]));
    assert_eq!((restart.flips(), restart.factorisations()), (5, 1));
    // Three states have one root each, and the fourth has three.
    assert_eq!(solve(&named("boundary", &[("epsilon", 0.01)])).flips(), 6);
    // The large kernel factorises again for the first state that comes back.
    let solver = Solver::new(Criterion::discounted(0.99).unwrap());
    let returning = solver.ewisc(&banded(200, 1, &mut rng(1))).unwrap();
    assert!(!returning.is_indexable() && returning.factorisations() >= 2);
}

#[test]
fn a_forbidden_action_leaves_the_other_states_exact() {
    let arm = banded(60, 60, &mut rng(2));
    let forbidding = |cost: f64| {
        let arm = edited(&arm, |[_, _, _, r1]| r1[7] = -cost);
        let analysis = ewisc(&arm, Criterion::AVERAGE).unwrap();
        assert!(!analysis.precision_lost());
        let mut indices = analysis.indices().to_vec();
        indices.remove(7);
        indices
    };
    // State 7 rests at every other state's root, so its cost of acting has no part in them.
    for cost in [1e9, 1e30, 1e300] {
        assert_close(&forbidding(cost), &forbidding(100.0), 1e-9);
    }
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
fn the_curves_of_a_limit_are_those_of_a_discount_near_one() {
    let mut rng = rng(8);
    let mut with_infinite_roots = 0;
    for trial in 0..1500 {
        let arm = coarse(2 + trial % 4, &mut rng);
        let [average, near] = [1.0, 1.0 - 1e-10].map(|discount| {
            Solver::new(Criterion::discounted(discount).unwrap()).curves(true).ewisc(&arm).unwrap()
        });
        with_infinite_roots += usize::from(average.indices().iter().any(|i| i.is_infinite()));
        for penalty in [-31.4159, -0.271828, 0.1414, 27.1828] {
            let or_infinite = |v: f64| if v.abs() > 1e6 { v * f64::INFINITY } else { v };
            let expected: Vec<f64> =
                near.curves().unwrap().at(penalty).into_iter().map(or_infinite).collect();
            assert_close(&average.curves().unwrap().at(penalty), &expected, 1e-4);
        }
    }
    assert!(with_infinite_roots > 25, "{with_infinite_roots}");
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

/// State 1 is left once in 1e14 steps if it rests, and never if it acts. Its index turns on the
/// difference of two chances near 1, of which doubles hold one or two digits.
#[test]
fn a_state_that_is_almost_never_left_gets_an_honest_error() {
    let solver = Solver::new(Criterion::discounted(1.0 - 1e-9).unwrap());
    for steps in 1..40 {
        let leak = f64::from(steps) * 1.37e-16;
        let passive = [
            [3e-4, 0.0, 0.0, 1.0 - 3e-4],
            [0.0, 1.0 - leak, leak, 0.0],
            [1.0, 0.0, 0.0, 0.0],
            [0.0, 0.0, 1.3e-5, 1.0 - 1.3e-5],
        ];
        let active = [
            [0.0, 0.0, 0.0, 1.0],
            [0.0, 1.0, 0.0, 0.0],
            [8e-6, 0.0, 1.0 - 8e-6, 0.0],
            [0.0, 5.5e-6, 0.0, 1.0 - 5.5e-6],
        ];
        let rewards = [0.83, 0.59, 0.61, 0.607];
        let arm = Arm::restless(&passive, &active, &rewards, &rewards).unwrap();
        let found = solver.ewisc(&arm).unwrap();
        let exact = solver.clone().wide_only(true).ewisc(&arm).unwrap();
        let error = (found.indices()[1] - exact.indices()[1]).abs();
        assert!(error <= found.error_estimate().max(1e-14), "{leak:e}: {error:e}");
    }
}
