//! A view of a running solver, for another thread.

use std::fmt;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use wtg_valiter::{Bounds, Progress};

use crate::Statistics;

/// What a solver is doing. It prints as a few words.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Phase {
    /// Finding the clocks and zones that matter.
    Preparing,
    /// Applying F.
    Iterating,
    /// Building and classifying the region game.
    Classifying,
    /// Running the static schema.
    Unfolding,
}

impl fmt::Display for Phase {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Phase::Preparing => "preparing",
            Phase::Iterating => "iterating",
            Phase::Classifying => "classifying",
            Phase::Unfolding => "unfolding",
        })
    }
}

/// The state of the [`Solver`](crate::Solver) that was given a clone of it.
#[derive(Clone, Debug)]
pub struct Monitor {
    pub(crate) progress: Progress,
    state: Arc<Mutex<(Phase, Bounds)>>,
}

impl Default for Monitor {
    fn default() -> Monitor {
        let state = Arc::new(Mutex::new((Phase::Preparing, Bounds::UNKNOWN)));
        Monitor { progress: Progress::default(), state }
    }
}

impl Monitor {
    fn state(&self) -> MutexGuard<'_, (Phase, Bounds)> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// What the solver is doing.
    pub fn phase(&self) -> Phase {
        self.state().0
    }

    /// The bounds that it has proven so far.
    pub fn bounds(&self) -> Bounds {
        self.state().1.clone()
    }

    /// The number of locations whose function is final.
    pub fn locations(&self) -> u64 {
        self.progress.locations()
    }

    /// The number of pieces that it has computed.
    pub fn pieces(&self) -> u64 {
        self.progress.pieces()
    }

    pub(crate) fn statistics(&self, elapsed: Duration) -> Statistics {
        Statistics { updates: self.progress.updates(), pieces: self.progress.pieces(), elapsed }
    }

    pub(crate) fn enter(&self, phase: Phase) {
        tracing::debug!(%phase);
        self.state().0 = phase;
    }

    pub(crate) fn show(&self, bounds: &Bounds) {
        tracing::debug!(lower = %bounds.lower(), upper = %bounds.upper());
        self.state().1 = bounds.clone();
    }
}
