//! Guesses a lower bound just under the upper one, and verifies it.
//!
//! Min is offered the chance to stop at any time and pay the upper bound less a discount. If the
//! iteration of that game ends, its result `L` satisfies `L <= F(L)`.

use std::sync::Arc;

use wtg_budget::Exhausted;
use wtg_num::Rational;
use wtg_pwl::Affine;

use crate::descent::{Descent, Slot};

/// Slots that hold a lower bound, if the guess with this greatest discount can be verified.
pub(crate) fn guess(
    descent: Descent<'_>,
    upper: &[Slot],
    discount: &Rational,
) -> Result<Option<Vec<Slot>>, Exhausted> {
    let (arena, layout) = (descent.arena, &descent.arena.layout);
    // A cycle settles only if its discount exceeds that of its exits, so discounts grow upwards.
    let mut depths = vec![0_usize; upper.len()];
    for component in layout.components.iter().filter(|c| !upper[c.positions.start].is_settled) {
        let exits = component.positions.clone().flat_map(|position| arena.successors(position));
        let depth = exits.map(|exit| depths[exit]).max().unwrap_or(0);
        depths[component.positions.clone()].fill(depth + usize::from(component.is_cyclic));
    }
    let step = -discount / Rational::from(depths.iter().copied().max().unwrap_or(0).max(1));

    let mut slots = Vec::with_capacity(upper.len());
    for component in &layout.components {
        descent.budget.check()?;
        slots.extend(component.positions.clone().map(|position| {
            let Slot { value, is_settled, .. } = &upper[position];
            if *is_settled {
                return Slot { value: value.clone(), is_settled: true, ..Slot::default() };
            }
            let shift = &step * Rational::from(depths[position]);
            Slot::capped(value.as_ref().map(|value| match component.is_cyclic {
                true => Arc::new(value.plus(&Affine::uniform(value.dimension(), &shift))),
                false => Arc::clone(value),
            }))
        }));
    }
    for level in &layout.levels {
        let components = &layout.components[level.clone()];
        descent.level(components, &mut slots)?;
        if components.iter().any(|component| !slots[component.positions.start].is_settled) {
            return Ok(None);
        }
    }
    Ok(Some(slots))
}
