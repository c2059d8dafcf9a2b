//! Solves the game in one kernel: exactly if a few passes settle it, and else on cells.

use std::num::NonZeroU32;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::{Arc, Mutex, PoisonError};

use rustc_hash::FxHashMap;
use wtg_budget::Budget;
use wtg_model::Extended;
use wtg_regions::NodeId;
use wtg_scc::{Analysis, Kernel};

use super::CellGame;
use crate::Shortfall;
use crate::estimate::{Estimate, Lookup, NodeOperator, Side};
use crate::schedule::{Block, waves};
use crate::sweep::Sweep;

const FIRST_GRANULARITY: u32 = 4;
/// A kernel gets this many exact passes, and one more for each node up to the second number.
const EXACT_PASSES: (u64, u64) = (6, 26);

/// Cell games of one granularity, by kernel. Both sides and all passes share them.
pub(crate) type CellGames = Mutex<FxHashMap<usize, Arc<CellGame>>>;

pub(crate) struct KernelSolver<'a> {
    analysis: &'a Analysis,
    operator: &'a NodeOperator<'a>,
    /// For each kernel, whether it is solved on cells. Once it is, it stays so.
    is_rounded: Vec<AtomicBool>,
    pub(crate) granularity: u32,
    cell_limit: usize,
    budget: &'a Budget,
}

impl<'a> KernelSolver<'a> {
    /// A granularity that is given applies to every kernel.
    pub(crate) fn new(
        analysis: &'a Analysis,
        operator: &'a NodeOperator<'a>,
        granularity: Option<NonZeroU32>,
        cell_limit: usize,
        budget: &'a Budget,
    ) -> KernelSolver<'a> {
        let is_rounded = analysis.kernels().map(|_| granularity.is_some().into()).collect();
        let granularity = granularity.map_or(FIRST_GRANULARITY, NonZeroU32::get);
        KernelSolver { analysis, operator, is_rounded, granularity, cell_limit, budget }
    }

    pub(crate) fn is_rounded(&self, kernel: Kernel) -> bool {
        self.is_rounded[kernel.index()].load(Relaxed)
    }

    /// A bound for each of `nodes`, which are those of finite value in the kernel, when every other
    /// step leads to the estimate that `after` gives.
    pub(crate) fn solve(
        &self,
        kernel: Kernel,
        nodes: &Block,
        (side, after): (Side, Lookup),
        games: &CellGames,
    ) -> Result<Vec<Estimate>, Shortfall> {
        let &KernelSolver { analysis, granularity, cell_limit, budget, .. } = self;
        if !self.is_rounded(kernel) {
            if let Some(estimates) = self.exactly(nodes, after)? {
                return Ok(estimates);
            }
            self.is_rounded[kernel.index()].store(true, Relaxed);
        }
        let games = || games.lock().unwrap_or_else(PoisonError::into_inner);
        let known = games().get(&kernel.index()).cloned();
        let game = match known {
            Some(game) => game,
            None => Arc::new(CellGame::new(analysis, nodes, granularity, cell_limit, budget)?),
        };
        games().insert(kernel.index(), game.clone());
        let is_output =
            |step, to| !analysis.is_kernel_step(step) || nodes.binary_search(&to).is_err();
        let exit = |node| self.operator.best(node, is_output, after, budget);
        self.polish(nodes, game.solve(side, exit, budget)?, after)
    }

    /// Recomputes the nodes of two or more dimensions exactly from the others, if a few passes
    /// settle them. That is no less tight, and takes about N pieces where cells take a power of N.
    fn polish(
        &self,
        nodes: &Block,
        mut rounded: Vec<Estimate>,
        after: Lookup,
    ) -> Result<Vec<Estimate>, Shortfall> {
        let is_wide = |node: &NodeId| self.analysis.regions().node(*node).corners() > 2;
        let wide: Block = nodes.iter().copied().filter(is_wide).collect();
        // With no other node left, this would only repeat the attempt that led to cells.
        if wide.len() == nodes.len() {
            return Ok(rounded);
        }
        let after = &|step, to| match nodes.binary_search(&to) {
            Ok(place) if self.analysis.is_kernel_step(step) => rounded[place].clone(),
            _ => after(step, to),
        };
        let exact = self.exactly(&wide, after)?.unwrap_or_default();
        let places = nodes.iter().zip(&mut rounded).filter(|(node, _)| is_wide(node));
        places.zip(exact).for_each(|((_, place), estimate)| *place = estimate);
        Ok(rounded)
    }

    fn exactly(&self, nodes: &Block, after: Lookup) -> Result<Option<Vec<Estimate>>, Shortfall> {
        let (regions, budget) = (self.analysis.regions(), self.budget);
        let waves = &waves(regions, nodes.iter().copied(), |_| None);
        let follows = &|step| self.analysis.is_kernel_step(step);
        let passes = EXACT_PASSES.0 + EXACT_PASSES.1.min(nodes.len() as u64);
        let top = Estimate::uniform(regions.game().clocks().len(), &Extended::PosInf);
        let update =
            |block: &Block, after: Lookup| Ok(vec![self.operator.apply(block[0], after, budget)?]);
        let sweep = Sweep { regions, waves, follows, outside: after, budget };
        let stage = sweep.run(|_| top.clone(), passes, update)?;
        Ok(stage
            .is_stable
            .then(|| nodes.iter().map(|node| stage.estimates[node].clone()).collect()))
    }
}
