//! Passes over a set of blocks, each of which unfolds their cycles once more.

use rayon::prelude::*;
use rustc_hash::{FxHashMap, FxHashSet};
use wtg_budget::Budget;
use wtg_regions::{NodeId, RegionGame, StepId};

use crate::Shortfall;
use crate::estimate::{Estimate, Lookup};
use crate::schedule::Block;

/// The estimates after some passes.
pub(crate) struct Stage {
    pub(crate) estimates: FxHashMap<NodeId, Estimate>,
    pub(crate) passes: u64,
    /// Whether one more pass would change nothing.
    pub(crate) is_stable: bool,
}

pub(crate) struct Sweep<'a> {
    pub(crate) regions: &'a RegionGame,
    pub(crate) waves: &'a [Vec<Block>],
    /// Whether a block reads the current estimate at the end of this step.
    pub(crate) follows: &'a (dyn Fn(StepId) -> bool + Sync),
    /// For the other steps, and those that leave the blocks.
    pub(crate) outside: Lookup<'a>,
    pub(crate) budget: &'a Budget,
}

impl Sweep<'_> {
    /// Begins with the stop leaves `first`, and updates each block at most `passes` times. Every
    /// pass reads what earlier waves have just computed, and only redoes what has a new input.
    pub(crate) fn run(
        &self,
        first: impl Fn(NodeId) -> Estimate,
        passes: u64,
        update: impl Fn(&Block, Lookup) -> Result<Vec<Estimate>, Shortfall> + Sync,
    ) -> Result<Stage, Shortfall> {
        let nodes = self.waves.iter().flatten().flatten().copied();
        let mut estimates: FxHashMap<_, _> =
            nodes.clone().map(|node| (node, first(node))).collect();
        let mut stale: FxHashSet<NodeId> = nodes.collect();
        let mut done = 0;
        while done < passes && !stale.is_empty() {
            done += 1;
            for wave in self.waves {
                let is_due = |block: &&Block| block.iter().filter(|n| stale.remove(n)).count() > 0;
                let due: Vec<&Block> = wave.iter().filter(is_due).collect();
                let after = |step, target| match estimates.get(&target) {
                    Some(estimate) if (self.follows)(step) => Estimate::clone(estimate),
                    _ => (self.outside)(step, target),
                };
                let changes = |block: &&Block| {
                    let mut changes = Vec::new();
                    for (&node, new) in block.iter().zip(update(block, &after)?) {
                        if !new.matches(&estimates[&node], self.budget)? {
                            changes.push((node, new));
                        }
                    }
                    Ok(changes)
                };
                let changes: Result<Vec<_>, Shortfall> = due.par_iter().map(changes).collect();
                for (node, new) in changes?.into_iter().flatten() {
                    estimates.insert(node, new);
                    let readers =
                        self.regions.predecessors(node).filter(|&(s, _)| (self.follows)(s));
                    stale.extend(readers.map(|(_, n)| n).filter(|n| estimates.contains_key(n)));
                }
            }
        }
        Ok(Stage { estimates, passes: done, is_stable: stale.is_empty() })
    }
}
