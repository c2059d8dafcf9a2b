//! Whether 0 bounds the value of a state that was not explored.

use super::Relevance;
use crate::network::{Code, Effects, Formula, Network, Operator, Place, Question, Role, Root};

/// True only if no rate and no cost can be negative in any state.
pub(crate) fn weights_are_never_negative(
    network: &Network,
    question: &Question,
    relevance: &Relevance,
) -> bool {
    let Some(measured) = question.measure.slot() else { return true };
    let signs = Signs { network, relevance };
    let is_measured = |clock: &Place| clock.slots().any(|slot| slot == measured);
    let mut rates = network.invariants().flat_map(Formula::rates);
    let only_adds = |update: &Code| {
        let writes = Effects::of(update, &network.program.functions).writes;
        match (writes.iter().filter(|slots| slots.contains(&measured)).count(), update) {
            (0, _) => true,
            (1, Code::Assign { target, operator: Some(Operator::Add), value, .. }) => {
                is_measured(target) && signs.is_natural(value)
            }
            _ => false,
        }
    };
    rates.all(|(clock, rate)| !is_measured(clock) || signs.is_natural(rate))
        && network.updates().all(only_adds)
}

struct Signs<'a> {
    network: &'a Network,
    relevance: &'a Relevance,
}

impl Signs<'_> {
    fn is_natural(&self, code: &Code) -> bool {
        use Operator::*;
        match code {
            Code::Constant(value) => *value >= 0,
            Code::Load(place) if matches!(place.root, Root::Memory) => {
                place.slots().all(|slot| self.holds_natural(slot))
            }
            Code::Chain(first, rest) => {
                rest.iter().fold(self.is_natural(first), |left, (operator, right)| match operator {
                    Subtract => false,
                    Maximum => left || self.is_natural(right),
                    Distance | Less | AtMost | Equal | Unequal | AtLeast | Greater | And | Or
                    | Imply | Xor => true,
                    _ => left && self.is_natural(right),
                })
            }
            Code::Conditional(parts) => parts[1..].iter().all(|part| self.is_natural(part)),
            _ => false,
        }
    }

    fn holds_natural(&self, slot: usize) -> bool {
        let layout = &self.network.program.layout;
        let never_changes = matches!(layout.roles[slot], Role::Constant | Role::State)
            && self.relevance.variables.binary_search(&slot).is_err();
        self.network.initial[slot] >= 0
            && (never_changes
                || layout.scalars[slot].range().is_some_and(|range| *range.start() >= 0))
    }
}
