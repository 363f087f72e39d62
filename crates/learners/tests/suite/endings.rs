//! Episodes that end, and states that are never left.

use arm_model::{Action, Arm, Criterion};
use index_core::ewisc;
use learners::{
    Agent, Algorithm, Blinq, Environment, ExplorationKind, IndexLearner, LearnError, Learner,
    Settings, StopReason, StoppingRule, Transition,
};

use crate::{problem, step};

/// Resting earns 1. Acting earns 5 and ends the episode, in the state `end`.
struct Sale {
    end: usize,
    is_sold: bool,
}

impl Environment for Sale {
    type Error = LearnError;

    fn state(&self) -> usize {
        0
    }

    fn step(&mut self, action: Action) -> Result<Transition, LearnError> {
        self.is_sold = action == Action::Active;
        Ok(if self.is_sold { step(0, 1, 5.0, self.end) } else { step(0, 0, 1.0, 0) })
    }

    fn has_ended(&self) -> bool {
        self.is_sold
    }
}

fn exact() -> f64 {
    let arm = Arm::restless(&[[1.0, 0.0], [0.0, 1.0]], &[[0.0, 1.0]; 2], &[1.0, 0.0], &[5.0, 0.0]);
    ewisc(&arm.unwrap(), Criterion::discounted(0.9).unwrap()).unwrap().indices()[0]
}

#[test]
fn nothing_is_earned_after_an_end_whatever_state_it_shows() {
    for (end, exploration) in [(1, ExplorationKind::Adaptive), (0, ExplorationKind::Uniform)] {
        let mut agent = Agent::new(Blinq::new(&problem(end + 1, 0.9)), exploration, 0);
        let rule = StoppingRule::new(0.05, 0.95, 50_000).unwrap();
        let stop = agent.run_until(&mut Sale { end, is_sold: false }, rule).unwrap();
        assert_eq!(stop.reason, StopReason::Precise);
        let mut restored = Agent::restore(agent.snapshot()).unwrap();
        restored.merge(agent.blinq().unwrap()).unwrap();
        for indices in [agent.indices(), restored.indices()] {
            assert!((indices[0].unwrap() - exact()).abs() < 1e-12, "{indices:?}");
            assert!(indices[1..].iter().all(|index| index.unwrap().abs() < 1e-12));
        }
    }
}

#[test]
fn a_baseline_learns_an_end_that_has_a_state_of_its_own_and_refuses_another() {
    let agent = || {
        let learner = Learner::new(&Settings::new(Algorithm::Qwi), &problem(2, 0.9), 0).unwrap();
        Agent::new(learner, ExplorationKind::Uniform, 0)
    };
    let mut sale = Sale { end: 1, is_sold: false };
    let [mut steady, mut paused] = [agent(), agent()];
    steady.run(&mut sale, 200_000).unwrap();
    paused.run(&mut sale, 1_000).unwrap();
    let mut paused = Agent::restore(paused.snapshot()).unwrap();
    paused.run(&mut sale, 199_000).unwrap();
    assert_eq!(steady.indices(), paused.indices());
    assert!((steady.indices()[0].unwrap() - exact()).abs() < 0.1, "{:?}", steady.indices());
    let shared = agent().run(&mut Sale { end: 0, is_sold: false }, 100);
    assert!(matches!(shared, Err(LearnError::SharedEnd { state: 0, .. })));
}

#[test]
fn an_absorbing_state_needs_no_visits_and_cannot_be_left() {
    let problem = problem(2, 0.9).absorbing(1, Some(0.0)).unwrap();
    let mut agent = Agent::new(Blinq::new(&problem), ExplorationKind::Uniform, 0);
    agent.observe(step(0, 0, 1.0, 0)).unwrap();
    agent.observe(step(0, 1, 5.0, 1)).unwrap();
    let mut agent = Agent::restore(agent.snapshot()).unwrap();
    assert!((agent.indices()[0].unwrap() - exact()).abs() < 1e-12);
    assert!(matches!(agent.observe(step(1, 1, 0.0, 0)), Err(LearnError::NotAbsorbing { .. })));
}

#[test]
fn an_index_that_rests_on_a_reward_never_seen_has_an_open_end() {
    // Acting in state 0 leads to state 1, where nobody has ever rested.
    let mut blinq = Blinq::new(&problem(2, 0.9));
    for _ in 0..1_000 {
        for step in [step(0, 0, 1.0, 0), step(0, 1, 0.0, 1), step(1, 1, 2.0, 0)] {
            blinq.observe(step).unwrap();
        }
    }
    let intervals = blinq.uncertainty().unwrap().intervals(0.95).unwrap();
    assert!(intervals[0].unwrap().upper.is_infinite() && intervals[1].is_none(), "{intervals:?}");
    blinq.observe(step(1, 0, 2.0, 0)).unwrap();
    assert!(blinq.uncertainty().unwrap().intervals(0.95).unwrap()[0].unwrap().width().is_finite());
}
