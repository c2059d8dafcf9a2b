//! What the cycles of a weighted timed game weigh, and what follows from that.
//!
//! An [`Analysis`] splits the reachable region game into [`Component`]s, and decides their
//! [`Class`] on the corner graph without enumerating cycles. It finds the [`Kernel`]s, in which a
//! play can stay for free, and the regions whose value is infinite. A game that is not
//! almost-divergent comes with a [`Witness`].
//!
//! ```
//! use wtg_budget::Budget;
//! use wtg_model::{Edge, GameBuilder, Guard, Location, Relation};
//! use wtg_scc::{Analysis, Class, Finiteness, Start};
//!
//! let mut builder = GameBuilder::new();
//! let x = builder.clock("x");
//! let pump = builder.location(Location::min("pump").with_rate(-1));
//! let done = builder.location(Location::target("done"));
//! let tick = Guard::compare(x, Relation::Equal, 1);
//! builder.edge(Edge::new(pump, pump).with_guard(tick.clone()).with_reset(x));
//! builder.edge(Edge::new(pump, done).with_guard(tick));
//! let game = builder.build()?;
//!
//! let start = Start::At(game.initial_configuration());
//! let analysis = Analysis::new(&game, start, Analysis::DEFAULT_LIMIT, &Budget::unlimited())?;
//! assert_eq!(analysis.class(), Some(Class::Divergent));
//! let values: Vec<_> = analysis.states().map(|(location, _, value)| (location, value)).collect();
//! assert_eq!(values, [(pump, Finiteness::NegInf), (done, Finiteness::Finite)]);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod analysis;
mod classes;
mod heights;
mod infinite;
mod open_cycles;
mod partition;
mod potential;
mod witness;

pub use analysis::{Analysis, Component, Kernel};
pub use classes::Class;
pub use heights::Sign;
pub use infinite::Finiteness;
pub use witness::{Cycle, Witness};
pub use wtg_corner::{CornerError, Obstacle};
pub use wtg_regions::Start;
