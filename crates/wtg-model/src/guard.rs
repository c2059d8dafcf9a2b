//! Conjunctions of bounds on clocks and on their differences.

use std::hash::{Hash, Hasher};
use std::sync::Arc;

use wtg_num::Rational;

use crate::ClockId;

/// How a clock, or a difference of two, compares with a constant.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Relation {
    /// `<`
    Less,
    /// `<=`
    AtMost,
    /// `==`
    Equal,
    /// `>=`
    AtLeast,
    /// `>`
    Greater,
}

/// `plus - minus <= bound`, or `<` when strict. An absent clock counts as 0.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct ClockConstraint {
    /// The clock that is bounded from above.
    pub plus: Option<ClockId>,
    /// The clock that is bounded from below.
    pub minus: Option<ClockId>,
    /// Whether equality is excluded.
    pub strict: bool,
    /// The constant.
    pub bound: Rational,
}

impl ClockConstraint {
    /// Whether the valuation, which has a value for each clock of the game, satisfies it.
    pub fn holds(&self, valuation: &[Rational]) -> bool {
        let value = |clock: Option<ClockId>| clock.map(|c| valuation[c.index()].clone());
        let difference =
            value(self.plus).unwrap_or_default() - value(self.minus).unwrap_or_default();
        if self.strict { difference < self.bound } else { difference <= self.bound }
    }

    /// The constraint that holds exactly where this one does not.
    #[must_use]
    pub fn negated(&self) -> ClockConstraint {
        let (plus, minus) = (self.minus, self.plus);
        ClockConstraint { plus, minus, strict: !self.strict, bound: -&self.bound }
    }

    /// The clocks that it reads.
    pub fn clocks(&self) -> impl Iterator<Item = ClockId> + use<> {
        self.plus.into_iter().chain(self.minus)
    }
}

/// A conjunction of [`ClockConstraint`]s. The default has none and always holds. Clones share
/// their constraints.
#[derive(Clone, Debug, Default, Eq)]
pub struct Guard(Option<Arc<[ClockConstraint]>>);

impl PartialEq for Guard {
    #[inline]
    fn eq(&self, other: &Guard) -> bool {
        let (own, others) = (self.constraints(), other.constraints());
        std::ptr::eq(own, others) || own == others
    }
}

impl Hash for Guard {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.constraints().hash(state);
    }
}

impl Guard {
    /// `clock relation bound`.
    pub fn compare(clock: ClockId, relation: Relation, bound: impl Into<Rational>) -> Guard {
        Guard::between(Some(clock), None, relation, bound.into())
    }

    /// `left - right relation bound`.
    pub fn diagonal(
        left: ClockId,
        right: ClockId,
        relation: Relation,
        bound: impl Into<Rational>,
    ) -> Guard {
        Guard::between(Some(left), Some(right), relation, bound.into())
    }

    fn between(
        plus: Option<ClockId>,
        minus: Option<ClockId>,
        relation: Relation,
        bound: Rational,
    ) -> Guard {
        let below = |strict| ClockConstraint { plus, minus, strict, bound: bound.clone() };
        Guard::from_iter(match relation {
            Relation::Less => vec![below(true)],
            Relation::AtMost => vec![below(false)],
            Relation::Equal => vec![below(true).negated(), below(false)],
            Relation::AtLeast => vec![below(true).negated()],
            Relation::Greater => vec![below(false).negated()],
        })
    }

    /// The conjunction of both guards.
    #[must_use]
    pub fn and(self, other: Guard) -> Guard {
        self.constraints().iter().chain(other.constraints()).cloned().collect()
    }

    /// The conjuncts, in the order in which they were given.
    #[inline]
    pub fn constraints(&self) -> &[ClockConstraint] {
        self.0.as_deref().unwrap_or_default()
    }

    /// Whether the valuation, which has a value for each clock of the game, satisfies it.
    pub fn holds(&self, valuation: &[Rational]) -> bool {
        self.constraints().iter().all(|constraint| constraint.holds(valuation))
    }

    /// The clocks that it reads, with repetitions.
    pub fn clocks(&self) -> impl Iterator<Item = ClockId> {
        self.constraints().iter().flat_map(ClockConstraint::clocks)
    }
}

impl FromIterator<ClockConstraint> for Guard {
    fn from_iter<I: IntoIterator<Item = ClockConstraint>>(constraints: I) -> Guard {
        let mut constraints = constraints.into_iter().peekable();
        Guard(constraints.peek().is_some().then(|| constraints.collect()))
    }
}
