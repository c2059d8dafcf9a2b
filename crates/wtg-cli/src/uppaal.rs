//! UPPAAL input: its options, its queries and their flat games.

use std::fs::File;
use std::io::Read;

use wtg_uppaal::{Error, ErrorKind, Options, Product};

use crate::failure::Failure;
use crate::input::{self, Model};
use crate::output::note;
use crate::resources::Resources;

/// Bytes in a `.q` file.
const QUERY_FILE_LIMIT: u64 = 32 << 20;

#[derive(clap::Args)]
#[group(id = "uppaal")]
pub(crate) struct Arguments {
    /// Such as 'control: A<> P.goal' [default: those in the model and in the .q file beside it]
    #[arg(long, value_name = "QUERY", help_heading = "UPPAAL models")]
    pub(crate) query: Option<String>,
    /// `cost`, `time`, or a clock whose rate the invariants set [default: cost]
    #[arg(long, value_name = "WHAT", help_heading = "UPPAAL models")]
    minimize: Option<String>,
    /// Explore no more discrete states than this
    #[arg(long, value_name = "N", default_value_t = Options::DEFAULT_MAX_STATES, help_heading = "UPPAAL models")]
    pub(crate) max_product_states: usize,
    /// Refuse a guard or an update that runs more steps than this
    #[arg(long, value_name = "N", default_value_t = Options::DEFAULT_MAX_STEPS, help_heading = "UPPAAL models")]
    max_function_steps: u64,
}

impl Arguments {
    /// An option that was given, and that only makes sense for an UPPAAL model.
    pub(crate) fn given(&self) -> Option<&'static str> {
        self.query.as_ref().map(|_| "--query").or(self.minimize.as_ref().map(|_| "--minimize"))
    }
}

/// An UPPAAL model, and the arguments that it came with.
pub(crate) struct Network<'a> {
    model: wtg_uppaal::Model,
    pub(crate) input: &'a input::Arguments,
}

impl<'a> Network<'a> {
    pub(crate) fn parse(text: &str, input: &'a input::Arguments) -> Result<Network<'a>, Failure> {
        let model = wtg_uppaal::Model::parse(text).map_err(|error| input.fault(error))?;
        Ok(Network { model, input })
    }

    /// The queries of the model and then those of the `.q` file beside it, each on one line and once.
    pub(crate) fn own_queries(&self) -> Result<Vec<String>, Failure> {
        let on_one_line = |query: &String| wtg_uppaal::split_queries(query).join(" ");
        let mut queries: Vec<String> = self.model.queries().iter().map(on_one_line).collect();
        let path = self.input.file.with_extension("q");
        if !self.input.is_stdin() && path.is_file() {
            let fault = |error: &dyn std::fmt::Display| {
                Failure::Input(format!("{}: {error}", path.display()))
            };
            let mut bytes = Vec::new();
            let read = File::open(&path)
                .and_then(|file| file.take(QUERY_FILE_LIMIT + 1).read_to_end(&mut bytes));
            if read.map_err(|error| fault(&error))? as u64 > QUERY_FILE_LIMIT {
                return Err(fault(&format!("larger than {QUERY_FILE_LIMIT} bytes")));
            }
            let text = wtg_formats::decode(&bytes).map_err(|error| fault(&error))?;
            queries.extend(wtg_uppaal::split_queries(&text));
        }
        let mut seen = std::collections::HashSet::new();
        queries.retain(|query| seen.insert(query.clone()));
        if queries.is_empty() {
            return Err(self.input.fault(
                "neither the model nor a .q file beside it has a query; give one, as in \
                 --query 'control: A<> P.goal'",
            ));
        }
        Ok(queries)
    }

    pub(crate) fn product(
        &self,
        query: &str,
        max_states: usize,
        resources: &Resources,
    ) -> Result<Product, Error> {
        let arguments = &self.input.uppaal;
        let options = Options::default()
            .with_objective(arguments.minimize.as_deref().map(Into::into).unwrap_or_default())
            .with_max_states(max_states)
            .with_max_steps(arguments.max_function_steps);
        let status = || format!("exploring the product, up to {max_states} states");
        resources.work(status, || self.model.product(query, &options, &resources.budget))
    }

    pub(crate) fn warn(&self, warning: &str) {
        note(format_args!("warning: {}: {warning}", self.input.name()));
    }

    pub(crate) fn failure(&self, error: &Error) -> Failure {
        match error.kind() {
            ErrorKind::Budget(why) => why.into(),
            _ => self.input.fault(error),
        }
    }

    pub(crate) fn too_large(&self) -> String {
        let limit = self.input.uppaal.max_product_states;
        format!("the product has more than {limit} states; raise --max-product-states")
    }

    /// The whole flat game of `--query`, or else of the first query that is supported.
    pub(crate) fn flatten(&self, resources: &Resources) -> Result<Model, Failure> {
        let arguments = &self.input.uppaal;
        let queries =
            arguments.query.clone().map_or_else(|| self.own_queries(), |query| Ok(vec![query]))?;
        let mut refusals = String::new();
        for query in &queries {
            let product = match self.product(query, arguments.max_product_states, resources) {
                Ok(product) => product,
                Err(error) if error.kind() == ErrorKind::Unsupported && queries.len() > 1 => {
                    refusals += &format!("\n{query}\n  {}", summary(&error));
                    continue;
                }
                Err(error) => return Err(self.failure(&error)),
            };
            if queries.len() > 1 {
                note(format_args!("note: using `{query}`; choose another with --query"));
            }
            product.warnings().iter().for_each(|warning| self.warn(warning));
            let game = product.game().ok_or_else(|| Failure::Incomplete(self.too_large()))?;
            return Ok(Model { game: game.clone(), saved: None });
        }
        Err(self.input.fault(format!("no query can be answered; give one with --query{refusals}")))
    }
}

/// The error on one line, for a list in which its query is already shown.
pub(crate) fn summary(error: &Error) -> String {
    match error.line() {
        Some(_) => error.to_string().lines().next().unwrap_or_default().to_owned(),
        None => error.message().to_owned(),
    }
}
