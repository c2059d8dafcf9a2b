//! Finds the clocks that a location can read before it resets them.

use smallvec::SmallVec;
use wtg_model::{ClockConstraint, ClockId, Game, Guard};

/// Sorted.
pub(crate) type Clocks = SmallVec<[ClockId; 4]>;

/// Whether the constraint follows from clocks not being negative. Such a one reads nothing.
#[inline]
pub(crate) fn is_trivial(constraint: &ClockConstraint) -> bool {
    let sign = constraint.bound.sign();
    constraint.plus.is_none() && (sign.is_gt() || (sign.is_eq() && !constraint.strict))
}

/// Whether clocks that are not negative cannot satisfy the constraint.
#[inline]
pub(crate) fn is_absurd(constraint: &ClockConstraint) -> bool {
    let sign = constraint.bound.sign();
    constraint.minus.is_none() && (sign.is_lt() || (sign.is_eq() && constraint.strict))
}

fn read_by(guard: &Guard) -> impl Iterator<Item = ClockId> {
    guard.constraints().iter().filter(|c| !is_trivial(c)).flat_map(ClockConstraint::clocks)
}

fn add(set: &mut Clocks, clocks: impl IntoIterator<Item = ClockId>) -> bool {
    let before = set.len();
    for clock in clocks {
        if let Err(place) = set.binary_search(&clock) {
            set.insert(place, clock);
        }
    }
    set.len() > before
}

pub(crate) fn live_clocks(game: &Game) -> Vec<Clocks> {
    let mut live = vec![Clocks::new(); game.locations().len()];
    for (set, location) in live.iter_mut().zip(game.locations()) {
        add(set, read_by(location.invariant()));
        add(set, location.final_weight().map(|weight| weight.clocks()).unwrap_or_default());
    }
    for alike in game.edges().chunk_by(|a, b| (a.source(), a.guard()) == (b.source(), b.guard())) {
        let edge = &alike[0];
        add(&mut live[edge.source().index()], read_by(edge.guard()));
    }
    let mut pending: Vec<_> = game.location_ids().collect();
    while let Some(location) = pending.pop() {
        let needed = live[location.index()].clone();
        for edge in game.incoming(location).iter().map(|&edge| game.edge(edge)) {
            if live[edge.source().index()].len() == game.clocks().len() {
                continue;
            }
            let kept = needed.iter().copied().filter(|&clock| edge.reset_of(clock).is_none());
            if add(&mut live[edge.source().index()], kept) {
                pending.push(edge.source());
            }
        }
    }
    live
}
