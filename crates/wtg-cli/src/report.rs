//! `wtg report`.

use std::path::PathBuf;

use wtg::{Solution, Solver, Status};
use wtg_model::{EdgeId, LocationId};
use wtg_plot::{Contents, Report};
use wtg_pwl::Function;

use crate::failure::{Failure, Outcome};
use crate::resources::Resources;
use crate::{input, output, question, text};

const EXAMPLES: &str = "\
Examples:
  wtg report game.wtg -o report.html
  wtg report game.wtg --at 'l2: x=1' -o report.html";

#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub(crate) struct Arguments {
    #[command(flatten)]
    input: input::Arguments,
    /// Write here, not to standard output
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
    #[command(flatten)]
    question: question::Arguments,
}

pub(crate) fn run(arguments: &Arguments, resources: &Resources) -> Result<Outcome, Failure> {
    let model = arguments.input.load(resources)?;
    if let Some(path) = &arguments.output {
        output::expect_writable(path)?;
        arguments.input.expect_other_than(path)?;
    }
    let solution = arguments.question.solve(&model, resources, Solver::everywhere)?;

    // The page is made to be passed on, so it does not tell which folder the model is in.
    let file = arguments.input.file.file_name().filter(|name| *name != "-");
    let title = file.map_or_else(|| arguments.input.name(), |name| name.display().to_string());
    let trace = solution.trace().iter().map(|b| (b.lower().clone(), b.upper().clone()));
    let mut report = Report::new(title, &model.game, solution.start().clone())
        .with_answer(text::answer(&solution))
        .with_bounds(trace.collect());
    if solution.status() != Status::Exact {
        report = report.with_note("The functions below are upper bounds on the value.");
    }
    let page = report.to_html(&Solved { solution: &solution });
    output::emit(arguments.output.as_deref(), page.as_bytes())?;
    Ok(solution.status().into())
}

struct Solved<'a> {
    solution: &'a Solution,
}

impl Contents for Solved<'_> {
    fn location_clauses(&self, location: LocationId) -> Vec<String> {
        let game = self.solution.game();
        wtg_formats::location_clauses(game, game.location(location)).collect()
    }

    fn edge_clauses(&self, edge: EdgeId) -> Vec<String> {
        let game = self.solution.game();
        wtg_formats::edge_clauses(game, game.edge(edge)).collect()
    }

    fn function(&self, location: LocationId) -> Option<(Function, Vec<String>)> {
        let values = self.solution.upper()?;
        let names = values.operator().clock_names(location).into_iter().map(str::to_owned);
        Some((Function::clone(values.compact(location)?), names.collect()))
    }

    fn strategy(&self, _: LocationId) -> Vec<String> {
        Vec::new()
    }
}
