//! Sets of constraints, as bits.

/// A set of small numbers. The first 64 need no allocation, and `high` holds the others less 64.
#[derive(Clone, Debug, Default)]
pub(super) struct Mask {
    low: u64,
    high: Option<Box<Mask>>,
}

impl Mask {
    #[inline]
    pub(super) fn contains(&self, bit: usize) -> bool {
        match bit.checked_sub(64) {
            None => self.low >> bit & 1 == 1,
            Some(bit) => self.high.as_ref().is_some_and(|high| high.contains(bit)),
        }
    }

    #[inline]
    pub(super) fn set(&mut self, bit: usize, present: bool) {
        match bit.checked_sub(64) {
            None => self.low = self.low & !(1 << bit) | u64::from(present) << bit,
            Some(bit) => self.high.get_or_insert_default().set(bit, present),
        }
    }

    /// Renumbers `from` as `to`, whose own state is lost. If they are equal, it is removed.
    #[inline]
    pub(super) fn relocate(&mut self, from: usize, to: usize) {
        self.set(to, self.contains(from));
        self.set(from, false);
    }

    #[inline]
    pub(super) fn and(&self, other: &Mask) -> Mask {
        let high = match (&self.high, &other.high) {
            (Some(a), Some(b)) => Some(Box::new(a.and(b))),
            _ => None,
        };
        Mask { low: self.low & other.low, high }
    }

    #[inline]
    pub(super) fn count(&self) -> usize {
        self.low.count_ones() as usize + self.high.as_ref().map_or(0, |high| high.count())
    }

    #[inline]
    pub(super) fn meets(&self, other: &Mask) -> bool {
        self.low & other.low != 0
            || matches!((&self.high, &other.high), (Some(a), Some(b)) if a.meets(b))
    }

    #[inline]
    pub(super) fn includes(&self, other: &Mask) -> bool {
        other.low & !self.low == 0
            && other.high.as_ref().is_none_or(|theirs| match &self.high {
                Some(mine) => mine.includes(theirs),
                None => theirs.count() == 0,
            })
    }
}
