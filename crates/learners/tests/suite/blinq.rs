//! BLINQ: convergence, partial data, schedules, priors and merging.

use arm_model::{Action, Arm, Criterion};
use index_core::ewisc;
use learners::{Blinq, Counts, IndexLearner, Model, Prior};

use crate::{median, named, problem, step, trained};

fn largest_error(blinq: &mut Blinq, exact: &[f64]) -> f64 {
    let errors = blinq.indices().into_iter().zip(exact);
    errors.map(|(index, exact)| (index.unwrap() - exact).abs()).fold(0.0, f64::max)
}

#[test]
fn the_restart_error_is_near_two_hundredths_and_falls_as_the_root_of_the_steps() {
    let (arm, exact) = (named("restart"), [-0.9, -0.7371, -0.5373459, -0.31882516, -0.09391354]);
    let error = |steps, seeds| {
        median(
            (0..seeds).map(|s| largest_error(&mut trained(&arm, 0.9, steps, s), &exact)).collect(),
        )
    };
    assert!((0.01..0.03).contains(&error(30_000, 20)));
    let slope = (error(200_000, 100) / error(2_000, 100)).log10() / 2.0;
    assert!((-0.58..-0.42).contains(&slope), "{slope}");
}

#[test]
fn it_converges_on_the_boundary_arm_through_estimates_that_are_not_indexable() {
    let (arm, mut not_indexable) = (named("boundary"), 0);
    let [early, late] = [1_000, 100_000].map(|steps| {
        let errors = (0..60).map(|seed| {
            let mut blinq = trained(&arm, 1.0, steps, seed);
            let analysis = ewisc(&blinq.estimate().unwrap(), Criterion::AVERAGE).unwrap();
            not_indexable += usize::from(steps == 100_000 && !analysis.is_indexable());
            largest_error(&mut blinq, &[0.0; 4])
        });
        median(errors.collect())
    });
    assert!(late < 0.02 && late < early / 5.0, "{early} then {late}");
    assert!(not_indexable >= 5, "{not_indexable}");
}

#[test]
fn unsupported_states_are_unknown_and_the_paper_waits_for_them() {
    let problem = problem(4, 0.9);
    let (mut eager, mut patient) =
        (Blinq::new(&problem), Blinq::new(&problem).wait_for_all_pairs(true));
    assert_eq!(eager.indices(), [None; 4]);
    // State 1 is never activated, state 2 is never left, and state 3 is never seen.
    for step in [step(0, 0, 0.0, 1), step(1, 0, 1.0, 0), step(0, 1, 0.5, 2)] {
        eager.observe(step).and(patient.observe(step)).unwrap();
    }
    assert_eq!(
        eager.indices().iter().map(Option::is_some).collect::<Vec<_>>(),
        [true, false, false, false]
    );
    assert_eq!(patient.indices(), [None; 4]);
    assert_eq!(patient.uncertainty().unwrap().intervals(0.9).unwrap(), [None; 4]);
}

#[test]
fn a_multichain_estimate_is_solved() {
    let mut blinq = Blinq::new(&problem(2, 1.0));
    for step in [step(0, 0, 0.0, 0), step(0, 1, 0.0, 1), step(1, 0, 1.0, 1), step(1, 1, 1.0, 1)] {
        blinq.observe(step).unwrap();
    }
    // One activation buys a reward of 1 for ever.
    assert_eq!(blinq.indices(), [Some(f64::INFINITY), Some(0.0)]);
    assert!(
        blinq.uncertainty().unwrap().intervals(0.95).unwrap()[0].unwrap().width().is_infinite()
    );
}

#[test]
fn a_rested_arm_needs_only_its_active_pairs_and_known_rewards_replace_seen_ones() {
    let problem = problem(2, 0.5).rested(true).known_rewards(&[0.0; 2], &[1.0, 4.0]).unwrap();
    let mut blinq = Blinq::new(&problem);
    blinq.observe(step(0, 1, -9.0, 1)).and(blinq.observe(step(1, 1, -9.0, 0))).unwrap();
    // State 0 is best followed by one step in state 1: (1 + 0.5·4) / (1 + 0.5).
    assert_eq!(blinq.indices(), [Some(2.0), Some(4.0)]);
}

#[test]
fn a_geometric_schedule_refits_only_when_due() {
    let mut blinq = Blinq::new(&problem(1, 0.9).rested(true)).refit_growth(2.0).unwrap();
    let means = (1..=9).map(|reward| {
        blinq.observe(step(0, 1, f64::from(reward), 0)).unwrap();
        blinq.indices()[0].unwrap()
    });
    assert_eq!(means.collect::<Vec<_>>(), [1.0, 1.5, 1.5, 2.5, 2.5, 2.5, 2.5, 4.5, 4.5]);
}

#[test]
fn merged_counts_equal_those_of_all_the_data() {
    let steps = (0..300).map(|k| step(k % 3, k / 3 % 2, 1e6 + (k * k % 17) as f64, k * k / 7 % 3));
    let [mut whole, mut first, mut second] = [(); 3].map(|()| Blinq::new(&problem(3, 0.9)));
    for (k, step) in steps.enumerate() {
        whole
            .observe(step)
            .and(if k < 100 { &mut first } else { &mut second }.observe(step))
            .unwrap();
    }
    first.merge(second.counts()).unwrap();
    assert_eq!(first.counts(), whole.counts());
    assert!(first.merge(&Counts::new(4).unwrap()).is_err());
}

#[test]
fn priors_add_imaginary_transitions() {
    let mut pool = Counts::new(2).unwrap();
    (0..16).for_each(|k| pool.add(step(k % 2, k / 2 % 2, 4.0, usize::from(k >= 4))).unwrap());
    let row = |prior: Prior| {
        let mut blinq = Blinq::new(&problem(2, 0.9)).prior(prior).unwrap();
        [0, 0, 1, 1].into_iter().for_each(|action| blinq.observe(step(0, action, 1.0, 0)).unwrap());
        let arm: Arm = blinq.estimate().unwrap();
        (arm.transitions(Action::Active)[1], arm.rewards(Action::Active)[0])
    };
    assert_eq!(row(Prior::uniform(2.0).unwrap()), (1.0 / 4.0, 1.0));
    assert_eq!(row(Prior::pooled(pool, 6.0).unwrap()), (4.5 / 8.0, (2.0 + 24.0) / 8.0));
    assert!(Prior::uniform(-1.0).is_err());
}

#[test]
fn shrinking_lends_a_thin_group_the_indices_of_the_pool() {
    let mut full = trained(&named("restart"), 0.9, 20_000, 0);
    let mut thin = Counts::new(5).unwrap();
    thin.add(step(0, 1, 0.0, 0)).unwrap();
    let groups = vec![("full".to_owned(), full.counts().clone()), ("thin".to_owned(), thin)];
    let model = Model::new(problem(5, 0.9), named("restart").labels(), groups).unwrap();
    let plain = model.fit(None).unwrap();
    assert_eq!((&plain[0].indices, &plain[1].indices), (&full.indices(), &vec![None; 5]));
    let shrunk = model.shrink(10.0).unwrap().fit(Some(0.95)).unwrap();
    assert!(
        largest_error(&mut full, &shrunk[1].indices.iter().flatten().copied().collect::<Vec<_>>())
            < 1e-9
    );
    assert!(
        shrunk[1].intervals[4].unwrap().width() > 3.0 * shrunk[0].intervals[4].unwrap().width()
    );
}
