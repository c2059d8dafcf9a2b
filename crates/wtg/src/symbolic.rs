//! The symbolic schema: value iteration, helped by the region game when it does not stop by itself.

use std::sync::Arc;

use wtg_budget::Exhausted;
use wtg_num::Extended;
use wtg_pwl::Level;
use wtg_valiter::{Bounds, Iteration, Keep, Plan, Values};

use crate::solution::Functions;
use crate::{Phase, Solution, Solver, Status};

impl Solver {
    pub(crate) fn solve_symbolically(&self, solution: &mut Solution) -> Result<(), Exhausted> {
        let earlier = self.earlier.as_ref().filter(|earlier| earlier.horizon.is_none());
        let known = earlier.and_then(|earlier| earlier.functions.as_ref());
        let mut iteration = self.begin(self.plan(), known)?;
        let outcome = self.iterate(&mut iteration, solution);
        self.conclude(iteration, solution);
        outcome
    }

    fn begin(&self, plan: Plan, known: Option<&Functions>) -> Result<Iteration, Exhausted> {
        self.monitor.enter(Phase::Preparing);
        let mut iteration = plan.iteration(&self.budget)?;
        if let Some(Functions { lower, upper, .. }) = known {
            iteration.resume(lower, upper, &self.budget)?;
        }
        self.monitor.enter(Phase::Iterating);
        Ok(iteration)
    }

    fn iterate(&self, iteration: &mut Iteration, solution: &mut Solution) -> Result<(), Exhausted> {
        loop {
            iteration.advance(&self.epsilon, &self.budget)?;
            self.record(solution, &iteration.bounds());
            if iteration.is_within(&self.epsilon, &self.budget)? {
                return Ok(());
            }
        }
    }

    fn conclude(&self, iteration: Iteration, solution: &mut Solution) {
        solution.bounds = solution.bounds.meet(&iteration.bounds());
        solution.functions = (self.keep > Keep::Value).then(|| {
            let (lower, upper) = iteration.functions();
            let history = iteration.history().map(Arc::new);
            Functions { lower, upper, are_total: self.is_everywhere, history }
        });
        solution.status = self
            .status_of(solution, &wtg_budget::Budget::unlimited())
            .unwrap_or(Status::Incomplete);
        // Freeing millions of pieces takes long enough to delay the answer.
        rayon::spawn(move || drop(iteration));
    }

    pub(crate) fn solve_horizon(
        &self,
        moves: u64,
        solution: &mut Solution,
    ) -> Result<(), Exhausted> {
        let mut horizon = self.plan().horizon(&self.budget)?;
        self.monitor.enter(Phase::Iterating);
        let mut outcome = Ok(true);
        for done in 1..=moves {
            outcome = horizon.step(&self.budget);
            if outcome != Ok(true) {
                break;
            }
            if done < 64 || done.is_power_of_two() {
                self.record(solution, &Bounds::at_most(horizon.value()));
            }
        }
        let is_done = outcome.is_ok();
        let bounds = if is_done { Bounds::exactly } else { Bounds::at_most }(horizon.value());
        self.record(solution, &bounds);
        solution.functions = (self.keep > Keep::Value).then(|| {
            let upper = horizon.values();
            let lower = Values::new(upper.operator(), |location| {
                let function = Arc::clone(upper.compact(location)?);
                let sink = |f: Arc<_>, level| {
                    Arc::new(wtg_pwl::Function::replacing(
                        Arc::unwrap_or_clone(f),
                        level,
                        Some(&Extended::NegInf),
                    ))
                };
                Some(if is_done {
                    function
                } else {
                    [Level::Finite, Level::PosInf].into_iter().fold(function, sink)
                })
            });
            Functions { lower, upper, are_total: self.is_everywhere, history: None }
        });
        solution.status = if is_done { Status::Exact } else { Status::Incomplete };
        outcome.map(drop)
    }
}
