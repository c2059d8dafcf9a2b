//! Letting time pass: every clock grows by the same delay.

use wtg_budget::{Budget, Exhausted};
use wtg_num::Rational;

use crate::cover::{self, Candidate, Cell, Shadow};
use crate::function::Body;
use crate::interval::{Cut, Interval};
use crate::polyhedron::Shape;
use crate::{Affine, Extremum, Formula, Function, Piece, Polyhedron};

/// The best moment to stop in one piece, for a convex set of starting points.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Stop {
    /// The starting points.
    pub from: Polyhedron,
    /// The best cost, as a function of the starting point.
    pub cost: Formula,
    /// The delay, which may lead to an open border of the piece; `None` if longer is always better.
    /// Among equally good delays it is the earliest.
    pub delay: Option<Affine>,
}

impl Polyhedron {
    /// The points to which some delay leads from this set.
    #[must_use]
    pub fn future(&self) -> Polyhedron {
        match &self.shape {
            Shape::Interval(Interval { start, .. }) => {
                let shape = Shape::Interval(Interval { start: start.clone(), end: Cut::Infinity });
                Polyhedron { dimension: self.dimension, shape }
            }
            Shape::Cone(cone) => (Polyhedron::orthant(self.dimension).meet(cover::future(cone)))
                .expect("a set is part of its future"),
        }
    }

    /// The points of `within` from which some delay leads into this set, if there are any.
    #[must_use]
    pub fn past(&self, within: &Polyhedron) -> Option<Polyhedron> {
        within.meet(cover::past(&self.cone()))
    }
}

impl Piece {
    /// When to stop in this piece from the points of `within`, if each unit of delay costs `rate`.
    pub fn stops(&self, extremum: Extremum, rate: &Rational, within: &Polyhedron) -> Vec<Stop> {
        let cell = Cell { cone: self.domain.cone().into_owned(), formula: self.formula.clone() };
        let mut stops = Vec::new();
        Shadow::new(&cell, extremum, rate, true).cast(&within.cone(), |part, delay| {
            stops.extend(within.meet(part.cone.halfspaces()).map(|from| Stop {
                from,
                cost: part.formula,
                delay: delay.cloned(),
            }));
        });
        stops
    }
}

impl Function {
    /// On `within`, the best `rate * d + f(x + d)` over the delays `d >= 0` and the `options` `f`
    /// that are defined at `x + d`. It is undefined where there is no such choice.
    pub fn elapse(
        extremum: Extremum,
        options: Vec<Function>,
        rate: &Rational,
        within: &Polyhedron,
        budget: &Budget,
    ) -> Result<Function, Exhausted> {
        let dimension = within.dimension;
        let body = match &within.shape {
            Shape::Interval(span) => {
                let best = Function::envelope(extremum, dimension, options, budget)?;
                Body::Curve(best.into_curve().elapse(extremum, rate, span, Default::default()))
            }
            Shape::Cone(cone) => {
                let mut candidates = Vec::new();
                for (family, cell) in options.into_iter().flat_map(Function::into_cells).enumerate()
                {
                    cover::pace(family, budget)?;
                    Shadow::new(&cell, extremum, rate, false)
                        .cast(cone, |cell, _| candidates.push(Candidate { cell, family }));
                }
                Body::Cover(cover::envelope(extremum, candidates, budget)?)
            }
        };
        Ok(Function { dimension, body })
    }

    /// Time elapse against an opponent who may stop first.
    ///
    /// On `within`, it is the infimum over `d` of the greater of `rate * d + c(x + d)` and the
    /// supremum over `e <= d` of `rate * e + u(x + e)`. Here `c` is the least of `stops`, and must
    /// be defined at `x + d`; `u` is the greatest of `threats`, and counts where it is defined.
    /// The result is undefined where it would be `+inf`.
    pub fn contest(
        stops: Vec<Function>,
        threats: Vec<Function>,
        rate: &Rational,
        within: &Polyhedron,
        budget: &Budget,
    ) -> Result<Function, Exhausted> {
        let dimension = within.dimension;
        let stops = Function::envelope(Extremum::Min, dimension, stops, budget)?;
        if stops.size() == 0 {
            return Ok(stops);
        }
        let threats = Function::envelope(Extremum::Max, dimension, threats, budget)?;
        let body = match &within.shape {
            Shape::Interval(span) => {
                Body::Curve(stops.into_curve().contest(&threats.into_curve(), rate, span))
            }
            Shape::Cone(cone) => {
                let (stops, threats) = (stops.into_cells(), threats.into_cells());
                Body::Cover(cover::contest(stops, &threats, rate, cone, budget)?)
            }
        };
        Ok(Function { dimension, body })
    }
}
