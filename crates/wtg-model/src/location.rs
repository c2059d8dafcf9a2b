//! Locations and their owners.

use std::fmt;

use wtg_num::Rational;

use crate::{FinalWeight, Guard};

/// One of the two players. It prints as `min` or `max`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Player {
    /// The controller, who wants to reach a target cheaply.
    Min,
    /// The adversary.
    Max,
}

/// Who moves in a location. It prints as `min`, `max`, `both` or `target`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum LocationKind {
    /// Min must move if she can.
    Min,
    /// Max must move if he can.
    Max,
    /// Min proposes a move. Max lets it happen, or takes an edge of his own no later than it.
    Both,
    /// The play ends.
    Target,
}

/// A location. Unless set, its rate and final weight are 0, and time may pass for ever.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Location {
    name: String,
    kind: LocationKind,
    rate: Rational,
    invariant: Guard,
    urgent: bool,
    final_weight: Option<Box<FinalWeight>>,
}

impl Location {
    /// A location of any kind.
    pub fn new(name: impl Into<String>, kind: LocationKind) -> Location {
        Location {
            name: name.into(),
            kind,
            rate: Rational::ZERO,
            invariant: Guard::default(),
            urgent: false,
            final_weight: (kind == LocationKind::Target).then(|| FinalWeight::constant(0).into()),
        }
    }

    /// A location of Min.
    pub fn min(name: impl Into<String>) -> Location {
        Location::new(name, LocationKind::Min)
    }

    /// A location of Max.
    pub fn max(name: impl Into<String>) -> Location {
        Location::new(name, LocationKind::Max)
    }

    /// A location in which both players have edges.
    pub fn both(name: impl Into<String>) -> Location {
        Location::new(name, LocationKind::Both)
    }

    /// A target.
    pub fn target(name: impl Into<String>) -> Location {
        Location::new(name, LocationKind::Target)
    }

    /// Sets the weight of one unit of time spent here.
    #[must_use]
    pub fn with_rate(mut self, rate: impl Into<Rational>) -> Location {
        self.rate = rate.into();
        self
    }

    /// Sets the condition that holds on entry and throughout every delay.
    #[must_use]
    pub fn with_invariant(mut self, invariant: Guard) -> Location {
        self.invariant = invariant;
        self
    }

    /// Sets whether every delay here must be 0.
    #[must_use]
    pub fn with_urgency(mut self, urgent: bool) -> Location {
        self.urgent = urgent;
        self
    }

    /// Sets the final weight of a target.
    #[must_use]
    pub fn with_final_weight(mut self, weight: FinalWeight) -> Location {
        self.final_weight = Some(Box::new(weight));
        self
    }

    /// The name, which is unique in a game.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// Who moves here.
    #[inline]
    pub fn kind(&self) -> LocationKind {
        self.kind
    }

    /// The weight of one unit of time spent here.
    #[inline]
    pub fn rate(&self) -> &Rational {
        &self.rate
    }

    /// The condition that holds on entry and throughout every delay.
    #[inline]
    pub fn invariant(&self) -> &Guard {
        &self.invariant
    }

    /// Whether every delay here must be 0.
    #[inline]
    pub fn is_urgent(&self) -> bool {
        self.urgent
    }

    /// The final weight. In a game, the targets have one and no other location does.
    #[inline]
    pub fn final_weight(&self) -> Option<&FinalWeight> {
        self.final_weight.as_deref()
    }
}

impl fmt::Display for Player {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Player::Min => "min",
            Player::Max => "max",
        })
    }
}

impl fmt::Display for LocationKind {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            LocationKind::Min => "min",
            LocationKind::Max => "max",
            LocationKind::Both => "both",
            LocationKind::Target => "target",
        })
    }
}
