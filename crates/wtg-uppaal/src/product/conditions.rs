//! Evaluates a formula in a discrete state, which leaves a condition on clocks alone.

use wtg_model::ClockId;

use super::conjunction::{Atom, Conjunction};
use super::graph::Graph;
use crate::error::{Error, ErrorKind, Result};
use crate::limits;
use crate::network::{Comparison, Formula, Label, Place};

/// Redundant cases are only looked for among this many, since that takes quadratic time.
const CASES_COMPARED: usize = 64;

/// A disjunction. It is false if empty.
pub(super) type Cases = Vec<Conjunction>;

/// An evaluation that fails where the clocks let it get that far.
pub(super) struct Failure {
    pub(super) error: Error,
    pub(super) cases: Cases,
}

pub(super) fn everywhere() -> Cases {
    vec![Conjunction::default()]
}

pub(super) fn check_size<T>(cases: &[T]) -> Result<()> {
    if cases.len() > limits::DISJUNCTS {
        let message =
            format!("a condition on clocks falls into more than {} cases", limits::DISJUNCTS);
        return Err(Error::new(ErrorKind::Limit, message));
    }
    Ok(())
}

/// The parts of `cases` that are outside all of `holes` and that `keep` accepts.
pub(super) fn outside<'a>(
    mut cases: Cases,
    holes: impl IntoIterator<Item = &'a Conjunction>,
    keep: impl Fn(&Conjunction) -> bool,
) -> Result<Cases> {
    for hole in holes {
        cases = cases.iter().flat_map(|case| case.without(hole)).filter(&keep).collect();
        check_size(&cases)?;
    }
    Ok(cases)
}

impl Graph<'_> {
    /// The parts of `cases` in which the label holds.
    pub(super) fn cases(
        &mut self,
        label: &Label<Formula>,
        cases: Cases,
    ) -> std::result::Result<Cases, Failure> {
        self.machine.steps = 0;
        let narrowed = self.narrow(&label.content, cases);
        narrowed.map_err(|failure| Failure { error: failure.error.at(&label.span), ..failure })
    }

    fn narrow(
        &mut self,
        formula: &Formula,
        mut cases: Cases,
    ) -> std::result::Result<Cases, Failure> {
        if cases.len() > 1
            && let Err(why) = self.budget.check()
        {
            return Err(Failure { error: why.into(), cases });
        }
        let outcome = match formula {
            Formula::Test(code) => self.machine.holds(code).map(|holds| {
                if !holds {
                    cases.clear();
                }
            }),
            Formula::Compare(comparison) => self.atom(comparison).map(|atom| {
                cases = std::mem::take(&mut cases)
                    .into_iter()
                    .filter_map(|case| case.with(atom))
                    .collect();
            }),
            Formula::Rate(clock, rate) => {
                match self.rates.as_ref().and(self.setting.question.measure.slot()) {
                    Some(measured) => self.machine.address(clock).and_then(|slot| {
                        let rate =
                            (slot == measured).then(|| self.machine.integer(rate)).transpose()?;
                        self.rates.iter_mut().for_each(|rates| rates.extend(rate));
                        Ok(())
                    }),
                    None => Ok(()),
                }
            }
            Formula::All(parts) => {
                let rates_before = self.rates.as_ref().map_or(0, Vec::len);
                for part in parts {
                    cases = self.narrow(part, cases)?;
                    if cases.is_empty() {
                        self.rates.iter_mut().for_each(|rates| rates.truncate(rates_before));
                        break;
                    }
                }
                Ok(())
            }
            Formula::Any(parts) => return self.any(parts, cases),
        };
        match outcome {
            Ok(()) => Ok(cases),
            Err(error) => Err(Failure { error, cases }),
        }
    }

    fn any(&mut self, parts: &[Formula], cases: Cases) -> std::result::Result<Cases, Failure> {
        let mut union = Cases::new();
        for part in parts {
            let narrowed = match self.narrow(part, cases.clone()) {
                Ok(narrowed) if narrowed == cases => return Ok(cases),
                Ok(narrowed) => narrowed,
                // Where an earlier part holds, this one is not evaluated.
                Err(Failure { error, cases: failing }) => {
                    let cases = outside(failing.clone(), &union, |_| true).unwrap_or(failing);
                    return Err(Failure { error, cases });
                }
            };
            for case in narrowed {
                if union.len() > CASES_COMPARED {
                    union.push(case);
                } else if !union.iter().any(|known| known.covers(&case)) {
                    union.retain(|known| !case.covers(known));
                    union.push(case);
                }
            }
            if let Err(error) = check_size(&union) {
                return Err(Failure { error, cases });
            }
        }
        Ok(union)
    }

    fn atom(&mut self, comparison: &Comparison) -> Result<Atom> {
        let (plus, minus) = (self.clock_at(&comparison.plus)?, self.clock_at(&comparison.minus)?);
        let constant = self.machine.integer(&comparison.bound)?;
        Ok(Atom { plus, minus, constant, strict: comparison.strict })
    }

    fn clock_at(&mut self, place: &Option<Place>) -> Result<Option<ClockId>> {
        let Some(place) = place else { return Ok(None) };
        let slot = self.machine.address(place)?;
        let inside_result =
            || Error::new(ErrorKind::Unsupported, "a function cannot return a clock");
        self.clock_in(slot).map(Some).ok_or_else(inside_result)
    }

    /// The clock in this slot, if a condition reads it.
    pub(super) fn clock_in(&self, slot: usize) -> Option<ClockId> {
        self.setting.relevance.clocks.binary_search(&slot).ok().map(ClockId::new)
    }

    /// The atoms that the formula has in the current state, whatever its tests say.
    pub(super) fn atoms(&mut self, formula: &Formula) -> Vec<Atom> {
        self.machine.steps = 0;
        formula
            .comparisons()
            .into_iter()
            .filter_map(|comparison| self.atom(comparison).ok())
            .collect()
    }
}
