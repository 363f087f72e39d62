//! Measuring the gap between two periods.

use chrono::{Datelike, NaiveDate};
use serde::{Deserialize, Serialize};

use super::form::Scale;
use crate::Time;

/// The clock of the number 1.
pub(super) const NUMBER_ONE: i128 = 1_000_000_000_000_000_000;
const SECOND: i128 = 1_000_000_000;
const HOUR: i128 = 3_600 * SECOND;
pub(super) const DAY: i128 = 24 * HOUR;
/// Rows closer than this are not on different days, even with a midnight between them.
const SHORTEST_DAY: i128 = 7 * DAY / 10;
const DAYS_PER_MONTH: f64 = 365.25 / 12.0;

/// A gap may miss a whole number of given periods by this much of one: three days in a week.
const GIVEN_SLACK: f64 = 0.45;
/// And of found periods by this much, since 1/12 of a year is written with few digits.
const FOUND_SLACK: f64 = 1e-4;

/// What gaps are measured in. The first four are exact, and the rest ignore part of each time.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub(super) enum Unit {
    /// Months from a day of one to the same day of another.
    WholeMonths,
    /// Days, give or take the hour of a change of clocks.
    WholeDays,
    /// The time that passed, in days; or the difference of two numbers.
    Elapsed,
    /// The time that the local clock moved, in days.
    Clock,
    CalendarDays,
    CalendarMonths,
    /// The time that passed, without fractions of a second.
    Seconds,
}

impl Unit {
    pub(super) fn all(scale: Scale) -> &'static [Unit] {
        use Unit::{CalendarDays, CalendarMonths, Clock, Elapsed, Seconds, WholeDays, WholeMonths};
        match scale {
            Scale::Calendar => {
                &[WholeMonths, WholeDays, Elapsed, Clock, CalendarDays, CalendarMonths, Seconds]
            }
            Scale::Number | Scale::WeeksOf52 => &[Elapsed],
        }
    }

    /// A unit is used only if none that ignores less fits.
    pub(super) fn looseness(self) -> u8 {
        match self {
            Unit::WholeMonths | Unit::WholeDays | Unit::Elapsed | Unit::Clock => 0,
            Unit::CalendarDays => 1,
            Unit::CalendarMonths => 2,
            Unit::Seconds => 3,
        }
    }

    /// A length in this unit, as [`Unit::Elapsed`] would about measure it.
    pub(super) fn as_elapsed(self, length: f64) -> f64 {
        match self {
            Unit::WholeMonths | Unit::CalendarMonths => length * DAYS_PER_MONTH,
            _ => length,
        }
    }

    /// `None` if this unit cannot measure the gap.
    pub(super) fn length(self, scale: Scale, from: Time, to: Time) -> Option<f64> {
        let (start, end) = from.instant().zip(to.instant()).unwrap_or((from.clock, to.clock));
        let elapsed = end - start;
        // Converting 64 bits is far quicker than converting 128.
        let days = |span: i128| {
            i64::try_from(span).map_or_else(|_| span as f64, |n| n as f64) / DAY as f64
        };
        let midnights = || to.clock.div_euclid(DAY) - from.clock.div_euclid(DAY);
        let length = match self {
            Unit::Elapsed if scale == Scale::Number => elapsed as f64 / NUMBER_ONE as f64,
            Unit::Elapsed => days(elapsed),
            Unit::Clock => days(to.clock - from.clock),
            Unit::Seconds => days((end.div_euclid(SECOND) - start.div_euclid(SECOND)) * SECOND),
            Unit::WholeDays => whole_days(elapsed)? as f64,
            Unit::WholeMonths => whole_days(elapsed).and_then(|_| whole_months(from, to))?,
            Unit::CalendarDays if elapsed >= SHORTEST_DAY => midnights() as f64,
            Unit::CalendarMonths if midnights() >= 28 => months(date(from, 0)?, date(to, 0)?),
            Unit::CalendarDays | Unit::CalendarMonths => return None,
        };
        (length > 0.0).then_some(length)
    }
}

fn whole_days(elapsed: i128) -> Option<i128> {
    let days = (elapsed + DAY / 2) / DAY;
    [0, HOUR].contains(&(elapsed - days * DAY).abs()).then_some(days)
}

/// In UTC, a local midnight in summer may be 23:00 on the day before.
fn whole_months(from: Time, to: Time) -> Option<f64> {
    let is_last = |date: NaiveDate| date.succ_opt().is_some_and(|next| next.day() == 1);
    [0, HOUR].into_iter().find_map(|shift| {
        let (from, to) = (date(from, shift)?, date(to, shift)?);
        (from.day() == to.day() || (is_last(from) && is_last(to))).then(|| months(from, to))
    })
}

fn date(time: Time, shift: i128) -> Option<NaiveDate> {
    Some(Time { clock: time.clock + shift, ..time }.local()?.date())
}

fn months(from: NaiveDate, to: NaiveDate) -> f64 {
    f64::from(12 * (to.year() - from.year()) + to.month() as i32 - from.month() as i32)
}

/// The time from one period to the next.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Step {
    pub(super) scale: Scale,
    pub(super) unit: Unit,
    pub(super) length: f64,
    /// Whether the user gave it, so that gaps are rounded to it rather than checked against it.
    pub(super) is_given: bool,
}

impl Step {
    pub fn is_given(&self) -> bool {
        self.is_given
    }

    /// How many periods lie between two times, unless that is no whole number.
    pub fn count(&self, from: Time, to: Time) -> Option<u64> {
        self.count_in(self.unit.length(self.scale, from, to)?)
    }

    /// How many periods fit between any two times.
    pub(super) fn fitting(&self, from: Time, to: Time) -> u32 {
        let exact = self.unit.length(self.scale, from, to).map(|length| length / self.length);
        let elapsed = Unit::Elapsed.length(self.scale, from, to).unwrap_or(0.0);
        let periods = exact.unwrap_or(elapsed / self.unit.as_elapsed(self.length));
        // February is nearly a tenth short of the mean month.
        (periods + 0.1) as u32
    }

    pub(super) fn count_in(&self, length: f64) -> Option<u64> {
        let periods = length / self.length;
        let slack = if self.is_given { GIVEN_SLACK } else { FOUND_SLACK };
        ((periods - periods.round()).abs() < slack).then_some(periods.round() as u64)
    }
}

impl std::fmt::Display for Step {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let (size, unit) = match (self.scale, self.unit) {
            (Scale::Number, _) => return write!(f, "{}", self.length as f32),
            (_, Unit::WholeMonths | Unit::CalendarMonths) => (self.length as f32, "month"),
            _ => {
                let units = [(1.0, "day"), (24.0, "hour"), (1_440.0, "minute")];
                let sizes = units.map(|(per_day, unit)| ((self.length * per_day) as f32, unit));
                let seconds = ((self.length * 86_400.0) as f32, "second");
                sizes.into_iter().find(|(size, _)| *size >= 1.0).unwrap_or(seconds)
            }
        };
        f.write_str(&wording::counted(size, unit))
    }
}
