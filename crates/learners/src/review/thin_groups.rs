//! Whether noise from thin groups leads the list.

use super::Finding;
use crate::{GroupFit, LearnError, Model};

/// The list that is compared: this share of all arms, as they were spread in the log.
const LISTED: f64 = 0.1;
/// Losing less than this share of the gain over a list drawn by chance is no cause for a note.
const HARMLESS_LOSS: f64 = 0.05;

/// Compares the list of a model that is not shrunk with that of `shrink auto`, by the latter's
/// indices.
pub(super) fn finding(model: &Model) -> Result<Option<Finding>, LearnError> {
    if model.shrink_strength() > 0.0 || model.is_shrink_auto() || model.groups().len() < 2 {
        return Ok(None);
    }
    let shrunk = model.clone().shrink_auto();
    let cells = cells(&model.fit(None)?, &shrunk.fit(None)?);
    let plain_list = listed(&cells, |cell| cell.plain);
    let shrunk_list = listed(&cells, |cell| Some(cell.shrunk));
    let worth =
        |list: &[f64]| cells.iter().zip(list).map(|(c, share)| c.shrunk * share).sum::<f64>();
    let by_chance = listed(&cells, |_| Some(0.0));
    let loss = worth(&shrunk_list) - worth(&plain_list);
    let kept: f64 = plain_list.iter().zip(&shrunk_list).map(|(a, b)| a.min(*b)).sum();
    let changed = 1.0 - kept;
    let matters = loss > HARMLESS_LOSS * (worth(&shrunk_list) - worth(&by_chance));
    let strength = shrunk.shrink_strength();
    Ok((matters && changed > HARMLESS_LOSS).then_some(Finding::ThinGroups { strength, changed }))
}

/// A state of a group.
struct Cell {
    visits: f64,
    plain: Option<f64>,
    shrunk: f64,
}

fn cells(plain: &[GroupFit], shrunk: &[GroupFit]) -> Vec<Cell> {
    let of_group = |(plain, shrunk): (&GroupFit, &GroupFit)| {
        let cell = |state: usize| {
            let visits = plain.visits[state].iter().map(|&count| count as f64).sum();
            let shrunk = shrunk.indices[state].filter(|index| index.is_finite())?;
            Some(Cell { visits, plain: plain.indices[state], shrunk })
        };
        (0..plain.indices.len()).filter_map(cell).collect::<Vec<_>>()
    };
    plain.iter().zip(shrunk).flat_map(of_group).filter(|cell| cell.visits > 0.0).collect()
}

/// Each cell's share of the list. Cells that tie are listed in proportion.
fn listed(cells: &[Cell], index: impl Fn(&Cell) -> Option<f64>) -> Vec<f64> {
    let index = |at: &usize| index(&cells[*at]).unwrap_or(f64::NEG_INFINITY);
    let mut order: Vec<usize> = (0..cells.len()).collect();
    order.sort_by(|a, b| index(b).total_cmp(&index(a)));
    let length = LISTED * cells.iter().map(|cell| cell.visits).sum::<f64>();
    let mut room = length;
    let mut shares = vec![0.0; cells.len()];
    for tier in order.chunk_by(|a, b| index(a) == index(b)) {
        let waiting: f64 = tier.iter().map(|&at| cells[at].visits).sum();
        let taken = waiting.min(room);
        room -= taken;
        tier.iter().for_each(|&at| shares[at] = cells[at].visits / waiting * taken / length);
    }
    shares
}
