//! Intervals, order probabilities and the stopping rule. Coverage studies are in experiments.

use arm_model::Arm;
use learners::{
    Agent, Blinq, ExplorationKind, IndexLearner, IntervalMethod, Simulator, StopReason,
    StoppingRule,
};

use crate::{named, problem, step, trained};

#[test]
fn a_single_state_gets_the_interval_for_a_difference_of_means() {
    let mut blinq = Blinq::new(&problem(1, 0.9));
    for k in 0..20_000 {
        let noise = if k / 2 % 2 == 0 { 1.0 } else { -1.0 };
        blinq.observe(step(0, k % 2, 1e9 + [3.0 * noise, 5.0 + 4.0 * noise][k % 2], 0)).unwrap();
    }
    let uncertainty = blinq.uncertainty().unwrap();
    let interval = uncertainty.intervals(0.95).unwrap()[0].unwrap();
    assert_eq!(uncertainty.method(), IntervalMethod::Normal);
    assert!((interval.upper - (5.0 + 1.96 * 5.0 / 100.0)).abs() < 2e-3, "{interval:?}");
    assert!(uncertainty.intervals(1.0).is_err() && uncertainty.probability_greater(0, 1).is_err());
}

#[test]
fn small_counts_draw_and_large_ones_do_not_and_levels_nest() {
    for (steps, method) in [(500, IntervalMethod::Posterior), (200_000, IntervalMethod::Normal)] {
        let uncertainty = trained(&named("restart"), 0.9, steps, 0).uncertainty().unwrap();
        assert_eq!(uncertainty.method(), method);
        let widths = [0.5, 0.95, 0.999, 1.0 - 1e-9]
            .map(|l| uncertainty.intervals(l).unwrap()[3].unwrap().width());
        assert!(widths.is_sorted_by(|a, b| a < b), "{widths:?}");
        assert!(uncertainty.probability_greater(3, 0).unwrap().unwrap() > 0.95);
        assert_eq!(uncertainty.probability_greater(3, 3).unwrap(), Some(0.0));
    }
}

#[test]
fn order_probabilities_of_twin_states_are_uniform_over_seeds() {
    let passive = [[0.2, 0.2, 0.6], [0.2, 0.2, 0.6], [0.3, 0.3, 0.4]];
    let active = [[0.4, 0.4, 0.2], [0.4, 0.4, 0.2], [0.1, 0.1, 0.8]];
    let arm = Arm::restless(&passive, &active, &[0.0, 0.0, 1.0], &[0.0, 0.0, 1.0]).unwrap();
    for steps in [300, 20_000] {
        let mut fifths = [0; 5];
        for seed in 0..400 {
            let uncertainty = trained(&arm, 0.9, steps, seed).uncertainty().unwrap();
            fifths[(uncertainty.probability_greater(0, 1).unwrap().unwrap() * 4.999) as usize] += 1;
        }
        assert!(fifths.iter().all(|count| (50..=110).contains(count)), "{fifths:?}");
    }
}

#[test]
fn the_stopping_rule_reports_which_condition_ended_it() {
    let run = |width, seed| {
        let mut agent = Agent::new(Blinq::new(&problem(5, 0.9)), ExplorationKind::Adaptive, seed);
        let rule = StoppingRule::new(width, 0.95, 50_000).unwrap();
        let stop = agent.run_until(&mut Simulator::new(&named("restart"), seed), rule).unwrap();
        assert_eq!(agent.learner().steps(), stop.steps);
        (stop, agent.indices()[4].unwrap())
    };
    let mut close = 0;
    for (stop, index) in (0..40).map(|seed| run(0.1, seed)) {
        assert!(stop.reason == StopReason::Precise && stop.widest < 0.1 && stop.steps < 20_000);
        close += usize::from((index + 0.0939135).abs() < 0.05);
    }
    assert!(close >= 34, "{close}");
    let (stop, _) = run(1e-4, 0);
    assert!(stop.reason == StopReason::StepLimit && stop.steps == 50_000 && stop.widest > 1e-4);
}
