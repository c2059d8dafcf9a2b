//! What a solver found.

use std::fmt;
use std::sync::Arc;
use std::time::Duration;

use wtg_budget::Exhausted;
use wtg_model::{Configuration, Game};
use wtg_valiter::{Bounds, Values, Version};

/// How good an answer is. It prints as `exact`, `approximate` or `incomplete`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Status {
    /// The bounds are equal.
    Exact,
    /// The bounds are within epsilon.
    Approximate,
    /// The bounds are true, but further apart than that.
    Incomplete,
}

impl fmt::Display for Status {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Status::Exact => "exact",
            Status::Approximate => "approximate",
            Status::Incomplete => "incomplete",
        })
    }
}

/// Why a solver stopped short of its epsilon. It prints as a clause.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum StopReason {
    /// The budget ended.
    #[error(transparent)]
    Budget(#[from] Exhausted),
    /// The static schema can get no closer with its granularity and stop count.
    #[error("the static schema gets no closer with this granularity and stop count")]
    TooCoarse,
    /// The static schema would need more 1/N-regions in one kernel than it can hold.
    #[error("the static schema would need too many 1/N-regions in one kernel")]
    TooManyCells,
}

/// The work that a solution took.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Statistics {
    /// The number of times that F was applied to a location.
    pub updates: u64,
    /// The number of pieces in all the functions that those updates made.
    pub pieces: u64,
    /// The time from start to end.
    pub elapsed: Duration,
}

#[derive(Clone, Debug)]
pub(crate) struct Functions {
    /// Unless there is a horizon, these satisfy `L <= F(L)`, as Max's strategy needs.
    pub(crate) lower: Values,
    pub(crate) upper: Values,
    /// Whether they cover every invariant, and not only what the start can reach.
    pub(crate) are_total: bool,
    /// By location, if updates alone account for `upper`.
    pub(crate) history: Option<Arc<Vec<Vec<Version>>>>,
}

/// Proven bounds on the value of a configuration and, if they were kept, of others.
#[derive(Clone, Debug)]
pub struct Solution {
    pub(crate) game: Game,
    pub(crate) start: Configuration,
    pub(crate) horizon: Option<u64>,
    pub(crate) status: Status,
    pub(crate) stop_reason: Option<StopReason>,
    pub(crate) bounds: Bounds,
    pub(crate) trace: Vec<Bounds>,
    pub(crate) functions: Option<Functions>,
    pub(crate) statistics: Statistics,
}

impl Solution {
    /// The game.
    pub fn game(&self) -> &Game {
        &self.game
    }

    /// The configuration that [`bounds`](Solution::bounds) is about.
    pub fn start(&self) -> &Configuration {
        &self.start
    }

    /// `K`, if this is about `Val^K` and not about the value.
    pub fn horizon(&self) -> Option<u64> {
        self.horizon
    }

    /// How good the bounds are. If the solver was asked for functions
    /// [everywhere](crate::Solver::everywhere), this speaks for every configuration.
    pub fn status(&self) -> Status {
        self.status
    }

    /// Why the solver stopped early, if it did.
    pub fn stop_reason(&self) -> Option<StopReason> {
        self.stop_reason
    }

    /// The bounds at the start. They are true whatever the status.
    pub fn bounds(&self) -> &Bounds {
        &self.bounds
    }

    /// The bounds at the start after each round of the solver.
    pub fn trace(&self) -> &[Bounds] {
        &self.trace
    }

    /// The bounds at any configuration, if functions were kept and are valid there.
    pub fn bounds_at(&self, configuration: &Configuration) -> Option<Bounds> {
        if *configuration == self.start {
            return Some(self.bounds.clone());
        }
        let functions = self.functions.as_ref().filter(|_| self.game.admits(configuration))?;
        Bounds::new(functions.lower.at(configuration)?, functions.upper.at(configuration)?)
    }

    /// The lower bounds as functions, if they were [kept](crate::Solver::keep).
    pub fn lower(&self) -> Option<&Values> {
        self.functions.as_ref().map(|functions| &functions.lower)
    }

    /// The upper bounds as functions, if they were [kept](crate::Solver::keep).
    pub fn upper(&self) -> Option<&Values> {
        self.functions.as_ref().map(|functions| &functions.upper)
    }

    /// Whether the functions cover every invariant, and not only what the start can reach.
    pub fn is_total(&self) -> bool {
        self.functions.as_ref().is_some_and(|functions| functions.are_total)
    }

    /// The work that it took.
    pub fn statistics(&self) -> &Statistics {
        &self.statistics
    }
}
