//! A short description of a convex set, for output.

use super::Cone;
use crate::row::Row;
use crate::{Affine, Comparison, Constraint};

/// The equations of an affine hull, each solved for a clock that no other mentions.
pub(crate) struct Equations(Vec<(usize, Row)>);

impl Equations {
    pub(crate) fn rank(&self) -> usize {
        self.0.len()
    }

    /// The function that equals `affine` on the hull and mentions no solved clock.
    pub(crate) fn reduce(&self, affine: &Affine) -> Affine {
        self.0.iter().fold(affine.clone(), |Affine { row, denominator }, (pivot, equation)| {
            let scale = equation.get(*pivot);
            Affine::ratio(row.combined(&scale, equation, &-row.get(*pivot)), denominator * scale)
        })
    }

    fn reduce_row(&self, row: &Row) -> Row {
        self.reduce(&Affine::ratio(row.clone(), 1.into())).row.primitive()
    }
}

impl Cone {
    pub(crate) fn equations(&self) -> Equations {
        let mut equations = Equations(Vec::new());
        for halfspace in self.halfspaces().iter().filter(|h| self.vanishes(&h.row)) {
            let row = equations.reduce_row(&halfspace.row);
            let Some(pivot) = (1..row.len()).rfind(|&i| !row.get(i).is_zero()) else { continue };
            let row = if row.get(pivot).sign().is_lt() { row.negated() } else { row };
            let new = Equations(vec![(pivot, row)]);
            equations.0.iter_mut().for_each(|(_, old)| *old = new.reduce_row(old));
            equations.0.extend(new.0);
        }
        equations
    }

    pub(crate) fn constraints(&self) -> Vec<Constraint> {
        let equations = self.equations();
        let equalities = (equations.0.iter())
            .map(|(_, row)| Constraint { slack: row.negated(), comparison: Comparison::Equal });
        let inequalities = self.halfspaces().iter().map(|halfspace| Constraint {
            slack: equations.reduce_row(&halfspace.row),
            comparison: if halfspace.strict { Comparison::Less } else { Comparison::AtMost },
        });
        equalities.chain(inequalities).collect()
    }
}
