//! Assembles the flat game from the states in which Min can still hope to win.

use fixedbitset::FixedBitSet;
use rustc_hash::{FxHashMap, FxHashSet};
use wtg_model::{
    ClockId, Edge, FinalWeight, Game, GameBuilder, Guard, Location, LocationId, LocationKind,
    Player,
};

use super::conjunction::Conjunction;
use super::explore::Reached;
use super::graph::{Graph, Outcome};
use super::moves::{Move, Moves, Rules};
use crate::error::{Error, ErrorKind, Result};

/// A location of the flat game.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Vertex {
    State(usize),
    Goal,
    Lost,
    Unexplored,
}

struct Flattener<'g, 'a> {
    graph: &'g mut Graph<'a>,
    reached: &'g Reached,
    /// By state, for those that were entered.
    moves: Vec<Option<Moves>>,
    /// The final weight of leaving the explored states.
    frontier: FinalWeight,
}

pub(super) fn flatten(graph: &mut Graph, reached: &Reached, frontier: FinalWeight) -> Result<Game> {
    let mut expansions = reached.nodes.iter().flatten().map(|node| &node.expansion);
    let negative_weights = frontier == FinalWeight::NegInf
        || expansions.any(|e| e.rate < 0 || e.steps.iter().any(|step| step.cost < 0));
    let rules = Rules { complete: reached.complete, negative_weights };
    let nodes = reached.nodes.iter().enumerate();
    let moves = nodes
        .map(|(state, node)| node.as_ref().map(|node| graph.moves(state, node, rules)).transpose());
    let moves = moves.collect::<Result<_>>()?;
    let mut flattener = Flattener { graph, reached, moves, frontier };
    flattener.drop_hopeless_states();
    flattener.build()
}

impl Flattener<'_, '_> {
    fn vertex(&self, outcome: Outcome) -> Vertex {
        let was_entered =
            |state: u32| self.reached.nodes.get(state as usize).is_some_and(Option::is_some);
        match outcome {
            Outcome::Won => Vertex::Goal,
            Outcome::Lost => Vertex::Lost,
            Outcome::State(state) if was_entered(state) => match self.moves[state as usize] {
                Some(_) => Vertex::State(state as usize),
                None => Vertex::Lost,
            },
            _ if self.frontier == FinalWeight::PosInf => Vertex::Lost,
            _ => Vertex::Unexplored,
        }
    }

    /// Max can let every move of Min happen, so she loses where her own moves lead to no target.
    fn drop_hopeless_states(&mut self) {
        let (mut arrows, mut pending) = (Vec::new(), Vec::new());
        for (state, moves) in self.moves.iter().enumerate() {
            for one in
                moves.iter().flat_map(|moves| &moves.moves).filter(|one| one.player == Player::Min)
            {
                match self.vertex(one.step.outcome) {
                    Vertex::State(next) => arrows.push((next as u32, state as u32)),
                    Vertex::Lost => {}
                    Vertex::Goal | Vertex::Unexplored => pending.push(state as u32),
                }
            }
        }
        arrows.sort_unstable();
        let mut hopeful = FixedBitSet::with_capacity(self.moves.len());
        while let Some(state) = pending.pop() {
            if !hopeful.put(state as usize) {
                let incoming = &arrows[arrows.partition_point(|arrow| arrow.0 < state)..];
                pending.extend(
                    incoming.iter().take_while(|arrow| arrow.0 == state).map(|arrow| arrow.1),
                );
            }
        }
        hopeful.zeroes().for_each(|state| self.moves[state] = None);
    }

    /// The kind of a state's location and its edges, without those that no player has a use for.
    fn edges(&self, state: usize) -> (LocationKind, Vec<(Move, Vertex)>) {
        let Some(Moves { kind, moves }) = &self.moves[state] else {
            return (LocationKind::Min, Vec::new());
        };
        let mut seen = FxHashSet::default();
        let mut edges: Vec<(Move, Vertex)> =
            moves.iter().map(|&one| (one, self.vertex(one.step.outcome))).collect();
        edges.retain(|&(Move { step, player, .. }, to)| {
            let idles = to == Vertex::State(state)
                && step.cost >= 0
                && self.graph.resets[step.resets].is_empty();
            let useless = player == Player::Min
                && (*kind == LocationKind::Max || to == Vertex::Lost || idles);
            !useless && seen.insert((player, step.guard, step.resets, step.cost, to))
        });
        (*kind, edges)
    }

    /// The vertices that edges lead to from the first, and the clocks that they read.
    fn survey(
        &self,
        first: Vertex,
    ) -> (indexmap::IndexSet<Vertex, rustc_hash::FxBuildHasher>, FixedBitSet) {
        let mut vertices = indexmap::IndexSet::from_iter([first]);
        let mut read = FixedBitSet::with_capacity(self.graph.setting.relevance.clocks.len());
        let mut note = |conjunction: &Conjunction| {
            let clocks = conjunction.atoms().iter().flat_map(|atom| [atom.plus, atom.minus]);
            read.extend(clocks.flatten().map(ClockId::index));
        };
        let mut next = 0;
        while let Some(&vertex) = vertices.get_index(next) {
            next += 1;
            let Vertex::State(state) = vertex else { continue };
            note(&self.graph.timing(state).invariant);
            for (one, to) in self.edges(state).1 {
                note(&self.graph.guards[one.step.guard]);
                vertices.insert(to);
            }
        }
        (vertices, read)
    }

    fn build(self) -> Result<Game> {
        let first = match self.graph.arrival(0).outcome {
            Outcome::State(_) if !self.moves.is_empty() => Vertex::State(0),
            outcome => self.vertex(outcome),
        };
        let (vertices, read) = self.survey(first);
        let (mut builder, setting) = (GameBuilder::new(), self.graph.setting);
        for clock in read.ones() {
            builder.clock(setting.network.program.layout.name(setting.relevance.clocks[clock]));
        }
        let rename = |clock: ClockId| ClockId::new(read.count_ones(..clock.index()));
        // Equal guards share their memory.
        let mut guards = FxHashMap::<Conjunction, Guard>::default();
        let mut guard = |conjunction: &Conjunction| {
            let constraints =
                |c: &Conjunction| c.atoms().iter().map(|atom| atom.constraint(rename)).collect();
            guards.entry(conjunction.clone()).or_insert_with_key(constraints).clone()
        };
        for &vertex in &vertices {
            let Vertex::State(state) = vertex else {
                builder.location(self.target(vertex));
                continue;
            };
            self.graph.budget.check()?;
            let (kind, edges) = self.edges(state);
            let mut location = Location::new(self.graph.name(state), kind);
            if let Some(node) = &self.reached.nodes[state] {
                location =
                    location.with_rate(node.expansion.rate).with_urgency(node.expansion.urgent);
            }
            let source = builder
                .location(location.with_invariant(guard(&self.graph.timing(state).invariant)));
            for (one, to) in edges {
                let destination =
                    LocationId::new(vertices.get_index_of(&to).expect("a surveyed vertex"));
                let edge = Edge::new(source, destination)
                    .with_player(one.player)
                    .with_guard(guard(&self.graph.guards[one.step.guard]))
                    .with_cost(one.step.cost)
                    .with_label(self.label(&one));
                let resets = self.graph.resets[one.step.resets]
                    .iter()
                    .filter(|(clock, _)| read[clock.index()]);
                builder.edge(
                    resets.fold(edge, |edge, &(clock, value)| {
                        edge.with_reset_to(rename(clock), value)
                    }),
                );
            }
        }
        builder.build().map_err(|error| Error::new(ErrorKind::Invalid, error.to_string()))
    }

    fn target(&self, vertex: Vertex) -> Location {
        match vertex {
            Vertex::Goal => Location::target("goal"),
            Vertex::Unexplored => {
                Location::target("unexplored").with_final_weight(self.frontier.clone())
            }
            _ => Location::target("lost").with_final_weight(FinalWeight::PosInf),
        }
    }

    /// Such as `Viking1.unsafe -> crossing, Torch.free -> held on take`.
    fn label(&self, one: &Move) -> String {
        let (network, action) = (self.graph.setting.network, &self.graph.actions[one.step.action]);
        if action.edges.is_empty() {
            return "the play ends".to_owned();
        }
        let mut label = if one.forced { "forced: " } else { "" }.to_owned();
        for (number, edge) in action.edges.iter().map(|&edge| &network.edges[edge]).enumerate() {
            let comma = if number == 0 { "" } else { ", " };
            label.extend([comma, &network.processes[edge.process].name, ".", &network.arrow(edge)]);
        }
        if let Some(channel) = action.channel {
            label.extend([" on ", &network.program.layout.name(channel)]);
        }
        label
    }
}
