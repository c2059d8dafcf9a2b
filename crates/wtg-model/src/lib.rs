//! Weighted timed games: how to build one, and what a move in it is.
//!
//! Min wants to reach a target cheaply, and Max opposes her. A [`Move`] is a delay and then an
//! [`Edge`]; it weighs the location's rate times the delay, plus the edge's cost. A play that
//! enters a target ends and adds its [`FinalWeight`]. Any other play weighs `+inf`.
//!
//! ```
//! use wtg_model::{Edge, GameBuilder, Guard, Location, Move, Relation};
//!
//! let mut builder = GameBuilder::new();
//! let x = builder.clock("x");
//! let wait = builder.location(Location::min("wait").with_rate(3));
//! let done = builder.location(Location::target("done"));
//! let late = Guard::compare(x, Relation::AtLeast, 2);
//! let leave = builder.edge(Edge::new(wait, done).with_guard(late).with_cost(1));
//! let game = builder.build()?;
//!
//! let (_, weight) = game.apply(&game.initial_configuration(), &Move::new(2, leave))?;
//! assert_eq!(weight, 7.into());
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod builder;
mod edge;
mod final_weight;
mod game;
mod guard;
mod ids;
mod location;
mod moves;

pub use builder::{GameBuilder, ModelError};
pub use edge::{Edge, Reset};
pub use final_weight::FinalWeight;
pub use game::Game;
pub use guard::{ClockConstraint, Guard, Relation};
pub use ids::{ClockId, EdgeId, LocationId};
pub use location::{Location, LocationKind, Player};
pub use moves::{Configuration, Delays, IllegalMove, Move};
pub use wtg_num::{Extended, Rational};
