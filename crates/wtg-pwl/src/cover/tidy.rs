//! Keeps the number of cells down. Without this they multiply with every operation.

use wtg_budget::{Budget, Exhausted};

use super::{Cell, pace};
use crate::cone::{Cone, Extent};

/// Merges cells that agree with each other, and drops those that add nothing.
pub(crate) fn tidy(cells: Vec<Cell>, budget: &Budget) -> Result<Vec<Cell>, Exhausted> {
    if cells.len() < 2 {
        return Ok(cells);
    }
    let mut kept = merged(cells, budget)?;
    if kept.len() > 2 {
        for index in (0..kept.len()).rev() {
            pace(index, budget)?;
            let (cell, extent) = &kept[index];
            let others = kept[..index].iter().chain(&kept[index + 1..]);
            let friends: Vec<&Cone> = others
                .filter(|(other, near)| near.may_touch(extent) && cell.accepts(&other.formula))
                .map(|(other, _)| &other.cone)
                .collect();
            if friends.len() > 1 && cell.cone.is_covered_by(&friends, budget)? {
                kept.swap_remove(index);
            }
        }
    }
    Ok(kept.into_iter().map(|(cell, _)| cell).collect())
}

/// Joins pairs of cells for as long as a union is convex and one formula serves for it.
fn merged(cells: Vec<Cell>, budget: &Budget) -> Result<Vec<(Cell, Extent)>, Exhausted> {
    let mut kept: Vec<(Cell, Extent)> = Vec::with_capacity(cells.len());
    for (index, mut cell) in cells.into_iter().enumerate() {
        pace(index, budget)?;
        loop {
            let extent = Extent::of(&cell.cone);
            let mut near = kept.iter().enumerate().rev().filter(|(_, k)| k.1.may_touch(&extent));
            let Some((place, joined)) =
                near.find_map(|(place, (other, _))| Some((place, union(other, &cell)?)))
            else {
                kept.push((cell, extent));
                break;
            };
            kept.swap_remove(place);
            cell = joined;
        }
    }
    Ok(kept)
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

/// Pushes the walls of each cell out as far as the cells that agree with it reach. The result
/// depends far less on how the function was computed, and has fewer and plainer cells.
pub(crate) fn enlarged(cells: Vec<Cell>, budget: &Budget) -> Result<Vec<Cell>, Exhausted> {
    let mut larger: Vec<Cell> = Vec::with_capacity(cells.len());
    for Cell { cone, formula } in &cells {
        budget.check()?;
        if larger.iter().any(|cell| cell.cone.includes(cone)) {
            continue;
        }
        let friends: Vec<&Cone> =
            cells.iter().filter(|cell| cell.accepts(formula)).map(|cell| &cell.cone).collect();
        let (mut walls, orthant) = (cone.halfspaces().to_vec(), Cone::orthant(cone.dimension()));
        let mut cone = cone.clone();
        for index in (0..walls.len()).rev().filter(|_| friends.len() > 1) {
            let mut fewer = walls.clone();
            fewer.remove(index);
            if let Some(wider) = orthant.meet(&fewer)
                && wider.is_covered_by(&friends, budget)?
            {
                (walls, cone) = (fewer, wider);
            }
        }
        larger.push(Cell { cone, formula: formula.clone() });
    }
    tidy(larger, budget)
}

/// The same function in cells that do not overlap. A shared border goes to the thicker cell, and
/// then to the one that comes first.
pub(crate) fn disjoint(mut cells: Vec<Cell>, budget: &Budget) -> Result<Vec<Cell>, Exhausted> {
    cells.sort_by_cached_key(|cell| cell.cone.equations().rank());
    let extents: Vec<Extent> = cells.iter().map(|cell| Extent::of(&cell.cone)).collect();
    let mut parts = Vec::new();
    for (index, Cell { cone, formula }) in cells.iter().enumerate() {
        pace(index, budget)?;
        let earlier = (0..index).filter(|&other| extents[other].may_touch(&extents[index]));
        let own = cone.clone().outside(earlier.map(|other| &cells[other].cone), true, budget)?;
        parts.extend(own.into_iter().map(|cone| Cell { cone, formula: formula.clone() }));
    }
    Ok(merged(parts, budget)?.into_iter().map(|(cell, _)| cell).collect())
}
