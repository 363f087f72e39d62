//! Journeys as words with commas between them. This is part of the model file.
//!
//! | word | meaning |
//! | --- | --- |
//! | `t1f`, `c1f`, `u1f` | a person with the hexadecimal key `1f`: in time, continued, or unordered |
//! | `g3` | rows from here on are in group 3 (at first, 0) |
//! | `r0.5` | the next row, and later ones of its pair, earn 0.5 (at first, 0) |
//! | `5>1` | a row of pair 5 that led to state 1 |
//! | `5+3` | one whose next state was not seen, 3 periods before the next row (0 if there is none) |
//! | `4?1` | the same with no action: only the state of the pair is known |

use std::io::{self, Write};

use serde_json::ser::{CompactFormatter, Formatter};

use super::{Journeys, Order, Person, Visit};
use crate::protocol::transition::check_reward;

const ORDERS: [(char, Order); 3] =
    [('t', Order::InTime), ('c', Order::Continued), ('u', Order::Unknown)];

impl Journeys {
    /// The text that [`Journeys::try_from`] reads.
    pub fn to_text(&self) -> String {
        let mut text = Vec::with_capacity(4 * self.visits.len() + 18 * self.people.len());
        self.write(&mut text).expect("memory can be written");
        text.pop();
        String::from_utf8(text).expect("it is ASCII")
    }

    fn write(&self, text: &mut Vec<u8>) -> io::Result<()> {
        let mut rewards = vec![0.0; 1 << 16];
        let mut group = 0;
        for (person, visits) in self.iter() {
            text.extend(
                ORDERS.iter().filter(|kind| kind.1 == person.order).map(|kind| kind.0 as u8),
            );
            write!(text, "{:x},", person.key)?;
            for visit in visits {
                if std::mem::replace(&mut group, visit.group) != visit.group {
                    write!(text, "g{group},")?;
                }
                let usual = &mut rewards[usize::from(visit.pair)];
                if visit.has_action() && std::mem::replace(usual, visit.reward) != visit.reward {
                    text.push(b'r');
                    // Its numbers are as exact as those of `write!`, and far quicker.
                    CompactFormatter.write_f64(text, visit.reward)?;
                    text.push(b',');
                }
                let (mark, after) = match visit.next {
                    _ if !visit.has_action() => (b'?', visit.gap),
                    Visit::UNSEEN => (b'+', visit.gap),
                    next => (b'>', next),
                };
                push_number(text, visit.pair);
                text.push(mark);
                push_number(text, after);
                text.push(b',');
            }
        }
        Ok(())
    }
}

fn push_number(text: &mut Vec<u8>, number: u16) {
    if number >= 10 {
        push_number(text, number / 10);
    }
    text.push(b'0' + (number % 10) as u8);
}

impl From<Journeys> for String {
    fn from(journeys: Journeys) -> Self {
        journeys.to_text()
    }
}

impl TryFrom<String> for Journeys {
    type Error = String;

    fn try_from(text: String) -> Result<Self, String> {
        let mut reader = Reader {
            journeys: Journeys::default(),
            rewards: vec![0.0; 1 << 16],
            group: 0,
            reward: None,
        };
        for word in text.split_terminator(',') {
            reader.read(word).ok_or_else(|| format!("{} is no row", wording::quoted(word)))?;
        }
        match reader.journeys.people.iter().all(|person| person.rows > 0) {
            true => Ok(reader.journeys),
            false => Err("an arm has no rows".to_owned()),
        }
    }
}

struct Reader {
    journeys: Journeys,
    /// By pair.
    rewards: Vec<f64>,
    group: u16,
    /// For the next row.
    reward: Option<f64>,
}

impl Reader {
    fn read(&mut self, word: &str) -> Option<()> {
        let mut letters = word.chars();
        match (letters.next()?, letters.as_str()) {
            ('0'..='9', _) => return self.read_row(word),
            ('g', number) => self.group = number.parse().ok()?,
            ('r', number) => {
                self.reward = Some(number.parse().ok().filter(|&r| check_reward(r).is_ok())?);
            }
            (letter, key) => {
                let (_, order) = ORDERS.into_iter().find(|kind| kind.0 == letter)?;
                let key = u64::from_str_radix(key, 16).ok()?;
                self.journeys.people.push(Person { key, rows: 0, age: 0, order });
            }
        }
        Some(())
    }

    fn read_row(&mut self, word: &str) -> Option<()> {
        let person = self.journeys.people.last_mut()?;
        person.rows = person.rows.checked_add(1)?;
        let mark = word.bytes().position(|byte| matches!(byte, b'>' | b'+' | b'?'))?;
        let pair: u16 = word[..mark].parse().ok()?;
        let after: u16 = word[mark + 1..].parse().ok()?;
        let (next, gap) = match word.as_bytes()[mark] {
            b'>' => (after, person.is_timed().into()),
            _ => (Visit::UNSEEN, after),
        };
        let reward = &mut self.rewards[usize::from(pair)];
        *reward = self.reward.take().unwrap_or(*reward);
        let reward = if word.as_bytes()[mark] == b'?' { f64::NAN } else { *reward };
        self.journeys.visits.push(Visit { reward, group: self.group, pair, next, gap });
        Some(())
    }
}
