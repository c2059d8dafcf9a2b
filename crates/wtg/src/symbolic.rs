//! The symbolic schema: value iteration, helped by the region game when it does not stop by itself.

use std::sync::Arc;

use wtg_budget::{Budget, Exhausted};
use wtg_model::Guard;
use wtg_num::Rational;
use wtg_scc::{Analysis, Class, Finiteness, Start};
use wtg_valiter::{Bounds, Iteration, Keep, Plan};

use crate::solution::Functions;
use crate::{Phase, Solution, Solver, Status};

/// The region game is built after this many passes, or when only it can tell whether to go on.
const PASSES_WITHOUT_REGIONS: u64 = 128;
/// At first it may have this many states for each piece that the iteration has computed, so that a
/// game with large constants does not pay for regions that it does not need.
const STATES_PER_PIECE: u64 = 200;
/// On a game of the three classes, the static schema is tried after this many rounds that hardly
/// narrow the bounds.
const VAIN_ROUNDS: u32 = 12;

/// What brought the bounds within epsilon.
#[derive(PartialEq, Eq)]
enum Finisher {
    Iteration,
    StaticSchema,
}

impl Solver {
    pub(crate) fn solve_symbolically(&self, solution: &mut Solution) -> Result<(), Exhausted> {
        let mut iteration = self.begin(self.plan())?;
        let outcome = self.iterate(&mut iteration, solution);
        if outcome == Ok(Finisher::StaticSchema) {
            return Ok(());
        }
        solution.bounds = solution.bounds.meet(&iteration.bounds());
        solution.functions = (self.keep > Keep::Value).then(|| self.functions_of(&iteration));
        solution.status = match outcome {
            Err(_) if self.is_everywhere => Status::Incomplete,
            _ => self.status_of(solution, &Budget::unlimited())?,
        };
        // Freeing millions of pieces takes long enough to delay the answer.
        rayon::spawn(move || drop(iteration));
        outcome.map(drop)
    }

    fn functions_of(&self, iteration: &Iteration) -> Functions {
        let ((lower, upper), history) = (iteration.functions(), iteration.history().map(Arc::new));
        Functions { lower, upper, are_total: self.is_everywhere, history }
    }

    fn begin(&self, plan: Plan) -> Result<Iteration, Exhausted> {
        self.monitor.enter(Phase::Preparing);
        let mut iteration = plan.iteration(&self.budget)?;
        let earlier = self.earlier.as_ref().filter(|earlier| earlier.horizon.is_none());
        if let Some(Functions { lower, upper, .. }) = earlier.and_then(|e| e.functions.as_ref()) {
            iteration.resume(lower, upper, &self.budget)?;
        }
        Ok(iteration)
    }

    fn iterate(
        &self,
        iteration: &mut Iteration,
        solution: &mut Solution,
    ) -> Result<Finisher, Exhausted> {
        let (mut regions, mut states_tried, mut vain_rounds) = (None::<Analysis>, 0, 0);
        loop {
            self.monitor.enter(Phase::Iterating);
            let before = iteration.bounds();
            iteration.advance(&self.epsilon, &self.budget)?;
            self.record(solution, &iteration.bounds());
            if iteration.is_within(&Rational::ZERO, &self.budget)? {
                return Ok(Finisher::Iteration);
            }
            let is_close = iteration.is_within(&self.epsilon, &self.budget)?;
            let states = match self.monitor.pieces().saturating_mul(STATES_PER_PIECE) {
                states if !is_close => self.region_limit.min(states as usize),
                _ => self.region_limit,
            };
            let is_due = is_close || iteration.depth() >= PASSES_WITHOUT_REGIONS;
            if regions.is_none() && is_due && states > states_tried {
                states_tried = states.saturating_mul(4).min(self.region_limit).max(states);
                regions = self.classify(states)?;
                if let Some(regions) = regions.as_ref().filter(|r| !is_close || is_divergent(r)) {
                    self.confine(iteration, regions)?;
                    continue;
                }
            }
            // On a divergent game the iteration stops, so the exact value is worth waiting for.
            if is_close && !regions.as_ref().is_some_and(is_divergent) {
                return Ok(Finisher::Iteration);
            }
            let has_static =
                regions.as_ref().is_some_and(|r| r.is_approximable() && !is_divergent(r));
            let is_in_vain = has_static && !has_narrowed(&before, &iteration.bounds());
            vain_rounds += u32::from(is_in_vain);
            if is_in_vain && vain_rounds == VAIN_ROUNDS && self.finish_statically(solution) {
                return Ok(Finisher::StaticSchema);
            }
        }
    }

    /// The guesses of the iteration may all fail, but the static schema's lower bounds always close
    /// the gap in the end. Says whether they did within its limits.
    fn finish_statically(&self, solution: &mut Solution) -> bool {
        let mut finished = solution.clone();
        if self.epsilon.is_zero() || self.solve_statically(&mut finished).is_err() {
            return false;
        }
        if finished.status == Status::Incomplete {
            solution.bounds = finished.bounds;
            return false;
        }
        *solution = finished;
        true
    }

    /// The analysis of the region game, if that has at most this many states.
    fn classify(&self, states: usize) -> Result<Option<Analysis>, Exhausted> {
        self.monitor.enter(Phase::Classifying);
        let start =
            if self.is_everywhere { Start::Everywhere } else { Start::At(self.start.clone()) };
        let analysis = Analysis::new(&self.game, start, states, &self.budget);
        self.budget.check()?;
        Ok(analysis.inspect_err(|refusal| tracing::debug!(%refusal)).ok())
    }

    /// Keeps the iteration to the reachable regions and tells it where the value is `-inf`. With
    /// both, it converges on the three classes.
    fn confine(&self, iteration: &mut Iteration, regions: &Analysis) -> Result<(), Exhausted> {
        let states = regions.states();
        if !self.is_everywhere {
            *iteration = self.begin(self.plan().within_regions(16 * states.len()))?;
        }
        let mut pits: Vec<Vec<Guard>> = vec![Vec::new(); self.game.locations().len()];
        for (location, region, _) in states.filter(|(.., value)| *value == Finiteness::NegInf) {
            pits[location.index()].push(region);
        }
        let mut pits = self.game.location_ids().zip(pits).filter(|(_, pit)| !pit.is_empty());
        pits.try_for_each(|(location, pit)| {
            iteration.assume_minus_infinity(location, &pit, &self.budget)
        })
    }
}

fn is_divergent(regions: &Analysis) -> bool {
    regions.is_approximable() && regions.class() == Some(Class::Divergent)
}

/// Whether the gap has shrunk by an eighth, so that more such rounds would close it.
fn has_narrowed(before: &Bounds, after: &Bounds) -> bool {
    let gap = |bounds: &Bounds| Some(bounds.upper().finite()? - bounds.lower().finite()?);
    gap(before).zip(gap(after)).is_some_and(|(before, after)| after < before * Rational::new(7, 8))
}
