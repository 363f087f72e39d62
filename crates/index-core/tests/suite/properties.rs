//! Properties that hold for every arm, on seeded random ones.

use index_core::{
    Action, Analysis, Arm, Chain, Criterion, RootRule, Solver, Unichain, Verdict, ewisc,
    index_bound, wisc,
};
use rand::seq::SliceRandom;

use crate::arms::{assert_close, banded, coarse, criteria, edited, named, rng};
use crate::oracle;

#[test]
fn roots_and_verdicts_agree_with_enumerating_policies() {
    let (mut rng, mut not_indexable) = (rng(1), 0);
    for trial in 0..900 {
        let (states, criterion) = (1 + trial % 7, criteria()[trial % 3]);
        let arm = banded(states, if trial % 5 == 0 { states } else { 1 }, &mut rng);
        let expected = oracle::roots(&arm, criterion.discount());
        let analysis = ewisc(&arm, criterion).unwrap();
        (0..states).for_each(|s| assert_close(&analysis.roots()[s], &expected[s], 1e-7));
        let returns = expected.iter().filter_map(|roots| roots.get(1).copied());
        match (wisc(&arm, criterion).unwrap(), returns.reduce(f64::min)) {
            (Verdict::Indexable(same), None) => assert_eq!(same, analysis),
            (Verdict::NotIndexable(witness), Some(first)) => {
                assert_close(&[witness.penalty, expected[witness.state][1]], &[first; 2], 1e-7);
                not_indexable += 1;
            }
            (verdict, _) => panic!("{verdict:?} against {expected:?}"),
        }
    }
    assert!(not_indexable >= 20, "only {not_indexable} arms were not indexable");
}

#[test]
fn each_rule_picks_its_root() {
    let arm = named("boundary", &[("epsilon", 0.01)]);
    let index = |rule| Solver::new(Criterion::AVERAGE).rule(rule).ewisc(&arm).unwrap().indices()[3];
    let found = [RootRule::Min, RootRule::Median, RootRule::Max, RootRule::Mean].map(index);
    assert_close(&found, &[-0.03125, -0.01581028, 0.01632653, -0.01024458], 1e-8);
}

/// Checks each policy, and the curves, near both ends of its interval.
fn assert_bellman_optimal(arm: &Arm, criterion: Criterion, analysis: &Analysis) -> bool {
    let (mut reached, mut rises) = (f64::NEG_INFINITY, false);
    for span in analysis.policies() {
        assert_eq!(span.from, reached);
        reached = span.to;
        let from = if span.from.is_finite() { span.from } else { span.to - 1.0 };
        let to = if span.to.is_finite() { span.to } else { span.from + 1.0 };
        let ends = [from, to].map(|penalty| {
            let advantages = oracle::advantages(arm, criterion.discount(), &span.actions, penalty);
            for (&advantage, &action) in advantages.iter().zip(&span.actions) {
                let regret = if action == Action::Active { -advantage } else { advantage };
                assert!(regret < 1e-7, "{span:?} at {penalty}: {advantages:?}");
            }
            assert_close(&analysis.curves().unwrap().at(penalty), &advantages, 1e-7);
            advantages
        });
        rises |= ends[0].iter().zip(&ends[1]).any(|(start, end)| *end > start + 1e-10);
    }
    assert_eq!(reached, f64::INFINITY);
    rises
}

#[test]
fn every_policy_is_bellman_optimal_on_its_interval() {
    let (mut rng, mut weakly_indexable) = (rng(2), 0);
    for trial in 0..1500 {
        let criterion = criteria()[trial % 3];
        let arm = match trial % 50 {
            1 => banded(40, 2, &mut rng),
            2..=9 => banded(6, 1, &mut rng),
            size => coarse(2 + size % 7, &mut rng),
        };
        if criterion.is_average() && (arm.states() > 8 || arm.unichain() != Unichain::Yes) {
            continue;
        }
        let analysis = Solver::new(criterion).curves(true).ewisc(&arm).unwrap();
        let rises = assert_bellman_optimal(&arm, criterion, &analysis);
        assert_eq!(analysis.is_strongly_indexable(), !rises);
        weakly_indexable += usize::from(analysis.is_indexable() && rises);
    }
    assert!(weakly_indexable > 10);
}

#[test]
fn the_gittins_path_equals_the_general_one() {
    let mut rng = rng(3);
    for (trial, states) in [1, 2, 5, 9, 24, 25, 70, 150, 310].into_iter().enumerate() {
        let source = banded(states, [2, states][trial % 2], &mut rng);
        let rows: Vec<&[f64]> = source.rows(Action::Active).collect();
        let rested = Arm::rested(&rows, source.rewards(Action::Active)).unwrap();
        // A passive reward of 1 takes 1 off each index, and the arm off the Gittins path.
        let restless = edited(&rested, |[_, _, r0, _]| r0.fill(1.0));
        for criterion in &criteria()[1..] {
            let general = ewisc(&restless, *criterion).unwrap();
            let shifted: Vec<f64> = general.indices().iter().map(|index| index + 1.0).collect();
            assert_close(ewisc(&rested, *criterion).unwrap().indices(), &shifted, 1e-10);
        }
    }
}

#[test]
fn indices_follow_state_order_and_reward_shift_and_scale() {
    let mut rng = rng(4);
    for trial in 0..240 {
        let (states, criterion) = ([3, 6, 12, 40][trial % 4], criteria()[trial % 3]);
        let arm = banded(states, 1 + states / 6, &mut rng);
        let indices = ewisc(&arm, criterion).unwrap().indices().to_vec();

        let mut order: Vec<usize> = (0..states).collect();
        order.shuffle(&mut rng);
        let reorder = |vector: &[f64]| order.iter().map(|&s| vector[s]).collect::<Vec<_>>();
        let shuffled = edited(&arm, |[p0, p1, r0, r1]| {
            for matrix in [p0, p1] {
                *matrix = order.iter().flat_map(|&s| reorder(&matrix[s * states..])).collect();
            }
            (*r0, *r1) = (reorder(r0), reorder(r1));
        });
        assert_close(ewisc(&shuffled, criterion).unwrap().indices(), &reorder(&indices), 1e-8);

        let scale = [1e-200, 3.0, 1e200][trial / 12 % 3];
        let moved = edited(&arm, |[_, _, r0, r1]| {
            r0.iter_mut().for_each(|reward| *reward = (*reward + 100.0) * scale);
            r1.iter_mut().for_each(|reward| *reward = (*reward + 107.0) * scale);
        });
        let moved = ewisc(&moved, criterion).unwrap();
        let undone: Vec<f64> = moved.indices().iter().map(|index| index / scale - 7.0).collect();
        assert_close(&undone, &indices, 1e-8);
    }
}

#[test]
fn roots_lie_within_the_explicit_bound() {
    let mut rng = rng(5);
    for trial in 0..600 {
        let (states, criterion) = (1 + trial % 8, criteria()[trial % 3]);
        let arm = banded(states, 1 + trial % 5, &mut rng);
        let (low, high) = index_bound(&arm, criterion);
        let roots = ewisc(&arm, criterion).unwrap().roots().concat();
        assert!(high - low < f64::INFINITY);
        assert!(roots.iter().all(|&root| low - 1e-12 <= root && root <= high + 1e-12));
    }
    // Rewards are equal, each span is 2, the ring's diameter is 6, and the rows differ by 1.
    let (low, high) = index_bound(&named("circular", &[]), Criterion::AVERAGE);
    assert_close(&[low, high], &[-6.0, 6.0], 1e-12);
}

#[test]
fn a_two_state_chain_matches_its_closed_form() {
    let (passive, active) = ([[0.9, 0.1], [0.4, 0.6]], [[0.5, 0.5], [0.2, 0.8]]);
    let arm = Arm::restless(&passive, &active, &[0.0; 2], &[0.0; 2]).unwrap();
    // The mixed chain goes up with chance 0.3 and down with chance 0.2.
    let chain = Chain::new(&arm, &[0.5, 1.0], Criterion::AVERAGE).unwrap();
    assert_close(&chain.occupancy(&[1.0, 0.0]).unwrap(), &[0.4, 0.6], 1e-14);
    assert_close(&chain.relative_values(&[0.0, 1.0]).unwrap(), &[0.0, 2.0], 1e-14);
    let chain = Chain::new(&arm, &[0.5, 1.0], Criterion::discounted(0.5).unwrap()).unwrap();
    assert_close(&chain.occupancy(&[0.0, 1.0]).unwrap(), &[0.4 / 3.0, 2.6 / 3.0], 1e-14);
    assert!(Chain::new(&arm, &[0.5, 1.5], Criterion::AVERAGE).is_err());
}
