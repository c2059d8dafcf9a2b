//! Edges between locations.

use wtg_num::Rational;

use crate::{ClockId, Guard, LocationId, Player};

/// A clock that an edge sets to a constant.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Reset {
    /// The clock.
    pub clock: ClockId,
    /// Its value after the edge, which is not negative and is usually 0.
    pub value: Rational,
}

/// An edge. Unless set, it is always enabled, resets nothing and costs 0.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Edge {
    source: LocationId,
    destination: LocationId,
    pub(crate) player: Option<Player>,
    guard: Guard,
    resets: Vec<Reset>,
    cost: Rational,
    label: Option<Box<str>>,
}

impl Edge {
    /// An edge that belongs to the owner of its source.
    pub fn new(source: LocationId, destination: LocationId) -> Edge {
        Edge {
            source,
            destination,
            player: None,
            guard: Guard::default(),
            resets: Vec::new(),
            cost: Rational::ZERO,
            label: None,
        }
    }

    /// Sets who may take it. An edge that leaves a `both` location needs this.
    #[must_use]
    pub fn with_player(mut self, player: Player) -> Edge {
        self.player = Some(player);
        self
    }

    /// Sets the condition that must hold after the delay.
    #[must_use]
    pub fn with_guard(mut self, guard: Guard) -> Edge {
        self.guard = guard;
        self
    }

    /// Also resets `clock` to 0.
    #[must_use]
    pub fn with_reset(self, clock: ClockId) -> Edge {
        self.with_reset_to(clock, Rational::ZERO)
    }

    /// Also sets `clock` to `value`, in place of any earlier reset of that clock.
    #[must_use]
    pub fn with_reset_to(mut self, clock: ClockId, value: impl Into<Rational>) -> Edge {
        let reset = Reset { clock, value: value.into() };
        match self.resets.binary_search_by_key(&clock, |reset| reset.clock) {
            Ok(place) => self.resets[place] = reset,
            Err(place) => {
                self.resets.reserve_exact(1);
                self.resets.insert(place, reset);
            }
        }
        self
    }

    /// Sets the weight of taking it.
    #[must_use]
    pub fn with_cost(mut self, cost: impl Into<Rational>) -> Edge {
        self.cost = cost.into();
        self
    }

    /// Sets a name to show in output.
    #[must_use]
    pub fn with_label(mut self, label: impl Into<String>) -> Edge {
        self.label = Some(label.into().into());
        self
    }

    /// The location that it leaves.
    #[inline]
    pub fn source(&self) -> LocationId {
        self.source
    }

    /// The location that it enters.
    #[inline]
    pub fn destination(&self) -> LocationId {
        self.destination
    }

    /// Who may take it. Building the game settles this; until then it is Min unless set.
    #[inline]
    pub fn player(&self) -> Player {
        self.player.unwrap_or(Player::Min)
    }

    /// The condition that must hold after the delay.
    #[inline]
    pub fn guard(&self) -> &Guard {
        &self.guard
    }

    /// The clocks that it sets, in the order of the clocks and each at most once.
    #[inline]
    pub fn resets(&self) -> &[Reset] {
        &self.resets
    }

    /// The value that it gives `clock`, unless it keeps that clock.
    #[inline]
    pub fn reset_of(&self, clock: ClockId) -> Option<&Rational> {
        self.resets.iter().find(|reset| reset.clock == clock).map(|reset| &reset.value)
    }

    /// The weight of taking it.
    #[inline]
    pub fn cost(&self) -> &Rational {
        &self.cost
    }

    /// The name to show in output, if it has one.
    pub fn label(&self) -> Option<&str> {
        self.label.as_deref()
    }
}
