//! Sets of constraints, as bits.

/// A set of small numbers. The first 64 need no allocation, and nearly always suffice.
#[derive(Clone, Debug, Default)]
pub(super) struct Mask {
    low: u64,
    high: Option<Box<Words>>,
}

#[derive(Clone, Debug, Default)]
struct Words(Vec<u64>);

/// A view of a [`Mask`]: all of it, or the first word of one that has no greater member.
pub(super) trait Bits: Clone + Default + Into<Mask> {
    fn of(mask: &Mask) -> &Self;
    fn of_mut(mask: &mut Mask) -> &mut Self;
    fn contains(&self, bit: usize) -> bool;
    fn set(&mut self, bit: usize, present: bool);
    fn intersect(&mut self, other: &Self);
    /// The size of the intersection.
    fn shared(&self, other: &Self) -> usize;
    fn meets(&self, other: &Self) -> bool;
    fn includes(&self, other: &Self) -> bool;

    /// Renumbers `from` as `to`, whose own state is lost. If they are equal, it is removed.
    fn relocate(&mut self, from: usize, to: usize) {
        self.set(to, self.contains(from));
        self.set(from, false);
    }
}

impl Bits for u64 {
    fn of(mask: &Mask) -> &u64 {
        &mask.low
    }

    fn of_mut(mask: &mut Mask) -> &mut u64 {
        &mut mask.low
    }

    fn contains(&self, bit: usize) -> bool {
        self >> bit & 1 == 1
    }

    fn set(&mut self, bit: usize, present: bool) {
        *self = *self & !(1 << bit) | u64::from(present) << bit;
    }

    fn intersect(&mut self, other: &u64) {
        *self &= other;
    }

    fn shared(&self, other: &u64) -> usize {
        (self & other).count_ones() as usize
    }

    fn meets(&self, other: &u64) -> bool {
        self & other != 0
    }

    fn includes(&self, other: &u64) -> bool {
        other & !self == 0
    }
}

impl From<u64> for Mask {
    fn from(low: u64) -> Mask {
        Mask { low, high: None }
    }
}

impl Mask {
    fn words(&self) -> &[u64] {
        self.high.as_ref().map_or(&[], |high| &high.0)
    }

    #[cold]
    fn high_word(&mut self, index: usize) -> &mut u64 {
        let words = &mut self.high.get_or_insert_default().0;
        words.resize(words.len().max(index + 1), 0);
        &mut words[index]
    }
}

impl Bits for Mask {
    fn of(mask: &Mask) -> &Mask {
        mask
    }

    fn of_mut(mask: &mut Mask) -> &mut Mask {
        mask
    }

    fn contains(&self, bit: usize) -> bool {
        let word = if bit < 64 { Some(&self.low) } else { self.words().get(bit / 64 - 1) };
        word.is_some_and(|word| word.contains(bit % 64))
    }

    fn set(&mut self, bit: usize, present: bool) {
        let word = if bit < 64 { &mut self.low } else { self.high_word(bit / 64 - 1) };
        word.set(bit % 64, present);
    }

    fn intersect(&mut self, other: &Mask) {
        self.low &= other.low;
        if let Some(high) = &mut self.high {
            high.0.truncate(other.words().len());
            high.0.iter_mut().zip(other.words()).for_each(|(mine, theirs)| *mine &= theirs);
        }
    }

    fn shared(&self, other: &Mask) -> usize {
        let high = self.words().iter().zip(other.words()).map(|(a, b)| a.shared(b));
        self.low.shared(&other.low) + high.sum::<usize>()
    }

    fn meets(&self, other: &Mask) -> bool {
        self.low.meets(&other.low) || (self.high.is_some() && self.shared(other) > 0)
    }

    fn includes(&self, other: &Mask) -> bool {
        self.low.includes(&other.low)
            && (other.high.is_none() || other.shared(self) == other.shared(other))
    }
}
