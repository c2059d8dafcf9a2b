//! The `.wtg` format.

mod clauses;
mod expression;
pub(crate) mod lexer;
mod statement;
mod write;

pub use statement::read_wtg;
pub use write::to_wtg;
