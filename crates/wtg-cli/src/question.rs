//! The options of every command that needs a solution, and the run of the solver.

use std::time::{Duration, Instant};

use wtg::{Method, Monitor, Rational, Solution, Solver};

use crate::failure::Failure;
use crate::input::Model;
use crate::resources::{Overrun, Resources};
use crate::text;

/// Short enough that Ctrl-C has an answer within a second.
const GRACE: Duration = Duration::from_millis(550);

pub(crate) type Printer<'a> = &'a (dyn Fn(&Solution) + Sync);

#[derive(Clone, Copy, PartialEq, Eq, clap::ValueEnum)]
enum Schema {
    /// Value iteration, and whatever else helps
    Auto,
    /// Value iteration, the paper's second schema
    Symbolic,
    /// The semi-unfolding with corner-point games, the paper's first schema
    Static,
}

#[derive(clap::Args)]
#[group(id = "question")]
pub(crate) struct Arguments {
    /// Start here, as in 'l2: x=2/3, y=1'; clocks left out are 0
    #[arg(long, value_name = "CONFIGURATION")]
    pub(crate) at: Option<String>,
    /// The widest error to accept; 0 asks for an exact answer
    #[arg(long, value_name = "Q", default_value = "1/1000", value_parser = parse_epsilon, allow_hyphen_values = true)]
    pub(crate) epsilon: Rational,
    /// The schema to use
    #[arg(long, value_enum, default_value = "auto")]
    method: Schema,
    /// With the static schema, use 1/N-regions and no finer ones
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u32).range(1..))]
    granularity: Option<u32>,
    /// With the static schema, stop a branch at the Kth visit to a state
    #[arg(long, value_name = "K", value_parser = clap::value_parser!(u64).range(1..))]
    unfold: Option<u64>,
    /// Build no region game of more states than this [default: 2000000]
    #[arg(long, value_name = "N", help_heading = "Budgets")]
    pub(crate) max_region_states: Option<usize>,
}

pub(crate) fn parse_epsilon(text: &str) -> Result<Rational, String> {
    match text.parse::<Rational>() {
        Ok(epsilon) if epsilon.sign().is_lt() => Err("it must not be negative".to_owned()),
        parsed => parsed.map_err(|error| error.to_string()),
    }
}

impl Arguments {
    pub(crate) fn is_static(&self) -> bool {
        self.method == Schema::Static
    }

    /// Solves the model, or answers from its saved solution. `adjust` adds what a command needs.
    pub(crate) fn solve(
        &self,
        model: &Model,
        resources: &Resources,
        adjust: impl FnOnce(Solver) -> Solver,
    ) -> Result<Solution, Failure> {
        self.solve_or_else(model, resources, adjust, None)
    }

    /// As [`Arguments::solve`]. If the solver overruns its budget, `print` gets the bounds so far
    /// and the process ends.
    pub(crate) fn solve_or_else(
        &self,
        model: &Model,
        resources: &Resources,
        adjust: impl FnOnce(Solver) -> Solver,
        print: Option<Printer<'_>>,
    ) -> Result<Solution, Failure> {
        if !self.is_static() && (self.granularity.is_some() || self.unfold.is_some()) {
            return Err(Failure::Input(
                "--granularity and --unfold need --method static".to_owned(),
            ));
        }
        let method = match self.method {
            Schema::Auto => Method::Auto,
            Schema::Symbolic => Method::Symbolic,
            Schema::Static => Method::Static,
        };
        let monitor = Monitor::default();
        let solver = Solver::new(&model.game).start(model.start(self.at.as_deref())?);
        let solver = solver.epsilon(self.epsilon.clone()).method(method);
        let solver = self.granularity.into_iter().fold(solver, Solver::granularity);
        let solver = self.unfold.into_iter().fold(solver, Solver::stop_count);
        let solver = self.max_region_states.into_iter().fold(solver, Solver::region_limit);
        let solver = model.saved.iter().fold(solver, Solver::resume);
        let solver = adjust(solver).budget(&resources.budget).monitor(&monitor);
        let status = || {
            let (bounds, total) = (monitor.bounds(), model.game.locations().len());
            let [lower, upper] = [bounds.lower(), bounds.upper()].map(text::brief);
            let (phase, done, pieces) = (monitor.phase(), monitor.locations(), monitor.pieces());
            format!(
                "{phase}: {done}/{total} locations, {pieces} pieces, value in [{lower}, {upper}]"
            )
        };
        let began = Instant::now();
        let last_words =
            |reason| print.iter().for_each(|print| print(&solver.so_far(reason, began.elapsed())));
        let overrun = print.map(|_| Overrun { grace: GRACE, last_words: &last_words });
        Ok(resources.work_or_else(status, overrun.unwrap_or_default(), || solver.solve())?)
    }
}
