//! Regions against the valuations in them, and the limits of the region game.

use std::collections::BTreeSet;
use std::num::NonZeroU32;

use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;
use wtg_budget::Budget;
use wtg_model::{ClockId, Edge, Game, GameBuilder, Guard, Location, Rational, Relation, Reset};
use wtg_regions::{Grid, RegionError, RegionGame, Start};

fn grid(clocks: usize, bound: i64, n: u32) -> Grid {
    Grid::new(clocks, &bound.into(), NonZeroU32::new(n).unwrap()).unwrap()
}

#[test]
fn regions_are_counted_and_listed() {
    assert_eq!(grid(2, 2, 1).count(), 44.into());
    assert_eq!(grid(2, 2, 1).bounded_count(&1.into()), 33.into());
    for (clocks, bound, n) in [(0, 3, 1), (1, 0, 1), (2, 2, 3), (3, 1, 2), (4, 1, 1)] {
        let grid = grid(clocks, bound, n);
        let regions = grid.regions();
        assert_eq!(grid.count(), (regions.iter().collect::<BTreeSet<_>>().len() as i64).into());
        assert!(regions.iter().all(|region| grid.region_of(&grid.sample(region)) == *region));
    }
}

#[test]
fn guards_successors_and_resets_follow_the_valuations() {
    let rng = &mut ChaCha8Rng::seed_from_u64(1);
    for _ in 0..500 {
        let (clocks, n) = (rng.random_range(1..6), rng.random_range(1..4));
        let grid = grid(clocks, 2, n);
        let mut valuation =
            || (0..clocks).map(|_| Rational::new(rng.random_range(0..30), 12)).collect();
        let (point, other): (Vec<Rational>, Vec<Rational>) = (valuation(), valuation());
        let region = grid.region_of(&point);
        assert!(grid.guard(&region).holds(&point));
        assert_eq!(grid.guard(&region).holds(&other), grid.region_of(&other) == region);

        // Every border is at a multiple of 1/12, so steps of 1/24 meet every region.
        let later = |k| point.iter().map(|x| x + Rational::new(k, 24)).collect::<Vec<_>>();
        let next = (1..60).map(|k| grid.region_of(&later(k))).find(|next| *next != region);
        assert_eq!(grid.successor(&region), next);

        let value = Rational::new(rng.random_range(0..4), n);
        let reset = Reset { clock: ClockId::new(0), value: value.clone() };
        assert_eq!(
            grid.reset(&region, &[reset]),
            Some(grid.region_of(&[&[value], &point[1..]].concat()))
        );
    }
}

#[test]
fn corners_are_the_grid_points_of_the_closure() {
    let grid = grid(3, 2, 3);
    let region = grid.region_of(&[Rational::new(1, 2), Rational::new(2, 3), Rational::new(5, 4)]);
    let thirds = |corner: [i64; 3]| corner.map(|k| Rational::new(k, 3)).to_vec();
    assert_eq!(grid.corners(&region), [[1, 2, 3], [1, 2, 4], [2, 2, 4]].map(thirds));
    let names = ["x", "y", "z"].map(String::from);
    assert_eq!(grid.describe(&region, &names), "1/3 < x < 2/3, y = 2/3, 1 < z < 4/3, z - x > 2/3");
}

fn deadline(bound: &str) -> Game {
    let mut builder = GameBuilder::new();
    let x = builder.clock("x");
    let (wait, done) =
        (builder.location(Location::max("wait")), builder.location(Location::target("done")));
    let guard = Guard::compare(x, Relation::Less, bound.parse::<Rational>().unwrap());
    builder.edge(Edge::new(wait, done).with_guard(guard));
    builder.build().unwrap()
}

fn explore(game: &Game, limit: usize) -> Result<RegionGame, RegionError> {
    let start = Start::At(game.initial_configuration());
    RegionGame::explore(game, start, NonZeroU32::MIN, limit, &Budget::unlimited())
}

#[test]
fn rational_constants_are_scaled_and_nobody_waits_into_a_deadlock() {
    let regions = explore(&deadline("1/2"), 10).unwrap();
    assert_eq!(regions.graph().node_count(), 3 + 2);
    let expected = r#"digraph regions {
  n0 [shape=box, label="wait (x = 0)"];
  n0 -> n1 [label="edge 0 at x = 0"];
  n0 -> n2 [label="edge 0 at 0 < x < 1/2"];
  n1 [shape=ellipse, peripheries=2, label="done (x = 0)"];
  n2 [shape=ellipse, peripheries=2, label="done (0 < x < 1/2)"];
}
"#;
    assert_eq!(regions.dot().to_string(), expected);
}

#[test]
fn large_games_are_refused_with_their_size() {
    let error = explore(&deadline("1000000000"), 1000).unwrap_err();
    assert!(
        error.to_string().starts_with("the region game may have up to 4.0e9 states"),
        "{error}"
    );
    let error = explore(&deadline(&"9".repeat(40)), 1000).unwrap_err();
    assert!(error.to_string().starts_with("the greatest constant spans 9.9e39 regions"), "{error}");
}

#[test]
fn a_wait_beyond_the_limit_is_refused_before_any_work() {
    let (game, ended) = (deadline("1000000000"), Budget::unlimited());
    ended.cancel();
    let start = Start::At(game.initial_configuration());
    let error = RegionGame::explore(&game, start, NonZeroU32::MIN, 1000, &ended).unwrap_err();
    assert!(matches!(error, RegionError::TooLarge { .. }));

    let mut builder = GameBuilder::new();
    let x = builder.clock("x");
    let [near, far] = ["near", "far"].map(|name| builder.location(Location::min(name)));
    builder.edge(Edge::new(near, near).with_guard(Guard::compare(x, Relation::Equal, 1)));
    builder.edge(Edge::new(far, far).with_guard(Guard::compare(x, Relation::Less, 1_000_000_000)));
    assert_eq!(explore(&builder.build().unwrap(), 1000).unwrap().states().len(), 2);
}
