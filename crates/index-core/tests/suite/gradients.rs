//! Gradients against central differences.

use index_core::{Action, Arm, ArmStack, Criterion, RootRule, Solver};
use rand::RngExt;

use crate::arms::{arrays, assert_close, banded, criteria, edited, named, rng};
use crate::batch::stacked;

const STEP: f64 = 1e-7;

fn assert_matches_differences(solver: &Solver, arm: &Arm, weights: &[f64]) {
    let states = arm.states();
    let gradient = solver.gradients(arm).unwrap().pull_back(weights).unwrap();
    let found =
        [Action::BOTH.map(|a| gradient.transitions(a)), Action::BOTH.map(|a| gradient.rewards(a))];
    for (part, (found, values)) in found.concat().into_iter().zip(arrays(arm)).enumerate() {
        let entries = (0..values.len()).filter(|&entry| part >= 2 || values[entry] > STEP);
        for entry in entries.step_by(1 + states * states / 50) {
            let [up, down] = [STEP, -STEP].map(|step| {
                // The constructor divides the changed row by its sum.
                let moved = edited(arm, |arrays| arrays[part][entry] += step);
                let analysis = solver.ewisc(&moved).unwrap();
                analysis.indices().iter().zip(weights).map(|(index, w)| index * w).sum::<f64>()
            });
            assert_close(&[found[entry]], &[(up - down) / (2.0 * STEP)], 1e-5);
        }
    }
}

#[test]
fn gradients_match_central_differences() {
    let (mut rng, mut not_indexable) = (rng(10), 0);
    for trial in 0..240 {
        let states = if trial % 40 == 0 { 30 } else { 2 + trial % 5 };
        let arm = banded(states, if trial % 4 == 0 { states } else { 1 }, &mut rng);
        let rule = [RootRule::Mean, RootRule::Max][trial / 7 % 2];
        let solver = Solver::new(criteria()[trial % 3]).rule(rule);
        let weights: Vec<f64> = (0..states).map(|_| rng.random_range(-1.0..1.0)).collect();
        assert_matches_differences(&solver, &arm, &weights);
        not_indexable += usize::from(!solver.ewisc(&arm).unwrap().is_indexable());
    }
    assert!(not_indexable >= 3);
}

#[test]
fn rested_arms_have_gradients_too() {
    let source = banded(5, 5, &mut rng(11));
    let rows: Vec<&[f64]> = source.rows(Action::Active).collect();
    let arm = Arm::rested(&rows, source.rewards(Action::Active)).unwrap();
    assert_matches_differences(&Solver::new(criteria()[2]), &arm, &[1.0, -2.0, 0.0, 0.5, 3.0]);
}

#[test]
fn a_stack_pulls_back_arm_by_arm() {
    let mut rng = rng(12);
    let arms: Vec<Arm> = (0..1000).map(|_| banded(3, 3, &mut rng)).collect();
    let weights: Vec<f64> = (0..3000).map(|_| rng.random()).collect();
    let ([p0, p1, r0, r1], solver) = (stacked(&arms), Solver::new(Criterion::AVERAGE));
    let all =
        solver.pull_back(&ArmStack::restless(3, &p0, &p1, &r0, &r1).unwrap(), &weights).unwrap();
    for (k, arm) in arms.iter().enumerate() {
        let one = solver.gradients(arm).unwrap().pull_back(&weights[3 * k..][..3]).unwrap();
        assert_eq!(
            one.transitions(Action::Passive),
            &all.transitions(Action::Passive)[9 * k..][..9]
        );
        assert_eq!(one.rewards(Action::Active), &all.rewards(Action::Active)[3 * k..][..3]);
    }
}

#[test]
fn a_multichain_limit_has_no_gradient() {
    let arm = named("bernoulli", &[("depth", 3.0)]);
    let gradients = Solver::new(Criterion::AVERAGE).gradients(&arm).unwrap();
    let gradient = gradients.pull_back(&[1.0, 0.0, 0.0]).unwrap();
    assert!(gradient.rewards(Action::Active).iter().all(|entry| entry.is_nan()));
}
