//! Conjunctions of clock constraints with integer bounds, and what they do to zones.

use wtg_model::{ClockConstraint, ClockId};
use wtg_regions::{Bound, Zone};

/// `plus - minus <= constant`, or `<` when strict. An absent clock counts as 0.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct Atom {
    pub(super) plus: Option<ClockId>,
    pub(super) minus: Option<ClockId>,
    /// The sum of at most three 32-bit integers.
    pub(super) constant: i64,
    pub(super) strict: bool,
}

impl Atom {
    pub(super) fn negated(self) -> Atom {
        Atom { plus: self.minus, minus: self.plus, constant: -self.constant, strict: !self.strict }
    }

    /// The same constraint with the other kind of bound.
    pub(super) fn with_strictness(self, strict: bool) -> Atom {
        Atom { strict, ..self }
    }

    fn bound(self) -> Bound {
        Bound::new(self.constant, self.strict).expect("a constant far below the limit of zones")
    }

    fn implies(self, other: Atom) -> bool {
        (self.plus, self.minus) == (other.plus, other.minus) && self.bound() <= other.bound()
    }

    /// Whether it holds everywhere or nowhere, if so. No clock is negative.
    fn truth(self) -> Option<bool> {
        let at_zero = self.constant >= i64::from(self.strict);
        let settled =
            self.plus == self.minus || if at_zero { self.plus } else { self.minus }.is_none();
        settled.then_some(at_zero)
    }

    pub(super) fn constraint(self, rename: impl Fn(ClockId) -> ClockId) -> ClockConstraint {
        let (plus, minus) = (self.plus.map(&rename), self.minus.map(&rename));
        ClockConstraint { plus, minus, strict: self.strict, bound: self.constant.into() }
    }
}

/// Atoms in order, none of which is trivial, or implies or contradicts another on its own.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub(super) struct Conjunction(Vec<Atom>);

/// The clocks that an update sets, in order and each once.
pub(super) type Resets = Vec<(ClockId, i64)>;

impl Conjunction {
    pub(super) fn atoms(&self) -> &[Atom] {
        &self.0
    }

    /// `None` if the result is plainly empty.
    pub(super) fn with(mut self, atom: Atom) -> Option<Conjunction> {
        if let Some(holds) = atom.truth() {
            return holds.then_some(self);
        }
        if self.entails(atom.negated()) {
            return None;
        }
        if !self.entails(atom) {
            self.0.retain(|&known| !atom.implies(known));
            self.0.insert(self.0.partition_point(|known| *known < atom), atom);
        }
        Some(self)
    }

    pub(super) fn and(self, other: &Conjunction) -> Option<Conjunction> {
        other.0.iter().try_fold(self, |conjunction, &atom| conjunction.with(atom))
    }

    fn entails(&self, atom: Atom) -> bool {
        self.0.iter().any(|known| known.implies(atom))
    }

    /// True only if every valuation of `other` is one of this.
    pub(super) fn covers(&self, other: &Conjunction) -> bool {
        self.0.iter().all(|&atom| other.entails(atom))
    }

    /// What is left to say where `known` holds, or `None` if the two plainly exclude each other.
    pub(super) fn given(mut self, known: &Conjunction) -> Option<Conjunction> {
        self.0.retain(|&atom| !known.entails(atom));
        self.0.iter().all(|atom| !known.entails(atom.negated())).then_some(self)
    }

    /// Also requires that `after` holds once the clocks are set.
    pub(super) fn leading_into(self, after: &Conjunction, resets: &Resets) -> Option<Conjunction> {
        let value = |clock| resets.iter().find(|reset| Some(reset.0) == clock).map(|reset| reset.1);
        after.0.iter().try_fold(self, |conjunction, &(mut atom)| {
            if let Some(value) = value(atom.plus) {
                (atom.plus, atom.constant) = (None, atom.constant - value);
            }
            if let Some(value) = value(atom.minus) {
                (atom.minus, atom.constant) = (None, atom.constant + value);
            }
            conjunction.with(atom)
        })
    }

    /// Disjoint pieces that cover this conjunction outside `other`.
    pub(super) fn without(&self, other: &Conjunction) -> Vec<Conjunction> {
        if self.clone().and(other).is_none() {
            return vec![self.clone()];
        }
        let (mut pieces, mut inside) = (Vec::new(), Some(self.clone()));
        for &atom in &other.0 {
            pieces.extend(inside.clone().and_then(|inside| inside.with(atom.negated())));
            inside = inside.and_then(|inside| inside.with(atom));
        }
        pieces
    }
}

/// The clocks that are live in a state, in order. The zones of that state are over these alone.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub(super) struct Frame(pub(super) Vec<ClockId>);

impl Frame {
    /// The number of a clock in this frame's zones.
    pub(super) fn position(&self, clock: ClockId) -> Option<ClockId> {
        self.0.binary_search(&clock).ok().map(ClockId::new)
    }

    pub(super) fn cut(&self, zone: Zone, atom: Atom) -> Option<Zone> {
        let local = |clock| self.position(clock).expect("a clock that is read is live");
        zone.constrained(atom.plus.map(local), atom.minus.map(local), atom.bound())
    }

    pub(super) fn restrict(&self, zone: Zone, conjunction: &Conjunction) -> Option<Zone> {
        conjunction.0.iter().try_fold(zone, |zone, &atom| self.cut(zone, atom))
    }

    pub(super) fn meets(&self, zone: &Zone, conjunction: &Conjunction) -> bool {
        self.restrict(zone.clone(), conjunction).is_some()
    }

    /// The valuations from which some delay leads into the conjunction.
    pub(super) fn past(&self, conjunction: &Conjunction) -> Option<Zone> {
        let mut zone = self.restrict(Zone::universe(self.0.len()), conjunction)?;
        zone.loosen(|plus, _, bound| if plus.is_none() { Bound::NONE } else { bound });
        Some(zone)
    }
}

/// Splits `zone` into disjoint pieces outside `other`, and the part inside it.
pub(super) fn split(zone: Zone, other: &Zone) -> (Vec<Zone>, Option<Zone>) {
    let sides = || (0..=other.clocks()).map(|i| i.checked_sub(1).map(ClockId::new));
    let (mut outside, mut inside) = (Vec::new(), zone.clone());
    for (plus, minus) in sides().flat_map(|plus| sides().map(move |minus| (plus, minus))) {
        let bound = other.bound(plus, minus);
        if let Some(opposite) = bound.constant().and_then(|c| Bound::new(-c, !bound.is_strict()))
            && bound < inside.bound(plus, minus)
        {
            outside.extend(inside.clone().constrained(minus, plus, opposite));
            match inside.constrained(plus, minus, bound) {
                Some(rest) => inside = rest,
                None => return (vec![zone], None),
            }
        }
    }
    (outside, Some(inside))
}
