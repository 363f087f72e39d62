//! The result of `blinq show`.

use arm_model::{Action, Arm, Criterion};
use serde_json::json;
use wording::counted;

use crate::table::{Cell, Report};

impl Report {
    /// An arm's moves and rewards. Its CSV is a table of transitions, and its JSON a list of them.
    pub fn moves(arm: &Arm, criterion: Criterion) -> Self {
        let labels = arm.labels();
        let mut rows = Vec::new();
        for (at, state) in labels.iter().enumerate() {
            for action in Action::BOTH {
                let reward = arm.rewards(action)[at];
                for (next, chance) in arm.moves(action, at) {
                    let [state, action, next] =
                        [state.clone(), action.to_string(), labels[next].clone()].map(Cell::from);
                    rows.push(vec![state, action, next, chance.into(), reward.into()]);
                }
            }
        }
        let mut report =
            Report::new(&["state", "action", "next_state", "probability", "reward"], rows);
        report.heading = vec![format!("An arm of {}, {criterion}", counted(labels.len(), "state"))];
        report.abridged([])
    }

    /// As [`Report::moves`], but its JSON is an arm file, unless the arm is
    /// [too large for one](Arm::check_fits_whole).
    pub fn arm(arm: &Arm, criterion: Criterion) -> Self {
        let mut report = Report::moves(arm, criterion);
        if arm.check_fits_whole("an arm file").is_err() {
            return report;
        }
        let [p0, p1] = Action::BOTH.map(|action| arm.rows(action).collect::<Vec<_>>());
        let [r0, r1] = Action::BOTH.map(|action| arm.rewards(action));
        report.json = Some(json!({
            "version": 1,
            "states": arm.labels(),
            "discount": criterion.discount(),
            "P0": p0,
            "P1": p1,
            "R0": r0,
            "R1": r1,
        }));
        report
    }
}
