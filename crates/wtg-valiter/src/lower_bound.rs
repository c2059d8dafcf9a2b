//! Guesses a lower bound just under the upper one, and verifies it.
//!
//! The guess is the upper bound less a discount, after a few applications of F. Min is then offered
//! the chance to stop at any time and pay that. If the iteration of this game ends, its result `L`
//! satisfies `L <= F(L)`.

use std::sync::Arc;

use wtg_budget::Exhausted;
use wtg_num::Rational;
use wtg_pwl::Affine;

use crate::descent::{Descent, Slot};
use crate::layout::Component;
use crate::rounding::rounded;

/// Slots that hold a lower bound, if the guess with this greatest discount can be verified.
pub(crate) fn guess(
    descent: Descent<'_>,
    upper: &[Slot],
    discount: &Rational,
    is_rounded: bool,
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
    let tolerance = step.abs() / Rational::from(8);
    for component in &layout.components {
        descent.budget.check()?;
        for position in component.positions.clone() {
            let Slot { value, is_settled, .. } = &upper[position];
            slots.push(match value {
                _ if *is_settled => {
                    Slot { value: value.clone(), is_settled: true, ..Slot::default() }
                }
                Some(value) if component.is_cyclic => {
                    let shift = Affine::uniform(
                        value.dimension(),
                        &(&step * Rational::from(depths[position])),
                    );
                    Slot::capped(Some(Arc::new(match is_rounded {
                        true => rounded(value, &tolerance, descent.budget)?.plus(&shift),
                        false => value.plus(&shift),
                    })))
                }
                _ => Slot::capped(value.clone()),
            });
        }
    }
    for level in &layout.levels {
        let components = &layout.components[level.clone()];
        for component in
            components.iter().filter(|c| c.is_cyclic && !upper[c.positions.start].is_settled)
        {
            recover(descent, component, &mut slots)?;
        }
        descent.level(components, &mut slots)?;
        if components.iter().any(|component| !slots[component.positions.start].is_settled) {
            return Ok(None);
        }
    }
    Ok(Some(slots))
}

/// Applies F freely, which takes the discount back wherever the play leaves the component soon.
/// Without this the guess would be the upper bound moved as a whole, and fall as that does.
fn recover(
    descent: Descent<'_>,
    component: &Component,
    slots: &mut [Slot],
) -> Result<(), Exhausted> {
    let Descent { arena, budget, passes, .. } = descent;
    for position in (0..2 + passes / 8).flat_map(|_| component.positions.clone()) {
        budget.check()?;
        let value_of = |location| slots[arena.layout.position(location)].value.as_deref();
        let value = arena.update(arena.layout.locations[position], value_of, None, budget)?;
        slots[position] = Slot::capped(Some(Arc::new(value)));
    }
    Ok(())
}
