//! Affine functions of the clocks.

use wtg_num::{Int, Rational};

use crate::row::Row;

/// A constant plus a multiple of each clock.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Affine {
    /// The function times the denominator. The two share no divisor.
    pub(crate) row: Row,
    /// Positive.
    pub(crate) denominator: Int,
}

impl Affine {
    /// The function with one coefficient for each clock, and this value at the origin.
    pub fn new(
        coefficients: impl IntoIterator<Item = impl Into<Rational>>,
        constant: impl Into<Rational>,
    ) -> Affine {
        let coefficients = coefficients.into_iter().map(Into::into);
        let (row, denominator) = Row::scaled(std::iter::once(constant.into()).chain(coefficients));
        Affine { row, denominator }
    }

    /// The function that has this value everywhere.
    pub fn uniform(dimension: usize, value: &Rational) -> Affine {
        let entry = |i| if i == 0 { value.numerator() } else { Int::ZERO };
        Affine { row: Row::from_fn(dimension + 1, entry), denominator: value.denominator() }
    }

    /// `row / denominator`, for a positive denominator.
    #[inline]
    pub(crate) fn ratio(row: Row, denominator: Int) -> Affine {
        if denominator == Int::ONE {
            return Affine { row, denominator };
        }
        let divisor = row.content(denominator.clone());
        Affine { row: row.divided(&divisor), denominator: denominator / divisor }
    }

    /// The number of clocks.
    pub fn dimension(&self) -> usize {
        self.row.len() - 1
    }

    /// The coefficient of each clock.
    pub fn coefficients(&self) -> impl ExactSizeIterator<Item = Rational> {
        (1..self.row.len()).map(|i| Rational::new(self.row.get(i), self.denominator.clone()))
    }

    /// The value at the origin.
    pub fn constant(&self) -> Rational {
        Rational::new(self.row.get(0), self.denominator.clone())
    }

    /// The sum of the coefficients: the rate at which the function grows as time passes.
    pub fn slope(&self) -> Rational {
        Rational::new(self.row.slope(), self.denominator.clone())
    }

    /// The value at a point.
    pub fn at(&self, point: &[Rational]) -> Rational {
        assert_eq!(point.len(), self.dimension(), "one coordinate for each clock");
        self.at_vertex(&Row::point(point))
    }

    pub(crate) fn at_vertex(&self, vertex: &Row) -> Rational {
        Rational::new(self.row.dot(vertex), &self.denominator * vertex.get(0))
    }

    /// `self + factor * other`.
    #[must_use]
    pub fn plus_scaled(&self, factor: &Rational, other: &Affine) -> Affine {
        let scale = factor.denominator() * &other.denominator;
        let row = self.row.combined(&scale, &other.row, &(factor.numerator() * &self.denominator));
        Affine::ratio(row, scale * &self.denominator)
    }

    /// A positive multiple of `self - other`.
    #[inline]
    pub(crate) fn excess_over(&self, other: &Affine) -> Row {
        self.row.combined(&other.denominator, &other.row, &-&self.denominator)
    }
}
