//! The product of a network's processes, as a flat game.
//!
//! [`graph`] holds the discrete states and the steps between them, built on demand by
//! [`transitions`]. [`explore`] finds with zones which steps can fire. [`moves`] turns those into
//! the two players' moves, and [`flatten`] assembles the game.

mod conditions;
mod conjunction;
mod explore;
mod extrapolation;
mod flatten;
mod graph;
mod moves;
mod packing;
mod transitions;

use std::fmt;

use wtg_budget::{Budget, Exhausted};
use wtg_model::{FinalWeight, Game};

use crate::Options;
use crate::analysis::{Liveness, Relevance, weights_are_never_negative};
use crate::error::Result;
use crate::network::{Network, Question};

/// Why an exploration ended before it had seen every reachable state.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Cutoff {
    /// The product outgrew [`Options::with_max_states`].
    States,
    /// The budget ran out.
    Budget(Exhausted),
}

impl fmt::Display for Cutoff {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Cutoff::States => f.write_str("the limit on product states was reached"),
            Cutoff::Budget(why) => why.fmt(f),
        }
    }
}

/// What a query makes of a model: one game, or two that bound it.
#[derive(Clone, Debug)]
pub struct Product {
    games: Games,
    warnings: Vec<String>,
}

/// The games of a [`Product`].
///
/// Their values speak for the network at the configurations that it can reach.
#[derive(Clone, Debug)]
pub enum Games {
    /// Every reachable state was explored, and this game has the query's value.
    Whole(Game),
    /// The query's value lies between those of two games.
    Partial {
        /// The explored states, with the least weight that is possible beyond them.
        lower: Game,
        /// The explored states, where leaving them loses.
        upper: Game,
        /// Why the rest is missing.
        cutoff: Cutoff,
    },
}

impl Product {
    /// The game, or the two that bound it.
    pub fn games(&self) -> &Games {
        &self.games
    }

    /// The game, if every reachable state was explored.
    pub fn game(&self) -> std::result::Result<&Game, Cutoff> {
        match &self.games {
            Games::Whole(game) => Ok(game),
            Games::Partial { cutoff, .. } => Err(*cutoff),
        }
    }

    /// What the user should be told about how the model and the query were read.
    pub fn warnings(&self) -> &[String] {
        &self.warnings
    }

    pub(crate) fn build(
        mut network: Network,
        question: &Question,
        options: &Options,
        budget: &Budget,
        warnings: Vec<String>,
    ) -> Result<Product> {
        let relevance = Relevance::of(&mut network, question)?;
        let liveness = Liveness::of(&network, question, &relevance);
        let setting =
            Setting { network: &network, question, relevance: &relevance, liveness: &liveness };
        let mut graph = graph::Graph::new(setting, options, budget)?;
        let reached =
            tracing::info_span!("explore").in_scope(|| explore::explore(&mut graph, budget))?;
        let _span = tracing::info_span!("flatten").entered();
        let games = match reached.cutoff {
            None => Games::Whole(flatten::flatten(&mut graph, &reached, FinalWeight::PosInf)?),
            Some(cutoff) => {
                let floor = match weights_are_never_negative(&network, question, &relevance) {
                    true => FinalWeight::constant(0),
                    false => FinalWeight::NegInf,
                };
                let lower = flatten::flatten(&mut graph, &reached, floor)?;
                let upper = flatten::flatten(&mut graph, &reached, FinalWeight::PosInf)?;
                Games::Partial { lower, upper, cutoff }
            }
        };
        Ok(Product { games, warnings })
    }
}

/// All that stays the same during an exploration.
#[derive(Clone, Copy)]
struct Setting<'a> {
    network: &'a Network,
    question: &'a Question,
    relevance: &'a Relevance,
    liveness: &'a Liveness,
}
