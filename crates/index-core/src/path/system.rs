//! The linear system of an arm, the same for both criteria.
//!
//! It is equation 13 of Charles-Rebuffé, Gast and Gaujal (arXiv:2511.20397), after equation 11 of
//! Gast, Gaujal and Khun (arXiv:2203.05207). With `β` the discount and `π` the active states:
//!
//! ```text
//! A = I − β·P^π      with column 0 replaced by ones
//! Δ = β·(P¹ − P⁰)    with column 0 replaced by zeros
//! X = Δ·A⁻¹
//! advantage(λ) = c − λ·d,    c = r¹ − r⁰ + X·r^π,    d = 1 + X·1_π
//! ```
//!
//! The column of ones splits off the `1/(1−β)` part of the value, which keeps `A` well conditioned
//! as `β → 1`. A rested arm needs no solve: with `X = −β·P¹`, `c = −r¹` and `d = 1`, the same path
//! yields its negated Gittins indices, largest index first.

use arm_model::{Action, Arm};

use crate::path::scales::Scales;
use crate::precision::real::Real;

/// The numbers of a valid arm, borrowed. A rested arm may leave its passive slices empty.
#[derive(Clone, Copy)]
pub(crate) struct Parts<'a> {
    pub(crate) states: usize,
    pub(crate) transitions: [&'a [f64]; 2],
    pub(crate) rewards: [&'a [f64]; 2],
}

impl<'a> Parts<'a> {
    pub(crate) fn of(arm: &'a Arm) -> Self {
        Parts {
            states: arm.states(),
            transitions: Action::BOTH.map(|action| arm.transitions(action)),
            rewards: Action::BOTH.map(|action| arm.rewards(action)),
        }
    }

    /// A validated copy.
    pub(crate) fn to_arm(self) -> Result<Arm, arm_model::ArmError> {
        let [p0, p1] = self.transitions.map(<[f64]>::to_vec);
        let [r0, r1] = self.rewards.map(<[f64]>::to_vec);
        if p0.is_empty() {
            Arm::rested_from_row_major(p1, r1)
        } else {
            Arm::restless_from_row_major(p0, p1, r0, r1)
        }
    }

    #[inline(always)]
    pub(crate) fn row(&self, action: usize, state: usize) -> &'a [f64] {
        &self.transitions[action][state * self.states..][..self.states]
    }

    #[inline(always)]
    pub(crate) fn reward(&self, action: usize, state: usize) -> f64 {
        self.rewards[action].get(state).copied().unwrap_or(0.0)
    }

    #[inline(always)]
    fn is_rested(&self) -> bool {
        let stays = |(state, row): (usize, &[f64])| {
            row.iter().enumerate().all(|(next, &chance)| next == state || chance == 0.0)
        };
        // Nearly every restless arm fails this first test, which spares it the other two.
        self.transitions[0].get(1).is_none_or(|&leaves| leaves == 0.0)
            && self.rewards[0].iter().all(|&reward| reward == 0.0)
            && self.transitions[0].chunks_exact(self.states).enumerate().all(stays)
    }
}

/// An arm and a discount. The path sees its rewards centred, and in multiples of `unit`.
#[derive(Clone, Copy)]
pub(crate) struct System<'a> {
    pub(crate) parts: Parts<'a>,
    pub(crate) discount: f64,
    /// Whether the rested form is used.
    pub(crate) gittins: bool,
    pub(crate) scales: Scales,
    /// It lies midway between the finest reward and the spread, so that neither leaves the range
    /// of doubles.
    pub(crate) unit: f64,
    pub(crate) per_unit: f64,
}

impl<'a> System<'a> {
    #[inline(always)]
    pub(crate) fn new(parts: Parts<'a>, discount: f64) -> Self {
        let scales = Scales::of(parts);
        // Averaging the bits averages the exponents. A power of two scales exactly.
        const EXPONENT_BITS: u64 = 0x7ff << 52;
        let midway = scales.finest.to_bits().midpoint(scales.half_spread.to_bits());
        let midway = midway.min((f64::MAX / 4.0).to_bits());
        let unit = f64::from_bits(midway & EXPONENT_BITS);
        let per_unit = f64::from_bits(2 * 1f64.to_bits() - unit.to_bits());
        System { parts, discount, gittins: parts.is_rested(), scales, unit, per_unit }
    }

    /// [`Scales::near`], in units.
    #[inline(always)]
    pub(crate) fn near(&self, state: usize) -> f64 {
        self.scales.near(self.parts, state) * self.per_unit
    }

    /// [`Scales::finest`], in units.
    #[inline(always)]
    pub(crate) fn finest(&self) -> f64 {
        self.scales.finest * self.per_unit
    }

    /// What the error of a state's root is relative to, in the rewards' own units.
    pub(crate) fn size_of(&self, state: usize, root: f64) -> f64 {
        let shift = self.scales.centres[1] - self.scales.centres[0];
        self.scales.near(self.parts, state) + root.abs().max((root - shift).abs())
    }

    /// Row `state` of `β·P^action`, entry by entry.
    #[inline(always)]
    pub(crate) fn discounted_row<R: Real>(
        &self,
        action: usize,
        state: usize,
    ) -> impl Fn(usize) -> R {
        let row = self.parts.row(action, state);
        let factor = R::from(self.discount) * R::row_scale(row);
        #[inline(always)]
        move |next| factor * R::from(row[next])
    }

    #[inline(always)]
    pub(crate) fn reward<R: Real>(&self, action: usize, state: usize) -> R {
        let centred =
            R::from(self.parts.reward(action, state)) - R::from(self.scales.centres[action]);
        centred * R::from(self.per_unit)
    }

    /// A penalty of the path, in the units of the rewards.
    #[inline(always)]
    pub(crate) fn penalty<R: Real>(&self, scaled: R) -> f64 {
        let unit = if self.gittins { -self.unit } else { self.unit };
        let [passive, active] = self.scales.centres;
        (R::from(active) - R::from(passive) + scaled * R::from(unit)).rounded()
    }
}

/// One instruction, where `f64::min` spends three on NaN. A NaN `other` is ignored.
#[inline(always)]
pub(crate) fn lesser<T: PartialOrd>(kept: T, other: T) -> T {
    if other < kept { other } else { kept }
}

/// As [`lesser`].
#[inline(always)]
pub(crate) fn greater<T: PartialOrd>(kept: T, other: T) -> T {
    if other > kept { other } else { kept }
}
