//! `wtg plot`.

use std::path::{Path, PathBuf};

use clap::ValueEnum;
use wtg::{Rational, Solver, Status};
use wtg_model::Game;
use wtg_plot::{Plot, PlotError};

use crate::failure::{Failure, Outcome};
use crate::resources::Resources;
use crate::{input, output, question, text};

const EXAMPLES: &str = "\
Examples:
  wtg plot game.wtg --location l2 -o l2.svg
  wtg plot game.wtg --location l0 --colour move -o moves.png
  wtg plot game.wtg --location l0 --fix z=0 --up-to x=5 -o slice.tex";

#[derive(Clone, Copy, ValueEnum)]
enum Format {
    Svg,
    Png,
    #[value(alias = "tex")]
    Tikz,
}

#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub(crate) struct Arguments {
    #[command(flatten)]
    input: input::Arguments,
    /// The location whose function to draw [default: the one where plays start]
    #[arg(long, value_name = "NAME")]
    location: Option<String>,
    /// Write here, not to standard output
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
    /// The format [default: by the file's ending (.svg, .png, .tex, .tikz); svg on standard output]
    #[arg(long, value_enum)]
    to: Option<Format>,
    /// Draw the slice where clocks have these values, as in z=0
    #[arg(long, value_name = "CLOCK=Q")]
    fix: Vec<String>,
    /// End the axes of clocks here, as in x=5 [default: past the last breakpoint]
    #[arg(long, value_name = "CLOCK=Q")]
    up_to: Vec<String>,
    /// The line above the picture, in place of "value of NAME"
    #[arg(long, value_name = "TEXT")]
    title: Option<String>,
    #[command(flatten)]
    question: question::Arguments,
}

pub(crate) fn run(arguments: &Arguments, resources: &Resources) -> Result<Outcome, Failure> {
    let format = arguments.format()?;
    let model = arguments.input.load(resources)?;
    if let Some(path) = &arguments.output {
        output::expect_writable(path)?;
        arguments.input.expect_other_than(path)?;
    }
    let game = &model.game;
    let location = match &arguments.location {
        Some(name) => wtg_formats::read_location(game, name)
            .map_err(|error| Failure::Input(format!("--location: {error}")))?,
        None => model.start(arguments.question.at.as_deref())?.location,
    };
    let fixed = clock_values(game, "--fix", &arguments.fix)?;
    let ends = clock_values(game, "--up-to", &arguments.up_to)?;

    let solution = arguments.question.solve(&model, resources, Solver::everywhere)?;
    let values = solution.upper().filter(|_| solution.is_total());
    let Some(function) = values.and_then(|values| values.function(location)) else {
        return Err(Failure::Incomplete(format!(
            "no function to draw; {}",
            text::answer(&solution)
        )));
    };
    let name = game.location(location).name();
    let subject = if solution.status() == Status::Exact {
        format!("value of {name}")
    } else {
        let gap = match solution.status() {
            Status::Approximate => format!("within {}", arguments.question.epsilon),
            _ => "incomplete".to_owned(),
        };
        output::note(format_args!("warning: the picture shows an upper bound ({gap})"));
        format!("upper bound ({gap}) on the value of {name}")
    };
    let plot = Plot::new(&function, game.clocks());
    let plot = plot.with_title(arguments.title.clone().unwrap_or(subject));
    let plot = fixed.into_iter().fold(plot, |plot, (clock, value)| plot.with_fixed(clock, value));
    let plot = ends.into_iter().fold(plot, |plot, (clock, end)| plot.with_axis_end(clock, end));
    let picture = plot.draw().map_err(|error| {
        let advice = match error {
            PlotError::TooManyClocks(ref clocks) => format!(", as in --fix {}=0", clocks[2]),
            PlotError::NoClock => "; `wtg solve --at` gives a single value".to_owned(),
            PlotError::Empty => "; they all break the location's invariant".to_owned(),
            _ => String::new(),
        };
        Failure::Input(format!("{error}{advice}"))
    })?;
    let bytes = match format {
        Format::Svg => picture.to_svg().into_bytes(),
        Format::Png => picture.to_png(),
        Format::Tikz => picture.to_tikz().into_bytes(),
    };
    output::emit(arguments.output.as_deref(), &bytes)?;
    Ok(solution.status().into())
}

impl Arguments {
    fn format(&self) -> Result<Format, Failure> {
        let file = self.output.as_deref().filter(|path| *path != Path::new("-"));
        let (None, Some(path)) = (self.to, file) else { return Ok(self.to.unwrap_or(Format::Svg)) };
        let ending = path.extension().unwrap_or_default().to_string_lossy();
        Format::from_str(&ending, true).map_err(|_| {
            let path = path.display();
            Failure::Input(format!("{path}: end the name in .svg, .png or .tex, or give --to"))
        })
    }
}

/// The clocks that the uses of a flag name, each with its value.
fn clock_values(
    game: &Game,
    flag: &str,
    uses: &[String],
) -> Result<Vec<(usize, Rational)>, Failure> {
    let values = wtg_formats::read_clock_values(game, &uses.join(", "))
        .map_err(|error| Failure::Input(format!("{flag}: {error}")))?;
    Ok(values.into_iter().enumerate().filter_map(|(clock, value)| Some((clock, value?))).collect())
}
