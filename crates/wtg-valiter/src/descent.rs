//! The worklist that every iteration runs: towards the value, a lower bound, or a proof of `-inf`.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::sync::Arc;

use rayon::prelude::*;
use wtg_budget::{Budget, Exhausted};
use wtg_model::LocationKind;
use wtg_pwl::{Function, Level};

use crate::Version;
use crate::arena::Arena;
use crate::layout::Component;

/// A pass always updates the pending location that is nearest to the targets, so that short cycles
/// settle before their results travel on. This limit on the updates of one location keeps a cycle
/// that never settles from starving the others.
const UPDATES_PER_PASS: u8 = 12;
/// Up to this size a component gains nothing from that, and a pass updates each location once.
const SMALL_COMPONENT: usize = 32;

/// The state of one location, by position.
#[derive(Clone, Debug, Default)]
pub(crate) struct Slot {
    /// `None` is `+inf`, until the location is settled and the function dropped.
    pub(crate) value: Option<Arc<Function>>,
    /// Each update is the least of F and this. The value is never above it, so updates only fall.
    pub(crate) ceiling: Option<Arc<Function>>,
    /// Whether an update could change the value.
    pub(crate) is_pending: bool,
    /// Whether the latest round changed the value.
    pub(crate) has_changed: bool,
    /// Whether the value can never change again.
    pub(crate) is_settled: bool,
    pub(crate) history: Vec<Version>,
}

impl Slot {
    /// A slot that starts at its ceiling.
    pub(crate) fn capped(ceiling: Option<Arc<Function>>) -> Slot {
        Slot { value: ceiling.clone(), ceiling, is_pending: true, ..Slot::default() }
    }
}

#[derive(Clone, Copy)]
pub(crate) struct Descent<'a> {
    pub(crate) arena: &'a Arena,
    pub(crate) passes: u64,
    /// A component is left once its updates have made this many pieces.
    pub(crate) pieces: u64,
    pub(crate) keeps_history: bool,
    pub(crate) budget: &'a Budget,
}

impl Descent<'_> {
    /// Runs the components of one level side by side, each on what is known below it.
    pub(crate) fn level(
        &self,
        components: &[Component],
        slots: &mut [Slot],
    ) -> Result<(), Exhausted> {
        let (below, mut rest) = slots.split_at_mut(components[0].positions.start);
        let run =
            |(component, own): (&Component, &mut [Slot])| self.bring_down(component, own, below);
        let mut work = components.iter().filter_map(|component| {
            let own = rest.split_off_mut(..component.positions.len())?;
            (!own[0].is_settled).then_some((component, own))
        });
        if components.len() == 1 {
            return work.try_for_each(run);
        }
        work.collect::<Vec<_>>().into_par_iter().with_max_len(4).try_for_each(run)
    }

    fn bring_down(
        &self,
        component: &Component,
        own: &mut [Slot],
        below: &[Slot],
    ) -> Result<(), Exhausted> {
        let mut is_grounded = true;
        for (position, slot) in component.positions.clone().zip(own.iter_mut()) {
            slot.has_changed = false;
            for exit in self.arena.successors(position).filter_map(|next| below.get(next)) {
                slot.is_pending |= exit.has_changed;
                is_grounded &= exit.is_settled;
            }
        }
        self.component(component, own, |position| below[position].value.as_deref())?;
        if is_grounded && !own.iter().any(|slot| slot.is_pending) {
            own.iter_mut().for_each(|slot| slot.is_settled = true);
        }
        Ok(())
    }

    /// Updates the pending locations of a component until none is left or the passes or pieces
    /// are used up, and gives the pieces that remain.
    pub(crate) fn component<'a>(
        &self,
        component: &Component,
        own: &mut [Slot],
        exit: impl Fn(usize) -> Option<&'a Function> + Copy,
    ) -> Result<u64, Exhausted> {
        let first = component.positions.start;
        if !component.is_cyclic {
            if own[0].is_pending {
                self.update(first, 0, own, exit)?;
            }
            return Ok(self.pieces);
        }
        let limit = if own.len() <= SMALL_COMPONENT { 1 } else { UPDATES_PER_PASS };
        let mut number =
            own.iter().filter_map(|s| s.history.last()).map(|v| v.number).max().unwrap_or(0);
        let mut pieces = self.pieces;
        for _ in 0..self.passes {
            let pending = (0..own.len()).filter(|&index| own[index].is_pending);
            let mut queue: BinaryHeap<_> = pending.map(Reverse).collect();
            if queue.is_empty() || pieces == 0 {
                break;
            }
            let mut updates = vec![0; own.len()];
            // For a location that only one successor has made pending, that successor.
            let mut causes = vec![None; own.len()];
            while let Some(Reverse(index)) = queue.pop().filter(|_| pieces > 0) {
                if let Some(cause) = causes[index].take()
                    && self.is_unmoved(first, index, cause, own)?
                {
                    own[index].is_pending = false;
                    continue;
                }
                updates[index] += 1;
                let Some(function) = self.update(first, index, own, exit)? else { continue };
                pieces = pieces.saturating_sub(function.size() as u64);
                if self.keeps_history {
                    number += 1;
                    own[index].history.push(Version { number, function });
                }
                for reader in
                    self.arena.predecessors(first + index).map(|position| position - first)
                {
                    let Some(slot) = own.get_mut(reader) else { continue };
                    let was_pending = std::mem::replace(&mut slot.is_pending, true);
                    causes[reader] =
                        Some(index).filter(|_| !was_pending || causes[reader] == Some(index));
                    if !was_pending && updates[reader] < limit {
                        queue.push(Reverse(reader));
                    }
                }
            }
        }
        Ok(pieces)
    }

    /// Whether a location of Min gains nothing from the one successor that has changed. Most do not,
    /// and that takes only the edges to this successor to see.
    fn is_unmoved(
        &self,
        first: usize,
        index: usize,
        cause: usize,
        own: &[Slot],
    ) -> Result<bool, Exhausted> {
        let (arena, locations) = (self.arena, &self.arena.layout.locations[first..]);
        let (game, location) = (arena.game(), locations[index]);
        let is_worth_it = game.location(location).kind() == LocationKind::Min
            && game.outgoing(location).len() > 2;
        let Some(old) = own[index].value.as_deref().filter(|_| is_worth_it) else {
            return Ok(false);
        };
        let only_cause = |next| own[cause].value.as_deref().filter(|_| next == locations[cause]);
        Ok(!old.exceeds(&arena.update(location, only_cause, None, self.budget)?, self.budget)?)
    }

    /// Applies F to one location, and gives the new function if it is lower anywhere.
    fn update<'a>(
        &self,
        first: usize,
        index: usize,
        own: &mut [Slot],
        exit: impl Fn(usize) -> Option<&'a Function>,
    ) -> Result<Option<Arc<Function>>, Exhausted> {
        self.budget.check()?;
        let (arena, layout) = (self.arena, &self.arena.layout);
        let value_of = |location| match layout.position(location).checked_sub(first) {
            Some(index) => own[index].value.as_deref(),
            None => exit(layout.position(location)),
        };
        let ceiling = own[index].ceiling.as_deref();
        let new = arena.update(layout.locations[first + index], value_of, ceiling, self.budget)?;
        let slot = &mut own[index];
        let is_lower = match &slot.value {
            Some(old) => old.exceeds(&new, self.budget)?,
            None => new.takes(Level::Finite) || new.takes(Level::NegInf),
        };
        slot.is_pending = false;
        if !is_lower {
            return Ok(None);
        }
        slot.has_changed = true;
        slot.value = Some(Arc::new(new));
        Ok(slot.value.clone())
    }
}
