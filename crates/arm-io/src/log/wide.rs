//! Logs with a row for each arm and a column for each visit, such as `state1, state2, state3`.

use table_io::period::Periods;
use table_io::table::{Header, Wanted};
use wording::{Message, quoted};

use super::cells::VisitColumns;
use super::{Tally, Titles};
use crate::FileError;
use crate::columns::Role;

/// Each visit's column of states, and its period as the title writes it. There are none if the table
/// has one column of states.
pub(super) fn visits<'h>(
    header: &'h Header,
    titles: &Titles,
) -> Result<Vec<(usize, &'h str)>, FileError> {
    let wanted = titles.wanted(Role::State);
    if header.find(&wanted)?.is_some() || header.find(&titles.wanted(Role::NextState))?.is_some() {
        return Ok(Vec::new());
    }
    let mut found = after_any(header, &wanted);
    if found.is_empty() && titles.given(Role::State).is_none() {
        // As a pivot table has them: the titles are the periods themselves.
        found = periods_after(header, "");
        found.retain(|(_, period)| period.starts_with(|c: char| c.is_ascii_digit()));
    }
    let fewest = if titles.continues_a_model() { 1 } else { 2 };
    Ok(if found.len() >= fewest { found } else { Vec::new() })
}

fn periods_after<'h>(header: &'h Header, stem: &str) -> Vec<(usize, &'h str)> {
    let mut found = header.after_stem(stem);
    found.retain(|(_, rest)| Periods::new(None).add(rest.as_bytes(), 0).is_ok());
    found
}

fn after_any<'h>(header: &'h Header, wanted: &Wanted) -> Vec<(usize, &'h str)> {
    let each = wanted.titles.iter().map(|stem| periods_after(header, stem));
    each.into_iter().find(|found| !found.is_empty()).unwrap_or_default()
}

/// An action has a column for each visit, or one for all. A visit with none has no action, as the
/// last often has not.
pub(super) fn columns(
    header: &Header,
    titles: &Titles,
    tally: &Tally,
    visits: &[(usize, &str)],
) -> Result<Vec<VisitColumns>, FileError> {
    let [actions, rewards] =
        [Role::Action, Role::Reward].map(|role| after_any(header, &titles.wanted(role)));
    let every_visit =
        actions.is_empty().then(|| header.require(&titles.wanted(Role::Action))).transpose()?;
    let at = |columns: &[(usize, &str)], period: &str| {
        columns
            .iter()
            .find(|own| label_rule::key(own.1) == label_rule::key(period))
            .map(|own| own.0)
    };
    if let Some(&(column, _)) = actions.iter().find(|(_, period)| at(visits, period).is_none()) {
        let finding =
            format!("the column {} goes with no column of states", quoted(header.title(column)));
        return Err(
            header.error(Message::from(finding).remedy("end the titles of one visit alike"))
        );
    }
    let of_visit = |&(state, period): &(usize, &str)| {
        let action = every_visit.or(at(&actions, period));
        let reward = at(&rewards, period).filter(|_| !tally.has_given_rewards());
        if action.is_some() && reward.is_none() && !tally.has_given_rewards() {
            let finding = format!(
                "no column gives the reward that goes with {}",
                quoted(header.title(state))
            );
            let remedy = "add one for each visit, or give rewards per state with {rewards}";
            return Err(header.error(Message::from(finding).remedy(remedy)));
        }
        Ok(VisitColumns { state, action, reward })
    };
    visits.iter().map(of_visit).collect()
}
