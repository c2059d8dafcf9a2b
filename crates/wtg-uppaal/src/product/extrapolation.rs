//! Keeps the zones finitely many, by forgetting what no constraint can tell apart.
//!
//! This is the Extra+ operator for lower and upper bounds of Behrmann, Bouyer, Larsen and Pelánek.
//! It only ever enlarges a zone. It adds no path of steps, provided that it has noted every
//! constraint beforehand and that none of them is diagonal.

use wtg_model::ClockId;
use wtg_regions::{Bound, Zone};

use super::conjunction::{Atom, Frame};

pub(super) struct Extrapolation {
    /// By clock, the greatest constant that bounds it from below, or -1.
    lower: Vec<i64>,
    upper: Vec<i64>,
    pub(super) has_diagonals: bool,
    /// Whether it has noted something new since this was last cleared.
    pub(super) grew: bool,
}

impl Extrapolation {
    pub(super) fn new(clocks: usize) -> Extrapolation {
        Extrapolation {
            lower: vec![-1; clocks],
            upper: vec![-1; clocks],
            has_diagonals: false,
            grew: false,
        }
    }

    pub(super) fn note(&mut self, atom: Atom) {
        if atom.plus.is_some() && atom.minus.is_some() {
            self.grew |= !std::mem::replace(&mut self.has_diagonals, true);
        }
        for (clock, constants) in [(atom.plus, &mut self.upper), (atom.minus, &mut self.lower)] {
            if let Some(known) = clock.map(|clock| &mut constants[clock.index()])
                && *known < atom.constant.abs()
            {
                (*known, self.grew) = (atom.constant.abs(), true);
            }
        }
    }

    /// Notes a constraint that is also used negated.
    pub(super) fn note_both_ways(&mut self, atom: Atom) {
        self.note(atom);
        self.note(atom.negated());
    }

    pub(super) fn apply(&self, zone: &mut Zone, frame: &Frame) {
        let least: Vec<i64> = (0..zone.clocks())
            .map(|clock| zone.bound(None, Some(ClockId::new(clock))).constant().map_or(0, |c| -c))
            .collect();
        let lower = |clock: ClockId| self.lower[frame.0[clock.index()].index()];
        let upper = |clock: ClockId| self.upper[frame.0[clock.index()].index()];
        zone.loosen(|plus, minus, bound| {
            let Some(constant) = bound.constant() else { return bound };
            match (plus, minus) {
                (Some(x), _) if constant.max(least[x.index()]) > lower(x) => Bound::NONE,
                (Some(_), Some(y)) if least[y.index()] > upper(y) => Bound::NONE,
                (None, Some(y)) if least[y.index()] > upper(y) => {
                    Bound::new(-upper(y), true).unwrap_or(bound)
                }
                _ => bound,
            }
        });
    }
}
