//! The draws of Python's `random.Random(seed)`, so that a script can make the same games.

use std::ops::RangeInclusive;

pub(super) struct Random(rand_mt::Mt);

impl Random {
    pub(super) fn new(seed: u32) -> Random {
        Random(rand_mt::Mt::new_with_key([seed]))
    }

    /// `randrange(count)`, for a count that is positive and below 2^32.
    pub(super) fn below(&mut self, count: usize) -> usize {
        let unused = (count as u32).leading_zeros();
        loop {
            let draw = (self.0.next_u32() >> unused) as usize;
            if draw < count {
                return draw;
            }
        }
    }

    /// `randint(start, end)`.
    pub(super) fn within(&mut self, range: RangeInclusive<i64>) -> i64 {
        range.start() + self.below((range.end() - range.start() + 1) as usize) as i64
    }

    /// `sample(range(count), wanted)`, for at most five wanted.
    pub(super) fn sample(&mut self, count: usize, wanted: usize) -> Vec<usize> {
        // Python draws from a shrinking pool up to this size, and above it draws again on a repeat.
        const POOL: usize = 21;
        let (mut pool, mut chosen) = (Vec::from_iter(0..count), Vec::new());
        while chosen.len() < wanted {
            let index = self.below(pool.len());
            let draw = if count <= POOL { pool.swap_remove(index) } else { index };
            chosen.extend((!chosen.contains(&draw)).then_some(draw));
        }
        chosen
    }
}

#[cfg(test)]
mod tests {
    #[test]
    fn the_draws_are_those_of_python() {
        let mut random = super::Random::new(1);
        assert_eq!([(); 4].map(|()| random.within(-5..=20)), [-1, 13, 20, 19]);
        assert_eq!(random.sample(5, 4), [0, 2, 4, 1]);
        assert_eq!(random.sample(40, 3), [28, 30, 24]);
    }
}
