//! What the constructors accept, repair and refuse.

use arm_model::{Action, Arm, Criterion, NamedArm};

const FAIR: [[f64; 2]; 2] = [[0.5, 0.5], [0.5, 0.5]];

fn refusal(p1: &[&[f64]], r1: &[f64]) -> String {
    Arm::restless(&FAIR, p1, &[0.0, 0.0], r1).unwrap_err().to_string()
}

#[test]
fn refusals_name_the_matrix_the_row_and_the_value() {
    let (fair, rewards): (&[f64], _) = (&[0.5, 0.5], [0.0, 1.0]);
    for (message, expected) in [
        (refusal(&[fair, &[0.9, 0.9]], &rewards), "P1 row 1 sums to 1.8,"),
        (refusal(&[&[1.1, -0.1], fair], &rewards), "P1 row 0, column 1 is -0.1;"),
        (refusal(&[fair, &[f64::NAN, 0.5]], &rewards), "P1 row 1, column 0 is NaN;"),
        (refusal(&[fair, &[0.0, 0.0]], &rewards), "P1 row 1 sums to 0.0,"),
        (refusal(&[fair, &[0.5, 0.45]], &rewards), "P1 row 1 sums to 0.95,"),
        (refusal(&[fair, &[1.0]], &rewards), "P1 row 1 has 1 entries"),
        (refusal(&[&[0.9, 0.3], &[0.1, 0.7]], &rewards), "transpose it"),
        (refusal(&[fair, fair], &[0.0]), "R1 has 1 entries"),
        (refusal(&[fair, fair], &[0.0, f64::INFINITY]), "R1 entry 1 is inf"),
        (refusal(&[&[1.0]], &[0.0]), "P0 has 2 rows"),
    ] {
        assert!(message.contains(expected), "{message}");
    }
}

#[test]
fn rounded_rows_are_rescaled_and_reported() {
    let single = [0.1f32, 0.2, 0.7].map(f64::from);
    let arm = Arm::rested(&[[0.33; 3], single, [0.9, 0.1, 1.0 - 0.9 - 0.1]], &[0.0; 3]).unwrap();
    let note = arm.rescaled().unwrap();
    assert_eq!((note.rows, note.action, note.row), (2, Action::Active, 0));
    assert!((arm.transitions(Action::Active)[0] - 1.0 / 3.0).abs() < 1e-16);
    assert_eq!(arm.transitions(Action::Active)[8], 0.0);
    assert_eq!(Arm::rested(&FAIR, &[0.0; 2]).unwrap().rescaled(), None);
}

#[test]
fn discounts_and_labels_are_checked() {
    for discount in [0.0, -0.5, 1.01, f64::NAN] {
        assert!(Criterion::discounted(discount).is_err());
    }
    assert_eq!(Criterion::discounted(1.0).unwrap(), Criterion::AVERAGE);
    let arm = Arm::rested(&FAIR, &[0.0; 2]).unwrap();
    assert!(arm.is_rested());
    assert!(arm.clone().with_labels(["a", "a"]).is_err());
    assert!(arm.clone().with_labels(["a"]).is_err());
    assert_eq!(arm.with_labels(["a", "b"]).unwrap().labels(), ["a", "b"]);
}

#[test]
fn named_arms_check_their_parameters() {
    assert!(NamedArm::all().iter().all(|named| named.standard().rescaled().is_none()));
    let queue = NamedArm::find("queue").unwrap();
    for (parameter, expected) in [
        (("size", 3.0), "no parameter \"size\""),
        (("states", 2.5), "a whole number"),
        (("states", 1e18), "past the limit of 100"),
        (("arrival", f64::NAN), "from 0 to 1"),
        (("arrival", 0.9), "no valid queue arm"),
    ] {
        let message = queue.build(&[parameter], 100).unwrap_err().to_string();
        assert!(message.contains(expected), "{message}");
    }
}
