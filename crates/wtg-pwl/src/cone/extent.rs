//! Bounding zones, which tell most pairs of sets apart without looking at the sets.

use smallvec::SmallVec;

use super::Cone;

/// Coordinates are rounded outwards to multiples of `2^-PRECISION`.
const PRECISION: u32 = 12;

/// The least and greatest value of each clock and of each difference, rounded outwards.
#[derive(Clone, Debug)]
pub(crate) struct Extent(SmallVec<[(i64, i64); 10]>);

impl Extent {
    pub(crate) fn of(cone: &Cone) -> Extent {
        let len = cone.dimension() + 1;
        let mut ranges = SmallVec::from_elem((i64::MAX, i64::MIN), len * (len - 1) / 2);
        let mut entries: SmallVec<[i64; 8]> = SmallVec::new();
        for generator in cone.generators() {
            entries.clear();
            let scaled = |i| generator.get(i).to_i64()?.checked_mul(1 << PRECISION);
            entries.extend((0..len).map_while(scaled));
            if entries.len() < len {
                ranges.fill((i64::MIN, i64::MAX));
                break;
            }
            let weight = std::mem::take(&mut entries[0]) >> PRECISION;
            let mut ranges = ranges.iter_mut();
            for (i, &a) in entries.iter().enumerate() {
                for (&b, (least, greatest)) in entries[..i].iter().zip(&mut ranges) {
                    let (low, high) = match (weight, a - b) {
                        (1, value) => (value, value),
                        (0, 0) => continue,
                        (0, 1..) => (i64::MAX, i64::MAX),
                        (0, _) => (i64::MIN, i64::MIN),
                        (_, value) => (value.div_euclid(weight), value.div_euclid(weight) + 1),
                    };
                    (*least, *greatest) = (low.min(*least), high.max(*greatest));
                }
            }
        }
        Extent(ranges)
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
