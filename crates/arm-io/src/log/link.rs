//! Joining each row of a log by period to its arm's next.

use arm_model::Action;
use learners::Transition;
use learners::people::{Journeys, Order, Person, Visit};
use serde::{Deserialize, Serialize};
use table_io::TableNote;
use table_io::period::{Decision, GIVE_PERIOD, Step, Survey, Timeline};
use table_io::table::Places;
use wording::Message;

use super::panel::{Arranged, Row, pairs, sort_in_time};
use super::{Job, Tally};
use crate::stored::history::{History, LastRow};
use crate::{FileError, ReadNote, note};

const OTHER_LOG: &str = "its periods do not fit those of the rest of the log";

/// What joining the rows of a log, or of a part of one, leaves.
#[derive(Serialize, Deserialize)]
pub(super) struct Linked {
    pub(super) history: History,
    /// Which of the model's last rows now have later ones.
    continued: Vec<u32>,
    /// The transitions that start from those, as `(group, state, is_active, reward, next state)`.
    /// Only the model's own counts can take them, since those hold their rewards.
    joins: Vec<(usize, usize, bool, f64, usize)>,
    transitions: u64,
    missed: u64,
    /// An identifier such as `NA`, under which the rows of several arms may have been joined.
    doubtful_arm: Option<String>,
}

pub(super) fn decide(
    survey: &Survey,
    job: Job,
    places: &Places,
    notes: &mut Vec<ReadNote>,
) -> Result<Decision, FileError> {
    let timeline = job.history().map(|history| &history.timeline);
    let mut table_notes = Vec::new();
    let decision = survey.decide(job.options.period, timeline, places, &mut table_notes)?;
    notes.extend(note::of_table(table_notes));
    Ok(decision)
}

impl Arranged {
    /// Counts a transition for each two rows of an arm that are one period apart.
    pub(super) fn link(
        mut self,
        decision: &Decision,
        tally: &mut Tally,
        places: &Places,
    ) -> Result<Linked, FileError> {
        let placing = self.placings.chosen(decision).ok_or_else(|| places.whole(OTHER_LOG))?;
        let timeline = Timeline::of_log(&self.placings, decision);
        let timeline = timeline.ok_or_else(|| places.whole(OTHER_LOG))?;
        let mut linked = Linked {
            history: History { timeline, last_rows: Vec::with_capacity(self.arms) },
            continued: self.continued,
            joins: Vec::new(),
            transitions: 0,
            missed: 0,
            doubtful_arm: None,
        };
        // For each period, the one that last followed it and how many periods later that is.
        let mut latest = vec![(u32::MAX, None); placing.times.len()];
        let is_sorted = placing.ranks == self.placings.usual_ranks();
        let mut all_rows = std::mem::take(&mut self.panel.rows);
        let mut people = Vec::with_capacity(self.arms);
        // For each row, the periods until its arm's next.
        let mut gaps: Vec<u16> = Vec::with_capacity(all_rows.len());
        for rows in all_rows.chunk_by_mut(|a, b| a.arm == b.arm) {
            if !is_sorted {
                sort_in_time(rows, &placing.ranks);
            }
            let end = gaps.len() + rows.len();
            let from_model = rows.iter().take_while(|row| row.is_from_model()).count();
            gaps.resize(gaps.len() + from_model.saturating_sub(1), 0);
            for ([from, to], step) in pairs(rows).zip(decision.step.iter().cycle()) {
                let (next, periods) = &mut latest[from.period as usize];
                if *next != to.period {
                    *next = to.period;
                    let [start, end] = [from, to].map(|row| placing.times[row.period as usize]);
                    *periods = step.count(start, end);
                }
                let at_row = |message| places.at(to.line.into(), message);
                match *periods {
                    Some(1) => linked.count(from, to, tally).map_err(at_row)?,
                    Some(0) if step.is_given() => {
                        let overlap = self.panel.overlap(from, to, places);
                        return Err(places.whole(overlap.message).at(overlap.place));
                    }
                    Some(0) | None => return Err(at_row(off_grid(step))),
                    Some(_) => linked.missed += 1,
                }
                gaps.push(periods.unwrap_or(0).try_into().unwrap_or(u16::MAX));
            }
            gaps.resize(end, 0);
            if let Some(last) = rows.last() {
                let name = self.panel.arms.name(last.arm);
                let order = if from_model > 0 { Order::Continued } else { Order::InTime };
                people.push(Person::new(name.as_bytes(), rows.len(), order));
                linked.end_arm(name, last);
            }
        }
        tally.add_journeys(Journeys::new(people, visits(all_rows, gaps)));
        linked.history.drop_unused_periods();
        Ok(linked)
    }
}

impl Linked {
    #[inline(always)]
    fn count(&mut self, from: &Row, to: &Row, tally: &mut Tally) -> Result<(), Message> {
        let (group, state, next_state) = (from.group.into(), from.state(), to.state());
        let step =
            Transition { state, action: from.is_active().into(), reward: from.reward, next_state };
        tally.check_rested(step, 0.0)?;
        self.transitions += 1;
        if from.is_from_model() {
            self.joins.push((group, state, from.is_active(), from.reward, next_state));
            return Ok(());
        }
        tally.complete(group, step)
    }

    fn end_arm(&mut self, arm: String, last: &Row) {
        if label_rule::missing(&arm).is_some() {
            self.doubtful_arm = Some(arm.clone());
        }
        self.history.last_rows.push(LastRow {
            arm,
            period: last.period,
            group: last.group.into(),
            state: last.state(),
            is_active: last.is_active(),
            reward: last.reward,
        });
    }

    /// Gives states and groups the numbers that another tally has for them.
    pub(super) fn renumber(&mut self, states: &[usize], groups: &[usize]) {
        self.history.renumber(states, groups);
        for (group, state, _, _, next_state) in &mut self.joins {
            *group = groups[*group];
            *state = states[*state];
            *next_state = states[*next_state];
        }
    }

    /// Adds a part that has other arms.
    pub(super) fn append(&mut self, other: Linked) {
        self.history.append(other.history);
        self.continued.extend(other.continued);
        self.joins.extend(other.joins);
        self.transitions += other.transitions;
        self.missed += other.missed;
        self.doubtful_arm = self.doubtful_arm.take().or(other.doubtful_arm);
    }

    /// Once the whole log is linked: counts the steps from the model's last rows, and keeps the
    /// rows of arms that the log does not have.
    pub(super) fn join_to_model(
        &mut self,
        job: Job,
        decision: &Decision,
        tally: &mut Tally,
        places: &Places,
        notes: &mut Vec<ReadNote>,
    ) -> Result<(), FileError> {
        if !decision.fits {
            let finding = Message::from("its gaps and the model's are not multiples of one period");
            return Err(
                places.whole(finding.remedy("learn afresh from the whole log, with {period}"))
            );
        }
        for (group, state, is_active, reward, next_state) in self.joins.drain(..) {
            let step = Transition { state, action: Action::from(is_active), reward, next_state };
            tally.complete(group, step).map_err(|cause| places.whole(cause))?;
        }
        if let Some(earlier) = job.history() {
            let new = self.history.last_rows.len().saturating_sub(self.continued.len());
            notes.extend((new > 0).then_some(ReadNote::NewArms { count: new }));
            self.continued.sort_unstable();
            let rows = (0..).zip(&earlier.last_rows);
            let absent = rows.filter(|(at, _)| self.continued.binary_search(at).is_err());
            let last_rows = absent.map(|(_, row)| row.clone()).collect();
            let timeline = earlier.timeline.carried_on(decision);
            let timeline = timeline.ok_or_else(|| places.whole(OTHER_LOG))?;
            self.history.append(tally.adopt_history(History { timeline, last_rows }));
        }
        self.history.drop_unused_periods();
        let doubt = |text| ReadNote::Table(TableNote::mark_as_label("arm", text));
        notes.extend(self.doubtful_arm.take().map(doubt));
        let Linked { transitions, missed, .. } = *self;
        notes.push(match decision.step {
            Some(step) => ReadNote::Period { length: step.to_string(), transitions, missed },
            None => ReadNote::NoTransitions,
        });
        Ok(())
    }
}

/// The visits take the place of the rows in memory.
fn visits(rows: Vec<Row>, gaps: Vec<u16>) -> Vec<Visit> {
    let visit = |(Row { reward, group, pair, .. }, gap)| Visit {
        reward,
        group,
        pair,
        next: Visit::UNSEEN,
        gap,
    };
    let mut visits: Vec<Visit> = rows.into_iter().zip(gaps).map(visit).collect();
    for later in 1..visits.len() {
        if visits[later - 1].gap == 1 {
            visits[later - 1].next = visits[later].pair / 2;
        }
    }
    visits
}

fn off_grid(step: &Step) -> Message {
    let finding =
        format!("the time since this arm's last row is not a whole number of periods of {step}");
    Message::from(finding).remedy(GIVE_PERIOD)
}
