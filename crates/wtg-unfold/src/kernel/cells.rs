//! Numbers the cells of a unit region without storing them.
//!
//! A unit region of dimension `m` has `m` distinct fractional parts, its *axes*, from least to
//! greatest. A cell gives each axis a *floor* below N, and a *shape* that ranks what is left over,
//! as a region does. Floors never fall from one axis to the next, so they are a multiset, which the
//! combinatorial number system counts. Where two floors are equal the ranks must rise; the few
//! numbers that break this stand for no cell.

use std::sync::Arc;

use rustc_hash::FxHashMap;
use wtg_model::{ClockId, Rational};
use wtg_pwl::Affine;
use wtg_regions::{NodeId, RegionGame};

/// The number of shapes in each dimension that is supported.
const SHAPES: [u128; 7] = [1, 2, 6, 26, 150, 1082, 9366];

/// The cells of any unit region of one dimension.
#[derive(Debug)]
pub(super) struct Cells {
    pub(super) n: u32,
    pub(super) shapes: Vec<Vec<u8>>,
    numbers: FxHashMap<Vec<u8>, usize>,
    /// For each shape, bit `i` says whether axis `i` outranks the one before it, or 0.
    rises: Vec<u32>,
    /// For each axis and floor, what it adds to the number of a cell.
    strides: Vec<Vec<usize>>,
    pub(super) count: usize,
}

fn binomial(top: u128, size: usize) -> u128 {
    (0..size as u128).fold(1, |product, i| product.saturating_mul(top.saturating_sub(i)) / (i + 1))
}

/// Closes the gaps between ranks.
fn normalised(ranks: &[u8]) -> Vec<u8> {
    ranks.iter().map(|&rank| (1..=rank).filter(|r| ranks.contains(r)).count() as u8).collect()
}

impl Cells {
    /// How many numbers the cells take, unless the dimension is not supported.
    pub(super) fn count(dimension: usize, n: u32) -> Option<u128> {
        let floors = binomial(u128::from(n) + dimension as u128 - 1, dimension);
        Some(floors.saturating_mul(*SHAPES.get(dimension)?))
    }

    /// The caller has checked the [count](Cells::count).
    pub(super) fn new(dimension: usize, n: u32) -> Cells {
        let mut shapes = vec![Vec::new()];
        for _ in 0..dimension {
            let longer =
                |shape: Vec<u8>| (0..=dimension as u8).map(move |r| [&shape[..], &[r]].concat());
            shapes = shapes.into_iter().flat_map(longer).collect();
        }
        shapes.retain(|shape| normalised(shape) == *shape);
        let rises = |shape: &Vec<u8>| mask(shape, |before, rank| before < rank);
        let stride =
            |axis: usize, floor| binomial((floor + axis) as u128, axis + 1) as usize * shapes.len();
        let strides: Vec<Vec<_>> = (0..dimension)
            .map(|axis| (0..=n as usize).map(|k| stride(axis, k)).collect())
            .collect();
        Cells {
            n,
            numbers: shapes.iter().cloned().zip(0..).collect(),
            rises: shapes.iter().map(rises).collect(),
            count: strides.last().map_or(1, |last| last[n as usize]),
            strides,
            shapes,
        }
    }

    pub(super) fn dimension(&self) -> usize {
        self.strides.len()
    }

    /// The number of the shape with this order of ranks.
    pub(super) fn shape(&self, ranks: &[u8]) -> usize {
        self.numbers[&normalised(ranks)]
    }

    /// The number of the cell with these floors and shape 0. The other shapes follow it.
    #[inline]
    pub(super) fn first(&self, floors: impl Iterator<Item = u32>) -> usize {
        self.strides.iter().zip(floors).map(|(strides, floor)| strides[floor as usize]).sum()
    }

    /// The shapes that make a cell with these floors.
    #[inline]
    pub(super) fn shapes_at(&self, floors: &[u32]) -> impl Iterator<Item = usize> + use<'_> {
        let level = mask(floors, |before, floor| before == floor);
        (0..self.rises.len()).filter(move |&shape| level & !self.rises[shape] == 0)
    }

    /// Visits all floors.
    pub(super) fn visit<E>(&self, visit: impl FnMut(&[u32]) -> Result<(), E>) -> Result<(), E> {
        visit_floors(&vec![(0, self.n - 1); self.dimension()], visit)
    }
}

/// Bit `i` says whether item `i` stands in a relation to the one before it, or to 0.
#[inline]
fn mask<T: Copy + Default>(items: &[T], relation: impl Fn(T, T) -> bool) -> u32 {
    let before = std::iter::once(T::default()).chain(items.iter().copied());
    before.zip(items).enumerate().map(|(i, (a, &b))| u32::from(relation(a, b)) << i).sum()
}

/// Visits the floors that never fall and lie in the closed ranges, the first axis moving fastest.
pub(super) fn visit_floors<E>(
    ranges: &[(u32, u32)],
    mut visit: impl FnMut(&[u32]) -> Result<(), E>,
) -> Result<(), E> {
    let mut floors: Vec<u32> = ranges.iter().map(|range| range.0).collect();
    loop {
        if floors.is_sorted() {
            visit(&floors)?;
        }
        let has_room =
            |&i: &usize| floors[i] < ranges[i].1.min(*floors.get(i + 1).unwrap_or(&u32::MAX));
        let Some(axis) = (0..floors.len()).find(has_room) else { return Ok(()) };
        floors[axis] += 1;
        (0..axis).for_each(|i| floors[i] = ranges[i].0);
    }
}

/// Places the cells of one node among the valuations.
#[derive(Clone, Debug)]
pub(super) struct Frame {
    pub(super) cells: Arc<Cells>,
    /// Where every axis is 0. A dropped clock has some value inside the region.
    pub(super) origin: Vec<Rational>,
    /// The clocks on each axis.
    pub(super) axes: Vec<Vec<usize>>,
    /// The side of a cell.
    pub(super) side: Rational,
}

impl Frame {
    pub(super) fn new(regions: &RegionGame, node: NodeId, cells: Arc<Cells>) -> Frame {
        let (grid, region) = (regions.grid(), regions.region(node));
        let (mut origin, mut axes) = (grid.sample(region), vec![Vec::new(); cells.dimension()]);
        for (clock, value) in origin.iter_mut().enumerate() {
            if let Some((floor, rank @ 1..)) = region.place(ClockId::new(clock)) {
                *value = Rational::from(floor as i64) * grid.step();
                axes[rank - 1].push(clock);
            }
        }
        Frame { side: grid.step() / Rational::from(cells.n), cells, origin, axes }
    }

    /// How many sides of a cell a point lies along an axis.
    pub(super) fn coordinate(&self, point: &[Rational], axis: usize) -> Rational {
        let clock = self.axes[axis][0];
        (&point[clock] - &self.origin[clock]) / &self.side
    }

    /// A function of the clocks as one of the coordinates: its slopes, then its constant.
    pub(super) fn pull_back(&self, function: &Affine) -> Vec<Rational> {
        let coefficients: Vec<Rational> = function.coefficients().collect();
        let slope = |clocks: &Vec<usize>| {
            clocks.iter().map(|&clock| &coefficients[clock] * &self.side).sum::<Rational>()
        };
        self.axes.iter().map(slope).chain([function.at(&self.origin)]).collect()
    }

    /// The number of the cell that contains a point of the region.
    pub(super) fn cell_of(&self, point: &[Rational]) -> usize {
        let split = |axis| {
            let coordinate = self.coordinate(point, axis);
            let floor = coordinate.floor().to_i64().expect("a point of the region");
            (floor as u32, coordinate - Rational::from(floor))
        };
        let (floors, rests): (Vec<_>, Vec<_>) = (0..self.axes.len()).map(split).unzip();
        let rank =
            |rest: &Rational| rests.iter().filter(|r| !r.is_zero() && *r <= rest).count() as u8;
        self.cells.first(floors.into_iter())
            + self.cells.shape(&rests.iter().map(rank).collect::<Vec<_>>())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn cells_have_distinct_numbers_and_triangulate_their_region() {
        for (dimension, n) in (0..5).flat_map(|dimension| (1..5).map(move |n| (dimension, n))) {
            let cells = Cells::new(dimension, n);
            assert_eq!(Cells::count(dimension, n), Some(cells.count as u128));
            let (mut is_used, mut full, mut euler) = (vec![false; cells.count], 0, 0);
            let visited = cells.visit(|floors| {
                for shape in cells.shapes_at(floors) {
                    let number = cells.first(floors.iter().copied()) + shape;
                    assert!(!std::mem::replace(&mut is_used[number], true));
                    let top = usize::from(cells.shapes[shape].iter().copied().max().unwrap_or(0));
                    full += u32::from(top == dimension);
                    euler += if (dimension - top) % 2 == 0 { 1 } else { -1 };
                }
                Ok::<(), ()>(())
            });
            assert_eq!((visited, full, euler), (Ok(()), n.pow(dimension as u32), 1));
        }
    }
}
