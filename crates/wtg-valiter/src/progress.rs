//! Counters that another thread can watch.

use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

/// How much work has been done. Clones share their counts, so one can watch a running iteration.
#[derive(Clone, Debug, Default)]
pub struct Progress(Arc<Counts>);

#[derive(Debug, Default)]
struct Counts {
    locations: AtomicU64,
    updates: AtomicU64,
    pieces: AtomicU64,
}

impl Progress {
    /// The number of locations whose function is final.
    pub fn locations(&self) -> u64 {
        self.0.locations.load(Relaxed)
    }

    /// The number of times that F was applied to a location.
    pub fn updates(&self) -> u64 {
        self.0.updates.load(Relaxed)
    }

    /// The number of pieces in all the functions that those updates made.
    pub fn pieces(&self) -> u64 {
        self.0.pieces.load(Relaxed)
    }

    pub(crate) fn set_locations(&self, count: usize) {
        self.0.locations.store(count as u64, Relaxed);
    }

    pub(crate) fn count_update(&self, pieces: usize) {
        self.0.updates.fetch_add(1, Relaxed);
        self.0.pieces.fetch_add(pieces as u64, Relaxed);
    }
}
