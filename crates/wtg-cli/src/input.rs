//! Reads a model in any format, or a saved solution.

use std::fs::File;
use std::io::{self, Read};
use std::path::{Path, PathBuf};

use wtg::Solution;
use wtg_model::{Configuration, Game};

use crate::failure::Failure;
use crate::memory::parse_size;
use crate::output::note;
use crate::resources::Resources;
use crate::uppaal::{self, Network};

/// A game takes up to this many times the memory of its text.
const GROWTH: u64 = 12;

#[derive(clap::Args)]
#[group(id = "input")]
pub(crate) struct Arguments {
    /// A game (.wtg, valIt, JSON, UPPAAL) or a saved solution; `-` for standard input
    pub(crate) file: PathBuf,
    /// Refuse a larger file
    #[arg(long, value_name = "SIZE", default_value = "1G", value_parser = parse_size, help_heading = "Budgets")]
    max_file_size: u64,
    #[command(flatten)]
    pub(crate) uppaal: uppaal::Arguments,
}

/// What a file holds.
pub(crate) enum Input<'a> {
    Game(Box<Model>),
    Network(Network<'a>),
}

/// A game, and its solution if the file had one.
pub(crate) struct Model {
    pub(crate) game: Game,
    pub(crate) saved: Option<Solution>,
}

impl Model {
    /// The configuration that `--at` names; else that of the saved solution, or the initial one.
    pub(crate) fn start(&self, at: Option<&str>) -> Result<Configuration, Failure> {
        match (at, &self.saved) {
            (Some(text), _) => wtg_formats::read_configuration(&self.game, text)
                .map_err(|error| Failure::Input(format!("--at: {error}"))),
            (None, Some(saved)) => Ok(saved.start().clone()),
            (None, None) => Ok(self.game.initial_configuration()),
        }
    }
}

impl Arguments {
    pub(crate) fn is_stdin(&self) -> bool {
        self.file == Path::new("-")
    }

    /// Decides whose error to show for a file that is too broken to be recognised.
    fn is_named_as_uppaal(&self) -> bool {
        self.file
            .extension()
            .is_some_and(|end| ["xml", "xta", "ta"].iter().any(|e| end.eq_ignore_ascii_case(e)))
    }

    /// What messages call the input.
    pub(crate) fn name(&self) -> String {
        if self.is_stdin() { "standard input".to_owned() } else { self.file.display().to_string() }
    }

    pub(crate) fn fault(&self, error: impl std::fmt::Display) -> Failure {
        Failure::Input(format!("{}: {error}", self.name()))
    }

    /// Refuses to let an output replace the input.
    pub(crate) fn expect_other_than(&self, output: &Path) -> Result<(), Failure> {
        match (self.file.canonicalize(), output.canonicalize()) {
            (Ok(input), Ok(output)) if input == output => {
                Err(self
                    .fault("this is the input, which the output would replace; name another file"))
            }
            _ => Ok(()),
        }
    }

    fn bytes(&self, resources: &Resources) -> Result<Vec<u8>, Failure> {
        let by_memory = resources.memory.map_or(u64::MAX, |memory| (memory / GROWTH).max(1 << 20));
        let limit = self.max_file_size.min(by_memory);
        let mut bytes = Vec::new();
        let mut read = || -> io::Result<u64> {
            let source: Box<dyn Read> = if self.is_stdin() {
                Box::new(io::stdin())
            } else {
                let file = File::open(&self.file)?;
                match file.metadata()?.len() {
                    size if size > limit => return Ok(size),
                    size => bytes.reserve_exact(size as usize + 1),
                }
                Box::new(file)
            };
            Ok(source.take(limit.saturating_add(1)).read_to_end(&mut bytes)? as u64)
        };
        if read().map_err(|error| self.fault(error))? > limit {
            let flag = if limit == self.max_file_size { "--max-file-size" } else { "--memory" };
            return Err(
                self.fault(format!("larger than {limit} bytes, the most that {flag} allows"))
            );
        }
        Ok(bytes)
    }

    /// The one game that the file stands for.
    pub(crate) fn load(&self, resources: &Resources) -> Result<Model, Failure> {
        match self.read(resources)? {
            Input::Game(model) => Ok(*model),
            Input::Network(network) => network.flatten(resources),
        }
    }

    pub(crate) fn read(&self, resources: &Resources) -> Result<Input<'_>, Failure> {
        let bytes = self.bytes(resources)?;
        let game = |model: Model| match self.uppaal.given() {
            Some(flag) => {
                Err(self.fault(format!("{flag} is for UPPAAL models, and this is not one")))
            }
            None => Ok(Input::Game(model.into())),
        };
        if Solution::is_saved(&bytes) {
            let saved = Solution::from_bytes(&bytes).map_err(|error| self.fault(error))?;
            return game(Model { game: saved.game().clone(), saved: Some(saved) });
        }
        let text = wtg_formats::decode(&bytes).map_err(|error| self.fault(error))?;
        let reading = match wtg_formats::read(&text) {
            Ok(reading) => reading,
            Err(_)
                if wtg_uppaal::Model::recognises(&text)
                    || self.is_named_as_uppaal() && !text.trim().is_empty() =>
            {
                return Network::parse(&text, self).map(Input::Network);
            }
            Err(error) => return Err(self.fault(error)),
        };
        for warning in &reading.warnings {
            note(format_args!("warning: {}: {warning}", self.name()));
        }
        game(Model { game: reading.game, saved: None })
    }
}
