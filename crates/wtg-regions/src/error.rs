//! Why a region game was not built.

use wtg_budget::Exhausted;
use wtg_num::Rational;

/// Why regions or a region game were not built.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum RegionError {
    /// The region game outgrew its limit.
    #[error(
        "the region game may have up to {} states, and is beyond the limit of {limit} states \
         (or the waiting nodes and steps that go with them); raise the limit, or divide the \
         constants by a common factor",
        roughly(estimate)
    )]
    TooLarge {
        /// The limit on states.
        limit: usize,
        /// The number of locations times the number of regions.
        estimate: Rational,
    },
    /// The greatest constant is more than 2^46 steps.
    #[error(
        "the greatest constant spans {} regions on each clock, and the limit is 2^46; divide the \
         constants by a common factor",
        roughly(steps)
    )]
    ConstantTooLarge {
        /// The greatest constant, in steps.
        steps: Rational,
    },
    /// There are too many clocks, or too many distinct fractional parts at once.
    #[error("regions can order at most {limit} clocks")]
    TooManyClocks {
        /// How many there may be.
        limit: usize,
    },
    /// The start has an unknown location, a negative value or the wrong number of clocks.
    #[error("the start is not a configuration of this game")]
    Start,
    /// The budget ran out.
    #[error(transparent)]
    Exhausted(#[from] Exhausted),
}

fn roughly(count: &Rational) -> String {
    let digits = count.to_string();
    match digits.len() {
        ..=9 => digits,
        length => format!("{}.{}e{}", &digits[..1], &digits[1..2], length - 1),
    }
}
