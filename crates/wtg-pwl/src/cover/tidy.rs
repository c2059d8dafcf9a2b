//! Keeps the number of cells down. Without this they multiply with every operation.

use wtg_budget::{Budget, Exhausted};

use super::{Cell, pace};
use crate::cone::{Cone, Extent};

/// Merges cells that agree with each other, and drops those that add nothing.
pub(crate) fn tidy(cells: Vec<Cell>, budget: &Budget) -> Result<Vec<Cell>, Exhausted> {
    if cells.len() < 2 {
        return Ok(cells);
    }
    let (mut kept, mut extents) = merged(cells, budget)?;
    if kept.len() > 2 {
        for index in (0..kept.len()).rev() {
            pace(index, budget)?;
            let (cell, extent) = (&kept[index], &extents[index]);
            let friends: Vec<&Cone> = (0..kept.len())
                .filter(|&other| other != index && extents[other].may_touch(extent))
                .filter_map(|other| cell.accepts(&kept[other].formula).then_some(&kept[other].cone))
                .collect();
            if friends.len() > 1 && cell.cone.is_covered_by(&friends, budget)? {
                kept.swap_remove(index);
                extents.swap_remove(index);
            }
        }
    }
    Ok(kept)
}

/// Joins pairs of cells for as long as a union is convex and one formula serves for it.
pub(super) fn merged(
    cells: Vec<Cell>,
    budget: &Budget,
) -> Result<(Vec<Cell>, Vec<Extent>), Exhausted> {
    let mut kept: Vec<Cell> = Vec::with_capacity(cells.len());
    let mut extents: Vec<Extent> = Vec::with_capacity(cells.len());
    for (index, mut cell) in cells.into_iter().enumerate() {
        pace(index, budget)?;
        loop {
            let extent = Extent::of(&cell.cone);
            let mut near = (0..kept.len()).rev().filter(|&place| extents[place].may_touch(&extent));
            let Some((place, joined)) =
                near.find_map(|place| Some((place, union(&kept[place], &cell)?)))
            else {
                kept.push(cell);
                extents.push(extent);
                break;
            };
            kept.swap_remove(place);
            extents.swap_remove(place);
            cell = joined;
        }
    }
    Ok((kept, extents))
}

fn union(a: &Cell, b: &Cell) -> Option<Cell> {
    let formula = if b.accepts(&a.formula) {
        &a.formula
    } else if a.accepts(&b.formula) {
        &b.formula
    } else {
        return None;
    };
    Some(Cell { cone: a.cone.convex_union(&b.cone)?, formula: formula.clone() })
}
