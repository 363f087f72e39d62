//! Plans, and evaluations against a problem small enough to solve exactly.

use arm_model::{Action, Arm, Criterion, NamedArm};
use planner::{Case, EvaluateOptions, PlanNote, PlanOptions, Policy, Population};

fn named(name: &str) -> Arm {
    NamedArm::find(name).unwrap().standard()
}

fn health() -> Arm {
    let passive = [[0.9, 0.1, 0.0], [0.4, 0.5, 0.1], [0.1, 0.3, 0.6]];
    let active = [[0.6, 0.3, 0.1], [0.1, 0.3, 0.6], [0.0, 0.1, 0.9]];
    Arm::restless(&passive, &active, &[0.0, 0.5, 1.0], &[0.0, 0.5, 1.0]).unwrap()
}

fn selected(population: &Population, cases: &[Case], options: &PlanOptions) -> Vec<String> {
    population
        .plan(cases, options)
        .unwrap()
        .selected
        .into_iter()
        .map(|ranked| ranked.case.arm)
        .collect()
}

#[test]
fn plans_rank_break_ties_and_account_for_every_arm() {
    let population = Population::of_arm(named("machine-repair"), Criterion::AVERAGE);
    let mut cases =
        [("10", "3"), ("9", "3"), ("00042", "5"), ("x", "11"), ("y", "broken"), ("z", "0")]
            .map(|(arm, state)| Case::new(arm, state));
    let mut options = PlanOptions::new(2);
    options.exclude = vec!["x".into(), "42".into()];
    let plan = population.plan(&cases, &options).unwrap();
    assert_eq!(
        (plan.passed_over, plan.tied_with_last, &plan.excluded[..]),
        (2, 1, &["x".into()][..])
    );
    assert_eq!(plan.unranked[0].case.arm, "y");
    assert!(plan.notes.iter().any(|note| note.contains("match no arm") && note.contains("\"42\"")));
    for _ in 0..2 {
        assert_eq!(selected(&population, &cases, &options), ["00042", "9"]);
        cases.reverse();
    }

    let seconds = (0..20).map(|seed| {
        options.tie_seed = Some(seed);
        selected(&population, &cases, &options).remove(1)
    });
    assert!((3..18).contains(&seconds.filter(|arm| arm == "9").count()));
    options.budget = 9;
    assert_eq!(selected(&population, &cases, &options).len(), 4);
    options.skip_negative = true;
    assert_eq!(selected(&population, &cases, &options).len(), 3);
    assert!(population.plan(&[Case::new("a", "0"), Case::new("a", "1")], &options).is_err());
}

#[test]
fn groups_have_their_own_indices() {
    let groups =
        vec![("a".to_owned(), named("restart")), ("b".to_owned(), named("machine-repair"))];
    let cases = [("1", "a"), ("2", "b"), ("3", "B"), ("4", "c")]
        .map(|(arm, g)| Case::new(arm, "4").in_group(g));
    let plan = Population::of_groups(groups, Criterion::AVERAGE)
        .plan(&cases, &PlanOptions::new(1))
        .unwrap();
    assert_eq!(plan.selected[0].case.arm, "2");
    let reasons: Vec<&str> =
        plan.unranked.iter().map(|unranked| unranked.reason.as_str()).collect();
    assert_eq!(
        reasons,
        ["its group differs only in case from \"b\"", "its group is not in the model"]
    );
}

/// Value iteration on the 27 joint states of three arms, one in each state, of which `choices`
/// says which may be activated. The result is per arm and step.
fn exact(arm: &Arm, discount: f64, choices: &[usize], pick: fn(Vec<f64>) -> f64) -> f64 {
    let digits = |joint: usize| [joint % 3, joint / 3 % 3, joint / 9];
    let mut values = vec![0.0; 27];
    for _ in 0..400 {
        let worth = |joint: usize, chosen: usize| {
            let action = |k: usize| Action::from(k == chosen);
            let chance =
                |k: usize, next| arm.transitions(action(k))[3 * digits(joint)[k] + digits(next)[k]];
            let onward =
                (0..27).map(|next| (0..3).map(|k| chance(k, next)).product::<f64>() * values[next]);
            (0..3).map(|k| arm.rewards(action(k))[digits(joint)[k]]).sum::<f64>()
                + discount * onward.sum::<f64>()
        };
        values =
            (0..27).map(|joint| pick(choices.iter().map(|&k| worth(joint, k)).collect())).collect();
    }
    values[3 + 2 * 9] * (1.0 - discount) / 3.0
}

#[test]
fn the_whittle_value_is_at_most_the_optimum_which_is_at_most_the_bound() {
    let (arm, mut options) = (health(), EvaluateOptions::new(3, 1));
    options.runs = 20_000;
    let population = Population::of_arm(arm.clone(), Criterion::discounted(0.9).unwrap());
    let evaluation = population.evaluate(&options).unwrap();
    let [whittle, _, random, no_action] = evaluation.policies[..] else { panic!() };
    let optimum = exact(&arm, 0.9, &[0, 1, 2], |worths| worths.into_iter().fold(0.0, f64::max));
    assert!(
        whittle.value <= optimum + 3.0 * whittle.standard_error
            && optimum <= evaluation.upper_bound
    );
    assert!(whittle.value > optimum - 0.01 && whittle.value > random.value + 0.02);

    let mean = |worths: Vec<f64>| worths.iter().sum::<f64>() / worths.len() as f64;
    for (simulated, choices) in [(random, &[0, 1, 2][..]), (no_action, &[3])] {
        let error = simulated.value - exact(&arm, 0.9, choices, mean);
        assert!(error.abs() < 4.0 * simulated.standard_error, "{simulated:?}");
    }
}

#[test]
fn the_gap_per_arm_shrinks_as_the_arms_grow() {
    for discount in [1.0, 0.9] {
        let population = Population::of_arm(health(), Criterion::discounted(discount).unwrap());
        let gaps = [3, 30, 3_000_000].map(|arms| {
            let mut options = EvaluateOptions::new(arms, arms / 3);
            options.runs = if discount == 1.0 { 64 } else { 2_000 };
            let evaluation = population.evaluate(&options).unwrap();
            evaluation.upper_bound - evaluation.policies[0].value
        });
        assert!(
            gaps[0] > 2.0 * gaps[1] && gaps[1] > gaps[2] && gaps[2].abs() < gaps[0] / 20.0,
            "{gaps:?}"
        );
    }
}

#[test]
fn a_budget_that_may_go_unspent_bounds_no_action_too() {
    let population = Population::of_arm(named("restart"), Criterion::discounted(0.9).unwrap());
    let mut options = EvaluateOptions::new(1000, 200);
    assert!(population.evaluate(&options).unwrap().notes[0].contains("no action beats"));
    options.skip_negative = true;
    let evaluation = population.evaluate(&options).unwrap();
    assert_eq!(evaluation.policies[0].value, evaluation.policies[3].value);
    assert!((evaluation.upper_bound - evaluation.policies[0].value).abs() < 1e-3);
    assert!(population.evaluate(&EvaluateOptions::new(5, 6)).is_err());
}

fn stack(arms: impl IntoIterator<Item = Arm>) -> Population {
    let groups = arms.into_iter().enumerate().map(|(at, arm)| (at.to_string(), arm));
    Population::of_groups(groups.collect(), Criterion::discounted(0.8).unwrap())
}

#[test]
fn copies_of_an_arm_score_as_the_arm_does() {
    for (copies, arms) in [(100, 100), (100, 10), (7, 100), (50, 100)] {
        let mut options = EvaluateOptions::new(arms, arms / 10);
        options.runs = 400;
        let [one, many] = [1, copies].map(|n| stack(vec![health(); n]).evaluate(&options).unwrap());
        assert!((one.upper_bound - many.upper_bound).abs() < 1e-12);
        for (one, many) in one.policies.iter().zip(&many.policies) {
            let error = one.standard_error.hypot(many.standard_error);
            assert!((one.value - many.value).abs() < 4.0 * error, "{copies}: {one:?} {many:?}");
        }
    }
}

#[test]
fn every_arm_of_a_stack_counts_when_fewer_are_simulated() {
    // Every tenth earns 1, so a sample at even steps would hold all of those or none.
    let earning = |reward: f64| Arm::restless(&[[1.0]], &[[1.0]], &[reward], &[reward]).unwrap();
    let population = stack((0..100).map(|at| earning(f64::from(at % 10 == 0))));
    let mut options = EvaluateOptions::new(10, 1);
    options.runs = 1_000;
    let evaluation = population.evaluate(&options).unwrap();
    assert!((evaluation.upper_bound - 0.1).abs() < 1e-12);
    assert!((evaluation.policies[0].value - 0.1).abs() < 0.012);
    assert!(evaluation.policies[0].standard_error < 0.004);
    assert!(evaluation.notes.iter().any(|note| note.contains("10 arms do not divide among 100")));
}

#[test]
fn standard_errors_scale_with_the_rewards() {
    let error_at = |scale: f64| {
        let rewards = [0.0, scale];
        let (passive, active) = ([[0.9, 0.1], [0.4, 0.6]], [[0.5, 0.5], [0.1, 0.9]]);
        let arm = Arm::restless(&passive, &active, &rewards, &rewards).unwrap();
        let population = Population::of_arm(arm, Criterion::discounted(0.5).unwrap());
        let evaluation = population.evaluate(&EvaluateOptions::new(10, 3)).unwrap();
        evaluation.policies[0].standard_error / scale
    };
    let (plain, tiny) = (error_at(1.0), error_at(1e-200));
    assert!(plain > 0.0 && (tiny / plain - 1.0).abs() < 1e-9, "{plain} {tiny}");
}

#[test]
fn an_arm_that_wins_by_chance_is_not_passed_over_in_a_tie() {
    let population = Population::of_arm(health(), Criterion::AVERAGE);
    let cases: Vec<Case> = (0..10).map(|arm| Case::new(arm.to_string(), "1")).collect();
    let mut options = PlanOptions::new(4);
    options.random_share = 0.5;
    let plan = population.plan(&cases, &options).unwrap();
    assert_eq!((plan.selected.len(), plan.passed_over, plan.tied_with_last), (4, 6, 6));
}

#[test]
fn a_lookahead_that_no_policy_uses_is_noted() {
    let population = Population::of_arm(health(), Criterion::discounted(0.5).unwrap());
    for (policy, is_noted) in [(Policy::Whittle, true), (Policy::LpUpdate, false)] {
        let mut planning = PlanOptions::new(1);
        planning.policy = policy;
        planning.lookahead = 3;
        let plan = population.plan(&[Case::new("a", "0")], &planning).unwrap();
        assert_eq!(plan.findings.contains(&PlanNote::LookaheadUnused), is_noted);

        let mut simulating = EvaluateOptions::new(4, 1);
        simulating.policies = vec![policy];
        simulating.lookahead = 3;
        let evaluation = population.evaluate(&simulating).unwrap();
        assert_eq!(evaluation.findings.contains(&PlanNote::LookaheadUnused), is_noted);
    }
}
