//! Rationals with both infinities.

use std::fmt;
use std::ops::{Add, Neg};

use crate::Rational;

/// A rational or an infinity, in their natural order. It prints as `-inf`, `43/3` or `inf`.
///
/// Only a finite number can be added to it, so `inf - inf` cannot be written.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Extended {
    /// Below every rational.
    NegInf,
    /// A rational.
    Finite(Rational),
    /// Above every rational.
    PosInf,
}

impl Extended {
    /// The rational, unless the number is infinite.
    pub fn finite(&self) -> Option<&Rational> {
        match self {
            Extended::Finite(q) => Some(q),
            _ => None,
        }
    }
}

impl From<Rational> for Extended {
    fn from(q: Rational) -> Extended {
        Extended::Finite(q)
    }
}

impl From<i64> for Extended {
    fn from(n: i64) -> Extended {
        Extended::Finite(n.into())
    }
}

impl Add<&Rational> for &Extended {
    type Output = Extended;
    fn add(self, other: &Rational) -> Extended {
        self.finite().map_or_else(|| self.clone(), |q| Extended::Finite(q + other))
    }
}

impl Add<&Rational> for Extended {
    type Output = Extended;
    fn add(self, other: &Rational) -> Extended {
        &self + other
    }
}

impl Neg for Extended {
    type Output = Extended;
    fn neg(self) -> Extended {
        match self {
            Extended::NegInf => Extended::PosInf,
            Extended::Finite(q) => Extended::Finite(-q),
            Extended::PosInf => Extended::NegInf,
        }
    }
}

impl fmt::Display for Extended {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Extended::NegInf => f.pad("-inf"),
            Extended::Finite(q) => q.fmt(f),
            Extended::PosInf => f.pad("inf"),
        }
    }
}
