//! Strategies keep their promises.

use wtg::model::{Game, Player};
use wtg::strategy::{Agent, Ending, Play, Random};
use wtg::{Budget, Extended, Keep, Rational, Solver, Synthesis};

use crate::games::{fixture, read, solvable};

fn synthesize(game: &Game, player: Player) -> Synthesis {
    let solution =
        Solver::new(game).epsilon(Rational::new(1, 200)).keep(Keep::History).solve().unwrap();
    let threshold = Rational::from(if player == Player::Min { -30 } else { 30 });
    solution.synthesize(player, &Rational::new(1, 100), &threshold, &Budget::unlimited()).unwrap()
}

fn expect_promises_kept(game: &Game, label: &str) {
    let (budget, epsilon) = (Budget::unlimited(), Rational::new(1, 100));
    let [min, max] = [Player::Min, Player::Max].map(|player| synthesize(game, player));
    let bounds = min.solution().bounds().clone();

    let most =
        if *bounds.upper() == Extended::NegInf { (-30).into() } else { bounds.lower().clone() }
            + &epsilon;
    let least =
        if *bounds.lower() == Extended::PosInf { 30.into() } else { bounds.upper().clone() }
            + &-&epsilon;
    let readable = [&min, &max].map(|synthesis| synthesis.clone().for_reading(&budget).unwrap());
    for [min, max] in [[min, max], readable] {
        let [most, least] = [(&min, &most), (&max, &least)].map(|(synthesis, loose)| {
            if synthesis.is_optimal(&budget).unwrap() {
                bounds.upper().clone()
            } else {
                loose.clone()
            }
        });
        let weight = |min: &mut dyn Agent, max: &mut dyn Agent, steps| {
            Play::new(game, &game.initial_configuration())
                .run(min, max, steps, &budget)
                .unwrap()
                .weight()
        };
        let steps = if most < Extended::PosInf { 100_000 } else { 30 };
        let duel = weight(&mut min.controller(), &mut max.controller(), steps);
        assert!(least <= duel && duel <= most, "{label}: {duel} is not in [{least}, {most}]");
        for seed in 0..12 {
            let paid =
                weight(&mut min.controller(), &mut Random::new(game, Player::Max, seed), steps);
            let earned =
                weight(&mut Random::new(game, Player::Min, seed), &mut max.controller(), 30);
            assert!(paid <= most, "{label}: Min paid {paid}, above {most}");
            assert!(earned >= least, "{label}: Max earned {earned}, below {least}");
        }
    }
}

#[test]
fn on_the_fixtures() {
    let names = [
        "ambush",
        "creep",
        "drain",
        "false-pit",
        "figure1",
        "halving",
        "hidden-kink",
        "patience",
        "phantom",
        "rotation",
        "stall",
        "two-pits",
        "two-routes",
        "undercut",
        "worked-example",
    ];
    names.iter().for_each(|name| expect_promises_kept(&fixture(name), name));
}

#[test]
fn on_random_games() {
    for (clocks, seeds) in [(0, 40), (1, 150), (2, 100), (3, 25)] {
        for (seed, game) in solvable(clocks, seeds) {
            expect_promises_kept(&game, &format!("{clocks} clocks, seed {seed}"));
        }
    }
}

#[test]
fn memory_is_kept_only_where_it_is_needed() {
    let budget = Budget::unlimited();
    let has_stages = |name: &str| {
        let (game, min) =
            (fixture(name), synthesize(&fixture(name), Player::Min).for_reading(&budget).unwrap());
        game.location_ids().any(|l| {
            min.strategy().rules(l, &budget).unwrap().iter().any(|rule| rule.stage.is_some())
        })
    };
    assert_eq!(
        ["drain", "two-routes", "rotation", "stall"].map(has_stages),
        [true, false, false, false]
    );
}

#[test]
fn an_open_bound_is_only_approached() {
    let budget = Budget::unlimited();
    let game = |guard: &str| read(&format!("clock x\nmin a rate 1\ntarget b\na -> b when {guard}"));
    let is_optimal = |guard| synthesize(&game(guard), Player::Min).is_optimal(&budget).unwrap();
    assert_eq!(["x >= 1", "x > 1"].map(is_optimal), [true, false]);
}

#[test]
fn min_leaves_a_cycle_that_costs_nothing() {
    let game = read("min a urgent\ntarget b\na -> a\na -> b cost 1");
    let min = synthesize(&game, Player::Min);
    let play = Play::new(&game, &game.initial_configuration());
    let play = play.run(
        &mut min.controller(),
        &mut Random::new(&game, Player::Max, 0),
        5,
        &Budget::unlimited(),
    );
    assert_eq!(play.unwrap().ending(), Ending::Target);
}
