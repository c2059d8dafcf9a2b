//! The classes against their definitions, on corners that are computed from coordinates.

#[path = "../../wtg-corner/tests/support/mod.rs"]
#[expect(dead_code, reason = "only the random games are needed here")]
mod support;

use std::collections::{BTreeMap, BTreeSet};

use wtg_budget::Budget;
use wtg_regions::{NodeId, RegionGame, Transition};
use wtg_scc::{Analysis, Class, Start};

type Corner = (NodeId, Vec<i64>);
type CornerEdge = (Corner, Corner, i64);
/// The least and the greatest weight of the plays that end in each corner.
type Ranges = BTreeMap<Corner, (i64, i64)>;

struct Explicit {
    transitions: Vec<(Transition, Vec<CornerEdge>)>,
}

fn corners(regions: &RegionGame, node: NodeId) -> Vec<Vec<i64>> {
    let corners = regions.grid().corners(regions.region(node));
    corners.iter().map(|corner| corner.iter().map(|x| x.to_i64().unwrap()).collect()).collect()
}

fn corner_edges(regions: &RegionGame, t: Transition) -> Vec<CornerEdge> {
    let edge = regions.game().edge(t.edge);
    let source = regions.game().location(edge.source());
    let mut edges = Vec::new();
    for from in corners(regions, t.source) {
        for mut to in corners(regions, t.via) {
            let delay = to[0] - from[0];
            let is_delay = to.iter().zip(&from).all(|(b, a)| b - a == delay);
            if is_delay && (delay == 0 || (delay > 0 && !source.is_urgent())) {
                edge.resets().iter().for_each(|reset| to[reset.clock.index()] = 0);
                let weight =
                    delay * source.rate().to_i64().unwrap() + edge.cost().to_i64().unwrap();
                edges.push(((t.source, from.clone()), (t.target, to), weight));
            }
        }
    }
    edges
}

impl Explicit {
    /// The range of weights of every cycle from a state, up to a length.
    fn cycle_ranges(&self, regions: &RegionGame, state: NodeId) -> BTreeSet<(i64, i64)> {
        let first: Ranges =
            corners(regions, state).into_iter().map(|c| ((state, c), (0, 0))).collect();
        let (mut paths, mut found) = (BTreeSet::from([first]), BTreeSet::new());
        for _ in 0..7 {
            let mut longer = BTreeSet::new();
            for (path, (t, edges)) in
                paths.iter().flat_map(|p| self.transitions.iter().map(move |t| (p, t)))
            {
                let mut next = Ranges::new();
                for (from, to, weight) in edges {
                    let Some((least, most)) = path.get(from) else { break };
                    let range = next.entry(to.clone()).or_insert((i64::MAX, i64::MIN));
                    *range = (range.0.min(least + weight), range.1.max(most + weight));
                }
                if t.target == state {
                    found
                        .extend(next.values().copied().reduce(|a, b| (a.0.min(b.0), a.1.max(b.1))));
                }
                longer.insert(next);
            }
            paths = longer;
        }
        found
    }

    /// The transitions on closed corner cycles of weight 0, unless one has the wrong sign.
    fn kernel(&self, sign: i64) -> Option<Vec<usize>> {
        let edges = || self.transitions.iter().flat_map(|(_, edges)| edges);
        let vertices: Vec<_> = edges().map(|e| &e.0).collect::<BTreeSet<_>>().into_iter().collect();
        let index = |corner| vertices.binary_search(&corner).unwrap();
        let far = 1 << 40;
        let mut distance = vec![vec![far; vertices.len()]; vertices.len()];
        (0..vertices.len()).for_each(|v| distance[v][v] = 0);
        for (from, to, weight) in edges() {
            let entry = &mut distance[index(from)][index(to)];
            *entry = (sign * weight).min(*entry);
        }
        for via in 0..vertices.len() {
            let onwards = distance[via].clone();
            for row in &mut distance {
                let first = row[via];
                row.iter_mut().zip(&onwards).for_each(|(d, rest)| *d = (first + rest).min(*d));
            }
            if (0..vertices.len()).any(|v| distance[v][v] < 0) {
                return None;
            }
        }
        let closes = |&t: &usize| {
            let mut edges = self.transitions[t].1.iter();
            edges.any(|(from, to, weight)| sign * weight + distance[index(to)][index(from)] == 0)
        };
        Some((0..self.transitions.len()).filter(closes).collect())
    }

    fn has_potential(&self, kernel: &[usize]) -> bool {
        let mut left: Vec<_> = kernel.iter().flat_map(|&t| &self.transitions[t].1).collect();
        let mut potential: BTreeMap<&Corner, i64> = BTreeMap::new();
        while !left.is_empty() {
            let known = |corner| potential.contains_key(corner);
            let next = left.iter().position(|e| known(&e.0) || known(&e.1)).unwrap_or(0);
            let (from, to, weight) = left.swap_remove(next);
            let guess = potential.get(to).map_or(0, |p| p - weight);
            let end = *potential.entry(from).or_insert(guess) + weight;
            if *potential.entry(to).or_insert(end) != end {
                return false;
            }
        }
        true
    }

    fn class(&self, regions: &RegionGame, states: &[NodeId]) -> Class {
        let ranges: Vec<_> = states.iter().flat_map(|&s| self.cycle_ranges(regions, s)).collect();
        let all = |zero: bool| {
            let is_zero = |range: &(i64, i64)| zero && *range == (0, 0);
            ranges.iter().all(|r| r.0 >= 1 || is_zero(r))
                || ranges.iter().all(|r| r.1 <= -1 || is_zero(r))
        };
        match self.kernel(1).or_else(|| self.kernel(-1)) {
            _ if all(false) => Class::Divergent,
            _ if all(true) => Class::AlmostDivergent,
            Some(kernel) if self.has_potential(&kernel) => Class::PotentialKernel,
            _ => Class::General,
        }
    }
}

#[test]
fn classes_and_kernels_agree_with_the_enumeration_of_cycles() {
    let mut seen = BTreeMap::new();
    for (clocks, seed) in (1..=3).flat_map(|clocks| (0..250).map(move |seed| (clocks, seed))) {
        let text = support::random_game(clocks, seed);
        let game = support::read(&text);
        let start = Start::At(game.initial_configuration());
        let analysis = Analysis::new(&game, start, 10_000, &Budget::unlimited()).unwrap();
        let regions = analysis.regions();
        for component in analysis.components().filter(|c| c.states().count() <= 6) {
            let states: Vec<_> = component.states().collect();
            let all = states.iter().flat_map(|&state| regions.transitions(state));
            let inside = all.filter(|t| states.contains(&t.target));
            let explicit =
                Explicit { transitions: inside.map(|t| (t, corner_edges(regions, t))).collect() };
            let class = explicit.class(regions, &states);
            assert_eq!(component.class(), Some(class), "{text}");
            *seen.entry(class).or_insert(0) += 1;
            if class != Class::General {
                let is_in = |&t: &usize| {
                    regions
                        .steps(explicit.transitions[t].0)
                        .all(|step| analysis.is_kernel_step(step))
                };
                let kernel: Vec<_> = (0..explicit.transitions.len()).filter(is_in).collect();
                assert_eq!(
                    Some(kernel),
                    explicit.kernel(1).or_else(|| explicit.kernel(-1)),
                    "{text}"
                );
            }
        }
        let is_wide = analysis.class() > Some(Class::AlmostDivergent);
        assert_eq!(analysis.witness().is_some(), is_wide, "{text}");
        for cycle in analysis.witness().iter().flat_map(|witness| witness.cycles()) {
            let transitions = cycle.transitions();
            let following = transitions.iter().cycle().skip(1);
            assert!(transitions.iter().zip(following).all(|(a, b)| a.target == b.source), "{text}");
            assert_ne!(cycle.weight_range(), (&0.into(), &0.into()), "{text}");
        }
    }
    assert!(seen.len() == 4 && seen.values().all(|&count| count >= 20), "{seen:?}");
}
