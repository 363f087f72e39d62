//! The advantage curves that the paper draws.

use arm_io::{Cell, Report};
use arm_model::Criterion;
use experiments::{Figure, advantage_panel};
use index_core::Solver;

use super::{Outcome, named};

pub(super) fn run() -> anyhow::Result<Outcome> {
    let mut panels = Vec::new();
    let mut rows = Vec::new();
    for (title, arm) in [
        ("restart", named("restart", &[])?),
        ("boundary at epsilon 0", named("boundary", &[])?),
        ("boundary at epsilon 0.01", named("boundary", &[("epsilon", 0.01)])?),
    ] {
        let analysis = Solver::new(Criterion::AVERAGE).curves(true).ewisc(&arm)?;
        panels.push(advantage_panel(title, &arm, &analysis));
        let roots = analysis.roots().iter().enumerate();
        rows.extend(
            roots.map(|(state, roots)| {
                vec![title.into(), state.into(), Cell::Numbers(roots.clone())]
            }),
        );
    }
    Ok(Outcome {
        heading: "roots under average reward".to_owned(),
        table: Report::new(&["arm", "state", "roots"], rows),
        figure: Some(Figure::new(
            "Optimal advantages under average reward, with a dot at each root",
            panels,
        )),
    })
}
