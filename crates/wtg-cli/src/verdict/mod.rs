//! What `wtg check` has to say of a game. It serialises to JSON and prints as text.

mod display;

use std::collections::BTreeSet;

use serde::Serialize;
use wtg::Rational;
use wtg_model::{Configuration, LocationId};
use wtg_regions::{NodeId, RegionGame};
use wtg_scc::{Analysis, Class, Cycle, Finiteness, Sign};
use wtg_unfold::{Constants, Iterations};

use crate::{json, text};

/// A list has at most this many items, whatever its count.
const LISTED: usize = 100;

#[derive(Serialize)]
pub(crate) struct Verdict {
    class: Option<String>,
    region_states: usize,
    start: serde_json::Value,
    #[serde(skip)]
    start_text: String,
    greatest_constant: String,
    time_scale: String,
    weight_scale: String,
    /// What both schemas are sure to give.
    guarantee: Option<&'static str>,
    obstacle: Option<String>,
    witness: Option<Witness>,
    components: List<Part>,
    kernels: List<Part>,
    plus_infinity: Option<List<String>>,
    minus_infinity: Option<List<String>>,
    /// Whether no other state is worth `-inf`.
    minus_infinity_is_complete: bool,
    unreachable_locations: List<String>,
    deadlocks: List<String>,
    #[serde(skip)]
    wants_constants: bool,
    #[serde(skip_serializing_if = "Option::is_none")]
    constants: Option<APriori>,
}

#[derive(Serialize)]
struct List<T> {
    count: usize,
    first: Vec<T>,
}

impl<T> List<T> {
    fn new<I>(mut items: impl Iterator<Item = I>, show: impl FnMut(I) -> T) -> List<T> {
        let first: Vec<T> = items.by_ref().take(LISTED).map(show).collect();
        List { count: first.len() + items.count(), first }
    }
}

/// A component or a kernel.
#[derive(Serialize)]
struct Part {
    #[serde(skip_serializing_if = "Option::is_none")]
    class: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    sign: Option<&'static str>,
    states: usize,
    locations: List<String>,
}

impl Part {
    fn new(regions: &RegionGame, states: impl Iterator<Item = NodeId>) -> Part {
        let locations: Vec<_> = states.map(|state| regions.node(state).location()).collect();
        let distinct = BTreeSet::from_iter(&locations).into_iter();
        let names = List::new(distinct, |&location| name(regions, location));
        Part { class: None, sign: None, states: locations.len(), locations: names }
    }
}

fn name(regions: &RegionGame, location: LocationId) -> String {
    regions.game().location(location).name().to_owned()
}

#[derive(Serialize)]
struct Witness {
    text: String,
    cycles: Vec<WitnessCycle>,
}

#[derive(Serialize)]
struct WitnessCycle {
    states: Vec<String>,
    edges: Vec<usize>,
    least: String,
    greatest: String,
}

impl WitnessCycle {
    fn new(regions: &RegionGame, cycle: &Cycle) -> WitnessCycle {
        let (transitions, (least, greatest)) = (cycle.transitions().iter(), cycle.weight_range());
        WitnessCycle {
            states: transitions.clone().map(|t| regions.describe(t.source)).collect(),
            edges: transitions.map(|t| t.edge.index()).collect(),
            least: least.to_string(),
            greatest: greatest.to_string(),
        }
    }
}

#[derive(Serialize)]
struct APriori {
    epsilon: String,
    stop_count: String,
    depth: String,
    kernels_per_branch: String,
    b: String,
    n: String,
    #[serde(flatten)]
    p: P,
}

#[derive(Serialize)]
enum P {
    #[serde(rename = "p")]
    Count(String),
    #[serde(rename = "p_tower_height")]
    Tower(String),
}

impl APriori {
    fn new(epsilon: &Rational, constants: &Constants) -> APriori {
        APriori {
            epsilon: epsilon.to_string(),
            stop_count: constants.stop_count.to_string(),
            depth: constants.depth.to_string(),
            kernels_per_branch: constants.kernels_per_branch.to_string(),
            b: constants.error_factor.to_string(),
            n: constants.granularity.to_string(),
            p: match &constants.iterations {
                Iterations::Count(count) => P::Count(count.to_string()),
                Iterations::Tower(height) => P::Tower(height.to_string()),
            },
        }
    }
}

impl Verdict {
    /// `constants` has the epsilon for which they were asked, and them if the game has any.
    pub(crate) fn new(
        analysis: &Analysis,
        start: &Configuration,
        constants: Option<(&Rational, Option<Constants>)>,
    ) -> Verdict {
        let regions = analysis.regions();
        let (game, states) = (regions.game(), regions.states().iter().copied());
        let describe = |state| regions.describe(state);
        let worth = |value| {
            let states = states.clone().filter(|&state| analysis.finiteness(state) == value);
            analysis.obstacle().is_none().then(|| List::new(states, describe))
        };
        let is_stuck = |&state: &NodeId| {
            game.location(regions.node(state).location()).final_weight().is_none()
                && regions.successors(state).next().is_none()
        };
        let mut is_reached = vec![false; game.locations().len()];
        states.clone().for_each(|state| is_reached[regions.node(state).location().index()] = true);
        let unreached = game.location_ids().filter(|location| !is_reached[location.index()]);
        let mut components: Vec<_> = analysis.components().collect();
        components.sort_by_key(|c| (std::cmp::Reverse(c.class()), c.nodes()[0]));
        Verdict {
            class: analysis.class().map(|class| class.to_string()),
            region_states: states.len(),
            start: json::configuration(game, start),
            start_text: text::configuration(game, start),
            greatest_constant: regions.grid().bound().to_string(),
            time_scale: (Rational::ONE / regions.grid().step()).to_string(),
            weight_scale: (Rational::ONE / analysis.corners().unit()).to_string(),
            guarantee: analysis.is_approximable().then(|| match analysis.class() {
                Some(Class::Divergent) => "exact",
                _ => "approximate",
            }),
            obstacle: analysis.obstacle().map(ToString::to_string),
            witness: analysis.witness().map(|witness| Witness {
                text: witness.to_string(),
                cycles: witness.cycles().iter().map(|c| WitnessCycle::new(regions, c)).collect(),
            }),
            components: List::new(components.into_iter(), |component| Part {
                class: component.class().map(|class| class.to_string()),
                sign: component.sign().map(|sign| match sign {
                    Sign::NonNegative => "non-negative",
                    Sign::NonPositive => "non-positive",
                }),
                ..Part::new(regions, component.states())
            }),
            kernels: List::new(analysis.kernels(), |kernel| Part::new(regions, kernel.states())),
            plus_infinity: worth(Finiteness::PosInf),
            minus_infinity: worth(Finiteness::NegInf),
            minus_infinity_is_complete: analysis.is_approximable(),
            unreachable_locations: List::new(unreached, |location| name(regions, location)),
            deadlocks: List::new(states.clone().filter(is_stuck), describe),
            wants_constants: constants.is_some(),
            constants: constants.and_then(|(epsilon, found)| Some(APriori::new(epsilon, &found?))),
        }
    }
}
