//! The front door: what to solve, how, and within which budget.

use std::time::{Duration, Instant};

use wtg_budget::{Budget, Exhausted};
use wtg_model::{Configuration, Game};
use wtg_num::Rational;
use wtg_valiter::{Bounds, Keep, Plan};

use crate::{Monitor, Solution, Statistics, Status, StopReason};

/// Which of the paper's schemas to use.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Method {
    /// Whatever serves best; today that is `Symbolic`.
    #[default]
    Auto,
    /// Value iteration, the paper's second schema. If that finds no lower bound on a game of the
    /// three classes, the static schema supplies one.
    Symbolic,
    /// The semi-unfolding with corner-point games, the paper's first schema.
    Static,
}

/// Why a [`Solver`] cannot take up a question. A budget that ends is no error.
#[derive(Clone, Debug, thiserror::Error)]
#[non_exhaustive]
pub enum SolveError {
    /// The start has no location of the game, or not one non-negative value for each clock.
    #[error("the start is not a configuration of this game")]
    Start,
    /// Epsilon is negative.
    #[error("epsilon must not be negative")]
    Epsilon,
    /// The earlier solution belongs to another game.
    #[error("the solution to go on from belongs to another game")]
    OtherGame,
    /// The static schema does not apply, for this reason.
    #[error("the static schema does not apply: {0}")]
    NotStatic(String),
}

/// Asks for the value of a game.
///
/// By default that is the value of the initial configuration, within 1/1000, with no budget. The
/// value problem is undecidable, so on a game outside the paper's classes only a
/// [budget](Solver::budget) makes sure that [`solve`](Solver::solve) returns. It runs on the current
/// rayon pool.
#[derive(Clone, Debug)]
#[must_use]
pub struct Solver {
    pub(crate) game: Game,
    pub(crate) start: Configuration,
    pub(crate) epsilon: Rational,
    pub(crate) method: Method,
    pub(crate) horizon: Option<u64>,
    pub(crate) is_everywhere: bool,
    pub(crate) keep: Keep,
    pub(crate) granularity: Option<u32>,
    pub(crate) stop_count: Option<u64>,
    pub(crate) region_limit: usize,
    pub(crate) budget: Budget,
    pub(crate) monitor: Monitor,
    is_watched: bool,
    pub(crate) earlier: Option<Solution>,
}

impl Solver {
    /// The default question about a game.
    pub fn new(game: &Game) -> Solver {
        Solver {
            game: game.clone(),
            start: game.initial_configuration(),
            epsilon: Rational::new(1, 1000),
            method: Method::Auto,
            horizon: None,
            is_everywhere: false,
            keep: Keep::Value,
            granularity: None,
            stop_count: None,
            region_limit: wtg_scc::Analysis::DEFAULT_LIMIT,
            budget: Budget::unlimited(),
            monitor: Monitor::default(),
            is_watched: false,
            earlier: None,
        }
    }

    /// Starts here. A configuration that breaks its invariant has no move, and is worth `+inf`.
    pub fn start(mut self, start: Configuration) -> Solver {
        self.start = start;
        self
    }

    /// Accepts bounds that are this far apart, though it prefers an exact answer. 0 accepts no other.
    pub fn epsilon(mut self, epsilon: Rational) -> Solver {
        self.epsilon = epsilon;
        self
    }

    /// Uses this schema.
    pub fn method(mut self, method: Method) -> Solver {
        self.method = method;
        self
    }

    /// Asks for `Val^K`: what Min can guarantee if she must reach a target within `moves` moves.
    pub fn horizon(mut self, moves: u64) -> Solver {
        self.horizon = Some(moves);
        self
    }

    /// Asks for the function of every location on all of its invariant, each within epsilon.
    pub fn everywhere(mut self) -> Solver {
        self.is_everywhere = true;
        self.keep(Keep::Functions)
    }

    /// Keeps at least this much of the work in the solution.
    pub fn keep(mut self, keep: Keep) -> Solver {
        self.keep = self.keep.max(keep);
        self
    }

    /// Makes the static schema use 1/N-regions with this N, and no finer ones.
    pub fn granularity(mut self, n: u32) -> Solver {
        self.granularity = Some(n);
        self
    }

    /// Makes the static schema stop a branch at this many visits to one state.
    pub fn stop_count(mut self, visits: u64) -> Solver {
        self.stop_count = Some(visits);
        self
    }

    /// Builds no region game of more states than this.
    pub fn region_limit(mut self, states: usize) -> Solver {
        self.region_limit = states;
        self
    }

    /// Stops when this budget ends, with the bounds proven so far.
    pub fn budget(mut self, budget: &Budget) -> Solver {
        self.budget = budget.clone();
        self
    }

    /// Shows the state of the work in this monitor, which serves for one run.
    pub fn monitor(mut self, monitor: &Monitor) -> Solver {
        (self.monitor, self.is_watched) = (monitor.clone(), true);
        self
    }

    /// Answers from an earlier solution of the same game if it can, and otherwise goes on from it.
    pub fn resume(mut self, earlier: &Solution) -> Solver {
        self.earlier = Some(earlier.clone());
        self
    }

    /// Runs until the answer is within epsilon or the budget ends.
    pub fn solve(&self) -> Result<Solution, SolveError> {
        if !self.is_watched {
            // The counts steer the solver, so every run needs its own.
            return self.clone().monitor(&Monitor::default()).solve();
        }
        self.validate()?;
        let began = Instant::now();
        let mut solution = self.nothing_yet();
        if !self.recall(&mut solution) {
            // Parallel steps are much cheaper to start from inside the pool.
            let outcome = rayon::scope(|_| match self.horizon {
                Some(moves) => {
                    Ok(self.solve_horizon(moves, &mut solution).map_err(StopReason::from))
                }
                None if self.method == Method::Static => self.solve_statically(&mut solution),
                None => Ok::<_, SolveError>(
                    self.solve_symbolically(&mut solution).map_err(StopReason::from),
                ),
            })?;
            solution.stop_reason = outcome.err().filter(|_| solution.status == Status::Incomplete);
        }
        solution.statistics = self.monitor.statistics(began.elapsed());
        Ok(solution)
    }

    /// The bounds that the [monitor](Solver::monitor) shows now, as a solution without functions.
    ///
    /// One operation on a set of very many clocks can outlast the budget by far. A caller who runs
    /// [`solve`](Solver::solve) on another thread can stop waiting for it, and use this.
    pub fn so_far(&self, reason: Exhausted, elapsed: Duration) -> Solution {
        let (bounds, statistics) = (self.monitor.bounds(), self.monitor.statistics(elapsed));
        Solution { bounds, statistics, stop_reason: Some(reason.into()), ..self.nothing_yet() }
    }

    fn nothing_yet(&self) -> Solution {
        Solution {
            game: self.game.clone(),
            start: self.start.clone(),
            horizon: self.horizon,
            status: Status::Incomplete,
            stop_reason: None,
            bounds: Bounds::UNKNOWN,
            trace: Vec::new(),
            functions: None,
            statistics: Statistics::default(),
        }
    }

    fn validate(&self) -> Result<(), SolveError> {
        let Configuration { location, valuation } = &self.start;
        if location.index() >= self.game.locations().len()
            || valuation.len() != self.game.clocks().len()
            || valuation.iter().any(|value| value.sign().is_lt())
        {
            return Err(SolveError::Start);
        }
        if self.epsilon.sign().is_lt() {
            return Err(SolveError::Epsilon);
        }
        if self.earlier.as_ref().is_some_and(|earlier| earlier.game != self.game) {
            return Err(SolveError::OtherGame);
        }
        Ok(())
    }

    /// Takes over what the earlier solution proves, and says whether that is an answer.
    fn recall(&self, solution: &mut Solution) -> bool {
        let Some(earlier) = self.earlier.as_ref().filter(|e| e.horizon == self.horizon) else {
            return false;
        };
        let Some(bounds) = earlier.bounds_at(&self.start) else { return false };
        if earlier.start == self.start {
            solution.trace.clone_from(&earlier.trace);
        }
        solution.bounds = bounds;
        solution.functions.clone_from(&earlier.functions);
        solution.status = self.status_of(solution, &self.budget).unwrap_or(Status::Incomplete);
        solution.status != Status::Incomplete
            && (self.keep == Keep::Value || solution.functions.is_some())
    }

    pub(crate) fn plan(&self) -> Plan {
        let plan = Plan::new(&self.game).start(self.start.clone());
        let plan = plan.keep(self.keep).progress(&self.monitor.progress);
        if self.is_everywhere { plan.everywhere() } else { plan }
    }

    /// Adds proven bounds at the start, as the outcome of one round.
    pub(crate) fn record(&self, solution: &mut Solution, bounds: &Bounds) {
        solution.bounds = solution.bounds.meet(bounds);
        solution.trace.push(solution.bounds.clone());
        self.monitor.show(&solution.bounds);
    }

    /// What the solution's bounds, and its functions if they were asked for, amount to.
    pub(crate) fn status_of(
        &self,
        solution: &Solution,
        budget: &Budget,
    ) -> Result<Status, Exhausted> {
        let is_within = |epsilon: &Rational| match &solution.functions {
            _ if !self.is_everywhere => Ok(solution.bounds.is_within(epsilon)),
            Some(all) if all.are_total => all.upper.is_within(&all.lower, epsilon, budget),
            _ => Ok(false),
        };
        Ok(if is_within(&Rational::ZERO)? {
            Status::Exact
        } else if is_within(&self.epsilon)? {
            Status::Approximate
        } else {
            Status::Incomplete
        })
    }
}
