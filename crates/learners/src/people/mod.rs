//! The rows of a log, person by person. A person is any one arm that the log follows.

mod text;

use std::collections::HashMap;

use foldhash::fast::RandomState;

use crate::protocol::random::mix;
use crate::{Counts, LearnError, Transition};

/// One row.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Visit {
    /// What it earned, or NaN if its action is not known. It then counts only as a next state.
    pub reward: f64,
    /// The number of its group.
    pub group: u16,
    /// Twice the state, plus the action.
    pub pair: u16,
    /// The state one period later, or [`Visit::UNSEEN`].
    pub next: u16,
    /// The periods until the person's next row, or 0 if there is none or rows have no order.
    pub gap: u16,
}

impl Visit {
    /// For a row with none in the period after it.
    pub const UNSEEN: u16 = u16::MAX;

    /// Whether its action and its reward are known.
    pub fn has_action(&self) -> bool {
        !self.reward.is_nan()
    }

    /// The state that it began in.
    pub fn state(&self) -> usize {
        usize::from(self.pair / 2)
    }

    /// The state that it led to, if that was seen.
    pub fn next_state(&self) -> Option<usize> {
        (self.next != Self::UNSEEN).then_some(self.next.into())
    }
}

/// How a person's rows relate to each other.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Order {
    /// They are transitions, in no known order.
    Unknown,
    /// They are in order of time.
    InTime,
    /// They are too, and the first repeats the last that an earlier log had.
    Continued,
}

/// Whose rows these are.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Person {
    /// From [`Person::key_of`].
    pub key: u64,
    /// How many rows are theirs.
    pub rows: u32,
    /// The periods from their last row to the end of the log.
    pub age: u32,
    /// Whether the rows are in order.
    pub order: Order,
}

impl Person {
    /// One whose age is not yet known.
    pub fn new(identifier: &[u8], rows: usize, order: Order) -> Self {
        Person { key: Self::key_of(identifier), rows: rows as u32, age: 0, order }
    }

    /// A hash of an identifier. Model files hold these, so it must never change.
    pub fn key_of(identifier: &[u8]) -> u64 {
        identifier.chunks(8).fold(identifier.len() as u64, |hash, chunk| {
            mix(mix(hash) ^ chunk.iter().fold(0, |word, &byte| word << 8 | u64::from(byte)))
        })
    }

    pub(crate) fn is_timed(&self) -> bool {
        self.order != Order::Unknown
    }
}

/// Each person's rows. They travel and are stored as one compact text.
#[derive(Clone, Debug, Default, PartialEq, serde::Serialize, serde::Deserialize)]
#[serde(into = "String", try_from = "String")]
pub struct Journeys {
    people: Vec<Person>,
    /// Those of the first person, then of the second, and so on.
    visits: Vec<Visit>,
}

impl Journeys {
    /// # Panics
    /// The people's rows do not add up to the visits.
    pub fn new(people: Vec<Person>, visits: Vec<Visit>) -> Self {
        assert_eq!(people.iter().map(|person| person.rows as usize).sum::<usize>(), visits.len());
        Journeys { people, visits }
    }

    /// Each person, with their rows.
    pub fn iter(&self) -> impl Iterator<Item = (&Person, &[Visit])> + Clone {
        self.people.iter().scan(self.visits.as_slice(), |rest, person| {
            Some((person, rest.split_off(..person.rows as usize)?))
        })
    }

    /// How many there are.
    pub fn people(&self) -> usize {
        self.people.len()
    }

    /// How many rows have a next state.
    pub fn transitions(&self) -> u64 {
        self.visits.iter().filter(|visit| visit.next != Visit::UNSEEN).count() as u64
    }

    /// Gives each state and group a new number.
    pub fn renumber(&mut self, states: &[usize], groups: &[usize]) {
        for visit in &mut self.visits {
            visit.group = groups[usize::from(visit.group)] as u16;
            visit.pair = 2 * states[visit.state()] as u16 + visit.pair % 2;
            visit.next = visit.next_state().map_or(Visit::UNSEEN, |next| states[next] as u16);
        }
    }

    /// Keeps every row, but not where it led.
    pub fn forget_moves(&mut self) {
        self.visits.iter_mut().for_each(|visit| visit.next = Visit::UNSEEN);
    }

    /// Adds later rows. Call [`Journeys::joined`] once all are in, if a person may have some of both.
    pub fn append(&mut self, mut later: Journeys) {
        if self.people.is_empty() {
            *self = later;
        } else {
            self.people.append(&mut later.people);
            self.visits.append(&mut later.visits);
        }
    }

    /// The same rows, with each person once.
    #[must_use]
    pub fn joined(&self) -> Self {
        let mut parts: Vec<_> = self.iter().collect();
        parts.sort_by_key(|(person, _)| (person.key, person.is_timed()));
        let mut joined = Journeys::default();
        joined.visits.reserve_exact(self.visits.len());
        for (person, visits) in parts {
            let goes_on = |last: &&mut Person| {
                last.key == person.key
                    && last.is_timed() == person.is_timed()
                    && person.order != Order::InTime
            };
            match joined.people.last_mut().filter(goes_on) {
                Some(last) if person.order == Order::Continued => {
                    joined.visits.pop();
                    last.rows += person.rows - 1;
                }
                Some(last) => last.rows += person.rows,
                None if person.is_timed() => {
                    joined.people.push(Person { order: Order::InTime, ..*person });
                }
                None => joined.people.push(*person),
            }
            joined.visits.extend_from_slice(visits);
        }
        joined
    }

    /// Sets the age of each person, given by key.
    pub fn set_ages(&mut self, ages: impl Iterator<Item = (u64, u32)>) {
        // Straight after a log is read, both are in the same order.
        let mut ages = ages.peekable();
        let mut people = self.people.iter_mut().peekable();
        while let Some(&(key, age)) = ages.peek() {
            let Some(person) = people.next_if(|person| person.key == key) else { break };
            person.age = age;
            ages.next();
        }
        let others: HashMap<u64, u32, RandomState> = ages.collect();
        people.for_each(|person| person.age = others.get(&person.key).copied().unwrap_or(0));
    }

    pub(crate) fn fit(&self, states: usize, groups: usize) -> bool {
        self.visits.iter().all(|visit| {
            usize::from(visit.group) < groups
                && visit.state().max(visit.next_state().unwrap_or(0)) < states
        })
    }

    /// Adds the rows of the people at the chosen positions to the counts of their groups.
    pub(crate) fn count(
        &self,
        is_chosen: impl Fn(usize) -> bool,
        groups: &mut [(String, Counts)],
    ) -> Result<(), LearnError> {
        let chosen = self.iter().enumerate().filter(|(position, _)| is_chosen(*position));
        for visit in chosen.flat_map(|(_, (_, visits))| visits).filter(|visit| visit.has_action()) {
            let counts = &mut groups[usize::from(visit.group)].1;
            let (state, action, reward) =
                (visit.state(), (visit.pair % 2 == 1).into(), visit.reward);
            match visit.next_state() {
                Some(next_state) => counts.add(Transition { state, action, reward, next_state })?,
                None => counts.add_reward(state, action, reward)?,
            }
        }
        Ok(())
    }
}
