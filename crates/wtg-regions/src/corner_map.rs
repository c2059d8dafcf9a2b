//! How a step of the region game moves between corners.

use crate::{Node, StepKind};

/// The pairs of a corner of a step's source and a corner of its target that the step links.
///
/// Every corner of the source has an image, and every corner of the target is one. Only corner 0,
/// which rounds every clock down, can let a whole step of time pass.
#[derive(Clone, Copy, Debug)]
pub struct CornerMap {
    /// Bit `t` says whether the `t`th greatest fractional part is still one in the target.
    kept: u32,
    dimension: u8,
    /// Whether corner 0 has an image that takes no time.
    stays: bool,
    /// The image of corner 0 after one step of time.
    delayed: Option<u8>,
}

impl CornerMap {
    #[inline]
    pub(crate) fn new(kind: StepKind, source: &Node, shape: u32) -> CornerMap {
        let last = (shape > 0).then_some(shape as u8);
        let (kept, stays, delayed) = match kind {
            StepKind::Take(_) => (shape, true, None),
            StepKind::Begin => (u32::MAX, true, last.filter(|_| source.drifts)),
            StepKind::Wait if source.drifts => (u32::MAX << 1, false, Some(shape as u8)),
            StepKind::Wait => (u32::MAX, true, last),
        };
        CornerMap { kept, dimension: source.dimension, stays, delayed }
    }

    /// Whether the source's fractional part of this rank, counted from 1, is still one in the
    /// target.
    #[inline]
    pub fn keeps(&self, rank: usize) -> bool {
        self.kept >> (usize::from(self.dimension) - rank) & 1 == 1
    }

    /// The images of one corner, each with whether a step of time passes on the way.
    #[inline]
    pub fn images(self, corner: usize) -> impl Iterator<Item = (usize, bool)> {
        let image = (self.kept & ((1 << corner) - 1)).count_ones() as usize;
        let at_once = (corner > 0 || self.stays).then_some((image, false));
        let delayed = self.delayed.filter(|_| corner == 0).map(|last| (usize::from(last), true));
        at_once.into_iter().chain(delayed)
    }

    /// Each corner with each of its [images](CornerMap::images).
    #[inline]
    pub fn pairs(self) -> impl Iterator<Item = (usize, usize, bool)> {
        (0..usize::from(self.dimension) + 1)
            .flat_map(move |from| self.images(from).map(move |(to, delayed)| (from, to, delayed)))
    }
}
