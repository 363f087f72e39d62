//! The population as one fold's list sees it.
//!
//! A segment is what the list can tell apart: a group, or a [class](crate::classes) within one. It has
//! a unit for each type, and each unit has a forecast arm. A row informs the class that its person was
//! in just before it, so that its own outcome cannot have put it there.

use arm_model::Arm;
use learners::people::{Journeys, Visit};
use learners::{GroupFit, Model};

use crate::PlanError;
use crate::classes::Classes;

pub(super) struct Unit {
    pub(super) segment: usize,
    /// Its share of the segment.
    pub(super) share: f64,
}

pub(super) struct Segments {
    pub(super) states: usize,
    pub(super) units: Vec<Unit>,
    /// By unit.
    pub(super) arms: Vec<Arm>,
    /// By unit, then by state: the list's index, and the share of all arms that start there.
    pub(super) indices: Vec<f64>,
    pub(super) start: Vec<f64>,
    /// By group: its first segment, and its classes if it has types.
    groups: Vec<(usize, Option<Classes>)>,
    /// By segment and pair, over the whole log: the rows, and those of them that are transitions.
    pub(super) rows: Vec<f64>,
    pub(super) transitions: Vec<f64>,
}

fn known(indices: &[Option<f64>]) -> Vec<f64> {
    indices.iter().map(|index| index.unwrap_or(f64::NAN)).collect()
}

impl Segments {
    /// `others` is the model of the other folds. `spells` are those of the whole log, if it has types.
    pub(super) fn new(
        others: &Model,
        fits: &[GroupFit],
        journeys: &Journeys,
        spells: Option<&[Vec<&[Visit]>]>,
    ) -> Result<Self, PlanError> {
        let states = others.states().len();
        let forecasts = others.forecasts()?.ok_or(PlanError::NoArms)?;
        let mut all = Segments {
            states,
            units: Vec::new(),
            arms: Vec::new(),
            indices: Vec::new(),
            start: Vec::new(),
            groups: Vec::new(),
            rows: Vec::new(),
            transitions: Vec::new(),
        };
        let mut segment = 0;
        let mut whole_groups = Vec::new();
        for (group, (fit, forecast)) in fits.iter().zip(forecasts).enumerate() {
            let first = segment;
            let classes = spells.and_then(|spells| Classes::new(others, group, &spells[group]));
            let types =
                others.type_model(group)?.map(|types| types.whole_estimates()).transpose()?;
            let Some((classes, arms)) = classes.zip(types.flatten()) else {
                whole_groups.push((all.units.len(), segment));
                all.add(
                    Unit { segment, share: 1.0 },
                    forecast,
                    &known(&fit.indices),
                    &vec![0.0; states],
                );
                all.groups.push((first, None));
                segment += 1;
                continue;
            };
            let of_types: Vec<Vec<f64>> =
                fit.types.iter().map(|kind| known(&kind.indices)).collect();
            for class in &classes.classes {
                let indices = class.blend(of_types.iter().map(Vec::as_slice));
                for ((arm, &share), visits) in arms.iter().zip(&class.chances).zip(&class.visits) {
                    all.add(Unit { segment, share }, arm.clone(), &indices, visits);
                }
                segment += 1;
            }
            all.groups.push((first, Some(classes)));
        }

        let mut rows = vec![0.0; 2 * states * segment];
        let mut transitions = rows.clone();
        for (_, visits) in journeys.iter() {
            all.for_each_row(visits, |pair, visit| {
                rows[pair] += 1.0;
                transitions[pair] += f64::from(visit.next_state().is_some());
            });
        }
        for (unit, segment) in whole_groups {
            let pairs = transitions[2 * states * segment..].chunks(2);
            all.start[unit * states..][..states]
                .iter_mut()
                .zip(pairs)
                .for_each(|(own, both)| *own = both[0] + both[1]);
        }
        let total: f64 = all.start.iter().sum();
        all.start.iter_mut().for_each(|share| *share /= total);
        Ok(Segments { rows, transitions, ..all })
    }

    fn add(&mut self, unit: Unit, arm: Arm, indices: &[f64], visits: &[f64]) {
        self.units.push(unit);
        self.arms.push(arm);
        self.indices.extend(indices);
        self.start.extend(visits);
    }

    /// Passes on each row of a person that has an action and a segment, with its number among the
    /// pairs of all segments.
    pub(super) fn for_each_row(&self, visits: &[Visit], mut take: impl FnMut(usize, &Visit)) {
        for spell in visits.chunk_by(|a, b| a.group == b.group) {
            let (first, classes) = &self.groups[usize::from(spell[0].group)];
            let mut evidence =
                classes.as_ref().map(|own| own.classifier.start()).unwrap_or_default();
            for visit in spell.iter().filter(|visit| visit.has_action()) {
                let class = classes.as_ref().map_or(Some(0), |own| own.number(&evidence));
                class.inspect(|class| {
                    take(2 * self.states * (first + class) + usize::from(visit.pair), visit)
                });
                classes.iter().for_each(|own| own.classifier.add(&mut evidence, visit));
            }
        }
    }
}
