//! The symbolic schema: value iteration, helped by the region game when it does not stop by itself.

use std::sync::Arc;

use wtg_budget::{Budget, Exhausted};
use wtg_num::Rational;
use wtg_valiter::{Bounds, Iteration, Keep, Plan};

use crate::regions::Regions;
use crate::solution::Functions;
use crate::{Phase, Solution, Solver, Status};

/// The region game is built after this many passes, or when only it can tell whether to go on.
const PASSES_WITHOUT_REGIONS: u64 = 128;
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
        solution.functions = (self.keep > Keep::Value).then(|| {
            let ((lower, upper), history) =
                (iteration.functions(), iteration.history().map(Arc::new));
            Functions { lower, upper, are_total: self.is_everywhere, history }
        });
        solution.status = match outcome {
            Err(_) if self.is_everywhere => Status::Incomplete,
            _ => self.status_of(solution, &Budget::unlimited())?,
        };
        // Freeing millions of pieces takes long enough to delay the answer. A pool's only thread
        // might never get round to it.
        if rayon::current_num_threads() > 1 {
            rayon::spawn(move || drop(iteration));
        }
        outcome.map(drop)
    }

    pub(crate) fn begin(&self, plan: Plan) -> Result<Iteration, Exhausted> {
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
        let (mut regions, mut vain_rounds) = (Regions::new(self), 0);
        loop {
            self.monitor.enter(Phase::Iterating);
            let before = iteration.bounds();
            iteration.advance(&self.epsilon, &self.budget)?;
            let after = iteration.bounds();
            self.record(solution, &after);
            if iteration.is_within(&Rational::ZERO, &self.budget)? {
                return Ok(Finisher::Iteration);
            }
            let is_close = iteration.is_within(&self.epsilon, &self.budget)?;
            if !is_close && iteration.depth() < PASSES_WITHOUT_REGIONS {
                continue;
            }
            regions.classify(is_close)?;
            // On a divergent game the iteration stops, so the exact value is worth waiting for.
            if is_close && !regions.is_divergent() {
                return Ok(Finisher::Iteration);
            }
            // If the start has settled and something else has not, that may well be unreachable.
            if before.upper() == after.upper() {
                regions.confine(iteration)?;
            }
            regions.reveal_minus_infinity(iteration)?;
            if regions.has_kernels() && !has_narrowed(&before, &after) {
                vain_rounds += 1;
                if vain_rounds == VAIN_ROUNDS && self.finish_statically(solution) {
                    return Ok(Finisher::StaticSchema);
                }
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
        let lacks_functions = self.keep > Keep::Value && finished.functions.is_none();
        if finished.status == Status::Incomplete || lacks_functions {
            solution.bounds = finished.bounds;
            return false;
        }
        *solution = finished;
        true
    }
}

/// Whether the gap has shrunk by an eighth, so that more such rounds would close it.
fn has_narrowed(before: &Bounds, after: &Bounds) -> bool {
    let gap = |bounds: &Bounds| Some(bounds.upper().finite()? - bounds.lower().finite()?);
    gap(before).zip(gap(after)).is_some_and(|(before, after)| after < before * Rational::new(7, 8))
}
