//! Finds the states that can be reached and the steps that can fire, with zones.
//!
//! Too many of either leave the value unchanged, so the search merges the zones of a state once
//! they are many. An error must be real, so one that a coarse search meets is looked for again.

use std::collections::VecDeque;

use fixedbitset::FixedBitSet;

use wtg_regions::{Bound, Zone};

use super::delays::delays;
use super::extrapolation::Extrapolation;
use super::graph::{Expansion, Graph, Outcome, Step};
use crate::error::{Error, Result};

/// A coarse search merges the zones of a state when they are more than this.
const ZONES_BEFORE_MERGING: usize = 16;
/// A state that has got this many zones has their hull widened each time that it grows.
const ZONES_BEFORE_WIDENING: usize = 256;
/// An exact search gives up on a state that has more zones than this at once.
const ZONES_OF_A_STATE: usize = 4096;
/// The limit on states also counts one state for this many bounds in zones, and in an exact search
/// for this many zones that were ever added.
const BOUNDS_PER_STATE: usize = 256;
const ZONES_PER_STATE: usize = 4;

/// What is known of a state in which a play can be.
#[derive(Default)]
pub(super) struct Node {
    pub(super) expansion: Expansion,
    /// The steps that can fire.
    pub(super) fires: FixedBitSet,
    /// They cover the valuations at which the play is here and has not ended. Each comes with
    /// whether its steps are still to be tried.
    zones: Vec<(Zone, bool)>,
    zones_added: usize,
    merged: bool,
    queued: bool,
}

impl Node {
    pub(super) fn hull(&self) -> Option<Zone> {
        self.zones.iter().map(|(zone, _)| zone.clone()).reduce(|mut hull, zone| {
            hull.join(&zone);
            hull
        })
    }
}

pub(super) struct Reached {
    /// By state.
    pub(super) nodes: Vec<Option<Box<Node>>>,
    /// Whether the search ended. If not, the nodes have their expansions and nothing else of use.
    pub(super) complete: bool,
}

/// Why a search ends early.
enum Stop {
    /// The limit on states is reached.
    Full,
    /// A step to this fault fires.
    Fault(u32),
    Error(Error),
}

impl From<Error> for Stop {
    fn from(error: Error) -> Stop {
        Stop::Error(error)
    }
}

struct Search<'g, 'a> {
    graph: &'g mut Graph<'a>,
    nodes: Vec<Option<Box<Node>>>,
    queue: VecDeque<usize>,
    extrapolation: Extrapolation,
    exact: bool,
    merged: bool,
    bounds_held: usize,
    zones_added: usize,
}

pub(super) fn explore(graph: &mut Graph) -> Result<Reached> {
    let mut search = Search::new(graph);
    loop {
        let stop = search.run().err();
        tracing::info!(
            states = search.graph.states.len(),
            zones = search.zones_added,
            search.exact,
            "explored"
        );
        match stop {
            Some(Stop::Error(error)) => return Err(error),
            Some(Stop::Fault(fault)) if search.is_precise() => {
                return Err(search.graph.faults[fault as usize].clone());
            }
            Some(Stop::Fault(_)) => search.restart_exactly(),
            _ => return Ok(Reached { nodes: search.nodes, complete: stop.is_none() }),
        }
    }
}

impl<'g, 'a> Search<'g, 'a> {
    fn new(graph: &'g mut Graph<'a>) -> Search<'g, 'a> {
        let setting = graph.setting;
        let mut extrapolation = Extrapolation::new(setting.relevance.clocks.len());
        let guards =
            setting.network.edges.iter().flat_map(|edge| &edge.guard).map(|guard| &guard.content);
        for formula in guards.chain(setting.network.invariants()) {
            graph.atoms(formula).into_iter().for_each(|atom| extrapolation.note(atom));
        }
        for predicate in [&setting.question.goal, &setting.question.unsafe_] {
            graph
                .atoms(&predicate.content)
                .into_iter()
                .for_each(|atom| extrapolation.note_both_ways(atom));
        }
        extrapolation.grew = false;
        let (nodes, queue) = (Vec::new(), VecDeque::new());
        Search {
            graph,
            nodes,
            queue,
            extrapolation,
            exact: false,
            merged: false,
            bounds_held: 0,
            zones_added: 0,
        }
    }

    /// Whether every step that has fired can fire in the network.
    fn is_precise(&self) -> bool {
        !self.merged
            && !self.extrapolation.grew
            && (self.exact || !self.extrapolation.has_diagonals)
    }

    fn restart_exactly(&mut self) {
        for node in self.nodes.iter_mut().flatten() {
            let expansion = std::mem::take(&mut node.expansion);
            let fires = FixedBitSet::with_capacity(expansion.steps.len());
            **node = Node { expansion, fires, ..Node::default() };
        }
        self.queue.clear();
        (self.exact, self.merged, self.extrapolation.grew) = (true, false, false);
        (self.bounds_held, self.zones_added) = (0, 0);
    }

    fn node(&mut self, state: usize) -> &mut Node {
        self.nodes[state].as_mut().expect("a state that was entered")
    }

    fn run(&mut self) -> std::result::Result<(), Stop> {
        let clocks = self.graph.timing(0).frame.0.len();
        self.enter(self.graph.arrival(0).outcome, Zone::zero(clocks))?;
        while let Some(state) = self.queue.pop_front() {
            let node = self.node(state);
            node.queued = false;
            let waiting = node
                .zones
                .iter_mut()
                .filter_map(|(zone, waits)| std::mem::take(waits).then(|| zone.clone()));
            for zone in waiting.collect::<Vec<Zone>>() {
                for number in 0..self.node(state).expansion.steps.len() {
                    self.graph.budget.check().map_err(Error::from)?;
                    let step = self.node(state).expansion.steps[number];
                    if let Some(after) = self.successor(state, &zone, step) {
                        self.node(state).fires.insert(number);
                        self.enter(step.outcome, after)?;
                    }
                }
            }
        }
        Ok(())
    }

    fn successor(&self, state: usize, zone: &Zone, step: Step) -> Option<Zone> {
        let (frame, resets) = (&self.graph.timing(state).frame, &self.graph.resets[step.resets]);
        let zone = frame.restrict(zone.clone(), &self.graph.guards[step.guard])?;
        let Outcome::State(next) = step.outcome else { return Some(zone) };
        let next = &self.graph.timing(next as usize).frame;
        if resets.is_empty() && next == frame {
            return Some(zone);
        }
        // A clock that becomes live is one that the step sets.
        let mut zone =
            zone.select(&next.0.iter().map(|&clock| frame.position(clock)).collect::<Vec<_>>());
        for &(clock, value) in resets {
            zone.reset(next.position(clock)?, value);
        }
        Some(zone)
    }

    fn enter(&mut self, outcome: Outcome, zone: Zone) -> std::result::Result<(), Stop> {
        let state = match outcome {
            Outcome::Won | Outcome::Lost => return Ok(()),
            Outcome::Fault(fault) => return Err(Stop::Fault(fault)),
            Outcome::State(state) => state as usize,
        };
        if self.nodes.get(state).is_none_or(Option::is_none) {
            self.expand(state)?;
        }
        let urgent = self.node(state).expansion.urgent;
        for zone in delays(zone, self.graph.timing(state), urgent, self.graph.budget)? {
            self.add(state, zone)?;
        }
        Ok(())
    }

    fn expand(&mut self, state: usize) -> std::result::Result<(), Stop> {
        if self.graph.is_full() {
            return Err(Stop::Full);
        }
        let expansion = self.graph.expand(state)?;
        // The end of the budget makes evaluations fail, and then the expansion is not to be trusted.
        self.graph.budget.check().map_err(Error::from)?;
        let timing = self.graph.timing(state);
        let guards = expansion.steps.iter().map(|step| &self.graph.guards[step.guard]);
        for conjunction in guards.chain([&timing.invariant]) {
            conjunction.atoms().iter().for_each(|&atom| self.extrapolation.note(atom));
        }
        for conjunction in timing.won.iter().chain(&timing.lost) {
            conjunction.atoms().iter().for_each(|&atom| self.extrapolation.note_both_ways(atom));
        }
        self.nodes.resize_with(self.graph.states.len(), || None);
        let fires = FixedBitSet::with_capacity(expansion.steps.len());
        self.nodes[state] = Some(Box::new(Node { expansion, fires, ..Node::default() }));
        Ok(())
    }

    fn add(&mut self, state: usize, mut zone: Zone) -> std::result::Result<(), Stop> {
        let timing = self.graph.timing(state);
        let Some(node) = &mut self.nodes[state] else { return Ok(()) };
        if node.zones.iter().any(|(known, _)| known.includes(&zone)) {
            return Ok(());
        }
        if !(self.exact && self.extrapolation.has_diagonals) {
            self.extrapolation.apply(&mut zone, &timing.frame);
        }
        let (held, size) = (node.zones.len(), (zone.clocks() + 1).pow(2));
        node.zones.retain(|(known, _)| !zone.includes(known));
        node.zones_added += 1;
        node.merged |= !self.exact
            && (node.zones.len() >= ZONES_BEFORE_MERGING
                || node.zones_added > ZONES_BEFORE_WIDENING);
        if node.merged {
            self.merged = true;
            let hull = node.hull();
            node.zones.clear();
            if let Some(hull) = &hull {
                zone.join(hull);
            }
            if node.zones_added > ZONES_BEFORE_WIDENING {
                // Bounds then only grow, and one that does is gone for good.
                let stays = |plus, minus, bound| {
                    hull.as_ref().is_some_and(|h| h.bound(plus, minus) == bound)
                };
                zone.loosen(
                    |plus, minus, bound| {
                        if stays(plus, minus, bound) { bound } else { Bound::NONE }
                    },
                );
            }
        }
        node.zones.extend(timing.frame.restrict(zone, &timing.invariant).map(|zone| (zone, true)));
        if !std::mem::replace(&mut node.queued, true) {
            self.queue.push_back(state);
        }
        self.bounds_held = self.bounds_held + node.zones.len() * size - held * size;
        self.zones_added += 1;
        let searched = if self.exact { self.zones_added / ZONES_PER_STATE } else { 0 };
        if node.zones.len() > ZONES_OF_A_STATE
            || searched.max(self.bounds_held / BOUNDS_PER_STATE) > self.graph.max_states
        {
            return Err(Stop::Full);
        }
        Ok(())
    }
}
