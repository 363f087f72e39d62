//! Random streams, derived from a seed and a purpose and never from a thread or a clock.

use rand::SeedableRng;

/// The generator used throughout.
pub type Random = rand_pcg::Pcg64Dxsm;

/// What a stream is for. Separate streams keep one user's extra draws from shifting another's.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Purpose {
    /// Drawing an arm.
    Arm = 1,
    /// Next states and reward noise.
    Transitions = 2,
    /// Choosing actions.
    Actions = 3,
    /// A learner's own draws.
    Learner = 4,
    /// Draws from a posterior.
    Posterior = 5,
}

/// Stream number `part` for this seed and purpose.
pub fn stream(seed: u64, purpose: Purpose, part: u64) -> Random {
    // PCG streams that differ only in their stream number can be correlated, so hash the state.
    Random::seed_from_u64(mix(mix(mix(seed) ^ purpose as u64) ^ part))
}

/// One round of SplitMix64.
pub(crate) fn mix(value: u64) -> u64 {
    let value = value.wrapping_add(0x9e37_79b9_7f4a_7c15);
    let value = (value ^ (value >> 30)).wrapping_mul(0xbf58_476d_1ce4_e5b9);
    let value = (value ^ (value >> 27)).wrapping_mul(0x94d0_49bb_1331_11eb);
    value ^ (value >> 31)
}
