//! Bounds on a kernel, from a finite game on its 1/N-regions, here called *cells*.
//!
//! Adding the potential to every value makes each move in a kernel free. If the cost of leaving
//! plus the potential is then rounded to a constant on each cell, the value is constant on each cell
//! too: it is the least level at which Min can force an exit.

mod cells;
mod game;
mod raster;
mod rounded;
mod solver;

pub(crate) use game::CellGame;
pub(crate) use rounded::Rounded;
pub(crate) use solver::{CellGames, KernelSolver};

/// Values on cells are whole numbers of a small quantum. This one is `+inf`, and its negation `-inf`.
const INFINITY: i64 = i64::MAX;
