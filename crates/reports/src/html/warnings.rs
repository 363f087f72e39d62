//! The warnings of a plan's page.

use learners::Finding;
use maud::{Markup, html};
use planner::PlanNote;
use wording::Message;

use crate::table::cell::printable;

pub(super) fn section(findings: &[PlanNote], others: &[Message]) -> Markup {
    // The summary has counted those.
    let own = findings.iter().filter(|note| !matches!(note, PlanNote::Ended { .. }));
    let own = own.map(|note| (in_plain_words(note), note.message()));
    let warnings: Vec<_> =
        own.chain(others.iter().map(|message| (None, message.clone()))).collect();
    let is_technical = |(plain, message): &(Option<String>, Message)| {
        plain.is_none() && ["arm", "transition"].iter().any(|word| message.finding().contains(word))
    };
    html! {
        @if !warnings.is_empty() {
            h2 { "Before you use it" }
            ul.warnings #warnings {
                @for (plain, message) in &warnings {
                    @let whole = message.to_string();
                    li {
                        (plain.clone().unwrap_or_else(|| sentence(message.finding())))
                        @if let Some(advice) = whole[message.finding().len()..].strip_prefix("; ") {
                            small { "For whoever makes the list: " (advice) "." }
                        }
                    }
                }
            }
            @if warnings.iter().any(is_technical) {
                small { "In these notes an “arm” is a case, and a “transition” is its move from one period to the next." }
            }
        }
    }
}

fn sentence(text: &str) -> String {
    let mut letters = text.chars();
    let first: String = letters.next().into_iter().flat_map(char::to_uppercase).collect();
    format!("{first}{}.", printable(letters.as_str()))
}

/// For the notes that a reader of the page is most likely to meet.
fn in_plain_words(note: &PlanNote) -> Option<String> {
    Some(match note {
        PlanNote::Unranked { count, .. } => {
            format!(
                "Some cases could not be scored ({count}). They are named at the end of this page."
            )
        }
        PlanNote::TieAtCut { passed_over, is_shuffled, .. } => {
            let rule = if *is_shuffled {
                "Chance decided between them"
            } else {
                "Those with the lowest identifiers got the places"
            };
            format!(
                "Some cases that missed a place ({passed_over}) score just as well as the last that got one. {rule}."
            )
        }
        PlanNote::NegativeSelected { count, .. } => {
            format!(
                "For some cases on the list ({count}), acting is expected to do more harm than good."
            )
        }
        PlanNote::BudgetUnspent { spent, budget, .. } => {
            format!("Only {spent} of the {budget} places could be filled.")
        }
        PlanNote::PrecisionLost { group, .. } => {
            format!(
                "The scores of “{}” could not be worked out exactly, and may be wrong.",
                printable(group)
            )
        }
        PlanNote::Model(Finding::ThinGroups { changed, .. }) => format!(
            "Some groups have so few records that luck decides their scores. With a more careful estimate, about {:.0}% of the highest-scoring cases would be others.",
            100.0 * changed
        ),
        _ => return None,
    })
}
