//! What the user should know about a model.

use wording::{Message, listed, quoted};

use super::Assumption;

/// A reason to read a model's indices with care.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
#[allow(missing_docs)] // Each message documents its fields.
pub enum Finding {
    /// The log contradicts an assumption, at the 1% level.
    #[non_exhaustive]
    Contradicted { assumption: Assumption, p_value: f64, departure: Option<String> },
    /// Each arm only ever has one of the actions.
    NobodyHasBothActions,
    /// Rows of one arm are so alike that intervals were widened, by up to this factor.
    #[non_exhaustive]
    RowsAlike { stretch: f64 },
    /// Shrinking by this strength would change this share of the top tenth of the list.
    #[non_exhaustive]
    ThinGroups { strength: f64, changed: f64 },
    /// Arms enter these states, and what follows is never seen.
    #[non_exhaustive]
    Unfollowed { states: Vec<String> },
    /// Most rows in this state are an arm's last, and yet some arms leave it.
    #[non_exhaustive]
    MostlyAnEnd { state: String, ended: u64, rows: u64 },
    /// Journeys end, so long-run averages cannot tell policies apart.
    EndsWithNoDiscount,
    /// Acting was said to do the same in every state, and the log contradicts that.
    #[non_exhaustive]
    NotReset { departure: Option<String> },
    /// Types were fitted to only some of the transitions, since the rest are not known by arm.
    #[non_exhaustive]
    TypesFromPart { used: u64, transitions: u64 },
}

impl Finding {
    /// The finding in words.
    pub fn message(&self) -> Message {
        match self {
            Finding::Contradicted { assumption, p_value, departure } => {
                contradiction(*assumption, *p_value, departure.as_deref())
            }
            Finding::NobodyHasBothActions => Message::from(
                "no arm has both actions, so the effect of acting is a difference between arms",
            )
            .remedy("trust it only if they were assigned at random"),
            Finding::RowsAlike { stretch } => format!(
                "rows of one arm are alike, so intervals are up to {stretch:.1} times as wide as \
                 the counts alone would make them"
            )
            .into(),
            Finding::ThinGroups { strength, changed } => Message::from(format!(
                "noise from thin groups leads the list: shrinking them as far as the data suggests \
                 (strength {strength}) would change {:.0}% of its top tenth",
                100.0 * changed
            ))
            .remedy("learn with {shrink=auto}"),
            Finding::MostlyAnEnd { state, ended, rows } => Message::from(format!(
                "of {rows} arrivals in {}, {ended} are never seen again, and they are taken to move on as the rest did",
                quoted(state)
            ))
            .remedy("if they are gone for good, give those who come back a state of their own"),
            Finding::EndsWithNoDiscount => Message::from(
                "journeys end, so in the long run every policy may earn the same, and gains then show as 0",
            )
            .remedy("give a {discount} below 1"),
            Finding::NotReset { departure } => {
                let example =
                    departure.as_ref().map(|words| format!(": {words}")).unwrap_or_default();
                Message::from(format!("acting does not do the same in every state{example}"))
                    .remedy("learn afresh without {reset}")
            }
            Finding::TypesFromPart { used, transitions } => Message::from(format!(
                "types are fitted to the {used} of {transitions} transitions that are known by arm"
            ))
            .remedy("to use them all, learn afresh from the whole log"),
            Finding::Unfollowed { states } => Message::from(format!(
                "the log never shows what follows {}, so arms there are taken to move on as \
                     others do",
                listed(states.iter().map(|state| quoted(state)))
            ))
            .remedy("if a journey ends there, learn with {absorbing}"),
        }
    }
}

fn contradiction(assumption: Assumption, p_value: f64, departure: Option<&str>) -> Message {
    let (meaning, remedy) = match assumption {
        Assumption::Memory => (
            "the next state depends on more than the present one",
            "if that is large, put the recent past into the state, or part unlike arms with {by}",
        ),
        Assumption::Drift => (
            "arms move differently as time goes on",
            "if that is large, learn from the recent periods alone",
        ),
        Assumption::Assignment => (
            "actions depend on an arm's past",
            "if whoever chose knew more than the log does, the effect of acting may be an illusion, \
             so choose some at random",
        ),
    };
    let chance = if p_value < 1e-4 { "p < 0.0001".to_owned() } else { format!("p = {p_value:.4}") };
    let example = departure.map(|words| format!(": {words}")).unwrap_or_default();
    Message::from(format!("{meaning} ({} check, {chance}){example}", assumption.name()))
        .remedy(remedy)
}
