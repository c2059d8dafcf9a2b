//! Value iteration in rounds, with the proofs that bound it from below.

use std::sync::Arc;

use rayon::prelude::*;
use wtg_budget::{Budget, Exhausted};
use wtg_model::{Guard, LocationId};
use wtg_num::{Extended, Rational};
use wtg_pwl::{Extremum, Formula, Function};

use crate::arena::Arena;
use crate::descent::{Descent, Slot};
use crate::layout::Component;
use crate::{Bounds, Keep, Values, Version, lower_bound, minus_infinity};

/// The passes over a component in the first round. Each round has half as many again as the last.
const FIRST_PASSES: u64 = 4;
/// Until this many passes, or this many pieces, an exact answer is waited for and nothing guessed.
const PATIENT_PASSES: u64 = 32;
const PATIENT_PIECES: u64 = 20_000;

/// Upper bounds that fall towards the value, and lower bounds where they can be proven.
///
/// It works in rounds. Each visits the components of the location graph bottom-up, independent
/// ones in parallel, and gives each a growing number of passes. A budget that ends leaves true
/// bounds, and a later round may go on from there. No result depends on the number of threads.
#[derive(Debug)]
pub struct Iteration {
    arena: Arena,
    slots: Vec<Slot>,
    /// By position, the edges into it whose source is not settled. Empty if all functions are kept.
    readers: Vec<u32>,
    lower: Option<Vec<Slot>>,
    floor: Extended,
    /// The passes that a component was given so far.
    depth: u64,
    /// The pieces that the rounds have made, those of proofs apart.
    pieces: u64,
    /// The discount to try when the one that is needed cannot be verified yet.
    discount: Rational,
    rounds_guesses: bool,
    is_replayable: bool,
}

impl Iteration {
    pub(crate) fn new(arena: Arena, budget: &Budget) -> Result<Iteration, Exhausted> {
        let readers = arena.layout.locations.iter().map(|&location| {
            arena.game().incoming(location).len() as u32
                + u32::from(location == arena.start.location)
        });
        Ok(Iteration {
            slots: vec![Slot::capped(None); arena.layout.locations.len()],
            readers: if arena.keep == Keep::Value { readers.collect() } else { Vec::new() },
            lower: None,
            floor: arena.floor(budget)?,
            depth: 0,
            pieces: 0,
            discount: Rational::ONE,
            rounds_guesses: false,
            is_replayable: arena.keep == Keep::History,
            arena,
        })
    }

    /// Advances until the answer is [within](Iteration::is_within) `epsilon`. The value problem is
    /// undecidable, so on some games only the budget ends this.
    pub fn run(&mut self, epsilon: &Rational, budget: &Budget) -> Result<(), Exhausted> {
        while !self.is_within(epsilon, budget)? {
            self.advance(epsilon, budget)?;
        }
        Ok(())
    }

    /// One [round](Iteration::descend). If that leaves the values unsettled, it tries to prove
    /// `-inf` where they keep falling, and in later rounds a lower bound within `epsilon`.
    pub fn advance(&mut self, epsilon: &Rational, budget: &Budget) -> Result<(), Exhausted> {
        let unsettled = |slot: &Slot| slot.value.clone().filter(|_| !slot.is_settled);
        let (earlier, passes): (Vec<_>, _) =
            (self.slots.iter().map(unsettled).collect(), self.passes());
        self.descend(budget)?;
        // The first round says nothing yet about what keeps falling.
        if self.is_stable()
            || self.depth == FIRST_PASSES
            || self.find_minus_infinity(&earlier, passes, budget)?
        {
            return Ok(());
        }
        if self.depth >= PATIENT_PASSES || self.pieces > PATIENT_PIECES {
            self.find_lower_bound(epsilon, passes, budget)?;
        }
        Ok(())
    }

    fn passes(&self) -> u64 {
        FIRST_PASSES.max(self.depth / 2)
    }

    /// One round of F alone, with no attempt at a proof.
    pub fn descend(&mut self, budget: &Budget) -> Result<(), Exhausted> {
        let (arena, passes) = (&self.arena, self.passes());
        let _span = tracing::debug_span!("round", passes).entered();
        let descent =
            Descent { arena, passes, pieces: u64::MAX, keeps_history: self.is_replayable, budget };
        let pieces_before = arena.progress.pieces();
        self.depth += passes;
        let mut settled = self.slots.iter().filter(|slot| slot.is_settled).count();
        for level in &arena.layout.levels {
            let components = &arena.layout.components[level.clone()];
            let positions =
                components[0].positions.start..components[level.len() - 1].positions.end;
            let mut open: Vec<usize> = Vec::new();
            for position in positions {
                let slot = &mut self.slots[position];
                slot.has_changed &= !slot.is_settled;
                open.extend((!slot.is_settled).then_some(position));
            }
            if let Err(reason) = descent.level(components, &mut self.slots) {
                // The higher levels have not heard of this round's changes.
                self.slots.iter_mut().for_each(|slot| slot.is_pending = !slot.is_settled);
                return Err(reason);
            }
            open.retain(|&position| self.slots[position].is_settled);
            settled += open.len();
            arena.progress.set_locations(settled);
            let mut unread = Vec::new();
            for next in open.into_iter().flat_map(|position| arena.successors(position)) {
                if let Some(readers) = self.readers.get_mut(next) {
                    *readers -= 1;
                    unread.extend(self.slots[next].value.take_if(|_| *readers == 0));
                }
            }
            unread.into_par_iter().with_min_len(32).for_each(drop);
        }
        self.pieces += arena.progress.pieces() - pieces_before;
        tracing::debug!(settled, pieces = self.pieces, "round ended");
        Ok(())
    }

    fn find_minus_infinity(
        &mut self,
        earlier: &[Option<Arc<Function>>],
        passes: u64,
        budget: &Budget,
    ) -> Result<bool, Exhausted> {
        let (arena, locations) = (&self.arena, &self.arena.layout.locations);
        let descent = attempt(arena, passes, self.pieces, budget);
        // Without negative weights a cycle can still drive up a clock that a final weight rewards.
        let may_drift = self.floor == Extended::NegInf && self.depth >= PATIENT_PASSES;
        let may_sink = |component: &&Component| {
            self.slots[component.positions.clone()].iter().any(|slot| slot.is_pending)
                && (may_drift
                    || locations[component.positions.clone()].iter().any(|&l| arena.can_gain(l)))
        };
        let prove = |component: &Component| {
            let pits = minus_infinity::prove(descent, component, &self.slots, earlier)?;
            let locations = locations[component.positions.clone()].iter().copied();
            Ok(locations.zip(pits.unwrap_or_default()).collect::<Vec<_>>())
        };
        let components = arena.layout.components.par_iter().filter(may_sink);
        let proofs: Vec<_> = components.map(prove).collect::<Result<_, _>>()?;
        let found = proofs.iter().any(|pits| !pits.is_empty());
        for (location, pit) in proofs.into_iter().flatten() {
            self.assume_at_most(location, &pit, budget)?;
        }
        Ok(found)
    }

    fn find_lower_bound(
        &mut self,
        epsilon: &Rational,
        passes: u64,
        budget: &Budget,
    ) -> Result<(), Exhausted> {
        let descent = attempt(&self.arena, passes, self.pieces, budget);
        let (needed, four) = (epsilon * Rational::new(3, 4), Rational::from(4));
        // Rounding ends most creeping, but may also start some, so every other round goes without.
        self.rounds_guesses ^= true;
        let guess =
            |discount| lower_bound::guess(descent, &self.slots, discount, self.rounds_guesses);
        let mut lower = None;
        if !needed.is_zero() {
            lower = guess(&needed)?;
        }
        if lower.is_none() && self.discount > needed {
            lower = guess(&self.discount)?;
            self.discount =
                if lower.is_some() { &self.discount / four } else { &self.discount * four };
        }
        tracing::debug!(verified = lower.is_some(), "guessed a lower bound");
        if let Some(lower) = lower
            && self.lower.as_ref().is_none_or(|old| self.at_start(old) <= self.at_start(&lower))
        {
            self.lower = Some(lower);
        }
        Ok(())
    }

    /// Takes as given an upper bound on the value of a location, over its own clocks. It may be
    /// partial. A bound that is not true makes every result meaningless.
    fn assume_at_most(
        &mut self,
        location: LocationId,
        bound: &Function,
        budget: &Budget,
    ) -> Result<(), Exhausted> {
        let position = self.arena.layout.position(location);
        let slot = &mut self.slots[position];
        if slot.is_settled || bound.size() == 0 {
            return Ok(());
        }
        let bound = self.arena.fitted(location, bound, budget)?;
        let lowered = |old: &Option<Arc<Function>>| {
            let both = old.as_deref().into_iter().chain([&bound]).cloned().collect();
            Function::envelope(Extremum::Min, bound.dimension(), both, budget)
                .map(|f| Some(Arc::new(f)))
        };
        (slot.value, slot.ceiling) = (lowered(&slot.value)?, lowered(&slot.ceiling)?);
        self.arena.predecessors(position).for_each(|reader| self.slots[reader].is_pending = true);
        self.is_replayable = false;
        Ok(())
    }

    /// Takes as given that the value of a location is `-inf` wherever one of the guards holds.
    pub fn assume_minus_infinity(
        &mut self,
        location: LocationId,
        guards: &[Guard],
        budget: &Budget,
    ) -> Result<(), Exhausted> {
        let sets = guards.iter().filter_map(|guard| self.arena.project(location, guard));
        let pits = sets.map(|set| Function::on(&set, Formula::NegInf)).collect();
        let pits = Function::union(self.arena.dimension(location), pits, budget)?;
        self.assume_at_most(location, &pits, budget)
    }

    /// Before the first round, takes over the bounds that an earlier run proved for this game.
    /// Where they are equal they are not computed again.
    pub fn resume(
        &mut self,
        lower: &Values,
        upper: &Values,
        budget: &Budget,
    ) -> Result<(), Exhausted> {
        for index in 0..self.arena.layout.components.len() {
            let positions = self.arena.layout.components[index].positions.clone();
            let mut is_exact = true;
            for position in positions.clone() {
                budget.check()?;
                let (arena, location) = (&self.arena, self.arena.layout.locations[position]);
                let known = upper.compact(location).zip(lower.compact(location));
                is_exact = is_exact
                    && arena
                        .successors(position)
                        .all(|p| p >= positions.start || self.slots[p].is_settled)
                    && match known {
                        Some((upper, lower)) if Arc::ptr_eq(upper, lower) => {
                            arena.is_covered(location, upper, budget)?
                        }
                        _ => false,
                    };
                if let Some(bound) = upper.compact(location) {
                    self.assume_at_most(location, bound, budget)?;
                }
            }
            for slot in self.slots[positions].iter_mut().filter(|_| is_exact) {
                (slot.is_settled, slot.is_pending) = (true, false);
            }
        }
        Ok(())
    }

    /// Whether no update can change anything, so that every function is exact.
    pub fn is_stable(&self) -> bool {
        self.slots.iter().all(|slot| slot.is_settled)
    }

    /// Whether the bounds are within `epsilon` at the start or, for a plan that asks for functions
    /// [everywhere](crate::Plan::everywhere), at every configuration.
    pub fn is_within(&self, epsilon: &Rational, budget: &Budget) -> Result<bool, Exhausted> {
        match (self.is_stable(), self.arena.is_everywhere()) {
            (true, _) => Ok(true),
            (false, false) => Ok(self.bounds().is_within(epsilon)),
            (false, true) if self.lower.is_none() => Ok(false),
            (false, true) => {
                let (lower, upper) = self.functions();
                upper.is_within(&lower, epsilon, budget)
            }
        }
    }

    /// Whether the plan asked to stay [within regions](crate::Plan::within_regions), and its zones
    /// were enough for that.
    pub fn is_within_regions(&self) -> bool {
        self.arena.reachable.as_ref().is_some_and(|reachable| reachable.is_within_regions)
    }

    /// The number of passes that each component was allowed so far.
    pub fn depth(&self) -> u64 {
        self.depth
    }

    fn at_start(&self, slots: &[Slot]) -> Extended {
        let Arena { operator, layout, start, .. } = &self.arena;
        let function = slots[layout.position(start.location)].value.as_ref();
        function.and_then(|f| f.at(&operator.own_valuation(start))).unwrap_or(Extended::PosInf)
    }

    /// What is proven about the value at the start.
    pub fn bounds(&self) -> Bounds {
        let (upper, start) = (self.at_start(&self.slots), &self.arena.start);
        let lower = if self.slots[self.arena.layout.position(start.location)].is_settled {
            upper.clone()
        } else {
            self.lower.iter().map(|lower| self.at_start(lower)).fold(self.floor.clone(), Ord::max)
        };
        Bounds::new(lower, upper).expect("proofs that agree")
    }

    /// The lower and the upper bounds as functions; none under [`Keep::Value`]. A location that is
    /// settled has the same function in both. The lower bounds satisfy `L <= F(L)`.
    pub fn functions(&self) -> (Values, Values) {
        let Arena { operator, layout, keep, .. } = &self.arena;
        let function = |slots: &[Slot], location| {
            let value = slots[layout.position(location)].value.clone();
            value.unwrap_or_else(|| Arc::new(self.arena.uniform(location, &Extended::PosInf)))
        };
        let upper =
            Values::new(operator, |l| (*keep > Keep::Value).then(|| function(&self.slots, l)));
        let lower = Values::new(operator, |location| {
            let upper = upper.compact(location)?;
            Some(match &self.lower {
                _ if self.slots[layout.position(location)].is_settled => Arc::clone(upper),
                Some(lower) => function(lower, location),
                None => Arc::new(self.arena.uniform(location, &self.floor)),
            })
        });
        (lower, upper)
    }

    /// By location, the versions that the function went through, oldest first. Only locations on a
    /// cycle have any. It takes [`Keep::History`], and is lost once a bound is assumed or `-inf`
    /// is proven, as no sequence of moves accounts for those.
    pub fn history(&self) -> Option<Vec<Vec<Version>>> {
        let layout = &self.arena.layout;
        let mut history = self.is_replayable.then(|| vec![Vec::new(); self.slots.len()])?;
        let mut earlier = 0;
        for Component { positions, .. } in &layout.components {
            let renumbered = |v: &Version| Version {
                number: earlier + v.number,
                function: Arc::clone(&v.function),
            };
            for position in positions.clone() {
                history[layout.locations[position].index()] =
                    self.slots[position].history.iter().map(renumbered).collect();
            }
            earlier += self.slots[positions.clone()]
                .iter()
                .map(|slot| slot.history.len() as u64)
                .sum::<u64>();
        }
        Some(history)
    }
}

/// The descent for a proof that may fail, which must not cost much more than the rounds did.
fn attempt<'a>(arena: &'a Arena, passes: u64, pieces: u64, budget: &'a Budget) -> Descent<'a> {
    Descent { arena, passes, pieces: pieces + 1000, keeps_history: false, budget }
}
