//! Solves weighted timed games: exactly, or between two proven bounds.
//!
//! A [`Solver`] picks and combines the methods of the other `wtg-*` crates. Its [`Solution`] always
//! has true bounds, says how good they are with a [`Status`], and can be saved and taken up again.
//!
//! ```
//! use wtg::{Solver, Status};
//!
//! let game = wtg::formats::read_wtg(
//!     "clock x
//!      min wait rate 3
//!      max toll rate 1 while x <= 2
//!      target done
//!      wait -> done when x >= 2 cost 1
//!      wait -> toll cost 4
//!      toll -> done",
//! )?;
//! let solution = Solver::new(&game).solve()?;
//! assert_eq!(solution.status(), Status::Exact);
//! assert_eq!(solution.bounds().upper(), &6.into());
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod horizon;
mod monitor;
mod regions;
mod saved;
mod solution;
mod solver;
mod static_schema;
mod strategies;
mod symbolic;

pub use monitor::{Monitor, Phase};
pub use saved::{LoadError, SaveError};
pub use solution::{Solution, Statistics, Status, StopReason};
pub use solver::{Method, SolveError, Solver};
pub use strategies::{StrategyError, Synthesis};
pub use wtg_budget::{Budget, Exhausted};
pub use wtg_num::{Extended, Rational};
pub use wtg_valiter::{Bounds, Keep, Values};
pub use {wtg_formats as formats, wtg_model as model, wtg_pwl as pwl, wtg_strategy as strategy};

#[cfg(doctest)]
#[doc = include_str!("../../../docs/library.md")]
struct Manual;
