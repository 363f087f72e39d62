//! The results of `blinq plan`, `blinq evaluate` and `blinq validate`.

use arm_model::Criterion;
use learners::Model;
use planner::{
    Case, ChosenBy, EvaluateOptions, Evaluation, Gain, Lottery, Plan, PlanNote, Policy, Ranked,
    ValidateOptions, Validation,
};
use serde_json::{Value, json};
use wording::counted;

use super::learned::{checks, chosen_strength};
use crate::table::cell::printable;
use crate::table::{Cell, Report};

/// The readable table lists this many unranked arms. JSON lists them all.
const MOST_LISTED: usize = 20;

impl Report {
    /// The selected arms. JSON also lists every unranked and excluded one.
    pub fn plan(plan: &Plan) -> Self {
        let has_types = plan.selected.iter().any(|ranked| !ranked.type_chances.is_empty());
        let has_scores = plan.policy != Policy::Whittle;
        let row = |(at, ranked): (usize, &Ranked)| {
            let Ranked { case, index, interval, .. } = ranked;
            let [lower, upper] =
                interval.map_or([Cell::Blank, Cell::Blank], |i| [i.lower.into(), i.upper.into()]);
            let group = case.group.as_deref().map_or(Cell::Blank, Cell::from);
            let [arm, state] = [&case.arm, &case.state].map(|label| Cell::from(label.as_str()));
            let mut row = vec![(at + 1).into(), arm, group, state, (*index).into(), lower, upper];
            row.extend(has_scores.then(|| ranked.score.into()));
            if plan.lottery.is_some() {
                let way = if ranked.chosen_by == ChosenBy::Chance { "chance" } else { "index" };
                row.extend([way.into(), ranked.probability.into()]);
            }
            if has_types {
                let chances = (1usize..).zip(&ranked.type_chances);
                let likeliest = chances.max_by(|a, b| a.1.total_cmp(b.1));
                row.extend(likeliest.map_or([Cell::Blank, Cell::Blank], |(kind, &chance)| {
                    [kind.into(), chance.into()]
                }));
            }
            row
        };
        let mut columns = vec!["rank", "arm", "group", "state", "index", "lower", "upper"];
        columns.extend(has_scores.then_some("score"));
        columns.extend(plan.lottery.iter().flat_map(|_| ["chosen_by", "probability"]));
        columns.extend(
            has_types.then_some(["likeliest_type", "type_probability"]).into_iter().flatten(),
        );
        let mut report = Report::new(&columns, plan.selected.iter().enumerate().map(row).collect());
        let Plan { selected, passed_over, unranked, excluded, .. } = plan;
        let waiting = plan
            .restriction
            .map(|_| format!(", not yet due {}", plan.not_due.len()))
            .unwrap_or_default();
        report.heading = vec![format!(
            "Selected {}, passed over {passed_over}, excluded {}, unranked {}{waiting}",
            selected.len(),
            excluded.len(),
            unranked.len()
        )];
        report.heading.extend(has_scores.then(|| {
            format!(
                "By {}. A score is the advantage of acting, at the price of the budget.",
                plan.policy.name()
            )
        }));
        report.heading.extend(plan.lottery.map(|Lottery { places, entrants, seed, .. }| {
            format!(
                "By chance: {places} of {}, drawn with the seed {seed}",
                counted(entrants, "arm")
            )
        }));
        for unranked in unranked.iter().take(MOST_LISTED) {
            let Case { arm, state, .. } = &unranked.case;
            let place = if state.is_empty() { String::new() } else { format!(" in state {state}") };
            report
                .footing
                .push(printable(&format!("Unranked: {arm}{place}, since {}", unranked.reason)));
        }
        if unranked.len() > MOST_LISTED {
            report.footing.push(format!(
                "… and {} more, which --format json lists",
                unranked.len() - MOST_LISTED
            ));
        }
        let unranked = unranked.iter().map(|unranked| {
            let Case { arm, state, group, .. } = &unranked.case;
            json!({ "arm": arm, "group": group, "state": state, "reason": unranked.reason })
        });
        report.json = Some(json!({
            "selected": report.records(),
            "unranked": unranked.collect::<Value>(),
            "excluded": excluded,
            "passed_over": passed_over,
            "tied_with_last": plan.tied_with_last,
            "precision_lost": plan.precision_lost,
            "policy": plan.policy.name(),
            "not_due": plan.not_due,
            "ended": plan.ended,
            "lottery": plan.lottery.map(|Lottery { places, entrants, probability, seed, .. }| {
                json!({ "places": places, "entrants": entrants, "probability": probability, "seed": seed })
            }),
        }));
        report.restricted(plan.restriction).noting(plan.findings.iter().map(PlanNote::message))
    }

    /// The value of each policy, and the upper bound.
    pub fn evaluation(
        evaluation: &Evaluation,
        options: &EvaluateOptions,
        criterion: Criterion,
    ) -> Self {
        let rows = evaluation
            .policies
            .iter()
            .map(|of| vec![of.policy.name().into(), of.value.into(), of.standard_error.into()]);
        let mut report = Report::new(&["policy", "value", "standard_error"], rows.collect());
        let EvaluateOptions { arms, budget, runs, .. } = options;
        let steps = evaluation.steps;
        report.heading = vec![
            format!(
                "Reward per arm and step: {}, budget {budget}, {criterion}",
                counted(arms, "arm")
            ),
            format!("Means of {runs} runs of {}", counted(steps, "step")),
        ];
        report.json = Some(json!({
            "policies": report.records(),
            "upper_bound": Cell::from(evaluation.upper_bound).json(),
            "arms": arms,
            "budget": budget,
            "discount": criterion.discount(),
            "runs": runs,
            "steps": steps,
            "precision_lost": evaluation.precision_lost,
        }));
        report
            .rows
            .insert(0, vec!["upper-bound".into(), evaluation.upper_bound.into(), Cell::Blank]);
        report
            .restricted(evaluation.restriction)
            .noting(evaluation.findings.iter().map(PlanNote::message))
    }

    /// What the list of `model` would gain, over no action and over acting at random.
    pub fn validation(validation: &Validation, options: &ValidateOptions, model: &Model) -> Self {
        let columns = ["over", "gain", "lower", "upper", "standard_error"];
        let figures = |Gain { value, lower, upper, standard_error, .. }| {
            [value, lower, upper, standard_error].map(Cell::from)
        };
        let row = |over: Policy, gain| [vec![over.name().into()], figures(gain).into()].concat();
        let Validation { over_no_action, over_random, arms, folds, .. } = *validation;
        let rows = vec![row(Policy::NoAction, over_no_action), row(Policy::Random, over_random)];
        let mut report = Report::new(&columns, rows);
        let ValidateOptions { budget, level, .. } = *options;
        let criterion = model.problem().criterion();
        let percent = (level * 100.0) as f32;
        report.heading = vec![
            format!(
                "The list's gain per arm and step: {}, budget {budget}, {criterion}",
                counted(arms, "arm")
            ),
            format!("Judged on arms held out in {folds} folds, with {percent}% intervals"),
        ];
        let record = |gain| -> Value {
            columns[1..].iter().copied().zip(figures(gain).iter().map(Cell::json)).collect()
        };
        let mut json = record(over_no_action);
        json["over_random"] = record(over_random);
        json["arms"] = arms.into();
        json["budget"] = budget.into();
        json["discount"] = criterion.discount().into();
        json["level"] = level.into();
        json["folds"] = folds.into();
        json["shrink"] = model.shrink_strength().into();
        json["checks"] = checks(&validation.review);
        json["precision_lost"] = validation.precision_lost.into();
        report.json = Some(json);
        report
            .noting(chosen_strength(model))
            .noting(validation.findings.iter().map(PlanNote::message))
    }
}
