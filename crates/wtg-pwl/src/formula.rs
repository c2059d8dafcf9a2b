//! What a function is on one piece.

use wtg_num::{Extended, Rational};

use crate::Affine;

/// Which of several values is kept.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Extremum {
    /// The least, or the infimum.
    Min,
    /// The greatest, or the supremum.
    Max,
}

impl Extremum {
    /// Turns "how `a` compares with `b`" into "`Less` if `a` is preferred".
    #[inline]
    pub(crate) fn orient(self, order: std::cmp::Ordering) -> std::cmp::Ordering {
        match self {
            Extremum::Min => order,
            Extremum::Max => order.reverse(),
        }
    }
}

/// The three kinds of value, in their order.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Level {
    /// `-inf`.
    NegInf,
    /// Any rational.
    Finite,
    /// `+inf`.
    PosInf,
}

/// An affine function or an infinity.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Formula {
    /// `-inf` everywhere.
    NegInf,
    /// A finite function.
    Affine(Affine),
    /// `+inf` everywhere.
    PosInf,
}

impl Formula {
    /// The formula that has this value everywhere.
    pub fn uniform(dimension: usize, value: &Extended) -> Formula {
        match value {
            Extended::NegInf => Formula::NegInf,
            Extended::Finite(value) => Affine::uniform(dimension, value).into(),
            Extended::PosInf => Formula::PosInf,
        }
    }

    /// The value at a point.
    pub fn at(&self, point: &[Rational]) -> Extended {
        match self {
            Formula::NegInf => Extended::NegInf,
            Formula::Affine(affine) => affine.at(point).into(),
            Formula::PosInf => Extended::PosInf,
        }
    }

    /// The kind of its values.
    #[inline]
    pub fn level(&self) -> Level {
        match self {
            Formula::NegInf => Level::NegInf,
            Formula::Affine(_) => Level::Finite,
            Formula::PosInf => Level::PosInf,
        }
    }

    /// Changes a finite formula, and leaves an infinity.
    #[inline]
    pub(crate) fn map(&self, change: impl FnOnce(&Affine) -> Affine) -> Formula {
        match self {
            Formula::Affine(affine) => change(affine).into(),
            infinite => infinite.clone(),
        }
    }
}

impl From<Affine> for Formula {
    fn from(affine: Affine) -> Formula {
        Formula::Affine(affine)
    }
}
