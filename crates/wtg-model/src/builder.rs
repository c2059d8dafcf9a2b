//! Assembles a game and validates it.

use rustc_hash::FxHashSet;

use crate::{ClockId, Edge, EdgeId, FinalWeight, Game, Location, LocationId, LocationKind, Player};

/// Final weights are evaluated by recursion, which this keeps within a thread's stack.
const MAX_NESTING: usize = 256;

/// Why the parts given to a [`GameBuilder`] are not a game.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum ModelError {
    /// There is no location.
    #[error("the game has no location; declare at least one")]
    NoLocation,
    /// Two clocks share this name.
    #[error("clock `{0}` is declared twice")]
    DuplicateClock(String),
    /// Two locations share this name.
    #[error("location `{0}` is declared twice")]
    DuplicateLocation(String),
    /// The initial location is not one of this builder's.
    #[error("the initial location does not belong to this game")]
    UnknownInitial,
    /// A location is not valid.
    #[error("location `{name}` {problem}")]
    Location {
        /// The location.
        location: LocationId,
        /// Its name.
        name: String,
        /// What is wrong with it, in words.
        problem: &'static str,
    },
    /// An edge is not valid.
    #[error("edge {} {problem}", edge.index())]
    Edge {
        /// The edge.
        edge: EdgeId,
        /// What is wrong with it, in words.
        problem: &'static str,
    },
}

/// Collects clocks, locations and edges, numbering each kind from 0, and builds a [`Game`].
#[derive(Clone, Debug, Default)]
pub struct GameBuilder {
    clocks: Vec<String>,
    locations: Vec<Location>,
    edges: Vec<Edge>,
    initial: Option<LocationId>,
}

impl GameBuilder {
    /// A builder with nothing in it.
    pub fn new() -> GameBuilder {
        GameBuilder::default()
    }

    /// Adds a clock.
    pub fn clock(&mut self, name: impl Into<String>) -> ClockId {
        self.clocks.push(name.into());
        ClockId::new(self.clocks.len() - 1)
    }

    /// Adds a location.
    pub fn location(&mut self, location: Location) -> LocationId {
        self.locations.push(location);
        LocationId::new(self.locations.len() - 1)
    }

    /// Adds an edge. Its ends may be added later.
    pub fn edge(&mut self, edge: Edge) -> EdgeId {
        self.edges.push(edge);
        EdgeId::new(self.edges.len() - 1)
    }

    /// Sets the location in which plays start. The default is the first.
    pub fn initial(&mut self, location: LocationId) {
        self.initial = Some(location);
    }

    /// The game, or the first reason why there is none.
    pub fn build(mut self) -> Result<Game, ModelError> {
        if self.locations.is_empty() {
            return Err(ModelError::NoLocation);
        }
        if let Some(name) = repeated(self.clocks.iter().map(String::as_str)) {
            return Err(ModelError::DuplicateClock(name));
        }
        if let Some(name) = repeated(self.locations.iter().map(Location::name)) {
            return Err(ModelError::DuplicateLocation(name));
        }
        let initial = self.initial.unwrap_or(LocationId::new(0));
        if initial.index() >= self.locations.len() {
            return Err(ModelError::UnknownInitial);
        }
        for (index, location) in self.locations.iter().enumerate() {
            self.check_location(location).map_err(|problem| ModelError::Location {
                location: LocationId::new(index),
                name: location.name().to_owned(),
                problem,
            })?;
        }
        for index in 0..self.edges.len() {
            let player = self
                .owner_of(&self.edges[index])
                .map_err(|problem| ModelError::Edge { edge: EdgeId::new(index), problem })?;
            self.edges[index].player = Some(player);
        }
        Ok(Game::new(self.clocks, self.locations, self.edges, initial))
    }

    fn check_clocks(&self, mut used: impl Iterator<Item = ClockId>) -> Result<(), &'static str> {
        if used.all(|clock| clock.index() < self.clocks.len()) {
            Ok(())
        } else {
            Err("uses a clock that does not belong to this game")
        }
    }

    fn check_location(&self, location: &Location) -> Result<(), &'static str> {
        self.check_clocks(location.invariant().clocks())?;
        let Some(weight) = location.final_weight() else { return Ok(()) };
        if location.kind() != LocationKind::Target {
            return Err("has a final weight, which only a target can have");
        }
        if !location.rate().is_zero() || location.is_urgent() {
            return Err("is a target, so it can have neither a rate nor urgency");
        }
        if !location.invariant().constraints().is_empty() {
            return Err("is a target, so it can have no invariant; guard the edges into it");
        }
        weight.nested().try_for_each(|(part, depth)| match part {
            _ if depth > MAX_NESTING => Err("has a final weight nested more than 256 deep"),
            FinalWeight::Affine { terms, .. } => self.check_clocks(terms.iter().map(|t| t.0)),
            FinalWeight::If(guard, ..) => self.check_clocks(guard.clocks()),
            _ => Ok(()),
        })
    }

    /// Who takes the edge, if it is valid.
    fn owner_of(&self, edge: &Edge) -> Result<Player, &'static str> {
        if edge.source().max(edge.destination()).index() >= self.locations.len() {
            return Err("has an end that does not belong to this game");
        }
        self.check_clocks(edge.guard().clocks().chain(edge.resets().iter().map(|r| r.clock)))?;
        if edge.resets().iter().any(|reset| reset.value.sign().is_lt()) {
            return Err("sets a clock to a negative value");
        }
        match (self.locations[edge.source().index()].kind(), edge.player) {
            (LocationKind::Target, _) => Err("leaves a target, where every play ends"),
            (LocationKind::Both, None) => {
                Err("leaves a `both` location, so it needs `by min` or `by max`")
            }
            (LocationKind::Both, Some(player)) => Ok(player),
            (LocationKind::Min, None | Some(Player::Min)) => Ok(Player::Min),
            (LocationKind::Max, None | Some(Player::Max)) => Ok(Player::Max),
            _ => Err("belongs to the player who does not own its source; make the source `both`"),
        }
    }
}

fn repeated<'a>(mut names: impl ExactSizeIterator<Item = &'a str>) -> Option<String> {
    let mut seen = FxHashSet::with_capacity_and_hasher(names.len(), Default::default());
    names.find(|name| !seen.insert(*name)).map(str::to_owned)
}
