//! Corner games against the paper, ranges against plays, and finite games against strategies.

mod support;

use std::num::NonZeroU32;

use rand::seq::IteratorRandom;
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;
use support::{fixture, fixture_text, random_game, read};
use wtg_budget::Budget;
use wtg_corner::{CornerGame, CornerGraph, FiniteGame, interpolate};
use wtg_model::{Extended, Game, Move, Player, Rational};
use wtg_regions::{RegionGame, Start};

fn corner_graph(game: &Game, n: u32) -> CornerGraph {
    let (start, n) = (Start::At(game.initial_configuration()), NonZeroU32::new(n).unwrap());
    CornerGraph::new(RegionGame::explore(game, start, n, 100_000, &Budget::unlimited()).unwrap())
        .unwrap()
}

/// The values at the corners of each of some states.
fn corner_values(graph: &CornerGraph, states: &[&str]) -> Vec<String> {
    let (regions, solved) =
        (graph.regions(), CornerGame::solve(graph, &Budget::unlimited()).unwrap());
    let find =
        |name: &&str| regions.states().iter().find(|&&s| regions.describe(s) == *name).unwrap();
    states.iter().flat_map(|name| solved.values(*find(name))).map(Extended::to_string).collect()
}

#[test]
fn the_last_copy_of_the_kernel_has_the_corner_values_3_and_1() {
    let text = fixture_text("worked-example");
    let kernel: Vec<_> = text.lines().filter(|line| !line.starts_with("l1 -> l2")).collect();
    let graph = corner_graph(&read(&kernel.join("\n")), 1);
    assert_eq!(corner_values(&graph, &["l1 (x = 0, 0 < y < 1)"]), ["3", "1"]);
}

#[test]
fn thirds_have_the_corner_values_of_the_paper() {
    let (game, budget) = (fixture("worked-example"), Budget::unlimited());
    let graph = corner_graph(&game, 3);
    let outer = ["l1 (x = 0, 0 < y < 1/3)", "l1 (x = 0, 2/3 < y < 1)"];
    assert_eq!(corner_values(&graph, &outer), ["2", "2", "5/3", "1"]);

    // Between the corners the interpolation misses the kink of min(2, 3 - 2y).
    let l1 = game.find_location("l1").unwrap();
    let function = CornerGame::solve(&graph, &budget).unwrap().interpolation(l1, &budget).unwrap();
    assert_eq!(function.at(&[0.into(), Rational::new(1, 2)]), Some(Rational::new(11, 6).into()));
}

#[test]
fn a_target_pays_its_limit_from_inside_the_region() {
    let game = read("clock x\nmax a\ntarget t cost if x < 1 then x else 9\na -> t when 0 < x < 1");
    let graph = corner_graph(&game, 1);
    let solved = CornerGame::solve(&graph, &Budget::unlimited()).unwrap();
    insta::assert_snapshot!(graph.dot(Some(&solved)), @r#"
    digraph corners {
      v0 [shape=box, style=solid, label="a (x = 0)\nat (0)\nvalue 1"];
      v1 [shape=ellipse, peripheries=2, style=solid, label="t (0 < x < 1)\nat (0)\nvalue 0"];
      v2 [shape=ellipse, peripheries=2, style=solid, label="t (0 < x < 1)\nat (1)\nvalue 1"];
      v3 [shape=box, style=dashed, label="a (0 < x < 1)\nat (0)\nvalue 0"];
      v4 [shape=box, style=dashed, label="a (0 < x < 1)\nat (1)\nvalue 1"];
      v5 [shape=box, style=dashed, label="a (x = 0)\nat (0)\nvalue 1"];
      v3 -> v1 [style=solid, label="0"];
      v4 -> v2 [style=solid, label="0"];
      v5 -> v3 [style=dashed, label="0"];
      v5 -> v4 [style=dashed, label="0"];
      v0 -> v5 [style=dashed, label="0"];
    }
    "#);
}

#[test]
fn interpolation_meets_every_corner() {
    let graph = corner_graph(&read(&random_game(3, 1)), 2);
    let (regions, rng) = (graph.regions(), &mut ChaCha8Rng::seed_from_u64(1));
    for node in regions.graph().node_indices() {
        let corners = regions.grid().corners(regions.region(node));
        let values: Vec<Rational> =
            corners.iter().map(|_| rng.random_range(-9..9i64).into()).collect();
        let affine = interpolate(regions, node, &values);
        assert_eq!(corners.iter().map(|corner| affine.at(corner)).collect::<Vec<_>>(), values);
    }
}

#[test]
fn the_range_of_a_path_contains_the_weights_of_its_plays() {
    let (rng, mut moves) = (&mut ChaCha8Rng::seed_from_u64(2), 0);
    for (clocks, seed) in (1..=3).flat_map(|clocks| (0..40).map(move |seed| (clocks, seed))) {
        // Every other game lets x pass the greatest constant.
        let text = random_game(clocks, seed)
            .replace(if seed % 2 == 0 { "x <= 2" } else { "x >= 0" }, "x >= 0");
        let game = read(&text);
        let graph = corner_graph(&game, 1 + seed as u32 % 3 / 2);
        let regions = graph.regions();
        for _ in (0..20).filter(|_| regions.undecided_edge().is_none()) {
            let (mut at, mut state) = (game.initial_configuration(), regions.states()[0]);
            let (mut path, mut weight) = (Vec::new(), Rational::ZERO);
            for _ in 0..8 {
                let Some((edge, delays)) = game.moves(&at).choose(rng) else { break };
                let span = delays.latest().map_or(4.into(), |latest| latest - delays.earliest());
                let delay = delays.earliest() + span * Rational::new(rng.random_range(0..=6), 6);
                let waited: Vec<_> = at.valuation.iter().map(|value| value + &delay).collect();
                let Ok((next, cost)) = game.apply(&at, &Move::new(delay, edge)) else { continue };
                let via = regions.grid().region_of(&waited);
                let mut options = regions.transitions(state);
                let transition =
                    options.find(|t| t.edge == edge && *regions.region(t.via) == via).unwrap();
                path.extend(regions.steps(transition));
                (at, state, weight, moves) = (next, transition.target, weight + cost, moves + 1);
                assert_eq!(regions.find_state(&at), Some(state), "{text}");
                let (least, most) = graph.weight_range(&path);
                assert!((least..=most).contains(&weight.clone().into()), "{text}");
            }
        }
    }
    assert!(moves > 2000, "{moves}");
}

/// The values if Max always takes edge `choice[v]` at `v`: shortest paths to a target.
fn against(
    owners: &[Player],
    edges: &[[(usize, i64); 2]],
    finals: &[Extended],
    choice: usize,
) -> Vec<Extended> {
    let mut values = [&vec![Extended::PosInf; owners.len()], finals].concat();
    for round in 0..30 {
        for (v, edges) in edges.iter().enumerate() {
            let allowed = (0..2).filter(|&e| owners[v] == Player::Min || e == choice >> v & 1);
            let best = allowed.map(|e| &values[edges[e].0] + &edges[e].1.into()).min().unwrap();
            if best < values[v] {
                values[v] = if round > owners.len() { Extended::NegInf } else { best };
            }
        }
    }
    values
}

#[test]
fn a_finite_game_is_worth_the_best_memoryless_strategy_of_max() {
    let (rng, mut infinite) = (&mut ChaCha8Rng::seed_from_u64(3), [0, 0]);
    for turn in 0..400 {
        let owners = [(); 5].map(|()| if rng.random_bool(0.6) { Player::Min } else { Player::Max });
        let least = if turn % 3 == 0 { 0 } else { -3 };
        let edges = [(); 5]
            .map(|()| [(); 2].map(|()| (rng.random_range(0..7), rng.random_range(least..4))));
        let finals = [
            (-7).into(),
            [Extended::NegInf, Extended::PosInf, 2.into(), 9.into()][turn % 4].clone(),
        ];
        let mut game = FiniteGame::new();
        owners.iter().for_each(|&owner| _ = game.vertex(owner));
        finals.iter().for_each(|weight| _ = game.target(weight.clone()));
        for (from, edges) in edges.iter().enumerate() {
            edges.iter().for_each(|&(to, weight)| game.edge(from, to, weight));
        }
        let outcomes: Vec<_> =
            (0..32).map(|choice| against(&owners, &edges, &finals, choice)).collect();
        let best = (0..7).map(|v| outcomes.iter().map(|values| values[v].clone()).max().unwrap());
        let values = game.solve(&Budget::unlimited()).unwrap();
        assert_eq!(values, best.collect::<Vec<_>>(), "{game:?}");
        infinite[0] += usize::from(values[0] == Extended::NegInf);
        infinite[1] += usize::from(values[0] == Extended::PosInf);
    }
    assert!(infinite.iter().all(|&count| count > 20), "{infinite:?}");
}
