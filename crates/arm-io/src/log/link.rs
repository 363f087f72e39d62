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
    /// Gaps that are near no whole number of the periods that the user gave.
    uneven: u64,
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
            uneven: 0,
            doubtful_arm: None,
        };
        // For each period, the one that last followed it and how many periods later that is.
        let mut latest = vec![(u32::MAX, None); placing.times.len()];
        let is_sorted = placing.ranks == self.placings.usual_ranks();
        let mut all_rows = std::mem::take(&mut self.panel.rows);
        let mut people = Vec::with_capacity(self.arms);
        let mut links: Vec<Link> = Vec::with_capacity(all_rows.len());
        for rows in all_rows.chunk_by_mut(|a, b| a.arm == b.arm) {
            if !is_sorted {
                sort_in_time(rows, &placing.ranks);
            }
            let first = links.len();
            links.resize(first + rows.len(), Link::default());
            // A model may hold an arm twice, under two spellings.
            let from_model = rows.iter().take_while(|row| row.is_from_model()).count();
            let skipped = from_model.saturating_sub(1);
            let mut latest_with_state = None;
            for ((at, [from, to]), step) in
                (first + skipped..).zip(pairs(rows)).zip(decision.step.iter().cycle())
            {
                let (next, periods) = &mut latest[from.period as usize];
                if *next != to.period {
                    *next = to.period;
                    let [start, end] = [from, to].map(|row| placing.times[row.period as usize]);
                    *periods = step.count(start, end);
                }
                let at_row = |message| places.at(to.line.into(), message);
                match *periods {
                    Some(0) if step.is_given() => {
                        return Err(self.panel.overlap(from, to, places).error(places));
                    }
                    None if step.is_given() => linked.uneven += 1,
                    Some(0) | None => return Err(at_row(off_grid(step))),
                    Some(1) if from.has_state() && to.has_state() && !from.reward.is_nan() => {
                        linked.count(from, to, tally).map_err(at_row)?;
                        links[at].is_transition = true;
                    }
                    Some(1) => {}
                    Some(_) => linked.missed += 1,
                }
                if from.has_state() {
                    latest_with_state = Some(at);
                }
                if let Some(at) = latest_with_state {
                    let periods = periods.unwrap_or(1).try_into().unwrap_or(u16::MAX);
                    links[at].gap = links[at].gap.saturating_add(periods);
                }
            }
            let Some(last) = rows.iter().rposition(Row::has_state) else { continue };
            links[first + last].gap = 0;
            let name = self.panel.arms.name(rows[0].arm);
            let goes_on = from_model > 0 || self.completed.binary_search(&rows[0].arm).is_ok();
            let order = if goes_on { Order::Continued } else { Order::InTime };
            people.push(Person::new(
                name.as_bytes(),
                rows.iter().filter(|row| row.has_state()).count(),
                order,
            ));
            let acted_in =
                rows[from_model..].iter().rfind(|row| row.is_active()).map(|row| row.period);
            let earlier = || *self.earlier_actions.get(rows[0].arm as usize)?;
            linked.end_arm(name, &rows[last], acted_in.or_else(earlier));
        }
        tally.add_journeys(Journeys::new(people, visits(all_rows, links)));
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

    fn end_arm(&mut self, arm: String, last: &Row, acted_in: Option<u32>) {
        if label_rule::missing(&arm).is_some() {
            self.doubtful_arm = Some(arm.clone());
        }
        self.history.last_rows.push(LastRow {
            arm,
            period: last.period,
            group: last.group.into(),
            state: last.state(),
            is_active: last.is_active(),
            reward: Some(last.reward).filter(|reward| !reward.is_nan()),
            acted_in: acted_in.filter(|&period| period != last.period),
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
        self.uneven += other.uneven;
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
        let Linked { transitions, missed, uneven, .. } = *self;
        if uneven > transitions {
            let finding = format!(
                "gaps near no whole number of periods ({uneven}) outnumber the transitions ({transitions})"
            );
            return Err(places.whole(Message::from(finding).remedy("correct {period}")));
        }
        notes.extend((uneven > 0).then_some(ReadNote::UnevenGaps { count: uneven }));
        notes.push(match decision.step {
            Some(step) => ReadNote::Period { length: step.to_string(), transitions, missed },
            None => ReadNote::NoTransitions,
        });
        Ok(())
    }
}

/// From a row to its arm's next that has a state.
#[derive(Clone, Copy, Default)]
struct Link {
    gap: u16,
    is_transition: bool,
}

/// The visits take the place of the rows in memory.
fn visits(rows: Vec<Row>, links: Vec<Link>) -> Vec<Visit> {
    let visit = |(row, Link { gap, is_transition }): (Row, Link)| {
        let next = if is_transition { 0 } else { Visit::UNSEEN };
        row.has_state().then_some(Visit {
            reward: row.reward,
            group: row.group,
            pair: row.pair,
            next,
            gap,
        })
    };
    let mut visits: Vec<Visit> = rows.into_iter().zip(links).filter_map(visit).collect();
    for later in 1..visits.len() {
        if visits[later - 1].next != Visit::UNSEEN {
            visits[later - 1].next = visits[later].pair / 2;
        }
    }
    visits
}

fn off_grid(step: &Step) -> Message {
    let finding =
        format!("the time since this arm's last row is not a whole number of periods of {step}");
    Message::from(finding).remedy(GIVE_PERIOD).remedy("gaps that do not fit it are then skipped")
}
