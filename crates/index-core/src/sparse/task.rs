//! What all parts of one sparse solve share.

use std::sync::atomic::{AtomicUsize, Ordering};

use super::algebra::reduced::Reduced;
use crate::path::follow::Halt;
use crate::path::system::System;
use crate::settings::Settings;

pub(super) struct Task<'a> {
    pub(super) system: &'a System<'a>,
    pub(super) settings: &'a Settings<'a>,
    /// The solve gives up once its error passes this.
    pub(super) hopeless_error: f64,
    done: AtomicUsize,
}

impl<'a> Task<'a> {
    pub(super) fn new(system: &'a System, settings: &'a Settings, hopeless_error: f64) -> Self {
        Task { system, settings, hopeless_error, done: AtomicUsize::new(0) }
    }

    /// The rewards near a state of this arm.
    #[inline(always)]
    pub(super) fn near(&self, arm: &Reduced, state: usize) -> f64 {
        self.system.near(arm.origins[state] as usize)
    }

    /// Reports that these many more states have their index, and stops if asked to.
    pub(super) fn check_in(&self, newly_done: usize) -> Result<(), Halt> {
        let states = self.system.parts.states;
        let done = self.done.fetch_add(newly_done, Ordering::Relaxed) + newly_done;
        self.settings.runner.report(f64::MANTISSA_DIGITS as usize, done.min(states), states);
        if self.settings.runner.is_interrupted() { Err(Halt::Interrupted) } else { Ok(()) }
    }
}
