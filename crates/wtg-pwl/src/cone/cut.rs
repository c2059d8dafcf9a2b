//! The step of the double description method, and the removal of what it makes redundant.

use super::mask::Bits;
use super::{Cone, Generator, Halfspace, Mask};

impl Cone {
    /// Intersects with a half-space that the set lies across.
    pub(crate) fn cut(&mut self, halfspace: &Halfspace) {
        if self.halfspaces.len() < 64 {
            self.cut_with::<u64>(halfspace);
        } else {
            self.cut_with::<Mask>(halfspace);
        }
    }

    fn cut_with<B: Bits>(&mut self, halfspace: &Halfspace) {
        let (bit, form) = (self.halfspaces.len(), halfspace.row.clone().primitive());
        let shared_by_an_edge = form.len().saturating_sub(2);
        let generators = &mut self.generators;
        // The generators outside go to `kept..old`.
        let (old, mut kept) = (generators.len(), generators.len());
        for g in (0..old).rev() {
            let sign = form.dot_sign(&generators[g].row);
            if sign.is_eq() {
                B::of_mut(&mut generators[g].tight).set(bit, true);
            } else if sign.is_lt() {
                kept -= 1;
                generators.swap(g, kept);
            }
        }
        for outer in kept..old {
            for inner in 0..kept {
                let (a, b) = (&generators[outer], &generators[inner]);
                let (on_a, on_b) = (B::of(&a.tight), B::of(&b.tight));
                if on_b.contains(bit) || on_a.shared(on_b) < shared_by_an_edge {
                    continue;
                }
                let mut tight = on_a.clone();
                tight.intersect(on_b);
                let mut on_their_face =
                    generators[..old].iter().filter(|g| B::of(&g.tight).includes(&tight));
                if on_their_face.nth(2).is_none() {
                    tight.set(bit, true);
                    let row = form.crossing(&a.row, &b.row);
                    generators.push(Generator { row, tight: tight.into() });
                }
            }
        }
        (kept..old).rev().for_each(|g| drop(generators.swap_remove(g)));
        self.strict.set(bit, halfspace.strict);
        self.halfspaces.push(Halfspace { row: form, strict: halfspace.strict });
    }

    /// Drops each half-space whose face lies in the face of another that is at least as strict.
    /// Those that are tight everywhere define the affine hull, and stay.
    pub(crate) fn prune(&mut self) {
        if self.halfspaces.len() <= 64 {
            self.prune_with::<u64>();
        } else {
            self.prune_with::<Mask>();
        }
    }

    #[inline]
    pub(crate) fn pruned(mut self) -> Cone {
        self.prune();
        self
    }

    fn prune_with<B: Bits>(&mut self) {
        let mut hull: B = self.tight_on(|_| true).unwrap_or_default();
        for i in (1..self.halfspaces.len()).rev() {
            let is_redundant = !hull.contains(i)
                && self.tight_on(|tight: &B| tight.contains(i)).is_none_or(|mut above| {
                    above.set(i, false);
                    if self.halfspaces[i].strict {
                        above.meets(B::of(&self.strict))
                    } else {
                        !hull.includes(&above)
                    }
                });
            if is_redundant {
                let last = self.halfspaces.len() - 1;
                self.halfspaces.swap_remove(i);
                self.generators.iter_mut().for_each(|g| B::of_mut(&mut g.tight).relocate(last, i));
                B::of_mut(&mut self.strict).relocate(last, i);
                hull.relocate(last, i);
            }
        }
    }

    /// The half-spaces that are tight on every generator for whose own ones `on_face` holds.
    #[inline]
    fn tight_on<B: Bits>(&self, on_face: impl Fn(&B) -> bool) -> Option<B> {
        let mut face = self.generators.iter().map(|g| B::of(&g.tight)).filter(|g| on_face(g));
        let mut common = face.next()?.clone();
        face.for_each(|tight| common.intersect(tight));
        Some(common)
    }
}
