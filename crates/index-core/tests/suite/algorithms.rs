//! The sparse algorithms against the dense one, on seeded random arms.

use index_core::{Action, Algorithm, Analysis, Arm, Chain, Criterion, Solver};
use rand::RngExt;
use rand_pcg::Pcg64Dxsm;

use crate::arms::{assert_close, banded, coarse, edited, rng};

const SPARSE: [Algorithm; 2] = [Algorithm::Pivoting, Algorithm::Splitting];

fn solver(discount: f64, algorithm: Algorithm) -> Solver {
    Solver::new(Criterion::discounted(discount).unwrap()).algorithm(Some(algorithm))
}

/// Compares both sparse algorithms with the dense one. Returns its analysis, and how many of them
/// needed no other to finish.
#[track_caller]
fn compare(arm: &Arm, discount: f64) -> (Analysis, usize) {
    let dense = solver(discount, Algorithm::Dense).ewisc(arm).unwrap();
    let mut unaided = 0;
    for algorithm in SPARSE {
        let sparse = solver(discount, algorithm).ewisc(arm).unwrap();
        assert!(!sparse.precision_lost());
        for (found, expected) in sparse.roots().iter().zip(dense.roots()) {
            assert_close(found, expected, 1e-8);
        }
        assert_eq!(sparse.is_strongly_indexable(), dense.is_strongly_indexable());
        assert_eq!(sparse.is_multichain(), dense.is_multichain());
        unaided += usize::from(sparse.algorithm() == Some(algorithm));
    }
    (dense, unaided)
}

/// Each row has a few moves, of which most stay near and the rest go anywhere.
fn scattered(states: usize, rng: &mut Pcg64Dxsm) -> Arm {
    let [p0, p1] = [(); 2].map(|()| {
        let mut entries = Vec::new();
        for state in 0..states {
            let weights: Vec<f64> = (0..rng.random_range(1..=3)).map(|_| rng.random()).collect();
            for weight in &weights {
                let near = (state + rng.random_range(0..5)).saturating_sub(2).min(states - 1);
                let next = if rng.random_bool(0.1) { rng.random_range(0..states) } else { near };
                entries.push((state, next, weight / weights.iter().sum::<f64>()));
            }
        }
        entries
    });
    let [r0, r1] = [(); 2].map(|()| (0..states).map(|_| rng.random()).collect());
    Arm::restless_from_entries(p0, p1, r0, r1).unwrap()
}

#[test]
fn random_discounted_arms_agree() {
    let mut not_indexable = 0;
    for seed in 0..120 {
        let rng = &mut rng(seed);
        let states = rng.random_range(2..200);
        let arm = if seed % 2 == 0 { scattered(states, rng) } else { banded(states, 1, rng) };
        let (dense, unaided) = compare(&arm, [0.5, 0.9, 0.99][seed as usize % 3]);
        assert_eq!(unaided, 2, "seed {seed}");
        not_indexable += usize::from(!dense.is_indexable());
    }
    assert!(not_indexable >= 40, "{not_indexable}");
}

#[test]
fn random_arms_agree_under_average_reward() {
    for seed in 0..60 {
        let rng = &mut rng(seed);
        let arm = banded(rng.random_range(2..80), 3, rng);
        assert_eq!(compare(&arm, 1.0).1, 1, "seed {seed}");
    }
}

#[test]
fn rested_arms_agree() {
    for seed in 0..60 {
        let rng = &mut rng(seed);
        let states = rng.random_range(1..150);
        let discount = [0.7, 0.99, 1.0][seed as usize % 3];
        let restless = if discount < 1.0 { scattered(states, rng) } else { banded(states, 3, rng) };
        let rewards = restless.rewards(Action::Active).to_vec();
        let arm = Arm::rested_from_entries(restless.entries(Action::Active), rewards).unwrap();
        assert_eq!(compare(&arm, discount).1, if discount < 1.0 { 2 } else { 1 }, "seed {seed}");
    }
}

#[test]
fn arms_full_of_ties_agree() {
    let mut unaided = 0;
    for seed in 0..300 {
        let rng = &mut rng(seed);
        let arm = coarse(rng.random_range(2..30), rng);
        unaided += compare(&arm, [0.9, 0.73, 1.0][seed as usize % 3]).1;
    }
    assert!(unaided >= 390, "{unaided}");
}

/// A queue with one more state, which leads to one far place if active and to another if not. That
/// state's advantage has a dip. Its reward is set so that the dip ends `depth` below zero.
fn with_a_far_return(discount: f64, depth: f64, rng: &mut Pcg64Dxsm) -> Option<Arm> {
    let last = rng.random_range(40..160);
    let far = last + 1;
    let [p0, p1] = [0.0, 0.5].map(|service| {
        let moves = |length: usize| {
            let up = (length, (length + 1).min(last), 0.3);
            [up, (length, length.saturating_sub(1), service), (length, length, 0.7 - service)]
        };
        (0..far).flat_map(moves).chain([(far, rng.random_range(0..far), 1.0)]).collect::<Vec<_>>()
    });
    let costs: Vec<f64> = (0..=far).map(|length| -((length * length) as f64) / 1e3).collect();
    let arm = Arm::restless_from_entries(p0, p1, costs.clone(), costs).unwrap();

    let analysis = solver(discount, Algorithm::Dense).curves(true).ewisc(&arm).unwrap();
    let curves = analysis.curves().unwrap();
    let heights: Vec<f64> = curves.penalties().iter().map(|&at| curves.at(at)[far]).collect();
    let dip = heights.windows(3).find(|around| around[1] < around[0].min(around[2]) - 1e-4)?[1];
    Some(edited(&arm, |[.., r1]| r1[far] -= dip + depth))
}

#[test]
fn a_state_that_returns_far_from_the_others_is_found() {
    let mut returns = 0;
    let mut near_misses = 0;
    for seed in 0..240 {
        let discount = [0.8, 0.95, 0.99][seed as usize % 3];
        let depth = [1e-5, 1e-7, 1e-6, -1e-7][seed as usize % 4];
        let Some(arm) = with_a_far_return(discount, depth, &mut rng(seed)) else { continue };
        let (dense, unaided) = compare(&arm, discount);
        assert_eq!(unaided, 2, "seed {seed}");
        assert!(depth < 0.0 || dense.roots()[arm.states() - 1].len() >= 3);
        returns += usize::from(depth > 0.0);
        near_misses += usize::from(depth < 0.0);
    }
    assert!(returns >= 60 && near_misses >= 20, "{returns} and {near_misses}");
}

#[test]
fn a_dense_array_of_mostly_zeros_is_solved_on_its_non_zeros() {
    let algorithm = |width: usize| {
        let arm = banded(600, width, &mut rng(1));
        index_core::ewisc(&arm, Criterion::discounted(0.9).unwrap()).unwrap().algorithm()
    };
    assert_eq!(algorithm(1), Some(Algorithm::Splitting));
    assert_eq!(algorithm(600), Some(Algorithm::Dense));
}

#[test]
fn a_sparse_chain_meets_its_equations() {
    let rng = &mut rng(3);
    let states = 700;
    let arm = banded(states, 4, rng);
    let acts: Vec<f64> = (0..states).map(|_| [0.0, 0.4, 1.0][rng.random_range(0..3)]).collect();
    let moves = |state: usize| {
        let shares = [1.0 - acts[state], acts[state]];
        let weighted = move |action: Action| move |(next, p)| (next, shares[action.number()] * p);
        let arm = &arm;
        Action::BOTH
            .into_iter()
            .flat_map(move |action| arm.moves(action, state).map(weighted(action)))
    };
    let start = vec![1.0 / states as f64; states];
    let rewards = arm.rewards(Action::Active);
    for discount in [0.9, 1.0] {
        let chain = Chain::new(&arm, &acts, Criterion::discounted(discount).unwrap()).unwrap();
        let occupancy = chain.occupancy(&start).unwrap();
        let mut inflow: Vec<f64> = start.iter().map(|share| (1.0 - discount) * share).collect();
        for state in 0..states {
            moves(state).for_each(|(next, p): (usize, f64)| {
                inflow[next] += discount * occupancy[state] * p
            });
        }
        assert_close(&inflow, &occupancy, 1e-13);
        assert_close(&[occupancy.iter().sum()], &[1.0], 1e-12);

        // Reward, plus the next value, less the own value, is the same in every state.
        let values = chain.relative_values(rewards).unwrap();
        let onward = |state| {
            moves(state).map(|(next, p): (usize, f64)| discount * p * values[next]).sum::<f64>()
        };
        let gains: Vec<f64> = (0..states).map(|s| rewards[s] + onward(s) - values[s]).collect();
        assert_close(&gains, &vec![gains[0]; states], 1e-8);
        assert_eq!(values[0], 0.0);
    }
}

/// States 0 and 3 take turns for ever, and the others lead into them. Once both go on, every line
/// is a billion times as steep, and the roots of states 0, 1 and 2 are one in doubles.
#[test]
fn a_gittins_index_just_above_that_of_a_closed_class_stays_apart() {
    let discount = 1.0 - 1e-9;
    let to = |next: usize| [0, 1, 2, 3].map(|state| f64::from(state == next));
    for seed in 0..200 {
        let rng = &mut rng(seed);
        let best = rng.random_range(0.2..0.3);
        let of_cycle = discount * best / (1.0 + discount);
        let [first, second] = [(); 2].map(|()| of_cycle + rng.random_range(1e-9..2e-8));
        let arm = Arm::rested(&[to(3), to(0), to(0), to(0)], &[0.0, first, second, best]).unwrap();
        for algorithm in SPARSE {
            let analysis = solver(discount, algorithm).ewisc(&arm).unwrap();
            assert_close(analysis.indices(), &[of_cycle, first, second, best], 1e-12);
        }
    }
}
