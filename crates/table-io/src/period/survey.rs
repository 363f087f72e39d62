//! The gaps between an arm's rows, measured under each reading and in each unit.

use serde::{Deserialize, Serialize};

use super::form::{Reading, Scale};
use super::unit::{DAY, NUMBER_ONE, Unit};
use super::{HASHES, Placing, Placings};
use crate::Time;
use crate::table::Places;

/// A log on a grid has few lengths of gap, and they are gathered. One that is not has too many for
/// that to save anything.
const RECENT_LENGTHS: usize = 256;
const GAPS_AT_ONCE: usize = 256;

/// How often one period follows another within one arm.
pub struct Gap {
    pub from: u32,
    pub to: u32,
    pub count: u64,
    /// The first line that ends one.
    pub line: u64,
}

/// Two rows of one arm that fall in one period.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Overlap {
    pub place: String,
    pub message: String,
    /// Whether both rows are the log's own.
    pub is_duplicate: bool,
}

impl Overlap {
    pub fn error(&self, places: &Places) -> crate::FileError {
        let mut message = wording::Message::from(&*self.message);
        if self.is_duplicate {
            let remedy = "or, if identifiers restart in each centre, name both columns, as in {arm_column=centre,id}";
            message = message.remedy(remedy);
        }
        places.whole(message).at(&self.place)
    }
}

/// The gaps of one length.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub(super) struct Bin {
    pub(super) length: f64,
    pub(super) count: u64,
    /// The sum of a hash of each one's two periods, so that readings that join the same rows agree.
    pub(super) fingerprint: u64,
}

impl Bin {
    pub(super) fn add(&mut self, count: u64, fingerprint: u64) {
        self.count = self.count.saturating_add(count);
        self.fingerprint = self.fingerprint.wrapping_add(fingerprint) % HASHES;
    }
}

/// All the gaps in one unit.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(super) struct Spacing {
    pub(super) unit: Unit,
    /// A length may have several.
    pub(super) bins: Vec<Bin>,
    /// The shortest gap, and where it first occurs.
    pub(super) shortest: Option<(f64, String)>,
}

/// What one placing makes of a log.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(super) struct Measured {
    pub(super) readings: Vec<Reading>,
    pub(super) continues: usize,
    /// What the survey's example then stands for.
    pub(super) meaning: String,
    /// In each unit that can measure them all.
    pub(super) spacings: Result<Vec<Spacing>, Overlap>,
}

/// What the readings make of a log, or of a part of one that has whole arms.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Survey {
    /// The usual reading comes first.
    pub(super) measured: Vec<Measured>,
    /// The text and place of a period that shows how the readings differ.
    pub(super) example: Option<(String, String)>,
    pub(super) is_all_in_utc: bool,
}

impl Placings {
    /// `gaps` is given each period's rank in time.
    pub fn survey(
        &self,
        places: &Places,
        mut gaps: impl FnMut(&[u32]) -> Result<Vec<Gap>, Overlap>,
    ) -> Survey {
        let mut by_ranks = Vec::new();
        let mut measured = Vec::new();
        for placing in &self.all {
            let known = by_ranks.iter().position(|(ranks, _)| *ranks == &placing.ranks);
            let at = known.unwrap_or_else(|| {
                by_ranks.push((&placing.ranks, gaps(&placing.ranks)));
                by_ranks.len() - 1
            });
            let in_each_unit = |gaps: &Vec<Gap>| self.spacings(placing, gaps, places);
            let meaning = |(period, ..): &(usize, _, _)| meaning(placing, placing.times[*period]);
            measured.push(Measured {
                readings: placing.readings.clone(),
                continues: placing.continues,
                meaning: self.example.as_ref().map(meaning).unwrap_or_default(),
                spacings: by_ranks[at].1.as_ref().map(in_each_unit).map_err(Overlap::clone),
            });
        }
        Survey {
            measured,
            example: self.example.clone().map(|(_, text, place)| (text, place)),
            is_all_in_utc: self.all[0].times.iter().all(|time| time.offset == Some(0)),
        }
    }

    fn spacings(&self, placing: &Placing, gaps: &[Gap], places: &Places) -> Vec<Spacing> {
        let scale = placing.scale();
        let mut all: Vec<Gathering> =
            Unit::all(scale).iter().copied().map(Gathering::new).collect();
        for chunk in gaps.chunks(GAPS_AT_ONCE) {
            // A loop that only fetches lets the processor overlap its misses of the cache.
            let fetch = |gap: &Gap| {
                let [from, to] = [gap.from, gap.to].map(|period| period as usize);
                let hash = mixed(self.marks[from].rotate_left(21) ^ self.marks[to]);
                (placing.times[from], placing.times[to], hash)
            };
            let fetched: Vec<_> = chunk.iter().map(fetch).collect();
            all.retain_mut(|gathering| {
                chunk.iter().zip(&fetched).all(|(gap, &(from, to, hash))| {
                    let length = gathering.unit.length(scale, from, to);
                    length.map(|length| gathering.add(length, gap, hash)).is_some()
                })
            });
        }
        let finish = |Gathering { unit, bins, shortest: (length, line), .. }| Spacing {
            unit,
            bins,
            shortest: (!gaps.is_empty()).then(|| (length, places.line(line))),
        };
        all.into_iter().map(finish).collect()
    }
}

/// A spacing, as its gaps come in.
struct Gathering {
    unit: Unit,
    bins: Vec<Bin>,
    /// By a hash of its length, the position of a recent bin.
    recent: Vec<usize>,
    shortest: (f64, u64),
}

impl Gathering {
    fn new(unit: Unit) -> Self {
        let recent = vec![usize::MAX; RECENT_LENGTHS];
        Gathering { unit, bins: Vec::new(), recent, shortest: (f64::INFINITY, 0) }
    }

    fn add(&mut self, length: f64, gap: &Gap, hash: u64) {
        let bin = &mut self.recent[(mixed(length.to_bits()) >> 32) as usize % RECENT_LENGTHS];
        if self.bins.get(*bin).is_none_or(|bin| bin.length != length) {
            *bin = self.bins.len();
            self.bins.push(Bin { length, count: 0, fingerprint: 0 });
        }
        self.bins[*bin].add(gap.count, hash.wrapping_mul(gap.count));
        if (length, gap.line) < self.shortest {
            self.shortest = (length, gap.line);
        }
    }
}

/// Spreads each bit of a word over the others.
fn mixed(word: u64) -> u64 {
    let product = u128::from(word) * 0x9e37_79b9_7f4a_7c15;
    (product >> 64) as u64 ^ product as u64
}

fn meaning(placing: &Placing, time: Time) -> String {
    let weeks = time.clock / (7 * DAY);
    match (placing.scale(), time.local()) {
        (Scale::Number, _) => (time.clock as f64 / NUMBER_ONE as f64).to_string(),
        (Scale::WeeksOf52, _) => format!("week {} of the 52 of {}", weeks % 52 + 1, weeks / 52),
        (_, Some(local)) if placing.readings[0].form().is_none() => {
            format!("{} of an unknown year", &local.date().to_string()[5..])
        }
        (_, local) => local.unwrap_or_default().date().to_string(),
    }
}

impl Survey {
    /// The survey of two parts together. A reading must spell both.
    #[must_use]
    pub fn merge(self, other: Survey) -> Survey {
        if self.example.is_none() && other.example.is_some() {
            return other.merge(self);
        }
        let mut measured = Vec::new();
        for ours in &self.measured {
            for theirs in other.measured.iter().filter(|theirs| theirs.continues == ours.continues)
            {
                let mut readings = ours.readings.clone();
                readings.retain(|reading| theirs.readings.contains(reading));
                if readings.is_empty() {
                    continue;
                }
                let spacings = match (&ours.spacings, &theirs.spacings) {
                    (Ok(ours), Ok(theirs)) => Ok(joined(ours, theirs)),
                    (Err(overlap), _) | (_, Err(overlap)) => Err(overlap.clone()),
                };
                let meaning = ours.meaning.clone();
                measured.push(Measured { readings, continues: ours.continues, meaning, spacings });
            }
        }
        measured.sort_by_key(|measured| measured.readings[0]);
        Survey { measured, is_all_in_utc: self.is_all_in_utc && other.is_all_in_utc, ..self }
    }
}

fn joined(ours: &[Spacing], theirs: &[Spacing]) -> Vec<Spacing> {
    let join = |ours: &Spacing| {
        let theirs = theirs.iter().find(|theirs| theirs.unit == ours.unit)?;
        let both = ours.shortest.iter().chain(&theirs.shortest);
        let shortest = both.min_by(|a, b| a.0.total_cmp(&b.0)).cloned();
        Some(Spacing { unit: ours.unit, bins: [&ours.bins[..], &theirs.bins].concat(), shortest })
    };
    ours.iter().filter_map(join).collect()
}
