//! Logs with one row per arm and period, in any order: holding their rows, and finding their gaps.

use std::collections::HashMap;

use foldhash::fast::RandomState;
use table_io::period::{Gap, Overlap, Periods, Placings, Survey};
use table_io::table::{Header, Places, Table};
use wording::{Message, quoted};

use super::arm_ids::{ArmIds, group_by_arm};
use super::cells::Seen;
use super::{Job, Tally, Titles, counted};
use crate::columns::Role;
use crate::key::Key;
use crate::stored::history::History;
use crate::{FileError, LogOptions, PeriodForm};

/// A row whose state is missing still shows how long a period is, and whether its arm was acted on.
const NO_STATE: u16 = u16::MAX / 2;

#[derive(Clone, Copy, Default)]
pub(super) struct Row {
    /// NaN if it has no action.
    pub(super) reward: f64,
    /// A ticket at first, and then the number.
    pub(super) arm: u32,
    pub(super) period: u32,
    /// 0 for a row that comes from the model being updated.
    pub(super) line: u32,
    pub(super) group: u16,
    /// Twice the state, plus the action.
    pub(super) pair: u16,
}

impl Row {
    pub(super) fn state(&self) -> usize {
        usize::from(self.pair / 2)
    }

    pub(super) fn has_state(&self) -> bool {
        self.pair / 2 != NO_STATE
    }

    pub(super) fn is_active(&self) -> bool {
        self.pair % 2 == 1
    }

    pub(super) fn is_from_model(&self) -> bool {
        self.line == 0
    }
}

pub(super) struct Panel {
    pub(super) key: Key,
    pub(super) arms: ArmIds,
    periods: Periods,
    pub(super) rows: Vec<Row>,
}

/// A panel whose rows lie arm by arm, with the model's last row of each.
pub(super) struct Arranged {
    pub(super) panel: Panel,
    pub(super) placings: Placings,
    /// The arms of the log itself, which are numbered first.
    pub(super) arms: usize,
    /// Which of the model's last rows it has.
    pub(super) continued: Vec<u32>,
    /// By arm: the period in which the model last saw it acted on. Empty if there is no model.
    pub(super) earlier_actions: Vec<Option<u32>>,
    /// The arms, in order, whose first row stands in for a last row of the model that had no action.
    pub(super) completed: Vec<u32>,
}

impl Arranged {
    /// The gaps between each arm's rows, under every reading of the periods.
    pub(super) fn survey(&self, places: &Places) -> Survey {
        self.placings.survey(places, |ranks| self.panel.gaps(ranks, places))
    }
}

impl Panel {
    pub(super) fn new(
        header: &Header,
        titles: &Titles,
        options: &LogOptions,
    ) -> Result<Self, FileError> {
        let [arm, time] = [Role::Arm, Role::Time].map(|role| titles.wanted(role));
        if titles.given(Role::Arm).is_none()
            && Key::find(header, &arm)?.is_none()
            && header.find(&time)?.is_none()
        {
            let finding = format!(
                "a log needs a next_state column, or arm and time columns, and this has {}",
                header.list()
            );
            let remedy = "name yours with {next_state_column}, or {arm_column} and {time_column}";
            return Err(header.error(Message::from(finding).remedy(remedy)));
        } else if titles.given(Role::Count).is_some_and(|title| title != counted::NONE) {
            let finding = Message::from("a log by period has one row for each arm, and no counts");
            return Err(header.error(finding.remedy("leave out {count_column}")));
        }
        Ok(Panel {
            key: Key::require(header, &arm)?,
            arms: ArmIds::default(),
            periods: Periods::new(options.table.decimal),
            rows: Vec::new(),
        })
    }

    /// The ticket of the present row's arm, and its line.
    #[inline(always)]
    pub(super) fn arm_and_line(&mut self, table: &Table) -> Result<(u32, u32), FileError> {
        let arm = self.key.with_identifier(table, |name| self.arms.push(name))?;
        match u32::try_from(table.line().max(self.rows.len() as u64)) {
            Ok(_) => Ok((arm, table.line() as u32)),
            Err(_) => {
                let finding = Message::from("the log is too long to hold");
                Err(table.error(finding.remedy("split it by period and use {update}")))
            }
        }
    }

    pub(super) fn period(&mut self, cell: &[u8], line: u64) -> Result<u32, Message> {
        self.periods.known(cell).map_or_else(|| self.periods.add(cell, line), Ok)
    }

    pub(super) fn period_in(&mut self, table: &Table, column: usize) -> Result<u32, FileError> {
        let cell = table.bytes(column);
        match self.periods.known(cell) {
            Some(period) => Ok(period),
            None => table.parsed(column, |_| self.periods.add(cell, table.line())),
        }
    }

    #[inline(always)]
    pub(super) fn push(&mut self, arm: u32, period: u32, line: u32, seen: &Seen) {
        let state = seen.state.map_or(NO_STATE, |state| state as u16);
        let pair = 2 * state + seen.action.map_or(0, |action| action.number() as u16);
        let reward = if seen.action.is_some() { seen.reward } else { f64::NAN };
        self.rows.push(Row { reward, arm, period, line, group: seen.group as u16, pair });
    }

    /// Whether there are more rows than arms times periods.
    pub(super) fn must_repeat_a_row(&mut self) -> bool {
        self.rows.len() > self.arms.count().saturating_mul(self.periods.count())
    }

    pub(super) fn arrange(
        mut self,
        job: Job,
        tally: &Tally,
        places: &Places,
    ) -> Result<Arranged, FileError> {
        let history = job.history();
        let form = job.options.period_form.or(job.options.date_order.map(PeriodForm::from));
        let placings =
            self.periods.place(form, history.map(|history| &history.timeline), places)?;
        let arms = self.arms.count();
        let own_rows = self.rows.len();
        history.inspect(|history| self.add_last_rows(history, tally));
        let numbers = self.arms.take_numbers();
        self.rows.iter_mut().for_each(|row| row.arm = numbers[row.arm as usize]);
        drop(numbers);
        let is_in_log = |row: &Row| (row.arm as usize) < arms;
        let last_rows = self.rows.split_off(own_rows);
        let continued = (0..).zip(&last_rows).filter(|(_, row)| is_in_log(row)).map(|(at, _)| at);
        let continued = continued.collect();
        let mut earlier_actions = vec![None; history.map_or(0, |_| arms)];
        for (row, last) in
            last_rows.iter().zip(history.iter().flat_map(|history| &history.last_rows))
        {
            if let Some(action) = earlier_actions.get_mut(row.arm as usize) {
                *action = last.latest_action().map(|period| self.periods.count() as u32 + period);
            }
        }
        self.rows.extend(last_rows.into_iter().filter(is_in_log));
        group_by_arm(&mut self.rows, arms, |row| row.arm);
        // Arms that were seen in the same periods then list them alike.
        for rows in self.rows.chunk_by_mut(|a, b| a.arm == b.arm) {
            sort_in_time(rows, placings.usual_ranks());
        }
        let completed = history.map(|_| self.complete_last_rows(placings.usual_ranks()));
        let completed = completed.unwrap_or_default();
        Ok(Arranged { panel: self, placings, arms, continued, earlier_actions, completed })
    }

    /// A period may be given again once its actions are known, if its states have not changed.
    fn complete_last_rows(&mut self, ranks: &[u32]) -> Vec<u32> {
        let is_completed = |rows: &&[Row]| match rows {
            [old, new, ..] => {
                old.is_from_model()
                    && old.reward.is_nan()
                    && !new.is_from_model()
                    && ranks[old.period as usize] == ranks[new.period as usize]
                    && old.state() == new.state()
            }
            _ => false,
        };
        let arms = self.rows.chunk_by(|a, b| a.arm == b.arm).filter(is_completed);
        let completed: Vec<u32> = arms.map(|rows| rows[0].arm).collect();
        self.rows.retain(|row| !row.is_from_model() || completed.binary_search(&row.arm).is_err());
        completed
    }

    /// Their periods are numbered after the log's own.
    fn add_last_rows(&mut self, history: &History, tally: &Tally) {
        for last in &history.last_rows {
            let (group, state) = tally.numbers_of(last);
            self.rows.push(Row {
                reward: last.reward.unwrap_or(f64::NAN),
                arm: self.arms.push(label_rule::identifier(&last.arm).as_bytes()),
                period: self.periods.count() as u32 + last.period,
                line: 0,
                group: group as u16,
                pair: 2 * state as u16 + u16::from(last.is_active),
            });
        }
    }

    fn gaps(&self, ranks: &[u32], places: &Places) -> Result<Vec<Gap>, Overlap> {
        // Nearly always a period is followed by the same one, so each remembers its latest gap.
        let mut latest = vec![usize::MAX; ranks.len()];
        let mut numbers: HashMap<(u32, u32), usize, RandomState> = HashMap::default();
        let mut gaps: Vec<Gap> = Vec::new();
        let mut sorted = Vec::new();
        let mut arms = self.rows.chunk_by(|a, b| a.arm == b.arm).peekable();
        while let Some(rows) = arms.next() {
            let has_same_periods = |other: &&[Row]| {
                other.len() == rows.len()
                    && other.iter().zip(rows).all(|(a, b)| a.period == b.period)
            };
            let alike = 1 + std::iter::from_fn(|| arms.next_if(has_same_periods)).count() as u64;
            rows.clone_into(&mut sorted);
            sort_in_time(&mut sorted, ranks);
            for [from, to] in pairs(&sorted) {
                if ranks[from.period as usize] == ranks[to.period as usize] || to.is_from_model() {
                    return Err(self.overlap(from, to, places));
                }
                let add = |gaps: &mut Vec<Gap>| {
                    let line = to.line.into();
                    gaps.push(Gap { from: from.period, to: to.period, count: 0, line });
                    gaps.len() - 1
                };
                let number = &mut latest[from.period as usize];
                if *number == usize::MAX {
                    *number = add(&mut gaps);
                } else if gaps[*number].to != to.period {
                    *number =
                        *numbers.entry((from.period, to.period)).or_insert_with(|| add(&mut gaps));
                }
                gaps[*number].count += alike;
            }
        }
        Ok(gaps)
    }

    #[cold]
    pub(super) fn overlap(&self, first: &Row, second: &Row, places: &Places) -> Overlap {
        let (other, row) = if first.line < second.line { (first, second) } else { (second, first) };
        let arm = quoted(&self.arms.name(row.arm));
        let period = quoted(&self.periods.text(row.period).unwrap_or_default());
        let message = match other.line {
            0 => format!(
                "the model already counts arm {arm} up to period {period} or later; give only newer rows"
            ),
            line => format!(
                "arm {arm} has a duplicate row for period {period}, also on {}; keep one",
                places.line(line.into())
            ),
        };
        Overlap { place: places.line(row.line.into()), message, is_duplicate: other.line > 0 }
    }
}

#[inline(always)]
pub(super) fn sort_in_time(rows: &mut [Row], ranks: &[u32]) {
    rows.sort_unstable_by_key(|row| {
        u64::from(ranks[row.period as usize]) << 32 | u64::from(row.line)
    });
}

/// Each row of one arm with its next. A model may hold an arm twice, under two spellings.
#[inline(always)]
pub(super) fn pairs(rows: &[Row]) -> impl Iterator<Item = &[Row; 2]> {
    rows.array_windows().filter(|[from, to]| !(from.is_from_model() && to.is_from_model()))
}
