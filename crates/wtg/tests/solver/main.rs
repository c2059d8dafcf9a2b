//! The solver as its users call it.

mod fixtures;
mod games;
mod one_step;
mod proofs;
mod properties;
mod saving;
mod strategies;
