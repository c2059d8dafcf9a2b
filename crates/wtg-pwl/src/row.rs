//! Integer vectors in homogeneous coordinates: entry 0 is the constant, entry `i + 1` clock `i`.

use std::cmp::Ordering;
use std::sync::Arc;

use smallvec::SmallVec;
use wtg_num::{Int, Rational};

const INLINE: usize = 7;
/// Inline entries stay below this, so that a dot product cannot overflow 128 bits.
const ENTRY_LIMIT: i64 = 1 << 61;

/// `Wide` only holds what `Inline` cannot, and unused entries are 0, so equal rows are equal values.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Row {
    Inline(u8, [i64; INLINE]),
    Wide(Arc<[Int]>),
}

#[inline]
fn fitting(entry: i128) -> Option<i64> {
    i64::try_from(entry).ok().filter(|entry| (1 - ENTRY_LIMIT..ENTRY_LIMIT).contains(entry))
}

#[inline(always)]
fn inline_dot(len: u8, a: &[i64; INLINE], b: &[i64; INLINE]) -> i128 {
    let term = |i: usize| i128::from(a[i]) * i128::from(b[i]);
    let head = term(0) + term(1) + term(2);
    match len {
        ..=3 => head,
        4 => head + term(3),
        5 => head + term(3) + term(4),
        _ => head + term(3) + term(4) + term(5) + term(6),
    }
}

impl Row {
    #[inline]
    pub(crate) fn from_fn(len: usize, entry: impl Fn(usize) -> Int) -> Row {
        let inline = || {
            let mut entries = [0; INLINE];
            for (i, slot) in entries.get_mut(..len)?.iter_mut().enumerate() {
                *slot = fitting(entry(i).to_i64()?.into())?;
            }
            Some(Row::Inline(len as u8, entries))
        };
        inline().unwrap_or_else(|| Row::Wide((0..len).map(entry).collect()))
    }

    pub(crate) fn unit(len: usize, index: usize) -> Row {
        Row::from_fn(len, |i| i64::from(i == index).into())
    }

    /// The entries over their least common denominator, and that denominator.
    pub(crate) fn scaled(entries: impl IntoIterator<Item = Rational>) -> (Row, Int) {
        let entries: SmallVec<[Rational; INLINE]> = entries.into_iter().collect();
        let scale = entries.iter().fold(Int::ONE, |scale, q| scale.lcm(&q.denominator()));
        let entry = |i: usize| entries[i].numerator() * (&scale / entries[i].denominator());
        (Row::from_fn(entries.len(), entry), scale)
    }

    pub(crate) fn point(coordinates: &[Rational]) -> Row {
        Row::scaled(std::iter::once(Rational::ONE).chain(coordinates.iter().cloned())).0
    }

    #[inline]
    pub(crate) fn len(&self) -> usize {
        match self {
            Row::Inline(len, _) => usize::from(*len),
            Row::Wide(entries) => entries.len(),
        }
    }

    #[inline]
    pub(crate) fn get(&self, index: usize) -> Int {
        match self {
            Row::Inline(_, entries) => entries[index].into(),
            Row::Wide(entries) => entries[index].clone(),
        }
    }

    /// The rate at which the form grows as time passes.
    #[inline]
    pub(crate) fn slope(&self) -> Int {
        match self {
            Row::Inline(_, entries) => {
                entries[1..].iter().map(|&entry| i128::from(entry)).sum::<i128>().into()
            }
            Row::Wide(entries) => entries[1..].iter().cloned().sum(),
        }
    }

    #[inline]
    pub(crate) fn dot(&self, other: &Row) -> Int {
        match (self, other) {
            (Row::Inline(len, a), Row::Inline(_, b)) => inline_dot(*len, a, b).into(),
            _ => self.wide_dot(other),
        }
    }

    #[inline(always)]
    pub(crate) fn dot_sign(&self, other: &Row) -> Ordering {
        match (self, other) {
            (Row::Inline(len, a), Row::Inline(_, b)) => inline_dot(*len, a, b).cmp(&0),
            _ => self.wide_dot_sign(other),
        }
    }

    #[cold]
    fn wide_dot_sign(&self, other: &Row) -> Ordering {
        self.wide_dot(other).sign()
    }

    #[inline(never)]
    fn wide_dot(&self, other: &Row) -> Int {
        (0..self.len()).map(|i| self.get(i) * other.get(i)).sum()
    }

    /// `p * self + q * other`.
    #[inline]
    pub(crate) fn combined(&self, p: &Int, other: &Row, q: &Int) -> Row {
        let inline = || {
            let (Row::Inline(len, a), Row::Inline(_, b)) = (self, other) else { return None };
            let (p, q) = (i128::from(p.to_i64()?), i128::from(q.to_i64()?));
            let mut entries = [0; INLINE];
            for (i, slot) in entries.iter_mut().enumerate().take(usize::from(*len)) {
                *slot = fitting(p * i128::from(a[i]) + q * i128::from(b[i]))?;
            }
            Some(Row::Inline(*len, entries))
        };
        inline().unwrap_or_else(|| self.wide_combined(p, other, q))
    }

    #[inline(never)]
    fn wide_combined(&self, p: &Int, other: &Row, q: &Int) -> Row {
        Row::from_fn(self.len(), |i| p * self.get(i) + q * other.get(i))
    }

    /// The point between two generators at which this form is 0. It is negative on the first.
    #[inline]
    pub(crate) fn crossing(&self, outer: &Row, inner: &Row) -> Row {
        outer.combined(&self.dot(inner), inner, &-self.dot(outer)).primitive()
    }

    #[inline]
    pub(crate) fn negated(&self) -> Row {
        match self {
            Row::Inline(len, entries) => Row::Inline(*len, entries.map(|entry| -entry)),
            Row::Wide(entries) => Row::Wide(entries.iter().map(|entry| -entry).collect()),
        }
    }

    /// The greatest common divisor of `start` and all entries.
    #[inline]
    pub(crate) fn content(&self, start: Int) -> Int {
        if let (Row::Inline(len, entries), Some(start)) = (self, start.to_i64()) {
            let mut divisor = start.unsigned_abs();
            for entry in entries.iter().take(usize::from(*len)) {
                let mut rest = entry.unsigned_abs();
                // The divisor so far nearly always divides the entry, which Euclid sees in one step.
                while divisor > 1 && !rest.is_multiple_of(divisor) {
                    (divisor, rest) = (rest % divisor, divisor);
                }
                if divisor == 0 {
                    divisor = rest;
                }
            }
            return divisor.into();
        }
        (0..self.len()).fold(start, |divisor, i| divisor.gcd(&self.get(i)))
    }

    /// Divides by a positive divisor of every entry.
    #[inline]
    pub(crate) fn divided(mut self, divisor: &Int) -> Row {
        match (&mut self, divisor.to_i64()) {
            (_, Some(1)) => self,
            (Row::Inline(len, entries), Some(divisor)) => {
                entries.iter_mut().take(usize::from(*len)).for_each(|entry| *entry /= divisor);
                self
            }
            _ => Row::from_fn(self.len(), |i| self.get(i) / divisor),
        }
    }

    /// The shortest integer row of the same direction.
    #[inline]
    pub(crate) fn primitive(self) -> Row {
        let divisor = self.content(Int::ZERO);
        if divisor.is_zero() { self } else { self.divided(&divisor) }
    }
}
