//! The simulator against the matrices that it was given.

use arm_model::Action;
use learners::Simulator;

use crate::named;

#[test]
fn frequencies_and_noise_match_the_arm() {
    let (arm, draws) = (named("queue"), 200_000.0);
    let mut simulator = Simulator::new(&arm, 1).reward_noise(2.0).unwrap();
    let (mut shares, mut mean, mut square) = (vec![0.0; arm.states()], 0.0, 0.0);
    for _ in 0..draws as usize {
        simulator.reset(7).unwrap();
        let step = simulator.step(Action::Active);
        shares[step.next_state] += 1.0 / draws;
        mean += step.reward / draws;
        square += (step.reward + 7.0).powi(2) / draws;
    }
    for (share, &chance) in shares.iter().zip(arm.rows(Action::Active).nth(7).unwrap()) {
        assert!((share - chance).abs() <= 4.0 * (chance * (1.0 - chance) / draws).sqrt());
    }
    assert!((mean + 7.0).abs() < 0.02 && (square - 4.0).abs() < 0.05);
    assert!(simulator.reset(30).is_err());
}

#[test]
fn a_seed_fixes_the_trajectory() {
    let run = |seed| {
        let mut simulator = Simulator::new(&named("restart"), seed);
        (0..200).map(|_| simulator.step(Action::Passive)).collect::<Vec<_>>()
    };
    assert_eq!(run(3), run(3));
    assert_ne!(run(3), run(4));
}
