//! The nodes whose value is `+inf` or `-inf`.

use wtg_budget::Exhausted;
use wtg_model::{Extended, LocationKind, Player};
use wtg_regions::{NodeId, RegionGame, StepId};

use crate::partition::{Pace, Partition};

/// What is known of the value on a region.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Finiteness {
    /// It is `+inf` throughout.
    PosInf,
    /// It is `-inf` throughout.
    NegInf,
    /// It is finite throughout.
    Finite,
    /// It is finite or `-inf`. Outside the classes no more can be decided.
    BelowPosInf,
    /// An [`Obstacle`](crate::Obstacle) keeps regions from deciding.
    Unknown,
}

/// Attractors in a shrinking set of nodes.
struct Arena<'a> {
    regions: &'a RegionGame,
    values: Vec<Finiteness>,
    /// For each node of the running attractor, how many more of its steps must be good; else 0.
    missing: Vec<u32>,
}

impl Arena<'_> {
    fn owner(&self, node: NodeId) -> Player {
        let location = self.regions.game().location(self.regions.node(node).location());
        if location.kind() == LocationKind::Max { Player::Max } else { Player::Min }
    }

    /// Splits `nodes` into those from which `player` can force a goal step without leaving them,
    /// and the others. A node without a step is never among the first.
    fn attract(
        &mut self,
        player: Player,
        nodes: &[NodeId],
        is_goal: impl Fn(&[Finiteness], StepId, NodeId) -> bool,
        pace: &mut Pace,
    ) -> Result<(Vec<NodeId>, Vec<NodeId>), Exhausted> {
        let mut won = Vec::new();
        for &node in nodes {
            pace.tick()?;
            let (mut steps, mut goals) = (0u32, 0);
            for (step, target) in self.regions.successors(node) {
                steps += 1;
                goals += u32::from(is_goal(&self.values, step, target));
            }
            let needed = if self.owner(node) == player { 1 } else { steps.max(1) };
            self.missing[node.index()] = needed.saturating_sub(goals);
            won.extend((goals >= needed).then_some(node));
        }
        let mut done = 0;
        while let Some(&node) = won.get(done) {
            pace.tick()?;
            done += 1;
            for (step, source) in self.regions.predecessors(node) {
                if self.missing[source.index()] > 0 && !is_goal(&self.values, step, node) {
                    self.missing[source.index()] -= 1;
                    won.extend((self.missing[source.index()] == 0).then_some(source));
                }
            }
        }
        let is_lost = |node: &NodeId| std::mem::take(&mut self.missing[node.index()]) > 0;
        Ok((won, nodes.iter().copied().filter(is_lost).collect()))
    }

    fn mark(&mut self, nodes: &[NodeId], value: Finiteness) {
        nodes.iter().for_each(|node| self.values[node.index()] = value);
    }

    /// Marks the nodes of one component from which Min can force that the play reaches `-inf` or
    /// takes infinitely many draining steps. This is a Büchi game: assume that she wins everywhere,
    /// and give up the nodes from which she cannot force one more such step, until none is left.
    fn drain(
        &mut self,
        component: &[NodeId],
        is_inside: impl Fn(NodeId) -> bool,
        drains: impl Fn(StepId) -> bool,
        pace: &mut Pace,
    ) -> Result<(), Exhausted> {
        let is_finite = |node: &NodeId| self.values[node.index()] == Finiteness::Finite;
        let mut hopeful: Vec<NodeId> = component.iter().copied().filter(is_finite).collect();
        self.mark(&hopeful, Finiteness::NegInf);
        loop {
            let is_goal = |values: &[Finiteness], step, target: NodeId| {
                values[target.index()] == Finiteness::NegInf && (!is_inside(target) || drains(step))
            };
            let (won, lost) = self.attract(Player::Min, &hopeful, is_goal, pace)?;
            if lost.is_empty() {
                return Ok(());
            }
            self.mark(&lost, Finiteness::Finite);
            let escapes =
                |values: &[Finiteness], _, to: NodeId| values[to.index()] != Finiteness::NegInf;
            let (escaped, kept) = self.attract(Player::Max, &won, escapes, pace)?;
            self.mark(&escaped, Finiteness::Finite);
            hopeful = kept;
        }
    }
}

/// The value of each node, which is `Finite` unless shown to be infinite.
///
/// `order` gives each node a number that no step increases, and that only the nodes of one
/// component share. Taking infinitely many steps that `drains` accepts must weigh `-inf`.
pub(crate) fn infinite_values(
    regions: &RegionGame,
    (components, order): (&Partition, &[u32]),
    drains: Option<impl Fn(StepId) -> bool>,
    pace: &mut Pace,
) -> Result<Vec<Finiteness>, Exhausted> {
    let mut values = vec![Finiteness::PosInf; order.len()];
    let mut nodes = Vec::new();
    for node in regions.graph().node_indices() {
        pace.tick()?;
        let location = regions.game().location(regions.node(node).location());
        let inside = || regions.grid().sample(regions.region(node));
        match location.final_weight().map(|weight| weight.at(&inside())) {
            None => nodes.push(node),
            Some(Extended::NegInf) => values[node.index()] = Finiteness::NegInf,
            Some(Extended::Finite(_)) => values[node.index()] = Finiteness::Finite,
            Some(Extended::PosInf) => {}
        }
    }
    let mut arena = Arena { regions, values, missing: vec![0; order.len()] };
    let ends = |values: &[Finiteness], _, to: NodeId| values[to.index()] != Finiteness::PosInf;
    let (mut reaching, _) = arena.attract(Player::Min, &nodes, ends, pace)?;
    arena.mark(&reaching, Finiteness::Finite);

    if drains.is_some() || arena.values.contains(&Finiteness::NegInf) {
        reaching.sort_unstable_by_key(|node| order[node.index()]);
        for group in reaching.chunk_by(|a, b| order[a.index()] == order[b.index()]) {
            let is_inside = |node| components.together((group[0], node));
            let drains = |step| drains.as_ref().is_some_and(|drains| drains(step));
            arena.drain(group, is_inside, drains, pace)?;
        }
    }
    Ok(arena.values)
}
