//! Structure checks against closed forms and against enumerating every policy.

use arm_model::{Action, Arm, NamedArm, Unichain};
use rand::{RngExt, SeedableRng};
use rand_pcg::Pcg64Dxsm;

fn named(name: &str, parameters: &[(&str, f64)]) -> Arm {
    NamedArm::find(name).unwrap().build(parameters, 1000).unwrap()
}

fn sparse_arm(states: usize, rng: &mut Pcg64Dxsm) -> Arm {
    let [p0, p1] = [(); 2].map(|()| {
        let mut matrix = vec![0.0; states * states];
        for row in matrix.chunks_mut(states) {
            (0..2).for_each(|_| row[rng.random_range(0..states)] += 0.5);
        }
        matrix
    });
    Arm::restless_from_row_major(p0, p1, vec![0.0; states], vec![0.0; states]).unwrap()
}

#[test]
fn unichain_agrees_with_enumerating_policies() {
    let mut rng = Pcg64Dxsm::seed_from_u64(1);
    let mut multichain = 0;
    for trial in 0..600 {
        let states = 2 + trial % 7;
        let arm = sparse_arm(states, &mut rng);
        let classes = |policy: &[Action]| arm.recurrent_classes(policy).unwrap().len();
        let policy = |bits: usize| (0..states).map(move |s| Action::from(bits >> s & 1 == 1));
        let all_single = (0..1 << states).all(|bits| classes(&Vec::from_iter(policy(bits))) == 1);
        match arm.unichain() {
            Unichain::Yes => assert!(all_single),
            Unichain::No { witness } => {
                assert!(classes(&witness) > 1);
                multichain += 1;
            }
            Unichain::Undecided => panic!("small arms are always decided"),
        }
    }
    assert!((100..500).contains(&multichain), "both answers must occur: {multichain}");
}

#[test]
fn standard_arms_have_their_known_structure() {
    assert_eq!(named("restart", &[("states", 500.0)]).unichain(), Unichain::Yes);
    assert_eq!(named("queue", &[("states", 200.0)]).unichain(), Unichain::Yes);
    for name in ["circular", "age-of-information", "bernoulli"] {
        assert!(matches!(named(name, &[]).unichain(), Unichain::No { .. }), "{name}");
    }
    assert!(named("restart", &[]).is_communicating());
    assert!(!named("bernoulli", &[]).is_communicating());
    let classes = named("boundary", &[]).recurrent_classes(&[Action::Active; 4]).unwrap();
    assert_eq!(classes, [[0, 2, 3]]);
    assert!(named("boundary", &[]).recurrent_classes(&[Action::Active]).is_err());
}

#[test]
fn diameters_match_closed_forms() {
    // Going round a ring of 7 takes 6 moves of 2 steps each.
    let ring = named("circular", &[("states", 7.0)]).diameter(&[Action::Active; 7]).unwrap();
    assert!((ring - 12.0).abs() < 1e-12);

    // Climbing from k to k + 1 against the drift takes t(k) = (1 + 0.5·t(k − 1)) / 0.3.
    let climbs = (0..199).scan(0.0, |time, _| {
        *time = (1.0 + 0.5 * *time) / 0.3;
        Some(*time)
    });
    let expected: f64 = climbs.sum();
    let queue = named("queue", &[("states", 200.0)]).diameter(&[Action::Active; 200]).unwrap();
    assert!(expected > 1e44 && (queue / expected - 1.0).abs() < 1e-12);

    let rested = named("bernoulli", &[("depth", 3.0)]);
    assert_eq!(rested.diameter(&[Action::Passive; 3]).unwrap(), f64::INFINITY);
}

#[test]
fn distance_and_support_compare_transitions() {
    let [exact, near, edge] = [0.0, 0.01, 0.25].map(|e| named("boundary", &[("epsilon", e)]));
    assert!((exact.distance(&near).unwrap() - 0.04).abs() < 1e-15);
    assert!(exact.has_same_support(&near) && !exact.has_same_support(&edge));
    assert_eq!(exact.distance(&named("restart", &[])), None);
}
