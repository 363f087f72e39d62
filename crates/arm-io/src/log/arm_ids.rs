//! Numbering millions of identifiers as they appear.

use std::hash::BuildHasher;

use foldhash::fast::RandomState;
use hashbrown::HashTable;

#[derive(Default)]
pub(super) struct ArmIds {
    names: Names,
    numbers: HashTable<u32>,
    hasher: RandomState,
    latest: usize,
}

/// All identifiers end to end, which takes a tenth of the time that a `String` each does.
#[derive(Default)]
struct Names {
    bytes: Vec<u8>,
    spans: Vec<(usize, usize)>,
}

impl Names {
    #[inline(always)]
    fn get(&self, number: usize) -> Option<&[u8]> {
        self.spans.get(number).map(|&(start, end)| &self.bytes[start..end])
    }
}

impl ArmIds {
    pub(super) fn len(&self) -> usize {
        self.names.spans.len()
    }

    pub(super) fn name(&self, number: usize) -> String {
        String::from_utf8_lossy(self.names.get(number).unwrap_or_default()).into_owned()
    }

    /// The number of `name` if it is the latest arm or the next one. In a log sorted by arm or by
    /// period it nearly always is, which saves a cache miss in the hash table.
    #[inline(always)]
    pub(super) fn guess(&mut self, name: &[u8]) -> Option<usize> {
        self.latest = [self.latest, self.latest + 1]
            .into_iter()
            .find(|&n| self.names.get(n) == Some(name))?;
        Some(self.latest)
    }

    pub(super) fn number(&mut self, name: &[u8]) -> usize {
        let ArmIds { names, numbers, hasher, .. } = self;
        let known = |number: &u32| names.get(*number as usize).unwrap_or_default();
        let entry = numbers.entry(
            hasher.hash_one(name),
            |n| known(n) == name,
            |n| hasher.hash_one(known(n)),
        );
        self.latest = *entry.or_insert(names.spans.len() as u32).get() as usize;
        if self.latest == names.spans.len() {
            names.spans.push((names.bytes.len(), names.bytes.len() + name.len()));
            names.bytes.extend(name);
        }
        self.latest
    }
}
