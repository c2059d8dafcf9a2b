//! Why the static schema does not apply, or stopped short.

use wtg_budget::Exhausted;
use wtg_scc::{Analysis, Class, Obstacle, Witness};

/// Why a game has no semi-unfolding.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Inapplicable {
    /// The game is in none of the three classes.
    #[error("the game is general: {0}")]
    General(Box<Witness>),
    /// Regions and corners do not describe the game.
    #[error("regions do not describe the game: {0}")]
    Obstacle(Obstacle),
}

impl Inapplicable {
    pub(crate) fn check(analysis: &Analysis) -> Result<(), Inapplicable> {
        let witness = analysis.witness().filter(|_| analysis.class() == Some(Class::General));
        match (witness, analysis.obstacle()) {
            (Some(witness), _) => Err(Inapplicable::General(Box::new(witness.clone()))),
            (_, Some(obstacle)) => Err(Inapplicable::Obstacle(obstacle.clone())),
            _ => Ok(()),
        }
    }
}

/// Why the bounds are further apart than was asked.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Shortfall {
    /// The budget ran out.
    #[error(transparent)]
    Exhausted(#[from] Exhausted),
    /// The granularity or the stop count that was set allows no better.
    #[error("the granularity or the stop count is too low")]
    TooCoarse,
    /// A finer granularity would give a kernel more cells than its limit.
    #[error("a kernel would need more cells than its limit")]
    TooManyCells,
}
