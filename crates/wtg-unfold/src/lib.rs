//! The static schema: bounds within any epsilon, for every game in one of the three classes.
//!
//! The [`SemiUnfolding`] is a finite tree with the value of the game, in which only kernels keep
//! their cycles. The [`StaticSchema`] evaluates it from the leaves up without building it, and
//! gives an [`Approximation`]. [`Constants`] has the depth and granularity that the proofs ask for.
//!
//! ```
//! use wtg_budget::Budget;
//! use wtg_model::{Extended, Rational};
//! use wtg_scc::{Analysis, Start};
//! use wtg_unfold::StaticSchema;
//!
//! // Min gains by ever smaller steps, so value iteration never stops. The value is 1/3.
//! let game = wtg_formats::read_wtg(
//!     "clock x, y
//!      min walk
//!      max judge urgent
//!      target caught cost x + y
//!      target stopped cost 1 - 2*x
//!      walk -> judge when x <= 1
//!      judge -> caught
//!      judge -> walk reset y
//!      walk -> stopped when y == 0 and x <= 1",
//! )?;
//! let (start, budget) = (game.initial_configuration(), Budget::unlimited());
//! let analysis = Analysis::new(&game, Start::At(start.clone()), 1000, &budget)?;
//! let approximation = StaticSchema::new(&analysis)?.epsilon(Rational::new(1, 20)).solve(&budget);
//!
//! let (lower, upper) = approximation.at(&start).expect("the start is reachable");
//! assert!((&lower..=&upper).contains(&&Extended::from(Rational::new(1, 3))));
//! assert!(upper <= lower + &Rational::new(1, 20));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod constants;
mod error;
mod estimate;
mod kernel;
mod round;
mod schedule;
mod schema;
mod sweep;
mod tree;
mod tree_value;

pub use constants::{Constants, Iterations};
pub use error::{Inapplicable, Shortfall};
pub use schema::{Approximation, StaticSchema};
pub use tree::{Label, SemiUnfolding, TreeNode};
