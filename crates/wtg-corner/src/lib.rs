//! The corner-point abstraction, in which clocks stand only at the corners of their regions.
//!
//! The [`CornerGraph`] gives the exact range of weights along a path of regions. The
//! [`CornerGame`] on it is a [`FiniteGame`], whose values approach those of a kernel as the regions
//! get finer. An [`Obstacle`] is a feature of a game that corners cannot describe.
//!
//! ```
//! use std::num::NonZeroU32;
//! use wtg_budget::Budget;
//! use wtg_corner::{CornerGame, CornerGraph};
//! use wtg_model::{Edge, GameBuilder, Guard, Location, Relation};
//! use wtg_regions::{RegionGame, Start};
//!
//! let mut builder = GameBuilder::new();
//! let x = builder.clock("x");
//! let wait = builder.location(Location::max("wait").with_rate(3));
//! let done = builder.location(Location::target("done"));
//! builder.edge(Edge::new(wait, done).with_guard(Guard::compare(x, Relation::Less, 2)));
//! let game = builder.build()?;
//!
//! let (start, budget) = (Start::At(game.initial_configuration()), Budget::unlimited());
//! let graph = CornerGraph::new(RegionGame::explore(&game, start, NonZeroU32::MIN, 100, &budget)?)?;
//! let first = graph.regions().states()[0];
//! assert_eq!(CornerGame::solve(&graph, &budget)?.values(first), [6.into()]);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod finite;
mod game;
mod graph;
mod interpolation;
mod obstacle;

pub use finite::FiniteGame;
pub use game::CornerGame;
pub use graph::{CornerEdge, CornerError, CornerGraph};
pub use interpolation::{interpolate, region_polyhedron};
pub use obstacle::Obstacle;
