//! The validated game.

use std::sync::Arc;

use wtg_num::Rational;

use crate::{
    ClockConstraint, ClockId, Configuration, Edge, EdgeId, FinalWeight, Guard, Location, LocationId,
};

/// A valid weighted timed game, made by a [`GameBuilder`](crate::GameBuilder).
///
/// It cannot change, and clones share their data. Methods that take an id panic on one that is
/// out of this game's range.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Game(Arc<Parts>);

#[derive(Debug, PartialEq, Eq)]
struct Parts {
    clocks: Vec<String>,
    locations: Vec<Location>,
    edges: Vec<Edge>,
    initial: LocationId,
    outgoing: Adjacency,
    incoming: Adjacency,
}

/// The edges at location `l` are `edges[starts[l]..starts[l + 1]]`, in increasing order.
#[derive(Debug, PartialEq, Eq)]
struct Adjacency {
    starts: Vec<usize>,
    edges: Vec<EdgeId>,
}

impl Adjacency {
    fn new(locations: usize, edges: &[Edge], end: fn(&Edge) -> LocationId) -> Adjacency {
        let mut starts = vec![0; locations + 1];
        edges.iter().for_each(|edge| starts[end(edge).index()] += 1);
        for l in 1..=locations {
            starts[l] += starts[l - 1];
        }
        let mut sorted = vec![EdgeId::new(0); edges.len()];
        for (index, edge) in edges.iter().enumerate().rev() {
            let start = &mut starts[end(edge).index()];
            *start -= 1;
            sorted[*start] = EdgeId::new(index);
        }
        Adjacency { starts, edges: sorted }
    }

    #[inline]
    fn at(&self, location: LocationId) -> &[EdgeId] {
        &self.edges[self.starts[location.index()]..self.starts[location.index() + 1]]
    }
}

impl Game {
    pub(crate) fn new(
        clocks: Vec<String>,
        locations: Vec<Location>,
        edges: Vec<Edge>,
        initial: LocationId,
    ) -> Game {
        let outgoing = Adjacency::new(locations.len(), &edges, Edge::source);
        let incoming = Adjacency::new(locations.len(), &edges, Edge::destination);
        Game(Arc::new(Parts { clocks, locations, edges, initial, outgoing, incoming }))
    }

    /// The names of the clocks, by [`ClockId::index`].
    #[inline]
    pub fn clocks(&self) -> &[String] {
        &self.0.clocks
    }

    /// The locations, by [`LocationId::index`]. There is at least one.
    #[inline]
    pub fn locations(&self) -> &[Location] {
        &self.0.locations
    }

    /// The ids of all locations, in order.
    pub fn location_ids(&self) -> impl ExactSizeIterator<Item = LocationId> + Clone + use<> {
        (0..self.0.locations.len()).map(LocationId::new)
    }

    /// The edges, by [`EdgeId::index`].
    #[inline]
    pub fn edges(&self) -> &[Edge] {
        &self.0.edges
    }

    /// One location.
    #[inline]
    pub fn location(&self, id: LocationId) -> &Location {
        &self.0.locations[id.index()]
    }

    /// One edge.
    #[inline]
    pub fn edge(&self, id: EdgeId) -> &Edge {
        &self.0.edges[id.index()]
    }

    /// The edges that leave a location, in order.
    #[inline]
    pub fn outgoing(&self, location: LocationId) -> &[EdgeId] {
        self.0.outgoing.at(location)
    }

    /// The edges that enter a location, in order.
    #[inline]
    pub fn incoming(&self, location: LocationId) -> &[EdgeId] {
        self.0.incoming.at(location)
    }

    /// The location in which plays start.
    pub fn initial(&self) -> LocationId {
        self.0.initial
    }

    /// The initial location with every clock at 0. It need not satisfy the invariant.
    pub fn initial_configuration(&self) -> Configuration {
        let valuation = vec![Rational::ZERO; self.0.clocks.len()];
        Configuration { location: self.0.initial, valuation }
    }

    /// The location with this name, by linear search.
    pub fn find_location(&self, name: &str) -> Option<LocationId> {
        self.0.locations.iter().position(|l| l.name() == name).map(LocationId::new)
    }

    /// The clock with this name.
    pub fn find_clock(&self, name: &str) -> Option<ClockId> {
        self.0.clocks.iter().position(|clock| clock == name).map(ClockId::new)
    }

    /// Every invariant, every guard of an edge, and every condition in a final weight.
    pub fn guards(&self) -> impl Iterator<Item = &Guard> {
        let weights = self.locations().iter().filter_map(Location::final_weight);
        let conditions = weights.flat_map(FinalWeight::parts).filter_map(|part| match part {
            FinalWeight::If(guard, ..) => Some(guard),
            _ => None,
        });
        let invariants = self.locations().iter().map(Location::invariant);
        invariants.chain(self.edges().iter().map(Edge::guard)).chain(conditions)
    }

    /// All that must hold, after the delay, to take an edge: the invariant of its source, its
    /// guard, and the invariant of its destination read through the resets.
    ///
    /// A constraint may read no clock at all, and then holds always or never.
    pub fn enabling(&self, edge: EdgeId) -> impl Iterator<Item = ClockConstraint> {
        let edge = self.edge(edge);
        let invariant = |location| self.location(location).invariant().constraints();
        let before = invariant(edge.source()).iter().chain(edge.guard().constraints()).cloned();
        before.chain(invariant(edge.destination()).iter().map(|constraint| {
            let mut constraint = constraint.clone();
            if let Some(value) = constraint.plus.and_then(|clock| edge.reset_of(clock)) {
                constraint.plus = None;
                constraint.bound -= value;
            }
            if let Some(value) = constraint.minus.and_then(|clock| edge.reset_of(clock)) {
                constraint.minus = None;
                constraint.bound += value;
            }
            constraint
        }))
    }
}
