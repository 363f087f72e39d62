//! The two actions.

use std::fmt;

/// What is done to an arm in one step.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Action {
    /// Action 0: leave the arm alone.
    Passive = 0,
    /// Action 1: act on the arm.
    Active = 1,
}

impl Action {
    /// Both actions, passive first.
    pub const BOTH: [Action; 2] = [Action::Passive, Action::Active];

    /// 0 for passive, 1 for active.
    #[inline]
    pub fn number(self) -> usize {
        self as usize
    }
}

impl From<bool> for Action {
    /// `true` is active.
    #[inline]
    fn from(active: bool) -> Self {
        if active { Action::Active } else { Action::Passive }
    }
}

impl fmt::Display for Action {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Action::Passive => "passive",
            Action::Active => "active",
        })
    }
}
