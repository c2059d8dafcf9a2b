//! Time elapse when Min picks the moment to stop and Max may stop first.
//!
//! Let `c` be the cost of Min's stopping, raised to that of Max's where his is higher. Inside a
//! cell of `c` no threat exceeds `c`, so she stops where she would if he were absent. What a cell
//! then costs her is that, or his best threat on the way.

use wtg_budget::{Budget, Exhausted};
use wtg_num::Rational;

use super::{Candidate, Cell, Defeat, Shadow, envelope, winning};
use crate::cone::{Cone, Halfspace};
use crate::{Extremum, Level};

pub(crate) fn contest(
    stops: Vec<Cell>,
    threats: &[Cell],
    rate: &Rational,
    within: &Cone,
    budget: &Budget,
) -> Result<Vec<Cell>, Exhausted> {
    let raised = winning(threats, &stops, Extremum::Max, budget)?;
    let stops = if raised.is_empty() {
        stops
    } else {
        let family = |family| move |cell| Candidate { cell, family };
        let both = stops.into_iter().map(family(0)).chain(raised.into_iter().map(family(1)));
        envelope(Extremum::Max, both.collect(), budget)?
    };
    let mut offers = Vec::new();
    for (family, stop) in stops.iter().enumerate() {
        budget.check()?;
        if stop.formula.level() != Level::PosInf {
            let costs = heading_for(stop, threats, rate, within, budget)?;
            let wanted = costs.into_iter().filter(|cell| cell.formula.level() != Level::PosInf);
            offers.extend(wanted.map(|cell| Candidate { cell, family }));
        }
    }
    envelope(Extremum::Min, offers, budget)
}

/// What it costs Min to head for one cell.
fn heading_for(
    stop: &Cell,
    threats: &[Cell],
    rate: &Rational,
    within: &Cone,
    budget: &Budget,
) -> Result<Vec<Cell>, Exhausted> {
    let shadow = Shadow::new(stop, Extremum::Min, rate, false);
    let mut candidates = Vec::new();
    shadow.cast(within, |cell, _| candidates.push(Candidate { cell, family: 0 }));
    if candidates.is_empty() {
        return Ok(Vec::new());
    }
    let mut family = 0;
    for threat in threats {
        shadow.cast(&threat.cone, |Cell { mut cone, formula }, _| {
            let worth_it = match Defeat::of(&formula, &threat.formula, Extremum::Max) {
                Defeat::Nowhere { .. } => false,
                Defeat::Everywhere => true,
                Defeat::WherePositive(margin) => cone.restrict(&Halfspace::open(margin)),
            };
            if worth_it {
                family += 1;
                let strike = Cell { cone: cone.pruned(), formula: threat.formula.clone() };
                Shadow::new(&strike, Extremum::Max, rate, false)
                    .cast(within, |cell, _| candidates.push(Candidate { cell, family }));
            }
        });
    }
    envelope(Extremum::Max, candidates, budget)
}
