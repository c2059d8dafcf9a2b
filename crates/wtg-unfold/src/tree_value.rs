//! Evaluates the semi-unfolding node by node, as one would by hand.

use std::num::NonZeroU32;

use rustc_hash::{FxHashMap, FxHashSet};
use wtg_budget::Budget;
use wtg_corner::region_polyhedron;
use wtg_model::Extended;
use wtg_pwl::Function;
use wtg_regions::NodeId;
use wtg_scc::Finiteness;

use crate::estimate::{Estimate, NodeOperator, Side};
use crate::kernel::{CellGames, KernelSolver};
use crate::schedule::waves;
use crate::{Label, SemiUnfolding, Shortfall, StaticSchema, TreeNode};

/// A node whose children are being evaluated.
struct Open {
    node: TreeNode,
    /// The states of the children that are left.
    pending: Vec<NodeId>,
    /// By the state of a child, and later by waiting node too.
    known: FxHashMap<NodeId, Estimate>,
}

impl SemiUnfolding<'_> {
    /// A lower and an upper bound, on the region of a node, of the game that is played on the tree
    /// below it. They differ only where a kernel is rounded: to `granularity` if that is given,
    /// else coarsely and only if exact passes do not settle it.
    ///
    /// This visits the whole subtree, so it is for small stop counts. For the value of the game
    /// itself use [`StaticSchema`].
    pub fn bounds(
        &self,
        node: &TreeNode,
        granularity: Option<NonZeroU32>,
        budget: &Budget,
    ) -> Result<(Function, Function), Shortfall> {
        let (regions, limit) = (self.analysis.regions(), StaticSchema::DEFAULT_CELL_LIMIT);
        let operator = &NodeOperator::new(regions);
        let kernels = &KernelSolver::new(self.analysis, operator, granularity, limit, budget);
        let (games, region) = (&CellGames::default(), region_polyhedron(regions, node.state()));
        let bound = |side| {
            let estimate = Walk { tree: self, operator, kernels, games, side, budget }.run(node)?;
            Ok::<_, Shortfall>(estimate.function(budget)?.restricted(&region))
        };
        Ok((bound(Side::Lower)?, bound(Side::Upper)?))
    }
}

struct Walk<'a> {
    tree: &'a SemiUnfolding<'a>,
    operator: &'a NodeOperator<'a>,
    kernels: &'a KernelSolver<'a>,
    games: &'a CellGames,
    side: Side,
    budget: &'a Budget,
}

impl Walk<'_> {
    fn run(&self, root: &TreeNode) -> Result<Estimate, Shortfall> {
        let open = |node: TreeNode| {
            let mut pending: Vec<_> = self.tree.children(&node).map(|(t, _)| t.target).collect();
            pending.sort_unstable();
            pending.dedup();
            Open { node, pending, known: FxHashMap::default() }
        };
        let (mut above, mut here) = (Vec::new(), open(root.clone()));
        loop {
            self.budget.check()?;
            if let Some(state) = here.pending.pop() {
                let child = open(self.tree.node(here.node.branch(), state));
                above.push(std::mem::replace(&mut here, child));
                continue;
            }
            let (state, estimate) = (here.node.state(), self.close(here)?);
            let Some(parent) = above.pop() else { return Ok(estimate) };
            here = parent;
            here.known.insert(state, estimate);
        }
    }

    /// The estimate of a node whose children are known.
    fn close(&self, Open { node, mut known, .. }: Open) -> Result<Estimate, Shortfall> {
        let (analysis, state) = (self.tree.analysis, node.state());
        let regions = analysis.regions();
        let clocks = regions.game().clocks().len();
        if let Label::Stop(weight) | Label::Infinite(weight) = node.label() {
            return Ok(Estimate::uniform(clocks, weight));
        }
        let kernel = analysis.kernel_of(state);
        let inside = kernel.map_or(std::slice::from_ref(&state), |kernel| kernel.nodes());

        // A move that has taken one step outside the kernel ends in a child, however it goes on.
        let steps = inside.iter().flat_map(|&node| regions.successors(node));
        let mut later: Vec<_> = steps.filter(|&(step, _)| !analysis.is_kernel_step(step)).collect();
        let mut waiting = FxHashSet::default();
        while let Some((_, node)) = later.pop() {
            if !regions.node(node).is_state() && waiting.insert(node) {
                later.extend(regions.successors(node));
            }
        }
        for block in waves(regions, waiting.into_iter(), |_| None).iter().flatten() {
            let estimate =
                self.operator.apply(block[0], &|_, to| known[&to].clone(), self.budget)?;
            known.insert(block[0], estimate);
        }

        let after = &|_, to: NodeId| match analysis.finiteness(to) {
            Finiteness::PosInf => Estimate::uniform(clocks, &Extended::PosInf),
            Finiteness::NegInf => Estimate::uniform(clocks, &Extended::NegInf),
            _ => known[&to].clone(),
        };
        let Some(kernel) = kernel else {
            return Ok(self.operator.apply(state, after, self.budget)?);
        };
        let is_finite = |node: &NodeId| analysis.finiteness(*node) == Finiteness::Finite;
        let nodes: Vec<_> = inside.iter().copied().filter(is_finite).collect();
        let mut estimates = self.kernels.solve(kernel, &nodes, (self.side, after), self.games)?;
        Ok(estimates.swap_remove(nodes.partition_point(|&node| node < state)))
    }
}
