//! Bounds on the value over one region, and the exact step between them.

use std::sync::Arc;

use wtg_budget::{Budget, Exhausted};
use wtg_corner::region_polyhedron;
use wtg_model::{Extended, LocationKind, Rational};
use wtg_pwl::{Extremum, Formula, Function, Polyhedron};
use wtg_regions::{NodeId, RegionGame, StepId, StepKind};
use wtg_valiter::Operator;

use crate::kernel::Rounded;

/// Which of the two bounds is meant.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Side {
    Lower,
    Upper,
}

/// A function that is defined on the region of its node, at least. Clones share it.
#[derive(Clone, Debug)]
pub(crate) enum Estimate {
    Pieces(Arc<Function>),
    /// Most nodes of a kernel are never read from outside, and so never need their pieces.
    Cells(Arc<Rounded>),
}

/// The estimate that a step leads to, given its target.
pub(crate) type Lookup<'a> = &'a (dyn Fn(StepId, NodeId) -> Estimate + Sync);

impl From<Function> for Estimate {
    fn from(function: Function) -> Estimate {
        Estimate::Pieces(Arc::new(function))
    }
}

impl Estimate {
    pub(crate) fn uniform(clocks: usize, value: &Extended) -> Estimate {
        Function::on(&Polyhedron::orthant(clocks), Formula::uniform(clocks, value)).into()
    }

    pub(crate) fn function(&self, budget: &Budget) -> Result<&Function, Exhausted> {
        match self {
            Estimate::Pieces(function) => Ok(function),
            Estimate::Cells(rounded) => rounded.function(budget),
        }
    }

    /// The value at a point of the region.
    pub(crate) fn at(&self, point: &[Rational]) -> Extended {
        match self {
            Estimate::Pieces(function) => function.at(point).expect("a point of the region"),
            Estimate::Cells(rounded) => rounded.at(point),
        }
    }

    /// Whether one is a clone of the other.
    pub(crate) fn is(&self, other: &Estimate) -> bool {
        match (self, other) {
            (Estimate::Pieces(a), Estimate::Pieces(b)) => Arc::ptr_eq(a, b),
            (Estimate::Cells(a), Estimate::Cells(b)) => Arc::ptr_eq(a, b),
            _ => false,
        }
    }

    /// Whether two estimates of one node are known to be equal.
    pub(crate) fn matches(&self, other: &Estimate, budget: &Budget) -> Result<bool, Exhausted> {
        Ok(match (self, other) {
            _ if self.is(other) => true,
            (Estimate::Pieces(a), Estimate::Pieces(b)) => {
                !a.exceeds(b, budget)? && !b.exceeds(a, budget)?
            }
            (Estimate::Cells(a), Estimate::Cells(b)) => a.matches(b),
            _ => false,
        })
    }
}

/// The operator F, one node of the region game at a time.
#[derive(Clone, Debug)]
pub(crate) struct NodeOperator<'a> {
    regions: &'a RegionGame,
    operator: Operator,
}

impl NodeOperator<'_> {
    pub(crate) fn new(regions: &RegionGame) -> NodeOperator<'_> {
        NodeOperator { regions, operator: Operator::over_all_clocks(regions.game()) }
    }

    /// The final weight on the region of a target's state.
    pub(crate) fn final_weight(
        &self,
        state: NodeId,
        budget: &Budget,
    ) -> Result<Function, Exhausted> {
        let location = self.regions.node(state).location();
        self.operator.apply(location, &region_polyhedron(self.regions, state), |_| None, budget)
    }

    /// The value of a node that is a target or has a step.
    pub(crate) fn apply(
        &self,
        node: NodeId,
        after: Lookup,
        budget: &Budget,
    ) -> Result<Estimate, Exhausted> {
        match self.best(node, |_, _| true, after, budget)? {
            Some(estimate) => Ok(estimate),
            None => Ok(self.final_weight(node, budget)?.into()),
        }
    }

    /// What the owner of a node gets by the best of the allowed steps, if there is one. A waiting
    /// node may first let time pass inside its region.
    pub(crate) fn best(
        &self,
        node: NodeId,
        allowed: impl Fn(StepId, NodeId) -> bool,
        after: Lookup,
        budget: &Budget,
    ) -> Result<Option<Estimate>, Exhausted> {
        budget.check()?;
        let regions = self.regions;
        let mut steps = regions.successors(node).filter(|&(step, to)| allowed(step, to)).peekable();
        match steps.peek() {
            None => return Ok(None),
            Some(&(step, to)) if regions.node(node).is_state() => return Ok(Some(after(step, to))),
            Some(_) => {}
        }
        let region = region_polyhedron(regions, node);
        let (mut options, mut waits) = (Vec::new(), regions.node(node).drifts());
        for (step, target) in steps {
            let estimate = after(step, target);
            let function = estimate.function(budget)?;
            options.push(match regions.kind(step) {
                StepKind::Take(edge) => self.operator.edge_cost(edge, function, &region),
                _ => {
                    waits = true;
                    function.clone()
                }
            });
        }
        let location = regions.game().location(regions.node(node).location());
        let owner =
            if location.kind() == LocationKind::Max { Extremum::Max } else { Extremum::Min };
        let value = if waits {
            Function::elapse(owner, options, location.rate(), &region, budget)
        } else {
            Function::envelope(owner, region.dimension(), options, budget)
        };
        Ok(Some(value?.into()))
    }
}
