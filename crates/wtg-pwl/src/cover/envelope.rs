//! The pointwise best of cells that overlap and disagree.

use wtg_budget::{Budget, Exhausted};

use super::{Cell, Defeat, pace, tidy};
use crate::Extremum;
use crate::cone::{Cone, Extent, Halfspace};

/// A cell that competes with all candidates of other families.
pub(crate) struct Candidate {
    pub(crate) cell: Cell,
    /// Cells of one family are known to agree where they overlap.
    pub(crate) family: usize,
}

/// Up to this many entries, their order hardly matters.
const FEW: usize = 6;

struct Entry {
    cell: Cell,
    family: usize,
    extent: Extent,
}

impl Entry {
    #[inline]
    fn competes_with(&self, other: &Entry) -> bool {
        self.family != other.family && self.extent.may_touch(&other.extent)
    }
}

pub(crate) fn envelope(
    extremum: Extremum,
    candidates: Vec<Candidate>,
    budget: &Budget,
) -> Result<Vec<Cell>, Exhausted> {
    if candidates.windows(2).all(|pair| pair[0].family == pair[1].family) {
        return tidy(candidates.into_iter().map(|candidate| candidate.cell).collect(), budget);
    }
    let entry = |Candidate { cell, family }| Entry { extent: Extent::of(&cell.cone), cell, family };
    let mut entries: Vec<Entry> = candidates.into_iter().map(entry).collect();
    // Entries are large, so only their numbers are moved about.
    let mut running: Vec<usize> = (0..entries.len()).collect();
    let mut place = 0;
    for index in 0..entries.len() {
        pace(index, budget)?;
        if trim(index, &mut entries, &running, extremum) {
            place += 1;
        } else {
            running.remove(place);
        }
    }
    let mut running: Vec<&Entry> = running.into_iter().map(|index| &entries[index]).collect();
    if running.len() > FEW {
        running = likely_winners_first(&running, extremum, budget)?;
    }
    let mut cells = Vec::with_capacity(running.len());
    for index in (0..running.len()).rev() {
        pace(index, budget)?;
        let parts = undefeated(index, &running, extremum, budget)?;
        let formula = &running[index].cell.formula;
        if parts.is_empty() {
            running.remove(index);
        }
        cells.extend(parts.into_iter().map(|cone| Cell { cone, formula: formula.clone() }));
    }
    tidy(cells, budget)
}

/// Settles with the rivals that include an entry, which leaves it convex, and says whether anything
/// is left. Most entries end here.
fn trim(index: usize, entries: &mut [Entry], running: &[usize], extremum: Extremum) -> bool {
    let mut trimmed = false;
    for &rival in running {
        let Ok([entry, rival]) = entries.get_disjoint_mut([index, rival]) else { continue };
        if !entry.competes_with(rival) || !rival.extent.may_include(&entry.extent) {
            continue;
        }
        let cone = &mut entry.cell.cone;
        match Defeat::of(&entry.cell.formula, &rival.cell.formula, extremum) {
            Defeat::Nowhere { tie: false } => {}
            Defeat::Nowhere { tie: true } | Defeat::Everywhere => {
                if rival.cell.cone.includes(cone) {
                    return false;
                }
            }
            Defeat::WherePositive(margin) => {
                let signs = cone.signs(&margin);
                if (signs.positive || !signs.negative) && rival.cell.cone.includes(cone) {
                    if !signs.negative {
                        return false;
                    }
                    cone.cut(&Halfspace::closed(margin.negated()));
                    entry.extent = Extent::of(cone);
                    trimmed = true;
                }
            }
        }
    }
    if trimmed {
        entries[index].cell.cone.prune();
    }
    true
}

/// Sorts by the number of rivals that win at an entry's centre. Subtracting the true winners first
/// leaves the fewest fragments, and losers that are settled first are no rivals any more.
fn likely_winners_first<'a>(
    entries: &[&'a Entry],
    extremum: Extremum,
    budget: &Budget,
) -> Result<Vec<&'a Entry>, Exhausted> {
    let mut defeats = Vec::with_capacity(entries.len());
    for (index, entry) in entries.iter().enumerate() {
        pace(index, budget)?;
        let centre = entry.cell.cone.centre();
        let wins = |rival: &&Entry| {
            entry.competes_with(rival)
                && rival.cell.cone.contains(&centre)
                && match Defeat::of(&entry.cell.formula, &rival.cell.formula, extremum) {
                    Defeat::Nowhere { .. } => false,
                    Defeat::Everywhere => true,
                    Defeat::WherePositive(margin) => margin.dot_sign(&centre).is_gt(),
                }
        };
        defeats.push(entries.iter().copied().filter(wins).count());
    }
    let mut ranked: Vec<_> = defeats.into_iter().zip(entries).collect();
    ranked.sort_by_key(|(defeats, _)| *defeats);
    Ok(ranked.into_iter().map(|(_, entry)| *entry).collect())
}

/// The parts of an entry in which no rival is strictly preferred. A part may also be left to an
/// earlier rival that is no worse: then each point still stays with the first of its best entries.
fn undefeated(
    index: usize,
    rivals: &[&Entry],
    extremum: Extremum,
    budget: &Budget,
) -> Result<Vec<Cone>, Exhausted> {
    let entry = rivals[index];
    let (mut parts, mut next) = (vec![entry.cell.cone.roomy_clone()], Vec::new());
    for (place, rival) in rivals.iter().enumerate().filter(|(_, rival)| entry.competes_with(rival))
    {
        let hole = &rival.cell.cone;
        let lost = match Defeat::of(&entry.cell.formula, &rival.cell.formula, extremum) {
            Defeat::Nowhere { .. } => continue,
            Defeat::Everywhere => None,
            Defeat::WherePositive(margin) if hole.signs(&margin).positive => {
                Some(Halfspace::open(margin))
            }
            Defeat::WherePositive(_) => continue,
        };
        if parts.len() > 16 {
            budget.check()?;
        }
        for part in parts.drain(..) {
            match lost.as_ref().map(|lost| part.signs(&lost.row)) {
                Some(signs) if !signs.negative && place < index && hole.includes(&part) => {}
                Some(signs) if !signs.positive => next.push(part),
                _ => part.subtract(lost.iter().chain(hole.halfspaces()), false, &mut next),
            }
        }
        std::mem::swap(&mut parts, &mut next);
        if parts.is_empty() {
            break;
        }
    }
    Ok(parts)
}
