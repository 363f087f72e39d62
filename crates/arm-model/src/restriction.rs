//! Rules on how soon an arm may be acted on again, as part of the arm itself.

use std::fmt;

use crate::{Action, Arm, ArmError, DEFAULT_MAX_STATES};

/// How soon an arm may be acted on again.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Restriction {
    /// Never.
    Once,
    /// Not in this many steps after the one in which it was.
    Cooldown(u32),
}

impl Restriction {
    /// Whether an arm may be acted on `steps` steps after it last was.
    pub fn allows(self, steps: u64) -> bool {
        match self {
            Restriction::Once => false,
            Restriction::Cooldown(wait) => steps > u64::from(wait),
        }
    }

    /// The arm that obeys the rule. Its first states are those of `arm`, when it is free to be acted
    /// on. A copy of them follows for each step of waiting, in which either action does what resting
    /// does. Acting leads into the last copy, and each copy into the one before, or under
    /// [`Restriction::Once`] into itself. The states have no labels.
    ///
    /// # Errors
    /// It would have more than [`DEFAULT_MAX_STATES`] states.
    pub fn expand(self, arm: &Arm) -> Result<Arm, ArmError> {
        let states = arm.states();
        let copies = match self {
            Restriction::Once => 1,
            Restriction::Cooldown(wait) => wait as usize,
        };
        let size = states.saturating_mul(copies.saturating_add(1));
        if size > DEFAULT_MAX_STATES {
            return Err(ArmError::TooManyCopies { states, copies });
        }
        let [(p0, r0), (p1, r1)] = Action::BOTH.map(|action| {
            let mut matrix = vec![0.0; size * size];
            let mut rewards = Vec::with_capacity(size);
            for (copy, rows) in matrix.chunks_mut(states * size).enumerate() {
                let (taken, next_copy) = match (copy, action, self) {
                    (0, Action::Active, _) => (Action::Active, copies),
                    (_, _, Restriction::Once) => (Action::Passive, copy),
                    _ => (Action::Passive, copy.saturating_sub(1)),
                };
                for (row, chances) in rows.chunks_mut(size).zip(arm.rows(taken)) {
                    row[next_copy * states..][..states].copy_from_slice(chances);
                }
                rewards.extend(arm.rewards(taken));
            }
            (matrix, rewards)
        });
        Arm::restless_from_row_major(p0, p1, r0, r1)
    }
}

impl fmt::Display for Restriction {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Restriction::Once => f.write_str("no arm is acted on twice"),
            Restriction::Cooldown(1) => f.write_str("an arm rests for 1 step after each action"),
            Restriction::Cooldown(wait) => {
                write!(f, "an arm rests for {wait} steps after each action")
            }
        }
    }
}
