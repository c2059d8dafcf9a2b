//! The whole analysis of a game, and views of its parts.

use std::collections::HashSet;
use std::num::NonZeroU32;

use wtg_budget::Budget;
use wtg_corner::{CornerError, CornerGraph, Obstacle};
use wtg_model::{Game, Guard, LocationId};
use wtg_num::Rational;
use wtg_regions::{NodeId, RegionGame, Start, StepId, StepKind, Transition};

use crate::classes::Classes;
use crate::infinite::infinite_values;
use crate::partition::{self, Pace, Partition};
use crate::{Class, Finiteness, Sign, Witness};

/// The class, the kernels and the infinite values of the part of a game that a start reaches.
#[derive(Clone, Debug)]
pub struct Analysis {
    graph: CornerGraph,
    components: Partition,
    cycles: Classes,
    obstacle: Option<Obstacle>,
    values: Vec<Finiteness>,
}

impl Analysis {
    /// A limit on region states under which an analysis takes about a gigabyte.
    pub const DEFAULT_LIMIT: usize = RegionGame::DEFAULT_LIMIT;

    /// Analyses the region game of unit regions, if it has at most `limit` states. It takes time
    /// polynomial in that game, and nearly linear on most.
    ///
    /// An [`Obstacle`] is no error: the analysis then gives fewer verdicts.
    pub fn new(
        game: &Game,
        start: Start,
        limit: usize,
        budget: &Budget,
    ) -> Result<Analysis, CornerError> {
        let graph =
            CornerGraph::new(RegionGame::explore(game, start, NonZeroU32::MIN, limit, budget)?)?;
        let (regions, pace) = (graph.regions(), &mut Pace::new(budget));
        let span = tracing::debug_span!("classes", corners = graph.vertex_count()).entered();
        let order = partition::components(regions, |_| true, pace)?;
        let components = Partition::new(order.clone());
        let cycles = Classes::decide(&graph, &components, pace)?;
        drop(span);

        let _span = tracing::debug_span!("infinite values").entered();
        let obstacle = Obstacle::find(regions);
        let mut values = vec![Finiteness::Unknown; order.len()];
        if obstacle.is_none() {
            let falls = |component: usize| {
                cycles.signs[component] == Some(Sign::NonPositive)
                    && cycles.classes[component] != Some(Class::General)
            };
            let drains = |step| {
                !cycles.kernels.has(step)
                    && components.group_of(regions.ends(step).0).is_some_and(falls)
            };
            let drains = (0..components.len()).any(falls).then_some(drains);
            values = infinite_values(regions, (&components, &order), drains, pace)?;
        }
        if cycles.classes.contains(&Some(Class::General)) {
            let is_open = |node: &NodeId| regions.successors(*node).next().is_some();
            for node in regions.graph().node_indices().filter(is_open) {
                if values[node.index()] == Finiteness::Finite {
                    values[node.index()] = Finiteness::BelowPosInf;
                }
            }
        }
        Ok(Analysis { graph, components, cycles, obstacle, values })
    }

    /// The region game.
    pub fn regions(&self) -> &RegionGame {
        self.graph.regions()
    }

    /// Its corner graph.
    pub fn corners(&self) -> &CornerGraph {
        &self.graph
    }

    /// The narrowest class of the game, unless an [obstacle](Analysis::obstacle) hides the weights
    /// of its cycles. A class guarantees nothing while there is an obstacle.
    pub fn class(&self) -> Option<Class> {
        if self.regions().undecided_edge().is_some() {
            return None;
        }
        let classes = &self.cycles.classes;
        let widest = classes.iter().flatten().copied().max().unwrap_or(Class::Divergent);
        (widest == Class::General || !classes.contains(&None)).then_some(widest)
    }

    /// Why the game is not almost-divergent, if that is known.
    pub fn witness(&self) -> Option<&Witness> {
        self.cycles.witness.as_ref()
    }

    /// A hypothesis of the theory that the game does not meet.
    pub fn obstacle(&self) -> Option<&Obstacle> {
        self.obstacle.as_ref()
    }

    /// Whether the game has no obstacle and is not general. Then every infinite value is known,
    /// and both schemas approach the others.
    pub fn is_approximable(&self) -> bool {
        self.obstacle.is_none() && self.class() != Some(Class::General)
    }

    /// Whether the value is infinite on the region of a node.
    pub fn finiteness(&self, node: NodeId) -> Finiteness {
        self.values[node.index()]
    }

    /// Each state: its location, its region in the game's own units, and whether its value is
    /// infinite. Together they cover every reachable configuration, whatever the obstacle.
    pub fn states(&self) -> impl ExactSizeIterator<Item = (LocationId, Guard, Finiteness)> {
        let regions = self.regions();
        let states = regions.states().iter();
        states.map(|&s| (regions.node(s).location(), regions.guard(s), self.finiteness(s)))
    }

    /// The strongly connected components that have a cycle. No step leads to a later one.
    pub fn components(&self) -> impl ExactSizeIterator<Item = Component<'_>> {
        (0..self.components.len()).map(|index| Component { analysis: self, index })
    }

    /// The component of a node that is on a cycle.
    pub fn component_of(&self, node: NodeId) -> Option<Component<'_>> {
        Some(Component { analysis: self, index: self.components.group_of(node)? })
    }

    /// The kernels of the components that have a sign.
    pub fn kernels(&self) -> impl ExactSizeIterator<Item = Kernel<'_>> {
        (0..self.cycles.balanced.len()).map(|index| Kernel { analysis: self, index })
    }

    /// The kernel of a node that is in one.
    pub fn kernel_of(&self, node: NodeId) -> Option<Kernel<'_>> {
        Some(Kernel { analysis: self, index: self.cycles.kernels.groups.group_of(node)? })
    }

    /// Whether a step is in a kernel. A transition is in one if all its steps are.
    pub fn is_kernel_step(&self, step: StepId) -> bool {
        self.cycles.kernels.has(step)
    }

    fn at_corners(&self, node: NodeId, by_vertex: &[i64]) -> Vec<Rational> {
        let units = by_vertex[self.graph.vertices(node)].iter();
        units.map(|&units| Rational::from(units) * self.graph.unit()).collect()
    }

    fn states_among<'a>(&'a self, nodes: &'a [NodeId]) -> impl Iterator<Item = NodeId> + 'a {
        nodes.iter().copied().filter(|&node| self.regions().node(node).is_state())
    }
}

/// A strongly connected component of the region game that has a cycle.
#[derive(Clone, Copy, Debug)]
pub struct Component<'a> {
    analysis: &'a Analysis,
    index: usize,
}

impl<'a> Component<'a> {
    /// Its place in [`Analysis::components`].
    pub fn index(self) -> usize {
        self.index
    }

    /// Its states and waiting nodes, in increasing order.
    pub fn nodes(self) -> &'a [NodeId] {
        self.analysis.components.members(self.index)
    }

    /// Its states.
    pub fn states(self) -> impl Iterator<Item = NodeId> + 'a {
        self.analysis.states_among(self.nodes())
    }

    /// Its narrowest class, unless an obstacle hides the weights of its cycles.
    pub fn class(self) -> Option<Class> {
        self.analysis.cycles.classes[self.index]
    }

    /// The sign of its closed corner cycles, if they are known to have one.
    pub fn sign(self) -> Option<Sign> {
        self.analysis.cycles.signs[self.index]
    }

    /// For a node of a non-negative component, a height at each corner. No play in the component
    /// weighs less than the height that it climbs.
    pub fn heights(self, node: NodeId) -> Option<Vec<Rational>> {
        let is_member = self.analysis.components.group_of(node) == Some(self.index);
        (is_member && self.sign() == Some(Sign::NonNegative))
            .then(|| self.analysis.at_corners(node, &self.analysis.cycles.heights))
    }
}

/// A strongly connected set of the steps that lie on closed corner cycles of weight 0.
#[derive(Clone, Copy, Debug)]
pub struct Kernel<'a> {
    analysis: &'a Analysis,
    index: usize,
}

impl<'a> Kernel<'a> {
    /// Its place in [`Analysis::kernels`].
    pub fn index(self) -> usize {
        self.index
    }

    /// Its states and waiting nodes, in increasing order.
    pub fn nodes(self) -> &'a [NodeId] {
        self.analysis.cycles.kernels.groups.members(self.index)
    }

    /// Its states.
    pub fn states(self) -> impl Iterator<Item = NodeId> + 'a {
        self.analysis.states_among(self.nodes())
    }

    /// The transitions from its states that are not in it. They may enter it again.
    pub fn outputs(self) -> impl Iterator<Item = Transition> + 'a {
        let (analysis, regions) = (self.analysis, self.analysis.regions());
        self.states().flat_map(move |state| {
            let (mut inside, mut waiting) = (HashSet::new(), vec![state]);
            while let Some(via) = waiting.pop() {
                for (step, to) in
                    regions.successors(via).filter(|&(s, _)| analysis.is_kernel_step(s))
                {
                    match regions.kind(step) {
                        StepKind::Take(edge) => _ = inside.insert((via, edge)),
                        _ => waiting.push(to),
                    }
                }
            }
            regions.transitions(state).filter(move |t| !inside.contains(&(t.via, t.edge)))
        })
    }

    /// The potential at each corner of one of its nodes, unless the kernel has none. Once it is
    /// [interpolated](wtg_corner::interpolate), every play in the kernel weighs the rise of it.
    pub fn potential(self, node: NodeId) -> Option<Vec<Rational>> {
        let Classes { kernels, balanced, .. } = &self.analysis.cycles;
        (balanced[self.index] && kernels.groups.group_of(node) == Some(self.index))
            .then(|| self.analysis.at_corners(node, &kernels.potentials))
    }
}
