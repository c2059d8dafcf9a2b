//! Unions and differences of convex sets.

use smallvec::SmallVec;
use wtg_budget::{Budget, Exhausted};

use super::{Cone, Halfspace};
use crate::row::Row;

/// The half-spaces of one set, sorted by whether they hold on another.
#[derive(Default)]
struct Agreement<'a> {
    valid: SmallVec<[&'a Halfspace; 16]>,
    /// Each with a generator of the other set that is strictly outside it, if there is one.
    violated: SmallVec<[(&'a Halfspace, Option<&'a Row>); 8]>,
}

impl<'a> Agreement<'a> {
    fn new(own: &'a Cone, other: &'a Cone) -> Agreement<'a> {
        let mut agreement = Agreement::default();
        for halfspace in own.halfspaces() {
            let outside = other.generators().find(|g| halfspace.row.dot_sign(g).is_lt());
            if outside.is_some() || (halfspace.strict && other.touches(&halfspace.row)) {
                agreement.violated.push((halfspace, outside));
            } else {
                agreement.valid.push(halfspace);
            }
        }
        agreement
    }

    fn witnesses(&self) -> impl Iterator<Item = (&Row, &Row)> {
        self.violated.iter().filter_map(|(halfspace, outside)| Some((&halfspace.row, (*outside)?)))
    }

    fn restrict(&self, hull: &mut Cone) {
        for halfspace in &self.valid {
            hull.restrict(halfspace);
        }
        for (halfspace, _) in self.violated.iter().filter(|(_, outside)| outside.is_none()) {
            hull.restrict(&Halfspace::closed(halfspace.row.clone()));
        }
    }
}

impl Cone {
    /// The union, if the half-spaces that hold on both sets enclose nothing else.
    pub(crate) fn convex_union(&self, other: &Cone) -> Option<Cone> {
        let mine = Agreement::new(self, other);
        if mine.violated.is_empty() {
            return Some(self.clone());
        }
        let theirs = Agreement::new(other, self);
        if theirs.violated.is_empty() {
            return Some(other.clone());
        }
        // A segment from one set to the other must not leave the first before it enters the second.
        for (a, h) in mine.witnesses() {
            if theirs.witnesses().any(|(b, g)| a.dot(g) * b.dot(h) < a.dot(h) * b.dot(g)) {
                return None;
            }
        }
        let mut hull = Cone::orthant(self.dimension());
        mine.restrict(&mut hull);
        theirs.restrict(&mut hull);
        let is_covered = |a: &Halfspace| {
            let outside = a.complement();
            matches!(&theirs.violated[..], [(b, _)] if b.row == outside.row && b.strict <= outside.strict)
                || hull
                    .meet([outside])
                    .is_none_or(|rest| theirs.violated.iter().all(|(b, _)| rest.satisfies(b)))
        };
        mine.violated.iter().all(|(a, _)| is_covered(a)).then(|| hull.pruned())
    }

    /// Adds to `parts` convex sets whose union is this set less the intersection of `hole`.
    /// Earlier half-spaces give larger parts. Unless `disjoint`, parts may share borders, which
    /// keeps them closed.
    pub(crate) fn subtract<'a>(
        mut self,
        hole: impl IntoIterator<Item = &'a Halfspace>,
        disjoint: bool,
        parts: &mut Vec<Cone>,
    ) {
        let Some(mut walls) = self.dividing(hole) else { return parts.push(self) };
        if walls.len() > 1 {
            let mut inside = self.roomy_clone();
            if !walls.iter().all(|wall| inside.restrict(wall)) {
                return parts.push(self);
            }
            let inside = inside.pruned();
            walls.retain(|wall| {
                let row = wall.row.clone().primitive();
                inside.halfspaces().iter().any(|h| h.row == row && h.strict == wall.strict)
            });
        }
        let Some((last, others)) = walls.split_last() else { return };
        for wall in others {
            parts.extend(self.meet([wall.complement()]));
            self.restrict(&Halfspace { row: wall.row.clone(), strict: wall.strict && disjoint });
        }
        if self.restrict(&last.complement()) {
            parts.push(self.pruned());
        }
    }

    /// Convex sets whose union is this set less all the holes.
    pub(crate) fn outside<'a>(
        self,
        holes: impl IntoIterator<Item = &'a Cone>,
        disjoint: bool,
        budget: &Budget,
    ) -> Result<Vec<Cone>, Exhausted> {
        let (mut parts, mut next) = (vec![self], Vec::new());
        for hole in holes {
            if parts.len() > 16 {
                budget.check()?;
            }
            parts.drain(..).for_each(|part| part.subtract(hole.halfspaces(), disjoint, &mut next));
            std::mem::swap(&mut parts, &mut next);
            if parts.is_empty() {
                break;
            }
        }
        Ok(parts)
    }

    /// Whether the holes cover the set. It stops at the first part that they miss.
    pub(crate) fn is_covered_by(
        &self,
        holes: &[&Cone],
        budget: &Budget,
    ) -> Result<bool, Exhausted> {
        if holes.iter().any(|hole| hole.includes(self)) {
            return Ok(true);
        }
        let (mut pending, mut parts) = (vec![(self.roomy_clone(), 0)], Vec::new());
        for step in 1.. {
            let Some((part, next)) = pending.pop() else { break };
            let Some(hole) = holes.get(next) else { return Ok(false) };
            if step % 256 == 0 {
                budget.check()?;
            }
            part.subtract(hole.halfspaces(), true, &mut parts);
            pending.extend(parts.drain(..).map(|part| (part, next + 1)));
        }
        Ok(true)
    }
}
