//! The cycles that keep a component from being almost-divergent.

use std::fmt::{self, Display, Formatter};

use wtg_corner::CornerGraph;
use wtg_num::Extended;
use wtg_regions::{StepId, StepKind, Transition};

/// A cycle is shown in full up to this many transitions.
const SHOWN: usize = 12;

/// A cycle of the region game. It prints as its locations, its first region and its weights.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Cycle {
    transitions: Vec<Transition>,
    least: Extended,
    greatest: Extended,
    route: String,
}

impl Cycle {
    /// `steps` is a closed walk, and is turned to begin at its first state.
    pub(crate) fn new(graph: &CornerGraph, mut steps: Vec<StepId>) -> Cycle {
        let regions = graph.regions();
        let begin = steps.iter().position(|&step| regions.kind(step) == StepKind::Begin);
        steps.rotate_left(begin.unwrap_or(0));
        let transitions = regions.transitions_along(&steps);
        let (least, greatest) = graph.weight_range(&steps);
        let mut route =
            transitions.first().map_or_else(String::new, |t| regions.describe(t.source));
        for (place, transition) in transitions.iter().enumerate() {
            if place + 1 < SHOWN || place + 1 == transitions.len() {
                route += " -> ";
                route += regions.game().location(regions.node(transition.target).location()).name();
            } else if place + 1 == SHOWN {
                route += &format!(" -> ({} more)", transitions.len() - SHOWN);
            }
        }
        Cycle { transitions, least, greatest, route }
    }

    /// The transitions, in order. The last one enters the state that the first one leaves.
    pub fn transitions(&self) -> &[Transition] {
        &self.transitions
    }

    /// The infimum and the supremum of the weights of the plays that follow it.
    pub fn weight_range(&self) -> (&Extended, &Extended) {
        (&self.least, &self.greatest)
    }

    /// Whether some of its plays weigh nearly 0, but not 0.
    pub(crate) fn straddles_zero(&self) -> bool {
        self.least < self.greatest && (&self.least..=&self.greatest).contains(&&0.into())
    }

    pub(crate) fn is_zero(&self) -> bool {
        self.least == self.greatest && self.least == 0.into()
    }
}

impl Display for Cycle {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        if self.least == self.greatest {
            write!(f, "{} weighs {}", self.route, self.least)
        } else {
            write!(f, "{} weighs anything between {} and {}", self.route, self.least, self.greatest)
        }
    }
}

/// Why a component is not almost-divergent. It prints as a sentence in the game's names.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Witness {
    flaw: Flaw,
    cycles: Vec<Cycle>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Flaw {
    /// One cycle has a negative play and another a positive one.
    BothSigns,
    /// The cycle lies in a kernel, and has a play that does not weigh 0.
    UnevenKernel,
    /// Closed cycles have one sign, and this cycle has a play of the other or of weight 0.
    OpenCycle,
}

impl Witness {
    /// A cycle whose weights straddle 0 is a witness by itself, and the plainest.
    pub(crate) fn new(flaw: Flaw, mut cycles: Vec<Cycle>) -> Witness {
        if let Some(place) = cycles.iter().position(Cycle::straddles_zero) {
            cycles = vec![cycles.swap_remove(place)];
        } else if flaw == Flaw::UnevenKernel {
            cycles.retain(|cycle| !cycle.is_zero());
            cycles.truncate(1);
        }
        Witness { flaw, cycles }
    }

    /// The one or two cycles.
    pub fn cycles(&self) -> &[Cycle] {
        &self.cycles
    }
}

impl Display for Witness {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let first = &self.cycles[0];
        write!(f, "the cycle {first}")?;
        match self.flaw {
            _ if first.straddles_zero() => Ok(()),
            Flaw::BothSigns => write!(f, ", and in the same component {}", self.cycles[1]),
            Flaw::UnevenKernel => {
                f.write_str(", though each of its steps is on a cycle of weight 0")
            }
            Flaw::OpenCycle => f.write_str(", against the sign of its component"),
        }
    }
}
