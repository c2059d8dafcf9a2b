//! Sets of constraints, as bits.

/// A set of small numbers. The first 64 need no allocation, and nearly always suffice.
#[derive(Clone, Debug, Default)]
pub(super) struct Mask {
    low: u64,
    high: Option<Box<Words>>,
}

#[derive(Clone, Debug, Default)]
struct Words(Vec<u64>);

impl Mask {
    #[inline]
    fn words(&self) -> &[u64] {
        self.high.as_ref().map_or(&[], |high| &high.0)
    }

    #[inline]
    pub(super) fn contains(&self, bit: usize) -> bool {
        let word = if bit < 64 { Some(&self.low) } else { self.words().get(bit / 64 - 1) };
        word.is_some_and(|word| word >> (bit % 64) & 1 == 1)
    }

    #[inline]
    pub(super) fn set(&mut self, bit: usize, present: bool) {
        let word = if bit < 64 { &mut self.low } else { self.high_word(bit / 64 - 1) };
        *word = *word & !(1 << (bit % 64)) | u64::from(present) << (bit % 64);
    }

    #[cold]
    fn high_word(&mut self, index: usize) -> &mut u64 {
        let words = &mut self.high.get_or_insert_default().0;
        words.resize(words.len().max(index + 1), 0);
        &mut words[index]
    }

    /// Renumbers `from` as `to`, whose own state is lost. If they are equal, it is removed.
    #[inline]
    pub(super) fn relocate(&mut self, from: usize, to: usize) {
        self.set(to, self.contains(from));
        self.set(from, false);
    }

    #[inline]
    pub(super) fn intersect(&mut self, other: &Mask) {
        self.low &= other.low;
        if let Some(high) = &mut self.high {
            high.0.truncate(other.words().len());
            high.0.iter_mut().zip(other.words()).for_each(|(mine, theirs)| *mine &= theirs);
        }
    }

    /// The size of the intersection.
    #[inline]
    pub(super) fn shared(&self, other: &Mask) -> usize {
        let count = |(a, b): (&u64, &u64)| (a & b).count_ones() as usize;
        let high = |high: &Words| high.0.iter().zip(other.words()).map(count).sum();
        count((&self.low, &other.low)) + self.high.as_deref().map_or(0, high)
    }

    #[inline]
    pub(super) fn meets(&self, other: &Mask) -> bool {
        self.low & other.low != 0 || (self.high.is_some() && self.shared(other) > 0)
    }

    #[inline]
    pub(super) fn includes(&self, other: &Mask) -> bool {
        other.low & !self.low == 0
            && (other.high.is_none() || other.shared(self) == other.shared(other))
    }
}
