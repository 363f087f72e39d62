//! The people of a group that has types, in classes by their chances of being of each.
//!
//! A list cannot see types, only those chances. So people are simulated by class and true type, and
//! ranked by class.

use std::collections::BTreeMap;

use learners::people::Visit;
use learners::{Classifier, Model};

/// Chances are rounded to this many steps.
const STEPS: f64 = 8.0;

pub(crate) struct Class {
    /// The mean chance of each type.
    pub(crate) chances: Vec<f64>,
    /// By type, then by state: the transitions that its people made, weighted by that type's chance.
    pub(crate) visits: Vec<Vec<f64>>,
}

pub(crate) struct Classes {
    pub(crate) classifier: Classifier,
    pub(crate) classes: Vec<Class>,
    numbers: BTreeMap<Vec<u8>, usize>,
}

fn rounded(chances: &[f64]) -> Vec<u8> {
    chances.iter().map(|chance| (chance * STEPS).round() as u8).collect()
}

/// Each group's runs of one person's rows.
pub(crate) fn spells(model: &Model) -> Vec<Vec<&[Visit]>> {
    let mut spells = vec![Vec::new(); model.groups().len()];
    for (_, visits) in model.journeys().iter().flat_map(|journeys| journeys.iter()) {
        for spell in visits.chunk_by(|a, b| a.group == b.group) {
            spells[usize::from(spell[0].group)].push(spell);
        }
    }
    spells
}

impl Classes {
    /// `None` if the group has one type. With no spells, everyone is taken as new.
    pub(crate) fn new(model: &Model, group: usize, spells: &[&[Visit]]) -> Option<Self> {
        let classifier = model.classifier(group)?;
        let (types, states) = (classifier.start().len(), model.states().len());
        let mut tallies: BTreeMap<Vec<u8>, Vec<Vec<f64>>> = BTreeMap::new();
        let mut add = |chances: &[f64], starts: &mut dyn Iterator<Item = (usize, f64)>| {
            let visits =
                tallies.entry(rounded(chances)).or_insert_with(|| vec![vec![0.0; states]; types]);
            for (state, count) in starts {
                visits
                    .iter_mut()
                    .zip(chances)
                    .for_each(|(own, chance)| own[state] += count * chance);
            }
        };
        for spell in spells {
            let transitions = spell.iter().filter(|visit| visit.next_state().is_some());
            add(&classifier.posterior(*spell), &mut transitions.map(|visit| (visit.state(), 1.0)));
        }
        if spells.is_empty() {
            let visits = model.groups()[group].1.visits().into_iter();
            add(
                &classifier.posterior([]),
                &mut visits.map(|[p, a]| p as f64 + a as f64).enumerate(),
            );
        }
        tallies.retain(|_, visits| visits.iter().flatten().any(|&count| count > 0.0));
        let numbers = tallies.keys().cloned().zip(0..).collect();
        let class = |visits: Vec<Vec<f64>>| {
            let total: f64 = visits.iter().flatten().sum();
            Class {
                chances: visits.iter().map(|own| own.iter().sum::<f64>() / total).collect(),
                visits,
            }
        };
        Some(Classes { classifier, classes: tallies.into_values().map(class).collect(), numbers })
    }

    /// The class of someone with this evidence, if anyone ends the log in it.
    pub(crate) fn number(&self, evidence: &[f64]) -> Option<usize> {
        self.numbers.get(&rounded(&Classifier::chances(evidence))).copied()
    }
}

impl Class {
    /// The mean of the types' scores in each state.
    pub(crate) fn blend<'a>(&self, scores: impl Iterator<Item = &'a [f64]>) -> Vec<f64> {
        let mut means = Vec::new();
        for (own, &chance) in scores.zip(&self.chances).filter(|(_, chance)| **chance > 0.0) {
            means.resize(own.len(), 0.0);
            means.iter_mut().zip(own).for_each(|(mean, score)| *mean += chance * score);
        }
        means
    }
}
