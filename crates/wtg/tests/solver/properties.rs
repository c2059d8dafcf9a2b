//! Different ways to the same value agree.

use wtg::model::Configuration;
use wtg::{Rational, Solution, Solver, Status};

use crate::games::{configurations, random, random_text, read, solvable};

fn printed(solution: &Solution) -> Vec<String> {
    let (game, upper) = (solution.game(), solution.upper().unwrap());
    game.location_ids().map(|l| upper.function(l).unwrap().display(game.clocks())).collect()
}

/// A second clock that the target reads to no effect moves a game from the sweep to polyhedra.
#[test]
fn one_clock_games_have_the_same_values_in_both_representations() {
    for seed in 0..150 {
        let text = random_text(1, true, seed);
        let padded = text
            .replace("clock x", "clock x, idle")
            .replace("l0 cost ", "l0 cost max(min(idle, -inf), ");
        let padded = padded.replacen("\nclock", ")\nclock", 1);
        let (narrow, wide) = (read(&text), read(&padded));
        let [by_sweep, by_cells] =
            [&narrow, &wide].map(|game| Solver::new(game).horizon(6).everywhere().solve().unwrap());
        assert_eq!(by_cells.upper().unwrap().compact(wide.initial()).unwrap().dimension(), 2);
        for from in configurations(&wide, seed) {
            let projected =
                Configuration { location: from.location, valuation: from.valuation[..1].to_vec() };
            assert_eq!(
                by_sweep.bounds_at(&projected).unwrap(),
                by_cells.bounds_at(&from).unwrap(),
                "seed {seed}"
            );
        }
    }
}

#[test]
fn one_thread_and_two_give_the_same_functions() {
    let pools =
        [1, 2].map(|threads| rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap());
    for (seed, game) in (1..=2).flat_map(|clocks| solvable(clocks, 40)) {
        let (solver, clocks) = (Solver::new(&game).everywhere(), game.clocks().len());
        let [one, two] = pools.each_ref().map(|pool| pool.install(|| solver.solve().unwrap()));
        assert_eq!(
            (one.trace(), printed(&one)),
            (two.trace(), printed(&two)),
            "{clocks} clocks, seed {seed}"
        );
    }
}

#[test]
fn reachable_zones_change_no_value() {
    for (clocks, seed) in (1..=3).flat_map(|clocks| (0..40).map(move |seed| (clocks, seed))) {
        let game = random(clocks, true, seed);
        let whole = Solver::new(&game).horizon(5).everywhere().solve().unwrap();
        for start in configurations(&game, seed).into_iter().step_by(4) {
            let local = Solver::new(&game).horizon(5).start(start.clone()).solve().unwrap();
            assert_eq!(
                Some(local.bounds()),
                whole.bounds_at(&start).as_ref(),
                "{clocks} clocks, seed {seed}"
            );
        }
    }
}

#[test]
fn without_cycles_the_value_is_that_of_a_long_horizon() {
    for (clocks, seed) in (0..=3).flat_map(|clocks| (0..40).map(move |seed| (clocks, seed))) {
        let solver = Solver::new(&random(clocks, false, seed)).epsilon(Rational::ZERO);
        let (value, horizon) = (solver.solve().unwrap(), solver.horizon(6).solve().unwrap());
        assert_eq!((value.status(), value.bounds()), (Status::Exact, horizon.bounds()));
    }
}

#[test]
fn no_horizon_is_below_a_lower_bound() {
    for (seed, game) in (0..=2).flat_map(|clocks| solvable(clocks, 80)) {
        let (solver, clocks) = (Solver::new(&game), game.clocks().len());
        let (value, horizon) = (solver.solve().unwrap(), solver.horizon(12).solve().unwrap());
        assert_ne!(value.status(), Status::Incomplete);
        assert!(value.bounds().lower() <= horizon.bounds().upper(), "{clocks} clocks, seed {seed}");
    }
}

/// Locations with the same timing share the sets that F computes from it.
#[test]
fn a_location_has_the_same_function_beside_near_twins_as_alone() {
    let twins = [
        "min @ rate 1\n@ -> t when x >= 1 and y <= 3",
        "min @ rate 1 urgent\n@ -> t when x >= 1 and y <= 3",
        "max @ rate 1\n@ -> t when x >= 1 and y <= 3",
        "min @ rate 1\n@ -> t when x >= 1 and y < 3",
        "min @ rate 1\n@ -> t when x >= 1\n@ -> t when y <= 3",
        "both @ rate 1\n@ -> t by min when x >= 1\n@ -> t by max when y <= 3",
        "both @ rate 1\n@ -> t by max when x >= 1\n@ -> t by min when y <= 3",
        "min @ rate 2\n@ -> t when x >= 1 and y <= 3 cost 5",
    ];
    let functions = |twins: &[&str]| {
        let named = twins.iter().zip(0..).map(|(text, n)| text.replace('@', &format!("l{n}")));
        let text = named.collect::<Vec<_>>().join("\n") + "\nclock x, y\ntarget t cost x - y";
        printed(&Solver::new(&read(&text)).everywhere().solve().unwrap())
    };
    for (twin, together) in twins.iter().zip(functions(&twins)) {
        assert_eq!(together, functions(&[twin])[0], "{twin}");
    }
}
