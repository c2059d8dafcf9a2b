//! Time elapse towards one cell.
//!
//! Along the diagonal the cost of stopping in a cell changes at a constant rate. So the best moment
//! is the first in the cell or the last, and each is an affine function for each wall of the cell.

use std::cmp::Ordering;

use smallvec::SmallVec;
use wtg_num::{Int, Rational};

use super::Cell;
use crate::cone::{Cone, Halfspace};
use crate::row::Row;
use crate::{Affine, Extremum, Formula};

/// Half-spaces for the points from which some delay leads into the set.
pub(crate) fn past(cone: &Cone) -> Vec<Halfspace> {
    without_delay(cone, Row::slope)
}

/// Half-spaces for the points to which some delay leads from the set.
pub(crate) fn future(cone: &Cone) -> Vec<Halfspace> {
    without_delay(cone, |row| -row.slope())
}

/// Fourier-Motzkin elimination of the delay, less the pairs of walls that do not meet and so bound
/// nothing.
fn without_delay(cone: &Cone, slope: impl Fn(&Row) -> Int) -> Vec<Halfspace> {
    let walls = cone.halfspaces();
    let slopes: SmallVec<[Int; 16]> = walls.iter().map(|wall| slope(&wall.row)).collect();
    let mut kept = Vec::with_capacity(2 * walls.len());
    for (i, wall) in walls.iter().enumerate().filter(|&(i, _)| slopes[i].sign().is_le()) {
        kept.push(wall.clone());
        if slopes[i].is_zero() {
            continue;
        }
        for (j, entry) in walls.iter().enumerate() {
            if slopes[j].sign().is_gt() && cone.are_adjacent(i, j) {
                let row = wall.row.combined(&slopes[j], &entry.row, &-&slopes[i]);
                kept.push(Halfspace { row, strict: wall.strict || entry.strict });
            }
        }
    }
    kept
}

/// What a cell offers to the points before it.
pub(crate) struct Shadow<'a> {
    cell: &'a Cell,
    past: Vec<Halfspace>,
    /// The change in cost for each unit of delay.
    drift: Rational,
    /// `Max` of the delays to the entry walls, or `Min` of those to the exit walls.
    choice: Extremum,
    delays: Vec<Affine>,
}

impl<'a> Shadow<'a> {
    /// With `timed`, the delay is worked out even where it does not change the cost.
    pub(crate) fn new(cell: &'a Cell, extremum: Extremum, rate: &Rational, timed: bool) -> Self {
        let drift = match &cell.formula {
            Formula::Affine(affine) => affine.slope() + rate,
            _ => Rational::ZERO,
        };
        let late = extremum.orient(drift.sign()).is_lt();
        let mut delays = Vec::new();
        if !late {
            delays.push(Affine::uniform(cell.cone.dimension(), &Rational::ZERO));
        }
        if timed || !drift.is_zero() {
            delays.extend(cell.cone.halfspaces().iter().filter_map(|Halfspace { row, .. }| {
                let slope = row.slope();
                match (slope.sign(), late) {
                    (Ordering::Less, true) => Some(Affine::ratio(row.clone(), -slope)),
                    (Ordering::Greater, false) => Some(Affine::ratio(row.negated(), slope)),
                    _ => None,
                }
            }));
        }
        let choice = if late { Extremum::Min } else { Extremum::Max };
        Shadow { cell, past: past(&cell.cone), drift, choice, delays }
    }

    /// Visits the cost of stopping in the cell from the points of `within`, in convex parts, each
    /// with its delay. There is no delay where waiting longer is always better.
    pub(crate) fn cast(&self, within: &Cone, mut visit: impl FnMut(Cell, Option<&Affine>)) {
        let Some(before) = within.meet(&self.past) else { return };
        let cost = |delay: &Affine| self.cell.formula.map(|f| f.plus_scaled(&self.drift, delay));
        match &self.delays[..] {
            [] => {
                let formula =
                    if self.drift.sign().is_lt() { Formula::NegInf } else { Formula::PosInf };
                visit(Cell { cone: before, formula }, None);
            }
            [delay] => visit(Cell { cone: before, formula: cost(delay) }, Some(delay)),
            delays => {
                for (index, delay) in delays.iter().enumerate() {
                    if let Some(cone) = self.where_chosen(index, &before) {
                        visit(Cell { cone, formula: cost(delay) }, Some(delay));
                    }
                }
            }
        }
    }

    /// The closed part in which one delay is the chosen one, unless it is only a border of others.
    fn where_chosen(&self, index: usize, before: &Cone) -> Option<Cone> {
        let mut leads: SmallVec<[Halfspace; 4]> = SmallVec::new();
        for (place, other) in self.delays.iter().enumerate().filter(|&(place, _)| place != index) {
            let lead = match self.choice {
                Extremum::Max => self.delays[index].excess_over(other),
                Extremum::Min => other.excess_over(&self.delays[index]),
            };
            let signs = before.signs(&lead);
            match (signs.positive, signs.negative) {
                (true, true) => leads.push(Halfspace::closed(lead)),
                (true, false) => {}
                (false, false) if index < place => {}
                (false, _) => return None,
            }
        }
        if leads.is_empty() {
            return Some(before.clone());
        }
        let mut part = before.roomy_clone();
        for lead in &leads {
            let signs = part.signs(&lead.row);
            match (signs.positive, signs.negative) {
                (true, true) => part.cut(lead),
                (true, false) => {}
                (false, _) => return None,
            }
        }
        Some(part.pruned())
    }
}
