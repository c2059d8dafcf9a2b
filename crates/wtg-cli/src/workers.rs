//! A rayon pool whose other threads start only when asked.

use std::sync::{Mutex, PoisonError};

use rayon::{ThreadBuilder, ThreadPool, ThreadPoolBuilder};

use crate::failure::Failure;

/// The thread that makes this joins the pool, and does all of its work until the others start.
pub(crate) struct Workers {
    waiting: Mutex<Vec<ThreadBuilder>>,
    _pool: ThreadPool,
}

impl Workers {
    /// With 0 `threads` there is one for each core.
    pub(crate) fn new(threads: usize) -> Result<Workers, Failure> {
        let mut waiting = Vec::new();
        let pool = ThreadPoolBuilder::new()
            .num_threads(threads)
            .use_current_thread()
            .spawn_handler(|thread| {
                waiting.push(thread);
                Ok(())
            })
            .build()
            .map_err(|error| Failure::System(format!("cannot set up the threads: {error}")))?;
        Ok(Workers { waiting: Mutex::new(waiting), _pool: pool })
    }

    /// Starts as many threads as the system allows. No result depends on their number.
    pub(crate) fn start(&self) {
        for thread in self.waiting.lock().unwrap_or_else(PoisonError::into_inner).drain(..) {
            if let Err(error) = std::thread::Builder::new().spawn(|| thread.run()) {
                tracing::warn!(%error, "a thread did not start");
            }
        }
    }
}
