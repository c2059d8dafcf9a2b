//! Kernels: the steps on closed corner cycles of weight 0, and the potential along them.

use std::collections::HashMap;

use wtg_budget::Exhausted;
use wtg_corner::{CornerEdge, CornerGraph};
use wtg_regions::{NodeId, StepId};

use crate::Sign;
use crate::partition::{Pace, Partition, strong_components};

/// The kernels of the components that have a sign.
#[derive(Clone, Debug)]
pub(crate) struct Kernels {
    pub(crate) groups: Partition,
    /// Whether each step is in a kernel.
    steps: Vec<bool>,
    /// By vertex. In a kernel that has a potential, an edge weighs the rise of it.
    pub(crate) potentials: Vec<i64>,
    /// Whether they are known to hold every cycle on which each step has an edge without slack.
    pub(crate) hold_all_tight_cycles: bool,
}

/// What the corner plays in one kernel weigh.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Balance {
    /// 0 along every cycle of regions.
    Even,
    /// The rise of a potential, which is not level on this state.
    Sloped(NodeId),
    /// No potential gives their weights. This is a state of the kernel.
    Broken(NodeId),
}

impl Kernels {
    /// A closed cycle weighs 0 exactly if none of its edges has slack.
    pub(crate) fn find(
        graph: &CornerGraph,
        components: &Partition,
        signs: &[Option<Sign>],
        heights: &[i64],
        pace: &mut Pace,
    ) -> Result<Kernels, Exhausted> {
        let regions = graph.regions();
        let is_tight = |edge: &CornerEdge, sign: Sign| sign.slack(edge, heights) == 0;
        let sign_at = |node| components.group_of(node).and_then(|component| signs[component]);
        let (mut steps, mut mixed) = (vec![false; regions.graph().edge_count()], Vec::new());
        for step in regions.graph().edge_indices() {
            pace.tick()?;
            let ends = regions.ends(step);
            let Some(sign) = sign_at(ends.0).filter(|_| components.together(ends)) else {
                continue;
            };
            let tally =
                |(any, all), edge| (any | is_tight(&edge, sign), all & is_tight(&edge, sign));
            let (any, all) = graph.edges(step).fold((false, true), tally);
            steps[step.index()] = any;
            mixed.extend((any && !all).then_some(step));
        }

        // Some power of a cycle of regions has a closed corner play. So corners need a search of
        // their own only where a step has edges with and without slack.
        let mut groups = Partition::cyclic(regions, |step| steps[step.index()], pace)?;
        for (step, is_in) in regions.graph().edge_indices().zip(&mut steps) {
            *is_in = *is_in && groups.together(regions.ends(step));
        }
        let mut is_doubtful = vec![false; groups.len()];
        let mixed = mixed.into_iter().filter(|step| steps[step.index()]);
        mixed
            .filter_map(|s| groups.group_of(regions.ends(s).0))
            .for_each(|g| is_doubtful[g] = true);
        let hold_all_tight_cycles = !is_doubtful.contains(&true);
        if !hold_all_tight_cycles {
            let doubtful = (0..groups.len()).filter(|&group| is_doubtful[group]);
            let nodes = doubtful.flat_map(|group| groups.members(group)).copied();
            let successors = |vertex, list: &mut Vec<u32>| {
                let Some(sign) = sign_at(graph.node(vertex)) else { return };
                let edges = graph.outgoing(vertex, |step, _| steps[step.index()]);
                edges
                    .filter(|edge| is_tight(edge, sign))
                    .for_each(|edge| list.push(edge.to as u32));
            };
            let roots = nodes.clone().flat_map(|node| graph.vertices(node));
            let cycles = strong_components(graph.vertex_count(), roots, successors, pace)?;
            for (node, sign) in nodes.filter_map(|node| Some((node, sign_at(node)?))) {
                pace.tick()?;
                let closes = |e: CornerEdge| is_tight(&e, sign) && cycles[e.from] == cycles[e.to];
                for (step, _) in regions.successors(node) {
                    steps[step.index()] = steps[step.index()] && graph.edges(step).any(closes);
                }
            }
            drop(cycles);
            groups = Partition::cyclic(regions, |step| steps[step.index()], pace)?;
        }
        let potentials = vec![0; if groups.len() == 0 { 0 } else { graph.vertex_count() }];
        Ok(Kernels { groups, steps, potentials, hold_all_tight_cycles })
    }

    #[inline]
    pub(crate) fn has(&self, step: StepId) -> bool {
        self.steps[step.index()]
    }

    /// Gives each kernel a potential if it has one.
    ///
    /// The corners of a kernel fall into *sheets* that no edge joins, and each sheet meets every
    /// node. Plays along cycles of regions all weigh 0 exactly if the potential is level on the
    /// corners that a state has in one sheet.
    pub(crate) fn balance(
        &mut self,
        graph: &CornerGraph,
        pace: &mut Pace,
    ) -> Result<Vec<Balance>, Exhausted> {
        let mut sheets = vec![0u8; self.potentials.len()];
        (0..self.groups.len()).map(|kernel| self.spread(graph, kernel, &mut sheets, pace)).collect()
    }

    fn spread(
        &mut self,
        graph: &CornerGraph,
        kernel: usize,
        sheets: &mut [u8],
        pace: &mut Pace,
    ) -> Result<Balance, Exhausted> {
        let Kernels { groups, steps, potentials, .. } = self;
        let nodes = groups.members(kernel).iter().copied();
        let mut states = nodes.filter(|&node| graph.regions().node(node).is_state()).peekable();
        let root = *states.peek().expect("a cycle enters a state");
        let inside = |step: StepId, _| steps[step.index()];
        let all = groups.members(kernel).iter().flat_map(|&node| graph.regions().successors(node));
        if all.filter(|&(step, to)| inside(step, to)).all(|(step, _)| graph.step_weight(step) == 0)
        {
            return Ok(Balance::Even);
        }
        for (sheet, seed) in (1..).zip(graph.vertices(root)) {
            if sheets[seed] != 0 {
                continue;
            }
            sheets[seed] = sheet;
            let mut stack = vec![seed];
            while let Some(vertex) = stack.pop() {
                pace.tick()?;
                let forwards = graph.outgoing(vertex, inside).map(|edge| (edge.to, edge.weight));
                let backwards =
                    graph.incoming(vertex, inside).map(|edge| (edge.from, -edge.weight));
                for (other, rise) in forwards.chain(backwards) {
                    let potential = potentials[vertex] + rise;
                    if sheets[other] == 0 {
                        (sheets[other], potentials[other]) = (sheet, potential);
                        stack.push(other);
                    } else if potentials[other] != potential {
                        return Ok(Balance::Broken(root));
                    }
                }
            }
        }
        let is_sloped = |&state: &NodeId| {
            let differ =
                |a: usize, b: usize| sheets[a] == sheets[b] && potentials[a] != potentials[b];
            graph.vertices(state).any(|a| graph.vertices(state).any(|b| differ(a, b)))
        };
        Ok(states.find(is_sloped).map_or(Balance::Even, Balance::Sloped))
    }

    /// Two cycles of the kernel from `root`, along one of which a corner play does not weigh 0.
    /// There are such if the kernel is sloped at `root`, or broken.
    ///
    /// Each node gets a path from the root and one back. If all plays along cycles from the root
    /// weighed 0, the weights of plays along the paths back would be a potential that is level there.
    pub(crate) fn uneven_cycles(
        &self,
        graph: &CornerGraph,
        root: NodeId,
        pace: &mut Pace,
    ) -> Result<[Vec<StepId>; 2], Exhausted> {
        let regions = graph.regions();
        let back = self.paths_to(graph, root, pace)?;
        let mut rest: HashMap<usize, i64> = graph.vertices(root).map(|v| (v, 0)).collect();
        let steps = back.order.iter().flat_map(|&node| regions.predecessors(node));
        let is_uneven = |&step: &StepId| {
            graph.edges(step).any(|edge| {
                let weight = edge.weight + rest[&edge.to];
                *rest.entry(edge.from).or_insert(weight) != weight
            })
        };
        let culprit = steps.map(|(step, _)| step).filter(|&step| self.has(step)).find(is_uneven);
        let culprit = culprit.expect("a kernel that is not even has an uneven step");
        let (source, target) = regions.ends(culprit);
        let out = self.paths_to(graph, source, pace)?.from(graph, root);
        Ok([
            [&out[..], &[culprit], &back.from(graph, target)].concat(),
            [out, back.from(graph, source)].concat(),
        ])
    }

    fn paths_to(
        &self,
        graph: &CornerGraph,
        goal: NodeId,
        pace: &mut Pace,
    ) -> Result<Paths, Exhausted> {
        let (mut order, mut first_steps) = (vec![goal], HashMap::from([(goal, None)]));
        let mut done = 0;
        while let Some(&node) = order.get(done) {
            pace.tick()?;
            done += 1;
            for (step, source) in
                graph.regions().predecessors(node).filter(|&(step, _)| self.has(step))
            {
                first_steps.entry(source).or_insert_with(|| {
                    order.push(source);
                    Some(step)
                });
            }
        }
        Ok(Paths { order, first_steps })
    }
}

/// A shortest path from each node of a kernel to one of them.
struct Paths {
    /// Nearest first.
    order: Vec<NodeId>,
    first_steps: HashMap<NodeId, Option<StepId>>,
}

impl Paths {
    fn from(&self, graph: &CornerGraph, node: NodeId) -> Vec<StepId> {
        let next = |&step: &StepId| self.first_steps[&graph.regions().ends(step).1];
        std::iter::successors(self.first_steps[&node], next).collect()
    }
}
