//! The paper's `Val^K`.

use std::sync::Arc;

use wtg_budget::Exhausted;
use wtg_num::Extended;
use wtg_pwl::{Function, Level};
use wtg_valiter::{Bounds, Keep, Values};

use crate::solution::Functions;
use crate::{Phase, Solution, Solver, Status};

/// Later steps enter the trace only at powers of two.
const TRACED_STEPS: u64 = 64;

impl Solver {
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
            if done < TRACED_STEPS || done.is_power_of_two() {
                self.record(solution, &Bounds::at_most(horizon.value()));
            }
        }
        let is_done = outcome.is_ok();
        let bounds = if is_done { Bounds::exactly } else { Bounds::at_most }(horizon.value());
        self.record(solution, &bounds);
        solution.functions = (self.keep > Keep::Value).then(|| {
            let upper = horizon.values();
            let lower = if is_done { upper.clone() } else { no_lower_bound(&upper) };
            Functions { lower, upper, are_total: self.is_everywhere, history: None }
        });
        solution.status = if is_done { Status::Exact } else { Status::Incomplete };
        outcome.map(drop)
    }
}

/// `-inf` wherever the upper bound is defined.
fn no_lower_bound(upper: &Values) -> Values {
    Values::new(upper.operator(), |location| {
        let sink = |function: Function, level| function.replacing(level, Some(&Extended::NegInf));
        let function = Function::clone(upper.compact(location)?);
        Some(Arc::new([Level::Finite, Level::PosInf].into_iter().fold(function, sink)))
    })
}
