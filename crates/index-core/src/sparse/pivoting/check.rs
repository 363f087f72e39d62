//! Whether the states outside a window would have stayed as they were during its walk.
//!
//! Advantages are affine between the walk's checkpoints, so it is enough to look there.

use std::ops::Range;
use std::sync::atomic::{AtomicUsize, Ordering};

use super::window::Checkpoint;
use super::{LANES, Path};
use crate::parallel::vectorised;
use crate::path::system::{greater, lesser};
use crate::sparse::evaluation::Evaluation;
use crate::sparse::line::{FLAT, NOISE, sign};

/// A tile begins with the last checkpoint of the one before, so as to see every slope.
const NEW_LANES: usize = LANES - 1;

struct Check<'a> {
    path: &'a Path<'a>,
    evaluation: &'a Evaluation<'a>,
    members: &'a [usize],
    /// The other free states, and the rewards near each.
    outsiders: Vec<(usize, f64)>,
    checkpoints: &'a [Checkpoint],
}

/// The first checkpoint by which another state may have flipped, or shown something new.
pub(super) fn first_doubt(
    path: &Path,
    evaluation: &Evaluation,
    members: &[usize],
    checkpoints: &[Checkpoint],
) -> Option<usize> {
    let mut is_outside = path.arm.is_free.clone();
    members.iter().for_each(|&state| is_outside[state] = false);
    let outsiders = (0..is_outside.len()).filter(|&state| is_outside[state]);
    let outsiders: Vec<_> =
        outsiders.map(|state| (state, path.task.near(path.arm, state))).collect();
    if outsiders.is_empty() {
        return None;
    }
    let check = Check { path, evaluation, members, outsiders, checkpoints };
    let tiles = (checkpoints.len() - 1).div_ceil(NEW_LANES);
    // Tiles are taken in order, and none is needed after one with a doubt.
    let next_tile = AtomicUsize::new(0);
    let first_doubt = AtomicUsize::new(usize::MAX);
    let take_tiles = |_: Range<usize>, _: &mut [f64]| {
        let mut rewards = Vec::new();
        loop {
            let tile = next_tile.fetch_add(1, Ordering::Relaxed);
            if tile >= tiles || tile * NEW_LANES >= first_doubt.load(Ordering::Relaxed) {
                return;
            }
            let doubt = vectorised(
                #[inline(always)]
                || check.tile(tile * NEW_LANES, &mut rewards),
            );
            first_doubt.fetch_min(doubt.unwrap_or(usize::MAX), Ordering::Relaxed);
        }
    };
    path.runner().split(0..tiles, 1, &mut [], &take_tiles, &|(), ()| ());
    Some(first_doubt.into_inner()).filter(|&doubt| doubt < checkpoints.len())
}

/// The checkpoints that one sparse solve serves.
struct Tile {
    penalties: [f64; LANES],
    /// How far each lies past the one before, or 0 if the two tie.
    gaps: [f64; LANES],
}

impl Check<'_> {
    /// The first doubt among the checkpoints that follow `first`.
    #[inline(always)]
    fn tile(&self, first: usize, rewards: &mut Vec<[f64; LANES]>) -> Option<usize> {
        rewards.clear();
        rewards.resize(self.path.arm.states(), [0.0; LANES]);
        let mut tile = Tile { penalties: [0.0; LANES], gaps: [0.0; LANES] };
        let last = self.checkpoints.len() - 1;
        for lane in 0..LANES {
            // Spare lanes repeat the last checkpoint.
            let Checkpoint { span, gains, .. } = &self.checkpoints[last.min(first + lane)];
            tile.penalties[lane] = span.to;
            if lane > 0 && span.is_a_gap {
                tile.gaps[lane] = span.to - tile.penalties[lane - 1];
            }
            for (&state, &gain) in self.members.iter().zip(gains) {
                rewards[state][lane] = gain;
            }
        }
        let response = self.evaluation.respond(rewards);
        let farthest = greater(tile.penalties[0].abs(), tile.penalties[LANES - 1].abs());
        let is_rise_known = self.path.findings.remarks.has_rising_advantage;

        let mut sure_lanes = LANES;
        for &(state, near) in &self.outsiders {
            let line = &self.evaluation.lines[state];
            let changes = self.evaluation.change(state, &response);
            // Nearly every state keeps well clear of zero, and falls.
            let sign = sign(self.path.policy[state]);
            let clear = line.noise(farthest) + FLAT * (near + farthest);
            let mut is_close = false;
            for lane in 0..LANES {
                is_close |= sign * (line.at(tile.penalties[lane]) + changes[lane]) <= clear;
            }
            let least_rise = line.slope_noise() * farthest;
            let mut rises = false;
            for lane in 1..LANES {
                rises |= changes[lane] - changes[lane - 1] > line.d * tile.gaps[lane] + least_rise;
            }
            if is_close || (rises && !is_rise_known) {
                let sizes = self.evaluation.change_size(state, &response);
                let doubts = self.doubts(state, near, &tile, &changes, &sizes);
                sure_lanes = sure_lanes.min(doubts.trailing_zeros() as usize);
            }
        }
        (sure_lanes < LANES).then_some(first + sure_lanes)
    }

    /// A bit for each lane by which the state may have flipped, or given cause for a remark.
    #[inline(always)]
    fn doubts(
        &self,
        state: usize,
        near: f64,
        tile: &Tile,
        changes: &[f64; LANES],
        change_sizes: &[f64; LANES],
    ) -> u32 {
        let line = &self.evaluation.lines[state];
        let sign = sign(self.path.policy[state]);
        let remarks = self.path.findings.remarks;
        let known_error = greater(self.path.tolerated_error(), remarks.error);
        // What the evaluation already shows has been noted.
        let lowest_margin = lesser(0.0, sign * line.at(self.checkpoints[0].span.to));
        let mut doubts = 0;
        for lane in 1..LANES {
            let penalty = tile.penalties[lane];
            let length = penalty - tile.penalties[lane - 1];
            let size = near + penalty.abs();
            let advantage = line.at(penalty) + changes[lane];
            let added_noise = NOISE * change_sizes[lane].abs();
            let noise = line.noise(penalty) + added_noise;
            let rise = changes[lane] - changes[lane - 1] - line.d * length;
            let rise_noise = added_noise + line.slope_noise() * (length + penalty.abs());
            let nearest_zero = lesser(advantage.abs(), (advantage - rise).abs());

            let has_flipped = sign * advantage < lowest_margin - noise;
            let is_a_gap = tile.gaps[lane] > 0.0;
            let has_risen = !remarks.has_rising_advantage & is_a_gap & (rise > rise_noise);
            let turns_against = sign * rise < -rise_noise;
            let slope =
                if turns_against { rise.abs() / length } else { greater(1.0, line.d.abs()) };
            let is_lost = (advantage.abs() <= noise) & (noise > known_error * size * slope);
            // An outsider at zero ties with the member that has its root there.
            let is_lost_after_tie = (is_a_gap & !self.path.task.system.gittins)
                & ((advantage - rise).abs() <= noise)
                & (noise * length > known_error * size * rise.abs());
            let is_flat = (is_a_gap & known_error.is_finite())
                & (rise.abs() <= rise_noise + FLAT * length)
                & (nearest_zero <= noise + FLAT * size);
            doubts |=
                u32::from(has_flipped | is_lost | is_lost_after_tie | has_risen | is_flat) << lane;
        }
        doubts
    }
}
