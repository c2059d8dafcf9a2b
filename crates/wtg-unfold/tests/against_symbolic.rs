//! The static schema against value iteration, on random games.

#[path = "../../wtg-corner/tests/support/mod.rs"]
#[expect(dead_code, reason = "only the random games are needed here")]
mod support;

use std::num::{NonZeroU32, NonZeroU64};

use wtg_budget::Budget;
use wtg_model::{Game, Rational};
use wtg_pwl::{Function, Level};
use wtg_scc::{Analysis, Start};
use wtg_unfold::{Approximation, StaticSchema};
use wtg_valiter::{Operator, Plan, Values};

/// The value everywhere, if a few rounds of value iteration find it.
fn symbolic_value(game: &Game) -> Option<Values> {
    let budget = Budget::unlimited();
    let mut iteration = Plan::new(game).everywhere().iteration(&budget).unwrap();
    while !iteration.is_stable() && iteration.depth() < 16 {
        iteration.advance(&Rational::ZERO, &budget).unwrap();
    }
    iteration.is_stable().then(|| iteration.functions().1)
}

/// Checks `lower <= value <= upper` on every region state, and `lower <= F(lower)` if it is claimed.
fn expect_true_bounds(analysis: &Analysis, found: &Approximation, value: &Values, text: &str) {
    let (regions, budget) = (analysis.regions(), &Budget::unlimited());
    let game = regions.game();
    let lowers: Vec<Function> =
        game.location_ids().map(|l| found.lower(l, budget).unwrap()).collect();
    for (location, lower) in game.location_ids().zip(&lowers) {
        let (value, upper) =
            (value.function(location).unwrap(), found.upper(location, budget).unwrap());
        assert!(!lower.exceeds(&value, budget).unwrap(), "lower bound of {location:?} in\n{text}");
        assert!(!value.exceeds(&upper, budget).unwrap(), "upper bound of {location:?} in\n{text}");
    }
    let operator = Operator::over_all_clocks(game);
    for &state in regions.states().iter().filter(|_| found.is_inductive()) {
        let (location, region) =
            (regions.node(state).location(), wtg_corner::region_polyhedron(regions, state));
        let after = |edge| Some(&lowers[game.edge(edge).destination().index()]);
        let (lower, image) =
            (&lowers[location.index()], operator.apply(location, &region, after, budget).unwrap());
        assert_eq!(
            image.outside(lower, budget).unwrap().size(),
            0,
            "a gap in {location:?} of\n{text}"
        );
        assert!(!lower.exceeds(&image, budget).unwrap(), "L > F(L) at {location:?} in\n{text}");
    }
}

/// The games of the three classes on which value iteration stops.
fn solved_games(everywhere: bool) -> impl Iterator<Item = (String, Analysis, Values)> {
    let seeds = [(1, 150), (2, 150), (3, 60)]
        .into_iter()
        .filter(move |&(clocks, _)| clocks < 3 || !everywhere);
    seeds.flat_map(|(clocks, count)| (0..count).map(move |seed| (clocks, seed))).filter_map(
        move |(clocks, seed)| {
            let text = support::random_game(clocks, seed);
            let game = support::read(&text);
            let start = if everywhere {
                Start::Everywhere
            } else {
                Start::At(game.initial_configuration())
            };
            let analysis = Analysis::new(&game, start, 10_000, &Budget::unlimited()).unwrap();
            let value = analysis.is_approximable().then(|| symbolic_value(&game))??;
            Some((text, analysis, value))
        },
    )
}

#[test]
fn the_static_interval_contains_the_symbolic_value() {
    let (mut count, mut pits) = (0, 0);
    for (text, analysis, value) in solved_games(false) {
        let (epsilon, game) = (Rational::new(1, 10), analysis.regions().game());
        let found = StaticSchema::new(&analysis)
            .unwrap()
            .epsilon(epsilon.clone())
            .solve(&Budget::unlimited());
        let (lower, upper) = found.at(&game.initial_configuration()).unwrap();
        assert!(found.shortfall().is_none() && upper <= lower + &epsilon, "{text}");
        expect_true_bounds(&analysis, &found, &value, &text);
        count += 1;
        pits += usize::from(value.function(game.initial()).unwrap().takes(Level::NegInf));
    }
    assert!(count > 150 && pits > 10, "{count} games, {pits} with -inf");
}

#[test]
fn coarse_and_shallow_bounds_are_true() {
    let mut inexact = 0;
    let with_cycles = |game: &(_, Analysis, _)| game.1.components().len() > 0;
    for (turn, (text, analysis, value)) in (0..).zip(solved_games(false).filter(with_cycles)) {
        let schema =
            StaticSchema::new(&analysis).unwrap().granularity(NonZeroU32::new(1 + turn % 3));
        for stop_count in [0, u64::from(1 + turn % 4)] {
            let found =
                schema.clone().stop_count(NonZeroU64::new(stop_count)).solve(&Budget::unlimited());
            expect_true_bounds(&analysis, &found, &value, &text);
            inexact += usize::from(found.shortfall().is_some());
        }
    }
    assert!(inexact > 10, "{inexact}");
}

#[test]
fn rounding_loses_little_at_a_fine_granularity() {
    let mut count = 0;
    let with_kernels = |game: &(_, Analysis, _)| game.1.kernels().len() > 0;
    for (text, analysis, value) in solved_games(true).filter(with_kernels).step_by(2) {
        let schema = StaticSchema::new(&analysis).unwrap().granularity(NonZeroU32::new(8));
        let found = schema.epsilon(2.into()).solve(&Budget::unlimited());
        assert_eq!(found.shortfall(), None, "{text}");
        expect_true_bounds(&analysis, &found, &value, &text);
        count += 1;
    }
    assert!(count > 20, "{count}");
}
