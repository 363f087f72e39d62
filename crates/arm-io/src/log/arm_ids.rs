//! Numbering millions of identifiers as they appear.
//!
//! Looking one up misses the cache three times. So they are queued, and looked up in short loops
//! whose misses the processor can overlap.

use std::hash::BuildHasher;

use foldhash::fast::RandomState;
use hashbrown::HashTable;

const QUEUE: usize = 512;

/// Identifiers end to end, with their hashes.
#[derive(Default)]
struct Names {
    bytes: Vec<u8>,
    entries: Vec<Entry>,
}

struct Entry {
    start: usize,
    length: u32,
    hash: u32,
}

impl Names {
    #[inline(always)]
    fn push(&mut self, name: &[u8], hash: u32) {
        self.entries.push(Entry { start: self.bytes.len(), length: name.len() as u32, hash });
        self.bytes.extend_from_slice(name);
    }

    #[inline(always)]
    fn get(&self, number: u32) -> Option<&[u8]> {
        let entry = self.entries.get(number as usize)?;
        Some(&self.bytes[entry.start..][..entry.length as usize])
    }
}

#[derive(Default)]
pub(super) struct ArmIds {
    known: Names,
    /// Each hash with its number, so that growing the table reads no name.
    table: HashTable<(u32, u32)>,
    hasher: RandomState,
    queued: Names,
    /// By ticket.
    numbers: Vec<u32>,
}

/// The table looks at both ends of a 64-bit hash.
fn widened(hash: u32) -> u64 {
    u64::from(hash).wrapping_mul(0x9e37_79b9_7f4a_7c15)
}

impl ArmIds {
    /// How many distinct ones have been pushed.
    pub(super) fn count(&mut self) -> usize {
        self.resolve();
        self.known.entries.len()
    }

    pub(super) fn name(&self, number: u32) -> String {
        String::from_utf8_lossy(self.known.get(number).unwrap_or_default()).into_owned()
    }

    /// Returns a ticket for [`ArmIds::take_numbers`]. A run of one identifier shares its ticket.
    #[inline(always)]
    pub(super) fn push(&mut self, name: &[u8]) -> u32 {
        let latest = (self.queued.entries.len() as u32).wrapping_sub(1);
        // Identifiers that differ nearly always do so at the end, and a loop here beats a call.
        let is_same = |last: &[u8]| {
            last.len() == name.len() && last.iter().zip(name).rev().all(|(a, b)| a == b)
        };
        if !self.queued.get(latest).is_some_and(is_same) {
            if self.queued.entries.len() == QUEUE {
                self.resolve();
            }
            self.queued.push(name, self.hasher.hash_one(name) as u32);
        }
        (self.numbers.len() + self.queued.entries.len() - 1) as u32
    }

    /// The arm's number for each ticket.
    pub(super) fn take_numbers(&mut self) -> Vec<u32> {
        self.resolve();
        std::mem::take(&mut self.numbers)
    }

    fn resolve(&mut self) {
        let ArmIds { known, table, queued, numbers, .. } = self;
        let first = numbers.len();
        // Guess by hash alone. In a log sorted by period, the arm after the last is next.
        let mut guess = numbers.last().copied().unwrap_or(0);
        let mut is_in_order = true;
        for &Entry { hash, .. } in &queued.entries {
            let next = guess + 1;
            if !is_in_order
                || known.entries.get(next as usize).is_none_or(|entry| entry.hash != hash)
            {
                guess = table
                    .find(widened(hash), |found| found.0 == hash)
                    .map_or(guess, |found| found.1);
                is_in_order = guess == next;
            } else {
                guess = next;
            }
            numbers.push(guess);
        }
        let first_bytes = numbers[first..].iter().filter_map(|&guess| known.get(guess)?.first());
        std::hint::black_box(first_bytes.fold(0, |touched, byte| touched ^ byte));

        for (at, number) in (0..).zip(&mut numbers[first..]) {
            let name = queued.get(at);
            let hash = queued.entries[at as usize].hash;
            if known.get(*number) != name {
                let is_it = |found: &(u32, u32)| found.0 == hash && known.get(found.1) == name;
                let new = known.entries.len() as u32;
                *number = table
                    .entry(widened(hash), is_it, |found| widened(found.0))
                    .or_insert((hash, new))
                    .get()
                    .1;
                if *number == new {
                    known.push(name.unwrap_or_default(), hash);
                }
            }
        }
        queued.bytes.clear();
        queued.entries.clear();
    }
}

/// Puts the rows of each arm together, in the order of the arms, by a counting sort.
pub(super) fn group_by_arm<T: Copy + Default>(
    rows: &mut Vec<T>,
    arms: usize,
    arm: impl Fn(&T) -> u32,
) {
    if rows.is_sorted_by_key(&arm) {
        return;
    }
    let mut next = vec![0u32; arms + 1];
    rows.iter().for_each(|row| next[arm(row) as usize + 1] += 1);
    (1..next.len()).for_each(|arm| next[arm] += next[arm - 1]);
    let mut grouped = vec![T::default(); rows.len()];
    for row in rows.iter() {
        let place = &mut next[arm(row) as usize];
        grouped[*place as usize] = *row;
        *place += 1;
    }
    *rows = grouped;
}
