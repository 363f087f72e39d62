//! The update rules against vectors worked out independently, and what each learner refuses.

use learners::{Algorithm, IndexLearner, Learner, Preset, Problem, Settings, StepSize};

use crate::{problem, step};

fn after_six_steps(settings: &Settings, problem: &Problem) -> Vec<f64> {
    let mut learner = Learner::new(settings, problem, 0).unwrap();
    let rewards = [[0.5, 0.25], [1.0, 2.0]];
    for (state, action, next) in [(0, 1, 1), (1, 0, 1), (1, 1, 0), (0, 0, 0), (0, 1, 1), (1, 1, 0)]
    {
        learner.observe(step(state, action, rewards[action][state], next)).unwrap();
    }
    learner.indices().into_iter().flatten().collect()
}

#[test]
fn the_deterministic_vectors_pass_exactly() {
    for (algorithm, problem, expected) in [
        (Algorithm::Qwi, problem(2, 0.5), [0.59375, 1.142578125]),
        (Algorithm::QWhittle, problem(2, 1.0), [0.6795654296875, 1.252685546875]),
        (Algorithm::Qgi, problem(2, 0.5).rested(true), [0.32171630859375, 0.471435546875]),
    ] {
        let mut settings = Settings::new(algorithm);
        settings.q_step = Some(StepSize::Constant { scale: 0.5 });
        settings.index_step = Some(StepSize::Constant { scale: 0.25 });
        assert_eq!(after_six_steps(&settings, &problem), expected, "{algorithm:?}");
    }
}

#[test]
fn wiql_ucb_averages_its_targets() {
    // Q(0,1) = (1 + 2.25)/2, Q(0,0) = 1, Q(1,1) = (2.5 + 2.8125)/2 and Q(1,0) = 0.25.
    let scores = after_six_steps(&Settings::new(Algorithm::WiqlUcb), &problem(2, 0.5));
    assert_eq!(scores, [0.625, 2.40625]);
}

#[test]
fn learners_refuse_what_they_cannot_serve() {
    let refusal = |algorithm, discount, edit: fn(&mut Settings)| {
        let mut settings = Settings::new(algorithm);
        edit(&mut settings);
        Learner::new(&settings, &problem(2, discount), 0).err().map(|error| error.to_string())
    };
    for (message, expected) in [
        (refusal(Algorithm::Qwi, 1.0, |_| ()), "qwi needs a discount below 1"),
        (refusal(Algorithm::Qwinn, 1.0, |_| ()), "qwinn needs a discount below 1"),
        (refusal(Algorithm::QWhittle, 0.9, |_| ()), "needs average reward"),
        (refusal(Algorithm::Qgi, 0.9, |_| ()), "needs a rested arm"),
        (refusal(Algorithm::Qwi, 0.9, |s| s.batch = Some(3)), "qwi has no setting batch"),
        (refusal(Algorithm::Qwinn, 0.9, |s| s.batch = Some(0)), "batch is 0"),
        (refusal(Algorithm::Blinq, 0.9, |s| s.preset = Preset::Tuned), "nothing tuned"),
        (refusal(Algorithm::Blinq, 0.9, |s| s.refit_growth = Some(1.0)), "above 1"),
    ] {
        assert!(message.as_ref().is_some_and(|m| m.contains(expected)), "{message:?}");
    }
    assert_eq!(refusal(Algorithm::Qwi, 1.0, |s| s.force = true), None);
}

#[test]
fn bad_steps_are_refused_and_change_nothing() {
    for algorithm in [Algorithm::Blinq, Algorithm::Qgi, Algorithm::Qwinn] {
        let rested = problem(2, 0.9).rested(true);
        let mut learner = Learner::new(&Settings::new(algorithm), &rested, 0).unwrap();
        for bad in
            [step(2, 1, 0.0, 0), step(0, 1, 0.0, 9), step(0, 1, f64::NAN, 0), step(0, 0, 0.0, 1)]
        {
            assert!(learner.observe(bad).is_err());
        }
        assert_eq!(learner.steps(), 0);
    }
}
