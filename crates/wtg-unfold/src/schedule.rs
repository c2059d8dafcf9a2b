//! The order in which nodes are evaluated.

use rustc_hash::FxHashMap;
use wtg_regions::{NodeId, RegionGame};

/// Nodes that are evaluated together.
pub(crate) type Block = Vec<NodeId>;

/// Puts `nodes` in blocks, one for each group and one for each node that has none, and the blocks
/// in waves.
///
/// A step between blocks leads to an earlier wave, unless it closes a cycle of a depth-first search
/// from the first node. So the blocks of one wave are independent.
pub(crate) fn waves(
    regions: &RegionGame,
    nodes: impl Iterator<Item = NodeId>,
    group_of: impl Fn(NodeId) -> Option<usize>,
) -> Vec<Vec<Block>> {
    let (mut blocks, mut groups) = (Vec::<Block>::new(), FxHashMap::default());
    let mut block_of = FxHashMap::default();
    for node in nodes {
        let fresh = blocks.len();
        let block = group_of(node).map_or(fresh, |group| *groups.entry(group).or_insert(fresh));
        blocks.resize_with(fresh.max(block + 1), Block::new);
        blocks[block].push(node);
        block_of.insert(node, block);
    }
    let successors = |block: usize| {
        let targets = blocks[block].iter().flat_map(|&node| regions.successors(node));
        targets.filter_map(|(_, target)| block_of.get(&target).copied())
    };

    // Waves are counted from 1, and a block has 0 until the search leaves it.
    let (mut wave_of, mut is_seen) = (vec![0; blocks.len()], vec![false; blocks.len()]);
    let mut stack: Vec<_> = (0..blocks.len()).rev().map(|block| (block, false)).collect();
    while let Some((block, is_leaving)) = stack.pop() {
        if is_leaving {
            wave_of[block] = successors(block).map(|next| wave_of[next]).max().unwrap_or(0) + 1;
        } else if !std::mem::replace(&mut is_seen[block], true) {
            stack.push((block, true));
            stack
                .extend(successors(block).filter(|&next| !is_seen[next]).map(|next| (next, false)));
        }
    }
    let mut waves = vec![Vec::new(); wave_of.iter().copied().max().unwrap_or(0)];
    blocks.into_iter().zip(wave_of).for_each(|(block, wave)| waves[wave - 1].push(block));
    waves
}
