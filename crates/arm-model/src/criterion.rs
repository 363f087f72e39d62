//! What a policy maximises.

use std::fmt;

use crate::ArmError;

/// Average reward, or reward discounted by a factor below 1.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Criterion {
    discount: f64,
}

impl Criterion {
    /// Long-run average reward.
    pub const AVERAGE: Criterion = Criterion { discount: 1.0 };

    /// Discounted reward. A discount of 1 means average reward.
    ///
    /// # Errors
    /// The discount is not in `(0, 1]`.
    pub fn discounted(discount: f64) -> Result<Self, ArmError> {
        if discount > 0.0 && discount <= 1.0 {
            Ok(Criterion { discount })
        } else {
            Err(ArmError::Discount { value: discount })
        }
    }

    /// The discount, which is 1 for average reward.
    #[inline]
    pub fn discount(self) -> f64 {
        self.discount
    }

    /// Whether this is average reward.
    #[inline]
    pub fn is_average(self) -> bool {
        self.discount == 1.0
    }
}

impl fmt::Display for Criterion {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if self.is_average() {
            f.write_str("average reward")
        } else {
            write!(f, "discount {}", self.discount)
        }
    }
}
