//! Decides the class of each component.

use std::fmt;

use wtg_budget::Exhausted;
use wtg_corner::CornerGraph;
use wtg_regions::StepId;

use crate::heights::HeightSearch;
use crate::open_cycles::OpenCycles;
use crate::partition::{Pace, Partition};
use crate::potential::{Balance, Kernels};
use crate::witness::Flaw;
use crate::{Cycle, Sign, Witness};

/// The classes of games and of components. Each includes those before it.
///
/// Weights are counted as if all were integers. A class prints as its name in lower case, with
/// hyphens.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum Class {
    /// In each component, the plays along cycles all weigh at least 1, or all at most -1.
    Divergent,
    /// Likewise, but the plays along a cycle may also all weigh 0.
    AlmostDivergent,
    /// In each component the closed corner cycles have one sign, and along those of weight 0 every
    /// play weighs the rise of a potential.
    PotentialKernel,
    /// Any other game.
    General,
}

impl fmt::Display for Class {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Class::Divergent => "divergent",
            Class::AlmostDivergent => "almost-divergent",
            Class::PotentialKernel => "potential-kernel",
            Class::General => "general",
        })
    }
}

/// What is known of the cycles of each component. The class is `None` where corners do not give
/// the weights.
#[derive(Clone, Debug)]
pub(crate) struct Classes {
    pub(crate) classes: Vec<Option<Class>>,
    pub(crate) signs: Vec<Option<Sign>>,
    pub(crate) heights: Vec<i64>,
    pub(crate) kernels: Kernels,
    /// The kernels that have a potential.
    pub(crate) balanced: Vec<bool>,
    /// For the first component of the widest class.
    pub(crate) witness: Option<Witness>,
}

/// The widest class so far, and what shows it.
struct Verdicts<'a> {
    graph: &'a CornerGraph,
    classes: Vec<Option<Class>>,
    widest: Class,
    witness: Option<Witness>,
}

impl Verdicts<'_> {
    /// Widens the class of a component. The cycles are asked for only if no witness says as much.
    fn widen<C: IntoIterator<Item = Vec<StepId>>>(
        &mut self,
        component: usize,
        (class, flaw): (Class, Flaw),
        cycles: impl FnOnce() -> Result<C, Exhausted>,
    ) -> Result<(), Exhausted> {
        self.classes[component] = self.classes[component].max(Some(class));
        if class > self.widest {
            let cycles = cycles()?.into_iter().map(|steps| Cycle::new(self.graph, steps));
            (self.widest, self.witness) = (class, Some(Witness::new(flaw, cycles.collect())));
        }
        Ok(())
    }
}

impl Classes {
    pub(crate) fn decide(
        graph: &CornerGraph,
        components: &Partition,
        pace: &mut Pace,
    ) -> Result<Classes, Exhausted> {
        let classes = vec![None; components.len()];
        let mut verdicts =
            Verdicts { graph, classes, widest: Class::AlmostDivergent, witness: None };
        let (signs, heights) = find_signs(components, &mut verdicts, pace)?;

        let mut kernels = Kernels::find(graph, components, &signs, &heights, pace)?;
        let balances = kernels.balance(graph, pace)?;
        for (kernel, &balance) in balances.iter().enumerate() {
            let node = kernels.groups.members(kernel)[0];
            let component = components.group_of(node).expect("a kernel lies on cycles");
            let (class, state) = match balance {
                Balance::Even => (Class::AlmostDivergent, node),
                Balance::Sloped(state) => (Class::PotentialKernel, state),
                Balance::Broken(state) => (Class::General, state),
            };
            let cycles = || kernels.uneven_cycles(graph, state, pace);
            verdicts.widen(component, (class, Flaw::UnevenKernel), cycles)?;
        }

        let undecided = (signs.iter().zip(&verdicts.classes))
            .map(|(sign, &class)| sign.filter(|_| class < Some(Class::PotentialKernel)))
            .collect();
        let search = OpenCycles {
            graph,
            components,
            signs: undecided,
            heights: &heights,
            kernels: &kernels,
        };
        for (component, cycle) in search.search(pace)? {
            verdicts.widen(component, (Class::PotentialKernel, Flaw::OpenCycle), || Ok([cycle]))?;
        }

        let balanced = balances.iter().map(|b| !matches!(b, Balance::Broken(_))).collect();
        let Verdicts { classes, witness, .. } = verdicts;
        Ok(Classes { classes, signs, heights, kernels, balanced, witness })
    }
}

/// The sign of each component that has one, and the heights of the corners.
fn find_signs(
    components: &Partition,
    verdicts: &mut Verdicts,
    pace: &mut Pace,
) -> Result<(Vec<Option<Sign>>, Vec<i64>), Exhausted> {
    let regions = verdicts.graph.regions();
    let is_beyond_corners = |&node| {
        let rate = || regions.game().location(regions.node(node).location()).rate();
        regions.is_unbounded(node) && !rate().is_zero()
    };
    let mut search = HeightSearch::new(verdicts.graph, components);
    let mut signs = vec![None; components.len()];
    for (component, sign) in signs.iter_mut().enumerate() {
        if regions.undecided_edge().is_some()
            || components.members(component).iter().any(is_beyond_corners)
        {
            continue;
        }
        verdicts.classes[component] = Some(Class::Divergent);
        let Err(negative) = search.settle(component, Sign::NonNegative, pace)? else {
            *sign = Some(Sign::NonNegative);
            continue;
        };
        let Err(positive) = search.settle(component, Sign::NonPositive, pace)? else {
            *sign = Some(Sign::NonPositive);
            continue;
        };
        verdicts
            .widen(component, (Class::General, Flaw::BothSigns), || Ok([negative, positive]))?;
    }
    Ok((signs, search.into_heights()))
}
