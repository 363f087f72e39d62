//! Whose each row is, in a log of transitions that says so.

use learners::Transition;
use learners::people::{Journeys, Order, Person, Visit};
use table_io::table::{Header, Table};

use super::arm_ids::{ArmIds, group_by_arm};
use super::{Titles, counted};
use crate::columns::Role;
use crate::key::Key;

/// Rows are numbered in 32 bits. Any beyond count as having no identifier.
const MOST_ROWS: usize = u32::MAX as usize;

pub(super) struct Identified {
    key: Key,
    arms: ArmIds,
    /// Each with its arm's ticket.
    rows: Vec<(u32, Visit)>,
}

impl Identified {
    pub(super) fn find(header: &Header, titles: &Titles) -> Option<Self> {
        if titles.given(Role::Arm).or(titles.remembered(Role::Arm)) == Some(counted::NONE) {
            return None;
        }
        // Such a log needs no identifiers, so a fault in them is no reason to refuse it.
        let key = Key::find(header, &titles.wanted(Role::Arm)).ok()??;
        Some(Identified { key, arms: ArmIds::default(), rows: Vec::new() })
    }

    #[inline]
    pub(super) fn read(&mut self, table: &Table, group: usize, step: Transition) {
        if table.bytes(self.key.columns[0]).is_empty() || self.rows.len() == MOST_ROWS {
            return;
        }
        let Ok(ticket) = self.key.with_identifier(table, |name| self.arms.push(name)) else {
            return;
        };
        let pair = (2 * step.state + step.action.number()) as u16;
        let next = step.next_state as u16;
        self.rows
            .push((ticket, Visit { reward: step.reward, group: group as u16, pair, next, gap: 0 }));
    }

    pub(super) fn into_journeys(mut self) -> Journeys {
        let numbers = self.arms.take_numbers();
        self.rows.iter_mut().for_each(|(arm, _)| *arm = numbers[*arm as usize]);
        drop(numbers);
        group_by_arm(&mut self.rows, self.arms.count(), |(arm, _)| *arm);
        let person = |rows: &[(u32, Visit)]| {
            Person::new(self.arms.name(rows[0].0).as_bytes(), rows.len(), Order::Unknown)
        };
        let people = self.rows.chunk_by(|a, b| a.0 == b.0).map(person).collect();
        Journeys::new(people, self.rows.into_iter().map(|(_, visit)| visit).collect())
    }
}
