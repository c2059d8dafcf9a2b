//! The static schema through the front door.

use wtg::model::Game;
use wtg::{Budget, Extended, Keep, Method, Rational, Solution, Solver, Status, StopReason};

fn fixture(name: &str) -> Game {
    let path = format!("{}/../../fixtures/{name}.wtg", env!("CARGO_MANIFEST_DIR"));
    wtg::formats::read_wtg(&std::fs::read_to_string(path).unwrap()).unwrap()
}

fn statically(game: &Game) -> Solver {
    Solver::new(game).method(Method::Static).epsilon(Rational::new(1, 10))
}

#[test]
fn both_schemas_give_the_same_functions() {
    let dead_clock = "clock x, y\nmin a rate 1\nmax b rate 2\ntarget t cost y\n\
                      a -> b when x <= 2 and y <= 2\nb -> t when y <= 2";
    for game in
        [fixture("figure1-plotted"), fixture("drain"), wtg::formats::read_wtg(dead_clock).unwrap()]
    {
        let [by_regions, by_iteration] = [statically(&game), Solver::new(&game)]
            .map(|solver| solver.everywhere().solve().unwrap());
        assert_eq!(by_regions.status(), Status::Exact);
        for location in game.location_ids() {
            let [a, b] =
                [&by_regions, &by_iteration].map(|s| s.upper().unwrap().compact(location).unwrap());
            assert!(a.is_equivalent(b, &Budget::unlimited()).unwrap(), "{location:?}");
        }
    }
}

#[test]
fn a_rounded_solution_can_be_saved_and_taken_further() {
    let (game, third) = (fixture("creep"), Extended::from(Rational::new(1, 3)));
    let coarse = statically(&game).granularity(2).keep(Keep::Functions).solve().unwrap();
    assert_eq!(
        (coarse.status(), coarse.stop_reason()),
        (Status::Incomplete, Some(StopReason::TooCoarse))
    );
    let saved = Solution::from_bytes(&coarse.to_bytes().unwrap()).unwrap();
    let finer = statically(&game).resume(&saved).solve().unwrap();
    assert_eq!(finer.status(), Status::Approximate);
    for bounds in [saved.bounds(), finer.bounds()] {
        assert!(*bounds.lower() <= third && third <= *bounds.upper());
    }
}

#[test]
fn refusals_say_why() {
    let refusal = |solver: Solver| solver.solve().unwrap_err().to_string();
    assert!(refusal(statically(&fixture("halving"))).contains("offer (x = 0) -> answer -> offer"));
    assert!(refusal(statically(&fixture("ambush"))).contains("`road` is a `both` location"));
    assert!(refusal(statically(&fixture("creep")).region_limit(3)).contains("limit of 3 states"));
}
