//! The result of `blinq show`.

use arm_model::{Action, Arm, Criterion};
use serde_json::json;

use crate::table::{Cell, Report};

impl Report {
    /// An arm's moves and rewards. Its JSON is an arm file, and its CSV a table of transitions.
    pub fn arm(arm: &Arm, criterion: Criterion) -> Self {
        let labels = arm.labels();
        let mut rows = Vec::new();
        for (at, state) in labels.iter().enumerate() {
            for action in Action::BOTH {
                let chances = &arm.transitions(action)[at * labels.len()..];
                for (next, &chance) in
                    labels.iter().zip(chances).filter(|(_, chance)| **chance > 0.0)
                {
                    let names = [state.clone(), action.to_string(), next.clone()].map(Cell::from);
                    rows.push(
                        [&names[..], &[chance.into(), arm.rewards(action)[at].into()]].concat(),
                    );
                }
            }
        }
        let mut report =
            Report::new(&["state", "action", "next_state", "probability", "reward"], rows);
        report.heading = vec![format!("An arm of {} states, {criterion}", labels.len())];
        let [p0, p1] = Action::BOTH.map(|action| arm.rows(action).collect::<Vec<_>>());
        let [r0, r1] = Action::BOTH.map(|action| arm.rewards(action));
        report.json = Some(json!({
            "version": 1,
            "states": labels,
            "discount": criterion.discount(),
            "P0": p0,
            "P1": p1,
            "R0": r0,
            "R1": r1,
        }));
        report
    }
}
