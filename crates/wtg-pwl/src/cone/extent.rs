//! Bounding zones, which tell most pairs of sets apart without looking at the sets.

use smallvec::{SmallVec, smallvec};

use super::Cone;

/// Coordinates are rounded outwards to multiples of `2^-PRECISION`.
const PRECISION: u32 = 12;

/// The least and greatest value of each clock and of each difference, rounded outwards.
#[derive(Clone, Debug)]
pub(crate) struct Extent(SmallVec<[(i64, i64); 6]>);

/// Makes the ranges cover a generator, unless its entries are too large.
#[inline]
fn stretch(ranges: &mut [(i64, i64)], entries: &[i64]) -> Option<()> {
    let (&weight, clocks) = entries.split_first()?;
    let mut ranges = ranges.iter_mut();
    let mut cover = |value: i64| {
        let (low, high) = match (weight, value << PRECISION) {
            (1, value) => (value, value),
            (0, 0) => (i64::MAX, i64::MIN),
            (0, 1..) => (i64::MAX, i64::MAX),
            (0, _) => (i64::MIN, i64::MIN),
            (_, value) => (value.div_euclid(weight), value.div_euclid(weight) + 1),
        };
        if let Some((least, greatest)) = ranges.next() {
            (*least, *greatest) = (low.min(*least), high.max(*greatest));
        }
    };
    for (i, &a) in clocks.iter().enumerate() {
        if a > i64::MAX >> PRECISION {
            return None;
        }
        cover(a);
        clocks[..i].iter().for_each(|b| cover(a - b));
    }
    Some(())
}

impl Extent {
    pub(crate) fn of(cone: &Cone) -> Extent {
        let len = cone.dimension() + 1;
        let mut extent = Extent(smallvec![(i64::MAX, i64::MIN); len * (len - 1) / 2]);
        let ranges = &mut extent.0[..];
        let stretched = cone.generators().try_for_each(|generator| match generator.small() {
            Some(entries) => stretch(ranges, entries),
            None => {
                let entries: Option<Vec<_>> = (0..len).map(|i| generator.get(i).to_i64()).collect();
                stretch(ranges, &entries?)
            }
        });
        if stretched.is_none() {
            ranges.fill((i64::MIN, i64::MAX));
        }
        extent
    }

    /// False only if the closures of the two sets are disjoint.
    #[inline]
    pub(crate) fn may_touch(&self, other: &Extent) -> bool {
        self.0.iter().zip(&other.0).all(|(a, b)| a.0 <= b.1 && b.0 <= a.1)
    }

    /// Whether it is worth testing that the one set includes the other. Rounding may hide that.
    #[inline]
    pub(crate) fn may_include(&self, other: &Extent) -> bool {
        self.0.iter().zip(&other.0).all(|(a, b)| a.0 <= b.0 && b.1.saturating_sub(1) <= a.1)
    }
}
