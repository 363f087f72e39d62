//! Indices with their intervals, in one sorted picture.

use learners::{GroupFit, Interval, Model, TypeFit};
use planner::{Plan, Standing};

use crate::Figure;
use crate::figure::ranking::{Mark, Ranking};

/// The index and interval of each state of each group and type, from the highest down.
pub fn interval_figure(model: &Model, fits: &[GroupFit], level: f64) -> Figure {
    let of_group = |fit: &GroupFit| {
        let group = Some(fit.group.as_str()).filter(|_| fits.len() > 1);
        marks(group, model.states(), &fit.indices, &fit.intervals, &fit.types)
    };
    let title = format!("Learned indices, with {}% intervals", (level * 100.0) as f32);
    Figure::of_ranking(title, Ranking::new(fits.iter().flat_map(of_group).collect(), None))
}

/// The same for the indices behind a plan, with a line at the lowest that earned a place.
pub fn plan_figure(plan: &Plan, level: f64) -> Figure {
    let has_intervals = plan.standings.iter().any(|standing| !standing.visits.is_empty());
    let intervals = if has_intervals {
        format!(", with {}% intervals", (level * 100.0) as f32)
    } else {
        String::new()
    };
    Figure::of_ranking(format!("The indices behind the list{intervals}"), ranking_of(plan))
}

pub(crate) fn ranking_of(plan: &Plan) -> Ranking {
    let of_group = |own: &Standing| {
        let group = Some(own.group.as_str()).filter(|_| plan.standings.len() > 1);
        marks(group, &own.states, &own.indices, &own.intervals, &own.types)
    };
    Ranking::new(plan.standings.iter().flat_map(of_group).collect(), plan.cut())
}

fn marks(
    group: Option<&str>,
    states: &[String],
    indices: &[Option<f64>],
    intervals: &[Option<Interval>],
    types: &[TypeFit],
) -> Vec<Mark> {
    let of_types = (1..).zip(types).map(|(number, kind)| {
        (Some(format!("type {number}")), &kind.indices[..], &kind.intervals[..])
    });
    let whole = ((!types.is_empty()).then(|| "new".to_owned()), indices, intervals);
    let mut marks = Vec::new();
    for (kind, indices, intervals) in of_types.chain([whole]) {
        for ((state, &index), interval) in states.iter().zip(indices).zip(intervals) {
            let parts: Vec<&str> =
                group.into_iter().chain([state.as_str()]).chain(kind.as_deref()).collect();
            let interval = interval.map(|own| [own.lower, own.upper]);
            marks.push(Mark {
                label: parts.join(", "),
                index: index.filter(|own| !own.is_nan()),
                interval,
            });
        }
    }
    marks
}
