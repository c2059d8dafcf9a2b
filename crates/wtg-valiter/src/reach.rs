//! Zones that cover the valuations with which each location can be entered.
//!
//! Only one thing matters for the truth of the values: every move from a zone leads into a zone.
//! Anything that enlarges a zone is therefore safe, and a constant too large to hold is ignored.

use std::collections::BinaryHeap;

use smallvec::SmallVec;
use wtg_budget::{Budget, Exhausted};
use wtg_model::{ClockConstraint, ClockId, Configuration, EdgeId, Game, LocationId};
use wtg_num::{Int, Rational};
use wtg_regions::{Bound, Zone};

use crate::Operator;
use crate::layout::Layout;
use crate::liveness::is_trivial;

/// A zone that has grown this often after it was explored is widened, so that cycles end.
const PATIENCE: u32 = 3;
/// Widening alone need not end, since tightening can bring bounds back.
const MOST_WIDENINGS: u32 = 32;

/// The step in which zones count time: every constant of the game is a multiple of it.
#[derive(Debug)]
pub(crate) struct Scale {
    pub(crate) unit: Rational,
    greatest: Rational,
}

impl Scale {
    pub(crate) fn new(game: &Game, start: &Configuration) -> Scale {
        let mut last = None;
        let guards = game.guards().filter(|&guard| last.replace(guard) != Some(guard));
        let constants = (guards.flat_map(|guard| guard.constraints()).map(|c| &c.bound))
            .chain(game.edges().iter().flat_map(|edge| edge.resets()).map(|reset| &reset.value))
            .chain(&start.valuation);
        let (mut top, mut bottom, mut greatest) = (Int::ZERO, Int::ONE, Rational::ZERO);
        constants.filter(|constant| !constant.is_zero()).for_each(|constant| {
            top = top.gcd(&constant.numerator());
            if !constant.is_integer() {
                bottom = bottom.lcm(&constant.denominator());
            }
            greatest = std::mem::take(&mut greatest).max(constant.abs());
        });
        Scale { unit: Rational::new(top.max(Int::ONE), bottom), greatest }
    }

    /// The constant in steps, if a zone can hold it exactly.
    #[inline]
    pub(crate) fn bound(&self, constant: &Rational, strict: bool) -> Option<Bound> {
        Bound::new((constant / &self.unit).to_i64()?, strict)
    }
}

/// How finely the entry valuations are described.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Detail {
    /// One zone for each way of having clocks at 0. A clock that was just reset is the usual
    /// reason for entries to be flat, and keeping them flat saves a dimension.
    Hulls,
    /// No valuation outside the reachable regions, in up to this many zones; then as `Hulls`.
    Regions(usize),
}

#[derive(Clone)]
struct Entry {
    zone: Zone,
    is_explored: bool,
    growths: u32,
}

struct Search<'a> {
    operator: &'a Operator,
    scale: &'a Scale,
    /// How many more zones may be kept apart.
    room: usize,
}

#[derive(Debug)]
pub(crate) struct Reachable {
    /// By location, over its own clocks.
    pub(crate) zones: Vec<SmallVec<[Zone; 1]>>,
    /// Whether no zones were joined, so that none goes beyond the reachable regions.
    pub(crate) is_within_regions: bool,
}

pub(crate) fn reachable(
    operator: &Operator,
    layout: &Layout,
    scale: &Scale,
    (start, detail): (&Configuration, Detail),
    budget: &Budget,
) -> Result<Reachable, Exhausted> {
    let game = operator.game();
    let room = if let Detail::Regions(zones) = detail { zones } else { 0 };
    let mut search = Search { operator, scale, room };
    let mut entries: Vec<SmallVec<[Entry; 1]>> = vec![SmallVec::new(); game.locations().len()];
    let mut first = Zone::universe(operator.clocks(start.location).len());
    for (place, clock) in operator.clocks(start.location).iter().enumerate() {
        search.set(&mut first, place, &start.valuation[clock.index()]);
    }
    search.add(&mut entries[start.location.index()], &first);

    let mut queued = vec![false; entries.len()];
    let mut queue = BinaryHeap::from([layout.position(start.location)]);
    let mut steps = 0_usize;
    while let Some(position) = queue.pop() {
        let location = layout.locations[position];
        queued[position] = false;
        while let Some(entry) = entries[location.index()].iter_mut().find(|e| !e.is_explored) {
            if steps.is_multiple_of(64) {
                budget.check()?;
            }
            steps += 1;
            entry.is_explored = true;
            let Some(span) = search.span(location, entry.zone.clone()) else { continue };
            let mut previous: Option<(EdgeId, Option<Zone>)> = None;
            for &edge in game.outgoing(location) {
                let next = game.edge(edge).destination();
                if !previous.as_ref().is_some_and(|(before, _)| search.are_alike(*before, edge)) {
                    previous = Some((edge, search.post(&span, edge)));
                }
                let zone = previous.as_ref().and_then(|(_, zone)| zone.as_ref());
                let grew = zone.is_some_and(|zone| search.add(&mut entries[next.index()], zone));
                if grew && !std::mem::replace(&mut queued[layout.position(next)], true) {
                    queue.push(layout.position(next));
                }
            }
        }
    }
    let zones = entries.into_iter().map(|zones| zones.into_iter().map(|e| e.zone).collect());
    Ok(Reachable { zones: zones.collect(), is_within_regions: search.room > 0 })
}

fn clocks_at_zero(zone: &Zone) -> impl Iterator<Item = bool> {
    (0..zone.clocks()).map(|x| zone.bound(Some(ClockId::new(x)), None).constant() == Some(0))
}

fn is_no_flatter(zone: &Zone, other: &Zone) -> bool {
    zone.clocks() < 2 || clocks_at_zero(zone).zip(clocks_at_zero(other)).all(|(a, b)| b || !a)
}

impl Search<'_> {
    fn set(&self, zone: &mut Zone, place: usize, value: &Rational) {
        match self.scale.bound(value, false).and_then(Bound::constant) {
            Some(value) => zone.reset(ClockId::new(place), value),
            None => zone.free(ClockId::new(place)),
        }
    }

    fn constrain(
        &self,
        location: LocationId,
        zone: Zone,
        constraints: impl Iterator<Item = ClockConstraint>,
    ) -> Option<Zone> {
        let place = |x: Option<ClockId>| x.map(|x| ClockId::new(self.operator.place(location, x)));
        constraints.filter(|c| !is_trivial(c)).try_fold(zone, |zone, c| {
            match self.scale.bound(&c.bound, c.strict) {
                Some(bound) => zone.constrained(place(c.plus), place(c.minus), bound),
                None => Some(zone),
            }
        })
    }

    /// The valuations that a delay can lead to, and possibly some beyond the invariant.
    fn span(&self, location: LocationId, zone: Zone) -> Option<Zone> {
        let here = self.operator.game().location(location);
        let mut zone =
            self.constrain(location, zone, here.invariant().constraints().iter().cloned())?;
        if !here.is_urgent() {
            zone.elapse();
        }
        Some(zone)
    }

    /// Whether two edges of a location lead to the same zone, as its alternatives often do.
    fn are_alike(&self, a: EdgeId, b: EdgeId) -> bool {
        let game = self.operator.game();
        let timing = |id| {
            let (edge, next) = (game.edge(id), game.edge(id).destination());
            (
                edge.guard(),
                edge.resets(),
                game.location(next).invariant(),
                self.operator.clocks(next),
            )
        };
        timing(a) == timing(b)
    }

    fn post(&self, span: &Zone, id: EdgeId) -> Option<Zone> {
        let (game, edge) = (self.operator.game(), self.operator.game().edge(id));
        let enabled = self.constrain(edge.source(), span.clone(), game.enabling(id))?;
        let clocks = self.operator.clocks(edge.destination());
        let kept = |&clock: &ClockId| {
            let place = || ClockId::new(self.operator.place(edge.source(), clock));
            edge.reset_of(clock).is_none().then(place)
        };
        let mut zone = enabled.select(&clocks.iter().map(kept).collect::<SmallVec<[_; 8]>>());
        for (place, &clock) in clocks.iter().enumerate() {
            if let Some(value) = edge.reset_of(clock).filter(|value| !value.is_zero()) {
                self.set(&mut zone, place, value);
            }
        }
        Some(zone)
    }

    /// Makes the entries cover the zone, and says whether they had to change.
    fn add(&mut self, entries: &mut SmallVec<[Entry; 1]>, zone: &Zone) -> bool {
        if entries.iter().any(|entry| entry.zone.includes(zone)) {
            return false;
        }
        let (mut zone, mut growths) = (zone.clone(), 0);
        if self.room > 0 {
            self.room -= 1;
            self.extrapolate(&mut zone);
            entries.retain(|entry| !zone.includes(&entry.zone));
        } else {
            if let Some(place) = entries.iter().position(|entry| is_no_flatter(&entry.zone, &zone))
            {
                let old = entries.remove(place);
                growths = old.growths + u32::from(old.is_explored);
                zone.join(&old.zone);
                if growths > MOST_WIDENINGS {
                    zone = Zone::universe(zone.clocks());
                } else if growths > PATIENCE {
                    zone.loosen(
                        |x, y, new| if new > old.zone.bound(x, y) { Bound::NONE } else { new },
                    );
                }
            }
            while let Some(place) = entries.iter().position(|e| is_no_flatter(&zone, &e.zone)) {
                let old = entries.remove(place);
                growths = growths.max(old.growths);
                zone.join(&old.zone);
            }
        }
        entries.push(Entry { zone, is_explored: false, growths });
        true
    }

    /// Forgets what regions do not tell apart either.
    fn extrapolate(&self, zone: &mut Zone) {
        let greatest = &self.scale.greatest;
        if let (Some(top), Some(bottom)) =
            (self.scale.bound(greatest, false), self.scale.bound(&-greatest, true))
        {
            zone.loosen(|_, _, bound| if bound > top { Bound::NONE } else { bound.max(bottom) });
        }
    }
}
