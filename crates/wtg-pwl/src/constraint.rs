//! Linear constraints on the clocks.

use wtg_num::{Int, Rational};

use crate::Affine;
use crate::cone::Halfspace;
use crate::row::Row;

/// How the two sides of a [`Constraint`] compare. It prints as `<`, `<=` or `==`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Comparison {
    /// `<`
    Less,
    /// `<=`
    AtMost,
    /// `==`
    Equal,
}

/// A sum of multiples of the clocks, compared with a bound. All numbers are coprime integers.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Constraint {
    /// The bound minus the sum.
    pub(crate) slack: Row,
    pub(crate) comparison: Comparison,
}

impl Constraint {
    /// The constraint `form comparison 0`.
    pub fn new(form: &Affine, comparison: Comparison) -> Constraint {
        Constraint { slack: form.row.negated().primitive(), comparison }
    }

    /// The coefficient of each clock.
    pub fn coefficients(&self) -> impl ExactSizeIterator<Item = Rational> {
        (1..self.slack.len()).map(|i| (-self.slack.get(i)).into())
    }

    /// How the sum compares with the bound.
    pub fn comparison(&self) -> Comparison {
        self.comparison
    }

    /// The right-hand side.
    pub fn bound(&self) -> Rational {
        self.slack.get(0).into()
    }

    /// Whether a point satisfies it.
    pub fn holds(&self, point: &[Rational]) -> bool {
        let point = Row::point(point);
        self.halfspaces().all(|halfspace| halfspace.holds(&point))
    }

    pub(crate) fn halfspaces(&self) -> impl Iterator<Item = Halfspace> + use<> {
        let strict = self.comparison == Comparison::Less;
        let other = (self.comparison == Comparison::Equal).then(|| self.slack.negated());
        std::iter::once(self.slack.clone()).chain(other).map(move |row| Halfspace { row, strict })
    }

    /// Whether it only says that a clock is not negative, or nothing at all.
    pub(crate) fn goes_without_saying(&self) -> bool {
        let sign = |i| self.slack.get(i).sign();
        let allowed = |i| sign(i).is_ge() && self.comparison != Comparison::Equal;
        (0..self.slack.len()).all(allowed)
            && (self.comparison == Comparison::AtMost || self.slack.get(0) > Int::ZERO)
    }
}
