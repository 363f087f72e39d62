//! Matching the arms to leave out.

use std::collections::{BTreeSet, HashMap, HashSet};

use label_rule::Lookup;

use crate::{Case, PlanNote};

/// The positions of the excluded cases, and the exclusions that match none.
pub(super) fn match_exclusions<'a>(
    cases: &[&Case],
    exclusions: &'a [String],
) -> (HashSet<usize>, BTreeSet<&'a str>) {
    let mut excluded = HashSet::new();
    let mut unmatched = BTreeSet::new();
    if exclusions.is_empty() {
        return (excluded, unmatched);
    }
    let arms = Lookup::of_identifiers(cases.iter().map(|case| case.arm.as_str()));
    for exclusion in exclusions {
        match arms.find_all(exclusion) {
            [] => drop(unmatched.insert(exclusion.as_str())),
            positions => excluded.extend(positions),
        }
    }
    (excluded, unmatched)
}

/// A spreadsheet drops the zeros or the `+` before an identifier, so such an arm is pointed out.
pub(super) fn unmatched_note(cases: &[&Case], unmatched: &BTreeSet<&str>) -> Option<PlanNote> {
    let first = *unmatched.first()?;
    let loose = |text: &str| label_rule::key(text).to_lowercase();
    let by_key: HashMap<String, &str> = unmatched.iter().map(|&text| (loose(text), text)).collect();
    let similar = cases.iter().find_map(|case| Some((*by_key.get(&loose(&case.arm))?, &case.arm)));
    Some(PlanNote::UnmatchedExclusions {
        count: unmatched.len(),
        first: similar.map_or(first, |(exclusion, _)| exclusion).to_owned(),
        similar_arm: similar.map(|(_, arm)| arm.clone()),
    })
}
