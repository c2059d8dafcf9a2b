//! The static schema: evaluate the semi-unfolding, deeper and finer until the bounds meet.

use std::num::{NonZeroU32, NonZeroU64};

use wtg_budget::{Budget, Exhausted};
use wtg_corner::region_polyhedron;
use wtg_model::{Configuration, Extended, LocationId, Rational};
use wtg_pwl::{Extremum, Function, Level};
use wtg_regions::{NodeId, Start};
use wtg_scc::{Analysis, Component, Finiteness};

use crate::estimate::{NodeOperator, Side};
use crate::kernel::{CellGame, KernelSolver};
use crate::round::{Bounds, Round};
use crate::schedule::waves;
use crate::{Inapplicable, Shortfall};

const FIRST_PASSES: u64 = 16;
/// A coarse round predicts the error of a finer one well only up to this factor.
const GREATEST_REFINEMENT: u32 = 16;

/// The paper's first schema, set up for one game.
///
/// Outside kernels it applies F exactly, one region at a time. A kernel is first given a few exact
/// passes. If they do not settle it, the cost of leaving it plus its potential is rounded down, then
/// up, to a constant on each 1/N-region, which leaves a finite game in which every move is free.
#[derive(Clone, Debug)]
pub struct StaticSchema<'a> {
    analysis: &'a Analysis,
    epsilon: Rational,
    granularity: Option<NonZeroU32>,
    stop_count: Option<NonZeroU64>,
    cell_limit: usize,
}

impl<'a> StaticSchema<'a> {
    /// The default limit on the 1/N-regions of one kernel, under which it takes about a gigabyte.
    pub const DEFAULT_CELL_LIMIT: usize = 32_000_000;

    /// The schema for an analysed game, with an epsilon of 1/1000.
    pub fn new(analysis: &'a Analysis) -> Result<StaticSchema<'a>, Inapplicable> {
        Inapplicable::check(analysis)?;
        let (epsilon, cell_limit) = (Rational::new(1, 1000), StaticSchema::DEFAULT_CELL_LIMIT);
        Ok(StaticSchema { analysis, epsilon, granularity: None, stop_count: None, cell_limit })
    }

    /// Sets the widest gap to accept: at the start of the analysis, or at every configuration if
    /// that is [`Start::Everywhere`].
    #[must_use]
    pub fn epsilon(mut self, epsilon: Rational) -> Self {
        self.epsilon = epsilon.max(Rational::ZERO);
        self
    }

    /// Fixes N, and rounds every kernel to its 1/N-regions. With `None`, N grows as needed.
    #[must_use]
    pub fn granularity(mut self, n: Option<NonZeroU32>) -> Self {
        self.granularity = n;
        self
    }

    /// Limits the depth to `count - 1` passes over each component, so that no branch visits a state
    /// or kernel `count` times. With `None`, the depth grows as needed.
    #[must_use]
    pub fn stop_count(mut self, count: Option<NonZeroU64>) -> Self {
        self.stop_count = count;
        self
    }

    /// Sets the limit on the 1/N-regions of one kernel.
    #[must_use]
    pub fn cell_limit(mut self, limit: usize) -> Self {
        self.cell_limit = limit;
        self
    }

    /// Bounds on the value. They are true whatever ends the work; see [`Approximation::shortfall`].
    ///
    /// Independent components and kernels run in parallel on the current rayon pool.
    pub fn solve(&self, budget: &Budget) -> Approximation<'a> {
        let _span = tracing::debug_span!("static schema").entered();
        let (analysis, bounds) = (self.analysis, Bounds::trivial(self.analysis));
        let mut states = analysis.regions().states().to_vec();
        states.sort_by_key(|&state| analysis.regions().node(state).location());
        let (granularity, gap) = (None, Extended::PosInf);
        let mut best =
            Approximation { analysis, states, bounds, gap, granularity, shortfall: None };
        let outcome = self.refine(&mut best, budget);
        best.shortfall = outcome.err().filter(|_| best.gap > self.epsilon.clone().into());
        best
    }

    fn refine(&self, best: &mut Approximation, budget: &Budget) -> Result<(), Shortfall> {
        let (analysis, regions) = (self.analysis, self.analysis.regions());
        let is_finite = |node: &NodeId| analysis.finiteness(*node) == Finiteness::Finite;
        let finite = regions.graph().node_indices().filter(is_finite);
        let plan = waves(regions, finite, |node| analysis.component_of(node).map(Component::index));
        let most_passes = self.stop_count.map_or(u64::MAX, |count| count.get() - 1);
        let operator = &NodeOperator::new(regions);
        let kernels =
            KernelSolver::new(analysis, operator, self.granularity, self.cell_limit, budget);
        let passes = FIRST_PASSES.min(most_passes);
        let mut round = Round { analysis, operator, kernels, passes, budget };
        let (mut bounds, mut last_gap) = (best.bounds.clone(), None);
        loop {
            if let Err(shortfall) = round.run(&plan, &mut bounds) {
                if last_gap.is_none() {
                    best.bounds = bounds;
                }
                return Err(shortfall);
            }
            let rounded: Vec<Vec<NodeId>> = (analysis.kernels())
                .filter(|&kernel| round.kernels.is_rounded(kernel))
                .map(|kernel| kernel.nodes().iter().copied().filter(is_finite).collect())
                .collect();
            let gap = self.gap(&bounds, budget)?;
            tracing::debug!(n = round.kernels.granularity, bounds.passes, %gap);
            if gap <= best.gap {
                best.granularity = (!rounded.is_empty()).then_some(round.kernels.granularity);
                (best.bounds, best.gap) = (bounds.clone(), gap.clone());
            }
            let can_deepen = bounds.is_cut && round.passes < most_passes;
            // With nothing rounded the passes end in the exact value, which is worth waiting for.
            let can_be_exact = can_deepen && rounded.is_empty() && gap != 0.into();
            if gap <= self.epsilon.clone().into() && !can_be_exact {
                return Ok(());
            }

            let finer = self.finer(round.kernels.granularity, &rounded, (&gap, bounds.is_cut));
            // Coarse rounding can turn the sign of a cycle, and then no depth is enough.
            let is_stuck = !rounded.is_empty() && last_gap.is_some_and(|last| gap >= last);
            match finer {
                Ok(finer) => round.kernels.granularity = finer,
                Err(_) if can_deepen && !is_stuck => {}
                Err(shortfall) => return Err(shortfall),
            }
            if can_deepen {
                round.passes = round.passes.saturating_mul(4).min(most_passes);
            }
            last_gap = Some(gap);
        }
    }

    /// The next granularity. The gap that rounding causes falls in proportion to it.
    fn finer(
        &self,
        n: u32,
        kernels: &[Vec<NodeId>],
        (gap, is_cut): (&Extended, bool),
    ) -> Result<u32, Shortfall> {
        if kernels.is_empty() || self.granularity.is_some() {
            return Err(Shortfall::TooCoarse);
        }
        let (least, most) = (n + n.div_ceil(4), n * GREATEST_REFINEMENT);
        let needed = gap.finite().filter(|_| !is_cut && !self.epsilon.is_zero()).map(|gap| {
            let needed = gap / &self.epsilon * Rational::new(i64::from(n) * 11, 10);
            needed.ceil().to_i64().and_then(|needed| u32::try_from(needed).ok()).unwrap_or(u32::MAX)
        });
        let wanted = match needed {
            None => 2 * n,
            Some(needed) if needed <= most => needed.max(least),
            Some(needed) => most.min(needed / 4),
        };
        let fits =
            |&n: &u32| kernels.iter().all(|k| CellGame::fits(self.analysis, k, n, self.cell_limit));
        let coarser = |&n: &u32| Some(n - n.div_ceil(16)).filter(|&n| n >= least);
        std::iter::successors(Some(wanted), coarser).find(fits).ok_or(Shortfall::TooManyCells)
    }

    /// The greatest distance between the bounds, where epsilon applies.
    fn gap(&self, bounds: &Bounds, budget: &Budget) -> Result<Extended, Exhausted> {
        let regions = self.analysis.regions();
        if let Start::At(start) = regions.start() {
            let at = |side| bounds.get(regions.states()[0], side).at(&start.valuation);
            return Ok(match (at(Side::Lower), at(Side::Upper)) {
                (lower, upper) if lower == upper => 0.into(),
                (Extended::Finite(lower), upper) => upper + &-lower,
                _ => Extended::PosInf,
            });
        }
        let mut widest = Extended::from(0);
        for &state in regions.states().iter().filter(|&&state| !bounds.is_exact(state)) {
            let lower = bounds.get(state, Side::Lower).function(budget)?;
            let upper = bounds.get(state, Side::Upper).function(budget)?;
            if lower.takes(Level::NegInf) || upper.takes(Level::PosInf) {
                return Ok(Extended::PosInf);
            }
            widest =
                widest.max(upper.minus(lower, budget)?.extreme(Extremum::Max).unwrap_or(0.into()));
        }
        Ok(widest)
    }
}

/// True lower and upper bounds on the value of every reachable configuration.
#[derive(Clone, Debug)]
pub struct Approximation<'a> {
    analysis: &'a Analysis,
    /// In the order of their locations.
    states: Vec<NodeId>,
    bounds: Bounds,
    gap: Extended,
    granularity: Option<u32>,
    shortfall: Option<Shortfall>,
}

impl Approximation<'_> {
    /// Why the bounds are not within epsilon, unless they are.
    pub fn shortfall(&self) -> Option<Shortfall> {
        self.shortfall
    }

    /// The N to which kernels were rounded, unless none was.
    pub fn granularity(&self) -> Option<u32> {
        self.granularity
    }

    /// The most passes that one component took in the last round.
    pub fn passes(&self) -> u64 {
        self.bounds.passes
    }

    /// Whether the lower functions `L` satisfy `L <= F(L)`, so that Max can be greedy on them.
    /// This fails only where a component with a rounded kernel was cut before it was stable.
    pub fn is_inductive(&self) -> bool {
        self.bounds.is_inductive
    }

    /// The lower and the upper bound at a configuration, if it is a target's or in a region state.
    pub fn at(&self, configuration: &Configuration) -> Option<(Extended, Extended)> {
        let (regions, point) = (self.analysis.regions(), &configuration.valuation);
        if let Some(weight) = regions.game().location(configuration.location).final_weight() {
            return Some((weight.at(point), weight.at(point)));
        }
        let state = regions.find_state(configuration)?;
        let at = |side| self.bounds.get(state, side).at(point);
        Some((at(Side::Lower), at(Side::Upper)))
    }

    /// The lower function of a location, over all clocks. It is defined on the region states of
    /// that location, and nowhere else.
    pub fn lower(&self, location: LocationId, budget: &Budget) -> Result<Function, Exhausted> {
        self.function(location, Side::Lower, budget)
    }

    /// The upper function of a location, likewise.
    pub fn upper(&self, location: LocationId, budget: &Budget) -> Result<Function, Exhausted> {
        self.function(location, Side::Upper, budget)
    }

    /// Whether the two functions of a location are known to be its value.
    pub fn is_exact(&self, location: LocationId) -> bool {
        self.states_of(location).all(|state| self.bounds.is_exact(state))
    }

    fn states_of(&self, location: LocationId) -> impl Iterator<Item = NodeId> {
        let location_of = |state: &NodeId| self.analysis.regions().node(*state).location();
        let first = self.states.partition_point(|state| location_of(state) < location);
        self.states[first..].iter().copied().take_while(move |state| location_of(state) == location)
    }

    fn function(
        &self,
        location: LocationId,
        side: Side,
        budget: &Budget,
    ) -> Result<Function, Exhausted> {
        let regions = self.analysis.regions();
        let parts = self.states_of(location).map(|state| {
            budget.check()?;
            let function = self.bounds.get(state, side).function(budget)?;
            Ok(function.restricted(&region_polyhedron(regions, state)))
        });
        Function::union(regions.game().clocks().len(), parts.collect::<Result<_, _>>()?, budget)
    }
}
