//! The sign of a component, by the Bellman-Ford algorithm on its corners.
//!
//! A component has no closed corner cycle of the wrong sign exactly if its corners have *heights*
//! under which every edge has a non-negative [slack](Sign::slack).

use std::collections::VecDeque;

use wtg_budget::Exhausted;
use wtg_corner::{CornerEdge, CornerGraph};
use wtg_regions::{NodeId, StepId};

use crate::partition::{NONE, Pace, Partition};

/// The side of 0 on which the closed corner cycles of a component lie.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Sign {
    /// None weighs less than 0. This is also the sign where all weigh 0.
    NonNegative,
    /// None weighs more than 0.
    NonPositive,
}

impl Sign {
    /// A weight as it would be if the component were non-negative.
    #[inline]
    pub(crate) fn orient(self, weight: i64) -> i64 {
        if self == Sign::NonNegative { weight } else { -weight }
    }

    /// What an edge weighs beyond the height that it climbs.
    #[inline]
    pub(crate) fn slack(self, edge: &CornerEdge, heights: &[i64]) -> i64 {
        self.orient(edge.weight) + heights[edge.from] - heights[edge.to]
    }
}

/// A vertex in the forest of shortest paths, which is threaded in preorder.
#[derive(Clone, Copy, Default)]
struct Link {
    previous: u32,
    next: u32,
    /// 0 for a vertex that is out of the forest.
    depth: u32,
    is_queued: bool,
}

/// Shortest paths with Tarjan's subtree disassembly: when a vertex improves, its descendants leave
/// the forest. That finds a negative cycle as soon as it forms, and skips stale work.
pub(crate) struct HeightSearch<'a> {
    graph: &'a CornerGraph,
    components: &'a Partition,
    links: Vec<Link>,
    heights: Vec<i64>,
}

impl<'a> HeightSearch<'a> {
    pub(crate) fn new(graph: &'a CornerGraph, components: &'a Partition) -> HeightSearch<'a> {
        let count = if components.len() == 0 { 0 } else { graph.vertex_count() };
        let (links, heights) = (Vec::new(), vec![0; count]);
        HeightSearch { graph, components, links, heights }
    }

    pub(crate) fn into_heights(self) -> Vec<i64> {
        self.heights
    }

    /// Finds heights for a component, or else a closed corner cycle of the wrong sign.
    ///
    /// It first asks for heights that are level on each state, since they leave the search for
    /// open cycles the least to do.
    pub(crate) fn settle(
        &mut self,
        component: usize,
        sign: Sign,
        pace: &mut Pace,
    ) -> Result<Result<(), Vec<StepId>>, Exhausted> {
        let (graph, nodes) = (self.graph, self.components.members(component));
        let mut steps = nodes.iter().flat_map(|&node| graph.regions().successors(node));
        // Heights begin at 0, and the non-negative sign is tried first.
        if sign == Sign::NonNegative && steps.all(|(step, _)| graph.step_weight(step) >= 0) {
            return Ok(Ok(()));
        }
        self.links.resize(self.heights.len(), Link::default());
        if self.descend(component, sign, true, pace)?.is_none() {
            return Ok(Ok(()));
        }
        let closing = self.descend(component, sign, false, pace)?;
        Ok(closing.map_or(Ok(()), |(from, to)| Err(self.cycle(from, to, sign))))
    }

    /// Lowers heights until no slack is negative, or returns the ends of an edge that closes a
    /// negative cycle in the forest.
    fn descend(
        &mut self,
        component: usize,
        sign: Sign,
        level: bool,
        pace: &mut Pace,
    ) -> Result<Option<(usize, usize)>, Exhausted> {
        let (graph, components) = (self.graph, self.components);
        let vertices = components.members(component).iter().flat_map(|&node| graph.vertices(node));
        let mut queue: VecDeque<u32> = vertices.map(|vertex| vertex as u32).collect();
        for &vertex in &queue {
            self.heights[vertex as usize] = 0;
            self.links[vertex as usize] =
                Link { previous: NONE, next: NONE, depth: 1, is_queued: true };
        }
        while let Some(from) = queue.pop_front().map(|vertex| vertex as usize) {
            pace.tick()?;
            self.links[from].is_queued = false;
            if self.links[from].depth == 0 {
                continue;
            }
            let node: NodeId = graph.node(from);
            let is_level = level && graph.regions().node(node).is_state();
            let siblings = if is_level { graph.vertices(node) } else { 0..0 };
            let edges = graph.outgoing(from, |_, to| components.together((node, to)));
            let moves = edges.map(|edge| (edge.to, sign.orient(edge.weight)));
            for (to, weight) in moves.chain(siblings.map(|sibling| (sibling, 0))) {
                let height = self.heights[from] + weight;
                if height < self.heights[to] {
                    if !self.adopt(from, to) {
                        return Ok(Some((from, to)));
                    }
                    self.heights[to] = height;
                    if !std::mem::replace(&mut self.links[to].is_queued, true) {
                        queue.push_back(to as u32);
                    }
                }
            }
        }
        Ok(None)
    }

    /// Makes `child` a leaf under `parent`, unless it is an ancestor of `parent`.
    fn adopt(&mut self, parent: usize, child: usize) -> bool {
        let Link { previous, next, depth, .. } = self.links[child];
        if depth > 0 {
            let mut end = next;
            while self.links.get(end as usize).is_some_and(|link| link.depth > depth) {
                if end as usize == parent {
                    return false;
                }
                end = self.links[end as usize].next;
            }
            let mut descendant = next;
            while descendant != end {
                self.links[descendant as usize].depth = 0;
                descendant = self.links[descendant as usize].next;
            }
            self.join(previous, end);
        }
        self.links[child].depth = self.links[parent].depth + 1;
        self.join(child as u32, self.links[parent].next);
        self.join(parent as u32, child as u32);
        true
    }

    fn join(&mut self, first: u32, second: u32) {
        if first != NONE {
            self.links[first as usize].next = second;
        }
        if second != NONE {
            self.links[second as usize].previous = first;
        }
    }

    /// The steps from `ancestor` down the forest to `last`, and back.
    fn cycle(&self, last: usize, ancestor: usize, sign: Sign) -> Vec<StepId> {
        let (mut path, mut vertex) = (vec![ancestor, last], last);
        let mut depth = self.links[last].depth;
        while vertex != ancestor {
            vertex = self.links[vertex].previous as usize;
            if self.links[vertex].depth < depth {
                depth = self.links[vertex].depth;
                path.push(vertex);
            }
        }
        let lightest = |&[to, from]: &[usize; 2]| {
            let edges = self.graph.outgoing(from, |_, _| true).filter(|edge| edge.to == to);
            edges.min_by_key(|edge| sign.orient(edge.weight)).map(|edge| edge.step)
        };
        path.array_windows().rev().filter_map(lightest).collect()
    }
}
