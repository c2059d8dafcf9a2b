//! Games on which plain iteration does not stop, or not soon, and games of unusual size.

use std::time::Duration;

use wtg::model::{Edge, GameBuilder, Guard, Location, Relation};
use wtg::{Budget, Exhausted, Rational, Solver, Status, StopReason};

use crate::games::{fixture, number, read};

#[test]
fn limits_that_iteration_only_approaches_are_enclosed() {
    for (name, value, grain) in
        [("creep", "1/3", 1000), ("creep", "1/3", 1_000_000_000), ("halving", "0", 1_000_000)]
    {
        let epsilon = Rational::new(1, grain);
        for solver in [Solver::new(&fixture(name)), Solver::new(&fixture(name)).everywhere()] {
            let solution = solver.epsilon(epsilon.clone()).solve().unwrap();
            let bounds = solution.bounds();
            assert_eq!(solution.status(), Status::Approximate, "{name}");
            assert!(
                *bounds.lower() <= number(value)
                    && number(value) < *bounds.upper()
                    && bounds.is_within(&epsilon)
            );
        }
    }
}

#[test]
fn an_upper_bound_that_falls_as_one_over_the_horizon_is_enclosed() {
    let game = read(
        "clock x, y\nmin walk\nmax judge urgent\ntarget caught cost 2*y\ntarget stopped cost 1 - 2*x
         walk -> judge when x <= 2\njudge -> caught\njudge -> walk reset y
         walk -> stopped when y == 0 and x <= 2",
    );
    let solution = Solver::new(&game).solve().unwrap();
    assert_eq!((solution.status(), solution.bounds().lower()), (Status::Approximate, &number("0")));
}

#[test]
fn a_cycle_that_never_settles_is_left_out_if_only_a_zone_reaches_it() {
    let game = read(
        "clock x\nmin s\nmin u urgent\nboth sink rate -1\ntarget end
         s -> u when x == 0\ns -> u when x == 2\nu -> sink when x == 1\nu -> end when x <= 2
         sink -> end by min\nsink -> sink by max when x > 1/2 reset x cost -3",
    );
    assert_eq!(Solver::new(&game).solve().unwrap().bounds().exact(), Some(&number("0")));
}

#[test]
fn a_long_fall_that_ends_is_not_minus_infinity() {
    let game = read(
        "clock x\nmin ask\nmax give\ntarget end
         ask -> give when x <= 1 reset x cost -1\nask -> end when x <= 1
         give -> ask when x <= 1 reset x\ngive -> end when x <= 1 cost -3000",
    );
    assert_eq!(Solver::new(&game).solve().unwrap().bounds().exact(), Some(&number("-3001")));
}

#[test]
fn a_divergent_game_is_exact_even_if_its_steps_are_far_below_epsilon() {
    let game = read(
        "min ask urgent\nmax give urgent\ntarget end
         ask -> give cost -1\nask -> end\ngive -> ask\ngive -> end cost -500",
    );
    let solution = Solver::new(&game).epsilon(100_000.into()).solve().unwrap();
    assert_eq!(solution.bounds().exact(), Some(&number("-501")));
}

#[test]
fn minus_infinity_is_proven_only_where_the_cycle_can_be_taken() {
    let game = read(
        "clock x, y\nmin a\ntarget b\na -> a when y <= 1000000 and x < 5 cost -1/1000\na -> b cost 2",
    );
    let solution = Solver::new(&game).everywhere().solve().unwrap();
    insta::assert_snapshot!(solution.upper().unwrap().function(game.initial()).unwrap().display(game.clocks()), @r"
    -inf  when 0 <= x < 5 and 0 <= y <= 1000000
    2     when y > 1000000
    2     when x >= 5 and 0 <= y <= 1000000
    ");
}

#[test]
fn a_cycle_of_positive_weight_can_drive_a_final_weight_to_minus_infinity() {
    let game = read(
        "clock x, y\nmin a\ntarget b cost -3*y\na -> a when x <= 1 reset x cost 2\na -> b when x <= 1",
    );
    assert_eq!(Solver::new(&game).solve().unwrap().bounds().exact(), Some(&number("-inf")));
}

#[test]
fn a_budget_that_ends_leaves_true_bounds() {
    let game = fixture("creep");
    let budget = Budget::unlimited().with_timeout(Duration::from_millis(50));
    let solution = Solver::new(&game).epsilon(Rational::ZERO).budget(&budget).solve().unwrap();
    assert_eq!(solution.status(), Status::Incomplete);
    assert_eq!(solution.stop_reason(), Some(StopReason::Budget(Exhausted::Time)));
    assert!(
        *solution.bounds().lower() <= number("1/3") && number("1/3") < *solution.bounds().upper()
    );
    assert_eq!(solution.bounds().is_at_most(&number("1/3")), None);
}

#[test]
fn constants_of_forty_digits_are_exact() {
    let text =
        std::fs::read_to_string(format!("{}/two-routes.wtg", crate::games::FIXTURES)).unwrap();
    let zeros = "0".repeat(39);
    let scaled = ["<= 2", ">= 2", "cost 1", "cost 7"]
        .iter()
        .fold(text, |text, n| text.replace(n, &format!("{n}{zeros}")));
    let scaled = scaled.replace("l1 -> l2", "l1 -> l2 when x >= 1/3 cost 0\nl1 -> l2");
    let solution = Solver::new(&read(&scaled)).solve().unwrap();
    assert_eq!(solution.bounds().exact(), Some(&number(&format!("43{zeros}/3"))));
}

#[test]
fn a_long_chain_needs_no_deep_stack() {
    let mut builder = GameBuilder::new();
    let x = builder.clock("x");
    let mut next = builder.location(Location::target("end"));
    for index in 0..100_000 {
        let here = builder.location(Location::min(format!("l{index}")).with_rate(2));
        builder.edge(
            Edge::new(here, next).with_guard(Guard::compare(x, Relation::AtLeast, 1)).with_reset(x),
        );
        next = here;
    }
    builder.initial(next);
    let solution = Solver::new(&builder.build().unwrap()).solve().unwrap();
    assert_eq!(solution.bounds().exact(), Some(&number("200000")));
}

#[test]
fn a_start_that_breaks_its_invariant_is_stuck() {
    let game = read("clock x\nmin a while x >= 1\ntarget b\na -> b");
    assert_eq!(Solver::new(&game).solve().unwrap().bounds().exact(), Some(&number("inf")));
}
