//! Lets time pass in a state, up to where the play ends.

use wtg_budget::Budget;
use wtg_regions::Zone;

use super::conditions::check_size;
use super::conjunction::{Conjunction, Frame, split};
use super::graph::Timing;
use crate::error::Result;

/// The valuations that delays reach from `entry` while the play is neither won nor lost.
pub(super) fn delays(
    entry: Zone,
    timing: &Timing,
    urgent: bool,
    budget: &Budget,
) -> Result<Vec<Zone>> {
    let Timing { frame, invariant, won, lost, .. } = timing;
    let elapsed = |mut zone: Zone| {
        if !urgent {
            zone.elapse();
        }
        frame.restrict(zone, invariant)
    };
    let mut reached: Vec<(Zone, Vec<Zone>)> =
        elapsed(entry.clone()).map(|after| (entry, vec![after])).into_iter().collect();
    for end in won.iter().chain(lost) {
        budget.check()?;
        reached = stop_before(reached, end, frame, elapsed);
        check_size(&reached)?;
        reached.iter().try_for_each(|(_, after)| check_size(after))?;
    }
    Ok(reached.into_iter().flat_map(|(_, after)| after).collect())
}

/// Takes from each pair of entry valuations and the zones that they reach all that lies in or
/// behind `end`. Since `end` is convex, a valuation that is heading for it stays in its past until
/// it gets there, and any other never meets it.
fn stop_before(
    reached: Vec<(Zone, Vec<Zone>)>,
    end: &Conjunction,
    frame: &Frame,
    elapsed: impl Fn(Zone) -> Option<Zone>,
) -> Vec<(Zone, Vec<Zone>)> {
    let (Some(past), Some(end)) =
        (frame.past(end), frame.restrict(Zone::universe(frame.0.len()), end))
    else {
        return reached;
    };
    let within = |zones: &[Zone], limit: &Zone| -> Vec<Zone> {
        zones.iter().filter_map(|zone| split(zone.clone(), limit).1).collect()
    };
    let mut result = Vec::new();
    for (entry, after) in reached {
        let (missing, heading) = split(entry, &past);
        for (entry, heads) in
            missing.into_iter().map(|zone| (zone, false)).chain(heading.map(|zone| (zone, true)))
        {
            let mut after = elapsed(entry.clone()).map_or(Vec::new(), |own| within(&after, &own));
            if heads {
                after = within(&after, &past)
                    .into_iter()
                    .flat_map(|zone| split(zone, &end).0)
                    .collect();
            }
            if !after.is_empty() {
                result.push((entry, after));
            }
        }
    }
    result
}
