//! Choosing the reading of a log's periods, and the length of one.

use serde::{Deserialize, Serialize};
use wording::{Message, quoted};

use super::form::{Reading, Scale};
use super::placing::NOT_AS_MODEL;
use super::survey::{Bin, Measured, Spacing};
use super::timeline::{Candidate, Fit};
use super::unit::Unit;
use super::{Placing, Placings, Step, Survey, Timeline};
use crate::table::Places;
use crate::{FileError, TableNote};

/// Unless at least this share of gaps is the shortest, the shortest is a stray and not the period.
const USUAL_SHARE: f64 = 0.2;

pub const GIVE_PERIOD: &str = "give the time between periods with {period} (in days, for dates)";

/// What becomes of the transitions that the model has counted.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Recount {
    Keep,
    /// The period has turned out shorter, so these many were gaps over missed periods.
    Forget(u64),
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Decision {
    /// `None` if no arm has two rows.
    pub step: Option<Step>,
    /// If the gaps do not fit `step`, it is the likeliest one, to find the row at fault with.
    pub fits: bool,
    pub recount: Recount,
    /// The length of a period, if the user gave it for this log or an earlier one.
    pub(super) given: Option<f64>,
    /// The chosen reading, and then those that a later log might still bear out. They have no times.
    pub(super) candidates: Vec<(Candidate, usize)>,
}

/// One reading, with the units in which its gaps are whole periods.
struct Judged<'a> {
    measured: &'a Measured,
    earlier: Option<&'a Candidate>,
    /// The best comes first.
    fits: Vec<Fit>,
    is_valid: bool,
}

impl Judged<'_> {
    fn reading(&self) -> Reading {
        self.measured.readings[0]
    }

    /// How many pairs of rows it joins, and which.
    fn links(&self) -> (u64, u64) {
        self.fits.first().map_or((0, 0), |fit| (fit.single.count, fit.single.fingerprint))
    }

    fn looseness(&self) -> u8 {
        self.fits.first().map_or(0, |fit| fit.unit.looseness())
    }

    fn misses_none(&self) -> bool {
        self.is_valid && self.fits.first().is_none_or(|fit| fit.longer == 0)
    }
}

impl Survey {
    /// `given` is the length of a period, if the user gave one.
    ///
    /// # Errors
    /// Two readings fit, two rows overlap, or the shortest gap is a stray.
    pub fn decide(
        &self,
        given: Option<f64>,
        earlier: Option<&Timeline>,
        places: &Places,
        notes: &mut Vec<TableNote>,
    ) -> Result<Decision, FileError> {
        if let Some(length) = given.filter(|length| !(*length > 0.0 && length.is_finite())) {
            return Err(FileError::in_option(
                "period",
                format!("it is {length}; it must be above 0"),
            ));
        }
        let given = given.or(earlier.and_then(|timeline| timeline.given));
        let mut all: Vec<Judged> = self.measured.iter().map(|m| judge(m, given, earlier)).collect();
        if all.is_empty() {
            let unlike = "its parts do not write their periods alike; use one form throughout";
            return Err(places.whole(if earlier.is_some() { NOT_AS_MODEL } else { unlike }));
        }
        // For a later log, the usual reading is the one that the model has used.
        all.sort_by_key(|judged| judged.measured.continues != 0);
        let position = self.choose(&all, places, notes)?;
        let chosen = all.remove(position);
        let is_valid = chosen.is_valid;
        let scale = chosen.reading().scale();
        let step = match chosen.fits.first() {
            _ if !is_valid => Some(likeliest_step(&chosen, given, places)?),
            Some(fit) => Some(fit.step(scale, given.is_some())),
            None => None,
        };
        if self.is_all_in_utc && step.is_some_and(|step| step.unit == Unit::CalendarDays) {
            notes.push(TableNote::DaysInUtc);
        }
        let recount = match earlier.zip(step).filter(|_| is_valid) {
            Some((timeline, step)) => recount(&chosen, timeline, step).ok_or_else(|| {
                let finding = "with these rows, the model's earlier periods must be read otherwise";
                places.whole(Message::from(finding).remedy("learn afresh from the whole log"))
            })?,
            None => Recount::Keep,
        };
        let kept = [chosen].into_iter().chain(all.into_iter().filter(|judged| judged.is_valid));
        let candidate = |Judged { measured, fits, .. }| {
            let readings = measured.readings.clone();
            (Candidate { readings, fits, times: Vec::new() }, measured.continues)
        };
        Ok(Decision {
            step,
            fits: is_valid,
            recount,
            given,
            candidates: kept.map(candidate).collect(),
        })
    }

    /// The usual reading stands unless another joins more rows. That one is then taken if it alone
    /// misses no period, and otherwise the user must choose. Of day first and month first, neither
    /// is the usual.
    fn choose(
        &self,
        all: &[Judged],
        places: &Places,
        notes: &mut Vec<TableNote>,
    ) -> Result<usize, FileError> {
        let (text, place) = self.example.clone().unwrap_or_default();
        let usual = &all[0];
        // A reading that must ignore part of each time can join rows by chance.
        let is_as_exact =
            |other: &Judged| !usual.is_valid || other.looseness() <= usual.looseness();
        let rivals = all[1..].iter().filter(|other| other.is_valid && is_as_exact(other));
        let rival = rivals.rev().max_by_key(|other| other.links().0);
        let is_peer = |other: &&Judged| other.measured.continues == usual.measured.continues;
        let month_first = all.get(1).filter(is_peer).filter(|o| o.reading() == Reading::MonthFirst);
        let better = rival.filter(|rival| !usual.is_valid || rival.links().0 > usual.links().0);
        let refuse = |other: &Judged| {
            let [first, second] = [usual, other].map(|judged| &judged.measured.meaning);
            let finding = match other.reading() {
                Reading::MonthFirst => {
                    format!("{} may have its day or its month first", quoted(&text))
                }
                _ => format!("the period {} may be {first} or {second}", quoted(&text)),
            };
            let remedy = usual.reading().remedy(other.reading());
            places.whole(Message::from(finding).remedy(remedy)).at(&place)
        };
        let position = match month_first.or(better) {
            Some(other) => only_regular(all).ok_or_else(|| refuse(other))?,
            None => 0,
        };
        let chosen = &all[position];
        let meaning = chosen.measured.meaning.clone();
        if chosen.reading().form().is_none() {
            return Err(refuse(chosen));
        }
        let is_close = |other: &&Judged| {
            other.links() != chosen.links()
                && (other.links().0 == chosen.links().0
                    || (chosen.reading().is_compact() && !chosen.misses_none()))
        };
        if let Some(other) = rival.filter(|_| position == 0).filter(is_close) {
            let remedy = chosen.reading().remedy(other.reading());
            let other = other.measured.meaning.clone();
            notes.push(TableNote::OtherPeriods { text, meaning, other, remedy });
        } else if position > 0 || month_first.is_some() || chosen.reading().is_compact() {
            let are_dates = chosen.reading().scale() != Scale::Number;
            notes.push(TableNote::PeriodsRead { text, meaning, are_dates });
        }
        Ok(position)
    }
}

/// The reading that misses no period, unless another does so with other rows or other dates.
fn only_regular(all: &[Judged]) -> Option<usize> {
    let position = all.iter().position(Judged::misses_none)?;
    let agrees = |other: &Judged| {
        other.links() == all[position].links() && other.reading() != Reading::MonthFirst
    };
    all[position + 1..].iter().filter(|other| other.misses_none()).all(agrees).then_some(position)
}

fn judge<'a>(
    measured: &'a Measured,
    given: Option<f64>,
    earlier: Option<&'a Timeline>,
) -> Judged<'a> {
    let earlier = earlier.map(|timeline| &timeline.candidates[measured.continues]);
    let Ok(spacings) = &measured.spacings else {
        return Judged { measured, earlier, fits: Vec::new(), is_valid: false };
    };
    let scale = measured.readings[0].scale();
    let fit = |spacing: &Spacing| {
        let before = earlier.map_or(Some(Vec::new()), |model| model.bins(spacing.unit, given))?;
        Fit::find(scale, spacing.unit, before.iter().chain(&spacing.bins), given)
    };
    let usable = |spacing: &&Spacing| given.is_none() || spacing.unit == Unit::Elapsed;
    let mut fits: Vec<Fit> = spacings.iter().filter(usable).filter_map(fit).collect();
    // Once a model has a period, missed ones cast no doubt on it.
    let is_stray = |fit: &Fit| {
        given.is_none() && fit.is_stray(scale) && !earlier.is_some_and(|model| model.has_step(fit))
    };
    fits.sort_by_key(|fit| (is_stray(fit), fit.unit.looseness(), u64::MAX - fit.single.count));
    let has_no_gaps = spacings.iter().any(|spacing| spacing.bins.is_empty())
        && earlier.is_none_or(|model| model.fits.is_empty());
    let is_valid = fits.first().map_or(has_no_gaps, |best| !is_stray(best));
    Judged { measured, earlier, fits, is_valid }
}

/// For a reading that does not fit: the step that the log most nearly has.
fn likeliest_step(judged: &Judged, given: Option<f64>, places: &Places) -> Result<Step, FileError> {
    let scale = judged.reading().scale();
    let spacings = match &judged.measured.spacings {
        Ok(spacings) => spacings,
        Err(overlap) => return Err(overlap.error(places)),
    };
    if let Some(length) = given {
        return Ok(Step { scale, unit: Unit::Elapsed, length, is_given: true });
    } else if let Some(fit) = judged.earlier.and_then(|model| model.fits.first()) {
        return Ok(fit.step(scale, false));
    }
    let in_unit = |unit| spacings.iter().find(|spacing| spacing.unit == unit);
    let Some(Spacing { unit, bins, shortest: Some((length, place)) }) =
        in_unit(Unit::CalendarDays).or(in_unit(Unit::Elapsed))
    else {
        return Err(places.whole("its times run backwards; give every one its offset, or none"));
    };
    let step = Step { scale, unit: *unit, length: *length, is_given: false };
    if Fit::tally(step, bins.iter()).is_stray(scale) {
        let finding =
            format!("this row comes {step} after its arm's last, but most gaps are longer");
        return Err(places.whole(Message::from(finding).remedy(GIVE_PERIOD)).at(place));
    }
    Ok(step)
}

/// `None` if the model has counted some of the right transitions, but not just those.
fn recount(chosen: &Judged, timeline: &Timeline, step: Step) -> Option<Recount> {
    let Some(counted) = timeline.candidates[0].fits.first().map(|fit| fit.single) else {
        return Some(Recount::Keep);
    };
    let before = chosen.earlier?.bins(step.unit, step.is_given.then_some(step.length))?;
    let now = Fit::tally(step, before.iter()).single;
    if (now.count, now.fingerprint) == (counted.count, counted.fingerprint) {
        return Some(Recount::Keep);
    }
    (now.count == 0 && chosen.measured.continues == 0).then_some(Recount::Forget(counted.count))
}

impl Fit {
    /// The given step or the shortest gap, if every gap is a whole number of them.
    fn find<'a>(
        scale: Scale,
        unit: Unit,
        bins: impl Iterator<Item = &'a Bin> + Clone,
        given: Option<f64>,
    ) -> Option<Fit> {
        let length = given.or_else(|| bins.clone().map(|bin| bin.length).reduce(f64::min))?;
        let step = Step { scale, unit, length, is_given: given.is_some() };
        // With a given step, a gap that is near no whole number of them only starts no transition.
        let is_whole =
            |bin: &Bin| step.count_in(bin.length).map_or(given.is_some(), |count| count > 0);
        bins.clone().all(is_whole).then(|| Fit::tally(step, bins))
    }

    fn tally<'a>(step: Step, bins: impl Iterator<Item = &'a Bin>) -> Fit {
        let single = Bin { length: step.length, count: 0, fingerprint: 0 };
        let mut fit = Fit { unit: step.unit, single, longer: 0 };
        for bin in bins {
            if step.count_in(bin.length) == Some(1) {
                fit.single.add(bin.count, bin.fingerprint);
            } else {
                fit.longer = fit.longer.saturating_add(bin.count);
            }
        }
        fit
    }

    fn is_stray(&self, scale: Scale) -> bool {
        let is_counting = scale == Scale::Number && self.single.length == 1.0;
        let singles = self.single.count as f64;
        !is_counting && singles < USUAL_SHARE * (singles + self.longer as f64)
    }
}

impl Placings {
    /// The one that a decision chose.
    pub fn chosen(&self, decision: &Decision) -> Option<&Placing> {
        self.of(&decision.candidates.first()?.0)
    }

    pub(super) fn of(&self, candidate: &Candidate) -> Option<&Placing> {
        let reading = candidate.readings.first()?;
        self.all.iter().find(|placing| placing.readings.contains(reading))
    }
}
