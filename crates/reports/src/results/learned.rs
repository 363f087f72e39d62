//! The result of `blinq learn`.

use arm_model::Action;
use index_core::Analysis;
use learners::{Assumption, Finding, GroupFit, Interval, Model, Review, TypeFit};
use serde_json::{Value, json};
use wording::{Message, listed, quoted};

use super::indices::MORE_WORK;
use crate::table::{Cell, Report, numbers};

impl Report {
    /// The learned indices of each group, with intervals at `level`.
    pub fn learned(model: &Model, fits: &[GroupFit], level: f64) -> Self {
        let states = model.states().len();
        let sizes = |fit: &GroupFit| [fit.indices.len(), fit.intervals.len(), fit.visits.len()];
        if fits.iter().any(|fit| sizes(fit) != [states; 3]) {
            return Report::mismatch("the model and its fits");
        }
        let has_types = fits.iter().any(|fit| !fit.types.is_empty());
        let mut columns =
            vec!["group", "state", "index", "lower", "upper", "passive_visits", "active_visits"];
        columns.extend(has_types.then_some(["type", "share"]).into_iter().flatten());
        let mut rows = Vec::new();
        for fit in fits {
            let mut add = |indices: &[Option<f64>],
                           intervals: &[Option<Interval>],
                           visits: &[[u64; 2]],
                           kind: [Cell; 2]| {
                for (at, state) in model.states().iter().enumerate() {
                    let ends = [intervals[at].map(|i| i.lower), intervals[at].map(|i| i.upper)];
                    let mut row =
                        vec![fit.group.as_str().into(), state.as_str().into(), indices[at].into()];
                    row.extend(ends.map(Cell::from).into_iter().chain(visits[at].map(Cell::from)));
                    row.extend(kind.iter().filter(|_| has_types).cloned());
                    rows.push(row);
                }
            };
            let whole = if fit.types.is_empty() { Cell::Blank } else { "new".into() };
            add(&fit.indices, &fit.intervals, &fit.visits, [whole, Cell::Blank]);
            for (number, kind) in (1..).zip(&fit.types) {
                add(
                    &kind.indices,
                    &kind.intervals,
                    &kind.visits,
                    [format!("{number}").into(), kind.share.into()],
                );
            }
        }
        let mut report = Report::new(&columns, rows);
        let criterion = model.problem().criterion();
        let transitions =
            fits.iter().flat_map(|fit| fit.visits.concat()).fold(0, u64::saturating_add);
        let percent = (level * 100.0) as f32;
        report.heading = vec![format!(
            "Indices from {transitions} transitions, {criterion}, with {percent}% intervals"
        )];
        let absorbing = model.problem().absorbing_states().map(|(state, _)| &model.states()[state]);
        report.json = Some(json!({
            "groups": fits.iter().map(|fit| as_json(model, fit)).collect::<Value>(),
            "discount": criterion.discount(),
            "level": level,
            "shrink": model.shrink_strength(),
            "transitions": transitions,
            "types": fits.iter().map(|fit| fit.types.len()).fold(1, usize::max),
            "absorbing": absorbing.collect::<Vec<_>>(),
        }));
        report
            .noting(chosen_strength(model))
            .noting(found_types(model, fits))
            .noting(notes(model, fits))
    }

    /// Adds the checks of a model's assumptions, and what they found.
    #[must_use]
    pub fn reviewed(mut self, review: &Review) -> Self {
        if let Some(json) = self.json.as_mut().and_then(Value::as_object_mut) {
            json.insert("checks".to_owned(), checks(review));
        }
        self.noting(review.findings().iter().map(Finding::message))
    }
}

pub(super) fn checks(review: &Review) -> Value {
    Assumption::ALL.iter().map(|&checked| (checked.name(), review.p_value(checked))).collect()
}

/// What `shrink auto` chose, if it was asked to.
pub(super) fn chosen_strength(model: &Model) -> Option<Message> {
    let words = match model.shrink_strength() {
        0.0 => "nothing is shrunk, since there are no two groups to compare".to_owned(),
        strength => format!("groups are shrunk with strength {strength}, chosen from the data"),
    };
    model.is_shrink_auto().then(|| words.into())
}

fn found_types(model: &Model, fits: &[GroupFit]) -> Option<Message> {
    model.types()?;
    let mixed = fits.iter().filter(|fit| !fit.types.is_empty());
    let counts = listed(mixed.map(|fit| match fits.len() {
        1 => fit.types.len().to_string(),
        _ => format!("{} in group {}", fit.types.len(), quoted(&fit.group)),
    }));
    Some(match counts.as_str() {
        "" => "the log shows just one type of arm in each group".into(),
        _ => format!("types of arm: {counts}; plan blends their indices by each arm's own rows, and \"new\" is for an arm with none").into(),
    })
}

fn untried<'a>(model: &'a Model, fit: &'a GroupFit) -> impl Iterator<Item = (&'a String, Action)> {
    let states = model.states().iter().zip(&fit.visits).enumerate();
    let transient = states.filter(|(state, _)| !model.problem().is_absorbing(*state));
    let pairs = transient.flat_map(|(_, (state, visits))| {
        Action::BOTH
            .into_iter()
            .filter(|action| visits[action.number()] == 0)
            .map(move |action| (state, action))
    });
    let has_acted = fit.visits.iter().any(|[_, active]| *active > 0);
    pairs.filter(move |(_, action)| match action {
        Action::Active => !(model.problem().is_reset() && has_acted),
        Action::Passive => !model.problem().is_rested(),
    })
}

fn as_json(model: &Model, fit: &GroupFit) -> Value {
    let untried = untried(model, fit)
        .map(|(state, action)| json!({ "state": state, "action": action.number() }));
    let of_type = |kind: &TypeFit| {
        json!({
            "share": kind.share,
            "indices": numbers(kind.indices.iter().copied()),
            "lower": numbers(kind.intervals.iter().map(|interval| interval.map(|i| i.lower))),
            "upper": numbers(kind.intervals.iter().map(|interval| interval.map(|i| i.upper))),
            "visits": kind.visits,
        })
    };
    json!({
        "group": fit.group,
        "states": model.states(),
        "indices": numbers(fit.indices.iter().copied()),
        "lower": numbers(fit.intervals.iter().map(|interval| interval.map(|i| i.lower))),
        "upper": numbers(fit.intervals.iter().map(|interval| interval.map(|i| i.upper))),
        "visits": fit.visits,
        "untried": untried.collect::<Value>(),
        "indexable": fit.analysis.as_ref().map(Analysis::is_indexable),
        "method": fit.analysis.as_ref().map(|analysis| analysis.method().name()),
        "precision_lost": fit.analysis.as_ref().map(|_| fit.precision_lost),
        "types": fit.types.iter().map(of_type).collect::<Value>(),
    })
}

fn notes(model: &Model, fits: &[GroupFit]) -> Vec<Message> {
    let within = |fit: &GroupFit| {
        if fits.len() > 1 { format!(" of group {}", quoted(&fit.group)) } else { String::new() }
    };
    let pairs = fits.iter().flat_map(|fit| {
        untried(model, fit).map(move |(state, action)| {
            format!("{action} in state {}{}", quoted(state), within(fit))
        })
    });
    let unbounded = fits.iter().flat_map(|fit| {
        let is_open = |&at: &usize| {
            fit.indices[at].is_some_and(f64::is_finite)
                && fit.intervals[at].is_some_and(|interval| interval.width().is_infinite())
        };
        let named =
            move |at: usize| format!("state {}{}", quoted(&model.states()[at]), within(fit));
        (0..fit.indices.len()).filter(is_open).map(named)
    });
    let groups = |test: fn(&GroupFit, &Analysis) -> bool| -> Vec<String> {
        let chosen = fits.iter().filter(|fit| fit.analysis.as_ref().is_some_and(|a| test(fit, a)));
        chosen.map(|fit| format!("group {}", quoted(&fit.group))).collect()
    };
    let not_indexable = groups(|_, analysis| !analysis.is_indexable());
    let multichain = groups(|_, analysis| analysis.is_multichain());
    let imprecise = groups(|fit, _| fit.precision_lost);
    let notes = [
        listing("never tried", pairs.collect()),
        listing(
            "the data cannot bound these indices, which rest on what it never showed",
            unbounded.collect(),
        ),
        listing(
            "not indexable as estimated, so some states have several indices, and their mean is given",
            not_indexable,
        ),
        listing(
            "as estimated, some states cannot be reached from others, so indices may be infinite unless you give a discount",
            multichain,
        ),
        listing("precision was lost", imprecise).map(|message| message.remedy(MORE_WORK)),
    ];
    notes.into_iter().flatten().collect()
}

fn listing(what: &str, items: Vec<String>) -> Option<Message> {
    (!items.is_empty()).then(|| format!("{what}: {}", listed(items)).into())
}
