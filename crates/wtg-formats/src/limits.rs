//! The sizes beyond which the readers refuse a text.

/// The most clocks in a game.
pub const CLOCKS: usize = 1000;

/// The most digits in a numerator or a denominator, whether written out or computed.
pub const DIGITS: usize = 1000;

/// The deepest nesting of `min`, `max`, `if` and parentheses.
pub const NESTING: usize = 256;
