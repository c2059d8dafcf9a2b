//! From values at corners to functions on regions.

use wtg_model::ClockId;
use wtg_num::Rational;
use wtg_pwl::{Affine, Polyhedron};
use wtg_regions::{NodeId, RegionGame};

/// The region of a node, as a polyhedron over all clocks in the game's own units.
pub fn region_polyhedron(regions: &RegionGame, node: NodeId) -> Polyhedron {
    let guard = regions.guard(node);
    let index = |clock: Option<ClockId>| clock.map(ClockId::index);
    let bounds = guard.constraints().iter();
    Polyhedron::orthant(regions.game().clocks().len())
        .bounded(bounds.map(|c| (index(c.plus), index(c.minus), c.strict, c.bound.clone())))
        .expect("a region is not empty")
}

/// An affine function with the given value at each corner of a node's region. It reads no dropped
/// clock, and is the only such function on the region.
///
/// # Panics
/// Unless there is one value for each corner.
pub fn interpolate(regions: &RegionGame, node: NodeId, values: &[Rational]) -> Affine {
    assert_eq!(values.len(), regions.node(node).corners(), "one value for each corner");
    let mut coefficients = vec![Rational::ZERO; regions.game().clocks().len()];
    let mut constant = values[0].clone();
    let mut is_read = vec![false; values.len()];
    for (clock, coefficient) in coefficients.iter_mut().enumerate() {
        let Some((floor, rank)) = regions.region(node).place(ClockId::new(clock)) else { continue };
        // One clock of each rank carries the rise to the corner that first rounds it up.
        if rank > 0 && !std::mem::replace(&mut is_read[rank], true) {
            let rise = &values[values.len() - rank] - &values[values.len() - rank - 1];
            constant -= &rise * Rational::from(floor as i64);
            *coefficient = rise / regions.grid().step();
        }
    }
    Affine::new(coefficients, constant)
}
