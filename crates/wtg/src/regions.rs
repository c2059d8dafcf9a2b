//! What the region game can do for an iteration that does not stop.
//!
//! Kept to the reachable regions and told where the value is `-inf`, the iteration converges on the
//! three classes. Both can cost far more than the iteration would have needed, so each is allowed a
//! size that grows with the pieces computed so far, and is tried again when that has grown.

use wtg_budget::Exhausted;
use wtg_model::Guard;
use wtg_scc::{Analysis, Class, Finiteness, Start};
use wtg_valiter::Iteration;

use crate::{Phase, Solver};

const STATES_PER_PIECE: u64 = 200;
/// Zones are compared in pairs, so their number goes with the square root of the pieces.
const ZONE_PAIRS_PER_PIECE: u64 = 16;

pub(crate) struct Regions<'a> {
    solver: &'a Solver,
    analysis: Option<Analysis>,
    /// The sizes that the next attempts must exceed.
    states: usize,
    zones: usize,
    /// Whether the current iteration has been told where the value is `-inf`.
    is_revealed: bool,
}

impl Regions<'_> {
    pub(crate) fn new(solver: &Solver) -> Regions<'_> {
        Regions { solver, analysis: None, states: 0, zones: 0, is_revealed: false }
    }

    /// Analyses the region game if it is small enough. The `last_chance` gets the whole limit.
    pub(crate) fn classify(&mut self, last_chance: bool) -> Result<(), Exhausted> {
        let Solver { game, start, region_limit, monitor, budget, .. } = self.solver;
        let earned = monitor.pieces().saturating_mul(STATES_PER_PIECE) as usize;
        let states = if last_chance { *region_limit } else { earned.min(*region_limit) };
        if self.analysis.is_some() || states <= self.states {
            return Ok(());
        }
        self.states = states.saturating_mul(4).min(region_limit.saturating_sub(1)).max(states);
        monitor.enter(Phase::Classifying);
        let start =
            if self.solver.is_everywhere { Start::Everywhere } else { Start::At(start.clone()) };
        let analysis = Analysis::new(game, start, states, budget);
        self.analysis = analysis.inspect_err(|refusal| tracing::debug!(%refusal)).ok();
        budget.check()
    }

    /// The class, if its guarantees hold.
    fn class(&self) -> Option<Class> {
        self.analysis.as_ref().filter(|analysis| analysis.is_approximable())?.class()
    }

    pub(crate) fn is_divergent(&self) -> bool {
        self.class() == Some(Class::Divergent)
    }

    /// Whether the game is in one of the two wider classes.
    pub(crate) fn has_kernels(&self) -> bool {
        self.class().is_some_and(|class| class != Class::Divergent)
    }

    /// Starts the iteration again inside the reachable regions, if few enough zones describe them.
    pub(crate) fn confine(&mut self, iteration: &mut Iteration) -> Result<(), Exhausted> {
        let zones = self.solver.monitor.pieces().saturating_mul(ZONE_PAIRS_PER_PIECE).isqrt()
            as usize
            + 4 * self.solver.game.locations().len();
        if self.solver.is_everywhere || zones <= self.zones {
            return Ok(());
        }
        self.zones = 2 * zones;
        let confined = self.solver.begin(self.solver.plan().within_regions(zones))?;
        if confined.is_within_regions() {
            (*iteration, self.zones, self.is_revealed) = (confined, usize::MAX, false);
        }
        Ok(())
    }

    pub(crate) fn reveal_minus_infinity(
        &mut self,
        iteration: &mut Iteration,
    ) -> Result<(), Exhausted> {
        let Some(analysis) = self.analysis.as_ref().filter(|_| !self.is_revealed) else {
            return Ok(());
        };
        self.is_revealed = true;
        let Solver { game, budget, .. } = self.solver;
        let mut pits: Vec<Vec<Guard>> = vec![Vec::new(); game.locations().len()];
        for (location, region, _) in analysis.states().filter(|state| state.2 == Finiteness::NegInf)
        {
            pits[location.index()].push(region);
        }
        let mut pits = game.location_ids().zip(pits).filter(|(_, pit)| !pit.is_empty());
        pits.try_for_each(|(location, pit)| iteration.assume_minus_infinity(location, &pit, budget))
    }
}
