//! Time, memory, threads, Ctrl-C and the log: what every command shares.

use std::io::{IsTerminal, Write, stderr};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::SeqCst};
use std::sync::mpsc::{RecvTimeoutError, channel};
use std::time::Duration;

use wtg::Budget;

use crate::failure::Failure;
use crate::memory;

const REDRAW: Duration = Duration::from_millis(250);
/// What a shell reports for a process that SIGINT ended.
const INTERRUPTED: i32 = 130;

#[derive(clap::Args)]
#[command(next_help_heading = "Budgets")]
#[group(id = "budgets")]
pub(crate) struct Arguments {
    /// Stop after this long with the bounds proven so far; `inf` for no limit
    #[arg(long, global = true, value_name = "SECONDS", default_value = "600", value_parser = seconds)]
    timeout: Duration,
    /// Stop above this much memory, as in 500M or 2G [default: 2/3 of what is available]
    #[arg(long, global = true, value_name = "SIZE", value_parser = memory::parse_size)]
    memory: Option<u64>,
    /// Use this many threads [default: one for each core]
    #[arg(long, global = true, value_name = "N", value_parser = clap::value_parser!(u16).range(1..=1024))]
    threads: Option<u16>,
    /// Log the work to standard error; twice for more
    #[arg(short, long, global = true, action = clap::ArgAction::Count, help_heading = "Options")]
    verbose: u8,
}

fn seconds(text: &str) -> Result<Duration, String> {
    match text.parse::<f64>() {
        Ok(seconds) if seconds >= 0.0 => {
            Ok(Duration::try_from_secs_f64(seconds).unwrap_or(Duration::MAX))
        }
        _ => Err("expected a number of seconds, such as 30 or 0.5".to_owned()),
    }
}

pub(crate) struct Resources {
    pub(crate) budget: Budget,
    pub(crate) memory: Option<u64>,
    shows_progress: bool,
    /// While this is set, Ctrl-C ends the budget and not the process.
    is_working: Arc<AtomicBool>,
}

impl Resources {
    pub(crate) fn new(arguments: &Arguments) -> Result<Resources, Failure> {
        if arguments.verbose > 0 {
            let level =
                if arguments.verbose == 1 { tracing::Level::DEBUG } else { tracing::Level::TRACE };
            let uptime = tracing_subscriber::fmt::time::uptime();
            tracing_subscriber::fmt()
                .with_max_level(level)
                .with_timer(uptime)
                .with_writer(stderr)
                .init();
        }
        let memory = arguments.memory.or_else(memory::default_ceiling);
        let budget = Budget::unlimited().with_timeout(arguments.timeout);
        let budget = memory.into_iter().fold(budget, Budget::with_memory);

        let is_working = Arc::new(AtomicBool::new(false));
        let (to_cancel, was_working) = (budget.clone(), Arc::clone(&is_working));
        // Without a handler Ctrl-C still ends the process, so a failure here is no reason to stop.
        let _ = ctrlc::set_handler(move || match was_working.swap(false, SeqCst) {
            true => to_cancel.cancel(),
            false => std::process::exit(INTERRUPTED),
        });
        let threads = arguments.threads.map_or(0, usize::from);
        (rayon::ThreadPoolBuilder::new().num_threads(threads).use_current_thread().build_global())
            .map_err(|error| Failure::System(format!("cannot start the threads: {error}")))?;
        let shows_progress = arguments.verbose == 0 && stderr().is_terminal();
        Ok(Resources { budget, memory, shows_progress, is_working })
    }

    /// Does work that heeds the budget. Meanwhile Ctrl-C ends the budget, and a terminal shows the
    /// line that `status` gives.
    pub(crate) fn work<T>(
        &self,
        status: impl Fn() -> String + Send,
        work: impl FnOnce() -> T,
    ) -> T {
        let was_working = self.is_working.swap(true, SeqCst);
        let result = std::thread::scope(|scope| {
            let (_until_done, done) = channel::<()>();
            if self.shows_progress && !was_working {
                scope.spawn(move || {
                    let mut width = 0;
                    while done.recv_timeout(REDRAW) == Err(RecvTimeoutError::Timeout) {
                        // A longer line would wrap on a narrow terminal, and then scroll.
                        let line: String = status().chars().take(79).collect();
                        width = line.chars().count().max(width);
                        let _ = write!(stderr(), "\r{line:width$}");
                    }
                    if width > 0 {
                        let _ = write!(stderr(), "\r{:1$}\r", "", width + "^C".len());
                    }
                });
            }
            work()
        });
        self.is_working.store(was_working, SeqCst);
        result
    }
}
