//! What an arm file held.

use std::path::Path;

use arm_model::{Arm, Criterion};

use super::{ArmFiles, ArmOptions, Stack};
use crate::{FileError, Input, ReadNote, note};

/// One arm or many.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum ArmSet {
    /// One arm.
    One(Arm),
    /// A stack, even of one arm.
    Stack(Stack),
    /// The fitted arms of a model's groups or types, each with its label. Their states may differ.
    Groups(Vec<(String, Arm)>),
}

/// Known arms, with their criterion.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Arms {
    /// The arm or the stack.
    pub set: ArmSet,
    /// Average reward, unless a file gives a discount.
    pub criterion: Criterion,
    /// What was repaired or assumed.
    pub notes: Vec<ReadNote>,
}

impl Arms {
    /// One arm, under average reward.
    pub fn of_arm(arm: Arm) -> Self {
        let notes = arm.rescaled().map(ReadNote::Rescaled).into_iter().collect();
        Arms { set: ArmSet::One(arm), criterion: Criterion::AVERAGE, notes }
    }

    /// A stack, under average reward.
    pub fn of_stack(stack: Stack) -> Self {
        let notes = stack.rescaled.iter().cloned().collect();
        Arms { set: ArmSet::Stack(stack), criterion: Criterion::AVERAGE, notes }
    }

    /// The same arms under this criterion.
    #[must_use]
    pub fn under(self, criterion: Criterion) -> Self {
        Arms { criterion, ..self }
    }

    pub(super) fn after_notes(mut self, earlier: Vec<ReadNote>) -> Self {
        self.notes.splice(0..0, earlier);
        self
    }
}

/// [`Arms`] as a list, with the notes worded as the command line does.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct LoadedArms {
    /// One arm, or those of a stack. Never empty when it comes from a file.
    pub arms: Vec<Arm>,
    /// Whether the file is a stack, even of one arm.
    pub is_stack: bool,
    /// Average reward, unless the file gives a discount.
    pub criterion: Criterion,
    /// What was repaired or assumed.
    pub notes: Vec<String>,
}

impl From<Arms> for LoadedArms {
    fn from(Arms { set, criterion, notes }: Arms) -> Self {
        let is_stack = !matches!(set, ArmSet::One(_));
        let arms = match set {
            ArmSet::One(arm) => vec![arm],
            ArmSet::Stack(stack) => stack.arms().collect(),
            ArmSet::Groups(groups) => groups.into_iter().map(|(_, arm)| arm).collect(),
        };
        LoadedArms { arms, is_stack, criterion, notes: note::texts(&notes) }
    }
}

/// [`Arms::open`], as a list.
///
/// # Errors
/// As [`Arms::open`].
pub fn open_arms(
    file_or_name: impl AsRef<Path>,
    options: &ArmOptions,
) -> Result<LoadedArms, FileError> {
    Arms::open(file_or_name, options).map(LoadedArms::from)
}

/// [`Arms::read`], as a list.
///
/// # Errors
/// As [`Arms::read`].
pub fn read_arms(input: Input, options: &ArmOptions) -> Result<LoadedArms, FileError> {
    Arms::read(input, options).map(LoadedArms::from)
}

/// [`Arms::read_parts`], as a list.
///
/// # Errors
/// As [`Arms::read_parts`].
pub fn read_arm_files(
    passive: Option<ArmFiles>,
    active: ArmFiles,
    options: &ArmOptions,
) -> Result<LoadedArms, FileError> {
    Arms::read_parts(passive, active, options).map(LoadedArms::from)
}
