//! Threads and vector instructions.
//!
//! Work is always cut by its size and never by the number of threads, so every floating-point
//! operation is the same however many there are.

use std::ops::Range;
use std::sync::atomic::{AtomicBool, Ordering};

use crate::{Progress, Stage};

/// How a piece of work may run.
#[derive(Clone, Copy)]
pub(crate) struct Runner<'a> {
    pub(crate) threaded: bool,
    pub(crate) interrupt: Option<&'a AtomicBool>,
    pub(crate) progress: Option<&'a Progress>,
}

impl Runner<'_> {
    /// For work that reports no progress, and cannot be interrupted.
    pub(crate) const UNWATCHED: Self = Runner { threaded: true, interrupt: None, progress: None };

    #[inline(always)]
    pub(crate) fn report(self, bits: usize, done: usize, states: usize) {
        if let Some(progress) = self.progress {
            progress.set(Stage { bits, done, states });
        }
    }

    #[inline(always)]
    pub(crate) fn is_interrupted(self) -> bool {
        self.interrupt.is_some_and(|flag| flag.load(Ordering::Relaxed))
    }

    pub(crate) fn silent(self) -> Self {
        Runner { progress: None, ..self }
    }

    pub(crate) fn threaded_if(self, worthwhile: bool) -> Self {
        Runner { threaded: self.threaded && worthwhile, ..self }
    }

    /// For the work of one arm. On a small one, a second thread costs more to wake than it gives.
    pub(crate) fn for_states(self, states: usize) -> Self {
        self.threaded_if(states >= 200)
    }

    pub(crate) fn join<A: Send, B: Send>(
        self,
        first: impl FnOnce() -> A + Send,
        second: impl FnOnce() -> B + Send,
    ) -> (A, B) {
        #[cfg(feature = "parallel")]
        if self.threaded {
            return rayon::join(first, second);
        }
        (first(), second())
    }

    /// Moves to a thread of the pool, from which each later join is cheap.
    pub(crate) fn enter<T: Send>(self, work: impl FnOnce() -> T + Send) -> T {
        self.join(work, || ()).0
    }

    /// Calls `work` on runs of at most `grain` items, with each run's share of `output`, and merges
    /// the results in order.
    pub(crate) fn split<T: Send>(
        self,
        items: Range<usize>,
        grain: usize,
        output: &mut [f64],
        work: &(impl Fn(Range<usize>, &mut [f64]) -> T + Sync),
        merge: &(impl Fn(T, T) -> T + Sync),
    ) -> T {
        if items.len() <= grain.max(1) {
            return work(items, output);
        }
        let half = items.len() / 2;
        let (first, second) = output.split_at_mut(output.len() / items.len() * half);
        let middle = items.start + half;
        let (first, second) = self.join(
            || self.split(items.start..middle, grain, first, work, merge),
            || self.split(middle..items.end, grain, second, work, merge),
        );
        merge(first, second)
    }
}

/// Runs `work` compiled for vectors of four doubles, if this processor has them. Wider ones slow
/// down a batch of small arms. That reaches only the code inlined into `work`, which is why hot
/// functions here are `#[inline(always)]`.
#[inline(always)]
pub(crate) fn vectorised<T>(work: impl FnOnce() -> T) -> T {
    #[cfg(target_arch = "x86_64")]
    if let Some(instructions) = pulp::x86::V3::try_new() {
        return instructions.vectorize(work);
    }
    work()
}
