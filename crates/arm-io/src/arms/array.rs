//! Arrays of numbers, and the arms that they hold.

use arm_model::{Arm, ArmError};

/// The order of the axes of an array that holds both actions. With two states every axis has
/// length 2, so it is never guessed. A stack has one more axis in front, for the arm.
///
/// Rewards with an action axis put it on the same side of the state as the transitions do.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Layout {
    /// `[state, action, next state]`, written `SAS`.
    StateActionNext,
    /// `[action, state, next state]`, written `ASS`.
    ActionStateNext,
    /// `[state, next state, action]`, written `SSA`.
    StateNextAction,
}

impl Layout {
    /// Which of one arm's three axes is the action.
    pub fn action_axis(self) -> usize {
        match self {
            Layout::ActionStateNext => 0,
            Layout::StateActionNext => 1,
            Layout::StateNextAction => 2,
        }
    }
}

impl std::str::FromStr for Layout {
    type Err = String;

    /// `SAS`, `ASS` or `SSA`. A leading `N` and any punctuation are allowed, as in `[N,S,A,S']`.
    fn from_str(text: &str) -> Result<Self, String> {
        let letters = text.replace(|c: char| !c.is_ascii_alphabetic(), "").to_ascii_uppercase();
        // S'AS would be the transpose, so a prime may mark only the second S.
        let is_reversed = text.find('\'').is_some_and(|prime| text[prime..].contains(['S', 's']));
        match letters.strip_prefix('N').unwrap_or(&letters) {
            "SAS" if !is_reversed => Ok(Layout::StateActionNext),
            "ASS" if !is_reversed => Ok(Layout::ActionStateNext),
            "SSA" if !is_reversed => Ok(Layout::StateNextAction),
            _ => Err(format!(
                "the layout is {text:?}; it must be SAS, ASS or SSA, the order of the state, action and next-state axes"
            )),
        }
    }
}

/// Numbers in row-major order.
#[derive(Clone)]
pub(super) struct Array {
    pub(super) shape: Vec<usize>,
    pub(super) data: Vec<f64>,
}

impl Array {
    pub(super) fn vector(data: Vec<f64>) -> Self {
        Array { shape: vec![data.len()], data }
    }

    /// The two halves along an axis of length 2.
    fn halves(&self, axis: usize) -> [Array; 2] {
        let mut shape = self.shape.clone();
        shape.remove(axis);
        let run: usize = shape[axis..].iter().product();
        [0, 1].map(|half| {
            let data =
                self.data.chunks(run.max(1)).skip(half).step_by(2).flatten().copied().collect();
            Array { shape: shape.clone(), data }
        })
    }
}

/// The arrays of one arm or a stack. A rested arm has no passive ones.
pub(super) struct Arrays {
    pub(super) passive: Option<(Array, Array)>,
    pub(super) active: (Array, Array),
}

/// Why arrays hold no valid arms.
pub(super) enum Fault {
    Shape(String),
    Arm { position: Option<usize>, cause: ArmError },
}

impl std::fmt::Display for Fault {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        match self {
            Fault::Shape(message) => f.write_str(message),
            Fault::Arm { position: Some(position), cause } => write!(f, "arm {position}: {cause}"),
            Fault::Arm { position: None, cause } => cause.fmt(f),
        }
    }
}

impl Arrays {
    /// Splits transitions that hold both actions, and rewards that may.
    pub(super) fn split(
        transitions: &Array,
        rewards: &Array,
        layout: Option<Layout>,
    ) -> Result<Self, String> {
        let shape = &transitions.shape;
        if shape.len() == 2 && layout.is_none() {
            return Ok(Arrays { passive: None, active: (transitions.clone(), rewards.clone()) });
        }
        let Some(layout) = layout else {
            return Err(format!(
                "the transitions have shape {shape:?}; state their axes with --layout SAS, ASS or SSA"
            ));
        };
        let stacked = usize::from(shape.len() == 4);
        let axis = stacked + layout.action_axis();
        if shape.len() != 3 + stacked || shape[axis] != 2 {
            return Err(format!(
                "the transitions have shape {shape:?}, which has no two actions where --layout puts them"
            ));
        }
        let reward_axis = stacked + layout.action_axis().min(1);
        let [r0, r1] = match rewards.shape.len() == 2 + stacked && rewards.shape[reward_axis] == 2 {
            true => rewards.halves(reward_axis),
            false => [rewards.clone(), rewards.clone()],
        };
        let [p0, p1] = transitions.halves(axis);
        Ok(Arrays { passive: Some((p0, r0)), active: (p1, r1) })
    }

    /// The arms, and whether they are a stack.
    pub(super) fn into_arms(self) -> Result<(Vec<Arm>, bool), Fault> {
        let shape = self.active.0.shape.clone();
        let (count, states) = match shape[..] {
            [rows, columns] if rows == columns && rows > 0 => (1, rows),
            [count, rows, columns] if rows == columns && count * rows > 0 => (count, rows),
            _ => {
                return Err(Fault::Shape(format!(
                    "P1 has shape {shape:?}; give [S, S], or [N, S, S] for a stack"
                )));
            }
        };
        for (action, (matrices, rewards)) in [(0, self.passive.as_ref()), (1, Some(&self.active))]
            .into_iter()
            .filter_map(|(a, p)| Some((a, p?)))
        {
            if matrices.shape != shape {
                let found = &matrices.shape;
                return Err(Fault::Shape(format!(
                    "P0 has shape {found:?}, but P1 has {shape:?}; make them equal"
                )));
            }
            let (found, full) = (&rewards.shape, &shape[..shape.len() - 1]);
            if found != full && *found != [states] {
                return Err(Fault::Shape(format!(
                    "R{action} has shape {found:?}; give one reward per state, {full:?}"
                )));
            }
        }
        let pieces = |(matrices, rewards): &(Array, Array), arm: usize| {
            let first_reward = if rewards.shape.len() == 1 { 0 } else { arm * states };
            (
                matrices.data[arm * states * states..][..states * states].to_vec(),
                rewards.data[first_reward..][..states].to_vec(),
            )
        };
        let build = |arm: usize| {
            let (p1, r1) = pieces(&self.active, arm);
            let built = match self.passive.as_ref().map(|passive| pieces(passive, arm)) {
                Some((p0, r0)) => Arm::restless_from_row_major(p0, p1, r0, r1),
                None => Arm::rested_from_row_major(p1, r1),
            };
            built.map_err(|cause| Fault::Arm { position: (shape.len() == 3).then_some(arm), cause })
        };
        Ok(((0..count).map(build).collect::<Result<_, _>>()?, shape.len() == 3))
    }
}
