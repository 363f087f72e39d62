//! The result of `blinq index`.

use arm_model::{Arm, Criterion, Restriction};
use index_core::Analysis;
use serde_json::{Value, json};
use wording::{Message, counted};

use crate::table::cell::{printable, short};
use crate::table::{Cell, Report, numbers};

const LIMIT: &str = "these are the limits of the discounted indices, since a policy is multichain";
const LOST: &str = "precision was lost, so the indices and the verdict may be wrong";
pub(super) const MORE_WORK: &str = "raise {work_limit}, or use a discount further from 1";

impl Report {
    /// The indices of one arm.
    pub fn indices(arm: &Arm, analysis: &Analysis, criterion: Criterion) -> Self {
        if arm.states() != analysis.indices().len() {
            return Report::mismatch("the arm and its analysis");
        }
        let labels = arm.labels();
        let verdict = match analysis.witness() {
            None if analysis.is_strongly_indexable() => "Indexable, and strongly so.".to_owned(),
            None => "Indexable, but not strongly.".to_owned(),
            Some(witness) => format!(
                "Not indexable: state {} becomes active again at penalty {}.",
                printable(&labels[witness.state]),
                short(witness.penalty)
            ),
        };
        let kind = if arm.is_rested() { "Gittins" } else { "Whittle" };
        let mut report =
            Report::new(&["state", "index", "roots"], rows(&labels, analysis).collect());
        let states = counted(arm.states(), "state");
        report.heading = vec![format!("{kind} indices, {states}, {criterion}"), verdict];
        report.json = Some(as_json(&labels, arm.is_rested(), analysis, criterion));
        let mut doubts = Doubts::default();
        doubts.add(0, analysis);
        let returning = (0..arm.states()).filter(|&state| analysis.roots()[state].len() > 1);
        report.abridged(returning).noting(doubts.messages(false))
    }

    /// The indices of several arms that have labels, such as the groups of a model.
    pub fn group_indices(
        groups: &[(String, Arm)],
        analyses: &[Analysis],
        criterion: Criterion,
    ) -> Self {
        let sizes = analyses.iter().map(|analysis| analysis.indices().len());
        if !groups.iter().map(|(_, arm)| arm.states()).eq(sizes) {
            return Report::mismatch("the arms and their analyses");
        }
        let mut report = Report::new(&["group", "state", "index", "roots"], Vec::new());
        let mut each = Vec::new();
        let mut doubts = Doubts::default();
        for (position, ((group, arm), analysis)) in groups.iter().zip(analyses).enumerate() {
            let labels = arm.labels();
            report.rows.extend(
                rows(&labels, analysis).map(|row| [vec![group.as_str().into()], row].concat()),
            );
            let mut json = as_json(&labels, arm.is_rested(), analysis, criterion);
            json["group"] = group.as_str().into();
            each.push(json);
            doubts.add(position, analysis);
        }
        let indexable = analyses.iter().filter(|analysis| analysis.is_indexable()).count();
        let arms = counted(groups.len(), "arm");
        report.heading = vec![format!("Indices of {arms}, {criterion}; indexable: {indexable}")];
        report.json = Some(json!({ "arms": each }));
        report.noting(doubts.messages(true))
    }

    /// Says in the heading that the figures obey this rule.
    #[must_use]
    pub fn restricted(mut self, restriction: Option<Restriction>) -> Self {
        self.heading.extend(restriction.map(|rule| format!("Under the rule that {rule}")));
        self
    }
}

/// The arms whose indices need a note, by position.
#[derive(Default)]
pub(super) struct Doubts {
    pub(super) limits: Vec<usize>,
    pub(super) imprecise: Vec<usize>,
}

impl Doubts {
    pub(super) fn add(&mut self, arm: usize, analysis: &Analysis) {
        self.limits.extend(analysis.is_multichain().then_some(arm));
        self.imprecise.extend(analysis.precision_lost().then_some(arm));
    }

    pub(super) fn messages(&self, is_stack: bool) -> Vec<Message> {
        let about = |arms: &[usize], finding: &str| {
            let first = arms.first()?;
            let more = if arms.len() > 1 {
                format!(" and {} more", arms.len() - 1)
            } else {
                String::new()
            };
            let which = format!("arm {first}{more}: ");
            Some(Message::from(if is_stack { which + finding } else { finding.to_owned() }))
        };
        let lost = about(&self.imprecise, LOST).map(|message| message.remedy(MORE_WORK));
        about(&self.limits, LIMIT).into_iter().chain(lost).collect()
    }
}

/// Roots are shown only where they differ from the index.
pub(super) fn roots_cell(roots: &[f64]) -> Cell {
    if roots.len() > 1 { Cell::Numbers(roots.to_vec()) } else { Cell::Blank }
}

pub(super) fn rows(labels: &[String], analysis: &Analysis) -> impl Iterator<Item = Vec<Cell>> {
    let states = labels.iter().zip(analysis.indices()).zip(analysis.roots());
    states.map(|((label, &index), roots)| {
        vec![label.as_str().into(), index.into(), roots_cell(roots)]
    })
}

pub(super) fn as_json(
    labels: &[String],
    is_rested: bool,
    analysis: &Analysis,
    criterion: Criterion,
) -> Value {
    json!({
        "indices": numbers(analysis.indices().iter().copied()),
        "indexable": analysis.is_indexable(),
        "roots": numbers(analysis.roots().iter().cloned().map(Cell::Numbers)),
        "states": labels,
        "discount": criterion.discount(),
        "rested": is_rested,
        "strongly_indexable": analysis.is_strongly_indexable(),
        "witness": analysis.witness().map(|witness| json!({
            "state": labels[witness.state],
            "penalty": Cell::from(witness.penalty).json(),
        })),
        "method": analysis.method().name(),
        "precision_lost": analysis.precision_lost(),
        "error_estimate": Cell::from(analysis.error_estimate()).json(),
    })
}
