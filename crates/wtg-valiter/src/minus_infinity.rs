//! Proves that values are `-inf`.
//!
//! Let `W` be a finite upper bound on a set `Z`, and `+inf` elsewhere unless `-inf` is proven. With
//! no finite way out, updates commute with adding a constant. So if some updates lower `W` by a
//! fixed amount all over `Z`, repeating them lowers it without end.

use std::sync::Arc;

use rustc_hash::FxHashMap;
use wtg_budget::Exhausted;
use wtg_num::{Extended, Rational};
use wtg_pwl::{Affine, Extremum, Function, Level};

use crate::descent::{Descent, Slot};
use crate::layout::Component;

/// How often `Z` is shrunk to the part that still falls before the attempt is given up.
const ATTEMPTS: usize = 6;

fn finite_part(function: Function) -> Function {
    function.replacing(Level::NegInf, None).replacing(Level::PosInf, None)
}

/// For each location of the component, a function that is `-inf` where that is newly proven and
/// undefined elsewhere. `earlier` is an earlier stage: `Z` starts as the set that fell since.
pub(crate) fn prove(
    mut descent: Descent<'_>,
    component: &Component,
    slots: &[Slot],
    earlier: &[Option<Arc<Function>>],
) -> Result<Option<Vec<Function>>, Exhausted> {
    let (arena, budget, positions) = (descent.arena, descent.budget, &component.positions);
    let location = |position: usize| arena.layout.locations[position];
    let only_pits = |position: usize| {
        let value = slots[position].value.as_deref().filter(|value| value.takes(Level::NegInf))?;
        Some(value.clone().replacing(Level::Finite, Some(&Extended::PosInf)))
    };
    let exits =
        positions.clone().flat_map(|p| arena.successors(p)).filter(|p| *p < positions.start);
    let exits: FxHashMap<usize, Function> =
        exits.filter_map(|p| Some((p, only_pits(p)?))).collect();

    let mut falling = Vec::new();
    for position in positions.clone() {
        falling.push(finite_part(match (&slots[position].value, &earlier[position]) {
            (Some(now), Some(before)) => now.below(before, budget)?,
            (Some(now), None) => Function::clone(now),
            (None, _) => Function::undefined(arena.dimension(location(position))),
        }));
    }
    for _ in 0..ATTEMPTS {
        if descent.pieces == 0 || falling.iter().all(|bound| bound.size() == 0) {
            break;
        }
        let mut trial = Vec::new();
        for (position, bound) in positions.clone().zip(&falling) {
            let rest = only_pits(position)
                .unwrap_or_else(|| arena.uniform(location(position), &Extended::PosInf));
            let parts = vec![rest, bound.clone()];
            let start = Function::envelope(Extremum::Min, bound.dimension(), parts, budget)?;
            trial.push(Slot::capped(Some(Arc::new(start))));
        }
        descent.pieces =
            descent.component(component, &mut trial, |position| exits.get(&position))?;
        let lowered: Vec<Arc<Function>> = trial.into_iter().filter_map(|slot| slot.value).collect();

        let (mut least, mut greatest) = (Extended::PosInf, Extended::from(0));
        for (bound, lowered) in falling.iter().zip(&lowered) {
            let fall = bound.minus(lowered, budget)?;
            least = fall.extreme(Extremum::Min).into_iter().fold(least, Ord::min);
            greatest = fall.extreme(Extremum::Max).into_iter().fold(greatest, Ord::max);
        }
        if least > Extended::from(0) {
            let sink = |bound: Function| bound.replacing(Level::Finite, Some(&Extended::NegInf));
            return Ok(Some(falling.into_iter().map(sink).collect()));
        }
        // The fall must be bounded away from 0, so the part that barely falls is left out too.
        let margin = greatest.finite().map_or(Rational::ONE, |fall| fall / Rational::from(16));
        for (bound, lowered) in falling.iter_mut().zip(&lowered) {
            let raised = lowered.plus(&Affine::uniform(bound.dimension(), &margin));
            *bound = bound.above(&raised, budget)?;
        }
    }
    Ok(None)
}
