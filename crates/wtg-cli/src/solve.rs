//! `wtg solve`.

use std::io::{self, Write};
use std::path::PathBuf;

use serde::{Serialize, Serializer};
use wtg::{Bounds, Exhausted, Extended, Keep, Solution, Solver, StopReason, Values};

use crate::failure::{Failure, Outcome};
use crate::input::{Input, Model};
use crate::json::{self, Frame};
use crate::question::Printer;
use crate::resources::Resources;
use crate::{input, output, question, text, uppaal_solve};

const EXAMPLES: &str = "\
Examples:
  wtg solve game.wtg
  wtg solve game.wtg --at 'l2: x=2/3, y=1' --threshold 15
  wtg solve game.wtg --functions --json
  wtg solve game.wtg --timeout 60 --save game.sol     then `wtg solve game.sol` goes on";

#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub(crate) struct Arguments {
    #[command(flatten)]
    pub(crate) input: input::Arguments,
    #[command(flatten)]
    pub(crate) question: question::Arguments,
    /// Also give the function of every location, on all of its invariant
    #[arg(long)]
    functions: bool,
    /// Let Min make at most K moves: the paper's Val^K
    #[arg(long, value_name = "K")]
    horizon: Option<u64>,
    /// Also answer "is the value at most Q?"
    #[arg(long, value_name = "Q", allow_hyphen_values = true)]
    threshold: Option<Extended>,
    /// Save the game and its solution; every command takes that file in place of the game
    #[arg(long, value_name = "FILE")]
    pub(crate) save: Option<PathBuf>,
    /// Print JSON
    #[arg(long)]
    pub(crate) json: bool,
}

pub(crate) fn run(arguments: &Arguments, resources: &Resources) -> Result<Outcome, Failure> {
    if let Some(path) = &arguments.save {
        output::expect_writable(path)?;
        if path.as_os_str() == "-" {
            return Err(Failure::Input(
                "--save needs a file: standard output has the answer".to_owned(),
            ));
        }
    }
    let model = match arguments.input.read(resources)? {
        Input::Game(model) => *model,
        Input::Network(network) if arguments.asks_for_the_value_alone() => {
            return uppaal_solve::run(arguments, &network, resources);
        }
        Input::Network(network) => {
            if arguments.functions || arguments.question.at.is_some() {
                network.warn("values are those of the network only where it can be reached");
            }
            network.flatten(resources)?
        }
    };
    if let (Some(path), None) = (&arguments.save, &model.saved) {
        arguments.input.expect_other_than(path)?;
    }
    let print = |solution: &Solution| match arguments.json {
        true => output::print_json(&arguments.document(solution)),
        false => output::print(|out| arguments.write(solution, out)),
    };
    // What is to be saved is worth a longer wait.
    let in_haste: Printer<'_> = &|solution| _ = print(solution);
    let solution =
        arguments.solve(&model, resources, arguments.save.is_none().then_some(in_haste))?;
    let printed = print(&solution);
    if let Some(path) = &arguments.save {
        let bytes = solution.to_bytes().map_err(|error| Failure::System(error.to_string()))?;
        output::emit(Some(path), &bytes)?;
    }
    let outcome = solution.status().into();
    // The process is about to end, which frees a large game faster than this could.
    std::mem::forget((model, solution));
    printed.map(|()| outcome)
}

impl Arguments {
    pub(crate) fn solve(
        &self,
        model: &Model,
        resources: &Resources,
        print: Option<Printer<'_>>,
    ) -> Result<Solution, Failure> {
        if self.horizon.is_some() && self.question.is_static() {
            return Err(Failure::Input(
                "--horizon counts steps of the symbolic schema; leave out --method static"
                    .to_owned(),
            ));
        }
        let adjust = |solver| {
            let solver = self.horizon.into_iter().fold(solver, Solver::horizon);
            let solver = if self.save.is_some() { solver.keep(Keep::History) } else { solver };
            if self.functions { solver.everywhere() } else { solver }
        };
        self.question.solve_or_else(model, resources, adjust, print)
    }

    fn asks_for_the_value_alone(&self) -> bool {
        !self.functions
            && self.horizon.is_none()
            && self.save.is_none()
            && self.question.at.is_none()
    }

    pub(crate) fn verdict(&self, bounds: &Bounds) -> Option<(&Extended, &'static str)> {
        let threshold = self.threshold.as_ref()?;
        let verdict = bounds.is_at_most(threshold);
        Some((threshold, verdict.map_or("unknown", |yes| if yes { "yes" } else { "no" })))
    }

    fn shown<'a>(&self, solution: &'a Solution) -> Option<&'a Values> {
        solution.upper().filter(|_| self.functions && solution.is_total())
    }

    pub(crate) fn write(&self, solution: &Solution, out: &mut dyn Write) -> io::Result<()> {
        writeln!(out, "{}", text::answer(solution))?;
        if let Some((threshold, verdict)) = self.verdict(solution.bounds()) {
            writeln!(out, "is the value at most {threshold}? {verdict}")?;
        }
        let Some(values) = self.shown(solution) else { return Ok(()) };
        // The functions may take long to print, and the answer should not wait for them.
        out.flush()?;
        let suffix = if solution.status() == wtg::Status::Exact { "" } else { " (an upper bound)" };
        for location in solution.game().location_ids() {
            writeln!(out, "\n{}{suffix}:", solution.game().location(location).name())?;
            let names = values.operator().clock_names(location);
            let function = values.compact(location).map(|f| f.display(&names)).unwrap_or_default();
            function.lines().try_for_each(|line| writeln!(out, "  {line}"))?;
        }
        Ok(())
    }

    pub(crate) fn document<'a>(&self, solution: &'a Solution) -> Document<'a> {
        let (game, statistics) = (solution.game(), solution.statistics());
        Document {
            status: solution.status().to_string(),
            lower: solution.bounds().lower().to_string(),
            upper: solution.bounds().upper().to_string(),
            reason: solution.stop_reason().map(reason_code),
            start: json::configuration(game, solution.start()),
            horizon: solution.horizon(),
            threshold: (self.verdict(solution.bounds()))
                .map(|(value, answer)| Threshold { value: value.to_string(), answer }),
            clocks: game.clocks(),
            functions: self.shown(solution).map(Functions),
            statistics: Statistics {
                locations: game.locations().len(),
                pieces: statistics.pieces,
                iterations: statistics.updates,
                seconds: format!("{:.6}", statistics.elapsed.as_secs_f64()),
            },
        }
    }
}

pub(crate) fn reason_code(reason: StopReason) -> &'static str {
    match reason {
        StopReason::Budget(Exhausted::Time) => "time",
        StopReason::Budget(Exhausted::Memory) => "memory",
        StopReason::Budget(_) => "interrupted",
        StopReason::TooManyCells => "too-many-cells",
        _ => "too-coarse",
    }
}

#[derive(Serialize)]
pub(crate) struct Document<'a> {
    status: String,
    lower: String,
    upper: String,
    #[serde(skip_serializing_if = "Option::is_none")]
    reason: Option<&'static str>,
    start: serde_json::Value,
    #[serde(skip_serializing_if = "Option::is_none")]
    horizon: Option<u64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    threshold: Option<Threshold>,
    clocks: &'a [String],
    #[serde(skip_serializing_if = "Option::is_none")]
    functions: Option<Functions<'a>>,
    statistics: Statistics,
}

#[derive(Serialize)]
struct Threshold {
    value: String,
    answer: &'static str,
}

#[derive(Serialize)]
struct Statistics {
    locations: usize,
    pieces: u64,
    iterations: u64,
    seconds: String,
}

#[derive(Serialize)]
struct Piece {
    r#where: Vec<json::Constraint>,
    value: json::Expression,
}

/// Written one location at a time, since all together may be far larger than the solution.
struct Functions<'a>(&'a Values);

impl Serialize for Functions<'_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let (operator, game) = (self.0.operator(), self.0.operator().game());
        serializer.collect_map(game.location_ids().filter_map(|location| {
            let frame = Frame { own: operator.clocks(location), all: game.clocks().len() };
            let piece = |p: &wtg_pwl::Piece| Piece {
                r#where: frame.set(&p.domain),
                value: frame.formula(&p.formula),
            };
            let pieces: Vec<Piece> = self.0.compact(location)?.pieces().iter().map(piece).collect();
            Some((game.location(location).name(), pieces))
        }))
    }
}
