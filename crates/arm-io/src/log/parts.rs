//! A log in parts, which other processes tally. Each step's result travels as text.
//!
//! A log of transitions may be split anywhere. For a log by period, gather each arm's rows in one
//! part by [`Parts::arm_hashes`], [`survey`](Parts::survey) each part, and [`decide`](Parts::decide)
//! once. Then [`tally`](Parts::tally) each part, and [`merge`](Parts::merge) them.

use std::sync::Arc;
use std::sync::atomic::AtomicBool;

use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};
use table_io::period::{Decision, Survey, stable_hash};
use table_io::table::Places;
use wording::Message;

use super::panel::Panel;
use super::rows::{self, Read};
use super::tally::Counted;
use super::titles::Form;
use super::{Job, Linked, NO_ROWS, Tally, Titles, link};
use crate::stored::habits::Habits;
use crate::{FileError, Input, LogOptions, ReadNote, StoredModel};

/// How all the parts of one log are read.
pub struct Parts<'a> {
    job: Job<'a>,
    name: &'a str,
}

#[derive(Serialize, Deserialize)]
struct Tallied {
    counted: Counted,
    linked: Option<Linked>,
    habits: Habits,
}

fn to_text(value: &impl Serialize) -> String {
    serde_json::to_string(value).expect("its keys are text")
}

impl<'a> Parts<'a> {
    /// `name` is that of the whole log.
    pub fn new(name: &'a str, options: &'a LogOptions, earlier: Option<&'a StoredModel>) -> Self {
        Parts { job: Job { options, earlier }, name }
    }

    /// For each row of a frame, a number that depends only on its arm. `None` for transitions.
    pub fn arm_hashes(&self, frame: Input, rows: usize) -> Result<Option<Vec<u32>>, FileError> {
        let titles = Titles::new(self.job);
        let (mut table, header) = titles.open(frame)?;
        if titles.form(&header)? == Form::Transitions {
            return Ok(None);
        }
        let key = Panel::new(&header, &titles, self.job.options)?.key;
        let mut hashes = vec![0; rows];
        while table.advance()? {
            let hash = key.with_identifier(&table, stable_hash)?;
            if let Some(slot) = hashes.get_mut(table.position()) {
                *slot = hash as u32;
            }
        }
        Ok(Some(hashes))
    }

    /// The gaps between the periods of one part.
    pub fn survey(&self, input: Input) -> Result<String, FileError> {
        let mut tally = Tally::new(self.name, self.job)?.without_counts();
        let Read { panel, places, rows, .. } = rows::read(input, self.job, &mut tally)?;
        let arranged =
            panel.filter(|_| rows > 0).map(|panel| panel.arrange(self.job, &tally, &places));
        Ok(to_text(&arranged.transpose()?.map(|arranged| arranged.survey(&places))))
    }

    /// How to read the periods of all the parts.
    pub fn decide(&self, surveys: &[String]) -> Result<(String, Vec<ReadNote>), FileError> {
        let places = Places::of_whole(self.name);
        let surveys: Vec<Option<Survey>> =
            surveys.iter().map(|text| self.parsed(text)).collect::<Result<_, _>>()?;
        let whole = surveys.into_iter().flatten().reduce(Survey::merge);
        let whole = whole.ok_or_else(|| places.whole(NO_ROWS))?;
        let mut notes = Vec::new();
        Ok((to_text(&link::decide(&whole, self.job, &places, &mut notes)?), notes))
    }

    /// The counts of one part. A log by period needs the decision.
    pub fn tally(
        &self,
        input: Input,
        decision: Option<&str>,
    ) -> Result<(String, Vec<ReadNote>), FileError> {
        let decision: Option<Decision> = decision.map(|text| self.parsed(text)).transpose()?;
        let mut tally = Tally::new(self.name, self.job)?.without_counts();
        let Read { panel, places, habits, mut notes, rows } =
            rows::read(input, self.job, &mut tally)?;
        if rows == 0 {
            return Ok((to_text(&None::<Tallied>), Vec::new()));
        }
        let link = |(panel, decision): (Panel, Decision)| {
            panel.arrange(self.job, &tally, &places)?.link(&decision, &mut tally, &places)
        };
        let linked = panel.zip(decision).map(link).transpose()?;
        notes.append(&mut tally.take_notes());
        Ok((to_text(&Tallied { counted: tally.into_counted(), linked, habits }), notes))
    }

    /// The model of the whole log.
    pub fn merge(
        &self,
        parts: &[String],
        decision: Option<&str>,
        interrupt: Arc<AtomicBool>,
    ) -> Result<(StoredModel, Vec<ReadNote>), FileError> {
        let places = Places::of_whole(self.name);
        let decision: Option<Decision> = decision.map(|text| self.parsed(text)).transpose()?;
        let mut tally = Tally::new(self.name, self.job)?;
        let mut notes = Vec::new();
        if let Some(decision) = &decision {
            tally.recount(decision.recount, &places, &mut notes)?;
        }
        let mut whole: Option<Linked> = None;
        let mut habits: Option<Habits> = None;
        for text in parts {
            let Some(part) = self.parsed::<Option<Tallied>>(text)? else { continue };
            let [states, groups] =
                tally.absorb(part.counted).map_err(|cause| places.whole(cause))?;
            if let Some(mut linked) = part.linked {
                linked.renumber(&states, &groups);
                match &mut whole {
                    Some(whole) => whole.append(linked),
                    None => whole = Some(linked),
                }
            }
            let of_all = habits.get_or_insert_with(|| part.habits.clone());
            of_all.actions.extend(part.habits.actions);
            if of_all.titles != part.habits.titles {
                let finding = Message::from("some of its parts look like counts, and some do not");
                return Err(
                    places.whole(finding.remedy("name the column, or none, with {count_column}"))
                );
            }
        }
        if let Some((whole, decision)) = whole.as_mut().zip(decision) {
            whole.join_to_model(self.job, &decision, &mut tally, &places, &mut notes)?;
        }
        let habits = habits.ok_or_else(|| places.whole(NO_ROWS))?;
        self.job.finish(tally, whole, habits, &places, notes, interrupt)
    }

    fn parsed<T: DeserializeOwned>(&self, text: &str) -> Result<T, FileError> {
        serde_json::from_str(text).map_err(|cause| {
            let message = format!("a part is unreadable ({cause}); use one blinq on every worker");
            FileError::new(self.name, message)
        })
    }
}
