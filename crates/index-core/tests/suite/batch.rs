//! Batches equal single solves, on any number of threads.

use index_core::{Arm, ArmStack, Criterion, Method, Solver};

use crate::arms::{arrays, banded, coarse, criteria, rng};

pub(crate) fn stacked(arms: &[Arm]) -> [Vec<f64>; 4] {
    [0, 1, 2, 3].map(|part| arms.iter().flat_map(|arm| arrays(arm)[part].clone()).collect())
}

#[test]
fn a_batch_equals_its_single_solves() {
    let mut rng = rng(8);
    for states in (1..=13).chain([30]) {
        let solver = Solver::new(criteria()[states % 2]);
        let draw =
            |k| if k % 4 == 0 { coarse(states, &mut rng) } else { banded(states, 1, &mut rng) };
        let arms: Vec<Arm> = (0..1200 / states).map(draw).collect();
        let [p0, p1, r0, r1] = stacked(&arms);
        let stack = ArmStack::restless(states, &p0, &p1, &r0, &r1).unwrap();
        let mut indices = vec![f64::NAN; arms.len() * states];
        let report = solver.batch(&stack, &mut indices).unwrap();
        for (position, arm) in arms.iter().enumerate() {
            let single = solver.ewisc(arm).unwrap();
            assert_eq!(single.indices(), &indices[position * states..][..states]);
            assert_eq!(report.not_indexable.contains(&position), !single.is_indexable());
            let is_limit = single.method() == Method::DiscountedLimit;
            assert_eq!(report.discounted_limit.contains(&position), is_limit);
        }
    }
}

#[test]
fn a_batch_validates_each_arm() {
    let solver = Solver::new(Criterion::discounted(0.9).unwrap());
    let solve = |edit: fn(&mut [f64])| {
        let mut p1 = vec![0.5; 4 * 9000];
        edit(&mut p1);
        solver.batch(&ArmStack::rested(2, &p1, &[0.0, 1.0])?, &mut vec![0.0; 2 * 9000])
    };
    assert_eq!(solve(|p1| p1[4 * 77] = 0.499).unwrap().rescaled.unwrap().0, 77);
    let message = solve(|p1| p1[4 * 8000 + 2..].fill(0.9)).unwrap_err().to_string();
    assert!(message.starts_with("arm 8000: P1 row 1 sums to 1.8"), "{message}");
    assert!(solve(|p1| p1[5] = f64::NAN).unwrap_err().to_string().starts_with("arm 1: P1 row 0"));
    assert!(ArmStack::rested(2, &[0.5; 6], &[0.0; 2]).is_err());
    assert!(ArmStack::rested(2, &[0.5; 8], &[0.0; 3]).is_err());
    assert!(solver.batch(&ArmStack::rested(2, &[], &[]).unwrap(), &mut []).is_ok());
}

#[test]
fn the_number_of_threads_changes_no_bit() {
    let mut rng = rng(9);
    for arm in [banded(610, 610, &mut rng), banded(300, 2, &mut rng)] {
        let [one, three] = [1, 3].map(|threads| {
            let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
            pool.install(|| Solver::new(criteria()[1]).ewisc(&arm).unwrap())
        });
        assert_eq!(one, three);
    }
}
