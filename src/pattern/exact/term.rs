//! The integer types in which terms are counted and summed.
//!
//! The type is wide enough for the final sum, so wrapping in intermediate results is harmless.

use crate::error::{Error, Result};
use crate::exact::{Huge, Narrow, Wide, Word};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(in crate::pattern) enum Width {
    Narrow,
    Wide,
    /// For sums that may pass 128 bits before they are divided by the symmetries.
    Huge,
}

impl Width {
    /// The narrowest width for terms up to `max_term`, whose sums are at most `headroom` times
    /// that.
    pub(super) fn of(max_term: f64, headroom: f64) -> Width {
        if max_term * headroom >= 2f64.powi(127) {
            Width::Huge
        } else if max_term >= 2f64.powi(63) {
            Width::Wide
        } else {
            Width::Narrow
        }
    }

    pub(super) fn bytes(self) -> usize {
        [size_of::<Narrow>(), size_of::<Wide>(), size_of::<Huge>()][self as usize]
    }
}

pub(super) trait Term: Word {
    type Sum: Word;

    fn widened(self) -> Self::Sum;

    /// Divides `sum` by `divisor`. Fails if the result needs more than 128 bits.
    fn quotient(sum: Self::Sum, divisor: u128) -> Result<u128>;

    #[inline(always)]
    fn add_to(self, sum: &mut Self::Sum, factor: i64) {
        let product = self.widened() * Self::Sum::of(factor.unsigned_abs());
        *sum = if factor < 0 { *sum - product } else { *sum + product };
    }
}

macro_rules! term {
    ($($name:ty),*) => {$(
        impl Term for $name {
            type Sum = Wide;

            #[inline(always)]
            fn widened(self) -> Wide {
                std::num::Wrapping(self.wide())
            }

            fn quotient(sum: Wide, divisor: u128) -> Result<u128> {
                Ok(sum.0 / divisor)
            }
        }
    )*};
}

term!(Narrow, Wide);

impl Term for Huge {
    type Sum = Huge;

    fn widened(self) -> Huge {
        self
    }

    fn quotient(sum: Huge, divisor: u128) -> Result<u128> {
        (sum / Huge::from(divisor)).try_into().map_err(|_| too_large())
    }
}

pub(in crate::pattern) fn too_large() -> Error {
    Error::Resources("the count needs more than 128 bits; `method=lifting` estimates it".to_owned())
}
