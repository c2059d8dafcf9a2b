//! Finite abstractions of clock valuations.

mod zone;

pub use zone::{Bound, Zone};
